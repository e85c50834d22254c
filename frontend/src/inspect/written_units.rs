//! The units that a model writes, so that a report can show each value in one of them.
//!
//! After `mass = 62 [g]` and `mass <= 2 [kg]`, a `mass` of 0.118 kg is shown in `g`, and one of
//! 1.7 kg in `kg`. Any choice gives a true figure, so values are told apart by their names alone.

use abd_kernel::{Dimension, Rational};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::source::Sources;
use crate::base::units::{self, Amount, Unit};
use crate::model::blocks::{
    BlockModel, ElementId, Expr, ExprKind, Function, Scalar, expressions, walk,
};

/// How many units of the model's own may be defined by one another.
const MAX_DEPTH: usize = 8;

/// The most numbers that are remembered with their units.
const MAX_LITERALS: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenUnit {
    pub symbol: String,
    pub unit: Unit,
    /// The symbol of the coherent SI unit of its dimension.
    coherent: String,
}

/// Indices into `WrittenUnits::all`.
type Choices = SmallVec<[usize; 2]>;

#[derive(Debug, Default)]
pub struct WrittenUnits {
    all: Vec<WrittenUnit>,
    /// The units that each name is given a value in, or is compared with.
    by_name: FxHashMap<Box<str>, Choices>,
    /// The units that each number was written in, by its value in coherent units.
    by_value: FxHashMap<Rational, Choices>,
    /// Whether each name is declared a torque or an energy, which have one dimension.
    is_torque: FxHashMap<Box<str>, bool>,
}

impl WrittenUnit {
    /// A temperature scale or a percentage suits only the values that were written in it.
    fn is_general(&self) -> bool {
        self.unit.offset.is_zero() && !matches!(&*self.coherent, "" | "1/s")
    }

    fn is_of_torque(&self) -> bool {
        self.coherent == "J" && ["N", "newton", "lbf"].iter().any(|it| self.symbol.contains(it))
    }
}

