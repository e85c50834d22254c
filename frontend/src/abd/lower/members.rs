//! What follows a dot. A SysML model has a `mass` in many definitions, so the types of the owner
//! choose among them.

use abd_kernel::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use super::Reader;
use super::scope::Meaning;
use crate::abd::syntax::Name;

impl Reader<'_> {
    pub(super) fn resolve_member(&mut self, owner: Term, name: &Name) -> Option<Meaning> {
        let is_shared = self.symbols.index.meanings(self.scope, &name.text).len() > 1;
        if is_shared && self.locals.position(&name.text).is_none() {
            self.read_new_axioms();
            let t = self.terms();
            let owners = self.types_of(owner).into_iter().filter_map(|class| t.as_named(class));
            let mut found = (owners.filter_map(|symbol| t.declaration(symbol))).flat_map(|class| {
                self.symbols.index.exactly(&format!("{}::{}", class.name, name.text))
            });
            if let (Some(&only), None) = (found.next(), found.next()) {
                return Some(self.symbols.items[only].clone());
            }
        }
        self.resolve(name)
    }

    fn read_new_axioms(&mut self) {
        let t = &self.problem.theory;
        for axiom in &t.axioms()[self.told_axioms..] {
            if let (Op::Subtype | Op::In, &[narrow, wide]) = t.view(axiom.formula) {
                self.told.entry(narrow).or_default().push(wide);
            }
        }
        self.told_axioms = t.axioms().len();
    }

    /// The types that an individual plainly has, by its binder or its path, and their supertypes.
    fn types_of(&self, individual: Term) -> Vec<Term> {
        let (t, mut pending) = (self.terms(), vec![individual]);
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            found.extend((t.sort(term) == Sort::TYPE).then_some(term));
            pending.extend(self.told.get(&term).into_iter().flatten());
            match t.view(term) {
                (&Op::Variable(number, _), _) => {
                    if let Some((_, Meaning::Variable(_, class))) =
                        self.locals.items.get(number as usize)
                    {
                        pending.extend(class);
                    }
                }
                (Op::Dot | Op::Slice, &[class, _]) => pending.push(class),
                (Op::And, classes) => pending.extend(classes),
                (Op::Fillers, &[whole, property]) => {
                    pending.extend(t.typing(property).map(|(_, range, _)| range));
                    let narrowed = |class| match t.view(class) {
                        (Op::Only, &[restricted, to]) if restricted == property => Some(to),
                        _ => None,
                    };
                    pending.extend(self.types_of(whole).into_iter().filter_map(narrowed));
                }
                _ => {}
            }
        }
        found
    }
}
