//! The sort of each expression, and whether it suits its place.
//!
//! Only sorts that are declared are compared. Dimensions are left to the translation, which infers
//! those of attributes that have no type.

use super::ancestry::Typing;
use super::metaclass::Metaclass;
use super::{Checker, Loss};
use crate::base::{Code, with_stack};
use crate::model::blocks::{Function, Kind, Scalar};
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, NodeKind, Slot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Boolean,
    Text,
    Number,
    /// A literal of this enumeration.
    Literal(DeclId),
    /// A part, an item or a port, with the types of this declaration.
    Object(DeclId),
}

/// Where an expression is written.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// What a fault in it costs.
    pub loss: Loss,
    /// It is in metadata or in a filter, and so must have a value in the model itself.
    pub is_model_level: bool,
}

/// What an expression's place calls for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Anything,
    /// A value for this feature.
    Feature(DeclId),
    /// This sort, for the thing that the words name.
    Sort(Sort, &'static str),
}

impl Checker<'_, '_, '_> {
    pub(super) fn check_expressions(&mut self) {
        for &link in self.tree.links_of(self.id) {
            let place = |loss| Place { loss, is_model_level: false };
            match link.kind {
                LinkKind::Value | LinkKind::Default if !self.is_unit() => {
                    let is_model_level = self.is_in_metadata();
                    let place = Place { loss: Loss::Value, is_model_level };
                    self.check_value(link.node(), Wanted::Feature(self.id), place);
                }
                LinkKind::Result => {
                    let wanted = self.wanted_result();
                    self.check_value(link.node(), wanted, place(Loss::Result));
                }
                // A filter in brackets has its names looked for in another scope.
                LinkKind::Filter if self.decl.form != Form::Note => {
                    let place = Place { loss: Loss::Nothing, is_model_level: true };
                    self.check_value(link.node(), Wanted::Sort(Sort::Boolean, "a filter"), place);
                }
                LinkKind::Clause(word) => {
                    self.check_clause(word, link.node(), place(Loss::Nothing))
                }
                LinkKind::Multiplicity | LinkKind::CrossMultiplicity => {
                    self.check_multiplicity(link)
                }
                _ => {}
            }
        }
    }

    /// The value of a unit is read with other names in sight.
    fn is_unit(&mut self) -> bool {
        self.resolver.heritage(self.id).is_unit
    }

    fn wanted_result(&mut self) -> Wanted {
        if self.decl.kind == Kind::Constraint {
            return Wanted::Sort(Sort::Boolean, "a constraint");
        }
        let returns = self.resolver.slots(self.id, Slot::Return);
        returns.first().map_or(Wanted::Anything, |&it| Wanted::Feature(it))
    }

    /// Checks an expression and all within it. Gives its sort, unless that is unknown or at fault.
    pub(super) fn check_value(
        &mut self,
        node: NodeId,
        wanted: Wanted,
        place: Place,
    ) -> Option<Sort> {
        let tree = self.tree;
        match tree.nodes[node].kind {
            NodeKind::Sequence => {
                // A list for an object may be meant as its attributes, and is not translated.
                let is_tuple = matches!(wanted, Wanted::Feature(it)
                    if matches!(self.sort_of(Target::Decl(it)), Some(Sort::Object(_))));
                let place = if is_tuple { Place { loss: Loss::Nothing, ..place } } else { place };
                for item in tree.operands(node) {
                    with_stack(|| self.check_value(item, wanted, place));
                }
                None
            }
            NodeKind::Apply(Function::If) => with_stack(|| {
                let mut operands = tree.operands(node);
                self.check_value(operands.next()?, Wanted::Sort(Sort::Boolean, "`if`"), place);
                let first = self.check_value(operands.next()?, wanted, place);
                let second = self.check_value(operands.next()?, wanted, place);
                first.filter(|_| first == second)
            }),
            _ => {
                // A definition that is given to an object is read as its type.
                let place = match (tree.nodes[node].kind, wanted) {
                    (NodeKind::Name | NodeKind::Qualified, Wanted::Feature(it))
                        if self.is_given_a_definition(it, node) =>
                    {
                        Place { loss: Loss::Nothing, ..place }
                    }
                    _ => place,
                };
                let found = with_stack(|| self.infer(node, place))?;
                self.check_sort(node, found, wanted, place).then_some(found)
            }
        }
    }

    fn is_given_a_definition(&mut self, feature: DeclId, name: NodeId) -> bool {
        let target = self.resolver.expression_target(self.id, name, Want::Value);
        target.decl().is_some_and(|it| self.tree.decls[it].is_definition)
            && self.typing(feature).scalar.is_none()
    }

    fn infer(&mut self, node: NodeId, place: Place) -> Option<Sort> {
        let tree = self.tree;
        match tree.nodes[node].kind {
            NodeKind::Number => Some(Sort::Number),
            NodeKind::String => Some(Sort::Text),
            NodeKind::Boolean(_) | NodeKind::Annotated => Some(Sort::Boolean),
            NodeKind::Name | NodeKind::Qualified => {
                let target = self.check_named_value(node, place.loss)?;
                if place.is_model_level {
                    self.check_model_level_name(node, target);
                } else {
                    self.check_accessible(Some(self.id), node, target);
                }
                self.sort_of(target)
            }
            NodeKind::Dot => self.infer_member(node, place),
            NodeKind::Call | NodeKind::New => self.check_call(node, place),
            _ => self.check_operator(node, place),
        }
    }

    fn infer_member(&mut self, dot: NodeId, place: Place) -> Option<Sort> {
        let left = self.tree.pair(dot).0;
        // Each item of a list has a member of its own.
        if self.tree.nodes[left].kind == NodeKind::Sequence {
            return self.check_value(left, Wanted::Anything, place);
        }
        let member = self.resolver.expression_target(self.id, dot, Want::Value);
        let base = self.resolver.expression_target(self.id, left, Want::Value);
        if !self.check_dot(dot, base, member, place.loss) {
            return None;
        }
        self.check_value(left, Wanted::Anything, place);
        self.sort_of(member)
    }

    /// The sort of the values of a usage or a definition.
    pub(super) fn sort_of(&mut self, target: Target) -> Option<Sort> {
        use Metaclass::{Attribute, Constraint, Item, Part, Port};
        let Typing { definitions, scalar, metaclass, is_symbolic, .. } = self.typing_of(target);
        let is_data = metaclass.is_none_or(|it| it.is(Attribute));
        match (scalar, metaclass) {
            (Some(_), _) if !is_data => None,
            (Some(Scalar::Boolean), _) => Some(Sort::Boolean),
            (Some(Scalar::String), _) => Some(Sort::Text),
            (Some(Scalar::Unit), _) => None,
            (Some(_), _) => Some(Sort::Number),
            (None, Some(Part | Item | Port)) if !is_symbolic => target.decl().map(Sort::Object),
            (None, Some(it)) if it.is(Constraint) => Some(Sort::Boolean),
            _ => match definitions[..] {
                [only] if is_symbolic && is_data => Some(Sort::Literal(only)),
                _ => None,
            },
        }
    }

    /// Tells whether `found` suits its place.
    fn check_sort(&mut self, node: NodeId, found: Sort, wanted: Wanted, place: Place) -> bool {
        let sort = match wanted {
            Wanted::Anything => None,
            Wanted::Feature(feature) => self.sort_of(Target::Decl(feature)),
            Wanted::Sort(sort, _) => Some(sort),
        };
        let Some(sort) = sort else { return true };
        let Some(loss) = self.mismatch(found, sort, place.loss) else { return true };
        let [found, needed] = [found, sort].map(|it| self.describe(it));
        let (taker, help) = match wanted {
            Wanted::Feature(it) => {
                let name = self.label(it).map_or("the result".into(), |it| format!("`{it}`"));
                let help = format!("give it {needed}, or change the type of {name}");
                (name, help)
            }
            Wanted::Sort(Sort::Boolean, "`not`") => {
                ("`not`".into(), "`not` binds tightly, so put its operand in parentheses".into())
            }
            Wanted::Sort(Sort::Boolean, taker) => {
                (taker.into(), "compare it with something, as in `x > 0`".into())
            }
            Wanted::Sort(_, taker) => (taker.into(), format!("write {needed} here")),
            Wanted::Anything => return true,
        };
        let message = format!("{} is {found}, and {taker} needs {needed}", self.quote(node));
        self.report(Code::Type, self.span(node), loss, message, &help);
        false
    }

    /// What it costs that one value is to have both sorts, or `None` if it can.
    pub(super) fn mismatch(&mut self, a: Sort, b: Sort, loss: Loss) -> Option<Loss> {
        match (a, b) {
            // An object may have two unrelated types, although that is seldom meant.
            (Sort::Object(a), Sort::Object(b)) => {
                self.have_unrelated_types(a, b).then_some(Loss::Nothing)
            }
            _ => (a != b).then_some(loss),
        }
    }

    pub(super) fn describe(&mut self, sort: Sort) -> String {
        match sort {
            Sort::Boolean => "a truth value".into(),
            Sort::Text => "a text".into(),
            Sort::Number => "a number".into(),
            Sort::Literal(of) => format!("a literal of {}", self.name(of)),
            Sort::Object(id) => match self.typing(id).definitions.first() {
                Some(&definition) => format!("an instance of {}", self.name(definition)),
                None => "an object".into(),
            },
        }
    }
}
