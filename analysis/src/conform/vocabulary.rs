//! Tells the reader of a list which of its words are the design's.

use abd_frontend::read::parts_list::{Design, TypeFacts, unit_named};
use abd_kernel::{Sort, Symbol, SymbolKind, Terms, TypeRole};

use super::cells::last_step;
use super::kinds::slot_and_place;
use super::schema::{Schema, SlotFact};

pub struct Vocabulary<'a> {
    pub t: &'a Terms<'a>,
    pub schema: &'a Schema,
    pub root: Symbol,
}

impl Vocabulary<'_> {
    /// The part usages of something that has these types.
    fn part_slots(&self, types: &[Symbol]) -> Vec<Symbol> {
        let all = types.iter().flat_map(|&class| &self.schema[class].slots);
        all.copied().filter(|&slot| self.schema[slot].is_part).collect()
    }

    /// A type with its supertypes, and its variants with theirs.
    fn with_variants(&self, types: impl IntoIterator<Item = Symbol>) -> Vec<Symbol> {
        let own = self.schema.closure(types);
        let variants = own.iter().flat_map(|&class| &self.schema[class].variants);
        self.schema.closure(variants.chain(&own).copied())
    }

    /// A usage is named by its definition, as a part is by a row.
    fn is_root(&self, has: &[Symbol]) -> bool {
        let mut needed = self.schema.closure([self.root]);
        needed.retain(|&it| self.schema[it].role == Some(TypeRole::Definition));
        has.contains(&self.root) || !needed.is_empty() && needed.iter().all(|it| has.contains(it))
    }
}

impl Design for Vocabulary<'_> {
    fn has_feature(&self, heading: &str) -> bool {
        let mut slots = self.schema.slots_named(heading).iter();
        !self.schema.values_named(last_step(heading)).is_empty()
            || slots.any(|slot| !self.schema[slot.symbol].is_part)
    }

    fn measures(&self, heading: &str, unit: &str) -> bool {
        let values = self.schema.values_named(last_step(heading)).iter();
        let sorts = values.filter_map(|value| match self.t.declaration(value.symbol)?.kind {
            SymbolKind::Operator { result: Sort::Number(dimension), .. } => Some(dimension),
            _ => None,
        });
        let mut dimensions: Vec<_> = sorts.collect();
        dimensions.dedup();
        dimensions.into_iter().any(|dimension| unit_named(unit, dimension).is_ok())
    }

    fn has_slot(&self, cell: &str) -> bool {
        !self.schema.slots_named(slot_and_place(cell).0).is_empty()
    }

    fn type_named(&self, cell: &str) -> Option<TypeFacts> {
        let named = self.schema.types_named(cell);
        let has = |&class: &Symbol| self.schema.closure([class]);
        (!named.is_empty()).then(|| TypeFacts {
            is_root: named.iter().any(|class| self.is_root(&has(class))),
            has_parts: named.iter().any(|class| !self.part_slots(&has(class)).is_empty()),
            has_short_name: named.iter().all(|&class| self.schema[class].has_short_name),
        })
    }

    fn specialises(&self, narrow: &str, wide: &str) -> bool {
        let has = self.schema.closure(self.schema.types_named(narrow));
        self.schema.types_named(wide).iter().any(|it| has.contains(it))
    }

    fn levels(&self) -> usize {
        let own = self.with_variants([self.root]);
        let slots = self.part_slots(&own);
        let mut members = Vec::new();
        for &slot in &slots {
            members.extend(&self.schema[slot].generals);
            for fact in self.schema.facts(&own, slot) {
                if let SlotFact::Only(class) = *fact {
                    members.push(class);
                }
            }
        }
        let is_nested = !self.part_slots(&self.with_variants(members)).is_empty();
        usize::from(!slots.is_empty()) + usize::from(is_nested)
    }
}
