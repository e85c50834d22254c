//! Turns egg's explanations into kernel steps.
//!
//! Nothing in an explanation is trusted. A step of it only names two terms: their reason is looked
//! up, and the kernel checks the equation that it gives.

use std::rc::Rc;

use abd_kernel::{Dimension, Fact, Proof, Rule, Term};
use abd_logic::DerivedRules;
use egg::TreeTerm;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Member, Node, Reason};
use super::{fold, pairs};
use crate::threads::deep;

/// Terms that are each equal to the next, with congruence steps inside them.
type Chain = [Rc<TreeTerm<Node>>];

pub(super) struct Replay<'g, 'p> {
    t: &'p Proof<'p>,
    graph: &'g mut Graph<'p>,
    proved: FxHashMap<(Term, Term), Fact>,
    laws: FxHashMap<Term, Fact>,
}

/// The first and the last term of each tree of one explanation, by its address.
type Ends = FxHashMap<*const TreeTerm<Node>, (Term, Term)>;

impl<'g, 'p> Replay<'g, 'p> {
    pub(super) fn new(graph: &'g mut Graph<'p>) -> Self {
        Self { t: graph.proof, graph, proved: FxHashMap::default(), laws: FxHashMap::default() }
    }

    /// Proves `a = b`, if they are in one class.
    pub(super) fn equate(&mut self, a: Term, b: Term) -> Option<Fact> {
        if a == b {
            return self.t.apply(Rule::Reflexivity, &[], &[a]).ok();
        }
        if let Some(&fact) = self.proved.get(&(a, b)) {
            return Some(fact);
        }
        let ids = self.graph.id(a).zip(self.graph.id(b)).filter(|_| self.graph.are_equal(a, b))?;
        // The explanation is as deep as it is to make, so it is dropped on the same stack.
        stacker::maybe_grow(self.graph.stack_needed(), 2 * self.graph.stack_needed(), || {
            let explanation = self.graph.egraph.explain_id_equivalence(ids.0, ids.1);
            self.chain(&explanation.explanation_trees, &mut Ends::default())
        })
    }

    /// Proves `a = b` from equations that turn one into the other in one step.
    pub(super) fn restate(&self, equations: &[Fact], a: Term, b: Term) -> Option<Fact> {
        let goal = self.t.equal(a, b);
        if let [only] = *equations
            && self.t.formula(only) == goal
        {
            return Some(only);
        }
        self.t.rewriting(equations, a, b).ok()
    }

    fn rewrite(&self, fact: Fact, equations: &[Fact], goal: Term) -> Option<Fact> {
        self.t.apply(Rule::Rewrite, &[&[fact], equations].concat(), &[goal]).ok()
    }

    fn ends(&self, chain: &Chain, known: &mut Ends) -> Option<(Term, Term)> {
        Some((self.tree_ends(chain.first()?, known)?.0, self.tree_ends(chain.last()?, known)?.1))
    }

    fn tree_ends(&self, tree: &Rc<TreeTerm<Node>>, known: &mut Ends) -> Option<(Term, Term)> {
        if let Some(&ends) = known.get(&Rc::as_ptr(tree)) {
            return Some(ends);
        }
        let children = tree.child_proofs.iter().map(|child| self.ends(child, known));
        let (before, after): (Vec<Term>, Vec<Term>) = children.collect::<Option<_>>()?;
        let [first, last] =
            [before, after].map(|args| self.t.make(self.graph.head(&tree.node), &args));
        known.insert(Rc::as_ptr(tree), (first, last));
        Some((first, last))
    }

    /// Proves that the first term of a chain of whole terms equals its last.
    fn chain(&mut self, chain: &Chain, known: &mut Ends) -> Option<Fact> {
        let (start, end) = self.ends(chain, known)?;
        let mut reached = start;
        for tree in chain {
            if self.proved.contains_key(&(start, end)) {
                break;
            }
            let (first, last) = self.tree_ends(tree, known)?;
            self.extend(start, reached, first, |this| Some(vec![this.step(reached, first)?]))?;
            self.extend(start, first, last, |this| this.congruence(tree, known))?;
            reached = last;
        }
        self.proved.get(&(start, end)).copied()
    }

