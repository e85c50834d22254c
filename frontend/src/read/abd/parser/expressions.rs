//! Terms and formulas, which share one grammar. Their sorts tell them apart later.

use abd_kernel::{Dimension, Op};

use super::{MAX_NESTING, Parsed, Parser, syntax_error, too_deep};
use crate::base::notation::Level;
use crate::base::source::Span;
use crate::read::abd::lexer::Kind;
use crate::read::abd::syntax::{Expr, Head};

/// An infix word's level, and the level of what follows it.
fn infix(word: &str) -> Option<(Level, Level)> {
    Some(match word {
        "iff" => (Level::Iff, Level::Implies),
        "implies" => (Level::Implies, Level::Implies),
        "or" => (Level::Or, Level::And),
        "and" => (Level::And, Level::Not),
        ":" | "=" | "!=" | "<=" | "<" | ">=" | ">" | "subtype" => {
            (Level::Relation, Level::Restriction)
        }
        "some" | "only" | "min" | "max" | "exactly" => (Level::Restriction, Level::Restriction),
        "+" | "-" => (Level::Sum, Level::Product),
        "*" | "/" | "o" => (Level::Product, Level::Prefix),
        _ => return None,
    })
}

fn constant(word: &str) -> Option<Op> {
    Some(match word {
        "true" => Op::True,
        "false" => Op::False,
        "Thing" => Op::Thing,
        "NoThing" => Op::Nothing,
        "parts" => Op::Parts,
        "identity" => Op::Identity,
        _ => return None,
    })
}

fn function(word: &str) -> Option<Head> {
    Some(match word {
        "disjoint" => Head::Op(Op::Disjoint),
        "inverse" => Head::Op(Op::Inverse),
        "slice" => Head::Op(Op::Slice),
        "case" => Head::Op(Op::Case),
        "floor" => Head::Op(Op::Floor),
        "size" => Head::Op(Op::Size),
        "count" => Head::Count,
        "restrict" => Head::Restrict,
        "proj" => Head::Project,
        _ => return None,
    })
}

