//! Where a design leaves a choice: a variation point, an optional part, or one of a list of values.
//!
//! ```text
//! axioms  a Car has one engine, which is petrol or diesel, and a diesel has at most one turbo
//! points  engine        petrol: engine is petrol      diesel: engine is diesel
//!         engine.turbo  engine is diesel, and has a turbo
//! ```

use abd_frontend::base::text::last_name;
use abd_kernel::{Axiom, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, TypeRole};
use abd_logic::{AxiomIndex, Quantifier, Restriction, is_class};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::quantity;
use crate::check::names::{dotted, short_name, unit_of};

/// The members of a collection of up to this many are told apart by their positions.
const MOST_INDEXED: i64 = 8;
const MOST_DEPTH: usize = 24;
const MOST_PLACES: usize = 100_000;

/// One way to settle a point.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    /// The qualified name of the variant, or of the optional part.
    pub name: String,
    /// What is written after `point =`.
    pub value: String,
    /// The declaration to point at.
    pub symbol: Symbol,
    /// That it is chosen.
    pub body: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// From the root, such as `engine.turbo`.
    pub path: String,
    /// An optional part has one alternative, which is to be there.
    pub is_optional_part: bool,
    /// It lies in a part that need not be there.
    pub is_conditional: bool,
    pub alternatives: Vec<Alternative>,
}

impl Point {
    /// If it lies in one member of a collection, its path without the positions.
    pub(crate) fn collective_path(&self) -> Option<String> {
        let (first, rest) = self.path.split_once("#(")?;
        let later = rest.split("#(").filter_map(|it| Some(it.split_once(')')?.1));
        Some(std::iter::once(first).chain(later).collect())
    }
}

/// What stands between the root and one of its parts.
#[derive(Clone, Copy)]
enum Scope {
    /// The part is there if this holds.
    If(Term),
    /// A variable stands for each member of a set.
    Each(Term, Term),
}

/// A part of the root, as a term in the variable `root`.
#[derive(Clone)]
pub(super) struct Place {
    pub path: String,
    term: Term,
    scopes: Vec<Scope>,
    /// The types that it is known to have here, and not in an enclosing place with the same term.
    pub types: Vec<Term>,
}

/// The variable that stands for the root in a formula.
pub(crate) fn root(t: &Terms<'_>) -> Term {
    t.variable(0, Sort::INDIVIDUAL)
}

impl Place {
    /// The body that another body holds of whatever is here.
    pub(super) fn each(&self, t: &Terms<'_>, body: Term) -> Term {
        let formula =
            self.scopes.iter().rev().fold(t.open(body, self.term), |inner, scope| match *scope {
                Scope::If(guard) => t.implies(guard, inner),
                Scope::Each(variable, set) => t.bind(Op::Forall, variable, set, inner),
            });
        t.close(formula, root(t))
    }

    /// The body that something is here of which a formula holds.
    fn some(&self, t: &Terms<'_>, formula: Term) -> Term {
        let formula = self.scopes.iter().rev().fold(formula, |inner, scope| match *scope {
            Scope::If(guard) => t.and(&[guard, inner]),
            Scope::Each(variable, set) => t.bind(Op::Exists, variable, set, inner),
        });
        t.close(formula, root(t))
    }

    fn point(&self, path: String, is_optional_part: bool, alternatives: Vec<Alternative>) -> Point {
        Point { path, is_optional_part, is_conditional: !self.scopes.is_empty(), alternatives }
    }

    pub(super) fn depth(&self) -> usize {
        self.path.split_terminator('.').count()
    }

    fn within(&self, scope: Option<Scope>) -> Self {
        Self { scopes: self.scopes.iter().copied().chain(scope).collect(), ..self.clone() }
    }
}

#[derive(Default)]
pub(crate) struct Outline {
    pub points: Vec<Point>,
    /// The places that have a type which was asked about.
    pub(super) places: Vec<Place>,
    /// Why the points do not tell all configurations apart.
    pub gap: Option<String>,
    /// Some parts were not looked into.
    pub is_cut_short: bool,
    /// The properties that never have more than one filler.
    pub singles: FxHashSet<Symbol>,
}

/// What the axioms of some types say of one property.
struct Slot {
    property: Term,
    least: Rational,
    most: Option<Rational>,
    types: Vec<Term>,
}

struct Walk<'a> {
    t: &'a Terms<'a>,
    axioms: &'a [Axiom],
    index: AxiomIndex,
    asked: FxHashSet<Term>,
    /// Whether a type has a choice or an asked type, at any depth.
    is_notable: FxHashMap<Term, bool>,
    /// The types of the places that enclose the present one.
    enclosing: Vec<Vec<Term>>,
    visits: usize,
    /// The position of the point with each path and first alternative.
    positions: FxHashMap<(String, String), usize>,
    outline: Outline,
}

