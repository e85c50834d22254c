//! Instances, and why one is not accepted.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::model::blocks::{BlockModel, ElementId, Path};
use abd_kernel::Rational;

use crate::world::Place;
use crate::{Assumption, Inexact};

/// An index into an instance's objects.
pub type ObjectId = usize;

/// A graph of objects. The first is the root, and one that the root does not reach plays no part.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instance {
    pub objects: Vec<Object>,
    /// The values that packages leave open.
    pub constants: BTreeMap<Path, Vec<Value>>,
}

/// A part, a port, an item or a structured value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Object {
    /// Its definitions and variants. It also has their supertypes, and the usages that hold it.
    pub types: BTreeSet<ElementId>,
    /// Its values and links, each under any one declaration of the feature. A longer path leads to
    /// an attribute of a connection, a constraint or a requirement. A feature that the model gives
    /// a value may be left out.
    pub features: BTreeMap<Path, Vec<Value>>,
    /// Its parts that fill no feature.
    pub other_parts: Vec<ObjectId>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Boolean(bool),
    /// In coherent SI units, so an angle is in radians.
    Number(Rational),
    /// A number that may be irrational.
    Inexact(Inexact),
    /// Its components, which are numbers.
    Vector(Vec<Value>),
    Text(String),
    /// An enumeration's literal, or a variant, that has no value of its own.
    Literal(ElementId),
    Object(ObjectId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Violation(Violation),
    /// The reference does not cover this construct.
    Unsupported(String),
    Unstated(Unstated),
}

/// A declaration that an object breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub rule: Rule,
    pub declaration: ElementId,
    pub object: ObjectId,
    /// Two objects that the declaration says are one.
    pub apart: Option<[ObjectId; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Type,
    Multiplicity,
    Subsetting,
    Redefinition,
    Variation,
    /// A value given by `=`.
    Value,
    Default,
    Binding,
    Assertion,
    Assumption(Assumption),
}

/// A feature that neither the model nor the instance gives a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unstated {
    /// `None` for one of the instance's constants.
    pub object: Option<ObjectId>,
    pub path: Path,
    pub(crate) place: Place,
}

impl Value {
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Inexact(_))
    }
}

impl Instance {
    /// Gives a value to a feature that had none.
    pub fn state(&mut self, gap: &Unstated, values: Vec<Value>) {
        let features = match gap.object {
            Some(object) => &mut self.objects[object].features,
            None => &mut self.constants,
        };
        features.insert(gap.path.clone(), values);
    }
}

impl Failure {
    pub fn describe(&self, model: &BlockModel) -> String {
        match self {
            Self::Violation(Violation { rule, declaration, object, .. }) => {
                let name = model.qualified_name(*declaration);
                format!("object {object} breaks the rule {rule:?} of `{name}`")
            }
            Self::Unsupported(what) => format!("unsupported: {what}"),
            Self::Unstated(gap) => {
                let names: Vec<_> = gap.path.iter().map(|&id| model.qualified_name(id)).collect();
                format!("no value is stated for `{}`", names.join("."))
            }
        }
    }
}

pub(crate) type Outcome<T> = Result<T, Failure>;

pub(crate) fn unsupported<T>(what: &str) -> Outcome<T> {
    Err(Failure::Unsupported(what.to_owned()))
}

/// The objects among some values.
pub(crate) fn objects(values: &[Value]) -> Vec<ObjectId> {
    let mut found = Vec::new();
    for value in values {
        if let Value::Object(object) = value {
            found.push(*object);
        }
    }
    found
}
