//! Pass 3, `typecheck`: the sort of each value.
//!
//! Models put kilograms in `Real`, so a dimension that is not declared is inferred: first from
//! literal values, then from other values, and last from use. With `attribute m : Real = 2 [kg];`
//! and `attribute w : Real = m * 3;`, both `m` and `w` are masses.
//!
//! Nothing is reported here. A wrong guess can only make an expression fail when it is inlined.

use abd_kernel::{Dimension, Rational, Sort};
use rustc_hash::FxHashSet;

use super::core::{Category, CoreModel};
use super::{Options, Rollup};
use crate::base::{units, with_stack};
use crate::model::blocks::{
    Direction, ElementId, Elementary, Expr, ExprKind, Function, Kind, Role, Scalar, VectorFunction,
    enclosing, holder, mentions,
};
use crate::model::ledger::Construct;

pub fn infer(core: &CoreModel<'_>, options: &Options) -> Sorts {
    Sorts::infer(core, options)
}

/// How often the products of unknown dimensions are gone over.
const ROUNDS: usize = 4;

/// What is known of the sort of an expression.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Unknown,
    Known(Sort),
    /// The sort of this root, times a dimension.
    Like(usize, Dimension),
}

/// A union-find over the root features, in which each link multiplies by a dimension.
pub struct Sorts {
    links: Vec<(u32, Dimension)>,
    sizes: Vec<u32>,
    sorts: Vec<Option<Sort>>,
    /// The root features whose values disagree, or whose sort nothing gave.
    guessed: FxHashSet<ElementId>,
    /// The expression being read has a product of two unknown dimensions.
    is_incomplete: bool,
}

type Equation<'e> = (Option<ElementId>, &'e Expr);

impl Sorts {
    fn infer(core: &CoreModel<'_>, options: &Options) -> Self {
        let model = core.model;
        let count = core.model.ids().len();
        let mut sorts = Self {
            links: (0..count as u32).map(|index| (index, Dimension::NONE)).collect(),
            sizes: vec![1; count],
            sorts: vec![None; count],
            guessed: FxHashSet::default(),
            is_incomplete: false,
        };
        let scalars: Vec<_> =
            model.ids().filter(|&id| core[id].category == Category::Value).collect();
        for &id in &scalars {
            sorts.declare(core, id);
        }
        for id in model.ids().filter(|&id| Elementary::named_by(model, id).is_some()) {
            sorts.unify(sorts.shape(core[id].root_feature), Shape::Known(Sort::PURE_NUMBER));
        }
        let mut pending = sorts.read_literals(core, &scalars);
        for id in model.ids() {
            sorts.read_links(core, id);
            let is_calculation = core[id].kind == Kind::Calculation;
            pending
                .extend(model[id].result.as_deref().map(|it| (is_calculation.then_some(id), it)));
        }
        pending.extend(options.claims.iter().map(|claim| (None, &claim.expr)));
        pending.extend(options.attached.iter().map(|attached| (None, &attached.expr)));
        sorts.solve(core, &mut pending);
        for &id in &scalars {
            if let Some(Scalar::Quantity(dimension)) = core[id].scalar {
                sorts.settle_angle(core[id].root_feature, dimension);
            }
        }
        // What has no value is a pure number before what is computed from it.
        for is_last in [false, true] {
            sorts.solve(core, &mut pending);
            for &id in scalars.iter().filter(|&&id| core[id].scalar != Some(Scalar::Opaque)) {
                if is_last || core[id].value_sources.is_empty() {
                    sorts.guess(core[id].root_feature);
                }
            }
        }
        sorts
    }

    pub fn of(&self, root_feature: ElementId) -> Option<Sort> {
        match self.shape(root_feature) {
            Shape::Known(sort) => Some(sort),
            _ => None,
        }
    }

