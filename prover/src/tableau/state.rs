//! The state of a search, and its main loop.
//!
//! Each statement about individuals is a propositional variable, and each use of a tableau rule is
//! a *lemma*: a clause that holds outright. Witnesses are dot terms, so a lemma needs no context and
//! outlives the branch that it was found on. Backjumping is then plain clause learning.

use abd_kernel::{AxiomId, Op, Proof, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::clauses::{ClauseId, Clauses, Lit, Origin, Var};
use super::graph::{Graph, NodeId};
use super::lemmas::Reason;
use super::normal::{Signed, flatten, lower_bound};
use super::triggers::Triggers;
use super::witnesses::Obligations;
use crate::options::Cancel;

/// The steps that making one statement or one lemma counts for.
const LEMMA_STEPS: u64 = 40;

/// How a search makes witnesses.
#[derive(Clone, Copy, Debug)]
pub(super) struct SearchMode {
    /// Only axioms of earlier stages are used.
    pub before: Option<u32>,
    /// Up to this many fillers are listed. More are reasoned about by arithmetic.
    pub listed: usize,
    /// An individual of an earlier generation gets only its first filler of each kind.
    pub listed_from: u32,
    /// Look only for models with this many individuals beside the named ones. It proves nothing.
    pub pool: Option<u32>,
    /// An individual that a model must have.
    pub subject: Option<Term>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// That an individual has a type.
    Label(NodeId, Term),
    /// That a pair is in a declared property.
    Edge(NodeId, NodeId, Term),
    Same(NodeId, NodeId),
    /// A connective or an inclusion of types.
    Compound,
    /// A comparison of values, or something else that the tableau cannot take apart.
    Atom,
}

/// What a variable says. A compound formula has a variable for each sign, which does nothing while
/// it is false. An atomic one has a single variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Statement {
    pub formula: Term,
    pub holds: bool,
    pub kind: Kind,
    pub is_atomic: bool,
    /// The lemmas that it alone sets off have been made.
    pub is_expanded: bool,
    /// It has been acted on, on this branch.
    pub is_handled: bool,
}

pub(super) struct Lemma {
    /// What it says, before normalisation and apart from its guards.
    pub disjuncts: std::ops::Range<usize>,
    pub reason: Reason,
}

pub(super) enum Progress {
    /// This clause is false, whatever is chosen.
    Closed(ClauseId),
    /// No rule applies, so the branch describes a model.
    Saturated,
    Paused,
}

pub(super) struct Tableau<'a> {
    pub t: &'a Proof<'a>,
    pub triggers: &'a Triggers,
    pub plan: SearchMode,
    pub cancel: Cancel<'a>,
    /// How many of the steps have been charged to the question.
    pub charged: u64,
    pub clauses: Clauses,
    pub statements: Vec<Statement>,
    variables: FxHashMap<Signed, Var>,
    pub lemmas: Vec<Lemma>,
    pub disjuncts: Vec<Signed>,
    /// The pairs of statements whose joint lemmas have been made.
    pub joined: FxHashSet<(Var, Var)>,
    /// The edges that have been the first of their successor list, and in which direction.
    pub firsts: FxHashSet<(Var, bool)>,
    /// Like `joined`, for larger groups.
    pub grouped: FxHashSet<Vec<Lit>>,
    /// For an individual and a disjointness axiom, the last of its types that it had, and where.
    pub occupied: FxHashMap<(NodeId, AxiomId), (Var, u32)>,
    pub graph: Graph,
    pub obligations: Obligations,
    pub arithmetic: Arithmetic,
}

impl<'a> Tableau<'a> {
    pub(super) fn new(
        t: &'a Proof<'a>,
        triggers: &'a Triggers,
        plan: SearchMode,
        cancel: Cancel<'a>,
    ) -> Self {
        let mut tableau = Self {
            t,
            triggers,
            plan,
            cancel,
            charged: 0,
            clauses: Clauses::default(),
            statements: Vec::new(),
            variables: FxHashMap::default(),
            lemmas: Vec::new(),
            disjuncts: Vec::new(),
            joined: FxHashSet::default(),
            firsts: FxHashSet::default(),
            grouped: FxHashSet::default(),
            occupied: FxHashMap::default(),
            graph: Graph::default(),
            obligations: Obligations::default(),
            arithmetic: Arithmetic::default(),
        };
        tableau.start();
        tableau
    }

