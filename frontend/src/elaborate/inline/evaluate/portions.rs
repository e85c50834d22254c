//! An object during one of its time slices or snapshots.
//!
//! A value that the portion gives is that value, and a default that never changes is the object's own.
//! Any other value is worked out afresh from its `=`, or else is unsupported. So with
//! `gross = hull + cargo` and `timeslice laden { :>> cargo = 90; }`, `laden.gross` is `it.hull + 90`.

use std::rc::Rc;

use super::value::{Body, Portion};
use super::{Evaluator, Instance, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Category, Classes};
use crate::elaborate::fact::Affects;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Kind, Role, subtree};
use crate::model::ledger::Construct;

impl Evaluator<'_> {
    pub(super) fn is_portion(&self, id: ElementId) -> bool {
        self.model.construct(id) == Some(Construct::Portion)
    }

    pub(super) fn open_portion(
        &mut self,
        holder: &Rc<Instance>,
        id: ElementId,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let model = self.model;
        let name = self.words.name(id);
        let (whole, around) = match &holder.body {
            Body::Portion(outer) => (outer.whole.clone(), outer.layers.clone()),
            _ => (holder.clone(), Classes::new()),
        };
        self.spend(model.ids().len() / 64, span)?;
        let is_redefined = model.ids().any(|it| model[it].redefines.contains(&id));
        let is_owned = model[id].owner.is_some_and(|it| core.any_is_a(&holder.classes, it));
        // Its types must add nothing to those of the whole.
        let is_plain = core.generals(id).iter().all(|&it| core.any_is_a(&whole.classes, it))
            && model[id].multiplicity.is_none()
            && model[id].value.is_none();
        if whole.term().is_none() || is_redefined || !is_owned || !is_plain {
            return unsupported(format!("the time slice `{name}`"), span);
        }
        let inside = subtree(model, id);
        if let Some(reason) = core.hole_in(&inside) {
            return Err(reason);
        }
        if inside
            .iter()
            .any(|&it| core[it].role == Role::Asserted || core[it].kind == Kind::Binding)
        {
            self.doubt_portion(format!("the rules in the time slice `{name}`"), span);
        }
        let layers = std::iter::once(id).chain(around).collect();
        Ok(Value::Instance(self.during(&whole, layers, holder.parent.clone(), span)))
    }

    /// An object as these declarations in a portion have it, of which the first is the innermost.
    pub(super) fn during(
        &mut self,
        whole: &Rc<Instance>,
        layers: Classes,
        parent: Option<Rc<Instance>>,
        span: Span,
    ) -> Rc<Instance> {
        let core = self.core;
        // A rule is stated of the object's own values, and not of those that it has for a time.
        let features = self.flat.features(&whole.classes);
        if features.iter().any(|it| self.flat.restricts(it.id())) {
            let name = core.words.describe(&whole.classes);
            self.doubt_portion(format!("the rules of `{name}` during a time slice"), span);
        }
        let classes = whole.classes.iter().chain(&layers).copied().collect();
        let body = Body::Portion(Box::new(Portion { whole: whole.clone(), layers }));
        Rc::new(Instance { classes, parent, body })
    }

    fn doubt_portion(&mut self, what: String, span: Span) {
        self.context.contextual_reads += 1;
        self.context.unsupported.push((Affects::Existence, Reason::new(what, span)));
    }

    pub(super) fn read_in_portion(
        &mut self,
        holder: &Rc<Instance>,
        portion: &Portion,
        id: ElementId,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let model = self.model;
        let name = self.words.name(id);
        let refusal = || unsupported(format!("`{name}` during a time slice"), span);
        let original = |id| {
            let chain = std::iter::successors(Some(id), |&it| model[it].redefines.first().copied());
            chain.last().map_or(id, |it| core[it].root_feature)
        };
        let members = portion.layers.iter().flat_map(|&layer| &model[layer].members).copied();
        let own: Classes = members.filter(|&it| original(it) == original(id)).collect();
        let given = own.iter().copied().find(|&it| model[it].value.is_some());
        let feature = self.flat.feature(&portion.whole.classes, original(id));
        let is_narrowed = own.iter().any(|&it| {
            let element = &model[it];
            element.multiplicity.is_some()
                || element.redefines.len() > 1
                || !element.subsets.is_empty()
                || !element.types.iter().all(|&class| core.is_a(original(id), class))
        });
        let Some(feature) = feature else {
            return given.map_or_else(refusal, |it| self.given_by(it, holder, span));
        };
        match (core[feature.id()].category, given) {
            (Category::Value, Some(given)) if feature.binding.is_none() => {
                self.given_by(given, holder, span)
            }
            (_, Some(_)) => refusal(),
            _ if is_narrowed => refusal(),
            (Category::Value, _) if let Some(binding) = feature.binding => {
                self.given_by(binding, holder, span)
            }
            // A value with no default is an input, which each slice may have another of.
            (Category::Value, _)
                if feature.default.is_some()
                    && !self.survey.effects.changing.contains(&feature.root_feature) =>
            {
                self.read(&portion.whole, feature.id(), span)
            }
            (Category::Inlined, _)
                if own.is_empty()
                    && core[feature.id()].kind != Kind::Connection
                    && !feature.declarations.iter().any(|&it| core[it].is_redefined) =>
            {
                self.open_frame(&feature.declarations, Some(holder), span).map(Value::Instance)
            }
            // The objects that another usage also holds could be given values there.
            (Category::Part | Category::Object, _)
                if feature.bounds.most == Some(feature.bounds.least)
                    && core.undecided(&feature.classes).is_none()
                    && !self.may_be_shared(portion, feature.id()) =>
            {
                let members = self.read(&portion.whole, feature.id(), span)?;
                self.map(&members, &Step::During(own, holder.clone(), span))
            }
            _ => refusal(),
        }
    }

    /// Whether a usage of the whole may have members in common with another of its usages.
    fn may_be_shared(&self, portion: &Portion, id: ElementId) -> bool {
        let core = self.core;
        let root_feature = core[id].root_feature;
        self.flat.features(&portion.whole.classes).iter().any(|it| {
            let mut supersets = it.declarations.iter().flat_map(|&it| &core[it].supersets);
            match it.root_feature == root_feature {
                true => it.has_value || supersets.next().is_some() || core.model[id].is_reference,
                false => supersets.any(|&wide| core[wide].root_feature == root_feature),
            }
        })
    }
}
