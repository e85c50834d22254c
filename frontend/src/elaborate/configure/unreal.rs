//! The attributes that may hold something other than real numbers, though a sort was guessed for them.
//!
//! With `attribute z = rect(0, 1); attribute w = z + 1;`, neither `z` nor `w` may be read as a real
//! number, or `w * w >= 0` would be proved. A type such as `Real` settles the matter.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{reachable, with_stack};
use crate::elaborate::core::{Category, CoreModel};
use crate::elaborate::flatten::Feature;
use crate::model::blocks::{
    CastType, ElementId, Expr, ExprKind, Function, Kind, Role, Scalar, VectorFunction, holder,
};
use crate::model::ledger::Construct;

#[derive(Default)]
pub struct Unreal {
    /// The root features that are known to be complex, or a vector or a tensor, in some instance.
    features: FxHashSet<ElementId>,
    /// The declarations whose own values are so, or are not read.
    values: FxHashSet<ElementId>,
}

type Edges = FxHashMap<ElementId, Vec<ElementId>>;

impl Unreal {
    pub fn of(core: &CoreModel<'_>) -> Self {
        let model = core.model;
        let mut known = Vec::new();
        let mut unread = Vec::new();
        let mut uses = Vec::new();
        for id in model.ids().filter(|&id| is_open(core, id)) {
            let mut sources = Sources::default();
            let value = model[id].value.as_ref().map(|it| &it.expr);
            if let Some(expr) = value.or(model[id].result.as_deref()) {
                sources.read(core, expr, true);
            }
            let is_complex = core[id].scalar == Some(Scalar::Opaque)
                && core[id].binding.is_none()
                && core.lineage_of(&[id]).iter().any(|&it| model[it].is_complex);
            sources.is_unreal |= core.is_vector(id);
            known.extend((is_complex || sources.is_unreal).then_some(core[id].root_feature));
            unread.extend((sources.is_unread || sources.is_unreal).then_some(id));
            uses.extend(sources.named.into_iter().map(|it| (it, id)));
        }
        if known.is_empty() && unread.is_empty() {
            return Self::default();
        }
        let uses = uses.into_iter().map(|(named, user)| (origins(core, named), user));
        let uses: Vec<_> = uses.collect();

        let mut sharers = Edges::default();
        let used = uses.iter().flat_map(|(all, user)| all.iter().map(|&it| [it, *user]));
        for pair in used.chain(joined(core)) {
            let [from, to] = pair.map(|it| core[it].root_feature);
            sharers.entry(from).or_default().push(to);
        }
        let features = spread(known, &sharers);

        let mut users = Edges::default();
        for (all, user) in &uses {
            for &origin in all {
                let info = &core[origin];
                if info.binding.is_none() && features.contains(&info.root_feature) {
                    unread.push(*user);
                }
                for &source in info.value_sources.iter().chain([&origin]) {
                    users.entry(source).or_default().push(*user);
                }
            }
        }
        Self { features, values: spread(unread, &users) }
    }

    pub fn includes(&self, core: &CoreModel<'_>, feature: &Feature) -> bool {
        let is_doubtful = feature.binding.is_none()
            && self.features.contains(&feature.root_feature)
            || feature.binding.or(feature.default).is_some_and(|it| self.values.contains(&it));
        is_doubtful && feature.declarations.iter().all(|&it| is_open(core, it))
    }
}

fn spread(starts: Vec<ElementId>, edges: &Edges) -> FxHashSet<ElementId> {
    FxHashSet::from_iter(reachable(starts, |it| edges.get(&it).into_iter().flatten().copied()))
}

/// Whether it is a value or a calculation, and no type says which sort of value it has.
fn is_open(core: &CoreModel<'_>, id: ElementId) -> bool {
    let info = &core[id];
    let says_real = |&it: &ElementId| {
        core.model[it].scalar == Some(Scalar::Real) && !core.model[it].is_any_number
    };
    match info.scalar {
        _ if info.category != Category::Value => info.kind == Kind::Calculation,
        _ if !info.choices.is_empty() || core.is_vector(info.root_feature) => false,
        None | Some(Scalar::Opaque) => true,
        Some(Scalar::Real) => {
            !core.redefinition_chain(id).any(|it| says_real(&it))
                && !core.lineage_of(&[id]).iter().any(says_real)
        }
        Some(Scalar::ThreeVector) => true,
        Some(_) => false,
    }
}

