//! The words of the format. A word holds no white space, so a line splits without a parser.

use std::fmt::{self, Display, Write};
use std::sync::Arc;

use crate::RealFunction::{Asin, Atan, Cos, Exp, Ln, Power, Sin, Sqrt};
use crate::{Datum, Dimension, NodeId, Op, Rational, Real, Sort, Symbol, TypeRole};

/// The heads that carry nothing but their arguments.
#[rustfmt::skip]
const PLAIN_OPS: &[(&str, Op)] = &[
    ("true", Op::True), ("false", Op::False), ("and", Op::And), ("or", Op::Or), ("not", Op::Not),
    ("implies", Op::Implies), ("forall", Op::Forall), ("exists", Op::Exists), ("in", Op::In),
    ("=", Op::Equal), ("<=", Op::AtMost), ("<", Op::Less), ("subtype", Op::Subtype),
    ("disjoint", Op::Disjoint), ("thing", Op::Thing), ("nothing", Op::Nothing),
    ("enumeration", Op::Enumeration), ("product", Op::Product), ("such", Op::Such),
    ("fillers", Op::Fillers), ("some", Op::Some), ("only", Op::Only), ("min", Op::Min),
    ("max", Op::Max), ("exactly", Op::Exactly), ("parts", Op::Parts), ("identity", Op::Identity),
    ("inverse", Op::Inverse), ("compose", Op::Compose), ("tuple", Op::Tuple), ("dot", Op::Dot),
    ("slice", Op::Slice), ("case", Op::Case), ("if", Op::If), ("+", Op::Add), ("*", Op::Multiply),
    ("/", Op::Divide), ("floor", Op::Floor), ("sum", Op::Sum), ("size", Op::Size),
    ("sqrt", Op::Real(Sqrt)), ("exp", Op::Real(Exp)), ("ln", Op::Real(Ln)), ("sin", Op::Real(Sin)),
    ("cos", Op::Real(Cos)), ("atan", Op::Real(Atan)), ("asin", Op::Real(Asin)), ("power", Op::Real(Power)),
];

const ROLES: &[(&str, TypeRole)] = &[
    ("definition", TypeRole::Definition),
    ("usage", TypeRole::Usage),
    ("variant", TypeRole::Variant),
    ("variation", TypeRole::Variation),
    ("auxiliary", TypeRole::Auxiliary),
];

fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: &T) -> &'static str {
    table.iter().find(|entry| entry.1 == *value).map_or("invalid", |entry| entry.0)
}

fn value_in<T: Clone>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == word).map(|entry| entry.1.clone())
}

/// Something that is written as one word.
pub(super) trait Word: Sized {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result;
    fn read(word: &str) -> Option<Self>;
}

/// Displays a `Word`.
pub(super) struct Written<'a, T>(pub &'a T);

impl<T: Word> Display for Written<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(out)
    }
}

impl Word for u32 {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fmt(out)
    }

    fn read(word: &str) -> Option<Self> {
        word.parse().ok()
    }
}

impl Word for Rational {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fmt(out)
    }

    fn read(word: &str) -> Option<Self> {
        Self::parse_fraction(word)
    }
}

/// `-` is `None`.
impl<T: Word> Word for Option<T> {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Some(value) => value.write(out),
            None => out.write_char('-'),
        }
    }

    fn read(word: &str) -> Option<Self> {
        if word == "-" { Some(None) } else { T::read(word).map(Some) }
    }
}

/// In double quotes, with `%HEX;` for a `%`, white space or a control character.
impl Word for Box<str> {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for letter in self.chars() {
            if letter == '%' || letter.is_whitespace() || letter.is_control() {
                write!(out, "%{:x};", u32::from(letter))?
            } else {
                out.write_char(letter)?
            }
        }
        out.write_char('"')
    }

    fn read(word: &str) -> Option<Self> {
        let mut pieces = word.strip_prefix('"')?.strip_suffix('"')?.split('%');
        let mut text = String::from(pieces.next()?);
        for piece in pieces {
            let (code, rest) = piece.split_once(';')?;
            text.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
            text.push_str(rest);
        }
        Some(text.into())
    }
}

