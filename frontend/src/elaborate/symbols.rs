//! The theory's symbols, each declared when it is first named, and the one way in for axioms.

use std::cell::OnceCell;
use std::collections::VecDeque;

use abd_kernel::{Axiom, Body, Op, Sort, Symbol, SymbolKind, Term, TypeRole};
use rustc_hash::FxHashMap;

use super::catalog::{Nature, Tenure};
use super::evaluate::Failure;
use super::{Assumption, Elaborator};
use crate::blocks::{ElementId, Role};
use crate::paged::Paged;
use crate::problem::Origin;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Symbols {
    pub subject: OnceCell<Term>,
    pub classes: Paged<Term>,
    /// The classes whose axioms are still to be stated.
    pub unstated: VecDeque<ElementId>,
    /// Each family's property or operator.
    pub features: Paged<Symbol>,
    /// The operator that counts the values of each family of attributes that may not have one.
    pub sizes: FxHashMap<ElementId, Symbol>,
    /// The operators of the values that nothing binds, by their paths.
    pub unknowns: FxHashMap<Vec<ElementId>, Symbol>,
}

/// Where an axiom comes from.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub origin: Origin,
    pub assumption: Option<Assumption>,
    pub stage: u32,
}

impl Source {
    pub fn declaration(span: Span) -> Self {
        Self { origin: Origin { span, is_plumbing: false }, assumption: None, stage: 0 }
    }

    pub fn plumbing(span: Span) -> Self {
        Self { origin: Origin { span, is_plumbing: true }, ..Self::declaration(span) }
    }

    /// An assumption about a whole type, which no one declaration stands for.
    pub fn presumed(assumption: Assumption, span: Span) -> Self {
        Self { assumption: Some(assumption), ..Self::plumbing(span) }
    }

    pub fn assumed(assumption: Assumption, span: Span) -> Self {
        Self { assumption: Some(assumption), ..Self::declaration(span) }
    }
}

