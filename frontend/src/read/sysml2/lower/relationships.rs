//! Typing, subsetting, redefinition and reference, written or implied.

use super::Lowering;
use super::cases::is_result;
use crate::base::Code;
use crate::base::source::{Diagnostic, Span};
use crate::model::blocks::{ElementId, Expr, ExprKind, HoleKind, Kind, Path, Role, Scalar, Value};
use crate::model::ledger::Construct;
use crate::read::sysml2::lexer::unescape;
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind, NodeKind};

impl Lowering<'_, '_> {
    pub(super) fn specialization(&mut self, id: DeclId, link: Link) {
        let target = self.checked(link);
        let Some(element) = self.elements[id] else { return };
        let node = &self.tree.nodes[link.node()];
        let span = self.tree.span(id, link.node());
        if target.is_error() {
            let noun = if link.kind == LinkKind::Type { "type" } else { "feature" };
            self.hole(id, HoleKind::Error, span, format!("the {noun} `{}`", node.text));
        } else if link.kind == LinkKind::Redefines
            && node.kind == NodeKind::Dot
            && !self.is_library_chain(link)
        {
            return self.chains.push(link);
        } else if let Target::Decl(other) = target {
            self.relate(id, element, link, other);
        } else {
            self.relate_to_library(id, element, link, target);
        }
        if link.kind == LinkKind::Redefines
            && target.decl().is_none()
            && self.model[element].label().is_none()
        {
            self.model[element].name = Some(unescape(self.tree.last_name(link.node())));
        }
    }

    fn relate(&mut self, id: DeclId, element: ElementId, link: Link, other: DeclId) {
        let decl = &self.tree.decls[id];
        let general = &self.tree.decls[other];
        let span = self.tree.span(id, link.node());
        let text = self.tree.nodes[link.node()].text;
        let Some(general_element) = self.elements[other].filter(|_| general.is_type()) else {
            return self.wrong_kind(
                id,
                span,
                format!("`{text}` is a package or a comment, and not a definition or a usage"),
            );
        };
        match (link.kind, general.is_definition) {
            (LinkKind::Redefines, true) => {
                self.wrong_kind(
                    id,
                    span,
                    format!("`{text}` is a definition, and only a usage can be redefined"),
                );
            }
            (LinkKind::References, true) if decl.role == Role::End => {
                self.wrong_kind(
                    id,
                    span,
                    format!("`{text}` is a definition, and only a usage can be connected"),
                );
            }
            // Whichever sign is written, to specialise a definition is to have it as a type.
            (_, true) => self.model[element].types.push(general_element),
            (_, false) if decl.is_definition => {
                self.wrong_kind(
                    id,
                    span,
                    format!(
                        "`{text}` is a usage, and a definition can only specialise a definition"
                    ),
                );
            }
            (LinkKind::Redefines, false) => self.redefine(id, element, link, other),
            (kind, false) => {
                let path = self.resolver.link_path(link);
                let steps = path.iter().filter(|step| !matches!(step, Target::This(_)));
                match steps.map(|step| self.elements[step.decl()?]).collect() {
                    Some(path) if kind == LinkKind::References => {
                        self.model[element].extras_mut().references = Some(path)
                    }
                    Some(path) => self.model[element].extras_mut().subsets.push(path),
                    None => {
                        self.hole(id, HoleKind::Unsupported, span, format!("the path `{text}`"))
                    }
                }
            }
        }
    }

    fn redefine(&mut self, id: DeclId, element: ElementId, link: Link, other: DeclId) {
        let mut redefined = vec![other];
        if let (NodeKind::Name, Some(owner)) =
            (self.tree.nodes[link.node()].kind, self.tree.decls[id].owner())
        {
            redefined.extend(self.resolver.fellow_redefinitions(
                owner,
                self.tree.last_name(link.node()),
                other,
            ));
        }
        for feature in redefined.into_iter().filter_map(|feature| self.elements[feature]) {
            if !self.model[element].redefines.contains(&feature) {
                self.model[element].extras_mut().redefines.push(feature);
            }
        }
    }

    fn wrong_kind(&mut self, id: DeclId, span: Span, message: String) {
        if self.is_out_of_scope(id) {
            return;
        }
        self.hole(id, HoleKind::Error, span, "a name of the wrong kind".into());
        self.diagnostics.push(Code::Kind.error(span, message));
    }

