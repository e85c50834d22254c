//! What a list's words mean in a design, and what its axioms say of types and slots.
//!
//! All of it is read off the theory, so SysML and `.abd` designs are treated alike. It only guides
//! how a unit's model is put together: the kernel checks each of these axioms again.

use abd_frontend::base::Code;
use abd_frontend::base::input::Format;
use abd_frontend::base::source::Span;
use abd_frontend::base::text::letters;
use abd_frontend::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Function, Hole};
use abd_frontend::model::problem::Problem;
use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms, TypeRole};
use abd_logic::{AxiomForm, Quantifier, Restriction, SetForm, declared_conjuncts, own_property};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::choose_from;
use crate::pipeline::Workspace;

pub use abd_frontend::base::text::last_name;

/// A slot or an attribute, under one of its names.
#[derive(Clone, Debug)]
pub struct Feature {
    pub name: Box<str>,
    /// The types that something must have to have it.
    pub owners: Vec<Symbol>,
    pub symbol: Symbol,
}

impl Feature {
    /// What namesakes are sorted by, since every definition may have a `mass`.
    fn owner(&self) -> Option<Symbol> {
        self.owners.first().copied()
    }
}

/// What a type says of one of its slots.
#[derive(Clone, Debug)]
pub enum SlotFact {
    /// Its members have this type.
    Only(Symbol),
    AtLeast(i64),
    AtMost(i64),
    /// Its members are in this other slot too.
    Within(Symbol),
    /// Its one member has this place in that other slot, counting from 1.
    Place(Symbol, i64),
}

#[derive(Clone, Debug, Default)]
pub struct Entry {
    name: Box<str>,
    pub role: Option<TypeRole>,
    /// A type's direct supertypes, or the types of a property's range.
    pub generals: Vec<Symbol>,
    /// The direct subtypes of which each instance has one.
    pub variants: Vec<Symbol>,
    /// The properties that a type is the domain of.
    pub slots: Vec<Symbol>,
    /// What a type, or for any owner a property, says of each slot.
    facts: FxHashMap<Symbol, Vec<SlotFact>>,
    pub domain: Vec<Symbol>,
    pub is_part: bool,
    pub has_short_name: bool,
    /// What a type's declaration has lost, to an error or to a file that was not given.
    pub hole: Option<Hole>,
    /// An operator is a difference of temperatures, and so no reading on a scale.
    pub is_difference: bool,
    /// The texts that an operator is compared with.
    pub texts: Vec<std::sync::Arc<str>>,
}

#[derive(Debug, Default)]
pub struct Schema {
    entries: Vec<Entry>,
    /// Each by the `letters` of its last name.
    types: FxHashMap<String, Vec<Symbol>>,
    /// The types by their short names, in lower case. In a part number each dash and dot counts.
    numbered: FxHashMap<String, Vec<Symbol>>,
    slots: FxHashMap<String, Vec<Feature>>,
    values: FxHashMap<String, Vec<Feature>>,
}

impl std::ops::Index<Symbol> for Schema {
    type Output = Entry;
    fn index(&self, symbol: Symbol) -> &Entry {
        &self.entries[symbol.0 as usize]
    }
}

/// The declared types in a type or in an intersection.
fn named_in(t: &Terms<'_>, class: Term) -> Vec<Symbol> {
    declared_conjuncts(t, &class).collect()
}

/// The property `P` of `x.P`, where `x` is the nearest bound individual.
fn own_slot(t: &Terms<'_>, set: Term) -> Option<Symbol> {
    t.as_named(own_property(t, set)?)
}

