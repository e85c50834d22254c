//! What states inherit. A state is no feature of the theory, so `flatten` has no table of them.

use super::{Classes, CoreModel};
use crate::base::reachable;
use crate::model::blocks::behaviour::{Behaviour, State};
use crate::model::blocks::{ElementId, Kind, Role};
use crate::model::ledger::Construct;

impl<'a> CoreModel<'a> {
    /// What an element that is declared as a state, or as a state definition, says.
    pub fn state(&self, id: ElementId) -> Option<&'a State> {
        match self.model.behaviour(id)? {
            Behaviour::State(state) => Some(state),
            _ => None,
        }
    }

    /// Whether it is a state usage, by its keyword or by what it redefines.
    pub fn is_state(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        self[id].kind == Kind::Other
            && !element.is_definition
            && self.state(self.first_declaration(id)).or(self.state(id)).is_some()
    }

    /// The start of a usage's chain of redefinitions.
    pub fn first_declaration(&self, id: ElementId) -> ElementId {
        let chain =
            std::iter::successors(Some(id), |&it| self.model[it].redefines.first().copied());
        chain.last().unwrap_or(id)
    }

    /// The members of some elements and of all that they specialise, in source order.
    pub fn all_members(&self, owners: &[ElementId]) -> Vec<ElementId> {
        let lineage = self.lineage_of(owners);
        let mut members: Vec<_> =
            lineage.iter().flat_map(|&it| &self.model[it].members).copied().collect();
        members.sort_unstable();
        members
    }

    /// The most specific declarations that some owners have of a member.
    pub fn declarations_in(&self, owners: &[ElementId], member: ElementId) -> Classes {
        let first = self.first_declaration(member);
        let mut all = self.all_members(owners);
        all.retain(|&it| self.first_declaration(it) == first);
        self.most_specific(all)
    }

    /// Whether it is an action usage that is no transition and no statement.
    pub fn is_action(&self, id: ElementId) -> bool {
        !self.model[id].is_definition
            && self.model.construct(id) == Some(Construct::Action)
            && matches!(self.model.behaviour(id), Some(Behaviour::Block(_) | Behaviour::Unordered))
    }

    /// Whether it is an action that asserts something, itself or in an action of its own.
    pub fn is_asserting_action(&self, id: ElementId) -> bool {
        self.is_action(id)
            && self.behaviour_in(vec![id]).iter().any(|&it| self[it].role == Role::Asserted)
    }

    /// Some states or actions, what they inherit, and what those hold, short of any object.
    pub fn behaviour_in(&self, ids: Vec<ElementId>) -> Vec<ElementId> {
        reachable(ids, |it| {
            let next = self.generals(it).iter().chain(&self.model[it].members).copied();
            next.filter(|&it| !self[it].category.is_object())
        })
    }

    /// The assertions with a formula that some states or actions have, in source order.
    pub fn assertions_in(&self, owners: &[ElementId]) -> Classes {
        let mut all = self.all_members(owners);
        all.retain(|&it| self[it].role == Role::Asserted && self.has_formula(it));
        self.most_specific(all)
    }

    /// The most specific declarations of each state that some owners have.
    pub fn states_in(&self, owners: &[ElementId]) -> Vec<Classes> {
        self.members_that(owners, |it| self.is_state(it))
    }

    /// The same, of each action that asserts something.
    pub fn asserting_actions_in(&self, owners: &[ElementId]) -> Vec<Classes> {
        self.members_that(owners, |it| self.is_asserting_action(it))
    }

    fn members_that(
        &self,
        owners: &[ElementId],
        is_wanted: impl Fn(ElementId) -> bool,
    ) -> Vec<Classes> {
        let mut members = self.all_members(owners);
        members.retain(|&it| is_wanted(it));
        members.sort_by_key(|&it| self.first_declaration(it));
        let groups =
            members.chunk_by(|&a, &b| self.first_declaration(a) == self.first_declaration(b));
        groups.map(|group| self.most_specific(group.to_vec())).collect()
    }
}
