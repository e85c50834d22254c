//! What an expression evaluates to, and where it is evaluated.

use std::cell::RefCell;
use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::elaborate::core::{Bounds, Classes};
use crate::elaborate::reason::Result;
use crate::model::blocks::{ElementId, Path, Scalar};

#[derive(Clone)]
pub enum Value {
    Scalar(Term),
    Instance(Rc<Instance>),
    /// One value with these components.
    Vector(Rc<[Term]>),
    /// These values one after another. It never holds just one.
    Sequence(Rc<[Value]>),
    /// This value where the formula holds, and nothing elsewhere.
    When(Term, Rc<Value>),
    /// These values, of which no two are there together. It holds at least two.
    OneOf(Rc<[Value]>),
    Many(Rc<Many>),
    /// What any one member of this usage in a package comes to. They cannot be taken together.
    AnyOf(ElementId, Rc<Value>),
    /// The values of an attribute, of which the sum, the count and perhaps the first few are known.
    Bag {
        total: Term,
        size: Term,
        bounds: Bounds,
        holder: Term,
        feature: ElementId,
    },
}

/// The fillers of a property, each taken through some steps.
#[derive(Clone)]
pub struct Many {
    pub owner: Rc<Instance>,
    pub feature: ElementId,
    pub set: Term,
    pub bounds: Bounds,
    pub classes: Classes,
    pub is_owned: bool,
    pub steps: Vec<Step>,
}

/// What is done to each value of a sequence.
#[derive(Clone)]
pub enum Step {
    Member(ElementId, Span),
    /// It is known to have these classes too.
    Narrow(Classes),
    /// It is kept if it is of this variant.
    Variant(ElementId),
    /// It is replaced by what this lambda gives.
    Collect(ElementId, Scope),
    /// It is kept if this lambda gives that truth value.
    Select(ElementId, Scope, bool),
    /// It is an amount of a unit with this size and this offset.
    Measure([Term; 2], Span),
    /// It is kept if whether it is among these values is that truth value.
    Among(Rc<Value>, bool, Span),
    /// It is kept if it is of this library type.
    Cast(Scalar, Span),
    /// It is called with these arguments.
    Call(Rc<[(ElementId, Value)]>, Span),
    /// It is replaced by its result, if it is a calculation.
    Result(Span),
    /// It is taken as these declarations in a portion have it, inside that instance.
    During(Classes, Rc<Instance>, Span),
}

/// Where an expression is written, and the instance of that element that it is evaluated for.
#[derive(Clone)]
pub struct Scope {
    pub home: ElementId,
    pub instance: Rc<Instance>,
}

/// Something with features.
#[derive(Clone)]
pub struct Instance {
    pub classes: Classes,
    /// What it was reached from.
    pub parent: Option<Rc<Instance>>,
    pub body: Body,
}

#[derive(Clone)]
pub enum Body {
    Object {
        term: Term,
        /// No step from the subject to it is a reference.
        is_owned: bool,
        /// The object that it is a copy of, which has the features that it lacks.
        original: Option<Rc<Instance>>,
    },
    /// Any instance of its classes, so that only what `=` fixes is known of it.
    Unplaced,
    /// A value, while the constraints of its type are read.
    Scalar(Term),
    Frame(Box<Frame>),
    Portion(Box<Portion>),
    /// A state, or a transition, an action or a payload in one.
    State {
        /// The object that has the state machine.
        owner: Term,
        /// The first declaration of each step from the machine down to it.
        path: Path,
    },
}

/// An object during a time slice or a snapshot, of itself or of what holds it.
#[derive(Clone)]
pub struct Portion {
    pub whole: Rc<Instance>,
    /// The portions, or the redefinitions in them, that speak of it. The innermost comes first.
    pub layers: Classes,
}

/// A use of a constraint, a calculation, a requirement or a connection.
#[derive(Clone, Default)]
pub struct Frame {
    /// The usages from its holder down to it, which name the operators of its unbound values.
    pub path: Vec<ElementId>,
    /// What those operators apply to. With `None`, it may have no unbound value.
    pub holder: Option<Term>,
    /// Its arguments and the values read so far, by root feature. `None` is one being read.
    pub values: RefCell<FxHashMap<ElementId, Option<Value>>>,
    /// The subject that it was given.
    pub subject: Option<Result<Value>>,
    /// The usage that it stands for, with what holds that usage.
    pub referent: Option<(ElementId, Rc<Instance>)>,
    /// Where it is written, if it is a lambda.
    pub closure: Option<Scope>,
    /// A specialisation of its holder may redefine it, so only what `=` fixes holds of it.
    pub is_provisional: bool,
}

impl Value {
    pub fn sequence(mut items: Vec<Self>) -> Self {
        match items.len() {
            1 => items.remove(0),
            _ => Self::Sequence(items.into()),
        }
    }

    pub fn one_of(mut alternatives: Vec<Self>) -> Self {
        alternatives.retain(|it| !it.is_null());
        match alternatives.len() {
            0 | 1 => Self::sequence(alternatives),
            _ => Self::OneOf(alternatives.into()),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Sequence(items) if items.iter().all(Self::is_null))
    }
}

impl Instance {
    pub fn object(
        classes: Classes,
        parent: Option<Rc<Self>>,
        term: Term,
        is_owned: bool,
    ) -> Rc<Self> {
        Rc::new(Self { classes, parent, body: Body::Object { term, is_owned, original: None } })
    }

    pub fn unplaced(classes: Classes, parent: Option<Rc<Self>>) -> Rc<Self> {
        Rc::new(Self { classes, parent, body: Body::Unplaced })
    }

    /// An object that is only what its declarations give, defaults included.
    pub fn record(classes: Classes) -> Rc<Self> {
        Rc::new(Self { classes, parent: None, body: Body::Frame(Box::default()) })
    }

    pub fn term(&self) -> Option<Term> {
        match self.body {
            Body::Object { term, .. } => Some(term),
            _ => None,
        }
    }

    pub fn is_owned(&self) -> bool {
        matches!(self.body, Body::Object { is_owned: true, .. })
    }

    pub fn frame(&self) -> Option<&Frame> {
        match &self.body {
            Body::Frame(frame) => Some(frame),
            _ => None,
        }
    }

    /// Itself, and then each instance that it was reached through.
    pub fn outwards(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Self>> {
        std::iter::successors(Some(self), |inner| inner.parent.as_ref())
    }
}
