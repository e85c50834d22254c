//! The outputs of `inline`, `assume` and `encode`.

use abd_kernel::{Op, Symbol, SymbolKind};

use super::{Printer, flags, join, spelled};
use crate::elaborate::assume::Assumed;
use crate::elaborate::core::{Ignored, Treatment};
use crate::elaborate::fact::{Affects, Fact, FactBody, Purpose, Subject};
use crate::elaborate::inline::{Goal, Inlined, Statement};
use crate::model::blocks::ElementId;

impl Printer<'_> {
    pub(super) fn inlined(&self, inlined: &Inlined) -> Vec<String> {
        // The name of a configuration already says what its classes are.
        let is_in_name = |fact: &Fact| {
            matches!((fact.about, &fact.body), (Subject::Configuration(_), FactBody::Subtype(_)))
        };
        let mut lines = self.facts(inlined.facts.iter().filter(|it| !is_in_name(it)));
        for &(id, why) in &inlined.ignored {
            // What `core` has decided is not said again.
            if why != Ignored::Declaration && self.core.treatment(id) != Treatment::Ignored(why) {
                lines.push(format!("no fact from {} ({})", self.name(id), spelled(why)));
            }
        }
        lines.extend(inlined.systems.iter().flat_map(|it| self.system(it)));
        for goal in inlined.goals.claims.iter().chain(&inlined.goals.requirements) {
            self.goal(goal, &mut lines);
        }
        lines
    }

    fn goal(&self, goal: &Goal, lines: &mut Vec<String>) {
        let mut heading = format!("goal `{}`", goal.name);
        if !goal.subject.is_empty() {
            heading += &format!(" of {}", goal.subject);
        }
        if let Some(design) = goal.design.map(|it| self.name(it)).filter(|it| *it != goal.subject) {
            heading += &format!(" in {design}");
        }
        if let Some(stage) = goal.before {
            heading += &format!(", before stage {stage}");
        }
        lines.push(heading);
        match goal.statement {
            Statement::Formal { assumption, goal, has_prose, .. } => {
                if *self.signature.terms().op(assumption) != Op::True {
                    lines.push(format!("  assume {}", self.term(assumption)));
                }
                lines.push(format!(
                    "  show {}{}",
                    self.term(goal),
                    flags([(has_prose, "and prose")])
                ));
            }
            Statement::Informal => lines.push("  prose".to_owned()),
            Statement::Unsupported(ref reason) => lines.push(format!("  unsupported: {reason}")),
        }
    }

    pub(super) fn assumed(&self, assumed: &Assumed) -> Vec<String> {
        let mut lines = self.facts(assumed.facts.iter());
        for &(id, assumption, why) in &assumed.waived {
            let name = self.configuration_name(id);
            lines.push(format!("no {} for {name}, as {why}", assumption.name()));
        }
        for note in &assumed.rollups {
            let mut line = format!("{} reads {} values", note.total_name, spelled(note.reading));
            for (word, named) in
                [("assemblies", &note.assemblies), ("no value", &note.without_value)]
            {
                if !named.is_empty() {
                    line +=
                        &format!("; {word}: {}", join(named.iter().map(|it| it.0.clone()), ", "));
                }
            }
            lines.push(line);
        }
        lines
    }

    /// The types and the properties, which say something by being declared, and then the axioms.
    pub(super) fn theory(&self) -> Vec<String> {
        let theory = &self.signature.problem.theory;
        let mut lines = Vec::new();
        for declaration in theory.declarations() {
            let name = &declaration.name;
            match declaration.kind {
                SymbolKind::Type(role) => lines.push(format!("{} {name}", spelled(role))),
                SymbolKind::Property { domain, range, is_part } => {
                    let keyword = if is_part { "part" } else { "property" };
                    lines.push(format!(
                        "{keyword} {name} : {} -> {}",
                        self.term(domain),
                        self.term(range)
                    ));
                }
                _ => {}
            }
        }
        lines.extend(theory.axioms().iter().map(|it| self.term(it.formula)));
        lines
    }

    /// Each run of facts about one subject, under its name.
    fn facts<'f>(&self, facts: impl Iterator<Item = &'f Fact>) -> Vec<String> {
        let mut lines = Vec::new();
        let mut last = None;
        for Fact { about, body, basis } in facts {
            // It holds whatever its subject is.
            let subject = Some(*about).filter(|_| !matches!(body, FactBody::DisjointClasses(_)));
            if let Some(subject) = subject.filter(|_| subject != last) {
                lines.push(self.subject(subject));
            }
            last = subject;
            let mut line =
                format!("{}{}", if subject.is_some() { "  " } else { "" }, self.body(body));
            if let Some(assumption) = basis.assumption {
                line += &format!("  [{}]", assumption.name());
            }
            if basis.stage > 0 {
                line += &format!("  [stage {}]", basis.stage);
            }
            lines.push(line);
        }
        lines
    }

    fn symbol(&self, symbol: Symbol) -> &str {
        self.signature.terms().declaration(symbol).map_or("?", |it| &it.name)
    }

    fn subject(&self, subject: Subject) -> String {
        match subject {
            Subject::Class(id) => self.name(id),
            Subject::Configuration(id) => self.configuration_name(id),
        }
    }

    fn subjects(&self, all: &[Subject]) -> String {
        join(all.iter().map(|&it| self.subject(it)), ", ")
    }

    fn body(&self, body: &FactBody) -> String {
        let name = |id: &ElementId| self.label(*id);
        match body {
            FactBody::Subtype(wide) => format!("is {}", self.subject(*wide)),
            FactBody::NotOfType(class) => format!("is not {}", name(class)),
            FactBody::Partition(cases) => format!("is one of {}", self.subjects(cases)),
            FactBody::DisjointClasses(unions) | FactBody::Disjoint(unions) => {
                format!(
                    "disjoint {}",
                    unions.iter().map(|it| self.labels(it, " | ")).collect::<Vec<_>>().join(", ")
                )
            }
            FactBody::HasSpecialisation(id) => format!("is specialised by {}", name(id)),
            FactBody::Count(feature, comparison, count) => {
                format!("{} has {} {count}", name(feature), spelled(comparison))
            }
            FactBody::AllOfType { feature, except, of } => {
                format!(
                    "all {} are {}",
                    self.labels(&[&[*feature], &except[..]].concat(), " - "),
                    self.subject(*of)
                )
            }
            FactBody::MemberTypes(feature, types) => {
                format!("{} are in turn {}", name(feature), self.subjects(types))
            }
            FactBody::Subset(narrow, wide) => format!("{} subsets {}", name(narrow), name(wide)),
            FactBody::SameObjects(a, b) => format!("{} is {}", name(a), name(b)),
            FactBody::Union(feature, items) => {
                format!("{} is {}", name(feature), self.labels(items, " | "))
            }
            FactBody::Position { feature, position, item } => {
                format!("{}#({position}) is {}", name(feature), name(item))
            }
            FactBody::OnlyParts(features) => {
                format!("only parts ({})", self.labels(features, ", "))
            }
            FactBody::OnlySubsets { feature, subsets, up_to } => {
                let more = up_to.map_or(String::new(), |it| format!(", or up to {it}"));
                format!("{} has only {}{more}", name(feature), self.labels(subsets, " | "))
            }
            FactBody::Nonnegative(symbol) => format!("{} >= 0", self.symbol(*symbol)),
            FactBody::Total { total, own, adds_parts } => {
                let summands: Vec<_> = own
                    .map(|it| self.symbol(it))
                    .into_iter()
                    .chain(adds_parts.then_some("parts"))
                    .collect();
                format!("{} = {}", self.symbol(*total), summands.join(" + "))
            }
            FactBody::Holds(body, Purpose::Restriction) => {
                format!("asserts {}", self.term(*body))
            }
            FactBody::Holds(body, Purpose::Definition(_)) => {
                format!("defines {}", self.term(*body))
            }
            FactBody::Holds(body, Purpose::Structure) => format!("notes {}", self.term(*body)),
            FactBody::Unsupported(affects, reason) => {
                let affects = match *affects {
                    Affects::Existence => "existence".to_owned(),
                    Affects::Values(symbol) => format!("values of {}", self.symbol(symbol)),
                    Affects::Types(symbol) => format!("types of {}", self.symbol(symbol)),
                    Affects::Claims => "claims".to_owned(),
                    Affects::PartCount => "part count".to_owned(),
                };
                format!("unsupported {affects}: {}", self.signature.reporter.place_of(reason))
            }
        }
    }
}
