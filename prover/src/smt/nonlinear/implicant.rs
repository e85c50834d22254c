//! The comparisons that make the facts true as the clauses have them, in groups that share no atom.
//! The clauses give many more comparisons a value, and to keep to those would only hinder a search.

use abd_kernel::{Fact, KernelError, Op, Polynomial, Rule, Sort, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Premise;
use crate::smt::{Literal, Solver};

/// The atoms of a comparison or a number, with those in its functions' arguments.
#[derive(Clone, Default)]
pub(super) struct Atoms {
    pub all: Vec<Term>,
    pub is_nonlinear: bool,
}

impl Atoms {
    fn of(t: &Terms<'_>, root: Term) -> Result<Self, KernelError> {
        let mut atoms = Self::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            let (op, args) = t.view(term);
            let open = args.iter().filter(|&&arg| t.as_number(arg).is_none()).count();
            match op {
                _ if !seen.insert(term) => continue,
                Op::Number(_) | Op::Not | Op::Equal | Op::AtMost | Op::Less | Op::Add => {}
                Op::Multiply => atoms.is_nonlinear |= open > 1,
                Op::Divide if t.as_number(args[1]).is_some() => {}
                Op::Divide | Op::Real(_) | Op::Floor => {
                    atoms.is_nonlinear |= *op != Op::Floor;
                    atoms.all.push(term);
                }
                Op::Sum => {
                    for (factors, _) in Polynomial::of(t, term)?.monomials() {
                        atoms.is_nonlinear |= factors.len() > 1;
                        atoms.all.extend(factors.iter().filter(|&&it| it == term));
                        pending.extend(factors);
                    }
                    continue;
                }
                _ => {
                    atoms.all.push(term);
                    continue;
                }
            }
            pending.extend(args);
        }
        Ok(atoms)
    }
}

