//! That a class lies within each of its supertypes, proved once for all the claims on that class.
//!
//! A claim needs few of the axioms of a long chain of specialisations, but the way to each of those
//! is as long as the chain. Each theorem here takes one step from the one before it.
//!
//! ```text
//! axioms    C subtype B,  B subtype A,  forall x : A, x.mass <= 5
//! theorems  C subtype B,  and from that  C subtype A
//! ```

use abd_kernel::{Environment, KernelError, Proof, Query, Rule, Term, TheoremId};
use abd_logic::{Ancestor, AxiomIndex, DerivedRules};
use rustc_hash::FxHashMap;

/// With fewer claims, or with fewer supertypes, each claim may as well go the whole way.
const MANY_CLAIMS: usize = 16;
const MANY_SUPERTYPES: usize = 32;

/// The theorem `class subtype above`, for each supertype.
pub(super) type Ancestry = FxHashMap<Term, TheoremId>;

/// The subjects of many claims, in order.
pub(super) fn busy_subjects(queries: &[&Query]) -> Vec<Term> {
    let claims = queries.iter().filter(|query| matches!(query, Query::Claim { .. }));
    let mut subjects = Vec::from_iter(claims.map(|query| query.subject()));
    subjects.sort_unstable();
    let groups = subjects.chunk_by(Term::eq);
    groups.filter(|group| group.len() >= MANY_CLAIMS).map(|group| group[0]).collect()
}

/// It is empty if the class has few supertypes.
pub(super) fn prove(
    environment: &mut Environment<'_>,
    index: &AxiomIndex,
    class: Term,
) -> Result<Ancestry, KernelError> {
    let lineage = index.lineage(&[class]);
    let all = if lineage.len() > MANY_SUPERTYPES { &lineage[..] } else { &[] };
    Ok(theorems(environment, all)?.into_iter().collect())
}

/// That the first class of a lineage lies within each.
pub(super) fn theorems(
    environment: &mut Environment<'_>,
    lineage: &[Ancestor],
) -> Result<Vec<(Term, TheoremId)>, KernelError> {
    let mut theorems: Vec<(Term, TheoremId)> = Vec::new();
    for ancestor in lineage {
        let way = ancestor.through.map(|(below, link)| [Rule::Theorem(theorems[below].1), link]);
        let sides = [lineage[0].class, ancestor.class];
        theorems.push((ancestor.class, inclusion(environment, sides, way.into_iter().flatten())?));
    }
    Ok(theorems)
}

/// The theorem `narrow subtype wide`, from some axioms and theorems.
pub(super) fn inclusion(
    environment: &mut Environment<'_>,
    [narrow, wide]: [Term; 2],
    cited: impl Iterator<Item = Rule>,
) -> Result<TheoremId, KernelError> {
    let p = Proof::new(environment);
    let premises = cited.map(|rule| p.apply(rule, &[], &[])).collect::<Result<Vec<_>, _>>()?;
    let theorem = p.finish(p.sets(p.subtype(narrow, wide), &premises)?)?;
    environment.add(theorem)
}
