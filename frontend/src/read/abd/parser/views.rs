//! AIM-D's views, systems and subassemblies. Each is a subset of a whole's parts, so it is read as
//! an abbreviation, and that some of them cover the whole as a theorem.

use abd_kernel::{Op, Sort};

use super::{Parsed, Parser};
use crate::base::source::Span;
use crate::read::abd::syntax::{Declaration, Domain, Expr, Head, Let, Name, Theorem};

impl Parser<'_> {
    /// `drive(x : Linkage) = SET`, which is `x.parts and SET`.
    pub(super) fn view(&mut self) -> Parsed<Declaration> {
        let first = self.span();
        let name = self.name()?;
        self.expect("(")?;
        let whole = self.name()?;
        let domain = self.annotation()?;
        if !matches!(domain, Domain::Set(_) | Domain::Sort(Sort::INDIVIDUAL)) {
            return Err(super::syntax_error(
                self.since(first),
                "a view is of an individual".into(),
            ));
        }
        self.expect(")")?;
        if !self.eat("=") {
            return Err(self.expected("`=` and what selects its parts"));
        }
        let selected = self.expression()?;
        let body = self.op(first, Op::And, vec![self.parts_of(first, &whole)?, selected])?;
        Ok(Declaration::Let(Let { name, parameters: vec![(whole, domain)], body }))
    }

    /// `whole : Linkage by drive, output`: each part of each linkage is in one of those views.
    pub(super) fn cover(&mut self) -> Parsed<Declaration> {
        let first = self.span();
        let name = self.name()?;
        self.expect(":")?;
        let class = self.class()?;
        self.expect("by")?;
        // No name in a file can be empty, so this one hides no view.
        let whole = Name { text: String::new(), span: name.span };
        let views = self.list(|parser| {
            let first = parser.span();
            let view = parser.name()?;
            parser.node(first, Head::Name(view), vec![parser.mention(first, &whole)?])
        })?;
        let union = self.op(first, Op::Or, views)?;
        let covered = self.op(first, Op::Subtype, vec![self.parts_of(first, &whole)?, union])?;
        let formula =
            self.node(first, Head::Binder(Op::Forall, vec![whole]), vec![class, covered])?;
        Ok(Declaration::Theorem(Theorem {
            name,
            is_expected_to_fail: false,
            formula,
            reason: None,
        }))
    }

    fn mention(&self, first: Span, variable: &Name) -> Parsed<Expr> {
        self.node(first, Head::Name(variable.clone()), Vec::new())
    }

    fn parts_of(&self, first: Span, whole: &Name) -> Parsed<Expr> {
        let args = vec![self.mention(first, whole)?, self.op(first, Op::Parts, Vec::new())?];
        self.op(first, Op::Fillers, args)
    }
}
