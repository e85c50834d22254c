//! The output of one pass of the elaborator, for those who work on the elaborator.

use std::cell::OnceCell;

pub use abd_frontend::elaborate::Pass;
use abd_frontend::elaborate::print_pass;
use abd_frontend::write::abd::Names;

use crate::base::{Error, Host};
use crate::check::Diagnostic;
use crate::pipeline::{Inputs, Workspace};

pub struct Emitted {
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn emit(inputs: &Inputs, host: &Host, pass: Pass) -> Result<Emitted, Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    // An ordinary run gives the diagnostics, as some of them come from outside the elaborator.
    workspace.elaborate(inputs)?;
    let diagnostics = Diagnostic::all(&workspace);
    let Workspace { blocks, sources, options, .. } = &workspace;
    // With no root the whole model would be printed, and that is not what was asked.
    if options.roots.is_empty() && !inputs.roots.is_empty() {
        return Ok(Emitted { text: String::new(), diagnostics });
    }
    let names = OnceCell::new();
    let text = print_pass(blocks, sources, options, &mut Vec::new(), pass, &|terms, term| {
        names.get_or_init(|| Names::new(terms.declarations())).print(terms, term)
    });
    Ok(Emitted { text, diagnostics })
}
