//! The goals of a run: its assertions, its `satisfy`s, and the claims from outside the model.
//!
//! A goal is an assumption and a conclusion about each instance of one design.

mod cases;
mod connected;
mod requirements;

use std::collections::BTreeMap;

use abd_kernel::{Op, SymbolKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Evaluator, Polarity, Scope, Site, constraint_quotes};
use super::facts::{Assertion, Assertions};
use crate::base::source::Span;
use crate::elaborate::configure::{Graph, PortFinder, Survey};
use crate::elaborate::core::{CoreModel, just};
use crate::elaborate::fact::{Fact, Subject};
use crate::elaborate::reason::{Reason, unsupported};
use crate::elaborate::remarks::{id_of, lineage};
use crate::elaborate::{ClaimOutline, Clause, Connected, Options, Resolved};
use crate::model::blocks::{BlockModel, ElementId, Expr, Kind, Role, is_outermost};
use crate::model::problem::Structure;
use crate::model::wording::{Wording, conjunction};

#[derive(Default)]
pub struct Goals {
    /// Each design, and whether it is reported in detail.
    pub designs: BTreeMap<ElementId, bool>,
    pub claims: Vec<Goal>,
    /// One for each of `Options::requirements`.
    pub requirements: Vec<Goal>,
    pub connected: Vec<Connected>,
    /// By the index of the claim.
    pub outlines: FxHashMap<usize, ClaimOutline>,
}

pub struct Goal {
    pub name: String,
    pub span: Span,
    /// The design that it is about, and `None` for a closed formula.
    pub design: Option<ElementId>,
    pub subject: String,
    pub text: String,
    pub statement: Statement,
    /// The stage of an asserted constraint, which is decided from the facts before it.
    pub before: Option<u32>,
}

/// What a goal says. Its bodies speak of the subject as the bound variable.
#[derive(Clone)]
pub enum Statement {
    Formal {
        assumption: Term,
        goal: Term,
        has_prose: bool,
        /// The slack of the goal's one inequality, and the limit that it is measured against.
        margin: Option<[Term; 2]>,
    },
    Informal,
    /// It cannot be stated, for this reason.
    Unsupported(String),
}

struct GoalBuilder<'b, 'a> {
    eval: &'b mut Evaluator<'a>,
    /// Where the side conditions of the goals go.
    facts: &'b mut Vec<Fact>,
    goals: Goals,
    model: &'a BlockModel,
    core: &'a CoreModel<'a>,
    words: Wording<'a>,
    graph: &'a Graph,
    survey: &'a Survey<'a>,
    options: &'a Options,
}

impl Goals {
    pub(super) fn draft<'a>(
        resolved: Resolved<'a>,
        eval: &mut Evaluator<'a>,
        assertions: &Assertions,
        facts: &mut Vec<Fact>,
    ) -> Self {
        let Resolved { options, core, graph, plan, survey, .. } = resolved;
        let model = core.model;
        let goals = Self {
            designs: plan.designs.iter().map(|&id| (id, false)).collect(),
            ..Self::default()
        };
        let mut builder = GoalBuilder {
            eval,
            facts,
            goals,
            model,
            core,
            words: core.words,
            graph,
            survey,
            options,
        };
        for &id in &plan.assemblies {
            builder.add_design(id, true);
        }
        for id in model.ids() {
            if model[id].kind == Kind::Satisfy
                && let Some(satisfy) = plan.satisfies.get(&id)
            {
                builder.draft_satisfy(satisfy);
            } else if let Some(checks) = plan.checks.get(&id) {
                builder.draft_case(&checks.placed, &checks.unplaced);
            } else if core[id].role == Role::Asserted
                && !model[id].is_definition
                && !model.is_implied(id)
                && !core.is_in_library(id)
            {
                match core.behaviour_around(id) {
                    Some(behaviour) => builder.draft_in_behaviour(id, behaviour),
                    None => builder.draft_assertion(id, assertions.get(&id)),
                }
            }
        }
        for (index, attached) in options.attached.iter().enumerate() {
            // A `satisfy` of its requirement may have made this claim already.
            if let Some(root) = attached.root
                && !builder.eval.used_attachments.contains(&index)
            {
                builder.draft_expression(
                    root,
                    core.words.qualified(attached.requirement),
                    &attached.text,
                    &attached.expr,
                );
                builder.outline(Some(attached.requirement), Vec::new());
            }
        }
        for nest in &plan.requirements {
            builder.draft_requirement(nest);
        }
        for claim in &options.claims {
            builder.draft_expression(claim.root, claim.text.clone(), &claim.text, &claim.expr);
            builder.outline(None, Vec::new());
        }
        if options.require.contains(&Structure::Connected) {
            let mut finder = PortFinder::new(resolved.flat, graph);
            for &id in &plan.assemblies {
                builder.draft_connected(&mut finder, id);
            }
        }
        builder.goals
    }
}

