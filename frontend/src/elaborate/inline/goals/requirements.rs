//! The goal of a `satisfy`, and what a requirement says by itself.
//!
//! `satisfy light by car.wheels;` is the goal that each of the `wheels` of each `car` meets `light`.

use std::rc::Rc;

use abd_kernel::Term;

use super::{Goal, GoalBuilder, Statement};
use crate::base::Code;
use crate::base::source::Span;
use crate::elaborate::Clause;
use crate::elaborate::configure::{Check, Edge, Graph, Nest, Satisfy, Setting};
use crate::elaborate::core::{Category, just};
use crate::elaborate::inline::evaluate::{Contract, Evaluator, Fold, Instance, Scope, Value};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, ExprKind, Kind, Path, Role, holder};
use crate::model::wording::{Quote, conjunction};

/// Reads a requirement for each of its subjects, and keeps what it read for the last.
#[derive(Default)]
struct Reader {
    /// The check that is read, where the element is a case.
    check: Option<Check>,
    /// The formula, and then its assumption and its goal.
    split: Option<[Term; 3]>,
    has_prose: bool,
    texts: Vec<Quote>,
    clauses: Vec<Clause>,
    has_assumptions: bool,
    /// The formula that is wanted is that the assumptions fail, and not that the requirement is met.
    wants_exemption: bool,
}

impl Reader {
    fn for_exemption(&self) -> Self {
        Self { check: self.check.clone(), wants_exemption: true, ..Self::default() }
    }

    /// What a `satisfy` claims of a design where it is written.
    fn read_in_place(
        &mut self,
        eval: &mut Evaluator<'_>,
        satisfy: &Satisfy,
        design: ElementId,
    ) -> Result<Term> {
        let &Satisfy { id, context, is_inside, .. } = satisfy;
        let core = eval.core;
        let instance = eval.begin(context, core[design].classes.clone(), true);
        if let Some(owner) = satisfy.owner(core) {
            return eval.inside(&instance, context, owner, &mut |eval, holder| {
                self.read_subjects(eval, id, holder)
            });
        }
        let owner = holder(core.model, id);
        let around = Instance::unplaced(owner.into_iter().collect(), None);
        if core[context].category.is_object() && !is_inside || context == id {
            return self.read_subjects(eval, id, if owner.is_some() { &around } else { &instance });
        }
        let subject =
            unsupported("a subject that is not a part, an item or a port", core.model[id].span);
        self.read_one(eval, id, &around, Some(subject))
    }

    /// What a `satisfy` claims of a design that has it at the end of a way down.
    fn read_along(
        &mut self,
        eval: &mut Evaluator<'_>,
        graph: &Graph,
        satisfy: &Satisfy,
        design: ElementId,
        way: &[Edge],
    ) -> Result<Term> {
        let core = eval.core;
        let span = core.model[satisfy.id].span;
        let root = if core.is_a(design, satisfy.context) { satisfy.context } else { design };
        let instance = eval.begin(root, core[design].classes.clone(), true);
        let value = eval.descend(graph, instance, way, span)?;
        let is_exact = way.iter().all(|edge| edge.is_exact);
        eval.fold(&value, Fold::All, span, &mut |eval, item| match item {
            Value::Instance(holder) if holder.term().is_some() => {
                eval.context.exact = holder.term().filter(|_| is_exact);
                self.read_subjects(eval, satisfy.id, holder)
            }
            _ => unsupported("a `satisfy` in what is bound to something outside the subject", span),
        })
    }

