//! Pass 7, `encode`: one axiom for each fact. It has one case for each kind of fact, and decides
//! nothing.
//!
//! A `Count` of exactly 4 `wheels` about `Car` becomes `Car subtype wheels exactly 4 Thing`.

use abd_kernel::{Axiom, Dimension, Op, Rational, Symbol, Term, Terms, TypeRole};

use super::fact::{Affects, Basis, Comparison, Fact, FactBody};
use super::reason::Reason;
use super::signature::Signature;
use crate::model::blocks::ElementId;
use crate::model::problem::Origin;

pub fn encode<'f>(signature: &mut Signature<'_>, facts: impl IntoIterator<Item = &'f Fact>) {
    let stated = signature.reached.len();
    for fact in facts {
        let about = signature.type_of(fact.about);
        Encoder { signature, about, basis: fact.basis }.encode(&fact.body);
    }
    for (assumption, formula, span) in signature.assumed.clone() {
        let about = signature.terms().thing();
        Encoder { signature, about, basis: Basis::plumbing(span).under(assumption) }.emit(formula);
    }
    // `inline` states each class that it reaches. Any other would have none of its axioms.
    let unstated = signature.reached[stated..].to_vec();
    for class in unstated {
        let span = signature.reporter.span_of(&Reason::Outer(class));
        let about = signature.class(class);
        let reason = Reason::new("a type whose declarations were not read", span);
        Encoder { signature, about, basis: Basis::plumbing(span) }.emit_opaque(&reason);
    }
}

/// Encodes one fact.
struct Encoder<'s, 'a> {
    signature: &'s mut Signature<'a>,
    about: Term,
    basis: Basis,
}

impl Encoder<'_, '_> {
    fn encode(&mut self, body: &FactBody) {
        match *body {
            FactBody::Subtype(wide) => {
                let wide = self.signature.type_of(wide);
                self.emit_subtype(wide);
            }
            FactBody::NotOfType(class) => {
                let class = self.signature.class(class);
                self.emit_subtype(self.terms().not(class));
            }
            FactBody::Partition(ref cases) => {
                let cases: Vec<_> = cases.iter().map(|&it| self.signature.type_of(it)).collect();
                self.emit_subtype(self.terms().union(&cases));
                if cases.len() > 1 {
                    self.emit(self.terms().make(Op::Disjoint, &cases));
                }
            }
            FactBody::DisjointClasses(ref unions) => {
                let formula = self.disjoint(unions, |this, class| this.signature.class(class));
                self.emit(formula);
            }
            FactBody::HasSpecialisation(id) => {
                let name = self.signature.reporter.words.qualified(id);
                let narrow =
                    self.signature.declare_type(&name, TypeRole::Definition, self.basis.span);
                self.emit(self.terms().subtype(narrow, self.about));
            }
            FactBody::Count(feature, comparison, ref count) => {
                let op = match comparison {
                    Comparison::Exactly => Op::Exactly,
                    Comparison::AtLeast => Op::Min,
                    Comparison::AtMost => Op::Max,
                };
                let property = self.signature.property(feature);
                let t = self.terms();
                self.emit_subtype(
                    t.make(op, &[t.number(count.clone(), Dimension::NONE), property, t.thing()]),
                );
            }
            FactBody::AllOfType { feature, ref except, of } if except.is_empty() => {
                let operands = [self.signature.property(feature), self.signature.type_of(of)];
                self.emit_subtype(self.terms().make(Op::Only, &operands));
            }
            FactBody::AllOfType { feature, ref except, of } => {
                let rest = remainder(self.signature, feature, except);
                let class = self.signature.type_of(of);
                self.emit_forall(self.terms().subtype(rest, class));
            }
            FactBody::MemberTypes(feature, ref types) => {
                for (position, &class) in (1..).zip(types) {
                    let member = self.member_at(feature, position);
                    let class = self.signature.type_of(class);
                    self.emit_forall(self.terms().is(member, class));
                }
            }
            FactBody::Subset(narrow, wide) => {
                let [narrow, wide] = [narrow, wide].map(|it| self.members(it));
                self.emit_forall(self.terms().subtype(narrow, wide));
            }
            FactBody::SameObjects(a, b) => {
                let [a, b] = [a, b].map(|it| self.members(it));
                self.emit_forall(self.terms().equal(a, b));
            }
            FactBody::Union(feature, ref items) => {
                let all = self.members(feature);
                let items = union_of(self.signature, items);
                self.emit_forall(self.terms().equal(all, items));
            }
            FactBody::Position { feature, position, item } => {
                let member = self.member_at(feature, position);
                let item = self.members(item);
                self.emit_forall(self.terms().equal(member, self.terms().first(item)));
            }
            FactBody::Disjoint(ref unions) => {
                let body = self.disjoint(unions, Self::members);
                self.emit_forall(body);
            }
            FactBody::OnlyParts(ref features) => {
                let declared = union_of(self.signature, features);
                let t = self.terms();
                self.emit_forall(t.subtype(t.parts_of(t.bound()), declared));
            }
            FactBody::OnlySubsets { feature, ref subsets, up_to: None } => {
                let all = self.members(feature);
                let subsets = union_of(self.signature, subsets);
                self.emit_forall(self.terms().subtype(all, subsets));
            }
            FactBody::OnlySubsets { feature, ref subsets, up_to: Some(most) } => {
                let all = self.members(feature);
                let rest = remainder(self.signature, feature, subsets);
                let t = self.terms();
                let has_no_more = t.at_most(t.count(rest), t.integer(0));
                self.emit_forall(
                    t.or(&[has_no_more, t.at_most(t.count(all), t.integer(most as i64))]),
                );
            }
            FactBody::Nonnegative(operator) => {
                let t = self.terms();
                let value = self.signature.applied(operator, t.bound());
                self.emit_forall(t.at_most(t.number_like(Rational::ZERO, value), value));
            }
            FactBody::Total { total, own, adds_parts } => self.emit_total(total, own, adds_parts),
            FactBody::Holds(body, _) => self.emit_forall(body),
            FactBody::Unsupported(Affects::Existence, ref reason) => self.emit_opaque(reason),
            // These rule out no instance. `ask` withholds the answers that depend on them.
            FactBody::Unsupported(
                Affects::Values(_) | Affects::Types(_) | Affects::Claims | Affects::PartCount,
                _,
            ) => {}
        }
    }

