//! The one requirement model, which SysML v2, SysML v1, STEP, ReqIF and `.abd` all feed.
//!
//! Each version of a requirement is a record of its own. What a record says is a pair of terms in
//! the run's theory, so that nothing after this point knows which format it came from.

mod blocks;
mod documents;
mod hierarchy;
mod join;
mod naming;
mod tags;
#[cfg(test)]
mod tests;
mod time;
mod verifications;

pub use documents::{Documents, Object};
pub(crate) use documents::{ObjectKind, Relation};
pub use hierarchy::{Fault, FaultKind, Hierarchy};
pub use join::Join;
pub(crate) use naming::UniqueNames;
pub use naming::is_tail;
pub(crate) use time::Clock;
pub use time::Time;
pub use verifications::Verification;

use abd_kernel::{Op, Query, Term, Terms, TheoryBuilder};

use crate::base::source::Span;
use crate::model::blocks::ElementId;
use crate::model::problem::Margin;

/// An index into `Register::requirements`.
pub type RequirementId = usize;

/// Every requirement of a run, and how they are related.
#[derive(Clone, Debug, Default)]
pub struct Register {
    pub requirements: Vec<Requirement>,
    pub links: Vec<Link>,
    /// The links whose targets are known only by name, until `resolve`.
    pub(crate) named_links: Vec<(RequirementId, LinkKind, String, Span)>,
}

/// One version of a requirement.
#[derive(Clone, Debug, Default)]
pub struct Requirement {
    /// Qualified with `::`. After `Register::resolve` no two share one.
    pub name: String,
    pub span: Span,
    /// The element of the block model that it is, if any.
    pub element: Option<ElementId>,
    pub id: Option<String>,
    /// What STEP calls its name, which all its versions share.
    pub title: Option<String>,
    pub text: Option<String>,
    /// What it says formally, in its source's notation.
    pub expression: Option<String>,
    pub statement: Option<Statement>,
    /// Why it has no statement, though it is not prose.
    pub obstacle: Option<String>,
    pub classes: Vec<Class>,
    pub identifiers: Vec<Identifier>,
    pub posted_by: Option<String>,
    pub origin: Option<Origin>,
    pub version: Option<String>,
    pub created: Option<Time>,
    pub views: Vec<View>,
    /// The documents or parts that it was taken from.
    pub sources: Vec<Reference>,
    /// What is to satisfy it.
    pub assignments: Vec<Reference>,
    /// Whatever else is recorded of it, by name.
    pub notes: Vec<(String, String)>,
}

/// That each instance of `subject` that meets the body `assumption` meets the body `goal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    pub subject: Term,
    pub assumption: Term,
    pub goal: Term,
    /// The requirement also asks for something that is only prose.
    pub has_prose: bool,
}

impl Statement {
    /// All that it says of one instance.
    pub fn body(&self, t: &Terms<'_>) -> Term {
        match t.op(self.assumption) {
            Op::True => self.goal,
            _ => t.implies(self.assumption, self.goal),
        }
    }

    /// Asks how far it is from failing, if its goal is one inequality.
    pub fn ask_margin(&self, theory: &mut TheoryBuilder, name: &str) -> Option<Margin> {
        let (Op::AtMost | Op::Less, &[low, high]) = theory.view(self.goal) else { return None };
        let limit = if theory.loose(low) == 0 { low } else { high };
        let values = vec![theory.difference(high, low), limit];
        let dimension = theory.dimension(low)?;
        let ranges = theory.ask(name, Query::Ranges { subject: self.subject, values }).ok()?;
        Some(Margin { ranges, dimension })
    }
}

/// A class of requirements, such as `physical`, or of identifiers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub name: String,
    /// The reference data library that defines it.
    pub library: Option<String>,
}

impl Class {
    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), library: None }
    }
}

/// An identifier that some organisation gave.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub value: String,
    /// It identifies this version, and not the requirement.
    pub is_of_version: bool,
    pub class: Option<Class>,
    pub owner: Option<String>,
}

/// Whether a requirement was posted from outside the design team.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    External,
    Internal,
}

/// A setting in which a version applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    pub id: Option<String>,
    pub domain: Option<Class>,
    pub stage: Option<Class>,
}

/// A source or an assignment.
#[derive(Clone, Debug, Default)]
pub struct Reference {
    /// The qualified name of what it refers to.
    pub name: String,
    pub id: Option<String>,
    pub description: Option<String>,
    pub role: Option<Class>,
    pub span: Span,
}

impl Reference {
    pub fn to(name: impl Into<String>, span: Span) -> Self {
        Self { name: name.into(), span, ..Self::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Link {
    pub from: RequirementId,
    pub kind: LinkKind,
    pub to: RequirementId,
    pub span: Span,
}

/// What `from` is to `to`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LinkKind {
    /// One of the requirements that it is broken down into.
    Decomposes,
    /// One of the requirements that it consists of.
    MemberOf,
    /// A later version of it.
    Supersedes,
    /// Traced from it in some other way, which this names.
    Traces(String),
}

impl Register {
    pub(crate) fn add(&mut self, requirement: Requirement) -> RequirementId {
        self.requirements.push(requirement);
        self.requirements.len() - 1
    }

    /// Adds the requirements of another register, with their links.
    pub(crate) fn append(&mut self, other: Self) {
        let first = self.requirements.len();
        self.requirements.extend(other.requirements);
        let moved = |link: Link| Link { from: link.from + first, to: link.to + first, ..link };
        self.links.extend(other.links.into_iter().map(moved));
        let named = other.named_links.into_iter();
        self.named_links.extend(named.map(|(from, kind, to, span)| (from + first, kind, to, span)));
    }

    pub(crate) fn link(&mut self, from: usize, kind: LinkKind, to: usize, span: Span) {
        self.links.push(Link { from, kind, to, span });
    }
}
