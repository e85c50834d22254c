//! Whether the rows allow more than the facts, because a share lacks a bound.
//!
//! Only its bounds make a share zero outside its case. One with no bound *leaks* into the value of
//! its atom. That does no harm if nothing reads the value.
//!
//! ```text
//! cases  steel, with mass = 20;  custom, with any mass
//! row    mass = 20 [steel] + y,  where y leaks
//! harm   mass <= 10 would seem to allow steel, with y = -10
//! ```

use abd_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Relaxation;
use super::cases::{CaseId, GroupId, ROOT};
use super::program::{ColumnId, ConstraintId, Relation};
use crate::ids::Id;
use crate::smt::simplex::DeltaRational;

/// A case and an atom.
type Share = (CaseId, ColumnId);
/// The groups that divide each share.
type Divisions = FxHashMap<Share, Vec<GroupId>>;

impl Relaxation {
    /// Whether one of these shares, which each lack a bound, leaks into a value that is read.
    pub(super) fn can_leak(&self, open: &FxHashSet<Share>) -> bool {
        let mut divisions = Divisions::default();
        for &(group, atom) in self.splits.keys() {
            if let Some(atom) = atom {
                divisions.entry((self.cases.groups[group].parent, atom)).or_default().push(group);
            }
        }
        let mut leaking = open.clone();
        loop {
            let is_held = |share: &Share| self.is_held(*share, &leaking, &divisions);
            let held: Vec<Share> = leaking.iter().copied().filter(is_held).collect();
            if held.is_empty() {
                break;
            }
            for share in held {
                leaking.remove(&share);
            }
        }
        let read = self.read_shares(&divisions);
        leaking.iter().any(|&(case, atom)| {
            self.cases.lineage(case).any(|above| read.contains(&(above, atom)))
        })
    }

    /// Whether an equation gives a share by others that do not leak.
    fn is_held(&self, share: Share, leaking: &FxHashSet<Share>, divisions: &Divisions) -> bool {
        let (case, atom) = share;
        let is_given_by = |&id: &ConstraintId| {
            let linear = self.program.linear(id);
            let leaks =
                linear.form.iter().map(|it| it.0).filter(|&it| leaking.contains(&(case, it)));
            linear.relation == Relation::Equal && leaks.eq([atom])
        };
        let is_sum_of = |&group: &GroupId| {
            self.cases.groups[group].cases.iter().all(|&it| !leaking.contains(&(it, atom)))
        };
        self.cases.all[case].constraints.iter().any(is_given_by)
            || divisions.get(&share).is_some_and(|groups| groups.iter().any(is_sum_of))
    }

    /// The shares whose values a constraint needs, or a second group.
    fn read_shares(&self, divisions: &Divisions) -> FxHashSet<Share> {
        let twice = divisions.iter().filter(|it| it.1.len() > 1);
        let mut read: FxHashSet<Share> = twice.map(|it| *it.0).collect();
        for case in CaseId::all(&self.cases.all) {
            for &id in &self.cases.all[case].constraints {
                let form = &self.program.linear(id).form;
                if case != ROOT || form.len() != 1 || !self.is_inherited(id, ROOT, divisions) {
                    read.extend(form.iter().map(|it| (case, it.0)));
                }
            }
        }
        read
    }

    /// Whether a bound on one atom holds of it in each case within this one. A share is given that
    /// bound, and a constant is not.
    fn is_inherited(&self, id: ConstraintId, case: CaseId, divisions: &Divisions) -> bool {
        let linear = self.program.linear(id);
        let holds = |real| linear.holds_at(&DeltaRational { real, delta: Rational::ZERO });
        let groups = divisions.get(&(case, linear.form[0].0)).into_iter().flatten();
        let mut within = groups.flat_map(|&group| &self.cases.groups[group].cases);
        self.value_in(case, &linear.form).is_none_or(holds)
            && within.all(|&it| self.is_inherited(id, it, divisions))
    }
}
