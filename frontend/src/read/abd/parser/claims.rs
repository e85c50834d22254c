//! What a theory asks: theorems, designs, and claims in full.

use super::{Parsed, Parser};
use crate::model::problem::Structure;
use crate::model::theory::STRUCTURES;
use crate::read::abd::syntax::{Claim, Content, Design, Subject, Theorem};

impl Parser<'_> {
    pub(super) fn theorem(&mut self, is_expected_to_fail: bool) -> Parsed<Theorem> {
        let name = self.name()?;
        self.expect(":")?;
        let formula = self.expression()?;
        let has_proof = !is_expected_to_fail && matches!(self.peek(), "by" | "proof");
        let reason = has_proof.then(|| self.reason()).transpose()?;
        Ok(Theorem { name, is_expected_to_fail, formula, reason })
    }

    pub(super) fn structure(&mut self) -> Parsed<Structure> {
        let found = STRUCTURES.iter().find(|(word, _)| self.eat(word));
        let wanted = "`decomposition`, `design`, `detailed` or `template`";
        found.map(|&(_, structure)| structure).ok_or_else(|| self.expected(wanted))
    }

    pub(super) fn subject(&mut self) -> Parsed<Subject> {
        let variable = self.name()?;
        self.expect(":")?;
        Ok((variable, self.class()?))
    }

    pub(super) fn design(&mut self) -> Parsed<Design> {
        let name = self.name()?;
        let is_brief = !self.marks(&["brief"])?.flags.is_empty();
        let subject = self.clause("for", Self::subject)?;
        let root = self.clause("root", Self::class)?;
        let mut design = Design { name, is_brief, subject, root, part_count: None, values: vec![] };
        if !is_brief {
            design.part_count = self.clause("counts", Self::expression)?;
            let value = |p: &mut Self| Ok((p.name()?, p.clause("=", Self::expression)?));
            while self.eat("reports") {
                design.values.extend(self.list(value)?);
            }
        }
        Ok(design)
    }

    pub(super) fn claim(&mut self) -> Parsed<Claim> {
        Ok(Claim {
            name: self.name()?,
            marks: self.marks(&["asserted", "prose", "before", "unprovable"])?,
            design: self.clause("on", Self::name)?,
            about: self.clause("about", Self::name)?,
            text: self.clause("text", Self::text)?,
            content: self.content()?,
        })
    }

    fn content(&mut self) -> Parsed<Content> {
        if self.eat("informal") {
            return Ok(Content::Informal);
        } else if self.eat("unsupported") {
            return Ok(Content::Unsupported(self.text()?));
        } else if self.eat("is") {
            return Ok(Content::Structure(self.structure()?));
        } else if !self.eat("for") {
            return Err(self.expected("`for`, `is`, `informal` or `unsupported`"));
        }
        let subject = Box::new(self.subject()?);
        let assumption = self.clause("assuming", Self::expression)?;
        self.expect("shows")?;
        let goal = self.expression()?;
        let mut margin = Vec::from_iter(self.clause("margin", Self::expression)?);
        if !margin.is_empty() {
            self.expect(",")?;
            margin.push(self.expression()?);
        }
        Ok(Content::Formal { subject, assumption, goal, margin })
    }
}
