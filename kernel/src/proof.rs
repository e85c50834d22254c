//! A proof under way. Each step is checked as it is added, and kept so that it can be stored.

use std::cell::RefCell;
use std::ops::Deref;

use crate::environment::{Script, Step, Theorem};
use crate::error::require;
use crate::list::List;
use crate::{Environment, KernelError, Op, Rule, Sort, Term, Terms};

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

/// Checks steps against an environment. It makes terms as `Terms` does.
#[derive(Debug)]
pub struct Proof<'environment> {
    environment: &'environment Environment<'environment>,
    terms: Terms<'environment>,
    lines: RefCell<Vec<Line>>,
    /// Room for `finish` to number lines and terms in.
    numberings: RefCell<(Numbering, Numbering)>,
}

impl<'environment> Deref for Proof<'environment> {
    type Target = Terms<'environment>;
    fn deref(&self) -> &Terms<'environment> {
        &self.terms
    }
}

impl<'environment> Proof<'environment> {
    pub fn new(environment: &'environment Environment<'environment>) -> Self {
        Self {
            environment,
            terms: environment.theory().terms(),
            lines: RefCell::default(),
            numberings: RefCell::default(),
        }
    }

    pub fn environment(&self) -> &'environment Environment<'environment> {
        self.environment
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

    /// The terms that the step of a fact was given.
    pub fn terms_of(&self, fact: Fact) -> Vec<Term> {
        self.lines.borrow().get(fact.0 as usize).map_or_else(Vec::new, |it| it.step.terms.to_vec())
    }

    /// Checks one step. `Rule` says which premises and terms each rule takes.
    pub fn apply(
        &self,
        rule: Rule,
        premises: &[Fact],
        terms: &[Term],
    ) -> Result<Fact, KernelError> {
        let mut lines = self.lines.borrow_mut();
        let line = |fact: &Fact| lines.get(fact.0 as usize);
        require(premises.iter().all(|fact| line(fact).is_some()), KernelError::Missing("step"))?;
        for &term in terms {
            let node = self.node(term);
            require(!matches!(node.sort, Sort::Invalid), KernelError::IllTyped)?;
            require(node.loose == 0, KernelError::NotClosed)?;
        }
        let used = || premises.iter().filter_map(line);
        let formulas: List<Term> = used().map(|line| line.formula).collect();
        let formula = rule.conclude(self.environment, self, &formulas, terms)?;
        let node = self.node(formula);
        require(matches!(node.sort, Sort::Formula), KernelError::IllTyped)?;
        require(node.loose == 0, KernelError::NotClosed)?;

        let mut hypotheses = List::from(&[][..]);
        for line in used().filter(|line| !line.hypotheses.is_empty()) {
            merge(&mut hypotheses, &line.hypotheses);
            require(
                hypotheses.len() <= MAX_HYPOTHESES,
                KernelError::Limit("the number of hypotheses"),
            )?;
        }
        self.adjust_hypotheses(rule, terms, &mut hypotheses)?;
        let fact =
            u32::try_from(lines.len()).or(Err(KernelError::Limit("the length of a proof")))?;
        let step = Step { rule, premises: premises.into(), terms: terms.into() };
        if lines.is_empty() {
            lines.reserve(32);
        }
        lines.push(Line { step, formula, hypotheses });
        Ok(Fact(fact))
    }

    /// The only place where a hypothesis comes or goes. The rule has already checked `terms`.
    #[inline]
    fn adjust_hypotheses(
        &self,
        rule: Rule,
        terms: &[Term],
        held: &mut List<Term>,
    ) -> Result<(), KernelError> {
        let without = |gone: Term| held.iter().copied().filter(|&other| other != gone).collect();
        match rule {
            Rule::Assume => *held = terms.into(),
            Rule::Discharge => *held = without(terms[0]),
            Rule::Generalize => *held = without(self.is(terms[0], terms[1])),
            _ => {}
        }
        let binds_variable = matches!(rule, Rule::Generalize | Rule::Substitute);
        let is_caught = binds_variable && held.iter().any(|&other| self.mentions(other, terms[0]));
        require(!is_caught, KernelError::VariableNotFresh)
    }

    /// The theorem that `fact` states, with just the steps and the terms that it needs.
    pub fn finish(&self, fact: Fact) -> Result<Theorem, KernelError> {
        let lines = self.lines.borrow();
        let last = lines.get(fact.0 as usize).ok_or(KernelError::Missing("step"))?;
        require(last.hypotheses.is_empty(), KernelError::Undischarged)?;
        let (facts, terms) = &mut *self.numberings.borrow_mut();
        let mut needed = facts.reach(lines.len(), [fact.0].into_iter(), |at| {
            lines[at as usize].step.premises.iter().map(|premise| premise.0)
        });
        if self.environment.keeps_proofs {
            facts.put_in_order(&mut needed);
        }
        let needed_steps = || needed.iter().map(|&at| &lines[at as usize].step);

        let script = self.environment.keeps_proofs.then(|| {
            let mentioned = needed_steps().flat_map(|step| step.terms.iter().copied());
            let exported = self.export(terms, mentioned);
            let steps = needed_steps().map(|step| Step {
                rule: step.rule,
                premises: step.premises.iter().map(|premise| Fact(facts.of(premise.0))).collect(),
                terms: step.terms.iter().map(|&term| self.relocated(terms, term)).collect(),
            });
            Box::new(Script { terms: exported, steps: steps.collect() })
        });
        let statement =
            (self.export(terms, [last.formula].into_iter()), self.relocated(terms, last.formula));
        Ok(self.environment.theorem_of(statement, needed_steps().map(|step| step.rule), script))
    }
}

/// New numbers for some of a proof's lines, or of its scratch terms.
#[derive(Debug, Default)]
struct Numbering(Vec<u32>);

impl Numbering {
    /// Numbers what `roots` lead to, among items below `limit`, and lists those items.
    /// An old number does no harm, so the work follows their count and not the limit.
    fn reach<I: Iterator<Item = u32>>(
        &mut self,
        limit: usize,
        roots: impl Iterator<Item = u32>,
        next: impl Fn(u32) -> I,
    ) -> Vec<u32> {
        self.0.resize(limit, 0);
        let mut found = Vec::with_capacity(limit.min(1_024));
        let mut done = 0;
        let mut add = |found: &mut Vec<u32>, item: u32| {
            if found.get(self.of(item) as usize) != Some(&item) {
                self.0[item as usize] = found.len() as u32;
                found.push(item);
            }
        };
        for root in roots {
            add(&mut found, root);
        }
        while let Some(&item) = found.get(done) {
            for item in next(item) {
                add(&mut found, item);
            }
            done += 1;
        }
        found
    }

