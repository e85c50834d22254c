//! A theory as an OWL 2 DL ontology in functional syntax, by the translation in the ABD paper's
//! companion: a class for each type, a property for each association, and a multiplicity as a
//! cardinality restriction that its domain is a subclass of.
//!
//! A conjunct of an axiom is translated exactly or not at all, and those left out are listed.

mod axioms;
mod classes;
mod fillers;
mod values;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms, Theory};

use super::identifiers::Identifiers;
use super::probes::{Probe, probes};
use crate::write::abd::Names;

const HEADING: &str = "\
Prefix(:=<urn:abd:model:>)
Prefix(abd:=<urn:abd:>)
Prefix(owl:=<http://www.w3.org/2002/07/owl#>)
Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)
Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)

Ontology(
Annotation(rdfs:comment \"OWL cannot say that an individual has finitely many fillers, or that no \
chain of parts goes down for ever. It is not asked for totals, or for the shape of the block diagram.\")
";

const VOCABULARY: &str = "
Declaration(AnnotationProperty(abd:leftOut))
Declaration(AnnotationProperty(abd:notAsked))
Declaration(ObjectProperty(abd:parts))
InverseFunctionalObjectProperty(abd:parts)
";

const THING: &str = "owl:Thing";
const NOTHING: &str = "owl:Nothing";

/// An ontology, and how much less it says than its theory.
#[derive(Debug)]
pub struct Ontology {
    pub text: String,
    /// How many axioms, or conjuncts of one, are left out.
    pub left_out: usize,
    /// How many claims and designs have no class that stands for them.
    pub not_asked: usize,
}

/// The translation, or what stands in its way.
type Translated<T = String> = Result<T, &'static str>;

pub fn write(theory: &Theory) -> Ontology {
    let t = &theory.terms();
    let mut writer = Writer {
        t,
        identifiers: Identifiers::new(t.declarations()),
        names: Names::new(t.declarations()),
        values: RefCell::default(),
        steps: Cell::new(0),
        body: String::new(),
        left_out: Vec::new(),
        not_asked: Vec::new(),
    };
    for at in 0..t.declarations().len() as u32 {
        writer.declare(Symbol(at));
    }
    writer.body.push('\n');
    for axiom in theory.axioms() {
        writer.state(axiom.formula);
    }
    writer.body.push('\n');
    for one in probes(theory, t).iter().filter(|probe| probe.value.is_none()) {
        writer.ask(one);
    }
    let values = writer.declare_values();
    let Writer { body, left_out, mut not_asked, .. } = writer;
    not_asked.dedup();
    let notes = [left_out.concat(), not_asked.concat()].concat();
    let text = [HEADING, &notes, VOCABULARY, &values, &body, ")\n"].concat();
    Ontology { text, left_out: left_out.len(), not_asked: not_asked.len() }
}

struct Writer<'a> {
    t: &'a Terms<'a>,
    identifiers: Identifiers,
    names: Names,
    /// The values that have been spoken of.
    values: RefCell<BTreeSet<Symbol>>,
    /// How many subterms of the current axiom have been visited.
    steps: Cell<usize>,
    body: String,
    left_out: Vec<String>,
    not_asked: Vec<String>,
}

impl Writer<'_> {
    fn name(&self, symbol: Symbol) -> String {
        format!(":{}", self.identifiers.of(symbol))
    }

    fn declare(&mut self, symbol: Symbol) {
        let t = self.t;
        let name = self.name(symbol);
        let declaration = &t.declarations()[symbol.0 as usize];
        let entity = match &declaration.kind {
            SymbolKind::Type(_) => "Class",
            SymbolKind::Property { .. } => "ObjectProperty",
            SymbolKind::Operator { parameters, result, body: Body::Free } => {
                match (&parameters[..], *result) {
                    ([], Sort::INDIVIDUAL) => "NamedIndividual",
                    ([Sort::INDIVIDUAL], Sort::Formula) => "Class",
                    _ => return,
                }
            }
            SymbolKind::Operator { .. } => return,
        };
        self.body += &declared(entity, &name, &declaration.name);
        if let SymbolKind::Property { domain, range, is_part } = declaration.kind {
            self.state(t.subtype(t.named(symbol), t.make(Op::Product, &[domain, range])));
            if is_part {
                self.body += &format!("SubObjectPropertyOf({name} abd:parts)\n");
            }
        }
    }

    fn state(&mut self, formula: Term) {
        for conjunct in self.conjuncts(formula) {
            self.steps.set(0);
            match self.axioms(conjunct) {
                Ok(axioms) => {
                    for axiom in &axioms {
                        self.body.extend([axiom, "\n"]);
                    }
                }
                Err(why) => {
                    let note = format!("{why}: {}", self.names.print(self.t, conjunct));
                    self.left_out.push(format!("Annotation(abd:leftOut {})\n", quoted(&note)));
                }
            }
        }
    }

    /// A class that is satisfiable just when the probe has an answer. Nothing else speaks of it.
    fn ask(&mut self, probe: &Probe<'_>) {
        self.steps.set(0);
        let class = match (probe.before, self.t.view(probe.condition)) {
            (Some(_), _) => Err("a claim on the axioms before it"),
            (_, (Op::Not, &[claim]))
                if probe.subject == self.t.thing() && self.t.loose(claim) == 0 =>
            {
                self.counterexamples(claim)
            }
            _ => self
                .class(probe.subject)
                .and_then(|subject| Ok(classes::all([subject, self.satisfying(probe.condition)?]))),
        };
        match class {
            Ok(class) => {
                let name = format!("abd:{}", probe.id);
                self.body += &declared("Class", &name, probe.name);
                self.body += &format!("SubClassOf({name} {class})\n");
            }
            Err(why) => {
                let id = probe.id.split('.').next().unwrap_or_default();
                let note = quoted(&format!("{why}: {id} {}", probe.name));
                self.not_asked.push(format!("Annotation(abd:notAsked {note})\n"));
            }
        }
    }
}

fn declared(entity: &str, name: &str, label: &str) -> String {
    let label = quoted(label);
    format!("Declaration({entity}({name}))\nAnnotationAssertion(rdfs:label {name} {label})\n")
}

/// A literal for people, on one line.
fn quoted(text: &str) -> String {
    let visible = |c: char| if c.is_control() { c.escape_unicode().to_string() } else { c.into() };
    let text: String = text.chars().map(visible).collect();
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
