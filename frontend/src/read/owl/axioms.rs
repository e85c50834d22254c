//! Axioms as formulas, in the forms that the kernel's model checker and the prover index best.

use abd_kernel::{Op, Sort, Term};

use super::syntax::{Form, OWL, Tree};
use super::{Entity, ReadError, ReadResult, Reader, expected, misfit};

const AXIOM_KEYWORDS: &str = "Import Declaration SubClassOf EquivalentClasses DisjointClasses
    DisjointUnion SubObjectPropertyOf EquivalentObjectProperties DisjointObjectProperties
    InverseObjectProperties ObjectPropertyDomain ObjectPropertyRange FunctionalObjectProperty
    InverseFunctionalObjectProperty ReflexiveObjectProperty IrreflexiveObjectProperty
    SymmetricObjectProperty AsymmetricObjectProperty TransitiveObjectProperty SubDataPropertyOf
    EquivalentDataProperties DisjointDataProperties DataPropertyDomain DataPropertyRange
    FunctionalDataProperty DatatypeDefinition HasKey SameIndividual DifferentIndividuals
    ClassAssertion ObjectPropertyAssertion NegativeObjectPropertyAssertion DataPropertyAssertion
    NegativeDataPropertyAssertion Annotation AnnotationAssertion SubAnnotationPropertyOf
    AnnotationPropertyDomain AnnotationPropertyRange";

/// An axiom's keyword and its operands, without its annotations.
pub(super) fn parts<'a>(item: &'a Tree<'a>) -> (&'a str, &'a [Tree<'a>]) {
    let Form::List(keyword, operands) = &item.form else { return ("", &[]) };
    let is_annotation = |tree: &&Tree<'_>| matches!(tree.form, Form::List("Annotation", _));
    (keyword, &operands[operands.iter().take_while(is_annotation).count()..])
}

/// Whether an item is only for people.
pub(super) fn is_remark<'a>(item: &'a Tree<'a>) -> bool {
    matches!(
        parts(item),
        ("Annotation" | "SubAnnotationPropertyOf", [_, _])
            | ("AnnotationPropertyDomain" | "AnnotationPropertyRange", [_, _])
            | ("AnnotationAssertion", [_, _, _])
    )
}

pub(super) fn is_about_data(keyword: &str) -> bool {
    keyword.as_bytes().windows(4).any(|word| word == b"Data")
}

fn entity_of(keyword: &str) -> Entity {
    if is_about_data(keyword) { Entity::DataProperty } else { Entity::ObjectProperty }
}

