//! Reads OWL 2 functional syntax straight into a theory, with the Direct Semantics.
//!
//! Whatever ABD cannot say becomes an opaque operator. Proofs that do without it stand, and no model
//! that depends on it can be checked.

mod axioms;
mod claims;
mod data;
mod document;
mod expressions;
mod names;
mod syntax;
mod values;

use std::sync::Arc;

use abd_kernel::{Axiom, Body, Op, Sort, SymbolKind, Term, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

use self::data::Data;
use self::document::{Document, LEAST_PIECE, arenas};
use self::names::Names;
use self::syntax::{Form, ITEM_BYTES, Item, Tree};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Sources, Span};
use crate::model::problem::{Origin, Problem};

/// Adds the axioms of `ontologies` to a problem, and claims each axiom of `conclusions`.
pub fn read(
    sources: &Sources,
    ontologies: &[FileId],
    conclusions: &[FileId],
    problem: &mut Problem,
    diagnostics: &mut Vec<Diagnostic>,
) {
    read_in_pieces(sources, [ontologies, conclusions], problem, diagnostics, LEAST_PIECE);
}

pub(crate) fn read_in_pieces(
    sources: &Sources,
    [ontologies, conclusions]: [&[FileId]; 2],
    problem: &mut Problem,
    diagnostics: &mut Vec<Diagnostic>,
    least_piece: usize,
) {
    let files = ontologies.iter().chain(conclusions);
    let text = |file: FileId| &sources.file(file).text;
    let mut arenas: Vec<_> = files.clone().map(|&file| arenas(text(file), least_piece)).collect();
    let items = ontologies.iter().map(|&file| text(file).len()).sum::<usize>() / ITEM_BYTES;
    let names = Arc::new(Names::with_room_for(items * 2 / 3));
    let mut documents: Vec<Document<'_>> = (files.zip(&mut arenas).enumerate())
        .filter_map(|(at, (&file, arenas))| {
            Document::open(text(file), file, arenas, names.clone(), at >= ontologies.len())
        })
        .collect();
    for it in &mut documents[ontologies.len()..] {
        it.parse_up_to(usize::MAX);
    }
    // Only what must be known before any axiom is read is parsed before the first one is.
    for it in &mut documents[..ontologies.len()] {
        it.parse_past(&["Domain", "Range"]);
    }
    let first_with_data = documents.iter_mut().find_map(data::first_use);
    let (premises, conclusions) = documents.split_at_mut(ontologies.len());
    if first_with_data.is_some() {
        for it in premises.iter_mut() {
            it.parse_past(&["DatatypeDefinition"]);
        }
    }

    problem.reserve(3 * items, items, items);
    let mut reader = Reader {
        sources,
        problem,
        diagnostics,
        puns: FxHashMap::default(),
        blanks: FxHashMap::default(),
        typings: FxHashMap::default(),
        ontologies: premises.iter().flat_map(|document| document.names.iter().copied()).collect(),
        individuals: Vec::new(),
        keys: Vec::new(),
        data: None,
        datatypes: FxHashMap::default(),
    };
    if let Some(span) = first_with_data {
        reader.start_data(span);
    }
    for item in premises.iter().flat_map(Document::trees) {
        reader.preview(item);
    }
    for document in premises.iter_mut() {
        document.hand_on(|items| {
            for item in items {
                reader.take(item);
            }
        });
    }
    for key in std::mem::take(&mut reader.keys) {
        reader.state(key);
    }
    for document in premises {
        if let Some(it) = document.report(reader.diagnostics) {
            reader.state_opaque(UNREAD, it);
        }
    }
    for document in conclusions.iter_mut() {
        reader.claim_all(document);
    }
    reader.finish_data();
}

/// What a report calls the part of a file that an error hides.
const UNREAD: &str = "what could not be read";

/// One name can be several kinds of thing, which have nothing to do with each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Class,
    ObjectProperty,
    DataProperty,
    Individual,
}

/// Why something has no translation.
enum ReadError {
    /// It is not OWL. With `None`, that has been reported.
    Malformed(Option<Diagnostic>),
    /// ABD cannot say this, which is at this place.
    Unsupported(String, Span),
}

type ReadResult<T> = Result<T, ReadError>;

fn expected<T>(what: &str, tree: &Tree<'_>) -> ReadResult<T> {
    let found = match tree.form {
        Form::Unresolved => return Err(ReadError::Malformed(None)),
        Form::List(keyword, _) => format!("`{keyword}(`"),
        Form::Name(_) => "a name".to_owned(),
        Form::Blank(_) => "an anonymous individual".to_owned(),
        Form::Number(_) => "a number".to_owned(),
        Form::Literal(_) => "a literal".to_owned(),
    };
    let message = format!("expected {what}, found {found}");
    Err(ReadError::Malformed(Some(Code::Syntax.error(tree.span, message))))
}

/// The fault of a list that matches no form: its keyword is unknown, or it has the wrong operands.
fn misfit<T>(what: &str, keywords: &str, tree: &Tree<'_>) -> ReadResult<T> {
    match tree.form {
        Form::List(keyword, _) if keywords.split_whitespace().any(|known| known == keyword) => {
            let message = format!("`{keyword}` has the wrong number of operands");
            Err(ReadError::Malformed(Some(Code::Syntax.error(tree.span, message))))
        }
        _ => expected(what, tree),
    }
}

