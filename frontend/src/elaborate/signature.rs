//! The theory's symbols. Each is declared when it is first named, so a run holds only what its
//! questions reach.

use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms, TypeRole};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::configure::{ConfigurationId, Graph};
use super::core::{Category, CoreModel, Ownership};
use super::fact::Subject;
use super::reason::Reason;
use super::reporter::Reporter;
use super::typecheck::Sorts;
use super::{Member, Resolved};
use crate::base::source::Span;
use crate::model::Assumption;
use crate::model::blocks::{ById, ElementId, Path, Role, enclosing};
use crate::model::problem::Problem;

pub struct Signature<'a> {
    pub problem: Problem,
    /// The variable for the instance that a formula speaks of.
    pub subject: Term,
    /// The classes that are declared, in that order.
    pub reached: Vec<ElementId>,
    /// The configurations that are declared, in that order.
    pub used: Vec<ConfigurationId>,
    /// The operator of each roll-up, if any attribute has its name.
    pub totals: Vec<Option<Symbol>>,
    pub reporter: &'a Reporter<'a>,
    is_whole_model: bool,
    core: &'a CoreModel<'a>,
    sorts: &'a Sorts,
    graph: &'a Graph,
    classes: ById<Option<Term>>,
    configurations: Vec<Option<Term>>,
    /// The property or the operator of each root feature.
    features: ById<Option<Symbol>>,
    /// The operator that counts the values of each attribute that may not have just one.
    sizes: FxHashMap<ElementId, Option<Symbol>>,
    /// The operators of the first values of each collection whose single values are wanted.
    items: FxHashMap<ElementId, Vec<Option<Symbol>>>,
    /// The operators that say whether an optional value that nothing binds is there, by its path.
    presences: FxHashMap<Path, Option<Symbol>>,
    /// The operators of the values that nothing binds, by their paths.
    unknowns: FxHashMap<Path, Option<Symbol>>,
    /// Those of them that stand in a case, a requirement or a calculation.
    pub open_inputs: Vec<Symbol>,
    /// The operators that `fresh_value` made, each with its place among them.
    fresh: FxHashMap<Symbol, usize>,
    /// The type of the instances of a type that are in a state, by that type and that state.
    pub subtypes: FxHashMap<[Term; 2], Term>,
    /// The formulas that stand for assumptions, each with the place that first needed it.
    pub assumed: Vec<(Assumption, Term, Span)>,
}

impl<'a> Signature<'a> {
    pub fn new(Resolved { options, core, sorts, graph, reporter, .. }: Resolved<'a>) -> Self {
        let problem = Problem::default();
        let mut signature = Self {
            subject: problem.theory.variable(0, Sort::INDIVIDUAL),
            problem,
            reached: Vec::new(),
            used: Vec::new(),
            totals: Vec::new(),
            reporter,
            is_whole_model: options.roots.is_empty(),
            core,
            sorts,
            graph,
            classes: ById::filled(core.model, None),
            configurations: vec![None; graph.ids().len()],
            features: ById::filled(core.model, None),
            sizes: FxHashMap::default(),
            items: FxHashMap::default(),
            presences: FxHashMap::default(),
            unknowns: FxHashMap::default(),
            open_inputs: Vec::new(),
            fresh: FxHashMap::default(),
            subtypes: FxHashMap::default(),
            assumed: Vec::new(),
        };
        for rollup in &options.rollups {
            let total = sorts.first_summand(core, rollup).and_then(|(id, sort)| {
                signature.declare_value(&rollup.total_name(), sort, Body::Free, core.model[id].span)
            });
            signature.totals.push(total);
        }
        signature
    }

