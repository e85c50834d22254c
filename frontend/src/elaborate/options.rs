//! What a run asks of the elaborator.

use crate::model::Assumption;
use crate::model::blocks::{BlockModel, Element, ElementId, Expr, Kind};
use crate::model::problem::Structure;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The designs to check. With none, the whole model is checked.
    pub roots: Vec<ElementId>,
    pub claims: Vec<CommandClaim>,
    /// The properties claimed of each root, or without roots of each top-level assembly.
    pub require: Vec<Structure>,
    pub without: Vec<Assumption>,
    pub rollups: Vec<Rollup>,
    pub attached: Vec<Attached>,
    /// The requirements to state in `Elaboration::requirements`.
    pub requirements: Vec<ElementId>,
    /// Whether to fill `Elaboration::tree`.
    pub parts_tree: bool,
}

impl Options {
    pub(crate) fn assumes(&self, assumption: Assumption) -> bool {
        !self.without.contains(&assumption)
    }
}

/// An expression to prove in the scope of a root.
#[derive(Clone, Debug)]
pub struct CommandClaim {
    pub root: ElementId,
    pub text: String,
    pub expr: Expr,
}

/// A formal reading of a requirement, which stands in for its prose.
#[derive(Clone, Debug)]
pub struct Attached {
    pub requirement: ElementId,
    /// What it is claimed of. With `None` it holds wherever the requirement is to be satisfied, and
    /// `expr` is in the scope of that subject or of the requirement.
    pub root: Option<ElementId>,
    pub text: String,
    pub expr: Expr,
}

/// A total over the parts tree that the model never wrote.
#[derive(Clone, Debug)]
pub struct Rollup {
    /// The name of the attributes to add up.
    pub name: String,
    /// `None` leaves the choice to the elaborator, which reports it.
    pub reading: Option<Reading>,
    /// The attributes that `declare` added.
    pub(super) totals: Vec<ElementId>,
}

/// What the value of a part that has parts of its own stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Itself alone, so its parts are added.
    Own,
    /// Itself with all its parts, so they are not added again.
    Total,
}

impl Rollup {
    /// Reads `NAME`, `NAME:own` or `NAME:total`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, reading) = match text.rsplit_once(':') {
            None => (text, None),
            Some((name, "own")) => (name, Some(Reading::Own)),
            Some((name, "total")) => (name, Some(Reading::Total)),
            Some(_) => ("", None),
        };
        match name.trim_matches('\'') {
            "" => Err("expected NAME, NAME:own or NAME:total".into()),
            name => Ok(Self { name: name.into(), reading, totals: Vec::new() }),
        }
    }

    /// What claims and reports call the total.
    pub fn total_name(&self) -> String {
        format!("total_{}", self.name)
    }

    /// Lets claims on `root` name the total. Call it before they are read.
    pub fn declare(&mut self, model: &mut BlockModel, root: ElementId) {
        self.totals.push(model.add(Element {
            kind: Kind::Attribute,
            name: Some(self.total_name().into()),
            span: model[root].span,
            owner: Some(root),
            ..Element::default()
        }));
    }
}
