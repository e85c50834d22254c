//! Cycles of specialisation, which the block model promises not to have.

use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::model::blocks::{BlockModel, Element, ElementId, Hole, HoleKind};

/// The most elements of a cycle that its error names.
const NAMED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Not,
    /// At this place on the path being followed.
    Open(usize),
    Done,
}

/// Reports and cuts each cycle among the elements from `first` on.
pub(super) fn cut(model: &mut BlockModel, first: usize, diagnostics: &mut Vec<Diagnostic>) {
    let mut visits = vec![Visit::Done; first];
    visits.resize(model.ids().len(), Visit::Not);
    // Each element on the path, and how many of its generalisations have been followed.
    let mut path: Vec<(ElementId, usize)> = Vec::new();
    let mut closers = Vec::new();
    for start in model.ids().skip(first) {
        let mut next = Some(start);
        loop {
            match next.map(|id| (id, visits[id.0 as usize])) {
                Some((id, Visit::Not)) => {
                    visits[id.0 as usize] = Visit::Open(path.len());
                    path.push((id, 0));
                }
                Some((id, Visit::Open(place))) => {
                    diagnostics.push(error(model, &path[place..]));
                    closers.push((path[path.len() - 1].0, id));
                }
                Some((_, Visit::Done)) => {}
                None => {
                    if let Some((id, _)) = path.pop() {
                        visits[id.0 as usize] = Visit::Done;
                    }
                }
            }
            let Some((id, followed)) = path.last_mut() else { break };
            next = general(&model[*id], *followed);
            *followed += 1;
        }
    }
    for (special, general) in closers {
        detach(&mut model[special], general);
    }
}

/// The element's generalisation at this place in the list of them all.
fn general(element: &Element, place: usize) -> Option<ElementId> {
    let paths = element.subsets.iter().chain(&element.references);
    let mut named = element.types.iter().chain(&element.redefines);
    match place.checked_sub(element.types.len() + element.redefines.len()) {
        None => named.nth(place).copied(),
        Some(place) => paths.into_iter().nth(place)?.last().copied(),
    }
}

fn error(model: &BlockModel, cycle: &[(ElementId, usize)]) -> Diagnostic {
    let label = |id: ElementId| format!("`{}`", model[id].label().unwrap_or("(unnamed)"));
    let last = cycle[cycle.len() - 1].0;
    let mut names: Vec<_> =
        cycle[..cycle.len() - 1].iter().take(NAMED).map(|&(id, _)| label(id)).collect();
    if cycle.len() > NAMED + 1 {
        names.push(format!("and {} more", cycle.len() - NAMED - 1));
    }
    let way =
        if names.is_empty() { String::new() } else { format!(", by way of {}", names.join(", ")) };
    let report = if only_subsets(&model[last], cycle[0].0) { Code::warning } else { Code::error };
    report(Code::Cycle, model[last].span, format!("{} specialises itself{way}", label(last)))
}

/// Usages may subset each other, which makes them equal. That is valid, but not representable.
fn only_subsets(element: &Element, general: ElementId) -> bool {
    element.subsets.iter().any(|path| path.last() == Some(&general))
}

fn detach(element: &mut Element, general: ElementId) {
    let kind = if only_subsets(element, general) { HoleKind::Unsupported } else { HoleKind::Error };
    element.types.retain(|&other| other != general);
    element.extras_mut().redefines.retain(|&other| other != general);
    element.extras_mut().subsets.retain(|path| path.last() != Some(&general));
    element.extras_mut().references.take_if(|path| path.last() == Some(&general));
    let span = element.span;
    let what = "a cycle of specialisations".into();
    element.extras_mut().holes.push(Hole { kind, span, what });
}
