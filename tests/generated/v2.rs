//! A model as SysML v2 text.
//!
//! Each `assert` and `satisfy` has a line of its own that ends with its label, as a comment. So a
//! claim is known by its place, however the model is written.

use crate::model::{
    Attribute, Expr, Form, Kind, Member, Model, Range, Sort, Usage, Value, class_name,
};

const IMPORTS: &str = "private import ScalarValues::*; private import ISQ::*; private import SI::*;
  private import NumericalFunctions::*; private import SequenceFunctions::*;
  private import ControlFunctions::*; private import USCustomaryUnits::*;";

/// Ways to write the same model.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub inlines_calls: bool,
    /// Whether a value that `=` would give is bound to another attribute that has it.
    pub binds_values: bool,
    pub reverses_members: bool,
    pub expands_flows: bool,
}

/// A member of a package or of a body, as text.
#[derive(Clone)]
pub struct Element {
    text: String,
    has_assertion: bool,
}

pub fn package(name: &str, imported: &[&str], elements: &[Element]) -> String {
    let mut text = format!("package {name} {{\n  {IMPORTS}\n");
    for other in imported {
        text += &format!("  private import {other}::*;\n");
    }
    text + &indented(elements) + "}\n"
}

/// The model as the package `P`.
pub fn text(model: &Model) -> String {
    package("P", &[], &elements(model, Style::default()))
}

pub fn elements(model: &Model, style: Style) -> Vec<Element> {
    let writer = Writer { model, style };
    let mut all = writer.members(&model.package);
    all.extend((0..model.classes.len()).filter_map(|class| writer.class(class)));
    writer.ordered(all)
}

fn indented(elements: &[Element]) -> String {
    elements.iter().flat_map(|it| it.text.lines()).map(|line| format!("  {line}\n")).collect()
}

fn plain(text: String) -> Element {
    Element { text, has_assertion: false }
}

fn keyword(kind: Kind) -> &'static str {
    match kind {
        Kind::Part => "part",
        Kind::Port => "port",
        Kind::Item => "item",
        Kind::Reference => "ref part",
    }
}

fn type_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Real | Sort::Inexact => "Real",
        Sort::Vector => "VectorValues::CartesianThreeVectorValue",
        Sort::Force => "CartesianForce3dVector",
        Sort::Integer => "Integer",
        Sort::Boolean => "Boolean",
        Sort::Enumeration => "E0",
        Sort::Mass => "MassValue",
        Sort::Temperature => "ThermodynamicTemperatureValue",
    }
}

impl Range {
    pub fn upper(self) -> String {
        self.most.map_or("*".into(), |most| most.to_string())
    }
}

impl Expr {
    pub fn written(&self) -> String {
        self.text(Style::default())
    }

    pub fn text(&self, style: Style) -> String {
        match self {
            Self::Atom(text) => text.clone(),
            Self::Not(inner) => format!("not {}", inner.operand(style)),
            Self::Infix(left, operator, right) => {
                format!("{} {operator} {}", left.operand(style), right.operand(style))
            }
            Self::If(operands) => {
                let [condition, first, second] = operands.each_ref().map(|it| it.operand(style));
                format!("if {condition} ? {first} else {second}")
            }
            Self::Call { inlined, .. } if style.inlines_calls => inlined.operand(style),
            Self::Call { written, .. } => written.clone(),
        }
    }

    fn operand(&self, style: Style) -> String {
        match self {
            Self::Atom(_) | Self::Call { .. } => self.text(style),
            _ => format!("({})", self.text(style)),
        }
    }
}

struct Writer<'a> {
    model: &'a Model,
    style: Style,
}