    fn start(&mut self) {
        let t = self.t;
        let constants = self.triggers.constants.iter().map(|&symbol| t.named(symbol));
        let pool: Vec<Term> = (0..self.plan.pool.unwrap_or(0)).map(|_| self.fresh()).collect();
        for individual in constants.chain(self.plan.subject).chain(pool) {
            self.node(individual);
        }
        for &class in &self.triggers.enumerations {
            for &member in t.args(class) {
                let var = self.literal((t.is(member, class), true)).var();
                self.statements[var].is_expanded = true;
                self.lemma(&[], &[(t.is(member, class), true)], Reason::Listed(member, class));
            }
        }
        for &id in &self.triggers.ground {
            if self.may_use(id) {
                let formula = t.environment().theory().axioms()[id.0 as usize].formula;
                self.lemma(&[], &[(formula, true)], Reason::Axiom(id));
            }
        }
    }

    pub(super) fn may_use(&self, axiom: AxiomId) -> bool {
        let stage = self.t.environment().theory().axioms()[axiom.0 as usize].stage;
        self.plan.before.is_none_or(|before| stage < before)
    }

    /// Searches on, until `budget` steps have been taken in all.
    pub(super) fn run(&mut self, budget: u64) -> Progress {
        loop {
            if let Some(conflict) = self.clauses.propagate() {
                if !self.clauses.recover(conflict) {
                    return Progress::Closed(conflict);
                }
                self.undo_to(self.clauses.level());
            } else if self.clauses.steps > budget || self.cancel.is_requested() {
                return Progress::Paused;
            } else if let Some(var) = self.graph.unlinked.pop() {
                self.link_to_merges(var);
            } else if let Some(var) = self.clauses.next_true() {
                self.handle(var);
            } else if let Some(lit) = self.clauses.choice() {
                self.decide(lit);
            } else if !self.meet_obligation() && !self.check_comparisons() {
                return Progress::Saturated;
            }
        }
    }

    pub(super) fn decide(&mut self, lit: Lit) {
        self.graph.mark();
        self.obligations.mark();
        self.clauses.decide(lit);
    }

    fn undo_to(&mut self, level: usize) {
        self.graph.undo_to(level, &mut self.statements);
        self.obligations.undo_to(level);
    }

    /// Adds the lemma that, where the guards are true, so is one of the disjuncts.
    pub(super) fn lemma(&mut self, guards: &[Var], disjuncts: &[Signed], reason: Reason) {
        let Some(literals) = self.clause(guards, disjuncts) else { return };
        self.add(literals, disjuncts, reason);
    }

    /// Likewise, unless it has been added before. Says whether it is new.
    pub(super) fn new_lemma(
        &mut self,
        guards: &[Var],
        disjuncts: &[Signed],
        reason: Reason,
    ) -> bool {
        let Some(literals) = self.clause(guards, disjuncts) else { return false };
        let is_new = self.grouped.insert(literals.clone());
        if is_new {
            self.add(literals, disjuncts, reason);
        }
        is_new
    }

    /// Adds the lemma that not all of these are true, each of which is a single statement. Denying
    /// them would instead call for their opposites. Says whether it is new.
    pub(super) fn forbid(&mut self, formulas: &[Term], reason: Reason) -> bool {
        let said: Vec<Signed> = formulas.iter().map(|&formula| (formula, true)).collect();
        let flat: Vec<Signed> =
            said.iter().filter_map(|&one| self.flattened(&[one])).flatten().collect();
        let mut literals: Vec<Lit> = flat.into_iter().map(|one| !self.literal(one)).collect();
        literals.sort_unstable();
        literals.dedup();
        let is_new = self.grouped.insert(literals.clone());
        if is_new {
            self.add(literals, &said, reason);
        }
        is_new
    }

    fn add(&mut self, mut literals: Vec<Lit>, disjuncts: &[Signed], reason: Reason) {
        let start = self.disjuncts.len();
        self.disjuncts.extend_from_slice(disjuncts);
        self.lemmas.push(Lemma { disjuncts: start..self.disjuncts.len(), reason });
        self.clauses.add(&mut literals, Origin::Lemma(self.lemmas.len() - 1));
    }

    /// The sorted literals of a lemma, unless it is trivial.
    fn clause(&mut self, guards: &[Var], disjuncts: &[Signed]) -> Option<Vec<Lit>> {
        let flat = self.flattened(disjuncts)?;
        self.clauses.steps += LEMMA_STEPS;
        let mut literals: Vec<Lit> = guards.iter().map(|&var| Lit::new(var, false)).collect();
        literals.extend(flat.into_iter().map(|signed| self.literal(signed)));
        literals.sort_unstable();
        literals.dedup();
        literals.is_sorted_by(|a, b| a.var() < b.var()).then_some(literals)
    }