    /// A subject that cannot be read is a failure only if the requirement speaks of it.
    fn read_subjects(
        &mut self,
        eval: &mut Evaluator<'_>,
        id: ElementId,
        around: &Rc<Instance>,
    ) -> Result<Term> {
        let model = eval.model;
        let declared = eval.flat.feature_with_role(&[id], Role::Subject);
        let scope = Scope { home: model[id].owner.unwrap_or(id), instance: around.clone() };
        let subject = match &model[id].result {
            _ if let Some(check) = &self.check => subject_of_case(eval, check, around)?,
            Some(by) => Some(eval.evaluate(by, &scope)),
            None if declared.as_ref().is_some_and(|it| it.has_value) => None,
            None => holder(model, id).map(|_| Ok(Value::Instance(around.clone()))),
        };
        let takes_many = declared.is_some_and(|it| {
            it.declarations.iter().any(|&it| model[it].multiplicity.is_some())
                && !it.bounds.is_optional()
        });
        let subject = match subject {
            Some(Ok(Value::AnyOf(_, one))) if !takes_many => Some(Ok(Value::clone(&one))),
            subject => subject,
        };
        match subject {
            Some(Ok(
                many @ (Value::Many(_) | Value::Sequence(_) | Value::OneOf(_) | Value::When(..)),
            )) if !takes_many => eval.fold(&many, Fold::All, model[id].span, &mut |eval, one| {
                self.read_one(eval, id, around, Some(Ok(one.clone())))
            }),
            subject => self.read_one(eval, id, around, subject),
        }
    }

    fn read_one(
        &mut self,
        eval: &mut Evaluator<'_>,
        id: ElementId,
        around: &Rc<Instance>,
        subject: Option<Result<Value>>,
    ) -> Result<Term> {
        let mut contract = match &self.check {
            Some(check) => eval.read_check(check, around, subject)?,
            None => eval.read_requirement_of(id, around, subject)?,
        };
        if eval.model[id].is_negated && !contract.required.is_empty() {
            if contract.has_prose {
                contract
                    .required
                    .push(eval.absorb(Reason::new("the negation of prose", eval.model[id].span))?);
            }
            // The requirement fails if it does for some value of such an attribute, and a claim is of all.
            if eval.context.has_open_parameter {
                let what = "the negation of a requirement with an attribute that has no value";
                contract.required.push(eval.absorb(Reason::new(what, eval.model[id].span))?);
            }
            let required =
                Vec::from_iter(contract.formula(eval.logic()).map(|it| eval.logic().not(it)));
            let texts = vec![Quote::plain(format!("not ({})", conjunction(&contract.texts)))];
            contract = Contract { required, texts, ..Contract::default() };
        }
        let logic = eval.logic();
        if self.wants_exemption {
            return Ok(logic.not(logic.all(contract.assumed)));
        }
        let formula = contract.formula(logic);
        self.has_assumptions |= !contract.assumed.is_empty();
        self.clauses = contract.take_clauses();
        self.split =
            formula.map(|it| [it, logic.all(contract.assumed), logic.all(contract.required)]);
        self.has_prose = contract.has_prose;
        self.texts = contract.texts;
        Ok(formula.unwrap_or(eval.terms().truth(true)))
    }

    /// Reads a requirement within the groups around it, for this instance of its design.
    fn read_nested(
        &mut self,
        eval: &mut Evaluator<'_>,
        nest: &Nest,
        instance: &Rc<Instance>,
    ) -> Result<Term> {
        let subject_of = |id| {
            matches!(nest.setting, Setting::SubjectOf(it) if it == id)
                .then(|| Ok(Value::Instance(instance.clone())))
        };
        let mut around = instance.clone();
        for &group in nest.requirements[1..].iter().rev() {
            around = eval.open_with_subject(
                &just(group),
                &around,
                subject_of(group),
                eval.model[group].span,
            )?;
        }
        self.read_one(eval, nest.requirements[0], &around, subject_of(nest.requirements[0]))
    }
}

/// The subject of a case that `around` holds, if it has one.
fn subject_of_case(
    eval: &mut Evaluator<'_>,
    check: &Check,
    around: &Rc<Instance>,
) -> Result<Option<Result<Value>>> {
    let case = eval.open_case(check.cases[0], around, None)?;
    let own = eval.subject_of(&case);
    Ok(if check.is_of_type { own.or(Some(Ok(Value::Instance(around.clone())))) } else { own })
}

