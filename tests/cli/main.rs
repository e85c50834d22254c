//! End-to-end tests of the `abd` command. They are one binary, because linking is slow.

mod baseline;
mod check;
mod config;
mod conform;
mod diff;
mod docs;
mod explain;
mod export;
mod formats;
mod habits;
mod meaning;
mod parts;
mod project;
mod theories;
mod verify;
mod written;
