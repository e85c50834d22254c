//! A theory's questions in the one form that every reasoner answers: is there such an individual?

use abd_kernel::{Op, Query, Term, Terms, Theory};

/// Is there an instance of `subject` of which the body `condition` holds?
pub(super) struct Probe<'a> {
    /// Such as `claim3.fails`. Designs and claims are each numbered in order, from 1.
    pub id: String,
    pub name: &'a str,
    pub subject: Term,
    pub condition: Term,
    /// Only axioms of earlier stages count.
    pub before: Option<u32>,
    /// A body whose bounds are asked for.
    pub value: Option<Term>,
}

/// The block diagram's shape and the number of parts are facts about the signature and about whole
/// trees, so they have no probe.
pub(super) fn probes<'a>(theory: &'a Theory, t: &'a Terms<'_>) -> Vec<Probe<'a>> {
    let mut probes = Vec::new();
    let mut claims = 0;
    let mut designs = rustc_hash::FxHashMap::default();
    let mut design_count = 0;
    for question in theory.questions() {
        let name = &*question.name;
        let subject = question.query.subject();
        let condition = t.truth(true);
        let probe = |id| Probe { id, name, subject, condition, before: None, value: None };
        match question.query {
            Query::Instance { .. } if subject == t.thing() => {}
            Query::Instance { .. } => {
                design_count += 1;
                designs.insert((subject, name), design_count);
                probes.push(probe(format!("design{design_count}")));
            }
            Query::Claim { assumption, goal, before, .. } => {
                claims += 1;
                let claim =
                    if assumption == condition { goal } else { t.implies(assumption, goal) };
                for (way, condition) in [("fails", t.not(claim)), ("holds", claim)] {
                    probes.push(Probe {
                        condition,
                        before,
                        ..probe(format!("claim{claims}.{way}"))
                    });
                }
            }
            Query::Ranges { ref values, .. }
                if let Some(design) = designs.get(&(subject, name)) =>
            {
                for (at, &value) in values.iter().enumerate() {
                    if let &Op::Symbol(operator) = t.op(value) {
                        let name = &*t.declarations()[operator.0 as usize].name;
                        let id = format!("design{design}.value{at}");
                        probes.push(Probe { name, value: Some(value), ..probe(id) });
                    }
                }
            }
            _ => {}
        }
    }
    probes
}
