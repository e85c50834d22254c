//! The algebra of properties as rewrites, and the normal form of unions and intersections.
//!
//! The rewrites push inverses inwards and unions outwards, so that equal properties meet.

use std::collections::BTreeSet;

use abd_kernel::{Op, Proof, Sort, Term};

use super::graph::{Graph, Reason};
use super::matching::{matches, merge_all, reserved};

pub(super) fn rewrite(graph: &mut Graph<'_>) {
    let t = graph.proof;
    let mut sets = graph.whole_terms();
    sets.retain(|&term| matches!(t.sort(term), Sort::Set(_)));
    let mut instances = Vec::new();
    for (left, right) in laws(t, &sets) {
        for bindings in matches(graph, left, &variables(t, left)) {
            let law = t.equal(left, right);
            instances.push((t.replace(law, &bindings), Reason::Law(law, bindings)));
        }
    }
    merge_all(graph, instances);
    for op in [Op::And, Op::Or] {
        flatten(graph, &op, &sets);
    }
}

/// The variables of a law's left side.
fn variables(t: &Proof<'_>, term: Term) -> Vec<Term> {
    match t.view(term) {
        (Op::Variable(..), _) => vec![term],
        (_, args) => {
            Vec::from_iter(BTreeSet::from_iter(args.iter().flat_map(|&arg| variables(t, arg))))
        }
    }
}

/// The laws that could apply to these sets, each from left to right.
fn laws(t: &Proof<'_>, sets: &[Term]) -> Vec<(Term, Term)> {
    let properties = || sets.iter().copied().filter(|&set| t.sort(set) == Sort::PROPERTY);
    if properties().all(|property| t.args(property).is_empty()) {
        return Vec::new();
    }
    let [p, q, r] = [0, 1, 2].map(|number| reserved(t, number, Sort::PROPERTY));
    let [a, b, c, d] = [0, 1, 2, 3].map(|number| reserved(t, number, Sort::TYPE));
    let identity = t.make(Op::Identity, &[]);
    let thing = t.thing();
    let inverse = |p| t.make(Op::Inverse, &[p]);
    let then = |p, q| t.make(Op::Compose, &[p, q]);
    let product = |a, b| t.make(Op::Product, &[a, b]);
    let restrict = |p, a, b| t.intersection(&[p, product(a, b)]);
    let both = |a, b| t.intersection(&[a, b]);
    let mut laws = vec![
        (inverse(inverse(p)), p),
        (inverse(identity), identity),
        (inverse(then(p, q)), then(inverse(q), inverse(p))),
        (inverse(product(a, b)), product(b, a)),
        (then(identity, p), p),
        (then(p, identity), p),
        (then(then(p, q), r), then(p, then(q, r))),
        (then(p, then(q, r)), then(then(p, q), r)),
        (restrict(p, thing, thing), p),
        (restrict(restrict(p, a, b), c, d), restrict(p, both(a, c), both(b, d))),
        (then(restrict(p, a, thing), q), restrict(then(p, q), a, thing)),
        (then(p, restrict(q, thing, b)), restrict(then(p, q), thing, b)),
        (then(restrict(p, thing, b), q), then(p, restrict(q, b, thing))),
    ];
    for declared in properties() {
        laws.extend(
            t.typing(declared)
                .map(|(domain, range, _)| (restrict(declared, domain, range), declared)),
        );
    }
    for op in [Op::And, Op::Or] {
        let widths = properties().filter(|&set| *t.op(set) == op).map(|set| t.args(set).len());
        for width in BTreeSet::from_iter(widths) {
            let mut distribute = |wrap: &dyn Fn(Term) -> Term| {
                let each = || (3..3 + width).map(|number| reserved(t, number, Sort::PROPERTY));
                let whole = t.make(op.clone(), &each().collect::<Vec<_>>());
                laws.push((wrap(whole), t.make(op.clone(), &each().map(wrap).collect::<Vec<_>>())));
            };
            distribute(&inverse);
            if op == Op::Or {
                distribute(&|one| then(p, one));
                distribute(&|one| then(one, p));
                distribute(&|one| restrict(one, a, b));
            }
        }
    }
    laws
}

/// Merges each union or intersection with the sorted list of its operands and theirs.
fn flatten(graph: &mut Graph<'_>, op: &Op, sets: &[Term]) {
    let t = graph.proof;
    let nested = graph.members_with(|term| t.op(term) == op);
    for &set in sets.iter().filter(|&&set| t.op(set) == op) {
        let operands: Vec<Term> = t
            .args(set)
            .iter()
            .map(|&operand| {
                let leader = graph.leader(operand);
                let inner = nested.get(&leader).filter(|_| !graph.are_equal(operand, set));
                inner.map_or(leader, |&inner: &Term| {
                    let leaders: Vec<Term> =
                        t.args(inner).iter().map(|&a| graph.leader(a)).collect();
                    t.make(op.clone(), &leaders)
                })
            })
            .collect();
        let flat = operands.iter().flat_map(|operand| t.operands(op, operand));
        let flat = Vec::from_iter(BTreeSet::from_iter(flat.copied()));
        let normal = if let [only] = flat[..] { only } else { t.make(op.clone(), &flat) };
        // Once it is added and the graph is settled, the spelt-out set is congruent to this one.
        let spelt_out = t.make(op.clone(), &operands);
        if graph.spend(flat.len()) {
            graph.merge(spelt_out, normal, Reason::Fold(spelt_out));
        }
    }
}
