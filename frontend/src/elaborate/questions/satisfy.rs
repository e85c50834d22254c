//! `satisfy`, which is a claim about the whole design that its subject is a part of.

use std::rc::Rc;

use abd_kernel::Term;

use super::Reached;
use super::claims::{Draft, Statement};
use super::heirs::{Holders, Places};
use crate::blocks::{ElementId, ExprKind, Kind, Path, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::{enclosing, holder, items};
use crate::elaborate::catalog::{Nature, Place};
use crate::elaborate::designed::Edge;
use crate::elaborate::evaluate::{
    Failure, Fold, Instance, Outcome, Reading, Scope, Step, Value, unsupported,
};
use crate::elaborate::wording::{Quote, conjunction};
use crate::source::{Diagnostic, Span};

/// The outermost thing that a `satisfy` is about.
#[derive(Clone, Copy)]
struct Setting {
    context: ElementId,
    /// The `satisfy` is written inside it.
    is_around: bool,
}

/// What was read of a requirement, for the last of its subjects.
#[derive(Default)]
pub(super) struct Summary {
    /// The formula, and its assumption and goal.
    pub split: Option<[Term; 3]>,
    has_prose: bool,
    pub texts: Vec<Quote>,
    has_assumptions: bool,
    /// What is wanted is that its assumptions fail, and not that it is met.
    wants_exemption: bool,
}

impl Elaborator<'_> {
    pub(super) fn draft_satisfy(&mut self, id: ElementId, reached: &Reached, holders: &Holders) {
        let (element, path) = (&self.model[id], self.subject_path(id));
        let setting = self.setting(id, &path);
        let is_part =
            [&reached.classes, &reached.definitions].iter().any(|it| it.contains(&setting.context));
        let is_root = |it: &ElementId| *it != setting.context && self.options.roots.contains(it);
        let is_about_root = path.iter().any(is_root)
            || setting.is_around && enclosing(self.model, id).any(|it| is_root(&it));
        let requirement = element.references.as_ref().and_then(|path| path.last());
        let requirement = *requirement
            .or(element.types.first().filter(|_| element.label().is_none()))
            .unwrap_or(&id);
        let mut designs =
            self.subjects(setting.context, setting.is_around, is_part || is_about_root);
        designs.retain(|_| !self.is_in_library(id));
        let owner =
            holder(self.model, id).filter(|&it| setting.is_around && self.catalog.is_structure(it));
        let others = owner.map_or_else(Places::default, |owner| {
            let inner = std::iter::once(owner).chain(enclosing(self.model, owner));
            let mut steps: Path = inner
                .take_while(|&it| it != setting.context)
                .map(|it| self.catalog[it].family)
                .collect();
            steps.reverse();
            let asked = designs.iter().map(|&design| (design, steps.clone())).collect();
            self.inheritors(id, owner, asked, holders)
        });
        let own = designs.into_iter().map(|design| (design, None));
        let inherited = others.found.iter().map(|place| (place.design, Some(&place.path[..])));
        let name = self.qualified(requirement);
        let mut first = None;
        for (design, way) in own.chain(inherited).collect::<Vec<_>>() {
            let mut summary = Summary::default();
            let statement = match self.check_sides(id, requirement, &path) {
                Ok(()) => self.state_satisfy(id, setting, design, way, &mut summary),
                Err(failure) => self.failed(&failure),
            };
            // What cannot be checked is said once.
            let kind = std::mem::discriminant(&statement);
            let is_repeat = way.is_some() && first == Some(kind);
            first.get_or_insert(kind);
            if is_repeat && !matches!(statement, Statement::Formal { .. }) {
                continue;
            }
            let prose = || self.model[requirement].text.as_deref().unwrap_or_default().to_owned();
            let text = if summary.texts.is_empty() { prose() } else { conjunction(&summary.texts) };
            let subject = match way {
                Some(way) if !way.is_empty() || setting.context != owner.unwrap_or(id) => {
                    self.name_along(design, way, &path)
                }
                _ => self.subject_name(id, &path, setting, design),
            };
            let (name, span) = (name.clone(), element.span);
            self.draft(Draft {
                name,
                span,
                design: Some(design),
                subject,
                text,
                statement,
                before: None,
            });
        }
        if others.is_partial && self.catalog.has_formula(requirement) {
            let what = "a `satisfy` in parts that are held in too many ways to be listed";
            let statement = self.failed(&Failure::Unsupported(what.into(), element.span));
            let subject = self.qualified(setting.context);
            let (text, span) = (String::new(), element.span);
            self.draft(Draft { name, span, design: None, subject, text, statement, before: None });
        }
    }

    /// What a `satisfy` claims of a design: where it is written, or else at the end of `way`.
    fn state_satisfy(
        &mut self,
        id: ElementId,
        setting: Setting,
        design: ElementId,
        way: Option<&[Edge]>,
        summary: &mut Summary,
    ) -> Statement {
        let read = |this: &mut Self, summary: &mut Summary| match way {
            Some(way) => this.read_along(id, setting, design, way, summary),
            None => this.read_satisfy(id, setting, design, summary),
        };
        let body = read(self, summary);
        let is_of_members =
            matches!((&body, summary.split), (Ok(body), Some([whole, ..])) if *body != whole);
        let about = self.as_designed(design);
        let mut statement = self.conclude(body, summary, about, self.model[id].span);
        // Asked of several subjects, it is vacuous if none of them ever meets its assumptions.
        if let Statement::Formal { assumption, .. } = &mut statement
            && is_of_members
            && summary.has_assumptions
            && let Ok(exempt) =
                read(self, &mut Summary { wants_exemption: true, ..Summary::default() })
        {
            self.commit_facts(about);
            let applies = self.body_of(self.not(exempt));
            *assumption = self.all(vec![*assumption, applies]);
        }
        statement
    }

    fn read_along(
        &mut self,
        id: ElementId,
        setting: Setting,
        design: ElementId,
        way: &[Edge],
        summary: &mut Summary,
    ) -> Outcome<Term> {
        let span = self.model[id].span;
        let root =
            if self.catalog.is_a(design, setting.context) { setting.context } else { design };
        let mut value =
            Value::Instance(self.begin(root, self.catalog[design].classes.clone(), true));
        for edge in way {
            if let Some(usage) = edge.usage {
                value = self.map(&value, &Step::Member(usage, span))?;
            }
            if let Some(choice) = edge.choice {
                value = self.map(&value, &Step::Variant(choice))?;
            }
            value =
                self.map(&value, &Step::Narrow(self.designed.all[edge.child].classes.clone()))?;
        }
        let is_exact = way.iter().all(|edge| edge.is_exact);
        self.fold(&value, Fold::All, span, &mut |this, item| match item {
            Value::Instance(holder) if holder.term().is_some() => {
                this.context.exact = holder.term().filter(|_| is_exact);
                this.read_for_subjects(id, holder, summary)
            }
            _ => unsupported("a `satisfy` in what is bound to something outside the subject", span),
        })
    }

    /// The name of a `satisfy`'s subject, whose holder is at the end of a way down from a design.
    fn name_along(&self, design: ElementId, way: &[Edge], path: &Path) -> String {
        let steps = way
            .iter()
            .map(Edge::step)
            .chain(path.iter().copied().filter(|&it| self.catalog.is_feature(it)));
        steps.fold(self.qualified(design), |name, step| name + "::" + self.name(step))
    }

    /// The path to its subject: the `by`, or else the value that its body gives the subject.
    fn subject_path(&self, id: ElementId) -> Path {
        let element = &self.model[id];
        let is_subject = |&&member: &&ElementId| self.catalog[member].role == Role::Subject;
        let bound =
            element.members.iter().filter(is_subject).find_map(|&it| self.model[it].value.as_ref());
        let mut expr = element.result.as_deref().or(bound.map(|value| &value.expr));
        while let Some(ExprKind::Index(base, _)) = expr.map(|expr| &expr.kind) {
            expr = Some(base);
        }
        expr.and_then(|expr| items(expr).first()?.path()).unwrap_or_default()
    }

    fn setting(&self, id: ElementId, path: &Path) -> Setting {
        let catalog = &self.catalog;
        let owner = holder(self.model, id);
        let is_inside =
            |owner| path.is_empty() || !matches!(catalog.place(owner, &path[..1]), Place::Named(_));
        match (
            owner.filter(|&owner| is_inside(owner)),
            path.first().copied().or_else(|| catalog.anchor(id)),
        ) {
            (Some(owner), _) => Setting { context: catalog.outermost(owner), is_around: true },
            (None, first) => {
                Setting { context: catalog.outermost(first.unwrap_or(id)), is_around: false }
            }
        }
    }

    fn subject_name(
        &self,
        id: ElementId,
        path: &Path,
        setting: Setting,
        design: ElementId,
    ) -> String {
        let first = path.first().copied().or(holder(self.model, id)).unwrap_or(setting.context);
        let is_inherited = setting.is_around
            && self.model[first].owner.is_some_and(|it| self.catalog.is_a(design, it));
        let start = match first == setting.context {
            true => self.qualified(design),
            false if is_inherited => format!("{}::{}", self.qualified(design), self.name(first)),
            false => self.qualified(first),
        };
        path.iter().skip(1).fold(start, |name, &step| name + "::" + self.name(step))
    }

    fn check_sides(&mut self, id: ElementId, requirement: ElementId, path: &Path) -> Outcome<()> {
        let element = &self.model[id];
        if let Some(by) = element.result.as_ref().filter(|by| matches!(by.kind, ExprKind::Error)) {
            return Err(Failure::Error(by.span));
        }
        if self.catalog[requirement].nature == Nature::Frame {
            return Ok(());
        }
        if let Some(&by) = path.last().filter(|&&by| self.catalog[by].kind == Kind::Requirement) {
            let (by, named) = (self.name(by), self.name(requirement));
            let message = format!(
                "the sides of this `satisfy` are swapped: `{by}` is the requirement, and `{named}` is not"
            );
            self.report(
                Diagnostic::warning("swapped", element.span, message)
                    .with_help(format!("write `satisfy {by} by {named}`")),
            );
            // That says it all, so there is no second warning.
            self.reported.insert(("unsupported", element.span));
            return unsupported("a `satisfy` with its sides swapped", element.span);
        }
        unsupported(
            format!("a `satisfy` of `{}`, which is no requirement", self.name(requirement)),
            element.span,
        )
    }

    fn read_satisfy(
        &mut self,
        id: ElementId,
        setting: Setting,
        design: ElementId,
        summary: &mut Summary,
    ) -> Outcome<Term> {
        let (owner, span) = (holder(self.model, id), self.model[id].span);
        let instance = self.begin(setting.context, self.catalog[design].classes.clone(), true);
        let is_structure = self.catalog[setting.context].nature.is_object();
        match owner {
            Some(owner) if setting.is_around && self.catalog.is_structure(owner) => {
                self.inside(&instance, setting.context, owner, &mut |this, holder| {
                    this.read_for_subjects(id, holder, summary)
                })
            }
            _ if is_structure && !setting.is_around || setting.context == id => {
                let around =
                    owner.map_or(instance, |owner| Instance::unplaced([owner].into(), None));
                self.read_for_subjects(id, &around, summary)
            }
            _ => {
                let subject = unsupported("a subject that is no structure", span);
                let around = Instance::unplaced(owner.into_iter().collect(), None);
                self.read_one(id, &around, Some(subject), summary)
            }
        }
    }

    /// A subject that cannot be read is a failure only if the requirement speaks of it.
    fn read_for_subjects(
        &mut self,
        id: ElementId,
        around: &Rc<Instance>,
        summary: &mut Summary,
    ) -> Outcome<Term> {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let declared = self.feature_with_role(&[id].into(), Role::Subject);
        let scope = Scope { home: element.owner.unwrap_or(id), instance: around.clone() };
        let subject = match &element.result {
            Some(by) => Some(self.evaluate(by, &scope)),
            None if declared.as_ref().is_some_and(|it| catalog.has_value(it)) => None,
            None => holder(self.model, id).map(|_| Ok(Value::Instance(around.clone()))),
        };
        let takes_many = declared.is_some_and(|it| {
            it.declarations.iter().any(|&it| self.model[it].multiplicity.is_some())
                && !catalog.bounds_of(&it).is_optional()
        });
        let subject = match subject {
            Some(Ok(Value::AnyOf(_, one))) if !takes_many => Some(Ok(Value::clone(&one))),
            subject => subject,
        };
        match subject {
            Some(Ok(many @ (Value::Many(_) | Value::Sequence(_) | Value::When(..))))
                if !takes_many =>
            {
                self.fold(&many, Fold::All, element.span, &mut |this, one| {
                    this.read_one(id, around, Some(Ok(one.clone())), summary)
                })
            }
            subject => self.read_one(id, around, subject, summary),
        }
    }

    fn read_one(
        &mut self,
        id: ElementId,
        around: &Rc<Instance>,
        subject: Option<Outcome<Value>>,
        summary: &mut Summary,
    ) -> Outcome<Term> {
        let mut reading = self.read_requirement_of(id, around, subject)?;
        if self.model[id].is_negated && !reading.required.is_empty() {
            if reading.has_prose {
                let failure =
                    Failure::Unsupported("the negation of prose".into(), self.model[id].span);
                reading.required.push(self.absorb(failure)?);
            }
            let required =
                reading.formula(self).map(|formula| self.not(formula)).into_iter().collect();
            let texts = vec![Quote::plain(format!("not ({})", conjunction(&reading.texts)))];
            reading = Reading { required, texts, ..Reading::default() };
        }
        Ok(self.summarise(reading, summary))
    }

    pub(super) fn summarise(&self, reading: Reading, summary: &mut Summary) -> Term {
        if summary.wants_exemption {
            return self.not(self.all(reading.assumed));
        }
        let has_assumptions = summary.has_assumptions || !reading.assumed.is_empty();
        let formula = reading.formula(self);
        let [assumption, goal] = [reading.assumed, reading.required].map(|all| self.all(all));
        let split = formula.map(|formula| [formula, assumption, goal]);
        *summary = Summary {
            split,
            has_prose: reading.has_prose,
            texts: reading.texts,
            has_assumptions,
            wants_exemption: false,
        };
        formula.unwrap_or(self.terms().truth(true))
    }

    pub(super) fn conclude(
        &mut self,
        body: Outcome<Term>,
        summary: &Summary,
        about: Term,
        span: Span,
    ) -> Statement {
        let formulas = match (body, summary.split) {
            (Err(failure), _) => return self.failed(&failure),
            (Ok(_), None) => return Statement::Informal,
            (Ok(body), Some([whole, assumption, goal])) if body == whole => [assumption, goal],
            (Ok(body), Some(_)) => [self.terms().truth(true), body],
        };
        self.commit_facts(about);
        self.statement(formulas, summary.has_prose, span)
    }
}
