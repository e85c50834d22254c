//! The rules and the model checker against the oracle, on random terms and models.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use abd_kernel::{Environment, Failure, KernelError, Model, NodeId, Proof, Rule, Witness};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::{bool, option};

use crate::generate::{Scope, THEORY, filled, for_each, models, one_of, terms};
use crate::notation::{SIGNATURE, Tree, term, theory};
use crate::oracle::Oracle;
use crate::rules::cases;
use crate::world::World;

const CLOSED: Scope = Scope { binders: 0, has_variables: false };

/// The words of the table that stand for any term, with what to put for them.
const SLOTS: &[(&str, &str)] = &[
    ("x|y", "%i"),
    ("f|g|h", "%f"),
    ("u|v|w", "%n"),
    ("X|Y|Z", "%t"),
    ("P|Q", "%p"),
    ("S|T", "%T"),
    ("R", "%P"),
    ("F|G", "^n"),
    ("H", "^f"),
];

/// Words that a near miss may exchange.
const ALIKE: &[&str] = &[
    "x|y|z|c",
    "f|g|h|true|false",
    "u|v|w",
    "X|Y|Z|A|B|thing|nothing",
    "P|Q",
    "S|T",
    "F|G",
    "p|q|r|s|parts",
    "-1|0|1|2|3|1/2",
    "<=|<|=",
    "and|or|implies",
    "forall|exists",
    "+|*|/",
    "subtype|disjoint",
    "some|only",
    "min|max|exactly",
    "^0|^1",
    ".0|.1",
];

impl Tree {
    fn words(&self) -> Vec<&str> {
        let mut words = vec![&*self.word];
        for arg in &self.args {
            words.extend(arg.words());
        }
        words
    }

    /// Exchanges each word that has a choice for one like it. The choices are in the order of `words`.
    fn mutate(&mut self, choices: &mut impl Iterator<Item = Option<Index>>) {
        if let Some(Some(choice)) = choices.next()
            && let Some(alike) = ALIKE.iter().find(|alike| alike.split('|').any(|w| w == self.word))
        {
            self.word = choice.get(&Vec::from_iter(alike.split('|'))).to_string();
        }
        for arg in &mut self.args {
            arg.mutate(choices);
        }
    }
}

/// A step, or half the time the step with about one word in eight exchanged.
fn near_misses(step: Tree) -> impl Strategy<Value = Tree> {
    let choices = vec(option::weighted(0.125, any::<Index>()), step.words().len());
    (any::<bool>(), choices).prop_map(move |(is_mutated, choices)| {
        let mut step = step.clone();
        if is_mutated {
            step.mutate(&mut choices.into_iter());
        }
        step
    })
}

/// A step with random terms in its slots. A slot that can be a variable mostly stays one.
fn instances(step: Tree) -> impl Strategy<Value = Tree> {
    let scope = Scope { has_variables: true, ..CLOSED };
    let used = step.words();
    let mut slots = Vec::new();
    for &(words, form) in SLOTS {
        let odds = if "S|T|R|F|G|H".contains(words) { 1.0 } else { 1.0 / 3.0 };
        for word in words.split('|').filter(|word| used.contains(word)) {
            let values =
                (bool::weighted(odds), 0..2usize).prop_flat_map(move |(is_filled, depth)| {
                    if is_filled {
                        filled(form, depth, scope).prop_map(Some).boxed()
                    } else {
                        Just(None).boxed()
                    }
                });
            slots.push((Just(word), values));
        }
    }
    slots.prop_map(move |values| {
        let values = BTreeMap::from_iter(values);
        step.filled(&|word| values.get(word)?.clone())
    })
}

/// A step of a rule's table, more often one that is accepted, or a near miss of one.
fn steps(rule: Rule) -> impl Strategy<Value = Tree> {
    let mut accepted = Vec::new();
    let mut rejected = Vec::new();
    for (step, expected) in cases().filter(|(step, _)| step.args[0].word == rule.name()) {
        if expected.starts_with('!') { rejected.push(step) } else { accepted.push(step) }
    }
    prop_oneof![3 => select(accepted), 1 => select(rejected)]
        .prop_flat_map(near_misses)
        .prop_flat_map(instances)
}

/// A model that keeps to the declarations, and has at most five individuals.
fn small_models() -> impl Strategy<Value = Model> {
    models().prop_filter("it is large or ill-typed", |model| {
        World::unfold(model).is_some_and(|world| {
            world.individuals.len() <= 5 && Oracle::new(&THEORY.terms(), &world, 0).is_typed()
        })
    })
}

