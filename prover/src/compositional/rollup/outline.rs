//! A class's axioms, sorted by what they say. It makes no term and proves nothing.

use abd_kernel::{
    AxiomId, Body, Datum, NodeId, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms,
};
use abd_logic::{Ancestor, Description, Quantifier, Restriction, own_property};
use smallvec::SmallVec;

use super::wires::{MANY_WIRES, is_wire};
use crate::compositional::Context;
use crate::compositional::summary::Summary;

/// One conjunct of an axiom about a class of the lineage.
#[derive(Clone, Copy)]
pub(super) struct Conjunct {
    pub ancestor: usize,
    pub axiom: AxiomId,
    pub position: usize,
    /// A type that each instance has, or a body that holds of each.
    pub conjunct: Term,
}

/// A property, with all that is said of its fillers.
pub(super) struct Slot<'a> {
    pub property: Term,
    pub is_part: bool,
    pub least: Rational,
    /// That it has exactly `least` fillers in all.
    pub exactly: Option<Conjunct>,
    /// `None` if it need have none, or if they need have no class.
    pub member: Option<Member<'a>>,
}

/// The most specific class of a slot's fillers.
pub(super) struct Member<'a> {
    pub class: Term,
    pub summary: &'a Summary,
    pub sample: NodeId,
    /// The `only` that gives the class, where the property's range does not.
    pub only: Option<Conjunct>,
    /// Every filler has the class, and not just those that are counted.
    pub is_of_all: bool,
}

/// That the direct parts are just the fillers of the part slots, which share none.
pub(super) struct DirectParts {
    pub covering: Conjunct,
    /// The disjointness, with the position of each part slot in it. One slot needs none.
    pub disjoint: Option<(Conjunct, Vec<usize>)>,
}

pub(super) struct Outline<'a> {
    pub lineage: Vec<Ancestor>,
    /// Sorted by property.
    pub slots: Vec<Slot<'a>>,
    pub partition: Option<DirectParts>,
    /// The equations and inequalities between numbers.
    pub comparisons: Vec<Conjunct>,
    /// The texts and truth values that are equated with a literal, sorted.
    pub settings: Vec<(Symbol, Datum)>,
    /// The connections, which restrict no count and no value.
    pub links: Vec<Term>,
    /// The comparisons between values in the parts.
    pub wires: Vec<Term>,
}

/// The conjuncts of a lineage's axioms, by their form.
#[derive(Default)]
struct ConjunctsByForm {
    /// Each with its property.
    restrictions: Vec<(Term, Conjunct)>,
    comparisons: Vec<Conjunct>,
    coverings: Vec<Conjunct>,
    disjoints: Vec<Conjunct>,
    settings: Vec<(Symbol, Datum)>,
    disjunctions: Vec<Term>,
    wires: Vec<Term>,
    links: Vec<Term>,
}

impl ConjunctsByForm {
    /// `None` for a form that a roll-up does not take.
    fn add(&mut self, t: &Terms<'_>, said: Conjunct) -> Option<()> {
        match t.view(said.conjunct) {
            (Op::Symbol(_), []) if t.sort(said.conjunct) == Sort::TYPE => {}
            _ if let Some(restriction) = Restriction::of(t, said.conjunct) => {
                if restriction.quantifier == Quantifier::Some {
                    return None;
                }
                self.restrictions.push((restriction.property, said));
            }
            _ if is_wire(t, said.conjunct) => self.wires.push(said.conjunct),
            (Op::Equal | Op::AtMost | Op::Less, &[a, _]) if t.dimension(a).is_some() => {
                self.comparisons.push(said);
            }
            (Op::Subtype, &[set, _]) if *t.op(own_property(t, set)?) == Op::Parts => {
                self.coverings.push(said);
            }
            (Op::Disjoint, _) => self.disjoints.push(said),
            (Op::In, &[pair, property])
                if *t.op(pair) == Op::Tuple && links_anything(t, property) =>
            {
                self.links.push(said.conjunct);
            }
            (Op::Equal, _) => self.settings.push(setting(t, said.conjunct)?),
            (Op::Or, _) => self.disjunctions.push(said.conjunct),
            _ => return None,
        }
        Some(())
    }

    /// Whether no value is set twice, and a setting makes each disjunction true. They must be sorted.
    fn are_settled(&self, t: &Terms<'_>) -> bool {
        let is_set = |wanted: (Symbol, Datum)| {
            let at = self.settings.partition_point(|held| held.0 < wanted.0);
            self.settings.get(at) == Some(&wanted)
        };
        self.settings.is_sorted_by(|a, b| a.0 < b.0)
            && self
                .disjunctions
                .iter()
                .all(|&any| t.args(any).iter().filter_map(|&it| setting(t, it)).any(is_set))
    }
}

