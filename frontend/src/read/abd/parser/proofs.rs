//! Written proofs.

use super::{Parsed, Parser};
use crate::read::abd::syntax::{Expr, Inference, Name, Reason, Step};

impl Parser<'_> {
    pub(super) fn reason(&mut self) -> Parsed<Reason> {
        if self.eat("by") {
            return self.inference().map(Reason::By);
        } else if !self.eat("proof") {
            return Err(self.expected("`by` or `proof`"));
        }
        let mut steps = Vec::new();
        while self.peek() != "qed" {
            let first = self.span();
            let step = self.nested(Self::step)?;
            steps.push((self.since(first), step));
        }
        let end = self.span();
        self.advance();
        Ok(Reason::Steps(steps, end))
    }

    fn step(&mut self) -> Parsed<Step> {
        Ok(if self.eat("fix") {
            let variables = self.list(Self::name)?;
            self.expect(":")?;
            Step::Fix(variables, self.expression()?)
        } else if self.eat("variable") {
            Step::Variable(self.name()?, self.annotation()?)
        } else if self.eat("let") {
            Step::Let(self.abbreviation()?)
        } else if self.eat("assume") {
            let (label, formula) = self.labelled()?;
            Step::Assume(label, formula)
        } else if self.eat("have") {
            Step::Have(self.name()?, self.clause(":", Self::expression)?, self.reason()?)
        } else if self.eat("obtain") {
            let (variable, class) = self.labelled()?;
            self.expect("where")?;
            let (label, formula) = self.labelled()?;
            Step::Obtain { variable, class, label, formula, reason: self.reason()? }
        } else if self.eat("show") {
            Step::Show(self.expression()?, self.reason()?)
        } else {
            return Err(self.expected("a step, such as `have` or `show`, or `qed`"));
        })
    }

    fn labelled(&mut self) -> Parsed<(Name, Expr)> {
        let label = self.name()?;
        self.expect(":")?;
        Ok((label, self.expression()?))
    }

    fn inference(&mut self) -> Parsed<Inference> {
        let name = self.hyphenated()?;
        let premises = self.bracketed(["(", ")"], |parser| parser.nested(Self::inference))?;
        let terms = self.bracketed(["[", "]"], Self::expression)?;
        Ok(Inference { span: self.since(name.span), name, premises, terms })
    }
}
