//! The evidence that the kernel is sound, through its public interface alone.

mod arenas;
mod binding;
mod certificates;
mod compatibility;
mod forgeries;
mod generate;
mod intermediates;
mod jobs;
mod limits;
mod models;
mod notation;
mod numbers;
mod oracle;
mod pitfalls;
mod reals;
mod rules;
mod sorting;
mod soundness;
mod structure;
mod truck;
mod units;
mod verdicts;
mod world;
