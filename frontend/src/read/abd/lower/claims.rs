//! Theorems, expected failures and claims, each as a question for the kernel.

use abd_kernel::{Op, Query, Sort, Term, Terms};

use super::Reader;
use super::proofs::Citation;
use crate::base::Code;
use crate::base::source::Span;
use crate::model::problem::{Claim, ClaimKind, Margin, QuestionId};
use crate::model::proof::{Source, TheoremClaim, WrittenProof};
use crate::read::abd::syntax::{self, Content, Expr, Name, Subject, Theorem};

/// The type that a statement is about, and what it says of each instance.
fn subject_and_goal(t: &Terms<'_>, statement: Term) -> (Term, Term) {
    match t.view(statement) {
        (Op::Forall, &[class, body]) => (class, body),
        // What speaks of emptiness is no claim on a type's instances, which would be vacuous.
        (Op::Subtype, sides @ &[narrow, wide])
            if t.sort(narrow) == Sort::TYPE && !sides.contains(&t.nothing()) =>
        {
            (narrow, t.is(t.bound(), wide))
        }
        _ => (t.thing(), statement),
    }
}

impl Reader<'_> {
    pub(super) fn ask(&mut self, span: Span, name: &str, query: Query) -> Option<QuestionId> {
        let asked = self.problem.theory.ask(name, query);
        self.accepted(span, asked)
    }

    pub(super) fn theorem(&mut self, theorem: &Theorem) -> Option<()> {
        let name = &theorem.name;
        let whole = self.whole(&theorem.name);
        if !self.citations.index.exactly(&whole).is_empty() {
            return self.duplicate(name);
        }
        let statement = self.formula(&theorem.formula)?;
        let reason = match &theorem.reason {
            Some(reason) => self.proof(reason)?,
            None => None,
        };
        let formula = &theorem.formula;
        let texts = [formula.span, formula.args.first().map_or(formula.span, |class| class.span)];
        let stated = self.state(name, texts, statement, theorem.is_expected_to_fail)?;
        let citation = match theorem.is_expected_to_fail {
            true => Citation::Nontheorem,
            false => Citation::Of(Source::Theorem(stated)),
        };
        self.citations.add(&whole, citation);
        self.lowered.proofs.extend(reason.map(|reason| WrittenProof {
            theorem: stated,
            name: whole,
            span: name.span,
            reason,
        }));
        Some(())
    }

    /// Claims that a closed formula follows, or that it does not. The spans are of the formula
    /// and of its subject.
    pub(super) fn state(
        &mut self,
        name: &Name,
        [text, subject_text]: [Span; 2],
        statement: Term,
        is_expected_to_fail: bool,
    ) -> Option<TheoremClaim> {
        let whole = self.whole(name);
        let span = name.span;
        let t = self.terms();
        let (subject, goal) = subject_and_goal(t, statement);
        let assumption = t.truth(true);
        let design = match subject == t.thing() {
            true => None,
            false => Some(self.design_of_subject(subject_text, subject)?),
        };
        let question =
            self.ask(span, &whole, Query::Claim { subject, assumption, goal, before: None })?;
        let kind = match is_expected_to_fail {
            true => ClaimKind::Unprovable(question),
            false => {
                ClaimKind::Formal { question, is_asserted: false, has_prose: false, margin: None }
            }
        };
        let text = crate::base::text::single_spaced(self.sources.text(text));
        let text =
            if is_expected_to_fail { format!("it does not follow that {text}") } else { text };
        self.add_claim(whole, span, design, text, kind);
        Some(TheoremClaim { statement, question })
    }

    pub(super) fn add_claim(
        &mut self,
        name: String,
        span: Span,
        design: Option<usize>,
        text: String,
        kind: ClaimKind,
    ) {
        let subject = design.map(|at| self.problem.designs[at].name.clone()).unwrap_or_default();
        self.problem.claims.push(Claim { name, span, subject, design, text, kind });
    }

    /// A claim with an error is still reported, so that it is not taken to have passed.
    pub(super) fn unstated_claim(&mut self, span: Span, name: Option<&Name>) {
        let name = name.map_or_else(|| self.sources.text(span).to_owned(), |name| self.whole(name));
        let kind = ClaimKind::Unsupported("it has an error, or rests on something that has".into());
        self.add_claim(name, span, None, String::new(), kind);
    }

    pub(super) fn claim(&mut self, claim: &syntax::Claim) -> Option<()> {
        let whole = self.whole(&claim.name);
        let span = claim.name.span;
        let mut design = match &claim.design {
            Some(name) => Some(self.named_design(name)?),
            None => None,
        };
        let kind = match &claim.content {
            Content::Informal => ClaimKind::Informal,
            Content::Unsupported(reason) => ClaimKind::Unsupported(reason.clone()),
            Content::Structure(structure) => {
                let Some(design) = design else {
                    return self.error(
                        Code::Syntax,
                        span,
                        "a claim with `is` needs a design after `on`",
                    );
                };
                self.report_in_full(design)?;
                ClaimKind::Structure(*structure)
            }
            Content::Formal { subject, assumption, goal, margin } => {
                let subject_text = subject.1.span;
                let (variable, subject) = self.subject(subject)?;
                let assumption = match assumption {
                    Some(assumption) => self.body(assumption, variable)?,
                    None => self.terms().truth(true),
                };
                let goal = self.body(goal, variable)?;
                let before = claim.marks.before;
                // Only a design of this very subject can show whether the claim is vacuous.
                let known =
                    design.map_or(self.terms().thing(), |at| self.problem.designs[at].subject);
                if known != subject {
                    design = Some(self.design_of_subject(subject_text, subject)?);
                }
                let question =
                    self.ask(span, &whole, Query::Claim { subject, assumption, goal, before })?;
                let margin = self.margin(&whole, variable, subject, margin)?;
                let is = |flag| claim.marks.flags.contains(&flag);
                match is("unprovable") {
                    true => ClaimKind::Unprovable(question),
                    false => ClaimKind::Formal {
                        question,
                        is_asserted: is("asserted"),
                        has_prose: is("prose"),
                        margin,
                    },
                }
            }
        };
        self.add_claim(whole, span, design, claim.text.clone().unwrap_or_default(), kind);
        if let Some(about) = &claim.about {
            self.problem.claims.last_mut()?.subject.clone_from(&about.text);
        }
        Some(())
    }

    fn margin(
        &mut self,
        name: &str,
        variable: Term,
        subject: Term,
        exprs: &[Expr],
    ) -> Option<Option<Margin>> {
        let Some(slack) = exprs.first() else { return Some(None) };
        let values: Vec<Term> = self
            .each_term(exprs)?
            .iter()
            .map(|&value| self.terms().close(value, variable))
            .collect();
        let dimension = self.measured(slack.span, values[0])?;
        let ranges = self.ask(slack.span, name, Query::Ranges { subject, values })?;
        Some(Some(Margin { ranges, dimension }))
    }

    /// Brings the variable of `for x : S` into scope, and gives it with its type.
    pub(super) fn subject(&mut self, (name, class): &Subject) -> Option<(Term, Term)> {
        let class = self.class(class)?;
        Some((self.variable(name, Sort::INDIVIDUAL, Some(class)), class))
    }

    pub(super) fn body(&mut self, formula: &Expr, variable: Term) -> Option<Term> {
        let formula = self.formula(formula)?;
        Some(self.terms().close(formula, variable))
    }
}
