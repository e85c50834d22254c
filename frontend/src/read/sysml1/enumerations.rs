//! Enumerations that specialise others. In UML the heir has its own literals and all that it
//! inherits, whereas in the block model a specialisation only has fewer values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::stereotypes::generals;
use super::xmi::Missing;
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, HoleKind, Kind, Role, Value};

impl<'a> Reader<'a, '_> {
    /// Gives each enumeration the literals of its supertypes, in place of those supertypes.
    pub(super) fn inherit_literals(&mut self) {
        let mut sources: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for &(_, id) in &self.declared {
            if self.is_enumeration(id) {
                sources.insert(id, self.enumerations_of(id).collect());
            }
        }
        // A property that is narrowed to an heir may then hold the heir's literals.
        for &(_, id) in &self.properties {
            let Some(&heir) = self.model[id].types.first().filter(|&&it| self.is_enumeration(it))
            else {
                continue;
            };
            let inherited: Vec<ElementId> = self.enumerations_of(heir).collect();
            for narrowed in self.lineage(id).filter(|&it| !self.model[it].is_definition) {
                for general in self.model[narrowed].types.iter().filter(|it| inherited.contains(it))
                {
                    sources.entry(*general).or_default().extend(&inherited);
                }
            }
        }
        let mut copies = Vec::new();
        for &(_, id) in &self.declared {
            let mut seen = FxHashSet::from_iter([id]);
            for &source in sources.get(&id).into_iter().flatten().filter(|&&it| seen.insert(it)) {
                let members = self.model[source].members.iter().copied();
                let literals = members.filter(|&it| self.model[it].role == Role::Variant);
                copies.extend(literals.map(|literal| (id, literal)));
            }
        }
        for (id, rule) in self.inherited_rules() {
            self.add_hole(id, HoleKind::Unsupported, rule, "an inherited constraint".to_owned());
        }
        for (id, literal) in copies {
            self.copy_literal(id, literal);
        }
        for &id in sources.keys() {
            let mut types = std::mem::take(&mut self.model[id].types);
            types.retain(|general| !sources.contains_key(general));
            self.model[id].types = types;
        }
    }

    /// Each enumeration with a supertype that has a rule, and the place of that rule.
    fn inherited_rules(&self) -> Vec<(ElementId, Span)> {
        let mut found = Vec::new();
        for &(node, id) in self.declared.iter().filter(|(_, id)| self.is_enumeration(*id)) {
            let rule = generals(self.xmi, node).find_map(|general| self.rule_of_type(general));
            found.extend(rule.map(|rule| (id, rule)));
        }
        found
    }

    /// Stands for the literals of a supertype in a file that was not given.
    pub(super) fn add_unknown_literal(
        &mut self,
        id: ElementId,
        missing: Missing<'a>,
        what: String,
    ) {
        let expr = Expr {
            kind: ExprKind::Unsupported(format!("the literals of {what}").into()),
            span: missing.span,
        };
        self.add_literal(id, Some(missing.name.into()), expr);
    }

    fn copy_literal(&mut self, id: ElementId, literal: ElementId) {
        let expr = Expr { kind: ExprKind::Element(literal), span: self.model[literal].span };
        self.add_literal(id, self.model[literal].name.clone(), expr);
    }

    fn add_literal(&mut self, id: ElementId, name: Option<Box<str>>, expr: Expr) {
        let span = expr.span;
        let value = Some(Box::new(Value { expr, is_default: false }));
        let kind = Kind::Enumeration;
        let role = Role::Variant;
        self.add_member(id, span, Element { kind, role, name, value, ..Element::default() });
    }

    fn is_enumeration(&self, id: ElementId) -> bool {
        self.model[id].kind == Kind::Enumeration && self.model[id].is_definition
    }

    /// An enumeration, and those that it specialises.
    fn enumerations_of(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        self.lineage(id).filter(|&it| self.is_enumeration(it))
    }
}
