//! Short lineages for the links of a long chain of specialisations.
//!
//! If each link took in all its supertypes, the chain would take quadratic time. But most of those say
//! nothing, or only set limits that another one tightens. So each deep definition gets a theorem for
//! each supertype that still matters, and that theorem takes one step from the parent's.
//!
//! ```text
//! axioms    D subtype C,  C subtype B,  B subtype A.  A has a part, B has mass <= 9, and D has mass <= 5
//! theorems  C subtype B,  C subtype A,  D subtype A
//! ```

use abd_kernel::{
    Body, Environment, KernelError, Op, Query, Rational, Rule, Symbol, SymbolKind, Term, Terms,
    TheoremId, Theory, TypeRole,
};
use abd_logic::{Ancestor, AxiomIndex, CaseSplit, TermMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ancestry;
use crate::outcome::accepted;

/// A definition with fewer levels above it is as quick to take in whole.
const DEEP: usize = 32;
/// With more supertypes that matter, the theorems would cost more than they save.
const MOST_KEPT: usize = 24;

struct Shortcut {
    /// Each supertype that matters, with the theorem that the definition lies within it.
    above: Vec<(Term, TheoremId)>,
    /// A question that may use no axiom of this stage would miss a limit that is left out.
    stage: u32,
}

#[derive(Default)]
pub(super) struct Shortcuts {
    of: TermMap<Shortcut>,
    /// For a deep definition that says nothing, the highest of the like ones above it.
    tops: TermMap<Term>,
}

/// A supertype, which is a direct one or is reached from a direct one by a theorem.
#[derive(Clone, Copy)]
struct Way {
    class: Term,
    link: Rule,
    rest: Option<TheoremId>,
}

impl Shortcuts {
    pub(super) fn prove(environment: &mut Environment<'_>, index: &AxiomIndex) -> Self {
        let theory = environment.theory();
        let t = &theory.terms();
        let deep = deep_definitions(t, index);
        let mut shortcuts = Self::default();
        if deep.is_empty() {
            return shortcuts;
        }
        let is_deep = FxHashSet::from_iter(deep.iter().copied());
        let tested = tested_types(theory);
        for class in deep {
            if let Some(parent) = only_parent(theory, index, class)
                && only_parent(theory, index, parent).is_some()
            {
                let top = shortcuts.top(parent);
                shortcuts.tops.or_insert_with(class, || top);
            }
            let Ok(Some((mut ways, stage))) =
                accepted(shortcuts.ways(environment, index, &is_deep, class))
            else {
                continue;
            };
            let stage = stage.max(drop_idle(theory, index, &tested, class, &mut ways));
            if ways.len() <= MOST_KEPT
                && let Ok(above) = accepted(inclusions(environment, class, &ways))
            {
                shortcuts.of.or_insert_with(class, || Shortcut { above, stage });
            }
        }
        shortcuts
    }

    /// The supertypes that matter to the parents of a class, and the stage that those lists need.
    fn ways(
        &self,
        environment: &mut Environment<'_>,
        index: &AxiomIndex,
        is_deep: &FxHashSet<Term>,
        class: Term,
    ) -> Result<Option<(Vec<Way>, u32)>, KernelError> {
        let mut ways = Vec::new();
        let mut stage = 0;
        for parent in &index.about(class).supertypes {
            let link = Rule::Axiom(parent.axiom);
            let above = match self.of.get(parent.class) {
                Some(shortcut) => {
                    stage = stage.max(shortcut.stage);
                    shortcut.above.clone()
                }
                None if is_deep.contains(&parent.class) => return Ok(None),
                None => ancestry::theorems(environment, &index.lineage(&[parent.class]))?,
            };
            ways.push(Way { class: parent.class, link, rest: None });
            ways.extend(above.into_iter().map(|(class, it)| Way { class, link, rest: Some(it) }));
        }
        let mut seen = FxHashSet::from_iter([class]);
        ways.retain(|way| seen.insert(way.class));
        Ok(Some((ways, stage)))
    }

    fn top(&self, class: Term) -> Term {
        self.tops.get(class).copied().unwrap_or(class)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.of.is_empty()
    }

    /// The classes, and those of their supertypes that matter to a question with this stage.
    pub(super) fn lineage(
        &self,
        index: &AxiomIndex,
        classes: &[Term],
        before: Option<u32>,
    ) -> Vec<Ancestor> {
        index.lineage_by(classes, |class| {
            let shortcut = self.of.get(class)?;
            before.is_none_or(|before| shortcut.stage < before).then_some(&shortcut.above[..])
        })
    }

    pub(super) fn closure(&self, index: &AxiomIndex, classes: &[Term]) -> Vec<Term> {
        self.lineage(index, classes, None).into_iter().map(|ancestor| ancestor.class).collect()
    }

    /// A case split that an instance of these classes has, and that they do not settle.
    pub(super) fn open_case_split(
        &self,
        t: &Terms<'_>,
        index: &AxiomIndex,
        classes: &[Term],
    ) -> Option<CaseSplit> {
        index.open_case_split_in(t, || self.closure(index, classes))
    }

    /// Adds to a node's types each supertype that the kernel does not take as implied.
    pub(super) fn complete(&self, t: &Terms<'_>, index: &AxiomIndex, types: &mut Vec<Symbol>) {
        let mut listed = FxHashSet::from_iter(types.iter().copied());
        let mut next = 0;
        while let Some(&class) = types.get(next) {
            let above = index.about(self.top(t.named(class))).supertypes.iter();
            types.extend(
                above.filter_map(|it| t.as_named(it.class)).filter(|&it| listed.insert(it)),
            );
            next += 1;
        }
    }
}

fn is_definition(t: &Terms<'_>, class: Term) -> bool {
    let declaration = t.as_named(class).and_then(|symbol| t.declaration(symbol));
    declaration.is_some_and(|it| it.kind == SymbolKind::Type(TypeRole::Definition))
}

/// The supertype of a definition whose one axiom gives just that.
fn only_parent(theory: &Theory, index: &AxiomIndex, class: Term) -> Option<Term> {
    let t = &theory.terms();
    let about = index.about(class);
    let [parent] = about.supertypes[..] else { return None };
    let is_bare =
        about.descriptions.is_empty() && about.case_splits.is_empty() && about.listings.is_empty();
    let is_plain =
        t.args(theory.axioms()[parent.axiom.0 as usize].formula) == [class, parent.class];
    (is_bare && is_plain && is_definition(t, class)).then_some(parent.class)
}

/// The definitions with many levels above them, each after its supertypes unless they form a cycle.
fn deep_definitions(t: &Terms<'_>, index: &AxiomIndex) -> Vec<Term> {
    let mut depths: TermMap<usize> = TermMap::default();
    let mut deep = Vec::new();
    let mut pending = Vec::new();
    for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
        if declaration.kind != SymbolKind::Type(TypeRole::Definition) {
            continue;
        }
        pending.push((t.named(symbol), false));
        while let Some((class, is_ready)) = pending.pop() {
            let parents = index.about(class).supertypes.iter().map(|it| it.class);
            if is_ready {
                let above = parents.filter_map(|it| depths.get(it).copied()).max();
                let depth = 1 + above.unwrap_or(0);
                *depths.or_insert_with(class, || 0) = depth;
                deep.extend((depth >= DEEP && is_definition(t, class)).then_some(class));
            } else if parents.len() > 0 && depths.get(class).is_none() {
                depths.or_insert_with(class, || 0);
                pending.push((class, true));
                pending.extend(parents.map(|it| (it, false)));
            }
        }
    }
    deep
}

