//! The facts of connections, and of the flows and the bound objects in a configuration.

use abd_kernel::Op;

use super::FactBuilder;
use crate::elaborate::LinkRule;
use crate::elaborate::configure::{ConfigurationId, Feed};
use crate::elaborate::core::{Category, Ignored};
use crate::elaborate::fact::{Affects, Basis, FactBody, Purpose, Subject};
use crate::elaborate::flatten::Feature;
use crate::elaborate::inline::evaluate::{Scope, Site, constraint_quotes};
use crate::elaborate::inline::miswiring::connection_name;
use crate::elaborate::reason::{Reason, unsupported};
use crate::model::Assumption;
use crate::model::blocks::{ElementId, Role};
use crate::model::wording::conjunction;

impl FactBuilder<'_> {
    pub(super) fn emit_connection(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let flat = self.eval.flat;
        let basis = Basis::declared(self.model[id].span);
        // A connection's rules hold only where it exists.
        if !flat.must_connect(id) && core[id].binding.is_none() {
            return self.ignored.push((id, Ignored::Optional));
        }
        if flat.is_altered(id) {
            let reason =
                Reason::new("a connection that a redefinition moves or takes away", basis.span);
            if flat.restricts(id) {
                return self.emit_unsupported(site.about, reason, basis);
            }
            let property = self.eval.symbols.property(core[id].root_feature);
            let property = self.eval.terms().as_named(property);
            return self.emit_unread(site.about, property, &reason, basis);
        }
        self.emit_choice(site, id);
        for variant in core.variants(id).filter(|&it| flat.restricts(it)) {
            let span = self.model[variant].span;
            self.restrict(site, span, &mut |eval, holder| {
                let is_chosen = eval.has_variant(holder, variant, span)?;
                let rules = eval.rule_formula(variant, holder)?;
                Ok(eval.logic().implies(is_chosen, rules))
            });
        }
        if !core[id].choices.is_empty()
            && (core.variants(id).next().is_some() || core[id].binding.is_some())
        {
            return;
        }
        let features = flat.features(&[id]);
        let ends: Vec<_> =
            features.iter().map(Feature::id).filter(|&it| core[it].role == Role::End).collect();
        // A link to something that is not modelled says nothing of the structure.
        if let [first, second] = ends[..]
            && let Ok(link) = self
                .eval
                .formulate(site, false, &mut |eval, holder| eval.link(id, [first, second], holder))
        {
            self.emit_structure(link.about, link.body, basis);
        }
        if flat.is_stated_connection(id) {
            self.emit_end_types(site, id);
        }
        for rule in features
            .iter()
            .filter(|it| core[it.id()].category == Category::Inlined && flat.restricts(it.id()))
        {
            self.emit_link_rule(site, id, rule);
        }
    }

    /// Each rule is a fact of its own, so that a clash shows which rule is broken.
    fn emit_link_rule(&mut self, site: &Site, id: ElementId, rule: &Feature) {
        let core = self.core;
        let basis = Basis::declared(self.model[rule.id()].span);
        match self.eval.formulate(site, false, &mut |eval, holder| {
            eval.connection_formula(id, Some(rule), holder)
        }) {
            Ok(formula) => {
                let body = self.commit_rule(site, formula, basis);
                let about = self.eval.symbols.type_of(formula.about);
                let formula = self.eval.terms().make(Op::Forall, &[about, body]);
                let constraint = match self.model[rule.id()].label() {
                    Some(name) => name.to_owned(),
                    None => format!("`{}`", conjunction(&constraint_quotes(core, rule.id()))),
                };
                self.link_rules.push(LinkRule {
                    formula,
                    connection: connection_name(self.eval.flat, id),
                    constraint,
                    span: self.model[id].span,
                });
            }
            Err(reason) => {
                self.equated.note_unread(core, &site.classes, rule.id());
                self.emit_unsupported(site.about, reason, Basis::declared(self.model[id].span));
            }
        }
    }

    fn emit_end_types(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let span = self.model[id].span;
        let ends = self.eval.flat.connected(id);
        for (at, (end, path)) in ends.iter().enumerate() {
            let lacks_type = path.last().is_some_and(|&it| {
                core[it].category.is_object() && !core.implies(&core[it].classes, &end.classes)
            });
            if lacks_type && self.eval.flat.gives_type(id, &ends, at) {
                let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
                    eval.has_classes(
                        path,
                        &end.classes,
                        &Scope { home: site.owner, instance: holder.clone() },
                        span,
                    )
                });
                match outcome {
                    Ok(formula) => {
                        _ = self.commit(site, formula, Basis::declared(span), Purpose::Structure)
                    }
                    Err(reason) => self.emit_unsupported(site.about, reason, Basis::declared(span)),
                }
            }
        }
    }

    pub(super) fn emit_wiring(&mut self, id: ConfigurationId) {
        let own = &self.graph[id];
        let (Some(wired), Some(&owner)) = (&own.wired, own.key.classes.first()) else { return };
        let site =
            Site { owner, about: Subject::Configuration(id), classes: own.key.classes.clone() };
        for &default in &wired.uncertain {
            let span = self.model[default].span;
            let reason = Reason::new("a default that is overridden in only some cases", span);
            self.eval.reporter.explain(&reason);
            self.emit(
                site.about,
                FactBody::Unsupported(Affects::Claims, reason),
                Basis::declared(span),
            );
        }
        for (binding, routes) in &wired.identities {
            let span = self.model[*binding].span;
            self.restrict(&site, span, &mut |eval, holder| {
                eval.identify_along(holder, routes, span)
            });
        }
        for feed in wired.feeds.iter().filter(|_| self.options.assumes(Assumption::SteadyFlows)) {
            self.emit_feed(&site, feed);
        }
    }

    fn emit_feed(&mut self, site: &Site, feed: &Feed) {
        let (Some(target), Some(&(flow, _))) = (feed.target.last(), feed.sources.first()) else {
            return;
        };
        let span = self.model[flow].span;
        let basis = Basis::declared(span).under(Assumption::SteadyFlows);
        // No expression can read a value with no sort.
        let Some(symbol) = self.eval.symbols.symbol_of(target.id()) else { return };
        let is_free =
            target.binding.is_none() && (feed.sources.len() == 1 || !target.bounds.is_optional());
        let outcome = if feed.is_unread {
            unsupported("a flow of which it is not clear what goes where", span)
        } else {
            self.eval
                .formulate(site, false, &mut |eval, holder| eval.feed_formula(feed, holder, span))
        };
        match outcome {
            Ok(formula) => {
                if !target.bounds.is_optional() {
                    self.equated.note(self.core, target.root_feature, None);
                    if self.core[target.id()].is_restricted {
                        let reason = Reason::new(
                            "the type of each value that flows into a collection",
                            span,
                        );
                        self.emit(
                            site.about,
                            FactBody::Unsupported(Affects::Existence, reason),
                            basis,
                        );
                    }
                }
                if self.survey.itemised.contains_key(&target.root_feature)
                    && !target.bounds.is_optional()
                {
                    let reason = Reason::new("the order of the values that a flow carries", span);
                    self.emit(site.about, FactBody::Unsupported(Affects::Claims, reason), basis);
                }
                self.equated.note_formula(self.core, std::mem::take(&mut self.eval.context.masses));
                self.commit(
                    site,
                    formula,
                    basis,
                    if is_free { Purpose::Definition(symbol) } else { Purpose::Restriction },
                );
            }
            Err(reason) if is_free => {
                self.emit_unknown(site.about, Some(symbol), reason.clone(), basis);
                if self.core[target.id()].category == Category::Value && !target.bounds.is_single()
                {
                    let size = self.eval.symbols.size_operator(target.root_feature);
                    self.emit_unknown(site.about, size, reason, basis);
                }
            }
            Err(reason) => self.emit_unsupported(site.about, reason, basis),
        }
    }
}
