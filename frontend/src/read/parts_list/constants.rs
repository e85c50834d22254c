//! The named individuals of a theory as the rows of a parts list.
//!
//! They come from the plain facts among the axioms: `w : Wheel`, `(c, w) : wheels` and `w.m = 2 kg`.
//! Any other axiom that names an individual leaves its unit unknown.

use std::collections::{BTreeMap, VecDeque};

use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sheet::{RowId, Sheet, quantity};
use crate::base::source::Span;
use crate::base::text::last_name;
use crate::model::problem::Problem;

/// What the axioms say of one individual.
#[derive(Default)]
struct Facts {
    types: Vec<Symbol>,
    /// Each property with a filler.
    fillers: Vec<(Symbol, Symbol)>,
    /// Each operator with its cell.
    values: Vec<(Symbol, String)>,
    wholes: Vec<Symbol>,
    /// An axiom that names it, and is no plain fact.
    unread: Option<Span>,
}

type AllFacts = BTreeMap<Symbol, Facts>;

/// Adds the individuals that are no parts and have a type that `is_wanted`, with all they hold.
pub(super) fn list(problem: &Problem, is_wanted: impl Fn(Symbol) -> bool, sheet: &mut Sheet<'_>) {
    let facts = gather(problem);
    let is_unit = |own: &Facts| own.wholes.is_empty() && own.types.iter().any(|&it| is_wanted(it));
    let units = || facts.iter().filter(|it| is_unit(it.1)).map(|it| *it.0);
    let seen = units().collect();
    let rows = FxHashMap::default();
    let mut lister = Lister { problem, t: &problem.theory, facts: &facts, sheet, seen, rows };
    for unit in units() {
        lister.unit(unit);
    }
    for (part, own) in &facts {
        if let Some(&row) = lister.rows.get(part)
            && own.wholes.iter().any(|whole| !lister.rows.contains_key(whole))
        {
            let span = problem.symbol_spans[part.0 as usize];
            lister.sheet.refuse(row, span, "this is also a part of something that is no unit");
        }
    }
}

struct Lister<'a, 'b> {
    problem: &'a Problem,
    t: &'a Terms<'a>,
    facts: &'a AllFacts,
    sheet: &'a mut Sheet<'b>,
    /// The units, and whatever else has a row without being a part.
    seen: FxHashSet<Symbol>,
    rows: FxHashMap<Symbol, RowId>,
}

impl Lister<'_, '_> {
    /// What is no part, such as a port, has its row under the first part that holds it.
    fn unit(&mut self, unit: Symbol) {
        let t = self.t;
        let facts = self.facts;
        let mut pending = VecDeque::from([(unit, None, true)]);
        while let Some((id, place, is_part)) = pending.pop_front() {
            let row = self.row(id, place);
            // A second row for a part is reported as a duplicate.
            if self.rows.insert(id, row).is_some() {
                continue;
            }
            for &(slot, filler) in facts[&id].fillers.iter().rev() {
                let place = Some((row, last_name(name(t, slot))));
                if is_part_property(t, slot) {
                    pending.push_front((filler, place, true));
                } else if is_part && facts[&filler].wholes.is_empty() && self.seen.insert(filler) {
                    pending.push_back((filler, place, false));
                } else {
                    let span = self.problem.symbol_spans[id.0 as usize];
                    self.sheet.refer(row, last_name(name(t, slot)), name(t, filler), span);
                }
            }
        }
    }

    fn row(&mut self, id: Symbol, place: Option<(RowId, &str)>) -> RowId {
        let t = self.t;
        let own = &self.facts[&id];
        let span = self.problem.symbol_spans[id.0 as usize];
        let class = own.types.first().map_or("", |&class| name(t, class));
        let row = self.sheet.add(name(t, id), place, class, span);
        if own.types.len() > 1 {
            self.sheet.refuse(row, span, "this has several types");
        }
        if let Some(span) = own.unread {
            let why = format!("this says more of `{}` than a parts list can", name(t, id));
            self.sheet.refuse(row, span, &why);
        }
        for (operator, cell) in &own.values {
            self.sheet.measure(row, last_name(name(t, *operator)), cell, span);
        }
        row
    }
}

