//! Attributes, and what gives them their values.
//!
//! A formula names only what is older, and a `bind` here joins no formula. So no value depends on
//! itself, which would leave it free.

use super::Builder;
use super::expressions::ENUMERATION;
use crate::model::{Attribute, BASE, Expr, Form, Kind, Member, Range, Sort, Usage, Value};

impl Builder {
    pub fn value(&mut self) -> Option<()> {
        self.add_value(Sort::Real).map(drop)
    }

    pub fn mass(&mut self) -> Option<()> {
        self.add_value(Sort::Mass).map(drop)
    }

    /// Only `nonnegative-mass` keeps it at zero.
    pub fn free_mass(&mut self) -> Option<()> {
        let name = self.add_attribute(Sort::Mass, Value::None);
        self.add_assertion(Expr::Atom(name).infix("<=", Expr::atom("0 [kg]")));
        Some(())
    }

    pub fn temperature(&mut self) -> Option<()> {
        self.add_value(Sort::Temperature).map(drop)
    }

    pub fn boolean(&mut self) -> Option<()> {
        self.add_choice(Sort::Boolean)
    }

    pub fn enumeration(&mut self) -> Option<()> {
        self.define_enumeration();
        self.add_choice(Sort::Enumeration)
    }

    pub(super) fn define_enumeration(&mut self) {
        let definition = format!("enum def {ENUMERATION} {{ enum e0; enum e1; }}");
        if !self.model.package.iter().any(|it| matches!(it, Member::Text(it) if *it == definition))
        {
            self.model.package.push(Member::Text(definition));
        }
    }

    pub fn free_number(&mut self) -> Option<()> {
        self.add_free_number().map(drop)
    }

    pub(super) fn add_free_number(&mut self) -> Option<String> {
        let name = self.add_attribute(Sort::Integer, Value::None);
        let (least, most) = self.choices.among([(0, 1), (1, 2), (0, 2), (1, 3), (-1, 1)]);
        let lower = Expr::atom(&name).infix(">=", Expr::atom(least));
        let upper = Expr::atom(&name).infix("<=", Expr::atom(most));
        self.add_assertion(lower.infix("and", upper));
        Some(name)
    }

    pub fn override_value(&mut self) -> Option<()> {
        let mut inherited = self.model.attributes(&[self.current]);
        inherited.retain(|it| it.name != "s" && !self.declares(&it.name));
        // To override a value that `=` gives is nearly always to leave nothing to build.
        if !self.choices.one_in(16) {
            inherited.retain(|it| !self.is_fixed(&[self.current], &it.name));
        }
        inherited.reverse();
        let old = self.choices.pick(&inherited)?;
        let value = self.literal_value(old.sort);
        self.add(Member::Attribute(Attribute { is_redefinition: true, value, ..old }));
        Some(())
    }

    pub fn formula(&mut self) -> Option<()> {
        let sort = self.pick_operand(|it| it.is_sure && it.sort != Sort::Enumeration)?.sort;
        let (sort, formula) = match sort {
            Sort::Boolean => (sort, self.comparison(self.current, "")?),
            Sort::Mass => (sort, self.sure(sort)?.infix("+", Expr::atom(self.literal(sort)))),
            Sort::Temperature => (sort, self.sure(sort)?.infix("-", Expr::atom("10 [K]"))),
            _ => (Sort::Real, self.arithmetic()?),
        };
        self.add_attribute(sort, Value::Formula(formula));
        Some(())
    }

    /// Mostly the roll-up `s`, which adds up the `s` of parts.
    pub fn sum(&mut self) -> Option<()> {
        let mut formula = Expr::atom("m");
        let first = self.some_collection()?;
        for held in self.model.held(&[self.current]) {
            if held.name == first.name || (held.kind == Kind::Part && self.choices.one_in(2)) {
                formula = formula.infix("+", Expr::atom(format!("sum({}.s)", held.name)));
            }
        }
        let value = Value::Formula(formula);
        if self.is_fixed(&[self.current], "s") {
            self.add_attribute(Sort::Real, value);
        } else {
            self.redefine_number("s", value);
        }
        Some(())
    }

    /// The root of a square, which is exact.
    pub fn root(&mut self) -> Option<()> {
        let x = self.sure(Sort::Real)?.written();
        let formula = match self.choices.one_in(2) {
            true => format!("RealFunctions::sqrt({x} * {x})"),
            false => format!("((4 * {x} * {x}) ** 0.5)"),
        };
        self.add_attribute(Sort::Real, Value::Formula(Expr::atom(formula)));
        Some(())
    }

