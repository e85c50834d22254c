//! The names in a report. Values are in the notation of the model:
//! `engine.m`, `size(wheels)`, `sum(cells.m)`.

use abd_frontend::base::notation::function_name;
use abd_frontend::base::text::last_name;
use abd_frontend::base::units;
use abd_kernel::{Op, Rational, RealFunction, Symbol, Term, Terms};

use crate::base::{Interval, Scale};

/// The most terms in one name. A longer expression is no help to a reader.
const MAX_TERMS: usize = 40;

/// A symbol's name without its owners.
pub fn short_name<'a>(t: &'a Terms<'_>, symbol: Symbol) -> &'a str {
    last_name(t.declaration(symbol).map_or("", |declaration| &declaration.name))
}

/// Whether a qualified name ends in these whole segments.
pub fn ends_in(name: &str, tail: &str) -> bool {
    name.strip_suffix(tail).is_some_and(|rest| rest.is_empty() || rest.ends_with("::"))
}

/// The unit of a term's values, and nothing for what is not a number.
pub fn unit_of(t: &Terms<'_>, term: Term) -> String {
    t.dimension(term).map(units::symbol).unwrap_or_default()
}

/// `owner.member`, where the subject itself has the empty path.
pub fn dotted(owner: &str, member: &str) -> String {
    if owner.is_empty() { member.to_owned() } else { format!("{owner}.{member}") }
}

/// How the model would write a value of the subject, if it is plain enough. The first member of a
/// collection has its index only where `has_several` holds of the collection.
pub fn value_name(t: &Terms<'_>, body: Term, has_several: &dyn Fn(Term) -> bool) -> Option<String> {
    Namer { t, has_several, paths: vec![String::new()], budget: MAX_TERMS }.name(body)
}

/// The same for a formula, such as `mass <= 2 kg and not isWet`.
pub fn formula_name(t: &Terms<'_>, body: Term) -> Option<String> {
    Namer { t, has_several: &|_| false, paths: vec![String::new()], budget: MAX_TERMS }
        .formula(body)
}

struct Namer<'a> {
    t: &'a Terms<'a>,
    has_several: &'a dyn Fn(Term) -> bool,
    /// The path of each bound individual, innermost last.
    paths: Vec<String>,
    budget: usize,
}

