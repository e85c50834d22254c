//! Gives a usage another type, as an edit of the source would.
//!
//! Names in the block model are resolved, so each that led into the old type is looked up again.
//! That lets a type stand in for one that it does not specialise, if it has the same features.
//!
//! ```text
//! part motor : Small;  attribute m = motor.mass;    `mass` is Small::mass
//! after retype(motor, Large)                        `mass` is Large::mass, or is `Lost`
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BlockModel, ElementId, Expr, ExprKind};
use crate::base::source::Span;

/// A feature of the old type that is used here, and that the new type does not have.
#[derive(Clone, Copy, Debug)]
pub struct Lost {
    pub feature: ElementId,
    pub span: Span,
}

impl BlockModel {
    /// Retypes `usage`, with the usages that specialise it and repeat its types. `outside` are the
    /// expressions that are in no element.
    pub fn retype<'a>(
        &mut self,
        usage: ElementId,
        class: ElementId,
        outside: impl IntoIterator<Item = &'a mut Expr>,
    ) -> Vec<Lost> {
        let affected = self.specials(usage);
        let old = self[usage].types.clone();
        let mut stale: FxHashSet<_> = old.iter().flat_map(|&it| self.generals(it)).collect();
        for kept in &self.generals(class) {
            stale.remove(kept);
        }
        for &id in &affected {
            if id == usage || self[id].types == old {
                self[id].types = vec![class];
            }
        }
        let mut binder = Binder { model: self, affected, stale, lost: Vec::new() };
        for id in binder.model.ids() {
            binder.redefinitions(id);
        }
        for id in binder.model.ids() {
            binder.element(id);
        }
        for expr in outside {
            binder.expression(expr, None);
        }
        binder.lost
    }

    /// A usage, and all that redefine or subset it.
    fn specials(&self, usage: ElementId) -> FxHashSet<ElementId> {
        let mut below: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in self.ids() {
            for general in self.direct_generals(id) {
                below.entry(general).or_default().push(id);
            }
        }
        let mut pending = vec![usage];
        let mut found = FxHashSet::default();
        while let Some(id) = pending.pop() {
            found.insert(id);
            pending.extend(below.remove(&id).unwrap_or_default());
        }
        found
    }
}

struct Binder<'a> {
    model: &'a mut BlockModel,
    /// The usages whose features may now be others.
    affected: FxHashSet<ElementId>,
    /// The definitions that the usage no longer has.
    stale: FxHashSet<ElementId>,
    lost: Vec<Lost>,
}

impl Binder<'_> {
    /// Makes `feature` that of its name among the members of `owners`, unless it is one already.
    fn rebind(&mut self, owners: &[ElementId], feature: &mut ElementId, span: Span) {
        let model = &*self.model;
        if model[*feature].owner.is_some_and(|owner| owners.contains(&owner)) {
            return;
        }
        match model[*feature].label().and_then(|name| model.member_named(owners, name)) {
            Some(namesake) => *feature = namesake,
            None => self.lost.push(Lost { feature: *feature, span }),
        }
    }

    /// Owners come before their members, so an owner's own redefinitions are settled by now.
    fn redefinitions(&mut self, id: ElementId) {
        let Some(owner) = self.model[id].owner.filter(|it| self.affected.contains(it)) else {
            return;
        };
        let owners = self.model.generals(owner);
        let span = self.model[id].span;
        let mut redefines = std::mem::take(&mut self.model[id].extras_mut().redefines);
        for feature in &mut redefines {
            self.rebind(&owners[1..], feature, span);
        }
        self.model[id].extras_mut().redefines = redefines;
        self.affected.insert(id);
    }

    fn element(&mut self, id: ElementId) {
        let mut element = self.model[id].clone();
        let extras = element.extras.iter_mut();
        let paths = extras.flat_map(|it| it.subsets.iter_mut().chain(&mut it.references));
        for path in paths {
            let mut base = None;
            for (at, step) in path.iter_mut().enumerate() {
                base = self.step(base, step, element.owner.filter(|_| at == 0), element.span);
            }
        }
        let bounds = element.multiplicity.iter_mut();
        let bounds = bounds.flat_map(|it| [&mut it.lower].into_iter().chain(&mut it.upper));
        let value = element.value.iter_mut().map(|value| &mut value.expr);
        for expr in bounds.chain(value).chain(element.result.as_deref_mut()) {
            self.expression(expr, element.owner);
        }
        self.model[id] = element;
    }

    /// Rebinds a step of a path, after `base` or else as a name in `scope`. Gives the step back if
    /// what follows it must be looked up again.
    fn step(
        &mut self,
        base: Option<ElementId>,
        step: &mut ElementId,
        scope: Option<ElementId>,
        span: Span,
    ) -> Option<ElementId> {
        let model = &*self.model;
        let before = *step;
        let is_stale = model[before].owner.is_some_and(|owner| self.stale.contains(&owner));
        let outwards = std::iter::successors(scope.filter(|_| is_stale), |&it| model[it].owner);
        if let Some(base) = base.or_else(|| outwards.filter(|it| self.affected.contains(it)).last())
        {
            self.rebind(&self.model.generals(base), step, span);
        }
        Some(*step).filter(|now| *now != before || self.affected.contains(now))
    }

    /// Gives the usage that an expression's values are of, if its features may now be others.
    fn expression(&mut self, expr: &mut Expr, scope: Option<ElementId>) -> Option<ElementId> {
        let (operands, is_selection): (Vec<&mut Expr>, _) = match &mut expr.kind {
            ExprKind::Element(id) => return self.step(None, id, scope, expr.span),
            ExprKind::Member(base, id) => {
                let base = self.expression(base, scope);
                return self.step(base, id, None, expr.span);
            }
            ExprKind::Index(a, b) => (vec![a, b], true),
            ExprKind::Quantity(a, b) => (vec![a, b], false),
            ExprKind::IsType(value, _) | ExprKind::Cast(value, _) => (vec![value], false),
            ExprKind::Sequence(items) => (items.iter_mut().collect(), false),
            ExprKind::Invoke(callee, given) => {
                let arguments = given.iter_mut().map(|it| &mut it.1);
                (std::iter::once(&mut **callee).chain(arguments).collect(), false)
            }
            ExprKind::Call(_, given) | ExprKind::New(_, given) => {
                (given.iter_mut().map(|it| &mut it.1).collect(), false)
            }
            ExprKind::Apply(function, all) => (all.iter_mut().collect(), function.picks()),
            _ => return None,
        };
        let usages: Vec<_> = operands.into_iter().map(|it| self.expression(it, scope)).collect();
        usages.first().copied().flatten().filter(|_| is_selection)
    }
}
