//! What declarations say of properties, and what holds of parts.

use super::{Conclusion, exactly, membership, sides};
use crate::error::require;
use crate::{KernelError, Op, SymbolKind, Term, Terms};

impl Terms<'_> {
    /// The domain and the range of a declared property, and whether it is a part property.
    pub fn typing(&self, property: Term) -> Option<(Term, Term, bool)> {
        match self.declaration(self.as_named(property)?)?.kind {
            SymbolKind::Property { domain, range, is_part } => Some((domain, range, is_part)),
            _ => None,
        }
    }
}

const DECLARED: KernelError = KernelError::Expected("a declared property");

pub(super) fn domain(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [property] = exactly(terms)?;
    let (domain, ..) = t.typing(property).ok_or(DECLARED)?;
    Ok(t.subtype(t.make(Op::Some, &[property, t.thing()]), domain))
}

pub(super) fn range(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [fillers] = exactly(terms)?;
    let [_, property] = sides(t, fillers, &Op::Fillers, "a property's fillers")?;
    let (_, range, _) = t.typing(property).ok_or(DECLARED)?;
    Ok(t.subtype(fillers, range))
}

pub(super) fn part(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [fillers] = exactly(terms)?;
    let [whole, property] = sides(t, fillers, &Op::Fillers, "a property's fillers")?;
    require(t.typing(property).ok_or(DECLARED)?.2, KernelError::Expected("a part property"))?;
    Ok(t.subtype(fillers, t.parts_of(whole)))
}

/// The part and the whole of `part : whole.parts`.
fn part_and_whole(t: &Terms<'_>, formula: Term) -> Result<[Term; 2], KernelError> {
    let [part, parts] = membership(t, formula)?;
    let [whole, property] = sides(t, parts, &Op::Fillers, "the parts of a whole")?;
    require(*t.op(property) == Op::Parts, KernelError::Expected("the parts of a whole"))?;
    Ok([part, whole])
}

pub(super) fn one_whole(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [first, second] = exactly(premises)?;
    let [] = exactly(terms)?;
    let [part, whole] = part_and_whole(t, first)?;
    let [same_part, other_whole] = part_and_whole(t, second)?;
    require(part == same_part, KernelError::Expected("the same part twice"))?;
    Ok(t.equal(whole, other_whole))
}

pub(super) fn induction(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [step] = exactly(premises)?;
    let [class] = exactly(terms)?;
    let x = t.bound();
    let inherited = t.implies(t.subtype(t.parts_of(x), class), t.is(x, class));
    require(
        step == t.make(Op::Forall, &[t.thing(), inherited]),
        KernelError::Expected("the induction step"),
    )?;
    Ok(t.subtype(t.thing(), class))
}
