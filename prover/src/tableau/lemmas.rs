//! Why each lemma holds. The search notes only a reason, and a proof is made if a refutation needs it.

use abd_kernel::{AxiomId, Fact, KernelError, Op, Rational, Rule, Sort, Term};
use abd_logic::{Derived, DerivedFacts, DerivedRules};

use super::counting::{pairs, piece_set};
use super::examples::Justifier;
use super::normal::{AtLeast, demanded, whole_number};
use super::triggers::Inclusion;
use crate::options::Cancel;
use crate::smt::Solver;

/// An index, and the dot term that has it or the variable that stands for that.
type Witness = (i64, Term);

#[derive(Clone, Debug)]
pub(super) enum Reason {
    Tautology,
    /// It need not hold, and serves only to find a model.
    Guess,
    Given(Fact),
    Axiom(AxiomId),
    /// The meaning of this formula.
    Unfold(Term),
    /// This individual is listed in this enumeration.
    Listed(Term, Term),
    /// An axiom, at this individual or pair.
    Inclusion(Inclusion, Term),
    /// An axiom about properties, at the fillers of this individual.
    Fillers(Inclusion, Term),
    /// This inclusion, at this individual.
    Member(Term, Term),
    /// This `some`, by this filler.
    Filler(Term, Term),
    /// What a rule says of the declared property of this edge.
    Declared(Rule, Term),
    /// These two edges lead to one part.
    OneWhole(Term, Term),
    /// By the equation, the two formulas are equivalent.
    Rewrite(Term, Term, Term),
    /// By the first equation, the second.
    Congruence(Term, Term),
    Witness(Term, Witness),
    Distinct(Term, Box<[Witness; 2]>),
    /// This `min`, by these members.
    Gathered(Term, Box<[Term]>),
    /// The first `min`, by the pieces that follow, which are disjoint subtypes. See `piece_set`.
    Packing(Box<[Term]>),
    /// One of the other `min`s, by the first, whose type theirs cover.
    Covering(Box<[Term]>),
    /// This lower bound fails, for a type within this enumeration.
    Enumerated(Term, Term),
    /// These comparisons clash.
    Arithmetic(Box<[Term]>),
}

