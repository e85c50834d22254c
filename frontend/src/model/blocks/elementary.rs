//! The elementary functions of real numbers, and the functions of vectors.

use super::{BlockModel, Direction, ElementId, Kind, Role};

/// Each takes one operand, apart from `Pi`, which takes none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Elementary {
    Pi,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Cot,
    Asin,
    Acos,
    Atan,
    /// `rad`: the radians in a number of degrees.
    Radians,
    /// `deg`: the number of degrees in an angle.
    Degrees,
}

/// What the library has for vectors, beside the operators of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorFunction {
    /// The vector of a sequence of numbers.
    Of,
    OfThree,
    Inner,
    Norm,
    Angle,
    IsZero,
}

impl Elementary {
    /// The function that SysML v2's library, or the package `ABD`, has under a name.
    pub(crate) fn in_library(name: &str) -> Option<Self> {
        Some(match name {
            "sqrt" => Self::Sqrt,
            "exp" => Self::Exp,
            "ln" => Self::Ln,
            "log10" => Self::Log10,
            "sin" => Self::Sin,
            "cos" => Self::Cos,
            "tan" => Self::Tan,
            "cot" => Self::Cot,
            "arcsin" => Self::Asin,
            "arccos" => Self::Acos,
            "arctan" => Self::Atan,
            "rad" => Self::Radians,
            "deg" => Self::Degrees,
            _ => return None,
        })
    }

    /// What a calculation means under `named-functions`: it has the name, and nothing but parameters.
    pub fn named_by(model: &BlockModel, calculation: ElementId) -> Option<Self> {
        let element = &model[calculation];
        let function = Self::in_library(
            ["exp", "ln", "log10"].into_iter().find(|name| element.has_name(name))?,
        )?;
        let members = element.members.iter().map(|&member| &model[member]);
        let has_only_parameters = members
            .clone()
            .all(|it| it.role == Role::Return || it.direction == Some(Direction::In));
        let is_bare = element.result.is_none()
            && members.clone().all(|it| it.value.is_none() && it.members.is_empty());
        (element.kind == Kind::Calculation && has_only_parameters && is_bare).then_some(function)
    }
}
