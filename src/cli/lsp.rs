//! `abd lsp`: a language server.

use abd_analysis::base::Error;
use abd_analysis::verdict::Status;
use clap::Args;

use super::config::Config;

#[derive(Args)]
#[command(after_help = "An editor starts this command. docs/editors.md says how to set one up.")]
pub struct Arguments {
    /// Many editors pass this, and there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run() -> Result<Status, Error> {
    crate::lsp::serve(|folder| Ok(Config::read(folder)?.inputs))
}
