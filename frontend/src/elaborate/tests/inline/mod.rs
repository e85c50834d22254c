//! The facts and the goals.

mod attributes;
mod expressions;
mod goals;
mod rules;
mod usages;
