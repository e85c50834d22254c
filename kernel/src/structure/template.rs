//! Whether all instances of a type have the same parts tree: the same shape, with the same variant
//! at each variation that its types declare.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::{alternatives, diagram_fuel};
use crate::error::require;
use crate::verdict::UNFIT;
use crate::{
    Environment, Evidence, KernelError, Model, Op, Rational, Symbol, Term, Terms, TheoremId,
    TypeRole, Verdict, Witness,
};

impl Terms<'_> {
    /// That the direct parts of `whole` are these disjoint groups, each of a count and a type.
    pub fn shape(&self, whole: Term, groups: &[(Term, Term, Term)]) -> Term {
        let sets: Vec<Term> = groups.iter().map(|group| group.0).collect();
        let disjoint =
            if sets.is_empty() { self.truth(true) } else { self.make(Op::Disjoint, &sets) };
        let mut conjuncts = vec![self.equal(self.parts_of(whole), self.union(&sets)), disjoint];
        for &(set, count, class) in groups {
            conjuncts.extend([self.equal(self.count(set), count), self.subtype(set, class)]);
        }
        self.and(&conjuncts)
    }
}

impl Environment<'_> {
    pub(crate) fn judge_template(
        &self,
        t: &Terms<'_>,
        subject: Term,
        evidence: &Evidence,
    ) -> Result<Verdict, KernelError> {
        match *evidence {
            Evidence::Shapes(ref theorems) => {
                let mut fixed = FxHashSet::default();
                // One arena for all the theorems of a large design would outgrow the cache.
                for some in theorems.chunks(32) {
                    let t = &self.theory().terms();
                    for &id in some {
                        fixed.insert(self.fixed_by(t, id, &fixed)?);
                    }
                }
                require(is_fixed(t, &fixed, subject), UNFIT)?;
                Ok(Verdict::Proved)
            }
            Evidence::Difference(first, other) => {
                for node in [first.node, other] {
                    require(
                        self.shows(t, Witness { node, ..first }, subject, t.truth(true))?,
                        UNFIT,
                    )?;
                }
                let model = self.checked_model(first.model)?;
                let shapes = model.shapes.get_or_init(|| self.shapes(model.model()));
                require(shapes[first.node.0 as usize] != shapes[other.0 as usize], UNFIT)?;
                Ok(Verdict::Refuted)
            }
            _ => Err(UNFIT),
        }
    }

    /// The type whose parts tree a theorem fixes, given those that are fixed already.
    fn fixed_by(
        &self,
        t: &Terms<'_>,
        id: TheoremId,
        fixed: &FxHashSet<Term>,
    ) -> Result<Term, KernelError> {
        const SHAPE: KernelError =
            KernelError::Expected("a theorem that fixes the direct parts of a type");
        let (Op::Forall, &[class, body]) = t.view(self.statement(id, t)?) else {
            return Err(SHAPE);
        };
        let group = |pair: &[Term]| match (t.args(pair[0]), t.args(pair[1])) {
            (&[_, count], &[set, class])
                if t.as_number(count).is_some() && is_fixed(t, fixed, class) =>
            {
                Ok((set, count, class))
            }
            _ => Err(SHAPE),
        };
        let groups =
            t.args(body).chunks_exact(2).skip(1).map(group).collect::<Result<Vec<_>, _>>()?;
        require(body == t.shape(t.bound(), &groups) && !t.has_variable(class), SHAPE)?;
        // Only such a term is the same in the next arena.
        require(
            class.0 < t.first_scratch(),
            KernelError::Expected("a type that the theory speaks of"),
        )?;
        let has_choice = match &alternatives(t, vec![class], &diagram_fuel())?[..] {
            [types] => self
                .diagram_axioms()
                .open_choice(&self.diagram_axioms().closure(types.clone()))
                .is_some(),
            _ => true,
        };
        require(!has_choice, KernelError::Expected("a type with no variant left to choose"))?;
        Ok(class)
    }

    /// A number for each node, the same for two nodes just when their parts trees are.
    fn shapes(&self, model: &Model) -> Vec<usize> {
        let mut numbers = FxHashMap::default();
        let mut shapes: Vec<usize> = Vec::new();
        for node in &model.nodes {
            let is_variant =
                |class: &&Symbol| self.diagram_axioms().of(**class).role == Some(TypeRole::Variant);
            let variants: Vec<&Symbol> = node.types.iter().filter(is_variant).collect();
            let mut parts: BTreeMap<usize, Rational> = BTreeMap::new();
            for edge in node.edges.iter().filter(|edge| edge.is_part) {
                let count = parts.entry(shapes[edge.node.0 as usize]).or_insert(Rational::ZERO);
                *count = &*count + &edge.count;
            }
            let next = numbers.len();
            shapes.push(*numbers.entry((variants, parts)).or_insert(next));
        }
        shapes
    }
}

fn is_fixed(t: &Terms<'_>, fixed: &FxHashSet<Term>, class: Term) -> bool {
    *t.op(class) == Op::Nothing || fixed.contains(&class)
}
