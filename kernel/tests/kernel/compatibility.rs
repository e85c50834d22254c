//! Code that was written against version 0.1.0 still compiles, and means the same.

#[expect(unused_imports, reason = "each path is here only to be resolved")]
use abd_kernel::{
    Axiom, AxiomId, Body, Bound, CheckedModel, Datum, Declaration, Diagram, Dimension, Edge, Entry,
    Evidence, Example, Fact, Failure, Flaw, Inspection, Judgement, Library, Link, MAX_DEPTH, Model,
    ModelId, Node, NodeId, Op,
    Op::Such,
    Outcome, Place, Polynomial, Proof, Query, Question, Range, Rational, ReplayedStep, Rule,
    Runner, Sort, Symbol, SymbolKind, Term, Terms, Theorem, TheoremId, Theory, TheoryBuilder,
    TypeRole, Verdict,
    certificate::{Rejection, Verified, statement, unit, verify, verify_by, write},
};

use crate::notation::theory;

#[test]
fn earlier_names_stand_for_the_same_items() {
    use Flaw::Missing;

    let theory = theory("");
    let library = Library::new(&theory);
    let proof = Proof::new(&library);
    let example = Example { model: ModelId(0), node: NodeId(0) };
    let value = proof.library().evaluate(&proof, example, proof.truth(true));
    assert!(matches!(value, Err(Missing("model"))));
    assert!(matches!(Evidence::Example(example), Evidence::Example(Example { .. })));
}