impl GoalBuilder<'_, '_> {
    pub(super) fn draft_requirement(&mut self, nest: &Nest) {
        let id = nest.requirements[0];
        let span = self.model[id].span;
        let instance = self.eval.begin(nest.design, self.core[nest.design].classes.clone(), true);
        let mut reader = Reader::default();
        let body = match nest.setting {
            Setting::SubjectOf(_) | Setting::Beside => {
                reader.read_nested(self.eval, nest, &instance)
            }
            Setting::Inside(owner) => {
                self.eval.inside(&instance, nest.design, owner, &mut |eval, holder| {
                    reader.read_nested(eval, nest, holder)
                })
            }
        };
        let statement = self.conclude(body, &reader, nest.design, span);
        // Prose has no need of a design.
        let design = Some(nest.design).filter(|_| !matches!(statement, Statement::Informal));
        if let Some(design) = design {
            self.add_design(design, false);
        }
        let name = self.words.qualified(id);
        let text = conjunction(&reader.texts);
        self.goals.requirements.push(Goal {
            name,
            span,
            design,
            subject: String::new(),
            text,
            statement,
            before: None,
        });
    }

    pub(super) fn draft_satisfy(&mut self, satisfy: &Satisfy) {
        let span = self.model[satisfy.check.as_ref().map_or(satisfy.id, |it| it.id)].span;
        let own = satisfy.designs.iter().map(|&design| (design, None));
        let inherited = satisfy.inherited.found.iter().map(|it| (it.design, Some(&it.path[..])));
        let name = match &satisfy.check {
            Some(check) => self.check_name(check.id, satisfy.id),
            None => self.words.qualified(satisfy.requirement),
        };
        let searched = &satisfy.inherited.searched;
        let mut first = None;
        for (design, way) in own.chain(inherited) {
            let mut reader = Reader { check: satisfy.check.clone(), ..Reader::default() };
            let statement = match self.check_sides(satisfy) {
                Ok(()) => self.satisfy_statement(satisfy, design, way, &mut reader),
                Err(reason) => self.failed(&reason),
            };
            // What cannot be checked is said once.
            let kind = std::mem::discriminant(&statement);
            let is_repeat = way.is_some() && first == Some(kind);
            // To a search, the same requirement on another part is another condition.
            let usages = way.filter(|_| !searched.is_empty()).into_iter().flatten();
            let steps: Vec<_> = usages.filter_map(|it| Some(self.words.name(it.usage?))).collect();
            let name = if steps.is_empty() {
                name.clone()
            } else {
                format!("{name} of {}", steps.join("."))
            };
            first.get_or_insert(kind);
            if is_repeat && searched.is_empty() && !matches!(statement, Statement::Formal { .. }) {
                continue;
            }
            let prose = self.model[satisfy.requirement].text.as_deref().unwrap_or_default();
            let text =
                if reader.texts.is_empty() { prose.to_owned() } else { conjunction(&reader.texts) };
            let subject = match &satisfy.check {
                Some(check) => self.case_name(satisfy, check, design, way),
                None => self.subject_name(satisfy, design, way),
            };
            // A case that is about no design is not listed as one for a check that cannot be read.
            let is_about_nothing = satisfy.check.is_some()
                && design == satisfy.id
                && !matches!(statement, Statement::Formal { .. });
            self.add_claim(Goal {
                name,
                span,
                design: Some(design).filter(|_| !is_about_nothing),
                subject,
                text,
                statement,
                before: None,
            });
            self.outline(Some(satisfy.requirement), reader.clauses);
        }
        let references = satisfy.inherited.references.iter();
        let mut unasked: Vec<_> = references
            .map(|&it| (it, None, "a `satisfy` in what a reference stands for"))
            .collect();
        if satisfy.inherited.is_partial {
            let what = "a `satisfy` in parts that are held in too many ways to be listed";
            unasked.extend(searched.iter().map(|&root| (root, Some(root), what)));
            unasked.extend(searched.is_empty().then_some((satisfy.context, None, what)));
        }
        let is_formal = || satisfy.check.is_some() || self.core.has_formula(satisfy.requirement);
        unasked.retain(|_| is_formal());
        for (subject, design, what) in unasked {
            let statement = self.failed(&Reason::new(what, span));
            let subject = self.words.qualified(subject);
            self.add_claim(Goal {
                name: name.clone(),
                span,
                design,
                subject,
                text: String::new(),
                statement,
                before: None,
            });
        }
    }

