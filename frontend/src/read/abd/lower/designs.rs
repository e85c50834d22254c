//! Designs: the types whose instances a theory asks about, and those that a run selects.

use abd_kernel::{Op, Query, Sort, Term};
use rustc_hash::FxHashMap;

use super::Reader;
use super::scope::{Meaning, Table};
use crate::base::Code;
use crate::base::notation::word_for;
use crate::base::source::Span;
use crate::base::tails::Scope;
use crate::model::problem::{ClaimKind, Design, Details, Problem, Structure, ValueName};
use crate::model::theory::STRUCTURES;
use crate::read::abd::syntax::{self, Name};

/// Positions in `Problem::designs`.
#[derive(Debug, Default)]
pub(super) struct Designs {
    by_name: Table<usize>,
    by_subject: FxHashMap<Term, usize>,
    /// How many designs and claims the problem had before any theory.
    earlier: (usize, usize),
}

impl Designs {
    pub(super) fn of(problem: &Problem) -> Self {
        let mut designs =
            Self { earlier: (problem.designs.len(), problem.claims.len()), ..Self::default() };
        for (at, design) in problem.designs.iter().enumerate() {
            designs.note(at, design);
        }
        designs
    }

    fn note(&mut self, at: usize, design: &Design) {
        self.by_name.add(&design.name, at);
        self.by_subject.entry(design.subject).or_insert(at);
    }
}