/// The declarations that may give a name its value. There are none if it has a type.
fn origins(core: &CoreModel<'_>, id: ElementId) -> Vec<ElementId> {
    let is_result = |it: &ElementId| core[*it].role == Role::Return;
    let mut all = vec![id];
    if let Some(calculation) = if is_result(&id) { holder(core.model, id) } else { Some(id) }
        && core[calculation].kind == Kind::Calculation
    {
        for general in core.lineage_of(&[calculation]) {
            all.push(general);
            all.extend(core.model[general].members.iter().copied().filter(is_result));
        }
    }
    if !all.iter().all(|&it| is_open(core, it)) {
        all.clear();
    }
    all
}

/// The pairs of values of which a binding, a flow or a subsetting may give the first to the second.
fn joined(core: &CoreModel<'_>) -> Vec<[ElementId; 2]> {
    let mut pairs = Vec::new();
    for id in core.model.ids() {
        let is_binding = core[id].kind == Kind::Binding;
        if (is_binding || core.model.construct(id) == Some(Construct::Flow))
            && let [first, second] = core.ends(id)[..]
            && let (Some(&first), Some(&second)) = (first.last(), second.last())
        {
            pairs.push([first, second]);
            pairs.extend(is_binding.then_some([second, first]));
        }
        let wider = core.model[id].subsets.iter().filter_map(|path| path.last());
        pairs.extend(wider.flat_map(|&it| [[it, id], [id, it]]));
    }
    pairs.retain(|pair| pair.iter().all(|&it| is_open(core, it)));
    pairs
}

/// What decides the sort of an expression.
#[derive(Default)]
struct Sources {
    named: Vec<ElementId>,
    is_unread: bool,
    is_unreal: bool,
}

impl Sources {
    /// `is_whole` is false where only a component of a vector is wanted.
    fn read(&mut self, core: &CoreModel<'_>, expr: &Expr, is_whole: bool) {
        use Function::*;
        with_stack(|| match &expr.kind {
            ExprKind::Unsupported(_) => self.is_unread = true,
            ExprKind::Cast(_, CastType::Scalar(Scalar::Opaque)) => self.is_unreal = true,
            &(ExprKind::Element(id) | ExprKind::Member(_, id) | ExprKind::Lambda(id)) => {
                self.is_unreal |= is_whole && core.is_vector(id);
                self.named.push(id);
            }
            ExprKind::Call(callee, arguments) => self.read_call(core, Some(*callee), arguments),
            ExprKind::Invoke(callee, arguments) => {
                self.read_call(core, callee.path().and_then(|mut it| it.pop()), arguments)
            }
            ExprKind::Quantity(amount, _) => self.read(core, amount, is_whole),
            ExprKind::Index(base, _) => self.read(core, base, false),
            ExprKind::Sequence(items) => items.iter().for_each(|it| self.read(core, it, is_whole)),
            ExprKind::Apply(function, operands) => {
                let passed = match function {
                    Vector(VectorFunction::Of | VectorFunction::OfThree) => {
                        self.is_unreal |= is_whole;
                        &operands[..]
                    }
                    If | Collect => operands.get(1..).unwrap_or_default(),
                    Add | Subtract | Negate | Multiply | Divide | Power => operands,
                    Sum | Product | Reduce | Otherwise | Min | Max => operands,
                    _ if function.picks() => operands.get(..1).unwrap_or_default(),
                    _ => &[],
                };
                passed.iter().for_each(|it| self.read(core, it, is_whole));
            }
            _ => {}
        })
    }

    fn read_call(
        &mut self,
        core: &CoreModel<'_>,
        callee: Option<ElementId>,
        arguments: &[(ElementId, Expr)],
    ) {
        if callee.is_some_and(|it| origins(core, it).is_empty()) {
            return;
        }
        self.named.extend(callee);
        // A calculation may well make a number of a vector.
        for (_, argument) in arguments.iter().filter(|it| is_open(core, it.0)) {
            self.read(core, argument, false);
        }
    }
}
