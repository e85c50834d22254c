//! Which parts the design joins, for checking the connections of a built unit.

use abd_kernel::Symbol;

use crate::elaborate::Join;
use crate::elaborate::configure::ends_of;
use crate::elaborate::core::{Category, CoreModel, Ownership};
use crate::elaborate::flatten::FlatModel;
use crate::elaborate::signature::Signature;
use crate::model::blocks::ElementId;

pub fn joins(flat: &FlatModel<'_>, signature: &mut Signature<'_>) -> Vec<Join> {
    let core = flat.core;
    let mut found = Vec::new();
    for id in core.model.ids().filter(|&id| !core.model[id].is_definition) {
        let ends = ends_of(flat, id);
        for (at, (a, _)) in ends.iter().enumerate() {
            for (b, _) in &ends[at + 1..] {
                let in_package = || {
                    Some((
                        *a.first().filter(|&it| b.first() == Some(it))?,
                        [a[1..].to_vec(), b[1..].to_vec()],
                    ))
                };
                let Some((owner, paths)) = core.common_owner(id, [a, b]).or_else(in_package) else {
                    continue;
                };
                if let Some(owner) = signature.is_reached(owner).then(|| signature.class(owner)) {
                    let ends = paths.map(|path| parts_along(core, signature, &path));
                    found.extend(
                        signature.terms().as_named(owner).map(|owner| Join { owner, ends }),
                    );
                }
            }
        }
    }
    found
}

fn parts_along(
    core: &CoreModel<'_>,
    signature: &Signature<'_>,
    path: &[ElementId],
) -> Option<Vec<Symbol>> {
    let parts = path.iter().take_while(|&&it| core[it].category == Category::Part);
    let owned = parts.map(|&it| {
        signature.declared(core[it].root_feature).filter(|_| core[it].ownership == Ownership::Part)
    });
    owned.collect()
}
