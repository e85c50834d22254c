//! Names and expressions in words. SysML v2 has its own text, while the place of a v1 expression
//! holds only an XML tag, so a v1 expression is written out from the block model.

use abd_kernel::Rational;

use crate::base::source::{Sources, Span};
use crate::base::{units, with_stack};
use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Function};

/// The most characters of an expression that are quoted.
const QUOTED: usize = 200;

/// The words of a constraint.
#[derive(Clone, PartialEq)]
pub(crate) struct Quote {
    text: String,
    /// It binds less tightly than `and`.
    is_loose: bool,
}

impl Quote {
    pub(crate) fn of(text: String, expr: &Expr) -> Self {
        use Function::{If, Implies, Or, Otherwise, Xor};
        let is_loose = matches!(expr.kind, ExprKind::Apply(Or | Xor | Implies | If | Otherwise, _));
        Self { is_loose: is_loose && !is_bracketed(&text), text }
    }

    pub(crate) fn plain(text: String) -> Self {
        Self { text, is_loose: false }
    }
}

/// Whether one pair of brackets is around all of a text.
fn is_bracketed(text: &str) -> bool {
    let mut depth = 0;
    let closed_at = text.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth <= 0
    });
    text.starts_with('(') && closed_at == Some(text.len() - 1)
}

/// The words of several constraints that all hold.
pub(crate) fn conjunction(quotes: &[Quote]) -> String {
    let operand = |quote: &Quote| match quote.is_loose && quotes.len() > 1 {
        true => format!("({})", quote.text),
        false => quote.text.clone(),
    };
    quotes.iter().map(operand).collect::<Vec<_>>().join(" and ")
}

#[derive(Clone, Copy)]
pub(crate) struct Wording<'a> {
    pub model: &'a BlockModel,
    pub sources: &'a Sources,
}

impl<'a> Wording<'a> {
    pub(crate) fn name(&self, id: ElementId) -> &'a str {
        self.model[id].label().unwrap_or("(unnamed)")
    }

    /// The qualified name, with a last name of its own even if the element has none.
    pub(crate) fn qualified(&self, id: ElementId) -> String {
        match (self.model[id].label(), self.model.qualified_name(id)) {
            (Some(_), name) => name,
            (None, owner) if owner.is_empty() => self.name(id).into(),
            (None, owner) => format!("{owner}::{}", self.name(id)),
        }
    }

    /// A path of usages, in dot notation.
    pub(crate) fn dotted(&self, path: &[ElementId]) -> String {
        path.iter().map(|&it| self.name(it)).collect::<Vec<_>>().join(".")
    }

    pub(crate) fn describe(&self, classes: &[ElementId]) -> String {
        let names: Vec<_> = classes.iter().map(|&class| self.name(class)).collect();
        if names.is_empty() { "(untyped)".into() } else { names.join(" & ") }
    }

    pub(crate) fn is_in_library(&self, span: Span) -> bool {
        self.sources.file(span.file).is_library
    }

    /// A file and a line. The folder is left out, so that a certificate does not depend on it.
    pub(crate) fn place(&self, span: Span) -> String {
        let path = &self.sources.file(span.file).name;
        let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
        format!("{file}:{}", self.sources.position(span).0)
    }

    /// An expression on one line.
    pub(crate) fn quote(&self, expr: &Expr) -> String {
        match self.source_text(expr.span) {
            Some(text) => text,
            None => shorten(&self.spell(expr)),
        }
    }

    /// "in `a + b`", for a message about what is at this place, or nothing if it has no text.
    pub(crate) fn within_words(&self, span: Span) -> String {
        self.source_text(span).map_or(String::new(), |text| format!(" in `{text}`"))
    }

    fn source_text(&self, span: Span) -> Option<String> {
        let text = self.sources.text(span);
        let is_xml = self.sources.file(span.file).text.trim_start().starts_with('<');
        (!is_xml).then(|| shorten(text))
    }

    fn spell(&self, expr: &Expr) -> String {
        let list =
            |all: &[Expr]| all.iter().map(|it| self.spell(it)).collect::<Vec<_>>().join(", ");
        with_stack(|| match &expr.kind {
            ExprKind::Number(number) => number.to_string(),
            ExprKind::Boolean(truth) => truth.to_string(),
            ExprKind::String(text) => format!("{text:?}"),
            ExprKind::Unit(unit) if unit.factor == Rational::ONE => units::symbol(unit.dimension),
            ExprKind::Unit(unit) => format!("{} * {}", unit.factor, units::symbol(unit.dimension)),
            ExprKind::Quantity(amount, unit) => {
                format!("{} [{}]", self.operand(amount, u8::MAX), self.spell(unit))
            }
            ExprKind::Sequence(items) => format!("({})", list(items)),
            &ExprKind::Element(id) => self.name(id).to_owned(),
            ExprKind::This => "self".to_owned(),
            ExprKind::Member(base, id) => format!("{}.{}", self.spell(base), self.name(*id)),
            ExprKind::Apply(function, operands) => match (sign(*function), &operands[..]) {
                (Some((sign, _)), [only]) => format!("{sign}{}", self.operand(only, u8::MAX)),
                (Some((sign, rank)), _) => {
                    let all = operands
                        .iter()
                        .enumerate()
                        .map(|(at, it)| self.operand(it, rank + u8::from(at > 0)));
                    all.collect::<Vec<_>>().join(&format!(" {sign} "))
                }
                (None, _) => {
                    format!("{}({})", format!("{function:?}").to_lowercase(), list(operands))
                }
            },
            ExprKind::Unsupported(what) => what.to_string(),
            _ => "...".to_owned(),
        })
    }

    /// In parentheses if it binds less tightly than `rank`.
    fn operand(&self, expr: &Expr, rank: u8) -> String {
        match expr.kind {
            ExprKind::Apply(function, _) if sign(function).is_some_and(|own| own.1 < rank) => {
                format!("({})", self.spell(expr))
            }
            _ => self.spell(expr),
        }
    }
}

/// An operator's sign, and how tightly it binds.
fn sign(function: Function) -> Option<(&'static str, u8)> {
    Some(match function {
        Function::Implies => ("implies", 0),
        Function::Or => ("or", 1),
        Function::And => ("and", 2),
        Function::Equal => ("==", 3),
        Function::NotEqual => ("!=", 3),
        Function::Less => ("<", 4),
        Function::LessOrEqual => ("<=", 4),
        Function::Greater => (">", 4),
        Function::GreaterOrEqual => (">=", 4),
        Function::Add => ("+", 5),
        Function::Subtract => ("-", 5),
        Function::Multiply => ("*", 6),
        Function::Divide => ("/", 6),
        Function::Negate => ("-", 7),
        Function::Not => ("not ", 7),
        _ => return None,
    })
}

fn shorten(text: &str) -> String {
    let words = text.split_whitespace();
    let mut characters = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let quoted: String = characters.by_ref().take(QUOTED).collect();
    if characters.next().is_some() { quoted + "..." } else { quoted }
}
