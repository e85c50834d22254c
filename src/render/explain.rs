//! The evidence for a verdict, for a person.

use abd_analysis::explain::{About, Explanation, Item};

use super::page::{BOLD, FAINT, Page};
use super::wording::{buildability, claim_remarks};

/// Past this depth rows are indented no further, so that a deep tree is not quadratic in size.
const MAX_INDENT: usize = 40;

pub fn write_explanation(page: &mut Page, explanation: &Explanation<'_>) {
    let verdict = explanation.verdict;
    let (title, remarks) = match &explanation.about {
        About::Claim(claim) => (claim.title(), claim_remarks(claim)),
        About::Design { name, reason } => {
            (format!("{name} {}", buildability(verdict)), Vec::from_iter(reason.clone()))
        }
    };
    page.gap().verdict(verdict).styled(BOLD, title).end();
    page.remarks(remarks);
    write_evidence(page, &explanation.evidence);
}

pub fn write_evidence(page: &mut Page, evidence: &[Item]) {
    for item in evidence {
        write_item(page, item);
    }
}

fn write_item(page: &mut Page, item: &Item) {
    match item {
        Item::Heading(title) => {
            page.gap().styled(BOLD, title).end();
        }
        Item::Statement { label, text, note } => {
            page.styled(BOLD, format_args!("{label:>5}")).put("  ").put(text);
            if !note.is_empty() {
                page.put("   ").styled(FAINT, format_args!("({note})"));
            }
            page.end();
        }
        Item::Individual { depth, label, types, facts, is_repeat } => {
            page.put("  ".repeat(1 + MAX_INDENT.min(*depth))).put(label).put(" : ").put(types);
            if *is_repeat {
                page.styled(FAINT, "   (as above)");
            } else if !facts.is_empty() {
                page.put("   ").put(facts.join(", "));
            }
            page.end();
        }
        Item::Value(text) => {
            page.put("  ").put(text).end();
        }
        Item::Edge { whole, part } => {
            page.put(format_args!("  {whole} → {part}")).end();
        }
        Item::Test { verdict, property } => {
            page.put("  ").in_colour_of(*verdict, format_args!("{verdict:9}")).put(property).end();
        }
        Item::Omitted { count, noun } => page.count_omitted(2, *count, noun),
        Item::OmittedEdges(count) => page.count_omitted(0, *count, "step"),
        Item::OmittedLemmas(first) => {
            page.put("  ").left_out(format_args!("the lemmas from L{first} on"))
        }
    }
}
