//! A whole problem as a theory that reads back: its symbols, axioms, designs and claims, in order.

use std::fmt;

use abd_kernel::{Body, Dimension, Op, Query, Sort, Symbol, SymbolKind, Term, Terms, Theory};

use super::Names;
use crate::base::notation::{Level, ROLES, VERSION, hyphenated, qualified, quoted, word_for};
use crate::base::units;
use crate::model::problem::{Claim, ClaimKind, Design, Origin, QuestionId};
use crate::model::requirements::Statement;
use crate::model::theory::STRUCTURES;

/// The longest term that is written. A shared subterm is written at each use.
pub(crate) const MAX_TERM_BYTES: usize = 1 << 26;

/// A term whose text would pass the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a term is longer than the limit of {} MiB", MAX_TERM_BYTES >> 20)
    }
}

impl std::error::Error for TooLarge {}

type WriteResult = Result<String, TooLarge>;

/// The text of a theory with these designs and claims. It has no written proofs.
pub fn write(
    theory: &Theory,
    origins: &[Origin],
    designs: &[Design],
    claims: &[Claim],
) -> WriteResult {
    let t = theory.terms();
    let writer = Writer::new(theory, &t);
    let symbols = (0..t.declarations().len() as u32).map(|at| writer.symbol(Symbol(at)));
    let sections: [Vec<String>; 4] = [
        symbols.collect::<Result<_, _>>()?,
        (0..)
            .zip(origins)
            .map(|(at, origin)| writer.axiom(at, origin))
            .collect::<Result<_, _>>()?,
        designs.iter().map(|design| writer.design(design)).collect::<Result<_, _>>()?,
        claims.iter().map(|claim| writer.claim(claim, designs)).collect::<Result<_, _>>()?,
    ];
    let mut out = format!("abd {VERSION}\n");
    for section in sections.iter().filter(|section| !section.is_empty()) {
        out.push('\n');
        for item in section {
            out.extend([item, "\n"]);
        }
    }
    Ok(out)
}

/// For each statement, what follows the name of a `requirement` that makes it in that text.
pub fn write_statements(
    theory: &Theory,
    statements: impl Iterator<Item = Option<Statement>>,
) -> Result<Vec<Option<String>>, TooLarge> {
    let t = theory.terms();
    let writer = Writer::new(theory, &t);
    let clauses = |Statement { subject, assumption, goal, has_prose }| {
        Ok(marks([flag("prose", has_prose)]) + &writer.statement(subject, assumption, goal)?)
    };
    statements.map(|statement| statement.map(clauses).transpose()).collect()
}

struct Writer<'a> {
    theory: &'a Theory,
    t: &'a Terms<'a>,
    names: Names,
    /// What a body calls the instance that it is about.
    subject: String,
}

fn sort(sort: Sort) -> String {
    match sort {
        Sort::Formula => "Boolean".into(),
        Sort::Text => "Text".into(),
        Sort::Number(Dimension::NONE) => "Number".into(),
        Sort::Number(dimension) => format!("[{}]", units::symbol(dimension)),
        Sort::Tuple(width @ 2..) => format!("({})", vec!["Thing"; width.into()].join(", ")),
        _ => "Thing".into(),
    }
}

/// ` [a, b]`, or nothing.
fn marks(marks: impl IntoIterator<Item = Option<String>>) -> String {
    let present: Vec<String> = marks.into_iter().flatten().collect();
    if present.is_empty() { String::new() } else { format!(" [{}]", present.join(", ")) }
}

fn flag(word: &str, is_set: bool) -> Option<String> {
    is_set.then(|| word.to_owned())
}

impl<'a> Writer<'a> {
    fn new(theory: &'a Theory, t: &'a Terms<'a>) -> Self {
        let names = Names::new(t.declarations());
        let subject = names.variable_names().next().unwrap_or_default();
        Self { theory, t, names, subject }
    }

    fn statement(&self, subject: Term, assumption: Term, goal: Term) -> WriteResult {
        let mut out = self.subject(subject)?;
        if assumption != self.t.truth(true) {
            out += &format!("\n  assuming {}", self.term(assumption)?);
        }
        Ok(out + &format!("\n  shows {}", self.term(goal)?))
    }

    fn print(&self, term: Term, labels: &[(Term, String)], least: Level) -> WriteResult {
        let text = self.names.print_within(self.t, term, labels, least, MAX_TERM_BYTES);
        if text.len() > MAX_TERM_BYTES { Err(TooLarge) } else { Ok(text) }
    }

    fn term(&self, term: Term) -> WriteResult {
        self.print(term, &[], Level::Binder)
    }

    fn class(&self, class: Term) -> WriteResult {
        self.print(class, &[], Level::Postfix)
    }

    fn query(&self, question: QuestionId) -> &Query {
        &self.theory.questions()[question].query
    }

    fn symbol(&self, symbol: Symbol) -> WriteResult {
        let name = self.names.full(symbol);
        Ok(match &self.t.declarations()[symbol.0 as usize].kind {
            SymbolKind::Type(role) => {
                format!("{} type {name}", word_for(&ROLES, *role)).trim_start().to_owned()
            }
            SymbolKind::Property { domain, range, is_part } => {
                let keyword = if *is_part { "part" } else { "property" };
                format!("{keyword} {name} : {} -> {}", self.class(*domain)?, self.class(*range)?)
            }
            SymbolKind::Operator { parameters, result, body } => {
                self.operator(&name, parameters, *result, *body)?
            }
        })
    }

