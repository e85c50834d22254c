//! The formulas of connections and flows.
//!
//! A connection from one thing to a collection stands for one link to each member, so its rules are
//! read once, for a member that could be any.

use std::rc::Rc;

use abd_kernel::{Op, Term};

use super::{Evaluator, Fold, Instance, Polarity, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::configure::{Edge, Feed, Graph};
use crate::elaborate::core::{Bounds, Classes, just};
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Kind, Path};

impl<'a> Evaluator<'a> {
    /// One rule of a connection, or with `None` all its rules, of each of its links.
    pub fn connection_formula(
        &mut self,
        id: ElementId,
        rule: Option<&Feature>,
        holder: &Rc<Instance>,
    ) -> Result<Term> {
        let span = self.model[id].span;
        if let Some(reason) = self.core.hole_in(&[id]) {
            return Err(reason);
        }
        let frame = self.open_frame(&just(id), Some(holder), span)?;
        let ends = self.flat.connected(id);
        let mut varying = Vec::new();
        for (end, _) in &ends {
            // An end that cannot be read is a failure only if a rule speaks of it.
            if let Ok(value @ (Value::Many(_) | Value::When(..) | Value::Sequence(_))) =
                self.read(&frame, end.id(), span)
            {
                varying.push((end.root_feature, value));
            }
        }
        if !self.flat.joins_every_pair(id, &ends) {
            return unsupported("the rules of a connection that need not join every pair", span);
        }
        self.each_link(&frame, rule, &varying, span)
    }

    fn each_link(
        &mut self,
        frame: &Rc<Instance>,
        rule: Option<&Feature>,
        ends: &[(ElementId, Value)],
        span: Span,
    ) -> Result<Term> {
        if let Some(((end, value), rest)) = ends.split_first() {
            return self.fold(value, Fold::All, span, &mut |this, member| {
                let link = Rc::new(Instance::clone(frame));
                if let Some(frame) = link.frame() {
                    frame.values.borrow_mut().insert(*end, Some(member.clone()));
                }
                this.each_link(&link, rule, rest, span)
            });
        }
        let constraint = match rule {
            Some(rule) if self.core[rule.id()].kind == Kind::Binding => {
                return self.binding_formula(rule.id(), frame);
            }
            Some(rule) => self.open_frame(&rule.declarations, Some(frame), span)?,
            None => frame.clone(),
        };
        Ok(self
            .condition(&constraint, Polarity::Positive, span)?
            .unwrap_or(self.terms().truth(true)))
    }

    /// That what is at the end of a path has the classes of a connection's end.
    pub fn has_classes(
        &mut self,
        path: &Path,
        classes: &Classes,
        scope: &Scope,
        span: Span,
    ) -> Result<Term> {
        let joined = self.follow(path, scope, span)?;
        let all = classes
            .iter()
            .map(|&class| self.all_are(&joined, class, span))
            .collect::<Result<_>>()?;
        Ok(self.logic().all(all))
    }

    /// That two single ends are linked, or else what the ends' multiplicities say of their sizes.
    pub fn link(
        &mut self,
        id: ElementId,
        ends: [ElementId; 2],
        holder: &Rc<Instance>,
    ) -> Result<Term> {
        let span = self.model[id].span;
        let frame = self.open_frame(&just(id), Some(holder), span)?;
        let values = [self.read(&frame, ends[0], span)?, self.read(&frame, ends[1], span)?];
        if let [Value::Instance(a), Value::Instance(b)] = &values {
            let terms = a.term().zip(b.term()).filter(|_| a.is_owned() && b.is_owned());
            let Some((a, b)) = terms else { return Ok(self.terms().truth(true)) };
            let property = self.symbols.property(self.core[id].root_feature);
            return Ok(self.terms().relates(a, b, property));
        }
        let bounds = ends.map(|end| match &self.model[end].multiplicity {
            Some(stated) if self.model[end].owner == Some(id) => self.core.stated_bounds(stated),
            _ => Bounds::ANY,
        });
        let sizes = [self.size(&values[0], span)?, self.size(&values[1], span)?];
        let mut all = self.link_counts(sizes, bounds[0].most, bounds[1].least);
        all.extend(self.link_counts([sizes[1], sizes[0]], bounds[1].most, bounds[0].least));
        Ok(self.logic().all(all))
    }