/// The terms that stand anywhere but as a subject or as a supertype. A formula may ask whether an
/// individual has such a type, so a lineage keeps it.
fn tested_types(theory: &Theory) -> FxHashSet<Term> {
    let t = &theory.terms();
    let is_compound = |it: &&Term| t.as_named(**it).is_none();
    let mut pending = Vec::new();
    for declaration in t.declarations() {
        match declaration.kind {
            SymbolKind::Property { domain, range, .. } => pending.extend([domain, range]),
            SymbolKind::Operator { body: Body::Defined(body), .. } => pending.push(body),
            _ => {}
        }
    }
    for axiom in theory.axioms() {
        match t.view(axiom.formula) {
            (Op::Subtype | Op::Forall, [class, said]) if !is_compound(&class) => {
                pending.extend(t.operands(&Op::And, said).iter().filter(is_compound));
            }
            _ => pending.push(axiom.formula),
        }
    }
    for question in theory.questions() {
        pending.extend([question.query.subject()].iter().filter(is_compound));
        match &question.query {
            Query::Claim { assumption, goal, .. } => pending.extend([assumption, goal]),
            Query::Ranges { values, .. } => pending.extend(values),
            Query::Instance { .. } | Query::Diagram { .. } | Query::Template { .. } => {}
        }
    }
    let mut tested = FxHashSet::default();
    while let Some(term) = pending.pop() {
        if tested.insert(term) {
            pending.extend(t.args(term));
        }
    }
    tested
}

