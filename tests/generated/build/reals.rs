//! Roots, powers, logarithms, trigonometry and angles. Each argument is kept within its domain.

use super::Builder;
use crate::model::{Expr, Member, Sort};

impl Builder {
    pub fn irrational_root(&mut self) -> Option<()> {
        let positive = self.positive()?;
        let formula = match self.choices.below(4) {
            0 => format!("RealFunctions::sqrt({positive})"),
            1 => format!("({positive} ** (1 / 3))"),
            2 => format!("ABD::pow({positive}, -1.5)"),
            _ => format!("({positive} ** ({} / 4))", self.argument()?),
        };
        self.add_inexact(formula)
    }

    /// The exponent is a count or a free number.
    pub fn whole_power(&mut self) -> Option<()> {
        let (base, exponent) = if self.choices.one_in(2) {
            (
                self.choices.among(["0.5", "(-2)", "0"]),
                format!("size({})", self.some_collection()?.name),
            )
        } else {
            (self.choices.among(["3", "(-2)"]), self.add_free_number()?)
        };
        self.add_number(Expr::atom(base).infix("**", Expr::Atom(exponent)))
    }

    pub fn root_of_quantity(&mut self) -> Option<()> {
        let mass = self.add_value(Sort::Mass)?;
        let root = match self.choices.below(3) {
            0 => format!("RealFunctions::sqrt({mass} * 3 [kg])"),
            1 => format!("({mass} * {mass} * 5 [kg]) ** (1 / 3)"),
            _ => format!("RealFunctions::sqrt({mass} ** 2 + 700 [g] * 1 [kg])"),
        };
        self.add_inexact(format!("({root} / 1 [kg])"))
    }

    pub fn product(&mut self) -> Option<()> {
        let factors = match self.choices.one_in(3) {
            true => self.list()?,
            false => format!("{}.m", self.some_collection()?.name),
        };
        self.add_number(Expr::atom(format!("product({factors})")))
    }

    pub fn logarithm(&mut self) -> Option<()> {
        let formula = match self.choices.among(["exp", "ln", "log10"]) {
            "exp" => format!("ABD::exp({} / 4)", self.argument()?),
            name => format!("ABD::{name}({})", self.positive()?),
        };
        self.add_inexact(formula)
    }

    pub fn trigonometry(&mut self) -> Option<()> {
        let names = ["sin", "cos", "tan", "cot", "arcsin", "arccos", "arctan", "rad", "deg"];
        let name = self.choices.among(names);
        let argument = match name {
            "cot" => self.positive()?,
            "arcsin" | "arccos" => {
                format!("{} / {}", self.choices.among([1, -1]), self.positive()?)
            }
            _ if self.choices.one_in(4) => format!("TrigFunctions::pi * {} / 7", self.positive()?),
            _ => self.argument()?,
        };
        self.add_inexact(format!("TrigFunctions::{name}({argument})"))
    }

    /// An angle in degrees, which may meet one in radians.
    pub fn angle(&mut self) -> Option<()> {
        let name = self.name("a");
        let degrees = self.choices.among(["30", "-45", "100", "12.5"]);
        self.add(Member::Text(format!(
            "attribute {name} : AngularMeasureValue = {degrees} ['°'];"
        )));
        let angle = match self.choices.below(3) {
            0 => format!("{name} + 0.25 [rad]"),
            1 => format!("{name} * {} + 7 ['°']", self.sure(Sort::Real)?.written()),
            _ => format!("max({name}, 0.6 [rad])"),
        };
        let function = self.choices.among(["sin", "cos"]);
        self.add_inexact(format!("TrigFunctions::{function}({angle})"))
    }

    /// Only an `if` keeps the argument within the domain.
    pub fn guarded_function(&mut self) -> Option<()> {
        let x = self.add_free_number()?;
        let value = match self.choices.below(3) {
            0 => format!("10 / {x}"),
            1 => format!("ABD::ln({x})"),
            _ => format!("RealFunctions::sqrt({x})"),
        };
        self.add_inexact(format!("(if {x} > 0 ? {value} else 0)"))
    }

    fn argument(&mut self) -> Option<String> {
        let inexact = self.sure_of(Sort::Inexact).filter(|_| self.choices.one_in(3));
        inexact.or_else(|| self.sure(Sort::Real)).map(|it| it.written())
    }

    /// A number above 1.
    fn positive(&mut self) -> Option<String> {
        Some(format!("(abs({}) + 1.25)", self.argument()?))
    }

    pub(super) fn add_inexact(&mut self, formula: String) -> Option<()> {
        self.add_formula(Sort::Inexact, Expr::Atom(formula))
    }
}
