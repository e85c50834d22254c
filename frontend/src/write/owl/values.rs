//! Comparisons with a literal: of a count, as a cardinality, and of a value, as a data range.

use abd_kernel::{Op, Rational, Sort, SymbolKind, Term};

use super::classes::not;
use super::{NOTHING, THING, Translated, Writer, declared, quoted};
use crate::base::notation::decimal;
use crate::write::counted;

impl Writer<'_> {
    pub(super) fn comparison(&self, op: &Op, a: Term, b: Term) -> Translated {
        let t = self.t;
        let is_literal = |term| matches!(t.op(term), Op::Number(_) | Op::Text(_));
        match (op, is_literal(a)) {
            (Op::Equal, true) if !is_literal(b) => self.comparison(op, b, a),
            (Op::AtMost, true) if !is_literal(b) => self.comparison(&Op::Less, b, a).map(not),
            (Op::Less, true) if !is_literal(b) => self.comparison(&Op::AtMost, b, a).map(not),
            _ if let (Some(set), Some(k)) = (counted(t, a), t.as_number(b)) => {
                self.count(op, set, k)
            }
            _ if let (&Op::Symbol(value), &[owner]) = t.view(a)
                && owner == t.bound()
                && self.is_free(a)
                && let Some(literal) = literal(t.op(b)) =>
            {
                self.values.borrow_mut().insert(value);
                let name = self.name(value);
                let facet = if *op == Op::Less { "maxExclusive" } else { "maxInclusive" };
                let range = format!("DatatypeRestriction(owl:real xsd:{facet} {literal})");
                Ok(match op {
                    Op::Equal => format!("DataHasValue({name} {literal})"),
                    _ => format!("DataSomeValuesFrom({name} {range})"),
                })
            }
            _ => Err(self.obstacle(t.make(op.clone(), &[a, b]))),
        }
    }

    fn count(&self, op: &Op, set: Term, k: &Rational) -> Translated {
        let zero = Rational::from(0);
        match op {
            Op::Equal if k.is_integer() && *k >= zero => self.cardinality(&Op::Exactly, k, set),
            Op::AtMost if *k >= zero => self.cardinality(&Op::Max, &k.floor(), set),
            Op::Less if *k > zero => self.cardinality(&Op::Min, &k.ceil(), set).map(not),
            _ => Ok(NOTHING.into()),
        }
    }

    /// An operator is total, so everything has exactly one of each value.
    pub(super) fn declare_values(&self) -> String {
        let mut out = String::new();
        for &value in self.values.borrow().iter() {
            let name = self.name(value);
            let declaration = &self.t.declarations()[value.0 as usize];
            let range = match declaration.kind {
                SymbolKind::Operator { result: Sort::Text, .. } => "xsd:string",
                _ => "owl:real",
            };
            out += &declared("DataProperty", &name, &declaration.name);
            out += &format!("FunctionalDataProperty({name})\n");
            out += &format!("SubClassOf({THING} DataSomeValuesFrom({name} {range}))\n");
        }
        out
    }
}

/// `None` for a text with a character that `xsd:string` lacks, or that would have to be escaped.
fn literal(op: &Op) -> Option<String> {
    let is_awkward = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    match op {
        Op::Text(text) if !text.contains(is_awkward) => {
            Some(format!("{}^^xsd:string", quoted(text)))
        }
        Op::Number(number) => Some(match decimal(&number.0) {
            Some(digits) => format!("\"{digits}\"^^xsd:decimal"),
            None => format!("\"{}\"^^owl:rational", number.0),
        }),
        _ => None,
    }
}
