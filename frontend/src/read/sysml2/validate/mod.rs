//! The standard's rules of well-formedness, checked one declaration at a time.
//!
//! A broken rule is an error if it can change a verdict, and otherwise a warning. A false error is
//! worse than a missed one, so a rule says nothing where a name is unresolved, a library type is
//! opaque, or a search runs past its limit. Those limits keep the work for a declaration constant.

mod ancestry;
mod arguments;
mod behaviour;
mod bounds;
mod connectors;
mod kinds;
mod metaclass;
mod metadata;
mod namesakes;
mod operators;
mod paths;
mod redefinitions;
mod references;
mod roles;
mod values;
mod variations;

use std::sync::Arc;

use abd_logic::Paged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::resolve::{Resolver, borrowed_name};
use super::tree::{Decl, DeclId, Form, Link, LinkKind, NONE, NodeId, Tree, unpack};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Severity, Span};
use crate::model::blocks::{Kind, Role};
use ancestry::{Decls, Typing};
use namesakes::Clash;

/// The most characters of an expression that a message quotes.
const QUOTED: usize = 40;

/// A broken rule.
pub(super) struct Fault {
    pub decl: DeclId,
    pub loss: Loss,
    pub diagnostic: Diagnostic,
}

/// What is in doubt about a declaration that breaks a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loss {
    /// Nothing that a verdict rests on, so the fault is a warning.
    Nothing,
    Value,
    Result,
    Bounds,
    Declaration,
    /// The variation and this one that it specialises, as each may have the other's variants.
    Choices(DeclId),
    /// The declaration, which may be meant as one of this kind.
    Keyword(Kind),
    /// The declaration, whose own types cannot hold.
    Types,
    /// The declaration, which cannot stand for what it names.
    Reference,
    /// The declaration, which redefines this member of its own owner.
    Sibling(DeclId),
    /// The declaration and its owner, to which it may be meant to have this role.
    Role(Role),
    /// The declaration and its owner.
    Owner,
}

/// What the checks keep from one declaration to the next.
#[derive(Default)]
pub(super) struct Validation {
    outline: Arc<Outline>,
    typings: Paged<Typing>,
    /// The names that clash among the members of some supertypes.
    clashes: FxHashMap<Decls, Arc<[Clash]>>,
    /// Whether some definition may specialise both of two.
    joined: FxHashMap<(DeclId, DeclId), bool>,
    faults: Vec<Fault>,
}

/// The ways through the tree that it does not keep itself.
#[derive(Default)]
struct Outline {
    first_member: Vec<u32>,
    next_member: Vec<u32>,
    /// The definitions that name several supertypes.
    joins: Vec<DeclId>,
    /// The files whose declarations are not checked.
    exempt: FxHashSet<FileId>,
}

impl Validation {
    pub(super) fn new(tree: &Tree<'_>, exempt: FxHashSet<FileId>) -> Self {
        let mut outline = Outline {
            first_member: vec![NONE; tree.decls.len()],
            next_member: vec![NONE; tree.decls.len()],
            joins: Vec::new(),
            exempt,
        };
        for (id, decl) in tree.decls.iter().enumerate().rev() {
            if let Some(owner) = decl.owner().filter(|_| decl.is_usage()) {
                outline.next_member[id] = outline.first_member[owner];
                outline.first_member[owner] = id as u32;
            }
            if decl.is_definition && links(tree, id, LinkKind::Type).nth(1).is_some() {
                outline.joins.push(id);
            }
        }
        Self { outline: outline.into(), ..Self::default() }
    }

    /// The same, for another thread.
    pub(super) fn fork(&self) -> Self {
        Self { outline: self.outline.clone(), ..Self::default() }
    }

    pub(super) fn check<'t, 's>(
        &mut self,
        tree: &'t Tree<'s>,
        resolver: &mut Resolver<'t, 's>,
        id: DeclId,
    ) {
        let decl = &tree.decls[id];
        if decl.is_damaged || self.outline.exempt.contains(&decl.span.file) {
            return;
        }
        let mut checker = Checker { tree, resolver, kept: self, id, decl };
        checker.check_expressions();
        if !decl.is_type() && decl.form != Form::Package {
            return;
        }
        checker.check_metadata();
        if !decl.is_type() {
            return;
        }
        // A declaration of the wrong kind would break the later rules for the same reason.
        let before = checker.kept.faults.len();
        checker.check_kinds();
        checker.check_reference();
        if checker.kept.faults.len() == before {
            checker.check_redefinitions();
            checker.check_namesakes();
        }
        checker.check_links();
        checker.check_roles();
        checker.check_variation();
        checker.check_connector();
        checker.check_behaviour();
    }

    pub(super) fn take_faults(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.faults)
    }
}

/// The check of one declaration.
struct Checker<'c, 't, 's> {
    tree: &'t Tree<'s>,
    resolver: &'c mut Resolver<'t, 's>,
    kept: &'c mut Validation,
    id: DeclId,
    decl: &'t Decl<'s>,
}

impl<'t, 's> Checker<'_, 't, 's> {
    fn report(&mut self, code: Code, span: Span, loss: Loss, message: String, help: &str) {
        self.report_of(self.id, loss, code.error(span, message).with_help(help));
    }

    fn warn(&mut self, code: Code, span: Span, message: String, help: &str) {
        self.report(code, span, Loss::Nothing, message, help);
    }

    /// Keeps an error, or makes it a warning if no verdict can depend on it.
    fn report_of(&mut self, decl: DeclId, loss: Loss, mut diagnostic: Diagnostic) {
        if loss == Loss::Nothing || self.is_out_of_scope(decl) {
            diagnostic.severity = Severity::Warning;
        }
        self.kept.faults.push(Fault { decl, loss, diagnostic });
    }

    fn is_out_of_scope(&self, id: DeclId) -> bool {
        self.tree.outwards(id).any(|outer| self.tree.decls[outer].kind == Kind::Other)
    }

    /// The usages that a declaration owns, in order.
    fn members(&self, owner: DeclId) -> impl Iterator<Item = DeclId> + use<> {
        let outline = self.kept.outline.clone();
        let first = unpack(outline.first_member[owner]);
        std::iter::successors(first, move |&member| unpack(outline.next_member[member]))
    }

    /// The owner of a declaration, if that is a definition or a usage.
    fn owning_type(&self, id: DeclId) -> Option<DeclId> {
        self.tree.decls[id].owner().filter(|&owner| self.tree.decls[owner].is_type())
    }

    fn span(&self, node: NodeId) -> Span {
        self.tree.span(self.id, node)
    }

    fn label(&self, id: DeclId) -> Option<&'s str> {
        let decl = &self.tree.decls[id];
        decl.name.or(decl.short_name).or_else(|| borrowed_name(self.tree, id))
    }

    /// How a message names a declaration.
    fn name(&self, id: DeclId) -> String {
        match self.label(id) {
            Some(name) => format!("`{name}`"),
            None if id == self.id => "this declaration".into(),
            None => "an unnamed declaration".into(),
        }
    }

    /// How a message quotes a node.
    fn quote(&self, node: NodeId) -> String {
        let text = self.tree.nodes[node].text;
        let end = text.char_indices().find(|&(at, c)| c == '\n' || at >= QUOTED);
        match end {
            Some((at, _)) => format!("`{}...`", text[..at].trim_end()),
            None => format!("`{text}`"),
        }
    }
}

/// A declaration's links of one kind.
fn links<'t>(tree: &'t Tree<'_>, id: DeclId, kind: LinkKind) -> impl Iterator<Item = Link> + 't {
    tree.links_of(id).iter().copied().filter(move |link| link.kind == kind)
}
