//! Expressions, with their names resolved.

use abd_kernel::Rational;

use super::{ElementId, Path};
use crate::base::source::Span;
use crate::base::units::Unit;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// The elements that `a.b.c` names. `self` adds none.
    pub fn path(&self) -> Option<Path> {
        let mut path = Path::new();
        let mut expr = self;
        while let ExprKind::Member(base, member) = &expr.kind {
            path.push(*member);
            expr = base;
        }
        match expr.kind {
            ExprKind::Element(first) => path.push(first),
            ExprKind::This => {}
            _ => return None,
        }
        path.reverse();
        Some(path)
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(Rational),
    Boolean(bool),
    String(Box<str>),
    /// A library unit or prefix: one of it is `factor` coherent SI units, counted from `offset`.
    Unit(Box<Unit>),
    /// `amount [unit]`. The unit is an expression over library units and the model's own.
    Quantity(Box<Expr>, Box<Expr>),
    /// `(a, b, c)`. Empty for `null` and `()`.
    Sequence(Vec<Expr>),
    /// A usage or a definition, by a plain or a qualified name.
    Element(ElementId),
    /// `self`.
    This,
    /// `base.member`.
    Member(Box<Expr>, ElementId),
    /// `base#(index)`, counting from 1.
    Index(Box<Expr>, Box<Expr>),
    /// An operator or a library function. `xs->f(a)` is `f(xs, a)`, and `xs.?{..}` is `select`.
    Apply(Function, Vec<Expr>),
    /// A call of the model's own calculation or constraint, each argument with its parameter.
    Call(ElementId, Vec<(ElementId, Expr)>),
    /// `{ in p; body }`: a `Kind::Calculation` element with those parameters and that result.
    Lambda(ElementId),
    /// `value istype T`: every value is a `T`.
    IsType(Box<Expr>, ElementId),
    /// Valid, and beyond the block model. The text says what it is, for a person.
    Unsupported(Box<str>),
    /// Holds an error that is already reported.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// Two or more operands, so that a long sum is not a deep tree.
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Remainder,
    Power,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Not,
    /// Two or more operands.
    And,
    /// Two or more operands.
    Or,
    Xor,
    Implies,
    /// Condition, then, else.
    If,
    /// `a ?? b`.
    Otherwise,
    /// `a..b`.
    Range,
    Abs,
    /// Of two numbers, or of one sequence.
    Min,
    Max,
    Floor,
    Round,
    Sum,
    Product,
    Size,
    IsEmpty,
    NotEmpty,
    Includes,
    Excludes,
    Head,
    Last,
    Collect,
    Select,
    Reject,
    ForAll,
    Exists,
    AllTrue,
    AnyTrue,
    Tail,
}

impl Function {
    /// Whether each of its values is a value of its first operand, and so has the same features.
    pub(crate) fn picks(self) -> bool {
        matches!(self, Self::Select | Self::Reject | Self::Head | Self::Last | Self::Tail)
    }

    /// Whether it may give several values.
    pub(crate) fn gives_sequence(self) -> bool {
        matches!(self, Self::Collect | Self::Select | Self::Reject | Self::Range | Self::Tail)
    }
}
