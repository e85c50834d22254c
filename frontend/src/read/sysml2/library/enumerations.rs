//! The standard library's enumerations. A literal with no value of its own is a text, such as
//! `VerdictKind::pass`.

use abd_kernel::Rational;

use super::Member;
use crate::model::blocks::{ExprKind, Scalar};

pub(in crate::read::sysml2) struct Enumeration {
    package: &'static str,
    pub name: &'static str,
    pub literals: &'static [&'static str],
    /// The number that each literal stands for, if the literals are numbers.
    numbers: &'static [&'static str],
}

const LEVELS: &[&str] = &["low", "medium", "high"];

pub(in crate::read::sysml2) const VERDICTS: Enumeration = Enumeration {
    package: "VerificationCases",
    name: "VerdictKind",
    literals: &["pass", "fail", "inconclusive", "error"],
    numbers: &[],
};

static ALL: [Enumeration; 5] = [
    VERDICTS,
    Enumeration {
        package: "VerificationCases",
        name: "VerificationMethodKind",
        literals: &["inspect", "analyze", "demo", "test"],
        numbers: &[],
    },
    Enumeration {
        package: "ModelingMetadata",
        name: "StatusKind",
        literals: &["open", "tbd", "tbr", "tbc", "done", "closed"],
        numbers: &[],
    },
    Enumeration {
        package: "RiskMetadata",
        name: "LevelEnum",
        literals: LEVELS,
        numbers: &["0.25", "0.5", "0.75"],
    },
    Enumeration { package: "RiskMetadata", name: "RiskLevelEnum", literals: LEVELS, numbers: &[] },
];

impl Member {
    pub(in crate::read::sysml2) fn enumeration(self) -> Option<&'static Enumeration> {
        ALL.iter().find(|it| it.name == self.name() && it.package == self.package().name())
    }
}

impl Enumeration {
    pub(in crate::read::sysml2) fn scalar(&self) -> Scalar {
        if self.numbers.is_empty() { Scalar::String } else { Scalar::Real }
    }

    /// The value of the literal with this name.
    pub(in crate::read::sysml2) fn literal(&self, name: &str) -> Option<ExprKind> {
        let place = self.literals.iter().position(|&it| it == name)?;
        Some(match self.numbers.get(place) {
            Some(number) => ExprKind::Number(Rational::parse(number)?),
            None => ExprKind::String(format!("{}::{name}", self.name).into()),
        })
    }
}