    /// The attribute that gives a roll-up its sort and its place, if any has its name.
    pub fn first_summand(
        &self,
        core: &CoreModel<'_>,
        rollup: &Rollup,
    ) -> Option<(ElementId, Sort)> {
        let model = core.model;
        let named = model.ids().filter(|&id| {
            core[id].category == Category::Value
                && model[id].has_name(&rollup.name)
                && model[id].owner.is_some_and(|it| core[it].category == Category::Part)
        });
        let sorted = named.filter_map(|id| Some((id, self.of(core[id].root_feature)?)));
        let numbers = sorted.filter(|(_, sort)| matches!(sort, Sort::Number(_)));
        // Where attributes of that name disagree, one with a value and a dimension decides.
        numbers.min_by_key(|&(id, sort)| (model[id].value.is_none(), sort == Sort::PURE_NUMBER))
    }

    pub fn is_guessed(&self, root_feature: ElementId) -> bool {
        self.guessed.contains(&root_feature)
    }

    fn guess(&mut self, root_feature: ElementId) {
        if self.of(root_feature).is_none() {
            self.guessed.insert(root_feature);
            self.unify(self.shape(root_feature), Shape::Known(Sort::PURE_NUMBER));
        }
    }

    fn declare(&mut self, core: &CoreModel<'_>, id: ElementId) {
        let element = &core.model[id];
        let root_feature = core[id].root_feature;
        let sort = match core[id].scalar {
            Some(Scalar::Boolean) => Sort::Formula,
            Some(Scalar::String) => Sort::Text,
            Some(Scalar::Quantity(dimension)) if !may_be_angular(dimension) => {
                Sort::Number(dimension)
            }

            _ if element.role == Role::Variant
                && element.value.is_none()
                && element.references.is_none() =>
            {
                Sort::Text
            }
            _ => return,
        };
        if !self.unify(self.shape(root_feature), Shape::Known(sort)) {
            self.guessed.insert(root_feature);
        }
    }

    /// Gives an angle or a rate its declared dimension, with degrees if its values have them.
    fn settle_angle(&mut self, root_feature: ElementId, declared: Dimension) {
        let sort = Sort::Number(declared);
        self.unify(self.shape(root_feature), Shape::Known(sort));
        let fits = |it| matches!(it, Sort::Number(it) if units::without_degrees(it) == declared);
        if may_be_angular(declared) && !self.of(root_feature).is_some_and(fits) {
            let alone = self.links.len();
            self.links.push((alone as u32, Dimension::NONE));
            self.sizes.push(1);
            self.sorts.push(Some(sort));
            self.links[root_feature.0 as usize] = (alone as u32, Dimension::NONE);
        }
    }

