//! Inspects a built unit: a model that states only the values that were measured.
//!
//! An unstated value is never read as zero. It is worked out if an equation among the axioms of
//! stage 0 forces it, and otherwise whatever rests on it is undecided. So an axiom found true or
//! false is so for every way of filling in the rest that keeps to those equations.
//!
//! ```text
//! axioms  total = a + b,  total <= 10
//! a = 4 and b = 7 are stated    total is worked out as 11, and the unit is refuted
//! only a = 4 is stated          both axioms are undecided
//! ```
//!
//! An edge may have any count, and a node has at most one edge to it. So one vague occurrence stands
//! for all those of a node, and what is worked out there is the value of each.

use rustc_hash::FxHashMap;

use super::check::{is_true, properties_are_typed};
use super::evaluate::{Evaluator, Truth, Value, all};
use super::layout::Layout;
use super::occurrence::Occurrence;
use super::{Datum, Failure, Model, NodeId};
use crate::error::require;
use crate::{AxiomId, Environment, KernelError, Op, Sort, Symbol, Term, Terms, Verdict};

/// The values that equations have forced.
pub(super) type Derived = FxHashMap<(NodeId, Symbol), Datum>;

/// What the axioms make of a unit. Only `Environment::inspect` makes one.
#[derive(Debug)]
pub struct Inspection {
    layout: Layout,
    derived: Option<Derived>,
    failures: Vec<Failure>,
}

impl Inspection {
    /// `Proved` if every axiom is true of the unit, and `Refuted` if one is false.
    pub fn verdict(&self) -> Verdict {
        match &self.failures[..] {
            [] => Verdict::Proved,
            some if some.iter().any(|failure| failure.flaw == KernelError::False) => {
                Verdict::Refuted
            }
            _ => Verdict::Unknown,
        }
    }

    /// Each axiom that is false or undecided, at each node.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    pub fn model(&self) -> &Model {
        &self.layout.model
    }

    /// The value of a body, made in `t`, at a node.
    pub fn evaluate(
        &mut self,
        t: &Terms<'_>,
        node: NodeId,
        body: Term,
    ) -> Result<Datum, KernelError> {
        let mut evaluator = Evaluator::new(t, &self.layout);
        let x = evaluator.at.any_of(node)?;
        evaluator.derived = self.derived.take();
        let value = evaluator.with(x, |evaluator| evaluator.value(body));
        self.derived = evaluator.derived.take();
        evaluator.datum(value?).ok_or(KernelError::Shared)
    }
}

impl Environment<'_> {
    /// Holds a unit to every axiom, and its last node to `subject`. Two edges may not lead to
    /// one node.
    pub fn inspect(&self, subject: Term, model: Model) -> Result<Inspection, KernelError> {
        let t = self.theory().terms();
        let index = self.axiom_index();
        require(t.sort(subject) == Sort::TYPE, KernelError::IllTyped)?;
        let layout = Layout::of(&t, &index.intermediates, model).map_err(|(_, error)| error)?;
        let mut evaluator = Evaluator::new(&t, &layout);
        let mut failures = Vec::new();
        evaluator.derived = Some(Derived::default());
        let mut note = |node, axiom, checked: Result<(), KernelError>| {
            failures.extend(checked.err().map(|error| Failure { node, axiom, flaw: error }));
        };
        let mut pending = Vec::with_capacity(4 * layout.standings.len());
        let occurrences = evaluator.one_of_each()?;
        for ((id, node), &x) in (0..).map(NodeId).zip(&layout.model.nodes).zip(&occurrences) {
            note(Some(id), None, is_true(properties_are_typed(&mut evaluator, x)));
            if let Err((axiom, error)) = index.keeps_apart(&evaluator, &node.types) {
                note(Some(id), axiom, Err(error));
            }
            pending.extend(
                index.about(&node.types).map(|&axiom| (Some(id), axiom, KernelError::False)),
            );
            for (end, axiom) in index.about_ends(&mut evaluator, x)? {
                pending.push((Some(evaluator.at.node_of(end)), axiom, KernelError::False));
            }
        }
        note(
            None,
            None,
            is_true(evaluator.contains(subject, &occurrences[occurrences.len() - 1..])),
        );
        let of_the_whole = index.others.iter().chain(&index.subproperties);
        pending.extend(of_the_whole.map(|&axiom| (None, axiom, KernelError::False)));

        let mut known = None;
        while known != evaluator.derived.as_ref().map(Derived::len) {
            known = evaluator.derived.as_ref().map(Derived::len);
            pending.retain_mut(|(node, axiom, error)| {
                let x = node.map(|node| occurrences[node.0 as usize]);
                let truth = self.meets(&mut evaluator, x, *axiom);
                match truth {
                    Ok(_) => note(*node, Some(*axiom), is_true(truth)),
                    Err(undecided) => *error = undecided,
                }
                truth.is_err()
            });
            // Totals flow up and settings flow down, so the passes take turns.
            pending.reverse();
        }
        for (node, axiom, error) in pending {
            note(node, Some(axiom), Err(error));
        }
        let derived = evaluator.derived.take();
        Ok(Inspection { layout, derived, failures })
    }

    /// Whether an axiom holds of one node, or with `None` of the unit as a whole.
    fn meets(&self, evaluator: &mut Evaluator<'_>, x: Option<Occurrence>, id: AxiomId) -> Truth {
        let axiom = &self.theory().axioms()[id.0 as usize];
        let Some(x) = x else { return evaluator.holds(axiom.formula) };
        let (op, args) = evaluator.t.view(axiom.formula);
        match op {
            _ if !evaluator.contains(args[0], &[x])? => Ok(true),
            Op::Forall if axiom.stage == 0 => evaluator.with(x, |this| this.enforce(args[1])),
            Op::Forall => evaluator.with(x, |this| this.holds(args[1])),
            _ => evaluator.contains(args[1], &[x]),
        }
    }
}

