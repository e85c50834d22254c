//! The output of `ask`.

use abd_kernel::{Query, Term, Terms, Theory};

use super::{Notation, flags, join, spelled};
use crate::elaborate::{Stated, Translation, TreeEntry};
use crate::model::problem::{Claim, ClaimKind, Design, QuestionId};

/// The first `encoded` axioms are those of `encode`, and are left out.
pub fn questions(translation: Translation, encoded: usize, notation: Notation<'_>) -> Vec<String> {
    let Translation { problem, elaboration, not_checked, .. } = translation;
    let theory = problem.theory.finish();
    let mut printer =
        QuestionPrinter { theory: &theory, terms: &theory.terms(), notation, lines: Vec::new() };
    for axiom in &theory.axioms()[encoded..] {
        printer.lines.push(format!("axiom {}", printer.term(axiom.formula)));
    }
    for design in &problem.designs {
        printer.design(design);
    }
    for claim in &problem.claims {
        printer.claim(claim, &problem.designs);
    }
    for stated in &elaboration.requirements {
        printer.requirement(stated);
    }
    for &(design, entry) in &elaboration.tree_roots {
        printer.lines.push(format!("tree of {} is entry {entry}", problem.designs[design].name));
    }
    for (index, entry) in elaboration.tree.iter().enumerate() {
        printer.entry(index, entry);
    }
    for entry in &not_checked {
        printer.lines.push(format!("not checked: {} {}", entry.kind.nouns()[0], entry.name));
    }
    printer.lines
}

struct QuestionPrinter<'p> {
    theory: &'p Theory,
    terms: &'p Terms<'p>,
    notation: Notation<'p>,
    lines: Vec<String>,
}

impl QuestionPrinter<'_> {
    fn term(&self, term: Term) -> String {
        (self.notation)(self.terms, term)
    }

    fn sequent(&self, subject: Term, assumption: Term, goal: Term) -> String {
        format!("{}: {} |- {}", self.term(subject), self.term(assumption), self.term(goal))
    }

    fn question(&self, id: QuestionId) -> String {
        match self.theory.questions()[id].query {
            Query::Instance { subject } => format!("instance of {}", self.term(subject)),
            Query::Diagram { subject } => format!("diagram of {}", self.term(subject)),
            Query::Template { subject } => format!("template of {}", self.term(subject)),
            Query::Ranges { ref values, .. } => {
                format!("ranges of {}", join(values.iter().map(|&it| self.term(it)), ", "))
            }
            Query::Claim { subject, assumption, goal, before } => {
                let stage = before.map(|it| format!(", before stage {it}")).unwrap_or_default();
                self.sequent(subject, assumption, goal) + &stage
            }
        }
    }

    fn design(&mut self, design: &Design) {
        let mut questions = vec![design.consistent];
        if let Some(details) = &design.details {
            questions.extend([details.diagram, details.template, details.ranges]);
        }
        self.lines.push(format!("design {}", design.name));
        for id in questions {
            self.lines.push(format!("  {}", self.question(id)));
        }
    }

    fn claim(&mut self, claim: &Claim, designs: &[Design]) {
        let mut heading = format!("claim `{}`", claim.name);
        if let Some(design) = claim.design {
            heading += &format!(" in {}", designs[design].name);
        }
        if !claim.text.is_empty() && claim.text != claim.name {
            heading += &format!(", which says `{}`", claim.text);
        }
        self.lines.push(heading);
        let body = match claim.kind {
            ClaimKind::Formal { question, has_prose, .. } => {
                self.question(question) + &flags([(has_prose, "and prose")])
            }
            ClaimKind::Unprovable(question) => format!("unprovable: {}", self.question(question)),
            ClaimKind::Informal => "prose".to_owned(),
            ClaimKind::Unsupported(ref reason) => format!("unknown: {reason}"),
            ClaimKind::Structure(structure) => format!("structure: {}", spelled(structure)),
        };
        self.lines.push(format!("  {body}"));
        if let ClaimKind::Formal { margin: Some(margin), .. } = &claim.kind {
            self.lines.push(format!("  margin: {}", self.question(margin.ranges)));
        }
    }

    fn requirement(&mut self, stated: &Stated) {
        self.lines.push(match stated {
            Stated::Formal(it, text) => {
                let sequent = self.sequent(it.subject, it.assumption, it.goal);
                format!("requirement `{text}`: {sequent}{}", flags([(it.has_prose, "and prose")]))
            }
            Stated::Prose => "requirement in prose".to_owned(),
            Stated::Unsupported(reason) => format!("requirement unknown: {reason}"),
        });
    }

    fn entry(&mut self, index: usize, entry: &TreeEntry) {
        self.lines.push(format!(
            "entry {index}: {}{}",
            entry.name,
            flags([(entry.is_open, "open")])
        ));
        self.lines.push(format!("  {}", self.question(entry.ranges)));
        for slot in &entry.slots {
            let mut line =
                format!("  part {}[{}] is entry {}", slot.name, slot.multiplicity, slot.child);
            for &wide in &slot.subsets {
                line += &format!(", subsets {}", entry.slots[wide].name);
            }
            self.lines.push(line);
        }
        for (name, child) in &entry.variants {
            self.lines.push(format!("  variant {name} is entry {child}"));
        }
        for connection in &entry.connections {
            self.lines.push(format!(
                "  connection {}({})",
                connection.name,
                connection.ends.join(", ")
            ));
        }
    }
}