    /// The statements of a disjunction, unless it is trivially true.
    pub(super) fn flattened(&mut self, disjuncts: &[Signed]) -> Option<Vec<Signed>> {
        let mut flat = Vec::new();
        let mut laws = 0;
        let is_trivial = (disjuncts.iter())
            .any(|&one| flatten((self.t, self.triggers), one, &mut flat, &mut |_, _, _| laws += 1));
        self.clauses.steps += LEMMA_STEPS / 4 * (laws + flat.len() as u64);
        (!is_trivial).then_some(flat)
    }

    /// Whether the branch makes a formula true, in a way that nothing added to it can undo.
    pub(super) fn is_stated(&mut self, signed: Signed) -> bool {
        let t = self.t;
        self.flattened(&[signed]).is_none_or(|flat| {
            flat.into_iter().any(|(formula, holds)| {
                self.find((formula, holds)).is_some_and(|lit| self.clauses.holds(lit))
                    || matches!((t.op(formula), holds), (Op::And, true) | (Op::Or, false))
                        && t.args(formula).iter().all(|&operand| self.is_stated((operand, holds)))
            })
        })
    }

    /// Whether the branch makes a formula true, if it ends here.
    pub(super) fn is_presumed(&mut self, signed: Signed) -> bool {
        self.flattened(&[signed]).is_none_or(|flat| {
            flat.into_iter().any(|(formula, holds)| match self.find((formula, holds)) {
                Some(lit) => self.clauses.is_true(lit.var()) == lit.is_positive(),
                None => !holds && self.is_atomic(formula),
            })
        })
    }

    /// The literal of a statement in normal form, if it has one yet.
    pub(super) fn find(&self, (formula, holds): Signed) -> Option<Lit> {
        let is_denied = !holds && self.is_atomic(formula);
        let var = self.variables.get(&(formula, holds || is_denied))?;
        Some(Lit::new(*var, !is_denied))
    }

    fn is_atomic(&self, formula: Term) -> bool {
        let t = self.t;
        match t.view(formula) {
            (Op::In, &[_, set]) => match t.op(set) {
                Op::Some | Op::Min => self.triggers.recognises(set),
                _ => !self.triggers.definitions.contains_key(&set),
            },
            (Op::Equal, &[a, _]) => t.sort(a) == Sort::INDIVIDUAL,
            (Op::And | Op::Or | Op::Implies | Op::If | Op::Subtype | Op::AtMost, _) => false,
            _ => true,
        }
    }

    /// The literal of a statement in normal form.
    pub(super) fn literal(&mut self, (formula, holds): Signed) -> Lit {
        if let Some(known) = self.find((formula, holds)) {
            return known;
        }
        let t = self.t;
        let is_atomic = self.is_atomic(formula);
        let kind = match t.view(formula) {
            (Op::In, &[member, set]) => match (t.sort(set), t.view(member)) {
                (Sort::TYPE, _) => Kind::Label(self.node(member), set),
                (_, (Op::Tuple, &[a, b])) => Kind::Edge(self.node(a), self.node(b), set),
                _ => Kind::Atom,
            },
            (Op::Equal, &[a, b]) if t.sort(a) == Sort::INDIVIDUAL => {
                Kind::Same(self.node(a), self.node(b))
            }
            (Op::Equal, &[a, _]) if t.sort(a) == Sort::Text => Kind::Atom,
            (Op::AtMost, _) if lower_bound(t, formula).is_some() => Kind::Compound,
            (op, _) if is_atomic || *op == Op::AtMost => Kind::Atom,
            _ => Kind::Compound,
        };
        let cost = match kind {
            Kind::Same(..) => 1,
            Kind::Label(_, class) if holds && matches!(t.op(class), Op::Some | Op::Min) => 3,
            Kind::Compound => 2,
            _ => 0,
        };
        let var = self.clauses.variable(cost);
        let sign = holds || is_atomic;

        let statement = Statement {
            formula,
            holds: sign,
            kind,
            is_atomic,
            is_expanded: false,
            is_handled: false,
        };
        self.statements.push(statement);
        self.variables.insert((formula, sign), var);
        self.clauses.steps += LEMMA_STEPS;
        self.note_mentions(var);
        if !is_atomic && let Some(&opposite) = self.variables.get(&(formula, !sign)) {
            self.lemma(&[var, opposite], &[], Reason::Tautology);
        }
        Lit::new(var, holds == sign)
    }

    /// The kernel's formula for a literal.
    pub(super) fn formula(&self, lit: Lit) -> Term {
        let Statement { formula, holds, .. } = self.statements[lit.var()];
        if holds == lit.is_positive() { formula } else { self.t.not(formula) }
    }
}
