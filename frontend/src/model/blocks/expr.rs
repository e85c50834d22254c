//! Expressions, with their names resolved.

use abd_kernel::Rational;

use super::{ElementId, Elementary, Path, Scalar, VectorFunction};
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
    /// `a.f(x)`: a call of the calculation or the constraint at the end of a path.
    Invoke(Box<Expr>, Vec<(ElementId, Expr)>),
    /// `new T(x)`, each argument with the feature of `T` that it gives a value.
    New(ElementId, Vec<(ElementId, Expr)>),
    /// `value as T`: those values that are a `T`.
    Cast(Box<Expr>, CastType),
    /// A library function that is passed by name, as in `reduce '+'`.
    Function(Function),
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
pub enum CastType {
    Class(ElementId),
    Scalar(Scalar),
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
    /// The sequence, the first position, and perhaps the last.
    Subsequence,
    /// The sequence, the first position, and perhaps the last.
    ExcludingAt,
    Excluding,
    Intersection,
    IncludesOnly,
    /// `equals` or `same`.
    SequenceEqual,
    Reduce,
    /// `ConvertQuantity`.
    Convert,
    /// `x hastype T`. Its operand is `x istype T`.
    HasType,
    /// The number of characters in a text.
    Length,
    /// The text, the first position, and the last.
    Substring,
    /// `ABD::active`: whether a state is active.
    Active,
    Elementary(Elementary),
    Vector(VectorFunction),

    // A reader writes these out in terms of the others.
    Union,
    Including,
    Index,
    SelectOne,
    Minimize,
    Maximize,
    /// `sum0`.
    SumOr,
    /// `product1`.
    ProductOr,
    IsZero,
    IsUnit,
    /// `rat`.
    Ratio,
    /// `ToDimensionOneValue`.
    Identity,
}

impl Function {
    /// Whether each of its values is a value of its first operand, and so has the same features.
    pub(crate) fn picks(self) -> bool {
        use Function::*;
        matches!(self, Select | SelectOne | Reject | Head | Last | Tail | Index | Subsequence)
            || matches!(self, ExcludingAt | Excluding | Intersection)
    }

    /// Whether it may give several values.
    pub(crate) fn gives_sequence(self) -> bool {
        use Function::*;
        matches!(self, Collect | Select | Reject | Range | Tail | Subsequence)
            || matches!(self, ExcludingAt | Excluding | Intersection)
    }
}