/// A comparison of one of a class's own values with a literal.
struct Limit {
    /// The value, whether the limit is above it, and the named assumption of the axiom.
    key: (Term, bool, Option<u8>),
    /// Of the limits with one key, the least rank implies the rest.
    rank: (Rational, bool, u32),
}

/// Each conjunct of the axioms about a class, as a limit or as `None` if it is something else.
fn limits(theory: &Theory, index: &AxiomIndex, class: Term) -> impl Iterator<Item = Option<Limit>> {
    let t = &theory.terms();
    let mut limits = Vec::new();
    for description in &index.about(class).descriptions {
        let axiom = &theory.axioms()[description.axiom.0 as usize];
        limits.extend(t.operands(&Op::And, &description.said).iter().map(|&conjunct| {
            let (op @ (Op::AtMost | Op::Less), &[low, high]) = t.view(conjunct) else {
                return None;
            };
            let (value, is_upper, number) = match t.as_number(high) {
                Some(number) => (low, true, number.clone()),
                None => (high, false, -t.as_number(low)?),
            };
            let rank = (number, *op == Op::AtMost, axiom.stage);
            Some(Limit { key: (value, is_upper, axiom.assumption), rank })
        }));
    }
    limits.into_iter()
}

/// Drops the supertypes that add nothing to the rest, and gives the stage of the axioms that replace them.
fn drop_idle(
    theory: &Theory,
    index: &AxiomIndex,
    tested: &FxHashSet<Term>,
    class: Term,
    ways: &mut Vec<Way>,
) -> u32 {
    let mut tightest = FxHashMap::default();
    for owner in ways.iter().map(|way| way.class).chain([class]) {
        for Limit { key, rank } in limits(theory, index, owner).flatten() {
            let best = tightest.entry(key).or_insert_with(|| (rank.clone(), owner));
            if rank < best.0 {
                *best = (rank, owner);
            }
        }
    }
    let mut stage = 0;
    ways.retain(|way| {
        let replacing = limits(theory, index, way.class).try_fold(0, |latest, limit| {
            let Limit { key, rank } = limit?;
            let ((.., replacing), owner) = tightest[&key];
            (owner != way.class).then_some(if replacing > rank.2 {
                latest.max(replacing)
            } else {
                latest
            })
        });
        let is_plain =
            !tested.contains(&way.class) && index.about(way.class).case_splits.is_empty();
        let replacing = replacing.filter(|_| is_plain && is_definition(&theory.terms(), way.class));
        stage = stage.max(replacing.unwrap_or(0));
        replacing.is_none()
    });
    stage
}

fn inclusions(
    environment: &mut Environment<'_>,
    class: Term,
    ways: &[Way],
) -> Result<Vec<(Term, TheoremId)>, KernelError> {
    let mut theorems = Vec::new();
    for way in ways {
        let cited = [way.link].into_iter().chain(way.rest.map(Rule::Theorem));
        theorems.push((way.class, ancestry::inclusion(environment, [class, way.class], cited)?));
    }
    Ok(theorems)
}
