//! Counting, dot terms and sums. A sum is well formed only over a finite type, so each has a value.

use super::{Conclusion, all_different, exactly, member_of, membership, sides};
use crate::error::require;
use crate::{KernelError, Op, Rational, Term, Terms};

pub(super) fn count(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [class] = exactly(terms)?;
    Ok(t.at_most(t.integer(0), t.count(class)))
}

pub(super) fn count_distinct(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(terms)?;
    let [_, class] = membership(t, *premises.first().ok_or(KernelError::Arity)?)?;
    let members: Vec<Term> = premises.iter().map_while(|&p| member_of(t, p, class).ok()).collect();
    let mut differences = premises[members.len()..].iter();
    for (at, &a) in members.iter().enumerate() {
        for &b in &members[at + 1..] {
            let stated = differences.next().copied();
            let differ = [t.equal(a, b), t.equal(b, a)].map(|same| Some(t.not(same)));
            require(differ.contains(&stated), KernelError::Expected("each two members to differ"))?;
        }
    }
    require(differences.next().is_none(), KernelError::Arity)?;
    Ok(t.at_most(t.integer(members.len() as i64), t.count(class)))
}

pub(super) fn count_covered(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [covering] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [class, cover] = sides(t, covering, &Op::Subtype, "a subtype")?;
    require(*t.op(cover) == Op::Enumeration, KernelError::Expected("a subtype of an enumeration"))?;
    Ok(t.at_most(t.count(class), t.integer(t.args(cover).len() as i64)))
}

pub(super) fn count_subtype(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [subtype] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [narrow, wide] = sides(t, subtype, &Op::Subtype, "a subtype")?;
    Ok(t.at_most(t.count(narrow), t.count(wide)))
}

pub(super) fn dot(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [enough] = exactly(premises)?;
    let [class, index] = exactly(terms)?;
    let [least, count] = sides(t, enough, &Op::AtMost, "a lower bound on the count")?;
    require(count == t.count(class), KernelError::Expected("a lower bound on the count"))?;
    let reaches = t.as_number(least).zip(t.as_number(index)).is_some_and(|(k, i)| k >= i);
    require(reaches, KernelError::Expected("a count that reaches the index"))?;
    Ok(t.is(t.make(Op::Dot, &[class, index]), class))
}

pub(super) fn slices(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let (&class, indexes) = terms.split_first().ok_or(KernelError::Arity)?;
    require(all_different(indexes), KernelError::Expected("different indexes"))?;
    let slices: Vec<Term> =
        indexes.iter().map(|&index| t.make(Op::Slice, &[class, index])).collect();
    Ok(t.make(Op::Disjoint, &slices))
}

/// The `a` of `a : S`, beside a premise that `S` has at most one member.
fn only_member(t: &Terms<'_>, at_most_one: Term, member: Term) -> Result<[Term; 2], KernelError> {
    let [member, class] = membership(t, member)?;
    let [count, most] = sides(t, at_most_one, &Op::AtMost, "an upper bound on the count")?;
    require(count == t.count(class), KernelError::Expected("an upper bound on the count"))?;
    let is_single = t.as_number(most).is_some_and(|most| *most <= Rational::ONE);
    require(is_single, KernelError::Expected("a count of at most one"))?;
    Ok([member, class])
}

pub(super) fn unique(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [at_most_one, first, second] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [member, class] = only_member(t, at_most_one, first)?;
    Ok(t.equal(member, member_of(t, second, class)?))
}

pub(super) fn sum_empty(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [sum] = exactly(terms)?;
    let [class, _] = sides(t, sum, &Op::Sum, "a sum")?;
    Ok(t.or(&[t.inhabited(class), t.equal(sum, t.number_like(Rational::ZERO, sum))]))
}

pub(super) fn sum_one(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [at_most_one, member] = exactly(premises)?;
    let [sum] = exactly(terms)?;
    let [summed, body] = sides(t, sum, &Op::Sum, "a sum")?;
    let [member, class] = only_member(t, at_most_one, member)?;
    require(summed == class, KernelError::Expected("a sum over the same type"))?;
    Ok(t.equal(sum, t.open(body, member)))
}

pub(super) fn sum_split(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [covering, disjoint] = exactly(premises)?;
    let [sum] = exactly(terms)?;
    let [class, body] = sides(t, sum, &Op::Sum, "a sum")?;
    let (Op::Disjoint, pieces) = t.view(disjoint) else {
        return Err(KernelError::Expected("a disjointness"));
    };
    require(
        covering == t.equal(class, t.union(pieces)),
        KernelError::Expected("the pieces to make up the type"),
    )?;
    let sums: Vec<Term> = pieces.iter().map(|&piece| t.make(Op::Sum, &[piece, body])).collect();
    Ok(t.equal(sum, t.make(Op::Add, &sums)))
}

pub(super) fn sum_compare(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [universal] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [class, body] = sides(t, universal, &Op::Forall, "a universal formula")?;
    let (op @ (Op::AtMost | Op::Equal | Op::Less), &[left, right]) = t.view(body) else {
        return Err(KernelError::Expected("a comparison of each member's values"));
    };
    let compared = t.make(op.clone(), &[left, right].map(|side| t.make(Op::Sum, &[class, side])));
    Ok(if *op == Op::Less { t.implies(t.inhabited(class), compared) } else { compared })
}