impl WrittenUnits {
    /// `claims` are the expressions that are in no element, and `amounts` are those of theories.
    pub fn new<'e>(
        model: &BlockModel,
        sources: &Sources,
        claims: impl Iterator<Item = &'e Expr>,
        amounts: impl Iterator<Item = &'e Amount>,
    ) -> Self {
        let mut reader =
            Reader { model, sources, found: Self::default(), known: FxHashMap::default() };
        let joule = units::unit("J").map(|unit| Scalar::Quantity(unit.dimension));
        for id in model.ids().filter(|&id| model[id].scalar != Some(Scalar::Unit)) {
            if model[id].scalar == joule {
                reader.read_kind(id);
            }
            for expr in expressions(model, id) {
                reader.read(expr, model[id].label());
            }
        }
        for claim in claims {
            reader.read(claim, None);
        }
        let mut found = reader.found;
        for Amount { number, symbol, unit } in amounts {
            let known = found.all.iter().position(|it| it.symbol == *symbol && it.unit == *unit);
            let index = known.unwrap_or_else(|| found.add_unit(symbol.clone(), unit));
            found.add_literal(number, index);
        }
        found
    }

    fn add_unit(&mut self, symbol: String, unit: &Unit) -> usize {
        let coherent = units::symbol(unit.dimension);
        self.all.push(WrittenUnit { symbol, unit: unit.clone(), coherent });
        self.all.len() - 1
    }

    fn add_literal(&mut self, number: &Rational, index: usize) {
        if !number.is_zero() && self.by_value.len() < MAX_LITERALS {
            let unit = &self.all[index].unit;
            let value = &(number * &unit.factor) + &unit.offset;
            add(self.by_value.entry(value).or_default(), index);
        }
    }

    /// The coherent unit of a value with this name, as the model would write it.
    pub fn coherent_for(&self, name: &str, coherent: &str) -> String {
        let name = last_step(name);
        let is_torque = self.is_torque.get(name).copied().unwrap_or_else(|| {
            self.listed(self.by_name.get(name), coherent).iter().any(|it| it.is_of_torque())
        });
        if is_torque && coherent == "J" { "N*m" } else { coherent }.to_owned()
    }

    /// The unit for a value with this name, such as `sum(arms.mass)`, that is about this large.
    pub fn for_value(&self, name: &str, coherent: &str, size: &Rational) -> Option<WrittenUnit> {
        let name = last_step(name);
        let mut choices = self.listed(self.by_name.get(name), coherent);
        if choices.is_empty() {
            let is_torque = self.is_torque.get(name).copied();
            let suits = |it: &&WrittenUnit| {
                it.coherent == coherent
                    && it.is_general()
                    && is_torque.is_none_or(|wanted| wanted == it.is_of_torque())
            };
            choices.extend(self.all.iter().filter(suits));
            if choices.is_empty() && is_torque == Some(true) && coherent == "J" {
                let symbol = "N*m".to_owned();
                return Some(WrittenUnit {
                    unit: units::unit(&symbol)?,
                    symbol,
                    coherent: "J".into(),
                });
            }
        }
        let literal = self.listed(self.by_value.get(size), coherent);
        let magnitude = size.clone().max(-size);
        // The last of equals is the greatest, and the first that the model wrote should win.
        let fitting = choices.iter().rev().filter(|it| it.unit.factor <= magnitude);
        let as_written = choices.iter().rev().filter(|it| literal.contains(it));
        let chosen = (as_written.max_by_key(|it| &it.unit.factor))
            .or_else(|| fitting.max_by_key(|it| &it.unit.factor))
            .or_else(|| choices.first().filter(|_| size.is_zero()))
            .or_else(|| choices.iter().min_by_key(|it| &it.unit.factor));
        chosen.map(|&it| it.clone())
    }

    /// The same for a limit on that value, which is best shown as it was written.
    pub fn for_limit(&self, name: &str, coherent: &str, limit: &Rational) -> Option<WrittenUnit> {
        let literal = self.listed(self.by_value.get(limit), coherent);
        let own = self.for_value(name, coherent, limit);
        let is_own_literal = own.as_ref().is_some_and(|it| literal.contains(&it));
        // A count of 1 is not the `100 [%]` that stands elsewhere.
        let is_count = coherent.is_empty() && limit.is_integer();
        let written = literal.into_iter().find(|_| !is_own_literal && !is_count);
        written.cloned().or(own)
    }

    fn listed(&self, choices: Option<&Choices>, coherent: &str) -> Vec<&WrittenUnit> {
        let all = choices.into_iter().flatten().map(|&at| &self.all[at]);
        all.filter(|it| it.coherent == coherent).collect()
    }
}

/// `mass`, of `sum(arms.mass)`.
fn last_step(name: &str) -> &str {
    name.trim_end_matches(')').rsplit(['.', '(', ':']).next().unwrap_or(name)
}

struct Reader<'a> {
    model: &'a BlockModel,
    sources: &'a Sources,
    found: WrittenUnits,
    /// The index of each unit, by its text if it has any.
    known: FxHashMap<(&'a str, Rational, Dimension), Option<usize>>,
}

impl<'a> Reader<'a> {
    fn read_kind(&mut self, id: ElementId) {
        let element = &self.model[id];
        let head = self.sources.text(element.span).split('=').next().unwrap_or_default();
        let words = format!("{} {head}", element.label().unwrap_or_default()).to_lowercase();
        let is_torque = words.contains("torque") || words.contains("moment");
        if let Some(name) = element.label() {
            *self.found.is_torque.entry(name.into()).or_default() |= is_torque;
        }
    }

    /// Reads an expression, which is the value of `name` if there is one.
    fn read(&mut self, whole: &Expr, name: Option<&str>) {
        use Function::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        let model = self.model;
        walk(whole, &mut |expr| match &expr.kind {
            ExprKind::Quantity(..) => {
                let Some(unit) = self.quantity(expr) else { return };
                if std::ptr::eq(expr, unsigned(whole)) || self.found.all[unit].is_general() {
                    self.give(name, unit);
                }
            }
            ExprKind::Apply(Equal | Less | LessOrEqual | Greater | GreaterOrEqual, sides) => {
                for (value, limit) in sides.iter().zip(sides.iter().rev()) {
                    if let ExprKind::Element(id) | ExprKind::Member(_, id) = value.kind
                        && let Some(unit) = self.quantity(unsigned(limit))
                    {
                        self.give(model[id].label(), unit);
                    }
                }
            }
            _ => {}
        });
    }

