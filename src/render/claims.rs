//! The claims of the text report: each failure in full, and then a table.

use std::collections::HashMap;

use abd_analysis::base::{Length, counted, listed};
use abd_analysis::check::Claim;
use abd_analysis::check::names::title;
use abd_analysis::verdict::{Status, Verdict};

use super::alike::{Alike, claim_key, gathered};
use super::claim_table::{Row, write_table};
use super::figures::{self, check_name, claim_cells, several_checks};
use super::names::Names;
use super::page::{BOLD, FAINT, Page};
use super::wording::{assuming, claim_remarks, own_id, own_text, reason_remarks, tally_claims};

/// How many of each a short report shows.
const FAILURES_SHOWN: usize = 10;
const ROWS_SHOWN: usize = 20;
const CHECKS_SHOWN: usize = 12;
const SUBJECTS_SHOWN: usize = 3;

/// So many failures with each verdict are shown in full, however many worse ones there are.
const FAILURES_OF_EACH: usize = 3;

pub fn write_claims(page: &mut Page, names: Names<'_>) {
    let mut sorted: Vec<&Claim> = names.report.claims.iter().collect();
    sorted.sort_by_key(|claim| (claim.verdict.rank(), !claim.location.is_argument()));
    let groups = gathered(sorted, claim_key);
    let mut failures: HashMap<Verdict, usize> = HashMap::new();
    let mut tabled = 0;
    let mut rows = Vec::new();
    let mut omitted = Vec::new();
    for group in &groups {
        let claim = group.first;
        // What was asked for on the command line is never cut.
        let is_kept = names.length == Length::Full || claim.location.is_argument();
        let has_room = failures.values().sum::<usize>() < FAILURES_SHOWN
            || failures.get(&claim.verdict).is_none_or(|&shown| shown < FAILURES_OF_EACH);
        let is_in_full = claim.verdict.status() != Status::Passed && (is_kept || has_room);
        if is_in_full {
            *failures.entry(claim.verdict).or_default() += 1;
            write_failure(page, names, group);
            // Its row would only repeat it.
            if !has_figures(claim) || groups.len() == 1 && several_checks(claim).is_empty() {
                continue;
            }
        }
        if is_kept || is_in_full || tabled < ROWS_SHOWN {
            tabled += 1;
            rows.extend(rows_of(names, group, is_in_full));
        } else {
            omitted.extend(group.all().map(|claim| claim.verdict));
        }
    }
    write_table(page, &rows);
    if !omitted.is_empty() {
        page.left_out(tally_claims("more claim", &omitted));
    }
}

fn other_subjects(names: Names<'_>, group: &Alike<&Claim>) -> Option<String> {
    let (shown, rest) = names.length.cut(&group.others, SUBJECTS_SHOWN);
    let mut subjects: Vec<String> =
        shown.iter().map(|claim| names.tail(&claim.subject).to_owned()).collect();
    subjects.extend((!rest.is_empty()).then(|| counted(rest.len(), "more subject")));
    (!subjects.is_empty()).then(|| format!("the same for {}", listed(subjects, usize::MAX)))
}

fn write_failure(page: &mut Page, names: Names<'_>, group: &Alike<&Claim>) {
    let claim = group.first;
    // A claim with no name of its own is called by its text.
    let name = if claim.name == claim.text { &claim.name } else { names.tail(&claim.name) };
    page.gap().verdict(claim.verdict).styled(BOLD, name);
    if let Some(id) = own_id(claim) {
        page.put(format_args!(" <{id}>"));
    }
    if !claim.subject.is_empty() {
        page.put(" for ").put(names.tail(&claim.subject));
    }
    if !claim.location.is_argument() {
        page.put("  ").styled(FAINT, names.place(&claim.location));
    }
    page.end();
    page.remarks(claim_remarks(claim).into_iter().chain(other_subjects(names, group)));
}

fn has_figures(claim: &Claim) -> bool {
    let checks = claim.breakdown.iter().flat_map(|it| &it.checks);
    let mut comparisons = checks.filter_map(|it| it.comparison.as_ref());
    claim.margin.is_some() || comparisons.any(|it| !it.value.range.is_unbounded())
}

/// The row of a claim, and one for each of its checks. `is_above` if the claim is shown in full too.
fn rows_of(names: Names<'_>, group: &Alike<&Claim>, is_above: bool) -> Vec<Row> {
    let claim = group.first;
    let checks = several_checks(claim);
    let [value, limit, margin] = claim_cells(claim);
    let is_full = names.length == Length::Full;
    let mut remarks = Vec::new();
    let mut notes = Vec::new();
    if !is_above {
        let is_told = has_figures(claim) && !limit.is_empty() || !checks.is_empty();
        remarks.extend(own_text(claim).filter(|_| !is_told || is_full));
        remarks.extend(other_subjects(names, group));
        if is_full && !claim.location.is_argument() {
            remarks.push(format!("at {}", claim.location));
        }
        notes.extend(reason_remarks(claim).into_iter().take(1));
        notes.extend(assuming(&claim.assumptions));
    }
    let (name, subject) = names.briefest(claim);
    let id = own_id(claim).unwrap_or_default().to_owned();
    let cells = [id, title(name, subject), value, limit, margin];
    let mut rows = vec![Row { verdict: claim.verdict, cells, remarks, notes }];
    let (shown, rest) = names.length.cut(checks, CHECKS_SHOWN);
    for (at, check) in shown.iter().enumerate() {
        let [value, limit, margin] = figures::cells(check.comparison.as_ref(), None);
        let id = check.member.as_ref().and_then(|it| it.id.clone()).unwrap_or_default();
        let cells = [id, format!("  {}", check_name(checks, at)), value, limit, margin];
        rows.push(Row { verdict: check.verdict, cells, remarks: Vec::new(), notes: Vec::new() });
    }
    let more = rest.len() + claim.breakdown.as_ref().map_or(0, |it| it.omitted);
    if let Some(last) = rows.last_mut().filter(|_| more > 0) {
        last.remarks.push(format!("  and {}", counted(more, "more check")));
    }
    rows
}
