//! Theorems for each class: the bounds on each of its values, or that it has no instance.
//!
//! A whole uses its parts' summaries and not their axioms, so the work follows the number of
//! definitions and not the number of parts. The same unfolding also gives the class a sample instance.

use abd_kernel::{
    Bound, Environment, Fact, KernelError, NodeId, Op, Proof, Rule, Symbol, Term, Terms, Theorem,
    TheoremId,
};
use abd_logic::{DerivedRules, is_class};

use super::build::{BuildFailure, Builder, LocalNodes, NodePool};
use super::interface::Path;
use super::relations::{Export, Projection, Relation};
use super::unfolding::{Plan, ROOT, State, Unfolding, prove_empty, variable};
use super::venn::Partition;
use super::{Context, REFUSED};
use crate::limits::SUMMARY_BUDGET;
use crate::outcome::UnknownReason;
use crate::smt::Status;

/// Each bound is a theorem of its own, so that a verdict rests only on the assumptions that it
/// needs. Past this many, bounds share theorems, since their proofs would repeat each other.
const MOST_THEOREMS: usize = 32;
/// A class with more values than this gets bounds only for those that something reads.
const FEW_VALUES: usize = 8;

pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;

/// A bound, with the summary's theorem that holds it and its position there.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub bound: Bound,
    pub theorem: usize,
    pub position: usize,
}

/// What a summary knows of `Size` or of an operator.
#[derive(Debug)]
pub(super) struct Value {
    pub op: Op,
    /// The lower and the upper. An equation is both, and a value that is no number, or that
    /// nothing reads, has neither.
    pub limits: [Option<Limit>; 2],
}

impl Value {
    pub(super) fn interval(&self) -> [Option<Bound>; 2] {
        self.limits.each_ref().map(|limit| limit.as_ref().map(|limit| limit.bound.clone()))
    }

    pub(super) fn is_exact(&self) -> bool {
        matches!(&self.limits, [Some(lower), Some(upper)] if lower.bound.value == upper.bound.value)
    }

    /// Its different bounds.
    pub(super) fn bounds(&self) -> impl Iterator<Item = &Limit> {
        self.limits.iter().flatten().skip(usize::from(self.is_exact()))
    }
}

#[derive(Debug)]
pub(super) struct Summary<T = TheoremId> {
    /// Each is `forall x : class, (bounds)`, or the only one is `forall x : class, false`.
    pub theorems: Vec<T>,
    pub is_empty: bool,
    /// The latest stage that any of them rests on.
    pub stage: u32,
    /// Sorted by `key`.
    pub values: Vec<Value>,
    pub exports: Vec<Export>,
    pub relations: Vec<Relation<T>>,
    /// It has choices, so that a value within its bounds may be one that no instance has.
    pub has_gaps: bool,
    /// Its bounds may be wider than they need be, because a part's values are related.
    pub is_loose: bool,
    /// Each limit on a value that it defines follows from the definition, and so restricts no input.
    pub leaves_parts_free: bool,
    /// It was proved by induction.
    pub is_recursive: bool,
    /// The theorem that fixes its direct parts, and their classes, if its parts tree is fixed.
    pub shape: Option<(T, Vec<Term>)>,
    pub sample: Option<Result<NodeId, UnknownReason>>,
}

impl<T> Default for Summary<T> {
    fn default() -> Self {
        Self {
            theorems: Vec::new(),
            is_empty: false,
            stage: 0,
            values: Vec::new(),
            exports: Vec::new(),
            relations: Vec::new(),
            has_gaps: false,
            is_loose: false,
            leaves_parts_free: false,
            is_recursive: false,
            shape: None,
            sample: None,
        }
    }
}

pub(super) fn key(op: &Op) -> Option<u32> {
    if let Op::Symbol(symbol) = op { Some(symbol.0) } else { None }
}

impl<T> Summary<T> {
    /// The position of the export that an atom is, for an instance of the class.
    pub(super) fn export(&self, t: &Terms<'_>, instance: Term, atom: Term) -> Option<usize> {
        if self.exports.is_empty() {
            return None;
        }
        let path = Path::from(t, instance, atom)?;
        self.exports.iter().position(|it| it.path == path)
    }

    pub(super) fn is_related(&self, operator: Symbol) -> bool {
        self.exports.iter().any(|it| it.is_related && it.path == Path::own(operator))
    }

    pub(super) fn value(&self, op: &Op) -> Option<&Value> {
        let at = self.values.binary_search_by_key(&key(op), |value| key(&value.op)).ok()?;
        Some(&self.values[at]).filter(|value| value.op == *op)
    }
}

