//! What a certificate shows, for a person.

use abd_analysis::base::{Length, counted, one_line};
use abd_analysis::check::names::title;
use abd_analysis::verdict::Verdict;
use abd_analysis::verify::{Certified, Claim, Confirmation, Design, LeftOut, Units, Verification};

use super::conform::{UNITS_SHOWN, notable_units};
use super::diagnostic::write_diagnostics;
use super::figures::describe_margin;
use super::page::{BOLD, FAINT, Page, RED};
use super::wording::{
    assuming, buildability, describe_structures, tally_claims, tally_designs, tally_units,
};

const DIFFERENCES_SHOWN: usize = 10;
const LINES_SHOWN: usize = 20;
const CLAIMS_SHOWN: usize = 20;
const TEXT_WIDTH: usize = 160;

const BY_VERDICTS: &str =
    "Confirmed by its verdicts: these are the recorded files, and a new check agrees";

pub fn text(verification: &Verification, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &verification.diagnostics, length);
    if let Some(rejection) = &verification.rejection {
        page.gap().styled(RED, "Rejected").put(": ").put(rejection).end();
    }
    let (shown, rest) = length.cut(&verification.differences, DIFFERENCES_SHOWN);
    for difference in shown {
        page.put("  ").put(difference).end();
    }
    page.count_rest(2, rest, "difference");
    if let Some(shown) = &verification.shown {
        write_answers(shown, &mut page, length);
    }
    if let Some(units) = &verification.fleet {
        write_units(units, page.gap(), length);
    }
    write_left_out(&mut page, &verification.left_out, length);
    page.gap().list(
        length.cut(&verification.unconfirmed, DIFFERENCES_SHOWN),
        "statement",
        |it, page| {
            page.put("Not confirmed: ").put(it).end();
        },
    );
    if let Some(shown) = &verification.shown {
        write_summary(shown, &mut page);
    }
    if let Some(units) = &verification.fleet {
        write_fleet_summary(units, &mut page);
    }
    if verification.accepted {
        write_confirmation(verification, &mut page);
    }
    page.finish()
}

fn write_confirmation(verification: &Verification, page: &mut Page) {
    let confirmed = match (verification.confirmed_by, &verification.fleet) {
        (Some(Confirmation::Verdicts), _) => BY_VERDICTS,
        (_, Some(units)) => return write_fleet_confirmation(units, page, verification.compared),
        (Some(Confirmation::Statement), None) => "Its axioms and claims are this model's",
        (None, None) => {
            let remark = "Add the model's paths to confirm that these are its axioms and claims.";
            page.styled(FAINT, remark).end();
            return;
        }
    };
    if verification.options == "{}" {
        page.styled(BOLD, format_args!("{confirmed}.")).end();
    } else {
        page.styled(BOLD, confirmed).put(", with the options ").put(&verification.options).end();
    }
    if verification.confirmed_by == Some(Confirmation::Verdicts) {
        let remark = "It does not state this release's translation of them, so what is shown \
                comes from the new check.";
        page.styled(FAINT, remark).end();
    }
}

fn write_answers(shown: &Certified, page: &mut Page, length: Length) {
    // A definition that can be built and was asked nothing else is only counted.
    let is_notable = |one: &&Design| one.consistent != Verdict::Proved || one.structure.is_some();
    let mut designs: Vec<&Design> = shown.designs.iter().filter(is_notable).collect();
    designs.sort_by_key(|design| design.consistent.rank());
    page.gap().list(length.cut(&designs, LINES_SHOWN), "design", |it, page| write_design(it, page));
    let mut claims: Vec<&Claim> = shown.claims.iter().collect();
    claims.sort_by_key(|claim| claim.verdict.rank());
    page.gap().list(length.cut(&claims, LINES_SHOWN), "claim", |it, page| write_claim(it, page));
}

fn write_summary(shown: &Certified, page: &mut Page) {
    let [axioms, steps] =
        [(shown.axioms, "axiom"), (shown.steps, "step")].map(|(n, noun)| counted(n, noun));
    page.gap().in_colour_of(Verdict::Proved, "Accepted");
    page.put(format_args!(": {steps} from {axioms}. Consistency: {}.", shown.consistent));
    let designs: Vec<Verdict> = shown.designs.iter().map(|design| design.consistent).collect();
    let claims: Vec<Verdict> = shown.claims.iter().map(|claim| claim.verdict).collect();
    if !designs.is_empty() {
        page.put(format_args!(" {}.", tally_designs("type", &designs)));
    }
    if !claims.is_empty() {
        page.put(format_args!(" {}.", tally_claims("claim", &claims)));
    }
    page.end();
}

fn write_design(design: &Design, page: &mut Page) {
    page.styled(BOLD, &design.name).put(" ");
    page.in_colour_of(design.consistent, buildability(design.consistent)).end();
    for value in &design.values {
        page.put(format_args!("  {:9}  {}", value.name, value.describe())).end();
    }
    if let Some(structure) = design.structure.filter(|_| design.consistent != Verdict::Refuted) {
        page.put("  structure  ").put(describe_structures(&structure)).end();
    }
}

fn write_claim(claim: &Claim, page: &mut Page) {
    page.verdict(claim.verdict);
    page.put(title(&claim.name, &claim.subject));
    if let Some(assumed) = assuming(&claim.assumptions) {
        page.put("  ").styled(FAINT, assumed);
    }
    page.end();
    page.remarks((claim.text != claim.name).then(|| one_line(&claim.text, TEXT_WIDTH)));
    page.remarks(claim.margin.as_ref().and_then(|it| describe_margin(it, claim.verdict)));
}

fn write_units(units: &Units, page: &mut Page, length: Length) {
    let listed = notable_units(&units.instances, length, |unit| unit.conforms);
    page.list(length.cut(&listed, UNITS_SHOWN), "unit", |unit, page| {
        page.verdict(unit.conforms).put(&unit.name).end();
    });
}

fn write_fleet_summary(units: &Units, page: &mut Page) {
    let verdicts: Vec<Verdict> = units.instances.iter().map(|unit| unit.conforms).collect();
    page.gap().in_colour_of(Verdict::Proved, "Accepted").put(": ");
    page.put(tally_units(&units.root, &verdicts)).end();
}

fn write_fleet_confirmation(units: &Units, page: &mut Page, rules_compared: bool) {
    match (rules_compared, units.units_compared) {
        (true, true) => page.styled(BOLD, "Its rules and its units are those of these files."),
        (true, false) => {
            page.styled(BOLD, "Its rules are this model's.");
            page.styled(FAINT, " Add --instances FILE to confirm its units too.")
        }
        _ => page.styled(FAINT, "Add the model's paths and --instances to confirm its sources."),
    }
    .end();
}

fn write_left_out(page: &mut Page, left_out: &[LeftOut], length: Length) {
    if left_out.is_empty() {
        return;
    }
    page.gap().styled(BOLD, "The certificate leaves out these claims of the model:").end();
    page.list(length.cut(left_out, CLAIMS_SHOWN), "claim", |claim, page| {
        page.verdict(claim.verdict).put(title(&claim.name, &claim.subject));
        if claim.why != "informal" {
            page.put(format_args!(" ({})", claim.why));
        }
        if !claim.location.is_argument() {
            page.put("  ").styled(FAINT, &claim.location);
        }
        page.end();
    });
}
