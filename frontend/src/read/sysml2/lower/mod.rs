//! From the syntax tree to the block model. Every link is visited, so this is where each name that
//! does not resolve is reported, and where what cannot be represented leaves its hole.
//!
//! ```text
//! part wheels : Wheel[4];   Element { kind: Part, types: [Wheel], multiplicity: 4..4 }
//! part spare : Whel;        Element { kind: Part, holes: [the type `Whel`] }, and an error
//! ```

mod ahead;
mod annotations;
mod bare_numbers;
mod behaviour;
mod cases;
mod chains;
mod constructed;
mod constructors;
mod cycles;
mod expressions;
mod facets;
mod faults;
mod functions;
mod library_values;
mod own_units;
mod relationships;
mod slips;
mod studies;
mod temperatures;

use std::collections::VecDeque;
use std::sync::Arc;

use abd_kernel::Rational;
use rustc_hash::FxHashMap;

use super::lexer::unescape;
use super::resolve::{Resolver, Target, Want};
use super::tree::{self, Decl, DeclId, Form, Link, LinkKind, NodeId, NodeKind, Tree, Visibility};
use super::validate::Validation;
use crate::base::Code;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::base::units::Unit;
use crate::model::blocks::{
    Assignment, BlockModel, Element, ElementId, Expr, ExprKind, Extras, Hole, HoleKind, Import,
    Kind, Multiplicity, Path, Role, Value,
};
use crate::model::ledger::Construct;
use ahead::Ahead;

pub(super) struct Lowering<'a, 's> {
    tree: &'a Tree<'s>,
    resolver: Resolver<'a, 's>,
    model: &'a mut BlockModel,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The declarations before this one mirror elements that the model already has.
    first: DeclId,
    /// Each declaration's element, if it has one.
    elements: Arc<[Option<ElementId>]>,
    /// What another thread has found of the declaration at hand.
    ahead: Option<Ahead>,
    /// The expressions of that declaration, and then of the later ones in its piece.
    expressions_ahead: VecDeque<Expr>,
    /// The check of the standard's rules, which a claim does not get.
    validation: Option<Validation>,
    /// The redefinitions of chains, which are left until last.
    chains: Vec<Link>,
    /// The definitions that stand for the library's enumerations, by name.
    enumerations: FxHashMap<&'static str, ElementId>,
    /// The elements that specialise a piece of the library's trade study.
    study_pieces: Vec<(ElementId, studies::Piece)>,
    /// The definitions that give a facet a value, each with what that makes of its usages.
    fixing_types: Vec<(ElementId, Value)>,
    /// Each `all T`, which a trade study may have as its alternatives.
    extents: Vec<(Span, ElementId)>,
    /// The library units read so far, by name.
    units: FxHashMap<&'s str, Option<Unit>>,
    /// Each place that names `°C` or `°F`, with that symbol.
    difference_units: FxHashMap<Span, &'static str>,
}

impl<'a, 's> Lowering<'a, 's> {
    /// Adds the elements of the declarations from `first` on.
    pub(super) fn new(
        tree: &'a Tree<'s>,
        sources: &'s Sources,
        model: &'a mut BlockModel,
        diagnostics: &'a mut Vec<Diagnostic>,
        first: DeclId,
    ) -> Self {
        let add_elements = || {
            let mirrored = (0..first).map(|id| id.checked_sub(1).map(|id| ElementId(id as u32)));
            let mut elements: Vec<_> = mirrored.collect();
            model.reserve(tree.decls.len() - first);
            for id in first..tree.decls.len() {
                elements.push(add_element(tree, id, &elements, model));
            }
            elements.into()
        };
        let is_claim = first > 0;
        let (elements, resolver) =
            rayon::join(add_elements, || Resolver::new(tree, sources, is_claim));
        Self::with_elements(tree, resolver, model, diagnostics, first, elements)
    }

