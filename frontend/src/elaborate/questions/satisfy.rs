//! `satisfy`, which is a claim about the whole design that its subject is a part of.

use std::rc::Rc;

use abd_kernel::Term;

use super::Reached;
use super::claims::{Draft, Statement};
use crate::blocks::{ElementId, ExprKind, Kind, Path, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::{enclosing, holder, items};
use crate::elaborate::catalog::{Nature, Place, Tenure};
use crate::elaborate::evaluate::{
    Failure, Fold, Instance, Outcome, Reading, Scope, Value, unsupported,
};
use crate::reachable;
use crate::source::{Diagnostic, Span};

/// The outermost thing that a `satisfy` is about.
#[derive(Clone, Copy)]
struct Setting {
    context: ElementId,
    /// The `satisfy` is written inside it.
    is_around: bool,
    /// The nested usage that inherits it from `context`, if it is asked of one.
    heir: Option<ElementId>,
}

/// What was read of a requirement, for the last of its subjects.
#[derive(Default)]
pub(super) struct Summary {
    /// The formula, and its assumption and goal.
    pub split: Option<[Term; 3]>,
    has_prose: bool,
    pub texts: Vec<String>,
}

impl Elaborator<'_> {
    pub(super) fn draft_satisfy(&mut self, id: ElementId, reached: &Reached) {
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
        let designs = self.subjects(setting.context, setting.is_around, is_part || is_about_root);
        let mut cases: Vec<_> = designs.into_iter().map(|design| (setting, design)).collect();
        let own = cases.len();
        cases.extend(self.heirs(id, setting, reached));
        for (index, (setting, design)) in cases.into_iter().enumerate() {
            let mut summary = Summary::default();
            let body = self
                .check_sides(id, requirement, &path)
                .and_then(|()| self.read_satisfy(id, setting, design, &mut summary));
            let about = self.as_designed(design);
            let statement = self.conclude(body, &summary, about, element.span);
            // What cannot be checked is said once.
            if own > 0 && index >= own && !matches!(statement, Statement::Formal { .. }) {
                break;
            }
            let prose = || self.model[requirement].text.as_deref().unwrap_or_default().to_owned();
            let text = if summary.texts.is_empty() { prose() } else { summary.texts.join(" and ") };
            let (name, subject) =
                (self.qualified(requirement), self.subject_name(id, &path, setting, design));
            self.draft(Draft {
                name,
                span: element.span,
                design: Some(design),
                subject,
                text,
                statement,
                before: None,
            });
        }
    }

    /// Whatever inherits a `satisfy` and changes the design may break it, so it is asked again there.
    fn heirs(
        &self,
        id: ElementId,
        setting: Setting,
        reached: &Reached,
    ) -> Vec<(Setting, ElementId)> {
        let (catalog, roots) = (&self.catalog, &self.options.roots);
        let specials = |general| reached.specials.get(&general).into_iter().flatten().copied();
        let lineage =
            reachable(Vec::from_iter(setting.is_around.then_some(setting.context)), specials);
        let is_asked = |&it: &ElementId| {
            let is_kept = catalog.feature(&[it], id).is_none_or(|own| own.id() == id);
            let is_held = !catalog.is_feature(it) || catalog[it].tenure != Tenure::Reference;
            let is_wanted = match roots.is_empty() {
                true => !self.is_in_library(it),
                false => reached.classes.contains(&it) && !roots.contains(&it),
            };
            let is_changed = catalog.declares_features(it)
                || self.model[it].is_definition && catalog.generals(it).len() > 1;
            is_kept && is_held && is_wanted && is_changed && catalog.is_structure(it)
        };
        let mut heirs: Vec<_> = lineage.into_iter().skip(1).filter(is_asked).collect();
        heirs.sort_unstable();
        let cases = |heir: ElementId| match catalog.outermost(heir) {
            outer if outer == heir => vec![(setting, heir)],
            outer => {
                let designs = self.subjects(outer, true, true).into_iter();
                designs.map(|design| (Setting { heir: Some(heir), ..setting }, design)).collect()
            }
        };
        heirs.into_iter().flat_map(cases).collect()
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
            (Some(owner), _) => {
                Setting { context: catalog.outermost(owner), is_around: true, heir: None }
            }
            (None, first) => Setting {
                context: catalog.outermost(first.unwrap_or(id)),
                is_around: false,
                heir: None,
            },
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
            is_whole if let Some(heir) = setting.heir => {
                let name = self.qualified(heir);
                if is_whole { name } else { name + "::" + self.name(first) }
            }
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
        let outermost = setting.heir.map_or(setting.context, |it| self.catalog.outermost(it));
        let instance = self.begin(outermost, self.catalog[design].classes.clone(), true);
        let is_structure = self.catalog[setting.context].nature.is_object();
        match owner {
            Some(owner) if setting.is_around && self.catalog.is_structure(owner) => {
                let heir = setting.heir.unwrap_or(outermost);
                self.inside(&instance, outermost, heir, &mut |this, whole| {
                    this.inside(whole, setting.context, owner, &mut |this, holder| {
                        this.read_for_subjects(id, holder, summary)
                    })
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
        if let Some(by) = element.result.as_ref().filter(|_| takes_many) {
            self.check_countable(by, &scope)?;
        }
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
            let texts = vec![format!("not ({})", reading.texts.join(" and "))];
            reading = Reading { required, texts, ..Reading::default() };
        }
        Ok(self.summarise(reading, summary))
    }

    pub(super) fn summarise(&self, reading: Reading, summary: &mut Summary) -> Term {
        let formula = reading.formula(self);
        let [assumption, goal] = [reading.assumed, reading.required].map(|all| self.all(all));
        let split = formula.map(|formula| [formula, assumption, goal]);
        *summary = Summary { split, has_prose: reading.has_prose, texts: reading.texts };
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