    fn operator(&self, name: &str, parameters: &[Sort], result: Sort, body: Body) -> WriteResult {
        let variables = (0..).zip(parameters).map(|(at, &sort)| self.t.variable(at, sort));
        let labels: Vec<(Term, String)> = variables.zip(self.names.variable_names()).collect();
        let declared = |(variable, name): &(Term, String)| match self.t.sort(*variable) {
            Sort::INDIVIDUAL => name.clone(),
            other => format!("{name} : {}", sort(other)),
        };
        let listed = labels.iter().map(declared).collect::<Vec<_>>().join(", ");
        let heading = match parameters {
            [] => format!("{name} : {}", sort(result)),
            _ => format!("{name}({listed}) : {}", sort(result)),
        };
        Ok(match (body, parameters) {
            (Body::Free, []) if result == Sort::INDIVIDUAL => format!("individual {name}"),
            (Body::Free, [Sort::INDIVIDUAL]) => format!("value {name} : Thing -> {}", sort(result)),
            (Body::Free, _) => format!("operator {heading}"),
            (Body::Opaque, _) => format!("opaque {heading}"),
            (Body::Defined(body), _) => {
                format!("operator {heading} = {}", self.print(body, &labels, Level::Binder)?)
            }
        })
    }

    fn axiom(&self, at: usize, origin: &Origin) -> WriteResult {
        let axiom = &self.theory.axioms()[at];
        let name = if axiom.name.is_empty() {
            String::new()
        } else {
            format!(" {}", qualified(&axiom.name))
        };
        let under =
            |index| format!("under {}", hyphenated(&self.theory.assumptions()[usize::from(index)]));
        let marks = marks([
            axiom.assumption.map(under),
            (axiom.stage > 0).then(|| format!("stage {}", axiom.stage)),
            flag("plumbing", origin.is_plumbing),
        ]);
        Ok(format!("axiom{name}{marks} : {}", self.term(axiom.formula)?))
    }

    fn subject(&self, subject: Term) -> WriteResult {
        Ok(format!("\n  for {} : {}", self.subject, self.class(subject)?))
    }

    fn design(&self, design: &Design) -> WriteResult {
        let brief = marks([flag("brief", design.details.is_none())]);
        let mut out =
            format!("design {}{brief}{}", qualified(&design.name), self.subject(design.subject)?);
        if design.root != design.subject {
            out += &format!("\n  root {}", self.class(design.root)?);
        }
        if let Some(details) = &design.details
            && let Query::Ranges { values, .. } = self.query(details.ranges)
            && let [part_count, values @ ..] = &values[..]
        {
            if *part_count != self.t.make(Op::Size, &[self.t.bound()]) {
                out += &format!("\n  counts {}", self.term(*part_count)?);
            }
            for (value, &term) in details.values.iter().zip(values) {
                out += &format!("\n  reports {} = {}", qualified(&value.name), self.term(term)?);
            }
        }
        Ok(out)
    }

    fn claim(&self, claim: &Claim, designs: &[Design]) -> WriteResult {
        let (marks, content) = self.content(&claim.kind)?;
        let mut out = format!("claim {}{marks}", qualified(&claim.name));
        let design = claim.design.map(|at| designs[at].name.as_str());
        out.extend(design.map(|name| format!("\n  on {}", qualified(name))));
        if claim.subject != design.unwrap_or_default() {
            out += &format!("\n  about {}", qualified(&claim.subject));
        }
        if !claim.text.is_empty() {
            out += &format!("\n  text {}", quoted(&claim.text, '"'));
        }
        Ok(out + &content)
    }

    /// A claim's marks, and the clauses that say what is claimed.
    fn content(&self, kind: &ClaimKind) -> Result<(String, String), TooLarge> {
        let unmarked = |clause: String| Ok((String::new(), format!("\n  {clause}")));
        let (question, mut flags, margin) = match kind {
            ClaimKind::Informal => return unmarked("informal".into()),
            ClaimKind::Unsupported(why) => {
                return unmarked(format!("unsupported {}", quoted(why, '"')));
            }
            ClaimKind::Structure(structure) => {
                return unmarked(format!("is {}", word_for(&STRUCTURES, *structure)));
            }
            ClaimKind::Unprovable(question) => (*question, vec![flag("unprovable", true)], None),
            ClaimKind::Formal { question, is_asserted, has_prose, margin } => (
                *question,
                vec![flag("asserted", *is_asserted), flag("prose", *has_prose)],
                margin.as_ref(),
            ),
        };
        let mut out = String::new();
        if let &Query::Claim { subject, assumption, goal, before } = self.query(question) {
            flags.push(before.map(|stage| format!("before {stage}")));
            out += &self.statement(subject, assumption, goal)?;
        }
        if let Some(Query::Ranges { values, .. }) = margin.map(|margin| self.query(margin.ranges)) {
            let values: Vec<String> = values
                .iter()
                .map(|&value| self.print(value, &[], Level::Iff))
                .collect::<Result<_, _>>()?;
            out += &format!("\n  margin {}", values.join(", "));
        }
        Ok((marks(flags), out))
    }
}