    fn with_elements(
        tree: &'a Tree<'s>,
        resolver: Resolver<'a, 's>,
        model: &'a mut BlockModel,
        diagnostics: &'a mut Vec<Diagnostic>,
        first: DeclId,
        elements: Arc<[Option<ElementId>]>,
    ) -> Self {
        Self {
            tree,
            resolver,
            model,
            diagnostics,
            first,
            elements,
            ahead: Default::default(),
            expressions_ahead: Default::default(),
            validation: None,
            chains: Default::default(),
            enumerations: Default::default(),
            study_pieces: Vec::new(),
            fixing_types: Vec::new(),
            extents: Vec::new(),
            units: Default::default(),
            difference_units: Default::default(),
        }
    }

    /// Says all that the declarations say of the elements from `first_element` on. With twice
    /// `least_piece` of them, it works on all threads.
    pub(super) fn run(&mut self, first_element: usize, least_piece: usize) {
        self.link_all(self.first..self.tree.decls.len(), least_piece);
        self.report_faults();
        self.chains();
        self.behaviours();
        self.warn_of_duplicates();
        self.diagnostics.extend(self.resolver.explain_unimported());
        cycles::cut(self.model, first_element, self.diagnostics);
        facets::give_to_usages(self.model, &self.fixing_types);
        constructed::write_out(self.model, first_element);
        self.take_names(first_element);
        studies::write_out(self.model, &self.study_pieces, &self.extents);
    }

    fn link_decl(&mut self, id: DeclId) {
        let is_swapped = self.mends_swapped_sides(id);
        for &link in self.tree.links_of(id) {
            self.link(id, if is_swapped { slips::unswapped(link) } else { link });
        }
        if let Some(element) = self.elements[id] {
            self.complete(id, element);
        }
        if self.ahead.is_none() {
            self.validate(id);
        }
    }

    fn link(&mut self, id: DeclId, link: Link) {
        let node = link.node();
        let span = self.tree.span(id, link.node());
        match link.kind {
            LinkKind::Type | LinkKind::Subsets | LinkKind::Redefines | LinkKind::References => {
                self.specialization(id, link);
            }
            LinkKind::Crosses => {
                self.checked(link);
                self.hole(id, HoleKind::Unsupported, span, "the crossing of an end".into());
            }
            LinkKind::Tag => self.keyword(id, link),
            LinkKind::About => _ = self.checked(link),
            LinkKind::Import(import) => self.import(id, link, import),
            LinkKind::Multiplicity | LinkKind::CrossMultiplicity => self.multiplicity(id, link),
            LinkKind::Value | LinkKind::Default => {
                let value = Value {
                    expr: self.whole(id, link),
                    is_default: link.kind == LinkKind::Default,
                };
                self.edit(id, |element| element.value = Some(Box::new(value)));
            }
            // With no `by`, the subject is the owner, which is all that `by that` says.
            LinkKind::By if self.checked(link) == Target::Opaque && self.names_owner(node) => {}
            LinkKind::Result | LinkKind::By => {
                let result = self.whole(id, link);
                self.edit(id, |element| element.result = Some(Box::new(result)));
            }
            LinkKind::Mention | LinkKind::Clause(_) => _ = self.value(id, node),
            LinkKind::Filter => _ = self.value(self.tree.scope_of_filter(link), node),
            LinkKind::Assigned => self.assignment(id, node),
            LinkKind::RangesOver => {}
            LinkKind::Doc => self.documentation(id, node),
            LinkKind::Foreign => self.foreign_text(id, node, span),
            LinkKind::Prose => self.prose_body(id, link, span),
            LinkKind::Alters => self.alteration(link, span),
            LinkKind::Damage => {
                self.hole(id, HoleKind::Error, span, "text with a syntax error".into())
            }
        }
    }

    /// `assign a.b := ..` writes `b`, and so does `assign a#(1).b := ..`.
    fn assignment(&mut self, id: DeclId, node: NodeId) {
        let Some(action) = self.elements[id] else { return };
        let mut expr = self.value(id, node);
        let mut target = Path::new();
        loop {
            expr = match expr.kind {
                ExprKind::Member(base, member) => {
                    target.push(member);
                    *base
                }
                ExprKind::Index(base, _) => *base,
                ExprKind::Element(first) => break target.push(first),
                ExprKind::This => break,
                _ => return self.unplaced_assignment(action, node),
            };
        }
        target.reverse();
        if !target.is_empty() {
            self.model.add_assignment(Assignment { action, target });
        }
    }

