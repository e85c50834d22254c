//! From syntax to a `Problem`. Declarations are read in order, and each sees those before it.
//!
//! A function that gives `None` has reported why. A declaration with an error that could have
//! restricted the theory leaves an opaque axiom, so that no model is accepted without it.

mod claims;
mod declarations;
mod designs;
mod expressions;
mod functions;
mod members;
mod predicates;
mod proofs;
mod requirements;
mod scope;
mod sorts;

use abd_kernel::{KernelError, Symbol, Term, TheoryBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Theories;
use super::syntax::{Declaration, Name, Role};
use crate::base::Code;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::base::tails::{Scope, Tails};
use crate::model::problem::{Problem, Structure};
use crate::model::proof::Source;
use crate::model::theory::LoweredTheory;
use designs::Designs;
pub use predicates::read_predicate;
use proofs::Citation;
use scope::{Meaning, Stack, Table};

/// What a run asks of its theories.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The assumptions whose axioms are left out.
    pub without: Vec<String>,
    /// With any, only these designs and the claims about them are kept.
    pub roots: Vec<String>,
    /// The properties claimed of each design with a full report.
    pub require: Vec<Structure>,
}

impl Theories {
    /// Adds the theories to `problem`, whose symbols and named axioms they can use.
    pub fn read(
        &self,
        sources: &Sources,
        options: &Options,
        problem: &mut Problem,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> LoweredTheory {
        if self.is_empty() {
            return LoweredTheory::default();
        }
        let mut reader = Reader::new(sources, options, problem, diagnostics);
        for (id, file) in &self.files {
            reader.scope = &file.scope;
            reader.is_library = sources.file(*id).is_library;
            for (at, (span, declaration)) in file.declarations.iter().enumerate() {
                reader.later = &file.declarations[at..];
                reader.declaration(*span, declaration);
            }
        }
        reader.select();
        reader.lowered
    }
}

struct Reader<'a> {
    sources: &'a Sources,
    options: &'a Options,
    problem: &'a mut Problem,
    diagnostics: &'a mut Vec<Diagnostic>,
    lowered: LoweredTheory,

    /// That of the file being read.
    scope: &'a Scope,
    is_library: bool,
    /// The declarations of that file that are not yet read.
    later: &'a [(Span, Declaration)],

    symbols: Table<Meaning>,
    locals: Stack<Meaning>,
    citations: Table<Citation>,
    /// The labels of the facts in scope, in a proof.
    facts: Stack<()>,
    /// Whether that proof cites an axiom that the run leaves out.
    cites_dropped: bool,
    designs: Designs,
    requirement_names: FxHashSet<String>,
    /// The types that the first `told_axioms` axioms give each declared type or individual.
    supertypes: FxHashMap<Term, Vec<Term>>,
    told_axioms: usize,
    /// How many more unresolved names get a search for a near one.
    hints_left: usize,
    /// How many terms abbreviations and substitutions have made.
    expanded: usize,
}

impl<'a> Reader<'a> {
    fn new(
        sources: &'a Sources,
        options: &'a Options,
        problem: &'a mut Problem,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        const MAX_HINTS: usize = 50;
        let declarations = problem.theory.declarations();
        let symbols = Table {
            index: Tails::of_symbols(declarations),
            items: (0..declarations.len() as u32).map(|at| Meaning::Symbol(Symbol(at))).collect(),
        };
        let mut citations = Table::default();
        for (id, axiom) in (0..).map(abd_kernel::AxiomId).zip(problem.theory.axioms()) {
            citations.add_if_named(&axiom.name, Citation::Of(Source::Axiom(id)));
        }
        Self {
            designs: Designs::of(problem),
            sources,
            options,
            problem,
            diagnostics,
            lowered: LoweredTheory::default(),
            scope: Scope::OUTSIDE,
            is_library: false,
            later: &[],
            symbols,
            locals: Stack::default(),
            citations,
            facts: Stack::default(),
            cites_dropped: false,
            requirement_names: FxHashSet::default(),
            supertypes: FxHashMap::default(),
            told_axioms: 0,
            hints_left: MAX_HINTS,
            expanded: 0,
        }
    }

    fn declaration(&mut self, span: Span, declaration: &Declaration) {
        let role = declaration.role();
        let is_asked = matches!(declaration, Declaration::Design(_)) || role == Role::Claims;
        if self.is_library && is_asked {
            return;
        }
        let read = match declaration {
            Declaration::Types { names, role, supertype } => {
                self.types(names, *role, supertype.as_ref())
            }
            Declaration::Property(property) => self.property(span, property),
            Declaration::Operator(operator) => self.operator(span, operator),
            Declaration::Individuals { names, domain } => self.individuals(names, domain),
            Declaration::Let(abbreviation) => self.global_abbreviation(abbreviation),
            Declaration::Axiom(axiom) => self.written_axiom(span, axiom),
            Declaration::Theorem(theorem) => self.theorem(theorem),
            Declaration::Design(design) => self.design(design),
            Declaration::Require(structure, name) => self.require(span, *structure, name),
            Declaration::Claim(claim) => self.claim(claim),
            Declaration::Requirement(requirement) => self.requirement(requirement),
            Declaration::Parameter(value, choices) => self.parameter(span, value, choices),
            Declaration::Broken { .. } => None,
        };
        self.locals.truncate(0);
        self.facts.truncate(0);
        if read.is_none() {
            self.stand_in_for(span, declaration);
        }
    }

    /// Keeps the place of a declaration with an error, so that it causes no more of them.
    fn stand_in_for(&mut self, span: Span, declaration: &Declaration) {
        let is_cited = !matches!(declaration, Declaration::Design(_) | Declaration::Require(..));
        for name in declaration.names().iter().filter(|_| is_cited) {
            let whole = self.whole(name);
            if declaration.declares_symbols() && self.symbols.index.exactly(&whole).is_empty() {
                self.symbols.add(&whole, Meaning::Broken);
            }
            if self.citations.index.exactly(&whole).is_empty() {
                self.citations.add(&whole, Citation::Broken);
            }
        }
        match declaration.role() {
            Role::Restricts => self.opaque_axiom(span),
            Role::Claims => self.unstated_claim(span, declaration.names().first()),
            Role::Informs => {}
        }
    }

    fn terms(&self) -> &TheoryBuilder {
        &self.problem.theory
    }

    /// The qualified name of something that this file declares.
    fn whole(&self, name: &Name) -> String {
        format!("{}{}", self.scope.prefix, name.text)
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.diagnostics.push(diagnostic);
        None
    }

    fn error<T>(&mut self, code: Code, span: Span, message: impl Into<String>) -> Option<T> {
        self.fail(code.error(span, message))
    }

    /// What the kernel gave, or an error that says why it refused.
    fn accepted<T>(&mut self, span: Span, result: Result<T, KernelError>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(flaw @ KernelError::Limit(_)) => self.error(Code::Limit, span, flaw.to_string()),
            Err(flaw) => self.error(Code::Type, span, flaw.to_string()),
        }
    }
}
