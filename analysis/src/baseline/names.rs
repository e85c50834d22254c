//! The elements behind the qualified names in a stored file.
//!
//! One subject can have several names. If `B` specialises `A`, one release may call an inherited
//! part `A::p`, and another `B::p`. Both names resolve to the declaration of `p`.

use std::cell::OnceCell;

use abd_frontend::model::blocks::{BlockModel, ElementId};
use rustc_hash::FxHashMap;

use crate::check::names::bare;

pub struct NameResolver<'a> {
    blocks: &'a BlockModel,
    /// Built at the first look-up. Most runs need none.
    declared: OnceCell<FxHashMap<String, ElementId>>,
}

impl<'a> NameResolver<'a> {
    pub fn new(blocks: &'a BlockModel) -> Self {
        Self { blocks, declared: OnceCell::new() }
    }

    /// The element at each step of a name, up to the first step that names none.
    pub fn path(&self, name: &str) -> Vec<ElementId> {
        self.steps(name).into_iter().flatten().collect()
    }

    /// Whether `new` names the element that `old` names, or a specialisation of that element.
    pub fn is_renaming(&self, old: &str, new: &str) -> bool {
        if bare(old) == bare(new) {
            return true;
        }
        match (self.element(old), self.element(new)) {
            (Some(old), Some(new)) => self.blocks.generals(new).contains(&old),
            _ => false,
        }
    }

    fn element(&self, name: &str) -> Option<ElementId> {
        self.steps(name).pop().flatten()
    }

    fn steps(&self, name: &str) -> Vec<Option<ElementId>> {
        let blocks = self.blocks;
        let declared = self.declared.get_or_init(|| {
            let named = blocks.ids().filter(|&id| blocks[id].label().is_some());
            named.map(|id| (blocks.qualified_name(id), id)).collect()
        });
        let mut steps: Vec<Option<ElementId>> = Vec::new();
        let mut start = 0;
        for end in name.match_indices("::").map(|(at, _)| at).chain([name.len()]) {
            let owner = steps.last().copied().flatten();
            let found = declared.get(&name[..end]).copied();
            let step = &name[start..end];
            steps.push(found.or_else(|| blocks.member_named(&blocks.generals(owner?), step)));
            start = end + "::".len();
        }
        steps
    }
}
