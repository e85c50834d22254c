//! The domain of a formula: the parameters that it speaks of, and the parts that have them.

use abd_kernel::{Op, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::FxHashSet;

/// A value, or the fillers of a property, somewhere in a subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Parameter {
    /// From the subject, or from a named individual, to what has the value. A type in it stands for
    /// the parts that have that type.
    pub path: Vec<Symbol>,
    /// The operator, and `None` if the formula only asks what is at the end of the path.
    pub value: Option<Symbol>,
}

/// The parameters of a body, in the order that it mentions them.
pub fn parameters(t: &Terms<'_>, body: Term) -> Vec<Parameter> {
    let mut walk =
        Walk { t, paths: vec![Vec::new()], seen: FxHashSet::default(), found: Vec::new() };
    walk.visit(body);
    let mut found = walk.found;
    let mut seen = FxHashSet::default();
    // What a longer parameter passes through says nothing more.
    let passed: FxHashSet<Vec<Symbol>> =
        found.iter().filter(|it| it.value.is_some()).map(|it| it.path.clone()).collect();
    found
        .retain(|it| (it.value.is_some() || !passed.contains(&it.path)) && seen.insert(it.clone()));
    found
}

struct Walk<'a> {
    t: &'a Terms<'a>,
    /// The path of each bound individual, innermost last.
    paths: Vec<Vec<Symbol>>,
    seen: FxHashSet<(Term, Vec<Symbol>)>,
    found: Vec<Parameter>,
}

impl Walk<'_> {
    fn visit(&mut self, term: Term) {
        let t = self.t;
        if !self.seen.insert((term, self.paths.last().cloned().unwrap_or_default())) {
            return;
        }
        match t.view(term) {
            (Op::Forall | Op::Exists | Op::Sum, &[class, body]) => {
                let path = self.path(class);
                self.note(path.clone(), None);
                self.paths.push(path);
                self.visit(body);
                self.paths.pop();
            }
            (Op::In, &[member, class]) if t.sort(class) == Sort::TYPE => {
                let path = self.path(member);
                self.restriction(path, class);
            }
            _ if matches!(t.sort(term), Sort::Set(_) | Sort::Tuple(1)) => {
                self.note(self.path(term), None)
            }
            (op, args) => {
                if let &Op::Symbol(symbol) = op {
                    let owner = args.iter().find(|&&arg| t.sort(arg) == Sort::INDIVIDUAL);
                    self.note(owner.map_or_else(Vec::new, |&owner| self.path(owner)), Some(symbol));
                }
                let is_owner =
                    |arg: Term| matches!(op, Op::Symbol(_)) && t.sort(arg) == Sort::INDIVIDUAL;
                for &arg in args.iter().filter(|&&arg| !is_owner(arg)) {
                    self.visit(arg);
                }
            }
        }
    }

    /// Visits what a type says of the individual at `path`.
    fn restriction(&mut self, mut path: Vec<Symbol>, class: Term) {
        if !self.seen.insert((class, path.clone())) {
            return;
        }
        match self.t.view(class) {
            (Op::And | Op::Or | Op::Not, parts) => {
                for &part in parts {
                    self.restriction(path.clone(), part);
                }
            }
            (Op::Some | Op::Only | Op::Min | Op::Max | Op::Exactly, &[.., property, range]) => {
                path.extend(self.t.as_named(property).or(self.t.as_named(range)));
                self.restriction(path, range);
            }
            (Op::Such, &[body]) => {
                self.paths.push(path);
                self.visit(body);
                self.paths.pop();
            }
            _ => self.note(path, None),
        }
    }

    fn note(&mut self, path: Vec<Symbol>, value: Option<Symbol>) {
        if value.is_some() || !path.is_empty() {
            self.found.push(Parameter { path, value });
        }
    }

    /// How an individual, or each member of a type, is reached.
    fn path(&self, term: Term) -> Vec<Symbol> {
        let t = self.t;
        match t.view(term) {
            (&Op::Bound(out), _) => {
                self.paths.iter().rev().nth(out.into()).cloned().unwrap_or_default()
            }
            (&Op::Symbol(symbol), []) => vec![symbol],
            (Op::Fillers, &[owner, property]) => {
                self.path(owner).into_iter().chain(t.as_named(property)).collect()
            }
            (Op::And, &[fillers, class]) if matches!(t.view(fillers), (Op::Fillers, &[_, by]) if t.as_named(by).is_none()) => {
                self.path(fillers).into_iter().chain(t.as_named(class)).collect()
            }
            (Op::Dot | Op::Slice | Op::And | Op::Or, &[first, ..]) => self.path(first),
            _ => Vec::new(),
        }
    }
}

impl Parameter {
    /// The start of the path, up to the part that has the parameter or whose feature has it.
    pub fn part(&self, t: &Terms<'_>) -> &[Symbol] {
        let is_feature = |&step: &Symbol| {
            let kind = t.declaration(step).map(|declaration| &declaration.kind);
            matches!(kind, Some(SymbolKind::Property { is_part: false, .. }))
        };
        &self.path[..self.path.iter().rposition(|step| !is_feature(step)).map_or(0, |at| at + 1)]
    }
}
