//! The outcome of a replay.

use std::collections::BTreeMap;
use std::fmt;

/// What became of the instances, the claims and the ranges of some runs.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The samples and counterexamples that the reference accepts.
    pub accepted: usize,
    /// Those of them in which copies of a bound object had to be made one.
    pub merged: usize,
    /// Those of them in which the reference had to supply a value that the theory lacks.
    pub completed: usize,
    /// The `proved`, `refuted` and `vacuous` verdicts that a sample bears out.
    pub verdicts: usize,
    /// The counterexamples that do fail their claims.
    pub counterexamples: usize,
    /// The ranges that contain a sample's value.
    pub ranges: usize,
    /// The instances that broke no rule, but could not be checked in full.
    pub skipped_instances: Vec<Skip>,
    pub skipped_claims: Vec<Skip>,
    pub skipped_ranges: Vec<Skip>,
    pub disagreements: Vec<String>,
}

/// Something that the reference could not evaluate.
#[derive(Clone, Debug)]
pub struct Skip {
    /// Its place and its name.
    pub what: String,
    pub reason: String,
}

/// The alternate form, `{:#}`, also lists each thing that was skipped.
impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_skips(out, "instances", &self.skipped_instances)?;
        write_skips(out, "claims", &self.skipped_claims)?;
        write_skips(out, "ranges", &self.skipped_ranges)?;
        for disagreement in &self.disagreements {
            writeln!(out, "DISAGREE {disagreement}")?;
        }
        let Self { accepted, merged, completed, verdicts, counterexamples, ranges, .. } = self;
        let skipped = self.skipped_instances.len();
        writeln!(
            out,
            "Instances: {accepted} accepted ({merged} merged, {completed} completed), {skipped} skipped"
        )?;
        let skipped = self.skipped_claims.len();
        writeln!(
            out,
            "Claims: {verdicts} verdicts and {counterexamples} counterexamples borne out, \
             {skipped} skipped"
        )?;
        writeln!(out, "Ranges: {ranges} borne out, {} skipped", self.skipped_ranges.len())?;
        write!(out, "Disagreements: {}", self.disagreements.len())
    }
}

fn write_skips(out: &mut fmt::Formatter<'_>, noun: &str, skips: &[Skip]) -> fmt::Result {
    let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for skip in skips {
        by_reason.entry(&skip.reason).or_default().push(&skip.what);
    }
    for (reason, all) in by_reason {
        writeln!(out, "{:6} {noun} skipped: {reason}", all.len())?;
        if out.alternate() {
            for what in all {
                writeln!(out, "         {what}")?;
            }
        }
    }
    Ok(())
}
