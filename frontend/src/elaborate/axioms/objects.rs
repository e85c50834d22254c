//! The axioms of a usage of objects: its types, its size, and whose members it shares.

use std::rc::Rc;

use abd_kernel::{Dimension, Op, Rational, Sort, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use super::gaps::BORROWED;
use crate::blocks::{ElementId, Expr, Multiplicity};
use crate::elaborate::catalog::{Count, Feature, Tenure, Tie};
use crate::elaborate::evaluate::{Failure, Instance, Outcome, Scope, Value, unsupported};
use crate::elaborate::symbols::Source;
use crate::elaborate::{Assumption, Elaborator};
use crate::reachable;

/// A usage that is bound to a list of its siblings.
pub(super) struct List {
    site: Site,
    id: ElementId,
    siblings: Vec<ElementId>,
    source: Source,
}

impl Elaborator<'_> {
    /// The subject's fillers of a usage.
    pub(in crate::elaborate) fn own_fillers(&mut self, id: ElementId) -> Term {
        let property = self.property(self.catalog[id].family);
        self.terms().fillers(self.subject(), property)
    }

    pub(super) fn state_object(&mut self, site: &Site, id: ElementId) {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let (family, source) = (catalog[id].family, Source::declaration(element.span));
        let (property, own) = (self.property(family), self.own_fillers(id));
        let is_inherited = |class| {
            family == id
                || catalog.redefined(id).any(|it| catalog.any_is_a(&catalog[it].classes, class))
        };
        for &class in catalog[id].classes.iter().filter(|&&class| !is_inherited(class)) {
            let class = self.class(class);
            self.subtype(site.about, self.terms().make(Op::Only, &[property, class]), source);
        }
        match catalog.count(id) {
            Count::Stated(stated) => self.state_multiplicity(site, id, stated),
            Count::One => self.state_count(site.about, Op::Exactly, 1.into(), id, source),
            Count::Assumed => {
                let source = Source::assumed(Assumption::SingleValued, element.span);
                self.state_count(site.about, Op::Exactly, 1.into(), id, source);
            }
            Count::Free => {}
        }
        for other in catalog.redefined(id).filter(|&other| catalog[other].family != family) {
            self.state_same(site, [id, other], source);
        }
        for other in catalog.sibling_supersets(id).filter(|&other| catalog[other].family != family)
        {
            let wide = self.own_fillers(other);
            self.always(site.about, self.terms().subtype(own, wide), source);
            self.note_subset(id, other);
        }
        for path in catalog.foreign_supersets(id) {
            self.state_foreign(site, id, source, &mut |this, holder, copy| {
                let scope = Scope { home: site.owner, instance: holder.clone() };
                let wide = this.follow(path, &scope, element.span)?;
                let families = this.catalog.families_narrowed_by(id);
                if let (Value::Instance(_), Value::Instance(_)) = (copy, &wide) {
                    return this.equate_objects([copy, &wide], &families, element.span);
                }
                this.lose(&families);
                let sizes = [this.size(copy, element.span)?, this.size(&wide, element.span)?];
                Ok(this.terms().at_most(sizes[0], sizes[1]))
            });
        }
        if catalog.survey.borrowed.usages.contains(&id)
            || catalog.survey.borrowed.sharers.contains(&id)
        {
            let failure = Failure::Unsupported(BORROWED.into(), element.span);
            self.note_gap(site, self.terms().as_named(property), failure, source);
        }
        let is_new = |it: &ElementId| catalog.redefined(id).all(|other| !catalog.is_a(other, *it));
        if let Some(variation) = catalog.sized_variation(id).filter(is_new) {
            self.restrict(site, element.span, &mut |this, holder| {
                let value = this.fillers(holder, &Feature::of(&catalog, id));
                let cases =
                    catalog.variants(variation).map(|it| this.is_chosen(&value, it, element.span));
                let cases = cases.collect::<Outcome<_>>()?;
                Ok(this.any(cases))
            });
        }
        self.warn_of_override(id);
        if catalog[id].binding == Some(id) {
            self.state_tie(site, id, source);
        }
    }

    /// That two sibling usages have the same members.
    pub(super) fn state_same(&mut self, site: &Site, [a, b]: [ElementId; 2], source: Source) {
        let sets = [a, b].map(|it| self.own_fillers(it));
        self.always(site.about, self.terms().equal(sets[0], sets[1]), source);
        self.note_subset(a, b);
        self.note_subset(b, a);
    }

    pub(in crate::elaborate) fn state_count(
        &mut self,
        about: Term,
        op: Op,
        count: Rational,
        id: ElementId,
        source: Source,
    ) {
        let property = self.property(self.catalog[id].family);
        let t = self.terms();
        let restriction = t.make(op, &[t.number(count, Dimension::NONE), property, t.thing()]);
        self.subtype(about, restriction, source);
    }

    fn state_multiplicity(&mut self, site: &Site, id: ElementId, stated: &Multiplicity) {
        let span = self.model[id].span;
        let instance = self.begin(site.owner, site.classes.clone(), false);
        let mut literal = |expr: &Expr| {
            let term = self.bound(expr, site.owner, &instance).ok()?;
            self.terms()
                .as_number(term)
                .filter(|it| it.is_integer() && **it >= Rational::ZERO)
                .cloned()
        };
        let source = Source::declaration(span);
        match (literal(&stated.lower), stated.upper.as_ref().map(&mut literal)) {
            (Some(least), Some(Some(most))) if least == most => {
                self.state_count(site.about, Op::Exactly, least, id, source);
            }
            (least, most) => {
                let is_computed = least.is_none() || most == Some(None);
                for (op, count) in
                    [(Op::Min, least.filter(|it| !it.is_zero())), (Op::Max, most.flatten())]
                {
                    count.into_iter().for_each(|count| {
                        self.state_count(site.about, op.clone(), count, id, source)
                    });
                }
                if is_computed {
                    let property = self.property(self.catalog[id].family);
                    self.restrict(site, span, &mut |this, holder| {
                        let count = this.terms().count(this.fillers_of(holder, property));
                        this.within(count, stated, site.owner, holder)
                    });
                }
            }
        }
    }

    fn fillers_of(&self, holder: &Instance, property: Term) -> Term {
        self.terms().fillers(holder.term().unwrap_or(Term::INVALID), property)
    }

    fn bound(&mut self, expr: &Expr, home: ElementId, holder: &Rc<Instance>) -> Outcome<Term> {
        match self.evaluate(expr, &Scope { home, instance: holder.clone() })? {
            Value::Scalar(term) if self.terms().sort(term) == Sort::PURE_NUMBER => Ok(term),
            _ => unsupported("a bound that is not one pure number", expr.span),
        }
    }

    /// That a count is within a multiplicity that is written in `home`.
    pub(super) fn within(
        &mut self,
        count: Term,
        stated: &Multiplicity,
        home: ElementId,
        holder: &Rc<Instance>,
    ) -> Outcome<Term> {
        let least = self.bound(&stated.lower, home, holder)?;
        let most =
            stated.upper.as_ref().map(|upper| self.bound(upper, home, holder)).transpose()?;
        let t = self.terms();
        Ok(match most {
            Some(most) if most == least => t.equal(count, least),
            Some(most) => t.and(&[t.at_most(least, count), t.at_most(count, most)]),
            None => t.at_most(least, count),
        })
    }

    /// States what the value of a usage says, be it a binding or a default.
    pub(in crate::elaborate) fn state_tie(&mut self, site: &Site, id: ElementId, source: Source) {
        let (own, span) = (self.own_fillers(id), self.model[id].span);
        match self.catalog.tie(id) {
            Tie::Siblings(siblings) => self.state_sequence(site, id, &siblings, source),
            Tie::Indexed(all, index)
                if let Some(same) = self.catalog.listed(&site.classes, all, index) =>
            {
                self.state_sequence(site, id, &[same], source);
            }
            Tie::Indexed(all, index) => {
                let is_there = self.catalog.bounds(all).least >= index as u64
                    && self.catalog.bounds(id).is_single();
                self.note_subset(id, all);
                let all = self.own_fillers(all);
                self.note_indexed(all);
                self.always(site.about, self.terms().subtype(own, all), source);
                let t = self.terms();
                let is_member = t.equal(t.first(own), t.make(Op::Dot, &[all, t.integer(index)]));
                let is_long = t.at_most(t.integer(index), t.count(all));
                let size =
                    t.equal(t.count(own), t.make(Op::If, &[is_long, t.integer(1), t.integer(0)]));
                let body = if is_there {
                    is_member
                } else {
                    t.and(&[size, t.implies(is_long, is_member)])
                };
                self.always(site.about, body, source);
            }
            Tie::Named(types) if let [class] = types[..] => {
                let bounds = self.catalog.chosen_bounds(class);
                let least =
                    Some(bounds.least).filter(|_| !matches!(self.catalog.count(id), Count::One));
                for (op, count) in [(Op::Min, least.filter(|&it| it > 0)), (Op::Max, bounds.most)] {
                    if let Some(count) = count.and_then(|count| i64::try_from(count).ok()) {
                        self.state_count(site.about, op, count.into(), id, source);
                    }
                }
                if !self.catalog.is_a(id, class) {
                    let (property, class) =
                        (self.property(self.catalog[id].family), self.class(class));
                    self.subtype(
                        site.about,
                        self.terms().make(Op::Only, &[property, class]),
                        source,
                    );
                }
            }
            Tie::Named(types) => {
                self.state_count(site.about, Op::Exactly, (types.len() as i64).into(), id, source);
                let types: Vec<_> = types.into_iter().map(|class| self.class(class)).collect();
                self.state_members(site.about, own, &types, source);
            }
            Tie::Foreign => self.state_foreign(site, id, source, &mut |this, holder, copy| {
                let given = this.given_by(id, holder, span)?;
                this.equate_objects([copy, &given], &this.catalog.families_narrowed_by(id), span)
            }),
            Tie::Unread => self.state_foreign(site, id, source, &mut |this, holder, _| {
                this.given_by(id, holder, span)?;
                unsupported("this value for an object", span)
            }),
        }
    }

    /// That the members of a collection have these types, one each and in order.
    pub(in crate::elaborate) fn state_members(
        &mut self,
        about: Term,
        all: Term,
        types: &[Term],
        source: Source,
    ) {
        for (index, &class) in (1..).zip(types) {
            let member = self.terms().make(Op::Dot, &[all, self.terms().integer(index)]);
            self.always(about, self.terms().is(member, class), source);
        }
    }

    fn state_sequence(
        &mut self,
        site: &Site,
        id: ElementId,
        siblings: &[ElementId],
        source: Source,
    ) {
        if siblings.is_empty() {
            return self.state_count(site.about, Op::Max, Rational::ZERO, id, source);
        }
        let (own, sets) = (
            self.own_fillers(id),
            siblings.iter().map(|&it| self.own_fillers(it)).collect::<Vec<_>>(),
        );
        self.always(site.about, self.terms().equal(own, self.terms().union(&sets)), source);
        for &sibling in siblings {
            self.note_subset(sibling, id);
        }
        let siblings = siblings.to_vec();
        self.stated.lists.push(List { site: site.clone(), id, siblings, source });
    }

    /// States the order of each list whose members something picks by position.
    pub(in crate::elaborate) fn state_orders(&mut self) {
        if self.indexed.is_empty() {
            return;
        }
        let mut same: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for &[narrow, wide] in &self.stated.subsets {
            same.entry(narrow).or_default().push(wide);
            same.entry(wide).or_default().push(narrow);
        }
        let next = |symbol| same.get(&symbol).into_iter().flatten().copied();
        let indexed = FxHashSet::from_iter(reachable(self.indexed.iter().copied().collect(), next));
        for List { site, id, siblings, source } in std::mem::take(&mut self.stated.lists) {
            let symbol = self.symbol_of(id);
            if siblings.len() < 2 || !symbol.is_some_and(|it| indexed.contains(&it)) {
                continue;
            }
            let own = self.own_fillers(id);
            for (index, &sibling) in (1..).zip(&siblings) {
                if !self.catalog.bounds(sibling).is_single() {
                    let what = "a position in a list of collections";
                    let failure = Failure::Unsupported(what.into(), source.origin.span);
                    self.note_gap(&site, symbol, failure, source);
                    break;
                }
                let set = self.own_fillers(sibling);
                let t = self.terms();
                let body = t.equal(t.make(Op::Dot, &[own, t.integer(index)]), t.first(set));
                self.always(site.about, body, source);
            }
        }
    }

    /// States how a usage mirrors objects that another owner holds. Its fillers are copies of them.
    fn state_foreign(
        &mut self,
        site: &Site,
        id: ElementId,
        source: Source,
        mirror: &mut impl FnMut(&mut Self, &Rc<Instance>, &Value) -> Outcome<Term>,
    ) {
        let feature = Feature::of(&self.catalog, id);
        let outcome = self.formulate(site, false, &mut |this, holder| {
            let copy = this.fillers(holder, &feature);
            mirror(this, holder, &copy)
        });
        match outcome {
            _ if self.catalog[id].tenure == Tenure::Part => {
                let what = "a part that is bound to something other than its siblings";
                let failure =
                    outcome.err().unwrap_or(Failure::Unsupported(what.into(), source.origin.span));
                self.always_opaque(site.about, &failure, source);
            }
            Ok(formula) => _ = self.commit(site, formula, source, None),
            Err(failure) => {
                for family in self.catalog.families_narrowed_by(id) {
                    let symbol = self.symbol_of(family);
                    self.leave_gap(site, symbol, failure.clone(), source);
                }
            }
        }
    }
}
