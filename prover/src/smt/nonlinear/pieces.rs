//! Bounds, one by one, the pieces of a number that share no input. One search of them all would
//! multiply their branches.
//!
//! ```text
//! number   x * (1 - x) + a / (a + b) * c
//! pieces   x * (1 - x),   a / (a + b)        and intervals are exact for the rest
//! ```

use std::collections::BTreeSet;

use abd_kernel::{KernelError, Op, Term};

use super::contract::Narrowed;
use super::problem::{Kind, NodeId, Premise, Problem, Region, Relation, RowId, Why};
use super::search::GAP;
use super::{LOWER, UPPER};

const MOST_NODES: usize = 400;
/// Up to this many pieces may each take the work that the whole may take. More have to share.
const FULL_SHARES: u64 = 8;

/// The inputs that a node depends on, other than the fixed ones.
#[derive(Clone, Default)]
struct Inputs {
    all: BTreeSet<NodeId>,
    /// It uses one of them twice, so its interval may be too wide.
    repeats: bool,
}

impl Inputs {
    fn add(&mut self, other: &Self) {
        self.repeats |= other.repeats || !self.all.is_disjoint(&other.all);
        self.all.extend(&other.all);
    }
}

struct Piece {
    term: Term,
    inputs: BTreeSet<NodeId>,
}