    /// Any value with a name on the way may be written. It is not known whose `level` is meant by
    /// `this.level`, and `mass.num` is a piece of `mass`.
    fn unplaced_assignment(&mut self, action: ElementId, mut node: NodeId) {
        loop {
            let kind = self.tree.nodes[node].kind;
            if kind != NodeKind::Index {
                self.model.add_named_write(action, self.tree.last_name(node));
            }
            if !matches!(kind, NodeKind::Index | NodeKind::Dot) {
                return;
            }
            node = self.tree.pair(node).0;
        }
    }

    /// Keeps an import for the sake of claims, which are read when the tree is gone.
    fn import(&mut self, id: DeclId, link: Link, import: tree::Import) {
        let Some(target) = self.checked(link).decl().and_then(|it| self.elements[it]) else {
            return;
        };
        let scope = self.elements[id];
        if scope.is_some() || self.tree.decls[id].form == Form::File {
            self.model.add_import(Import {
                scope,
                file: self.tree.decls[id].span.file,
                target,
                is_wildcard: import.is_wildcard,
                is_recursive: import.is_recursive,
                is_public: import.visibility == Visibility::Public,
            });
        }
    }

    fn names_owner(&self, node: NodeId) -> bool {
        matches!(self.tree.nodes[node].text, "self" | "that" | "this")
    }

    /// An expression of a declaration, unless a syntax error may have cut it short.
    fn whole(&mut self, id: DeclId, link: Link) -> Expr {
        if self.ahead.is_some()
            && link.kind != LinkKind::By
            && let Some(expr) = self.expressions_ahead.pop_front()
        {
            return expr;
        }
        let is_value = matches!(link.kind, LinkKind::Value | LinkKind::Default);
        let want = if is_value && self.is_unit(id) { Want::Unit } else { Want::Value };
        let expr = self.expression(id, link.node(), want);
        if self.tree.decls[id].is_damaged { Expr { kind: ExprKind::Error, ..expr } } else { expr }
    }

    fn multiplicity(&mut self, id: DeclId, link: Link) {
        let tree = self.tree;
        let scope = tree.decls[id].owner().unwrap_or(id);
        let mut bounds = tree.operands(link.node()).map(|bound| {
            (tree.nodes[bound].kind != NodeKind::Infinity).then(|| self.value(scope, bound))
        });
        let span = tree.span(id, link.node());
        let (mut lower, upper) = match (bounds.next().flatten(), bounds.next()) {
            (Some(exact), None) => (exact.clone(), Some(exact)),
            (Some(lower), Some(upper)) => (lower, upper),
            (None, None | Some(None)) => {
                (Expr { kind: ExprKind::Number(Rational::ZERO), span }, None)
            }
            (None, Some(upper)) => {
                (Expr { kind: ExprKind::Unsupported("a lower bound of `*`".into()), span }, upper)
            }
        };
        // An end always holds one thing. Any other number there is the older way to write how many
        // are linked, and that is what the block model keeps.
        let is_one =
            |bound: &Expr| matches!(&bound.kind, ExprKind::Number(n) if *n == Rational::ONE);
        if tree.decls[id].role == Role::End && link.kind == LinkKind::Multiplicity {
            let is_single = is_one(&lower) && upper.as_ref().is_some_and(is_one);
            if is_single || tree.find_link(id, LinkKind::CrossMultiplicity).is_some() {
                return;
            }
        }
        // One object may be counted several times, so there need not be that many.
        let decl = &tree.decls[id];
        let is_few = matches!(&lower.kind, ExprKind::Number(n) if *n <= Rational::ONE);
        if decl.is_nonunique && decl.role != Role::End && !is_few && self.holds_objects(id) {
            if let Some(element) = self.elements[id] {
                self.model.set_construct(element, Construct::Repeating);
            }
            self.hole(
                id,
                HoleKind::Unsupported,
                span,
                "a number of objects that may repeat".into(),
            );
            lower.kind = ExprKind::Number(Rational::ZERO);
        }
        self.edit(id, |element| {
            element.multiplicity = Some(Box::new(Multiplicity { lower, upper }))
        });
    }