struct Reader<'a, 'p> {
    sources: &'a Sources,
    problem: &'p mut Problem,
    diagnostics: &'p mut Vec<Diagnostic>,
    /// What the names stand for that are also another kind of entity.
    puns: FxHashMap<(Entity, &'a str), Term>,
    blanks: FxHashMap<(FileId, &'a str), Term>,
    /// The named domain and range that go into a property's declaration.
    typings: FxHashMap<(Entity, &'a str), [Option<Term>; 2]>,
    /// The names of the ontologies that are being read, which may import each other.
    ontologies: FxHashSet<&'a str>,
    /// The named individuals so far.
    individuals: Vec<Term>,
    /// A key speaks of all the named individuals, so it waits until they have been seen.
    keys: Vec<&'a Tree<'a>>,
    /// `None` if nothing speaks of data.
    data: Option<Data<'a>>,
    /// What each defined datatype stands for.
    datatypes: FxHashMap<&'a str, &'a Tree<'a>>,
}

impl<'a> Reader<'a, '_> {
    fn make(&self, op: Op, args: &[Term]) -> Term {
        self.problem.theory.make(op, args)
    }

    /// Declares a symbol, and applies it to these arguments.
    fn declare(&mut self, name: &str, kind: SymbolKind, args: &[Term], span: Span) -> Term {
        let Ok(symbol) = self.problem.theory.declare(name, kind) else { return Term::INVALID };
        self.problem.symbol_spans.push(span);
        self.problem.theory.add(&Op::Symbol(symbol), args)
    }

    fn declare_type(&mut self, name: &str, role: TypeRole, span: Span) -> Term {
        self.declare(name, SymbolKind::Type(role), &[], span)
    }

    fn declare_constant(&mut self, name: &str, span: Span) -> Term {
        let parameters = Box::default();
        let result = Sort::INDIVIDUAL;
        self.declare(name, SymbolKind::Operator { parameters, result, body: Body::Free }, &[], span)
    }

    /// A formula about these individuals that no model can evaluate.
    fn opaque(&mut self, name: &str, individuals: &[Term], span: Span) -> Term {
        let parameters = individuals.iter().map(|_| Sort::INDIVIDUAL).collect();
        let kind = SymbolKind::Operator { parameters, result: Sort::Formula, body: Body::Opaque };
        self.declare(name, kind, individuals, span)
    }

    fn add_axiom(&mut self, formula: Term, origin: Origin) {
        let axiom = Axiom { name: "".into(), formula, assumption: None, stage: 0 };
        if self.problem.theory.axiom(axiom).is_ok() {
            self.problem.origins.push(origin);
        } else {
            let name = self.report(too_deep(origin.span));
            self.state_opaque(&name, origin.span);
        }
    }

    fn add_plumbing(&mut self, formula: Term, span: Span) {
        self.add_axiom(formula, Origin { span, is_plumbing: true });
    }

    fn state_opaque(&mut self, name: &str, span: Span) {
        let formula = self.opaque(name, &[], span);
        if formula != Term::INVALID {
            self.add_axiom(formula, Origin { span, is_plumbing: false });
        }
    }

    fn take(&mut self, item: Item<'a>) {
        use Entity::{Class, Individual, ObjectProperty};
        let mut named = |entity, (name, span)| self.entity(entity, name, span);
        let (span, sides) = match item {
            Item::Tree(key @ Tree { form: Form::List("HasKey", _), .. }) => {
                return self.keys.push(key);
            }
            Item::Tree(tree) => return self.state(tree),
            Item::Individual(name) => {
                named(Individual, name);
                return;
            }
            Item::Member(span, [class, member]) => {
                let class = named(Class, class);
                (span, [named(Individual, member), class])
            }
            Item::Pair(span, [property, from, to]) => {
                let property = named(ObjectProperty, property);
                let pair = [named(Individual, from), named(Individual, to)];
                (span, [self.problem.theory.add(&Op::Tuple, &pair), property])
            }
        };
        let formula = self.problem.theory.add(&Op::In, &sides);
        self.add_axiom(formula, Origin { span, is_plumbing: false });
    }

    fn state(&mut self, item: &'a Tree<'a>) {
        match self.axiom(item, true) {
            Ok(formulas) => {
                let origin = Origin { span: item.span, is_plumbing: false };
                for formula in formulas {
                    self.add_axiom(formula, origin);
                }
            }
            Err(fault) => {
                let name = self.report(fault);
                self.state_opaque(&name, item.span);
            }
        }
    }

    /// Reports a fault, and gives the name of what has been left out.
    fn report(&mut self, fault: ReadError) -> String {
        match fault {
            ReadError::Malformed(diagnostic) => {
                self.diagnostics.extend(diagnostic);
                UNREAD.to_owned()
            }
            ReadError::Unsupported(what, span) => {
                let message = format!("{what} is not supported");
                self.diagnostics.push(Code::Unsupported.warning(span, message));
                what
            }
        }
    }
}

fn too_deep(span: Span) -> ReadError {
    ReadError::Malformed(Some(Code::Limit.error(span, "this axiom nests too deeply")))
}