fn name<'a>(t: &'a Terms<'_>, symbol: Symbol) -> &'a str {
    t.declaration(symbol).map_or("", |declaration| &declaration.name)
}

fn is_part_property(t: &Terms<'_>, symbol: Symbol) -> bool {
    let kind = t.declaration(symbol).map(|declaration| &declaration.kind);
    matches!(kind, Some(SymbolKind::Property { is_part: true, .. }))
}

fn constant(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    t.as_named(term).filter(|_| t.sort(term) == Sort::INDIVIDUAL)
}

fn gather(problem: &Problem) -> AllFacts {
    let t = &*problem.theory;
    let mut facts = AllFacts::new();
    let mut noted = FxHashSet::default();
    let mut searched = FxHashSet::default();
    for (axiom, origin) in problem.theory.axioms().iter().zip(&problem.origins) {
        let mut pending = vec![axiom.formula];
        while let Some(fact) = pending.pop() {
            if *t.op(fact) == Op::And {
                pending.extend(t.args(fact).iter().rev().filter(|&&it| !noted.contains(&it)));
                noted.insert(fact);
            } else if noted.insert(fact) && note(t, fact, &mut facts).is_none() {
                for named in constants_in(t, fact, &mut searched) {
                    facts.entry(named).or_default().unread.get_or_insert(origin.span);
                }
            }
        }
    }
    facts
}

/// Those in the subterms that are not yet `searched`.
fn constants_in(t: &Terms<'_>, formula: Term, searched: &mut FxHashSet<Term>) -> Vec<Symbol> {
    let mut pending = vec![formula];
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        if !searched.insert(term) {
            continue;
        }
        found.extend(constant(t, term));
        pending.extend(t.args(term));
        if let Op::Symbol(symbol) = *t.op(term)
            && let SymbolKind::Operator { body: Body::Defined(body), .. } =
                t.declarations()[symbol.0 as usize].kind
        {
            pending.push(body);
        }
    }
    found
}

/// `None` for what is no plain fact.
fn note(t: &Terms<'_>, fact: Term, facts: &mut AllFacts) -> Option<()> {
    let (value, cell) = match t.view(fact) {
        (Op::In, &[pair, slot]) if let (Op::Tuple, &[from, to]) = t.view(pair) => {
            let from = constant(t, from)?;
            let to = constant(t, to)?;
            let slot = t.as_named(slot)?;
            if is_part_property(t, slot) {
                facts.entry(to).or_default().wholes.push(from);
            }
            facts.entry(from).or_default().fillers.push((slot, to));
            return Some(());
        }
        (Op::In, &[member, class]) => {
            facts.entry(constant(t, member)?).or_default().types.push(t.as_named(class)?);
            return Some(());
        }
        // Each name has a row of its own anyway.
        (Op::Not, &[same]) if let (Op::Equal, &[a, b]) = t.view(same) => {
            return (constant(t, a)? != constant(t, b)?).then_some(());
        }
        (Op::Equal, &[a, b]) => {
            literal(t, b).map(|cell| (a, cell)).or_else(|| Some((b, literal(t, a)?)))?
        }
        (Op::Not, &[value]) => (value, false.to_string()),
        _ => (fact, true.to_string()),
    };
    let (&Op::Symbol(operator), &[owner]) = t.view(value) else { return None };
    let SymbolKind::Operator { body: Body::Free, .. } = t.declaration(operator)?.kind else {
        return None;
    };
    facts.entry(constant(t, owner)?).or_default().values.push((operator, cell));
    Some(())
}

fn literal(t: &Terms<'_>, term: Term) -> Option<String> {
    match t.op(term) {
        Op::Number(number) => Some(quantity(&number.0, number.1)),
        Op::Text(text) => Some(text.to_string()),
        op @ (Op::True | Op::False) => Some((*op == Op::True).to_string()),
        _ => None,
    }
}