    pub fn terms(&self) -> &Terms<'static> {
        &self.problem.theory
    }

    /// `None` if the kernel refuses the symbol. Its terms are then invalid, which each use reports.
    pub fn declare(&mut self, name: &str, kind: SymbolKind, span: Span) -> Option<Symbol> {
        let symbol = self.problem.theory.declare(name, kind).ok()?;
        self.problem.symbol_spans.push(span);
        Some(symbol)
    }

    fn named(&self, symbol: Option<Symbol>) -> Term {
        symbol.map_or(Term::INVALID, |symbol| self.terms().named(symbol))
    }

    pub fn declare_type(&mut self, name: &str, role: TypeRole, span: Span) -> Term {
        let symbol = self.declare(name, SymbolKind::Type(role), span);
        self.named(symbol)
    }

    pub fn declare_value(
        &mut self,
        name: &str,
        result: Sort,
        body: Body,
        span: Span,
    ) -> Option<Symbol> {
        let parameters = [Sort::INDIVIDUAL].into();
        self.declare(name, SymbolKind::Operator { parameters, result, body }, span)
    }

    pub fn type_of(&mut self, subject: Subject) -> Term {
        match subject {
            Subject::Class(id) => self.class(id),
            Subject::Configuration(id) => self.configuration(id),
        }
    }

    /// The type of a definition, a usage in a package, or a usage that declares features.
    pub fn class(&mut self, id: ElementId) -> Term {
        if let Some(known) = self.classes[id] {
            return known;
        }
        let element = &self.core.model[id];
        let role = match self.core[id].category {
            _ if self.core.variants(id).next().is_some() => TypeRole::Variation,
            _ if element.role == Role::Variant => TypeRole::Variant,
            Category::Part if element.is_definition => TypeRole::Definition,
            Category::Part => TypeRole::Usage,
            Category::Object | Category::Value | Category::Inlined | Category::Ignored => {
                TypeRole::Auxiliary
            }
        };
        let term = self.declare_type(&self.core.words.qualified(id), role, element.span);
        self.classes[id] = Some(term);
        self.reached.push(id);
        term
    }

    pub fn is_reached(&self, id: ElementId) -> bool {
        self.classes[id].is_some()
    }

    /// Whether an element is in what this run checks, or speaks of it.
    pub fn concerns(&self, id: ElementId) -> bool {
        let core = self.core;
        let whole = core.outermost(id);
        match enclosing(core.model, id).find(|&it| core.is_structure(it)) {
            _ if self.is_whole_model => true,
            Some(owner) => self.is_reached(owner),
            None => {
                !core.model[whole].is_definition
                    && core.restricted_by(whole).into_iter().any(|it| self.is_reached(it))
            }
        }
    }

    pub fn configuration(&mut self, id: ConfigurationId) -> Term {
        if let Some(known) = self.configurations[id.index()] {
            return known;
        }
        let name = self.graph[id].name(self.core);
        let term = self.declare_type(&name, TypeRole::Auxiliary, self.graph[id].span);
        self.configurations[id.index()] = Some(term);
        self.used.push(id);
        term
    }

    /// The type of what has all these classes.
    fn intersection(&mut self, classes: &[ElementId]) -> Term {
        let types: SmallVec<[Term; 4]> = classes.iter().map(|&class| self.class(class)).collect();
        if let [only] = types[..] { only } else { self.terms().intersection(&types) }
    }

    /// The property or the operator that a root feature has been given.
    pub fn declared(&self, feature: ElementId) -> Option<Symbol> {
        self.features[feature]
    }

    /// The property or the operator of a usage in an object, which its redefinitions share.
    pub fn symbol_of(&mut self, id: ElementId) -> Option<Symbol> {
        let feature = self.core[id].root_feature;
        let owner = self.core.model[id].owner.filter(|_| self.core.is_feature(id))?;
        match self.core[id].category {
            _ if !self.core[owner].category.is_object() => None,
            Category::Value => self.operator(feature),
            Category::Part | Category::Object => self.property_symbol(feature),
            Category::Inlined | Category::Ignored => None,
        }
    }

    /// A usage with the symbols that it has been given.
    pub fn as_member(&self, element: ElementId) -> Option<Member> {
        let feature = self.core[element].root_feature;
        let symbol = self.features[feature]?;
        let owner = self.classes[self.core.model[element].owner?]?;
        Some(Member { element, owner, symbol, size: self.sizes.get(&feature).copied().flatten() })
    }

    pub fn property_symbol(&mut self, feature: ElementId) -> Option<Symbol> {
        if self.features[feature].is_none() {
            let element = &self.core.model[feature];
            let info = &self.core[feature];
            let owner = element.owner.filter(|_| info.category.is_object());
            let domain = self.intersection(owner.as_slice());
            let range = self.intersection(if owner.is_some() { &info.classes } else { &[] });
            let is_part = owner.is_some() && info.ownership == Ownership::Part;
            let kind = SymbolKind::Property { domain, range, is_part };
            self.features[feature] =
                self.declare(&self.core.words.qualified(feature), kind, element.span);
        }
        self.features[feature]
    }

    pub fn property(&mut self, feature: ElementId) -> Term {
        let symbol = self.property_symbol(feature);
        self.named(symbol)
    }

    /// The set of the members that `holder` has in a feature.
    pub fn members(&mut self, holder: Term, feature: ElementId) -> Term {
        let property = self.property(feature);
        self.terms().fillers(holder, property)
    }

    /// The operator of an attribute, which is the sum of its values if it has several.
    pub fn operator(&mut self, feature: ElementId) -> Option<Symbol> {
        if self.features[feature].is_none() {
            let sort = self.sorts.of(feature)?;
            let name = self.core.words.qualified(feature);
            self.features[feature] =
                self.declare_value(&name, sort, Body::Free, self.core.model[feature].span);
        }
        self.features[feature]
    }

    pub fn size_operator(&mut self, feature: ElementId) -> Option<Symbol> {
        if !self.sizes.contains_key(&feature) {
            let name = format!("{} (size)", self.core.words.qualified(feature));
            let span = self.core.model[feature].span;
            let symbol = self.declare_value(&name, Sort::PURE_NUMBER, Body::Free, span);
            self.sizes.insert(feature, symbol);
        }
        self.sizes[&feature]
    }

    /// How many values an attribute of `holder` has.
    pub fn size(&mut self, holder: Term, feature: ElementId) -> Term {
        self.size_operator(feature).map_or(Term::INVALID, |size| self.applied(size, holder))
    }

    /// The value at a position of an attribute of `holder`, counting from 1.
    pub fn item(&mut self, holder: Term, feature: ElementId, position: u64) -> Term {
        let Some(sort) = self.sorts.of(feature) else { return Term::INVALID };
        let mut all = self.items.remove(&feature).unwrap_or_default();
        for next in all.len() as u64 + 1..=position {
            let name = format!("{}#({next})", self.core.words.qualified(feature));
            all.push(self.declare_value(&name, sort, Body::Free, self.core.model[feature].span));
        }
        let symbol = all[position as usize - 1];
        self.items.insert(feature, all);
        symbol.map_or(Term::INVALID, |symbol| self.applied(symbol, holder))
    }

    /// The operators that the single values of an attribute have been given.
    pub fn items_of(&self, feature: ElementId) -> impl Iterator<Item = Symbol> {
        self.items.get(&feature).into_iter().flatten().flatten().copied()
    }

    pub fn applied(&self, operator: Symbol, holder: Term) -> Term {
        self.terms().make(Op::Symbol(operator), &[holder])
    }

    /// The value at the end of a path of usages, of `holder` or else as a constant.
    pub fn unknown(&mut self, path: Path, result: Sort, holder: Option<Term>) -> Term {
        if !self.unknowns.contains_key(&path) {
            let symbol = self.declare_at(&path, "", result, holder);
            self.unknowns.insert(path.clone(), symbol);
        }
        self.unknowns[&path]
            .map_or(Term::INVALID, |it| self.terms().make(Op::Symbol(it), holder.as_slice()))
    }

    /// That there is a value at the end of a path of usages, of `holder` or else as a constant.
    pub fn presence(&mut self, path: Path, holder: Option<Term>) -> Term {
        if !self.presences.contains_key(&path) {
            let symbol = self.declare_at(&path, " (present)", Sort::Formula, holder);
            self.presences.insert(path.clone(), symbol);
        }
        self.presences[&path]
            .map_or(Term::INVALID, |it| self.terms().make(Op::Symbol(it), holder.as_slice()))
    }

    fn declare_at(
        &mut self,
        path: &[ElementId],
        suffix: &str,
        result: Sort,
        holder: Option<Term>,
    ) -> Option<Symbol> {
        let model = self.core.model;
        let inner = path[1..].iter().filter_map(|&step| model[step].label());
        let name = inner.fold(model.qualified_name(path[0]), |name, step| name + "::" + step);
        let parameters = holder.iter().map(|_| Sort::INDIVIDUAL).collect();
        let kind = SymbolKind::Operator { parameters, result, body: Body::Free };
        let symbol = self.declare(&(name + suffix), kind, model[path[path.len() - 1]].span);
        let core = self.core;
        let is_inlined =
            |&it: &ElementId| core.is_case(it) || core[it].category == Category::Inlined;
        self.open_inputs.extend(symbol.filter(|_| path[..path.len() - 1].iter().any(is_inlined)));
        symbol
    }

    /// A constant formula, which is an axiom under an assumption.
    pub fn assumed(&mut self, assumption: Assumption, span: Span) -> Term {
        if let Some(known) = self.assumed.iter().find(|it| it.0 == assumption) {
            return known.1;
        }
        let kind =
            SymbolKind::Operator { parameters: [].into(), result: Sort::Formula, body: Body::Free };
        let symbol = self.declare(assumption.name(), kind, span);
        self.assumed.push((assumption, self.named(symbol), span));
        self.named(symbol)
    }

    /// A new value of the subject.
    pub fn fresh_value(&mut self, name: &str, sort: Sort, span: Span) -> Term {
        let Some(symbol) = self.declare_value(name, sort, Body::Free, span) else {
            return Term::INVALID;
        };
        self.fresh.insert(symbol, self.fresh.len());
        self.applied(symbol, self.subject)
    }

    /// The last operator that `fresh_value` made, among those in a term.
    pub fn latest_fresh_in(&self, term: Term) -> Option<Symbol> {
        let t = self.terms();
        let fresh = t.subterms(term).filter_map(|it| match t.op(it) {
            abd_kernel::Op::Symbol(symbol) => self.fresh.get_key_value(symbol),
            _ => None,
        });
        fresh.max_by_key(|it| it.1).map(|it| *it.0)
    }

    /// A new formula about the subject, against which the kernel accepts no model.
    pub fn opaque(&mut self, reason: &Reason) -> Term {
        let name = self.reporter.explain(reason);
        self.named_opaque(&name, self.reporter.span_of(reason))
    }

    /// As `opaque`, with no warning.
    pub fn named_opaque(&mut self, name: &str, span: Span) -> Term {
        let symbol = self.declare_value(name, Sort::Formula, Body::Opaque, span);
        symbol.map_or(Term::INVALID, |symbol| self.applied(symbol, self.subject))
    }

    /// A formula that costs a proof nothing, and that no counterexample can meet.
    pub fn tautology(&mut self, reason: &Reason) -> Term {
        let opaque = self.opaque(reason);
        self.terms().or(&[opaque, self.terms().not(opaque)])
    }

    /// A formula or a value, with the nearest binder's individual for the subject.
    pub fn body_of(&self, term: Term) -> Term {
        self.terms().close(term, self.subject)
    }
}