/// A summary whose theorems and nodes are not yet shared.
pub(super) struct PendingSummary(pub Summary<Theorem>, pub LocalNodes);

impl PendingSummary {
    pub(super) fn publish(
        self,
        environment: &mut Environment<'_>,
        pool: &mut NodePool,
    ) -> Result<Summary, KernelError> {
        let Self(summary, local_nodes) = self;
        let relocate = pool.add(local_nodes);
        let mut theorems = Vec::with_capacity(summary.theorems.len());
        for theorem in summary.theorems {
            theorems.push(environment.add(theorem)?);
        }
        let mut relations = Vec::with_capacity(summary.relations.len());
        for Relation { theorem, only } in summary.relations {
            relations.push(Relation { theorem: environment.add(theorem)?, only });
        }
        Ok(Summary {
            theorems,
            relations,
            exports: summary.exports,
            has_gaps: summary.has_gaps,
            shape: summary
                .shape
                .map(|(shape, parts)| Ok((environment.add(shape)?, parts)))
                .transpose()?,
            sample: summary.sample.map(|sample| sample.map(relocate)),
            is_empty: summary.is_empty,
            stage: summary.stage,
            values: summary.values,
            is_loose: summary.is_loose,
            leaves_parts_free: summary.leaves_parts_free,
            is_recursive: summary.is_recursive,
        })
    }
}

pub(super) fn root_plan() -> Plan {
    Plan { opens_root: true, budget: SUMMARY_BUDGET, ..Plan::default() }
}

/// The summary of a class, with the help of some facts about `variable(p, 0)`.
pub(super) fn summarise(
    p: &Proof<'_>,
    context: Context<'_>,
    class: Term,
    plan: &Plan,
    lemmas: &[Fact],
) -> Result<PendingSummary, KernelError> {
    let x = variable(p, 0);
    let member = p.is(x, class);
    let facts = [&[p.assume(member)?], lemmas].concat();
    let mut unfolding = Unfolding::new(p, context, plan, x, facts.clone())?;
    unfolding.watch_size();
    unfolding.settle()?;
    let summary = |facts: &[Fact], values| -> Result<_, KernelError> {
        let theorems = theorems(p, facts, member)?;
        Ok(Summary {
            stage: theorems.iter().map(Theorem::stage).max().unwrap_or(0),
            is_empty: facts.iter().any(|&fact| *p.op(p.formula(fact)) == Op::False),
            is_recursive: !lemmas.is_empty(),
            theorems,
            values,
            ..Summary::default()
        })
    };
    if let Status::Unsatisfiable(_) = unfolding.solver.check(&[])? {
        let contradiction = unfolding.solver.contradiction()?.ok_or(KernelError::DoesNotFollow)?;
        return Ok(PendingSummary(summary(&[contradiction], Vec::new())?, LocalNodes::default()));
    }

    let projection = plan.shares.then(|| Projection::plan(&unfolding));
    let mut ops = unfolding.root_values();
    let mut values = Vec::new();
    let mut bounds = Vec::new();
    ops.sort_by_key(key);
    let is_choosy = ops.len() > FEW_VALUES && context.options.skips_detail;
    let is_bounded = |op: &Op| {
        !(is_choosy && matches!(*op, Op::Symbol(operator) if !context.is_read(class, operator)))
    };
    let atom_of = |op: &Op| p.make(op.clone(), &[x]);
    let mut atoms = Vec::from_iter(ops.iter().filter(|op| is_bounded(op)).map(atom_of));
    for &atom in &atoms {
        unfolding.watch_quietly(atom)?;
    }
    atoms.retain(|&atom| p.dimension(atom).is_some());
    let mut attained = atoms.iter().zip(unfolding.solver.attained_bounds(&atoms)?).peekable();
    for op in ops {
        let first = bounds.len();
        if let Some((&atom, known)) = attained.next_if(|it| *it.0 == atom_of(&op)) {
            bounds.extend(known.map_or_else(|| unfolding.solver.bounds(atom), Ok)?.facts);
        }
        values.push((op, first..bounds.len()));
    }
    let values = values.into_iter().map(|(op, own)| Value { op, limits: limits(p, &bounds, own) });
    let mut found: Summary<Theorem> = summary(&bounds, values.collect())?;
    found.is_loose = unfolding.is_loose;
    found.has_gaps = unfolding.has_gaps;
    if let Some(projection) = projection {
        (found.exports, found.relations) =
            projection.prove(&mut unfolding.solver, &bounds, member)?;
        let relations = found.relations.iter().map(|it| it.theorem.stage());
        found.stage = relations.fold(found.stage, u32::max);
    }
    if context.wants_shapes && found.value(&Op::Size).is_some_and(Value::is_exact) {
        found.shape = shape(&mut unfolding, member)?;
    }
    if found.is_recursive {
        return Ok(PendingSummary(found, LocalNodes::default()));
    }
    let mut builder = Builder::new(p, context);
    found.sample = match builder.sample(unfolding, plan, &facts) {
        Ok(node) => Some(Ok(node)),
        Err(BuildFailure::Impossible(contradiction)) => {
            return Ok(PendingSummary(
                summary(&[contradiction], Vec::new())?,
                LocalNodes::default(),
            ));
        }
        Err(BuildFailure::Stuck(reason)) => Some(Err(reason)),
    };
    Ok(PendingSummary(found, builder.finish()))
}

