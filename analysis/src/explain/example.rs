//! A checked model as a tree: each individual's types, values and links, and then what it owns.

use abd_frontend::base::units;
use abd_frontend::inspect::WrittenUnits;
use abd_kernel::{
    Datum, Model, NodeId, Place, Rational, Sort, Symbol, SymbolKind, Terms, TypeRole, Witness,
};
use rustc_hash::FxHashSet;

use super::{Explainer, Item};
use crate::base::{Interval, Scale, approximate};
use crate::check::names::short_name;

const ROWS_SHOWN: usize = 60;

struct Row {
    depth: usize,
    /// The row of its owner.
    owner: Option<usize>,
    /// How its owner holds it.
    role: String,
    node: NodeId,
    is_repeat: bool,
}

struct Tree<'a> {
    t: &'a Terms<'a>,
    model: &'a Model,
    units: &'a WrittenUnits,
    rows: Vec<Row>,
    seen: FxHashSet<NodeId>,
    /// The individuals that something refers to, which are shown with their numbers.
    named: FxHashSet<NodeId>,
    /// Those of them that are still to be shown.
    pending: Vec<NodeId>,
}

fn number(node: NodeId) -> String {
    format!("#{}", node.0 + 1)
}

impl Tree<'_> {
    fn refer_to(&mut self, node: NodeId) {
        if self.named.insert(node) {
            self.pending.push(node);
        }
    }

    fn refer_to_datum(&mut self, datum: &Datum) {
        if let &Datum::Node(node) = datum {
            self.refer_to(node);
        }
    }

    fn grow(&mut self, role: String, node: NodeId) {
        let mut pending = vec![Row { depth: 0, owner: None, role, node, is_repeat: false }];
        while let Some(mut row) = pending.pop() {
            let node = &self.model.nodes[row.node.0 as usize];
            let is_new = self.seen.insert(row.node);
            row.is_repeat = !is_new && !node.edges.is_empty();
            for edge in node.edges.iter().rev().filter(|_| is_new) {
                let times = if edge.count == Rational::ONE {
                    String::new()
                } else {
                    format!(" × {}", edge.count)
                };
                let role = if edge.properties.is_empty() {
                    "another part".to_owned()
                } else {
                    self.listed(&edge.properties)
                };
                pending.push(Row {
                    depth: row.depth + 1,
                    owner: Some(self.rows.len()),
                    role: role + &times,
                    node: edge.node,
                    is_repeat: false,
                });
            }
            for link in &node.links {
                if let Place::Node(target) = link.target {
                    self.refer_to(target);
                }
            }
            for (_, value) in &node.values {
                self.refer_to_datum(value);
            }
            self.rows.push(row);
        }
    }

    fn listed(&self, symbols: &[Symbol]) -> String {
        symbols.iter().map(|&symbol| short_name(self.t, symbol)).collect::<Vec<_>>().join(", ")
    }

    /// Its blocks, or if it has none, whatever types it has.
    fn types(&self, node: NodeId) -> String {
        let all = &self.model.nodes[node.0 as usize].types;
        let is_block = |&&class: &&Symbol| {
            self.t
                .declaration(class)
                .is_some_and(|one| one.kind != SymbolKind::Type(TypeRole::Auxiliary))
        };
        let blocks: Vec<Symbol> = all.iter().filter(is_block).copied().collect();
        if all.is_empty() {
            "Thing".to_owned()
        } else {
            self.listed(if blocks.is_empty() { all } else { &blocks })
        }
    }

    /// `name` is that of the operator that it is a value of.
    fn datum(&self, name: &str, datum: &Datum, sort: Option<Sort>) -> String {
        let unit = match sort {
            Some(Sort::Number(dimension)) => units::symbol(dimension),
            _ => String::new(),
        };
        let amount = |value: &Rational| {
            let point = Interval::point(value.clone());
            Scale::of_value(self.units, name, &unit, &point).range(&point)
        };
        match datum {
            Datum::Number(value) => amount(value),
            Datum::Irrational(value) => match value.bounds() {
                Ok([low, _]) => format!("≈{}", amount(&low).trim_start_matches('≈')),
                Err(_) => approximate(value),
            },
            Datum::Truth(truth) => truth.to_string(),
            Datum::Text(text) => format!("{text:?}"),
            &Datum::Node(node) => number(node),
        }
    }

    /// `mass = 5 kg`, or `gap(#1, #2) = 3 m`.
    fn setting(&self, operator: Symbol, arguments: &[Datum], value: &Datum) -> String {
        let (parameters, result) = match self.t.declaration(operator).map(|one| &one.kind) {
            Some(SymbolKind::Operator { parameters, result, .. }) => {
                (&parameters[..], Some(*result))
            }
            _ => (&[][..], None),
        };
        let each = arguments
            .iter()
            .zip(parameters)
            .map(|(argument, &sort)| self.datum("", argument, Some(sort)));
        let listed = each.collect::<Vec<_>>().join(", ");
        let call = if listed.is_empty() { listed } else { format!("({listed})") };
        let name = short_name(self.t, operator);
        let value = self.datum(name, value, result);
        match value.strip_prefix('≈') {
            Some(near) => format!("{name}{call} ≈ {near}"),
            None => format!("{name}{call} = {value}"),
        }
    }

    /// A link's path, from the role of the owner where it turns to go down.
    fn path(&self, from: &Row, up: u32, down: &[u32]) -> Option<String> {
        let top = (0..up).try_fold(from, |row, _| self.rows.get(row.owner?))?;
        let mut node = top.node;
        let mut steps = Vec::from_iter(top.role.split(' ').next().map(String::from));
        for &position in down {
            let edge = self.model.nodes[node.0 as usize].edges.get(position as usize)?;
            steps.push(self.listed(edge.properties.get(..1)?));
            node = edge.node;
        }
        Some(steps.join(".").trim_start_matches('.').to_owned())
    }

    /// Its values and its links.
    fn facts(&self, row: &Row) -> Vec<String> {
        let node = &self.model.nodes[row.node.0 as usize];
        let values =
            node.values.iter().map(|(operator, value)| self.setting(*operator, &[], value));
        let links = node.links.iter().map(|link| {
            let target = match &link.target {
                &Place::Node(target) => number(target),
                Place::Path { up, down } => {
                    self.path(row, *up, down).unwrap_or_else(|| "another".to_owned())
                }
            };
            format!("{} → {target}", short_name(self.t, link.property))
        });
        values.chain(links).collect()
    }
}

