//! The facts and the goals.

mod attributes;
mod expressions;
mod flows;
mod goals;
mod machines;
mod rules;
mod sequences;
mod usages;
