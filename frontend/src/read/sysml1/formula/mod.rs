//! The bodies of constraints. One grammar covers what models use of JavaScript, OCL and plain
//! arithmetic, and anything else is refused. The stated language settles only the signs on which
//! they differ.

mod language;
mod script;
mod sorts;
mod tokens;

use abd_kernel::Rational;

use super::Reader;
use crate::base::source::Span;
use crate::base::units::Unit;
use crate::base::with_stack;
use crate::model::blocks::{
    ElementId, Elementary, Expr, ExprKind, Function, Kind, Scalar, VectorFunction,
};
pub(super) use language::Language;
pub(super) use script::{Statement, parse_script};
use sorts::{Sort, Term, aligned, of_function, product};
use tokens::{COMPARISON, UNARY, operator, tokens};

/// These bound the depth of the tree. Real bodies are a line or two.
const MAX_TOKENS: usize = 2000;
const MAX_NESTING: usize = 64;

pub(super) const MISMATCH: &str = "an operand is of the wrong type";

/// Why a body is refused.
type Parsed<T> = Result<T, String>;

#[derive(Default)]
pub(super) struct Formula {
    /// Each must hold.
    pub statements: Vec<Expr>,
    /// The properties that stand alone on the left of an equation.
    pub computed: Vec<ElementId>,
    /// The properties that are arguments of `sum` or `product`.
    pub summed: Vec<ElementId>,
    /// The properties whose values it reads.
    pub named: Vec<ElementId>,
    /// Whether it multiplies or divides, and so could convert between units.
    pub has_product: bool,
    /// The properties that it names through their types, and reads as their defaults.
    pub defaults: Vec<ElementId>,
    /// Why the statements are only enough for the body to hold, if they are not its meaning.
    pub doubt: Option<String>,
}

pub(super) fn parse(
    reader: &Reader,
    scope: ElementId,
    body: &str,
    language: Language,
    span: Span,
) -> Parsed<Formula> {
    parse_with(reader, scope, body, language, span, None)
}

/// As `parse`, with a name that stands for a property.
pub(super) fn parse_with(
    reader: &Reader,
    scope: ElementId,
    body: &str,
    language: Language,
    span: Span,
    alias: Option<(&str, ElementId)>,
) -> Parsed<Formula> {
    let body = body.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(body);
    let tokens = tokens(body, language)?;
    if tokens.len() > MAX_TOKENS {
        return Err(format!("it is over {MAX_TOKENS} words long"));
    }
    let mut parser = Parser { alias, ..Parser::new(reader, scope, language, span) };
    for statement in tokens.split(|token| *token == ";").filter(|tokens| !tokens.is_empty()) {
        parser.rest = statement;
        parser.statement()?;
    }
    Ok(parser.formula)
}

/// A bound of a multiplicity that is a pure number made of the properties of `scope`.
pub(super) fn parse_bound(
    reader: &Reader,
    scope: ElementId,
    text: &str,
    span: Span,
) -> Option<Expr> {
    let language = Language::Unknown;
    let tokens = tokens(text, language).ok().filter(|all| all.len() <= MAX_TOKENS)?;
    language.check_grouping(&tokens).ok()?;
    let mut parser = Parser { rest: &tokens, ..Parser::new(reader, scope, language, span) };
    let (expr, sort) = parser.binary(0).ok()?;
    let is_plain = parser.rest.is_empty() && parser.formula.doubt.is_none();
    Some(expr).filter(|_| is_plain && matches!(sort, Sort::Number | Sort::Numeral))
}

/// The first name of each path in a body, once each.
pub(super) fn names(body: &str, language: Language) -> Vec<&str> {
    let tokens = tokens(body, language).unwrap_or_default();
    let mut names = Vec::new();
    for (at, &token) in tokens.iter().enumerate().take(MAX_TOKENS) {
        let is_word = token.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && operator(token).is_none()
            && !matches!(token, "not" | "true" | "false" | "self" | "this" | "Math");
        let is_member = matches!(tokens[..at], [.., "." | "->" | "::"])
            && !matches!(tokens[..at], [.., "self" | "this", "."]);
        if is_word && !is_member && tokens.get(at + 1) != Some(&"(") && !names.contains(&token) {
            names.push(token);
        }
    }
    names
}

