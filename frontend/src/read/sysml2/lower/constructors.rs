//! `new T(arguments)` and `value as T`, the expressions that name a type.

use super::Lowering;
use crate::model::blocks::{CastType, Expr, ExprKind, Kind, Role, Scalar};
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, Visibility};
use crate::read::sysml2::with_stack;

impl Lowering<'_, '_> {
    pub(super) fn cast(&mut self, scope: DeclId, node: NodeId) -> ExprKind {
        let (value, class) = self.tree.pair(node);
        let value = self.value(scope, value);
        let target = self.resolved(scope, class, Want::Definition);
        let class = match target {
            _ if target.is_error() => return ExprKind::Error,
            Target::Decl(id) if self.tree.decls[id].is_type() => {
                self.elements[id].map(CastType::Class)
            }
            Target::Library(member) => match member.meaning() {
                Meaning::Type(Scalar::Opaque | Scalar::Unit) => None,
                Meaning::Type(scalar) => Some(CastType::Scalar(scalar)),
                _ => None,
            },
            _ => None,
        };
        match class {
            Some(class) if !matches!(value.kind, ExprKind::Unsupported(_) | ExprKind::Error) => {
                ExprKind::Cast(Box::new(value), class)
            }
            _ => self.given_up(node, &[value]),
        }
    }

    /// `named` has the feature that each argument names, if it names one.
    pub(super) fn constructor(
        &mut self,
        scope: DeclId,
        node: NodeId,
        class: DeclId,
        named: &[Option<Target>],
        values: Vec<Expr>,
    ) -> ExprKind {
        let decls = &self.tree.decls;
        let is_data = |id: DeclId| {
            use Kind::{Attribute, Enumeration, Item, Occurrence, Part, Plain, Port};
            decls[id].form == Form::Structure
                && matches!(
                    decls[id].kind,
                    Part | Item | Port | Attribute | Enumeration | Plain | Occurrence
                )
        };
        let is_positional = named.iter().any(Option::is_none);
        let in_order = if is_positional { self.features_in_order(class) } else { None };
        if let Some(features) = &in_order
            && values.len() > features.len()
            && matches!(decls[class].kind, Kind::Attribute)
            && !self.resolver.heritage(class).is_open()
            && self.resolver.supertypes(class).is_empty()
        {
            return self.wrong_count(scope, node, features.len(), values.len(), None);
        }
        let features = named.iter().enumerate().map(|(place, label)| {
            let feature = match label {
                Some(label) => label.decl()?,
                None => *in_order.as_ref()?.get(place)?,
            };
            self.elements[feature].filter(|_| is_data(feature) && decls[feature].is_usage())
        });
        let features: Option<Vec<_>> = features.collect();
        let is_plain = decls[class].is_definition
            && is_data(class)
            && decls[class].kind != Kind::Enumeration
            && !self.resolver.heritage(class).is_open();
        match (self.elements[class], features) {
            (Some(class), Some(features)) if is_plain => {
                ExprKind::New(class, features.into_iter().zip(values).collect())
            }
            _ => self.given_up(node, &values),
        }
    }

    /// The public features of a type: its own, and then those that it inherits and does not redefine.
    /// With several supertypes, only its own are given.
    fn features_in_order(&mut self, class: DeclId) -> Option<Vec<DeclId>> {
        let tree = self.tree;
        let is_inside = |&id: &DeclId| tree.outwards(id).any(|outer| outer == class);
        let inside = (class + 1..tree.decls.len()).take_while(is_inside);
        let own: Vec<_> = inside
            .filter(|&id| {
                let decl = &tree.decls[id];
                decl.owner() == Some(class) && decl.is_usage() && decl.role != Role::Variant
            })
            .collect();
        let mut inherited = match self.resolver.supertypes(class)[..] {
            [Target::Decl(parent)] if !self.resolver.specialises(parent, class) => {
                with_stack(|| self.features_in_order(parent))?
            }
            _ => Vec::new(),
        };
        for &id in &own {
            for &link in tree.links_of(id).iter().filter(|it| it.kind == LinkKind::Redefines) {
                let redefined = self.resolver.link_target(link).decl()?;
                let place = inherited.iter().position(|&it| it == redefined);
                match place {
                    Some(place) => _ = inherited.remove(place),
                    None if inherited.is_empty() => {}
                    None => return None,
                }
            }
        }
        let public = own.into_iter().filter(|&id| tree.decls[id].visibility == Visibility::Public);
        Some(public.chain(inherited).collect())
    }
}
