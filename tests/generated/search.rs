//! Tries a test on the models of some seeds, and shrinks the first that fails.

use std::ops::Range;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rayon::prelude::*;

use crate::construct::Construct;
use crate::model::{Form, Member, Model};
use crate::plan::models;

/// Each step of shrinking runs `abd`, and the late steps gain little.
const MAX_PLAN_STEPS: usize = 24;

pub struct Fault {
    /// A smaller model must show a fault of the same kind.
    pub kind: String,
    pub summary: String,
    /// The files and the command that show it.
    pub input: String,
}

/// The seeds that `ABD_SEEDS` names, if it is set.
pub fn chosen_seeds() -> Option<Range<u64>> {
    let seeds = std::env::var("ABD_SEEDS").ok()?;
    let (first, end) = seeds.split_once("..").expect("ABD_SEEDS is FIRST..END");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

pub fn draw(constructs: &[Construct], seed: u64) -> impl ValueTree<Value = Model> + use<> {
    models(constructs.to_vec()).new_tree(&mut runner(seed)).unwrap()
}

pub fn runner(seed: u64) -> TestRunner {
    let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    TestRunner::new_with_rng(Config::default(), rng)
}

/// Gives what the test gave for each seed. Panics if it found a fault.
pub fn search<T: Send>(
    constructs: &[Construct],
    fixed_seeds: impl IntoIterator<Item = u64>,
    test: impl Fn(&Model, u64) -> Result<T, Fault> + Sync,
) -> Vec<T> {
    let seeds: Vec<_> = chosen_seeds().map_or_else(|| Vec::from_iter(fixed_seeds), Vec::from_iter);
    let try_seed = |seed| {
        let result = test(&draw(constructs, seed).current(), seed);
        if let Err(fault) = &result {
            eprintln!("seed {seed}, {}: {}\n{}", fault.kind, fault.summary, fault.input);
        }
        (seed, result)
    };
    let mut passed = Vec::new();
    let mut failed = Vec::new();
    for (seed, result) in seeds.into_par_iter().map(try_seed).collect::<Vec<_>>() {
        match result {
            Ok(outcome) => passed.push(outcome),
            Err(fault) => failed.push((seed, fault)),
        }
    }
    eprintln!("{} models passed, and {} failed", passed.len(), failed.len());
    let is_long_run = chosen_seeds().is_some_and(|it| it.count() > 1);
    assert!(failed.is_empty() || !is_long_run, "run one of these seeds alone to shrink its model");
    if let Some((seed, fault)) = failed.into_iter().next() {
        let fault = shrink(draw(constructs, seed), fault, |model| test(model, seed).err());
        panic!("seed {seed}, {}: {}\n{}", fault.kind, fault.summary, fault.input);
    }
    passed
}

fn shrink(
    mut tree: impl ValueTree<Value = Model>,
    mut fault: Fault,
    test: impl Fn(&Model) -> Option<Fault>,
) -> Fault {
    let mut still_fails = |model: &Model| match test(model) {
        Some(found) if found.kind == fault.kind => {
            fault = found;
            true
        }
        _ => false,
    };
    let mut smallest = tree.current();
    let mut can_go_on = tree.simplify();
    for _ in 0..MAX_PLAN_STEPS {
        if !can_go_on {
            break;
        }
        let model = tree.current();
        if still_fails(&model) {
            smallest = model;
            can_go_on = tree.simplify();
        } else {
            can_go_on = tree.complicate();
        }
    }
    // A step of a plan adds several members, and moves the choices of later steps. So what is left
    // is taken out of the model itself, one thing at a time.
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        let mut index = 0;
        while let Some(model) = smaller(&smallest).into_iter().nth(index) {
            if still_fails(&model) {
                smallest = model;
                has_shrunk = true;
            } else {
                index += 1;
            }
        }
    }
    fault
}

/// The model, each time with one thing left out.
fn smaller(model: &Model) -> Vec<Model> {
    let mut all = Vec::new();
    let mut add = |edit: &dyn Fn(&mut Model)| {
        let mut copy = model.clone();
        edit(&mut copy);
        all.push(copy);
    };
    for index in 0..model.claims.len() {
        add(&|it| drop(it.claims.remove(index)));
    }
    for index in 0..model.measures.len() {
        add(&|it| drop(it.measures.remove(index)));
    }
    for (id, class) in model.classes.iter().enumerate().skip(1).rev() {
        if id == model.root {
            for &parent in &class.parents {
                add(&|it| it.root = parent);
            }
        } else if !matches!(class.form, Form::Removed | Form::Body | Form::Variant) {
            add(&|it| {
                it.classes[id].form = Form::Removed;
                it.classes[id].members.clear();
            });
        }
        for members in fewer(&class.members) {
            add(&|it| it.classes[id].members = members.clone());
        }
        if matches!(class.form, Form::Definition(_)) && class.parents.len() > 1 {
            for &parent in &class.parents {
                add(&|it| it.classes[id].parents.retain(|&other| other != parent));
            }
        }
    }
    for members in fewer(&model.package) {
        add(&|it| it.package = members.clone());
    }
    all
}

/// The members, each time without one of them or of theirs.
fn fewer(members: &[Member]) -> Vec<Vec<Member>> {
    let mut all = Vec::new();
    for (index, member) in members.iter().enumerate().rev() {
        let (before, after) = (&members[..index], &members[index + 1..]);
        all.push([before, after].concat());
        if let Member::Block { head, members } = member
            && members.len() > 1
        {
            for members in fewer(members) {
                all.push(
                    [before, &[Member::Block { head: head.clone(), members }], after].concat(),
                );
            }
        }
    }
    all
}
