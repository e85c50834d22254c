//! Requirements, and the features and parameters that they speak of.

use super::{Parsed, Parser, syntax_error};
use crate::base::notation::Level;
use crate::model::requirements::{Class, LinkKind, Origin, Reference, Time};
use crate::read::abd::lexer::Kind;
use crate::read::abd::syntax::{Declaration, Formal, Requirement};

const LINKS: [(&str, LinkKind); 3] = [
    ("decomposes", LinkKind::Decomposes),
    ("within", LinkKind::MemberOf),
    ("supersedes", LinkKind::Supersedes),
];

impl Parser<'_> {
    pub(super) fn requirement(&mut self) -> Parsed<Requirement> {
        let name = self.name()?;
        let has_prose = !self.marks(&["prose"])?.flags.is_empty();
        let mut requirement = Requirement {
            name,
            record: Default::default(),
            links: Default::default(),
            designs: Default::default(),
            formal: None,
        };
        requirement.record.text =
            (self.token().kind == Kind::Text).then(|| self.text()).transpose()?;
        while self.detail(&mut requirement)? {}
        if self.eat("for") {
            let subject = self.subject()?;
            let assumption = self.clause("assuming", Self::expression)?;
            self.expect("shows")?;
            requirement.formal =
                Some(Formal { subject, assumption, goal: self.expression()?, has_prose });
        }
        Ok(requirement)
    }

    /// Reads one clause, if one is next.
    fn detail(&mut self, requirement: &mut Requirement) -> Parsed<bool> {
        let word = self.peek();
        let span = self.span();
        let record = &mut requirement.record;
        let is_repeated = if let Some((_, kind)) = LINKS.iter().find(|link| self.eat(link.0)) {
            requirement
                .links
                .extend(self.list(Self::name)?.into_iter().map(|to| (kind.clone(), to)));
            false
        } else if self.eat("on") {
            requirement.designs.extend(self.list(Self::name)?);
            false
        } else if self.eat("class") {
            record
                .classes
                .extend(self.list(Self::name)?.into_iter().map(|it| Class::named(it.text)));
            false
        } else if self.eat("source") {
            record
                .sources
                .extend(self.list(Self::text)?.into_iter().map(|it| Reference::to(it, span)));
            false
        } else if self.eat("id") {
            record.id.replace(self.text()?).is_some()
        } else if self.eat("version") {
            record.version.replace(self.text()?).is_some()
        } else if self.eat("customer") || self.eat("designer") {
            record.origin =
                Some(if word == "customer" { Origin::External } else { Origin::Internal });
            record.posted_by.replace(self.text()?).is_some()
        } else if self.eat("created") {
            let wanted = r#"expected a time, such as "2026-03-01" or "2026-03-01T09:30:00Z""#;
            let place = self.span();
            let text = self.text()?;
            let time = Time::parse(&text).ok_or_else(|| syntax_error(place, wanted.to_owned()))?;
            record.created.replace(time).is_some()
        } else {
            return Ok(false);
        };
        match is_repeated {
            true => {
                Err(syntax_error(span, format!("`{word}` repeats what an earlier clause says")))
            }
            false => Ok(true),
        }
    }

    /// `colour : Base -> Text in "blue", "white"`
    pub(super) fn parameter(&mut self) -> Parsed<Declaration> {
        let value = self.value()?;
        let choices =
            self.clause("in", |parser| parser.list(|parser| parser.operand(Level::Sum)))?;
        Ok(Declaration::Parameter(value, choices.unwrap_or_default()))
    }
}