/// The theory has no axiom, so each line that the kernel accepts must be true in every world
/// where its hypotheses are, whatever its variables stand for.
#[test]
fn each_rule_preserves_truth() {
    let environment = Environment::new(&THEORY);
    let tested = RefCell::new(BTreeMap::<&str, usize>::new());
    // The oracle has only rationals, so `reals.rs` tests these three.
    let is_real = |rule: &Rule| matches!(rule, Rule::Calculate | Rule::Monotone | Rule::Line);
    let rules: Vec<Rule> = Rule::ALL.iter().copied().filter(|rule| !is_real(rule)).collect();
    let step_of_each_rule: Vec<_> = rules.iter().map(|&rule| steps(rule)).collect();
    let values = (step_of_each_rule, vec(small_models(), 4), 0..1u64 << 30);
    for_each(400, values, |(steps, models, first_salt)| {
        let proof = Proof::new(&environment);
        let worlds: Vec<World> = models.iter().filter_map(World::unfold).collect();
        for (rule, step) in rules.iter().zip(steps) {
            let Ok(fact) = step.fact(&proof) else { continue };
            let mut is_tested = false;
            for (salt, world) in (first_salt..).zip(worlds.iter().cycle().take(16)) {
                let mut oracle = Oracle::new(&proof, world, salt);
                if proof.hypotheses(fact).iter().all(|&hypothesis| oracle.holds(hypothesis)) {
                    assert!(oracle.holds(proof.formula(fact)), "{step:?} in {:?}", world.model);
                    is_tested = true;
                }
            }
            *tested.borrow_mut().entry(rule.name()).or_default() += usize::from(is_tested);
        }
    });
    println!("steps accepted, with their hypotheses true in some world: {tested:?}");
    assert!(rules.iter().all(|rule| tested.borrow()[rule.name()] >= 50), "{tested:?}");
}

fn bodies() -> impl Strategy<Value = String> {
    (select(&['f', 'f', 'n', 'n', 'i', 'a', 'a'][..]), 1..4usize)
        .prop_flat_map(|(kind, depth)| terms(kind, depth, Scope { binders: 1, ..CLOSED }))
}

#[test]
fn a_value_in_a_model_is_its_value_at_each_occurrence() {
    let at_unshared = Cell::new(0);
    let at_shared = Cell::new(0);
    for_each(600, (models(), vec((bodies(), any::<Index>()), 60)), |(model, probes)| {
        let mut environment = Environment::new(&THEORY);
        let t = THEORY.terms();
        let world = World::unfold(&model).filter(|world| Oracle::new(&t, world, 0).is_typed());
        let checked = environment.check_model(model.clone());
        assert_eq!(checked.is_ok(), world.is_some(), "{model:?}");
        let (Ok(checked), Some(world)) = (checked, world) else { return };
        let id = environment.add_model(checked).unwrap();
        for (text, individual) in probes {
            let body = term(&t, &text);
            let x = individual.index(world.individuals.len());
            let node = NodeId(world.individuals[x].node as u32);
            let Ok(datum) = environment.evaluate(&t, Witness { model: id, node }, body) else {
                continue;
            };
            let occurrences = (0..world.individuals.len())
                .filter(|&y| world.individuals[y].node == node.0 as usize);
            for (salt, y) in (0..).zip(occurrences.chain([x])) {
                let mut oracle = Oracle::new(&t, &world, salt);
                oracle.bound.push(y);
                assert_eq!(
                    Some(oracle.value(body)),
                    oracle.datum(&datum),
                    "{text} at {node:?} of {model:?}"
                );
            }
            let tally = if world.unshared(node).is_some() { &at_unshared } else { &at_shared };
            tally.set(tally.get() + 1);
        }
    });
    println!("values compared: {at_unshared:?} at unshared nodes, {at_shared:?} at shared ones");
    assert!(at_unshared.get() >= 5_000 && at_shared.get() >= 2_000);
}

/// The checker finds these forms of axiom through an index, each in its own way.
const AXIOMS: &str = "%f|%a|(forall B ^a)|(forall A ^f)|(forall %t ^f)|(subtype B %t)|(subtype %t %t)|(subtype %P %p)\
                      |(disjoint A B)|(disjoint (or A B) C)|(disjoint C (or A C))\
                      |(subtype thing (only %P %t))|(subtype thing (only (inverse %P) %t))\
                      |(subtype thing (max 1 %P %t))|(subtype thing (max 1 (inverse %P) %t))\
                      |(subtype B (some (inverse %P) %t))";

#[test]
fn a_model_is_accepted_only_if_its_unfolding_satisfies_the_axiom() {
    let [accepted, refuted] = [Cell::new(0), Cell::new(0)];
    let axioms =
        (one_of(AXIOMS), 0..3usize).prop_flat_map(|(form, depth)| filled(form, depth, CLOSED));
    for_each(600, (axioms, vec(models(), 6)), |(axiom, models)| {
        let theory = theory(&format!("{SIGNATURE} (axiom {axiom})"));
        let environment = Environment::new(&theory);
        let t = theory.terms();
        for (salt, model) in (0..).zip(models) {
            let holds = World::unfold(&model).is_some_and(|world| {
                let mut oracle = Oracle::new(&t, &world, salt);
                oracle.is_typed() && oracle.holds(theory.axioms()[0].formula)
            });
            let is_false = |failure: &Failure| failure.flaw == KernelError::False;
            let (tally, expected) = match environment.check_model(model.clone()) {
                Ok(_) => (&accepted, true),
                Err(failures) if failures.iter().any(is_false) => (&refuted, false),
                Err(_) => continue,
            };
            assert_eq!(holds, expected, "{axiom} in {model:?}");
            tally.set(tally.get() + 1);
        }
    });
    println!("models: {accepted:?} accepted, {refuted:?} found false");
    assert!(accepted.get() >= 500 && refuted.get() >= 500);
}
