//! The axioms that say that an object is at some moment of a run of its state machines.
//!
//! A *moment* is an individual with a copy of each value that the machines depend on. Its one part
//! is the moment before it. So induction over parts is induction over runs, and a run is a finite
//! model. For a counter `n` of an object `x`, the axioms are:
//!
//! ```text
//! each x has a moment m in x.now, with    x.n = m.n
//! a moment m with none before it has      m.n = 0
//! a moment m with p before it has         p.n < 9 and m.n = p.n + 1
//! ```

use abd_kernel::{Axiom, Body, Op, Query, Sort, Symbol, SymbolKind, Term, TypeRole};

use super::fact::Basis;
use super::signature::Signature;
use crate::base::source::Span;
use crate::model::Assumption;
use crate::model::machines::{Machine, Role, Step, System, Variable};
use crate::model::problem::Origin;

/// State machines that run together. Each formula speaks of the signature's subject.
pub struct TransitionSystem {
    pub name: String,
    pub span: Span,
    pub subject: Term,
    /// Each value that the formulas read, with its name.
    pub variables: Vec<(Term, String, Role)>,
    /// What holds at every moment.
    pub laws: Vec<(Term, Basis)>,
    pub starts: Vec<Move>,
    pub moves: Vec<Move>,
    /// The assumption that the starts and the moves rest on.
    pub assumption: Assumption,
    /// Each formula that some run may reach, with a name.
    pub probes: Vec<(String, Term)>,
    /// Their questions are still positions among `probes`.
    pub machines: Vec<Machine>,
}

/// A guarded command. Its guard and its new values are read at the moment before it, and those of
/// a start are read at the first moment.
#[derive(Clone)]
pub struct Move {
    pub guard: Term,
    pub updates: Vec<(Term, Term)>,
    pub step: Step,
}

/// States a system, and asks its questions.
pub fn encode(signature: &mut Signature<'_>, system: &TransitionSystem) -> Option<System> {
    let encoded = Encoder::new(signature, system).and_then(Encoder::encode);
    if encoded.is_none() {
        let opaque = signature.opaque(&signature.reporter.too_deep(system.span));
        let formula = signature.terms().bind(Op::Forall, signature.subject, system.subject, opaque);
        state(signature, formula, Basis::declared(system.span));
    }
    encoded
}

/// The type of those instances of `subject` of which a body holds.
pub fn subtype_where(signature: &mut Signature<'_>, subject: Term, body: Term, span: Span) -> Term {
    let t = signature.terms();
    let names = [subject, body].map(|it| match t.op(it) {
        &Op::Symbol(symbol) => t.declaration(symbol).map_or("", |it| &it.name),
        _ => "",
    });
    let name =
        format!("{} in {}", names[0], if names[1].is_empty() { "an action" } else { names[1] });
    if let Some(&known) = signature.subtypes.get(&[subject, body]) {
        return known;
    }
    let class = signature.declare_type(&name, TypeRole::Auxiliary, span);
    signature.subtypes.insert([subject, body], class);
    let t = signature.terms();
    for formula in [t.subtype(class, subject), t.make(Op::Forall, &[class, body])] {
        state(signature, formula, Basis::plumbing(span));
    }
    class
}

fn state(signature: &mut Signature<'_>, formula: Term, basis: Basis) -> Option<()> {
    let Basis { span, is_plumbing, assumption, stage } = basis;
    let problem = &mut signature.problem;
    let assumption = assumption.map(|it| problem.theory.assumption(it.name())).transpose().ok()?;
    problem.theory.axiom(Axiom { name: "".into(), formula, assumption, stage }).ok()?;
    problem.origins.push(Origin { span, is_plumbing });
    Some(())
}

struct Encoder<'e, 'a> {
    signature: &'e mut Signature<'a>,
    system: &'e TransitionSystem,
    moment: Term,
    now: Symbol,
    before: Symbol,
    step: Symbol,
    /// The operator of each variable.
    operators: Vec<Symbol>,
}

impl<'e, 'a> Encoder<'e, 'a> {
    fn new(signature: &'e mut Signature<'a>, system: &'e TransitionSystem) -> Option<Self> {
        let TransitionSystem { name, span, subject, .. } = system;
        let moment =
            signature.declare_type(&format!("{name} (moment)"), TypeRole::Auxiliary, *span);
        let mut property = |word: &str, domain, is_part| {
            let kind = SymbolKind::Property { domain, range: moment, is_part };
            signature.declare(&format!("{name} ({word})"), kind, *span)
        };
        let now = property("now", *subject, false)?;
        let before = property("before", moment, true)?;
        let step = signature.declare_value(
            &format!("{name} (step)"),
            Sort::PURE_NUMBER,
            Body::Free,
            *span,
        )?;
        let mut operators = Vec::new();
        for (atom, own, _) in &system.variables {
            let sort = signature.terms().sort(*atom);
            let name = format!("{name} (moment)::{own}");
            operators.push(signature.declare_value(&name, sort, Body::Free, *span)?);
        }
        Some(Self { signature, system, moment, now, before, step, operators })
    }

