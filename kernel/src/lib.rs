//! The trusted kernel of `abd`: the only code that makes a `Theorem` or reaches a `Verdict`.
//!
//! It knows nothing of files, threads, SysML or search. A `Theory` holds axioms and questions. A
//! `Proof` checks steps by the `Rule`s, and `Environment::check_model` checks a `Model`.
//! `Environment::judge` turns that `Evidence` into a verdict, and a certificate stores all of it.
//!
//! Terms mean what they do in ordinary, non-empty set models, in which each individual has finitely
//! many fillers for a declared property and for its inverse, and `Parts` is well-founded and gives a
//! part one whole. A model also puts the members of each type in some order, for the dot terms.
//!
//! This crate serves the `abd` package. The certificate format is stable, and this interface is not.
//!
//! ```
//! use abd_kernel::{Environment, Evidence, Outcome, Proof, Query, Rule, Sort, TheoryBuilder, Verdict};
//!
//! // The claim that each thing is itself.
//! let mut builder = TheoryBuilder::default();
//! let subject = builder.thing();
//! let assumption = builder.truth(true);
//! let goal = builder.equal(builder.bound(), builder.bound());
//! let question = builder.ask("same", Query::Claim { subject, assumption, goal, before: None })?;
//! let theory = builder.finish();
//!
//! let mut environment = Environment::new(&theory);
//! let proof = Proof::new(&environment);
//! let x = proof.variable(0, Sort::INDIVIDUAL);
//! let same = proof.apply(Rule::Reflexivity, &[], &[x])?;
//! let claim = proof.apply(Rule::Discharge, &[same], &[assumption])?;
//! let theorem = proof.finish(proof.apply(Rule::Generalize, &[claim], &[x, subject])?)?;
//!
//! let evidence = Evidence::Proof(environment.add(theorem)?);
//! assert_eq!(environment.judge(question, &evidence)?.outcome, Outcome::Verdict(Verdict::Proved));
//! # Ok::<(), abd_kernel::KernelError>(())
//! ```

#![warn(unreachable_pub)]

pub mod certificate;
mod compat;
mod dimension;
mod environment;
mod error;
mod intermediates;
mod jobs;
mod list;
mod model;
mod polynomial;
mod proof;
mod rational;
mod real;
mod rules;
mod structure;
mod term;
mod theory;
mod verdict;

#[doc(hidden)]
pub use compat::{Example, Flaw, Library};
pub use dimension::Dimension;
pub use environment::{Environment, ModelId, ReplayedStep, Theorem, TheoremId};
pub use error::KernelError;
pub use jobs::Runner;
pub use model::{
    CheckedModel, Datum, Edge, Entry, Failure, Inspection, Link, Model, Node, NodeId, Place,
};
pub use polynomial::Polynomial;
pub use proof::{Fact, Proof};
pub use rational::Rational;
pub use real::{Irrational, Real, RealFunction};
pub use rules::Rule;
pub use structure::Diagram;
pub use term::{Body, Declaration, MAX_DEPTH, Op, Sort, Symbol, SymbolKind, Term, Terms, TypeRole};
pub use theory::{Axiom, AxiomId, Query, Question, Theory, TheoryBuilder};
pub use verdict::{Bound, Evidence, Judgement, Outcome, Range, Verdict, Witness};