impl GoalBuilder<'_, '_> {
    fn add_design(&mut self, id: ElementId, has_details: bool) {
        // A report on requirements shows no totals.
        let are_shown = self.options.requirements.is_empty() || self.options.parts_tree;
        *self.goals.designs.entry(id).or_default() |=
            has_details && are_shown && self.core[id].category.is_object();
        self.as_designed(id);
    }

    fn as_designed(&mut self, id: ElementId) -> Subject {
        let configuration = self.graph.design_of(id);
        self.eval.symbols.configuration(configuration);
        Subject::Configuration(configuration)
    }

    fn add_claim(&mut self, goal: Goal) {
        if let Some(design) = goal.design {
            self.add_design(design, true);
        }
        self.goals.claims.push(goal);
    }

    /// Records how the last claim was written, while its evaluation is still at hand.
    fn outline(&mut self, requirement: Option<ElementId>, clauses: Vec<Clause>) {
        let t = self.eval.terms();
        let limits = self.eval.context.limits.iter();
        let lower = limits.filter(|&(&formula, limit)| t.args(formula).first() == Some(limit));
        let model = self.model;
        let text = |id| lineage(model, id).find_map(|it| model[it].text.as_deref());
        let outline = ClaimOutline {
            id: requirement.and_then(|id| id_of(model, id)),
            documentation: requirement.and_then(text).map(str::to_owned),
            clauses,
            lower_limits: lower.map(|(&formula, _)| formula).collect(),
        };
        self.goals.outlines.insert(self.goals.claims.len() - 1, outline);
    }

    fn failed(&self, reason: &Reason) -> Statement {
        Statement::Unsupported(self.eval.reporter.explain(reason))
    }

    /// The statement of the assumption and the goal that were just evaluated for a design.
    fn statement(
        &mut self,
        design: ElementId,
        [mut assumption, goal]: [Term; 2],
        has_prose: bool,
        span: Span,
    ) -> Statement {
        let about = self.as_designed(design);
        self.eval.take_conditions(about, self.facts);
        for (proviso, _) in std::mem::take(&mut self.eval.context.provisos) {
            assumption = self.eval.logic().both(assumption, proviso);
        }
        if let Some((_, reason)) = self.eval.take_unsupported().first() {
            let doubt = self.eval.symbols.tautology(reason);
            assumption = self.eval.logic().both(doubt, assumption);
        }
        let symbols = &self.eval.symbols;
        let margin = self.margin(goal).map(|terms| terms.map(|it| symbols.body_of(it)));
        let margin = margin.filter(|terms| !terms.contains(&Term::INVALID));
        self.statement_of_bodies(
            [assumption, goal].map(|it| symbols.body_of(it)),
            has_prose,
            margin,
            span,
        )
    }

    fn statement_of_bodies(
        &self,
        [assumption, goal]: [Term; 2],
        has_prose: bool,
        margin: Option<[Term; 2]>,
        span: Span,
    ) -> Statement {
        let t = self.eval.terms();
        if let Op::Symbol(symbol) = *t.op(goal)
            && let Some(declaration) = t.declaration(symbol)
            && matches!(
                declaration.kind,
                SymbolKind::Operator { body: abd_kernel::Body::Opaque, .. }
            )
        {
            return Statement::Unsupported(declaration.name.to_string());
        }
        // A body needs room for the binder and the connectives that the kernel puts round it.
        if t.make(Op::Forall, &[t.thing(), t.not(t.implies(assumption, goal))]) == Term::INVALID {
            return self.failed(&self.eval.reporter.too_deep(span));
        }
        Statement::Formal { assumption, goal, has_prose, margin }
    }

