//! Memoising for questions that can come back to themselves.
//!
//! An answer that leaned on a name still being resolved is a guess. It is kept only until the next
//! name is resolved: long enough that no search is exponential, and no longer.

use std::hash::Hash;

use abd_logic::Paged;
use rustc_hash::FxHashMap;

use super::{Memos, NodeState, Resolver, Target};
use crate::read::sysml2::tree::{DeclId, NodeId};
use crate::read::sysml2::with_stack;

/// Where answers are kept.
pub(super) trait Memo<K, V> {
    fn recall(&self, key: K) -> Option<&(V, MemoState)>;
    fn keep(&mut self, key: K, answer: (V, MemoState));
}

pub(super) type Sparse<K, V> = FxHashMap<K, (V, MemoState)>;

/// For what is asked of most declarations. Neighbours in the text are neighbours in memory.
pub(super) type Dense<V> = Paged<(V, MemoState)>;

impl<K: Eq + Hash, V> Memo<K, V> for Sparse<K, V> {
    fn recall(&self, key: K) -> Option<&(V, MemoState)> {
        self.get(&key)
    }

    fn keep(&mut self, key: K, answer: (V, MemoState)) {
        self.insert(key, answer);
    }
}

impl<V> Memo<DeclId, V> for Dense<V> {
    fn recall(&self, key: DeclId) -> Option<&(V, MemoState)> {
        self.get(key)
    }

    fn keep(&mut self, key: DeclId, answer: (V, MemoState)) {
        *self.slot(key) = Some(answer);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MemoState {
    Final,
    /// Being worked out, since this many names were open.
    Busy(u32),
    /// Good while this many names are resolved.
    Guess(u32),
}

#[derive(Default)]
pub(super) struct Progress {
    open_names: u32,
    resolved_names: u32,
    pub guesses: usize,
    /// Some question has come back to itself, so answers may depend on the order of asking.
    pub has_met_cycle: bool,
}

impl Resolver<'_, '_> {
    /// The remembered answer, or else `compute`'s. Asked again meanwhile, it answers the default.
    pub(super) fn memoised<K: Copy, V: Clone + Default, M: Memo<K, V>>(
        &mut self,
        memo: fn(&mut Memos) -> &mut M,
        key: K,
        compute: impl FnOnce(&mut Self) -> V,
    ) -> V {
        let Progress { open_names, resolved_names, guesses, .. } = self.progress;
        if let Some((answer, standing)) = memo(&mut self.memos).recall(key) {
            self.progress.has_met_cycle |= *standing != MemoState::Final;
            // Coming back with no name opened is a true cycle, which no later answer would mend.
            let is_guess = match *standing {
                MemoState::Final => Some(false),
                MemoState::Busy(open_then) => Some(open_then != open_names),
                MemoState::Guess(resolved_then) => {
                    (resolved_then == resolved_names).then_some(true)
                }
            };
            if let Some(is_guess) = is_guess {
                self.progress.guesses += usize::from(is_guess);
                return answer.clone();
            }
        }
        memo(&mut self.memos).keep(key, (V::default(), MemoState::Busy(open_names)));
        let answer = with_stack(|| compute(self));
        let standing = match self.progress.guesses == guesses {
            true => MemoState::Final,
            false => MemoState::Guess(self.progress.resolved_names),
        };
        memo(&mut self.memos).keep(key, (answer.clone(), standing));
        answer
    }

    /// Resolves a node once, by `compute`. Asked again meanwhile, it answers `None`.
    pub(super) fn once(
        &mut self,
        node: NodeId,
        compute: impl FnOnce(&mut Self) -> Target,
    ) -> Option<Target> {
        match self.nodes.slot(node) {
            &mut Some(NodeState::Done(target)) => return Some(target),
            Some(NodeState::Busy) => {
                self.progress.has_met_cycle = true;
                self.progress.guesses += 1;
                return None;
            }
            fresh => *fresh = Some(NodeState::Busy),
        }
        let guesses = self.progress.guesses;
        self.progress.open_names += 1;
        let target = with_stack(|| compute(self));
        self.progress.open_names -= 1;
        self.progress.resolved_names += 1;
        self.progress.guesses = guesses;
        *self.nodes.slot(node) = Some(NodeState::Done(target));
        if let Some(early) = &mut self.early_nodes {
            early.push(node);
        }
        Some(target)
    }

    /// Drops every answer, because the imports that they rest on have grown.
    pub(super) fn forget(&mut self) {
        self.memos = Memos::default();
        for node in self.early_nodes.iter_mut().flat_map(|early| early.drain(..)) {
            *self.nodes.slot(node) = None;
        }
    }
}
