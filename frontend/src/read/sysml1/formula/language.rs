//! The languages of constraints' bodies, and the text that they read differently.
//!
//! There is one grammar, so a body is refused wherever its language may read it in another way.
//! `2^3^2` is 64 in MATLAB and 512 in mathematics, and `7 / 2` is 3 in Java.

use super::Parsed;
use super::tokens::{COMPARISON, operator};
use crate::base::languages::is_natural;
use crate::model::blocks::Function;

/// The families of language that give a sign different meanings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read::sysml1) enum Language {
    Ocl,
    JavaScript,
    Groovy,
    /// Java, C and their kin.
    C,
    Python,
    Matlab,
    /// One in which a minus sign binds more tightly than a power, such as a spreadsheet's.
    Spreadsheet,
    /// One that writes arithmetic as mathematics does.
    Mathematical,
    /// A language of people, which tools also state by default.
    Natural,
    Unstated,
    /// Any other. Only what all the others agree on is read.
    Unknown,
}

impl Language {
    pub(crate) fn named(name: Option<&str>) -> Self {
        let name = name.unwrap_or_default().trim().to_lowercase();
        if is_natural(&name) {
            return Self::Natural;
        }
        match name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default() {
            _ if name.is_empty() => Self::Unstated,
            "ocl" => Self::Ocl,
            "javascript" | "js" | "ecmascript" => Self::JavaScript,
            "groovy" => Self::Groovy,
            "java" | "c" | "cpp" | "csharp" | "beanshell" | "alf" => Self::C,
            "python" | "jython" => Self::Python,
            "matlab" | "octave" | "simulink" | "simscape" => Self::Matlab,
            "excel" | "sysml" | "kerml" => Self::Spreadsheet,
            "modelica" | "openmodelica" | "dymola" | "mathematica" | "maple" | "math"
            | "mathematics" => Self::Mathematical,
            _ if name == "built-in math" => Self::Mathematical,
            _ => Self::Unknown,
        }
    }

    /// Whether the quotient of two whole numbers may be rounded. Python 2 rounds it.
    pub(super) fn may_truncate(self) -> bool {
        matches!(self, Self::C | Self::Python | Self::Unknown)
    }

    /// Whether a line break outside brackets may end a statement that could go on.
    pub(super) fn ends_at_line_break(self) -> bool {
        matches!(self, Self::Groovy | Self::Python | Self::Matlab | Self::Unknown)
    }

    fn is_c_like(self) -> bool {
        matches!(self, Self::JavaScript | Self::Groovy | Self::C | Self::Python | Self::Unknown)
    }

    /// Whether `=` assigns, and so binds more loosely than any other sign.
    pub(super) fn assigns(self) -> bool {
        self.is_c_like() || self == Self::Matlab
    }

    /// What follows the white space and the comments at the start of a text.
    pub(super) fn skip_blanks(self, mut text: &str) -> &str {
        let line_comment = match self {
            Self::Ocl => "--",
            Self::JavaScript | Self::Groovy | Self::C => "//",
            Self::Python => "#",
            _ => return text.trim_start(),
        };
        loop {
            text = text.trim_start();
            if text.starts_with(line_comment) {
                text = text.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some((_, after)) =
                text.strip_prefix("/*").and_then(|it| it.split_once("*/"))
            {
                text = after;
            } else {
                return text;
            }
        }
    }

    /// Refuses a word or a sign that has another meaning in this language.
    pub(super) fn check_token(self, token: &str) -> Parsed<()> {
        let is_octal = token.len() > 1
            && token.starts_with('0')
            && token.bytes().all(|it| it.is_ascii_digit());
        if token == "^" && self.is_c_like() {
            Err("`^` need not be a power in its language".to_owned())
        } else if is_octal && self.is_c_like() {
            Err(format!("`{token}` may be octal in its language"))
        } else {
            Ok(())
        }
    }

    /// Refuses the tokens of an expression if this language may group them in another way.
    pub(super) fn check_grouping(self, tokens: &[&str]) -> Parsed<()> {
        let mut outer = Vec::new();
        let mut seen = Seen::default();
        let mut follows_operand = false;
        for &token in tokens {
            match (token, operator(token)) {
                ("(", _) => outer.push(std::mem::take(&mut seen)),
                (")", _) => seen = outer.pop().unwrap_or_default(),
                (",", _) => seen = Seen::default(),
                ("-", _) if !follows_operand => seen.minus = true,
                (_, Some((level, function))) => {
                    if self.regroups(&seen, token, level, function) {
                        return Err(format!("languages group `{token}` differently: add brackets"));
                    }
                    seen.note(token, level, function);
                }
                _ => {}
            }
            follows_operand =
                operator(token).is_none() && !matches!(token, "(" | "," | "not" | "!");
        }
        Ok(())
    }

    fn regroups(self, seen: &Seen, token: &str, level: u8, function: Function) -> bool {
        let may_be = |language| self == language || self == Self::Unknown;
        match function {
            Function::Power => {
                seen.power && !matches!(self, Self::Python | Self::JavaScript)
                    || seen.minus && may_be(Self::Spreadsheet)
            }
            Function::Implies => seen.implies && self != Self::Ocl,
            // Early OCL has `and` on the level of `or`.
            Function::And if seen.or && may_be(Self::Ocl) => true,
            // `|` binds more tightly than `&&`, and in Python `&` and `|` do than `<`.
            Function::And if token != "&" => seen.bar,
            Function::And => seen.comparison && may_be(Self::Python),
            Function::Or if token == "|" => seen.and || seen.comparison && may_be(Self::Python),
            // `a == b == c` is a chain in Python and in mathematics.
            _ if level == COMPARISON => seen.comparison || seen.bitwise && may_be(Self::Python),
            _ => false,
        }
    }
}

/// The operators to the left, within the same brackets, that no looser one has closed off.
#[derive(Default)]
struct Seen {
    minus: bool,
    power: bool,
    comparison: bool,
    /// `and` or `&&`.
    and: bool,
    or: bool,
    /// `|`.
    bar: bool,
    /// The last connective was `&` or `|`.
    bitwise: bool,
    implies: bool,
}

impl Seen {
    fn note(&mut self, token: &str, level: u8, function: Function) {
        self.minus = false;
        self.power = function == Function::Power;
        if level <= COMPARISON {
            self.comparison = level == COMPARISON;
            self.bitwise = matches!(token, "&" | "|");
        }
        match function {
            Function::And => self.and |= token != "&",
            Function::Or => {
                self.or = true;
                self.bar = token == "|";
                self.and = false;
            }
            Function::Implies => *self = Self { implies: true, ..Self::default() },
            _ => {}
        }
    }
}
