//! Data values as individuals, apart from the objects.
//!
//! The ranges that an ontology mentions cut the values into *cells*, whose members no range tells
//! apart. Each cell is a type, and one with finitely many values has no more members than that. So a
//! model's data individuals can always be given real values, and the translation is exact.
//!
//! ```text
//! integers >= 0, integers <= 5   ->   cells: integers below 0, 0 to 5 (six members), above 5, ...
//! ```

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included};

use abd_kernel::{Dimension, Op, Rational, SymbolKind, Term, TypeRole};
use rustc_hash::FxHashMap;

use super::axioms::{is_about_data, is_remark, parts};
use super::document::Document;
use super::expressions::short;
use super::syntax::{Form, OWL, RDF, RDFS, Tree, XSD};
use super::values::{Family, Interval, NumberKind, Value};
use super::{ReadError, ReadResult, Reader, expected, misfit};
use crate::base::source::Span;

/// Each interval is compared with each cell.
const MAX_INTERVALS: usize = 1_000;
/// How many defined datatypes may rest on each other. It also ends a cycle.
const MAX_DEFINITIONS: usize = 16;
const RANGE_KEYWORDS: &str =
    "DataIntersectionOf DataUnionOf DataComplementOf DataOneOf DatatypeRestriction";

pub(super) struct Data<'a> {
    pub objects: Term,
    pub values: Term,
    /// The first axiom that speaks of data.
    span: Span,
    intervals: Vec<(Interval, Term)>,
    constants: BTreeMap<(Family, Rational), Term>,
    texts: FxHashMap<String, i64>,
    /// Defined datatypes that have been read. `None` is one that is under way or has failed.
    defined: FxHashMap<&'a str, Option<Term>>,
    nesting: usize,
}

/// The values that are in just the same intervals.
#[derive(Default)]
struct Cell {
    /// Unless `is_infinite`.
    size: Option<Rational>,
    is_infinite: bool,
    constants: Vec<Term>,
}

/// The first axiom that says something of data. It parses as far as it must to find one.
pub(super) fn first_use(document: &mut Document<'_>) -> Option<Span> {
    let first =
        |document: &Document<'_>| document.trees().find(|it| is_used_in(it)).map(|it| it.span);
    first(document).or_else(|| {
        let seen = document.items.len();
        document.parse_past(&["Data", "HasKey"]);
        (document.items.len() > seen).then(|| first(document))?
    })
}

