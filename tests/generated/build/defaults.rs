//! What overrides a default from afar: a chain of `=` links, a variation, and a bound literal.

use super::Builder;
use super::expressions::ENUMERATION;
use crate::model::{Attribute, BASE, Expr, Form, Kind, Member, Range, Sort, Usage, Value};

impl Builder {
    /// A `bind` reaches a default through two links or more (VAL-17).
    pub fn chain_of_links(&mut self) -> Option<()> {
        let (mut end, sort) = match self.choices.below(3) {
            0 => self.bind_target()?,
            _ => (self.add_default(Sort::Real), Sort::Real),
        };
        let sort = if sort.is_number() { Sort::Real } else { sort };
        for _ in 0..2 + self.choices.below(2) {
            end = self.add_link(end, sort);
        }
        let source = match self.choices.one_in(2) {
            true => self.add_given(sort)?,
            false => self.bind_source(sort)?,
        };
        self.add_bind(end, source);
        Some(())
    }

    /// The chain goes through a result, and ends at the default of an input (VAL-17).
    pub fn link_to_input(&mut self) -> Option<()> {
        let keyword = self.choices.among(["analysis", "calc"]);
        let default = self.literal(Sort::Real);
        let result = self
            .choices
            .among(["return y : Real = x;", "attribute w : Real = x; return y : Real = w;"]);
        let [definition, name] = [self.name("N"), self.name("n")];
        self.model.package.push(Member::Text(format!(
            "{keyword} def {definition} {{ in x : Real default {default}; {result} }}"
        )));
        self.add(Member::Text(format!("{keyword} {name} : {definition};")));
        // Only a case may call a named result `result`.
        let feature = if keyword == "calc" { "y" } else { self.choices.among(["y", "result"]) };
        let end = self.add_link(format!("{name}.{feature}"), Sort::Real);
        // `abd` is `unknown` if a free number is bound here, and a subtype or an owner then gives it.
        let source = self.add_given(Sort::Real)?;
        self.add_bind(end, source);
        self.add_number(Expr::atom(format!("{name}.x")).infix("+", Expr::atom(1)))
    }

    /// A variation redefines an attribute that has a default (VAL-7).
    pub fn variation_of_default(&mut self) -> Option<()> {
        match self.choices.below(4) {
            0 => self.vary_default().map(drop),
            1 => {
                let definition = self.pick_definition();
                self.add_part_with_body(definition, |it| it.vary_default().map(drop))
            }
            2 => {
                let definition = self.add_definition(Kind::Part);
                self.inside(definition, Self::vary_default)?;
                self.add_plain_usage(Kind::Part, definition, None);
                Some(())
            }
            // The variation does not inherit a default that comes after it, so that one holds.
            _ => {
                let definition = self.add_definition(Kind::Part);
                let variation = self.inside(definition, Self::vary_default)?;
                let Value::Variants(variants) = &variation.value else { return None };
                let value = Value::Default(self.choices.pick(variants)?.1);
                self.add_part_with_body(definition, |it| {
                    it.add(Member::Attribute(Attribute { value, ..variation }));
                    Some(())
                })
            }
        }
    }

    /// A default is bound to a literal of an enumeration, directly or through a link.
    pub fn bind_literal(&mut self) -> Option<()> {
        let (sort, literal) = if self.choices.one_in(3) {
            let name = self.name("E");
            self.model.package.push(Member::Text(format!(
                "enum def {name} :> Real {{ enum e0 = 0; enum e1 = 6; }}"
            )));
            (Sort::Real, format!("{name}::e{}", self.choices.below(2)))
        } else {
            self.define_enumeration();
            (Sort::Enumeration, self.literal(Sort::Enumeration))
        };
        let target = self.add_default(sort);
        let end = match self.choices.one_in(3) {
            true => self.add_link(target.clone(), sort),
            false => target.clone(),
        };
        self.add_bind(end, literal);
        // A report gives the range of each number, and none of an enumeration's value.
        self.add_number(Expr::atom(match sort {
            Sort::Enumeration => format!("(if {target} == {ENUMERATION}::e0 ? 1 else 3)"),
            _ => format!("({target} + 1)"),
        }))
    }

    /// The path to a new default, in the current class or in a new part.
    fn add_default(&mut self, sort: Sort) -> String {
        let value = Value::Default(self.literal(sort));
        if self.choices.one_in(2) {
            return self.add_attribute(sort, value);
        }
        let definition = self.add_class(Form::Definition(Kind::Part), vec![BASE]);
        let has_link = self.choices.one_in(3);
        let name = self.inside(definition, |it| {
            let name = it.add_attribute(sort, value);
            if has_link { it.add_link(name, sort) } else { name }
        });
        format!("{}.{name}", self.add_plain_usage(Kind::Part, definition, None))
    }

    /// An attribute that `=` gives the value of this one. Sometimes a `bind` then passes it on.
    fn add_link(&mut self, original: String, sort: Sort) -> String {
        let link = self.add_attribute(sort, Value::Formula(Expr::Atom(original)));
        if !self.choices.one_in(5) {
            return link;
        }
        let next = self.add_attribute(sort, Value::None);
        self.add_bind(next.clone(), link);
        next
    }

    /// An attribute that `=` or a choice of variants gives its value.
    fn add_given(&mut self, sort: Sort) -> Option<String> {
        let value = match sort == Sort::Real && self.choices.one_in(4) {
            true => self.variants_of(sort)?,
            false => Value::Fixed(self.literal(sort)),
        };
        Some(self.add_attribute(sort, value))
    }

    /// Redefines a default that the current class inherits, and gives the new declaration.
    fn vary_default(&mut self) -> Option<Attribute> {
        let mut inherited = self.model.attributes(&[self.current]);
        inherited.retain(|it| {
            matches!(it.value, Value::Default(_))
                && it.name != "s"
                && it.direction.is_empty()
                && !matches!(it.sort, Sort::Vector | Sort::Force)
                && !self.declares(&it.name)
                && !self.is_fixed(&[self.current], &it.name)
        });
        let old = self.choices.pick(&inherited)?;
        let value = self.variants_of(old.sort)?;
        let variation = Attribute { is_redefinition: true, value, ..old };
        self.add(Member::Attribute(variation.clone()));
        Some(variation)
    }

    fn variants_of(&mut self, sort: Sort) -> Option<Value> {
        let first = self.literal(sort);
        let second = (0..4).map(|_| self.literal(sort)).find(|it| *it != first)?;
        Some(Value::Variants(vec![(self.name("v"), first), (self.name("v"), second)]))
    }

    fn add_part_with_body(
        &mut self,
        definition: usize,
        fill: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let body = self.add_class(Form::Body, vec![definition]);
        self.inside(body, fill)?;
        let range = self.choices.among([None, None, Some(Range::OPTIONAL), Some(Range::new(2, 2))]);
        let usage = Usage { range, body: Some(body), ..self.new_usage(Kind::Part, definition) };
        self.add(Member::Usage(usage));
        Some(())
    }
}
