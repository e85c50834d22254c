//! The index is trusted where it chooses a question, so it is tested against the kernel, against a
//! naive closure, and on each form that it must not take for another.

mod derived;
mod forms;
mod index;
mod paged;
mod signature;
