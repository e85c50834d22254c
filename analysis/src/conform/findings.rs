//! Says why a unit is not proved to conform: where, on which row, and by which rule.
//! The kernel has given the verdict already, and does all the evaluating here too.

use std::cell::RefCell;

use abd_frontend::read::parts_list::Field;
use abd_kernel::{
    Datum, Failure, Inspection, KernelError, NodeId, Op, Place, Symbol, SymbolKind, Term, Terms,
};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::assemble::{Assembler, UnreadCell};
use super::rules::Rule;
use crate::base::{Location, exact};
use crate::check::names::{dotted, short_name, value_name};
use crate::check::{Declaration, blame};
use crate::verdict::Verdict;

/// The most findings kept for one unit, and the most steps shown of one path.
const MAX_FINDINGS: usize = 100;
const MAX_STEPS: usize = 32;

#[derive(Debug, Serialize)]
pub struct Finding {
    /// `refuted` for a rule that is broken, and `unknown` for one that cannot be decided.
    pub verdict: Verdict,
    /// In dot notation from the unit, which has the empty path.
    pub path: String,
    pub serial: String,
    pub row: usize,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Declaration>,
}

impl Finding {
    /// `part` is the row's place among the unit's parts, unless it could not be given one.
    fn new(unit: &Assembler<'_>, row: u32, part: Option<usize>, message: String) -> Self {
        let path = part.map(|part| path(unit, part)).unwrap_or_default();
        let serial = unit.fleet.list.field(row, Field::Serial).to_owned();
        let row = unit.fleet.line(row);
        Self { verdict: Verdict::Unknown, path, serial, row, message, rule: None }
    }
}

fn undecided(unit: &Assembler<'_>, row: u32, message: String) -> Box<Finding> {
    Box::new(Finding::new(unit, row, unit.parts.iter().position(|part| part.row == row), message))
}

pub fn of_error(unit: &Assembler<'_>, row: u32) -> Box<Finding> {
    undecided(unit, row, "has a fault on its row, so the unit is not checked".to_owned())
}

pub fn of_flaw(unit: &Assembler<'_>, flaw: KernelError) -> Box<Finding> {
    undecided(unit, unit.unit, format!("is refused by the kernel: {flaw}"))
}

/// One for each cell that speaks of the design and is not checked.
pub fn of_unread(unit: &Assembler<'_>) -> Vec<Finding> {
    unit.unread
        .iter()
        .rev()
        .take(MAX_FINDINGS)
        .map(|&UnreadCell { row, column }: &UnreadCell| {
            let name = &unit.fleet.list.columns[column].name;
            *undecided(unit, row, format!("has a cell under `{name}` that is not checked"))
        })
        .collect()
}

/// The broken rules if there are any, and otherwise what keeps the rest undecided.
pub fn of(unit: &Assembler<'_>, inspection: Inspection) -> Vec<Finding> {
    if inspection.failures().is_empty() {
        return Vec::new();
    }
    let mut failures = inspection.failures().to_vec();
    let t = &unit.fleet.rules.theory.terms();
    let finder = Finder { unit, t, inspection: RefCell::new(inspection) };
    let is_cause = |failure: &Failure| !finder.is_derived(failure.flaw);
    if failures.iter().any(|failure| failure.flaw == KernelError::False) {
        failures.retain(|failure| failure.flaw == KernelError::False);
    } else if failures.iter().any(is_cause) {
        failures.retain(is_cause);
    }
    let place = |failure: &Failure| match failure.flaw {
        KernelError::Unstated(node, _) => Some(node),
        _ => failure.node,
    };
    failures.sort_by_key(|it| (place(it).map(|node| unit.owners[node.0 as usize]), it.axiom));
    let mut seen = FxHashSet::default();
    let all = failures.iter().flat_map(|failure| finder.explain(failure));
    all.filter(|it| seen.insert((it.row, it.message.clone()))).take(MAX_FINDINGS).collect()
}

