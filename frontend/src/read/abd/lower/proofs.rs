//! Resolves the names and the terms of written proofs. Whether a step follows is for the kernel.

use abd_kernel::{Rule, Sort, Term};

use super::Reader;
use super::scope::ambiguous;
use crate::base::source::Span;
use crate::base::tails::last_segment;
use crate::base::{Code, with_stack};
use crate::model::proof::{Block, Derived, Inference, Reason, Source, Step, Variable};
use crate::read::abd::syntax::{self, Name};

/// What a proof finds under a name that the theory declares.
#[derive(Clone, Copy, Debug)]
pub(super) enum Citation {
    Of(Source),
    /// An axiom that the run leaves out.
    Dropped,
    Nontheorem,
    /// Its declaration has an error, which has been reported.
    Broken,
}

/// The rule with this name. The kernel's may be written with underscores for their hyphens.
fn rule(name: &str) -> Option<Source> {
    match name {
        "auto" => Some(Source::Auto),
        "axiom" => Some(Source::AnyAxiom),
        _ => match Derived::NAMED.iter().find(|(known, _)| *known == name) {
            Some(&(_, derived)) => Some(Source::Derived(derived)),
            None => Rule::named(&name.replace('_', "-")).map(Source::Kernel),
        },
    }
}

impl Reader<'_> {
    /// A theorem's proof, which is set aside if it cites an axiom that the run leaves out.
    pub(super) fn proof(&mut self, reason: &syntax::Reason) -> Option<Option<Reason>> {
        self.cites_dropped = false;
        match self.reason(reason) {
            None if self.cites_dropped => Some(None),
            resolved => resolved.map(Some),
        }
    }

    fn reason(&mut self, reason: &syntax::Reason) -> Option<Reason> {
        match reason {
            syntax::Reason::By(inference) => self.inference(inference).map(Reason::By),
            syntax::Reason::Steps(steps, end) => {
                let outside = (self.locals.items.len(), self.facts.items.len());
                let block = with_stack(|| self.block(steps, *end))?;
                self.locals.truncate(outside.0);
                self.facts.truncate(outside.1);
                Some(Reason::Steps(Box::new(block)))
            }
        }
    }

    fn block(&mut self, written: &[(Span, syntax::Step)], end: Span) -> Option<Block> {
        let mut steps = Vec::new();
        for (at, (span, step)) in written.iter().enumerate() {
            let syntax::Step::Show(shown, reason) = step else {
                steps.extend(self.step(step)?.into_iter().map(|step| (*span, step)));
                continue;
            };
            if let Some((after, _)) = written.get(at + 1) {
                return self.error(
                    Code::Syntax,
                    *after,
                    "`show` ends a proof, so `qed` must follow it",
                );
            }
            let show_span = shown.span;
            let shown = self.formula(shown)?;
            return Some(Block { steps, show_span, shown, reason: self.reason(reason)? });
        }
        self.error(Code::Syntax, end, "this proof has no `show`")
    }

    fn step(&mut self, step: &syntax::Step) -> Option<Vec<Step>> {
        let (label, step) = match step {
            syntax::Step::Fix(names, class) => {
                let class = self.class(class)?;
                let fix = |name| Step::Fix { variable: self.instance(name, class), class };
                return Some(names.iter().map(fix).collect());
            }
            syntax::Step::Variable(name, domain) => {
                let (sort, None) = self.domain(domain)? else {
                    return self.error(
                        Code::Type,
                        name.span,
                        "an individual of a type comes from `fix` or `obtain`",
                    );
                };
                return Some(vec![Step::Variable((
                    self.variable(name, sort, None),
                    name.text.clone(),
                ))]);
            }
            syntax::Step::Let(abbreviation) => {
                let meaning = self.abbreviation(abbreviation)?;
                self.locals.push(&abbreviation.name.text, meaning);
                return Some(Vec::new());
            }
            syntax::Step::Assume(label, formula) => {
                (label, Step::Assume { label: label.text.clone(), formula: self.formula(formula)? })
            }
            syntax::Step::Have(label, formula, reason) => {
                let formula = match formula {
                    Some(formula) => Some(self.formula(formula)?),
                    None => None,
                };
                (
                    label,
                    Step::Have { label: label.text.clone(), formula, reason: self.reason(reason)? },
                )
            }
            syntax::Step::Obtain { variable, class, label, formula, reason } => {
                let class = self.class(class)?;
                let reason = self.reason(reason)?;
                let variable = self.instance(variable, class);
                let formula = self.formula(formula)?;
                (
                    label,
                    Step::Obtain { variable, class, label: label.text.clone(), formula, reason },
                )
            }
            syntax::Step::Show(..) => return Some(Vec::new()),
        };
        self.facts.push(&label.text, ());
        Some(vec![step])
    }

    /// A variable of a type, whose name also labels the fact that it has that type.
    fn instance(&mut self, name: &Name, class: Term) -> Variable {
        self.facts.push(&name.text, ());
        (self.variable(name, Sort::INDIVIDUAL, Some(class)), name.text.clone())
    }

    fn inference(&mut self, inference: &syntax::Inference) -> Option<Inference> {
        let source = self.source(&inference.name)?;
        let premises =
            inference.premises.iter().map(|premise| with_stack(|| self.inference(premise)));
        let premises = premises.collect::<Option<_>>()?;
        let name = inference.name.text.clone();
        let span = inference.span;
        Some(Inference { name, span, source, premises, terms: self.each_term(&inference.terms)? })
    }

    /// A label hides a rule, and a rule hides an axiom or a theorem, which has a longer name too.
    fn source(&mut self, name: &Name) -> Option<Source> {
        if let Some(known) =
            self.facts.position(&name.text).map(Source::Fact).or_else(|| rule(&name.text))
        {
            return Some(known);
        }
        match self.citations.index.meanings(self.scope, &name.text) {
            &[only] => self.cite(name, self.citations.items[only]),
            [] => {
                let declared = self.citations.index.names().iter().map(|name| last_segment(name));
                let rules = Rule::ALL.iter().map(|rule| rule.name());
                let rules = rules.chain(Derived::NAMED.map(|(name, _)| name)).chain(["auto"]);
                let help = self.hint(
                    name,
                    declared.chain(self.facts.names()).chain(rules.map(|rule| -> &str { rule })),
                );
                self.unresolved(name, "no fact, rule, axiom or earlier theorem is named", help)
            }
            several => self.fail(ambiguous(name, &self.citations.index, several)),
        }
    }

    fn cite(&mut self, name: &Name, citation: Citation) -> Option<Source> {
        match citation {
            Citation::Of(source) => Some(source),
            Citation::Broken => None,
            Citation::Nontheorem => {
                self.error(Code::Proof, name.span, "a nontheorem cannot be cited")
            }
            Citation::Dropped => {
                self.cites_dropped = true;
                let message = "this axiom is left out, so the written proof is set aside";
                self.fail(Code::Proof.warning(name.span, message))
            }
        }
    }
}