    /// What a `satisfy` claims of a design: where it is written, or else at the end of `way`.
    fn satisfy_statement(
        &mut self,
        satisfy: &Satisfy,
        design: ElementId,
        way: Option<&[Edge]>,
        reader: &mut Reader,
    ) -> Statement {
        let graph = self.graph;
        let read = |eval: &mut Evaluator<'_>, reader: &mut Reader| match way {
            Some(way) => reader.read_along(eval, graph, satisfy, design, way),
            None => reader.read_in_place(eval, satisfy, design),
        };
        let body = read(self.eval, reader);
        let is_of_members =
            matches!((&body, reader.split), (Ok(body), Some([whole, ..])) if *body != whole);
        if is_of_members {
            // They are of the last subject only.
            reader.clauses.clear();
        }
        let mut statement = self.conclude(body, reader, design, self.model[satisfy.id].span);
        // Asked of several subjects, it is vacuous if none of them ever meets its assumptions.
        if let Statement::Formal { assumption, .. } = &mut statement
            && is_of_members
            && reader.has_assumptions
            && let Ok(exempt) = read(self.eval, &mut reader.for_exemption())
        {
            let about = self.as_designed(design);
            self.eval.take_conditions(about, self.facts);
            let logic = self.eval.logic();
            *assumption = logic.both(*assumption, self.eval.symbols.body_of(logic.not(exempt)));
        }
        statement
    }

    fn conclude(
        &mut self,
        body: Result<Term>,
        reader: &Reader,
        design: ElementId,
        span: Span,
    ) -> Statement {
        let formulas = match (body, reader.split) {
            (Err(reason), _) => return self.failed(&reason),
            (Ok(_), None) => return Statement::Informal,
            (Ok(body), Some([whole, assumption, goal])) if body == whole => [assumption, goal],
            (Ok(body), Some(_)) => [self.eval.terms().truth(true), body],
        };
        self.statement(design, formulas, reader.has_prose, span)
    }

    /// The name of a `satisfy`'s subject in a design, whose holder is at the end of `way`.
    fn subject_name(&self, satisfy: &Satisfy, design: ElementId, way: Option<&[Edge]>) -> String {
        let core = self.core;
        let path = &satisfy.subject;
        let first =
            path.first().copied().or(holder(self.model, satisfy.id)).unwrap_or(satisfy.context);
        let is_inherited =
            satisfy.is_inside && self.model[first].owner.is_some_and(|it| core.is_a(design, it));
        let rest = path.iter().skip(1).copied();
        let (start, steps): (ElementId, Path) = match way {
            Some(way) if !way.is_empty() || satisfy.owner(core) != Some(satisfy.context) => {
                let features = path.iter().copied().filter(|&it| core.is_feature(it));
                (design, way.iter().map(Edge::step).chain(features).collect())
            }
            _ if first == satisfy.context => (design, rest.collect()),
            _ if is_inherited => (design, [first].into_iter().chain(rest).collect()),
            _ => (first, rest.collect()),
        };
        steps
            .into_iter()
            .fold(self.words.qualified(start), |name, step| name + "::" + self.words.name(step))
    }

    fn check_sides(&self, satisfy: &Satisfy) -> Result<()> {
        let element = &self.model[satisfy.id];
        if let Some(by) = element.result.as_ref().filter(|by| matches!(by.kind, ExprKind::Error)) {
            return Err(Reason::Error(by.span));
        }
        if self.core[satisfy.requirement].category == Category::Inlined {
            return Ok(());
        }
        let named = self.words.name(satisfy.requirement);
        let Some(&by) =
            satisfy.subject.last().filter(|&&by| self.core[by].kind == Kind::Requirement)
        else {
            return unsupported(
                format!("a `satisfy` of `{named}`, which is no requirement"),
                element.span,
            );
        };
        let by = self.words.name(by);
        let message = format!(
            "the sides of this `satisfy` are swapped: `{by}` is the requirement, and `{named}` is not"
        );
        let error = Code::Swapped.error(element.span, message);
        self.eval.reporter.report(error.with_help(format!("write `satisfy {by} by {named}`")));
        // That says it all, so there is no warning as well.
        self.eval.reporter.reserve(Code::Unsupported, element.span);
        unsupported("a `satisfy` with its sides swapped", element.span)
    }
}
