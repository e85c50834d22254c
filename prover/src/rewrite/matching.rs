//! Finds terms in the graph by egg's patterns, and instantiates universal equations at them.

use abd_kernel::{Fact, Op, Proof, Sort, Term};
use egg::{ENodeOrVar, Id, Pattern, PatternAst, Searcher, Var};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Member, Node, Reason};

/// How many nodes a pattern may have, with its shared subterms written out.
const MAX_PATTERN: usize = 256;

/// Each way to give the variables, which must all be in `pattern`, whole terms that make it equal
/// to a term of the graph. The order does not depend on egg's.
pub(super) fn matches(
    graph: &mut Graph<'_>,
    pattern: Term,
    variables: &[Term],
) -> Vec<Vec<(Term, Term)>> {
    let mut ast = PatternAst::default();
    if compile(graph, pattern, variables, &mut ast).is_none() {
        return Vec::new();
    }
    let pattern = Pattern::new(ast);
    let found = pattern.search_with_limit(&graph.egraph, graph.steps_left());
    let substitutions = found.iter().flat_map(|one| &one.substs);
    let mut all: Vec<_> =
        substitutions.filter_map(|it| bindings_of(graph, it, variables)).collect();
    all.sort_unstable();
    all.dedup();
    graph.spend(1 + all.len());
    all
}

/// Each variable with its value, if all the values are whole terms of the right sorts.
fn bindings_of(
    graph: &Graph<'_>,
    found: &egg::Subst,
    variables: &[Term],
) -> Option<Vec<(Term, Term)>> {
    let t = graph.proof;
    let mut bindings = Vec::new();
    for (number, &variable) in (0..).zip(variables) {
        let value = graph.leader_of(*found.get(Var::from_u32(number))?);
        if t.loose(value) > 0 || t.sort(value) != t.sort(variable) {
            return None;
        }
        bindings.push((variable, value));
    }
    Some(bindings)
}

fn compile(
    graph: &mut Graph<'_>,
    term: Term,
    variables: &[Term],
    ast: &mut PatternAst<Node>,
) -> Option<Id> {
    if let Some(number) = variables.iter().position(|&variable| variable == term) {
        return Some(ast.add(ENodeOrVar::Var(Var::from_u32(number as u32))));
    }
    let (op, args) = graph.proof.view(term);
    let children = args.iter().map(|&arg| compile(graph, arg, variables, ast));
    let children = children.collect::<Option<_>>()?;
    (ast.len() < MAX_PATTERN).then(|| ast.add(ENodeOrVar::ENode(graph.node(op, children))))
}

/// A variable that no caller's term is expected to have. If one does, a replay fails.
pub(super) fn reserved(t: &Proof<'_>, number: usize, sort: Sort) -> Term {
    t.variable(u32::MAX - 1 - number as u32, sort)
}

/// `forall v1 : T1, ... left = right`, opened.
struct Universal {
    fact: Fact,
    variables: Vec<Term>,
    types: Vec<Term>,
    equation: Term,
    /// The terms whose matches it is instantiated at.
    triggers: Vec<Term>,
}

pub(super) struct Universals {
    equations: Vec<Universal>,
    /// Each known `member : type`.
    memberships: Vec<(Term, Term, Fact)>,
}

impl Universals {
    pub(super) fn read(graph: &mut Graph<'_>, known: &[Fact]) -> Self {
        let t = graph.proof;
        let equations: Vec<_> = known.iter().filter_map(|&fact| Universal::read(t, fact)).collect();
        let mut memberships = Vec::new();
        for &fact in known.iter().filter(|_| !equations.is_empty()) {
            if let (Op::In, &[member, class]) = t.view(t.formula(fact)) {
                graph.add(member);
                graph.add(class);
                memberships.push((member, class, fact));
            }
        }
        Self { equations, memberships }
    }

    pub(super) fn instantiate(&self, graph: &mut Graph<'_>) {
        let t = graph.proof;
        let memberships: FxHashMap<_, _> = self
            .memberships
            .iter()
            .rev()
            .map(|&(member, class, fact)| ((graph.leader(member), graph.leader(class)), fact))
            .collect();
        let mut instances = Vec::new();
        for universal in &self.equations {
            for bindings in self.candidates(graph, universal) {
                let members: Option<Vec<Member>> = universal
                    .types
                    .iter()
                    .zip(&bindings)
                    .map(|(&class, &(_, individual))| {
                        if class == t.thing() {
                            return Some((individual, None));
                        }
                        let class = graph.leader(t.replace(class, &bindings));
                        Some((individual, Some(*memberships.get(&(individual, class))?)))
                    })
                    .collect();
                if let Some(members) = members {
                    let reason = Reason::Instance(universal.fact, members);
                    instances.push((t.replace(universal.equation, &bindings), reason));
                }
            }
        }
        merge_all(graph, instances);
    }

    /// The matches of its triggers. With no trigger, as in `forall x : T, x = c`, each known member.
    fn candidates(&self, graph: &mut Graph<'_>, universal: &Universal) -> Vec<Vec<(Term, Term)>> {
        if let ([], &[variable]) = (&universal.triggers[..], &universal.variables[..]) {
            graph.spend(self.memberships.len());
            return self.memberships.iter().map(|m| vec![(variable, graph.leader(m.0))]).collect();
        }
        let triggers = universal.triggers.iter();
        triggers.flat_map(|&trigger| matches(graph, trigger, &universal.variables)).collect()
    }
}

/// Merges the sides of each equation. Matching needs a settled graph, so it is all done first.
pub(super) fn merge_all(graph: &mut Graph<'_>, equations: Vec<(Term, Reason)>) {
    for (equation, reason) in equations {
        if let &[left, right] = graph.proof.args(equation)
            && graph.spend(1)
        {
            graph.merge(left, right, reason);
        }
    }
}

impl Universal {
    fn read(t: &Proof<'_>, fact: Fact) -> Option<Self> {
        let mut equation = t.formula(fact);
        let mut variables = Vec::new();
        let mut types = Vec::new();
        while let (Op::Forall, &[class, body]) = t.view(equation) {
            let variable = reserved(t, variables.len(), Sort::INDIVIDUAL);
            equation = t.open(body, variable);
            variables.push(variable);
            types.push(class);
        }
        if variables.is_empty() || *t.op(equation) != Op::Equal {
            return None;
        }
        // A pattern cannot see through the order of a sum, so its operands are the triggers.
        let mut pending = t.args(equation).to_vec();
        let mut triggers = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            let has_all = variables.iter().all(|&variable| t.mentions(term, variable));
            match t.view(term) {
                _ if !has_all || !seen.insert(term) => {}
                (Op::Add | Op::Multiply | Op::Divide, operands) => pending.extend(operands),
                (Op::Variable(..), _) => {}
                _ => triggers.push(term),
            }
        }
        if triggers.is_empty() && variables.len() > 1 {
            triggers.extend(t.args(equation));
        }
        Some(Self { fact, variables, types, equation, triggers })
    }
}
