//! Whether all instances of a type have the same parts tree: the same shape, with the same variant
//! at each variation that its types declare.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::{Slot, alternatives, diagram_fuel, slots};
use crate::error::{Fuel, require};
use crate::proof::reachable;
use crate::rules::sets;
use crate::verdict::UNFIT;
use crate::{
    Environment, Evidence, Judgement, KernelError, Model, Op, Outcome, Rational, Sort, Symbol,
    Term, Terms, TheoremId, TypeRole, Verdict, Witness,
};

/// Some direct parts: the set of them, their count and their type.
type Group = (Term, Term, Term);

/// The types that an environment's theorems fix, each by the first theorem that does.
pub(crate) type FixedTypes = FxHashMap<Term, Fixed>;

#[derive(Debug)]
pub(crate) struct Fixed {
    theorem: TheoremId,
    parts: Vec<Term>,
    /// These two cover the parts at every depth.
    is_certain: bool,
    assumptions: u64,
}

/// One arena for all the theorems of a large design would outgrow the cache.
const THEOREMS_PER_ARENA: usize = 32;

impl Terms<'_> {
    /// That the direct parts of `whole` are these disjoint groups, each of a count and a type.
    pub fn shape(&self, whole: Term, groups: &[Group]) -> Term {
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
                let mut is_certain = true;
                let fuel = diagram_fuel();
                for some in theorems.chunks(THEOREMS_PER_ARENA) {
                    let t = &self.theory().terms();
                    for &id in some {
                        let (class, groups) = self.fixed_by(t, id, |it| fixed.contains(&it))?;
                        is_certain &= self.hides_no_variant(t, class, &groups, &fuel)?;
                        fixed.insert(class);
                    }
                }
                require(*t.op(subject) == Op::Nothing || fixed.contains(&subject), UNFIT)?;
                Ok(if is_certain { Verdict::Proved } else { Verdict::Unknown })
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

    pub(crate) fn judge_fixed_type(
        &self,
        t: &Terms<'_>,
        subject: Term,
    ) -> Result<Judgement, KernelError> {
        let (is_certain, assumptions) = match self.fixed_types().get(&subject) {
            Some(fixed) => (fixed.is_certain, fixed.assumptions),
            None => require(*t.op(subject) == Op::Nothing, UNFIT).map(|()| (true, 0))?,
        };
        let verdict = if is_certain { Verdict::Proved } else { Verdict::Unknown };
        Ok(Judgement { outcome: Outcome::Verdict(verdict), assumptions })
    }

    /// The theorems that `Evidence::ALL_SHAPES` stands for with these subjects, in order.
    pub fn theorems_fixing(&self, subjects: Vec<Term>) -> Vec<TheoremId> {
        let all = || self.fixed_types();
        let types = reachable(subjects, |it| &all()[&it].parts, |it| all().contains_key(&it));
        reachable(types.iter().map(|it| all()[it].theorem).collect(), |_| &[], |_| true)
    }

    fn fixed_types(&self) -> &FixedTypes {
        self.fixed_types.get_or_init(|| {
            let mut all = FixedTypes::default();
            let ids: Vec<_> =
                (0..).map(TheoremId).take_while(|&id| self.theorem(id).is_ok()).collect();
            for some in ids.chunks(THEOREMS_PER_ARENA) {
                let t = &self.theory().terms();
                for &id in some {
                    if let Ok((class, fixed)) = self.fixed_among(t, id, &all) {
                        all.entry(class).or_insert(fixed);
                    }
                }
            }
            all
        })
    }

    fn fixed_among(
        &self,
        t: &Terms<'_>,
        theorem: TheoremId,
        earlier: &FixedTypes,
    ) -> Result<(Term, Fixed), KernelError> {
        let (class, groups) = self.fixed_by(t, theorem, |it| earlier.contains_key(&it))?;
        let parts: Vec<Term> = groups.iter().map(|group| group.2).collect();
        let mut is_certain = self.hides_no_variant(t, class, &groups, &diagram_fuel())?;
        let mut assumptions = self.theorem(theorem)?.assumptions();
        for part in parts.iter().filter_map(|part| earlier.get(part)) {
            is_certain &= part.is_certain;
            assumptions |= part.assumptions;
        }
        Ok((class, Fixed { theorem, parts, is_certain, assumptions }))
    }

    /// The type whose parts tree a theorem fixes, and its groups, given the types that are fixed already.
    fn fixed_by(
        &self,
        t: &Terms<'_>,
        id: TheoremId,
        is_fixed: impl Fn(Term) -> bool,
    ) -> Result<(Term, Vec<Group>), KernelError> {
        const SHAPE: KernelError =
            KernelError::Expected("a theorem that fixes the direct parts of a type");
        let (Op::Forall, &[class, body]) = t.view(self.statement(id, t)?) else {
            return Err(SHAPE);
        };
        let mut groups = Vec::new();
        for pair in t.args(body).chunks_exact(2).skip(1) {
            match (t.args(pair[0]), t.args(pair[1])) {
                (&[_, count], &[set, class])
                    if t.as_number(count).is_some()
                        && (*t.op(class) == Op::Nothing || is_fixed(class)) =>
                {
                    groups.push((set, count, class))
                }
                _ => return Err(SHAPE),
            }
        }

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
        Ok((class, groups))
    }

    /// A supertype would hide a part's variations. So each group that may fill a part property with
    /// a variant under it must have all the types that the property declares.
    fn hides_no_variant(
        &self,
        t: &Terms<'_>,
        whole: Term,
        groups: &[Group],
        fuel: &Fuel,
    ) -> Result<bool, KernelError> {
        let axioms = self.diagram_axioms();
        if !axioms.has_variants {
            return Ok(true);
        }
        let types_of = |class| {
            let types = axioms.closure(alternatives(t, vec![class], fuel)?.concat());
            fuel.spend(types.len() as u64).map(|()| types)
        };
        let types = types_of(whole)?;
        let classes: FxHashMap<Term, Term> = groups.iter().map(|it| (it.0, it.2)).collect();
        let mut divisions = vec![t.args(t.shape(t.bound(), groups))[1]];
        divisions.extend(types.iter().flat_map(|&class| &axioms.of(class).divisions));
        divisions.retain(|&it| t.args(it).first().is_some_and(|&set| t.sort(set) == Sort::TYPE));
        for Slot { property, classes: declared, most, .. } in slots(t, axioms, &types, fuel)? {
            let declared = alternatives(t, declared, fuel)?;
            let is_as_declared = |class| {
                let is_given = axioms.is_in(types_of(class)?);
                let has_all = |all: &Vec<_>| all.iter().all(&is_given);
                Ok::<_, KernelError>(*t.op(class) == Op::Nothing || declared.iter().any(has_all))
            };
            let fillers = t.fillers(t.bound(), property);
            let own = classes.get(&fillers).map(|&class| is_as_declared(class)).transpose()?;
            if own == Some(true)
                || most == Some(Rational::ZERO)
                || !self.varies(t, &declared, fuel)?
            {
                continue;
            }
            require(
                own.is_none(),
                KernelError::Expected("the types that a part is declared to have"),
            )?;
            for &(set, _, class) in groups {
                fuel.spend(groups.len() as u64)?;
                let apart = t.subtype(set, t.not(fillers));
                if !is_as_declared(class)? && sets(t, &divisions, &[apart]).is_err() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether a part that has one of these lists of types, or any part of it, is of a variation.
    fn varies(
        &self,
        t: &Terms<'_>,
        lists: &[Vec<Symbol>],
        fuel: &Fuel,
    ) -> Result<bool, KernelError> {
        let axioms = self.diagram_axioms();
        let mut pending = lists.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(types) = pending.pop().map(|types| axioms.closure(types)) {
            fuel.spend(1 + types.len() as u64)?;
            if types.iter().any(|&class| axioms.of(class).role == Some(TypeRole::Variation)) {
                return Ok(true);
            }
            if seen.insert(types.clone()) {
                for slot in slots(t, axioms, &types, fuel)? {
                    pending.extend(alternatives(t, slot.classes, fuel)?);
                }
            }
        }
        Ok(false)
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
