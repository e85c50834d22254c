//! Claims: asserted constraints, expressions from outside the model, and the query behind any
//! claim.

use abd_kernel::{Body, Op, Query, SymbolKind, Term};
use rustc_hash::FxHashMap;

use crate::blocks::{ElementId, Expr};
use crate::elaborate::Elaborator;
use crate::elaborate::axioms::{Assertion, Doubts, Site};
use crate::elaborate::catalog::paths::is_outermost;
use crate::elaborate::evaluate::{Failure, Lean, Outcome, Scope};
use crate::problem::{Claim, ClaimKind, Margin};
use crate::source::Span;

/// What a claim says. Its bodies speak of the subject as `Bound(0)`.
#[derive(Clone, Debug)]
pub(super) enum Statement {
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

pub(super) struct Draft {
    pub name: String,
    pub span: Span,
    /// The design that it is about, and `None` for a closed formula.
    pub design: Option<ElementId>,
    pub subject: String,
    pub text: String,
    pub statement: Statement,
    /// The stage of an asserted constraint.
    pub before: Option<u32>,
}

impl Elaborator<'_> {
    pub(super) fn draft(&mut self, draft: Draft) {
        draft.design.into_iter().for_each(|design| self.want_design(design, true));
        self.asked.claims.push(draft);
    }

    /// The statement of two formulas about the subject.
    pub(super) fn statement(
        &mut self,
        formulas: [Term; 2],
        has_prose: bool,
        span: Span,
    ) -> Statement {
        let mut formulas = formulas;
        if let Some(caveat) = self.take_caveats().first() {
            let doubt = self.tautology(caveat);
            formulas[0] = self.all(vec![doubt, formulas[0]]);
        }
        let margin = self.margin(formulas[1]).map(|terms| terms.map(|it| self.body_of(it)));
        let margin = margin.filter(|terms| !terms.contains(&Term::INVALID));
        self.statement_of_bodies(formulas.map(|it| self.body_of(it)), has_prose, margin, span)
    }

    fn statement_of_bodies(
        &mut self,
        [assumption, goal]: [Term; 2],
        has_prose: bool,
        margin: Option<[Term; 2]>,
        span: Span,
    ) -> Statement {
        let t = self.terms();
        if let Op::Symbol(symbol) = *t.op(goal)
            && let Some(declaration) = t.declaration(symbol)
            && matches!(declaration.kind, SymbolKind::Operator { body: Body::Opaque, .. })
        {
            return Statement::Unsupported(declaration.name.to_string());
        }
        // A body needs room for the binder and the connectives that the kernel puts round it.
        if t.make(Op::Forall, &[t.thing(), t.not(t.implies(assumption, goal))]) == Term::INVALID {
            let failure = self.too_deep(span);
            return self.failed(&failure);
        }
        Statement::Formal { assumption, goal, has_prose, margin }
    }

    pub(super) fn failed(&mut self, failure: &Failure) -> Statement {
        Statement::Unsupported(self.explain(failure))
    }

