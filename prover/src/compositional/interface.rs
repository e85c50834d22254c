//! Which values of a class its owners can see.
//!
//! A summary relates only the values that some axiom reads from outside, so a class whose inputs
//! are its own pays nothing for relations.
//!
//! ```text
//! axiom   forall x : Room, x.lamp.inlet.volts = x.volts
//! shared  `volts`, and `inlet.volts`
//! ```

use abd_kernel::{Body, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// How many dots a shared value may be below its class.
const MOST_DOTS: usize = 3;

/// A value of an individual, or of the first filler of a property of it, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Path {
    /// The innermost first.
    pub properties: SmallVec<[Symbol; MOST_DOTS]>,
    pub operator: Symbol,
}

impl Path {
    /// The longest path that an atom ends in, and the individual that it starts at.
    pub(super) fn longest(t: &Terms<'_>, atom: Term) -> Option<(Self, Term)> {
        Self::below(t, atom, None)
    }

    /// The path from an individual to an atom.
    pub(super) fn from(t: &Terms<'_>, individual: Term, atom: Term) -> Option<Self> {
        let (path, start) = Self::below(t, atom, Some(individual))?;
        (start == individual).then_some(path)
    }

    fn below(t: &Terms<'_>, atom: Term, top: Option<Term>) -> Option<(Self, Term)> {
        let (&Op::Symbol(operator), &[mut owner]) = t.view(atom) else { return None };
        let kind = &t.declaration(operator)?.kind;
        if !matches!(kind, SymbolKind::Operator { body: Body::Free, .. })
            || t.sort(owner) != Sort::INDIVIDUAL
        {
            return None;
        }
        let mut properties = SmallVec::new();
        while Some(owner) != top
            && let Some((holder, property)) = first_filler(t, owner)
        {
            properties.push(property);
            owner = holder;
        }
        Some((Self { properties, operator }, owner))
    }

    pub(super) fn own(operator: Symbol) -> Self {
        Self { properties: SmallVec::new(), operator }
    }

    /// The atom at the end of the path.
    pub(super) fn at(&self, t: &Terms<'_>, mut individual: Term) -> Term {
        for &property in self.properties.iter().rev() {
            individual = t.first(t.fillers(individual, t.named(property)));
        }
        t.make(Op::Symbol(self.operator), &[individual])
    }
}

/// The owner and the property of a term such as `x.wheel`.
fn first_filler(t: &Terms<'_>, term: Term) -> Option<(Term, Symbol)> {
    let (Op::Dot, &[set, index]) = t.view(term) else { return None };
    let (Op::Fillers, &[owner, property]) = t.view(set) else { return None };
    if t.as_number(index) != Some(&Rational::ONE) {
        return None;
    }
    Some((owner, t.as_named(property)?))
}

/// The paths that some axiom reads of a filler.
#[derive(Default)]
pub(super) struct SharedPaths(FxHashSet<Path>);

impl SharedPaths {
    pub(super) fn of(theory: &Theory) -> Self {
        let t = &theory.terms();
        let mut shared = Self::default();
        let mut seen = FxHashSet::default();
        let mut pending = Vec::new();
        for axiom in theory.axioms() {
            if let (Op::Forall, &[_, body]) = t.view(axiom.formula) {
                pending.push((body, 0));
            }
            while let Some((term, binders)) = pending.pop() {
                if let Some((path, start)) = Path::longest(t, term) {
                    shared.add(path, *t.op(start) == Op::Bound(binders));
                    continue;
                }
                let (op, args) = t.view(term);
                for (at, &arg) in args.iter().enumerate() {
                    let inner = (arg, binders + u16::from(op.binds() && at + 1 == args.len()));
                    if !matches!(t.op(arg), Op::Fillers | Op::Dot)
                        && !t.args(arg).is_empty()
                        && seen.insert(inner)
                    {
                        pending.push(inner);
                    }
                }
            }
        }
        shared
    }

    /// Adds each tail of a path. The subject of an axiom does not read itself from outside.
    fn add(&mut self, mut path: Path, starts_at_subject: bool) {
        if starts_at_subject && path.properties.pop().is_none() {
            return;
        }
        path.properties.truncate(MOST_DOTS);
        while self.0.insert(path.clone()) && path.properties.pop().is_some() {}
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        self.0.contains(path)
    }
}