fn is_used_in<'a>(tree: &'a Tree<'a>) -> bool {
    match parts(tree) {
        ("Declaration", _) | ("", []) => false,
        ("HasKey", [.., values]) if !parts(values).1.is_empty() => true,
        (keyword, operands) => {
            (is_about_data(keyword) || operands.iter().any(is_used_in)) && !is_remark(tree)
        }
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn start_data(&mut self, span: Span) {
        let [objects, values] =
            ["Object", "Literal"].map(|name| self.declare_type(name, TypeRole::Auxiliary, span));
        self.data = Some(Data {
            objects,
            values,
            span,
            intervals: Default::default(),
            constants: Default::default(),
            texts: Default::default(),
            defined: Default::default(),
            nesting: 0,
        });
        self.add_plumbing(self.make(Op::Disjoint, &[objects, values]), span);
        self.add_plumbing(self.make(Op::Exists, &[objects, self.problem.theory.truth(true)]), span);
    }

    fn data(&mut self, span: Span) -> ReadResult<&mut Data<'a>> {
        self.data.as_mut().ok_or(ReadError::Unsupported("data in this place".into(), span))
    }

    fn value(&mut self, tree: &Tree<'_>) -> ReadResult<(Family, Rational)> {
        let Form::Literal(literal) = &tree.form else { return expected("a literal", tree) };
        let datatype = literal.datatype;
        match Value::of(literal.text, datatype, literal.language) {
            Some(Value::Point(family, point)) => Ok((family, point)),
            Some(Value::Text(family, text)) => {
                let texts = &mut self.data(tree.span)?.texts;
                let next = texts.len() as i64;
                Ok((family, (*texts.entry(text).or_insert(next)).into()))
            }
            None => {
                let what = format!("this literal of `{}`", short(datatype.unwrap_or_default()));
                Err(ReadError::Unsupported(what, tree.span))
            }
        }
    }

    pub(super) fn literal(&mut self, tree: &Tree<'_>) -> ReadResult<Term> {
        let value = self.value(tree)?;
        if let Some(&known) = self.data(tree.span)?.constants.get(&value) {
            return Ok(known);
        }
        let constant = self.declare_constant(self.sources.text(tree.span), tree.span);
        self.data(tree.span)?.constants.insert(value, constant);
        Ok(constant)
    }

    /// Whether a name is free for an ontology to define.
    pub(super) fn is_own_datatype(&self, name: &str) -> bool {
        ![OWL, RDF, RDFS, XSD].iter().any(|reserved| name.starts_with(reserved))
    }

    /// A data range, as it applies to values.
    pub(super) fn data_range(&mut self, tree: &'a Tree<'a>) -> ReadResult<Term> {
        if let Form::Name(name) = &tree.form {
            return self.datatype(name.full, tree.span);
        }
        let (op, args) = match parts(tree) {
            ("DataIntersectionOf", all @ [_, ..]) => (Op::And, self.each(all, Self::data_range)?),
            ("DataUnionOf", all @ [_, ..]) => (Op::Or, self.each(all, Self::data_range)?),
            ("DataComplementOf", [range]) => (Op::Not, vec![self.data_range(range)?]),
            ("DataOneOf", all @ [_, ..]) => {
                (Op::Enumeration, self.each(all, |this, one| this.literal(one))?)
            }
            ("DatatypeRestriction", [base @ Tree { form: Form::Name(name), .. }, facets @ ..])
                if let (facets @ [_, ..], []) = facets.as_chunks() =>
            {
                let mut all = vec![self.data_range(base)?];
                for [facet, bound] in facets {
                    all.push(self.facet(name, facet, bound)?);
                }
                (Op::And, all)
            }
            _ => return misfit("a data range", RANGE_KEYWORDS, tree),
        };
        Ok(self.make(op, &args))
    }

    fn facet(&mut self, base: &str, facet: &Tree<'_>, bound: &Tree<'_>) -> ReadResult<Term> {
        let Form::Name(name) = &facet.form else { return expected("a facet", facet) };
        let (family, point) = self.value(bound)?;
        let is_apt = Interval::of(base).is_some_and(|space| space.family == family);
        let Some(interval) = Interval::of_facet(name, family, point).filter(|_| is_apt) else {
            return Err(ReadError::Unsupported(
                format!("this use of the facet `{}`", short(name)),
                facet.span,
            ));
        };
        self.interval(
            interval,
            &format!("{} {}", short(name), self.sources.text(bound.span)),
            facet.span,
        )
    }

    fn datatype(&mut self, name: &'a str, span: Span) -> ReadResult<Term> {
        let unsupported =
            || ReadError::Unsupported(format!("the datatype `{}`", short(name)), span);
        if name.strip_prefix(RDFS) == Some("Literal") {
            return Ok(self.problem.theory.thing());
        }
        if name.strip_prefix(RDF) == Some("PlainLiteral") {
            let plain = self.interval(Interval::whole(Family::Text), "string", span)?;
            let tagged = self.interval(Interval::whole(Family::TaggedText), "langString", span)?;
            return Ok(self.make(Op::Or, &[plain, tagged]));
        }
        if let Some(space) = Interval::of(name) {
            return self.interval(space, short(name), span);
        }
        let definition = self.datatypes.get(name).filter(|_| self.is_own_datatype(name));
        let definition = *definition.ok_or_else(unsupported)?;
        let data = self.data(span)?;
        if data.nesting >= MAX_DEFINITIONS || data.defined.contains_key(name) {
            return data.defined.get(name).copied().flatten().ok_or_else(unsupported);
        }
        data.defined.insert(name, None);
        data.nesting += 1;
        let range = self.data_range(definition).ok();
        // A name for it keeps the terms of definitions that rest on each other small.
        let named = range.map(|range| self.name_range(short(name), range, span));
        let data = self.data(span)?;
        data.nesting -= 1;
        data.defined.insert(name, named);
        named.ok_or_else(unsupported)
    }

    fn name_range(&mut self, name: &str, range: Term, span: Span) -> Term {
        let class = self.declare_type(name, TypeRole::Auxiliary, span);
        self.add_plumbing(self.make(Op::Subtype, &[class, range]), span);
        self.add_plumbing(self.make(Op::Subtype, &[range, class]), span);
        class
    }

    fn interval(&mut self, interval: Interval, name: &str, span: Span) -> ReadResult<Term> {
        let known = &self.data(span)?.intervals;
        if let Some((_, class)) = known.iter().find(|other| other.0 == interval) {
            return Ok(*class);
        }
        if known.len() >= MAX_INTERVALS {
            return Err(ReadError::Unsupported(
                format!("a data range beyond the first {MAX_INTERVALS}"),
                span,
            ));
        }
        let class = self.declare_type(name, TypeRole::Auxiliary, span);
        self.data(span)?.intervals.push((interval, class));
        Ok(class)
    }

    /// Says how the ranges and the literals lie, now that all of them are known.
    pub(super) fn finish_data(&mut self) {
        let Some(data) = self.data.take() else { return };
        let span = data.span;
        let mut all = Vec::new();
        let mut covers = vec![Vec::new(); data.intervals.len()];
        for (inside, cell) in data.cells() {
            let class =
                self.declare_type(&format!("Values{}", all.len() + 1), TypeRole::Auxiliary, span);
            let mut wider = vec![data.values];
            for at in inside {
                covers[at].push(class);
                wider.push(data.intervals[at].1);
            }
            wider.extend(self.size_limit(&cell, span));
            self.add_plumbing(self.make(Op::Subtype, &[class, self.make(Op::And, &wider)]), span);
            for constant in cell.constants {
                self.add_plumbing(self.make(Op::In, &[constant, class]), span);
            }
            all.push(class);
        }
        for ((_, class), cover) in data.intervals.iter().zip(covers) {
            self.add_plumbing(
                self.make(Op::Subtype, &[*class, self.problem.theory.union(&cover)]),
                span,
            );
        }
        if all.len() > 1 {
            self.add_plumbing(self.make(Op::Disjoint, &all), span);
        }
        if data.constants.len() > 1 {
            let constants: Vec<Term> = data.constants.into_values().collect();
            self.add_plumbing(self.all_different(&constants), span);
        }
    }

    /// A type that holds a finite cell, and has no more members than the cell has values.
    fn size_limit(&mut self, cell: &Cell, span: Span) -> Option<Term> {
        let size = cell.size.clone().filter(|_| !cell.is_infinite)?;
        if size == Rational::from(cell.constants.len() as i64) {
            return Some(self.make(Op::Enumeration, &cell.constants));
        }
        // Only fillers can be counted, so each member is made a filler of one individual.
        let thing = self.problem.theory.thing();
        let counter = self.declare_constant("counter", span);
        let kind = SymbolKind::Property { domain: thing, range: thing, is_part: false };
        let counts = self.declare("counts", kind, &[], span);
        let t = &self.problem.theory;
        let limit =
            t.is(counter, t.make(Op::Max, &[t.number(size, Dimension::NONE), counts, thing]));
        let counted = t.fillers(counter, counts);
        self.add_plumbing(limit, span);
        Some(counted)
    }
}