impl Schema {
    pub fn new(workspace: &Workspace, problem: &Problem) -> Self {
        let t = &*problem.theory;
        let mut schema = Self::default();
        schema.entries.resize(t.declarations().len(), Entry::default());
        let as_designed: FxHashSet<Term> =
            workspace.elaboration.as_designed.iter().copied().collect();
        let theories = workspace.files_of(Format::Abd);
        let elements = workspace.blocks.ids().map(|id| &workspace.blocks[id]);
        let holes: FxHashMap<_, _> =
            elements.filter_map(|it| Some((it.span, it.holes.first()?))).collect();
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            schema.entry(symbol).name = declaration.name.clone();
            let span = problem.symbol_spans.get(symbol.0 as usize);
            let is_written = span.is_some_and(|span| theories.contains(&span.file));
            if !as_designed.contains(&t.named(symbol)) {
                schema.declare(t, symbol, is_written);
                let hole =
                    span.filter(|_| schema[symbol].role.is_some()).and_then(|it| holes.get(it));
                schema.entry(symbol).hole = hole.map(|&hole| hole.clone());
            }
        }
        schema.note_short_names(&workspace.blocks, &problem.symbol_spans);
        for member in &workspace.elaboration.members {
            let Some(name) = workspace.blocks[member.element].label() else { continue };
            schema.name_feature(t, name, named_in(t, member.owner), member.symbol);
        }
        let kelvin = abd_frontend::base::units::unit("K").map(|unit| Sort::Number(unit.dimension));
        for member in &workspace.elaboration.members {
            if let SymbolKind::Operator { result, .. } =
                t.declarations()[member.symbol.0 as usize].kind
                && Some(result) == kelvin
                && is_difference(&workspace.blocks, member.element)
            {
                schema.entry(member.symbol).is_difference = true;
            }
        }
        for namesakes in schema.slots.values_mut().chain(schema.values.values_mut()) {
            namesakes.sort_by_key(Feature::owner);
        }
        for axiom in problem.theory.axioms().iter() {
            schema.note_axiom(t, axiom.formula);
        }
        schema
    }

    fn note_short_names(&mut self, blocks: &BlockModel, spans: &[Span]) {
        let types = self.types_by_place(spans);
        for element in blocks.ids().map(|id| &blocks[id]) {
            if let (Some(short), Some(&class)) = (&element.short_name, types.get(&element.span)) {
                self.numbered.entry(short.to_lowercase()).or_default().push(class);
                self.entry(class).has_short_name = true;
            }
        }
    }

    fn entry(&mut self, symbol: Symbol) -> &mut Entry {
        &mut self.entries[symbol.0 as usize]
    }

    /// The features of a SysML model are named by its usages, and those of a theory here.
    fn declare(&mut self, t: &Terms<'_>, symbol: Symbol, is_written: bool) {
        let declaration = &t.declarations()[symbol.0 as usize];
        let name = last_name(&declaration.name);
        match declaration.kind {
            SymbolKind::Type(role) => {
                self.entry(symbol).role = Some(role);
                self.types.entry(letters(name)).or_default().push(symbol);
            }
            SymbolKind::Property { domain, range, is_part } => {
                let entry = self.entry(symbol);
                (entry.domain, entry.generals) = (named_in(t, domain), named_in(t, range));
                entry.is_part = is_part;
                for it in named_in(t, domain) {
                    self.entry(it).slots.push(symbol);
                }
            }
            SymbolKind::Operator { .. } => {}
        }
        if is_written {
            self.name_feature(t, name, self[symbol].domain.clone(), symbol);
        }
    }

    fn name_feature(&mut self, t: &Terms<'_>, name: &str, owners: Vec<Symbol>, symbol: Symbol) {
        let table = match t.declaration(symbol).map(|declaration| &declaration.kind) {
            Some(SymbolKind::Property { .. }) => &mut self.slots,
            Some(SymbolKind::Operator { parameters, result, body: Body::Free })
                if **parameters == [Sort::INDIVIDUAL] && !matches!(result, Sort::Tuple(_)) =>
            {
                &mut self.values
            }
            _ => return,
        };
        table.entry(letters(name)).or_default().push(Feature { name: name.into(), owners, symbol });
    }

    fn note_axiom(&mut self, t: &Terms<'_>, axiom: Term) {
        match AxiomForm::of(t, axiom) {
            AxiomForm::Inclusion { narrow, wide } if let Some(about) = t.as_named(narrow) => {
                for &conjunct in t.operands(&Op::And, &wide) {
                    self.note_supertype(t, about, conjunct);
                }
            }
            AxiomForm::Invariant { class, body } if let Some(about) = t.as_named(class) => {
                for &conjunct in t.operands(&Op::And, &body) {
                    self.note_formula(t, about, conjunct);
                }
            }
            _ => {}
        }
    }

    fn note_facts(
        &mut self,
        about: Symbol,
        slot: Option<Symbol>,
        facts: impl IntoIterator<Item = SlotFact>,
    ) {
        if let Some(slot) = slot {
            self.entry(about).facts.entry(slot).or_default().extend(facts);
        }
    }

    fn note_supertype(&mut self, t: &Terms<'_>, about: Symbol, wide: Term) {
        match SetForm::of(t, wide) {
            SetForm::Declared(wide) if self[about].role.is_none() => {
                self.note_facts(about, Some(about), [SlotFact::Within(wide)]);
            }
            SetForm::Declared(wide) => self.entry(about).generals.push(wide),
            SetForm::Union(cases) if self[about].role == Some(TypeRole::Variation) => {
                self.entry(about).variants.extend(cases.iter().filter_map(|&it| t.as_named(it)));
            }
            SetForm::Restriction(restriction) => self.note_restriction(t, about, restriction),
            SetForm::Union(_) | SetForm::Other => {}
        }
    }

    fn note_restriction(&mut self, t: &Terms<'_>, about: Symbol, restriction: Restriction<'_>) {
        let Some(slot) = t.as_named(restriction.property) else { return };
        let classes = named_in(t, restriction.class);
        match restriction.quantifier {
            Quantifier::Only => {
                self.note_facts(about, Some(slot), classes.into_iter().map(SlotFact::Only))
            }
            Quantifier::Some => {}
            Quantifier::Min(_) | Quantifier::Max(_) | Quantifier::Exactly(_) => {
                if let Some(least) = restriction.least().and_then(|count| count.to_i64()) {
                    self.note_facts(about, Some(slot), [SlotFact::AtLeast(least)]);
                }
                let counts_all = restriction.is_unqualified(t) || classes == self[slot].generals;
                if counts_all
                    && let Some(most) = restriction.most().and_then(|count| count.to_i64())
                {
                    self.note_facts(about, Some(slot), [SlotFact::AtMost(most)]);
                }
            }
        }
    }

    fn note_formula(&mut self, t: &Terms<'_>, about: Symbol, formula: Term) {
        let place = |member| match t.view(member) {
            (Op::Dot, &[set, at]) => own_slot(t, set).zip(t.as_number(at)?.to_i64()),
            _ => None,
        };
        match t.view(formula) {
            (Op::Subtype, &[narrow, wide]) => self.note_subsets(t, about, narrow, wide),
            (Op::Equal, &[a, b]) if let Some((first, second)) = place(a).zip(place(b)) => {
                for ((slot, one), (all, at)) in [(first, second), (second, first)] {
                    self.note_facts(
                        about,
                        Some(slot).filter(|_| one == 1),
                        [SlotFact::Place(all, at)],
                    );
                }
            }
            (Op::Equal, &[a, b]) if t.sort(a) == Sort::TYPE => {
                self.note_subsets(t, about, a, b);
                self.note_subsets(t, about, b, a);
            }
            (Op::Equal, &[a, b])
                if let (&Op::Symbol(value), Op::Text(text)) = (t.op(a), t.op(b)) =>
            {
                self.entry(value).texts.push(text.clone());
            }
            (Op::Or, cases) if cases.iter().all(|&case| is_text_test(t, case)) => {
                for &case in cases.iter() {
                    self.note_formula(t, about, case);
                }
            }
            (Op::Implies, &[_, then]) if t.sort(then) == Sort::Formula && is_optional(t, then) => {
                self.note_formula(t, about, then);
            }
            _ => {}
        }
    }

    fn note_subsets(&mut self, t: &Terms<'_>, about: Symbol, narrow: Term, wide: Term) {
        for &set in t.operands(&Op::Or, &narrow) {
            self.note_facts(about, own_slot(t, set), own_slot(t, wide).map(SlotFact::Within));
        }
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self[symbol].name
    }

    /// These types and all their supertypes, sorted.
    pub fn closure(&self, types: impl IntoIterator<Item = Symbol>) -> Vec<Symbol> {
        let mut pending = Vec::from_iter(types);
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if seen.insert(class) {
                pending.extend(&self[class].generals);
            }
        }
        let mut all = Vec::from_iter(seen);
        all.sort_unstable();
        all
    }

    /// What something of these types has to keep to in a slot.
    pub fn facts(&self, types: &[Symbol], slot: Symbol) -> impl Iterator<Item = &SlotFact> {
        let speakers = types.iter().copied().chain([slot]);
        speakers.filter_map(move |about| self[about].facts.get(&slot)).flatten()
    }

    /// The types with this name, or with a qualified name that ends in it. A name that matches as
    /// it is written wins over a short name, and that over names that differ in punctuation.
    pub fn types_named(&self, name: &str) -> Vec<Symbol> {
        let name = name.replace('\'', "");
        let alike = self.types.get(&letters(last_name(&name))).map_or(&[][..], Vec::as_slice);
        let tails: [fn(&str) -> String; 2] = [str::to_owned, str::to_lowercase];
        let ending = |fold: fn(&str) -> String| {
            let tail = fold(&format!("::{name}"));
            alike
                .iter()
                .copied()
                .filter(|&it: &Symbol| fold(&format!("::{}", self.name(it))).ends_with(&tail))
                .collect::<Vec<_>>()
        };
        let unqualified = || match self.numbered.get(&name.to_lowercase()) {
            Some(numbered) => numbered.clone(),
            None if name.contains("::") => Vec::new(),
            None => alike.to_vec(),
        };
        tails.into_iter().map(ending).find(|found| !found.is_empty()).unwrap_or_else(unqualified)
    }

    /// Each type by the place of its declaration, given the places of all symbols.
    pub fn types_by_place(&self, spans: &[Span]) -> FxHashMap<Span, Symbol> {
        let all = spans.iter().copied().zip((0..self.entries.len() as u32).map(Symbol));
        all.filter(|&(_, it)| self[it].role.is_some_and(|role| role != TypeRole::Auxiliary))
            .collect()
    }

    pub fn slots_named(&self, name: &str) -> &[Feature] {
        self.slots.get(&letters(name)).map_or(&[], Vec::as_slice)
    }

    pub fn values_named(&self, name: &str) -> &[Feature] {
        self.values.get(&letters(name)).map_or(&[], Vec::as_slice)
    }

    /// The type of the root, which is `element` if SysML declares it, or else a diagnostic.
    pub fn root(
        &self,
        workspace: &mut Workspace,
        problem: &Problem,
        name: &str,
        element: Option<ElementId>,
    ) -> Option<Symbol> {
        let mut found = self.types_named(name);
        if let Some(element) = element {
            let is_own =
                |it: &Symbol| problem.symbol_spans[it.0 as usize] == workspace.blocks[element].span;
            found = self.types_named(&workspace.blocks.qualified_name(element));
            found.retain(is_own);
        } else if workspace.files_of(Format::Abd).is_empty() {
            // Looking for the element has said why there is none.
            return None;
        }
        let place = workspace.argument("--root", name);
        let fault = match found[..] {
            [only] => return Some(only),
            [] => Code::Unresolved
                .error(place, format!("no type is named `{name}`"))
                .with_help("name a part definition, or a part in a package"),
            _ => Code::Ambiguous
                .error(place, format!("several types are named `{name}`"))
                .with_help(choose_from(found.iter().map(|&it| self.name(it).to_owned()))),
        };
        workspace.diagnostics.push(fault);
        None
    }
}

