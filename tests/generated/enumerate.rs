//! Each answer is the one that a list of all the implementations gives.

use std::collections::{BTreeMap, BTreeSet};

use abd_reference::{Assumption, Failure, Value, replay};

use crate::answers::{Answers, Check, Claim};
use crate::construct::{Construct, assert_coverage};
use crate::listing::{Listing, Reference, number, rounded};
use crate::model::{Form, Kind, Model, class_name};
use crate::score::{Score, Tally, failures, verdict};
use crate::search::{Fault, chosen_seeds, search};
use crate::{v1, v2};

/// The most instances that the reference looks at, for one design.
const MAX_STEPS: usize = 1500;

/// The same where an assumption is dropped, since there is then often no end of implementations.
const MAX_STEPS_WITHOUT: usize = 300;

/// What one model has shown.
#[derive(Default)]
struct Evidence {
    tally: Tally,
    /// The root's, if all its implementations were listed.
    constructs: BTreeSet<Construct>,
}

/// The root of a model, with its implementations and the claims that are made of it.
struct Case {
    name: String,
    check: Check,
    listing: Listing,
    /// What the listing says of each claim.
    verdicts: Vec<&'static str>,
}

#[test]
fn v2_agrees_with_the_implementations() {
    try_group(Construct::GENERAL, 0..42, 90);
}

#[test]
fn wiring_agrees_with_the_implementations() {
    try_group(Construct::WIRING, 16..32, 75);
}

#[test]
fn functions_agree_with_the_implementations() {
    try_group(Construct::FUNCTIONS, 0..12, 75);
}

#[test]
fn cases_agree_with_the_implementations() {
    try_group(Construct::CASES, [44, 46, 53, 62, 68, 70, 74, 95], 75);
}

#[test]
fn reals_agree_with_the_implementations() {
    try_group(Construct::REALS, [28, 38, 52, 55, 62, 65, 67, 72], 75);
}

#[test]
fn vectors_agree_with_the_implementations() {
    try_group(Construct::VECTORS, [54, 55, 60, 74, 91, 99, 103, 107], 75);
}

#[test]
fn studies_agree_with_the_implementations() {
    try_group(Construct::STUDIES, [9, 26, 28, 30, 31, 34, 35, 36], 75);
}

#[test]
fn variants_agree_with_the_implementations() {
    try_group(Construct::VARIANTS, [41, 44, 51, 52, 53, 56, 65, 74], 75);
}

#[test]
fn defaults_agree_with_the_implementations() {
    try_group(Construct::DEFAULTS, 0..8, 75);
}

#[test]
fn a_mix_of_all_groups_agrees_with_the_implementations() {
    search(Construct::ALL, 4..10, try_v2);
}

/// The fixed seeds must have this percentage of the group's pairs of constructs.
fn try_group(group: &[Construct], fixed_seeds: impl IntoIterator<Item = u64>, percent: usize) {
    let all = search(group, fixed_seeds, try_v2);
    assert_variety(&all);
    let roots_with = |construct| all.iter().filter(|it| it.constructs.contains(construct)).count();
    let counts: Vec<_> = group.iter().map(|it| format!("{it:?} {}", roots_with(it))).collect();
    eprintln!("Of those roots, this many have each construct: {}", counts.join(", "));
    if chosen_seeds().is_none() {
        assert_coverage(group, all.iter().map(|it| &it.constructs), percent);
    }
}

#[test]
fn v1_agrees_with_the_implementations() {
    assert_variety(&search(&v1::CONSTRUCTS, 0..12, try_v1));
}

fn assert_variety(all: &[Evidence]) {
    let mut total = Tally::new();
    for (answer, count) in all.iter().flat_map(|it| &it.tally) {
        *total.entry(answer.clone()).or_default() += count;
    }
    let listed = all.iter().filter(|it| !it.constructs.is_empty()).count();
    eprintln!("{listed} roots were listed in full. Exactly right: {total:?}");
    if chosen_seeds().is_none() {
        assert!(listed * 10 >= all.len() * 8, "too few roots were listed in full");
        for answer in ["proved", "refuted", "open", "vacuous", "range"] {
            assert!(total.contains_key(answer), "nothing was {answer}");
        }
    }
}

fn try_v1(model: &Model, _: u64) -> Result<Evidence, Fault> {
    let mut evidence = Evidence::default();
    let text = v1::text(model);
    // The constraints of v1 have no `xor`.
    if !text.contains(" xor ")
        && let Some(mut case) = Case::new(model, None)
    {
        case.check.files = vec![("model.xmi".into(), text)];
        case.compare(&case.check.run()?, &mut evidence.tally)?;
        evidence.note_constructs(model, &case);
    }
    Ok(evidence)
}

