//! Formulas and values in first-order logic. A set is never written: only membership in it is.
//!
//! Each binder is opened with the next free variable, so every term that is written is whole.

use crate::base::notation::function_name;
use abd_kernel::{Op, Rational, RealFunction, Sort, Term};

use super::{Script, WriteResult, comment};
use crate::write::abd::{MAX_TERM_BYTES, TooLarge};
use crate::write::{counted, unfolded};

/// `(head a b)`, or the head alone.
pub(super) fn apply(head: &str, args: &[String]) -> String {
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

/// An associative operator, which SMT-LIB wants two operands for.
fn chain(head: &str, mut operands: Vec<String>) -> String {
    if operands.len() == 1 { operands.remove(0) } else { apply(head, &operands) }
}

fn number(value: &Rational) -> String {
    let text = value.to_string();
    let size = text.trim_start_matches('-');
    let unsigned = match size.split_once('/') {
        Some((top, bottom)) => format!("(/ {top}.0 {bottom}.0)"),
        None => format!("{size}.0"),
    };
    if size == text { unsigned } else { format!("(- {unsigned})") }
}

/// `(x0 Thing) (x1 Thing)`
pub(super) fn binders(variables: std::ops::Range<u32>) -> String {
    variables.map(|at| format!("(x{at} Thing)")).collect::<Vec<_>>().join(" ")
}

const POWER: &str = "(declare-fun real.no-power (Real Real) Real)
(define-fun real.pow ((x Real) (y Real)) Real (ite (< 0.0 x) (exp (* y (real.ln x))) \
(ite (and (= x 0.0) (<= 0.0 y)) (ite (= y 0.0) 1.0 0.0) (ite (and (< x 0.0) (is_int y)) \
(* (ite (is_int (/ y 2.0)) 1.0 (- 1.0)) (exp (* y (real.ln (- x))))) (real.no-power x y)))))
";

impl Script<'_> {
    /// A term that stands alone in the script, and so has a limit of its own.
    pub(super) fn whole(&mut self, term: Term) -> WriteResult {
        self.steps = 0;
        self.term(term)
    }

    fn term(&mut self, term: Term) -> WriteResult {
        let text = crate::base::with_stack(|| self.translate(term))?;
        // A shared subterm is written at each use, and each takes several bytes.
        self.steps += 1;
        if text.len().max(self.steps * 8) > MAX_TERM_BYTES { Err(TooLarge) } else { Ok(text) }
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Result<Vec<String>, TooLarge> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn translate(&mut self, term: Term) -> WriteResult {
        let t = self.t;
        if let Some(meaning) = unfolded(t, term) {
            return self.term(meaning);
        }
        if let Some(comparison) = self.compare_counts(term) {
            return comparison;
        }
        let mut plain = |head| Ok(chain(head, self.terms(t.args(term))?));
        match t.view(term) {
            (Op::True, _) => Ok("true".into()),
            (Op::False, _) => Ok("false".into()),
            (Op::Variable(at, _), _) => Ok(format!("x{at}")),
            (Op::Number(value), _) => Ok(number(&value.0)),
            (Op::And, _) => plain("and"),
            (Op::Or, _) => plain("or"),
            (Op::Implies, _) => plain("=>"),
            (Op::If, _) => plain("ite"),
            (Op::AtMost, _) => plain("<="),
            (Op::Less, _) => plain("<"),
            (Op::Add, _) => plain("+"),
            (Op::Multiply, _) => plain("*"),
            (Op::Divide, _) => plain("/"),
            (Op::Not, args) => Ok(apply("not", &self.terms(args)?)),
            (Op::Floor, &[value]) => Ok(format!("(to_real (to_int {}))", self.term(value)?)),
            (&Op::Real(function), args) => {
                self.declare_real(function);
                Ok(apply(&format!("real.{}", function_name(function)), &self.terms(args)?))
            }
            (Op::Text(text), _) => Ok(self.text(term, text)),
            (Op::Symbol(_), _) => self.operator(term, ""),
            (&Op::Project(at), &[tuple]) => self.component(tuple, at),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::In, &[member, set]) => self.member(member, set),
            (op @ (Op::Forall | Op::Exists), &[class, body]) => {
                let is_universal = *op == Op::Forall;
                self.quantify(is_universal, class, |y| {
                    let sides = [t.is(y, class), t.open(body, y)];
                    t.make(if is_universal { Op::Implies } else { Op::And }, &sides)
                })
            }
            (Op::Subtype, &[narrow, wide]) => {
                self.quantify(true, narrow, |y| t.implies(t.is(y, narrow), t.is(y, wide)))
            }
            (Op::Disjoint, sets) => self.disjoint(sets),
            (Op::Case, [member, classes @ ..]) => self.case(*member, classes),
            (Op::Sum, _) if let Some(set) = counted(t, term) => {
                Ok(format!("(to_real {})", self.count(set)?))
            }
            (Op::Sum, _) => self.sum(term),
            (Op::Dot, &[set, index]) => self.dot(set, index),
            (Op::Size, &[whole]) => {
                self.collections.want_size();
                Ok(format!("(to_real (size {}))", self.term(whole)?))
            }
            // Only opening a term at the kernel's limit on depth comes to this.
            _ => Err(TooLarge),
        }
    }

    /// Solvers find models more easily when counts are compared as integers.
    fn compare_counts(&mut self, term: Term) -> Option<WriteResult> {
        let t = self.t;
        let sides = self.t.args(term);
        let head = match t.op(term) {
            Op::Equal => "=",
            Op::AtMost => "<=",
            Op::Less => "<",
            _ => return None,
        };
        let literal = |side| t.as_number(side).filter(|k| k.is_integer() && **k >= Rational::ZERO);
        let is_whole = |&side: &Term| literal(side).is_some() || counted(t, side).is_some();
        sides.iter().all(is_whole).then(|| {
            let whole = |&side: &Term| match literal(side) {
                Some(k) => Ok(k.to_string()),
                None => self.count(t.args(side)[0]),
            };
            Ok(apply(head, &sides.iter().map(whole).collect::<Result<Vec<_>, _>>()?))
        })
    }

    fn text(&mut self, term: Term, text: &str) -> String {
        let next = self.texts.len() + 1;
        let number = *self.texts.entry(term).or_insert(next);
        if number == next {
            self.declarations += &format!("(define-fun text{number} () Text {number}) ");
            self.declarations += &comment(text);
        }
        format!("text{number}")
    }

    /// Only cvc5 has `exp` and the trigonometric functions, and its `sqrt` leaves the sign open.
    fn declare_real(&mut self, function: RealFunction) {
        let name = format!("real.{}", function_name(function));
        if !self.functions.insert(function) {
            return;
        }
        let law = match function {
            RealFunction::Sqrt => "(=> (<= 0.0 x) (and (<= 0.0 (F x)) (= (* (F x) (F x)) x)))",
            RealFunction::Ln => "(=> (< 0.0 x) (= (exp (F x)) x))",
            RealFunction::Asin => "(=> (<= (- 1.0) x 1.0) (= (F x) (arcsin x)))",
            RealFunction::Power => {
                self.declare_real(RealFunction::Ln);
                self.declarations += POWER;
                return;
            }
            _ => {
                let standard = function_name(function).replace("atan", "arctan");
                self.declarations +=
                    &format!("(define-fun {name} ((x Real)) Real ({standard} x))\n");
                return;
            }
        };
        let law = law.replace('F', &name);
        self.declarations += &format!("(declare-fun {name} (Real) Real)\n");
        self.declarations +=
            &format!("(assert (forall ((x Real)) (! {law} :pattern (({name} x)))))\n");
    }

    fn components(&self, tuple: Term) -> Vec<Term> {
        match (self.t.view(tuple), self.t.sort(tuple)) {
            ((Op::Tuple, components), _) => components.to_vec(),
            (_, Sort::Tuple(width @ 2..)) => {
                (0..width).map(|at| self.t.make(Op::Project(at), &[tuple])).collect()
            }
            _ => vec![tuple],
        }
    }

    fn component(&mut self, tuple: Term, at: u8) -> WriteResult {
        let t = self.t;
        let of = |tuple| t.make(Op::Project(at), &[tuple]);
        match t.view(tuple) {
            (Op::Tuple, components) => self.term(components[usize::from(at)]),
            (Op::If, &[test, then, other]) => {
                self.term(t.make(Op::If, &[test, of(then), of(other)]))
            }
            _ if let Some(meaning) = unfolded(t, tuple) => self.term(of(meaning)),
            _ => self.operator(tuple, &format!("@{at}")),
        }
    }

    fn operator(&mut self, term: Term, suffix: &str) -> WriteResult {
        let (&Op::Symbol(symbol), args) = self.t.view(term) else { return Err(TooLarge) };
        let args: Vec<Term> = args.iter().flat_map(|&arg| self.components(arg)).collect();
        Ok(apply(&format!("${}{suffix}", self.identifiers.of(symbol)), &self.terms(&args)?))
    }

    fn equal(&mut self, a: Term, b: Term) -> WriteResult {
        let t = self.t;
        match t.sort(a) {
            Sort::Set(_) => self.quantify(true, a, |y| t.equal(t.is(y, a), t.is(y, b))),
            Sort::Tuple(2..) => {
                let pairs = self.components(a).into_iter().zip(self.components(b));
                self.term(t.and(&pairs.map(|(a, b)| t.equal(a, b)).collect::<Vec<_>>()))
            }
            _ => Ok(apply("=", &self.terms(&[a, b])?)),
        }
    }

    /// Quantifies over whatever could be a member of `set`.
    fn quantify(
        &mut self,
        is_universal: bool,
        set: Term,
        body: impl Fn(Term) -> Term,
    ) -> WriteResult {
        let t = self.t;
        let first = self.variables;
        let Sort::Set(width) = t.sort(set) else { return Err(TooLarge) };
        let fresh = first..first + u32::from(width);
        let variables: Vec<_> = fresh.clone().map(|at| t.variable(at, Sort::INDIVIDUAL)).collect();
        self.variables = fresh.end;
        let body =
            self.term(body(if width == 1 { variables[0] } else { t.make(Op::Tuple, &variables) }));
        self.variables = first;
        let quantifier = if is_universal { "forall" } else { "exists" };
        Ok(format!("({quantifier} ({}) {})", binders(fresh), body?))
    }

    /// Counts the sets that a tuple is in, as there may be too many to take in pairs.
    fn disjoint(&mut self, sets: &[Term]) -> WriteResult {
        let t = self.t;
        self.quantify(true, sets[0], |y| match *sets {
            [a, b] => t.not(t.and(&[t.is(y, a), t.is(y, b)])),
            _ => {
                let one_if = |&set| t.make(Op::If, &[t.is(y, set), t.integer(1), t.integer(0)]);
                let hits: Vec<Term> = sets.iter().map(one_if).collect();
                t.at_most(t.make(Op::Add, &hits), t.integer(1))
            }
        })
    }

    fn case(&mut self, member: Term, classes: &[Term]) -> WriteResult {
        let tests: Vec<Term> = classes.iter().map(|&class| self.t.is(member, class)).collect();
        let branch = |(at, test)| format!("(ite {test} {at}.0 ");
        let branches: String = (1_usize..).zip(self.terms(&tests)?).map(branch).collect();
        Ok(format!("{branches}0.0{}", ")".repeat(classes.len())))
    }

    fn member(&mut self, x: Term, set: Term) -> WriteResult {
        let t = self.t;
        let components = self.components(x);
        let each = |test: &dyn Fn(Term) -> Term| -> Vec<Term> {
            t.args(set).iter().map(|&arg| test(arg)).collect()
        };
        let meaning = match (t.view(set), &components[..]) {
            ((&Op::Symbol(symbol), _), _) => {
                let name = format!("${}", self.identifiers.of(symbol));
                return Ok(apply(&name, &self.terms(&components)?));
            }
            ((Op::Parts, _), _) => return Ok(apply("parts", &self.terms(&components)?)),
            ((Op::Thing, _), _) => t.truth(true),
            ((Op::Nothing, _), _) => t.truth(false),
            ((op @ (Op::And | Op::Or | Op::Not), _), _) => {
                t.make(op.clone(), &each(&|set| t.is(x, set)))
            }
            ((Op::Enumeration, _), _) => t.or(&each(&|listed| t.equal(x, listed))),
            ((Op::Product, classes), _) => {
                let typed = components.iter().zip(classes).map(|(&y, &class)| t.is(y, class));
                t.and(&typed.collect::<Vec<_>>())
            }
            ((Op::If, &[test, then, other]), _) => {
                t.make(Op::If, &[test, t.is(x, then), t.is(x, other)])
            }
            ((Op::Such, &[body]), _) => t.open(body, x),
            ((Op::Fillers, &[owner, property]), _) => t.relates(owner, x, property),
            ((Op::Some, &[property, class]), _) => {
                return self.quantify(false, class, |y| t.is(y, t.fillers_in(x, property, class)));
            }
            ((Op::Only, &[property, class]), _) => t.subtype(t.fillers(x, property), class),
            ((op @ (Op::Min | Op::Max | Op::Exactly), &[k, property, class]), _) => {
                let count = t.count(t.fillers_in(x, property, class));
                match op {
                    Op::Min => t.at_most(k, count),
                    Op::Max => t.at_most(count, k),
                    _ => t.equal(count, k),
                }
            }
            ((Op::Slice, &[class, index]), _) => {
                let dot = t.make(Op::Dot, &[class, index]);
                t.and(&[t.at_most(index, t.count(class)), t.equal(x, dot)])
            }
            ((Op::Identity, _), &[from, to]) => t.equal(from, to),
            ((Op::Inverse, &[property]), &[from, to]) => t.relates(to, from, property),
            ((Op::Compose, &[first, second]), &[from, to]) => {
                let via = |y| t.and(&[t.relates(from, y, first), t.relates(y, to, second)]);
                return self.quantify(false, t.thing(), via);
            }
            _ => Term::INVALID,
        };
        self.term(meaning)
    }
}