/// The names on each side of a body that is just `a.b == c.d`.
pub(super) fn equated_paths(body: &str, language: Language) -> Option<[Vec<&str>; 2]> {
    let tokens = tokens(body, language).ok().filter(|all| all.len() <= MAX_TOKENS)?;
    let is_name = |it: &str| it.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let sides = tokens.split(|it| matches!(*it, "=" | "==")).map(|side| {
        let steps = side.split(|it| matches!(*it, "." | "::"));
        let names = steps.map(|step| match step {
            &[name] if is_name(name) => Some(name),
            _ => None,
        });
        names.collect::<Option<Vec<_>>>()
    });
    sides.collect::<Option<Vec<_>>>()?.try_into().ok()
}

struct Parser<'p, 'a, 'out> {
    reader: &'p Reader<'a, 'out>,
    scope: ElementId,
    alias: Option<(&'p str, ElementId)>,
    span: Span,
    rest: &'p [&'p str],
    language: Language,
    nesting: usize,
    /// How many operands so far are surely of a real type. A term with none may be of a whole one.
    reals: usize,
    formula: Formula,
}

impl<'p, 'a, 'out> Parser<'p, 'a, 'out> {
    fn new(reader: &'p Reader<'a, 'out>, scope: ElementId, language: Language, span: Span) -> Self {
        let formula = Formula::default();
        Self {
            reader,
            scope,
            alias: None,
            span,
            language,
            rest: &[],
            nesting: 0,
            reals: 0,
            formula,
        }
    }

