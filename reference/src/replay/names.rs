//! From the symbols of the theory to the elements of the model.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::base::source::Span;
use abd_frontend::elaborate::Member;
use abd_frontend::model::blocks::{ElementId, Role};
use abd_kernel::{Body, Datum, Rational, Symbol, SymbolKind, Terms};

use super::load::Loaded;
use super::unread::Unread;
use crate::reals::in_radians;
use crate::schema::Schema;
use crate::{Inexact, Value};

/// Which element each symbol of the theory stands for.
pub struct Names<'a> {
    pub schema: &'a Schema<'a>,
    pub terms: &'a Terms<'a>,
    pub elements: BTreeMap<Span, Vec<ElementId>>,
    pub types: BTreeMap<Symbol, ElementId>,
    pub members: BTreeMap<ElementId, &'a Member>,
    pub operators: BTreeMap<Span, Vec<Symbol>>,
    pub unread: Unread,
    literals: BTreeMap<String, ElementId>,
    /// The operators for single values of collections, such as `teeth#(2)`, by name.
    positions: BTreeMap<String, Symbol>,
}

impl<'a> Names<'a> {
    pub fn new(loaded: &'a Loaded, schema: &'a Schema<'a>, terms: &'a Terms<'a>) -> Self {
        let model = &loaded.model;
        let mut names = Self {
            schema,
            terms,
            elements: BTreeMap::new(),
            types: BTreeMap::new(),
            members: loaded.elaboration.members.iter().map(|it| (it.element, it)).collect(),
            operators: BTreeMap::new(),
            unread: Unread::new(&loaded.diagnostics),
            literals: BTreeMap::new(),
            positions: BTreeMap::new(),
        };
        for id in model.ids() {
            names.elements.entry(model[id].span).or_default().push(id);
            if model[id].role == Role::Variant {
                names.literals.insert(model.qualified_name(id), id);
            }
        }
        let as_designed: BTreeSet<_> = loaded.elaboration.as_designed.iter().collect();
        let declarations = terms.declarations().iter().zip(&loaded.problem.symbol_spans);
        for (index, (declaration, &span)) in declarations.enumerate() {
            let symbol = Symbol(index as u32);
            match declaration.kind {
                SymbolKind::Type(_) if !as_designed.contains(&terms.named(symbol)) => {
                    // Being held is what makes an object an instance of a nested usage.
                    if let Some(id) = names.element(span, &declaration.name)
                        && (model[id].is_definition
                            || model[id].role == Role::Variant
                            || schema.is_in_package(id))
                    {
                        names.types.insert(symbol, id);
                    }
                }
                SymbolKind::Operator { body: Body::Free, .. } => {
                    names.operators.entry(span).or_default().push(symbol);
                    if declaration.name.contains("#(") {
                        names.positions.insert(declaration.name.to_string(), symbol);
                    }
                }
                _ => {}
            }
        }
        names
    }

    /// The element at a place. Its name tells it from others there.
    pub fn element(&self, span: Span, name: &str) -> Option<ElementId> {
        match &self.elements.get(&span)?[..] {
            &[only] => Some(only),
            all => all.iter().copied().find(|&id| self.schema.model.qualified_name(id) == name),
        }
    }

    /// The operator for one value of a collection, if the theory has one.
    pub fn position(&self, collection: Symbol, position: i64) -> Option<Symbol> {
        let name = &self.terms.declaration(collection)?.name;
        self.positions.get(&format!("{name}#({position})")).copied()
    }

    pub fn value(&self, symbol: Symbol, datum: Option<&Datum>) -> Option<Value> {
        let SymbolKind::Operator { result, body: Body::Free, .. } =
            self.terms.declaration(symbol)?.kind
        else {
            return None;
        };
        let value = match (datum, result) {
            (Some(Datum::Truth(truth)), _) => Value::Boolean(*truth),
            (Some(Datum::Number(number)), _) => Value::Number(number.clone()),
            (Some(Datum::Irrational(number)), _) => {
                let [low, high] = number.bounds().ok()?;
                Value::Inexact(Inexact::between(&low, &high))
            }
            (Some(Datum::Text(text)), _) => match self.literals.get(&**text) {
                Some(&literal) => Value::Literal(literal),
                None => Value::Text(text.to_string()),
            },
            (None, abd_kernel::Sort::Formula) => Value::Boolean(false),
            (None, abd_kernel::Sort::Number(_)) => Value::Number(Rational::ZERO),
            (None, abd_kernel::Sort::Text) => Value::Text(String::new()),
            _ => return None,
        };
        Some(as_sort(value, result))
    }

    /// The operators for the three components of a vector.
    pub fn components(&self, vector: ElementId) -> Option<Vec<Symbol>> {
        let all = self.operators.get(&self.schema.model[vector].span)?;
        let component = |at: usize| {
            let is_at = |&it: &Symbol| {
                self.terms.declaration(it).is_some_and(|it| it.name.ends_with(&format!("#({at})")))
            };
            all.iter().copied().find(is_at)
        };
        (1..=3).map(component).collect()
    }
}

/// A value of the theory, which keeps an angle in degrees, as the reference has it.
pub fn as_sort(value: Value, sort: abd_kernel::Sort) -> Value {
    match sort {
        abd_kernel::Sort::Number(dimension) => in_radians(value, dimension),
        _ => value,
    }
}