impl Problem<'_> {
    /// Tightens the pieces of a node, and tells whether nothing else ties its inputs together.
    pub(super) fn tighten_pieces(
        &mut self,
        region: &mut Region,
        target: NodeId,
    ) -> Result<bool, RowId> {
        if self.nodes.len() > MOST_NODES {
            return Ok(false);
        }
        let mut known = vec![None; self.nodes.len()];
        let inputs: Vec<Inputs> =
            (0..self.nodes.len()).map(|node| self.inputs_of(region, node, &mut known)).collect();
        let mut pieces = Vec::new();
        self.find_pieces(&inputs, target, &mut BTreeSet::new(), &mut pieces);
        pieces.retain(|piece| piece.term != Term::INVALID && piece.inputs != inputs[target].all);
        let is_within = |this: &Self, row: RowId, piece: &Piece| {
            this.rows[row].entries.iter().all(|it| inputs[it.0].all.is_subset(&piece.inputs))
        };
        let is_free = self.premises.iter().all(|&(premise, row)| {
            premise.is_identity
                || self.is_slack(region, row)
                || self.rows[row].entries.iter().any(|it| self.definition(it.0) == Some(row))
                || pieces.iter().any(|piece| is_within(self, row, piece))
        });
        let shares = (pieces.len() as u64).max(FULL_SHARES);
        let work = self.most_work.saturating_sub(self.work) * FULL_SHARES / shares;
        for piece in &pieces {
            if self.tightened_pieces.insert(piece.term) {
                let own = self.premises.iter().filter(|it| is_within(self, it.1, piece));
                let own: Vec<Premise> = own.map(|it| it.0).collect();
                self.tighten_alone(region, piece.term, &own, work)?;
            }
        }
        Ok(is_free && !pieces.is_empty())
    }

    /// Bounds a term under some of the premises, in a problem of its own.
    fn tighten_alone(
        &mut self,
        region: &mut Region,
        term: Term,
        premises: &[Premise],
        work: u64,
    ) -> Narrowed {
        let Ok((node, mut alone, inner)) = self.problem_for(term, premises) else { return Ok(()) };
        let mut narrow = Region::default();
        let mut bounds = Vec::new();
        for (side, most_work) in [(LOWER, work / 2), (UPPER, work)] {
            alone.most_work = most_work;
            // The gaps of the factors of a product add up.
            let tightened = (alone.widen(&mut narrow))
                .and_then(|()| alone.close(&mut narrow))
                .and_then(|()| alone.tighten(&mut narrow, (inner, side), GAP / 4.0));
            if let (Ok(()), Some(bound)) = (tightened, narrow.bounds[inner][side])
                && let Ok(fact) = alone.fact(bound)
            {
                let row = &alone.rows[bound];
                let why = Why::Proved(fact);
                bounds.push(self.add_bound(
                    (node, side),
                    &row.limit(),
                    row.is_strict(),
                    row.is_rounded,
                    why,
                ));
            }
        }
        // The whole keeps its own allowance.
        self.work += alone.work;
        self.most_work += alone.work;
        self.widen(region)?;
        self.restrict(region, &bounds)
    }

    /// A term's node here, a problem of some premises, and the term's node there.
    fn problem_for(
        &mut self,
        term: Term,
        premises: &[Premise],
    ) -> Result<(NodeId, Self, NodeId), KernelError> {
        let mut alone = Self::new(self.p, self.cancel, premises)?;
        let inner = alone.node(term)?;
        Ok((self.node(term)?, alone, inner))
    }

    /// The equation that gives a sum or an output in terms of other nodes.
    fn definition(&self, node: NodeId) -> Option<RowId> {
        let own = &self.nodes[node];
        let defines = |row: &RowId| {
            let row = &self.rows[*row];
            row.relation == Relation::Equal
                && row.entries.len() > 1
                && matches!(row.why, Why::Premise(it) if self.p.args(it).contains(&own.term))
        };
        match own.kind {
            Kind::Sum(row) => Some(row),
            Kind::Atom if own.is_output => own.rows.iter().copied().find(defines),
            _ => None,
        }
    }

    /// The nodes that a node is worked out from.
    fn sources(&self, node: NodeId) -> Vec<NodeId> {
        match &self.nodes[node].kind {
            &Kind::Product(a, b) if a == b => vec![a],
            &Kind::Product(a, b) => vec![a, b],
            Kind::Application(operands) => operands.clone(),
            Kind::Atom | Kind::Sum(_) => {
                let entries =
                    self.definition(node).into_iter().flat_map(|it| &self.rows[it].entries);
                entries.map(|it| it.0).filter(|&it| it != node).collect()
            }
        }
    }

    fn inputs_of(&self, region: &Region, node: NodeId, known: &mut [Option<Inputs>]) -> Inputs {
        if let Some(inputs) = &known[node] {
            return inputs.clone();
        }
        let mut inputs = Inputs::default();
        if !self.is_narrow(region, node) {
            // A node that leads back to itself counts as an input on the way.
            let itself = Inputs { all: [node].into(), repeats: false };
            known[node] = Some(itself.clone());
            for source in self.sources(node) {
                inputs.add(&self.inputs_of(region, source, known));
            }
            if inputs.all.is_empty() {
                inputs = itself;
            }
        }
        known[node] = Some(inputs.clone());
        inputs
    }

    fn find_pieces(
        &self,
        inputs: &[Inputs],
        node: NodeId,
        seen: &mut BTreeSet<NodeId>,
        pieces: &mut Vec<Piece>,
    ) {
        if !inputs[node].repeats || !seen.insert(node) {
            return;
        }
        // The sources, in groups that share no input.
        let mut groups: Vec<(Vec<NodeId>, BTreeSet<NodeId>)> = Vec::new();
        for source in self.sources(node) {
            let mut joined = (vec![source], inputs[source].all.clone());
            for group in groups.extract_if(.., |it| !it.1.is_disjoint(&inputs[source].all)) {
                joined.0.extend(group.0);
                joined.1.extend(group.1);
            }
            groups.push(joined);
        }
        for (members, all) in groups {
            let term = match (&members[..], self.definition(node)) {
                (&[only], _) => {
                    self.find_pieces(inputs, only, seen, pieces);
                    continue;
                }
                (_, Some(row)) => self.part_of(row, &members),
                (_, None) => self.nodes[node].term,
            };
            pieces.push(Piece { term, inputs: all });
        }
    }

    /// What some of its nodes add to a row.
    fn part_of(&self, row: RowId, members: &[NodeId]) -> Term {
        let p = self.p;
        let like = self.nodes[members[0]].term;
        let entries = self.rows[row].entries.iter().filter(|it| members.contains(&it.0));
        let terms = entries.map(|(node, coefficient)| {
            let term = self.nodes[*node].term;
            let scale = p.number_like(coefficient.exact.clone(), p.make(Op::Divide, &[like, term]));
            p.make(Op::Multiply, &[scale, term])
        });
        p.make(Op::Add, &terms.collect::<Vec<_>>())
    }

    /// Whether an inequality holds all over a region.
    fn is_slack(&self, region: &Region, row: RowId) -> bool {
        let row = &self.rows[row];
        let least = row.entries.iter().map(|(node, coefficient)| {
            let side = if coefficient.near > 0.0 { LOWER } else { UPPER };
            coefficient.near * self.interval(region, *node)[side]
        });
        row.entries.len() == 1
            || row.relation != Relation::Equal && least.sum::<f64>() + row.constant.near >= 0.0
    }
}