impl<'a> Outline<'a> {
    /// `None` unless each axiom is of a plain form, and they plainly have an instance.
    pub(super) fn read(t: &Terms<'_>, context: Context<'a>, class: Term) -> Option<Self> {
        let index = context.index;
        if index.thing.is_some() {
            return None;
        }
        let lineage = context.shortcuts.lineage(index, &[class], None);
        let mut all = ConjunctsByForm::default();
        let mut apart = Vec::new();
        for (ancestor, one) in lineage.iter().enumerate() {
            let stated =
                Some(index.about(one.class)).filter(|stated| stated.case_splits.is_empty())?;
            apart.extend_from_slice(&stated.listings);
            for &Description { ref said, axiom } in &stated.descriptions {
                for (position, &conjunct) in t.operands(&Op::And, said).iter().enumerate() {
                    all.add(t, Conjunct { ancestor, axiom, position, conjunct })?;
                }
            }
        }
        apart.sort_unstable();
        all.settings.sort_by_key(|setting| setting.0);
        all.restrictions.sort_by_key(|restriction| restriction.0);
        let clashes = apart.windows(2).any(|pair| pair[0].excludes(pair[1]));
        if clashes || !all.are_settled(t) || (1..MANY_WIRES).contains(&all.wires.len()) {
            return None;
        }
        let ConjunctsByForm {
            restrictions,
            comparisons,
            coverings,
            disjoints,
            settings,
            links,
            wires,
            ..
        } = all;
        let mut held: SmallVec<[Term; 4]> = lineage.iter().map(|one| one.class).collect();
        held.sort_unstable();
        let groups = restrictions.chunk_by(|a, b| a.0 == b.0);
        let slots = groups.map(|group| slot(t, context, &held, group)).collect::<Option<_>>()?;
        let outline = Self { lineage, slots, partition: None, comparisons, settings, links, wires };
        let separations =
            disjoints.into_iter().map(|said| Some((said, outline.parts_in(t, said)?)));
        let separations: Vec<_> = separations.collect::<Option<_>>()?;
        let partition = match coverings[..] {
            [] if !context.counts_parts => None,
            [covering] => Some(outline.partition(t, covering, separations)?),
            _ => return None,
        };
        Some(Self { partition, ..outline })
    }

    /// The part slots, with their indexes.
    pub(super) fn parts(&self) -> impl Iterator<Item = (usize, &Slot<'a>)> {
        self.slots.iter().enumerate().filter(|(_, slot)| slot.is_part)
    }

    /// The index of the slot whose fillers a set is.
    pub(super) fn slot_of(&self, t: &Terms<'_>, set: Term) -> Option<usize> {
        let property = own_property(t, set)?;
        self.slots.binary_search_by_key(&property, |slot| slot.property).ok()
    }

    /// The slots that some sets are, sorted, each with its position. None may stand twice.
    fn listed(&self, t: &Terms<'_>, sets: &[Term]) -> Option<Vec<(usize, usize)>> {
        let each = sets.iter().zip(0..).map(|(&set, at)| Some((self.slot_of(t, set)?, at)));
        let mut listed: Vec<(usize, usize)> = each.collect::<Option<_>>()?;
        listed.sort_unstable();
        listed.is_sorted_by(|a, b| a.0 < b.0).then_some(listed)
    }

    /// The position of each part slot that a disjointness of slots lists.
    fn parts_in(&self, t: &Terms<'_>, disjoint: Conjunct) -> Option<Vec<usize>> {
        let listed = self.listed(t, t.args(disjoint.conjunct))?.into_iter();
        Some(listed.filter(|&(slot, _)| self.slots[slot].is_part).map(|(_, at)| at).collect())
    }

    fn partition(
        &self,
        t: &Terms<'_>,
        covering: Conjunct,
        separations: Vec<(Conjunct, Vec<usize>)>,
    ) -> Option<DirectParts> {
        let union = &t.args(covering.conjunct)[1];
        let sets = if *t.op(*union) == Op::Nothing { &[] } else { t.operands(&Op::Or, union) };
        if !self.listed(t, sets)?.iter().map(|one| one.0).eq(self.parts().map(|part| part.0)) {
            return None;
        }
        let disjoint = match sets.len() {
            0 | 1 => None,
            parts => Some(separations.into_iter().find(|it| it.1.len() == parts)?),
        };
        Some(DirectParts { covering, disjoint })
    }
}