impl Evaluator<'_> {
    /// For each node, an occurrence that could be any of them.
    fn one_of_each(&mut self) -> Result<Vec<Occurrence>, KernelError> {
        let layout = self.at.layout;
        let last = layout.standings.len() - 1;
        // Each owner is a later node, and so is found first.
        let mut found = Vec::with_capacity(last + 1);
        for (at, standing) in layout.standings.iter().enumerate().rev() {
            let node = NodeId(at as u32);
            found.push(match standing.owner {
                Some((owner, edge)) if standing.is_shared => {
                    // What is forced along one edge need not be so along another.
                    require(layout.edges_to(node).len() == 1, KernelError::Shared)?;
                    let owned = self.at.owned(found[last - owner.0 as usize], edge);
                    self.at.member(owned)
                }
                _ => self.at.unshared(node)?,
            });
        }
        found.reverse();
        Ok(found)
    }

    /// As `holds`, for a formula that has to: its equations give unstated values theirs.
    fn enforce(&mut self, formula: Term) -> Truth {
        self.spend()?;
        match self.t.view(formula) {
            (Op::And, each) => all(each, |&conjunct| self.enforce(conjunct)),
            (Op::Implies, &[p, q]) if self.holds(p) == Ok(true) => self.enforce(q),
            (Op::Forall, &[class, body]) if self.t.is_finite(class) => {
                self.every(class, &|this, y| this.with(y, |this| this.enforce(body)))
            }
            (Op::Equal, &[a, b]) if !matches!(self.t.sort(a), Sort::Set(_) | Sort::Tuple(_)) => {
                match (self.value(a), self.value(b)) {
                    (Ok(Value::Number(a)), Ok(Value::Number(b))) => Ok(a.compare(&b)?.is_eq()),
                    (Ok(a), Ok(b)) => Ok(self.datum(a) == self.datum(b)),
                    (Err(error), Ok(value)) => self.derive(a, error, value),
                    (Ok(value), Err(error)) => self.derive(b, error, value),
                    (Err(_), Err(error)) => Err(error),
                }
            }
            _ => self.holds(formula),
        }
    }

    /// Gives `term` a value, if `error` says that it is itself an unstated one.
    fn derive(&mut self, term: Term, error: KernelError, value: Value) -> Truth {
        let (&Op::Symbol(operator), &[owner]) = self.t.view(term) else { return Err(error) };
        let owner = self.individual(owner).or(Err(error))?;
        let node = self.at.node_of(owner);
        require(error == KernelError::Unstated(node, operator), error)?;
        let datum = self.datum(value).ok_or(error)?;
        self.derived.as_mut().ok_or(error)?.insert((node, operator), datum);
        Ok(true)
    }
}
