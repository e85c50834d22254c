//! The first-order translation of a theory, as an SMT-LIB 2.6 script.
//!
//! A type is a unary predicate and a property a binary one, as in section 5 of the ABD paper. Counts,
//! sums and dot terms have no first-order form, so `collections` gives each its own functions.

mod collections;
mod terms;

use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::FxHashMap;

use self::collections::Collections;
use super::identifiers::Identifiers;
use super::probes::{Probe, probes};
use crate::write::abd::{Names, TooLarge};

const HEADING: &str = "\
; Each model of the theory gives a model of this script, so `unsat` is a theorem.
; `sat` may not be a model of the theory, because the script says less in these ways:
; - Only the first few members of a collection are listed. Of a larger one the script knows the
;   count, and that a sum is between the count times its least and its greatest term.
;   (assert listed) rules the larger ones out.
; - A property that is never counted may have infinitely many fillers.
; - Two different terms for the same set may put its members in different orders.
; - An opaque operator is any function.
; Parts are well-founded by an integer rank, and there is no rule of induction. Values are reals
; in coherent SI units. The shape of the block diagram and the number of parts are not asked.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(declare-sort Thing 0)
(define-sort Text () Int)
(declare-const listed Bool)
; Asserted constraints hold if their stage is below this.
(declare-const before Int)
(declare-fun parts (Thing Thing) Bool)
(declare-fun whole (Thing) Thing)
(declare-fun size (Thing) Int)
";

/// A part has one whole, and no chain of parts goes down for ever.
const PARTS: &str = "(assert (forall ((x Thing) (y Thing)) \
    (=> (parts x y) (and (= x (whole y)) (<= 0 (size y)) (< (size y) (size x))))))\n";

type WriteResult = Result<String, TooLarge>;

/// The script: declarations, axioms, and a `check-sat` for each question.
pub fn write(theory: &Theory) -> WriteResult {
    let t = &theory.terms();
    let mut script = Script {
        t,
        identifiers: Identifiers::new(t.declarations()),
        names: Names::new(t.declarations()),
        collections: Collections::new(theory, t),
        texts: FxHashMap::default(),
        functions: Default::default(),
        declarations: String::new(),
        variables: 0,
        steps: 0,
    };
    let mut axioms = String::from(PARTS);
    for symbol in (0..t.declarations().len() as u32).map(Symbol) {
        axioms += &script.declare(symbol)?;
    }
    for axiom in theory.axioms() {
        let formula = script.whole(axiom.formula)?;
        let mut labels = vec![&*axiom.name];
        labels.extend(axiom.assumption.map(|at| &*theory.assumptions()[usize::from(at)]));
        let label = labels.join(" ");
        if !label.trim().is_empty() {
            axioms += &comment(label.trim());
        }
        axioms += &match axiom.stage {
            0 => format!("(assert {formula})\n"),
            stage => format!("(assert (=> (< {stage} before) {formula}))\n"),
        };
    }
    let last = theory.axioms().iter().map(|axiom| u64::from(axiom.stage)).max().unwrap_or(0);
    let mut questions = question("theory", "the model as a whole", last + 1, "");
    for probe in probes(theory, t) {
        let before = probe.before.map_or(last + 1, u64::from);
        questions += &question(&probe.id, probe.name, before, &script.probe(&probe)?);
    }
    let definitions = script.define_collections()?;
    Ok([HEADING, &script.declarations, &definitions, &axioms].join("\n") + &questions)
}

struct Script<'a> {
    t: &'a Terms<'a>,
    identifiers: Identifiers,
    names: Names,
    collections: Collections,
    /// A number for each text, as texts are only ever compared.
    texts: FxHashMap<Term, usize>,
    functions: std::collections::BTreeSet<abd_kernel::RealFunction>,
    declarations: String,
    /// How many variables are in scope.
    variables: u32,
    /// How many subterms of the current formula have been written.
    steps: usize,
}

impl Script<'_> {
    /// Declares a symbol, and gives the axiom that its declaration makes.
    fn declare(&mut self, symbol: Symbol) -> WriteResult {
        let t = self.t;
        let name = format!("${}", self.identifiers.of(symbol));
        match &t.declarations()[symbol.0 as usize].kind {
            SymbolKind::Type(_) => self.declare_function(&name, &["Thing"], "Bool"),
            &SymbolKind::Property { domain, range, is_part } => {
                self.declare_function(&name, &["Thing"; 2], "Bool");
                let typing = t.make(Op::Product, &[domain, range]);
                let within = t.make(Op::And, &[typing, t.make(Op::Parts, &[])]);
                let axiom = t.subtype(t.named(symbol), if is_part { within } else { typing });
                return Ok(format!("(assert {})\n", self.whole(axiom)?));
            }
            SymbolKind::Operator { body: Body::Defined(_), .. } => {}
            SymbolKind::Operator { parameters, result, body } => {
                if *body == Body::Opaque {
                    self.declarations += &comment(&format!("Opaque: {}", self.names.short(symbol)));
                }
                let parameters: Vec<_> = parameters.iter().flat_map(|&sort| sorts(sort)).collect();
                match sorts(*result)[..] {
                    [only] => self.declare_function(&name, &parameters, only),
                    ref components => {
                        for at in 0..components.len() {
                            self.declare_function(&format!("{name}@{at}"), &parameters, "Thing");
                        }
                    }
                }
            }
        }
        Ok(String::new())
    }

    fn declare_function(&mut self, name: &str, parameters: &[&str], result: &str) {
        self.declarations += &format!("(declare-fun {name} ({}) {result})\n", parameters.join(" "));
    }

    /// What a question assumes of its subject, which is `x0`.
    fn probe(&mut self, probe: &Probe<'_>) -> WriteResult {
        let t = self.t;
        let subject = self.t.variable(0, Sort::INDIVIDUAL);
        self.variables = 1;
        let mut out = String::from("(declare-const x0 Thing)\n");
        for formula in [t.is(subject, probe.subject), t.open(probe.condition, subject)] {
            if formula != t.truth(true) {
                out += &format!("(assert {})\n", self.whole(formula)?);
            }
        }
        if let Some(value) = probe.value {
            out += &format!("(define-fun value () Real {})\n", self.whole(t.open(value, subject))?);
        }
        self.variables = 0;
        Ok(out)
    }
}

/// A tuple is passed as its components.
fn sorts(sort: Sort) -> Vec<&'static str> {
    match sort {
        Sort::Tuple(width) => vec!["Thing"; width.into()],
        Sort::Number(_) => vec!["Real"],
        Sort::Text => vec!["Text"],
        _ => vec!["Bool"],
    }
}

fn question(id: &str, name: &str, before: u64, assertions: &str) -> String {
    let name = one_line(name).replace('"', "\"\"");
    format!(
        "\n(echo \"{id} {name}\")\n(push 1)\n(assert (= before {before}))\n\
         {assertions}(check-sat)\n(pop 1)\n"
    )
}

fn comment(text: &str) -> String {
    format!("; {}\n", one_line(text))
}

/// Printable ASCII, with anything else escaped as an SMT-LIB string escapes it.
fn one_line(text: &str) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if c != '\\' => c.to_string(),
        _ => c.escape_unicode().to_string(),
    };
    text.chars().map(escaped).collect()
}
