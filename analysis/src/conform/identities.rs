//! What the design binds its references to.
//!
//! A list that gives a reference names the very object, so that must be the object that the design
//! binds the reference to. A reference that the list does not give is not checked.

use abd_frontend::base::source::Span;
use abd_frontend::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Kind, Path, Role};
use abd_frontend::read::parts_list::PartsList;
use abd_kernel::{Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::schema::{Schema, SlotFact};
use crate::pipeline::Workspace;

/// A rule on a reference that the list has a column for.
pub struct Identity {
    /// The type of what it is said of.
    pub about: Term,
    /// `None` if it cannot be stated.
    pub body: Option<Term>,
    pub reference: Symbol,
    pub span: Span,
}

/// A path, with the type or the usage in which it starts and all the owners of that.
struct Side {
    /// The outermost first.
    steps: Path,
    /// How many of the steps are those owners.
    owners: usize,
}

struct Finder<'a> {
    t: &'a Terms<'a>,
    blocks: &'a BlockModel,
    schema: &'a Schema,
    symbols: FxHashMap<ElementId, Symbol>,
    types: FxHashMap<Span, Symbol>,
    listed: FxHashSet<Symbol>,
    found: Vec<Identity>,
}

pub fn find(
    t: &Terms<'_>,
    workspace: &Workspace,
    schema: &Schema,
    spans: &[Span],
    list: &PartsList,
) -> Vec<Identity> {
    let named = list.value_columns().flat_map(|at| schema.slots_named(&list.columns[at].name));
    let listed: FxHashSet<Symbol> =
        named.map(|feature| feature.symbol).filter(|&slot| !schema[slot].is_part).collect();
    if listed.is_empty() {
        return Vec::new();
    }
    let blocks = &workspace.blocks;
    let symbols = workspace.elaboration.members.iter().map(|it| (it.element, it.symbol)).collect();
    let types = schema.types_by_place(spans);
    let mut finder = Finder { t, blocks, schema, symbols, types, listed, found: Vec::new() };
    for id in blocks.ids() {
        // What an individual binds is the list itself.
        let mut outwards = std::iter::successors(Some(id), |&it| blocks[it].owner);
        if !outwards.any(|it| blocks[it].is_individual || blocks[it].kind == Kind::Other) {
            finder.read(id);
        }
    }
    finder.found
}

impl Finder<'_> {
    fn read(&mut self, id: ElementId) {
        let element = &self.blocks[id];
        if element.kind == Kind::Binding {
            let ends = element.members.iter().filter_map(|&it| self.blocks[it].references.clone());
            if let Ok([a, b]) = <[Path; 2]>::try_from(Vec::from_iter(ends)) {
                self.relate(id, Op::Equal, a, Some(b));
            }
            return;
        }
        if element.role == Role::End || !self.symbols.contains_key(&id) {
            return;
        }
        for path in element.subsets.iter().chain(&element.references) {
            self.relate(id, Op::Subtype, vec![id], Some(path.clone()));
        }
        let Some(value) = element.value.as_ref().filter(|value| !value.is_default) else { return };
        let is_sibling = |item: &Expr| item.path().is_some_and(|path| self.is_sibling(id, &path));
        if !matches!(&value.expr.kind, ExprKind::Sequence(all) if all.iter().all(is_sibling)) {
            self.relate(id, Op::Equal, vec![id], value.expr.path());
        }
    }

    /// The theory is exact about these.
    fn is_sibling(&self, id: ElementId, path: &[ElementId]) -> bool {
        path.len() == 1 && self.side(id, path).owners == self.side(id, &[id]).owners
    }

    /// Notes how two paths that are written at `source` are related. `None` is any other value.
    fn relate(&mut self, source: ElementId, op: Op, left: Path, right: Option<Path>) {
        let paths = || [Some(&left), right.as_ref()].into_iter().flatten();
        let Some(&reference) = paths()
            .find_map(|path| self.symbols.get(path.last()?).filter(|it| self.listed.contains(it)))
        else {
            return;
        };
        if right.is_some() && paths().all(|path| self.is_sibling(source, path)) {
            return;
        }
        let left = self.side(source, &left);
        // A usage in a package that a reference subsets only gives it a type.
        let is_outer = |path: &Path| path.len() == 1 && !self.symbols.contains_key(&path[0]);
        if op == Op::Subtype && right.as_ref().is_some_and(is_outer) {
            return;
        }
        let stated = right.and_then(|right| self.state(op, [&left, &self.side(source, &right)]));
        let home = left.steps[..left.owners.max(1)].last().and_then(|&it| self.type_of(it));
        let owner = home.or(self.schema[reference].domain.first().copied());
        let about = stated.map(|(about, _)| about).or(owner);
        self.found.push(Identity {
            about: about.map_or(self.t.thing(), |about| self.t.named(about)),
            body: stated.map(|(_, body)| body),
            reference,
            span: self.blocks[source].span,
        });
    }

    fn side(&self, source: ElementId, path: &[ElementId]) -> Side {
        let blocks = self.blocks;
        let declarer = path.first().and_then(|&first| blocks[first].owner);
        let outwards = std::iter::successors(blocks[source].owner, |&it| blocks[it].owner);
        let mut steps: Path = outwards
            .take_while(|&it| blocks[it].kind != Kind::Package)
            .skip_while(|&it| !declarer.is_some_and(|owner| blocks.generals(it).contains(&owner)))
            .collect();
        steps.reverse();
        let owners = steps.len();
        steps.extend(path);
        Side { steps, owners }
    }

    fn type_of(&self, id: ElementId) -> Option<Symbol> {
        self.types.get(&self.blocks[id].span).copied()
    }

    /// The type that both sides start from, and what is said of each of its instances.
    fn state(&self, op: Op, [left, right]: [&Side; 2]) -> Option<(Symbol, Term)> {
        let shared = left.owners.min(right.owners).max(1);
        let owners =
            left.steps.get(..shared).filter(|&it| Some(it) == right.steps.get(..shared))?;
        let about = self.type_of(*owners.last()?)?;
        let sets = [self.members(&left.steps[shared..])?, self.members(&right.steps[shared..])?];
        Some((about, self.t.make(op, &sets)))
    }

    /// The objects at the end of a path, if it leads through single ones.
    fn members(&self, path: &[ElementId]) -> Option<Term> {
        let t = self.t;
        let (last, way) = path.split_last()?;
        let mut owner = t.bound();
        for step in way {
            let slot = *self.symbols.get(step)?;
            let fact = || self.schema.facts(&self.schema[slot].domain, slot);
            if !fact().any(|it| matches!(it, SlotFact::AtLeast(1)))
                || !fact().any(|it| matches!(it, SlotFact::AtMost(1)))
            {
                return None;
            }
            owner = t.make(Op::Dot, &[t.make(Op::Fillers, &[owner, t.named(slot)]), t.integer(1)]);
        }
        let set = t.make(Op::Fillers, &[owner, t.named(*self.symbols.get(last)?)]);
        if set != Term::INVALID { Some(set) } else { None }
    }
}