/// The theorems that state some bounds, each of which rests on the hypothesis `member`.
pub(super) fn theorems(
    p: &Proof<'_>,
    bounds: &[Fact],
    member: Term,
) -> Result<Vec<Theorem>, KernelError> {
    let groups = bounds.chunks(per_theorem(bounds));
    groups.map(|some| p.finish(p.generalize(p.conjunction(some)?, member)?)).collect()
}

fn per_theorem(bounds: &[Fact]) -> usize {
    bounds.len().div_ceil(MOST_THEOREMS).max(1)
}

/// The limits of one value, whose bounds are those at `own`.
pub(super) fn limits(
    p: &Proof<'_>,
    bounds: &[Fact],
    own: std::ops::Range<usize>,
) -> [Option<Limit>; 2] {
    let mut limits = [None, None];
    for at in own {
        let (op, sides) = p.view(p.formula(bounds[at]));
        let theorem = at / per_theorem(bounds);
        let position = at % per_theorem(bounds);
        for side in [LOWER, UPPER] {
            if let Some(value) = p.as_number(sides[if *op == Op::Equal { UPPER } else { side }]) {
                let bound = Bound { value: value.clone(), is_strict: *op == Op::Less };
                limits[side] = Some(Limit { bound, theorem, position });
            }
        }
    }
    limits
}

/// A sample of a class that is summarised already.
pub(super) fn late_sample(
    context: Context<'_>,
    class: Term,
) -> (Result<NodeId, UnknownReason>, LocalNodes) {
    let p = Proof::new(context.environment);
    let mut builder = Builder::new(&p, context);
    let sample = builder.instance(&[class], &[]).map_err(|failure| match failure {
        BuildFailure::Impossible(_) => REFUSED,
        BuildFailure::Stuck(reason) => reason,
    });
    (sample, builder.finish())
}

/// The theorem that the root's direct parts are fixed in number, and each of a fixed shape.
fn shape(
    unfolding: &mut Unfolding<'_>,
    member: Term,
) -> Result<Option<(Theorem, Vec<Term>)>, KernelError> {
    let p = unfolding.p;
    let x = unfolding.individuals[ROOT].term;
    let State::Unfolded(fillers) = &mut unfolding.individuals[ROOT].state else { return Ok(None) };
    let Some(Partition { covering, disjoint }) = fillers.venn.partition(p.parts_of(x)) else {
        return Ok(None);
    };
    let mut groups = Vec::new();
    let mut classes = Vec::new();
    let mut premises = vec![covering];
    premises.extend(disjoint);
    for &set in disjoint.map_or(&[][..], |disjoint| p.args(p.formula(disjoint))) {
        let bounds = unfolding.solver.bounds(p.count(set))?;
        let (Some(count), State::Unfolded(fillers)) =
            (bounds.exact, &unfolding.individuals[ROOT].state)
        else {
            return Ok(None);
        };
        let typed = match fillers.venn.cell(set) {
            _ if count.is_zero() => prove_empty(p, set, bounds.facts[0])?,
            None => return Ok(None),
            Some(cell) => {
                let mut types = unfolding.member_types(&fillers.venn, cell);
                types.retain(|&fact| is_class(p, p.args(p.formula(fact))[1]));
                let is_fixed = |fact| {
                    unfolding
                        .context
                        .summaries
                        .get(p.args(p.formula(fact))[1])
                        .is_some_and(|s| s.shape.is_some())
                };
                // With a further class, the members could differ by its variants.
                let &[typed] = &types[..] else { return Ok(None) };
                if !is_fixed(typed) {
                    return Ok(None);
                }
                classes.push(p.sides(typed)?[1]);
                typed
            }
        };
        groups.push((set, p.sides(bounds.facts[0])?[1], p.sides(typed)?[1]));
        premises.extend([bounds.facts[0], typed]);
    }
    let fact = p.apply(Rule::Propagate, &premises, &[p.shape(x, &groups)])?;
    Ok(Some((p.finish(p.generalize(fact, member)?)?, classes)))
}