impl Outline {
    pub(super) fn new(
        t: &Terms<'_>,
        axioms: &[Axiom],
        subject: Term,
        asked: FxHashSet<Term>,
    ) -> Self {
        let mut walk = Walk {
            t,
            axioms,
            index: AxiomIndex::new(t, axioms),
            asked,
            is_notable: FxHashMap::default(),
            enclosing: Vec::new(),
            visits: 0,
            positions: FxHashMap::default(),
            outline: Self::default(),
        };
        let place =
            Place { path: String::new(), term: root(t), scopes: Vec::new(), types: Vec::new() };
        walk.visit(place, &[subject], &[]);
        walk.note_singles();
        walk.outline
    }

    /// The body of each alternative of each point.
    pub(crate) fn bodies(&self) -> Vec<Term> {
        self.points.iter().flat_map(|point| &point.alternatives).map(|it| it.body).collect()
    }
}

impl Walk<'_> {
    fn name(&self, symbol: Symbol) -> String {
        self.t.declaration(symbol).map_or(String::new(), |it| it.name.to_string())
    }

    fn note_singles(&mut self) {
        for (symbol, declaration) in (0..).map(Symbol).zip(self.t.declarations()) {
            let SymbolKind::Property { domain, .. } = declaration.kind else { continue };
            if self.outline.singles.contains(&symbol) || !is_class(self.t, domain) {
                continue;
            }
            for slot in self.slots(&[domain]) {
                let property = self.t.as_named(slot.property);
                let is_own = self.t.typing(slot.property).is_some_and(|it| it.0 == domain);
                if is_own && slot.most.is_some_and(|most| most <= Rational::ONE) {
                    self.outline.singles.extend(property);
                }
            }
        }
    }

    fn slots(&self, types: &[Term]) -> Vec<Slot> {
        let t = self.t;
        let mut slots: Vec<Slot> = Vec::new();
        let mut positions = FxHashMap::default();
        let said = types.iter().flat_map(|&class| &self.index.about(class).descriptions);
        for &conjunct in said.flat_map(|it| t.operands(&Op::And, &it.said)) {
            let Some(restriction) = Restriction::of(t, conjunct) else { continue };
            let property = restriction.property;
            let Some((_, range, _)) = t.typing(property) else { continue };
            let at = *positions.entry(property).or_insert(slots.len());
            if at == slots.len() {
                let types = t.operands(&Op::And, &range).to_vec();
                slots.push(Slot { property, least: Rational::ZERO, most: None, types });
            }
            let slot = &mut slots[at];
            if restriction.quantifier == Quantifier::Only {
                slot.types.extend(t.operands(&Op::And, &restriction.class));
            } else if restriction.is_unqualified(t) {
                slot.least =
                    restriction.least().map_or(&slot.least, |it| it.max(&slot.least)).clone();
                slot.most = restriction.most().into_iter().chain(&slot.most).min().cloned();
            }
        }
        for slot in &mut slots {
            slot.types.retain(|&class| t.as_named(class).is_some());
        }
        slots
    }

    /// The operators to which a type allows a list of values, each with the equations for those.
    fn value_lists(&self, class: Term) -> Vec<(Symbol, Vec<Term>)> {
        let t = self.t;
        let operator = |equation: Term| match t.view(equation) {
            (Op::Equal, &[value, literal])
                if matches!(t.op(literal), Op::Text(_) | Op::Number(_))
                    && let (&Op::Symbol(operator), &[owner]) = t.view(value)
                    && owner == t.bound() =>
            {
                Some(operator)
            }
            _ => None,
        };
        let mut found = Vec::new();
        for description in &self.index.about(class).descriptions {
            // A later stage is an assertion, which restricts a choice and offers none.
            if self.axioms[description.axiom.0 as usize].stage > 0 {
                continue;
            }
            for &conjunct in t.operands(&Op::And, &description.said) {
                if let (Op::Or, equations @ [first, ..]) = t.view(conjunct)
                    && let Some(own) = operator(*first)
                    && equations.iter().all(|&it| operator(it) == Some(own))
                {
                    found.push((own, equations.to_vec()));
                }
            }
        }
        found
    }

    /// Whether a type allows a list of values only under a condition, such as that there is a value.
    fn has_conditional_list(&self, class: Term) -> bool {
        let t = self.t;
        let descriptions = self.index.about(class).descriptions.iter();
        let said = descriptions.filter(|it| self.axioms[it.axiom.0 as usize].stage == 0);
        said.flat_map(|it| t.operands(&Op::And, &it.said)).any(|&conjunct| {
            let (Op::Implies, &[_, list]) = t.view(conjunct) else { return false };
            let (Op::Or, &[first, ..]) = t.view(list) else { return false };
            let (Op::Equal, &[_, value]) = t.view(first) else { return false };
            matches!(t.op(value), Op::Text(_) | Op::Number(_))
        })
    }

    fn has_role(&self, class: Term, role: TypeRole) -> bool {
        let declaration = self.t.as_named(class).and_then(|it| self.t.declaration(it));
        declaration.is_some_and(|it| it.kind == SymbolKind::Type(role))
    }

    /// The asked designs of whatever types these variants. A variant has a design of its own, which
    /// does not lie within theirs, and still it is to satisfy what they are.
    fn designs_behind(&self, types: &[Term]) -> Vec<Term> {
        let supertypes = |class: Term| self.index.about(class).supertypes.iter().map(|it| it.class);
        let variants = types.iter().filter(|&&it| self.has_role(it, TypeRole::Variant));
        let typing: Vec<Term> = variants.flat_map(|&it| supertypes(it)).collect();
        if typing.is_empty() {
            return Vec::new();
        }
        let mut designs = Vec::from_iter(self.asked.iter().copied());
        designs.retain(|&design| {
            self.has_role(design, TypeRole::Auxiliary)
                && supertypes(design)
                    .any(|it| typing.contains(&it) && !self.has_role(it, TypeRole::Variation))
        });
        designs
    }

    fn is_optional(&self, slot: &Slot) -> bool {
        let is_part = self.t.typing(slot.property).is_some_and(|it| it.2);
        is_part && slot.least.is_zero() && slot.most == Some(Rational::ONE)
    }

    fn is_notable(&mut self, class: Term) -> bool {
        if let Some(&known) = self.is_notable.get(&class) {
            return known;
        }
        // A type that holds itself is looked into, so that the walk can say where it stopped.
        self.is_notable.insert(class, true);
        let closure = self.index.closure(&[class]);
        let mut is_notable = closure.iter().any(|&it| {
            self.asked.contains(&it)
                || !self.index.about(it).case_splits.is_empty()
                || !self.value_lists(it).is_empty()
                || self.has_conditional_list(it)
        });
        for slot in self.slots(&closure) {
            is_notable = is_notable
                || self.is_optional(&slot)
                || stacker::maybe_grow(1 << 16, 1 << 20, || {
                    slot.types.iter().any(|&it| self.is_notable(it))
                });
        }
        self.is_notable.insert(class, is_notable);
        is_notable
    }

    /// Adds a point. The same point under another variant of its owner is one point with it.
    fn add_point(&mut self, point: Point) {
        let Some(first) = point.alternatives.first() else { return };
        let bodies: FxHashSet<Term> = point.alternatives.iter().map(|it| it.body).collect();
        if bodies.len() < point.alternatives.len() {
            let gap = format!("two variants of `{}` have the same value", point.path);
            self.outline.gap.get_or_insert(gap);
        }
        let points = &mut self.outline.points;
        let at =
            *self.positions.entry((point.path.clone(), first.name.clone())).or_insert(points.len());
        let Some(earlier) = points.get_mut(at) else { return points.push(point) };
        for alternative in point.alternatives {
            match earlier.alternatives.iter_mut().find(|it| it.name == alternative.name) {
                Some(same) if same.body == alternative.body => {}
                Some(same) => same.body = self.t.or(&[same.body, alternative.body]),
                None => earlier.alternatives.push(alternative),
            }
        }
    }

    /// Looks at a place that has these types. `seen` are those that were looked at before it was
    /// known to be this variant.
    fn visit(&mut self, mut place: Place, types: &[Term], seen: &[Term]) {
        let closure = self.index.closure(types);
        place.types = closure.iter().copied().filter(|it| !seen.contains(it)).collect();
        self.visits += 1;
        if self.visits > MOST_PLACES
            || self.enclosing.len() > MOST_DEPTH
            || self.enclosing.contains(&closure)
        {
            self.outline.is_cut_short = true;
            self.outline
                .gap
                .get_or_insert(format!("the parts of `{}` were not looked into", place.path));
            return;
        }
        let types_and_designs = [place.types.clone(), self.designs_behind(&place.types)].concat();
        if types_and_designs.iter().any(|it| self.asked.contains(it)) {
            self.outline.places.push(Place { types: types_and_designs, ..place.clone() });
        }
        if place.types.iter().any(|&it| self.has_conditional_list(it)) {
            let gap = "an attribute that is optional or has several values chooses from a list";
            self.outline.gap.get_or_insert(gap.to_owned());
        }
        self.enclosing.push(closure.clone());
        for &class in &place.types {
            self.add_value_lists(&place, class);
        }
        self.visit_variants(&place, types, &closure);
        let changed: FxHashSet<Term> =
            self.slots(&place.types).iter().map(|it| it.property).collect();
        for slot in self.slots(&closure).iter().filter(|it| changed.contains(&it.property)) {
            self.visit_slot(&place, slot);
        }
        self.enclosing.pop();
    }

    fn note_collection(&mut self, place: &Place) {
        if place.scopes.iter().any(|scope| matches!(scope, Scope::Each(..))) {
            let gap =
                format!("each member of the collection `{}` makes its own choices", place.path);
            self.outline.gap.get_or_insert(gap);
        }
    }

    fn add_value_lists(&mut self, place: &Place, class: Term) {
        let t = self.t;
        for (symbol, equations) in self.value_lists(class) {
            let alternative = |&equation: &Term| {
                let literal = t.args(equation)[1];
                let value = match t.op(literal) {
                    Op::Text(text) => last_name(text).to_owned(),
                    _ => t
                        .as_number(literal)
                        .map_or(String::new(), |it| quantity(it, &unit_of(t, literal))),
                };
                let name = format!("{}::{value}", self.name(symbol));
                Alternative {
                    name,
                    value,
                    symbol,
                    body: place.some(t, t.open(equation, place.term)),
                }
            };
            let alternatives = equations.iter().map(alternative).collect();
            let path = dotted(&place.path, short_name(t, symbol));
            self.note_collection(place);
            self.add_point(place.point(path, false, alternatives));
        }
    }

    fn visit_variants(&mut self, place: &Place, types: &[Term], closure: &[Term]) {
        let t = self.t;
        let Some(split) = self.index.open_case_split(t, &self.index.most_specific(types.to_vec()))
        else {
            return;
        };
        let mut alternatives = Vec::new();
        let mut cases = Vec::new();
        for &case in t.args(split.union) {
            let is_variant = |class: &Term| {
                let declaration = t.as_named(*class).and_then(|it| t.declaration(it));
                !closure.contains(class)
                    && declaration.is_some_and(|it| it.kind == SymbolKind::Type(TypeRole::Variant))
            };
            let variant = self.index.closure(&[case]).into_iter().find(is_variant).unwrap_or(case);
            let Some(symbol) = t.as_named(variant) else { continue };
            let test = t.is(place.term, variant);
            let value = short_name(t, symbol).to_owned();
            alternatives.push(Alternative {
                name: self.name(symbol),
                value,
                symbol,
                body: place.some(t, test),
            });
            cases.push((case, test));
        }
        let path = if place.path.is_empty() { "self".to_owned() } else { place.path.clone() };
        self.note_collection(place);
        self.add_point(place.point(path, false, alternatives));
        for (case, test) in cases {
            self.visit(place.within(Some(Scope::If(test))), &[types, &[case]].concat(), closure);
        }
    }

    fn visit_slot(&mut self, owner: &Place, slot: &Slot) {
        let t = self.t;
        let Some(symbol) = t.as_named(slot.property) else { return };
        let set = t.fillers(owner.term, slot.property);
        let path = dotted(&owner.path, short_name(t, symbol));
        if self.is_optional(slot) {
            let body = owner.some(t, t.inhabited(set));
            let alternatives =
                vec![Alternative { name: self.name(symbol), value: String::new(), symbol, body }];
            self.note_collection(owner);
            self.add_point(owner.point(path.clone(), true, alternatives));
        }
        // What a reference leads to is chosen where it is owned.
        let is_designed = |class: &Term| {
            let declaration = t.as_named(*class).and_then(|it| t.declaration(it));
            declaration.is_some_and(|it| it.kind == SymbolKind::Type(TypeRole::Auxiliary))
        };
        if !slot.types.iter().any(is_designed) || !slot.types.iter().any(|&it| self.is_notable(it))
        {
            return;
        }
        let Some(most) =
            slot.most.as_ref().and_then(Rational::to_i64).filter(|&it| it <= MOST_INDEXED)
        else {
            let term = t.variable(1 + self.enclosing.len() as u32, Sort::INDIVIDUAL);
            let place = Place { path, term, ..owner.within(Some(Scope::Each(term, set))) };
            return self.visit(place, &slot.types, &[]);
        };
        for at in 1..=most {
            let exists = (slot.least < Rational::from(at))
                .then(|| Scope::If(t.at_most(t.integer(at), t.count(set))));
            let path = if most == 1 { path.clone() } else { format!("{path}#({at})") };
            let term = t.make(Op::Dot, &[set, t.integer(at)]);
            self.visit(Place { path, term, ..owner.within(exists) }, &slot.types, &[]);
        }
    }
}
