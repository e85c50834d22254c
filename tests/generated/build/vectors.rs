//! Vectors of pure numbers, and of forces.

use super::Builder;
use crate::model::{Expr, Kind, Member, Range, Sort};

impl Builder {
    /// A literal, which a specialisation or a `bind` may override.
    pub fn vector_value(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        self.add_value(sort).map(drop)
    }

    pub fn vector_of_numbers(&mut self) -> Option<()> {
        let [x, z] = [self.sure(Sort::Real)?, self.sure(Sort::Real)?].map(|it| it.written());
        let components = format!("({x}, {}, {z})", self.literal(Sort::Real));
        let sort = self.vector_sort();
        let formula = match sort {
            Sort::Force => format!("{components} [N]"),
            _ => format!("VectorFunctions::CartesianThreeVectorOf({components})"),
        };
        self.add_formula(sort, Expr::Atom(formula))
    }

    pub fn vector_sum(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        let first = self.some_vector(sort)?;
        let second = match self.choices.one_in(2) {
            true => Expr::Atom(self.literal(sort)),
            false => self.some_vector(sort)?,
        };
        let operator = self.choices.among(["+", "-"]);
        if self.choices.one_in(5) {
            let condition = self.comparison(self.current, "")?;
            return self.add_formula(sort, Expr::If(Box::new([condition, first, second])));
        }
        self.add_formula(sort, first.infix(operator, second))
    }

    pub fn scaled_vector(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        let vector = self.some_vector(sort)?.written();
        let factor = match self.choices.one_in(2) {
            true => self.sure(Sort::Real)?.written(),
            false => self.literal(Sort::Real),
        };
        let library = library(sort);
        let formula = match self.choices.below(5) {
            0 => format!("{library}::scalarVectorMult({factor}, {vector})"),
            1 => format!("{library}::vectorScalarMult({vector}, {factor})"),
            2 => format!("{library}::vectorScalarDiv({vector}, 4)"),
            3 => format!("({factor} * {vector})"),
            _ => format!("(-{vector})"),
        };
        self.add_formula(sort, Expr::Atom(formula))
    }

    pub fn inner_product(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        let v = self.some_vector(sort)?.written();
        let w = self.some_vector(Sort::Vector)?.written();
        let written = in_numbers(sort, format!("{}::inner({v}, {w})", library(sort)));
        let products = [1, 2, 3].map(|at| format!("{v}#({at}) * {w}#({at})"));
        let inlined = in_numbers(sort, format!("({})", products.join(" + ")));
        self.add_number(Expr::Call { written, inlined: Box::new(Expr::Atom(inlined)) })
    }

    /// A norm, or the angle to a vector that no other is parallel to.
    pub fn norm(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        let vector = self.some_vector(sort)?.written();
        if sort == Sort::Force || !self.choices.one_in(3) {
            return self
                .add_inexact(in_numbers(sort, format!("{}::norm({vector})", library(sort))));
        }
        let axis = "VectorFunctions::CartesianThreeVectorOf((7, -1, 5))";
        let angle = format!("VectorFunctions::angle({vector}, {axis})");
        self.add_inexact(format!("(if VectorFunctions::isZeroVector({vector}) ? 0 else {angle})"))
    }

    /// The position may be outside the vector, and may be free.
    pub fn component(&mut self) -> Option<()> {
        let vector = self.some_vector(Sort::Vector)?.written();
        let position = match self.choices.one_in(4) {
            true => self.add_free_number()?,
            false => (1 + self.choices.below(4)).to_string(),
        };
        self.add_or_zero(format!("{vector}#({position})"))
    }

    /// The sum of the vectors of some parts, of which there may be none.
    pub fn sum_of_vectors(&mut self) -> Option<()> {
        let sort = self.vector_sort();
        let definition = self.add_definition(Kind::Part);
        let attribute = self.inside(definition, |it| it.add_value(sort))?;
        let (least, most) = self.choices.among([(2, 2), (1, 2), (0, 2), (0, 1)]);
        let parts = self.add_usage(Kind::Part, definition, Some(Range::new(least, most)))?.name;
        self.add_formula(sort, Expr::atom(format!("VectorFunctions::sum({parts}.{attribute})")))
    }

    /// Only its value says that the attribute is a vector.
    pub fn vector_of_any_length(&mut self) -> Option<()> {
        let x = self.sure(Sort::Real)?.written();
        let vector = match self.choices.below(3) {
            0 => format!("CartesianVectorOf(({x}, 3))"),
            1 => format!("VectorOf((1, {x}, 2, -1))"),
            _ => {
                let parts = self.add_part(Some(Range::new(2, 2)))?.name;
                return self.add_inexact(format!(
                    "VectorFunctions::norm(VectorFunctions::VectorOf({parts}.m))"
                ));
            }
        };
        let [first, second] = [self.name("a"), self.name("a")];
        let class = self.choices.among(["", " : VectorValues::CartesianVectorValue"]);
        self.add(Member::Text(format!("attribute {first}{class} = VectorFunctions::{vector};")));
        self.add(Member::Text(format!("attribute {second} = {first} + {first};")));
        let formula = match self.choices.one_in(2) {
            true => format!("VectorFunctions::inner({first}, {second})"),
            false => format!("({second}#(1) + {second}#(2))"),
        };
        self.add_number(Expr::Atom(formula))
    }

    pub fn vector_parameter(&mut self) -> Option<()> {
        let name = self.name("F");
        let class = "VectorValues::CartesianThreeVectorValue";
        self.model.package.push(Member::Text(format!(
            "calc def {name} {{ in v : {class}; in w : {class}; return : {class} = v - w - w; }}"
        )));
        let [v, w] = [self.some_vector(Sort::Vector)?, Expr::Atom(self.literal(Sort::Vector))];
        let written = format!("{name}({}, {})", v.written(), w.written());
        let inlined = Box::new(v.infix("-", w.clone()).infix("-", w));
        self.add_formula(Sort::Vector, Expr::Call { written, inlined })
    }

    fn vector_sort(&mut self) -> Sort {
        self.choices.among([Sort::Vector, Sort::Vector, Sort::Force])
    }

    /// A vector that is always there. One is added if need be.
    fn some_vector(&mut self, sort: Sort) -> Option<Expr> {
        self.sure(sort).or_else(|| self.add_value(sort).map(Expr::Atom))
    }
}

fn library(sort: Sort) -> &'static str {
    if sort == Sort::Force { "VectorCalculations" } else { "VectorFunctions" }
}

/// A pure number, from one that has the dimension of a vector of this sort.
fn in_numbers(sort: Sort, number: String) -> String {
    if sort == Sort::Force { format!("({number} / 1 [N])") } else { number }
}