impl Namer<'_> {
    fn name(&mut self, term: Term) -> Option<String> {
        let t = self.t;
        self.budget = self.budget.checked_sub(1)?;
        Some(match t.view(term) {
            (&Op::Bound(out), _) => self.paths.iter().rev().nth(out.into())?.clone(),
            (Op::Number(number), _) => {
                let point = Interval::point(number.0.clone());
                Scale::coherent(&unit_of(t, term), &point).range(&point)
            }
            (&Op::Symbol(symbol), []) => short_name(t, symbol).to_owned(),
            (&Op::Symbol(symbol), &[owner]) => dotted(&self.name(owner)?, short_name(t, symbol)),
            (Op::Fillers, &[owner, property]) => dotted(&self.name(owner)?, &self.name(property)?),
            (Op::Dot, &[class, at])
                if t.as_number(at) == Some(&Rational::ONE)
                    && (self.paths.len() > 1 || !(self.has_several)(class)) =>
            {
                self.name(class)?
            }
            (Op::Dot, &[class, at]) => format!("{}#({})", self.name(class)?, self.name(at)?),
            (Op::Size, &[whole]) => dotted(&self.name(whole)?, "parts"),
            (Op::Sum, _) => self.sum(term)?,
            (Op::Add, terms) => self.joined(terms, " + ")?.replace("+ -1 * ", "- "),
            _ if let Some((top, bottom)) = times_pi(t, term) => {
                let times = if top == 1 { String::new() } else { format!("{top} * ") };
                if bottom == 1 { format!("{times}pi") } else { format!("{times}pi / {bottom}") }
            }
            (Op::Multiply, terms) => self.joined(terms, " * ")?,
            (Op::Divide, &[top, bottom]) => {
                format!("{} / {}", self.operand(top)?, self.operand(bottom)?)
            }
            (Op::Real(RealFunction::Power), &[base, exponent]) => {
                format!("{} ** {}", self.operand(base)?, self.operand(exponent)?)
            }
            (Op::Real(function), &[x]) => {
                format!("{}({})", function_name(*function), self.name(x)?)
            }
            _ => return None,
        })
    }

    fn formula(&mut self, formula: Term) -> Option<String> {
        let t = self.t;
        self.budget = self.budget.checked_sub(1)?;
        let mut inner = |part: &Term| match t.op(*part) {
            Op::And | Op::Or | Op::Implies => Some(format!("({})", self.formula(*part)?)),
            _ => self.formula(*part),
        };
        Some(match t.view(formula) {
            (Op::True, _) => "true".to_owned(),
            (Op::False, _) => "false".to_owned(),
            (Op::And, all) => all.iter().map(inner).collect::<Option<Vec<_>>>()?.join(" and "),
            (Op::Or, all) => all.iter().map(inner).collect::<Option<Vec<_>>>()?.join(" or "),
            (Op::Implies, [first, then]) => format!("{} implies {}", inner(first)?, inner(then)?),
            (Op::Not, &[only]) if matches!(t.op(only), Op::Symbol(_)) => {
                format!("not {}", inner(&only)?)
            }
            (Op::Not, &[only]) => format!("not ({})", self.formula(only)?),
            (op @ (Op::AtMost | Op::Less | Op::Equal), &[left, right]) => {
                let is_turned = t.loose(left) == 0 && t.loose(right) > 0;
                let signs = match op {
                    Op::AtMost => ["<=", ">="],
                    Op::Less => ["<", ">"],
                    _ => ["==", "=="],
                };
                let [value, limit] = if is_turned { [right, left] } else { [left, right] };
                let sign = signs[usize::from(is_turned)];
                format!("{} {sign} {}", self.name(value)?, self.name(limit)?)
            }
            _ => self.name(formula)?,
        })
    }

    /// A sum over a path, or the size of one.
    fn sum(&mut self, mut term: Term) -> Option<String> {
        let outer = self.paths.len();
        while let (Op::Sum, &[class, body]) = self.t.view(term) {
            let path = self.name(class)?;
            self.paths.push(path);
            term = body;
        }
        let name = match self.t.op(term) {
            Op::Number(_) if term == self.t.integer(1) => format!("size({})", self.paths.last()?),
            Op::Number(_) => return None,
            _ => format!("sum({})", self.name(term)?),
        };
        self.paths.truncate(outer);
        Some(name)
    }

    fn joined(&mut self, terms: &[Term], operator: &str) -> Option<String> {
        Some(
            terms
                .iter()
                .map(|&term| match self.t.op(term) {
                    Op::Multiply => self.name(term),
                    _ => self.operand(term),
                })
                .collect::<Option<Vec<_>>>()?
                .join(operator),
        )
    }

    fn operand(&mut self, term: Term) -> Option<String> {
        let name = self.name(term)?;
        let is_compound = matches!(self.t.op(term), Op::Add | Op::Multiply | Op::Divide);
        Some(if is_compound { format!("({name})") } else { name })
    }
}

/// The fraction of pi that a term is. The kernel has pi as `4 * atan(1)`.
fn times_pi(t: &Terms<'_>, term: Term) -> Option<(i64, i64)> {
    let (Op::Multiply, &[factor, angle]) = t.view(term) else { return None };
    let is_eighth_turn = t.view(angle) == (&Op::Real(RealFunction::Atan), &[t.integer(1)][..]);
    let factor = t.as_number(factor).filter(|_| is_eighth_turn && unit_of(t, term).is_empty())?;
    (factor * &Rational::from(4).inverse()?).to_fraction()
}

/// What the theory as a whole is called where it is listed among the designs.
pub const WHOLE: &str = "the model as a whole";

pub fn title(name: &str, subject: &str) -> String {
    if subject.is_empty() { name.to_owned() } else { format!("{name} for {subject}") }
}

/// A name without its spaces and round brackets. An unnamed claim goes by its text, which one
/// release may bracket otherwise than another.
pub fn bare(name: &str) -> String {
    name.replace(|c: char| c.is_whitespace() || c == '(' || c == ')', "")
}

/// The end of a qualified name, made `bare`.
pub fn last_segment(name: &str) -> String {
    bare(name.rsplit("::").next().unwrap_or(name))
}
