//! End-to-end tests of the `abd` command. They are one binary, because linking is slow.

mod baseline;
mod brute;
mod check;
mod competency;
mod config;
mod conform;
mod diff;
mod docs;
mod explain;
mod export;
mod formats;
mod general;
mod habits;
mod html;
mod limits;
mod meaning;
mod owl;
mod parts;
mod plcs;
mod project;
mod query;
mod requirements;
mod temperatures;
mod theories;
mod verify;
mod written;
