use abd_kernel::{Op, Rational, Symbol};
use abd_logic::{
    AxiomForm, Quantifier, Restriction, SetForm, declared_conjuncts, is_class, own_property,
};

use crate::signature::{Signature, theory};

#[test]
fn each_form_of_axiom_is_told_from_the_others() {
    let theory = theory(|_| Vec::new());
    let t = Signature(&theory.terms());
    let [a, b] = t.classes();
    let [p, q] = t.properties();
    let c = t.individual();
    let next = t.first(t.fillers(c, p));
    let body = t.is(t.bound(), b);
    let triple = t.make(Op::Tuple, &[c, c, c]);
    let cases = [
        (t.subtype(a, b), AxiomForm::Inclusion { narrow: a, wide: b }),
        (t.subtype(p, q), AxiomForm::Inclusion { narrow: p, wide: q }),
        (t.make(Op::Forall, &[a, body]), AxiomForm::Invariant { class: a, body }),
        (t.equal(a, b), AxiomForm::Equivalence([a, b])),
        (t.make(Op::Disjoint, &[a, b]), AxiomForm::Disjoint(&[a, b])),
        (t.is(c, a), AxiomForm::Member { individual: c, class: a }),
        (t.relates(c, next, q), AxiomForm::Link { owner: c, filler: next, property: q }),
        (t.make(Op::Exists, &[a, body]), AxiomForm::Other),
        (t.not(t.subtype(a, b)), AxiomForm::Other),
        (t.implies(t.flag(), t.subtype(a, b)), AxiomForm::Other),
        (t.equal(c, next), AxiomForm::Other),
        (t.is(triple, t.make(Op::Product, &[a, a, a])), AxiomForm::Other),
    ];
    for (at, (formula, expected)) in cases.into_iter().enumerate() {
        assert_eq!(AxiomForm::of(&t, formula), expected, "case {at}");
    }
}

#[test]
fn a_restriction_has_just_the_bounds_that_it_states() {
    let theory = theory(|_| Vec::new());
    let t = Signature(&theory.terms());
    let [a] = t.classes();
    let [p, _] = t.properties();
    let three = Rational::from(3);
    let cases = [
        (t.make(Op::Only, &[p, a]), Quantifier::Only, None, None),
        (t.make(Op::Some, &[p, a]), Quantifier::Some, Some(1), None),
        (t.counting(Op::Min, 3, p, a), Quantifier::Min(&three), Some(3), None),
        (t.counting(Op::Max, 3, p, a), Quantifier::Max(&three), None, Some(3)),
        (t.counting(Op::Exactly, 3, p, a), Quantifier::Exactly(&three), Some(3), Some(3)),
    ];
    for (set, quantifier, least, most) in cases {
        let restriction = Restriction { property: p, quantifier, class: a };
        assert_eq!(SetForm::of(&t, set), SetForm::Restriction(restriction));
        assert_eq!(restriction.least().cloned(), least.map(Rational::from));
        assert_eq!(restriction.most().cloned(), most.map(Rational::from));
        assert!(!restriction.is_unqualified(&t));
        assert_eq!(SetForm::of(&t, t.not(set)), SetForm::Other);
    }
    let any = Restriction::of(&t, t.make(Op::Some, &[p, t.thing()])).unwrap();
    assert!(any.is_unqualified(&t));
}

#[test]
fn a_formula_is_no_set() {
    let theory = theory(|_| Vec::new());
    let t = Signature(&theory.terms());
    let [a, b] = t.classes();
    assert_eq!(SetForm::of(&t, a), SetForm::Declared(Symbol(0)));
    assert_eq!(SetForm::of(&t, t.union(&[a, b])), SetForm::Union(&[a, b]));
    assert_eq!(SetForm::of(&t, t.flag()), SetForm::Other);
    assert_eq!(SetForm::of(&t, t.or(&[t.flag(), t.not(t.flag())])), SetForm::Other);
}

#[test]
fn classes_conjuncts_and_own_fillers_are_recognised() {
    let theory = theory(|_| Vec::new());
    let t = Signature(&theory.terms());
    let [a, b, c] = t.classes();
    let [p, _] = t.properties();
    assert!(is_class(&t, a) && is_class(&t, t.thing()));
    assert!(!is_class(&t, p) && !is_class(&t, t.not(a)) && !is_class(&t, t.nothing()));

    let mixed = t.intersection(&[a, t.not(b), c]);
    assert!(declared_conjuncts(&t, &mixed).eq([Symbol(0), Symbol(2)]));
    assert_eq!(declared_conjuncts(&t, &t.union(&[a, b])).count(), 0);

    assert_eq!(own_property(&t, t.fillers(t.bound(), p)), Some(p));
    assert_eq!(own_property(&t, t.fillers(t.individual(), p)), None);
    assert_eq!(own_property(&t, t.fillers(t.make(Op::Bound(1), &[]), p)), None);
}