    /// Each variable with its copy at a moment. An opaque formula speaks of that moment too.
    fn copies(&self, moment: Term) -> Vec<(Term, Term)> {
        let atoms = self.system.variables.iter().map(|it| it.0);
        let copies = self.operators.iter().map(|&it| self.signature.applied(it, moment));
        atoms.zip(copies).chain([(self.signature.subject, moment)]).collect()
    }

    /// That one of these moves leads to `next`. A start has no `previous` moment.
    fn any_of(&self, moves: &[Move], first: usize, previous: Option<Term>, next: Term) -> Term {
        let t = self.signature.terms();
        let old = self.copies(previous.unwrap_or(next));
        let new = self.copies(next);
        let mut alternatives = Vec::new();
        for (number, one) in (first..).zip(moves) {
            let label = t.equal(self.signature.applied(self.step, next), t.integer(number as i64));
            let mut all = vec![label, t.replace(one.guard, &old)];
            for (at, &(atom, _, role)) in self.system.variables.iter().enumerate() {
                match one.updates.iter().find(|it| it.0 == atom) {
                    Some(&(_, value)) => all.push(t.equal(new[at].1, t.replace(value, &old))),
                    None if role.is_kept() && previous.is_some() => {
                        all.push(t.equal(new[at].1, old[at].1))
                    }
                    None => {}
                }
            }
            alternatives.push(t.and(&all));
        }
        t.or(&alternatives)
    }

    fn axioms(&self) -> Vec<(Term, Basis)> {
        let system = self.system;
        let t = self.signature.terms();
        let object = self.signature.subject;
        let [moment, previous] = [1, 2].map(|number| t.variable(number, Sort::INDIVIDUAL));
        let copies = self.copies(moment);
        let always = |formula| t.bind(Op::Forall, moment, self.moment, formula);
        let earlier = t.fillers(moment, t.named(self.before));

        let same: Vec<_> = copies[..self.operators.len()]
            .iter()
            .map(|&(atom, copy)| t.equal(atom, copy))
            .collect();
        let present =
            t.bind(Op::Exists, moment, t.fillers(object, t.named(self.now)), t.and(&same));
        let is_first = t.make(Op::Forall, &[earlier, t.truth(false)]);
        let start = self.any_of(&system.starts, 0, None, moment);
        let step = self.any_of(&system.moves, system.starts.len(), Some(previous), moment);

        let basis = Basis::declared(system.span).under(system.assumption);
        let mut axioms = vec![
            (
                t.bind(Op::Forall, object, system.subject, present),
                Basis::plumbing(system.span).under(Assumption::AsDesigned),
            ),
            (always(t.implies(is_first, start)), basis),
            (always(t.bind(Op::Forall, previous, earlier, step)), basis),
        ];
        axioms.extend(
            system.laws.iter().map(|&(law, basis)| (always(t.replace(law, &copies)), basis)),
        );
        axioms
    }

    fn encode(self) -> Option<System> {
        let system = self.system;
        for (formula, basis) in self.axioms() {
            state(self.signature, formula, basis)?;
        }
        let moment = self.signature.terms().variable(1, Sort::INDIVIDUAL);
        let copies = self.copies(moment);
        let mut questions = Vec::new();
        for (name, formula) in &system.probes {
            let t = self.signature.terms();
            let reached = t.make(Op::Such, &[t.close(t.replace(*formula, &copies), moment)]);
            let subject = t.intersection(&[self.moment, reached]);
            questions
                .push(self.signature.problem.theory.ask(name, Query::Instance { subject }).ok()?);
        }
        let mut machines = system.machines.clone();
        for machine in &mut machines {
            let of_states = machine.states.iter_mut().map(|it| &mut it.reachable);
            let of_transitions =
                machine.transitions.iter_mut().filter_map(|it| it.enabled.as_mut());
            let of_overlaps = machine.overlaps.iter_mut().map(|it| &mut it.1);
            for question in of_states.chain(of_transitions).chain(of_overlaps) {
                *question = questions[*question];
            }
        }
        let variable = |((atom, name, role), &symbol): (&(Term, String, Role), &Symbol)| Variable {
            name: name.clone(),
            role: *role,
            symbol,
            body: self.signature.body_of(*atom),
        };
        Some(System {
            subject: system.subject,
            now: self.now,
            before: self.before,
            step: self.step,
            variables: system.variables.iter().zip(&self.operators).map(variable).collect(),
            steps: system.starts.iter().chain(&system.moves).map(|it| it.step.clone()).collect(),
            machines,
            totals: Vec::new(),
        })
    }
}