    fn terms(&self) -> &Terms<'static> {
        self.signature.terms()
    }

    fn members(&mut self, feature: ElementId) -> Term {
        self.signature.members(self.terms().bound(), feature)
    }

    fn member_at(&mut self, feature: ElementId, position: i64) -> Term {
        let all = self.members(feature);
        self.terms().make(Op::Dot, &[all, self.terms().integer(position)])
    }

    fn disjoint(
        &mut self,
        unions: &[Vec<ElementId>],
        set_of: fn(&mut Self, ElementId) -> Term,
    ) -> Term {
        let mut operands = Vec::new();
        for union in unions {
            let sets: Vec<_> = union.iter().map(|&id| set_of(self, id)).collect();
            operands.push(self.terms().union(&sets));
        }
        self.terms().make(Op::Disjoint, &operands)
    }

    fn emit_total(&mut self, total: Symbol, own: Option<Symbol>, adds_parts: bool) {
        let signature = &*self.signature;
        let t = signature.terms();
        let of_parts =
            t.make(Op::Sum, &[t.parts_of(signature.subject), signature.applied(total, t.bound())]);
        let value = match own.map(|own| signature.applied(own, signature.subject)) {
            Some(own) if adds_parts => t.make(Op::Add, &[own, of_parts]),
            Some(own) => own,
            None => of_parts,
        };
        self.emit_forall(
            signature.body_of(t.equal(signature.applied(total, signature.subject), value)),
        );
    }

    fn emit_subtype(&mut self, wide: Term) {
        self.emit(self.terms().subtype(self.about, wide));
    }

    fn emit_forall(&mut self, body: Term) {
        if *self.terms().op(body) != Op::True {
            self.emit(self.terms().make(Op::Forall, &[self.about, body]));
        }
    }

    /// A formula that the kernel refuses is an error, and stays in the theory as an opaque axiom.
    fn emit(&mut self, formula: Term) {
        if self.add_axiom(formula).is_none() {
            self.emit_opaque(&self.signature.reporter.too_deep(self.basis.span));
        }
    }

    fn emit_opaque(&mut self, reason: &Reason) {
        let opaque = self.signature.opaque(reason);
        let formula = self.terms().make(Op::Forall, &[self.about, self.signature.body_of(opaque)]);
        if self.add_axiom(formula).is_none() {
            self.signature.reporter.too_deep(self.basis.span);
        }
    }

    fn add_axiom(&mut self, formula: Term) -> Option<()> {
        let Basis { span, is_plumbing, assumption, stage } = self.basis;
        let problem = &mut self.signature.problem;
        let assumption =
            assumption.map(|it| problem.theory.assumption(it.name())).transpose().ok()?;
        problem.theory.axiom(Axiom { name: "".into(), formula, assumption, stage }).ok()?;
        problem.origins.push(Origin { span, is_plumbing });
        Some(())
    }
}

/// The bound individual's members of any of these features.
fn union_of(signature: &mut Signature<'_>, features: &[ElementId]) -> Term {
    let holder = signature.terms().bound();
    let sets: Vec<_> = features.iter().map(|&feature| signature.members(holder, feature)).collect();
    signature.terms().union(&sets)
}

/// The bound individual's members of a feature that are in none of the others.
pub fn remainder(signature: &mut Signature<'_>, feature: ElementId, others: &[ElementId]) -> Term {
    let all = signature.members(signature.terms().bound(), feature);
    if others.is_empty() {
        return all;
    }
    let others = union_of(signature, others);
    signature.terms().intersection(&[all, signature.terms().not(others)])
}
