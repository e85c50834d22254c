//! The structural properties of a design, from witnesses.
//!
//! Three are facts about the block diagram, which is read off the declarations and the plainest
//! axioms. The fourth, that all instances have one parts tree, takes theorems or a model.

mod diagram;
mod division;
mod joint;
mod template;

pub use diagram::Diagram;
pub(crate) use diagram::DiagramAxioms;
pub(crate) use joint::JointDiagram;
pub(crate) use template::FixedTypes;

use rustc_hash::FxHashMap;

use crate::error::require;
use crate::verdict::UNFIT;
use crate::{Environment, Evidence, Judgement, KernelError, Outcome, Term, Terms, Verdict};

impl Environment<'_> {
    pub(crate) fn judge_diagram(
        &self,
        t: &Terms<'_>,
        root: Term,
        evidence: &Evidence,
    ) -> Result<Judgement, KernelError> {
        let judged = |[decomposition, design, detailed]: [Verdict; 3], assumptions| {
            Ok(Judgement {
                outcome: Outcome::Diagram { decomposition, design, detailed },
                assumptions,
            })
        };
        if *evidence == Evidence::None {
            return judged([Verdict::Unknown; 3], 0);
        }
        let root = t.as_named(root).ok_or(UNFIT)?;
        let of_graph = |decomposition, is_tree: bool, is_detailed: bool| {
            let design = if is_tree { decomposition } else { Verdict::Refuted };
            [decomposition, design, if is_detailed { design } else { Verdict::Refuted }]
        };
        if *evidence == Evidence::JOINT_DIAGRAM {
            let joint = self.joint_diagram()?;
            let own = joint.roots.get(&root).ok_or(UNFIT)?;
            if own.has_cycle {
                return judged([Verdict::Refuted; 3], own.read);
            }
            require(joint.is_divided, KernelError::Expected("a rank for each vertex"))?;
            let verdicts = of_graph(Verdict::Proved, !own.has_two_parents, !own.lacks_detail);
            return judged(verdicts, own.read | own.dividing);
        }
        let diagram = self.diagram(root)?;
        let read = diagram.vertices.iter().fold(0, |all, vertex| all | vertex.assumptions);
        let overlap = match evidence {
            Evidence::Cycle(cycle) => {
                let mut steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
                let is_cycle = steps.all(|(&from, to)| diagram.successors(from).contains(to));
                require(is_cycle && !cycle.is_empty(), KernelError::Expected("a cycle"))?;
                return judged([Verdict::Refuted; 3], read);
            }
            Evidence::Ranks(ranks, overlap) => {
                require(
                    ranks.len() == diagram.vertex_count(),
                    KernelError::Expected("a rank for each vertex"),
                )?;
                require(
                    (0..).zip(ranks).all(|(from, &rank)| {
                        diagram.successors(from).iter().all(|&to| ranks[to as usize] < rank)
                    }),
                    KernelError::Expected("ranks that fall along each edge"),
                )?;
                *overlap
            }
            _ => return Err(UNFIT),
        };
        let listed = diagram.listed();
        let decomposition = match (diagram.undivided_among(&listed), overlap) {
            (None, _) => Verdict::Proved,
            (Some(_), None) => Verdict::Unknown,
            (Some(types), Some(witness)) => {
                let both = t.intersection(&types.map(|class| t.named(class)));
                require(self.shows(t, witness, both, t.truth(true))?, UNFIT)?;
                Verdict::Refuted
            }
        };
        let is_detailed = diagram.vertices.iter().all(|vertex| diagram.is_detailed(vertex));
        judged(
            of_graph(decomposition, diagram.is_tree(), is_detailed),
            read | diagram.dividing_assumptions(&listed),
        )
    }
}

impl Diagram<'_> {
    /// Whether each block has one parent, and the root's have none.
    fn is_tree(&self) -> bool {
        let root = self.vertices[0].blocks.iter().map(|&block| (block, None));
        let mut parents: FxHashMap<_, _> = root.collect();
        self.vertices.iter().filter(|whole| !whole.is_choice).all(|whole| {
            let mut blocks = whole.successors.iter().flat_map(|&part| self.blocks_held(part));
            blocks.all(|block| {
                *parents.entry(block).or_insert(Some(&whole.blocks)) == Some(&whole.blocks)
            })
        })
    }

    /// The blocks of a vertex, and of the variants that it may be.
    fn blocks_held(&self, vertex: u32) -> Vec<crate::Symbol> {
        let choices = |at: u32| match &self.vertices[at as usize] {
            vertex if vertex.is_choice => &vertex.successors[..],
            _ => &[],
        };
        let held = crate::proof::reachable(vec![vertex], choices, |_| true);
        held.iter().flat_map(|&at| self.vertices[at as usize].blocks.iter().copied()).collect()
    }

    /// Whether a vertex is exact, and no block of it specialises, or is specialised by, another definition.
    fn is_detailed(&self, vertex: &diagram::Vertex) -> bool {
        vertex.is_exact && vertex.blocks.iter().all(|&it| !self.axioms.of(it).is_in_hierarchy)
    }
}
