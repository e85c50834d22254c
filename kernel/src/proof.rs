//! A proof under way. Each step is checked as it is added, and kept so that it can be stored.

use std::cell::RefCell;
use std::ops::Deref;

use crate::flaw::require;
use crate::library::{Script, Step, Theorem};
use crate::list::List;
use crate::{Flaw, Library, Op, Rule, Sort, Term, Terms};

/// How many hypotheses a line may rest on. Each line lists its own.
const MAX_HYPOTHESES: usize = 10_000;

/// A checked line of one `Proof`: a formula that holds under some hypotheses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact(pub(crate) u32);

#[derive(Debug)]
struct Line {
    step: Step,
    formula: Term,
    /// Sorted.
    hypotheses: List<Term>,
}

/// Checks steps against a library. It makes terms as `Terms` does.
#[derive(Debug)]
pub struct Proof<'library> {
    library: &'library Library<'library>,
    terms: Terms<'library>,
    lines: RefCell<Vec<Line>>,
}

impl<'library> Deref for Proof<'library> {
    type Target = Terms<'library>;
    fn deref(&self) -> &Terms<'library> {
        &self.terms
    }
}

impl<'library> Proof<'library> {
    pub fn new(library: &'library Library<'library>) -> Self {
        Self { library, terms: library.theory().terms(), lines: RefCell::default() }
    }

    pub fn library(&self) -> &'library Library<'library> {
        self.library
    }

    /// How many steps have been checked.
    pub fn steps(&self) -> usize {
        self.lines.borrow().len()
    }

    pub fn formula(&self, fact: Fact) -> Term {
        self.lines.borrow().get(fact.0 as usize).map_or(Term::INVALID, |line| line.formula)
    }

    pub fn hypotheses(&self, fact: Fact) -> impl Deref<Target = [Term]> + use<> {
        let lines = self.lines.borrow();
        lines
            .get(fact.0 as usize)
            .map_or_else(|| List::from(&[][..]), |line| line.hypotheses.clone())
    }

    /// Checks one step. `Rule` says which premises and terms each rule takes.
    pub fn apply(&self, rule: Rule, premises: &[Fact], terms: &[Term]) -> Result<Fact, Flaw> {
        let mut lines = self.lines.borrow_mut();
        require(
            premises.iter().all(|fact| (fact.0 as usize) < lines.len()),
            Flaw::Missing("step"),
        )?;
        require(terms.iter().all(|&term| self.sort(term) != Sort::Invalid), Flaw::IllTyped)?;
        require(terms.iter().all(|&term| self.loose(term) == 0), Flaw::NotClosed)?;
        let used = || premises.iter().map(|fact| &lines[fact.0 as usize]);
        let formulas: List<Term> = used().map(|line| line.formula).collect();
        let formula = rule.conclude(self.library, self, &formulas, terms)?;
        require(self.sort(formula) == Sort::Formula, Flaw::IllTyped)?;
        require(self.loose(formula) == 0, Flaw::NotClosed)?;

        let mut hypotheses = List::from(&[][..]);
        for line in used().filter(|line| !line.hypotheses.is_empty()) {
            hypotheses = merged(hypotheses, &line.hypotheses);
            require(hypotheses.len() <= MAX_HYPOTHESES, Flaw::Limit("the number of hypotheses"))?;
        }
        let hypotheses = self.adjust_hypotheses(rule, terms, hypotheses)?;
        let fact = u32::try_from(lines.len()).or(Err(Flaw::Limit("the length of a proof")))?;
        let step = Step { rule, premises: premises.into(), terms: terms.into() };
        lines.push(Line { step, formula, hypotheses });
        Ok(Fact(fact))
    }

    /// The only place where a hypothesis comes or goes. The rule has already checked `terms`.
    fn adjust_hypotheses(
        &self,
        rule: Rule,
        terms: &[Term],
        held: List<Term>,
    ) -> Result<List<Term>, Flaw> {
        let without = |gone: Term| held.iter().copied().filter(|&other| other != gone).collect();
        let kept: List<Term> = match rule {
            Rule::Assume => terms.into(),
            Rule::Discharge => without(terms[0]),
            Rule::Generalize => without(self.is(terms[0], terms[1])),
            _ => held,
        };
        let binds_variable = matches!(rule, Rule::Generalize | Rule::Substitute);
        let is_caught = binds_variable && kept.iter().any(|&other| self.mentions(other, terms[0]));
        require(!is_caught, Flaw::VariableNotFresh)?;
        Ok(kept)
    }

