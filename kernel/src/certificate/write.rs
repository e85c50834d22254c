//! Writes a certificate. Nothing here is trusted, because reading checks it all again.

use std::fmt::{Display, Write};

use super::HEADERS;
use super::words::{Word, Written};
use crate::environment::Script;
use crate::{
    Body, Environment, Evidence, Model, ModelId, Op, Place, Query, Rule, SymbolKind, Term,
    TheoremId, Theory,
};

/// A certificate with one piece of evidence for each of the theory's questions, in order.
/// The notes are for people and for other tools, and are not checked.
pub fn write(environment: &Environment<'_>, evidence: &[Evidence], notes: &[String]) -> String {
    let mut out = Lines(format!("{}\n", HEADERS[0]));
    for note in notes {
        out.line("note").word(Written(&Box::from(&**note))).end();
    }
    out.0 += &statement(environment.theory());
    out.line("proofs").end();

    let answered = environment.theory().questions().iter().zip(evidence);
    let unlisted = answered.filter(|it| *it.1 == Evidence::ALL_SHAPES);
    let mut named = environment.theorems_fixing(unlisted.map(|it| it.0.query.subject()).collect());
    named.extend(evidence.iter().flat_map(Evidence::theorems));
    let theorems = environment.closure(named);
    let number = |id: &TheoremId| theorems.partition_point(|other| other < id);
    for script in theorems.iter().filter_map(|&id| environment.theorem(id).ok()?.script.as_ref()) {
        out.theorem(script, number);
    }
    let models = || (0..).map_while(|id| environment.model(ModelId(id)).ok());
    for model in models() {
        out.line("model").end();
        out.model(model);
    }
    for answer in evidence {
        out.line("answer");
        match answer {
            Evidence::None => out.word("none"),
            Evidence::Proof(_) => out.word("proof"),
            Evidence::Refutation(_) => out.word("refutation"),
            Evidence::Vacuity(_) => out.word("vacuity"),
            Evidence::Bounds(_) => out.word("bounds"),
            Evidence::Shapes(_) => out.word("shapes"),
            Evidence::Example(witness) => {
                out.word("example").words([witness.model.0, witness.node.0])
            }
            Evidence::Difference(one, other) => {
                out.word("difference").words([one.model.0, one.node.0, other.0])
            }
            Evidence::Cycle(vertices) => out.word("cycle").words(vertices),
            Evidence::Ranks(ranks, None) => out.word("ranks").words(ranks),
            Evidence::Ranks(ranks, Some(both)) => {
                out.word("overlap").words([both.model.0, both.node.0]).words(ranks)
            }
        };
        out.words(answer.theorems().iter().map(number)).end();
    }
    out.line("end").end();
    if out.0.lines().any(needs_version_2) || models().any(|it| implies_types(environment, it)) {
        out.0.replace_range(..HEADERS[0].len(), HEADERS[1]);
    }
    out.0
}

/// Whether a line has a word that version 1 lacks. Earlier releases can read the other certificates.
fn needs_version_2(line: &str) -> bool {
    let mut words = line.split(' ');
    match (words.next(), words.next().unwrap_or_default()) {
        (Some("t"), head) if head.starts_with(char::is_lowercase) => {
            matches!(Op::read(head), Some(Op::Real(_)))
        }
        (Some("answer"), "ranks" | "shapes") => words.next().is_none(),
        (Some("s"), rule) => rule == Rule::Calculate.name(),
        (Some("value" | "entry"), _) => words.any(|word| word.starts_with('=')),
        _ => false,
    }
}

/// Whether a node leaves a supertype to be implied, which version 1 does not allow.
fn implies_types(environment: &Environment<'_>, model: &Model) -> bool {
    let axioms = environment.diagram_axioms();
    model.nodes.iter().any(|node| {
        let mut above = node.types.iter().flat_map(|&class| &axioms.of(class).supertypes);
        above.any(|class| node.types.binary_search(class).is_err())
    })
}

/// The lines for one built unit, which go before a certificate's `end`.
pub fn unit(name: &str, subject: Term, model: &Model) -> String {
    let mut out = Lines(String::new());
    out.line("unit").word(Written(&Box::from(name))).word(subject.0).end();
    out.model(model);
    out.0
}

