//! Documentation and metadata.

use super::Lowering;
use crate::blocks::{HoleKind, Tag};
use crate::sysml2::lexer::{unescape, unquote};
use crate::sysml2::resolve::Target;
use crate::sysml2::tree::{DeclId, Link, LinkKind, NodeId, NodeKind};

impl Lowering<'_, '_> {
    pub(super) fn documentation(&mut self, id: DeclId, comment: NodeId) {
        let text = prose(self.tree.nodes[comment].text);
        self.edit(id, |element| {
            element.text = Some(match element.text.take() {
                Some(earlier) => format!("{earlier}\n\n{text}").into(),
                None => text.into(),
            });
        });
    }

    /// `#keyword`, which for semantic metadata is also a specialisation.
    pub(super) fn keyword(&mut self, id: DeclId, link: Link) {
        let target = self.checked(link);
        let (span, name) = (self.tree.span(id, link.node()), self.tree.last_name(link.node()));
        self.edit(id, |element| {
            element.tags.push(Tag { name: unescape(name), values: Vec::new() })
        });
        if !self.tree.decls[id].is_type() {
            return;
        }
        match if target.is_error() { Some(target) } else { self.resolver.base_of_tag(link) } {
            Some(Target::Decl(base)) => self.specialise_base(id, base),
            Some(failed) if failed.is_error() => {
                self.hole(id, HoleKind::Error, span, format!("the keyword `#{name}`"))
            }
            Some(Target::Opaque) => {
                self.hole(id, HoleKind::Unsupported, span, format!("the base type of `#{name}`"))
            }
            _ => {}
        }
    }

    /// A usage subsets a keyword's base usage. A definition specialises that usage's types.
    fn specialise_base(&mut self, id: DeclId, base: DeclId) {
        let (tree, Some(element)) = (self.tree, self.elements[id]) else { return };
        if tree.decls[base].is_definition {
            self.model[element].types.extend(self.elements[base]);
        } else if !tree.decls[id].is_definition {
            self.model[element].subsets.extend(self.elements[base].map(|base| vec![base]));
        } else {
            for &link in tree.links_of(base).iter().filter(|link| link.kind == LinkKind::Type) {
                let general = self.resolver.link_target(link).decl();
                let general =
                    general.filter(|&general| general != id && tree.decls[general].is_definition);
                self.model[element]
                    .types
                    .extend(general.and_then(|general| self.elements[general]));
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
        let about = tree.links_of(id).iter().filter(|link| link.kind == LinkKind::About);
        let mut bearers: Vec<_> =
            about.map(|&link| self.resolver.link_target(link).decl()).collect();
        if bearers.is_empty() {
            bearers.push(tree.decls[id].owner());
        }
        for bearer in bearers.into_iter().flatten() {
            self.edit(bearer, |element| element.tags.push(tag.clone()));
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
