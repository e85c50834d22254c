//! Names what differs between a certificate and a model, once their statements are known to.
//! It only explains: nothing here can make a certificate accepted.

use abd_kernel::{Axiom, Op, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::fingerprint::{Fingerprint, Fingerprints};
use crate::base::{Location, one_line};
use crate::check::Locator;
use crate::pipeline::{FrozenProblem, Notes};

const QUOTE_WIDTH: usize = 80;

pub fn between(
    certified: &Theory,
    then: &Notes,
    frozen: &FrozenProblem,
    now: &Notes,
) -> Vec<String> {
    let mut lines = files(then, now);
    let old = Contents::of(certified);
    let new = Contents::of(&frozen.theory);
    let sources = &frozen.workspace.sources;
    let locator = Locator::new(&frozen.workspace);
    for origin in missing(&new.axioms, &old.axioms).filter_map(|at| frozen.problem.origins.get(at))
    {
        let text = one_line(&locator.quote(origin.span), QUOTE_WIDTH);
        lines.push(format!(
            "only the model says, at {}: {text}",
            Location::new(sources, origin.span)
        ));
    }
    let t = certified.terms();
    for at in missing(&old.axioms, &new.axioms) {
        lines.push(format!("only the certificate has {}", describe(&t, &certified.axioms()[at])));
    }
    for at in missing(&new.questions, &old.questions) {
        lines.push(format!(
            "the model asks something else of {}",
            frozen.theory.questions()[at].name
        ));
    }
    let asked: FxHashSet<&str> = frozen.theory.questions().iter().map(|one| &*one.name).collect();
    for question in certified.questions().iter().filter(|one| !asked.contains(&*one.name)) {
        lines.push(format!("only the certificate asks about {}", question.name));
    }
    if then.tool != now.tool {
        lines.push(format!("it was written by `{}`, and this is {}", then.tool, now.tool));
    }
    if lines.is_empty() {
        lines.push("the declarations, or the names or stages of the axioms, differ".to_owned());
    }
    let mut seen = FxHashSet::default();
    lines.retain(|line| seen.insert(line.clone()));
    lines
}

/// Files are told apart by their contents, since the model may have moved.
fn files(then: &Notes, now: &Notes) -> Vec<String> {
    let known: FxHashSet<&String> = then.files.iter().map(|(hash, _)| hash).collect();
    let changed = now.files.iter().filter(|(hash, _)| !known.contains(hash));
    changed.map(|(_, path)| format!("{path} has changed, or is new")).collect()
}

struct Contents {
    axioms: Vec<Fingerprint>,
    questions: Vec<Fingerprint>,
}

impl Contents {
    fn of(theory: &Theory) -> Self {
        let mut hash = Fingerprints::new(theory);
        Self {
            axioms: theory.axioms().iter().map(|axiom| hash.term(axiom.formula)).collect(),
            questions: theory.questions().iter().map(|asked| hash.query(&asked.query)).collect(),
        }
    }
}

/// The places in `all` of what `other` has less often.
fn missing(all: &[Fingerprint], other: &[Fingerprint]) -> impl Iterator<Item = usize> {
    let mut left: FxHashMap<Fingerprint, isize> = FxHashMap::default();
    for &hash in other.iter() {
        *left.entry(hash).or_default() += 1;
    }
    (0..all.len()).filter(move |&at| *left.entry(all[at]).and_modify(|n| *n -= 1).or_insert(-1) < 0)
}

fn describe(t: &Terms<'_>, axiom: &Axiom) -> String {
    let about = match t.view(axiom.formula) {
        (Op::Forall | Op::Subtype, &[class, _]) => t.as_named(class).and_then(|c| t.declaration(c)),
        _ => None,
    };
    match about {
        _ if !axiom.name.is_empty() => format!("the axiom {}", axiom.name),
        Some(class) => format!("an axiom about {}", class.name),
        None => "an unnamed axiom".to_owned(),
    }
}
