//! What a step knows of a value after an action that is not read has run in it.
//!
//! In `assign x := 1; then bump; then assign y := x`, the action `bump` may write `x`. So `y` gets a
//! *stand-in* for `x`, which is a value of which nothing is known.

use abd_kernel::Term;
use rustc_hash::FxHashSet;

use super::Survey;
use super::program::{Action, Program};
use super::timing::{atoms_in, symbols_in};
use super::values::Values;
use crate::base::source::Span;
use crate::elaborate::Resolved;
use crate::elaborate::configure::ASSIGNED;
use crate::elaborate::inline::evaluate::Evaluator;
use crate::elaborate::reason::Reason;
use crate::model::blocks::{BlockModel, ElementId};
use crate::model::machines::Role;

/// The elements that may write some value.
pub struct Writing {
    origins: FxHashSet<ElementId>,
    /// SysML v1 gives what a behaviour writes in other objects to an element with no owner, at its place.
    places: FxHashSet<Span>,
}

impl Writing {
    pub fn of(Resolved { core, survey, .. }: Resolved<'_>) -> Self {
        let origins: FxHashSet<_> = survey.effects.writers.iter().map(|it| it.origin).collect();
        let loose = origins.iter().map(|&it| &core.model[it]).filter(|it| it.owner.is_none());
        Self { places: loose.map(|it| it.span).collect(), origins }
    }

    pub fn is_done_by(&self, model: &BlockModel, id: ElementId) -> bool {
        self.origins.contains(&id) || self.places.contains(&model[id].span)
    }
}

/// Gives each action that is not read a stand-in for each value that it may write and a step may then read.
pub fn add_stand_ins(
    survey: &Survey<'_>,
    eval: &mut Evaluator<'_>,
    programs: &mut [Program<'_>],
    values: &mut Values,
    read: &FxHashSet<(usize, ElementId)>,
) {
    let mut terms = Vec::new();
    for program in &*programs {
        let edges = program.chart.edges.iter().zip(&program.edges);
        let starts = edges.filter(|it| it.0.source.is_none());
        terms.extend(starts.filter_map(|it| it.1.guard.as_ref().ok()));
        terms.extend(program.actions().into_iter().flat_map(Action::terms));
    }
    let statements: FxHashSet<_> = read.iter().map(|it| it.1).collect();
    let is_unknown = |&feature: &ElementId| {
        let mut writers = survey.writers_of(feature).peekable();
        writers.peek().is_none() || writers.any(|it| !statements.contains(&it.origin))
    };
    let mut atoms = atoms_in(eval.terms(), terms);
    atoms.retain(|&it| {
        values.roles[&it] == Role::Input && written_in(survey, eval, it).iter().any(is_unknown)
    });
    for program in programs {
        program.change_actions(&mut |action| {
            let Action::Unread(span, stand_ins) = action else { return };
            for &atom in &atoms {
                let name = format!("(unknown value {})", values.stand_ins.len());
                let stand_in = eval.symbols.fresh_value(&name, eval.terms().sort(atom), *span);
                values.add_stand_in(atom, stand_in, Reason::new(ASSIGNED, *span));
                stand_ins.push((atom, stand_in));
            }
        });
    }
}

/// The root features in an atom that behaviour writes in some object, or that follow such a one.
pub fn written_in(survey: &Survey<'_>, eval: &Evaluator<'_>, atom: Term) -> Vec<ElementId> {
    let Resolved { core, survey: all, .. } = survey.resolved;
    let symbols = symbols_in(eval.terms(), atom);
    let local = eval.state_values.get(&atom).and_then(|it| it.path.last());
    let values = symbols.iter().filter_map(|it| survey.timing.features.get(it)).chain(local);
    let mut found: Vec<_> = values.map(|&it| core[it].root_feature).collect();
    found.retain(|it| all.effects.changing.contains(it));
    let is_named = |&it: &ElementId| {
        core[it].category.is_object()
            && eval.symbols.declared(it).is_some_and(|it| symbols.contains(&it))
    };
    if symbols.iter().any(|it| survey.timing.replaced.contains(it)) {
        found.extend(survey.writers.keys().copied().filter(is_named));
    }
    found
}
