//! The certificate: a theory, its questions, and the proofs and models that answer them, as text.
//!
//! It holds no verdict. Reading it checks every step and every model again, and judges each
//! answer anew. `docs/certificates.md` specifies the format.

mod read;
mod reals;
mod words;
mod write;

pub use read::{Rejection, Verified, verify, verify_by};
pub use write::{statement, unit, write};

/// The first line of a certificate, for each version of the format. Version 2 adds real functions,
/// counts in units, shared answers, and types that a node implies.
const HEADERS: [&str; 2] = ["abd-certificate 1", "abd-certificate 2"];