    fn next(&mut self) -> Parsed<&'p str> {
        self.rest.split_off_first().copied().ok_or_else(|| "it ends too soon".to_owned())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.first() == Some(&token) && self.next().is_ok()
    }

    fn expect(&mut self, wanted: &str) -> Parsed<()> {
        match self.next()? {
            token if token == wanted => Ok(()),
            token => Err(format!("`{token}` is not understood")),
        }
    }

    fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    fn apply(&self, function: Function, operands: Vec<Expr>) -> Expr {
        self.expr(ExprKind::Apply(function, operands))
    }

    fn statement(&mut self) -> Parsed<()> {
        let target = self.assignment_target()?;
        self.check_language(target)?;
        // `ok = a < b & c < d` defines `ok`, where `x = 1 and y = 2` is two equations.
        let (expr, sort) = match target.filter(|&target| self.sort_of(target) == Sort::Truth) {
            Some(_) => {
                let left = self.operand()?;
                self.expect("=")?;
                let right = self.binary(0)?;
                self.combine(Function::Equal, left, right)?
            }
            None => self.binary(0)?,
        };
        if let Some(extra) = self.rest.first() {
            return Err(format!("`{extra}` is not understood"));
        }
        if sort != Sort::Truth {
            return Err("it is not a condition".to_owned());
        }
        if matches!(expr.kind, ExprKind::Apply(Function::Equal, _)) {
            self.formula.computed.extend(target);
        }
        self.formula.statements.push(expr);
        Ok(())
    }

    /// Refuses a statement that its language may read in another way.
    fn check_language(&self, target: Option<ElementId>) -> Parsed<()> {
        let Some(target) = target else { return self.language.check_grouping(self.rest) };
        let value = &self.rest[2..];
        if self.sort_of(target) == Sort::Truth {
            return self.language.check_grouping(value);
        }
        let is_connective = |it: &&str| operator(it).is_some_and(|(level, _)| level < COMPARISON);
        if self.language.assigns() && value.iter().any(is_connective) {
            return Err("`=` assigns all that follows it in its language".to_owned());
        }
        let is_fraction = |it: &&str| *it == "/" || is_real_numeral(it);
        if self.language == Language::C && !self.is_real(target) && value.iter().any(is_fraction) {
            return Err("its language may round what it assigns".to_owned());
        }
        self.language.check_grouping(self.rest)
    }

    /// Whether a property is declared to hold reals. One with no type may hold whole numbers.
    fn is_real(&self, property: ElementId) -> bool {
        let held = self.reader.value_types.get(&property);
        held.is_some_and(|it| matches!(it.scalar, Scalar::Real | Scalar::Quantity(_)))
            && self.reader.typed_values.contains(&property)
    }

    /// A script that updates a variable would be a contradiction if read as equations.
    fn assignment_target(&self) -> Parsed<Option<ElementId>> {
        let [name, "=", value @ ..] = self.rest else { return Ok(None) };
        let target = self.reader.feature_named(self.scope, name);
        let is_logical =
            value.iter().any(|it| operator(it).is_some_and(|(level, _)| level <= COMPARISON));
        let reads_itself = self.rest.windows(2).any(|pair| pair[0] != "." && pair[1] == *name);
        if reads_itself && !is_logical
            || target.is_some_and(|it| self.formula.computed.contains(&it))
        {
            return Err(format!("it updates `{name}`"));
        }
        Ok(target)
    }

    fn binary(&mut self, lowest: u8) -> Parsed<Term> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("it nests over {MAX_NESTING} deep"));
        }
        let reals = self.reals;
        let mut left = self.operand()?;
        let next = |rest: &[&str]| operator(rest.first()?).filter(|&(level, _)| level >= lowest);
        while let Some((level, function)) = next(self.rest) {
            self.next()?;
            let right = self.binary(level + u8::from(function != Function::Power))?;
            let may_be_fraction = function == Function::Divide
                || function == Function::Power
                    && self.language == Language::Unknown
                    && !matches!(right.0.kind, ExprKind::Number(_));
            if may_be_fraction && self.reals == reals && self.language.may_truncate() {
                return Err("its language may round a quotient of whole numbers".to_owned());
            }
            left = self.combine(function, left, right)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Term> {
        match self.next()? {
            "(" => {
                let inner = self.binary(0)?;
                self.expect(")").map(|()| inner)
            }
            "-" => self.binary(UNARY).and_then(|inner| self.unary(Function::Negate, inner)),
            "not" | "!" => self.binary(UNARY).and_then(|inner| self.unary(Function::Not, inner)),
            word @ ("true" | "false") => {
                Ok((self.expr(ExprKind::Boolean(word == "true")), Sort::Truth))
            }
            "Math" if self.eat(".") => match self.next()? {
                "PI" => Ok(self.pi()),
                "E" => self.elementary(
                    Elementary::Exp,
                    (self.expr(ExprKind::Number(Rational::ONE)), Sort::Numeral),
                ),
                // Elsewhere `log` may have the base 10.
                "log" => self.call("ln"),
                name => self.call(name),
            },
            name @ ("pi" | "PI" | "Pi")
                if self.reader.feature_named(self.scope, name).is_none() =>
            {
                Ok(self.pi())
            }
            "self" | "this" if self.eat(".") => self.next().and_then(|name| self.path(name)),
            name if self.rest.first() == Some(&"(") => self.call(name),
            token => {
                match Rational::parse(token).filter(|_| token.as_bytes()[0].is_ascii_digit()) {
                    Some(number) => {
                        self.reals += usize::from(is_real_numeral(token));
                        Ok((self.expr(ExprKind::Number(number)), Sort::Numeral))
                    }
                    None => self.path(token),
                }
            }
        }
    }

    fn call(&mut self, name: &str) -> Parsed<Term> {
        if name == "set" {
            self.expect("(")?;
            let members = self.binary(0)?;
            return self.expect(")").and_then(|()| self.as_set(members));
        }
        let function = function(name)?;
        if function == Function::Size && self.language == Language::Matlab {
            return Err("`size` gives the shape of a matrix in its language".to_owned());
        }
        let reals = self.reals;
        self.expect("(")?;
        let first = self.binary(0)?;
        let takes_two = matches!(function, Function::Min | Function::Max | Function::Power)
            || function == Function::Vector(VectorFunction::Inner);
        let result = match takes_two && self.eat(",") {
            true => self.binary(0).and_then(|second| self.combine(function, first, second)),
            false => self.unary(function, first),
        }?;
        // These may give a whole number, whatever they are given.
        if matches!(function, Function::Size | Function::Min | Function::Max) {
            self.reals = reals;
        }
        self.expect(")").map(|()| result)
    }

    /// `a.b.c`, perhaps followed by OCL's `->sum()`.
    fn path(&mut self, first: &str) -> Parsed<Term> {
        let reader = self.reader;
        let find = |holder, name| {
            reader.feature_named(holder, name).ok_or_else(|| format!("nothing is named `{name}`"))
        };
        let mut last = match (find(self.scope, first), self.alias) {
            (Ok(property), _) => property,
            (Err(_), Some((name, property))) if name == first => property,
            (Err(why), _) => return self.through_type(first).ok_or(why),
        };
        let mut expr = self.expr(ExprKind::Element(last));
        while self.eat(".") {
            last = find(last, self.next()?)?;
            expr = self.expr(ExprKind::Member(Box::new(expr), last));
        }
        self.formula.named.push(last);
        let mut term = (expr, self.sort_of(last));
        if let ["->", "asSet", "(", ")", rest @ ..] = self.rest {
            self.rest = rest;
            term = self.as_set(term)?;
        }
        if !self.eat("->") {
            self.reals += usize::from(self.is_real(last));
            return Ok(term);
        }
        let function = function(self.next()?)?;
        self.expect("(")?;
        self.expect(")")?;
        self.unary(function, term)
    }

    /// The objects in one property are a set already. Values, and the ends of a path, may repeat.
    fn as_set(&self, term: Term) -> Parsed<Term> {
        let is_unique = |id: ElementId| {
            !self.reader.is_value(id)
                && self
                    .reader
                    .nodes
                    .get(&id)
                    .is_some_and(|it| it.field("isUnique") != Some("false"))
        };
        match term.0.kind {
            ExprKind::Element(id) if is_unique(id) => Ok(term),
            _ => Err("it makes a set of what may have repeats".to_owned()),
        }
    }

    /// `Block.name` or `Block::name`, which is read as the default of that property.
    fn through_type(&mut self, block: &str) -> Option<Term> {
        let ["." | "::", name, rest @ ..] = self.rest else { return None };
        let property = self.reader.property_of_type(self.scope, block, name)?;
        let default = self.reader.model[property].value.as_ref()?.expr.kind.clone();
        self.rest = rest;
        self.reals += usize::from(self.is_real(property));
        self.formula.named.push(property);
        self.formula.defaults.push(property);
        self.formula.doubt =
            Some(format!("it does not say which `{block}`, so the default of `{name}` is tried"));
        Some((self.expr(default), self.sort_of(property)))
    }

    fn sort_of(&self, property: ElementId) -> Sort {
        let is_value = self.reader.model[property].kind == Kind::Attribute;
        let Some(held) = self.reader.value_types.get(&property).filter(|_| is_value) else {
            return Sort::Other;
        };
        match held.scalar {
            Scalar::Boolean => Sort::Truth,
            Scalar::String => Sort::Other,
            _ => held.unit.clone().map_or(Sort::Number, Sort::Measured),
        }
    }

    fn unary(&mut self, function: Function, (operand, sort): Term) -> Parsed<Term> {
        let sort = match (function, sort) {
            (Function::Elementary(function), sort) => {
                return self.elementary(function, (operand, sort));
            }
            (Function::Size, _) => Sort::Number,
            (Function::Not, Sort::Truth) => Sort::Truth,
            (Function::Not | Function::Power | Function::Vector(VectorFunction::Inner), _)
            | (_, Sort::Truth | Sort::Other) => return mismatch(),
            (Function::Vector(_), sort) => {
                return Ok((self.apply(function, vec![self.vector(operand)?]), sort));
            }
            // Its unit would depend on the number of factors.
            (Function::Product, Sort::Measured(unit)) if unit != Unit::ONE => {
                return Err("it takes the product of values with a unit".to_owned());
            }
            (_, sort) => sort,
        };
        self.formula.has_product |= function == Function::Product;
        if let (Function::Sum | Function::Product, ExprKind::Element(collection)) =
            (function, &operand.kind)
        {
            self.formula.summed.push(*collection);
        }
        Ok((self.apply(function, vec![operand]), sort))
    }

    /// A property with several values, or a sum or a difference of such.
    fn vector(&self, expr: Expr) -> Parsed<Expr> {
        match expr.kind {
            ExprKind::Element(_) | ExprKind::Member(..) => {
                Ok(self.apply(Function::Vector(VectorFunction::Of), vec![expr]))
            }
            ExprKind::Apply(function @ (Function::Add | Function::Subtract), operands) => {
                let operands = operands.into_iter().map(|it| with_stack(|| self.vector(it)));
                Ok(self.apply(function, operands.collect::<Parsed<_>>()?))
            }
            _ => Err("a vector is a property, or a sum or a difference of properties".to_owned()),
        }
    }

    fn pi(&self) -> Term {
        (self.apply(Function::Elementary(Elementary::Pi), Vec::new()), Sort::Numeral)
    }

    fn elementary(&mut self, function: Elementary, (operand, sort): Term) -> Parsed<Term> {
        self.formula.has_product = true;
        let sort = of_function(function, sort)
            .ok_or("a function is given a value in a unit that it does not take")?;
        Ok((self.apply(Function::Elementary(function), vec![operand]), sort))
    }

    fn combine(&mut self, function: Function, left: Term, right: Term) -> Parsed<Term> {
        use Function::*;
        let is_numeric = |(_, sort): &Term| !matches!(sort, Sort::Truth | Sort::Other);
        let are_numeric = is_numeric(&left) && is_numeric(&right);
        let (operands, sort) = match function {
            And | Or | Implies if left.1 == Sort::Truth && right.1 == Sort::Truth => {
                (vec![left.0, right.0], Sort::Truth)
            }
            Equal | NotEqual if !are_numeric && left.1 == right.1 => {
                (vec![left.0, right.0], Sort::Truth)
            }
            And | Or | Implies => return mismatch(),
            _ if !are_numeric => return mismatch(),
            Multiply | Divide | Power => {
                self.formula.has_product = true;
                let sort = product(function, &left.1, &right).ok_or("its units do not combine")?;
                (vec![left.0, right.0], sort)
            }
            Vector(_) => {
                self.formula.has_product = true;
                let sort = product(Multiply, &left.1, &right).ok_or("its units do not combine")?;
                (vec![self.vector(left.0)?, self.vector(right.0)?], sort)
            }
            Add | Subtract | Min | Max => aligned(left, right)?,
            _ => (aligned(left, right)?.0, Sort::Truth),
        };
        Ok((self.apply(function, operands), sort))
    }
}

fn is_real_numeral(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit()) && token.contains(['.', 'e', 'E'])
}

fn mismatch<T>() -> Parsed<T> {
    Err(MISMATCH.to_owned())
}

fn function(name: &str) -> Parsed<Function> {
    Ok(match name.to_ascii_lowercase().as_str() {
        "sum" => Function::Sum,
        "product" | "prod" => Function::Product,
        "norm" => Function::Vector(VectorFunction::Norm),
        "dot" | "inner" => Function::Vector(VectorFunction::Inner),
        "size" => Function::Size,
        "abs" => Function::Abs,
        "min" => Function::Min,
        "max" => Function::Max,
        "pow" | "power" => Function::Power,
        "asin" => Function::Elementary(Elementary::Asin),
        "acos" => Function::Elementary(Elementary::Acos),
        "atan" => Function::Elementary(Elementary::Atan),
        "toradians" | "radians" => Function::Elementary(Elementary::Radians),
        "todegrees" | "degrees" => Function::Elementary(Elementary::Degrees),
        name if let Some(function) = Elementary::in_library(name) => Function::Elementary(function),
        _ => return Err(format!("the function `{name}` is not supported")),
    })
}
