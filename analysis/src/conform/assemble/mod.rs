//! From a unit's rows to a model with a node for each.
//!
//! The rows are walked breadth first, with no recursion, and the nodes are made in the opposite
//! order, since an edge leads to an earlier node.

mod links;
mod quantities;
mod unread;

use std::ops::Range;
use std::rc::Rc;

use abd_frontend::base::Code;
use abd_frontend::base::source::Diagnostic;
use abd_frontend::read::parts_list::{Field, Forest, PartsList};
use abd_kernel::{Datum, Edge, Model, Node, NodeId, Rational, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, KnownUnits};
use super::columns::Unread;
use super::kinds::{Kind, Kinds, Placement};
use super::schema::last_name;
use super::{Finding, Fleet, findings};

pub use unread::UnreadCell;

/// Quantities multiply down the tree.
const MAX_TOTAL_BITS: u64 = 256;

/// A row of the unit.
pub struct Part {
    pub row: u32,
    /// Its whole, among the unit's parts.
    pub whole: Option<usize>,
    pub placement: Rc<Placement>,
    pub parts: Range<usize>,
    pub node: NodeId,
    /// How many such parts each of its wholes has, and how many the unit has.
    pub count: Rational,
    pub total: Rational,
}

pub struct Assembler<'a> {
    pub fleet: &'a Fleet,
    list: &'a PartsList,
    forest: &'a Forest<'a>,
    cells: &'a Cells<'a>,
    kinds: Kinds<'a>,
    units: KnownUnits<'a>,
    /// Those of the last unit, each whole before its parts.
    pub parts: Vec<Part>,
    /// For each node, its part, or for a port or the like the part that has it.
    pub owners: Vec<usize>,
    nodes: Vec<Node>,
    /// Those that the unit gives.
    references: Vec<Symbol>,
    faults: Vec<Diagnostic>,
    /// The first row that has an error.
    spoilt: Option<u32>,
    pub unit: u32,
    /// Those of the last unit.
    pub unread: Vec<UnreadCell>,
    /// The columns with a cell that is not checked, since they were last taken.
    pub passed_over: Vec<usize>,
    /// Each such column with the type of a row, once it has its warning.
    reported: FxHashSet<(usize, &'a str)>,
    /// Each type in the last unit with a total, where the list gives only totals.
    totals: FxHashSet<(&'a str, Rational)>,
}

impl<'a> Assembler<'a> {
    pub fn new(fleet: &'a Fleet, forest: &'a Forest<'a>, cells: &'a Cells<'a>) -> Self {
        let list = &fleet.list;
        let kinds = Kinds::new(fleet, cells);
        Self {
            fleet,
            list,
            forest,
            cells,
            kinds,
            units: Default::default(),
            parts: Default::default(),
            owners: Default::default(),
            nodes: Default::default(),
            references: Default::default(),
            faults: Default::default(),
            spoilt: Default::default(),
            unit: Default::default(),
            unread: Vec::new(),
            passed_over: Vec::new(),
            reported: FxHashSet::default(),
            totals: FxHashSet::default(),
        }
    }

    /// A unit's model, unless one of its rows has an error.
    pub fn assemble(
        &mut self,
        unit: u32,
        faults: &mut Vec<Diagnostic>,
    ) -> Result<Model, Box<Finding>> {
        (self.unit, self.spoilt) = (unit, None);
        self.parts.clear();
        self.owners.clear();
        self.unread.clear();
        self.totals.clear();
        self.place(unit, None);
        let mut next = 0;
        while let Some(whole) = self.parts.get(next) {
            let first = self.parts.len();
            for &row in self.forest.parts(whole.row).iter() {
                self.place(row, Some(next));
            }
            self.parts[first..].sort_by_key(|part| {
                part.placement.places.first().map_or(i64::MAX, |place| place.1)
            });
            self.parts[next].parts = first..self.parts.len();
            next += 1;
        }
        self.references = self.given_references();
        self.nodes = Vec::with_capacity(self.parts.len());
        for part in (0..self.parts.len()).rev() {
            self.make_part(part);
        }
        self.link();
        faults.append(&mut self.faults);
        match self.spoilt {
            Some(row) => Err(findings::of_error(self, row)),
            None => Ok(Model { nodes: std::mem::take(&mut self.nodes), table: Vec::new() }),
        }
    }

    fn refuse(&mut self, row: u32, fault: Diagnostic) {
        self.spoilt.get_or_insert(row);
        self.faults.push(fault);
    }

    fn place(&mut self, row: u32, whole: Option<usize>) {
        let list = self.list;
        let span = self.list.span(row);
        if self.forest.is_flawed(row) {
            self.spoilt.get_or_insert(row);
        }
        let count = self.quantity(row, whole).unwrap_or_else(|fault| {
            self.refuse(row, fault);
            Rational::ONE
        });
        if count.is_zero() {
            return;
        }
        let total = whole.map_or(Rational::ONE, |whole| &self.parts[whole].total * &count);
        if total.bits() > MAX_TOTAL_BITS {
            let message =
                format!("this row stands for more than the limit of 2^{MAX_TOTAL_BITS} parts");
            return self.refuse(row, Code::Limit.error(span, message));
        }
        let owner = whole.map(|whole| &*self.parts[whole].placement.kind);
        match self.kinds.place(owner, list.field(row, Field::Slot), list.field(row, Field::Type)) {
            Ok(placement) => self.parts.push(Part {
                row,
                whole,
                placement,
                parts: 0..0,
                node: NodeId(0),
                count,
                total,
            }),
            Err(misfit) => {
                let fault = misfit.code.error(span, &misfit.message);
                self.refuse(row, fault.with_help(&misfit.help));
            }
        }
    }

    fn make_part(&mut self, at: usize) {
        let fleet = self.fleet;
        let kind = self.parts[at].placement.kind.clone();
        let mut node = Node { types: kind.types.clone(), ..Node::default() };
        let parts = &self.parts[self.parts[at].parts.clone()];
        let edge =
            |it: &Part| Edge { count: it.count.clone(), ..self.edge(it.node, &it.placement) };
        node.edges = parts.iter().map(edge).collect();
        if !fleet.rules.marks.placed.is_empty() {
            node.values = self.places(parts);
        }
        let listed = parts.iter().filter_map(|part| part.placement.slots.first());
        let mut listed: Vec<Symbol> =
            listed.copied().filter(|&it| !fleet.schema[it].is_part).collect();
        listed.extend(&self.references);
        for &slot in listed.iter() {
            self.mark(&mut node, slot);
        }
        self.parts[at].node = self.finish(node, at, &kind, &listed);
    }

    fn edge(&self, node: NodeId, placement: &Placement) -> Edge {
        let slots = &placement.slots;
        let properties =
            if slots.is_empty() { vec![self.fleet.rules.stray] } else { slots.clone() };
        Edge { node, count: Rational::ONE, properties, is_part: self.are_parts(slots) }
    }

    /// Whether the members of these slots are parts, as is whatever fills none.
    fn are_parts(&self, slots: &[Symbol]) -> bool {
        slots.is_empty() || slots.iter().any(|&slot| self.fleet.schema[slot].is_part)
    }

    /// For each collection whose order matters, how many of its first members are in their places.
    fn places(&self, parts: &[Part]) -> Vec<(Symbol, Datum)> {
        let mut counts: FxHashMap<Symbol, [i64; 2]> = FxHashMap::default();
        for part in parts {
            let Placement { slots, places, .. } = &*part.placement;
            for &slot in slots {
                let [seen, placed] = counts.entry(slot).or_default();
                // Several parts on one row have no places, and nor has any part after them.
                *seen += if part.count == Rational::ONE { 1 } else { 2 };
                *placed += i64::from(*placed + 1 == *seen && places.contains(&(slot, *seen)));
            }
        }
        counts
            .into_iter()
            .filter_map(|(slot, [seen, placed]): (Symbol, [i64; 2])| {
                // The last member has but one place left.
                let known = if placed + 1 == seen { seen } else { placed };
                Some((*self.fleet.rules.marks.placed.get(&slot)?, Datum::Number(known.into())))
            })
            .collect()
    }

    /// Notes that the list gives a slot or a value of a node.
    fn mark(&self, node: &mut Node, symbol: Symbol) {
        node.types.extend(self.fleet.rules.marks.given.get(&symbol));
    }

    /// Adds a node, with its values and the members that the design implies and `listed` leaves out.
    fn finish(&mut self, mut node: Node, part: usize, kind: &Kind, listed: &[Symbol]) -> NodeId {
        for (count, placement) in &kind.implied {
            if *count == 0 || listed.contains(&placement.slots[0]) {
                for column in placement.kind.columns() {
                    self.account_for(self.parts[part].row, column, Unread::OfTheDesign);
                }
            }
            if listed.contains(&placement.slots[0]) {
                continue;
            }
            self.mark(&mut node, placement.slots[0]);
            for _ in 0..*count {
                let inner = Node { types: placement.kind.types.clone(), ..Node::default() };
                let inner = self.finish(inner, part, &placement.kind, &[]);
                node.edges.push(self.edge(inner, placement));
            }
        }
        self.measure(&mut node, self.parts[part].row, kind);
        self.nodes.push(node);
        self.owners.push(part);
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn measure(&mut self, node: &mut Node, row: u32, kind: &Kind) {
        let list = self.list;
        let span = self.list.span(row);
        for target in &kind.targets {
            let name = &list.columns[target.column].name;
            let datum = match self.cells.read(row, target, &mut self.units, &mut self.faults) {
                Ok(Some(datum)) => datum,
                Ok(None) => continue,
                Err(fault) => {
                    self.refuse(row, fault);
                    continue;
                }
            };
            if let Some((_, earlier)) = node.values.iter().find(|value| value.0 == target.symbol) {
                if *earlier != datum {
                    let message = format!("two columns give `{name}` different values");
                    self.refuse(row, Code::Input.error(span, message));
                }
                continue;
            }
            node.values.push((target.symbol, datum));
            let size = self.fleet.rules.sizes.get(&target.symbol);
            node.values.extend(size.map(|&size| (size, Datum::Number(Rational::ONE))));
            self.mark(node, target.symbol);
        }
        for &(column, unread) in &kind.unread {
            self.account_for(row, column, unread);
        }
    }

    /// The name of the slot that a part is in, as its row has it or else as it was worked out.
    pub fn slot_name(&self, part: &Part) -> &'a str {
        match (self.list.field(part.row, Field::Slot), part.placement.slots.first()) {
            ("", Some(&slot)) => last_name(self.fleet.schema.name(slot)),
            ("", None) => "?",
            (written, _) => written,
        }
    }
}