    /// Each near thing has at least `least` far ones, and each far one at most `most` near ones.
    fn link_counts(&self, [near, far]: [Term; 2], most: Option<u64>, least: u64) -> Vec<Term> {
        let t = self.terms();
        let Some(least) = i64::try_from(least).ok().filter(|&least| least > 0) else {
            return Vec::new();
        };
        let times = |factor: i64, size| t.make(Op::Multiply, &[t.integer(factor), size]);
        let enough = t.implies(t.at_most(t.integer(1), near), t.at_most(t.integer(least), far));
        let most = most.and_then(|most| i64::try_from(most).ok());
        std::iter::once(enough)
            .chain(most.map(|most| t.at_most(times(least, near), times(most, far))))
            .collect()
    }

    /// What is at the end of a way down through the configurations.
    pub fn descend(
        &mut self,
        graph: &Graph,
        instance: Rc<Instance>,
        way: &[Edge],
        span: Span,
    ) -> Result<Value> {
        let mut value = Value::Instance(instance);
        for edge in way {
            if let Some(usage) = edge.usage {
                value = self.map(&value, &Step::Member(usage, span))?;
            }
            if let Some(choice) = edge.choice {
                value = self.map(&value, &Step::Variant(choice))?;
            }
            value = self.map(&value, &Step::Narrow(graph[edge.child].key.classes.clone()))?;
        }
        Ok(value)
    }

    /// What is at the end of a route from an instance.
    pub(super) fn along(
        &mut self,
        holder: &Rc<Instance>,
        route: &[Feature],
        span: Span,
    ) -> Result<Value> {
        let mut value = Value::Instance(holder.clone());
        for feature in route {
            value = self.map(&value, &Step::Member(feature.id(), span))?;
            if self.core[feature.id()].category.is_object() {
                value = self.map(&value, &Step::Narrow(feature.classes.clone()))?;
            }
        }
        Ok(value)
    }

    /// That a value is what the flows carry to it. A collection of values holds all of them.
    pub fn feed_formula(&mut self, feed: &Feed, holder: &Rc<Instance>, span: Span) -> Result<Term> {
        // Ends of unlike dimensions get a warning of their own.
        self.context.has_guess = true;
        let Some((value, way)) = feed.target.split_last() else { return Err(Reason::Error(span)) };
        let owners = self.along(holder, way, span)?;
        self.each_value(&owners, value, span, &mut |this, target| {
            let mut all = Vec::new();
            if value.bounds.is_optional() {
                for (last, way) in feed.sources.iter().filter_map(|(_, route)| route.split_last()) {
                    let owners = this.along(holder, way, span)?;
                    all.push(this.each_value(&owners, last, span, &mut |this, source| {
                        this.equate_scalars([target, source], span)
                    })?);
                }
            } else {
                let sources = feed.sources.iter().map(|(_, route)| this.along(holder, route, span));
                let sources = Value::sequence(sources.collect::<Result<_>>()?);
                let sums = [this.sum(target, span)?, this.sum(&sources, span)?];
                all = vec![
                    this.same_size([target, &sources], span)?,
                    this.equation(sums[0], sums[1], span)?,
                ];
            }
            Ok(this.logic().all(all))
        })
    }

    /// A formula of the value that each of some objects has in a feature.
    fn each_value(
        &mut self,
        owners: &Value,
        feature: &Feature,
        span: Span,
        build: &mut dyn FnMut(&mut Self, &Value) -> Result<Term>,
    ) -> Result<Term> {
        self.fold(owners, Fold::All, span, &mut |this, owner| {
            let value = this.map(owner, &Step::Member(feature.id(), span))?;
            build(this, &value)
        })
    }
}
