//! The facts of a usage of objects: its types, its size, and whose members it shares.

use std::rc::Rc;

use abd_kernel::{Op, Rational, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::FactBuilder;
use crate::base::reachable;
use crate::elaborate::configure::Borrowed;
use crate::elaborate::core::{Count, Ignored, ObjectBinding, Ownership, just};
use crate::elaborate::fact::{Affects, Basis, Comparison, Fact, FactBody, Purpose, Subject};
use crate::elaborate::flatten::Feature;
use crate::elaborate::inline::evaluate::{Evaluator, Instance, Scope, Site, Value};
use crate::elaborate::inline::warnings::warn_of_override;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::Assumption;
use crate::model::blocks::{ElementId, HoleKind, Multiplicity};

/// Makes the formula that says how the members of a usage of `holder` are like other objects.
type Mirror<'f, 'a> = dyn FnMut(&mut Evaluator<'a>, &Rc<Instance>, &Value) -> Result<Term> + 'f;

impl<'a> FactBuilder<'a> {
    pub(super) fn emit_usage(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let span = self.model[id].span;
        let feature = core[id].root_feature;
        let basis = Basis::declared(span);
        let property = self.eval.symbols.property_symbol(feature);
        // The types of a root feature are the range of its property.
        for &class in core[id].classes.iter().filter(|_| feature != id) {
            if !core.redefined(id).any(|it| core.any_is_a(&core[it].classes, class)) {
                self.emit_all_of_type(site, feature, class, basis);
            }
        }
        let one = FactBody::Count(feature, Comparison::Exactly, Rational::ONE);
        match (&self.model[id].multiplicity, core[id].count) {
            (Some(stated), _) => self.emit_multiplicity(site, id, stated),
            (None, Count::One) => self.emit(site.about, one, basis),
            (None, Count::Assumed) => {
                self.emit(site.about, one, basis.under(Assumption::SingleValued))
            }
            (None, Count::Stated | Count::Free) => {}
        }
        // A usage that was not read in full may have a lower bound, so an owner without it shows nothing.
        if let Some(hole) = self.model[id].holes.iter().find(|it| it.kind != HoleKind::MissingType)
            && core[id].bounds.least == 0
        {
            self.emit_unsupported(site.about, Reason::of_hole(hole), basis);
        }
        for other in core.redefined(id).map(|it| core[it].root_feature).filter(|&it| it != feature)
        {
            self.emit(site.about, FactBody::SameObjects(feature, other), basis);
        }
        for wide in
            core.sibling_supersets(id).map(|it| core[it].root_feature).filter(|&it| it != feature)
        {
            self.emit(site.about, FactBody::Subset(feature, wide), basis);
        }
        for path in core.foreign_supersets(id) {
            if let Some(collection) = self.joined(id, path) {
                self.emit_joined(site, &collection, basis);
                continue;
            }
            self.emit_mirror(site, id, basis, &mut |eval, holder, copy| {
                let wide =
                    eval.follow(path, &Scope { home: site.owner, instance: holder.clone() }, span)?;
                eval.is_among([copy, &wide], &core.root_features_narrowed_by(id), span)
            });
        }
        if self.survey.borrowed.usages.contains(&id) && !self.model[id].types.is_empty() {
            self.emit_unsupported(site.about, Reason::new(Borrowed::REASON, span), basis);
        } else if self.survey.borrowed.usages.contains(&id)
            || self.survey.borrowed.sharers.contains(&id)
        {
            self.emit_unknown(site.about, property, Reason::new(Borrowed::REASON, span), basis);
        }
        if let Some(variation) = core.sized_variation(id)
            && !core.redefined(id).any(|it| core.is_a(it, variation))
        {
            self.restrict(site, span, &mut |eval, holder| {
                let value = eval.fillers(holder, &Feature::of(core, id));
                let cases = core.variants(variation).map(|it| eval.is_chosen(&value, it, span));
                let cases = cases.collect::<Result<_>>()?;
                Ok(eval.logic().any(cases))
            });
        }
        warn_of_override(core, self.eval.reporter, id);
        if core[id].binding == Some(id) {
            self.emit_object_binding(site, id, basis);
        } else if matches!(core[id].count, Count::Stated | Count::Free) {
            self.ignored.push((id, Ignored::Declaration));
        }
    }

    fn emit_all_of_type(
        &mut self,
        site: &Site,
        feature: ElementId,
        class: ElementId,
        basis: Basis,
    ) {
        let of = self.reach(class);
        self.emit(site.about, FactBody::AllOfType { feature, except: Vec::new(), of }, basis);
    }

    /// Emits the bounds that are known.
    fn emit_bounds(
        &mut self,
        site: &Site,
        feature: ElementId,
        [least, most]: [Option<Rational>; 2],
        basis: Basis,
    ) {
        if let Some(least) = least.filter(|it| !it.is_zero()) {
            self.emit(site.about, FactBody::Count(feature, Comparison::AtLeast, least), basis);
        }
        if let Some(most) = most {
            self.emit(site.about, FactBody::Count(feature, Comparison::AtMost, most), basis);
        }
    }

    fn emit_multiplicity(&mut self, site: &Site, id: ElementId, stated: &Multiplicity) {
        let feature = self.core[id].root_feature;
        let basis = Basis::declared(self.model[id].span);
        let scope = Scope {
            home: site.owner,
            instance: self.eval.begin(site.owner, site.classes.clone(), false),
        };
        let least = self.eval.constant_bound(&stated.lower, &scope);
        let most = stated.upper.as_ref().and_then(|upper| self.eval.constant_bound(upper, &scope));
        if let Some(count) = most.clone().filter(|_| least == most) {
            return self.emit(
                site.about,
                FactBody::Count(feature, Comparison::Exactly, count),
                basis,
            );
        }
        let is_computed = least.is_none() || stated.upper.is_some() && most.is_none();
        self.emit_bounds(site, feature, [least, most], basis);
        if is_computed {
            self.restrict(site, basis.span, &mut |eval, holder| {
                let members = eval.symbols.members(holder.term().unwrap_or(Term::INVALID), feature);
                eval.within(eval.terms().count(members), stated, site.owner, holder)
            });
        }
    }

    /// Emits what the value of a usage says, be it a binding or a default.
    pub(super) fn emit_object_binding(&mut self, site: &Site, id: ElementId, basis: Basis) {
        let core = self.core;
        let feature = core[id].root_feature;
        let span = self.model[id].span;
        let is_identity = self.survey.wiring.is_identity(id);
        match core.object_binding(id) {
            ObjectBinding::Siblings(siblings) if siblings.is_empty() => {
                self.emit_bounds(site, feature, [None, Some(Rational::ZERO)], basis)
            }
            ObjectBinding::Siblings(siblings) => {
                self.emit(site.about, FactBody::Union(feature, core.root_path(&siblings)), basis)
            }
            ObjectBinding::Indexed(all, position) => {
                match self.eval.flat.listed(&site.classes, all, position) {
                    Some(same) => self.emit(
                        site.about,
                        FactBody::Union(feature, core.root_path(&[same])),
                        basis,
                    ),
                    None => self.emit_indexed(site, id, all, position, basis),
                }
            }
            ObjectBinding::Named(types) if let [class] = types[..] => {
                let bounds = core.chosen_bounds(class);
                let least = Some(bounds.least).filter(|_| core[id].count != Count::One);
                self.emit_bounds(
                    site,
                    feature,
                    [least, bounds.most].map(|it| Some(i64::try_from(it?).ok()?.into())),
                    basis,
                );
                if core.is_a(id, class) {
                    self.ignored.push((id, Ignored::Declaration));
                } else {
                    self.emit_all_of_type(site, feature, class, basis);
                }
            }
            ObjectBinding::Named(types) => {
                self.emit(
                    site.about,
                    FactBody::Count(feature, Comparison::Exactly, (types.len() as i64).into()),
                    basis,
                );
                let types = types.into_iter().map(|class| self.reach(class)).collect();
                self.emit(site.about, FactBody::MemberTypes(feature, types), basis);
            }
            ObjectBinding::Foreign => {
                self.emit_mirror(site, id, basis, &mut |eval, holder, copy| {
                    let given = eval.given_by(id, holder, span)?;
                    if is_identity {
                        return eval.identify([copy, &given], span);
                    }
                    eval.equate_objects([copy, &given], &core.root_features_narrowed_by(id), span)
                })
            }
            ObjectBinding::Unread => {
                self.emit_mirror(site, id, basis, &mut |eval, holder, copy| {
                    let given = eval.given_by(id, holder, span)?;
                    match &given {
                        // It is what a calculation makes with `new`.
                        Value::Instance(it)
                            if it.frame().is_some()
                                && core.implies(&it.classes, &core[id].classes) =>
                        {
                            eval.equate_objects([copy, &given], &[feature], span)
                        }
                        _ => {
                            unsupported("a part or an item that is bound to a computed value", span)
                        }
                    }
                })
            }
        }
    }

    /// Emits that a usage holds the member of `all` at a position, if there is one.
    fn emit_indexed(
        &mut self,
        site: &Site,
        id: ElementId,
        all: ElementId,
        position: i64,
        basis: Basis,
    ) {
        let is_there =
            self.core[all].bounds.least >= position as u64 && self.core[id].bounds.is_single();
        let [narrow, wide] = [id, all].map(|it| self.core[it].root_feature);
        self.emit(site.about, FactBody::Subset(narrow, wide), basis);
        self.eval.indexed.insert(wide);
        let symbols = &mut self.eval.symbols;
        let [own, all] = [narrow, wide].map(|it| symbols.members(symbols.subject, it));
        let t = symbols.terms();
        let is_member = t.equal(t.first(own), t.make(Op::Dot, &[all, t.integer(position)]));
        let is_long = t.at_most(t.integer(position), t.count(all));
        let size = t.equal(t.count(own), t.make(Op::If, &[is_long, t.integer(1), t.integer(0)]));
        let formula =
            if is_there { is_member } else { t.and(&[size, t.implies(is_long, is_member)]) };
        self.emit_structure(site.about, formula, basis);
    }

    /// Emits the order of each list whose members some expression picks by position.
    pub fn emit_orders(&mut self) {
        if self.eval.indexed.is_empty() {
            return;
        }
        let mut sharers: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        let mut lists = Vec::new();
        for Fact { about, body, basis } in &self.facts {
            for [narrow, wide] in body.subsets() {
                sharers.entry(narrow).or_default().push(wide);
                sharers.entry(wide).or_default().push(narrow);
            }
            if let FactBody::Union(feature, items) = body
                && items.len() > 1
            {
                lists.push((*about, *feature, items.clone(), *basis));
            }
        }
        let indexed = self.eval.indexed.iter().copied().collect();
        let indexed = FxHashSet::from_iter(reachable(indexed, |it| {
            sharers.get(&it).into_iter().flatten().copied()
        }));
        for (about, feature, items, basis) in lists.into_iter().filter(|it| indexed.contains(&it.1))
        {
            let classes = match about {
                Subject::Class(class) => just(class),
                Subject::Configuration(id) => self.graph[id].key.classes.clone(),
            };
            for (position, item) in (1..).zip(items) {
                if !self.eval.flat.feature(&classes, item).is_some_and(|it| it.bounds.is_single()) {
                    let reason = Reason::new("a position in a list of collections", basis.span);
                    self.emit_unknown(about, self.eval.symbols.declared(feature), reason, basis);
                    break;
                }
                self.emit(about, FactBody::Position { feature, position, item }, basis);
            }
        }
    }

    /// Emits how a usage mirrors objects that another owner holds. Its members are copies of them.
    fn emit_mirror(
        &mut self,
        site: &Site,
        id: ElementId,
        basis: Basis,
        mirror: &mut Mirror<'_, 'a>,
    ) {
        let feature = Feature::of(self.core, id);
        let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
            let copy = eval.fillers(holder, &feature);
            mirror(eval, holder, &copy)
        });
        if self.core[id].ownership == Ownership::Part {
            let reason = Reason::new(
                "a part that is bound to something other than its siblings",
                basis.span,
            );
            if self.core.object_binding(id) == ObjectBinding::Foreign {
                self.emit(
                    site.about,
                    FactBody::Unsupported(Affects::PartCount, reason.clone()),
                    basis,
                );
            }
            return self.emit_unsupported(site.about, outcome.err().unwrap_or(reason), basis);
        }
        match outcome {
            Ok(formula) => _ = self.commit(site, formula, basis, Purpose::Restriction),
            Err(reason) => {
                for feature in self.core.root_features_narrowed_by(id) {
                    let symbol = self.eval.symbols.symbol_of(feature);
                    self.emit_unread(site.about, symbol, &reason, basis);
                }
            }
        }
    }
}
