//! From formulas to clauses and bounds. The clauses are the ones that the kernel's `Propagate` uses.

use std::cmp::Reverse;

use abd_kernel::{KernelError, Op, Polynomial, Rational, Sort, Term, Terms};
use abd_logic::DerivedRules;

use super::simplex::Var;
use super::{Comparison, Literal, Proposition, Solver, Source};

/// A linear form and its constant.
pub(super) type Form = (Vec<(Var, Rational)>, Rational);

/// Whether the solver takes a formula apart into the formulas that are its arguments.
fn is_connective(t: &Terms<'_>, formula: Term) -> bool {
    match t.view(formula) {
        (Op::Not | Op::And | Op::Or | Op::Implies | Op::True | Op::False, _) => true,
        (Op::If | Op::Equal, [.., last]) => t.sort(*last) == Sort::Formula,
        _ => false,
    }
}

fn is_comparison(t: &Terms<'_>, formula: Term) -> bool {
    match t.view(formula) {
        (Op::AtMost | Op::Less | Op::Equal, &[left, _]) => t.dimension(left).is_some(),
        _ => false,
    }
}

/// Adds the atoms of a formula, a number or a text.
pub(crate) fn atoms(t: &Terms<'_>, term: Term, found: &mut Vec<Term>) -> Result<(), KernelError> {
    let (op, args) = t.view(term);
    let is_text_equation = *op == Op::Equal && t.sort(args[0]) == Sort::Text;
    match op {
        Op::Number(_) | Op::Text(_) => {}
        _ if is_connective(t, term) || is_comparison(t, term) || is_text_equation => {
            for &arg in args.iter() {
                atoms(t, arg, found)?;
            }
        }
        Op::Add | Op::Multiply | Op::Divide | Op::Sum => {
            found.extend(Polynomial::of(t, term)?.monomials().flat_map(|(atoms, _)| atoms));
        }
        _ => found.push(term),
    }
    Ok(())
}

