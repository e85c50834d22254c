//! The named individuals of a theory as a parts list.
//!
//! Their rows come from the plain facts among the axioms: `w : Wheel`, `(c, w) : wheels` and
//! `w.m = 2 kg`.

use abd_kernel::{Op, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::PartsList;
use super::sheet::{Sheet, quantity};
use crate::problem::Problem;
use crate::source::Diagnostic;

#[derive(Default)]
struct Facts {
    types: Vec<Symbol>,
    /// Each slot with a part in it.
    parts: Vec<(Symbol, Symbol)>,
    /// Each value or reference, as a cell.
    cells: Vec<(Symbol, String)>,
    is_part: bool,
}

/// The list of the individuals that are no parts, and have a type that `is_wanted`.
pub fn constants(
    problem: &Problem,
    is_wanted: impl Fn(Symbol) -> bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    let (t, mut facts) = (&*problem.theory, FxHashMap::default());
    for axiom in problem.theory.axioms() {
        t.operands(&Op::And, &axiom.formula).iter().for_each(|&fact| _ = note(t, fact, &mut facts));
    }
    let is_unit = |own: &Facts| !own.is_part && own.types.iter().any(|&class| is_wanted(class));
    let mut pending: Vec<_> =
        facts.iter().filter(|it| is_unit(it.1)).map(|(&unit, _)| (unit, None)).collect();
    pending.sort_by_key(|it| std::cmp::Reverse(it.0));
    let (mut sheet, mut unfolded) = (Sheet::new(diagnostics), FxHashSet::default());
    let last_name = |symbol| name(t, symbol).rsplit("::").next().unwrap_or_default();
    while let Some((part, place)) = pending.pop() {
        let (own, span) = (&facts[&part], problem.symbol_spans[part.0 as usize]);
        if unfolded.insert(part) {
            pending.extend(own.parts.iter().rev().map(|&(slot, it)| (it, Some((part, slot)))));
        }
        if own.types.len() > 1 {
            sheet.refuse(span, "this has several types");
        }
        for (symbol, cell) in &own.cells {
            sheet.set(last_name(*symbol), cell, span);
        }
        let (parent, slot) = place.map_or(("", ""), |(it, slot)| (name(t, it), last_name(slot)));
        let class = own.types.first().map_or("", |&class| name(t, class));
        sheet.end_row([name(t, part), parent, slot, class], span);
    }
    sheet.list
}

fn name<'a>(t: &'a Terms<'_>, symbol: Symbol) -> &'a str {
    t.declaration(symbol).map_or("", |declaration| &declaration.name)
}

/// `None` for what is no plain fact.
fn note(t: &Terms<'_>, fact: Term, facts: &mut FxHashMap<Symbol, Facts>) -> Option<()> {
    let constant = |term| t.as_named(term).filter(|_| t.sort(term) == Sort::INDIVIDUAL);
    let (value, cell) = match t.view(fact) {
        (Op::In, &[pair, slot]) if let (Op::Tuple, &[from, to]) = t.view(pair) => {
            let (from, to, slot) = (constant(from)?, constant(to)?, t.as_named(slot)?);
            if let SymbolKind::Property { is_part: true, .. } = t.declaration(slot)?.kind {
                facts.entry(to).or_default().is_part = true;
                facts.entry(from).or_default().parts.push((slot, to));
            } else {
                facts.entry(from).or_default().cells.push((slot, name(t, to).to_owned()));
            }
            return Some(());
        }
        (Op::In, &[member, class]) => {
            facts.entry(constant(member)?).or_default().types.push(t.as_named(class)?);
            return Some(());
        }
        (Op::Equal, &[value, literal]) => match t.op(literal) {
            Op::Number(number) => (value, quantity(&number.0, number.1)),
            Op::Text(text) => (value, text.to_string()),
            op @ (Op::True | Op::False) => (value, (*op == Op::True).to_string()),
            _ => return None,
        },
        (Op::Not, &[value]) => (value, false.to_string()),
        _ => (fact, true.to_string()),
    };
    let (&Op::Symbol(operator), &[owner]) = t.view(value) else { return None };
    facts.entry(constant(owner)?).or_default().cells.push((operator, cell));
    Some(())
}
