//! What `.abd` theories say that the kernel does not keep.

use abd_kernel::{Symbol, Term};

use super::problem::Structure;
use super::proof::WrittenProof;
use super::requirements::Register;

/// The word that a theory has for each structural property.
pub(crate) const STRUCTURES: [(&str, Structure); 4] = [
    ("decomposition", Structure::Decomposition),
    ("design", Structure::Design),
    ("detailed", Structure::Detailed),
    ("template", Structure::Template),
];

/// What theories give a run, beside its problem.
#[derive(Clone, Debug, Default)]
pub struct LoweredTheory {
    pub proofs: Vec<WrittenProof>,
    pub register: Register,
    /// Each value that is declared on a type, with that type, which the kernel does not keep.
    pub owners: Vec<(Symbol, Term)>,
    /// The properties that are declared as features.
    pub features: Vec<Symbol>,
    /// Those of `Options::without` that some axiom is under.
    pub dropped: Vec<String>,
    /// Those of `Options::roots` that name a design or a type.
    pub roots: Vec<String>,
}
