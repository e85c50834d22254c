//! An irrational number as one word: a program for a stack, with a comma between its steps.
//!
//! ```text
//! =2,sqrt,3,*,1,+     is sqrt(2) * 3 + 1
//! ```

use std::fmt;

use super::words::{Word, Written};
use crate::{Irrational, Op, Rational, Real, RealFunction};

/// Writes the steps that leave a number on the stack.
fn steps(number: &Real, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(out, "{}", number.constant())?;
    for (coefficient, atoms) in number.monomials() {
        write!(out, ",{coefficient}")?;
        for (atom, power) in atoms {
            for _ in 0..power.unsigned_abs() {
                match atom {
                    Irrational::Value(f, x) => {
                        write!(out, ",{},{}", Steps(x), Written(&Op::Real(*f)))
                    }
                    Irrational::Inverse(x) => write!(out, ",1,{},/", Steps(x)),
                    Irrational::Between(low, high) => write!(out, ",{low},{high},between"),
                    Irrational::Root(x, low, high) => {
                        write!(out, ",{},{low},{high},root", Steps(x))
                    }
                }?;
                out.write_str(if power > 0 { ",*" } else { ",/" })?;
            }
        }
        out.write_str(",+")?;
    }
    Ok(())
}

struct Steps<'a>(&'a Real);

impl fmt::Display for Steps<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        steps(self.0, out)
    }
}

impl Word for Real {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "={}", Steps(self))
    }

    fn read(word: &str) -> Option<Self> {
        let mut stack: Vec<Self> = Vec::new();
        for step in word.strip_prefix('=')?.split(',') {
            let (taken, result) = match (step, &stack[..]) {
                ("+", [.., a, b]) => (2, a.plus(b)),
                ("*", [.., a, b]) => (2, a.times(b)),
                ("/", [.., a, b]) => (2, a.over(b)),
                ("between", [.., a, b]) => (2, Self::between(a.as_rational()?, b.as_rational()?)),
                ("root", [.., x, a, b]) => (3, x.root(a.as_rational()?, b.as_rational()?)),
                (_, [.., x]) if let Some(Op::Real(f)) = Op::read(step) => {
                    (1, RealFunction::at(f, std::slice::from_ref(x)))
                }
                _ => (0, Ok(Rational::read(step)?.into())),
            };
            stack.truncate(stack.len() - taken);
            stack.push(result.ok().filter(|number| number.work().is_ok())?);
        }
        stack.pop().filter(|_| stack.is_empty())
    }
}
