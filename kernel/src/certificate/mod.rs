//! The certificate: a theory, its questions, and the proofs and models that answer them, as text.
//!
//! It holds no verdict. Reading it checks every step and every model again, and judges each
//! answer anew. `docs/certificates.md` specifies the format.

mod read;
mod words;
mod write;

pub use read::{Rejection, Verified, verify, verify_by};
pub use write::{statement, unit, write};

/// The first line of a certificate, with the version of the format.
const HEADER: &str = "abd-certificate 1";
