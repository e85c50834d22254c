//! As-designed types, which carry the named assumptions.
//!
//! There is one for each set of most specific classes that a root or an owned usage has. It is a
//! subtype that nothing specialises, so a default or a closed list of parts can hold of it and
//! still be overridden in the classes' other subtypes.

mod blocks;
mod omissions;
mod overlap;
mod parts;
mod siblings;
mod totals;

use std::sync::Arc;

use abd_kernel::{Term, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use siblings::Siblings;
use siblings::Slot;
pub(super) use totals::first_summand;

use super::axioms::Site;
use super::catalog::{Classes, Feature, Nature, Released, Tenure, Tie, released_under};
use super::symbols::Source;
use super::{Assumption, Elaborator};
use crate::blocks::{ElementId, HoleKind, Kind, Role};
use crate::paged::Paged;
use crate::source::Span;

/// The most as-designed types that are of variants of two or more variations at once.
const MAX_COMBINATIONS: usize = 2_000;

/// What may differ from the declarations, in an object and in all that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Doubt {
    None,
    /// A specialisation, or something that is not elaborated, may override its defaults.
    Values,
    /// It may be of any specialisation, with other values and more parts.
    All,
}

/// What tells an as-designed type from the others.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    classes: Classes,
    doubt: Doubt,
    released: Released,
    is_part: bool,
}

/// An as-designed type, with the place of a usage that has it, which stands in if it has no class.
#[derive(Clone)]
pub(super) struct Wanted(Key, Span);

pub(super) struct Designed {
    pub classes: Classes,
    pub term: Term,
    pub span: Span,
    doubt: Doubt,
    /// The defaults in it that its owners' bindings override.
    released: Released,
    pub is_part: bool,
    /// It may have parts that are not declared.
    pub is_open: bool,
    /// It is of no type but its classes.
    is_final: bool,
    /// Empty if it is no object, or is split into variants.
    features: Arc<[Feature]>,
    pub siblings: Siblings,
    /// Each variant that it may be, with its as-designed type.
    pub variants: Vec<(ElementId, usize)>,
    /// The as-designed types of its owned objects or of its variants.
    pub children: Vec<usize>,
    pub edges: Vec<Edge>,
}

/// A way from an as-designed type down to another.
#[derive(Clone)]
pub(super) struct Edge {
    pub child: usize,
    /// The usage that holds the child, and `None` if the child is a variant of the whole itself.
    pub usage: Option<ElementId>,
    /// The variant, or the usage in a package, that tells the child from other members.
    pub choice: Option<ElementId>,
    /// All that the edge leads to has just the child's classes.
    pub is_exact: bool,
}

impl Edge {
    pub fn step(&self) -> ElementId {
        self.usage.or(self.choice).unwrap_or(ElementId(0))
    }
}

/// Two as-designed types with the same likeness have the same implementations.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Likeness {
    features: Arc<[Feature]>,
    /// The classes that say something without a feature, or that an expression can tell apart.
    marked: Vec<ElementId>,
    released: Released,
    flags: [bool; 2],
    doubt: Doubt,
}

/// The index of each as-designed type.
#[derive(Default)]
struct Indices {
    /// Nearly all are of a part with one class and nothing in doubt.
    plain: Paged<usize>,
    others: FxHashMap<Key, Option<usize>>,
}

impl Indices {
    fn slot(&mut self, key: &Key) -> &mut Option<usize> {
        match (&key.classes[..], key.doubt) {
            (&[class], Doubt::None) if key.is_part && key.released.is_empty() => {
                self.plain.slot(class)
            }
            _ => self.others.entry(key.clone()).or_default(),
        }
    }
}

#[derive(Default)]
pub(super) struct Registry {
    pub all: Vec<Designed>,
    indices: Indices,
    /// How many have their axioms.
    stated: usize,
    /// How many steps have gone into finding the slots that overlap.
    steps: usize,
    combinations: usize,
    /// The operator of each roll-up, if any attribute has its name.
    pub totals: Vec<Option<abd_kernel::Symbol>>,
}

