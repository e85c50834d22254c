//! The individuals of a SysML model as the rows of a parts list, so that they are checked as any
//! units are. Whatever one states that has no place in a list leaves its unit unknown.
//!
//! ```text
//! individual part c1 : Car {              id   parent  slot    mass
//!     part :>> engine { :>> mass = 90; }  c1
//! }                                       ...  c1      engine  90
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `assertions` | Which elements are individuals' own, and what each speaks of |
//! | `parts` | A row for each part, port and structured value, with its measurements |
//! | `links` | References, bindings and connections, once every row is there |
//! | `literal` | A value as a cell |

mod assertions;
mod links;
mod literal;
mod parts;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sheet::{RowId, Sheet};
use crate::base::source::Sources;
use crate::model::blocks::{BlockModel, ElementId};
use assertions::Assertions;

/// Adds the individuals that are of the same definitions as `root`, with all that they hold.
pub(super) fn list(model: &BlockModel, sources: &Sources, root: ElementId, sheet: &mut Sheet<'_>) {
    let assertions = &Assertions::new(model);
    let mut wanted = model.generals(root);
    if wanted.iter().any(|&it| model[it].is_definition) {
        wanted.retain(|&it| model[it].is_definition);
    }
    let is_unit = |&id: &ElementId| {
        assertions.is_whole(id) && !sources.file(model[id].span.file).is_library && {
            let generals = FxHashSet::from_iter(model.generals(id));
            wanted.iter().all(|class| generals.contains(class))
        }
    };
    let mut lister = Lister {
        model,
        assertions,
        sheet,
        things: Default::default(),
        members: Default::default(),
        individuals: Default::default(),
        unfolded: Default::default(),
        links: Default::default(),
    };
    for unit in model.ids().filter(is_unit) {
        lister.list_unit(unit);
    }
    lister.link_all();
}

/// What a row stands for.
struct Thing {
    whole: Option<RowId>,
    /// The elements that speak of it.
    layers: Vec<ElementId>,
}

struct Lister<'a, 'b> {
    model: &'a BlockModel,
    assertions: &'a Assertions<'a>,
    sheet: &'a mut Sheet<'b>,
    things: FxHashMap<RowId, Thing>,
    /// The rows in each feature of a row.
    members: FxHashMap<(RowId, ElementId), Vec<RowId>>,
    /// The row of each individual in a package.
    individuals: FxHashMap<ElementId, RowId>,
    /// The elements that have a row.
    unfolded: FxHashSet<ElementId>,
    /// The references, bindings and connections in each row's body, which wait for `link_all`.
    links: Vec<(RowId, ElementId)>,
}

impl<'a> Lister<'a, '_> {
    fn refuse(&mut self, row: RowId, id: ElementId, why: &str) {
        self.sheet.refuse(row, self.model[id].span, why);
    }

    /// What the design calls a member.
    fn feature_name(&self, id: ElementId) -> &'a str {
        self.model[self.assertions.feature(id)].label().unwrap_or_default()
    }

    /// Notes that a row is in these features of its whole, and so in all that they specialise.
    fn enter(&mut self, whole: RowId, features: &[ElementId], row: RowId) {
        for general in features.iter().flat_map(|&feature| self.model.generals(feature)) {
            let rows = self.members.entry((whole, general)).or_default();
            rows.extend(Some(row).filter(|row| rows.last() != Some(row)));
        }
    }

    fn may_be_several(&self, id: ElementId) -> bool {
        let bounds =
            self.assertions.lineage(id).find_map(|it| self.model[it].multiplicity.as_ref());
        bounds.is_some_and(|bounds| !literal::is_at_most(bounds, 1))
    }
}
