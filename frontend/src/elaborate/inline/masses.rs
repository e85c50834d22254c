//! Which masses an equation may define. `nonnegative-mass` says nothing of those: applied to a
//! derived margin, it would prove false budgets.

use abd_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::core::{Classes, CoreModel};
use crate::elaborate::flatten::Feature;
use crate::model::blocks::{ElementId, ExprKind, expressions, mentions, subtree, walk};

/// Up to this many classes with equations are tried in turn, and more are looked up.
const FEW_EQUATIONS: usize = 16;

/// The masses in one formula.
#[derive(Default)]
pub struct MassUses {
    /// Each mass that it read, with the classes and the feature that it read it from.
    pub reads: Vec<(Term, Classes, Feature)>,
    /// The sides of its equations between masses.
    pub equations: Vec<[Term; 2]>,
}

#[derive(Default)]
pub struct EquatedMasses {
    /// For each root feature, the classes in which an equation may define it.
    holders: FxHashMap<ElementId, FxHashSet<ElementId>>,
    /// The names in text that was not read, each with the classes whose own it is. After a dot it is anyone's.
    unread: FxHashMap<String, Vec<Option<ElementId>>>,
}

impl EquatedMasses {
    /// An equation defines a mass that stands alone on one side and has no other value. If none
    /// does, it may define any mass in it, as `m + margin == limit` defines the margin.
    pub(super) fn note_formula(
        &mut self,
        core: &CoreModel<'_>,
        MassUses { reads, equations }: MassUses,
    ) {
        if equations.is_empty() {
            return;
        }
        let sides: FxHashSet<Term> = equations.iter().flatten().copied().collect();
        let free = reads.iter().filter(|(term, classes, feature)| {
            sides.contains(term) && !may_have_value(core, classes, feature)
        });
        let alone: FxHashSet<Term> = free.map(|read| read.0).collect();
        let is_explicit =
            equations.iter().all(|sides| sides.iter().any(|side| alone.contains(side)));
        for (term, classes, feature) in reads {
            if !is_explicit || alone.contains(&term) {
                self.note(core, feature.root_feature, classes.first().copied());
            }
        }
    }

    /// A rule of these classes that could not be read may define any mass that it names.
    pub(super) fn note_unread(
        &mut self,
        core: &CoreModel<'_>,
        classes: &[ElementId],
        rule: ElementId,
    ) {
        let inner = subtree(core.model, rule);
        for expr in inner.iter().flat_map(|&it| expressions(core.model, it)) {
            walk(expr, &mut |part| {
                if matches!(part.kind, ExprKind::Unsupported(_) | ExprKind::Error) {
                    self.note_names(core.words.sources.text(part.span), classes.first().copied());
                }
            });
        }
        let named = inner.iter().flat_map(|&it| expressions(core.model, it)).flat_map(mentions);
        for id in named.chain(core.ends(rule).into_iter().flatten().copied()) {
            let other = core.model[id].owner.filter(|&owner| !core.any_is_a(classes, owner));
            self.note(core, core[id].root_feature, other.or(classes.first().copied()));
        }
    }

    fn note_names(&mut self, text: &str, class: Option<ElementId>) {
        for chain in text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '.')) {
            for (at, name) in chain.split('.').enumerate().filter(|it| !it.1.is_empty()) {
                self.unread.entry(name.to_owned()).or_default().push(class.filter(|_| at == 0));
            }
        }
    }

    /// Any one of an instance's classes covers them all, and the owner covers an instance with none.
    pub(super) fn note(
        &mut self,
        core: &CoreModel<'_>,
        feature: ElementId,
        class: Option<ElementId>,
    ) {
        self.holders.entry(feature).or_default().extend(class.or(core.model[feature].owner));
    }

    /// Whether a binding, a default or an equation may say what an attribute of these classes is.
    pub fn is_defined(
        &self,
        core: &CoreModel<'_>,
        classes: &[ElementId],
        feature: &Feature,
    ) -> bool {
        let is_equated = self.holders.get(&feature.root_feature).is_some_and(|holders| {
            if holders.len() <= FEW_EQUATIONS {
                holders.iter().any(|&holder| core.any_is_a(classes, holder))
            } else {
                core.lineage_of(classes).iter().any(|class| holders.contains(class))
            }
        });
        let name = core.model[feature.id()].label();
        let mut readers = name.and_then(|name| self.unread.get(name)).into_iter().flatten();
        let is_unread = readers.any(|class| class.is_none_or(|it| core.any_is_a(classes, it)));
        feature.has_value
            || is_equated
            || is_unread
            || core.hole_in(&feature.declarations).is_some()
    }
}

fn may_have_value(core: &CoreModel<'_>, classes: &[ElementId], feature: &Feature) -> bool {
    let mut later = core.redefinitions_of(feature.root_feature).iter().map(|&it| &core.model[it]);
    feature.has_value
        || later.any(|it| {
            it.value.is_some() && it.owner.is_some_and(|owner| core.implies(&[owner], classes))
        })
}
