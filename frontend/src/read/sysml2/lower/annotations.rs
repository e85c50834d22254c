//! Documentation and metadata.

use rustc_hash::FxHashSet;

use super::Lowering;
use crate::base::source::Span;
use crate::model::blocks::{HoleKind, Kind, Tag};
use crate::read::sysml2::lexer::{unescape, unquote};
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind, NodeId, NodeKind};

impl Lowering<'_, '_> {
    pub(super) fn documentation(&mut self, id: DeclId, comment: NodeId) {
        let text = prose(self.tree.nodes[comment].text);
        self.edit(id, |element| {
            let extras = element.extras_mut();
            extras.text = Some(match extras.text.take() {
                Some(earlier) => format!("{earlier}\n\n{text}").into(),
                None => text.into(),
            });
        });
    }

    /// `#keyword`, which for semantic metadata is also a specialisation.
    pub(super) fn keyword(&mut self, id: DeclId, link: Link) {
        let target = self.checked(link);
        let span = self.tree.span(id, link.node());
        let name = self.tree.last_name(link.node());
        self.edit(id, |element| {
            element.extras_mut().tags.push(Tag { name: unescape(name), values: Vec::new() })
        });
        if matches!(target, Target::Missing(_)) && self.tree.decls[id].is_type() {
            let kind = self.cost_of_keyword(id);
            return self.hole(id, kind, span, format!("the keyword `#{name}`"));
        }
        let base = if target.is_error() { Some(target) } else { self.resolver.base_of_tag(link) };
        if let Some(base) = base {
            self.specialise_base(id, base, span, &format!("#{name}"));
        }
    }

    /// Semantic metadata in a body, or with `about`, means what its keyword does.
    pub(super) fn annotated_bases(&mut self, id: DeclId) {
        for (usage, base) in self.resolver.annotated_bases(id).to_vec() {
            let class = self.tree.find_link(usage, LinkKind::Type);
            let name = class.map_or("", |class| self.tree.last_name(class.node()));
            self.specialise_base(id, base, self.tree.decls[usage].span, &format!("@{name}"));
        }
    }

    /// A usage subsets the base usage of semantic metadata. A definition specialises its types.
    fn specialise_base(&mut self, id: DeclId, base: Target, span: Span, written: &str) {
        let tree = self.tree;
        let Some(element) = self.elements[id].filter(|_| tree.decls[id].is_type()) else { return };
        let mut pending = vec![base];
        let mut seen = FxHashSet::from_iter([id]);
        while let Some(general) = pending.pop() {
            match general {
                Target::Decl(general) if !seen.insert(general) => {}
                Target::Decl(general) if tree.decls[general].is_definition => {
                    self.model[element].types.extend(self.elements[general]);
                }
                Target::Decl(general) if tree.decls[id].is_definition => {
                    pending.extend(self.resolver.supertypes(general).iter().rev());
                }
                Target::Decl(general) => {
                    self.model[element]
                        .extras_mut()
                        .subsets
                        .extend(self.elements[general].map(|it| vec![it]));
                }
                Target::Library(member)
                    if let Meaning::Type(scalar) = member.meaning()
                        && matches!(tree.decls[id].kind, Kind::Attribute | Kind::Plain) =>
                {
                    self.add_scalar(id, element, scalar, span);
                }
                Target::Missing(_) | Target::Damaged => {
                    self.hole(id, HoleKind::Error, span, format!("the keyword `{written}`"));
                }
                Target::Opaque if general == base => {
                    let what = format!("the base type of `{written}`");
                    self.hole(id, HoleKind::Unsupported, span, what);
                }
                _ => {}
            }
        }
    }

    /// Tags what a metadata usage is about, or else its owner.
    pub(super) fn metadata(&mut self, id: DeclId) {
        let tree = self.tree;
        let Some(class) = tree.find_link(id, LinkKind::Type) else { return };
        let inside =
            (id + 1..tree.decls.len()).take_while(|&inner| tree.decls[inner].owner() >= Some(id));
        let settings = inside.filter(|&inner| tree.decls[inner].owner() == Some(id));
        let values = settings.filter_map(|setting| {
            let feature = tree.find_link(setting, LinkKind::Redefines)?.node();
            let value = tree.value_of(setting)?.node();
            let text = match tree.nodes[value].kind {
                NodeKind::String | NodeKind::Name => unescape(unquote(tree.nodes[value].text)),
                NodeKind::Qualified => unescape(tree.last_name(value)),
                _ => tree.nodes[value].text.into(),
            };
            Some((unescape(tree.last_name(feature)), text))
        });
        let tag = Tag { name: unescape(tree.last_name(class.node())), values: values.collect() };
        // Metadata that cannot be found may be semantic, and so add a supertype.
        let is_missing = self.resolver.link_target(class).is_error();
        for bearer in self.resolver.bearers(id) {
            if is_missing && tree.decls[bearer].is_type() && !self.is_out_of_scope(bearer) {
                let what = format!("the metadata `{}`", tag.name);
                self.hole(bearer, HoleKind::MissingType, tree.span(id, class.node()), what);
            }
            self.edit(bearer, |element| element.extras_mut().tags.push(tag.clone()));
        }
    }
}

/// A comment's text, without its brackets, its indentation or the stars down its margin.
fn prose(comment: &str) -> String {
    let inner =
        comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")).unwrap_or(comment);
    let lines = inner.lines().map(|line| line.trim().strip_prefix('*').unwrap_or(line).trim());
    lines.collect::<Vec<_>>().join("\n").trim().into()
}