impl Parser<'_> {
    /// A node from `first` to the last token taken.
    pub(super) fn node(&self, first: Span, head: Head, args: Vec<Expr>) -> Parsed<Expr> {
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        let span = self.since(first);
        if depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(Expr { head, args, span, depth }) }
    }

    pub(super) fn op(&self, first: Span, op: Op, args: Vec<Expr>) -> Parsed<Expr> {
        self.node(first, Head::Op(op), args)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operand(Level::Binder)
    }

    /// An expression with no operator looser than `least` outside brackets.
    pub(super) fn operand(&mut self, least: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let first = parser.span();
            let mut left = parser.prefixed(least)?;
            while let Some((level, right)) = infix(parser.peek())
                && level >= least
            {
                left = parser.joined(first, left, right)?;
                let is_chained = infix(parser.peek()).is_some_and(|(next, _)| next == level);
                if is_chained && matches!(level, Level::Relation | Level::Iff) {
                    let message =
                        format!("`{}` does not chain: use `and` or brackets", parser.peek());
                    return Err(syntax_error(parser.span(), message));
                }
            }
            Ok(left)
        })
    }

    /// `left`, the infix word that is next, and what follows it.
    fn joined(&mut self, first: Span, left: Expr, level: Level) -> Parsed<Expr> {
        match self.peek() {
            "or" => return self.chain(first, left, Op::Or, &["or"], level),
            "and" => return self.chain(first, left, Op::And, &["and"], level),
            "+" | "-" => return self.chain(first, left, Op::Add, &["+", "-"], level),
            "*" => return self.chain(first, left, Op::Multiply, &["*"], level),
            "min" => return self.counted(first, left, Op::Min),
            "max" => return self.counted(first, left, Op::Max),
            "exactly" => return self.counted(first, left, Op::Exactly),
            _ => {}
        }
        let word = self.advance();
        let right = self.operand(level)?;
        let op = match word {
            "implies" => Op::Implies,
            ":" => Op::In,
            "<=" | ">=" => Op::AtMost,
            "<" | ">" => Op::Less,
            "subtype" => Op::Subtype,
            "some" => Op::Some,
            "only" => Op::Only,
            "/" => Op::Divide,
            "o" => Op::Compose,
            _ => Op::Equal,
        };
        let is_reversed = matches!(word, ">=" | ">" | "o");
        let args = if is_reversed { vec![right, left] } else { vec![left, right] };
        let joined = self.op(first, op, args)?;
        if word == "!=" { self.op(first, Op::Not, vec![joined]) } else { Ok(joined) }
    }

    /// A run of one operator is one node, so a long one is wide and not deep.
    fn chain(
        &mut self,
        first: Span,
        left: Expr,
        op: Op,
        words: &[&str],
        level: Level,
    ) -> Parsed<Expr> {
        let mut operands = vec![left];
        while words.contains(&self.peek()) {
            let sign = self.span();
            let word = self.advance();
            let next = self.operand(level)?;
            operands.push(if word == "-" {
                self.node(sign, Head::Negate, vec![next])?
            } else {
                next
            });
        }
        self.op(first, op, operands)
    }

    /// `P min k C`, where `C` is `Thing` if the line has none.
    fn counted(&mut self, first: Span, property: Expr, op: Op) -> Parsed<Expr> {
        self.advance();
        let place = self.span();
        let count = self.whole_number()?;
        let count = self.node(place, Head::Number(count, Dimension::NONE), Vec::new())?;
        let word = self.peek();
        let is_built_in = constant(word).is_some() || function(word).is_some();
        let has_class = self.at_name() || is_built_in || matches!(word, "(" | "{" | "not");
        let class = match has_class && !self.token().starts_line {
            true => self.operand(Level::Restriction)?,
            false => self.op(place, Op::Thing, Vec::new())?,
        };
        self.op(first, op, vec![count, property, class])
    }

    fn prefixed(&mut self, least: Level) -> Parsed<Expr> {
        let first = self.span();
        match self.peek() {
            "forall" => self.quantified(Op::Forall),
            "exists" => self.quantified(Op::Exists),
            "if" => {
                let mut args = Vec::new();
                for word in ["if", "then", "else"] {
                    self.expect(word)?;
                    args.push(self.expression()?);
                }
                self.op(first, Op::If, args)
            }
            "not" => {
                self.advance();
                let operand = self.operand(least.max(Level::Not))?;
                self.op(first, Op::Not, vec![operand])
            }
            "-" if self.ahead(1).kind != Kind::Number => {
                self.advance();
                let operand = self.operand(Level::Prefix)?;
                self.node(first, Head::Negate, vec![operand])
            }
            _ => self.path(),
        }
    }

    fn quantified(&mut self, op: Op) -> Parsed<Expr> {
        let first = self.span();
        self.advance();
        self.bound(first, op)
    }

    /// `x, y : A, body`, with `in` for the colon if the writer likes.
    fn bound(&mut self, first: Span, op: Op) -> Parsed<Expr> {
        let variables = self.list(Self::name)?;
        if !self.eat("in") {
            self.expect(":")?;
        }
        let class = self.operand(Level::Or)?;
        self.expect(",")?;
        let body = self.expression()?;
        self.node(first, Head::Binder(op, variables), vec![class, body])
    }

    /// `sum(x in S, t)` or `product(x in S, t)`.
    fn aggregate(&mut self, op: Op) -> Parsed<Expr> {
        let first = self.span();
        self.advance();
        self.expect("(")?;
        let inner = self.bound(first, op)?;
        self.expect(")")?;
        Ok(Expr { span: self.since(first), ..inner })
    }

    fn path(&mut self) -> Parsed<Expr> {
        let first = self.span();
        let mut owner = self.primary()?;
        loop {
            if self.eat(".") {
                let member = self.primary()?;
                owner = self.node(first, Head::Member, vec![owner, member])?;
            } else if self.takes_index && self.peek() == "[" {
                let mut args = vec![owner];
                args.extend(self.enclosed(["[", "]"])?);
                owner = self.node(first, Head::Index, args)?;
            } else {
                return Ok(owner);
            }
        }
    }

    /// One or more expressions between brackets.
    fn enclosed(&mut self, [open, close]: [&str; 2]) -> Parsed<Vec<Expr>> {
        self.expect(open)?;
        let outside = std::mem::replace(&mut self.takes_index, true);
        let inside = self.list(Self::expression);
        self.takes_index = outside;
        inside.and_then(|inside| self.expect(close).map(|()| inside))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let first = self.span();
        let word = self.peek();
        let (head, args) = match word {
            _ if self.at_boundary() => return Err(self.expected("a term")),
            "(" => match <[Expr; 1]>::try_from(self.enclosed(["(", ")"])?) {
                Ok([inner]) => return Ok(Expr { span: self.since(first), ..inner }),
                Err(several) => (Head::Brackets, several),
            },
            "{" if self.spelling(self.ahead(2)) == "|" => {
                self.advance();
                let variable = self.name()?;
                self.expect("|")?;
                let body = self.expression()?;
                self.expect("}")?;
                (Head::Binder(Op::Such, vec![variable]), vec![body])
            }
            "{" => (Head::Op(Op::Enumeration), self.enclosed(["{", "}"])?),
            "sum" => return self.aggregate(Op::Sum),
            // The word is not reserved, and no call has `in` there.
            "product" if [1, 3].map(|at| self.spelling(self.ahead(at))) == ["(", "in"] => {
                return self.aggregate(Op::Multiply);
            }
            _ if word == "-" || self.token().kind == Kind::Number => {
                let (value, dimension) = self.quantity()?;
                (Head::Number(value, dimension), Vec::new())
            }
            _ if self.token().kind == Kind::Text => {
                (Head::Op(Op::Text(self.text()?.into())), Vec::new())
            }
            _ if let Some(op) = constant(word) => {
                self.advance();
                (Head::Op(op), Vec::new())
            }
            _ if let Some(head) = function(word) => {
                self.advance();
                (head, self.enclosed(["(", ")"])?)
            }
            _ if self.at_name() => {
                let head = Head::Name(self.name()?);
                let is_call = self.peek() == "(" && self.is_joined();
                (head, if is_call { self.enclosed(["(", ")"])? } else { Vec::new() })
            }
            _ => return Err(self.expected("a term")),
        };
        self.node(first, head, args)
    }
}
