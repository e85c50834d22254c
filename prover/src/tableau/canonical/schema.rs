//! What the plainest axioms say of each declared type and property. All others are passed over.

use abd_kernel::{Op, Rational, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// That each instance has at least so many fillers, which are to have these types.
pub(super) struct Demand {
    pub property: Symbol,
    pub count: Rational,
    pub types: Vec<Symbol>,
}

#[derive(Default)]
pub(super) struct Description {
    /// Its declared supertypes, or superproperties.
    above: Vec<Symbol>,
    pub demands: Vec<Demand>,
    /// A property, and a type that all its fillers have.
    pub only: Vec<(Symbol, Symbol)>,
}

#[derive(Default)]
pub(super) struct Schema {
    of: FxHashMap<Symbol, Description>,
    has_hierarchy: bool,
    pub has_only: bool,
}

/// The declared types among the operands of an intersection.
pub(super) fn named<'a>(t: &'a Terms<'_>, class: &'a Term) -> impl Iterator<Item = Symbol> {
    t.operands(&Op::And, class).iter().filter_map(|&one| t.as_named(one))
}

impl Schema {
    /// Takes in `narrow subtype wide`.
    pub fn add(&mut self, t: &Terms<'_>, narrow: Symbol, wide: Term) {
        let said = self.of.entry(narrow).or_default();
        for &conjunct in t.operands(&Op::And, &wide) {
            let (op, args) = t.view(conjunct);
            if let Op::Symbol(above) = op {
                said.above.push(*above);
                self.has_hierarchy = true;
            }
            let [.., property, class] = args else { continue };
            let is_property = |_: &Symbol| t.sort(*property) == Sort::PROPERTY;
            let Some(property) = t.as_named(*property).filter(is_property) else { continue };
            let count = match op {
                Op::Some => Some(Rational::ONE),
                Op::Min | Op::Exactly => t.as_number(args[0]).cloned(),
                _ => None,
            };
            let demand = |count| Demand { property, count, types: named(t, class).collect() };
            said.demands.extend(count.map(demand));
            if *op == Op::Only {
                said.only.extend(named(t, class).map(|class| (property, class)));
                self.has_only = true;
            }
        }
    }

    /// What is said of each of these.
    pub fn about(&self, symbols: &[Symbol]) -> impl Iterator<Item = &Description> {
        symbols.iter().filter_map(|symbol| self.of.get(symbol))
    }

    /// Adds all that some types or properties specialise, and sorts them.
    pub fn close(&self, symbols: &mut Vec<Symbol>) {
        if self.has_hierarchy {
            let (mut seen, mut next) = (FxHashSet::default(), 0);
            while let Some(symbol) = symbols.get(next) {
                let above = self.of.get(symbol).into_iter().flat_map(|said| &said.above);
                symbols.extend(above.filter(|&&up| seen.insert(up)));
                next += 1;
            }
        }
        symbols.sort_unstable();
        symbols.dedup();
    }
}