/// A part's path from the unit. One too long to read starts with `…`.
fn path(unit: &Assembler<'_>, part: usize) -> String {
    let parts =
        std::iter::successors(Some(&unit.parts[part]), |part| Some(&unit.parts[part.whole?]));
    let steps = parts.filter(|part| part.whole.is_some()).map(|part| unit.slot_name(part));
    let mut steps: Vec<&str> = steps.take(MAX_STEPS + 1).collect();
    for step in steps.iter_mut().skip(MAX_STEPS) {
        *step = "…";
    }
    steps.reverse();
    steps.join(".")
}

struct Finder<'a> {
    unit: &'a Assembler<'a>,
    t: &'a Terms<'a>,
    inspection: RefCell<Inspection>,
}

impl Finder<'_> {
    fn evaluate(&self, node: NodeId, body: Term) -> Option<Datum> {
        self.inspection.borrow_mut().evaluate(self.t, node, body).ok()
    }

    fn lacks(&self, node: NodeId, class: Term) -> bool {
        self.evaluate(node, self.t.is(self.t.bound(), class)) == Some(Datum::Truth(false))
    }

    fn name(&self, symbol: Symbol) -> &str {
        self.t.declaration(symbol).map_or("", |declaration| &declaration.name)
    }

    /// Whether it is a missing value that a formula would give, if another were not missing.
    fn is_derived(&self, flaw: KernelError) -> bool {
        let KernelError::Unstated(node, value) = flaw else { return false };
        let inspection = self.inspection.borrow();
        let types =
            inspection.model().nodes[node.0 as usize].types.iter().map(|&it| self.t.named(it));
        types
            .chain([self.t.thing()])
            .any(|class| self.unit.fleet.rules.derived.contains(&(class, value)))
    }

    fn finding(
        &self,
        verdict: Verdict,
        node: NodeId,
        message: String,
        rule: Option<&Rule>,
    ) -> Finding {
        let fleet = self.unit.fleet;
        let part = self.unit.owners[node.0 as usize];
        let row = self.unit.parts[part].row;
        Finding {
            verdict,
            rule: rule.map(|rule| Declaration {
                text: rule.text.clone(),
                location: Location::new(&fleet.workspace.sources, rule.span),
            }),
            ..Finding::new(self.unit, row, Some(part), message)
        }
    }

    fn explain(&self, failure: &Failure) -> Vec<Finding> {
        let rules = &self.unit.fleet.rules;
        let node = failure.node;
        let rule = failure.axiom.map(|id| &rules.all[id.0 as usize]);
        let at = node.unwrap_or(self.unit.parts[0].node);
        let verdict = crate::verdict::of_failed_rule(failure.flaw);
        let unknown = |node, message| vec![self.finding(verdict, node, message, rule)];
        let message = match (failure.flaw, rule) {
            (KernelError::False, Some(rule)) => self.breach(at, rule),
            (KernelError::False, None) if node.is_some() => return self.misfits(at),
            (KernelError::False, None) => {
                format!("is not of type {}", self.class_name(rules.subject))
            }
            (KernelError::Unstated(node, value), _) => {
                let name = dotted(&self.port_path(node), short_name(self.t, value));
                return unknown(node, format!("has no measurement of {name}"));
            }
            (KernelError::Opaque(symbol), _) => {
                return unknown(at, format!("has a rule that rests on {}", self.name(symbol)));
            }
            (KernelError::Shared, _) => {
                let message =
                    "has a rule that tells apart the parts on one row: give each its own row";
                return unknown(at, message.to_owned());
            }
            (flaw, _) => return unknown(at, format!("has a rule that cannot be decided: {flaw}")),
        };
        vec![self.finding(verdict, at, message, rule)]
    }

    /// The path to a node that has no row, from the part that has it.
    fn port_path(&self, mut node: NodeId) -> String {
        let inspection = self.inspection.borrow();
        let mut steps = Vec::new();
        let part = self.unit.parts[self.unit.owners[node.0 as usize]].node;
        for owner in (node.0 + 1..=part.0).map(NodeId) {
            let edges = &inspection.model().nodes[owner.0 as usize].edges;
            if let Some(edge) = edges.iter().find(|edge| edge.node == node) {
                steps.insert(0, short_name(self.t, edge.properties[0]));
                node = owner;
            }
        }
        steps.join(".")
    }

    fn class_name(&self, class: Term) -> String {
        let named = self.t.operands(&Op::And, &class).iter().filter_map(|&it| self.t.as_named(it));
        named.map(|it| short_name(self.t, it)).collect::<Vec<_>>().join(" and ")
    }

    /// The parts that a node is connected to against the design.
    fn unplanned(&self, node: NodeId) -> String {
        let inspection = self.inspection.borrow();
        let mut names = Vec::new();
        for link in &inspection.model().nodes[node.0 as usize].links {
            if let Place::Node(other) = link.target
                && link.property == self.unit.fleet.rules.wiring.unplanned
            {
                names.push(path(self.unit, self.unit.owners[other.0 as usize]));
            }
        }
        names.sort_unstable();
        names.dedup();
        names.join(" and ")
    }

    fn breach(&self, node: NodeId, rule: &Rule) -> String {
        let t = self.t;
        let wiring = &self.unit.fleet.rules.wiring;
        if rule.body == wiring.as_planned(t) {
            return format!(
                "is connected to {}, which the design does not join it to",
                self.unplanned(node)
            );
        }
        let is_single = |count| [0, 1].map(|it| Datum::Number(it.into())).contains(&count);
        let has_several = |set| !self.evaluate(node, t.count(set)).is_some_and(is_single);
        if let Some([Some(from), Some(to)]) =
            rule.ends.map(|ends| ends.map(|end| value_name(t, end, &has_several)))
        {
            return format!("does not connect {from} to {to}");
        }
        if let (Op::In, &[x, class]) = t.view(rule.body)
            && let (op @ (Op::Min | Op::Max | Op::Exactly), &[limit, slot, class]) = t.view(class)
            && let Some(Datum::Number(count)) =
                self.evaluate(node, t.count(t.fillers_in(x, slot, class)))
        {
            let bound = match op {
                Op::Min => "at least ",
                Op::Max => "at most ",
                _ => "",
            };
            let limit = value_name(t, limit, &has_several).unwrap_or_default();
            let slot = value_name(t, slot, &has_several).unwrap_or_default();
            return format!("has {} in {slot}, and needs {bound}{limit}", exact(&count));
        }
        let what = rule.requirement.as_deref().map_or("the design", |name| name);
        let values = blame(t, rule.body, &|body| self.evaluate(node, body));
        let values = values.iter().map(|it| format!("{} = {} {}", it.name, it.value, it.unit));
        let values: Vec<String> = values.map(|text| text.trim_end().to_owned()).collect();
        let with = if values.is_empty() { "" } else { ", with " };
        format!("breaks {what}{with}{}", values.join(", "))
    }

    /// The members of a node that are not of their slot's type, or in no slot of the node's.
    fn misfits(&self, node: NodeId) -> Vec<Finding> {
        let owner = self.inspection.borrow().model().nodes[node.0 as usize].clone();
        let edges =
            owner.edges.iter().flat_map(|it| it.properties.iter().map(|&slot| (slot, it.node)));
        let links = owner.links.iter().filter_map(|link| match link.target {
            Place::Node(target) => Some((link.property, target)),
            Place::Path { .. } => None,
        });
        edges
            .chain(links)
            .filter_map(|(slot, member): (Symbol, NodeId)| {
                let SymbolKind::Property { domain, range, .. } = self.t.declaration(slot)?.kind
                else {
                    return None;
                };
                let fleet = self.unit.fleet;
                let name = short_name(self.t, slot);
                let message = match () {
                    () if self.lacks(node, domain) => "is in no slot that its whole has".to_owned(),
                    () if self.lacks(member, range) => {
                        let row = self.unit.parts[self.unit.owners[member.0 as usize]].row;
                        let class = fleet.list.field(row, Field::Type);
                        format!("is of type {class}, and {name} takes {}", self.class_name(range))
                    }
                    () => return None,
                };
                let rule = fleet
                    .rules
                    .spans
                    .get(slot.0 as usize)
                    .map(|&span| Rule::quoting(&fleet.workspace, span, range));
                Some(self.finding(Verdict::Refuted, member, message, rule.as_ref()))
            })
            .take(MAX_FINDINGS)
            .collect()
    }
}
