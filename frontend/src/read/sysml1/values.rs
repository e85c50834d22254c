//! Value types, their units, and literal values.

use abd_kernel::{Dimension, Rational};
use rustc_hash::FxHashMap;

use super::Reader;
use super::properties::narrowed;
use super::stereotypes::{features, generals};
use super::xmi::{Link, Missing, Node, after_last};
use crate::base::source::Span;
use crate::base::units::Unit;
use crate::base::{units, with_stack};
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind, Role, Scalar, Value};

/// The names that mean a primitive type wherever the type is declared.
const STANDARD_NAMES: [&str; 7] =
    ["Real", "Integer", "int", "UnlimitedNatural", "Boolean", "bool", "String"];

/// Parts of the addresses of the libraries of primitive types.
const LIBRARY_MARKS: [&str; 7] = [
    "pathmap:",
    "omg.org",
    "eclipse.org",
    "primitive",
    "standard_profile",
    "standard profile",
    "sysml",
];

#[derive(Clone)]
pub(super) struct ValueType {
    pub scalar: Scalar,
    /// The unit in which its bare numbers are written.
    pub unit: Option<Unit>,
}

/// What a type and its supertypes say of its values.
#[derive(Clone)]
pub(super) struct DataType {
    /// The place of a rule that restricts them.
    rule: Option<Span>,
    value: Option<ValueType>,
    has_features: bool,
}

impl ValueType {
    pub(super) fn is_primitive(name: &str) -> bool {
        primitive(name).is_some()
    }

    fn plain(scalar: Scalar) -> Self {
        Self { scalar, unit: None }
    }

    /// A primitive type or a unit, by its name. Only in a tool's library is an everyday word, such
    /// as `Long`, sure to mean what it does in a programming language.
    fn named(name: &str, is_from_library: bool) -> Option<Self> {
        let is_standard = STANDARD_NAMES.iter().any(|it| it.eq_ignore_ascii_case(name));
        match primitive(name) {
            Some(scalar) if is_standard || is_from_library => Some(Self::plain(scalar)),
            Some(_) => None,
            None => Self::of_unit(name),
        }
    }

    /// A v1 type does not say whether it is a temperature or a difference of two, nor how a
    /// percentage enters a formula. Numbers of those types stay as they are written.
    fn of_unit(name: &str) -> Option<Self> {
        let lower = name.to_lowercase();
        let is_scale = ["celsius", "fahrenheit", "°c", "˚c", "°f", "˚f", "degc", "degf"];
        if is_scale.iter().any(|scale| lower.contains(scale)) {
            return Some(Self::plain(Scalar::Real));
        }
        Some(match unit_named(name)? {
            Unit { dimension: Dimension::NONE, factor, .. } if factor <= Rational::ONE => {
                Self::plain(Scalar::Real)
            }
            unit if is_multiple(&unit) => Self { scalar: Scalar::Real, unit: Some(unit) },
            unit => Self { scalar: Scalar::Quantity(unit.dimension), unit: Some(unit) },
        })
    }
}

/// Whether it is a multiple of a pure number, such as the megabyte. No dimension then tells its
/// amounts from bare numbers.
pub(super) fn is_multiple(unit: &Unit) -> bool {
    unit.dimension == Dimension::NONE && *unit != Unit::ONE
}

/// Whether a type that is in no file given is one of a tool's or a standard's own.
fn is_library_type(missing: Missing<'_>) -> bool {
    missing.metaclass == Some("PrimitiveType")
        || missing.name.starts_with("EA")
        || LIBRARY_MARKS.iter().any(|mark| missing.file.to_ascii_lowercase().contains(mark))
}

fn primitive(name: &str) -> Option<Scalar> {
    // `SysML_dataType.Real`, `EAJava_int`, and `...-Real_PackageableElement`.
    let name = name.trim_end_matches("_PackageableElement");
    let name = if name.starts_with("EA") { after_last(name, "_") } else { name };
    Some(match after_last(after_last(name, "."), "-").to_ascii_lowercase().as_str() {
        "real" | "number" | "float" | "double" | "efloat" | "edouble" => Scalar::Real,
        "integer" | "int" | "long" | "short" | "byte" | "eint" | "elong" | "eshort" => {
            Scalar::Integer
        }
        "natural" | "unlimitednatural" => Scalar::Natural,
        "boolean" | "bool" | "eboolean" => Scalar::Boolean,
        "string" | "char" | "estring" => Scalar::String,
        _ => return None,
    })
}

/// `kg`, `mass[kilogram]`, `NanoMeter` or `MeterPerSecond`. Case matters in a symbol.
fn unit_named(name: &str) -> Option<Unit> {
    let bracketed = name.strip_suffix(']').and_then(|rest| rest.split_once('['));
    let name = bracketed.map_or(name, |(_, unit)| unit);
    units::unit(name).or_else(|| {
        let words = name.replace("Per", " per ").replace("Square", " square ");
        let words = words.replace("square d", "squared").replace("Cubic", " cubic ").to_lowercase();
        let is_word = |word: &str| word.len() > 3 && word.chars().all(char::is_alphabetic);
        let words: Vec<&str> = words.split_whitespace().collect();
        words.iter().all(|word| *word == "per" || is_word(word)).then_some(())?;
        units::unit(&words.join(" "))
    })
}

