//! The certificate of a fleet. Its rules and its units are both statement, so each is compared
//! with its own source: the model, and the parts list.

use abd_kernel::certificate::{self, Verified};
use clap::ValueEnum;
use serde::Serialize;

use super::{Arguments, Verification};
use crate::commands::conform::{UNITS_SHOWN, notable_units};
use crate::conform::{Decimal, Fleet};
use crate::notes::{INDIVIDUALS, Notes};
use crate::output::{BOLD, FAINT, Length, Page};
use crate::pipeline::Inputs;
use crate::report::Diagnostic;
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
        Arguments { paths, instances, .. }: &Arguments,
    ) -> Result<(), Error> {
        let (notes, t) = (Notes::read(&verified.notes), verified.theory.terms());
        let subject = verified.units.first().map(|unit| unit.1);
        let mut units_compared = false;
        if notes.fleet.is_none() || verified.units.iter().any(|unit| Some(unit.1) != subject) {
            self.rejection = Some("it is not the certificate of one fleet".to_owned());
        } else if !paths.is_empty() {
            let inputs = Inputs { paths: paths.clone(), ..notes.inputs()? };
            let mut fleet = Fleet::load(&inputs, instances.as_deref())?;
            let decimal = notes.fleet.as_ref().and_then(|name| Decimal::from_str(name, false).ok());
            // Faults in the list leave units out, now as when it was written.
            self.diagnostics = Diagnostic::all(&fleet.model);
            self.diagnostics.retain(Diagnostic::is_error);
            let checked = fleet.check(decimal.unwrap_or_default(), true);
            let is_same_list = checked.is_all_of(text);
            (self.compared, units_compared) = (true, is_same_list);
            if !fleet.is_stated_by(&certificate::statement(&verified.theory), subject) {
                self.rejection = Some("its rules are not this model's".to_owned());
            } else if instances.is_some() && !is_same_list {
                self.rejection = Some("its units are not this list's".to_owned());
            } else if notes.fleet.as_deref() == Some(INDIVIDUALS) && !is_same_list {
                self.rejection = Some("its units are not this model's individuals".to_owned());
            }
        }
        self.accepted = self.rejection.is_none();
        let root = subject.and_then(|subject| t.declaration(t.as_named(subject)?));
        let unit = |(name, _, verdict): &(Box<str>, _, _)| Unit {
            name: name.to_string(),
            conforms: Verdict::checked(*verdict),
        };
        self.fleet = self.accepted.then(|| Units {
            root: root.map(|root| root.name.to_string()).unwrap_or_default(),
            instances: verified.units.iter().map(unit).collect(),
            units_compared,
        });
        self.options = notes.options;
        Ok(())
    }
}

impl Units {
    pub fn write(&self, page: &mut Page, length: Length, rules_compared: bool) {
        let listed = notable_units(&self.instances, length, |unit| unit.conforms);
        page.list(length.cut(&listed, UNITS_SHOWN), "unit", |unit, page| {
            page.verdict(unit.conforms).put(&unit.name).end();
        });
        let verdicts: Vec<Verdict> = self.instances.iter().map(|unit| unit.conforms).collect();
        page.gap().judged(Verdict::Proved, "Accepted").put(": ");
        page.put(tally_units(&self.root, &verdicts)).end();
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
