//! Tells the clauses what the kernel knows of each real function: its domain, its sign and its monotonicity.

use abd_kernel::{Fact, KernelError, Op, Rational, RealFunction, Rule, Term};
use abd_logic::DerivedRules;

use crate::smt::{Solver, atoms};

/// A function with no more uses than this has each compared with each.
const MOST_COMPARED: usize = 6;

impl Solver<'_> {
    pub(in crate::smt) fn characterise_functions(&mut self) -> Result<(), KernelError> {
        while let Some((factors, _)) = self.monomials.get(self.nonlinear.scanned) {
            self.nonlinear.scanned += 1;
            if let [atom] = factors[..] {
                self.characterise(atom, false)?;
            }
        }
        Ok(())
    }

    /// A quotient or a floor that the caller made is the caller's to characterise.
    fn characterise(&mut self, atom: Term, is_own: bool) -> Result<(), KernelError> {
        let p = self.p;
        let (op, args) = p.view(atom);
        if !matches!(op, Op::Real(_) | Op::Divide | Op::Floor)
            || self.nonlinear.about.contains_key(&atom)
        {
            return Ok(());
        }
        self.nonlinear.about.insert(atom, Vec::new());
        let mut inner = Vec::new();
        for &arg in args {
            atoms(p, arg, &mut inner)?;
        }
        for one in inner {
            self.characterise(one, is_own)?;
        }
        let facts = match (op, args) {
            (&Op::Real(function), _) => self.facts_of(function, atom)?,
            _ if is_own => vec![p.state(Rule::Characterize, atom)?],
            _ => Vec::new(),
        };
        if let (Op::Divide, &[dividend, divisor]) = (op, args) {
            self.nonlinear
                .identities
                .insert(p.equal(p.make(Op::Multiply, &[divisor, atom]), dividend));
        }
        for fact in facts {
            let formula = p.formula(fact);
            let mut inner = Vec::new();
            atoms(p, formula, &mut inner)?;
            for one in inner {
                self.characterise(one, true)?;
            }
            self.assert_lemma(fact)?;
            let literal = self.literal(formula)?;
            self.nonlinear.about.entry(atom).or_default().push(literal);
            if matches!(op, Op::Real(_)) {
                let is_comparison =
                    |it: &Term| matches!(p.op(*it), Op::Equal | Op::AtMost | Op::Less);
                let comparisons = p.subterms(formula).filter(is_comparison);
                self.nonlinear.identities.extend(comparisons.filter(|&it| p.mentions(it, atom)));
            }
        }
        Ok(())
    }

    fn facts_of(&mut self, function: RealFunction, atom: Term) -> Result<Vec<Fact>, KernelError> {
        use RealFunction::{Atan, Cos, Exp, Ln, Power, Sin};
        let p = self.p;
        let domain = p.domain(atom);
        let argument = p.args(atom)[0];
        let whole = p.state(Rule::Characterize, atom)?;
        let conclusion = p.args(p.formula(whole))[1];
        let part = |at: usize| p.propagate(p.args(conclusion)[at], &[whole]);
        let other_wave = p.make(Op::Real(if function == Sin { Cos } else { Sin }), &[argument]);
        let mut facts = match function {
            Exp => vec![part(0)?],
            Sin | Cos if self.nonlinear.functions.contains(&other_wave) => {
                vec![part(0)?, part(1)?, part(2)?]
            }
            Sin | Cos => vec![part(0)?, part(1)?],
            Atan if p.as_number(argument).is_some() => Vec::new(),
            Ln => Vec::new(),
            _ => vec![whole],
        };
        if *p.op(domain) != Op::True {
            facts.push(p.propagate(p.or(&[domain, p.not(domain)]), &[])?);
        }
        let is_open = |it: Term| {
            p.subterms(it).any(|it| matches!(p.op(it), Op::Symbol(_) | Op::Variable(..)))
        };
        let alike = self.nonlinear.functions.iter().copied().filter(|&it| p.op(it) == p.op(atom));
        let alike: Vec<Term> = alike
            .filter(|&it| p.sort(it) == p.sort(atom) && (is_open(it) || is_open(atom)))
            .take(MOST_COMPARED)
            .collect();
        self.nonlinear.functions.push(atom);
        for &other in alike.iter().filter(|_| alike.len() < MOST_COMPARED) {
            if matches!(function, Sin | Cos | Power) {
                let pairs = p.args(atom).iter().zip(p.args(other));
                let equations: Vec<Term> = pairs.map(|(&a, &b)| p.equal(a, b)).collect();
                self.assert_lemma(
                    p.supposing_all(&equations, |equal| p.rewriting(&equal, atom, other))?,
                )?;
                continue;
            }
            for pair in [[atom, other], [other, atom]] {
                self.assert_lemma(p.apply(Rule::Monotone, &[], &pair)?)?;
            }
        }
        // The simplex can then do without this module wherever a constant is all that a function gives.
        if let Some(literal) = p.as_number(argument).filter(|_| function != Power)
            && let Ok(value) = function.at(&[literal.clone().into()])
            && let Some(near) =
                super::float::near_real(&value).filter(|_| value.as_rational().is_none())
        {
            let ends = [-1.0, 1.0].map(|out: f64| near + out * 1e-14 * near.abs());
            let [low, high] = [0, 1].map(|side| super::float::rounded(ends[side], side, 14));
            let number = |end: Rational| p.number_like(end, atom);
            let bounds = [
                low.map(|it| p.at_most(number(it), atom)),
                high.map(|it| p.at_most(atom, number(it))),
            ];
            for fact in bounds
                .into_iter()
                .flatten()
                .filter_map(|bound| p.state(Rule::Calculate, bound).ok())
            {
                self.assert_lemma(fact)?;
            }
        }
        Ok(facts)
    }
}