    fn give(&mut self, name: Option<&str>, unit: usize) {
        let Some(name) = name else { return };
        match self.found.by_name.get_mut(name) {
            Some(choices) => add(choices, unit),
            None => _ = self.found.by_name.insert(name.into(), Choices::from_slice(&[unit])),
        }
    }

    /// Records `amount [unit]`, and gives the index of its unit.
    fn quantity(&mut self, expr: &Expr) -> Option<usize> {
        let ExprKind::Quantity(amount, written) = &expr.kind else { return None };
        let unit = self.evaluate(written, MAX_DEPTH).filter(|it| it.factor.sign().is_gt())?;
        let text = self.bracketed(written);
        let key = (text, unit.factor.clone(), unit.dimension);
        let found = &mut self.found;
        let index = (*self.known.entry(key).or_insert_with(|| {
            let symbol = if text.is_empty() { units::name_of(&unit)? } else { tidied(text) };
            Some(found.add_unit(symbol, &unit))
        }))?;
        if let ExprKind::Number(number) = &amount.kind {
            found.add_literal(number, index);
        }
        Some(index)
    }

    /// The text of a unit that stands alone in square brackets, and otherwise nothing.
    fn bracketed(&self, unit: &Expr) -> &'a str {
        let text = &self.sources.file(unit.span.file).text;
        let before = text.get(..unit.span.start as usize).unwrap_or_default();
        let after = text.get(unit.span.end as usize..).unwrap_or_default();
        let is_alone = before.trim_end().ends_with('[') && after.trim_start().starts_with(']');
        if is_alone { self.sources.text(unit.span) } else { "" }
    }

    fn evaluate(&self, expr: &Expr, depth: usize) -> Option<Unit> {
        let inner = |it: &Expr| self.evaluate(it, depth.checked_sub(1)?);
        match &expr.kind {
            ExprKind::Unit(unit) => Some(Unit::clone(unit)),
            ExprKind::Number(number) => Some(Unit::linear(number.clone(), Dimension::NONE)),
            &ExprKind::Element(id) => inner(&self.model[id].value.as_ref()?.expr),
            ExprKind::Quantity(a, b) => units::times(&inner(a)?, &inner(b)?, 1),
            ExprKind::Apply(function, operands) => match (function, &operands[..]) {
                (Function::Negate, [a]) => Some(Unit::linear(-&inner(a)?.factor, Dimension::NONE)),
                (Function::Multiply, [a, b]) => units::times(&inner(a)?, &inner(b)?, 1),
                (Function::Divide, [a, b]) => units::times(&inner(a)?, &inner(b)?, -1),
                (Function::Power, [a, b]) => units::times(
                    &Unit::ONE,
                    &inner(a)?,
                    inner(b)?.factor.to_i64()?.try_into().ok()?,
                ),
                _ => None,
            },
            _ => None,
        }
    }
}

fn add(choices: &mut Choices, unit: usize) {
    if !choices.contains(&unit) {
        choices.push(unit);
    }
}

fn unsigned(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Apply(Function::Negate, operands) => operands.first().unwrap_or(expr),
        _ => expr,
    }
}

/// `km/L`, of `SI::km / 'L'`.
fn tidied(text: &str) -> String {
    let factor = |piece: &str| {
        let name = piece.rsplit("::").next().unwrap_or(piece).replace('\'', "");
        let bracket = if piece.contains("::") && piece.contains('(') { "(" } else { "" };
        let (words, operator) = name.split_at(name.trim_end_matches(['*', '/', '^']).len());
        format!("{bracket}{}{operator}", words.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    text.split_inclusive(['*', '/', '^']).map(factor).collect()
}
