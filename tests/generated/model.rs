//! A generated model, and what its classes inherit.
//!
//! Every name is some letters and a number, and is declared once. The exceptions are `m` and `s`,
//! which every part has.

use std::collections::BTreeSet;

use crate::construct::Construct;

/// The class that every part definition specialises.
pub const BASE: usize = 0;

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub classes: Vec<Class>,
    /// The members of the package that are not classes.
    pub package: Vec<Member>,
    pub root: usize,
    /// Conditions to claim of the root.
    pub claims: Vec<Expr>,
    /// Numbers that the root has, to make further claims of.
    pub measures: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub form: Form,
    pub parents: Vec<usize>,
    pub members: Vec<Member>,
    pub constructs: BTreeSet<Construct>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Definition(Kind),
    Variation,
    /// Its parents are its variation and its type.
    Variant,
    /// The body of a nested usage.
    Body,
    PackageUsage,
    /// Left out, to shrink a failure.
    Removed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Part,
    Port,
    Item,
    Reference,
}

#[derive(Clone, Debug)]
pub enum Member {
    Attribute(Attribute),
    Usage(Usage),
    Bind(String, String),
    Assertion {
        label: String,
        condition: Expr,
    },
    /// An assertion that is a usage of a constraint definition.
    AssertedUsage {
        label: String,
        text: String,
    },
    Satisfy {
        label: String,
        text: String,
    },
    /// `assume` or `require`, and the condition.
    Constraint(&'static str, Expr),
    /// The head runs to the opening brace, or past it if something must come first.
    Block {
        head: String,
        members: Vec<Member>,
    },
    /// Something that carries values, and the flows of single attributes that say the same.
    Flows {
        written: String,
        expanded: String,
    },
    Text(String),
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    pub sort: Sort,
    /// `in `, `out ` or nothing.
    pub direction: &'static str,
    pub is_redefinition: bool,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Real,
    /// Only a free number is an `Integer`.
    Integer,
    Boolean,
    Enumeration,
    Mass,
    Temperature,
    /// A `Real` that may be irrational. It is compared only with literals, which it never equals.
    Inexact,
    Vector,
    Force,
}

#[derive(Clone, Debug)]
pub enum Value {
    None,
    Default(String),
    Fixed(String),
    /// Fixed by an expression that names other features.
    Formula(Expr),
    /// A variation, with the name and the literal of each variant.
    Variants(Vec<(String, String)>),
}

#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub kind: Kind,
    /// Shared with the usage that it redefines.
    pub name: String,
    pub is_redefinition: bool,
    /// `in `, `out ` or nothing.
    pub direction: &'static str,
    pub class: Option<usize>,
    pub is_conjugated: bool,
    pub range: Option<Range>,
    pub subsets: Option<String>,
    pub variant: Option<usize>,
    /// The objects that it is bound to.
    pub value: Option<String>,
    pub body: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub least: usize,
    pub most: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Expr {
    /// Text that needs no brackets.
    Atom(String),
    Not(Box<Expr>),
    Infix(Box<Expr>, &'static str, Box<Expr>),
    If(Box<[Expr; 3]>),
    Call {
        written: String,
        inlined: Box<Expr>,
    },
}

/// A usage, with all its redefinitions in some classes.
#[derive(Clone)]
pub struct Held {
    pub name: String,
    pub kind: Kind,
    pub classes: Vec<usize>,
    pub range: Range,
    /// Whether its members are those of other usages.
    pub is_alias: bool,
}

impl Attribute {
    pub fn new(name: &str, sort: Sort, value: Value) -> Self {
        Self { name: name.into(), sort, direction: "", is_redefinition: false, value }
    }
}

impl Sort {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Real | Self::Integer)
    }
}

impl Range {
    pub const ONE: Self = Self::new(1, 1);
    pub const OPTIONAL: Self = Self::new(0, 1);

    pub const fn new(least: usize, most: usize) -> Self {
        Self { least, most: Some(most) }
    }

    pub fn is_collection(self) -> bool {
        self.most.is_none_or(|most| most > 1)
    }
}

impl Expr {
    pub fn atom(text: impl ToString) -> Self {
        Self::Atom(text.to_string())
    }

