//! Kernel terms in the notation of `.abd` files, so that what is printed reads back.

use abd_kernel::{Op, Sort, Symbol, Term, Terms};

use super::names::Names;
use crate::base::notation::{Level, decimal, function_name, quantity, quoted};

/// Where a term for a person is cut short. A shared subterm is printed at each use, so without a
/// limit a small term could print for ever.
const MAX_SHOWN_BYTES: usize = 2_000;

impl Names {
    /// The term on one line. In a body, such as a claim's goal, the subject is `x`.
    pub fn print(&self, terms: &Terms<'_>, term: Term) -> String {
        self.print_with(terms, term, &[])
    }

    /// Likewise, with these names for these terms, such as free variables.
    pub fn print_with(&self, terms: &Terms<'_>, term: Term, labels: &[(Term, String)]) -> String {
        let mut text = self.print_within(terms, term, labels, Level::Binder, MAX_SHOWN_BYTES);
        if text.len() > MAX_SHOWN_BYTES {
            text.truncate(text.floor_char_boundary(MAX_SHOWN_BYTES));
            text.push_str(" ...");
        }
        text
    }

    /// The text is whole only if it is no longer than `limit`.
    pub(super) fn print_within(
        &self,
        terms: &Terms<'_>,
        term: Term,
        labels: &[(Term, String)],
        least: Level,
        limit: usize,
    ) -> String {
        let mut printer =
            Printer { names: self, t: terms, labels, limit, bound: Vec::new(), out: String::new() };
        for _ in 0..terms.loose(term) {
            printer.bind();
        }
        printer.term(term, least);
        printer.out
    }

    /// `x`, `y`, `z`, `x1` and so on, without those that would hide a symbol.
    pub fn variable_names(&self) -> impl Iterator<Item = String> {
        let numbered = (1..).map(|number: usize| format!("x{number}"));
        let all = ["x", "y", "z"].map(String::from).into_iter().chain(numbered);
        all.filter(|name| self.index.ending_in(name).is_empty())
    }
}

struct Printer<'a> {
    names: &'a Names,
    t: &'a Terms<'a>,
    labels: &'a [(Term, String)],
    limit: usize,
    /// The binders' variables, outermost first.
    bound: Vec<String>,
    out: String,
}