    /// Whether a usage holds objects, by its own keyword or by that of something it specialises.
    fn holds_objects(&mut self, id: DeclId) -> bool {
        use Kind::{Connection, Item, Occurrence, Part, Port};
        let ancestors = self.resolver.ancestors(Target::Decl(id));
        let mut decls = ancestors.into_iter().filter_map(Target::decl);
        decls.any(|it| {
            matches!(self.tree.decls[it].kind, Part | Item | Port | Occurrence | Connection)
        })
    }

    /// Adds what no link says.
    fn complete(&mut self, id: DeclId, element: ElementId) {
        let decl = &self.tree.decls[id];
        self.annotated_bases(id);
        self.implicit_relationships(id, element);
        match decl.kind {
            Kind::Attribute | Kind::Plain if decl.is_usage() => self.own_unit(id, element),
            Kind::Part | Kind::Item if decl.is_usage() => self.new_library_object(id, element),
            Kind::Other if decl.form == Form::Metadata && decl.is_usage() => self.metadata(id),
            Kind::Other if decl.form == Form::Behaviour && decl.is_usage() => self.statement(id),
            Kind::Constraint if decl.is_usage() && decl.slot.is_none() => self.bound_constraint(id),
            _ => {}
        }
    }

    /// `constraint c = x > 0` binds the usage, and is not the expression that it evaluates.
    fn bound_constraint(&mut self, id: DeclId) {
        if let Some(value) = self.tree.value_of(id) {
            let span = self.tree.span(id, value.node());
            self.spoil_result(id, span, "a constraint that is given a value");
        }
    }

    /// An action inside a calculation or a constraint can change what it comes to. A case is meant
    /// to have actions, so there each value is judged by itself.
    fn statement(&mut self, id: DeclId) {
        let decl = &self.tree.decls[id];
        let computes = |&owner: &DeclId| {
            matches!(self.tree.decls[owner].kind, Kind::Calculation | Kind::Constraint)
                && self.tree.decls[owner].construct.is_none()
        };
        if let Some(owner) = decl.owner().filter(computes).filter(|_| decl.slot.is_none()) {
            self.spoil_result(owner, decl.span, "a calculation with actions in it");
        }
    }

    /// Text in another language is the whole meaning of a constraint that has no expression.
    fn foreign_text(&mut self, id: DeclId, text: NodeId, span: Span) {
        if let Some(action) =
            self.elements[id].filter(|_| self.tree.decls[id].form == Form::Behaviour)
        {
            for write in crate::base::scripts::writes(self.tree.nodes[text].text) {
                self.model.add_named_write(action, write.name);
            }
        }
        let computes = matches!(self.tree.decls[id].kind, Kind::Calculation | Kind::Constraint);
        if computes && self.tree.find_link(id, LinkKind::Result).is_none() {
            let kind = ExprKind::Unsupported("an expression in another language".into());
            self.edit(id, |element| element.result = Some(Box::new(Expr { kind, span })));
        }
    }

    fn spoil_result(&mut self, id: DeclId, span: Span, what: &str) {
        self.hole(id, HoleKind::Unsupported, span, what.into());
        let result = Expr { kind: ExprKind::Unsupported(what.into()), span };
        self.edit(id, |element| element.result = Some(Box::new(result)));
    }