impl Data<'_> {
    /// The intervals that hold a point, taken to be of this grade.
    fn holders(&self, family: Family, point: &Rational, grade: NumberKind) -> Vec<usize> {
        let holds = |interval: &Interval| interval.family == family && interval.holds(point, grade);
        (0..self.intervals.len()).filter(|&at| holds(&self.intervals[at].0)).collect()
    }

    /// The cells, by the intervals that hold them.
    fn cells(&self) -> BTreeMap<Vec<usize>, Cell> {
        let mut cuts = BTreeMap::<_, Vec<_>>::new();
        let mut cells = BTreeMap::<_, Cell>::new();
        for (Interval { family, bounds, .. }, _) in &self.intervals {
            let points = [&bounds.0, &bounds.1].into_iter().filter_map(|bound| match bound {
                Included(point) | Excluded(point) => Some(point.clone()),
                _ => None,
            });
            cuts.entry(*family).or_default().extend(points);
        }
        for (family, points) in cuts {
            for (sample, grade, size) in stretches(family, points) {
                let cell = cells.entry(self.holders(family, &sample, grade)).or_default();
                cell.is_infinite |= size.is_none();
                cell.size = size.map(|size| &size + cell.size.as_ref().unwrap_or(&Rational::ZERO));
            }
        }
        // There is no end to the values that are in no interval.
        cells.entry(Vec::new()).or_default().is_infinite = true;
        for ((family, point), &constant) in &self.constants {
            let holders = self.holders(*family, point, NumberKind::of(point));
            cells.entry(holders).or_default().constants.push(constant);
        }
        cells
    }
}

/// The cuts and what lies between them, by grade: a place in each, and its size if that is finite.
fn stretches(
    family: Family,
    mut cuts: Vec<Rational>,
) -> Vec<(Rational, NumberKind, Option<Rational>)> {
    cuts.sort_unstable();
    cuts.dedup();
    let one = &Rational::ONE;
    let mut all: Vec<_> =
        cuts.iter().map(|cut| (cut.clone(), NumberKind::of(cut), Some(one.clone()))).collect();
    let ends: Vec<_> = [None].into_iter().chain(cuts.iter().map(Some)).chain([None]).collect();
    for pair in ends.windows(2) {
        let (sample, integers) = match (pair[0], pair[1]) {
            (Some(low), Some(high)) => {
                let half = Rational::from(2).inverse().unwrap_or(Rational::ZERO);
                (&(low + high) * &half, Some(&(&high.ceil() - &low.floor()) - one))
            }
            (Some(low), None) => (low + one, None),
            (None, high) => (high.map_or(Rational::ZERO, |high| high - one), None),
        };
        if family == Family::Real {
            all.extend(
                [NumberKind::Decimal, NumberKind::Rational, NumberKind::Real]
                    .map(|grade| (sample.clone(), grade, None)),
            );
        }
        if integers != Some(Rational::ZERO) {
            all.push((sample, NumberKind::Integer, integers));
        }
    }
    all
}