    fn relate_to_library(&mut self, id: DeclId, element: ElementId, link: Link, target: Target) {
        let span = self.tree.span(id, link.node());
        let text = self.tree.nodes[link.node()].text;
        if self.note_study_piece(element, target, self.tree.last_name(link.node())) {
            return;
        }
        let scalar = match target {
            // The missing library may declare a `Time` of its own.
            Target::Package(_) if self.resolver.lacks_library(id) => {
                return self.hole(id, HoleKind::Error, span, format!("the type `{text}`"));
            }
            Target::Package(_) => {
                return self.wrong_kind(id, span, format!("`{text}` is a package"));
            }
            Target::Library(member) => match member.meaning() {
                Meaning::Type(scalar) => scalar,
                Meaning::Unit => Scalar::Unit,
                _ => Scalar::Opaque,
            },
            _ => Scalar::Opaque,
        };
        self.model[element].is_temperature_difference |= matches!(target, Target::Library(member)
            if matches!(member.name(), "TemperatureDifferenceValue" | "temperatureDifference"));
        if let Target::Library(member) = target {
            self.model[element].is_any_number |=
                matches!(member.name(), "Number" | "NumericalValue");
            self.model[element].is_complex |= member.name() == "Complex";
        }
        let kind = self.model[element].kind;
        let is_condition = matches!(kind, Kind::Constraint | Kind::Calculation);
        let is_end = link.kind == LinkKind::References && self.tree.decls[id].role == Role::End;
        if is_end && self.end_in_library(element, link)
            || link.kind == LinkKind::Redefines && self.redefine_facet(id, element, link)
        {
            return;
        }
        if link.kind == LinkKind::References && kind != Kind::Other {
            self.hole(id, HoleKind::Unsupported, span, format!("the library feature `{text}`"));
        } else if is_condition
            && matches!(target, Target::Library(member) if !is_plain_base(member.package().name()))
        {
            self.hole(id, HoleKind::Unsupported, span, format!("the library calculation `{text}`"));
        } else if link.kind == LinkKind::Redefines && text == "self" && kind == Kind::Attribute {
            let value = Value { expr: Expr { kind: ExprKind::This, span }, is_default: false };
            self.model[element].value.get_or_insert(Box::new(value));
        } else if link.kind == LinkKind::Redefines
            && matches!(kind, Kind::Part | Kind::Item | Kind::Occurrence)
            && matches!(
                self.tree.last_name(link.node()),
                "start" | "done" | "startShot" | "endShot"
            )
        {
            // These are snapshots of their owner, whatever their keyword.
            self.model[element].kind = Kind::Other;
            self.model.set_construct(element, Construct::Portion);
        } else if matches!(kind, Kind::Connection | Kind::Other)
            && matches!(target, Target::Library(member) if identifies_ends(member.name()))
        {
            self.hole(id, HoleKind::Unsupported, span, format!("the library link `{text}`"));
        } else if link.kind == LinkKind::Redefines
            && holds_all_of_a_kind(self.tree.last_name(link.node()))
            && let Some(owner) = self.tree.decls[id].owner()
        {
            self.model[element].kind = Kind::Other;
            self.hole(owner, HoleKind::Unsupported, span, format!("the redefinition of `{text}`"));
        } else if matches!(kind, Kind::Attribute | Kind::Enumeration | Kind::Plain) {
            match target {
                Target::Library(member)
                    if let Some(enumeration) = member.enumeration()
                        && !(kind == Kind::Enumeration && self.model[element].is_definition) =>
                {
                    self.type_by_enumeration(id, element, enumeration, span)
                }
                _ => self.add_scalar(id, element, scalar, span),
            }
        }
    }

    /// Reads an end such as `c.result` or `mass.num`, and tells whether that is all of its meaning.
    fn end_in_library(&mut self, end: ElementId, link: Link) -> bool {
        let name = self.tree.last_name(link.node());
        let Some(connector) = self.model[end].owner else { return false };
        self.connect_facet(connector, link);
        let path = self.resolver.link_path(link);
        let before = path.split_last().map_or(&[][..], |it| it.1);
        let base: Option<Path> = before.iter().map(|step| self.elements[step.decl()?]).collect();
        let is_calculation =
            |path: &Path| path.last().is_some_and(|&it| self.model[it].kind == Kind::Calculation);
        let is_bound = is_result(name) && self.model[connector].kind == Kind::Binding;
        let Some(base) = base.filter(|path| is_bound && is_calculation(path)) else { return false };
        self.model[end].extras_mut().references = Some(base);
        true
    }

