//! What the plainest axioms say of each declared type and property. All others are passed over.

use abd_kernel::{Op, Rational, Symbol, Term, Terms};
use abd_logic::{Quantifier, SetForm, declared_conjuncts};
use rustc_hash::{FxHashMap, FxHashSet};

/// That each instance has at least so many fillers, which are to have these types.
pub(super) struct Demand {
    pub property: Symbol,
    pub count: Rational,
    pub types: Vec<Symbol>,
}

#[derive(Default)]
pub(super) struct SymbolAxioms {
    /// Its declared supertypes, or superproperties.
    above: Vec<Symbol>,
    /// The properties that have each of its pairs the other way round.
    inverses: Vec<Symbol>,
    pub demands: Vec<Demand>,
    /// A property, and a type that all its fillers have.
    pub only: Vec<(Symbol, Symbol)>,
}

#[derive(Default)]
pub(super) struct Schema {
    of: FxHashMap<Symbol, SymbolAxioms>,
    has_hierarchy: bool,
    has_inverses: bool,
    pub has_only: bool,
}

impl Schema {
    /// Takes in `narrow subtype wide`.
    pub(super) fn add(&mut self, t: &Terms<'_>, narrow: Symbol, wide: Term) {
        let said = self.of.entry(narrow).or_default();
        for &conjunct in t.operands(&Op::And, &wide) {
            match SetForm::of(t, conjunct) {
                SetForm::Declared(above) => {
                    said.above.push(above);
                    self.has_hierarchy = true;
                }
                SetForm::Restriction(restriction) => {
                    let Some(property) = t.as_named(restriction.property) else { continue };
                    let types = declared_conjuncts(t, &restriction.class);
                    if let Some(count) = restriction.least().cloned() {
                        said.demands.push(Demand { property, count, types: types.collect() });
                    } else if restriction.quantifier == Quantifier::Only {
                        said.only.extend(types.map(|class| (property, class)));
                        self.has_only = true;
                    }
                }
                SetForm::Other if let Some(inverse) = inverted(t, conjunct) => {
                    said.inverses.push(inverse);
                    self.has_inverses = true;
                }
                SetForm::Union(_) | SetForm::Other => {}
            }
        }
    }

    /// Takes in `inverse(narrow) subtype wide`.
    pub(super) fn add_inverse(&mut self, narrow: Symbol, wide: Symbol) {
        self.of.entry(narrow).or_default().inverses.push(wide);
        self.has_inverses = true;
    }

    /// Adds all the properties that a pair has, given some, and gives those that it has backwards.
    pub(super) fn close_pair(&self, forwards: &mut Vec<Symbol>) -> Vec<Symbol> {
        let mut backwards = Vec::new();
        self.close(forwards);
        let mut known = 0;
        while self.has_inverses && known < forwards.len() + backwards.len() {
            known = forwards.len() + backwards.len();
            backwards.extend(self.inverses(forwards));
            self.close(&mut backwards);
            forwards.extend(self.inverses(&backwards));
            self.close(forwards);
        }
        backwards
    }

    fn inverses(&self, properties: &[Symbol]) -> Vec<Symbol> {
        self.about(properties).flat_map(|said| &said.inverses).copied().collect()
    }

    /// What is said of each of these.
    pub(super) fn about(&self, symbols: &[Symbol]) -> impl Iterator<Item = &SymbolAxioms> {
        symbols.iter().filter_map(|symbol| self.of.get(symbol))
    }

    /// Adds all that some types or properties specialise, and sorts them.
    pub(super) fn close(&self, symbols: &mut Vec<Symbol>) {
        if self.has_hierarchy {
            let mut seen = FxHashSet::default();
            let mut next = 0;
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

/// The declared property that a set is the inverse of.
pub(super) fn inverted(t: &Terms<'_>, set: Term) -> Option<Symbol> {
    match t.view(set) {
        (Op::Inverse, &[property]) => t.as_named(property),
        _ => None,
    }
}
