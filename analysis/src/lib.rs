//! Every analysis that `abd` offers, as data in and data out.
//!
//! An analysis takes [`pipeline::Inputs`] and a [`base::Host`], and returns a report. The host
//! supplies the files, hears of progress, and may cancel the run. Nothing here parses arguments,
//! writes a file or formats a page.
//!
//! ```text
//! base, verdict -> script -> pipeline -> check -> baseline -> diff, verify
//!                                              -> conform, requirements -> verify
//!                                              -> space -> trade, variants -> verify
//!                                              -> debug, explain, export, parts, query
//! ```
//!
//! This checks a buffer that is not saved:
//!
//! ```
//! use std::sync::Arc;
//!
//! use abd_analysis::base::Host;
//! use abd_analysis::pipeline::Inputs;
//! use abd_analysis::verdict::Verdict;
//! use abd_frontend::base::files::MemoryFiles;
//!
//! let mut files = MemoryFiles::default();
//! files.insert("new.abd", "type A\ntheorem t : A subtype A");
//! let host = Host { files: Arc::new(files), ..Host::default() };
//! let inputs = Inputs { paths: vec!["new.abd".into()], ..Inputs::default() };
//! let report = abd_analysis::check::run(&inputs, &host)?;
//! assert_eq!(report.claims[0].verdict, Verdict::Proved);
//! # Ok::<(), abd_analysis::base::Error>(())
//! ```
//!
//! This crate serves the `abd` package and is not a stable interface.

pub mod base;
pub mod baseline;
pub mod check;
pub mod conform;
pub mod debug;
pub mod diff;
pub mod explain;
pub mod export;
pub mod parts;
pub mod pipeline;
pub mod query;
pub mod requirements;
mod script;
pub mod space;
pub mod trade;
pub mod variants;
pub mod verdict;
pub mod verify;