    /// Reads the values that name nothing but units, and gives back the rest.
    fn read_literals<'e>(&mut self, core: &CoreModel<'e>, ids: &[ElementId]) -> Vec<Equation<'e>> {
        let is_unit = |&id: &ElementId| core[id].scalar == Some(Scalar::Unit);
        let valued = ids.iter().filter_map(|&id| Some((id, &core.model[id].value.as_ref()?.expr)));
        let (units, others): (Vec<_>, Vec<_>) = valued.partition(|(id, _)| is_unit(id));
        let mut rest = Vec::new();
        for (id, expr) in units.into_iter().chain(others) {
            if !mentions(expr).iter().all(is_unit) {
                rest.push((Some(id), expr));
                continue;
            }
            let shape = self.read(core, expr);
            let is_declared =
                matches!(core[core[id].root_feature].scalar, Some(Scalar::Quantity(_)));
            if !self.unify(self.shape(core[id].root_feature), shape) && !is_declared {
                self.guessed.insert(core[id].root_feature);
            }
        }
        rest
    }

    /// What the model makes one with no expression: enumerations, results, and bound ends.
    fn read_links(&mut self, core: &CoreModel<'_>, id: ElementId) {
        let info = &core[id];
        let mut linked: Vec<_> = core.root_features(id).collect();
        match info.category {
            Category::Value => {
                let has_values = |it: &&ElementId| {
                    !core[**it].choices.is_empty() || core.model[id].role == Role::Variant
                };
                let is_quantity = |it: &&ElementId| {
                    !core.model[**it].is_definition && info.scalar == Some(Scalar::Opaque)
                };
                // The constraints of a type of angle decide whether its values are in degrees.
                let is_angle = |it: &&ElementId| {
                    let Some(Scalar::Quantity(own)) = core[**it].scalar else { return false };
                    may_be_angular(own) && !core.model[**it].members.is_empty()
                };
                let value = core.model[id].value.as_ref();
                if value.is_some_and(|it| matches!(it.expr.kind, ExprKind::This)) {
                    let mut owners = enclosing(core.model, id);
                    linked.extend(owners.find(|&it| core[it].category == Category::Value));
                }
                // It shares its values with a feature that it subsets.
                let subsetted = core.model[id].subsets.iter().filter_map(|path| path.last());
                let is_source = |it: &&ElementId| {
                    core.is_feature(**it)
                        && core[**it].category == Category::Value
                        && (info.value_sources.is_empty() || core[**it].value_sources.is_empty())
                };
                linked.extend(subsetted.filter(is_source));
                let generals = core.generals(id).iter();
                linked.extend(generals.filter(|it| {
                    has_values(it) || is_angle(it) || is_quantity(it) && self.of(**it).is_some()
                }));
                linked.extend(holder(core.model, id).filter(|_| info.role == Role::Return));
            }
            _ if info.kind == Kind::Binding
                || core.model.construct(id) == Some(Construct::Flow) =>
            {
                linked = core.ends(id).iter().filter_map(|path| path.last().copied()).collect();
            }
            // Cases that share only a subject may have results of any sorts.
            Category::Inlined if core.is_case(id) => {
                linked.extend(core.generals(id).iter().filter(|&&it| core.has_result(it)));
            }
            Category::Inlined if info.kind == Kind::Calculation => linked.extend(core.generals(id)),
            _ => return,
        }
        for pair in linked.windows(2) {
            self.unify(
                self.shape(core[pair[0]].root_feature),
                self.shape(core[pair[1]].root_feature),
            );
        }
    }

    fn solve(&mut self, core: &CoreModel<'_>, pending: &mut Vec<Equation<'_>>) {
        for _ in 0..ROUNDS {
            pending.retain(|&(target, expr)| {
                self.is_incomplete = false;
                let shape = self.read(core, expr);
                let wanted = target.map(|id| self.shape(core[id].root_feature));
                self.unify(wanted.unwrap_or(Shape::Known(Sort::Formula)), shape);
                self.is_incomplete
            });
        }
    }

    fn shape(&self, root_feature: ElementId) -> Shape {
        self.refresh(Shape::Like(root_feature.0 as usize, Dimension::NONE))
    }

    fn refresh(&self, shape: Shape) -> Shape {
        let Shape::Like(mut at, mut factor) = shape else { return shape };
        while self.links[at].0 as usize != at {
            let Some(product) = factor.times(self.links[at].1) else { return Shape::Unknown };
            (at, factor) = (self.links[at].0 as usize, product);
        }
        self.sorts[at].map_or(Shape::Like(at, factor), |sort| scale(Shape::Known(sort), factor))
    }

    /// Makes two shapes one, and tells whether they could be.
    fn unify(&mut self, a: Shape, b: Shape) -> bool {
        let inverse = |dimension: Dimension| dimension.power(-1).unwrap_or_default();
        match (self.refresh(a), self.refresh(b)) {
            (Shape::Known(a), Shape::Known(b)) => return a == b,
            (Shape::Like(root, factor), known @ Shape::Known(_))
            | (known @ Shape::Known(_), Shape::Like(root, factor)) => {
                if let Shape::Known(sort) = scale(known, inverse(factor)) {
                    self.sorts[root] = Some(sort);
                }
            }
            (Shape::Like(a, of_a), Shape::Like(b, of_b)) if a != b => {
                let mut pair = [(a, of_a), (b, of_b)];
                pair.sort_by_key(|side| self.sizes[side.0]);
                let [(small, of_small), (large, of_large)] = pair;
                let factor = of_large.times(inverse(of_small)).unwrap_or_default();
                self.links[small] = (large as u32, factor);
                self.sizes[large] += self.sizes[small];
            }
            _ => {}
        }
        true
    }

    fn read(&mut self, core: &CoreModel<'_>, expr: &Expr) -> Shape {
        with_stack(|| match &expr.kind {
            ExprKind::Number(number) if number.is_zero() => Shape::Unknown,
            ExprKind::Number(_) => Shape::Known(Sort::PURE_NUMBER),
            ExprKind::Boolean(_) | ExprKind::IsType(..) => Shape::Known(Sort::Formula),
            ExprKind::String(_) => Shape::Known(Sort::Text),
            ExprKind::Unit(unit) => Shape::Known(Sort::Number(unit.dimension)),
            ExprKind::Quantity(_, unit) => self.read(core, unit),
            ExprKind::Sequence(items) => self.read_alike(core, items),
            ExprKind::Index(base, _) => self.read(core, base),
            ExprKind::Element(id) | ExprKind::Member(_, id) | ExprKind::Lambda(id) => {
                self.shape(core[*id].root_feature)
            }
            ExprKind::Call(callee, arguments) | ExprKind::New(callee, arguments) => {
                self.read_arguments(core, arguments);
                self.shape(core[*callee].root_feature)
            }
            ExprKind::Invoke(callee, arguments) => {
                self.read_arguments(core, arguments);
                self.read(core, callee)
            }
            ExprKind::Cast(value, _) => self.read(core, value),
            ExprKind::Function(_) => Shape::Unknown,
            ExprKind::Apply(function, operands) => self.read_function(core, *function, operands),
            ExprKind::This | ExprKind::Unsupported(_) | ExprKind::Error => Shape::Unknown,
        })
    }

    fn read_arguments(&mut self, core: &CoreModel<'_>, arguments: &[(ElementId, Expr)]) {
        for (parameter, argument) in arguments {
            let shape = self.read(core, argument);
            self.unify(self.shape(core[*parameter].root_feature), shape);
        }
    }

    /// Makes the parameters of a lambda like the values that it is applied to.
    fn read_function_argument(&mut self, core: &CoreModel<'_>, items: &Expr, body: &Expr) -> Shape {
        let shape = self.read(core, items);
        if let ExprKind::Lambda(lambda) = body.kind {
            for &member in &core.model[lambda].members {
                if core.model[member].direction == Some(Direction::In) {
                    self.unify(self.shape(core[member].root_feature), shape);
                }
            }
        }
        shape
    }

    fn read_alike(&mut self, core: &CoreModel<'_>, all: &[Expr]) -> Shape {
        all.iter().fold(Shape::Unknown, |so_far, expr| {
            let shape = self.read(core, expr);
            self.unify(so_far, shape);
            if so_far == Shape::Unknown { shape } else { so_far }
        })
    }

    fn read_function(&mut self, core: &CoreModel<'_>, function: Function, all: &[Expr]) -> Shape {
        use Function::*;
        let formula = Shape::Known(Sort::Formula);
        match (function, all) {
            (Add | Subtract | Negate | Abs | Min | Max | Sum | Head | Last | Otherwise, _) => {
                self.read_alike(core, all)
            }
            (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, _) => {
                self.read_alike(core, all);
                formula
            }
            (Not | And | Or | Xor | Implies | AllTrue | AnyTrue, _) => {
                for operand in all {
                    let shape = self.read(core, operand);
                    self.unify(formula, shape);
                }
                formula
            }
            (If, [condition, branches @ ..]) => {
                self.read_function(core, Not, std::slice::from_ref(condition));
                self.read_alike(core, branches)
            }
            (Multiply | Divide | Power, [a, b]) => self.read_product(core, function, a, b),
            (Elementary(self::Elementary::Sqrt), [square]) => {
                let shape = self.read(core, square);
                self.raised(shape, Some((1, 2)))
            }
            (Vector(VectorFunction::Of | VectorFunction::OfThree | VectorFunction::Norm), _) => {
                self.read_alike(core, all)
            }
            (Vector(VectorFunction::Inner), [a, b]) => self.read_product(core, Multiply, a, b),
            (Vector(VectorFunction::IsZero), _) => formula,
            (Elementary(_) | Vector(VectorFunction::Angle), _) => {
                for operand in all {
                    self.read(core, operand);
                }
                Shape::Known(Sort::PURE_NUMBER)
            }
            (Select | Reject, [items, body]) => self.read_function_argument(core, items, body),
            (Collect, [items, body]) => {
                self.read_function_argument(core, items, body);
                self.read(core, body)
            }
            (Reduce, [items, body]) => {
                let shape = self.read_function_argument(core, items, body);
                match body.kind {
                    ExprKind::Function(Multiply | Divide | Power) => Shape::Unknown,
                    ExprKind::Function(_) => shape,
                    _ => self.read(core, body),
                }
            }
            (Tail | Subsequence | ExcludingAt | Convert, [items, ..]) => self.read(core, items),
            (Excluding | Intersection, _) => self.read_alike(core, all),
            (Includes | Excludes | IncludesOnly | SequenceEqual, _) => {
                self.read_alike(core, all);
                formula
            }
            (Length, _) => Shape::Known(Sort::PURE_NUMBER),
            (Substring, _) => Shape::Known(Sort::Text),
            (Size | Floor | Round | Remainder | Range, _) => Shape::Known(Sort::PURE_NUMBER),
            (Active | HasType | IsEmpty | NotEmpty | ForAll | Exists, _) => formula,
            _ => Shape::Unknown,
        }
    }

    fn read_product(&mut self, core: &CoreModel<'_>, op: Function, a: &Expr, b: &Expr) -> Shape {
        let left = self.read(core, a);
        let right = self.read(core, b);
        let left = self.refresh(left);
        let right = self.refresh(right);
        let product = match (op, left, right) {
            (Function::Multiply, Shape::Known(Sort::Number(factor)), other)
            | (Function::Multiply, other, Shape::Known(Sort::Number(factor))) => {
                Some(scale(other, factor))
            }
            (Function::Divide, other, Shape::Known(Sort::Number(divisor))) => {
                divisor.power(-1).map(|factor| scale(other, factor))
            }
            (Function::Power, ..) => {
                return self.raised(left, literal(b).and_then(|it| it.to_fraction()));
            }
            _ => None,
        };
        self.is_incomplete |= product.is_none();
        product.unwrap_or(Shape::Unknown)
    }

    fn raised(&mut self, base: Shape, exponent: Option<(i64, i64)>) -> Shape {
        let power = match self.refresh(base) {
            Shape::Known(Sort::PURE_NUMBER) => Some(Dimension::NONE),
            Shape::Known(Sort::Number(base)) => exponent.and_then(|it| units::raised(base, it)),
            _ => None,
        };
        self.is_incomplete |= power.is_none();
        power.map_or(Shape::Unknown, |power| Shape::Known(Sort::Number(power)))
    }
}

/// The value of `2`, `-0.5` or `1 / 3`.
fn literal(expr: &Expr) -> Option<Rational> {
    match &expr.kind {
        ExprKind::Number(number) => Some(number.clone()),
        ExprKind::Apply(Function::Negate, operands) => Some(-&literal(operands.first()?)?),
        ExprKind::Apply(Function::Divide, operands) if let [top, bottom] = &operands[..] => {
            Some(&literal(top)? * &literal(bottom)?.inverse()?)
        }
        _ => None,
    }
}

fn scale(shape: Shape, factor: Dimension) -> Shape {
    let scaled = match shape {
        Shape::Known(Sort::Number(own)) => own.times(factor).map(Sort::Number).map(Shape::Known),
        Shape::Like(root, own) => own.times(factor).map(|product| Shape::Like(root, product)),
        other => Some(other),
    };
    scaled.unwrap_or(Shape::Unknown)
}

/// ISQ gives an angle no dimension, while a degree is a base of its own.
fn may_be_angular(dimension: Dimension) -> bool {
    let time = Dimension::base(2);
    (-2..=0).any(|exponent| time.power(exponent) == Some(dimension))
}