    fn warn_of_duplicates(&mut self) {
        for &id in self
            .resolver
            .duplicates()
            .iter()
            .filter(|&&id| id >= self.first && !self.tree.decls[id].is_damaged)
        {
            let decl = &self.tree.decls[id];
            let name = decl.name.or(decl.short_name).unwrap_or_default();
            let message = format!(
                "`{name}` has the name of an earlier member, and that name means the earlier one"
            );
            self.diagnostics.push(Code::Duplicate.warning(decl.span, message));
        }
        for (&node, &scope) in self.resolver.ambiguous.iter().filter(|it| *it.1 >= self.first) {
            let name = self.tree.last_name(node);
            let message = format!("two imports bring a `{name}`, and this means the first one's");
            let warning = Code::Ambiguous.warning(self.tree.span(scope, node), message);
            self.diagnostics.push(warning.with_help("qualify it with its package"));
        }
    }

    /// Names each unnamed usage after the feature that it redefines or stands for.
    fn take_names(&mut self, first_element: usize) {
        for id in self.model.ids().skip(first_element) {
            let mut unnamed = Vec::new();
            let mut next = Some(id);
            while let Some(current) = next.filter(|&current| self.model[current].label().is_none())
            {
                let element = &self.model[current];
                let referenced = element.references.as_ref().and_then(|path| path.last());
                let is_end = matches!(element.role, Role::End | Role::Original | Role::Derived);
                next = element.redefines.first().or(referenced.filter(|_| !is_end)).copied();
                unnamed.push(current);
                // An earlier element has had its turn, and found no name.
                if current < id {
                    next = None;
                }
            }
            let Some(named) = next else { continue };
            for current in unnamed {
                self.model[current].name = self.model[named].name.clone();
                self.model[current].extras_mut().short_name = self.model[named].short_name.clone();
            }
        }
    }

    fn edit(&mut self, id: DeclId, change: impl FnOnce(&mut Element)) {
        if let Some(element) = self.elements[id] {
            change(&mut self.model[element]);
        }
    }

    fn hole(&mut self, id: DeclId, kind: HoleKind, span: Span, what: String) {
        self.edit(id, |element| element.extras_mut().holes.push(Hole { kind, span, what }));
    }

    /// What a link points to, with any failure reported.
    fn checked(&mut self, link: Link) -> Target {
        let target = self.resolver.link_target(link);
        self.report(target);
        target
    }

    fn report(&mut self, target: Target) {
        let Target::Missing(failure) = target else { return };
        self.diagnostics.extend(self.resolver.explain(failure));
    }

    /// Whether a declaration is, or is inside, something that no verdict depends on.
    fn is_out_of_scope(&self, id: DeclId) -> bool {
        self.tree.outwards(id).any(|outer| self.tree.decls[outer].kind == Kind::Other)
    }
}

/// Adds a declaration's element, as yet without anything that needs a name resolved.
fn add_element(
    tree: &Tree<'_>,
    id: DeclId,
    elements: &[Option<ElementId>],
    model: &mut BlockModel,
) -> Option<ElementId> {
    let decl = &tree.decls[id];
    if matches!(decl.form, Form::File | Form::Alias | Form::Note) {
        return None;
    }
    let owner = decl.owner()?;
    let owner = match &tree.decls[owner] {
        file @ Decl { form: Form::File, .. } => file.owner().and_then(|root| elements[root]),
        _ => Some(elements[owner]?),
    };
    let element = model.add(Element {
        kind: decl.kind,
        is_definition: decl.is_definition,
        name: decl.name.map(unescape),
        extras: decl.short_name.and_then(|name| {
            Extras { short_name: Some(unescape(name)), ..Extras::default() }.boxed()
        }),
        span: decl.span,
        owner,
        role: decl.role,
        direction: decl.direction,
        is_abstract: decl.is_abstract,
        is_variation: decl.is_variation,
        is_reference: decl.is_reference,
        is_individual: decl.is_individual,
        is_negated: decl.is_negated,
        ..Element::default()
    });
    if decl.is_conjugated {
        model.set_conjugated(element);
    }
    let is_action = decl.kind == Kind::Other && decl.form == Form::Behaviour;
    if let Some(construct) = decl.construct.or(is_action.then_some(Construct::Action)) {
        model.set_construct(element, construct);
    }
    Some(element)
}