    fn margin(&self, goal: Term) -> Option<[Term; 2]> {
        let (t, mut pending, mut found) = (self.terms(), vec![goal], None);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(formula) = pending.pop() {
            match (t.view(formula), self.context.limits.get(&formula)) {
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

    /// An assertion on a root's part restricts that root, and is no claim about it.
    pub(super) fn draft_assertion(&mut self, id: ElementId) {
        let element = &self.model[id];
        let class = match self.stated.assertions.get(&id) {
            Some(
                Assertion::Formal { root, .. }
                | Assertion::Prose(root)
                | Assertion::Failed(root, _),
            ) => *root,
            None if is_outermost(self.model, id) && self.options.roots.is_empty() => {
                return self.draft_closed(id);
            }
            None => return,
        };
        let designs = self.subjects(class, true, false);
        if designs.is_empty() || !self.catalog.is_structure(class) {
            return;
        }
        let (statement, before) = match self.stated.assertions[&id].clone() {
            Assertion::Formal { body, stage, .. } => {
                let bodies = [self.terms().truth(true), body];
                (self.statement_of_bodies(bodies, false, None, element.span), Some(stage))
            }
            Assertion::Prose(_) => (Statement::Informal, None),
            Assertion::Failed(_, failure) => (self.failed(&failure), None),
        };
        let text = self.constraint_text(id);
        let name = if element.label().is_some() { self.qualified(id) } else { text.clone() };
        for design in designs {
            let (name, text, statement) = (name.clone(), text.clone(), statement.clone());
            let subject = self.qualified(design);
            self.draft(Draft {
                name,
                span: element.span,
                design: Some(design),
                subject,
                text,
                statement,
                before,
            });
        }
    }

    /// An asserted constraint in a package that speaks of no object. It is decided if its values
    /// are fixed.
    fn draft_closed(&mut self, id: ElementId) {
        let span = self.model[id].span;
        let instance = self.begin(id, [id].into(), true);
        let frame = self.open_frame(&[id].into(), Some(&instance), span);
        let statement = match frame.and_then(|frame| self.condition(&frame, Lean::Neither, span)) {
            Ok(None) => Statement::Informal,
            Ok(Some(goal)) if self.decide(goal).is_some() => {
                self.statement([self.terms().truth(true), goal], false, span)
            }
            Ok(Some(_)) => self.failed(&Failure::Unsupported(
                "a constraint in a package on values that are not fixed".into(),
                span,
            )),
            Err(failure) => self.failed(&failure),
        };
        let text = self.constraint_text(id);
        let name = if self.model[id].label().is_some() { self.qualified(id) } else { text.clone() };
        self.draft(Draft {
            name,
            span,
            design: None,
            subject: String::new(),
            text,
            statement,
            before: None,
        });
    }

    /// Drafts each attached claim that names a root, unless a `satisfy` of its requirement made it.
    pub(super) fn draft_attached(&mut self) {
        for (index, attached) in self.options.attached.iter().enumerate() {
            let Some(root) = attached.root.filter(|_| !self.used_attachments.contains(&index))
            else {
                continue;
            };
            self.draft_expression(
                root,
                self.qualified(attached.requirement),
                &attached.text,
                &attached.expr,
            );
        }
    }

    pub(super) fn draft_expression(
        &mut self,
        root: ElementId,
        name: String,
        text: &str,
        expr: &Expr,
    ) {
        let (design, statement) = match self.state_expression(root, expr) {
            Ok(stated) => stated,
            Err(failure) => (root, self.failed(&failure)),
        };
        let (subject, text) = (self.qualified(root), text.to_owned());
        self.draft(Draft {
            name,
            span: expr.span,
            design: Some(design),
            subject,
            text,
            statement,
            before: None,
        });
    }

    /// An expression in the scope of `root`, with the design that it has to be claimed of.
    fn state_expression(
        &mut self,
        root: ElementId,
        expr: &Expr,
    ) -> Outcome<(ElementId, Statement)> {
        if !self.catalog[root].nature.is_object() {
            let what = format!("a claim about `{}`, which is no structure", self.name(root));
            return Err(Failure::Unsupported(what.into(), expr.span));
        }
        let site = Site {
            owner: root,
            about: self.as_designed(root),
            classes: self.catalog[root].classes.clone(),
        };
        let formula = self.formulate(&site, true, &mut |this, instance| {
            this.formula(expr, &Scope { home: root, instance: instance.clone() }, Lean::Neither)
        })?;
        let about = self.as_designed(formula.root);
        self.commit_facts(about);
        Ok((
            formula.root,
            self.statement([self.terms().truth(true), formula.body], false, expr.span),
        ))
    }

    /// The assumption of a claim on a design, with whatever was not read and could matter to it.
    pub(super) fn with_doubts(
        &mut self,
        design: usize,
        bodies: [Term; 2],
        doubts: &Doubts,
    ) -> Term {
        let Some(gap) = doubts.of(self.terms(), design, &bodies) else { return bodies[0] };
        let doubt = self.tautology(gap);
        self.all(vec![self.body_of(doubt), bodies[0]])
    }

    /// A formula that costs a proof nothing, and against which no model can be checked.
    fn tautology(&mut self, failure: &Failure) -> Term {
        let opaque = self.opaque(failure);
        self.terms().or(&[opaque, self.terms().not(opaque)])
    }

    pub(super) fn ask_claim(
        &mut self,
        draft: Draft,
        designs: &FxHashMap<ElementId, usize>,
        doubts: &Doubts,
    ) -> Claim {
        let Draft { name, span, design, subject: subject_name, text, statement, before } = draft;
        let index = design.map(|id| self.design_of(id));
        let subject = index.map_or(self.terms().thing(), |index| self.designed.all[index].term);
        let kind = match statement {
            Statement::Informal => ClaimKind::Informal,
            Statement::Unsupported(reason) => ClaimKind::Unsupported(reason),
            Statement::Formal { assumption, goal, has_prose, margin } => {
                let assumption =
                    index.map_or(assumption, |it| self.with_doubts(it, [assumption, goal], doubts));
                let question = self.ask(&name, Query::Claim { subject, assumption, goal, before });
                let margin = margin.and_then(|values| {
                    let dimension = self.terms().dimension(values[0])?;
                    Some(Margin {
                        ranges: self.ask(&name, Query::Ranges { subject, values: values.into() }),
                        dimension,
                    })
                });
                ClaimKind::Formal { question, is_asserted: before.is_some(), has_prose, margin }
            }
        };
        Claim {
            name,
            span,
            subject: subject_name,
            design: design.and_then(|id| designs.get(&id).copied()),
            text,
            kind,
        }
    }
}
