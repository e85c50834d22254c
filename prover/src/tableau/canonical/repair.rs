//! Amends a guess at the nodes where the kernel refused it.
//!
//! A node that breaks an inclusion is given the wide side. Of a union it is given one case, and the
//! next case if the node, or something that it owns, then breaks an axiom that nothing more would meet.
//!
//! ```text
//! axioms   Vehicle subtype (Car or Van),  disjoint(Car, Large),  v : Vehicle,  v : Large
//! guess 1  v is a large vehicle     refused by the union, so v is made a Car
//! guess 2  v is a large car         refused by the disjointness, so v is made a Van instead
//! ```

use abd_kernel::{
    AxiomId, Failure, KernelError, Node, NodeId, Op, Sort, Symbol, Term, Terms, Theory,
};
use abd_logic::{AxiomForm, AxiomIndex, Quantifier, SetForm};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Guess;
use super::schema::Schema;
use crate::relevance::symbols_in;

/// A node, by what stays the same from one guess to the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    /// By its position among the constants.
    Individual(u32),
    /// By the types that it is made for.
    Sample(Vec<Symbol>),
}

/// A set that a node is put in, by being put in one of its cases. All but a union have one case.
#[derive(Clone, Copy, Debug)]
struct Amendment {
    set: Term,
    case: usize,
    /// The type of that case.
    class: Symbol,
}

#[derive(Default)]
pub(super) struct Repairs {
    /// In the order that they were made.
    amendments: FxHashMap<Site, Vec<Amendment>>,
    /// For a set that is no declared type, a type past the theory's that stands in for it.
    stand_ins: FxHashMap<Term, Symbol>,
    /// Built when a guess first fails.
    index: Option<AxiomIndex>,
}

/// The work on one guess's failures.
struct Round<'a> {
    t: &'a Terms<'a>,
    theory: &'a Theory,
    index: &'a AxiomIndex,
    guess: &'a Guess,
    owners: Vec<Option<(NodeId, usize)>>,
    symbols: FxHashMap<AxiomId, FxHashSet<Symbol>>,
    /// The nodes whose amendments have changed, so that their failures are out of date.
    changed: FxHashSet<NodeId>,
    repairs: &'a mut Repairs,
}

impl Repairs {
    /// The types that a node is given.
    pub(super) fn types_of(&self, site: &Site) -> impl Iterator<Item = Symbol> {
        self.amendments.get(site).into_iter().flatten().map(|amendment| amendment.class)
    }

    pub(super) fn types_of_individuals(&self) -> Vec<(u32, Symbol)> {
        let mut types = Vec::new();
        for site in self.amendments.keys() {
            if let Site::Individual(at) = *site {
                types.extend(self.types_of(site).map(|class| (at, class)));
            }
        }
        types
    }

    pub(super) fn declare_stand_ins(&self, t: &Terms<'_>, schema: &mut Schema) {
        for (&set, &stand_in) in &self.stand_ins {
            schema.add(t, stand_in, set);
        }
    }

    pub(super) fn remove_stand_ins(&self, t: &Terms<'_>, nodes: &mut [Node]) {
        if self.stand_ins.is_empty() {
            return;
        }
        for node in nodes {
            node.types.retain(|&class| t.declaration(class).is_some());
        }
    }

    /// Amends the guess for each of its failures, or gives the first that nothing would mend.
    pub(super) fn mend(
        &mut self,
        theory: &Theory,
        guess: &Guess,
        failures: &[Failure],
    ) -> Result<(), Failure> {
        let t = &theory.terms();
        let index = self.index.take().unwrap_or_else(|| AxiomIndex::new(t, theory.axioms()));
        let mut round = Round {
            t,
            theory,
            index: &index,
            guess,
            owners: guess.owners(),
            symbols: FxHashMap::default(),
            changed: FxHashSet::default(),
            repairs: self,
        };
        let mended = failures.iter().try_for_each(|&failure| round.mend(failure).ok_or(failure));
        self.index = Some(index);
        mended
    }

    fn amendment(&mut self, t: &Terms<'_>, set: Term, case: usize) -> Amendment {
        let chosen = t.operands(&Op::Or, &set)[case];
        let next = Symbol((t.declarations().len() + self.stand_ins.len()) as u32);
        let class =
            t.as_named(chosen).unwrap_or_else(|| *self.stand_ins.entry(chosen).or_insert(next));
        Amendment { set, case, class }
    }
}