impl Elaborator<'_> {
    /// A symbol that the kernel refuses makes every term of it invalid, and each use reports that.
    pub(super) fn declare(&mut self, name: &str, kind: SymbolKind, span: Span) -> Symbol {
        let declared = self.problem.theory.declare(name, kind);
        self.problem.symbol_spans.extend(declared.is_ok().then_some(span));
        declared.unwrap_or(Symbol(u32::MAX))
    }

    pub(super) fn declare_type(&mut self, name: &str, role: TypeRole, span: Span) -> Term {
        let symbol = self.declare(name, SymbolKind::Type(role), span);
        self.terms().named(symbol)
    }

    pub(super) fn declare_value(
        &mut self,
        name: &str,
        result: Sort,
        body: Body,
        span: Span,
    ) -> Symbol {
        let parameters = [Sort::INDIVIDUAL].into();
        self.declare(name, SymbolKind::Operator { parameters, result, body }, span)
    }

    /// The declared type of a definition, a usage in a package, or a usage that declares features.
    pub(super) fn class(&mut self, id: ElementId) -> Term {
        if let Some(&known) = self.symbols.classes.get(id) {
            return known;
        }
        let (element, nature) = (&self.model[id], self.catalog[id].nature);
        let role = match nature {
            _ if self.catalog.variants(id).next().is_some() => TypeRole::Variation,
            _ if element.role == Role::Variant => TypeRole::Variant,
            Nature::Block if element.is_definition => TypeRole::Definition,
            Nature::Block => TypeRole::Usage,
            _ => TypeRole::Auxiliary,
        };
        let term = self.declare_type(&self.symbol_name(id), role, element.span);
        *self.symbols.classes.slot(id) = Some(term);
        self.symbols.unstated.extend(nature.is_object().then_some(id));
        term
    }

    pub(super) fn symbol_name(&self, id: ElementId) -> String {
        self.qualified(id)
    }

    /// The qualified name, with a last name of its own even if the element has none.
    pub(super) fn qualified(&self, id: ElementId) -> String {
        match (self.model[id].label(), self.model.qualified_name(id)) {
            (Some(_), name) => name,
            (None, owner) if owner.is_empty() => self.name(id).into(),
            (None, owner) => format!("{owner}::{}", self.name(id)),
        }
    }

    /// The type of what has all these classes.
    pub(super) fn intersection(&mut self, classes: &[ElementId]) -> Term {
        if let [only] = *classes {
            return self.class(only);
        }
        let types: Vec<_> = classes.iter().map(|&class| self.class(class)).collect();
        self.terms().intersection(&types)
    }

    /// The property or the operator of a usage in a definition, which its redefinitions share.
    pub(super) fn symbol_of(&mut self, id: ElementId) -> Option<Symbol> {
        let family = self.catalog[id].family;
        let owner = self.model[id].owner.filter(|_| self.catalog.is_feature(id))?;
        match self.catalog[id].nature {
            _ if !self.catalog[owner].nature.is_object() => None,
            Nature::Scalar => self.operator(family),
            Nature::Block | Nature::Holder => {
                let property = self.property(family);
                self.terms().as_named(property)
            }
            _ => None,
        }
    }

    /// A usage with the symbols that it has been given so far.
    pub(super) fn as_member(&self, element: ElementId) -> Option<super::Member> {
        let (symbols, family) = (&self.symbols, self.catalog[element].family);
        let symbol = *symbols.features.get(family)?;
        let owner = *symbols.classes.get(self.model[element].owner?)?;
        Some(super::Member { element, owner, symbol, size: symbols.sizes.get(&family).copied() })
    }

    pub(super) fn property(&mut self, family: ElementId) -> Term {
        if let Some(&known) = self.symbols.features.get(family) {
            return self.terms().named(known);
        }
        let (element, traits) = (&self.model[family], self.catalog[family].clone());
        let owner = element.owner.filter(|_| traits.nature.is_object());
        let domain = self.intersection(owner.as_slice());
        let range = self.intersection(if owner.is_some() { &traits.classes } else { &[] });
        let is_part = owner.is_some() && traits.tenure == Tenure::Part;
        let symbol = self.declare(
            &self.symbol_name(family),
            SymbolKind::Property { domain, range, is_part },
            element.span,
        );
        *self.symbols.features.slot(family) = Some(symbol);
        self.terms().named(symbol)
    }

    /// The operator of an attribute, which is the sum of its values if it has several.
    pub(super) fn operator(&mut self, family: ElementId) -> Option<Symbol> {
        if let Some(&known) = self.symbols.features.get(family) {
            return Some(known);
        }
        let sort = self.sorts.of(family)?;
        let symbol = self.declare_value(
            &self.symbol_name(family),
            sort,
            Body::Free,
            self.model[family].span,
        );
        *self.symbols.features.slot(family) = Some(symbol);
        Some(symbol)
    }

    pub(super) fn size_operator(&mut self, family: ElementId) -> Symbol {
        if let Some(&known) = self.symbols.sizes.get(&family) {
            return known;
        }
        let name = format!("{} (size)", self.qualified(family));
        let symbol =
            self.declare_value(&name, Sort::PURE_NUMBER, Body::Free, self.model[family].span);
        self.symbols.sizes.insert(family, symbol);
        symbol
    }

    pub(super) fn applied(&self, operator: Symbol, holder: Term) -> Term {
        self.terms().make(Op::Symbol(operator), &[holder])
    }

    /// The value at the end of a path of usages, of `holder` or else as a constant.
    pub(super) fn unknown(
        &mut self,
        path: Vec<ElementId>,
        result: Sort,
        holder: Option<Term>,
    ) -> Term {
        let symbol = self.symbols.unknowns.get(&path).copied().unwrap_or_else(|| {
            let inner = path[1..].iter().filter_map(|&step| self.model[step].label());
            let name =
                inner.fold(self.model.qualified_name(path[0]), |name, step| name + "::" + step);
            let parameters = holder.iter().map(|_| Sort::INDIVIDUAL).collect();
            let kind = SymbolKind::Operator { parameters, result, body: Body::Free };
            let symbol = self.declare(&name, kind, self.model[path[path.len() - 1]].span);
            self.symbols.unknowns.insert(path, symbol);
            symbol
        });
        self.terms().make(Op::Symbol(symbol), holder.as_slice())
    }

    /// A new value of the subject.
    pub(super) fn fresh_value(&mut self, name: &str, sort: Sort, span: Span) -> Term {
        let symbol = self.declare_value(name, sort, Body::Free, span);
        self.applied(symbol, self.subject())
    }

    /// A new formula about the subject, which stands for what could not be read.
    pub(super) fn opaque(&mut self, failure: &Failure) -> Term {
        let name = self.explain(failure);
        let span = match *failure {
            Failure::Unsupported(_, span) | Failure::Error(span) => span,
            Failure::Outer(owner) => self.model[owner].span,
        };
        let symbol = self.declare_value(&name, Sort::Formula, Body::Opaque, span);
        self.applied(symbol, self.subject())
    }

    /// Adds a closed formula, unless its assumption is left out, and tells whether it was well
    /// formed.
    pub(super) fn axiom(&mut self, formula: Term, source: Source) -> bool {
        let assumption = match source.assumption {
            Some(assumption) if !self.assumes(assumption) => return true,
            Some(assumption) => match self.problem.theory.assumption(assumption.name()) {
                Ok(index) => Some(index),
                Err(_) => return false,
            },
            None => None,
        };
        let axiom = Axiom { name: "".into(), formula, assumption, stage: source.stage };
        let is_added = self.problem.theory.axiom(axiom).is_ok();
        self.problem.origins.extend(is_added.then_some(source.origin));
        is_added
    }

    pub(super) fn subtype(&mut self, narrow: Term, wide: Term, source: Source) {
        if !self.axiom(self.terms().subtype(narrow, wide), source) {
            self.always(narrow, Term::INVALID, source);
        }
    }

    /// States a formula about the subject of each instance of a type. One that the kernel refuses
    /// is an error, and stays in the theory as an opaque axiom.
    pub(super) fn always(&mut self, about: Term, formula: Term, source: Source) {
        self.state_body(about, self.body_of(formula), source);
    }

    /// A formula or a value, with the nearest binder's individual for the subject.
    pub(super) fn body_of(&self, term: Term) -> Term {
        self.terms().close(term, self.subject())
    }

    /// As `always`, for a body.
    pub(super) fn state_body(&mut self, about: Term, body: Term, source: Source) {
        let each = |this: &Self, body| this.terms().make(Op::Forall, &[about, body]);
        if *self.terms().op(body) != Op::True && !self.axiom(each(self, body), source) {
            let failure = self.too_deep(source.origin.span);
            let opaque = self.opaque(&failure);
            self.axiom(each(self, self.body_of(opaque)), source);
        }
    }

    pub(super) fn always_opaque(&mut self, about: Term, failure: &Failure, source: Source) {
        let opaque = self.opaque(failure);
        self.always(about, opaque, source);
    }
}