    /// Sorts what `reach` has listed, and numbers it in that order.
    fn put_in_order(&mut self, found: &mut [u32]) {
        found.sort_unstable();
        for (number, item) in (0..).zip(found) {
            self.0[*item as usize] = number;
        }
    }

    fn of(&self, item: u32) -> u32 {
        self.0[item as usize]
    }
}

/// Terms outside the theory, in order. Their handles follow on from the theory's last.
pub(crate) type Exported = Box<[(Op, List<Term>)]>;

impl Terms<'_> {
    /// The scratch terms that `roots` need, which `numbering` then numbers.
    fn export(&self, numbering: &mut Numbering, roots: impl Iterator<Item = Term>) -> Exported {
        let first = self.first_scratch();
        let index = move |term: Term| term.0.checked_sub(first);
        let made = (self.next_handle() - first) as usize;
        let mut kept = numbering.reach(made, roots.filter_map(index), |at| {
            self.args(Term(first + at)).iter().copied().filter_map(index)
        });
        numbering.put_in_order(&mut kept);
        let exported = kept.into_iter().map(|at| {
            let (op, args) = self.view(Term(first + at));
            (op.clone(), args.iter().map(|&arg| self.relocated(numbering, arg)).collect())
        });
        exported.collect()
    }

    /// The handle that a term has among those that were last exported.
    fn relocated(&self, numbering: &Numbering, term: Term) -> Term {
        let first = self.first_scratch();
        term.0.checked_sub(first).map_or(term, |index| Term(first + numbering.of(index)))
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
            made.push(self.make_like(op, &args));
        }
        move |term| position(&made, term)
    }
}

#[inline]
fn merge(held: &mut List<Term>, more: &List<Term>) {
    if held.is_empty() {
        *held = more.clone();
    } else if !more.iter().all(|term| held.binary_search(term).is_ok()) {
        let mut all = [&held[..], more].concat();
        all.sort_unstable();
        all.dedup();
        *held = all[..].into();
    }
}

/// What `pending` leads to through `wanted` items, in order.
pub(crate) fn reachable<'a, T: Copy + Ord + std::hash::Hash + 'a>(
    mut pending: Vec<T>,
    next: impl Fn(T) -> &'a [T],
    wanted: impl Fn(T) -> bool,
) -> Vec<T> {
    // Most searches find a few items, and those are quicker to scan than to hash.
    const FEW: usize = 16;
    let mut found = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(item) = pending.pop() {
        let is_early = found[..found.len().min(FEW)].contains(&item);
        if wanted(item) && !is_early && (found.len() < FEW || seen.insert(item)) {
            found.push(item);
            pending.extend(next(item));
        }
    }
    found.sort_unstable();
    found
}
