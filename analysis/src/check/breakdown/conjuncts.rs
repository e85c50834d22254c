//! The conjuncts of a goal. `a implies (b and c)` has `b` and `c`, each under the condition `a`.

use abd_frontend::elaborate::{Clause, GroupMember};
use abd_kernel::{Body, Op, Sort, SymbolKind, Term, Terms};
use rustc_hash::FxHashSet;

use super::{Asked, Check, MAX_NAME_WIDTH, Member, UNNAMED};
use crate::base::Location;
use crate::check::names::{formula_name, value_name};
use crate::pipeline::FrozenProblem;
use crate::verdict::Verdict;

/// A clause with more conjuncts than this is left whole.
const MAX_CONJUNCTS: usize = 64;

/// The text of a conjunct that stands for something that was not translated.
pub const UNSUPPORTED: &str = "what is unsupported";

/// Its terms are bodies, which speak of the subject as the bound variable.
pub struct Conjunct<'a> {
    pub member: Option<&'a GroupMember>,
    /// All that it assumes, with the claim's own assumption.
    pub condition: Term,
    pub goal: Term,
    pub text: String,
    pub sides: Option<Sides>,
    /// It is all that its clause asks for.
    pub is_whole: bool,
}

/// A comparison of numbers, read as `value relation limit`.
pub struct Sides {
    pub value: Term,
    pub relation: &'static str,
    pub limit: Term,
}

impl Sides {
    fn of(t: &Terms<'_>, formula: Term, lower_limits: &FxHashSet<Term>) -> Option<Self> {
        let (op, &[left, right]) = t.view(formula) else { return None };
        t.dimension(left)?;
        let is_turned = match [left, right].map(|side| t.loose(side) == 0) {
            [true, false] => true,
            [false, true] => false,
            _ => lower_limits.contains(&formula),
        };
        let relations = match op {
            Op::AtMost => ["<=", ">="],
            Op::Less => ["<", ">"],
            Op::Equal => ["==", "=="],
            _ => return None,
        };
        let [value, limit] = if is_turned { [right, left] } else { [left, right] };
        Some(Self { value, relation: relations[usize::from(is_turned)], limit })
    }

    /// What is negative where an inequality fails.
    pub fn slack(&self, t: &Terms<'_>) -> Option<Term> {
        match self.relation {
            "<=" | "<" => Some(t.difference(self.limit, self.value)),
            ">=" | ">" => Some(t.difference(self.value, self.limit)),
            _ => None,
        }
    }

    pub fn name(&self, t: &Terms<'_>) -> String {
        let name = value_name(t, self.value, &|_| false).filter(|_| t.loose(self.value) > 0);
        name.filter(|it| it.chars().count() <= MAX_NAME_WIDTH).unwrap_or_else(|| UNNAMED.to_owned())
    }
}

impl Conjunct<'_> {
    pub fn is_inequality(&self) -> bool {
        self.sides.as_ref().is_some_and(|sides| sides.relation != "==")
    }

    /// With no figures yet.
    pub fn check(&self, frozen: &FrozenProblem, verdict: Verdict) -> Check {
        let member = self.member.map(|it| Member {
            name: it.name.clone(),
            id: it.id.clone(),
            location: Location::new(&frozen.workspace.sources, it.span),
        });
        let text = self.text.clone();
        Check { member, text, verdict, comparison: None, terms: Vec::new(), counterexample: None }
    }
}

pub fn of<'a>(t: &Terms<'_>, frozen: &'a FrozenProblem, asked: &Asked<'_>) -> Vec<Conjunct<'a>> {
    let outline = frozen.workspace.remarks.claims.get(&asked.index);
    let subject = t.variable(0, Sort::INDIVIDUAL);
    let lower_limits = outline.iter().flat_map(|it| &it.lower_limits);
    let lower_limits = lower_limits.map(|&it| t.close(it, subject)).collect();
    let splitter = Splitter { t, lower_limits };
    let clauses: &[Clause] = outline.map_or(&[], |it| &it.clauses);
    if clauses.is_empty() {
        let text = &frozen.problem.claims[asked.index].text;
        return splitter.split(None, asked.assumption, asked.goal, text);
    }
    let mut all = Vec::new();
    for clause in clauses {
        let own = clause.conditions.iter().map(|&it| t.close(it, subject));
        let condition = own.fold(asked.assumption, |so_far, it| both(t, so_far, it));
        let goal = t.close(clause.formula, subject);
        all.extend(splitter.split(clause.member.as_ref(), condition, goal, &clause.text));
    }
    all
}

pub fn both(t: &Terms<'_>, a: Term, b: Term) -> Term {
    match (t.op(a), t.op(b)) {
        (Op::True, _) => b,
        (_, Op::True) => a,
        _ => t.and(&[a, b]),
    }
}

fn is_opaque(t: &Terms<'_>, formula: Term) -> bool {
    let &Op::Symbol(symbol) = t.op(formula) else { return false };
    let kind = t.declaration(symbol).map(|it| &it.kind);
    matches!(kind, Some(SymbolKind::Operator { body: Body::Opaque, .. }))
}

struct Splitter<'t> {
    t: &'t Terms<'t>,
    lower_limits: FxHashSet<Term>,
}

impl Splitter<'_> {
    fn split<'a>(
        &self,
        member: Option<&'a GroupMember>,
        condition: Term,
        goal: Term,
        text: &str,
    ) -> Vec<Conjunct<'a>> {
        let t = self.t;
        let mut pending = vec![(condition, goal)];
        let mut leaves = Vec::new();
        while let Some((assumed, formula)) = pending.pop() {
            match t.view(formula) {
                _ if leaves.len() + pending.len() > MAX_CONJUNCTS => {
                    leaves = vec![(condition, goal)];
                    break;
                }
                (Op::And, all) => pending.extend(all.iter().rev().map(|&it| (assumed, it))),
                (Op::Implies, &[first, then]) => pending.push((both(t, assumed, first), then)),
                _ => leaves.push((assumed, formula)),
            }
        }
        let is_whole = leaves.len() == 1;
        let mut conjuncts = Vec::new();
        for (condition, goal) in leaves {
            let text = match is_whole && !text.is_empty() {
                true => text.to_owned(),
                false if is_opaque(t, goal) => UNSUPPORTED.to_owned(),
                false => formula_name(t, goal).unwrap_or_else(|| "another constraint".to_owned()),
            };
            let sides = Sides::of(t, goal, &self.lower_limits);
            conjuncts.push(Conjunct { member, condition, goal, text, sides, is_whole });
        }
        conjuncts
    }
}