/// The part of a certificate that says what is assumed and what is asked.
pub fn statement(theory: &Theory) -> String {
    let mut out = Lines(String::new());
    for name in theory.assumptions() {
        out.line("assumption").word(Written(name)).end();
    }
    // A declaration's own terms are older than any term that names it or a later symbol.
    let declarations = &theory.store.declarations;
    let mut declared = 0;
    for node in &theory.store.nodes {
        if let Op::Symbol(symbol) = node.op {
            let needed = declared.max(symbol.0 as usize + 1);
            for d in &declarations[declared..needed] {
                out.declaration(&d.name, &d.kind);
            }
            declared = needed;
        }
        out.term(&node.op, &node.args);
    }
    for d in &declarations[declared..] {
        out.declaration(&d.name, &d.kind);
    }
    for axiom in theory.axioms() {
        out.line("axiom").word(Written(&axiom.name)).word(axiom.formula.0);
        out.word(Written(&axiom.assumption.map(u32::from))).word(axiom.stage).end();
    }
    for question in theory.questions() {
        out.line("ask").word(Written(&question.name)).word(question.query.subject().0);
        match &question.query {
            Query::Instance { .. } => out.word("instance"),
            Query::Diagram { .. } => out.word("diagram"),
            Query::Template { .. } => out.word("template"),
            Query::Ranges { values, .. } => {
                out.word("ranges").words(values.iter().map(|value| value.0))
            }
            Query::Claim { assumption, goal, before, .. } => {
                out.word("claim").words([assumption.0, goal.0]).word(Written(before))
            }
        }
        .end();
    }
    out.0
}

struct Lines(String);

impl Lines {
    fn line(&mut self, keyword: &str) -> &mut Self {
        self.0 += keyword;
        self
    }

    fn word(&mut self, word: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        _ = write!(self.0, " {word}");
        self
    }

    fn words(&mut self, words: impl IntoIterator<Item = impl Display>) -> &mut Self {
        words.into_iter().fold(self, Self::word)
    }

    fn end(&mut self) {
        self.0.push('\n');
    }

    fn term(&mut self, op: &Op, args: &[Term]) {
        self.line("t").word(Written(op)).words(args.iter().map(|arg| arg.0)).end();
    }

    fn declaration(&mut self, name: &str, kind: &SymbolKind) {
        self.line("declare").word(Written(&Box::from(name)));
        match kind {
            SymbolKind::Type(role) => self.word("type").word(Written(role)),
            SymbolKind::Property { domain, range, is_part } => {
                self.word(if *is_part { "part" } else { "property" }).words([domain.0, range.0])
            }
            SymbolKind::Operator { parameters, result, body } => {
                match body {
                    Body::Free => self.word("operator"),
                    Body::Opaque => self.word("opaque"),
                    Body::Defined(body) => self.word("defined").word(body.0),
                };
                self.word(Written(result)).words(parameters.iter().map(Written))
            }
        }
        .end();
    }

    fn theorem(&mut self, script: &Script, number: impl Fn(&TheoremId) -> usize) {
        self.line("theorem").end();
        for (op, args) in script.terms.iter() {
            self.term(op, args);
        }
        for step in &script.steps {
            self.line("s").word(step.rule.name());
            match step.rule {
                Rule::Axiom(id) => self.word(id.0),
                Rule::Theorem(id) => self.word(number(&id)),
                _ => self
                    .words(step.premises.iter().map(|fact| fact.0))
                    .word(":")
                    .words(step.terms.iter().map(|t| t.0)),
            }
            .end();
        }
        self.line("qed").end();
    }

    fn model(&mut self, model: &Model) {
        for entry in &model.table {
            self.line("entry").word(entry.operator.0).word(Written(&entry.value));
            self.words(entry.arguments.iter().map(Written)).end();
        }
        for node in &model.nodes {
            self.line("node").words(node.types.iter().map(|class| class.0)).end();
            for (operator, value) in &node.values {
                self.line("value").word(operator.0).word(Written(value)).end();
            }
            for edge in &node.edges {
                self.line(if edge.is_part { "part" } else { "owns" })
                    .word(edge.node.0)
                    .word(Written(&edge.count));
                self.words(edge.properties.iter().map(|property| property.0)).end();
            }
            for link in &node.links {
                match &link.target {
                    Place::Node(target) => self.line("link").words([link.property.0, target.0]),
                    Place::Path { up, down } => {
                        self.line("path").words([link.property.0, *up]).words(down)
                    }
                }
                .end();
            }
        }
        self.line("check").end();
    }
}
