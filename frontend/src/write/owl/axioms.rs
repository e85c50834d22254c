//! Closed formulas as OWL axioms.

use std::collections::BTreeSet;

use abd_kernel::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use super::classes::{all, any, not, some};
use super::{NOTHING, THING, Translated, Writer};

impl Writer<'_> {
    /// The parts of a formula that can be stated, or left out, each by itself.
    pub(super) fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let t = self.t;
        let mut pending = vec![formula];
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(formula) = pending.pop() {
            match t.view(formula) {
                _ if !seen.insert(formula) => {}
                (Op::And, conjuncts) => pending.extend(conjuncts.iter().rev()),
                (op @ (Op::Forall | Op::Subtype), &[class, body]) if *t.op(body) == Op::And => {
                    let each = |&conjunct| t.make(op.clone(), &[class, conjunct]);
                    pending.extend(t.args(body).iter().rev().map(each));
                }
                _ => found.push(formula),
            }
        }
        found
    }

    pub(super) fn axioms(&self, formula: Term) -> Translated<Vec<String>> {
        let t = self.t;
        let of_types = |sets: &[Term]| t.sort(sets[0]) == Sort::TYPE;
        let one = |keyword, operands: &[String]| Ok(vec![axiom(keyword, operands)]);
        match t.view(formula) {
            (Op::Subtype, &[a, b]) if of_types(&[a]) => one("SubClassOf", &self.classes(&[a, b])?),
            (Op::Subtype, &[a, b]) if let (Op::Product, &[domain, range]) = t.view(b) => {
                let ends = [("ObjectPropertyDomain", domain), ("ObjectPropertyRange", range)];
                let typed = ends.into_iter().filter(|&(_, class)| class != t.thing());
                typed
                    .map(|(end, class)| Ok(axiom(end, &[self.role(a)?, self.class(class)?])))
                    .collect()
            }
            (Op::Subtype, &[a, b]) => one("SubObjectPropertyOf", &[self.role(a)?, self.role(b)?]),
            (Op::Equal, &[a, b]) if matches!(t.sort(a), Sort::Set(_)) => {
                Ok([self.axioms(t.subtype(a, b))?, self.axioms(t.subtype(b, a))?].concat())
            }
            (Op::Disjoint, sets) if of_types(sets) => Ok(disjoint_classes(self.classes(sets)?)),
            (Op::Disjoint, properties) => self.disjoint_roles(properties),
            (Op::Forall, &[class, body]) => self.invariant(class, body),
            _ if let Some((individual, class)) = self.assertion(formula)? => {
                one("ClassAssertion", &[class, individual])
            }
            _ => one("SubClassOf", &[self.counterexamples(formula)?, NOTHING.into()]),
        }
    }

    /// What holds of each instance of a class.
    fn invariant(&self, class: Term, body: Term) -> Translated<Vec<String>> {
        let t = self.t;
        // A property that only such instances have is described by them alone.
        let own = |set| self.property_of(set).filter(|&property| self.is_only_on(property, class));
        match t.view(body) {
            (Op::Subtype, &[a, b]) if let (Some(a), Some(b)) = (own(a), self.property_of(b)) => {
                self.axioms(t.subtype(a, b))
            }
            (Op::Disjoint, sets)
                if let Some(all) = sets.iter().map(|&set| own(set)).collect::<Option<Vec<_>>>() =>
            {
                self.disjoint_roles(&all)
            }
            (Op::Disjoint, sets) => {
                let whole = self.class(class)?;
                let parts = sets.iter().map(|&set| self.parts_of_any(set, &whole));
                Ok(disjoint_classes(parts.collect::<Translated<_>>()?))
            }
            _ => Ok(vec![axiom("SubClassOf", &[self.class(class)?, self.satisfying(body)?])]),
        }
    }

    fn disjoint_roles(&self, properties: &[Term]) -> Translated<Vec<String>> {
        let roles =
            properties.iter().map(|&property| self.role(property)).collect::<Translated<_>>()?;
        let empty = |role: &str| format!("ObjectPropertyDomain({role} {NOTHING})");
        Ok(disjoint("DisjointObjectProperties", roles, empty))
    }

    /// A formula about one named individual, as that individual and a class that it is in.
    fn assertion(&self, formula: Term) -> Translated<Option<(String, String)>> {
        let t = self.t;
        if let (Op::In, &[member, class]) = t.view(formula)
            && let Ok(individual) = self.individual(member)
        {
            return Ok(Some((individual, self.class(class)?)));
        }
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            self.step()?;
            if let Ok(individual) = self.individual(term) {
                return Ok(Some((individual, self.satisfying(t.close(formula, term))?)));
            }
            if !t.op(term).binds() && !matches!(t.sort(term), Sort::Set(_)) {
                pending.extend(t.args(term).iter().rev());
            }
        }
        Ok(None)
    }

    /// A class that has a member just when a closed formula is false.
    pub(super) fn counterexamples(&self, formula: Term) -> Translated {
        let t = self.t;
        self.step()?;
        let outside = |a, b| Ok::<_, &str>(all([self.class(a)?, not(self.class(b)?)]));
        match t.view(formula) {
            (Op::Subtype, &[a, b]) => outside(a, b),
            (Op::Equal, &[a, b]) if t.sort(a) == Sort::TYPE => {
                Ok(any([outside(a, b)?, outside(b, a)?]))
            }
            (Op::Disjoint, &[a, b]) => Ok(all(self.classes(&[a, b])?)),
            (Op::Forall, &[class, body]) => outside(class, t.make(Op::Such, &[body])),
            (Op::Exists, &[class, body]) => {
                Ok(not(somewhere(&all([self.class(class)?, self.satisfying(body)?]))))
            }
            _ if let Some((individual, class)) = self.assertion(formula)? => {
                Ok(all([format!("ObjectOneOf({individual})"), not(class)]))
            }
            _ => self.connective(formula).unwrap_or(Err(self.obstacle(formula))).map(not),
        }
    }
}

/// Everything if the class has a member, and otherwise nothing.
pub(super) fn somewhere(class: &str) -> String {
    if class == THING { THING.into() } else { some("owl:topObjectProperty", class) }
}

fn axiom(keyword: &str, operands: &[String]) -> String {
    format!("{keyword}({})", operands.join(" "))
}

fn disjoint_classes(classes: Vec<String>) -> Vec<String> {
    disjoint("DisjointClasses", classes, |class| format!("SubClassOf({class} {NOTHING})"))
}

/// OWL reads the operands as a set, so one that is listed twice must be called empty apart.
fn disjoint(keyword: &str, operands: Vec<String>, empty: impl Fn(&str) -> String) -> Vec<String> {
    let mut distinct = BTreeSet::new();
    let repeats = operands.into_iter().filter_map(|operand| distinct.replace(operand));
    let mut axioms: Vec<String> = repeats.map(|operand| empty(&operand)).collect();
    if distinct.len() > 1 {
        axioms.push(axiom(keyword, &Vec::from_iter(distinct)));
    }
    axioms
}
