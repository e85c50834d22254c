//! The certificate of a fleet. Its rules and its units are both statement, so each is compared
//! with its own source: the model, and the parts list.

use std::path::Path;

use abd_kernel::certificate::{self, Verified};
use clap::ValueEnum;
use serde::Serialize;

use super::left_out::LeftOut;
use super::recheck::{disagreement, pair};
use super::same::Likeness;
use super::{Arguments, Confirmation, OTHER_VERDICTS, Verification};
use crate::commands::conform::{UNITS_SHOWN, notable_units};
use crate::conform::{Checked, Decimal, Fleet};
use crate::notes::{INDIVIDUALS, Notes};
use crate::output::{BOLD, FAINT, Length, Page};
use crate::pipeline::Inputs;
use crate::report::wording::tally_units;
use crate::{Error, Verdict};

#[derive(Serialize)]
pub struct Units {
    root: String,
    instances: Vec<Unit>,
    /// Whether its units were compared with their source.
    units_compared: bool,
}

#[derive(Serialize)]
struct Unit {
    name: String,
    conforms: Verdict,
}

pub fn is_fleet(verified: &Verified, arguments: &Arguments) -> bool {
    let is_noted = Notes::read(&verified.notes).fleet.is_some();
    is_noted || !verified.units.is_empty() || arguments.instances.is_some()
}

impl Verification {
    pub(super) fn accept_fleet(
        &mut self,
        verified: &Verified,
        text: &str,
        arguments: &Arguments,
    ) -> Result<(), Error> {
        let notes = Notes::read(&verified.notes);
        let subject = verified.units.first().map(|unit| unit.1);
        let mut units = Units::new(verified);
        if notes.fleet.is_none() || verified.units.iter().any(|unit| Some(unit.1) != subject) {
            self.rejection = Some("it is not the certificate of one fleet".to_owned());
        } else if !arguments.paths.is_empty() {
            self.compare_fleet(verified, text, &notes, arguments, &mut units)?;
        }
        self.accepted = self.rejection.is_none();
        self.fleet = self.accepted.then_some(units);
        self.options = notes.options;
        Ok(())
    }

    fn compare_fleet(
        &mut self,
        verified: &Verified,
        text: &str,
        notes: &Notes,
        Arguments { certificate: path, paths, instances, .. }: &Arguments,
        units: &mut Units,
    ) -> Result<(), Error> {
        let inputs = Inputs { paths: paths.clone(), ..notes.inputs()? };
        let (fleet, checked) = check(&inputs, instances.as_deref(), notes)?;
        // Faults in the list leave units out, now as when it was written.
        self.compare_with(&fleet.model);
        self.left_out =
            fleet.informal().into_iter().map(|it| LeftOut::prose(it, &fleet.root)).collect();

        let subject = verified.units.first().map(|unit| unit.1);
        let (rules, root) = fleet.rules();
        let has_rules = Likeness::of(&verified.theory, rules)
            .is_some_and(|mut same| subject.is_none_or(|subject| same.term(subject) == root));
        // Units name symbols by number, so equal lines are equal units only under one statement.
        units.units_compared = checked.is_all_of(text)
            && fleet.is_stated_by(&certificate::statement(&verified.theory), subject);
        let has_source = instances.is_some() || notes.fleet.as_deref() == Some(INDIVIDUALS);
        if has_rules && (units.units_compared || !has_source) {
            self.confirmed_by = Some(Confirmation::Statement);
            return Ok(());
        }

        let found = if has_source { None } else { notes.find_list(path) };
        let list = instances.as_deref().or(found.as_deref());
        if notes.is_edited(text) || !notes.records(&inputs, &fleet.model, list) {
            let rejection = match instances {
                _ if !has_rules => "its rules are not this model's",
                Some(_) => "its units are not this list's",
                None => "its units are not this model's individuals",
            };
            self.rejection = Some(rejection.to_owned());
            if !has_source && found.is_none() {
                let help =
                    "if the model is unchanged, add --instances FILE to check the units again";
                self.differences.push(help.to_owned());
            }
            return Ok(());
        }
        let checked = if has_source { checked } else { check(&inputs, list, notes)?.1 };
        self.differences = units.recheck(&fleet.root, checked);
        if self.differences.is_empty() {
            self.confirmed_by = Some(Confirmation::Verdicts);
        } else {
            self.rejection = Some(OTHER_VERDICTS.to_owned());
        }
        Ok(())
    }
}

