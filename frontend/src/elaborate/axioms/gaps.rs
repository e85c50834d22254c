//! Values that could not be read.
//!
//! A value that nothing else restricts cannot make a design unbuildable, so it needs no opaque
//! axiom. It only spoils the counterexamples of the claims that depend on it.

use abd_kernel::{Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use crate::blocks::ElementId;
use crate::elaborate::Elaborator;
use crate::elaborate::evaluate::Failure;
use crate::elaborate::symbols::Source;

pub(super) struct Gap {
    symbol: Symbol,
    site: Site,
    failure: Failure,
    source: Source,
}

/// What the gaps leave in doubt.
#[derive(Default)]
pub struct Doubts {
    /// The symbols whose values depend on a gap, each with the nearest.
    symbols: FxHashMap<Symbol, Failure>,
    /// The as-designed types that may hold an instance with a gap.
    designs: FxHashSet<usize>,
}

impl Doubts {
    /// A gap that these formulas about an as-designed type depend on.
    pub(in crate::elaborate) fn of(
        &self,
        terms: &Terms<'_>,
        design: usize,
        formulas: &[Term],
    ) -> Option<&Failure> {
        self.designs.get(&design)?;
        formulas.iter().flat_map(|&it| symbols_in(terms, it)).find_map(|it| self.symbols.get(&it))
    }
}

impl Elaborator<'_> {
    /// As `note_gap`, with a warning even if nothing comes to depend on it.
    pub(super) fn leave_gap(
        &mut self,
        site: &Site,
        symbol: Option<Symbol>,
        failure: Failure,
        source: Source,
    ) {
        self.explain(&failure);
        self.note_gap(site, symbol, failure, source);
    }

    /// Notes that something is not known of a symbol at a site.
    pub(in crate::elaborate) fn note_gap(
        &mut self,
        site: &Site,
        symbol: Option<Symbol>,
        failure: Failure,
        source: Source,
    ) {
        self.stated.gaps.extend(symbol.map(|symbol| Gap {
            symbol,
            site: site.clone(),
            failure,
            source,
        }));
    }

    /// Makes an opaque axiom of each gap that a restriction can see, and traces the others.
    pub(in crate::elaborate) fn close_gaps(&mut self) -> Doubts {
        let gaps = std::mem::take(&mut self.stated.gaps);
        if gaps.is_empty() {
            return Doubts::default();
        }
        let (mut inputs, mut outputs) = (Edges::default(), Edges::default());
        let mut restricted = Vec::new();
        for &(formula, defined) in &self.stated.uses {
            let used = symbols_in(self.terms(), formula);
            let Some(defined) = defined else {
                restricted.extend(used.into_iter().map(|symbol| (symbol, 0)));
                continue;
            };
            used.iter().for_each(|&symbol| outputs.entry(symbol).or_default().push(defined));
            inputs.entry(defined).or_default().extend(used);
        }
        let restricted = spread(restricted, &inputs);
        let (seen, unseen): (Vec<_>, Vec<_>) =
            gaps.into_iter().partition(|gap| restricted.contains_key(&gap.symbol));
        for gap in seen {
            self.always_opaque(gap.site.about, &gap.failure, gap.source);
        }
        let reached = spread(unseen.iter().map(|gap| gap.symbol).zip(0..).collect(), &outputs);
        let owners: FxHashSet<ElementId> = unseen.iter().map(|gap| gap.site.owner).collect();
        Doubts {
            symbols: reached
                .into_iter()
                .map(|(symbol, gap)| (symbol, unseen[gap].failure.clone()))
                .collect(),
            designs: self.designs_holding(&owners),
        }
    }
}

type Edges = FxHashMap<Symbol, Vec<Symbol>>;

/// Gives each symbol that is reached the mark of the nearest start.
fn spread(mut pending: Vec<(Symbol, usize)>, edges: &Edges) -> FxHashMap<Symbol, usize> {
    let (mut marks, mut next) = (FxHashMap::default(), 0);
    while let Some(&(symbol, mark)) = pending.get(next) {
        marks.entry(symbol).or_insert_with(|| {
            pending.extend(edges.get(&symbol).into_iter().flatten().map(|&other| (other, mark)));
            mark
        });
        next += 1;
    }
    marks
}

fn symbols_in(terms: &Terms<'_>, formula: Term) -> Vec<Symbol> {
    let symbol = |term| if let Op::Symbol(symbol) = terms.op(term) { Some(*symbol) } else { None };
    terms.subterms(formula).filter_map(symbol).collect()
}