impl Solver<'_> {
    /// The literal of a formula that something may need to be true.
    pub(super) fn literal(&mut self, formula: Term) -> Result<Literal, KernelError> {
        let literal = self.encode(formula)?;
        self.mark_needed(literal)?;
        Ok(literal)
    }

    fn encode(&mut self, formula: Term) -> Result<Literal, KernelError> {
        let (op, args) = self.p.view(formula);
        if *op == Op::Not {
            return Ok(self.encode(args[0])? ^ 1);
        }
        if let Some(number) = self.numbers.get(&formula) {
            return Ok(2 * number);
        }
        if self.p.sort(formula) != Sort::Formula {
            return Err(KernelError::IllTyped);
        }
        let whole = 2 * self.propositions.len();
        let is_compound = is_connective(self.p, formula);
        self.numbers.insert(formula, whole / 2);
        self.watchers.extend([Vec::new(), Vec::new()]);
        self.propositions.push(Proposition {
            term: formula,
            comparison: None,
            matters: [false; 2],
            is_compound,
            value: None,
            last_value: false,
            level: 0,
            reason: None,
            activity: 0,
            fact: None,
        });
        if is_compound {
            let operands = args.iter().map(|&arg| self.encode(arg)).collect::<Result<_, _>>()?;
            self.define(whole, op, operands);
        } else if is_comparison(self.p, formula) {
            self.encode_comparison(whole, op, args[0], args[1])?;
        } else if *op == Op::Equal && self.p.sort(args[0]) == Sort::Text {
            self.text_equations.push(whole / 2);
            self.note_application(args[0]);
            self.note_application(args[1]);
        } else {
            self.note_application(formula);
        }
        Ok(whole)
    }

    fn define(&mut self, whole: Literal, op: &Op, mut operands: Vec<Literal>) {
        if let Op::If | Op::Equal = op {
            let condition = operands[0];
            let then = operands[1];
            let other = operands.get(2).copied().unwrap_or(then ^ 1);
            for (skipped, branch) in [(condition ^ 1, then), (condition, other)] {
                self.add_clause(vec![skipped, whole ^ 1, branch], Source::Definition);
                self.add_clause(vec![skipped, whole, branch ^ 1], Source::Definition);
            }
            return;
        }
        // The rest are each a disjunction, or the negation of one.
        let is_conjunction = matches!(op, Op::And | Op::True);
        for (at, operand) in operands.iter_mut().enumerate() {
            *operand ^= usize::from(is_conjunction || *op == Op::Implies && at == 0);
        }
        let any = whole ^ usize::from(is_conjunction);
        for &operand in &operands {
            self.add_clause(vec![operand ^ 1, any], Source::Definition);
        }
        operands.push(any ^ 1);
        self.add_clause(operands, Source::Definition);
    }

    fn encode_comparison(
        &mut self,
        whole: Literal,
        op: &Op,
        left: Term,
        right: Term,
    ) -> Result<(), KernelError> {
        let mut difference = Polynomial::default();
        difference.add_product(self.p, self.p.integer(1), left, right)?;
        let (mut form, constant) = self.form(&difference);
        let Some(scale) = form.first().map(|first| first.1.clone()) else {
            return self.settle_constant(whole, op, &constant);
        };
        let var = if let [(only, _)] = form[..] {
            only
        } else {
            let inverse = scale.inverse().unwrap_or(Rational::ONE);
            for (_, coefficient) in form.iter_mut() {
                *coefficient = &*coefficient * &inverse;
            }
            *self.forms.entry(form).or_insert_with_key(|form| self.simplex.add_row(form))
        };
        self.propositions[whole / 2].comparison = Some(Comparison { var, scale, constant });
        Ok(())
    }

    /// Settles a comparison whose two sides differ by a constant.
    fn settle_constant(
        &mut self,
        whole: Literal,
        op: &Op,
        difference: &Rational,
    ) -> Result<(), KernelError> {
        let sign = difference.sign();
        let holds = if sign.is_eq() { *op != Op::Less } else { sign.is_lt() && *op != Op::Equal };
        let literal = whole ^ usize::from(!holds);
        let weights = match op {
            Op::Equal if holds => vec![],
            Op::Equal => vec![difference.clone()],
            _ => vec![Rational::ONE],
        };
        let fact = self.p.linear(self.term_of(literal), &[], &weights)?;
        self.add_clause(vec![literal], Source::Proved(fact));
        Ok(())
    }

    pub(super) fn form(&mut self, polynomial: &Polynomial) -> Form {
        let mut form = Vec::with_capacity(polynomial.monomials().len());
        let mut constant = Rational::ZERO;
        for (atoms, coefficient) in polynomial.monomials() {
            match atoms {
                [] => constant = coefficient.clone(),
                _ => form.push((self.var(atoms), coefficient.clone())),
            }
        }
        (form, constant)
    }

    fn var(&mut self, atoms: &[Term]) -> Var {
        if let Some(&known) = self.vars.get(atoms) {
            return known;
        }
        if let [first, rest @ ..] = atoms
            && !rest.is_empty()
        {
            self.var(&[*first]);
            self.var(rest);
        }
        self.note_application(atoms[0]);
        let var = self.simplex.add_variable();
        self.vars.insert(atoms.to_vec(), var);
        self.monomials.push((atoms.to_vec(), var));
        var
    }

    /// Notes that a literal may have to hold, and so may those that it is made of.
    fn mark_needed(&mut self, literal: Literal) -> Result<(), KernelError> {
        let proposition = &mut self.propositions[literal / 2];
        let was_idle = proposition.matters == [false; 2];
        if std::mem::replace(&mut proposition.matters[literal & 1], true) {
            return Ok(());
        }
        if !proposition.is_compound {
            if was_idle {
                self.undecided.push((proposition.activity, Reverse(literal / 2)));
            }
            if self.truth(literal) == Some(true)
                && self.propositions[literal / 2].comparison.is_some()
            {
                // Its bound may have been passed over while nothing needed it.
                self.bounded =
                    self.bounded.min(self.trail.iter().rposition(|&l| l == literal).unwrap_or(0));
            }
            return Ok(());
        }
        let (op, args) = self.p.view(proposition.term);
        for (at, &arg) in args.iter().enumerate() {
            let operand =
                self.encode(arg)? ^ (literal & 1) ^ usize::from(*op == Op::Implies && at == 0);
            self.mark_needed(operand)?;
            if *op == Op::Equal || *op == Op::If && at == 0 {
                self.mark_needed(operand ^ 1)?;
            }
        }
        Ok(())
    }
}