impl Justifier<'_> {
    /// Facts from which a lemma follows by unit propagation.
    pub(super) fn reason(self, reason: &Reason) -> DerivedFacts {
        let fact = match *reason {
            Reason::Tautology | Reason::Guess => return Ok(Vec::new()),
            Reason::Given(fact) => fact,
            Reason::Axiom(id) => self.apply(Rule::Axiom(id), &[], &[])?,
            Reason::Unfold(formula) => self.state(Rule::Unfold, formula)?,
            Reason::Listed(member, class) => {
                let meaning = self.state(Rule::Unfold, self.is(member, class))?;
                return Ok(vec![self.state(Rule::Reflexivity, member)?, meaning]);
            }
            Reason::Inclusion(inclusion, member) => {
                let inclusion = self.inclusion(inclusion)?;
                let mut facts = self.opened(member, self.args(self.formula(inclusion))[1], 1)?;
                facts.push(self.subsuming(inclusion, member)?);
                return Ok(facts);
            }
            Reason::Fillers(inclusion, owner) => {
                self.of_fillers(self.inclusion(inclusion)?, owner)?
            }
            Reason::Member(formula, member) => {
                self.supposing(formula, |inclusion| self.subsuming(inclusion, member))?
            }
            Reason::Filler(formula, filler) => return self.example(formula, filler),
            Reason::Declared(rule, edge) => return self.declared(rule, edge),
            Reason::OneWhole(first, second) => self.supposing_all(&[first, second], |edges| {
                let owned = edges.into_iter().map(|edge| {
                    let [whole, part, _] = self.ends(self.formula(edge))?;
                    self.introduce(self.is(part, self.parts_of(whole)), edge)
                });
                self.apply(Rule::OneWhole, &owned.collect::<DerivedFacts>()?, &[])
            })?,
            Reason::Rewrite(equation, from, to) => {
                self.supposing(equation, |equation| self.rewriting(&[equation], from, to))?
            }
            Reason::Congruence(equation, same) => self.supposing(equation, |equation| {
                self.rewriting(&[equation], self.args(same)[0], self.args(same)[1])
            })?,
            Reason::Witness(formula, witness) => {
                let class = demanded(&self, formula);
                let (dot, alias) = self.alias(class, witness)?;
                let renamed =
                    self.rewriting(&[alias], self.is(dot, class), self.is(witness.1, class))?;
                return Ok([self.witness(formula, witness.0)?, vec![renamed]].concat());
            }
            Reason::Distinct(formula, ref witnesses) => self.distinct(formula, **witnesses)?,
            Reason::Gathered(formula, ref members) => self.gathered(formula, members)?,
            Reason::Packing(ref formulas) => self.packing(formulas[0], &formulas[1..])?,
            Reason::Arithmetic(ref formulas) => self.supposing_all(formulas, |facts| {
                let mut solver = Solver::new(self.0, Cancel::NEVER);
                for fact in facts {
                    solver.assert(fact)?;
                }
                solver.check(&[])?;
                solver.proof_of(self.truth(false))
            })?,
            Reason::Enumerated(formula, enumeration) => {
                let within = self.subtype(demanded(&self, formula), enumeration);
                let covered =
                    self.apply(Rule::CountCovered, &[self.state(Rule::Sets, within)?], &[])?;
                self.adding(self.not(formula), &[covered])?
            }
            Reason::Covering(ref formulas) => return self.covering(formulas[0], &formulas[1..]),
        };
        Ok(vec![fact])
    }

    fn inclusion(self, inclusion: Inclusion) -> Derived {
        let axiom = self.apply(Rule::Axiom(inclusion.axiom), &[], &[])?;
        let [narrow, wide] = inclusion.sets(&self, self.environment().theory());
        match self.op(self.formula(axiom)) {
            Op::Subtype => Ok(axiom),
            Op::Forall => self.eliminate(axiom),
            Op::Disjoint => {
                let positions = inclusion.positions.map(|at| self.integer(at.into()));
                self.eliminate(self.apply(Rule::Pick, &[axiom], &positions)?)
            }
            _ => self.apply(Rule::Sets, &[axiom], &[self.subtype(narrow, wide)]),
        }
    }

    fn of_fillers(self, inclusion: Fact, owner: Term) -> Derived {
        let [narrow, wide] =
            [0, 1].map(|at| self.fillers(owner, self.args(self.formula(inclusion))[at]));
        let each = self.for_any(narrow, |is| {
            let pair = self.eliminate(is)?;
            let pair = self.subsume(pair, inclusion)?;
            self.introduce(self.is(self.anyone(), wide), pair)
        })?;
        self.introduce(self.subtype(narrow, wide), each)
    }

    /// The two individuals of an edge, and its property.
    fn ends(self, edge: Term) -> Result<[Term; 3], KernelError> {
        let &[pair, property] = self.args(edge) else { return Err(KernelError::Arity) };
        let &[from, to] = self.args(pair) else { return Err(KernelError::Arity) };
        Ok([from, to, property])
    }

    fn declared(self, rule: Rule, edge: Term) -> DerivedFacts {
        let [from, to, property] = self.ends(edge)?;
        let fillers = self.fillers(from, property);
        let mut facts = self.opened(to, fillers, 1)?;
        if rule == Rule::Domain {
            let has_filler = self.is(from, self.make(Op::Some, &[property, self.thing()]));
            facts.extend(self.example(has_filler, to)?);
            facts.push(self.subsuming(self.state(rule, property)?, from)?);
        } else {
            facts.push(self.subsuming(self.state(rule, fillers)?, to)?);
        }
        Ok(facts)
    }

    /// A witness's dot term, and that the witness is it. For a variable, that is a hypothesis.
    fn alias(self, class: Term, (index, witness): Witness) -> Result<(Term, Fact), KernelError> {
        let dot = self.make(Op::Dot, &[class, self.integer(index)]);
        if witness == dot {
            Ok((dot, self.state(Rule::Reflexivity, dot)?))
        } else {
            Ok((dot, self.state(Rule::Assume, self.equal(witness, dot))?))
        }
    }

    /// Two witnesses lie in different slices.
    fn distinct(self, formula: Term, [a, b]: [Witness; 2]) -> Derived {
        let class = demanded(&self, formula);
        let [i, j] = [a.0, b.0].map(|index| self.integer(index));
        let (first, first_alias) = self.alias(class, a)?;
        let (second, second_alias) = self.alias(class, b)?;
        let same = self.equal(a.1, b.1);
        let other = self.make(Op::Slice, &[class, j]);
        self.supposing(formula, |restriction| {
            let enough = self.as_count(restriction)?;
            let apart = self.apply(Rule::Slices, &[], &[class, i, j])?;
            let mut facts = self.opened(first, self.not(other), 1)?;
            facts.push(self.subsuming(self.eliminate(apart)?, first)?);
            for index in [i, j] {
                facts.push(self.adding(self.at_most(index, self.count(class)), &[enough])?);
                facts.push(self.state(Rule::Characterize, self.make(Op::Slice, &[class, index]))?);
            }
            facts.push(self.supposing(same, |same| {
                let dots = self.equal(first, second);
                let dots =
                    self.apply(Rule::Rewrite, &[same, first_alias, second_alias], &[dots])?;
                self.rewriting(&[dots], self.is(first, other), self.is(second, other))
            })?);
            self.propagate(self.not(same), &facts)
        })
    }

    /// That the count of the union of some sets is the sum of their counts, if these facts keep the
    /// sets apart. The sum is on the left if `is_sum_first`, so that it can be added up as it is.
    fn count_union(self, sets: &[Term], apart: &[Fact], is_sum_first: bool) -> Derived {
        let mut disjoint = self.propagate(self.truth(true), &[])?;
        let mut rest = apart;
        for at in (0..sets.len()).rev() {
            let goal = self.make(Op::Disjoint, &sets[at..]);
            let meaning = self.meaning(goal).ok_or(KernelError::IllTyped)?;
            let later = sets.len() - at - 1;
            if later > 0 {
                // The facts come as `pairs` lists them.
                let (earlier, own) = rest.split_at(rest.len().saturating_sub(later));
                let outside =
                    self.apply(Rule::Sets, own, &[self.operands(&Op::And, &meaning)[0]])?;
                disjoint = self.propagate(meaning, &[outside, disjoint])?;
                rest = earlier;
            }
            disjoint = self.introduce(goal, disjoint)?;
        }
        let union = self.union(sets);
        let whole = self.state(Rule::Reflexivity, union)?;
        let split = self.apply(Rule::SumSplit, &[whole, disjoint], &[self.count(union)])?;
        let &[count, sum] = self.args(self.formula(split)) else { return Err(KernelError::Arity) };
        let goal = if is_sum_first { self.equal(sum, count) } else { self.equal(count, sum) };
        self.apply(Rule::Rewrite, &[split, split], &[goal])
    }

    /// That a set is inhabited, if it is just this individual.
    fn count_one(self, individual: Term) -> Derived {
        let member = self.is(individual, piece_set(&self, individual));
        let member = self.introduce(member, self.state(Rule::Reflexivity, individual)?)?;
        self.apply(Rule::CountDistinct, &[member], &[])
    }

    fn packing(self, whole: Term, pieces: &[Term]) -> Derived {
        let class = demanded(&self, whole);
        let sets: Vec<Term> = pieces.iter().map(|&piece| piece_set(&self, piece)).collect();
        let (single, mut hypotheses): (Vec<Term>, Vec<Term>) =
            pieces.iter().partition(|&&piece| self.sort(piece) == Sort::INDIVIDUAL);
        hypotheses.extend(sets.iter().map(|&set| self.subtype(set, class)));
        hypotheses.extend(pairs(&sets).map(|(a, b)| self.subtype(a, self.not(b))));
        self.supposing_all(&hypotheses, |facts| {
            let (least, rest) = facts.split_at(pieces.len() - single.len());
            let (inside, apart) = rest.split_at(sets.len());
            let least = least.iter().map(|&fact| self.as_count(fact));
            let ones = single.iter().map(|&individual| self.count_one(individual));
            let mut bounds = least.chain(ones).collect::<DerivedFacts>()?;
            let within =
                self.apply(Rule::Sets, inside, &[self.subtype(self.union(&sets), class)])?;
            bounds.push(self.apply(Rule::CountSubtype, &[within], &[])?);
            bounds.push(self.count_union(&sets, apart, true)?);
            let enough = self.adding(self.meaning(whole).ok_or(KernelError::IllTyped)?, &bounds)?;
            self.introduce(whole, enough)
        })
    }

    fn covering(self, whole: Term, pieces: &[Term]) -> DerivedFacts {
        let class = demanded(&self, whole);
        let sets: Vec<Term> = pieces.iter().map(|&piece| demanded(&self, piece)).collect();
        // Each set less those before it.
        let own = |at: usize| self.make(Op::And, &[sets[at], self.not(self.union(&sets[..at]))]);
        let disjoint: Vec<Term> = (0..sets.len()).map(own).collect();
        let mut facts = Vec::new();
        let mut hypotheses = vec![whole, self.subtype(class, self.union(&sets))];
        let mut bounds = vec![self.count_union(&disjoint, &[], false)?];
        for ((&piece, &set), &part) in pieces.iter().zip(&sets).zip(&disjoint) {
            let least = AtLeast::of(&self, piece).ok_or(KernelError::IllTyped)?.least;
            let most = whole_number(&self, &least - &Rational::ONE);
            facts.push(self.state(Rule::Unfold, piece)?);
            facts.push(self.apply(Rule::Integer, &[], &[self.count(set), most])?);
            hypotheses.push(self.at_most(self.count(set), most));
            let within = self.apply(Rule::Sets, &[], &[self.subtype(part, set)])?;
            bounds.push(self.apply(Rule::CountSubtype, &[within], &[])?);
        }
        facts.push(self.supposing_all(&hypotheses, |given| {
            let covered = self.subtype(class, self.union(&disjoint));
            let covered = self.apply(Rule::Sets, &given[1..2], &[covered])?;
            bounds.push(self.apply(Rule::CountSubtype, &[covered], &[])?);
            bounds.push(self.apply(Rule::Eliminate, &given[..1], &[])?);
            bounds.extend(&given[2..]);
            self.adding(self.truth(false), &bounds)
        })?);
        Ok(facts)
    }
}
