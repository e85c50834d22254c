//! Closed forms: the exact values, rational or not, that fixed inputs give the other nodes.
//! Intervals cannot show that two such values are equal.
//!
//! ```text
//! a = 2,  b = sqrt(a),  c = b * b      give   b = sqrt(2),  and c = 2 exactly
//! ```

use abd_kernel::{Fact, Irrational, Op, Rational, Real, Term, Terms};

use super::contract::{Agenda, Narrowed};
use super::problem::{Form, Kind, NodeId, Problem, Region, Relation, RowId, Why};

/// The most atoms in a number that is written as a term.
const MOST_ATOMS: usize = 400;
/// What a function's enclosure costs.
const FUNCTION_WORK: u64 = 20_000;

pub(super) type ClosedId = usize;

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// These two bounds meet.
    Fixed([RowId; 2]),
    Operands(Vec<ClosedId>),
    /// This equation, in which all other nodes have these values.
    Equation(RowId, Vec<ClosedId>),
    /// It is part of a solution, and needs no proof.
    Chosen,
}

#[derive(Debug)]
pub(super) struct Closed {
    pub node: NodeId,
    pub value: Real,
    pub origin: Origin,
    pub fact: Option<Fact>,
}

/// A number as a term of literals with the dimension of `like`, unless it is large or holds a root.
pub fn literal(t: &Terms<'_>, number: &Real, like: Term) -> Option<Term> {
    if let Some(rational) = number.as_rational() {
        return Some(t.number_like(rational.clone(), like));
    }
    let pure = pure_literal(t, number, &mut 0)?;
    let term = t.make(Op::Multiply, &[t.number_like(Rational::ONE, like), pure]);
    (term != Term::INVALID).then_some(term)
}

fn pure_literal(t: &Terms<'_>, number: &Real, atoms_seen: &mut usize) -> Option<Term> {
    let one = t.integer(1);
    let mut terms = vec![t.number_like(number.constant().clone(), one)];
    for (coefficient, atoms) in number.monomials() {
        let mut factors = vec![t.number_like(coefficient.clone(), one)];
        for (atom, power) in atoms {
            *atoms_seen += usize::from(power.unsigned_abs());
            let mut factor = match atom {
                _ if *atoms_seen > MOST_ATOMS => return None,
                Irrational::Value(f, x) => t.make(Op::Real(*f), &[pure_literal(t, x, atoms_seen)?]),
                Irrational::Inverse(x) => {
                    t.make(Op::Divide, &[one, pure_literal(t, x, atoms_seen)?])
                }
                Irrational::Between(..) | Irrational::Root(..) => return None,
            };
            if power < 0 {
                factor = t.make(Op::Divide, &[one, factor]);
            }
            factors.extend(std::iter::repeat_n(factor, power.unsigned_abs().into()));
        }
        terms.push(t.make(Op::Multiply, &factors));
    }
    Some(if let [only] = terms[..] { only } else { t.make(Op::Add, &terms) })
}

