//! The values of terms at nodes that are built already. It only guides a search, as the kernel evaluates afresh.

use abd_kernel::{Datum, NodeId, Op, Rational, Real, Sort, Term};

use super::Builder;
use crate::compositional::rollup::free_value;

/// A body with more terms is left to the solver.
const MOST_READ: usize = 64;

impl Builder<'_> {
    /// Whether a short body plainly holds of the sample of a class, which spares a search for an instance.
    pub(in crate::compositional) fn is_met_by_sample(&self, class: Term, body: Term) -> bool {
        let p = self.p;
        let Some(Ok(sample)) = self.sample_of(&[class]) else { return false };
        let is_free = |term| match p.op(term) {
            Op::Symbol(_) if !matches!(p.sort(term), Sort::Set(_)) => free_value(p, term).is_some(),
            _ => true,
        };
        self.context.options.skips_detail
            && p.subterms(body).enumerate().all(|(at, term)| at < MOST_READ && is_free(term))
            && self.truth(sample, body) == Some(true)
    }

    fn truth(&self, node: NodeId, body: Term) -> Option<bool> {
        let (op, operands) = self.p.view(body);
        let each = || operands.iter().map(|&it| self.truth(node, it)).collect::<Option<Vec<_>>>();
        Some(match op {
            Op::True | Op::False => *op == Op::True,
            Op::Not => !each()?[0],
            Op::And => !each()?.contains(&false),
            Op::Or => each()?.contains(&true),
            Op::Implies => each()? != [true, false],
            _ => self.read(node, self.p.bound(), body)? == Datum::Truth(true),
        })
    }

    /// The value of a plain atom about `root`, at a node.
    pub(in crate::compositional) fn read(
        &self,
        node: NodeId,
        root: Term,
        atom: Term,
    ) -> Option<Datum> {
        let p = self.p;
        let at = |individual| {
            self.follow(node, &self.steps(root, individual)?)
                .map(|path| path.last().map_or(node, |step| step.1))
        };
        Some(match p.view(atom) {
            (Op::Size, &[whole]) => Datum::Number(self.size(at(whole)?).clone()),
            (Op::In, &[member, class]) => {
                Datum::Truth(self.node(at(member)?).types.contains(&p.as_named(class)?))
            }
            (Op::Symbol(symbol), &[owner]) => {
                let stated = self.node(at(owner)?).values.iter().find(|value| value.0 == *symbol);
                match (stated, p.sort(atom)) {
                    (Some(stated), _) => stated.1.clone(),
                    (None, Sort::Formula) => Datum::Truth(false),
                    (None, Sort::Text) => Datum::Text("".into()),
                    (None, _) => Datum::Number(Rational::ZERO),
                }
            }
            (Op::Sum, &[set, body]) if let (Op::Fillers, &[owner, property]) = p.view(set) => {
                let owner = self.node(at(owner)?);
                let property = p.as_named(property)?;
                if owner.links.iter().any(|link| link.property == property) {
                    return None;
                }
                let mut total = Real::from(0);
                for edge in owner.edges.iter().filter(|edge| edge.properties.contains(&property)) {
                    let each = self.read_number(edge.node, p.bound(), body)?;
                    total = total.plus(&each.times(&edge.count.clone().into()).ok()?).ok()?;
                }
                total.into()
            }
            (Op::If, &[condition, then, other]) => {
                let holds = self.read(node, root, condition)? == Datum::Truth(true);
                self.read(node, root, if holds { then } else { other })?
            }
            (op @ (Op::Equal | Op::AtMost | Op::Less), &[a, b]) => {
                let order = self
                    .read_number(node, root, a)?
                    .compare(&self.read_number(node, root, b)?)
                    .ok()?;
                Datum::Truth(if order.is_eq() {
                    *op != Op::Less
                } else {
                    order.is_lt() && *op != Op::Equal
                })
            }
            (Op::Symbol(symbol), []) => self.constant(*symbol)?.clone(),
            (Op::Number(number), _) => Datum::Number(number.0.clone()),
            (op @ (Op::Add | Op::Multiply | Op::Divide | Op::Real(_)), operands) => {
                let values = operands.iter().map(|&it| self.read_number(node, root, it));
                let values = values.collect::<Option<Vec<_>>>()?;
                let value = match op {
                    Op::Add => values.iter().try_fold(Real::from(0), |sum, it| sum.plus(it)),
                    Op::Real(function) => function.at(&values),
                    Op::Divide => values[0].over(&values[1]),
                    _ => values.iter().try_fold(Real::from(1), |product, it| product.times(it)),
                };
                value.ok()?.into()
            }
            _ => return None,
        })
    }

    pub(super) fn read_number(&self, node: NodeId, root: Term, term: Term) -> Option<Real> {
        match self.read(node, root, term)? {
            Datum::Number(number) => Some(number.into()),
            Datum::Irrational(number) => Some(number),
            _ => None,
        }
    }
}