/// Does again what `abd conform` did.
fn check(inputs: &Inputs, list: Option<&Path>, notes: &Notes) -> Result<(Fleet, Checked), Error> {
    let mut fleet = Fleet::load(inputs, list)?;
    let decimal = notes.fleet.as_ref().and_then(|name| Decimal::from_str(name, false).ok());
    let checked = fleet.check(decimal.unwrap_or_default(), true);
    Ok((fleet, checked))
}

impl Units {
    fn new(verified: &Verified) -> Self {
        let t = verified.theory.terms();
        let root = verified.units.first().and_then(|unit| t.declaration(t.as_named(unit.1)?));
        let unit = |(name, _, verdict): &(Box<str>, _, _)| Unit {
            name: name.to_string(),
            conforms: Verdict::checked(*verdict),
        };
        Self {
            root: root.map(|root| root.name.to_string()).unwrap_or_default(),
            instances: verified.units.iter().map(unit).collect(),
            units_compared: false,
        }
    }

    /// Takes the units of a new check in place of these, and says where the two disagree.
    fn recheck(&mut self, root: &str, checked: Checked) -> Vec<String> {
        let units = checked.instances.into_iter();
        let units = units.map(|unit| Unit { name: unit.name, conforms: unit.conforms });
        let now = Self { root: root.to_owned(), instances: units.collect(), units_compared: true };
        let then = std::mem::replace(self, now);
        let mut differences = Vec::new();
        if then.root != root && !then.instances.is_empty() {
            differences.push(format!("its units are built to {}, and not to {root}", then.root));
        }
        let partners = pair(&then.verdicts(), &self.verdicts());
        let mut is_held = vec![false; self.instances.len()];
        for (unit, partner) in then.instances.iter().zip(partners) {
            let now = partner.map(|at| self.instances[at].conforms);
            differences.extend(disagreement(&unit.name, unit.conforms, now));
            if let Some(at) = partner {
                is_held[at] = true;
            }
        }
        for (unit, is_held) in self.instances.iter().zip(is_held) {
            if !is_held && unit.conforms == Verdict::Refuted {
                differences.push(format!("it leaves out {}, which is refuted", unit.name));
            }
        }
        differences
    }

    fn verdicts(&self) -> Vec<(&str, Verdict)> {
        self.instances.iter().map(|unit| (&*unit.name, unit.conforms)).collect()
    }

    pub fn write(&self, page: &mut Page, length: Length) {
        let listed = notable_units(&self.instances, length, |unit| unit.conforms);
        page.list(length.cut(&listed, UNITS_SHOWN), "unit", |unit, page| {
            page.verdict(unit.conforms).put(&unit.name).end();
        });
    }

    pub fn write_summary(&self, page: &mut Page) {
        let verdicts: Vec<Verdict> = self.instances.iter().map(|unit| unit.conforms).collect();
        page.gap().judged(Verdict::Proved, "Accepted").put(": ");
        page.put(tally_units(&self.root, &verdicts)).end();
    }

    pub fn write_confirmation(&self, page: &mut Page, rules_compared: bool) {
        match (rules_compared, self.units_compared) {
            (true, true) => page.styled(BOLD, "Its rules and its units are those of these files."),
            (true, false) => {
                page.styled(BOLD, "Its rules are this model's.");
                page.styled(FAINT, " Add --instances FILE to confirm its units too.")
            }
            _ => {
                page.styled(FAINT, "Add the model's paths and --instances to confirm its sources.")
            }
        }
        .end();
    }
}