fn try_v2(model: &Model, seed: u64) -> Result<Evidence, Fault> {
    let mut evidence = Evidence::default();
    let tally = &mut evidence.tally;
    let whole = check_of(model);
    let answers = whole.run()?;
    if answers.has_doubtful_default {
        return Ok(evidence);
    }
    let Some(case) = Case::new(model, None) else { return Ok(evidence) };
    case.compare_with_satisfies(tally)?;
    compare_whole(model, &whole, &answers, &case, tally)?;
    // Each of these takes more runs, so they take turns.
    match Assumption::ALL.get(seed as usize % (Assumption::ALL.len() + 1)) {
        // An implementation that may add parts may add flows, so what flows fill has no known sum.
        Some(Assumption::AsDesigned | Assumption::ClosedParts)
            if model.constructs().contains(&Construct::FlowIntoMany) => {}
        // The default of an input in a case or a calculation is then unsupported (CAS-15).
        Some(Assumption::AsDesigned)
            if [Construct::AnalysisResult, Construct::LinkToInput]
                .iter()
                .any(|it| model.constructs().contains(it)) => {}
        Some(&dropped) => {
            if let Some(case) = Case::new(model, Some(dropped)) {
                case.compare_with_satisfies(tally)?;
                case.replay(tally)?;
            }
        }
        None => case.compare_exported(tally)?,
    }
    evidence.note_constructs(model, &case);
    Ok(evidence)
}

fn check_of(model: &Model) -> Check {
    use Construct::*;
    // `abd` finds true bounds for the values of these, but not always the tightest.
    let mut loose = BTreeSet::from([ComputedIndex, DottedCall, Reduce, Selection]);
    loose.extend([IrrationalRoot, WholePower, Product, Logarithm, Trigonometry, Angle]);
    loose.extend([GuardedFunction, ScaledVector, InnerProduct, Norm, Component, VectorOfAnyLength]);
    loose.extend([StudyOfParts, StudyWithOptionalPart, StudyOfCollection, StudyOfVariants]);
    let may_be_loose = model.classes.iter().any(|it| !it.constructs.is_disjoint(&loose));
    Check { may_be_loose, ..Check::of(v2::text(model)) }
}

impl Evidence {
    fn note_constructs(&mut self, model: &Model, case: &Case) {
        if case.listing.is_complete {
            self.constructs = model.constructs();
        }
    }
}

/// What the reference does not cover shows nothing.
fn covered<T>(outcome: Result<T, Failure>) -> Option<T> {
    outcome.inspect_err(|failure| eprintln!("passed over: {failure:?}")).ok()
}

impl Case {
    fn new(model: &Model, without: Option<Assumption>) -> Option<Self> {
        let text = v2::text(model);
        let mut reference = Reference::read(&text, without)?;
        let name = class_name(model.root);
        let max_steps = if without.is_some() { MAX_STEPS_WITHOUT } else { MAX_STEPS };
        let listing = covered(reference.list(&name, max_steps))?;
        let mut claims: Vec<_> = model.claims.iter().map(|it| it.written()).collect();
        for (index, measure) in model.measures.iter().enumerate() {
            let values = covered(reference.evaluate(&listing, measure))?;
            claims.extend(claims_at_ends(measure, &values, index));
        }
        let mut verdicts = Vec::new();
        for claim in &claims {
            let values = covered(reference.evaluate(&listing, claim))?;
            let truths: Vec<_> = values.iter().map(|it| *it == Value::Boolean(true)).collect();
            verdicts.push(verdict(&truths));
        }
        let root = Some(format!("P::{name}"));
        let without = without.map(Assumption::name);
        Some(Self {
            name,
            check: Check { root, claims, without, ..check_of(model) },
            listing,
            verdicts,
        })
    }

    fn compare(&self, answers: &Answers, tally: &mut Tally) -> Result<(), Fault> {
        let mut score = Score { check: &self.check, tally };
        score.design(&self.name, &answers.designs[&self.name], &self.listing)?;
        for (index, claim) in self.check.claims.iter().enumerate() {
            let found = &answers.asked[index];
            score.verdict(claim, found, self.verdicts[index], self.listing.is_complete)?;
        }
        Ok(())
    }

    fn compare_with_satisfies(&self, tally: &mut Tally) -> Result<(), Fault> {
        let answers = self.check.run()?;
        self.compare(&answers, tally)?;
        // `abd` does not ask a `satisfy` of a part that two siblings share.
        if self.check.lets_siblings_share() {
            return Ok(());
        }
        Score { check: &self.check, tally }.reports(&failures(&self.listing), &answers.claims)
    }

    /// A list that is cut short leaves room for `open`. So the reference must then accept each
    /// counterexample as a further implementation.
    fn replay(&self, tally: &mut Tally) -> Result<(), Fault> {
        // Where siblings may share a part, `abd` gives counterexamples that break `closed-parts`.
        if self.listing.is_complete || self.check.lets_siblings_share() {
            return Ok(());
        }
        let project = self.check.project();
        let run = replay::Run {
            paths: self.check.files.iter().map(|(name, _)| project.path(name)).collect(),
            root: self.check.root.clone(),
            claims: self.check.claims.clone(),
            without: self.check.without.into_iter().map(String::from).collect(),
        };
        let mut found = replay::Tally::default();
        // A thread of the pool would take on other seeds while it waits, one on top of another.
        let outcome =
            std::thread::scope(|scope| scope.spawn(|| replay::replay(&run, &mut found)).join());
        outcome.unwrap().map_err(|error| self.check.fault("no replay", error))?;
        *tally.entry("counterexample".into()).or_default() += found.counterexamples;
        match found.disagreements.pop() {
            Some(summary) => Err(self.check.fault("false example", summary)),
            None => Ok(()),
        }
    }