impl Problem<'_> {
    pub(super) fn value(&self, region: &Region, node: NodeId) -> Option<&Real> {
        region.closed[node].map(|closed| &self.closed[closed].value)
    }

    pub(super) fn give(&mut self, region: &mut Region, node: NodeId, value: Real, origin: Origin) {
        self.work += 100;
        region.closed[node] = Some(self.closed.len());
        self.closed.push(Closed { node, value, origin, fact: None });
    }

    /// Gives its value to each node that the bounds fix.
    pub(super) fn take_fixed(&mut self, region: &mut Region) {
        for node in 0..self.nodes.len() {
            if let (None, [Some(lower), Some(upper)]) = (region.closed[node], region.bounds[node])
                && let Some(value) = self.fixed(region, node)
            {
                self.give(region, node, value.into(), Origin::Fixed([lower, upper]));
            }
        }
    }

    /// Works out every closed form, fixes the nodes whose forms are rational, and checks the premises.
    pub(super) fn close(&mut self, region: &mut Region) -> Narrowed {
        if !self.nodes.iter().any(|node| matches!(self.p.op(node.term), Op::Real(_))) {
            return Ok(());
        }
        self.take_fixed(region);
        let first = self.closed.len();
        self.spread(region);
        let mut agenda = Agenda::default();
        for id in first..self.closed.len() {
            if let Some(value) = self.closed[id].value.as_rational() {
                let mut form = Form::constant(value.clone());
                form.add_node(self.closed[id].node, &(-1).into());
                let row = self.add_row(form, Relation::Equal, false, Why::Closed(id));
                self.propagate(region, &mut agenda, row)?;
            }
        }
        for at in 0..self.premises.len() {
            let row = self.premises[at].1;
            let used: Option<Vec<ClosedId>> =
                self.rows[row].entries.iter().map(|it| region.closed[it.0]).collect();
            if let Some(used) = used.filter(|used| used.iter().any(|&id| id >= first))
                && self.holds(region, row) == Some(false)
            {
                return Err(self.contradiction(Why::Broken(row, used)));
            }
        }
        self.contract(region, agenda)
    }

    /// The value of a row, without one of its nodes.
    pub(super) fn total(
        &self,
        region: &Region,
        row: RowId,
        without: Option<NodeId>,
    ) -> Option<Real> {
        let mut total = Real::from(self.rows[row].constant.exact.clone());
        for (node, coefficient) in self.rows[row].entries.iter().filter(|it| Some(it.0) != without)
        {
            total = total
                .plus(&self.value(region, *node)?.times(&coefficient.exact.clone().into()).ok()?)
                .ok()?;
        }
        Some(total)
    }

    pub(super) fn holds(&self, region: &Region, row: RowId) -> Option<bool> {
        let sign = self.total(region, row, None)?.compare(&0.into()).ok()?;
        Some(match self.rows[row].relation {
            Relation::AtLeast => sign.is_ge(),
            Relation::Over => sign.is_gt(),
            Relation::Equal => sign.is_eq(),
        })
    }

    /// Gives a product or a function its value, if its operands have theirs.
    pub(super) fn evaluate(&mut self, region: &mut Region, node: NodeId) -> Option<()> {
        let operands = match &self.nodes[node].kind {
            &Kind::Product(a, b) => vec![a, b],
            Kind::Application(operands) => operands.clone(),
            _ => return None,
        };
        let used: Vec<ClosedId> =
            operands.into_iter().map(|it| region.closed[it]).collect::<Option<_>>()?;
        let values: Vec<Real> = used.iter().map(|&id| self.closed[id].value.clone()).collect();
        let value = match (self.p.op(self.nodes[node].term), &values[..]) {
            (Op::Multiply, [a, b]) => a.times(b),
            (Op::Divide, [a, b]) => a.over(b),
            (Op::Floor, [a]) => a.floor(),
            (Op::Real(function), _) => {
                self.work += FUNCTION_WORK;
                function.at(&values)
            }
            _ => return None,
        };
        self.give(region, node, value.ok()?, Origin::Operands(used));
        Some(())
    }

    /// Solves an equation for its only node that has no value.
    pub(super) fn isolate(&mut self, region: &mut Region, row: RowId) -> Option<()> {
        let entries = &self.rows[row].entries;
        let mut open = entries.iter().filter(|it| region.closed[it.0].is_none());
        let (node, coefficient) = open
            .next()
            .filter(|_| open.next().is_none() && self.rows[row].relation == Relation::Equal)?;
        let value =
            self.total(region, row, Some(*node))?.over(&(-&coefficient.exact).into()).ok()?;
        let used = entries.iter().filter_map(|it| region.closed[it.0]).collect();
        self.give(region, *node, value, Origin::Equation(row, used));
        Some(())
    }

    /// Gives a value to each node that follows from those that have one.
    pub(super) fn spread(&mut self, region: &mut Region) {
        let mut known = None;
        while known != Some(self.closed.len()) && !self.is_spent() {
            known = Some(self.closed.len());
            self.work += 10 * (self.nodes.len() + self.first_rows.len()) as u64;
            for node in 0..self.nodes.len() {
                match self.nodes[node].kind {
                    _ if region.closed[node].is_some() => None,
                    Kind::Sum(row) => self.isolate(region, row),
                    // The kernel calculates no floor, and the bounds of a whole number fix it anyway.
                    _ if self.nodes[node].is_whole => None,
                    _ => self.evaluate(region, node),
                };
            }
            if known == Some(self.closed.len()) {
                for at in 0..self.first_rows.len() {
                    self.isolate(region, self.first_rows[at]);
                }
            }
        }
    }
}