impl Elaborator<'_> {
    /// The type of the instances of a definition or a usage, as they are designed.
    pub(super) fn as_designed(&mut self, id: ElementId) -> Term {
        let index = self.design_of(id);
        self.designed.all[index].term
    }

    pub(super) fn design_of(&mut self, id: ElementId) -> usize {
        let (classes, is_part) =
            (self.catalog[id].classes.clone(), self.catalog[id].nature == Nature::Block);
        let doubt = if self.catalog.may_lose_overrides(id) { Doubt::Values } else { Doubt::None };
        let key = Key { classes, doubt, released: Released::default(), is_part };
        self.designed(Wanted(key, self.model[id].span))
    }

    pub(super) fn is_design_of(&self, index: usize, id: ElementId) -> bool {
        let own = &self.designed.all[index];
        let doubt = if self.catalog.may_lose_overrides(id) { Doubt::Values } else { Doubt::None };
        own.doubt == doubt
            && own.released.is_empty()
            && own.is_part == (self.catalog[id].nature == Nature::Block)
    }

    pub(super) fn likeness(&self, index: usize) -> Likeness {
        let (own, catalog) = (&self.designed.all[index], &self.catalog);
        let survey = &catalog.survey;
        let is_marked = |it: &ElementId| {
            survey.adopted.contains_key(it)
                || survey.tested.contains(it)
                || survey.effects.contains_key(it)
        };
        let has_marks =
            !(survey.adopted.is_empty() && survey.tested.is_empty() && survey.effects.is_empty());
        let mut marked = catalog.ancestry(&own.classes, |_| has_marks);
        marked.retain(is_marked);
        for &class in own.classes.iter() {
            marked.extend(catalog[class].holed);
            marked.extend(catalog.undecided(&own.classes).map(|_| class));
        }
        marked.sort_unstable();
        let doubt = own.doubt.max(self.doubt_of(&own.classes));
        Likeness {
            features: catalog.features(&own.classes).unwrap_or_default(),
            marked,
            released: own.released.clone(),
            flags: [own.is_part, self.is_product_line(&own.classes)],
            doubt,
        }
    }

    /// Whether it is, or is of, an abstract usage.
    fn is_product_line(&self, classes: &Classes) -> bool {
        let grounds = classes.iter().flat_map(|&class| self.catalog[class].grounds.iter());
        classes.iter().chain(grounds).any(|&it| {
            let element = &self.model[it];
            element.is_abstract && !element.is_definition && !element.is_variation
        })
    }

    pub(super) fn designed(&mut self, Wanted(key, span): Wanted) -> usize {
        let next = self.designed.all.len();
        let index = *self.designed.indices.slot(&key).get_or_insert(next);
        if index < next {
            return index;
        }
        let Key { classes, doubt, released, is_part } = key;
        let span = classes.first().map_or(span, |&class| self.model[class].span);
        let manner = match doubt {
            Doubt::None if released.is_empty() => "as designed",
            Doubt::None => "as bound",
            Doubt::Values => "without defaults",
            Doubt::All => "as specified",
        };
        let mut name = match classes[..] {
            [] => self.describe(&[]),
            [only] => self.symbol_name(only),
            _ => classes.iter().map(|&it| self.symbol_name(it)).collect::<Vec<_>>().join(" & "),
        };
        name = [&name, " (", manner, ")"].concat();
        let term = self.declare_type(&name, TypeRole::Auxiliary, span);
        let (siblings, variants, children) = (Siblings::default(), Vec::new(), Vec::new());
        let (is_open, is_final) = (true, false);
        self.designed.all.push(Designed {
            classes,
            term,
            span,
            doubt,
            released,
            is_part,
            is_open,
            is_final,
            features: Arc::default(),
            siblings,
            variants,
            children,
            edges: Vec::new(),
        });
        index
    }

    /// States the axioms of one more as-designed type, if one is waiting.
    pub(super) fn state_next_designed(&mut self) -> bool {
        let index = self.designed.stated;
        let Some(&Designed { ref classes, term, span, .. }) = self.designed.all.get(index) else {
            return false;
        };
        self.designed.stated += 1;
        let classes = classes.clone();
        for &class in classes.iter() {
            let wide = self.class(class);
            self.subtype(term, wide, Source::plumbing(span));
        }
        if classes.iter().all(|&class| self.catalog[class].nature.is_object())
            && !self.state_variants(index)
        {
            self.state_design(index, &classes);
        }
        true
    }

    /// Splits a type on the first variation that it leaves undecided, and tells if there was one.
    fn state_variants(&mut self, index: usize) -> bool {
        let catalog = self.catalog.clone();
        let Designed { ref classes, term, span, doubt, is_part, .. } = self.designed.all[index];
        let (classes, released) = (classes.clone(), self.designed.all[index].released.clone());
        let Some(variation) = catalog.undecided(&classes) else { return false };
        let mut variants: Vec<_> = catalog.variants(variation).collect();
        if classes.len() > 1 && classes.iter().any(|&it| self.model[it].role == Role::Variant) {
            self.designed.combinations += variants.len();
            if self.designed.combinations > MAX_COMBINATIONS {
                let failure = self.too_large(span);
                self.always_opaque(term, &failure, Source::plumbing(span));
                return true;
            }
        }
        // To have all that a variant is typed by is to have chosen among the variants of that type.
        let matched_types = |&variant: &ElementId| {
            let own = catalog.generals(variant).iter().filter(|&&it| !catalog.is_a(variation, it));
            let types = catalog.merge(own.map(|&it| &catalog[it].classes));
            (!types.is_empty() && catalog.implies(&classes, &types)).then_some(types)
        };
        let matched: Vec<_> = variants.iter().filter_map(matched_types).collect();
        let mut source = Source::plumbing(span);
        if self.assumes(Assumption::AsDesigned) && !matched.is_empty() {
            variants.retain(|&it| matched.iter().any(|types| catalog.implies(&[it], types)));
            source = Source::assumed(Assumption::AsDesigned, span);
        }
        let choose = |variant| {
            let classes = catalog.most_specific([&classes[..], &[variant]].concat());
            let key = Key { classes, doubt, released: released.clone(), is_part };
            (variant, self.designed(Wanted(key, span)))
        };
        let variants: Vec<_> = variants.into_iter().map(choose).collect();
        let cases: Vec<_> = variants.iter().map(|case| self.designed.all[case.1].term).collect();
        self.state_partition(term, &cases, source);
        let own = &mut self.designed.all[index];
        (own.children, own.is_open) = (variants.iter().map(|case| case.1).collect(), false);
        let edge =
            |&(variant, child)| Edge { child, usage: None, choice: Some(variant), is_exact: true };
        own.edges = variants.iter().map(edge).collect();
        own.variants = variants;
        true
    }

    fn state_design(&mut self, index: usize, classes: &Classes) {
        let Designed { term, span, doubt, .. } = self.designed.all[index];
        let features = match self.features(classes, span) {
            Ok(features) => features,
            Err(failure) => return self.always_opaque(term, &failure, Source::plumbing(span)),
        };
        let catalog = self.catalog.clone();
        let doubt = doubt.max(self.doubt_of(classes));
        let holed: Vec<_> = classes.iter().filter_map(|&class| catalog[class].holed).collect();
        let is_open = doubt == Doubt::All || !holed.is_empty();
        let is_product_line = self.is_product_line(classes);
        let is_final = doubt == Doubt::None
            && !is_product_line
            && !holed.iter().any(|it| classes.contains(it));
        let has_defaults = is_final && self.assumes(Assumption::AsDesigned);
        let released = catalog.released(classes, &features, &self.designed.all[index].released);
        let kept = features.iter().filter(|it| {
            let is_released = released_under(&released, it.family).any(|rest| rest.is_empty());
            has_defaults && !(is_released && catalog[it.id()].nature == Nature::Scalar)
        });
        let defaults = kept.filter_map(|it| catalog.default(it));
        for default in defaults.filter(|&it| catalog[it].nature != Nature::Frame) {
            let Some(owner) = self.model[default].owner else { continue };
            let site = Site { owner, about: term, classes: classes.clone() };
            let source = Source::assumed(Assumption::AsDesigned, self.model[default].span);
            match catalog[default].nature {
                Nature::Scalar => self.state_value(&site, default, source),
                _ => self.state_tie(&site, default, source),
            }
        }
        (self.designed.all[index].is_open, self.designed.all[index].is_final) = (is_open, is_final);
        let mut siblings = Siblings::new(&catalog, &features, &released, has_defaults);
        self.state_parts(index, &mut siblings, doubt);
        if !is_open {
            self.warn_of_omissions(classes, &features, &siblings);
        }
        let own = &mut self.designed.all[index];
        (own.features, own.siblings) = (features, siblings);
    }

    /// How far classes leave open what their instances, and all that those hold, are like.
    fn doubt_of(&self, classes: &Classes) -> Doubt {
        let (catalog, model) = (&self.catalog, self.model);
        let grounds = catalog.merge(classes.iter().map(|&class| &catalog[class].grounds));
        let is_abstract = |&it: &ElementId| {
            model[it].is_definition && (model[it].is_abstract || model[it].is_variation)
        };
        // A constraint that asks for a specialisation means to allow it.
        let definitions = catalog.merge(classes.iter().map(|&class| &catalog[class].definitions));
        let is_sought = |&it: &ElementId| {
            !definitions.is_empty()
                && catalog.implies(&[it], &definitions)
                && !catalog.any_is_a(classes, it)
        };
        let is_extended = |it: &ElementId| is_abstract(it) && catalog.survey.extended.contains(it);
        if grounds.iter().any(is_extended) || catalog.survey.sought.iter().any(is_sought) {
            return Doubt::All;
        }
        let of_hole = |holed: ElementId| {
            let has = |kind| model[holed].holes.iter().any(|hole| hole.kind == kind);
            // A declaration that was set aside may have redefined a part.
            let has_lost_member =
                model[holed].members.iter().any(|&it| model[it].kind == Kind::Other);
            match has(HoleKind::Unsupported) {
                _ if has(HoleKind::Error) => Doubt::All,
                true if has_lost_member => Doubt::All,
                true => Doubt::Values,
                false => Doubt::None,
            }
        };
        let least = if grounds.iter().any(is_abstract) { Doubt::Values } else { Doubt::None };
        classes
            .iter()
            .filter_map(|&class| catalog[class].holed)
            .map(of_hole)
            .fold(least, Doubt::max)
    }

    /// The as-designed types that may hold, at any depth, an instance of one of `classes`.
    pub(super) fn designs_holding(&self, classes: &FxHashSet<ElementId>) -> FxHashSet<usize> {
        let mut is_under = vec![false; self.model.ids().len()];
        for &id in self.catalog.order.iter() {
            let inherits =
                self.catalog.generals(id).iter().any(|general| is_under[general.0 as usize]);
            is_under[id.0 as usize] = inherits || classes.contains(&id);
        }
        // What a reference or an unread usage holds has no as-designed type to look into.
        let is_untraced = |slot: &Slot| slot.tenure == Tenure::Reference || slot.is_unread;
        self.holders_of(|it| {
            it.classes.iter().any(|class| is_under[class.0 as usize])
                || it.siblings.slots.iter().any(is_untraced)
        })
    }

    /// The as-designed types with a part, at any depth, that is bound to something held elsewhere.
    pub(super) fn designs_with_copies(&self) -> FxHashSet<usize> {
        let is_copy = |slot: &Slot| {
            let giver = self.catalog.giver(&slot.feature);
            slot.is_unread && giver.is_some_and(|it| self.catalog.tie(it) == Tie::Foreign)
        };
        self.holders_of(|it| it.siblings.parts().any(|(_, slot)| is_copy(slot)))
    }

    /// The as-designed types that pass a test, or hold at any depth one that does.
    fn holders_of(&self, passes: impl Fn(&Designed) -> bool) -> FxHashSet<usize> {
        let all = &self.designed.all;
        let starts: Vec<_> = (0..all.len()).filter(|&index| passes(&all[index])).collect();
        if starts.is_empty() {
            return FxHashSet::default();
        }
        let edges = all
            .iter()
            .enumerate()
            .flat_map(|(whole, it)| it.children.iter().map(move |&part| (part, whole)));
        overlap::reach(&overlap::Graph::new(all.len(), edges.collect()).above, &starts)
            .into_iter()
            .collect()
    }

    /// These as-designed types, and those of all that they hold.
    pub(super) fn held_by(&self, roots: &[usize]) -> Vec<usize> {
        crate::reachable(roots.to_vec(), |whole| self.designed.all[whole].children.iter().copied())
    }

    /// These as-designed types, and those of all their parts and variants.
    pub(super) fn parts_under(&self, roots: &[usize]) -> Vec<usize> {
        let all = &self.designed.all;
        let parts =
            |whole: usize| all[whole].children.iter().copied().filter(|&it| all[it].is_part);
        let mut seen = FxHashSet::default();
        crate::reachable(roots.iter().copied().filter(|&it| seen.insert(it)).collect(), parts)
    }
}
