//! A file's heading and its declarations, and recovery from an error in one.

use abd_kernel::{Dimension, Op, Rational, Sort, TypeRole};

use super::{Parsed, Parser, syntax_error};
use crate::base::notation::{Level, ROLES, VERSION, nearest};
use crate::base::source::Diagnostic;
use crate::read::abd::lexer::Kind;
use crate::read::abd::syntax::{
    Axiom, Declaration, Domain, Expr, File, Let, Marks, Name, Operator, Parameters, Property, Role,
};

pub(in crate::read::abd) const KEYWORDS: [&str; 29] = [
    "abd",
    "theory",
    "import",
    "type",
    "usage",
    "variant",
    "variation",
    "auxiliary",
    "disjoint",
    "part",
    "property",
    "value",
    "operator",
    "opaque",
    "individual",
    "let",
    "view",
    "system",
    "subassembly",
    "cover",
    "axiom",
    "theorem",
    "nontheorem",
    "design",
    "require",
    "claim",
    "requirement",
    "feature",
    "parameter",
];

impl Parser<'_> {
    pub(super) fn file(&mut self, diagnostics: &mut Vec<Diagnostic>) -> File {
        let mut file = File::default();
        if let Err(error) = self.version() {
            // Another version may give the same words another meaning, so nothing is read.
            let unread = Declaration::Broken { role: Role::Restricts, name: None };
            file.declarations.push((error.span, unread));
            diagnostics.push(*error);
            return file;
        }
        let heading = self.at;
        while self.token().kind != Kind::End {
            let start = self.at;
            let first = self.span();
            let count = file.declarations.len();
            if let Err(error) = self.item(&mut file, start == heading) {
                diagnostics.push(*error);
                file.declarations.truncate(count);
                let broken = self.recover(start);
                file.declarations.push((first, broken));
            }
        }
        file
    }

    fn version(&mut self) -> Parsed<()> {
        let first = self.span();
        match self.clause("abd", Self::small_number)? {
            None | Some(VERSION) => Ok(()),
            Some(other) => Err(syntax_error(
                self.since(first),
                format!(
                    "this theory is in version {other} of the language, and abd reads {VERSION}"
                ),
            )),
        }
    }

    fn item(&mut self, file: &mut File, is_first: bool) -> Parsed<()> {
        let first = self.span();
        if is_first && self.eat("theory") {
            file.scope.prefix = self.name()?.text + "::";
        } else if self.eat("import") {
            let text = self.text()?;
            file.imports.push(Name { text, span: self.since(first) });
        } else {
            let declaration = self.declaration()?;
            file.declarations.push((self.since(first), declaration));
        }
        match self.token() {
            next if next.starts_line || next.kind == Kind::End => Ok(()),
            _ => Err(self.expected("the end of the declaration")),
        }
    }

    /// Skips the declaration that begins at `start`, and says what it was.
    fn recover(&mut self, start: usize) -> Declaration {
        self.at = start;
        self.takes_index = true;
        let role = match self.advance() {
            "theorem" | "nontheorem" | "claim" | "require" | "requirement" | "cover" => {
                Role::Claims
            }
            "design" | "let" | "theory" | "view" | "system" | "subassembly" => Role::Informs,
            _ => Role::Restricts,
        };
        let name = self.name().ok();
        while self.token().kind != Kind::End {
            let is_indented = !self.text[..self.token().start as usize].ends_with('\n');
            if self.starts_line_with(&KEYWORDS) && !(self.peek() == "let" && is_indented) {
                break;
            }
            self.advance();
        }
        Declaration::Broken { role, name }
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let first = self.span();
        let keyword = self.peek();
        if !KEYWORDS.contains(&keyword) {
            let mut error = self.expected("a declaration");
            error.help = nearest(keyword, KEYWORDS);
            return Err(error);
        }
        self.advance();
        Ok(match keyword {
            "type" => self.types(TypeRole::Definition)?,
            _ if let Some(&(_, role)) = ROLES.iter().find(|(word, _)| *word == keyword) => {
                self.expect("type")?;
                self.types(role)?
            }
            "disjoint" => {
                let marks = self.marks(&["under"])?;
                let sets = self.list(Self::expression)?;
                let formula = self.op(first, Op::Disjoint, sets)?;
                Declaration::Axiom(Axiom { name: None, marks, formula })
            }
            "part" | "property" | "feature" => Declaration::Property(self.property(keyword)?),
            "value" => Declaration::Operator(self.value()?),
            "operator" => Declaration::Operator(self.operator(false)?),
            "opaque" => Declaration::Operator(self.operator(true)?),
            "individual" => {
                let names = self.list(Self::name)?;
                Declaration::Individuals { names, domain: self.annotation()? }
            }
            "let" => Declaration::Let(self.abbreviation()?),
            "view" | "system" | "subassembly" => self.view()?,
            "cover" => self.cover()?,
            "axiom" => {
                let name = (!matches!(self.peek(), ":" | "[")).then(|| self.name()).transpose()?;
                let marks = self.marks(&["under", "stage", "plumbing"])?;
                self.expect(":")?;
                Declaration::Axiom(Axiom { name, marks, formula: self.expression()? })
            }
            "theorem" | "nontheorem" => Declaration::Theorem(self.theorem(keyword != "theorem")?),
            "design" => Declaration::Design(self.design()?),
            "require" => Declaration::Require(self.structure()?, self.name()?),
            "requirement" => Declaration::Requirement(Box::new(self.requirement()?)),
            "parameter" => self.parameter()?,
            "claim" => Declaration::Claim(Box::new(self.claim()?)),
            _ => {
                return Err(syntax_error(
                    first,
                    format!("`{keyword}` belongs at the top of a file"),
                ));
            }
        })
    }

    fn types(&mut self, role: TypeRole) -> Parsed<Declaration> {
        let names = self.list(Self::name)?;
        Ok(Declaration::Types { names, role, supertype: self.clause("subtype", Self::expression)? })
    }

    pub(super) fn marks(&mut self, allowed: &[&'static str]) -> Parsed<Marks> {
        let mut marks = Marks::default();
        self.bracketed(["[", "]"], |parser| {
            let is_new = |word: &&&str| **word == parser.peek() && !marks.flags.contains(word);
            let Some(&word) = allowed.iter().find(is_new) else {
                return Err(parser.expected(&format!("`{}`, each once", allowed.join("` or `"))));
            };
            parser.advance();
            match word {
                "under" => marks.assumption = Some(parser.hyphenated()?),
                "stage" => marks.stage = Some(parser.small_number()?),
                "before" => marks.before = Some(parser.small_number()?),
                _ => {}
            }
            marks.flags.push(word);
            Ok(())
        })?;
        Ok(marks)
    }

    fn property(&mut self, keyword: &str) -> Parsed<Property> {
        let name = self.name()?;
        self.expect(":")?;
        let domain = self.operand(Level::Or)?;
        self.expect("->")?;
        self.takes_index = false;
        let range = self.operand(Level::Or)?;
        self.takes_index = true;
        let (least, most) = self.clause("[", Self::multiplicity)?.unwrap_or((Rational::ZERO, None));
        let is_part = keyword == "part";
        let is_feature = keyword == "feature";
        Ok(Property { name, is_part, is_feature, domain, range, least, most })
    }

    fn multiplicity(&mut self) -> Parsed<(Rational, Option<Rational>)> {
        let bound =
            |parser: &mut Self| (!parser.eat("*")).then(|| parser.whole_number()).transpose();
        let bounds = match bound(self)? {
            None => (Rational::ZERO, None),
            Some(least) if self.eat("..") => (least, bound(self)?),
            Some(exact) => (exact.clone(), Some(exact)),
        };
        self.expect("]")?;
        Ok(bounds)
    }

    /// `own : Thing -> Mass`, or with no arrow a constant.
    pub(super) fn value(&mut self) -> Parsed<Operator> {
        let name = self.name()?;
        self.expect(":")?;
        let first = self.domain()?;
        let (parameters, result) = match self.clause("->", Self::domain)? {
            Some(result) => (vec![(Name { text: "x".into(), span: name.span }, first)], result),
            None => (Vec::new(), first),
        };
        Ok(Operator { name, parameters, result, body: None, is_opaque: false })
    }

    fn operator(&mut self, is_opaque: bool) -> Parsed<Operator> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        self.expect(":")?;
        let result = self.domain()?;
        let body = if is_opaque { None } else { self.clause("=", Self::expression)? };
        Ok(Operator { name, parameters, result, body, is_opaque })
    }

    pub(super) fn abbreviation(&mut self) -> Parsed<Let> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        self.expect("=")?;
        Ok(Let { name, parameters, body: self.expression()? })
    }

    fn parameters(&mut self) -> Parsed<Parameters> {
        self.bracketed(["(", ")"], |parser| Ok((parser.name()?, parser.annotation()?)))
    }

    /// `: domain`, and any individual if that is left out.
    pub(super) fn annotation(&mut self) -> Parsed<Domain> {
        Ok(self.clause(":", Self::domain)?.unwrap_or(Domain::Sort(Sort::INDIVIDUAL)))
    }

    fn domain(&mut self) -> Parsed<Domain> {
        let sort = match self.peek() {
            "[" => return Ok(Domain::Sort(Sort::Number(self.bracketed_unit()?.dimension))),
            "Number" => Sort::Number(Dimension::NONE),
            "Boolean" => Sort::Formula,
            "Text" => Sort::Text,
            "type" if !self.token().starts_line => Sort::TYPE,
            "property" if !self.token().starts_line => Sort::PROPERTY,
            _ => return self.class().map(Domain::Set),
        };
        self.advance();
        Ok(Domain::Sort(sort))
    }

    /// A type that an `=` or a keyword may follow.
    pub(super) fn class(&mut self) -> Parsed<Expr> {
        self.operand(Level::Restriction)
    }
}
