//! Names, and expressions for classes and properties.

use abd_kernel::{Dimension, Op, Rational, SymbolKind, Term, TypeRole};

use super::names::Iri;
use super::syntax::{Form, OWL, Tree};
use super::{Entity, ReadError, ReadResult, Reader, expected, misfit};
use crate::base::Code;
use crate::base::source::Span;

const CLASS_KEYWORDS: &str = "ObjectIntersectionOf ObjectUnionOf ObjectComplementOf ObjectOneOf
    ObjectSomeValuesFrom ObjectAllValuesFrom ObjectHasValue ObjectHasSelf ObjectMinCardinality
    ObjectMaxCardinality ObjectExactCardinality DataSomeValuesFrom DataAllValuesFrom DataHasValue
    DataMinCardinality DataMaxCardinality DataExactCardinality";

/// The last segment of a name, which is what people call it.
pub(super) fn short(name: &str) -> &str {
    let start = name.bytes().rposition(|byte| matches!(byte, b'#' | b'/')).map_or(0, |at| at + 1);
    if start < name.len() { &name[start..] } else { name }
}

/// Whether a keyword is about objects or about data, with the rest of it.
pub(super) fn side(keyword: &str) -> Option<(Entity, &str)> {
    let object = keyword.strip_prefix("Object").map(|rest| (Entity::ObjectProperty, rest));
    object.or_else(|| Some((Entity::DataProperty, keyword.strip_prefix("Data")?)))
}

