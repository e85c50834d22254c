//! Compares a report with the moments that the reference lists.

use abd_frontend::model::blocks::{ElementId, Expr, Role};
use abd_kernel::Rational;
use abd_reference::machines::{self, Exploration, Followed, Reach, Run, Setting, Step};
use abd_reference::{Failure, Limits};
use serde_json::Value as Json;

use super::claims::Claim;
use crate::answers::{Check, list, text};
use crate::listing::Reference;
use crate::score::Tally;
use crate::search::Fault;

/// The most moments that are listed of one design.
pub const MAX_MOMENTS: usize = 2_000;

/// A design, as the reference reads it.
pub struct Subject {
    reference: Reference,
    root: ElementId,
    limits: Limits,
}

impl Subject {
    /// Gives `None` for a text with errors. `numbers` are the values to try for a free number.
    pub fn read(text: &str, root: &str, numbers: &[i64]) -> Option<Self> {
        let reference = Reference::read(text, None)?;
        let root = reference.model.ids().find(|&id| reference.model[id].label() == Some(root))?;
        let numbers = numbers.iter().map(|&it| Rational::from(it)).collect();
        let limits = Limits { numbers, max_steps: MAX_MOMENTS, ..Limits::default() };
        Some(Self { reference, root, limits })
    }

    pub fn expression(&mut self, text: &str) -> Result<Expr, Failure> {
        self.reference.read_claim(self.root, text)
    }

    pub fn explore(&mut self, measures: &[String]) -> Result<Exploration, Failure> {
        let expressions: Result<Vec<_>, _> =
            measures.iter().map(|it| self.expression(it)).collect();
        machines::explore(&self.reference.model, self.root, &self.limits, &expressions?)
    }

    /// Tries the assertion on a line in up to `most` moments, and says whether those are all.
    pub fn judge(&self, line: usize, most: usize) -> Result<(Witnesses, bool), Failure> {
        let model = &self.reference.model;
        let mut assertions = model.ids().filter(|&id| model[id].role == Role::Asserted);
        let assertion = assertions.find(|&id| self.line(id) == line).expect("an assertion");
        let limits = Limits { max_steps: most, ..self.limits.clone() };
        let listed = machines::judge(model, self.root, &limits, assertion)?;
        Ok((Witnesses::of(listed.judged.iter().copied()), listed.has_every_run))
    }

    pub fn follow(&mut self, claim: &str, counterexample: &Json) -> Result<Followed, Failure> {
        let claim = self.expression(claim)?;
        let choices = settings(&counterexample["choices"]);
        let runs = runs(&counterexample["trace"]);
        machines::follow(&self.reference.model, self.root, &self.limits, &runs, &choices, &claim)
    }

    fn line(&self, id: ElementId) -> Json {
        self.reference.sources.position(self.reference.model[id].span).0.into()
    }
}

fn settings(all: &Json) -> Vec<Setting> {
    list(all).map(|it| (text(&it["name"]), text(&it["value"]))).collect()
}

fn runs(trace: &Json) -> Vec<Run> {
    let mut runs = Vec::new();
    for step in list(trace) {
        if step["event"] == "(start)" {
            let count = text(&step["count"]).parse().unwrap_or(1);
            runs.push(Run { part: text(&step["part"]), count, steps: Vec::new() });
        }
        runs.last_mut().expect("a trace begins with a start").steps.push(Step {
            event: text(&step["event"]),
            is_timed: step["timed"] == true,
            payload: settings(&step["payload"]),
            states: list(&step["states"]).map(text).collect(),
            values: settings(&step["values"]),
        });
    }
    runs
}

/// The best ways in which a moment is reached where a formula holds, and one where it fails.
#[derive(Clone, Copy)]
pub struct Witnesses {
    holds: Option<Reach>,
    fails: Option<Reach>,
}

impl Witnesses {
    pub fn of(moments: impl Iterator<Item = (Reach, bool)> + Clone) -> Self {
        let best = |truth| moments.clone().filter(|it| it.1 == truth).map(|it| it.0).min();
        Self { holds: best(true), fails: best(false) }
    }

    /// MAC-1 and MAC-2.
    pub fn verdict(self) -> &'static str {
        match (self.holds, self.fails) {
            (None, None) => "vacuous",
            (Some(Reach::Surely(_)), None) => "proved",
            (None, Some(Reach::Surely(_))) => "refuted",
            (Some(_), Some(Reach::Surely(_))) => "open",
            _ => "unknown",
        }
    }

    /// Whether a verdict says nothing false. A list that is not complete may lack a witness.
    pub fn allow(self, verdict: &str, is_complete: bool) -> bool {
        match verdict {
            "vacuous" => self.holds.is_none() && self.fails.is_none(),
            "proved" => self.fails.is_none(),
            "refuted" => self.holds.is_none(),
            "open" => !is_complete || matches!(self.fails, Some(Reach::Surely(_))),
            _ => verdict == "unknown",
        }
    }
}

/// A wrong answer is a fault. An answer that only says less than it could is counted as `weak`.
pub struct Comparison<'a> {
    pub subject: &'a mut Subject,
    pub listed: &'a Exploration,
    pub is_complete: bool,
    pub check: &'a Check,
    pub report: &'a Json,
    pub tally: &'a mut Tally,
}

