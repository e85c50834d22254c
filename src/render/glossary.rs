//! The terms of art in the reports, for `abd glossary` and the review page.

use abd_frontend::model::Assumption;

use super::page::{BOLD, Page};

/// A term and what it means.
pub type Entry = [&'static str; 2];

const VERDICTS: [Entry; 7] = [
    ["proved", "every implementation meets the claim"],
    ["refuted", "no implementation meets the claim"],
    ["open", "some implementation fails the claim, and it is not proved that all do"],
    ["vacuous", "the subject cannot be built, or the claim's assumptions never hold"],
    ["unknown", "neither a proof nor a counterexample was found"],
    ["given", "the model asserts it, and it is taken on trust"],
    ["informal", "the claim is prose, in whole or in part, which a person must judge"],
];

const TERMS: [Entry; 10] = [
    ["implementation", "one way to build a design, with every part, count and value chosen"],
    ["can be built", "the design has at least one implementation"],
    ["claim", "a satisfy, an assertion, a theorem or a --claim"],
    ["margin", "how far inside its limit a value stays at worst; a negative margin is a miss"],
    ["clash", "declarations that together leave a design with no implementation"],
    ["conflict", "requirements that no implementation can meet together"],
    ["assigned", "the model says of some design that it is to meet the requirement"],
    ["sufficient", "a requirement follows from the requirements under it"],
    ["faithful", "the requirements under one ask no more than it does"],
    ["redundant", "a requirement follows from another, or from the model alone"],
];

const STRUCTURES: [Entry; 4] = [
    ["parts decomposition", "no kind of part contains itself, and no part is of two kinds"],
    ["design", "a parts decomposition in which each kind of part is used by one kind of whole"],
    ["detailed design", "a design with exact counts, no variants and no specialisation"],
    ["template", "all its implementations have parts trees of one shape"],
];

/// Each group of terms, under its heading.
pub fn groups() -> [(&'static str, Vec<Entry>); 4] {
    let assumptions = Assumption::ALL.map(|it| [it.name(), it.description()]);
    [
        ("Verdicts", VERDICTS.into()),
        ("Terms", TERMS.into()),
        ("Kinds of structure", STRUCTURES.into()),
        ("Assumptions", assumptions.into()),
    ]
}

pub fn text(mut page: Page) -> String {
    for (heading, entries) in groups() {
        page.gap().styled(BOLD, heading).end();
        for [term, meaning] in entries {
            page.put(format_args!("  {term:19}  {meaning}")).end();
        }
    }
    page.finish()
}