/// Whether a temperature is a difference by its type, or as it is one temperature minus another.
fn is_difference(blocks: &BlockModel, id: ElementId) -> bool {
    let is_typed_so =
        |id| blocks.generals(id).iter().any(|&it| blocks[it].is_temperature_difference);
    let is_temperature = |operand: &Expr| match &operand.kind {
        ExprKind::Element(id) | ExprKind::Member(_, id) => !is_typed_so(*id),
        ExprKind::Quantity(_, unit) => {
            matches!(&unit.kind, ExprKind::Unit(it) if !it.offset.is_zero())
        }
        _ => false,
    };
    let value = blocks[id].value.as_ref().map(|value| &value.expr.kind);
    is_typed_so(id)
        || matches!(value, Some(ExprKind::Apply(Function::Subtract, operands))
            if operands.iter().all(is_temperature))
}

fn is_text_test(t: &Terms<'_>, formula: Term) -> bool {
    matches!(t.view(formula), (Op::Equal, &[a, _]) if t.sort(a) == Sort::Text)
}

/// Whether a formula is the choice of texts, or the place in a slot, of what may be absent.
fn is_optional(t: &Terms<'_>, formula: Term) -> bool {
    let is_place = matches!(t.view(formula), (Op::Equal, &[a, _]) if *t.op(a) == Op::Dot);
    is_place || t.operands(&Op::Or, &formula).iter().all(|&case| is_text_test(t, case))
}

/// Those of `named` that something of these sorted types has, by its exact name if there is one.
pub fn features_of(named: &[Feature], name: &str, types: &[Symbol]) -> Vec<Symbol> {
    let is_had =
        |feature: &&Feature| feature.owners.iter().all(|it| types.binary_search(it).is_ok());
    let owners = types.iter().copied().map(Some).chain([None]);
    let mut had: Vec<&Feature> = owners
        .flat_map(|owner: Option<Symbol>| {
            let from = named[named.partition_point(|feature| feature.owner() < owner)..].iter();
            from.take_while(move |feature| feature.owner() == owner)
        })
        .filter(is_had)
        .collect();
    if had.iter().any(|feature| *feature.name == *name) {
        had.retain(|feature| *feature.name == *name);
    } else if had.iter().any(|feature| feature.name != had[0].name) {
        return Vec::new();
    }
    let mut symbols: Vec<Symbol> = had.into_iter().map(|feature| feature.symbol).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}