impl Explainer<'_> {
    /// The example, and whatever it refers to. A claim about everything needs the whole model.
    pub(super) fn example(&mut self, title: &str, example: Witness, is_closed: bool) {
        /// A model this small is shown whole, as the rest may be what the example rests on.
        const FEW_NODES: usize = 8;
        let Ok(model) = self.answers.environment.model(example.model) else { return };
        let t = &self.frozen.theory.terms();
        let mut tree = Tree {
            t,
            model,
            units: &self.frozen.workspace.units,
            rows: Vec::new(),
            seen: FxHashSet::default(),
            named: FxHashSet::default(),
            pending: Vec::new(),
        };
        tree.grow(if is_closed { String::new() } else { "self".to_owned() }, example.node);
        let data =
            model.table.iter().flat_map(|entry| entry.arguments.iter().chain([&entry.value]));
        for datum in data {
            tree.refer_to_datum(datum);
        }
        // An owner comes after what it owns, so from the end each tree is met at its root.
        let whole = (0..model.nodes.len() as u32).map(NodeId);
        let mut others = whole.rev().filter(|_| is_closed || model.nodes.len() <= FEW_NODES);
        while let Some(node) = others.next().or_else(|| tree.pending.pop()) {
            if !tree.seen.contains(&node) {
                tree.grow(String::new(), node);
            }
        }
        self.section(title);
        self.rows(&tree);
        let (entries, rest) = self.length.cut(&model.table, ROWS_SHOWN);
        for entry in entries {
            self.items.push(Item::Value(tree.setting(
                entry.operator,
                &entry.arguments,
                &entry.value,
            )));
        }
        self.omit(rest, "value");
    }

    fn rows(&mut self, tree: &Tree<'_>) {
        let (shown, rest) = self.length.cut(&tree.rows, ROWS_SHOWN);
        for row @ &Row { depth, ref role, node, is_repeat, .. } in shown {
            let label = match tree.named.contains(&node) || role.is_empty() {
                true => format!("{role} {}", number(node)).trim_start().to_owned(),
                false => role.clone(),
            };
            self.items.push(Item::Individual {
                depth,
                label,
                types: tree.types(node),
                facts: tree.facts(row),
                is_repeat,
            });
        }
        self.omit(rest, "row");
    }
}