pub(super) fn quantity(amount: Expr, unit: Option<&Unit>) -> Expr {
    let Some(unit) = unit else { return amount };
    let span = amount.span;
    let unit = Expr { kind: ExprKind::Unit(Box::new(unit.clone())), span };
    Expr { kind: ExprKind::Quantity(Box::new(amount), Box::new(unit)), span }
}

/// What binds a member to one value, or to a sequence of several.
pub(super) fn bound_to(mut values: Vec<Expr>, span: Span) -> Option<Box<Value>> {
    let kind = if values.len() == 1 { values.remove(0).kind } else { ExprKind::Sequence(values) };
    Some(Box::new(Value { expr: Expr { kind, span }, is_default: false }))
}

/// The text of a literal, with UML's default where it has none.
fn literal_text(value: Node<'_>) -> Option<&str> {
    value.literal().or_else(|| match value.metaclass() {
        "LiteralReal" | "LiteralInteger" | "LiteralUnlimitedNatural" => Some("0"),
        "LiteralBoolean" => Some("false"),
        _ => None,
    })
}

fn scalar_of_literal(text: &str) -> Scalar {
    match text {
        "true" | "false" => Scalar::Boolean,
        _ if Rational::parse(text).is_some() => Scalar::Real,
        _ => Scalar::String,
    }
}

/// A number in the type's unit, or in one of its own: `40`, `40 kg`.
fn number(text: &str, held: &ValueType, span: Span) -> Option<ExprKind> {
    let (digits, unit) = match text.split_once(' ') {
        Some((digits, unit)) => (digits, Some(ValueType::of_unit(unit.trim())?.unit?)),
        None => (text, held.unit.clone()),
    };
    if held.unit.is_none() && unit.as_ref().is_some_and(is_multiple) {
        return None;
    }
    let amount = Expr { kind: ExprKind::Number(Rational::parse(digits)?), span };
    Some(quantity(amount, unit.as_ref()).kind)
}

