//! What follows a dot. A SysML model has a `mass` in many definitions, so the types of the owner
//! choose among them.

use abd_kernel::{Op, Sort, Term};
use abd_logic::AxiomForm;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::scope::Meaning;
use crate::base::with_stack;
use crate::read::abd::syntax::Name;

impl Reader<'_> {
    pub(super) fn resolve_member(&mut self, owner: Term, name: &Name) -> Option<Meaning> {
        let is_shared = self.symbols.index.meanings(self.scope, &name.text).len() > 1;
        if is_shared && self.locals.position(&name.text).is_none() {
            self.read_new_axioms();
            let t = self.terms();
            let types = self.types_of(owner, &mut FxHashMap::default());
            let owners = types.into_iter().filter_map(|class| t.as_named(class));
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
            if let AxiomForm::Inclusion { narrow, wide }
            | AxiomForm::Member { individual: narrow, class: wide } =
                AxiomForm::of(t, axiom.formula)
            {
                self.supertypes.entry(narrow).or_default().push(wide);
            }
        }
        self.told_axioms = t.axioms().len();
    }

    /// The types that an individual plainly has, by its binder or its path, and their supertypes.
    /// An axiom may put it among the fillers of itself, so `known` has each one that was met.
    fn types_of(&self, individual: Term, known: &mut FxHashMap<Term, Vec<Term>>) -> Vec<Term> {
        if let Some(types) = known.get(&individual) {
            return types.clone();
        }
        known.insert(individual, Vec::new());
        let t = self.terms();
        let mut pending = vec![individual];
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            if t.sort(term) == Sort::TYPE {
                found.push(term);
            }
            pending.extend(self.supertypes.get(&term).into_iter().flatten());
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
                    let types = with_stack(|| self.types_of(whole, known));
                    pending.extend(types.into_iter().filter_map(narrowed));
                }
                _ => {}
            }
        }
        known.insert(individual, found.clone());
        found
    }
}