impl<'a> Reader<'a, '_> {
    /// The type of all objects, as opposed to data values.
    pub(super) fn objects(&self) -> Term {
        self.data.as_ref().map_or(self.problem.theory.thing(), |data| data.objects)
    }

    /// The type that all the fillers of such a property have.
    pub(super) fn fillers(&self, entity: Entity) -> Term {
        match &self.data {
            Some(data) if entity == Entity::DataProperty => data.values,
            _ => self.objects(),
        }
    }

    #[inline]
    pub(super) fn entity(&mut self, entity: Entity, name: &Iri<'a>, span: Span) -> Term {
        match *name.entity().get_or_init(|| (entity, self.declare_entity(entity, name.full, span)))
        {
            (first, term) if first == entity => term,
            _ => self.pun(entity, name.full, span),
        }
    }

    fn pun(&mut self, entity: Entity, name: &'a str, span: Span) -> Term {
        let known = self.puns.get(&(entity, name)).copied();
        let term = known.unwrap_or_else(|| self.declare_entity(entity, name, span));
        self.puns.insert((entity, name), term);
        term
    }

    fn declare_entity(&mut self, entity: Entity, name: &'a str, span: Span) -> Term {
        let term = match entity {
            Entity::Class => self.declare_type(short(name), TypeRole::Definition, span),
            Entity::Individual => self.declare_object(short(name), span),
            Entity::ObjectProperty | Entity::DataProperty => {
                let [domain, range] =
                    self.typings.get(&(entity, name)).copied().unwrap_or_default();
                let domain = domain.unwrap_or(self.objects());
                let range = range.unwrap_or(self.fillers(entity));
                self.declare(
                    short(name),
                    SymbolKind::Property { domain, range, is_part: false },
                    &[],
                    span,
                )
            }
        };
        if entity == Entity::Class && self.data.is_some() {
            self.add_plumbing(self.make(Op::Subtype, &[term, self.objects()]), span);
        }
        if entity == Entity::Individual {
            self.individuals.push(term);
        }

        term
    }

    fn declare_object(&mut self, name: &str, span: Span) -> Term {
        let term = self.declare_constant(name, span);
        if self.data.is_some() {
            self.add_plumbing(self.make(Op::In, &[term, self.objects()]), span);
        }
        term
    }

    pub(super) fn individual(&mut self, tree: &'a Tree<'a>) -> ReadResult<Term> {
        match tree.form {
            Form::Name(name) => Ok(self.entity(Entity::Individual, name, tree.span)),
            Form::Blank(name) if let Some(&known) = self.blanks.get(&(tree.span.file, name)) => {
                Ok(known)
            }
            Form::Blank(name) => {
                let term = self.declare_object(name, tree.span);
                self.blanks.insert((tree.span.file, name), term);
                Ok(term)
            }
            _ => expected("an individual", tree),
        }
    }

    /// An individual or a literal, whichever fills such a property.
    pub(super) fn filler(&mut self, entity: Entity, tree: &'a Tree<'a>) -> ReadResult<Term> {
        if entity == Entity::DataProperty { self.literal(tree) } else { self.individual(tree) }
    }

    /// A class or a data range, likewise.
    pub(super) fn filler_type(&mut self, entity: Entity, tree: &'a Tree<'a>) -> ReadResult<Term> {
        if entity == Entity::DataProperty { self.data_range(tree) } else { self.class(tree) }
    }

    pub(super) fn property(&mut self, entity: Entity, tree: &'a Tree<'a>) -> ReadResult<Term> {
        let is_object = entity == Entity::ObjectProperty;
        match &tree.form {
            Form::Name(name) => Ok(match name.strip_prefix(OWL) {
                Some("topObjectProperty") => self.make(Op::Product, &[self.objects(); 2]),
                Some("topDataProperty") => {
                    return Err(ReadError::Unsupported("`owl:topDataProperty`".into(), tree.span));
                }
                Some("bottomObjectProperty" | "bottomDataProperty") => {
                    let identity = self.make(Op::Identity, &[]);
                    self.make(Op::And, &[identity, self.make(Op::Not, &[identity])])
                }
                _ => self.entity(entity, name, tree.span),
            }),
            Form::List("ObjectInverseOf", operands) if is_object && operands.len() == 1 => {
                let inner = self.property(entity, &operands[0])?;
                Ok(self.make(Op::Inverse, &[inner]))
            }
            _ if is_object => misfit("an object property", "ObjectInverseOf", tree),
            _ => expected("a data property", tree),
        }
    }

    pub(super) fn each(
        &mut self,
        trees: &'a [Tree<'a>],
        mut read: impl FnMut(&mut Self, &'a Tree<'a>) -> ReadResult<Term>,
    ) -> ReadResult<Vec<Term>> {
        trees.iter().map(|tree| read(self, tree)).collect()
    }

    /// A class, as it applies to objects. One that ABD cannot say is opaque.
    pub(super) fn class(&mut self, tree: &'a Tree<'a>) -> ReadResult<Term> {
        let t = &self.problem.theory;
        let read = match &tree.form {
            Form::Name(name) => Ok(match name.strip_prefix(OWL) {
                Some("Thing") => t.thing(),
                Some("Nothing") => t.nothing(),
                _ => self.entity(Entity::Class, name, tree.span),
            }),
            Form::List(keyword, operands) if let Some((entity, rest)) = side(keyword) => {
                self.compound(tree, entity, rest, operands)
            }
            _ => expected("a class", tree),
        };
        let Err(fault @ ReadError::Unsupported(..)) = read else { return read };
        let name = self.report(fault);
        let holds = self.opaque(&name, &[self.problem.theory.bound()], tree.span);
        Ok(self.make(Op::Such, &[holds]))
    }

    fn compound(
        &mut self,
        tree: &Tree<'_>,
        entity: Entity,
        form: &str,
        operands: &'a [Tree<'a>],
    ) -> ReadResult<Term> {
        let is_object = entity == Entity::ObjectProperty;
        let (op, args) = match (form, operands) {
            ("IntersectionOf", [_, ..]) if is_object => {
                (Op::And, self.each(operands, Self::class)?)
            }
            ("UnionOf", [_, ..]) if is_object => (Op::Or, self.each(operands, Self::class)?),
            ("ComplementOf", [class]) if is_object => (Op::Not, vec![self.class(class)?]),
            ("OneOf", [_, ..]) if is_object => {
                (Op::Enumeration, self.each(operands, Self::individual)?)
            }
            ("HasSelf", [p]) if is_object => {
                let p = self.property(entity, p)?;
                return Ok(self.has_self(p));
            }
            ("SomeValuesFrom" | "AllValuesFrom", [p, class]) => {
                let op = if form == "AllValuesFrom" { Op::Only } else { Op::Some };
                (op, vec![self.property(entity, p)?, self.filler_type(entity, class)?])
            }
            ("SomeValuesFrom" | "AllValuesFrom", [_, _, _, ..]) if !is_object => {
                return Err(ReadError::Unsupported(
                    "a data range of several values".into(),
                    tree.span,
                ));
            }
            ("HasValue", [p, value]) => {
                let p = self.property(entity, p)?;
                let value = self.filler(entity, value)?;
                (Op::Some, vec![p, self.make(Op::Enumeration, &[value])])
            }
            ("MinCardinality" | "MaxCardinality" | "ExactCardinality", [count, p, class @ ..])
                if class.len() < 2 =>
            {
                let count = self.count(count)?;
                let p = self.property(entity, p)?;
                let class =
                    class.first().map(|class| self.filler_type(entity, class)).transpose()?;
                if !self.problem.theory.is_finite(p) {
                    return Err(ReadError::Unsupported(
                        "a count of the top property".into(),
                        tree.span,
                    ));
                }
                let op = match form {
                    "MinCardinality" => Op::Min,
                    "MaxCardinality" => Op::Max,
                    _ => Op::Exactly,
                };
                (op, vec![count, p, class.unwrap_or(self.problem.theory.thing())])
            }
            _ => return misfit("a class", CLASS_KEYWORDS, tree),
        };
        Ok(self.make(op, &args))
    }

    pub(super) fn has_self(&self, property: Term) -> Term {
        let t = &self.problem.theory;
        t.make(Op::Such, &[t.relates(t.bound(), t.bound(), property)])
    }

    fn count(&self, tree: &Tree<'_>) -> ReadResult<Term> {
        let Form::Number(digits) = tree.form else { return expected("a whole number", tree) };
        let too_long = || Code::Limit.error(tree.span, "this number has too many digits");
        let count =
            Rational::parse(digits).ok_or_else(|| ReadError::Malformed(Some(too_long())))?;
        Ok(self.problem.theory.number(count, Dimension::NONE))
    }
}
