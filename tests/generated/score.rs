//! Compares the answers of one run with lists of implementations.

use std::collections::{BTreeMap, BTreeSet};

use crate::answers::{Check, Claim, Design};
use crate::listing::{Listing, number};
use crate::search::Fault;

/// How many answers were exactly right, by what they were.
pub type Tally = BTreeMap<String, usize>;

pub struct Score<'a> {
    pub check: &'a Check,
    pub tally: &'a mut Tally,
}

/// The verdict of a claim that has this truth in each implementation.
pub fn verdict(truths: &[bool]) -> &'static str {
    match (truths.contains(&true), truths.contains(&false)) {
        (false, false) => "vacuous",
        (true, false) => "proved",
        (false, true) => "refuted",
        (true, true) => "open",
    }
}

/// The labels of each `satisfy` that some object of some implementation fails.
pub fn failures(listing: &Listing) -> BTreeSet<&str> {
    let all = listing.implementations.iter().flat_map(|it| &it.satisfactions);
    all.filter(|it| !it.holds).map(|it| it.label.as_str()).collect()
}

impl Score<'_> {
    /// With a list that is not complete, `found` need only leave room for what is listed.
    pub fn verdict(
        &mut self,
        what: &str,
        found: &str,
        listed: &str,
        is_complete: bool,
    ) -> Result<(), Fault> {
        if is_complete && found == listed {
            self.count(found);
            return Ok(());
        }
        // Siblings can then overlap in so many ways that the search may run out of steps.
        if found == "unknown" && self.check.lets_siblings_share() {
            self.count("unknown without distinct-parts");
            return Ok(());
        }
        let leaves_room = listed == "vacuous" || [listed, "open"].contains(&found);
        if !is_complete && leaves_room && found != "unknown" {
            return Ok(());
        }
        let kind = format!("{found} for {listed}");
        Err(self.check.fault(&kind, format!("{what} is {found}, not {listed}")))
    }

    pub fn design(&mut self, name: &str, design: &Design, listing: &Listing) -> Result<(), Fault> {
        let exists = !listing.implementations.is_empty();
        if exists || listing.is_complete {
            let listed = if exists { "proved" } else { "refuted" };
            let what = format!("that {name} can be built");
            self.verdict(&what, &design.consistent, listed, listing.is_complete)?;
        }
        for (value, ends) in &design.ranges {
            self.range(name, value, ends, listing)?;
        }
        Ok(())
    }

    fn range(
        &mut self,
        design: &str,
        value: &str,
        [low, high]: &[String; 2],
        listing: &Listing,
    ) -> Result<(), Fault> {
        let all: BTreeSet<_> =
            listing.implementations.iter().map(|it| &it.numbers[value]).collect();
        let (Some(&least), Some(&most)) = (all.first(), all.last()) else { return Ok(()) };
        let summary = format!("{design}.{value} is {low}..{high}, not {least}..{most}");
        let [low, high] = [low, high].map(|end| (end != "*").then(|| number(end)));
        let is_inexact = listing.implementations.iter().any(|it| it.inexact.contains(value));
        let [rounding, margin] = if is_inexact { ["1e-11", "1e-6"] } else { ["0"; 2] }.map(number);
        // How far each end lies outside what is listed.
        let gaps = [low.map(|it| least - &it), high.map(|it| &it - most)];
        if gaps.iter().flatten().any(|gap| *gap < -&rounding) {
            return Err(self.check.fault("wrong range", summary));
        }
        if listing.is_complete {
            if gaps.iter().any(|gap| gap.as_ref().is_none_or(|it| *it > margin)) {
                if !self.check.may_be_loose {
                    return Err(self.check.fault("loose range", summary));
                }
                self.count("loose range");
                return Ok(());
            }
            self.count("range");
        }
        Ok(())
    }

    /// A `satisfy` that some object fails has a claim that fails, whatever its subject.
    pub fn reports(&mut self, failures: &BTreeSet<&str>, claims: &[Claim]) -> Result<(), Fault> {
        for label in failures {
            let mut own = claims.iter().filter(|it| it.label == *label);
            if !own.any(|it| it.fails()) {
                let summary = format!("an object fails {label}, and no claim does");
                return Err(self.check.fault("missed failure", summary));
            }
            self.count("failure");
        }
        Ok(())
    }

    /// A claim of a `satisfy` that belongs to the root of this listing.
    pub fn satisfy(&mut self, claim: &Claim, listing: &Listing) -> Result<(), Fault> {
        let mut truths = Vec::new();
        let mut is_ever_asked = false;
        for implementation in &listing.implementations {
            let all = implementation.satisfactions.iter();
            let own: Vec<_> =
                all.filter(|it| it.belongs_to_root && it.label == claim.label).collect();
            truths.push(own.iter().all(|it| it.holds));
            is_ever_asked |= own.iter().any(|it| it.meets_assumptions);
        }
        let listed = if is_ever_asked { verdict(&truths) } else { "vacuous" };
        let what = format!("{} of {}", claim.label, claim.subject);
        self.verdict(&what, &claim.verdict, listed, listing.is_complete)
    }

    fn count(&mut self, answer: &str) {
        *self.tally.entry(answer.into()).or_default() += 1;
    }
}
