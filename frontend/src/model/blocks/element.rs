//! Packages, definitions and usages.

use std::ops::Deref;

use abd_kernel::Dimension;

use super::{ElementId, Expr};
use crate::base::source::Span;

/// A package, a definition or a usage.
#[derive(Clone, Debug, Default)]
pub struct Element {
    pub kind: Kind,
    /// A definition (a v1 classifier), as opposed to a usage or a package.
    pub is_definition: bool,
    /// The declared name, or that of the feature an unnamed usage redefines or references.
    pub name: Option<Box<str>>,
    pub span: Span,
    pub owner: Option<ElementId>,
    pub members: Vec<ElementId>,
    /// What it is to its owner.
    pub role: Role,
    pub direction: Option<Direction>,
    pub is_abstract: bool,
    /// Its members with `Role::Variant` are the choices.
    pub is_variation: bool,
    /// A `ref` usage, or a v1 property that is not composite.
    pub is_reference: bool,
    pub is_individual: bool,
    /// `assert not` or `not satisfy`.
    pub is_negated: bool,
    /// What a definition specialises, or the definitions that type a usage.
    pub types: Vec<ElementId>,
    /// What a library type or supertype says of its values. Not repeated on what inherits it.
    pub scalar: Option<Scalar>,
    /// That library type is a temperature difference, which `scalar` cannot tell from a temperature.
    pub is_temperature_difference: bool,
    /// That library type is `Number` or the like, which is read as `Real` unless its value says otherwise.
    pub is_any_number: bool,
    /// That library type is `Complex`.
    pub is_complex: bool,
    /// As stated, and `None` where the source states none. A v1 reader always states one.
    /// Of an end, it is how many things at this end are linked to each thing at the others.
    pub multiplicity: Option<Box<Multiplicity>>,
    pub value: Option<Box<Value>>,
    /// The result expression of a constraint or a calculation, or the `by` of a `satisfy`.
    pub result: Option<Box<Expr>>,
    /// Its fields can be read as the element's own, and are written through `extras_mut`.
    pub extras: Option<Box<Extras>>,
}

/// What most elements of a large model lack. Held apart, it halves their size.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// The v2 short name, or a v1 requirement's id.
    pub short_name: Option<Box<str>>,
    /// The XMI id.
    pub external_id: Option<Box<str>>,
    /// The usages it subsets. A chain `a.b` is a path, and a plain name a path of one.
    pub subsets: Vec<Path>,
    /// The usages it redefines, implicit ones included: parameters, subjects and ends.
    pub redefines: Vec<ElementId>,
    /// The usage it stands for: `::>`, an end's target, `variant v;`, `require r;`, `satisfy r`.
    pub references: Option<Path>,
    /// Documentation, or a requirement's text.
    pub text: Option<Box<str>>,
    /// What was lost from its declaration or its body.
    pub holes: Vec<Hole>,
    /// The metadata and stereotypes applied to it.
    pub tags: Vec<Tag>,
}

impl Deref for Element {
    type Target = Extras;
    fn deref(&self) -> &Extras {
        self.extras()
    }
}

/// Kept for callers outside this crate. It hides an allocation, which `extras_mut` shows, so this
/// crate's own tests are built without it.
#[cfg(not(test))]
impl std::ops::DerefMut for Element {
    fn deref_mut(&mut self) -> &mut Extras {
        self.extras_mut()
    }
}

impl Extras {
    pub fn boxed(self) -> Option<Box<Self>> {
        Some(Box::new(self))
    }

    /// Those of a usage that only stands for another.
    pub fn referencing(path: Path) -> Option<Box<Self>> {
        Self { references: Some(path), ..Self::default() }.boxed()
    }
}

impl Element {
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.name.as_deref() == Some(name) || self.short_name.as_deref() == Some(name)
    }

    /// The rare fields, which are empty for most elements.
    pub fn extras(&self) -> &Extras {
        static NONE: Extras = Extras {
            short_name: None,
            external_id: None,
            subsets: Vec::new(),
            redefines: Vec::new(),
            references: None,
            text: None,
            holes: Vec::new(),
            tags: Vec::new(),
        };
        self.extras.as_deref().unwrap_or(&NONE)
    }

    /// The rare fields, which this allocates if the element has none yet.
    pub fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// The name, or failing that the short name.
    pub fn label(&self) -> Option<&str> {
        self.name.as_deref().or(self.short_name.as_deref())
    }
}

/// A chain of usages, outermost first.
pub type Path = Vec<ElementId>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Kind {
    Package,
    Part,
    Item,
    Port,
    Attribute,
    /// An enumeration, whose literals are members with `Role::Variant`, or a usage of one.
    Enumeration,
    /// A usage with no keyword, or only `ref`: it is whatever it redefines, subsets or is typed by.
    #[default]
    Plain,
    /// An `occurrence`, or an `individual` with no other keyword.
    Occurrence,
    /// A connection or an interface. Its ends are members with `Role::End`.
    Connection,
    /// `bind a = b`, or a v1 binding connector. Its ends are members with `Role::End`.
    Binding,
    Constraint,
    Calculation,
    /// A requirement, a concern or a viewpoint.
    Requirement,
    /// `satisfy R by s`: a requirement usage that references or is typed by R, with `result` s.
    /// Without a `result`, the subject is its owner.
    Satisfy,
    /// A derivation between requirements. Its ends have `Role::Original` and `Role::Derived`.
    Derivation,
    /// Out of scope: actions, states, flows, cases, time slices, allocations, metadata and views.
    Other,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Role {
    #[default]
    Member,
    Variant,
    End,
    Subject,
    /// An actor or a stakeholder.
    Party,
    Return,
    /// `assert constraint`, or a v1 constraint property.
    Asserted,
    Assumed,
    Required,
    Original,
    Derived,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
    InOut,
}

/// The kind of value that a library type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Boolean,
    String,
    /// `Real` or `Rational`. Models put quantities in these too, so the dimension is left to use.
    Real,
    Integer,
    Natural,
    Positive,
    Quantity(Dimension),
    /// A unit of measurement, whose `value` says how large it is.
    Unit,
    /// A library type that is not modelled, such as a date or a shape.
    Opaque,
    /// A Cartesian vector of three numbers, whose dimension is left to use.
    ThreeVector,
}

#[derive(Clone, Debug)]
pub struct Multiplicity {
    pub lower: Expr,
    /// `None` is `*`.
    pub upper: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Value {
    pub expr: Expr,
    /// `default` or `:=`, which a specialisation may override, as opposed to `=`.
    pub is_default: bool,
}

/// Something that the source says of an element, and the block model does not hold.
#[derive(Clone, Debug)]
pub struct Hole {
    pub kind: HoleKind,
    pub span: Span,
    /// What it was, for a person: "the type `Whel`".
    pub what: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HoleKind {
    /// Text with an error, already reported. It could have said anything.
    Error,
    /// A type or supertype in a file that was not given. It may bring more parts.
    MissingType,
    /// A construct that restricts instances in a way that the block model cannot say.
    Unsupported,
}

/// Applied metadata, such as `@StatusInfo { owner = "Power"; }`, with its literal values as text.
#[derive(Clone, Debug)]
pub struct Tag {
    pub name: Box<str>,
    pub values: Vec<(Box<str>, Box<str>)>,
}
