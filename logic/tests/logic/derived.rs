//! Each derived rule gives what it promises, under no hypothesis of its own.

use abd_kernel::{Environment, Fact, KernelError, Op, Proof, Sort, Term};
use abd_logic::DerivedRules;

use crate::signature::{Signature, theory};

fn with_proof(test: impl FnOnce(&Proof<'_>, &Signature<'_>) -> Result<(), KernelError>) {
    let theory = theory(|_| Vec::new());
    let environment = Environment::new(&theory);
    let p = Proof::new(&environment);
    test(&p, &Signature(&p)).unwrap();
}

#[track_caller]
fn assert_gives(p: &Proof<'_>, fact: Fact, hypotheses: &[Term], formula: Term) {
    let mut found = p.hypotheses(fact).to_vec();
    let mut expected = hypotheses.to_vec();
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!((found, p.formula(fact)), (expected, formula));
}

#[test]
fn an_individual_is_named_and_then_forgotten() {
    with_proof(|p, t| {
        let [a, b] = t.classes();
        let given = p.make(Op::Exists, &[a, p.is(p.bound(), b)]);
        let goal = p.make(Op::Exists, &[b, p.is(p.bound(), a)]);
        let named = p.name_individual(p.assume(given)?, p.variable(0, Sort::INDIVIDUAL))?;
        let swapped = p.exists_introduction(goal, named.body, named.member)?;
        assert_gives(p, p.exists_elimination(&named, swapped)?, &[given], goal);
        // What is said of the individual itself cannot outlive its name.
        assert!(p.exists_elimination(&named, named.body).is_err());
        assert!(p.exists_introduction(goal, named.member, named.body).is_err());
        Ok(())
    });
}

#[test]
fn memberships_are_unpacked_and_generalised() {
    with_proof(|p, t| {
        let [a, b, c] = t.classes();
        let both = p.intersection(&[a, b]);
        let each = p.for_any(both, |is| p.unpack(p.is(p.anyone(), p.union(&[b, c])), &[is]))?;
        let body = p.is(p.bound(), p.union(&[b, c]));
        assert_gives(p, each, &[], p.make(Op::Forall, &[both, body]));
        let wrong = p.for_any(both, |is| p.unpack(p.is(p.anyone(), c), &[is]));
        assert_eq!(wrong, Err(KernelError::DoesNotFollow));
        Ok(())
    });
}

#[test]
fn a_disjointness_is_built_set_by_set() {
    with_proof(|p, t| {
        let [a, b] = t.classes();
        let sets = [p.not(a), p.intersection(&[a, b]), p.intersection(&[a, p.not(b)])];
        let all = p.disjoint_by_each(&sets, None, |apart| p.sets(apart, &[]))?;
        assert_gives(p, all, &[], p.make(Op::Disjoint, &sets));
        assert_gives(p, p.pick(all, &[2, 0])?, &[], p.make(Op::Disjoint, &[sets[2], sets[0]]));
        assert!(p.disjoint_by_each(&[a, b], None, |apart| p.sets(apart, &[])).is_err());
        Ok(())
    });
}

#[test]
fn comparisons_are_added_and_equations_rewrite() {
    with_proof(|p, _| {
        let [x, y, z] = [0, 1, 2].map(|number| p.variable(number, Sort::PURE_NUMBER));
        let chain = [p.at_most(x, y), p.less(y, z)];
        let sum = p.supposing_all(&chain, |facts| p.adding(p.less(x, z), &facts))?;
        assert_gives(p, sum, &[], p.implies(p.and(&chain), p.less(x, z)));
        let [from, to] = [x, y].map(|number| p.make(Op::Floor, &[number]));
        let same = p.rewriting(&[p.assume(p.equal(x, y))?], from, to)?;
        assert_gives(p, same, &[p.equal(x, y)], p.equal(from, to));
        Ok(())
    });
}