    fn margin(&self, goal: Term) -> Option<[Term; 2]> {
        let t = self.eval.terms();
        let mut pending = vec![goal];
        let mut found = None;
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            match (t.view(formula), self.eval.context.limits.get(&formula)) {
                ((Op::And, all), _) => pending.extend(all.iter().filter(|&&it| seen.insert(it))),
                ((Op::Implies, &[_, consequence]), _) => pending.push(consequence),
                ((_, &[low, high]), Some(&limit)) if found.is_none() => {
                    found = Some([t.difference(high, low), limit])
                }
                (_, Some(_)) => return None,
                _ => {}
            }
        }
        found
    }

    /// `stated` is what the assertion came to as a fact, if its owner is reached.
    fn draft_assertion(&mut self, id: ElementId, stated: Option<&Assertion>) {
        let core = self.core;
        let roots = &self.options.roots;
        let span = self.model[id].span;
        // An assertion on a root's part restricts that root, and is no claim about it.
        let designs: Vec<_> = match stated {
            None if roots.is_empty() && is_outermost(self.model, id) => vec![None],
            Some(it) if roots.is_empty() && core.is_structure(it.root) => vec![Some(it.root)],
            Some(it) if core.is_structure(it.root) => {
                roots.iter().copied().filter(|&root| core.is_a(root, it.root)).map(Some).collect()
            }
            _ => return,
        };
        for design in designs {
            let mut before = None;
            let statement = match stated.map(|it| (&it.body, it.stage)) {
                None => self.closed_statement(id),
                Some((Ok(None), _)) => Statement::Informal,
                Some((Err(reason), _)) => self.failed(reason),
                Some((&Ok(Some(body)), stage)) => {
                    before = Some(stage);
                    self.statement_of_bodies(
                        [self.eval.terms().truth(true), body],
                        false,
                        None,
                        span,
                    )
                }
            };
            let text = conjunction(&constraint_quotes(core, id));
            let name = if self.model[id].label().is_some() {
                self.words.qualified(id)
            } else {
                text.clone()
            };
            let subject = design.map(|it| self.words.qualified(it)).unwrap_or_default();
            self.add_claim(Goal { name, span, design, subject, text, statement, before });
        }
    }

    /// An assertion in a package that speaks of no object. It is decided if its values are fixed.
    fn closed_statement(&mut self, id: ElementId) -> Statement {
        let span = self.model[id].span;
        let instance = self.eval.begin(id, just(id), true);
        let frame = self.eval.open_frame(&just(id), Some(&instance), span);
        let goal =
            match frame.and_then(|frame| self.eval.condition(&frame, Polarity::Neither, span)) {
                Ok(Some(goal)) => goal,
                Ok(None) => return Statement::Informal,
                Err(reason) => return self.failed(&reason),
            };
        if let Some((_, reason)) = self.eval.take_unsupported().first() {
            return self.failed(reason);
        }
        if self.eval.logic().decide(goal).is_none() {
            return self.failed(&Reason::new(
                "a constraint in a package on values that are not fixed",
                span,
            ));
        }
        self.statement_of_bodies(
            [self.eval.terms().truth(true), goal],
            false,
            self.margin(goal),
            span,
        )
    }

    /// Drafts an expression in the scope of `root`. It is claimed of the outermost owner it names.
    fn draft_expression(&mut self, root: ElementId, name: String, text: &str, expr: &Expr) {
        let span = expr.span;
        let site = Site {
            owner: root,
            about: self.as_designed(root),
            classes: self.core[root].classes.clone(),
        };
        let formula = if self.core[root].category.is_object() {
            self.eval.formulate(&site, true, &mut |eval, instance| {
                eval.formula(
                    expr,
                    &Scope { home: root, instance: instance.clone() },
                    Polarity::Neither,
                )
            })
        } else {
            unsupported(
                format!(
                    "a claim about `{}`, which is not a part, an item or a port",
                    self.words.name(root)
                ),
                span,
            )
        };
        let design = Some(formula.as_ref().map_or(root, |it| it.root));
        let statement = match formula {
            Ok(it) => {
                self.statement(it.root, [self.eval.terms().truth(true), it.body], false, span)
            }
            Err(reason) => self.failed(&reason),
        };
        let subject = self.words.qualified(root);
        self.add_claim(Goal {
            name,
            span,
            design,
            subject,
            text: text.to_owned(),
            statement,
            before: None,
        });
    }
}