impl Round<'_> {
    fn mend(&mut self, failure: Failure) -> Option<()> {
        let t = self.t;
        if failure.flaw != KernelError::False {
            return None;
        }
        let formula = failure.axiom.map(|id| self.theory.axioms()[id.0 as usize].formula);
        let (node, lacking) = match formula.map(|formula| AxiomForm::of(t, formula)) {
            Some(AxiomForm::Member { individual, class }) => {
                (self.guess.node_of(t.as_named(individual)?)?, Some((class, false)))
            }
            Some(AxiomForm::Inclusion { narrow, wide }) if t.sort(wide) == Sort::TYPE => {
                (failure.node?, Some((wide, t.as_named(narrow).is_some())))
            }
            _ => (failure.node?, None),
        };
        if lacking.is_some_and(|(set, is_in_schema)| self.amend(node, set, is_in_schema)) {
            self.changed.insert(node);
            return Some(());
        }
        let mut node = node;
        while !self.changed.contains(&node) && !self.retract(node, failure.axiom) {
            node = self.owners[node.0 as usize]?.0;
        }
        self.changed.insert(node);
        Some(())
    }

    /// Puts a node in a set, and says whether that is news. Of a set that is in the schema, the node
    /// lacks only the unions.
    fn amend(&mut self, node: NodeId, set: Term, is_in_schema: bool) -> bool {
        let t = self.t;
        let types = &self.guess.model.nodes[node.0 as usize].types;
        let has =
            |case: &Term| t.as_named(*case).is_some_and(|it| types.binary_search(&it).is_ok());
        let mut wanted = t.operands(&Op::And, &set).to_vec();
        wanted.retain(|&conjunct| match SetForm::of(t, conjunct) {
            SetForm::Union(cases) => !cases.iter().any(has),
            _ if is_in_schema => false,
            SetForm::Declared(_) => !has(&conjunct),
            SetForm::Restriction(restriction) => {
                !matches!(restriction.quantifier, Quantifier::Max(_))
            }
            SetForm::Other => false,
        });
        let site = self.guess.site(node);
        let mut made = self.repairs.amendments.remove(&site).unwrap_or_default();
        wanted.retain(|&set| made.iter().all(|amendment| amendment.set != set));
        let is_news = !wanted.is_empty();
        if is_news {
            // The kernel names one failure at each node, so the other unions would each take a guess.
            let splits = types.iter().flat_map(|&it| &self.index.about(t.named(it)).case_splits);
            wanted.extend(splits.map(|it| it.union).filter(|&it| !t.args(it).iter().any(has)));
        }
        for set in wanted {
            if made.iter().all(|amendment| amendment.set != set) {
                made.push(self.repairs.amendment(t, set, 0));
            }
        }
        self.repairs.amendments.insert(site, made);
        is_news
    }

    /// Moves one of a node's unions on to its next case, if one has a case left. It prefers the
    /// latest that the broken axiom speaks of, and drops the later amendments, which may rest on it.
    fn retract(&mut self, node: NodeId, broken: Option<AxiomId>) -> bool {
        let t = self.t;
        let site = self.guess.site(node);
        let Some(made) = self.repairs.amendments.get(&site) else { return false };
        let symbols = broken.map(|id| {
            let formula = self.theory.axioms()[id.0 as usize].formula;
            &*self.symbols.entry(id).or_insert_with(|| symbols_in(t, formula).collect())
        });
        let is_blamed = |amendment: &Amendment| {
            let case = t.operands(&Op::Or, &amendment.set)[amendment.case];
            let mut held = self.index.closure(&[case]).into_iter().flat_map(|it| symbols_in(t, it));
            symbols.is_some_and(|symbols| held.any(|symbol| symbols.contains(&symbol)))
        };
        let open = made.iter().enumerate().filter(|(_, amendment)| {
            amendment.case + 1 < t.operands(&Op::Or, &amendment.set).len()
        });
        let Some((at, &Amendment { set, case, .. })) =
            open.max_by_key(|&(at, amendment)| (is_blamed(amendment), at))
        else {
            return false;
        };
        let next = self.repairs.amendment(t, set, case + 1);
        let made = self.repairs.amendments.entry(site).or_default();
        made.truncate(at);
        made.push(next);
        true
    }
}
