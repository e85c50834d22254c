//! What every user of the kernel needs: derived rules, and an index of a theory's axioms.
//!
//! It knows nothing of SysML, search or threads.
//!
//! The derived rules are not trusted, since each is made of kernel steps. The index and the forms
//! that it recognises are trusted wherever they decide which question is asked, as they do for a
//! requirement on a part.
//!
//! This crate serves the `abd` package and is not a stable interface.

#![warn(unreachable_pub)]

mod derived;
mod forms;
mod index;
mod paged;

pub use derived::{Derived, DerivedFacts, DerivedRules, Hypothetical};
pub use forms::{
    AxiomForm, Quantifier, Restriction, SetForm, declared_conjuncts, is_class, own_property,
};
pub use index::{Ancestor, AxiomIndex, CaseSplit, Description, Listing, Subject, Supertype};
pub use paged::{Paged, TermMap};
