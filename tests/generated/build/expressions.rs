//! Literals, numbers and conditions.

use super::Builder;
use crate::model::{Expr, Kind, Member, Range, Sort, class_name};

pub const ENUMERATION: &str = "E0";

/// Something that an expression can name.
#[derive(Clone)]
pub struct Operand {
    pub text: String,
    pub sort: Sort,
    /// Whether it always has a value.
    pub is_sure: bool,
}

impl Builder {
    pub(super) fn add_claims(&mut self) {
        self.current = self.model.root;
        for _ in 0..4 {
            let claim = self.condition(self.current, "");
            self.model.claims.extend(claim);
        }
        let claim = self.claim_about_members();
        self.model.claims.extend(claim);
        for _ in 0..3 {
            if let Some(measure) = self.pick_operand(|it| it.is_sure && it.sort.is_number()) {
                self.model.measures.push(measure.text);
            }
        }
        let inexact = self.sure_of(Sort::Inexact);
        self.model.measures.extend(inexact.map(|it| it.written()));
        // A report gives no range of a vector.
        if let Some(vector) = self.sure_of(Sort::Vector) {
            self.model.measures.extend([1, 2, 3].map(|at| format!("{}#({at})", vector.written())));
        }
        if let Some(force) = self.sure_of(Sort::Force) {
            let at = 1 + self.choices.below(3);
            self.model.measures.push(format!("{}#({at}) / 1 [N]", force.written()));
        }
    }

    /// Only a claim tests a type, because a test in the model lifts `as-designed` from that type.
    fn claim_about_members(&mut self) -> Option<Expr> {
        let held = self.pick_held(|it| it.kind == Kind::Part)?;
        let name = &held.name;
        let Some(variation) = self.model.variation(&held.classes) else {
            let quantifier = self.choices.among(["forAll", "exists"]);
            let limit = self.literal(Sort::Real);
            return Some(Expr::atom(format!("{name}->{quantifier} {{ in x; x.m <= {limit} }}")));
        };
        let variant = self.choices.pick(&self.model.variants(variation))?;
        let variant = format!("{}::{}", class_name(variation), class_name(variant));
        let test = match held.range {
            Range::ONE => self.choices.among(["==", "!=", "istype"]),
            _ => self.choices.among(["@", "istype"]),
        };
        Some(Expr::atom(name).infix(test, Expr::atom(variant)))
    }

    pub(super) fn literal(&mut self, sort: Sort) -> String {
        let all: &[&str] = match sort {
            Sort::Real => &["1", "2", "3", "0", "4", "6", "-1", "2.5"],
            Sort::Integer => &["1", "1", "1", "2", "0"],
            Sort::Boolean => &["true", "false"],
            Sort::Enumeration => &["E0::e0", "E0::e1"],
            Sort::Mass => &["1 [kg]", "2 [kg]", "500 [g]", "2000 [g]", "2 [lb]"],
            Sort::Temperature => &[
                "273.15 [K]",
                "20 ['°C_abs']",
                "-40 ['°C_abs']",
                "-40 ['°F_abs']",
                "32 ['°F_abs']",
                "250 [K]",
            ],
            Sort::Inexact => &["0.371", "1.137", "-0.213", "2.903"],
            Sort::Vector => &[
                "VectorFunctions::CartesianThreeVectorOf((1, 2, 2))",
                "VectorFunctions::CartesianThreeVectorOf((1, 2, 3))",
                "VectorFunctions::CartesianThreeVectorOf((0, 0, 0))",
                "VectorFunctions::CartesianThreeVectorOf((-2, 2, 0.5))",
            ],
            Sort::Force => &["(3, 4, 0) [N]", "(3, 4, -1) [N]", "(0, 2, 1) [lbf]"],
        };
        all[self.choices.below(all.len())].into()
    }

    /// What an object of these classes can name, two usages deep.
    fn operands(&self, classes: &[usize], prefix: &str, depth: usize) -> Vec<Operand> {
        let mut all = Vec::new();
        for attribute in self.model.attributes(classes) {
            // There is one `s` in each part, which would crowd out all else.
            if attribute.name != "s" || depth == 0 {
                let text = format!("{prefix}{}", attribute.name);
                all.push(Operand { text, sort: attribute.sort, is_sure: true });
            }
        }
        if depth == 2 {
            return all;
        }
        for held in self.model.held(classes) {
            let path = format!("{prefix}{}", held.name);
            let mut numbers = Vec::new();
            if held.range != Range::ONE {
                numbers.push(format!("size({path})"));
            }
            if held.range.is_collection() {
                let mut attributes = self.model.attributes(&held.classes);
                attributes.retain(|it| it.sort.is_number() && it.name != "s");
                numbers.extend(attributes.iter().map(|it| format!("sum({path}.{})", it.name)));
            } else {
                for mut inner in self.operands(&held.classes, &format!("{path}."), depth + 1) {
                    inner.is_sure &= held.range.least > 0;
                    all.push(inner);
                }
            }
            let sure = |text| Operand { text, sort: Sort::Real, is_sure: true };
            all.extend(numbers.into_iter().map(sure));
        }
        all.reverse();
        all
    }