impl<'a> Slot<'a> {
    /// Its fillers' class, if it has a fixed number of them and they all have it.
    pub(super) fn fixed(&self) -> Option<&Member<'a>> {
        self.member.as_ref().filter(|member| member.is_of_all && self.exactly.is_some())
    }
}

/// What the restrictions on one property come to, for an instance of these sorted classes.
fn slot<'a>(
    t: &Terms<'_>,
    context: Context<'a>,
    held: &[Term],
    restrictions: &[(Term, Conjunct)],
) -> Option<Slot<'a>> {
    let property = restrictions[0].0;
    let (domain, range, is_part) = t.typing(property)?;
    let is_thing = |class: Term| *t.op(class) == Op::Thing;
    if !is_thing(domain) && held.binary_search(&domain).is_err() {
        return None;
    }
    let mut least = &Rational::ZERO;
    let mut most = None;
    let mut exactly = None;
    let mut classes = t.operands(&Op::And, &range).to_vec();
    for &(_, said) in restrictions {
        let restriction = Restriction::of(t, said.conjunct)?;
        classes.push(restriction.class);
        if restriction.quantifier == Quantifier::Only {
            continue;
        }
        // Counts of different classes could clash in ways that take a diagram to see.
        let counts_all = restriction.is_unqualified(t);
        if !counts_all && restrictions.len() > 1 {
            return None;
        }
        if let Some(count) = restriction.least() {
            least = least.max(count);
        }
        if let Some(count) = restriction.most() {
            most = Some(most.unwrap_or(count).min(count));
        }
        if counts_all && matches!(restriction.quantifier, Quantifier::Exactly(_)) {
            exactly = exactly.or(Some(said));
        }
    }
    if most.is_some_and(|most| most < least) {
        return None;
    }
    classes.retain(|&class| !is_thing(class));
    let member = if least.is_zero() || classes.is_empty() {
        None
    } else {
        Some(member(t, context, classes, range, restrictions)?)
    };
    let slot = Slot { property, is_part, least: least.clone(), exactly, member };
    (!is_part || slot.fixed().is_some()).then_some(slot)
}

fn member<'a>(
    t: &Terms<'_>,
    context: Context<'a>,
    classes: Vec<Term>,
    range: Term,
    restrictions: &[(Term, Conjunct)],
) -> Option<Member<'a>> {
    let [class] = context.index.most_specific(classes)[..] else { return None };
    let summary = context.summaries.get(class).filter(|summary| !summary.is_recursive)?;
    let &Some(Ok(sample)) = &summary.sample else { return None };
    let only = restrictions
        .iter()
        .map(|one| one.1)
        .find(|said: &Conjunct| t.view(said.conjunct) == (&Op::Only, &[restrictions[0].0, class]))
        .filter(|_| class != range);
    Some(Member { class, summary, sample, only, is_of_all: class == range || only.is_some() })
}

/// Whether a property may link any two individuals, and makes neither a part.
fn links_anything(t: &Terms<'_>, property: Term) -> bool {
    t.typing(property) == Some((t.thing(), t.thing(), false))
}

/// The operator and the literal of an equation that gives the subject a text or a truth value.
fn setting(t: &Terms<'_>, formula: Term) -> Option<(Symbol, Datum)> {
    let (Op::Equal, &[value, given]) = t.view(formula) else { return None };
    let datum = literal(t, given).filter(|it| !matches!(it, Datum::Number(_)))?;
    Some((own_value(t, value)?, datum))
}

pub(super) fn literal(t: &Terms<'_>, term: Term) -> Option<Datum> {
    Some(match t.op(term) {
        Op::Text(text) => Datum::Text(text.clone()),
        op @ (Op::True | Op::False) => Datum::Truth(*op == Op::True),
        _ => Datum::Number(t.as_number(term)?.clone()),
    })
}

/// The operator of a free value of the subject itself.
pub(super) fn own_value(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    let (operator, owner) = free_value(t, term)?;
    (*t.op(owner) == Op::Bound(0)).then_some(operator)
}

/// The operator and the individual of a value that each model is free to choose.
pub(in crate::compositional) fn free_value(t: &Terms<'_>, term: Term) -> Option<(Symbol, Term)> {
    let (&Op::Symbol(operator), &[owner]) = t.view(term) else { return None };
    let is_free =
        matches!(t.declaration(operator)?.kind, SymbolKind::Operator { body: Body::Free, .. });
    is_free.then_some((operator, owner))
}
