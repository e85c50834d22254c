//! The totals of an object in each state of its own machines.

use abd_kernel::Query;
use rustc_hash::FxHashMap;

use super::Asker;
use crate::elaborate::runs::subtype_where;
use crate::model::machines::System;

/// A machine with more states than this has no totals for them.
const MAX_MODES: usize = 64;

impl Asker<'_> {
    pub(super) fn ask_modes(&mut self, systems: &mut [System]) {
        let used = self.symbols.used.clone();
        let by_subject: FxHashMap<_, _> =
            used.into_iter().map(|id| (self.symbols.configuration(id), id)).collect();
        for System { subject, variables, machines, totals, .. } in systems {
            let Some(&id) = by_subject.get(subject) else { continue };
            let (names, values) = self.values_of(id);
            *totals = names;
            let is_asked = !totals.is_empty();
            for machine in machines
                .iter_mut()
                .filter(|it| is_asked && it.is_own && it.states.len() <= MAX_MODES)
            {
                for at in 1..machine.states.len() {
                    // A region is active whenever the state around it is.
                    let is_region =
                        machine.states[at].parent.is_some_and(|it| machine.states[it].is_parallel);
                    let state = &mut machine.states[at];
                    if !is_region {
                        let subject = subtype_where(
                            &mut self.symbols,
                            *subject,
                            variables[state.variable].body,
                            state.span,
                        );
                        state.ranges =
                            Some(self.ask(
                                &state.name,
                                Query::Ranges { subject, values: values.clone() },
                            ));
                    }
                }
            }
        }
    }
}
