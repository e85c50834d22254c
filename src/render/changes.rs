//! How a run differs from its baseline.

use abd_analysis::base::{Length, counted};
use abd_analysis::check::Change;

use super::page::{BOLD, FAINT, Page, RED};
use super::wording::regression_remarks;

const CHANGES_SHOWN: usize = 30;

pub fn write_changes(page: &mut Page, changes: &[Change], length: Length) {
    let (shown, rest) = length.cut(changes, CHANGES_SHOWN);
    page.gap();
    for change in shown {
        let (style, word) =
            if change.is_regression { (RED, "regressed") } else { (BOLD, "changed") };
        page.styled(style, format_args!("{word:11}")).styled(BOLD, change.title());
        page.put(" ").put(&change.what);
        if let Some(location) = change.location.as_ref().filter(|place| !place.is_argument()) {
            page.put("  ").styled(FAINT, location);
        }
        page.end();
        for remark in regression_remarks(change) {
            page.put(format_args!("{:11}{remark}", "")).end();
        }
    }
    page.count_rest(0, rest, "change");
    let regressions = changes.iter().filter(|change| change.is_regression).count();
    let summary = match changes.len() {
        0 => "No change from the baseline.".to_owned(),
        all => format!(
            "{} from the baseline, with {}. --write-baseline accepts {}.",
            counted(all, "change"),
            counted(regressions, "regression"),
            if all == 1 { "it" } else { "them" },
        ),
    };
    page.gap().styled(BOLD, summary).end();
}