    /// A usage whose body names the usage itself.
    pub fn own_name(&mut self) -> Option<()> {
        let name = self.name("p");
        let range = self.choices.among([Range::new(2, 2), Range::new(1, 3), Range::OPTIONAL]);
        let body = self.add_class(Form::Body, vec![BASE]);
        let formula = match range.is_collection() {
            true => Expr::atom(format!("size({name})")).infix("*", Expr::atom(2)),
            false => Expr::atom(format!("{name}.s")).infix("+", Expr::atom(1)),
        };
        self.inside(body, |it| it.redefine_number("m", Value::Formula(formula)));
        let usage = Usage { name, class: Some(BASE), range: Some(range), ..Usage::default() };
        self.add(Member::Usage(Usage { body: Some(body), ..usage }));
        Some(())
    }

    pub fn calculation(&mut self) -> Option<()> {
        let argument = self.sure(Sort::Real)?;
        let call = self.call_calculation(argument)?;
        self.add_attribute(Sort::Real, Value::Formula(call));
        Some(())
    }

    pub fn bind_value(&mut self) -> Option<()> {
        let (target, sort) = self.bind_target()?;
        let source = self.bind_source(sort)?;
        self.add_bind(target, source);
        Some(())
    }

    pub fn bind_chain(&mut self) -> Option<()> {
        let source = self.bind_source(Sort::Real)?;
        let middle = match self.choices.below(3) {
            0 => self.add_attribute(Sort::Real, Value::None),
            1 => self.add_attribute(Sort::Real, Value::Default("1".into())),
            _ => format!("{}.m", self.add_plain_usage(Kind::Part, BASE, None)),
        };
        let end = format!("{}.m", self.add_plain_usage(Kind::Part, BASE, None));
        self.add_bind(end, middle.clone());
        self.add_bind(middle, source);
        Some(())
    }

    /// An attribute of a single part, port or item.
    pub(super) fn bind_target(&mut self) -> Option<(String, Sort)> {
        let held = self.pick_held(|it| it.range == Range::ONE && !it.is_alias);
        let held = held.or_else(|| self.some_part())?;
        let mut attributes = self.model.attributes(&held.classes);
        attributes.retain(|it| it.name != "s" && !self.is_fixed(&held.classes, &it.name));
        attributes.reverse();
        let attribute = self.choices.pick(&attributes)?;
        Some((format!("{}.{}", held.name, attribute.name), attribute.sort))
    }

    /// An attribute of the current class. It is mostly fixed, so that it overrides a default.
    pub(super) fn bind_source(&mut self, sort: Sort) -> Option<String> {
        if sort.is_number() && self.choices.one_in(4) {
            return self.add_free_number();
        }
        let literal = self.literal(sort);
        let sort = if sort.is_number() { Sort::Real } else { sort };
        Some(self.add_attribute(sort, Value::Fixed(literal)))
    }

    pub(super) fn bind_to_new_value(&mut self, target: String) -> Option<()> {
        let source = self.bind_source(Sort::Real)?;
        self.add_bind(target, source);
        Some(())
    }

    pub(super) fn add_bind(&mut self, left: String, right: String) {
        let is_reversed = self.choices.one_in(3);
        self.add(if is_reversed { Member::Bind(right, left) } else { Member::Bind(left, right) });
    }

    pub(super) fn is_fixed(&self, classes: &[usize], name: &str) -> bool {
        let mut declared = self.model.declared_attributes(classes).into_iter();
        declared.any(|(_, it)| {
            it.name == name
                && matches!(it.value, Value::Fixed(_) | Value::Formula(_) | Value::Variants(_))
        })
    }

    fn literal_value(&mut self, sort: Sort) -> Value {
        let literal = self.literal(sort);
        if self.choices.one_in(3) { Value::Fixed(literal) } else { Value::Default(literal) }
    }

    fn add_choice(&mut self, sort: Sort) -> Option<()> {
        let value = if self.choices.one_in(2) { self.literal_value(sort) } else { Value::None };
        self.add_attribute(sort, value);
        Some(())
    }

    pub(super) fn add_value(&mut self, sort: Sort) -> Option<String> {
        let value = self.literal_value(sort);
        Some(self.add_attribute(sort, value))
    }

    pub(super) fn add_formula(&mut self, sort: Sort, formula: Expr) -> Option<()> {
        self.add_attribute(sort, Value::Formula(formula));
        Some(())
    }

    pub(super) fn add_attribute(&mut self, sort: Sort, value: Value) -> String {
        let name = self.name("a");
        self.add(Member::Attribute(Attribute::new(&name, sort, value)));
        name
    }

    pub(super) fn redefine_number(&mut self, name: &str, value: Value) {
        let attribute = Attribute::new(name, Sort::Real, value);
        self.add(Member::Attribute(Attribute { is_redefinition: true, ..attribute }));
    }
}
