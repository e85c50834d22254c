//! What stands in the way of a verdict: where it is, and a way round it.

use std::cell::OnceCell;

use abd_frontend::base::source::{Severity, Span};
use abd_frontend::inspect::Elements;
use serde::Serialize;

use crate::base::Location;
use crate::pipeline::Workspace;

/// Words of a reason, and what to do about a reason that has them. The first that fits is taken.
const WAYS_ROUND: &[(&[&str], &str)] = &[
    (&["an error ("], "mend the error, or name a missing file with --library"),
    (&["a limit on size", "past the kernel's limits"], "check one design at a time, with --root"),
    (&["budget of steps"], "give each input a value or tight bounds, or split the claim"),
    (&["the states are too many"], "try smaller bounds, to see whether a longer run breaks it"),
    (&["a condition in a state machine"], "write the guard with the attributes of its own part"),
    (&["has no start"], "say which state comes first, with `entry; then ...;`"),
    (&["only some of the regions"], "put the transitions that must fire together in one region"),
    (
        &["while a state in it could"],
        "give the outer transition a guard that excludes the inner one",
    ),
    (&["messages that wait"], "have the sender wait for an answer"),
    (&["too close to call"], "move the limit away from the value, or compare the exact terms"),
    (&["which is a bug", "the kernel refused"], "report this model to the authors of abd"),
    (&["written proof"], "mend the step that the `proof` error points to"),
    (
        &["the prover "],
        "split the claim, or prove it in a theory; --stats shows where the search stopped",
    ),
    (
        &["changes over time", "time slice"],
        "assert the range that the value keeps to, in the part that has it",
    ),
    (
        &["in a state or an action", "in a case", "of a case", "a `verify`", "of a verification"],
        "state it of a part, with `assert constraint`, `satisfy` or --claim",
    ),
    (
        &["a reference stands for"],
        "check the part that is referred to, or make the reference a `part`",
    ),
    (
        &["not a part, an item or a port"],
        "speak of a part, or of one of its attributes, in its place",
    ),
    (
        &["bound to a computed value"],
        "bind the part to a named usage, or give each of its attributes a value",
    ),
    (&["prose"], "give it a constraint, in the model or with --attach"),
    (
        &["which nothing binds", "which nothing gives"],
        "give it a value, or pass one as an argument",
    ),
    (&["which has no definition"], "define the unit in terms of a library unit"),
    (&["swapped"], "write the requirement first, and the part after `by`"),
    (&["whose value uses itself"], "state the equation with `assert constraint` instead"),
    (&["division by zero"], "guard the division with `if`"),
    (&["the type `", "were not read"], "add the file that declares the type"),
    (&["nothing is named"], "mend the name, or add the property or the parameter that it means"),
    (&["not two properties of its block"], "bind properties that the block itself has or holds"),
    (&["a covering generalisation"], "put each subtype in the set, or make the set incomplete"),
    (&["in another language"], "write it as plain arithmetic, or attach a claim with --attach"),
    (
        &["not fixed and not in the subject"],
        "give it a value, or claim this of a design that holds it",
    ),
    (
        &["what the action", "an action may compute"],
        "state the result with a `calc`, or assert the range that it is in",
    ),
    (
        &["does to its ends"],
        "simplify the connection's definition, or bind the values in the connection's owner",
    ),
    (&["binding", "bound to"], "equate the attributes that matter with `assert constraint`"),
    (&["a flow", "a connection"], "name one feature at each end, and give each end one member"),
];

const OTHERWISE: &str =
    "write it with other constructs, or leave it out and assert what the claim needs of it";

#[derive(Clone, Debug, Serialize)]
pub struct Obstacle {
    /// The qualified name of the element that the construct is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
    /// The message of the error, if the obstacle is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub help: &'static str,
    #[serde(flatten)]
    pub location: Option<Location>,
}

/// Finds what is at a place. The index of elements is built only if it is needed.
pub struct Locator<'a> {
    workspace: &'a Workspace,
    elements: OnceCell<Elements<'a>>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, elements: OnceCell::new() }
    }

    pub fn elements(&self) -> &Elements<'a> {
        let Workspace { blocks, sources, .. } = self.workspace;
        self.elements.get_or_init(|| Elements::new(blocks, sources))
    }

    /// Whether the text at a place is markup, which tells a reader nothing.
    pub fn is_xml(&self, span: Span) -> bool {
        self.workspace.sources.file(span.file).text.trim_start().starts_with('<')
    }

    /// The declaration at a place, and never its markup.
    pub fn quote(&self, span: Span) -> String {
        if !self.is_xml(span) {
            return self.workspace.sources.text(span).to_owned();
        }
        self.elements().declaration_at(span).unwrap_or_else(|| "a declaration".to_owned())
    }

    pub fn obstacle(&self, reason: &str) -> Obstacle {
        let words = reason.strip_prefix("it rests on something unsupported: ").unwrap_or(reason);
        // The words of a construct end with its place in brackets, and more may follow.
        let mut ends = words.rmatch_indices(')').map(|(at, _)| &words[..=at]);
        let found = ends.find_map(|it| self.workspace.remarks.obstacles.get(it));
        let fits = |(signs, _): &&(&[&str], &str)| signs.iter().any(|it| words.contains(it));
        Obstacle {
            element: found.and_then(|it| self.elements().name_at(it.span)),
            error: found.filter(|it| it.is_error).and_then(|it| self.error_near(it.span)),
            help: WAYS_ROUND.iter().find(fits).map_or(OTHERWISE, |way| way.1),
            location: found.map(|it| Location::new(&self.workspace.sources, it.span)),
        }
    }

    /// The diagnostics are in order, with the errors first.
    fn error_near(&self, span: Span) -> Option<String> {
        let Workspace { diagnostics, sources, .. } = self.workspace;
        let errors =
            &diagnostics[..diagnostics.partition_point(|it| it.severity == Severity::Error)];
        let next = errors.partition_point(|it| it.span < Span { end: 0, ..span });
        let near = errors[next..].first().into_iter().chain(errors[..next].last());
        let mut near = near.filter(|it| it.span.file == span.file);
        let is_here = |at: Span| {
            at.start < span.end && span.start < at.end
                || sources.position(at).0 == sources.position(span).0
        };
        near.find(|it| is_here(it.span)).map(|it| it.message.clone())
    }
}