    pub(super) fn add_scalar(&mut self, id: DeclId, element: ElementId, new: Scalar, span: Span) {
        let old = *self.model[element].scalar.get_or_insert(new);
        if narrows(new, old) {
            self.model[element].scalar = Some(new);
        } else if !narrows(old, new) {
            self.hole(id, HoleKind::Unsupported, span, "two unrelated library types".into());
        }
    }

    pub(super) fn implicit_relationships(&mut self, id: DeclId, element: ElementId) {
        let decl = &self.tree.decls[id];
        if decl.slot.is_some() {
            let redefined = self.resolver.implicit_redefinitions(id);
            let redefined = redefined.into_iter().filter_map(|other| self.elements[other]);
            self.model[element].extras_mut().redefines.extend(redefined);
        }
        let is_keyed = decl.kind == Kind::Plain
            && (self.tree.find_link(id, LinkKind::Tag).is_some()
                || !self.resolver.annotated_bases(id).is_empty());
        if (is_keyed || decl.kind == Kind::Connection) && self.resolver.heritage(id).is_derivation {
            self.model[element].kind = Kind::Derivation;
        }
        if decl.role == Role::End {
            self.derivation_end(id, element);
        }
        if self.ahead.as_ref().is_none_or(|ahead| !ahead.has_fit_name) {
            let warning = self.name_warning(id);
            self.diagnostics.extend(warning);
        }
    }

    /// An end with no keyword has the role of the one it redefines. Failing that, the first end is
    /// the original.
    fn derivation_end(&mut self, id: DeclId, element: ElementId) {
        let Some(owner) = self.model[element].owner else { return };
        if self.model[owner].kind != Kind::Derivation || self.model[element].role != Role::End {
            return;
        }
        let is_end = |&&member: &&ElementId| {
            matches!(self.model[member].role, Role::End | Role::Original | Role::Derived)
        };
        let is_first = self.model[owner].members.iter().find(is_end) == Some(&element);
        let by_place = if is_first { Role::Original } else { Role::Derived };
        self.model[element].role = self.resolver.heritage(id).derivation_role.unwrap_or(by_place);
    }

    pub(super) fn name_warning(&mut self, id: DeclId) -> Option<Diagnostic> {
        let decl = &self.tree.decls[id];
        let name = decl.name.filter(|_| decl.is_usage() && !self.is_out_of_scope(id))?;
        let warning = if decl.slot.is_some() && self.resolver.is_out_of_place(id) {
            let message = format!(
                "`{name}` is matched by its name, but SysML matches by position, and its position differs"
            );
            Code::Position.warning(decl.span, message).with_help(format!("write `:>> {name}`"))
        } else if self.tree.find_link(id, LinkKind::Redefines).is_none()
            && self.resolver.hidden_by(id).is_some()
        {
            let message =
                format!("`{name}` is a new feature, beside the inherited one of that name");
            Code::Duplicate
                .warning(decl.span, message)
                .with_help(format!("to redefine it, write `:>> {name}`"))
        } else {
            return None;
        };
        Some(warning)
    }
}

/// Whether every part, item or port of an owner is in this library feature, so that what a
/// redefinition says of the feature is said of them all.
fn holds_all_of_a_kind(feature: &str) -> bool {
    matches!(feature, "subparts" | "subitems" | "subobjects" | "ownedPorts" | "subports")
}

/// Whether a link of the library makes its ends one thing, or portions of one.
fn identifies_ends(link: &str) -> bool {
    matches!(link, "SelfLink" | "selfLinks" | "SelfSameLifeLink")
        || matches!(link, "PortionOf" | "TimeSliceOf" | "SnapshotOf")
}

/// Whether a library package's types say no more than the keyword `constraint` or `calc` does.
fn is_plain_base(package: &str) -> bool {
    matches!(package, "Constraints" | "Calculations" | "Requirements" | "Performances" | "Base")
        || matches!(package, "Cases" | "AnalysisCases" | "VerificationCases")
}

/// Whether `special` says at least as much as `general`.
fn narrows(special: Scalar, general: Scalar) -> bool {
    use Scalar::{Integer, Natural, Opaque, Positive, Quantity, Real};
    special == general
        || matches!(
            (special, general),
            (_, Opaque)
                | (Quantity(_) | Integer | Natural | Positive, Real)
                | (Natural | Positive, Integer)
                | (Positive, Natural)
        )
}
