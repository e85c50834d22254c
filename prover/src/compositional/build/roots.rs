//! The values of samples that no term names, such as the root of a balance. A soft constraint cannot ask
//! for one, so the solver is given each as the value to try first.

use abd_kernel::Real;

use super::Builder;
use crate::compositional::unfolding::{Members, State, Unfolding};
use crate::compositional::venn::CellId;
use crate::ids::Id;
use crate::smt::{Preferred, literal};

impl Builder<'_> {
    pub(super) fn prefer_roots(&self, unfolding: &mut Unfolding<'_>) {
        let p = self.p;
        let is_unnamed = |value: &Real| {
            value.as_rational().is_none() && literal(p, value, p.integer(1)).is_none()
        };
        let mut found = Vec::new();
        for individual in &unfolding.individuals {
            match &individual.state {
                State::Summarised if let Some(Ok(sample)) = self.sample_of(&individual.classes) => {
                    for &atom in &individual.atoms {
                        let each =
                            self.read_number(sample, individual.term, atom).filter(is_unnamed);
                        found.extend(each.map(|each| (atom, Preferred { each, count: None })));
                    }
                }
                State::Unfolded(fillers) => {
                    for cell in CellId::all(&fillers.members) {
                        if let Members::Many { sums, .. } = &fillers.members[cell]
                            && !sums.is_empty()
                            && let Some(Ok(sample)) =
                                self.sample_of(&self.cell_types(fillers, cell).0)
                        {
                            let count = Some(p.count(fillers.venn.cells[cell].term));
                            for &sum in sums {
                                let each = self
                                    .read_number(sample, p.bound(), p.args(sum)[1])
                                    .filter(is_unnamed);
                                found.extend(each.map(|each| (sum, Preferred { each, count })));
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        unfolding.solver.prefer_values(found);
    }
}
