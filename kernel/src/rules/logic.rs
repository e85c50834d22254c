//! The natural-deduction core, with equality and substitution.

use rustc_hash::FxHashSet;

use super::{Conclusion, all_different, exactly, member_of, membership, sides};
use crate::error::require;
use crate::{KernelError, Op, Sort, Term, Terms};

pub(super) fn assume(_: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [formula] = exactly(terms)?;
    Ok(formula)
}

pub(super) fn discharge(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [consequence] = exactly(premises)?;
    let [hypothesis] = exactly(terms)?;
    Ok(t.implies(hypothesis, consequence))
}

pub(super) fn apply(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [implication, given] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [condition, consequence] = sides(t, implication, &Op::Implies, "an implication")?;
    require(condition == given, KernelError::Expected("the implication's condition"))?;
    Ok(consequence)
}

/// The argument of `whole` at a position that is given as a pure literal.
fn argument_at(t: &Terms<'_>, whole: Term, position: Term) -> Conclusion {
    let literal = t.as_number(position).filter(|_| t.sort(position) == Sort::PURE_NUMBER);
    let index = literal.and_then(|number| usize::try_from(number.to_i64()?).ok());
    index
        .and_then(|index| t.args(whole).get(index).copied())
        .ok_or(KernelError::Missing("position"))
}

pub(super) fn conjunct(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [conjunction] = exactly(premises)?;
    let [position] = exactly(terms)?;
    require(*t.op(conjunction) == Op::And, KernelError::Expected("a conjunction"))?;
    argument_at(t, conjunction, position)
}

pub(super) fn pick(t: &Terms<'_>, premises: &[Term], positions: &[Term]) -> Conclusion {
    let [disjoint] = exactly(premises)?;
    require(*t.op(disjoint) == Op::Disjoint, KernelError::Expected("a disjointness"))?;
    require(all_different(positions), KernelError::Expected("different positions"))?;
    let picked = positions.iter().map(|&position| argument_at(t, disjoint, position));
    Ok(t.make(Op::Disjoint, &picked.collect::<Result<Vec<_>, _>>()?))
}

pub(super) fn generalize(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [formula] = exactly(premises)?;
    let [variable, class] = exactly(terms)?;
    require(matches!(t.op(variable), Op::Variable(..)), KernelError::Expected("a variable"))?;
    require(!t.mentions(class, variable), KernelError::VariableNotFresh)?;
    Ok(t.bind(Op::Forall, variable, class, formula))
}

pub(super) fn instantiate(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [universal, member] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [class, body] = sides(t, universal, &Op::Forall, "a universal formula")?;
    Ok(t.open(body, member_of(t, member, class)?))
}

pub(super) fn forall_subtype(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [universal, subtype] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [class, body] = sides(t, universal, &Op::Forall, "a universal formula")?;
    let [narrow, wide] = sides(t, subtype, &Op::Subtype, "a subtype")?;
    require(wide == class, KernelError::Expected("a subtype of the same type"))?;
    Ok(t.make(Op::Forall, &[narrow, body]))
}

pub(super) fn substitute(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [formula] = exactly(premises)?;
    let [variable, value] = exactly(terms)?;
    require(matches!(t.op(variable), Op::Variable(..)), KernelError::Expected("a variable"))?;
    Ok(t.replace(formula, &[(variable, value)]))
}

pub(super) fn reflexivity(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [term] = exactly(terms)?;
    Ok(t.equal(term, term))
}

pub(super) fn rewrite(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let (&formula, equations) = premises.split_first().ok_or(KernelError::Arity)?;
    let [goal] = exactly(terms)?;
    // A premise has no loose index, so its sides are equal under any binder too.
    let mut equal = FxHashSet::default();
    for &equation in equations {
        let [left, right] = sides(t, equation, &Op::Equal, "an equation")?;
        equal.extend([(left, right), (right, left)]);
    }
    let mut pending = vec![(formula, goal)];
    while let Some((old, new)) = pending.pop() {
        if old != new && equal.insert((old, new)) {
            let (old_op, old_args) = t.view(old);
            let (new_op, new_args) = t.view(new);
            require(
                old_op == new_op && old_args.len() == new_args.len(),
                KernelError::DoesNotFollow,
            )?;
            pending.extend(old_args.iter().copied().zip(new_args.iter().copied()));
        }
    }
    Ok(goal)
}

pub(super) fn subsume(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [member, subtype] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [narrow, wide] = sides(t, subtype, &Op::Subtype, "a subtype")?;
    Ok(t.is(member_of(t, member, narrow)?, wide))
}

pub(super) fn choose(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [member] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [_, class] = membership(t, member)?;
    Ok(t.is(t.first(class), class))
}