impl Writer<'_> {
    /// Assertions keep their order, because the verdict of each depends on those before it.
    fn ordered(&self, elements: Vec<Element>) -> Vec<Element> {
        if !self.style.reverses_members {
            return elements;
        }
        let (mut all, others): (Vec<_>, Vec<_>) =
            elements.into_iter().partition(|it| it.has_assertion);
        all.extend(others.into_iter().rev());
        all
    }

    fn block(&self, head: String, body: Vec<Element>) -> Element {
        let has_assertion = body.iter().any(|it| it.has_assertion);
        Element { text: format!("{head}\n{}}}", indented(&self.ordered(body))), has_assertion }
    }

    fn with_body(&self, declaration: String, class: Option<usize>) -> Element {
        let class = class.map(|it| &self.model.classes[it]);
        let Some(class) = class.filter(|it| !it.members.is_empty()) else {
            return plain(declaration + ";");
        };
        self.block(declaration + " {", self.members(&class.members))
    }

    fn class(&self, id: usize) -> Option<Element> {
        let class = &self.model.classes[id];
        let name = class_name(id);
        let mut parents: Vec<_> = class.parents.iter().map(|&it| class_name(it)).collect();
        if self.style.reverses_members {
            parents.reverse();
        }
        let parents = parents.join(", ");
        match class.form {
            Form::Definition(kind) => {
                let sign = if parents.is_empty() { "" } else { " :> " };
                Some(
                    self.with_body(
                        format!("{} def {name}{sign}{parents}", keyword(kind)),
                        Some(id),
                    ),
                )
            }
            Form::PackageUsage => {
                Some(self.with_body(format!("part {name} : {parents}"), Some(id)))
            }
            Form::Variation => {
                let variants = self.model.variants(id).into_iter().map(|it| self.variant(it));
                let head = format!("variation part def {name} :> {parents} {{");
                Some(self.block(head, variants.collect()))
            }
            Form::Variant | Form::Body | Form::Removed => None,
        }
    }

    fn variant(&self, id: usize) -> Element {
        let definition = class_name(self.model.classes[id].parents[1]);
        self.with_body(format!("variant part {} : {definition}", class_name(id)), Some(id))
    }

    fn members(&self, members: &[Member]) -> Vec<Element> {
        members.iter().map(|it| self.member(it)).collect()
    }

    fn member(&self, member: &Member) -> Element {
        let asserted = |text: &str, label: &str| Element {
            text: format!("assert constraint {text} // {label}"),
            has_assertion: true,
        };
        match member {
            Member::Attribute(attribute) => plain(self.attribute(attribute)),
            Member::Usage(usage) => self.usage(usage),
            Member::Bind(left, right) => plain(format!("bind {left} = {right};")),
            Member::Assertion { label, condition } => {
                asserted(&format!("{{ {} }}", condition.text(self.style)), label)
            }
            Member::AssertedUsage { label, text } => asserted(text, label),
            Member::Satisfy { label, text } => plain(format!("{text} // {label}")),
            Member::Constraint(keyword, condition) => {
                plain(format!("{keyword} constraint {{ {} }}", condition.text(self.style)))
            }
            Member::Block { head, members } => self.block(head.clone(), self.members(members)),
            Member::Flows { expanded, .. } if self.style.expands_flows => plain(expanded.clone()),
            Member::Flows { written: text, .. } | Member::Text(text) => plain(text.clone()),
        }
    }

    fn attribute(&self, attribute: &Attribute) -> String {
        let Attribute { name, direction, .. } = attribute;
        let type_name = type_name(attribute.sort);
        let declaration = match attribute.is_redefinition {
            true => format!("{direction}attribute :>> {name}"),
            false => format!("{direction}attribute {name} : {type_name}"),
        };
        let value = match &attribute.value {
            Value::None => return declaration + ";",
            Value::Default(literal) => return format!("{declaration} default {literal};"),
            Value::Variants(variants) => {
                let variant =
                    |(name, literal): &_| format!("variant attribute {name} = {literal}; ");
                let variants: String = variants.iter().map(variant).collect();
                return format!("variation {declaration} {{ {variants}}}");
            }
            Value::Fixed(literal) => literal.clone(),
            Value::Formula(formula) => formula.text(self.style),
        };
        if !self.style.binds_values {
            return format!("{declaration} = {value};");
        }
        // Its place in memory tells this declaration from the others of the same attribute.
        let mut all = self.model.classes.iter().flat_map(|it| it.attributes());
        let source = format!("source{}", all.position(|it| std::ptr::eq(it, attribute)).unwrap());
        format!(
            "{declaration}; attribute {source} : {type_name} = {value}; bind {name} = {source};"
        )
    }

    fn usage(&self, usage: &Usage) -> Element {
        let sign = if usage.is_redefinition { ":>> " } else { "" };
        let mut text = format!("{}{} {sign}{}", usage.direction, keyword(usage.kind), usage.name);
        if let Some(class) = usage.class {
            let tilde = if usage.is_conjugated { "~" } else { "" };
            text += &format!(" : {tilde}{}", class_name(class));
        }
        if let Some(range) = usage.range {
            text += &format!("[{}..{}]", range.least, range.upper());
        }
        if let Some(wider) = &usage.subsets {
            text += &format!(" :> {wider}");
        }
        if let Some(variant) = usage.variant {
            let variation = self.model.classes[variant].parents[0];
            text += &format!(" = {}::{}", class_name(variation), class_name(variant));
        }
        if let Some(value) = &usage.value {
            text += &format!(" = {value}");
        }
        self.with_body(text, usage.body)
    }
}
