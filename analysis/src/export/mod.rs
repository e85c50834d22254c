//! A model in another form.

mod plcs;
pub mod reqif;

use abd_frontend::base::{Code, source};
use abd_frontend::model::proof::WrittenProof;
use abd_frontend::write::{abd, owl, smtlib};

use crate::base::{Error, Host, counted};
use crate::pipeline::{FrozenProblem, Inputs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Abd,
    Step,
    Owl,
    Smtlib,
}

#[derive(Debug, Default)]
pub struct Export {
    pub text: String,
    /// How many axioms the form cannot say. Only OWL leaves any out.
    pub omitted_axioms: usize,
    /// How many questions it cannot ask.
    pub omitted_questions: usize,
}

impl Form {
    /// Reads a model as this form needs it. Its diagnostics then include the export's.
    pub fn load(self, inputs: &Inputs, host: &Host) -> Result<FrozenProblem, Error> {
        let mut frozen = match self {
            Self::Step => plcs::load(inputs, host)?,
            Self::Abd | Self::Owl | Self::Smtlib => FrozenProblem::load(inputs, host)?,
        };
        frozen.workspace.diagnostics.extend(lost_proofs(&frozen.workspace.written.proofs));
        Ok(frozen)
    }

    pub fn write(self, frozen: &FrozenProblem) -> Result<Export, Error> {
        let FrozenProblem { theory, problem, .. } = frozen;
        let text = match self {
            Self::Abd => abd::write(theory, &problem.origins, &problem.designs, &problem.claims),
            Self::Step => plcs::write(frozen, &frozen.solve()?),
            Self::Smtlib => smtlib::write(theory),
            Self::Owl => {
                let owl::Ontology { text, left_out, not_asked } = owl::write(theory);
                return Ok(Export { text, omitted_axioms: left_out, omitted_questions: not_asked });
            }
        };
        let text = text.map_err(|fault| Error::new(format!("cannot export: {fault}")))?;
        Ok(Export { text, ..Export::default() })
    }
}

/// No form has a place for written proofs, and a theorem may be `unknown` without its own.
fn lost_proofs(proofs: &[WrittenProof]) -> Option<source::Diagnostic> {
    let message = format!("the export leaves out {}", counted(proofs.len(), "written proof"));
    let warning = Code::Unsupported.warning(proofs.first()?.span, message);
    Some(warning.with_help("each theorem is kept as a claim, which a prover must then decide"))
}