    fn compare_exported(&self, tally: &mut Tally) -> Result<(), Fault> {
        let project = self.check.project();
        let export = ["export", "--to", "abd", "-o", "theory.abd"];
        let run = project.abd(&[&export, &self.check.arguments()[..]].concat());
        if run.code != 0 {
            return Err(self.check.fault("no export", run.stderr));
        }
        let answers = self.check.run_in(&project, &["theory.abd"]);
        let compared = answers.and_then(|answers| self.compare(&answers, tally));
        compared.map_err(|fault| Fault { kind: format!("exported, {}", fault.kind), ..fault })
    }
}

/// Claims at the ends of what the implementations have, where a mistake would show.
fn claims_at_ends(measure: &str, values: &[Value], turn: usize) -> Vec<String> {
    let numbers: BTreeSet<_> = values.iter().filter_map(rounded).collect();
    let (Some(least), Some(most)) = (numbers.first(), numbers.last()) else { return Vec::new() };
    if values.iter().any(|it| matches!(it, Value::Inexact(_))) {
        // No literal is at an irrational end, so a claim is made on each side of one.
        let end = [least, most][turn % 2];
        let margin = number("1e-6");
        return vec![
            format!("{measure} >= {}", end - &margin),
            format!("{measure} > {}", end + &margin),
        ];
    }
    let (lower, upper) = [(">=", "<"), (">", "<="), ("<", "!=")][turn % 3];
    vec![format!("{measure} {lower} {least}"), format!("{measure} {upper} {most}")]
}

/// Compares the answers of a run with no root: every design, and the model's own claims.
fn compare_whole(
    model: &Model,
    check: &Check,
    answers: &Answers,
    case: &Case,
    tally: &mut Tally,
) -> Result<(), Fault> {
    let text = &check.files[0].1;
    let Some(reference) = Reference::read(text, None) else { return Ok(()) };
    let mut others = BTreeMap::new();
    for (id, class) in model.classes.iter().enumerate() {
        if id != model.root && !matches!(class.form, Form::Body | Form::Variant | Form::Removed) {
            let name = class_name(id);
            let Some(listing) = covered(reference.list(&name, MAX_STEPS)) else { return Ok(()) };
            others.insert(name, listing);
        }
    }
    let mut listings: BTreeMap<_, _> =
        others.iter().map(|(name, it)| (name.as_str(), it)).collect();
    listings.insert(&case.name, &case.listing);

    let mut score = Score { check, tally };
    // Nothing says that a port or an item has no parts.
    let carriers = [Kind::Port, Kind::Item].map(|kind| model.of_form(Form::Definition(kind)));
    let carriers: Vec<_> = carriers.concat().into_iter().map(class_name).collect();
    for (name, design) in answers.designs.iter().filter(|(name, _)| !carriers.contains(name)) {
        if let Some(listing) = listings.get(name.as_str()) {
            score.design(name, design, listing)?;
        }
    }
    let failed = listings.values().flat_map(|it| failures(it)).collect();
    score.reports(&failed, &answers.claims)?;
    let is_all_listed = listings.values().all(|it| it.is_complete);
    for claim in answers.claims.iter().filter(|it| !it.is_assertion()) {
        if let Some(listing) = claim.owner().and_then(|it| listings.get(it)) {
            score.satisfy(claim, listing)?;
        }
        let is_baseless = claim.fails() && !failed.contains(claim.label.as_str());
        if is_all_listed && (is_baseless || claim.verdict == "unknown") {
            let summary = format!("{} of {} is {}", claim.label, claim.subject, claim.verdict);
            return Err(check.fault(&format!("needless {}", claim.verdict), summary));
        }
    }
    let last = text.lines().rfind(|line| crate::answers::is_assertion(line)).unwrap_or_default();
    for claim in answers.claims.iter().filter(|it| last.ends_with(&format!("// {}", it.label))) {
        if let Some(listing) = listings.get(claim.subject.as_str())
            && let Some(listed) = assertion_verdict(claim, &text.replace(last, ""), listing)
        {
            score.verdict(&claim.label, &claim.verdict, listed, true)?;
        }
    }
    Ok(())
}

/// The verdict of the last assertion comes from the model without it, so it shows in how many
/// implementations the assertion rules out.
fn assertion_verdict(claim: &Claim, text_without: &str, with: &Listing) -> Option<&'static str> {
    let without = covered(Reference::read(text_without, None)?.list(&claim.subject, MAX_STEPS))?;
    let listed = match (without.implementations.len(), with.implementations.len()) {
        (0, _) => "vacuous",
        (_, 0) => "refuted",
        (before, after) if before == after => "proved",
        _ => "given",
    };
    (with.is_complete && without.is_complete).then_some(listed)
}