    pub fn infix(self, operator: &'static str, right: Self) -> Self {
        Self::Infix(Box::new(self), operator, Box::new(right))
    }
}

impl Class {
    pub fn attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.members.iter().filter_map(|member| match member {
            Member::Attribute(attribute) => Some(attribute),
            _ => None,
        })
    }

    pub fn usages(&self) -> impl Iterator<Item = &Usage> {
        self.members.iter().filter_map(|member| match member {
            Member::Usage(usage) => Some(usage),
            _ => None,
        })
    }
}

pub fn class_name(class: usize) -> String {
    format!("D{class}")
}

impl Model {
    pub fn of_form(&self, form: Form) -> Vec<usize> {
        (0..self.classes.len()).filter(|&it| self.classes[it].form == form).collect()
    }

    pub fn variants(&self, variation: usize) -> Vec<usize> {
        let mut all = self.of_form(Form::Variant);
        all.retain(|&it| self.classes[it].parents[0] == variation);
        all
    }

    /// These classes and all that they specialise.
    pub fn lineage(&self, classes: &[usize]) -> BTreeSet<usize> {
        let mut all = BTreeSet::new();
        let mut pending = classes.to_vec();
        while let Some(class) = pending.pop() {
            if all.insert(class) {
                pending.extend(&self.classes[class].parents);
            }
        }
        all
    }

    /// The variation that these classes specialise, if any.
    pub fn variation(&self, classes: &[usize]) -> Option<usize> {
        self.lineage(classes).into_iter().find(|&it| self.classes[it].form == Form::Variation)
    }

    /// Each declaration of an attribute that these classes have, with the class that declares it.
    pub fn declared_attributes(&self, classes: &[usize]) -> Vec<(usize, &Attribute)> {
        let own = |class: usize| self.classes[class].attributes().map(move |it| (class, it));
        self.lineage(classes).into_iter().flat_map(own).collect()
    }

    /// The first declaration of each attribute that these classes have.
    pub fn attributes(&self, classes: &[usize]) -> Vec<Attribute> {
        let all = self.declared_attributes(classes).into_iter().map(|(_, it)| it);
        all.filter(|it| !it.is_redefinition).cloned().collect()
    }

    pub fn declared_usages(&self, classes: &[usize]) -> Vec<&Usage> {
        self.lineage(classes).into_iter().flat_map(|it| self.classes[it].usages()).collect()
    }

    pub fn held(&self, classes: &[usize]) -> Vec<Held> {
        let declared = self.declared_usages(classes);
        declared.iter().filter(|it| !it.is_redefinition).map(|it| merge(it, &declared)).collect()
    }

    /// The constructs of the root, and of all that it specialises or holds.
    pub fn constructs(&self) -> BTreeSet<Construct> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![self.root];
        while let Some(class) = pending.pop() {
            if reached.insert(class) {
                pending.extend(&self.classes[class].parents);
                pending.extend(self.classes[class].usages().flat_map(types));
                pending.extend(self.variants(class));
            }
        }
        reached.into_iter().flat_map(|it| self.classes[it].constructs.clone()).collect()
    }
}

fn types(usage: &Usage) -> impl Iterator<Item = usize> {
    [usage.class, usage.variant, usage.body].into_iter().flatten()
}

fn merge(first: &Usage, declared: &[&Usage]) -> Held {
    let mut classes = Vec::new();
    let mut range = first.range.unwrap_or(Range::ONE);
    for usage in declared.iter().filter(|it| it.name == first.name) {
        classes.extend(types(usage));
        if let Some(Range { least, most }) = usage.range {
            range.least = range.least.max(least);
            range.most = range.most.into_iter().chain(most).min();
        }
    }
    let is_wider = |it: &&&Usage| Some(&it.name) == first.subsets.as_ref() && !it.is_redefinition;
    if let Some(wider) = declared.iter().find(is_wider) {
        classes.extend(merge(wider, declared).classes);
    }
    let is_alias = first.kind == Kind::Reference || first.value.is_some();
    Held { name: first.name.clone(), kind: first.kind, classes, range, is_alias }
}