/// Each exponent after a comma, up to the last that is not zero.
impl Word for Dimension {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let used = self.0.iter().rposition(|&exponent| exponent != 0).map_or(0, |last| last + 1);
        for exponent in &self.0[..used] {
            write!(out, ",{exponent}")?;
        }
        Ok(())
    }

    fn read(word: &str) -> Option<Self> {
        let mut dimension = Self::NONE;
        for (at, exponent) in word.split(',').skip(1).enumerate() {
            *dimension.0.get_mut(at)? = exponent.parse().ok()?;
        }
        (word.is_empty() || word.starts_with(',')).then_some(dimension)
    }
}

impl Word for Sort {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula => out.write_str("formula"),
            Self::Text => out.write_str("text"),
            Self::Invalid => out.write_str("invalid"),
            Self::Tuple(width) => write!(out, "tuple,{width}"),
            Self::Set(width) => write!(out, "set,{width}"),
            Self::Number(dimension) => write!(out, "number{}", Written(dimension)),
        }
    }

    fn read(word: &str) -> Option<Self> {
        match word.split_once(',') {
            None if word == "formula" => Some(Self::Formula),
            None if word == "text" => Some(Self::Text),
            Some(("tuple", width)) => width.parse().ok().map(Self::Tuple),
            Some(("set", width)) => width.parse().ok().map(Self::Set),
            _ => Dimension::read(word.strip_prefix("number")?).map(Self::Number),
        }
    }
}

impl Word for TypeRole {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(name_in(ROLES, self))
    }

    fn read(word: &str) -> Option<Self> {
        value_in(ROLES, word)
    }
}

impl Word for Op {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Symbol(symbol) => write!(out, "@{}", symbol.0),
            Self::Variable(number, sort) => write!(out, "?{number}:{}", Written(sort)),
            Self::Bound(index) => write!(out, "^{index}"),
            Self::Project(position) => write!(out, ".{position}"),
            Self::Number(number) => write!(out, "#{}{}", number.0, Written(&number.1)),
            Self::Text(text) => Box::<str>::from(&**text).write(out),
            plain => out.write_str(name_in(PLAIN_OPS, plain)),
        }
    }

    fn read(word: &str) -> Option<Self> {
        Some(match word.split_at_checked(1)? {
            ("@", symbol) => Self::Symbol(Symbol(symbol.parse().ok()?)),
            ("?", variable) => {
                let (number, sort) = variable.split_once(':')?;
                Self::Variable(number.parse().ok()?, Sort::read(sort)?)
            }
            ("^", index) => Self::Bound(index.parse().ok()?),
            (".", position) => Self::Project(position.parse().ok()?),
            ("#", number) => {
                let (value, dimension) = number.split_at(number.find(',').unwrap_or(number.len()));
                Self::Number(Arc::new((Rational::read(value)?, Dimension::read(dimension)?)))
            }
            ("\"", _) => Self::Text(Box::<str>::read(word)?.into()),
            _ => value_in(PLAIN_OPS, word)?,
        })
    }
}

impl Word for Datum {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truth(truth) => truth.fmt(out),
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => Box::<str>::from(&**text).write(out),
            Self::Irrational(number) => number.write(out),
            Self::Node(node) => write!(out, "@{}", node.0),
        }
    }

    fn read(word: &str) -> Option<Self> {
        match word.split_at_checked(1)? {
            ("@", node) => Some(Self::Node(NodeId(node.parse().ok()?))),
            ("\"", _) => Some(Self::Text(Box::<str>::read(word)?.into())),
            ("=", _) => Real::read(word).map(Self::from),
            ("t" | "f", _) => word.parse().ok().map(Self::Truth),
            _ => Rational::read(word).map(Self::Number),
        }
    }
}
