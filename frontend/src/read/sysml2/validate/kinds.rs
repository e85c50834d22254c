//! The kinds of definition that may type a usage, or that a definition may specialise.

use super::metaclass::{Metaclass, is_library_definition};
use super::{Checker, Loss, links};
use crate::base::Code;
use crate::model::blocks::{Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{Link, LinkKind};

impl Checker<'_, '_, '_> {
    pub(super) fn check_kinds(&mut self) {
        let own = Metaclass::of(self.decl);
        let before = self.kept.faults.len();
        for &link in self.tree.links_of(self.id) {
            if !matches!(link.kind, LinkKind::Type | LinkKind::Subsets | LinkKind::Redefines) {
                continue;
            }
            let target = self.resolver.link_target(link);
            let is_definition = self.is_definition(target);
            match (own, is_definition) {
                (Some(own), Some(true)) if self.decl.is_definition => {
                    self.check_supertype(own, link, target);
                }
                _ if self.decl.is_definition => {}
                (Some(own), Some(true)) if link.kind != LinkKind::Redefines => {
                    self.check_type(own, link, target);
                }
                (Some(own), Some(false)) => self.check_general(own, link, target),
                _ => {}
            }
            if let Some(is_definition) = is_definition
                && self.decl.is_usage()
                && self.kept.faults.len() == before
            {
                self.check_sign(link, is_definition);
            }
        }
        if let Some(own) = own.filter(|_| self.decl.is_usage() && self.kept.faults.len() == before)
        {
            self.check_number_of_types(own);
            self.check_owner(own);
        }
    }

    /// `None` for what is neither a definition nor a usage, or is not known.
    pub(super) fn is_definition(&self, target: Target) -> Option<bool> {
        match target {
            Target::Decl(id) if self.tree.decls[id].is_type() => {
                Some(self.tree.decls[id].is_definition)
            }
            Target::Library(member) => {
                is_library_definition(member).or(Metaclass::of_library(member).map(|_| true))
            }
            _ => None,
        }
    }

    /// The metaclass that an element's own declaration gives it.
    pub(super) fn metaclass(&self, target: Target) -> Option<Metaclass> {
        match target {
            Target::Decl(id) => Metaclass::of(&self.tree.decls[id]),
            Target::Library(member) => Metaclass::of_library(member),
            _ => None,
        }
    }

    fn check_supertype(&mut self, own: Metaclass, link: Link, target: Target) {
        let Some(general) = self.metaclass(target) else { return };
        let clashes = own.is(Metaclass::Attribute) != general.is(Metaclass::Attribute)
            || own.is_structure() && general.is_behaviour()
            || own.is_behaviour() && general.is_structure()
            || general.is_connector() && !own.is_connector();
        if clashes {
            let [own, general] = [own, general].map(|it| it.phrase(true));
            let name = self.quote(link.node());
            let message = format!("{name} is {general}, which {own} cannot specialise");
            let help = format!("make them one kind of definition, or give this a usage of {name}");
            self.report(Code::Kind, self.span(link.node()), Loss::Declaration, message, &help);
        }
    }

    fn check_type(&mut self, own: Metaclass, link: Link, target: Target) {
        let Some(definition) = self.metaclass(target) else { return };
        let Some(loss) = misfit(own, definition) else { return };
        // A type that another of its types specialises adds nothing.
        if target.decl().is_some_and(|it| !self.typing(self.id).definitions.contains(&it)) {
            return;
        }
        // What only passes in or out is no part of its owner, whether it is an item or data.
        let is_passed = own == Metaclass::Item && self.decl.direction.is_some();
        let loss = if is_passed { Loss::Nothing } else { loss };
        let name = self.quote(link.node());
        let message = format!(
            "{name} is {}, which cannot be the type of {}",
            definition.phrase(true),
            own.phrase(false)
        );
        let help = if own == Metaclass::Flow && !definition.is_behaviour() {
            "to say what flows, write `of` in place of `:`".into()
        } else {
            let [usage, class] = [definition.phrase(false), own.phrase(true)];
            format!("declare this as {usage}, or give it {class} as its type")
        };
        self.report(Code::Kind, self.span(link.node()), loss, message, &help);
    }

    /// A usage has the types of what it subsets or redefines, so those must suit it too.
    fn check_general(&mut self, own: Metaclass, link: Link, target: Target) {
        let general = self.typing_of(target);
        let kept = self.typing(self.id).definitions;
        let definitions = general.definitions.iter().filter(|it| kept.contains(it));
        let of_types = definitions.filter_map(|&it| Metaclass::of(&self.tree.decls[it]));
        // A general of the wrong kind for its own types has had its own report.
        let is_sound =
            |&it: &Metaclass| general.metaclass.is_none_or(|by| misfit(by, it).is_none());
        let of_keyword = general.metaclass.filter(|&it| !own.is(it));
        let mut all = of_keyword.into_iter().chain(of_types.filter(is_sound));
        let Some((found, loss)) = all.find_map(|it| Some((it, misfit(own, it)?))) else { return };
        let verb = if link.kind == LinkKind::Redefines { "redefine" } else { "subset" };
        let message = format!(
            "{} is {}, which {} cannot {verb}",
            self.quote(link.node()),
            found.phrase(false),
            own.phrase(false)
        );
        let help = format!("write `{}` in place of `{}`", found.keyword(), own.keyword());
        let loss = if loss == Loss::Nothing { loss } else { Loss::Keyword(Kind::Plain) };
        self.report(Code::Kind, self.span(link.node()), loss, message, &help);
    }

    /// `:` takes a definition, and `:>` a usage. Each has one meaning with the other.
    fn check_sign(&mut self, link: Link, is_definition: bool) {
        let name = self.quote(link.node());
        let (message, help) = match (link.kind, is_definition) {
            (LinkKind::Type, false) => (
                format!("{name} is a usage and no type, so this is read as a subset of it"),
                "name a definition, or write `:>` to subset a usage",
            ),
            (LinkKind::Subsets, true) => (
                format!("{name} is a definition and cannot be subsetted, so it is read as a type"),
                "write `:` in place of `:>`",
            ),
            _ => return,
        };
        self.warn(Code::Kind, self.span(link.node()), message, help);
    }

    fn check_number_of_types(&mut self, own: Metaclass) {
        let tree = self.tree;
        let decl = self.decl;
        let is_typed = tree.find_link(self.id, LinkKind::Type).is_some();
        if !decl.is_individual && (!is_typed || self.resolver.supertypes(self.id).len() < 2) {
            return;
        }
        let typing = self.typing(self.id);
        let types = || typing.definitions.iter().map(|&it| &tree.decls[it]);
        let enumerations = types().filter(|it| it.kind == Kind::Enumeration).count();
        let individuals = types().filter(|it| it.is_individual).count();
        let name = self.name(self.id);
        let takes_one = own.is(Metaclass::Calculation)
            || own.is(Metaclass::Constraint)
            || matches!(own, Metaclass::View | Metaclass::Rendering)
            || enumerations > 0;
        if let ([first, second, ..], true) = (&typing.definitions[..], takes_one) {
            let [first, second] = [*first, *second].map(|it| self.name(it));
            let what = if enumerations > 0 { Metaclass::Enumeration } else { own }.phrase(false);
            let message = format!("{name} has the types {first} and {second}, and {what} has one");
            let is_doubtful = enumerations > 1 || own == Metaclass::Calculation;
            let loss = if is_doubtful { Loss::Types } else { Loss::Nothing };
            let help = "keep one of the types, or let one specialise the other";
            self.report(Code::Kind, decl.span, loss, message, help);
        } else if individuals > 1 {
            let message = format!("{name} has more than one `individual def` among its types");
            self.warn(Code::Kind, decl.span, message, "keep one of them");
        } else if decl.is_individual && individuals == 0 && !typing.is_partial && !self.is_record()
        {
            let message = format!("{name} is an individual with no `individual def` as its type");
            let help = "give it an `individual def` as its type, or remove `individual`";
            self.warn(Code::Kind, decl.span, message, help);
        }
    }

    /// Whether it is, or is in, an individual that states what one built unit holds.
    fn is_record(&self) -> bool {
        let mut outwards = self.tree.outwards(self.id);
        outwards.any(|it| self.tree.decls[it].is_individual && self.members(it).next().is_some())
    }

    /// Only an occurrence has portions, and a port owns nothing but ports.
    fn check_owner(&mut self, own: Metaclass) {
        let decl = self.decl;
        let owner = self.owning_type(self.id);
        let of_owner = owner.and_then(|it| Metaclass::of(&self.tree.decls[it]));
        if decl.construct == Some(Construct::Portion)
            && (owner.is_none() || of_owner.is_some_and(|it| it.is(Metaclass::Attribute)))
        {
            let message = format!("{} is a portion of no occurrence", self.name(self.id));
            let help = "move it into the part, item or occurrence that it is a portion of";
            self.warn(Code::Kind, decl.span, message, help);
        }
        let is_composite = !decl.is_reference
            && decl.direction.is_none()
            && decl.role == Role::Member
            && matches!(
                decl.keyword,
                Some(Token::Part | Token::Item | Token::Action | Token::State)
            )
            && links(self.tree, self.id, LinkKind::Redefines).next().is_none();
        if of_owner == Some(Metaclass::Port) && is_composite {
            let message = format!("a port cannot own {}, only refer to one", own.phrase(false));
            self.warn(Code::Kind, decl.span, message, "write `ref`, `in` or `out` before it");
        }
    }
}

/// What it costs that a usage has this kind of definition as a type, or `None` if that is valid.
fn misfit(usage: Metaclass, definition: Metaclass) -> Option<Loss> {
    use Metaclass::*;
    let (is_valid, is_harmless) = match usage {
        Item | Part => (definition.is(Item) || definition == Occurrence, definition.is(Occurrence)),
        Connection => (definition.is_connector(), false),
        Interface => (definition == Interface, definition.is_connector()),
        Action | State => (definition.is_behaviour(), false),
        Calculation => (definition.is(Calculation), definition.is(Constraint)),
        Concern | Viewpoint => (definition == usage, definition.is(Requirement)),
        _ => (definition.is(usage), false),
    };
    if is_valid {
        None
    } else if is_harmless {
        Some(Loss::Nothing)
    } else if definition == Part && matches!(usage, Attribute | Enumeration | Port) {
        // It may be meant as a part, and so be missing from the count of parts.
        Some(Loss::Keyword(Kind::Part))
    } else {
        Some(Loss::Declaration)
    }
}