    pub(super) fn pick_operand(&mut self, is_wanted: impl Fn(&Operand) -> bool) -> Option<Operand> {
        let mut all = self.operands(&[self.current], "", 0);
        all.retain(is_wanted);
        self.choices.pick(&all)
    }

    /// Something of this sort that the current class always has.
    pub(super) fn sure(&mut self, sort: Sort) -> Option<Expr> {
        let operand = self.pick_operand(|it| it.is_sure && are_comparable(it.sort, sort))?;
        Some(Expr::Atom(operand.text))
    }

    /// The same, where no other sort will do.
    pub(super) fn sure_of(&mut self, sort: Sort) -> Option<Expr> {
        self.pick_operand(|it| it.is_sure && it.sort == sort).map(|it| Expr::Atom(it.text))
    }

    pub(super) fn arithmetic(&mut self) -> Option<Expr> {
        let first = self.sure(Sort::Real)?;
        let second = self.sure(Sort::Real)?;
        let number = Expr::atom(2 + self.choices.below(2));
        Some(match self.choices.below(6) {
            0 => first.infix("+", second),
            1 => first.infix("-", second),
            2 => first.infix("*", number),
            3 => first.infix("/", number),
            4 => Expr::If(Box::new([self.comparison(self.current, "")?, first, second])),
            _ => Expr::atom(format!("{}.m", self.some_optional_part()?.name)).infix("??", number),
        })
    }

    /// Defines a calculation, and calls it.
    pub(super) fn call_calculation(&mut self, argument: Expr) -> Option<Expr> {
        let name = self.name("F");
        let operator = self.choices.among(["+", "-"]);
        let default = self.literal(Sort::Real);
        let result = match self.choices.one_in(2) {
            true => format!("x {operator} y"),
            false => format!("return : Real = x {operator} y;"),
        };
        self.model.package.push(Member::Text(format!(
            "calc def {name} {{ in x : Real; in y : Real default {default}; {result} }}"
        )));
        let first = argument.written();
        let given = self.sure(Sort::Real)?;
        let (written, second) = match self.choices.below(3) {
            0 => (format!("{name}({first})"), Expr::Atom(default)),
            1 => (format!("{name}({first}, {})", given.written()), given),
            _ => (format!("{name}(y = {}, x = {first})", given.written()), given),
        };
        Some(Expr::Call { written, inlined: Box::new(argument.infix(operator, second)) })
    }

    /// A comparison of what an object of this class has, where `prefix` is the path to it.
    pub(super) fn comparison(&mut self, class: usize, prefix: &str) -> Option<Expr> {
        let mut all = self.operands(&[class], prefix, 0);
        // `abd` does not compare a vector that may be missing.
        all.retain(|it| it.is_sure || !matches!(it.sort, Sort::Vector | Sort::Force));
        let left = self.choices.pick(&all)?;
        let relation = match left.sort {
            Sort::Boolean if left.is_sure && self.choices.one_in(2) => {
                return Some(Expr::Atom(left.text));
            }
            Sort::Boolean | Sort::Enumeration | Sort::Vector | Sort::Force => {
                self.choices.among(["==", "!="])
            }
            _ => self.choices.among(["<=", ">=", "<", ">", "==", "!="]),
        };
        all.retain(|it| are_comparable(it.sort, left.sort) && it.text != left.text);
        let right = match self.choices.pick(&all) {
            Some(other) if self.choices.one_in(4) => other.text,
            _ => self.literal(left.sort),
        };
        Some(Expr::Atom(left.text).infix(relation, Expr::Atom(right)))
    }

    pub(super) fn condition(&mut self, class: usize, prefix: &str) -> Option<Expr> {
        let first = self.comparison(class, prefix)?;
        Some(match self.choices.below(10) {
            0..6 => first,
            6 => Expr::Not(Box::new(first)),
            _ => {
                let connective = self.choices.among(["or", "and", "implies", "xor"]);
                first.infix(connective, self.comparison(class, prefix)?)
            }
        })
    }

    /// A relation and a limit that most numbers meet, so that an assertion leaves something to build.
    pub(super) fn lenient_limit(&mut self) -> (&'static str, usize) {
        self.choices.among([("<=", 4), ("<=", 2), ("<=", 6), (">=", 1), ("!=", 2), ("!=", 0)])
    }
}

fn are_comparable(first: Sort, second: Sort) -> bool {
    (first == second && first != Sort::Inexact) || (first.is_number() && second.is_number())
}
