//! The output of each pass as text, for `abd debug --emit PASS` and for the tests. No verdict
//! depends on this file.

use abd_kernel::{Query, Sort, Symbol, Term, Terms};

use super::assume::Assumed;
use super::configure::{Configuration, Edge};
use super::core::{Bounds, Category, CoreModel, Ignored};
use super::fact::{Affects, Fact, FactBody, Purpose, Subject};
use super::inline::{Inlined, Statement};
use super::signature::Signature;
use super::{Options, Output, Resolved, Translation, run_passes};
use crate::base::source::Sources;
use crate::base::units;
use crate::model::blocks::{BlockModel, ElementId, Path};
use crate::model::problem::ClaimKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Core,
    Flatten,
    Typecheck,
    Configure,
    Inline,
    Assume,
    Encode,
    Ask,
}

impl Pass {
    pub const NAMES: [(&str, Self); 8] = [
        ("core", Self::Core),
        ("flatten", Self::Flatten),
        ("typecheck", Self::Typecheck),
        ("configure", Self::Configure),
        ("inline", Self::Inline),
        ("assume", Self::Assume),
        ("encode", Self::Encode),
        ("ask", Self::Ask),
    ];
}

/// Writes a term. Within one call of `print_pass`, it is always given the same terms.
type Notation<'n> = &'n dyn Fn(&Terms<'_>, Term) -> String;

pub fn print_pass(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    pass: Pass,
    notation: Notation<'_>,
) -> String {
    let mut lines = Vec::new();
    let translation =
        run_passes(model, sources, options, &mut Vec::new(), &mut |resolved, signature, output| {
            let printer = Printer { resolved, core: resolved.core, signature, notation };
            let ids = model.ids().filter(|&id| !resolved.core.is_in_library(id));
            match (pass, output) {
                (Pass::Core, Output::Encoded) => lines.extend(ids.map(|id| printer.element(id))),
                (Pass::Flatten, Output::Encoded) => {
                    lines.extend(ids.flat_map(|id| printer.table(id)))
                }
                (Pass::Typecheck, Output::Encoded) => {
                    lines.extend(ids.filter_map(|id| printer.sort(id)))
                }
                (Pass::Configure, Output::Encoded) => lines = printer.graph(),
                (Pass::Inline, Output::Inlined(inlined)) => lines = printer.inlined(inlined),
                (Pass::Assume, Output::Assumed(assumed)) => lines = printer.assumed(assumed),
                (Pass::Encode, Output::Encoded) => {
                    lines.extend(
                        signature.problem.theory.axioms().iter().map(|it| printer.term(it.formula)),
                    );
                }
                _ => {}
            }
        });
    if pass == Pass::Ask {
        lines = questions(translation, notation);
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

struct Printer<'p> {
    resolved: Resolved<'p>,
    core: &'p CoreModel<'p>,
    signature: &'p Signature<'p>,
    notation: Notation<'p>,
}

/// The words whose flags are set, each after a comma.
fn flags<const N: usize>(all: [(bool, &str); N]) -> String {
    all.iter().filter(|it| it.0).map(|it| format!(", {}", it.1)).collect()
}

fn range(bounds: Bounds) -> String {
    let most = bounds
        .most
        .map_or("*".to_owned(), |it| if it == u64::MAX { "?".to_owned() } else { it.to_string() });
    format!("[{}{}..{most}]", bounds.least, if bounds.is_vague { "?" } else { "" })
}

impl Printer<'_> {
    fn name(&self, id: ElementId) -> String {
        self.core.words.qualified(id)
    }

    fn names(&self, ids: &[ElementId], separator: &str) -> String {
        ids.iter().map(|&id| self.core.words.name(id)).collect::<Vec<_>>().join(separator)
    }

    fn term(&self, term: Term) -> String {
        (self.notation)(self.signature.terms(), term)
    }

    fn symbol(&self, symbol: Symbol) -> &str {
        self.signature.terms().declaration(symbol).map_or("?", |it| &it.name)
    }

    fn subject(&self, subject: Subject) -> String {
        match subject {
            Subject::Class(id) => self.name(id),
            Subject::Configuration(id) => self.resolved.graph[id].name(self.core),
        }
    }

    fn subjects(&self, all: &[Subject]) -> String {
        all.iter().map(|&it| self.subject(it)).collect::<Vec<_>>().join(", ")
    }

    fn element(&self, id: ElementId) -> String {
        let info = &self.core[id];
        let mut line =
            format!("{}: {:?}, {:?}", self.name(id), info.category, self.core.treatment(id));
        if self.core.is_feature(id) && info.category.is_object() {
            line +=
                &format!(", {:?}, of {}", info.ownership, self.core.words.describe(&info.classes));
        }
        if self.core.is_feature(id) && info.category != Category::Inlined {
            line += &format!(" {} ({:?})", range(info.bounds), info.count);
        }
        if info.root_feature != id {
            line += &format!(", root {}", self.name(info.root_feature));
        }
        line + &flags([
            (info.is_widened, "widened"),
            (info.is_rebound, "rebound"),
            (info.holed.is_some(), "holed"),
        ])
    }

    fn table(&self, id: ElementId) -> Vec<String> {
        let features = self.resolved.flat.features(&[id]);
        if features.is_empty() || self.core[id].classes[..] != [id] {
            return Vec::new();
        }
        let mut lines = vec![self.name(id)];
        for feature in features.iter() {
            let declarations: Vec<_> =
                feature.declarations.iter().map(|&it| self.name(it)).collect();
            let mut line = format!("  {}", declarations.join(" & "));
            if self.core[feature.id()].category.is_object() {
                line += &format!(" : {}", self.core.words.describe(&feature.classes));
            }
            line += &format!(" {}", range(feature.bounds));
            for (sign, source) in [("=", feature.binding), ("default", feature.default)] {
                if let Some(value) = source.and_then(|it| self.core.model[it].value.as_ref()) {
                    line += &format!(" {sign} {}", self.core.words.quote(&value.expr));
                }
            }
            lines.push(line);
        }
        lines
    }

    fn sort(&self, id: ElementId) -> Option<String> {
        if self.core[id].category != Category::Value || self.core[id].root_feature != id {
            return None;
        }
        let sort = match self.resolved.sorts.of(id) {
            Some(Sort::PURE_NUMBER) => "number".to_owned(),
            Some(Sort::Number(dimension)) => format!("number in {}", units::symbol(dimension)),
            Some(other) => format!("{other:?}"),
            None => "no sort".to_owned(),
        };
        Some(format!(
            "{}: {sort}{}",
            self.name(id),
            flags([(self.resolved.sorts.is_guessed(id), "guessed")])
        ))
    }

    fn graph(&self) -> Vec<String> {
        let Resolved { graph, plan, .. } = self.resolved;
        let mut lines = Vec::new();
        for &id in &self.signature.used {
            self.configuration(&graph[id], &mut lines);
        }
        for satisfy in plan.satisfies.values() {
            let mut places: Vec<_> = satisfy.designs.iter().map(|&it| self.name(it)).collect();
            for place in &satisfy.inherited.found {
                let steps: Path =
                    [place.design].into_iter().chain(place.path.iter().map(Edge::step)).collect();
                places.push(self.names(&steps, "."));
            }
            let rest = flags([(satisfy.inherited.is_partial, "and more")]);
            lines.push(format!(
                "satisfy {} in {}{rest}",
                self.name(satisfy.requirement),
                places.join(", ")
            ));
        }
        lines
    }

    fn configuration(&self, own: &Configuration, lines: &mut Vec<String>) {
        let graph = self.resolved.graph;
        let state = flags([
            (own.is_closed, "closed"),
            (own.is_final, "final"),
            (own.unfinished.is_some(), "unfinished"),
        ]);
        lines.push(own.name(self.core) + &state);
        if let Some(opening) = own.opening {
            lines.push(format!(
                "  {:?}, as {} {}",
                opening.openness,
                self.name(opening.cause),
                opening.why
            ));
        }
        lines.extend(
            own.key.overridden.iter().map(|path| format!("  overridden {}", self.names(path, "."))),
        );
        lines.extend(own.defaults.iter().map(|&it| format!("  default {}", self.name(it))));
        lines.extend(
            own.variants
                .iter()
                .map(|&(_, child)| format!("  variant {}", graph[child].name(self.core))),
        );
        for (slot, above) in own.siblings.slots.iter().zip(&own.siblings.hierarchy.above) {
            let mut line = format!(
                "  {:?} {} {}",
                slot.ownership,
                self.names(&[slot.feature.id()], ""),
                range(slot.bounds)
            );
            for child in slot.child.iter().chain(&slot.member_children) {
                line += &format!(" -> {}", graph[*child].name(self.core));
            }
            for (word, others) in [("subsets", above), ("rivals", &slot.rivals)] {
                if !others.is_empty() {
                    line +=
                        &format!(", {word} {}", self.names(&own.siblings.features_at(others), " "));
                }
            }
            lines.push(
                line + &flags([
                    (slot.is_listed, "listed"),
                    (slot.is_loose, "loose"),
                    (slot.is_unread, "unread"),
                ]),
            );
        }
    }

    fn inlined(&self, inlined: &Inlined) -> Vec<String> {
        let mut lines: Vec<_> = inlined.facts.iter().map(|it| self.fact(it)).collect();
        for &(id, why) in inlined.ignored.iter().filter(|it| it.1 != Ignored::Declaration) {
            lines.push(format!("ignored {}: {why:?}", self.name(id)));
        }
        for goal in inlined.goals.claims.iter().chain(&inlined.goals.requirements) {
            let statement = match &goal.statement {
                Statement::Formal { assumption, goal, .. } => {
                    format!("{} |- {}", self.term(*assumption), self.term(*goal))
                }
                Statement::Informal => "prose".to_owned(),
                Statement::Unsupported(reason) => format!("unsupported: {reason}"),
            };
            lines.push(format!("goal {} of {}: {statement}", goal.name, goal.subject));
        }
        lines
    }

    fn assumed(&self, assumed: &Assumed) -> Vec<String> {
        let mut lines: Vec<_> = assumed.facts.iter().map(|it| self.fact(it)).collect();
        for &(id, assumption, why) in &assumed.waived {
            lines.push(format!(
                "{}: no {}, as {why}",
                self.subject(Subject::Configuration(id)),
                assumption.name()
            ));
        }
        lines
    }

    fn fact(&self, Fact { about, body, basis }: &Fact) -> String {
        let assumption = basis.assumption.map_or(String::new(), |it| format!("  [{}]", it.name()));
        format!("{}: {}{assumption}", self.subject(*about), self.body(body))
    }

    fn body(&self, body: &FactBody) -> String {
        let name = |id: &ElementId| self.core.words.name(*id);
        match body {
            FactBody::Subtype(wide) => format!("is {}", self.subject(*wide)),
            FactBody::NotOfType(class) => format!("is not {}", name(class)),
            FactBody::Partition(cases) => format!("is one of {}", self.subjects(cases)),
            FactBody::DisjointClasses(unions) | FactBody::Disjoint(unions) => {
                format!(
                    "disjoint {}",
                    unions.iter().map(|it| self.names(it, " | ")).collect::<Vec<_>>().join(", ")
                )
            }
            FactBody::HasSpecialisation(id) => format!("is specialised by {}", name(id)),
            FactBody::Count(feature, comparison, count) => {
                format!("{} has {comparison:?} {count}", name(feature))
            }
            FactBody::AllOfType { feature, except, of } => {
                format!(
                    "all {} are {}",
                    self.names(&[&[*feature], &except[..]].concat(), " - "),
                    self.subject(*of)
                )
            }
            FactBody::MemberTypes(feature, types) => {
                format!("{} are in turn {}", name(feature), self.subjects(types))
            }
            FactBody::Subset(narrow, wide) => format!("{} subsets {}", name(narrow), name(wide)),
            FactBody::SameObjects(a, b) => format!("{} is {}", name(a), name(b)),
            FactBody::Union(feature, items) => {
                format!("{} is {}", name(feature), self.names(items, " | "))
            }
            FactBody::Position { feature, position, item } => {
                format!("{}#({position}) is {}", name(feature), name(item))
            }
            FactBody::OnlyParts(features) => format!("only parts ({})", self.names(features, ", ")),
            FactBody::OnlySubsets { feature, subsets, up_to } => {
                let more = up_to.map_or(String::new(), |it| format!(", or up to {it}"));
                format!("{} has only {}{more}", name(feature), self.names(subsets, " | "))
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
                format!("restriction {}", self.term(*body))
            }
            FactBody::Holds(body, Purpose::Definition(_)) => {
                format!("definition {}", self.term(*body))
            }
            FactBody::Holds(body, Purpose::Structure) => format!("structure {}", self.term(*body)),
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

fn questions(
    Translation { problem, not_checked, .. }: Translation,
    notation: Notation<'_>,
) -> Vec<String> {
    let theory = problem.theory.finish();
    let terms = theory.terms();
    let term = |term: &Term| notation(&terms, *term);
    let mut lines = Vec::new();
    for question in theory.questions() {
        let asked = match &question.query {
            Query::Instance { .. } => "instance".to_owned(),
            Query::Diagram { .. } => "diagram".to_owned(),
            Query::Template { .. } => "template".to_owned(),
            Query::Ranges { values, .. } => {
                format!("ranges {}", values.iter().map(term).collect::<Vec<_>>().join(", "))
            }
            Query::Claim { assumption, goal, .. } => {
                format!("claim {} |- {}", term(assumption), term(goal))
            }
        };
        lines.push(format!("{}: {asked}", term(&question.query.subject())));
    }
    for claim in &problem.claims {
        if let ClaimKind::Unsupported(reason) = &claim.kind {
            lines.push(format!("unknown {}: {reason}", claim.name));
        }
    }
    lines.extend(
        not_checked.iter().map(|it| format!("not checked: {} {}", it.kind.nouns()[0], it.name)),
    );
    lines
}
