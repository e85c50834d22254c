//! The collections of values whose single values are wanted.
//!
//! A collection that nothing binds is held as its sum and its size. If an expression asks more of it,
//! as `loads#(2)` does, each of its first few values gets an operator too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::reachable;
use crate::elaborate::Options;
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{
    ElementId, Expr, ExprKind, Function, Kind, expressions, holder, items, mentions, walk,
};
use crate::model::ledger::Construct;

/// The most values of one collection that get operators.
const MAX_ITEMS: u64 = 64;
/// How many values of a collection with no small upper bound get operators, at the least.
const FEW_ITEMS: u64 = 4;

/// How many values get operators, by root feature.
pub type Itemised = FxHashMap<ElementId, u64>;

pub(super) fn find(core: &CoreModel<'_>, options: &Options) -> Itemised {
    let model = core.model;
    if !model.ids().any(|id| is_stored_collection(core, id)) {
        return Itemised::default();
    }
    let mut uses = Uses::default();
    for id in model.ids() {
        uses.note_element(core, id);
    }
    let claims = options.claims.iter().map(|it| &it.expr);
    for expr in claims.chain(options.attached.iter().map(|it| &it.expr)) {
        uses.note_expression(core, expr);
    }
    let sources = |id: ElementId| uses.sources.get(&core[id].root_feature).into_iter().flatten();
    let mut found = Itemised::default();
    for id in reachable(uses.wanted.clone(), |id| sources(id).copied()) {
        let feature = core[id].root_feature;
        if is_stored_collection(core, id)
            && !uses.shared.contains(&feature)
            && let Some(count) = count_of(core, feature)
        {
            found.insert(feature, count);
        }
    }
    found
}

/// Whether it is a collection of an object's values that is not read from a binding.
fn is_stored_collection(core: &CoreModel<'_>, id: ElementId) -> bool {
    core[id].category == Category::Value
        && core[id].binding.is_none()
        && core.is_feature(id)
        && !core[id].bounds.is_optional()
        && holder(core.model, id).is_some_and(|owner| core[owner].category.is_object())
}

/// How many operators are enough for every declaration of a feature, if a few are.
fn count_of(core: &CoreModel<'_>, feature: ElementId) -> Option<u64> {
    if let Some(most) = core[feature].bounds.most.filter(|&most| most <= MAX_ITEMS) {
        return Some(most);
    }
    let mut count = FEW_ITEMS;
    for &id in core.redefinitions_of(feature).iter().chain([&feature]) {
        let bounds = core[id].bounds;
        count = count.max(bounds.least).max(bounds.most.filter(|&it| it <= MAX_ITEMS).unwrap_or(0));
        if let Some(value) = &core.model[id].value {
            let all = items(&value.expr);
            if all.iter().any(|item| may_be_several(core, item)) {
                return None;
            }
            count = count.max(all.len() as u64);
        }
    }
    Some(count).filter(|&count| count <= MAX_ITEMS)
}

fn may_be_several(core: &CoreModel<'_>, item: &Expr) -> bool {
    let mut found = false;
    walk(item, &mut |expr| {
        found |= match &expr.kind {
            ExprKind::Apply(function, _) => function.gives_sequence(),
            ExprKind::Sequence(_) => true,
            &(ExprKind::Element(id) | ExprKind::Member(_, id)) => !core[id].bounds.is_optional(),
            _ => false,
        }
    });
    found
}

#[derive(Default)]
struct Uses {
    /// What the operands of the functions that need single values name.
    wanted: Vec<ElementId>,
    /// By root feature, what its values and its arguments name.
    sources: FxHashMap<ElementId, Vec<ElementId>>,
    /// The root features that are tied to another by their sums and sizes alone.
    shared: FxHashSet<ElementId>,
}

impl Uses {
    fn note_element(&mut self, core: &CoreModel<'_>, id: ElementId) {
        let model = core.model;
        for expr in expressions(model, id) {
            self.note_expression(core, expr);
            self.add_sources(core, id, named_in(expr));
        }
        if core[id].kind == Kind::Binding || model.construct(id) == Some(Construct::Flow) {
            let ends: Vec<_> = core.ends(id).iter().filter_map(|it| it.last().copied()).collect();
            let is_parameter = |it: &&ElementId| {
                holder(model, **it).is_some_and(|owner| core[owner].category == Category::Inlined)
            };
            match ends.iter().find(is_parameter) {
                Some(&parameter) => self.add_sources(core, parameter, ends.clone()),
                None => self.shared.extend(core.root_path(&ends)),
            }
        }
        if core[id].category == Category::Value {
            let subsetted = model[id].subsets.iter().filter_map(|path| path.last());
            let mut tied: Vec<_> = subsetted.copied().filter(|&it| core.is_feature(it)).collect();
            tied.extend(core.root_features(id).skip(1));
            // A connection may carry a value that has a direction.
            if !tied.is_empty() || model[id].direction.is_some() {
                self.shared.extend(core.root_path(&tied));
                self.shared.insert(core[id].root_feature);
            }
        }
    }

    fn note_expression(&mut self, core: &CoreModel<'_>, whole: &Expr) {
        use Function::*;
        walk(whole, &mut |expr| match &expr.kind {
            ExprKind::Index(base, _) => self.wanted.extend(named_in(base)),
            ExprKind::Apply(Reduce, all)
                if matches!(all[..], [_, Expr { kind: ExprKind::Function(Add), .. }]) => {}
            ExprKind::Apply(Min | Max, all) if all.len() > 1 => {}
            ExprKind::Apply(Equal | NotEqual, all) if !all.iter().any(|it| items(it).len() > 1) => {
            }
            ExprKind::Apply(function, all)
                if function.picks()
                    || matches!(
                        function,
                        Collect | ForAll | Exists | AllTrue | AnyTrue | Reduce
                    )
                    || matches!(function, Includes | IncludesOnly | Excludes | SequenceEqual)
                    || matches!(function, Min | Max | Product | Equal | NotEqual | Vector(_)) =>
            {
                self.wanted.extend(all.iter().flat_map(named_in));
            }
            ExprKind::Call(_, arguments)
            | ExprKind::Invoke(_, arguments)
            | ExprKind::New(_, arguments) => {
                for (parameter, argument) in arguments {
                    self.add_sources(core, *parameter, named_in(argument));
                }
            }
            _ => {}
        });
    }

    fn add_sources(&mut self, core: &CoreModel<'_>, id: ElementId, named: Vec<ElementId>) {
        if !named.is_empty() && core[id].category == Category::Value {
            self.sources.entry(core[id].root_feature).or_default().extend(named);
        }
    }
}

/// What an expression names, unless it only adds up or counts that.
fn named_in(expr: &Expr) -> Vec<ElementId> {
    let mut named = mentions(expr);
    walk(expr, &mut |inner| {
        use Function::{IsEmpty, NotEmpty, Size, Sum};
        if let ExprKind::Apply(Sum | Size | IsEmpty | NotEmpty, operands) = &inner.kind
            && let Some(last) = operands.first().and_then(|it| it.path()?.pop())
            && let Some(place) = named.iter().position(|&it| it == last)
        {
            named.swap_remove(place);
        }
    });
    named
}
