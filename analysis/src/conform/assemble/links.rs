//! The references and the connections in a unit's rows, as links between its nodes.

use abd_frontend::base::Code;
use abd_frontend::elaborate::Join;
use abd_frontend::read::parts_list::Field;
use abd_kernel::{Link, MAX_DEPTH, Place, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Assembler, Part};

/// Each row's index among the unit's parts.
type Indices = FxHashMap<u32, usize>;

impl Assembler<'_> {
    /// The references that this unit gives. A table gives each that it has a column for.
    pub(super) fn given_references(&self) -> Vec<Symbol> {
        if self.cells.references.is_empty() {
            return Vec::new();
        }
        let filled = self.parts.iter().flat_map(|part| self.filled_references(part));
        let filled: FxHashSet<usize> = filled.map(|(column, _)| column).collect();
        let columns = self.cells.references.iter().filter(|it| {
            filled.contains(&it.column) || !(self.list.is_from_model || it.is_a_value_too)
        });
        columns.flat_map(|it| &it.slots).copied().collect()
    }

    /// The columns in which a part's row names something, each with its reference.
    fn filled_references(&self, part: &Part) -> impl Iterator<Item = (usize, Symbol)> {
        let all = part.placement.kind.references.iter().copied();
        all.filter(|&(column, _)| !self.list.cell(part.row, column).is_empty())
    }

    pub(super) fn link(&mut self) {
        let list = self.list;
        let wiring = &self.fleet.rules.wiring;
        let connections = |part: &Part| list.field(part.row, Field::Connections);
        // A theory has no way to connect two individuals but by the design's own property.
        let is_wired = self.parts.iter().any(|part| !connections(part).is_empty())
            || list.is_from_model && self.references.iter().any(|it| wiring.named.contains(it));
        if !is_wired && self.references.is_empty() {
            return;
        }
        let indices: Indices = self.parts.iter().zip(0..).map(|(it, at)| (it.row, at)).collect();
        for at in 0..self.parts.len() {
            let row = self.parts[at].row;
            for other in self.named(row, connections(&self.parts[at]), &indices) {
                self.connect(at, other);
            }
            for (column, slot) in Vec::from_iter(self.filled_references(&self.parts[at])) {
                for other in self.named(row, list.cell(row, column), &indices) {
                    self.join(at, slot, other);
                }
            }
            if is_wired {
                self.give_type(at, wiring.wired);
            }
        }
    }

    fn connect(&mut self, a: usize, b: usize) {
        let wiring = &self.fleet.rules.wiring;
        let a = self.end(a);
        let b = self.end(b);
        for ((from, near), (to, far)) in [(&a, &b), (&b, &a)] {
            for it in wiring.between(near, far) {
                self.join(*from, it, *to);
            }
        }
        if !self.is_planned([a.0, b.0]) {
            self.join(a.0.min(b.0), wiring.unplanned, a.0.max(b.0));
        }
        let outer = a.0.min(b.0);
        let inner = a.0.max(b.0);
        if self.outwards(inner).any(|whole| whole == outer) {
            self.give_type(outer, wiring.wired_inside);
        }
    }

    /// Whether some whole of two parts joins them, or what they are in. A design that joins nothing
    /// around them does not say how they are wired.
    fn is_planned(&self, ends: [usize; 2]) -> bool {
        let joins = &self.fleet.rules.wiring.joins;
        let [a, b] = ends.map(|end| self.outwards(end).collect::<Vec<_>>());
        let mut is_described = false;
        for (depth, whole) in a.iter().enumerate() {
            let Some(other_depth) = b.iter().position(|it| it == whole) else { continue };
            let ways = [&a[..depth], &b[..other_depth]];
            let types = &self.nodes[self.parts[*whole].node.0 as usize].types;
            for Join { ends: [from, to], .. } in
                types.iter().filter_map(|it| joins.get(it)).flatten()
            {
                is_described = true;
                if [[0, 1], [1, 0]]
                    .iter()
                    .any(|&[x, y]| self.is_at(from, ways[x]) && self.is_at(to, ways[y]))
                {
                    return true;
                }
            }
        }
        !is_described
    }

    /// Whether a way up from a part starts at, or inside, what a path of part properties leads to.
    fn is_at(&self, path: &Option<Vec<Symbol>>, way: &[usize]) -> bool {
        let Some(path) = path else { return true };
        let mut steps = path.iter().zip(way.iter().rev());
        path.len() <= way.len()
            && path.is_empty() == way.is_empty()
            && steps.all(|(slot, &part)| self.parts[part].placement.slots.contains(slot))
    }

    /// A part and its wholes, as far as any path in a rule can reach.
    fn outwards(&self, part: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(part), |&it| self.parts[it].whole).take(MAX_DEPTH.into())
    }

    /// The part that a row is or is a port of, and the ports on the way from there.
    fn end(&self, at: usize) -> (usize, Vec<Symbol>) {
        let mut ports: Vec<Symbol> = self
            .outwards(at)
            .map_while(|at: usize| {
                let slots = &self.parts[at].placement.slots;
                slots.first().copied().filter(|_| !self.are_parts(slots))
            })
            .collect();
        ports.reverse();
        (self.outwards(at).nth(ports.len()).unwrap_or(at), ports)
    }

    fn give_type(&mut self, part: usize, class: Symbol) {
        let types = &mut self.nodes[self.parts[part].node.0 as usize].types;
        types.extend(Some(class).filter(|class| !types.contains(class)));
    }

    fn join(&mut self, from: usize, property: Symbol, to: usize) {
        let from = self.parts[from].node;
        let to = self.parts[to].node;
        self.nodes[from.0 as usize].links.push(Link { property, target: Place::Node(to) });
    }

    /// The parts with the serial numbers in a cell.
    fn named(&mut self, row: u32, cell: &str, indices: &Indices) -> Vec<usize> {
        let list = self.list;
        let forest = self.forest;
        let part_of = |serial: &str| indices.get(&forest.row_of(serial)?).copied();
        if let Some(only) = Some(cell).filter(|cell| !cell.is_empty()).and_then(part_of) {
            return vec![only];
        }
        let mut found = Vec::new();
        for serial in list.serials(cell) {
            let span = list.span(row);
            match part_of(serial) {
                Some(part) => found.push(part),
                None if list.is_from_model => {
                    let message = format!("`{serial}` is outside this unit, so it is not checked");
                    self.refuse(row, Code::Unsupported.warning(span, message));
                }
                None => {
                    let message = format!("no part of this unit has the serial number `{serial}`");
                    self.refuse(row, Code::Unresolved.error(span, message));
                }
            }
        }
        found
    }
}