impl Solver<'_> {
    /// How many facts are disjunctions that nothing has settled, other than those of quotients.
    pub(in crate::smt) fn open_choices(&self) -> usize {
        let is_settled = |formula: Term, holds: bool| {
            self.nonlinear.identities.contains(&formula)
                || self
                    .known_literal(formula)
                    .is_some_and(|it| self.is_settled(it ^ usize::from(!holds)))
        };
        let is_open = |&&fact: &&Literal| match self.p.view(self.term_of(fact)) {
            (Op::Or, cases) => !cases.iter().any(|&case| is_settled(case, true)),
            (Op::Implies, &[p, q]) => {
                !is_settled(p, true) && !is_settled(p, false) && !is_settled(q, true)
            }
            _ => false,
        };
        self.nonlinear.facts.iter().filter(is_open).count()
    }

    pub(super) fn atoms_of(&mut self, term: Term) -> Result<&Atoms, KernelError> {
        if !self.nonlinear.atoms.contains_key(&term) {
            self.nonlinear.atoms.insert(term, Atoms::of(self.p, term)?);
        }
        Ok(&self.nonlinear.atoms[&term])
    }

    /// The comparisons that are needed, of those that hold by this level of decision. A denied equation
    /// gives the inequality that the simplex has, and a lemma that lets the clauses turn that round.
    pub(super) fn implicant(
        &mut self,
        level: usize,
    ) -> Result<(Vec<Premise>, Vec<Fact>), KernelError> {
        self.implicant_for(level, None)
    }

    /// The same, with what characterises the atoms of a further term.
    pub(super) fn implicant_for(
        &mut self,
        level: usize,
        term: Option<Term>,
    ) -> Result<(Vec<Premise>, Vec<Fact>), KernelError> {
        let p = self.p;
        let mut premises = Vec::new();
        let mut lemmas = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Literal> =
            self.nonlinear.facts.iter().chain(&self.nonlinear.assumed).rev().copied().collect();
        if let Some(term) = term {
            self.push_characterisations(term, &mut pending)?;
        }
        while let Some(literal) = pending.pop() {
            let holds = |literal: Literal| {
                self.truth(literal) == Some(true) && self.propositions[literal / 2].level <= level
            };
            if !holds(literal) || !seen.insert(literal) {
                continue;
            }
            let proposition = &self.propositions[literal / 2];
            let (op, args) = p.view(proposition.term);
            if proposition.is_compound {
                let operands = args.iter().filter_map(|&arg| self.known_literal(arg));
                let mut operands: Vec<Literal> =
                    operands.map(|operand| operand ^ (literal & 1)).collect();
                match (op, literal & 1) {
                    (Op::Implies, _) => operands[0] ^= 1,
                    (Op::If | Op::Equal, _) => {
                        operands.extend(operands.clone().into_iter().map(|it| it ^ 1))
                    }
                    _ => {}
                }
                operands.retain(|&operand| holds(operand));
                if matches!((op, literal & 1), (Op::Or | Op::Implies, 0) | (Op::And, 1)) {
                    let cost = |&&it: &&Literal| {
                        (!seen.contains(&it), self.propositions[it / 2].level > 0)
                    };
                    pending.extend(operands.iter().min_by_key(cost));
                } else {
                    pending.extend(operands.into_iter().rev());
                }
                continue;
            }
            let is_open = proposition.level > 0;
            let mut formula = self.term_of(literal);
            match (&proposition.comparison, op, literal & 1) {
                (None, ..) => continue,
                (Some(_), Op::Equal, 1) if level != usize::MAX => continue,
                (Some(comparison), Op::Equal, 1) => {
                    let value = self.simplex.value(comparison.var).at(&self.epsilon);
                    let is_less =
                        (&(&value * &comparison.scale) + &comparison.constant).sign().is_lt();
                    formula =
                        if is_less { p.less(args[0], args[1]) } else { p.less(args[1], args[0]) };
                    lemmas.push(p.apply(Rule::Trichotomy, &[], args)?);
                }
                _ => {}
            }
            debug_assert_eq!(p.sort(formula), Sort::Formula);
            self.push_characterisations(formula, &mut pending)?;
            premises.push(Premise {
                formula,
                is_open,
                is_identity: self.nonlinear.identities.contains(&formula),
            });
        }
        Ok((premises, lemmas))
    }

    fn push_characterisations(
        &mut self,
        term: Term,
        pending: &mut Vec<Literal>,
    ) -> Result<(), KernelError> {
        self.atoms_of(term)?;
        let atoms = self.nonlinear.atoms[&term].all.iter();
        pending.extend(atoms.filter_map(|atom| self.nonlinear.about.get(atom)).flatten());
        Ok(())
    }

    /// For each term, a number that it shares with those that atoms connect it to.
    pub(super) fn connect(&mut self, terms: &[Term]) -> Result<Vec<usize>, KernelError> {
        let mut groups = UnionFind::<usize>::new(terms.len());
        let mut first_with = FxHashMap::default();
        for (at, &term) in terms.iter().enumerate() {
            for &atom in &self.atoms_of(term)?.all {
                groups.union(at, *first_with.entry(atom).or_insert(at));
            }
        }
        Ok(groups.into_labeling())
    }

    /// The groups that are not linear, or with a term only that term's group.
    pub(super) fn components(
        &mut self,
        premises: &[Premise],
        term: Option<Term>,
    ) -> Result<Vec<Vec<Premise>>, KernelError> {
        let terms: Vec<Term> = premises.iter().map(|it| it.formula).chain(term).collect();
        let labels = self.connect(&terms)?;
        let mut positions = FxHashMap::default();
        for (&label, one) in labels.iter().zip(&terms) {
            let Atoms { all, is_nonlinear } = &self.nonlinear.atoms[one];
            let is_preferred = all.iter().any(|atom| self.nonlinear.preferred.contains_key(atom));
            if (*is_nonlinear || is_preferred) && (term.is_none() || Some(&label) == labels.last())
            {
                let next = positions.len();
                positions.entry(label).or_insert(next);
            }
        }
        let mut components = vec![Vec::new(); positions.len()];
        for (label, &premise) in labels.iter().zip(premises) {
            if let Some(&at) = positions.get(label) {
                components[at].push(premise);
            }
        }
        Ok(components)
    }
}