impl<'a> Reader<'a, '_> {
    /// Notes what must be known before any axiom is read.
    pub(super) fn preview(&mut self, item: &'a Tree<'a>) {
        let (keyword, [Tree { form: Form::Name(name), .. }, other]) = parts(item) else { return };
        let end = match keyword {
            "ObjectPropertyDomain" | "DataPropertyDomain" => 0,
            "ObjectPropertyRange" => 1,
            "DatatypeDefinition" => {
                self.datatypes.entry(name.full).or_insert(other);
                return;
            }
            _ => return,
        };
        if let Form::Name(class) = &other.form
            && !class.starts_with(OWL)
        {
            let class = self.entity(Entity::Class, class, other.span);
            self.typings.entry((entity_of(keyword), name.full)).or_default()[end]
                .get_or_insert(class);
        }
    }

    /// The formulas that an axiom stands for. Those of a premise lean on the declarations.
    pub(super) fn axiom(&mut self, item: &'a Tree<'a>, is_premise: bool) -> ReadResult<Vec<Term>> {
        let (keyword, operands) = parts(item);
        let unsupported = |what: &str| Err(ReadError::Unsupported(what.to_owned(), item.span));
        match (keyword, operands) {
            _ if is_remark(item) => Ok(Vec::new()),
            ("Declaration", [entity]) => self.declaration(entity).map(|()| Vec::new()),
            ("Import", [Tree { form: Form::Name(name), .. }]) => {
                match self.ontologies.contains(name.full) {
                    true => Ok(Vec::new()),
                    false => unsupported("an import that is not among the files"),
                }
            }
            ("DLSafeRule" | "DescriptionGraph" | "DescriptionGraphRule", _) => {
                unsupported("a rule")
            }
            ("DatatypeDefinition", [Tree { form: Form::Name(name), .. }, range]) => {
                self.data_range(range)?;
                match self.datatypes.get(name.full) {
                    Some(&first) if std::ptr::eq(first, range) && self.is_own_datatype(name) => {
                        Ok(Vec::new())
                    }
                    _ => unsupported("a further definition of a datatype"),
                }
            }
            ("HasKey", [_, _, _]) if !is_premise => unsupported("a claim of a key"),
            ("HasKey", [class, objects, values]) => self.key(class, [objects, values]),
            ("SubClassOf", [_, _])
            | ("EquivalentClasses" | "DisjointClasses" | "DisjointUnion", [_, _, ..]) => {
                let classes = self.each(operands, Self::class)?;
                Ok(self.class_axiom(keyword, classes))
            }
            _ if keyword.ends_with("Assertion") || keyword.contains("Individual") => {
                self.assertion(item).map(|formula| vec![formula])
            }
            _ => self.property_axiom(item, is_premise),
        }
    }

    fn declaration(&mut self, tree: &'a Tree<'a>) -> ReadResult<()> {
        match parts(tree) {
            ("Class", [name @ Tree { form: Form::Name(_), .. }]) => self.class(name).map(drop),
            ("NamedIndividual", [name @ Tree { form: Form::Name(_), .. }]) => {
                self.individual(name).map(drop)
            }
            ("ObjectProperty" | "DataProperty" | "AnnotationProperty" | "Datatype", [name]) => {
                if matches!(name.form, Form::Name(_)) { Ok(()) } else { expected("a name", name) }
            }
            ("Class" | "NamedIndividual", [other]) => expected("a name", other),
            _ => expected("a kind of entity with its name", tree),
        }
    }

    /// The objects of a class. Where there are data values, an expression could hold of those too.
    fn among_objects(&self, class: Term) -> Term {
        match self.problem.theory.op(class) {
            Op::Thing => self.objects(),
            Op::Symbol(_) | Op::Enumeration => class,
            _ if self.data.is_none() => class,
            _ => self.make(Op::And, &[self.objects(), class]),
        }
    }

    fn subclass(&self, narrow: Term, wide: Term) -> Term {
        self.make(Op::Subtype, &[self.among_objects(narrow), wide])
    }

    fn class_axiom(&self, keyword: &str, mut classes: Vec<Term>) -> Vec<Term> {
        let t = &self.problem.theory;
        let disjoint = |classes: &[Term]| {
            t.make(
                Op::Disjoint,
                &classes.iter().map(|&class| self.among_objects(class)).collect::<Vec<_>>(),
            )
        };
        let same = |a, b| [self.subclass(a, b), self.subclass(b, a)];
        match keyword {
            "SubClassOf" => vec![self.subclass(classes[0], classes[1])],
            "DisjointClasses" => vec![disjoint(&classes)],
            "DisjointUnion" => {
                let mut formulas = vec![self.subclass(classes[0], t.union(&classes[1..]))];
                formulas.extend(classes[1..].iter().map(|&piece| self.subclass(piece, classes[0])));
                formulas.push(disjoint(&classes[1..]));
                formulas
            }
            _ => {
                classes.sort_by_key(|&class| t.as_named(class).is_none());
                classes[1..].iter().flat_map(|&other| same(classes[0], other)).collect()
            }
        }
    }

    fn assertion(&mut self, item: &'a Tree<'a>) -> ReadResult<Term> {
        let (keyword, operands) = parts(item);
        Ok(match (keyword, operands) {
            ("ClassAssertion", [class, member]) => {
                let class = self.class(class)?;
                let member = self.individual(member)?;
                self.make(Op::In, &[member, class])
            }
            ("SameIndividual", [_, _, ..]) => {
                let all = self.each(operands, Self::individual)?;
                let t = &self.problem.theory;
                t.and(&all[1..].iter().map(|&other| t.equal(all[0], other)).collect::<Vec<_>>())
            }
            ("DifferentIndividuals", [_, _, ..]) => {
                let all = self.each(operands, Self::individual)?;
                self.all_different(&all)
            }
            (
                "ObjectPropertyAssertion"
                | "NegativeObjectPropertyAssertion"
                | "DataPropertyAssertion"
                | "NegativeDataPropertyAssertion",
                [p, from, to],
            ) => {
                let entity = entity_of(keyword);
                let p = self.property(entity, p)?;
                let from = self.individual(from)?;
                let to = self.filler(entity, to)?;
                let t = &self.problem.theory;
                let related = t.relates(from, to, p);
                if keyword.starts_with("Negative") { t.not(related) } else { related }
            }
            _ => return misfit("an axiom", AXIOM_KEYWORDS, item),
        })
    }

    pub(super) fn all_different(&self, individuals: &[Term]) -> Term {
        let t = &self.problem.theory;
        if let [a, b] = *individuals {
            return t.not(t.equal(a, b));
        }
        let each = individuals.iter().map(|&one| t.make(Op::Enumeration, &[one]));
        t.make(Op::Disjoint, &each.collect::<Vec<_>>())
    }

    fn property_axiom(&mut self, item: &'a Tree<'a>, is_premise: bool) -> ReadResult<Vec<Term>> {
        let (keyword, operands) = parts(item);
        let entity = entity_of(keyword);
        let property = |this: &mut Self, tree| this.property(entity, tree);
        if !AXIOM_KEYWORDS.split_whitespace().any(|known| known == keyword) {
            return expected("an axiom", item);
        }
        let form =
            keyword.replacen(if entity == Entity::DataProperty { "Data" } else { "Object" }, "", 1);
        let formula = match (form.as_str(), operands) {
            ("SubPropertyOf", [narrow, wide]) => {
                let steps = match parts(narrow) {
                    ("ObjectPropertyChain", steps @ [_, ..])
                        if entity == Entity::ObjectProperty =>
                    {
                        steps
                    }
                    _ => std::slice::from_ref(narrow),
                };
                let steps = self.each(steps, property)?;
                let wide = property(self, wide)?;
                let chain = steps
                    .into_iter()
                    .rev()
                    .reduce(|rest, step| self.make(Op::Compose, &[step, rest]));
                self.make(Op::Subtype, &[chain.unwrap_or(Term::INVALID), wide])
            }
            ("EquivalentProperties", [_, _, ..]) => {
                let all = self.each(operands, property)?;
                let both = all[1..].iter().flat_map(|&other| [[all[0], other], [other, all[0]]]);
                return Ok(both.map(|sets| self.make(Op::Subtype, &sets)).collect());
            }
            ("DisjointProperties", [_, _, ..]) => {
                let all = self.each(operands, property)?;
                self.make(Op::Disjoint, &all)
            }
            ("InverseProperties", [p, q]) => {
                let p = property(self, p)?;
                let q = property(self, q)?;
                let reversed = |p, q| self.make(Op::Subtype, &[p, self.make(Op::Inverse, &[q])]);
                return Ok(vec![reversed(p, q), reversed(q, p)]);
            }
            ("PropertyDomain" | "PropertyRange", [p, class]) => {
                let p = property(self, p)?;
                let is_domain = form == "PropertyDomain";
                let class =
                    if is_domain { self.class(class) } else { self.filler_type(entity, class) }?;
                let t = &self.problem.theory;
                let declared =
                    t.typing(p).map(|typing| if is_domain { typing.0 } else { typing.1 });
                match is_domain {
                    _ if is_premise && declared == Some(class) => return Ok(Vec::new()),
                    true => t.subtype(t.make(Op::Some, &[p, t.thing()]), class),
                    false => t.subtype(self.owners(p), t.make(Op::Only, &[p, class])),
                }
            }
            (_, [p]) if let Some(quality) = form.strip_suffix("Property") => {
                let p = property(self, p)?;
                if quality.ends_with("Functional") && !self.problem.theory.is_finite(p) {
                    return Err(ReadError::Unsupported(
                        "a count of the top property".into(),
                        item.span,
                    ));
                }
                self.quality(quality, p)
            }
            _ => return misfit("an axiom", AXIOM_KEYWORDS, item),
        };
        Ok(vec![formula])
    }

    /// A type that holds whatever has a filler, as narrow as the declaration makes it.
    fn owners(&self, property: Term) -> Term {
        let t = &self.problem.theory;
        let declared = match t.view(property) {
            (Op::Inverse, &[inner]) => t.typing(inner).map(|typing| typing.1),
            _ => t.typing(property).map(|typing| typing.0),
        };
        declared.unwrap_or(self.objects())
    }

    fn quality(&self, quality: &str, p: Term) -> Term {
        let t = &self.problem.theory;
        let inverse = t.make(Op::Inverse, &[p]);
        let single = |p| t.subtype(self.owners(p), t.make(Op::Max, &[t.integer(1), p, t.thing()]));
        match quality {
            "Functional" => single(p),
            "InverseFunctional" => single(inverse),
            "Reflexive" => t.subtype(self.objects(), self.has_self(p)),
            "Irreflexive" => t.subtype(self.owners(p), t.not(self.has_self(p))),
            "Symmetric" => t.subtype(p, inverse),
            "Asymmetric" => t.make(Op::Disjoint, &[p, inverse]),
            _ => t.subtype(t.make(Op::Compose, &[p, p]), p),
        }
    }

    /// Two named instances are the same if they share a filler, named or a value, for each property.
    fn key(&mut self, class: &'a Tree<'a>, lists: [&'a Tree<'a>; 2]) -> ReadResult<Vec<Term>> {
        let class = self.class(class)?;
        let mut properties = Vec::new();
        for (entity, list) in [Entity::ObjectProperty, Entity::DataProperty].into_iter().zip(lists)
        {
            let Form::List("", each) = &list.form else {
                return expected("properties in brackets", list);
            };
            let each = self.each(each, |this, tree| this.property(entity, tree))?;
            properties.extend(each.into_iter().map(|p| (p, entity == Entity::ObjectProperty)));
        }
        if self.individuals.is_empty() {
            return Ok(Vec::new());
        }
        let t = &self.problem.theory;
        let named = t.make(Op::Enumeration, &self.individuals);
        let [x, y, z] = [0, 1, 2].map(|number| t.variable(number, Sort::INDIVIDUAL));
        let shared = properties.iter().map(|&(p, must_be_named)| {
            let fillers = t.fillers_in(x, p, if must_be_named { named } else { t.thing() });
            t.bind(Op::Exists, z, fillers, t.relates(y, z, p))
        });
        let keyed = t.make(Op::And, &[class, named]);
        let alike: Vec<Term> = [t.is(y, keyed)].into_iter().chain(shared).collect();
        // Only those with a filler in common need be compared.
        let rivals = properties.first().map_or(keyed, |&(p, _)| {
            t.fillers(x, t.make(Op::Compose, &[p, t.make(Op::Inverse, &[p])]))
        });
        let unique = t.bind(Op::Forall, y, rivals, t.implies(t.and(&alike), t.equal(x, y)));
        Ok(vec![t.bind(Op::Forall, x, keyed, unique)])
    }
}
