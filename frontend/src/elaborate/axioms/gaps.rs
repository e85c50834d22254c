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

pub(super) const BORROWED: &str = "a part without the owner that restricts it";

pub(super) struct Gap {
    pub symbol: Symbol,
    pub site: Site,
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
    /// The as-designed types of which nothing may be taken to be known in full.
    borrowed: FxHashMap<usize, Failure>,
    /// The properties whose fillers have the values of other objects, and not their types.
    mirrors: FxHashMap<Symbol, Failure>,
}

impl Doubts {
    /// A gap that these formulas about an as-designed type depend on.
    pub(in crate::elaborate) fn of(
        &self,
        terms: &Terms<'_>,
        design: usize,
        formulas: &[Term],
    ) -> Option<&Failure> {
        let symbols = || formulas.iter().flat_map(|&it| symbols_in(terms, it));
        let of_type = || {
            let mut all = formulas.iter().flat_map(|&it| terms.subterms(it));
            let tests_type = !self.mirrors.is_empty() && all.any(|it| *terms.op(it) == Op::In);
            tests_type.then(symbols)?.find_map(|it| self.mirrors.get(&it))
        };
        let of_value =
            || self.designs.contains(&design).then(symbols)?.find_map(|it| self.symbols.get(&it));
        self.borrowed.get(&design).or_else(of_value).or_else(of_type)
    }
}

impl Elaborator<'_> {
    /// As `note_gap`, with a warning even if nothing comes to depend on it.
    pub(in crate::elaborate) fn leave_gap(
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

    /// Notes that the members of one usage are among a sibling's, so that they share their gaps.
    pub(super) fn note_subset(&mut self, narrow: ElementId, wide: ElementId) {
        if let [Some(narrow), Some(wide)] = [narrow, wide].map(|it| self.symbol_of(it)) {
            self.stated.subsets.push([narrow, wide]);
        }
    }

    /// All that is in doubt, once every axiom is stated.
    pub(in crate::elaborate) fn doubts(&mut self) -> Doubts {
        let mut doubts = self.close_gaps();
        for &(symbol, span) in &self.stated.mirrors {
            let what = "the type of what is bound to another owner's object";
            doubts.mirrors.entry(symbol).or_insert_with(|| Failure::Unsupported(what.into(), span));
        }
        let borrowed = &self.catalog.survey.borrowed;
        let is_borrowed = |it: &&ElementId| {
            borrowed.usages.contains(it)
                || borrowed.sharers.contains(it) && !self.catalog.is_feature(**it)
                || borrowed.roots.contains(it)
        };
        for (index, designed) in self.designed.all.iter().enumerate() {
            if let Some(&class) = designed.classes.iter().find(is_borrowed) {
                let failure = Failure::Unsupported(BORROWED.into(), self.model[class].span);
                doubts.borrowed.insert(index, failure);
            }
        }
        doubts
    }

    /// Makes an opaque axiom of each gap that a restriction can see, and traces the others.
    fn close_gaps(&mut self) -> Doubts {
        let gaps = std::mem::take(&mut self.stated.gaps);
        if gaps.is_empty() {
            return Doubts::default();
        }
        let (mut inputs, mut outputs) = (Edges::default(), Edges::default());
        let (mut below, mut above) = (Edges::default(), Edges::default());
        for &[narrow, wide] in &self.stated.subsets {
            below.entry(wide).or_default().push(narrow);
            above.entry(narrow).or_default().push(wide);
        }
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
        // The subsets of these, and the supersets of those, may have members in common with them.
        let sharers = |marked: Marked| spread(spread(marked, &below), &above);
        let restricted = sharers(spread(restricted, &inputs));
        let restricted: FxHashSet<Symbol> = restricted.into_iter().map(|it| it.0).collect();
        let (seen, unseen): (Vec<_>, Vec<_>) =
            gaps.into_iter().partition(|gap| restricted.contains(&gap.symbol));
        for gap in seen {
            self.always_opaque(gap.site.about, &gap.failure, gap.source);
        }
        let reached =
            spread(sharers(unseen.iter().map(|gap| gap.symbol).zip(0..).collect()), &outputs);
        let failure = |(symbol, gap): (Symbol, usize)| (symbol, unseen[gap].failure.clone());
        let owners: FxHashSet<ElementId> = unseen.iter().map(|gap| gap.site.owner).collect();
        Doubts {
            symbols: reached.into_iter().map(failure).collect(),
            designs: self.designs_holding(&owners),
            ..Doubts::default()
        }
    }
}

type Edges = FxHashMap<Symbol, Vec<Symbol>>;
type Marked = Vec<(Symbol, usize)>;

/// These symbols and all that they lead to, each once and with the mark of the nearest start.
fn spread(mut found: Marked, edges: &Edges) -> Marked {
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    found.retain(|it| seen.insert(it.0));
    while let Some(&(symbol, mark)) = found.get(next) {
        let others = edges.get(&symbol).into_iter().flatten();
        found.extend(others.filter(|&&other| seen.insert(other)).map(|&other| (other, mark)));
        next += 1;
    }
    found
}

fn symbols_in(terms: &Terms<'_>, formula: Term) -> Vec<Symbol> {
    let symbol = |term| if let Op::Symbol(symbol) = terms.op(term) { Some(*symbol) } else { None };
    terms.subterms(formula).filter_map(symbol).collect()
}
