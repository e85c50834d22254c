//! Theories from text.

use abd_frontend::base::input::{Format, Input};
use abd_frontend::base::source::{Severity, Sources};
use abd_frontend::model::problem::Problem;
use abd_frontend::read::abd::{Options, Theories};
use abd_frontend::read::owl;
use abd_kernel::{Query, Theory};

/// The theory of an `.abd` file with this body.
#[track_caller]
pub fn theory(body: &str) -> Theory {
    let mut sources = Sources::default();
    let mut problem = Problem::default();
    let mut diagnostics = Vec::new();
    let files = vec![sources.add("test.abd".into(), format!("theory T\n{body}\n"), false)];
    let mut inputs = vec![Input { format: Format::Abd, files, path: Default::default() }];
    let theories = Theories::parse(&mut inputs, &mut sources, &mut diagnostics);
    theories.read(&sources, &Options::default(), &mut problem, &mut diagnostics);
    assert_eq!(diagnostics, []);
    problem.theory.finish()
}

/// The theory of some OWL axioms. Its first question is whether they entail the claim, or with no
/// claim whether they are consistent.
#[track_caller]
pub fn ontology(axioms: &str, claim: Option<&str>) -> Theory {
    let mut sources = Sources::default();
    let mut problem = Problem::default();
    let mut diagnostics = Vec::new();
    let mut add = |text: &str| {
        let document = format!("Prefix(:=<http://example.org/#>)\nOntology(\n{text}\n)\n");
        sources.add("test".into(), document, false)
    };
    let premise = add(axioms);
    let conclusion = Vec::from_iter(claim.map(add));
    owl::read(&sources, &[premise], &conclusion, &mut problem, &mut diagnostics);
    assert!(diagnostics.iter().all(|one| one.severity == Severity::Warning), "{diagnostics:?}");
    let subject = problem.theory.thing();
    let last = problem.theory.ask("consistent", Query::Instance { subject }).unwrap();
    assert_eq!(last, usize::from(claim.is_some()), "the claims of {claim:?}");
    problem.theory.finish()
}