    /// Goes on from `start = from` to `start = to`, by the equations that `link` proves.
    fn extend(
        &mut self,
        start: Term,
        from: Term,
        to: Term,
        link: impl FnOnce(&mut Self) -> Option<Vec<Fact>>,
    ) -> Option<()> {
        if to != start && !self.proved.contains_key(&(start, to)) {
            let equations = deep(|| link(self))?;
            let fact = match self.proved.get(&(start, from)) {
                Some(&so_far) => self.rewrite(so_far, &equations, self.t.equal(start, to)),
                None => self.restate(&equations, start, to),
            };
            self.proved.insert((start, to), fact?);
        }
        Some(())
    }

    /// The equations between the arguments that a congruence step changes.
    fn congruence(&mut self, tree: &TreeTerm<Node>, known: &mut Ends) -> Option<Vec<Fact>> {
        let mut equations = Vec::new();
        let mut bodies = Vec::new();
        for child in &tree.child_proofs {
            match self.ends(child, known)? {
                (a, b) if a == b => {}
                (a, b) if self.t.loose(a) > 0 => bodies.push((a, b)),
                _ => equations.push(self.chain(child, known)?),
            }
        }
        equations.extend(self.equate_all(bodies)?);
        Some(equations)
    }

    /// Equations between whole terms that make each pair the same.
    fn equate_all(&mut self, mut pending: Vec<(Term, Term)>) -> Option<Vec<Fact>> {
        let mut equations = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((a, b)) = pending.pop() {
            if a != b && seen.insert((a, b)) {
                match self.t.loose(a) {
                    0 => equations.push(self.equate(a, b)?),
                    _ => pending.extend(self.arguments(a, b)),
                }
            }
        }
        Some(equations)
    }

    fn arguments(&self, a: Term, b: Term) -> Vec<(Term, Term)> {
        self.t.args(a).iter().copied().zip(self.t.args(b).iter().copied()).collect()
    }

    /// An equation between two terms that were merged for a reason, either way round.
    fn step(&mut self, a: Term, b: Term) -> Option<Fact> {
        let t = self.t;
        let (first, second) =
            if self.graph.reasons.contains_key(&(a, b)) { (a, b) } else { (b, a) };
        let goal = t.equal(first, second);
        let fact = match self.graph.reasons.get(&(first, second))?.clone() {
            Reason::Known(fact) => return Some(fact),
            Reason::Condition(fact) => t.apply(Rule::Propagate, &[fact], &[goal]).ok(),
            Reason::Unfold => t.apply(Rule::Unfold, &[], &[first]).ok(),
            Reason::UnfoldSum => fold::prove_unfolded_sum(t, first),
            Reason::Fold(simpler) => {
                let folded = fold::prove_folded(t, simpler, second)?;
                self.adapt(folded, self.arguments(simpler, first), goal)
            }
            Reason::Instance(universal, members) => {
                members.into_iter().try_fold(universal, |fact, member| self.instance(fact, member))
            }
            Reason::Law(law, bindings) => {
                let general = self.laws.get(&law).copied().or_else(|| pairs::prove_law(t, law))?;
                self.laws.insert(law, general);
                bindings.into_iter().try_fold(general, |fact, (variable, value)| {
                    t.apply(Rule::Substitute, &[fact], &[variable, value]).ok()
                })
            }
            Reason::Linear(sources) => {
                let mut premises = Vec::new();
                let mut terms = vec![goal];
                for (term, leader, multiple) in sources {
                    premises.push(self.equate(term, leader)?);
                    terms.push(t.number(multiple, Dimension::NONE));
                }
                t.apply(Rule::Linear, &premises, &terms).ok()
            }
        }?;
        self.graph.reasons.insert((first, second), Reason::Known(fact));
        Some(fact)
    }

    /// The goal, from a fact that differs from it by these pairs of equal terms.
    fn adapt(&mut self, fact: Fact, differences: Vec<(Term, Term)>, goal: Term) -> Option<Fact> {
        if self.t.formula(fact) == goal {
            return Some(fact);
        }
        let equations = self.equate_all(differences)?;
        self.rewrite(fact, &equations, goal)
    }

    fn instance(&mut self, universal: Fact, (individual, membership): Member) -> Option<Fact> {
        let t = self.t;
        let needed = t.is(individual, *t.args(t.formula(universal)).first()?);
        let member = match membership {
            Some(fact) => self.adapt(fact, self.arguments(t.formula(fact), needed), needed)?,
            None => t.trivially(needed).ok()?,
        };
        t.instantiate(universal, member).ok()
    }
}
