//! Rules that name something which their owner does not have, and so have several readings.
//!
//! Such a rule becomes `all the readings or unsupported`. That gives a proof nothing, but an
//! instance that meets every reading meets the rule, whichever reading was meant.

use super::Reader;
use super::formula::{self, Formula, Language};
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Function, Kind, Scalar};

/// The names that a formula may use for a constant or for the time, and so are no slips.
const WELL_KNOWN: [&str; 10] = ["pi", "e", "g", "c", "t", "time", "inf", "infinity", "nan", "null"];
/// The most parameters that a slip may stand for.
const MAX_READINGS: usize = 8;

/// Something unsupported that holds wherever `sufficient` does.
pub(super) fn or_unsupported(sufficient: Expr, what: String) -> Expr {
    let span = sufficient.span;
    let rest = Expr { kind: ExprKind::Unsupported(what.into()), span };
    Expr { kind: ExprKind::Apply(Function::Or, vec![sufficient, rest]), span }
}

impl Reader<'_, '_> {
    /// The body of a constraint block speaks only of its parameters. So one name that is no
    /// parameter is read as each parameter that the body leaves out.
    pub(super) fn readings_of_slip(
        &self,
        host: ElementId,
        body: &str,
        language: Language,
        span: Span,
    ) -> Option<Formula> {
        let names = formula::names(body, language);
        let unknown: Vec<_> =
            names.iter().filter(|it| self.feature_named(host, it).is_none()).collect();
        let [&slip] = unknown[..] else { return None };
        let is_declared = |id: ElementId| {
            self.model[id].multiplicity.is_none() && self.model[id].label() == Some(slip)
        };
        if self.model[host].kind != Kind::Constraint
            || WELL_KNOWN.contains(&slip.to_lowercase().as_str())
            || self.model.ids().any(is_declared)
        {
            return None;
        }
        let is_idle = |&id: &ElementId| {
            let element = &self.model[id];
            element.direction.is_some() && element.label().is_some_and(|it| !names.contains(&it))
        };
        let idle: Vec<_> = self.features_of(host).filter(is_idle).collect();
        if idle.len() > MAX_READINGS {
            return None;
        }
        let mut all: Option<Formula> = None;
        for parameter in idle {
            let alias = Some((slip, parameter));
            let reading = match formula::parse_with(self, host, body, language, span, alias) {
                Err(why) if why == formula::MISMATCH => continue,
                reading => reading.ok()?,
            };
            match &mut all {
                None => all = Some(reading),
                Some(all) if all.summed == reading.summed => {
                    all.statements.extend(reading.statements);
                    all.named.extend(reading.named);
                }
                Some(_) => return None,
            }
        }
        let mut all = all?;
        all.doubt = Some(format!("nothing is named `{slip}`, so each idle parameter is tried"));
        Some(all)
    }

    /// Whether a rule in a natural language has several names, and no property anywhere has one.
    pub(super) fn names_no_property(&self, body: &str, language: Language) -> bool {
        let names = formula::names(body, language);
        let has_path = body.split('.').skip(1).any(|it| it.starts_with(char::is_alphabetic));
        language == Language::Natural
            && names.len() > 1
            && !has_path
            && !body.contains('(')
            && !self.named.keys().any(|(_, name)| names.contains(name))
    }

    /// `Layout.dimensions` does not say which layout. It is read as the default of that property,
    /// so an instance is shown only if each layout in it keeps that default.
    pub(super) fn keep_default(&mut self, property: ElementId, span: Span) {
        let element = &self.model[property];
        let (Some(owner), Some(default)) = (element.owner, &element.value) else { return };
        if !self.kept_defaults.insert(property) {
            return;
        }
        let own = Expr { kind: ExprKind::Element(property), span };
        let kind = ExprKind::Apply(Function::Equal, vec![own, default.expr.clone()]);
        let what = format!(
            "`{}` named through its type, unless it keeps its default",
            element.label().unwrap_or_default()
        );
        self.model.add_implied(owner, or_unsupported(Expr { kind, span: element.span }, what));
    }

    /// The formula of `holder` that holds if all these readings do. A free truth value stands
    /// beside them, so that they never prove the rule.
    pub(super) fn hedged(
        &mut self,
        holder: ElementId,
        mut readings: Vec<Expr>,
        what: String,
        span: Span,
    ) -> Expr {
        let is_meant = Element {
            kind: Kind::Attribute,
            name: Some("(read as meant)".into()),
            scalar: Some(Scalar::Boolean),
            ..Element::default()
        };
        readings
            .push(Expr { kind: ExprKind::Element(self.add_member(holder, span, is_meant)), span });
        or_unsupported(Expr { kind: ExprKind::Apply(Function::And, readings), span }, what)
    }

    /// The property that `Block.name` or `Block::name` means, if it is one value with a default.
    pub(super) fn property_of_type(
        &self,
        scope: ElementId,
        block: &str,
        name: &str,
    ) -> Option<ElementId> {
        let file = self.model[scope].span.file;
        let blocks = self.declared.iter().map(|it| it.1).filter(|&id| {
            let element = &self.model[id];
            element.is_definition && element.span.file == file && element.label() == Some(block)
        });
        let found: Vec<_> = blocks.filter_map(|id| self.feature_named(id, name)).collect();
        let [property] = found[..] else { return None };
        let element = &self.model[property];
        let is_plain = element.value.is_some()
            && element.direction.is_none()
            && self.value_types.contains_key(&property)
            && !super::constraints::is_collection(element);
        Some(property).filter(|_| is_plain)
    }
}