impl Reader<'_> {
    fn add_design(&mut self, name: String, span: Span, root: Term, subject: Term) -> Option<usize> {
        let consistent = self.ask(span, &name, Query::Instance { subject })?;
        let at = self.problem.designs.len();
        let design = Design { name, span, root, subject, consistent, details: None };
        self.designs.note(at, &design);
        self.problem.designs.push(design);
        Some(at)
    }

    /// The design that shows that a type has an instance, which is added if there is none. A type
    /// with no name goes by the text at `span`.
    pub(super) fn design_of_subject(&mut self, span: Span, subject: Term) -> Option<usize> {
        if let Some(&known) = self.designs.by_subject.get(&subject) {
            return Some(known);
        }
        let t = self.terms();
        let name = match t.as_named(subject) {
            Some(symbol) => t.declaration(symbol)?.name.to_string(),
            None => self.sources.text(span).to_owned(),
        };
        // A model's design of this name is about the type as designed, which is narrower.
        let is_taken = !self.designs.by_name.index.exactly(&name).is_empty();
        self.add_design(
            if is_taken { name + " (as declared)" } else { name },
            span,
            subject,
            subject,
        )
    }

    /// The latest design with this name, or else that of the type with it.
    pub(super) fn named_design(&mut self, name: &Name) -> Option<usize> {
        let by_name = &self.designs.by_name;
        let found = by_name.index.meanings(self.scope, &name.text);
        let is_own_type = !self.symbols.index.exactly(&self.whole(name)).is_empty();
        if let (Some(&first), Some(&last)) = (found.first(), found.last())
            && by_name.index.names()[first] == by_name.index.names()[last]
            && (!is_own_type || *by_name.index.names()[last] == self.whole(name))
        {
            return Some(by_name.items[last]);
        }
        let class = match self.resolve(name)? {
            Meaning::Symbol(symbol) => self.terms().named(symbol),
            Meaning::Broken => return None,
            _ => Term::INVALID,
        };
        if self.terms().sort(class) != Sort::TYPE {
            return self.error(Code::Type, name.span, "expected a design or a declared type");
        }
        self.design_of_subject(name.span, class)
    }

    pub(super) fn design(&mut self, design: &syntax::Design) -> Option<()> {
        let span = design.name.span;
        let (at, variable) = match (&design.subject, &design.root) {
            (Some(subject), root) => {
                let (variable, subject) = self.subject(subject)?;
                let root = root.as_ref().map_or(Some(subject), |root| self.class(root))?;
                (self.add_design(self.whole(&design.name), span, root, subject)?, variable)
            }
            (None, Some(root)) => {
                return self.error(Code::Syntax, root.span, "`root` goes with `for`");
            }
            (None, None) => {
                let at = self.named_design(&design.name)?;
                let subject = Some(self.problem.designs[at].subject);
                (at, self.variable(&Name { text: "x".into(), span }, Sort::INDIVIDUAL, subject))
            }
        };
        if design.is_brief {
            return Some(());
        }
        let part_count = match &design.part_count {
            Some(count) => self.of_sort(count, Sort::PURE_NUMBER)?,
            None => self.terms().make(Op::Size, &[variable]),
        };
        let mut terms = vec![part_count];
        let mut values = Vec::new();
        for (name, expr) in &design.values {
            let term = match expr {
                Some(expr) => self.term(expr)?,
                None => self.named_member(name.span, variable, name)?,
            };
            values.push(ValueName {
                name: name.text.clone(),
                dimension: self.measured(name.span, term)?,
            });
            terms.push(term);
        }
        let bodies = terms.iter().map(|&term| self.terms().close(term, variable)).collect();
        self.add_details(at, bodies, values)
    }

    fn add_details(&mut self, at: usize, bodies: Vec<Term>, values: Vec<ValueName>) -> Option<()> {
        let Design { name, span, root, subject, .. } = self.problem.designs[at].clone();
        let diagram = self.ask(span, &name, Query::Diagram { subject: root })?;
        let template = self.ask(span, &name, Query::Template { subject })?;
        let ranges = self.ask(span, &name, Query::Ranges { subject, values: bodies })?;
        self.problem.designs[at].details = Some(Details { diagram, template, ranges, values });
        Some(())
    }

    pub(super) fn report_in_full(&mut self, at: usize) -> Option<()> {
        if self.problem.designs[at].details.is_some() {
            return Some(());
        }
        let part_count = self.terms().make(Op::Size, &[self.terms().bound()]);
        self.add_details(at, vec![part_count], Vec::new())
    }

    pub(super) fn require(&mut self, span: Span, structure: Structure, name: &Name) -> Option<()> {
        let design = self.named_design(name)?;
        self.require_of(span, structure, design)
    }

    fn require_of(&mut self, span: Span, structure: Structure, design: usize) -> Option<()> {
        if structure == Structure::Connected {
            let kind = ClaimKind::Unsupported("a theory has no ports".to_owned());
            self.add_claim(
                "connected".to_owned(),
                span,
                Some(design),
                "connected".to_owned(),
                kind,
            );
            return Some(());
        }
        self.report_in_full(design)?;
        let word = word_for(&STRUCTURES, structure);
        let text = format!("require {word} {}", self.problem.designs[design].name);
        self.add_claim(word.to_owned(), span, Some(design), text, ClaimKind::Structure(structure));
        Some(())
    }

    /// Keeps what the run's roots ask for, and adds what it requires.
    pub(super) fn select(&mut self) {
        self.scope = Scope::OUTSIDE;
        let options = self.options;
        if !options.roots.is_empty() {
            let roots: Vec<usize> =
                options.roots.iter().filter_map(|root| self.root(root)).collect();
            self.keep_only(&roots);
        }
        for at in self.designs.earlier.0..self.problem.designs.len() {
            let Design { span, details: Some(_), .. } = self.problem.designs[at] else { continue };
            for &structure in &options.require {
                self.require_of(span, structure, at);
            }
        }
    }

    /// The design that a root names. Whoever asked reports one that no file has.
    fn root(&mut self, root: &str) -> Option<usize> {
        let found = self.symbols.index.meanings(self.scope, root).first();
        let span = match found.map(|&at| &self.symbols.items[at]) {
            Some(Meaning::Symbol(symbol)) => {
                self.problem.symbol_spans.get(symbol.0 as usize).copied()
            }
            _ => None,
        };
        let reported = self.diagnostics.len();
        let design =
            self.named_design(&Name { text: root.to_owned(), span: span.unwrap_or_default() });
        self.diagnostics.truncate(reported);
        self.report_in_full(design?)?;
        self.lowered.roots.push(root.to_owned());
        design
    }

    fn keep_only(&mut self, roots: &[usize]) {
        let (designs, claims) = self.designs.earlier;
        let mut positions = FxHashMap::default();
        for (at, design) in std::mem::take(&mut self.problem.designs).into_iter().enumerate() {
            if at < designs || roots.contains(&at) {
                positions.insert(at, self.problem.designs.len());
                self.problem.designs.push(design);
            }
        }
        for mut claim in self.problem.claims.split_off(claims) {
            claim.design = claim.design.and_then(|at| positions.get(&at).copied());
            if claim.design.is_some() {
                self.problem.claims.push(claim);
            }
        }
    }
}