impl Comparison<'_> {
    pub fn all(&mut self, claims: &[Claim]) -> Result<(), Fault> {
        let best = self.listed.moments.iter().map(|it| it.reach).min();
        let root = list(&self.report["designs"])
            .find(|it| it["name"].as_str() == self.check.root.as_deref());
        let root = root.ok_or_else(|| self.check.fault("no design", String::new()))?;
        self.existence("that the design can be built", &root["consistent"], best)?;
        for claim in claims {
            self.claim(claim)?;
        }
        // A state that several designs inherit is listed once for each.
        let states: Vec<_> = list(&self.report["states"]).collect();
        for all in states.chunk_by(|a, b| a["line"] == b["line"]) {
            let rank = |it: &&Json| ["proved", "unknown", "refuted"].map(|word| **it != word);
            let found = all.iter().map(|it| &it["reachable"]).min_by_key(rank).unwrap();
            let what = format!("that {} is reached", all[0]["name"]);
            self.existence(&what, found, self.use_of(&all[0]["line"]))?;
        }
        list(&self.report["diagnostics"]).try_for_each(|it| self.warning(it))
    }

    fn count(&mut self, what: &str) {
        *self.tally.entry(what.into()).or_default() += 1;
    }

    pub fn verdict(&mut self, what: &str, found: &str, listed: Witnesses) -> Result<(), Fault> {
        let right = listed.verdict();
        if !listed.allow(found, self.is_complete) {
            let summary = format!("{what} is {found}, not {right}");
            return Err(self.check.fault(&format!("{found} for {right}"), summary));
        }
        self.score(what, found, right);
        Ok(())
    }

    fn score(&mut self, what: &str, found: &str, right: &str) {
        // Where every run is doubtful, a proof is true and need not be given.
        if self.is_complete && (found == right || right == "unknown") {
            self.count(found);
        } else if self.is_complete {
            eprintln!("weak: {what} is {found}, not {right}");
            self.count("weak");
        }
    }

    /// A verdict on whether some run gets somewhere.
    fn existence(&mut self, what: &str, found: &Json, reach: Option<Reach>) -> Result<(), Fault> {
        let found = text(found);
        let right = match reach {
            Some(Reach::Surely(_)) => "proved",
            Some(Reach::Doubtfully) => "unknown",
            None => "refuted",
        };
        let is_wrong = match found.as_str() {
            "proved" => self.is_complete && right != "proved",
            "refuted" => reach.is_some(),
            _ => false,
        };
        if is_wrong {
            let summary = format!("{what} is {found}, not {right}");
            return Err(self.check.fault(&format!("existence {found} for {right}"), summary));
        }
        self.score(what, &found, right);
        Ok(())
    }

    fn claim(&mut self, claim: &Claim) -> Result<(), Fault> {
        let answer = list(&self.report["claims"]).rfind(|it| it["name"] == claim.text);
        let answer = answer.ok_or_else(|| self.check.fault("no verdict", claim.text.clone()))?;
        let reaches = self.listed.moments.iter().map(|it| it.reach);
        let listed = Witnesses::of(reaches.zip(claim.truths.iter().copied()));
        let what = format!("`{:.60}` ({})", claim.text, text(&answer["reason"]));
        self.verdict(&what, &text(&answer["verdict"]), listed)?;
        if answer["verdict"] != "open" {
            return Ok(());
        }
        let example = &answer["counterexample"];
        let fault = |kind, what| {
            self.check.fault(kind, format!("{what}, in the run for `{}`: {example}", claim.text))
        };
        match self.subject.follow(&claim.text, example) {
            Ok(Followed::ClaimFails) => {}
            Ok(other) => return Err(fault("false run", format!("{other:?}"))),
            Err(failure) => {
                eprintln!("a run is passed over: {failure:?}");
                self.count("run passed over");
                return Ok(());
            }
        }
        // MAC-25. A run of a part says nothing of how long the run of the whole must be.
        if let ([run], Some(Reach::Surely(fewest))) = (&runs(&example["trace"])[..], listed.fails)
            && run.part.is_empty()
            && run.steps.len() > fewest + 1
        {
            return Err(fault("long run", format!("{fewest} steps are enough")));
        }
        self.count("run");
        Ok(())
    }

    /// How the state or the transition on a line is reached.
    fn use_of(&self, line: &Json) -> Option<Reach> {
        let used = self.listed.used.iter().filter(|it| self.subject.line(*it.0) == *line);
        used.map(|it| *it.1).min()
    }

    /// MAC-26.
    fn warning(&mut self, warning: &Json) -> Result<(), Fault> {
        let line = &warning["line"];
        let code = text(&warning["code"]);
        let is_sure = |reach| matches!(reach, Some(Reach::Surely(_))) || !self.is_complete;
        let is_right = match code.as_str() {
            "unreachable" => self.use_of(line).is_none(),
            "dead-end" => is_sure(self.use_of(line)),
            "overlap" => {
                let is_here =
                    |pair: &[ElementId]| pair.iter().any(|&it| self.subject.line(it) == *line);
                let pairs = self.listed.overlaps.iter().filter(|it| is_here(it.0));
                is_sure(pairs.map(|it| *it.1).min())
            }
            _ => return Ok(()),
        };
        if !is_right {
            return Err(self.check.fault(&format!("false {code}"), warning.to_string()));
        }
        self.count(&code);
        Ok(())
    }
}