    /// The theorem that `fact` states, with just the steps and the terms that it needs.
    pub fn finish(&self, fact: Fact) -> Result<Theorem, Flaw> {
        let lines = self.lines.borrow();
        let last = lines.get(fact.0 as usize).ok_or(Flaw::Missing("step"))?;
        require(last.hypotheses.is_empty(), Flaw::Undischarged)?;
        let needed = reachable(vec![fact], |fact| &lines[fact.0 as usize].step.premises, |_| true);
        let needed_steps = || needed.iter().map(|fact| &lines[fact.0 as usize].step);
        let renumber = |fact: &Fact| Fact(needed.partition_point(|other| other < fact) as u32);

        let mentioned = needed_steps().flat_map(|step| step.terms.iter().copied()).collect();
        let (terms, relocate) = self.export(mentioned);
        let steps = needed_steps().map(|step| Step {
            rule: step.rule,
            premises: step.premises.iter().map(renumber).collect(),
            terms: step.terms.iter().map(&relocate).collect(),
        });
        let script = Script { terms, steps: steps.collect() };
        let (statement_terms, relocate) = self.export(vec![last.formula]);
        Ok(self.library.theorem_of(statement_terms, relocate(&last.formula), script))
    }
}

/// Terms outside the theory, in order. Their handles follow on from the theory's last.
pub(crate) type Exported = Box<[(Op, List<Term>)]>;

impl Terms<'_> {
    /// The scratch terms that `roots` need, and the new handle of each.
    fn export(&self, roots: Vec<Term>) -> (Exported, impl Fn(&Term) -> Term + use<>) {
        let first = self.first_scratch();
        let kept = reachable(roots, |term| self.args(term), |term| term.0 >= first);
        let position = move |kept: &[Term], term: &Term| match kept.binary_search(term) {
            Ok(index) => Term(first + index as u32),
            Err(_) => *term,
        };
        let relocated = |term| self.args(term).iter().map(|arg| position(&kept, arg)).collect();
        let exported = kept.iter().map(|&term| (self.op(term).clone(), relocated(term))).collect();
        (exported, move |term| position(&kept, term))
    }

    /// Makes exported terms here, and gives the handle that each has now.
    pub(crate) fn import(&self, exported: &[(Op, List<Term>)]) -> impl Fn(&Term) -> Term + use<> {
        let first = self.first_scratch();
        let position = move |made: &[Term], term: &Term| match term.0.checked_sub(first) {
            Some(index) => made.get(index as usize).copied().unwrap_or(Term::INVALID),
            None => *term,
        };
        let mut made = Vec::with_capacity(exported.len());
        for (op, args) in exported {
            let args: List<Term> = args.iter().map(|arg| position(&made, arg)).collect();
            made.push(self.make(op.clone(), &args));
        }
        move |term| position(&made, term)
    }
}

fn merged(held: List<Term>, more: &[Term]) -> List<Term> {
    if held.is_empty() {
        return more.into();
    }
    if more.iter().all(|term| held.binary_search(term).is_ok()) {
        return held;
    }
    let mut all = [&held, more].concat();
    all.sort_unstable();
    all.dedup();
    all[..].into()
}

/// What `pending` leads to through `wanted` items, in order.
pub(crate) fn reachable<'a, T: Copy + Ord + std::hash::Hash + 'a>(
    mut pending: Vec<T>,
    next: impl Fn(T) -> &'a [T],
    wanted: impl Fn(T) -> bool,
) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(item) = pending.pop() {
        if wanted(item) && seen.insert(item) {
            pending.extend(next(item));
        }
    }
    let mut found: Vec<T> = seen.into_iter().collect();
    found.sort_unstable();
    found
}
