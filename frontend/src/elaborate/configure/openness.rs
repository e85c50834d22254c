//! Where the named assumptions would hide an implementation that the model means to allow.

use super::Survey;
use crate::elaborate::core::{Classes, CoreModel};
use crate::model::blocks::{ElementId, HoleKind, Kind};

/// What may differ from the declarations, in an object and in all that it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Openness {
    #[default]
    Closed,
    /// A specialisation, or something that is not translated, may override its defaults.
    OpenValues,
    /// It may be of any specialisation, with other values and more parts.
    Open,
}

/// Why some classes are open.
#[derive(Clone, Copy)]
pub struct Opening {
    pub openness: Openness,
    pub cause: ElementId,
    /// What is so of the cause.
    pub why: &'static str,
}

impl Survey<'_> {
    /// The strongest reason to leave the instances of these classes open.
    pub(super) fn opening(&self, classes: &Classes) -> Option<Opening> {
        let core = self.flat.core;
        let model = core.model;
        let mut found = Vec::new();
        for cause in core.merge(classes.iter().map(|&class| &core[class].grounds)) {
            if model[cause].is_definition && (model[cause].is_abstract || model[cause].is_variation)
            {
                let openness = if self.assemblies.extended.contains(&cause) {
                    Openness::Open
                } else {
                    Openness::OpenValues
                };
                found.push(Opening { openness, cause, why: "is abstract" });
            }
        }
        // A constraint that asks for a specialisation means to allow it.
        let definitions = core.definitions_of(classes);
        for &cause in &self.mentions.sought {
            if !definitions.is_empty()
                && core.implies(&[cause], &definitions)
                && !core.any_is_a(classes, cause)
            {
                found.push(Opening { openness: Openness::Open, cause, why: "is tested for" });
            }
        }
        for cause in classes.iter().filter_map(|&class| core[class].holed) {
            // A declaration that was set aside may have redefined a part.
            let has_lost_member =
                model[cause].members.iter().any(|&it| model[it].kind == Kind::Other);
            for hole in &model[cause].holes {
                let openness = match hole.kind {
                    HoleKind::MissingType => continue,
                    HoleKind::Unsupported if !has_lost_member => Openness::OpenValues,
                    HoleKind::Unsupported | HoleKind::Error => Openness::Open,
                };
                found.push(Opening { openness, cause, why: "was not read in full" });
            }
        }
        found.into_iter().max_by_key(|it| it.openness)
    }
}

/// Whether an instance of these classes, which are no variation, is of some unnamed specialisation.
pub fn is_abstract(core: &CoreModel<'_>, classes: &[ElementId]) -> bool {
    let grounds = core.merge(classes.iter().map(|&class| &core[class].grounds));
    let is_open = |&it: &ElementId| core[it].category.is_object() && core.model[it].is_abstract;
    core.undecided(classes).is_none()
        && (grounds.iter().any(is_open) || is_product_line(core, classes))
}

/// Whether these classes are, or are of, an abstract usage.
pub fn is_product_line(core: &CoreModel<'_>, classes: &[ElementId]) -> bool {
    let grounds = classes.iter().flat_map(|&class| core[class].grounds.iter());
    let mut all = classes.iter().chain(grounds).map(|&it| &core.model[it]);
    all.any(|it| it.is_abstract && !it.is_definition && !it.is_variation)
}