impl Printer<'_> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn bind(&mut self) -> String {
        let is_free = |name: &String| self.labels.iter().all(|(_, label)| label != name);
        let name = self.names.variable_names().filter(is_free).nth(self.bound.len());
        self.bound.push(name.clone().unwrap_or_default());
        name.unwrap_or_default()
    }

    /// Prints `term`, in brackets if it binds more loosely than `least`.
    fn term(&mut self, term: Term, least: Level) -> &mut Self {
        if self.out.len() > self.limit {
            return self;
        }
        if let Some((_, label)) = self.labels.iter().find(|(labelled, _)| *labelled == term) {
            return self.text(label);
        }
        if let (Op::And | Op::Or | Op::Add | Op::Multiply, &[only]) = self.t.view(term) {
            return self.term(only, least);
        }
        if self.level(term) < least { self.text("(").bare(term).text(")") } else { self.bare(term) }
    }

    /// Prints a term where only an individual can stand, so `a.P[1]` can be `a.P`.
    fn individual(&mut self, term: Term, least: Level) -> &mut Self {
        match self.t.view(term) {
            (Op::Dot, &[class, index])
                if *self.t.op(class) == Op::Fillers && index == self.t.integer(1) =>
            {
                self.term(class, least)
            }
            (Op::Tuple, members) => self.text("(").individuals(members).text(")"),
            _ => self.term(term, least),
        }
    }

    fn individuals(&mut self, members: &[Term]) -> &mut Self {
        for (position, &member) in members.iter().enumerate() {
            self.text(if position == 0 { "" } else { ", " }).individual(member, Level::Iff);
        }
        self
    }

    fn level(&self, term: Term) -> Level {
        match self.t.view(term) {
            (Op::Forall | Op::Exists | Op::If, _) => Level::Binder,
            (Op::Equal, &[a, _]) if self.t.sort(a) == Sort::Formula => Level::Iff,
            (Op::Implies, _) => Level::Implies,
            (Op::Or, _) => Level::Or,
            (Op::And, _) => Level::And,
            (Op::Not, &[operand]) if self.is_equation(operand) => Level::Relation,
            (Op::Not, _) => Level::Not,
            (Op::In | Op::Equal | Op::AtMost | Op::Less | Op::Subtype, _) => Level::Relation,
            (Op::Some | Op::Only | Op::Min | Op::Max | Op::Exactly, _) => Level::Restriction,
            (Op::Add, _) => Level::Sum,
            (Op::Multiply | Op::Divide | Op::Compose, _) => Level::Product,
            (Op::Number(number), _) if decimal(&number.0).is_none() => Level::Product,
            (Op::Number(_), _) => Level::Prefix,
            _ => Level::Postfix,
        }
    }

    fn is_equation(&self, term: Term) -> bool {
        *self.t.op(term) == Op::Equal && self.level(term) == Level::Relation
    }

    fn bare(&mut self, term: Term) -> &mut Self {
        use Level::{And, Implies, Not, Or, Postfix, Prefix, Restriction};
        match self.t.view(term) {
            (&Op::Symbol(symbol), args) => self.application(symbol, args),
            (Op::Variable(number, _), _) => self.text(&format!("?{number}")),
            (&Op::Bound(index), _) => {
                let name = self.bound[self.bound.len() - 1 - usize::from(index)].clone();
                self.text(&name)
            }
            (Op::Number(number), _) => self.text(&quantity(&number.0, number.1)),
            (Op::Text(text), _) => self.text(&quoted(text, '"')),
            (Op::And, operands) => self.joined(operands, " and ", Not),
            (Op::Or, operands) => self.joined(operands, " or ", And),
            (Op::Not, &[operand]) if self.is_equation(operand) => {
                self.joined(self.t.args(operand), " != ", Restriction)
            }
            (Op::Not, &[operand]) => self.text("not ").term(operand, Postfix),
            (Op::Implies, &[p, q]) => self.term(p, Or).text(" implies ").term(q, Implies),
            (Op::Forall, &[class, body]) => self.binder("forall ", " : ", class, body),
            (Op::Exists, &[class, body]) => self.binder("exists ", " : ", class, body),
            (Op::In, &[x, set]) => self.individual(x, Postfix).text(" : ").term(set, Restriction),
            (Op::Equal, sides) if self.is_equation(term) => self.joined(sides, " = ", Restriction),
            (Op::Equal, sides) => self.joined(sides, " iff ", Or),
            (Op::AtMost, sides) => self.joined(sides, " <= ", Restriction),
            (Op::Less, sides) => self.joined(sides, " < ", Restriction),
            (Op::Subtype, sides) => self.joined(sides, " subtype ", Restriction),
            (Op::Enumeration, members) => self.text("{").individuals(members).text("}"),
            (Op::Such, &[body]) => {
                let variable = self.bind();
                self.text("{").text(&variable).text(" | ").body(body).text("}")
            }
            (Op::Fillers, &[x, p]) => self.fillers(x, p),
            (Op::Some, sides) => self.joined(sides, " some ", Postfix),
            (Op::Only, sides) => self.joined(sides, " only ", Postfix),
            (Op::Min, &[k, p, c]) => self.counted(p, " min ", k, c),
            (Op::Max, &[k, p, c]) => self.counted(p, " max ", k, c),
            (Op::Exactly, &[k, p, c]) => self.counted(p, " exactly ", k, c),
            (Op::Compose, &[p, q]) => self.joined(&[q, p], " o ", Postfix),
            (Op::Project(position), &[tuple]) => {
                let position = format!(", {})", usize::from(*position) + 1);
                self.text("proj(").term(tuple, Level::Binder).text(&position)
            }
            (Op::Dot, &[class, i]) => self.term(class, Postfix).text("[").term(i, Prefix).text("]"),
            (Op::If, &[condition, then, other]) => {
                self.text("if ").term(condition, Level::Iff).text(" then ");
                self.term(then, Level::Iff).text(" else ").term(other, Level::Binder)
            }
            (Op::Add, [first, rest @ ..]) => self.addition(*first, rest),
            (Op::Multiply, factors) => self.joined(factors, " * ", Prefix),
            (Op::Divide, sides) => self.joined(sides, " / ", Prefix),
            (Op::Sum, &[class, body]) if body == self.t.integer(1) => self.call("count", &[class]),
            (Op::Sum, &[class, body]) => self.binder("sum(", " in ", class, body).text(")"),
            (Op::Size, &[whole]) => self.text("size(").individual(whole, Level::Iff).text(")"),
            (&Op::Real(function), args) => {
                let name = function_name(function);
                let is_taken = !self.names.index.ending_in(name).is_empty();
                self.text(if is_taken { "ABD::" } else { "" }).call(name, args)
            }
            (op, []) => self.text(word(op)),
            (op, args) => self.call(word(op), args),
        }
    }

    fn joined(&mut self, operands: &[Term], between: &str, least: Level) -> &mut Self {
        for (position, &operand) in operands.iter().enumerate() {
            self.text(if position == 0 { "" } else { between }).term(operand, least);
        }
        self
    }

    fn call(&mut self, name: &str, args: &[Term]) -> &mut Self {
        self.text(name).text("(").joined(args, ", ", Level::Iff).text(")")
    }

    fn application(&mut self, symbol: Symbol, args: &[Term]) -> &mut Self {
        let names = self.names;
        match *args {
            [] => self.text(&names.short(symbol)),
            [x] if self.t.sort(x) == Sort::INDIVIDUAL => {
                self.individual(x, Level::Postfix).text(".").text(&names.member(symbol))
            }
            _ => self.call(&names.short(symbol), args),
        }
    }

    fn fillers(&mut self, owner: Term, property: Term) -> &mut Self {
        self.individual(owner, Level::Postfix).text(".");
        match self.t.view(property) {
            (&Op::Symbol(symbol), _) => self.text(&self.names.member(symbol)),
            (_, []) => self.term(property, Level::Postfix),
            _ => self.text("(").term(property, Level::Binder).text(")"),
        }
    }

    fn binder(&mut self, opening: &str, between: &str, class: Term, body: Term) -> &mut Self {
        let variable = self.bind();
        self.bound.pop();
        self.text(opening).text(&variable).text(between).term(class, Level::Restriction);
        self.bound.push(variable);
        self.text(", ").body(body)
    }

    /// Prints what is under the innermost binder, and leaves it.
    fn body(&mut self, body: Term) -> &mut Self {
        self.term(body, Level::Binder).bound.pop();
        self
    }

    fn counted(&mut self, property: Term, word: &str, count: Term, class: Term) -> &mut Self {
        self.term(property, Level::Postfix).text(word).term(count, Level::Prefix);
        match self.t.op(class) {
            Op::Thing => self,
            _ => self.text(" ").term(class, Level::Postfix),
        }
    }

    fn addition(&mut self, first: Term, rest: &[Term]) -> &mut Self {
        self.term(first, Level::Product);
        let minus_one = self.t.integer(-1);
        for &addend in rest {
            match self.t.view(addend) {
                (Op::Multiply, &[sign, taken]) if sign == minus_one => {
                    self.text(" - ").term(taken, Level::Product)
                }
                _ => self.text(" + ").term(addend, Level::Product),
            };
        }
        self
    }
}

/// The word for a constant or a built-in function. A tuple or a product has none.
fn word(op: &Op) -> &'static str {
    match op {
        Op::True => "true",
        Op::False => "false",
        Op::Thing => "Thing",
        Op::Nothing => "NoThing",
        Op::Parts => "parts",
        Op::Identity => "identity",
        Op::Disjoint => "disjoint",
        Op::Inverse => "inverse",
        Op::Slice => "slice",
        Op::Case => "case",
        Op::Floor => "floor",
        Op::Product | Op::Tuple => "",
        _ => "?",
    }
}
