//! The certificate of a fleet. Its rules and its units are both statement, so each is compared
//! with its own source: the model, and the parts list.

use std::path::Path;

use abd_kernel::certificate::{self, Verified};
use serde::Serialize;

use super::left_out::LeftOut;
use super::recheck::{disagreement, pair};
use super::theory_match::TheoryMatch;
use super::{Confirmation, OTHER_VERDICTS, Request, Verification};
use crate::base::{Error, Host};
use crate::conform::{CheckedUnits, Decimal, Fleet};
use crate::pipeline::{INDIVIDUALS, Inputs, Notes};
use crate::verdict::Verdict;

#[derive(Serialize)]
pub struct Units {
    pub root: String,
    pub instances: Vec<Unit>,
    /// Whether its units were compared with their source.
    pub units_compared: bool,
}

#[derive(Serialize)]
pub struct Unit {
    pub name: String,
    pub conforms: Verdict,
}

pub fn is_fleet(verified: &Verified, request: &Request<'_>) -> bool {
    let is_noted = Notes::read(&verified.notes).fleet.is_some();
    is_noted || !verified.units.is_empty() || request.instances.is_some()
}

impl Verification {
    pub(super) fn accept_fleet(
        &mut self,
        verified: &Verified,
        request: &Request<'_>,
        host: &Host,
    ) -> Result<(), Error> {
        let notes = Notes::read(&verified.notes);
        let subject = verified.units.first().map(|unit| unit.1);
        let mut units = Units::new(verified);
        if notes.fleet.is_none() || verified.units.iter().any(|unit| Some(unit.1) != subject) {
            self.rejection = Some("it is not the certificate of one fleet".to_owned());
        } else if !request.paths.is_empty() {
            self.compare_fleet(verified, &notes, request, host, &mut units)?;
        }
        self.accepted = self.rejection.is_none();
        self.fleet = if self.accepted { Some(units) } else { None };
        self.options = notes.options;
        Ok(())
    }

    fn compare_fleet(
        &mut self,
        verified: &Verified,
        notes: &Notes,
        request: &Request<'_>,
        host: &Host,
        units: &mut Units,
    ) -> Result<(), Error> {
        let &Request { text, certificate: path, paths, instances } = request;
        let inputs = Inputs { paths: paths.to_vec(), ..notes.inputs()? };
        let (fleet, checked) = check(&inputs, instances, notes, host)?;
        // Faults in the list leave units out, now as when it was written.
        self.compare_with(&fleet.workspace);
        self.left_out =
            fleet.informal().into_iter().map(|it| LeftOut::prose(it, &fleet.root)).collect();

        let subject = verified.units.first().map(|unit| unit.1);
        let (rules, root) = fleet.rules();
        let has_rules = TheoryMatch::of(&verified.theory, rules)
            .is_some_and(|mut same| subject.is_none_or(|subject| same.term(subject) == root));
        // Units name symbols by number, so equal lines are equal units only under one statement.
        units.units_compared = checked.is_all_of(text)
            && fleet.is_stated_by(&certificate::statement(&verified.theory), subject);
        let has_source = instances.is_some() || notes.fleet.as_deref() == Some(INDIVIDUALS);
        if has_rules && (units.units_compared || !has_source) {
            self.confirmed_by = Some(Confirmation::Statement);
            return Ok(());
        }

        let found = if has_source { None } else { notes.find_list(path, &*host.files) };
        let list = instances.or(found.as_deref());
        if notes.is_edited(text) || !notes.records(&inputs, &fleet.workspace, list) {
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
        let checked = if has_source { checked } else { check(&inputs, list, notes, host)?.1 };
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
fn check(
    inputs: &Inputs,
    list: Option<&Path>,
    notes: &Notes,
    host: &Host,
) -> Result<(Fleet, CheckedUnits), Error> {
    let options = serde_json::from_str(notes.list.as_deref().unwrap_or("{}")).map_err(|error| {
        Error::new(format!("cannot follow the columns that the certificate records: {error}"))
    })?;
    let mut fleet = Fleet::load_with(inputs, list, options, host)?;
    let decimal = notes.fleet.as_deref().and_then(Decimal::from_name);
    let checked = fleet.check(decimal.unwrap_or_default(), true)?;
    Ok((fleet, checked))
}

impl Units {
    fn new(verified: &Verified) -> Self {
        let t = verified.theory.terms();
        let root = verified.units.first().and_then(|unit| t.declaration(t.as_named(unit.1)?));
        let unit = |(name, _, verdict): &(Box<str>, _, _)| Unit {
            name: name.to_string(),
            conforms: crate::verdict::of_kernel(*verdict),
        };
        Self {
            root: root.map(|root| root.name.to_string()).unwrap_or_default(),
            instances: verified.units.iter().map(unit).collect(),
            units_compared: false,
        }
    }

    /// Takes the units of a new check in place of these, and says where the two disagree.
    fn recheck(&mut self, root: &str, checked: CheckedUnits) -> Vec<String> {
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
}
