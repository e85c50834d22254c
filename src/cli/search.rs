//! The arguments that `abd trade` and `abd variants` share.

use std::path::PathBuf;

use abd_analysis::base::Error;
use abd_analysis::pipeline::{Inputs, Notes};
use abd_analysis::space::Certifiable;
use clap::Args;

use super::config::Config;
use super::files;
use super::inputs::InputArguments;

#[derive(Args)]
pub struct SearchArguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// Only the implementations that meet this SysML expression. Repeatable
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    pub conditions: Vec<String>,

    /// Write the proofs and models here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
}

impl SearchArguments {
    pub fn inputs(&self, command: &str) -> Result<Inputs, Error> {
        if !(self.inputs.claims.is_empty() && self.inputs.require.is_empty()) {
            let error = Error::new(format!("`abd {command}` proves no claims"));
            return Err(error.with_help("give a condition with --where, or use `abd check`"));
        }
        let inputs = Config::complete(self.inputs.clone())?.inputs;
        Ok(Inputs { claims: Vec::new(), require: Vec::new(), ..inputs })
    }

    /// Writes the certificate, if one is wanted.
    pub fn certify(&self, found: &Certifiable, notes: impl FnOnce() -> Notes) -> Result<(), Error> {
        let Some(path) = &self.certificate else { return Ok(()) };
        match found.certificate(&notes()) {
            Ok(text) => files::write_file(path, &text),
            Err(error) => Err(Error::file("write", path, error)),
        }
    }
}