impl<'a> Reader<'a, '_> {
    /// Whether a data type is a record, as opposed to one number or string.
    pub(super) fn is_structured(&self, node: Node<'a>) -> bool {
        let DataType { value, has_features, .. } = self.data_type(Link::Found(node));
        has_features && value.is_none()
    }

    pub(super) fn value_type(&self, link: Link<'a>) -> Option<ValueType> {
        self.data_type(link).value
    }

    pub(super) fn rule_of_type(&self, link: Link<'a>) -> Option<Span> {
        self.data_type(link).rule
    }

    fn data_type(&self, link: Link<'a>) -> DataType {
        let node = match link {
            Link::Found(node) => node,
            Link::Missing(missing) => {
                // The literals of an enumeration that was not given are known by their names.
                let value = if missing.is_named && missing.metaclass == Some("Enumeration") {
                    Some(ValueType::plain(Scalar::String))
                } else {
                    ValueType::named(missing.name, is_library_type(missing))
                };
                return DataType { value, has_features: false, rule: None };
            }
        };
        if let Some(known) = self.data_types.borrow().get(&node) {
            return known.clone();
        }
        let mut found = DataType {
            value: self.stated_value_type(node),
            has_features: features(node).next().is_some(),
            rule: node.all("ownedRule").next().map(Node::span),
        };
        // A cycle of supertypes ends here.
        self.data_types.borrow_mut().insert(node, found.clone());
        for general in generals(self.xmi, node).collect::<Vec<_>>().into_iter().rev() {
            let inherited = with_stack(|| self.data_type(general));
            found.value = found.value.or(inherited.value);
            found.has_features |= inherited.has_features;
            found.rule = found.rule.or(inherited.rule);
        }
        if !found.has_features {
            found.value = self.primitive_by_name(node, found.value);
        }
        self.data_types.borrow_mut().insert(node, found.clone());
        found
    }

    /// What its unit says, or its name if that is a unit's.
    fn stated_value_type(&self, node: Node<'a>) -> Option<ValueType> {
        let application = self.stereotypes.find(node, "valuetype");
        let unit = application.and_then(|application| self.xmi.link(application, "unit"));
        let stated = unit.and_then(Link::name).and_then(ValueType::of_unit);
        let name = node.name().filter(|name| primitive(name).is_none());
        // A unit that we do not know must not give way to a supertype's.
        let unknown = || unit.map(|_| ValueType::plain(Scalar::Real));
        stated.or_else(|| ValueType::of_unit(name?)).or_else(unknown)
    }

    /// The primitive type that a name suggests, unless the model says what the type holds.
    fn primitive_by_name(&self, node: Node<'a>, said: Option<ValueType>) -> Option<ValueType> {
        let name = node.name().unwrap_or_default();
        let mut packages = std::iter::successors(node.parent(), |inner| inner.parent());
        let is_from_library = node.metaclass() == "PrimitiveType"
            && !self.stereotypes.has(node, "valuetype")
            || packages.any(|package| package.name() == Some("UML Standard Profile"));
        // SysML's own `Integer` specialises `Number`.
        let is_sysml_integer = name == "Integer"
            && generals(self.xmi, node).any(|general| general.name() == Some("Number"));
        match said {
            Some(said) if !is_sysml_integer => Some(said),
            _ => ValueType::named(name, is_from_library),
        }
    }

    /// Gives each value with no known type that of the property it narrows, or else the type that
    /// the first default of any of them suggests. `order` has each property after its parents.
    pub(super) fn infer_value_types(
        &mut self,
        order: &[ElementId],
        nodes: &FxHashMap<ElementId, Node<'a>>,
    ) {
        let mut suggested = FxHashMap::default();
        for &id in order.iter().rev() {
            let default = nodes[&id].all("defaultValue").find_map(literal_text);
            let default = default.or(nodes[&id].field("default"));
            let own =
                self.value_types.get(&id).map(|known| known.scalar).map(|scalar| match scalar {
                    Scalar::Boolean | Scalar::String => scalar,
                    _ => Scalar::Real,
                });
            if let Some(scalar) =
                own.or(default.map(scalar_of_literal)).or(suggested.get(&id).copied())
            {
                suggested.insert(id, scalar);
                suggested.extend(narrowed(&self.model[id]).map(|parent| (parent, scalar)));
            }
        }
        for &id in order {
            let element = &self.model[id];
            if element.kind != Kind::Attribute || !element.types.is_empty() {
                continue;
            }
            match (self.value_types.get(&id), narrowed(&self.model[id])) {
                (Some(stated), _) => self.model[id].scalar = Some(stated.scalar),
                (None, Some(parent)) => {
                    let inherited = self.value_types.get(&parent).cloned();
                    self.value_types.extend(inherited.map(|inherited| (id, inherited)));
                }
                (None, None) => {
                    let scalar = suggested.get(&id).copied().unwrap_or(Scalar::Real);
                    self.model[id].scalar = Some(scalar);
                    self.value_types.insert(id, ValueType::plain(scalar));
                }
            }
        }
    }

    pub(super) fn read_default(&mut self, node: Node<'a>, id: ElementId) {
        let expr = match node.all("defaultValue").next() {
            Some(default) => self.value(default, id),
            None => node.field("default").map(|text| self.written_value(text, id, node.span())),
        };
        self.model[id].value = expr.map(|expr| Box::new(Value { expr, is_default: true }));
    }

    /// The instance specification that a value names.
    pub(super) fn instance_value(&self, value: Node<'a>) -> Option<ElementId> {
        let instance = self.xmi.target(value, "instance")?;
        self.ids.get(&instance).copied().filter(|_| instance.metaclass() == "InstanceSpecification")
    }

    /// A value of this property, or `None` where the tool wrote a blank.
    pub(super) fn value(&self, value: Node<'a>, property: ElementId) -> Option<Expr> {
        let span = value.span();
        let named = self.xmi.link(value, "instance");
        let literal = named.and_then(Link::found).and_then(|node| self.ids.get(&node));
        if let Some(&literal) = literal.filter(|&&id| self.model[id].role == Role::Variant) {
            return Some(Expr { kind: ExprKind::Element(literal), span });
        }
        let text = match (named.and_then(Link::name).or(literal_text(value)), value.metaclass()) {
            (Some(text), _) => text,
            (None, "LiteralString" | "LiteralNull" | "OpaqueExpression" | "InstanceValue") => {
                return None;
            }
            (None, other) => other,
        };
        Some(self.written_value(text, property, span))
    }

    pub(super) fn written_value(&self, text: &str, property: ElementId, span: Span) -> Expr {
        let kind = match self.value_types.get(&property) {
            Some(ValueType { scalar: Scalar::String, .. }) => Some(ExprKind::String(text.into())),
            Some(ValueType { scalar: Scalar::Boolean, .. }) => {
                text.to_ascii_lowercase().parse().ok().map(ExprKind::Boolean)
            }
            Some(held) => number(text, held, span),
            None => self.literal_named(property, text).map(ExprKind::Element),
        };
        let unsupported = || ExprKind::Unsupported(format!("the value `{text}`").into());
        Expr { kind: kind.unwrap_or_else(unsupported), span }
    }

    /// The literal of a property's enumeration that has this name.
    fn literal_named(&self, property: ElementId, name: &str) -> Option<ElementId> {
        let members = self.lineage(property).flat_map(|ancestor| &self.model[ancestor].members);
        members.copied().find(|&member| {
            self.model[member].role == Role::Variant && self.model[member].label() == Some(name)
        })
    }
}
