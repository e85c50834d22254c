//! Variations of usages, of attributes and of requirements, and variants that have a `satisfy`.

use super::Builder;
use crate::model::{BASE, Expr, Form, Kind, Member, Range, Sort, Usage, class_name};

impl Builder {
    pub fn variation_usage(&mut self) -> Option<()> {
        let name = self.add_variation_usage(&["", ""]);
        let feature = self.choices.among(["m", "s"]);
        self.add_number(Expr::atom(format!("{name}.{feature}")))
    }

    pub fn counted_variants(&mut self) -> Option<()> {
        let counts = self.choices.among([["[1]", "[2]"], ["[2]", "[0..1]"], ["[2]", ""]]);
        let name = self.add_variation_usage(&counts);
        self.add_number(
            Expr::atom(format!("sum({name}.m) + size({name})")).infix("*", Expr::atom(2)),
        )
    }

    /// It is used in a formula, or a `bind` overrides a default with it.
    pub fn attribute_variation(&mut self) -> Option<()> {
        let name = self.name("a");
        let mut variants = String::new();
        for value in self.choices.among([[1, 2], [3, 0], [-1, 4]]) {
            variants += &format!("variant attribute {} = {value}; ", self.name("v"));
        }
        self.add(Member::Text(format!("variation attribute {name} : Real {{ {variants}}}")));
        if self.choices.one_in(2) {
            let part = self.add_plain_usage(Kind::Part, BASE, None);
            self.add_bind(format!("{part}.m"), name);
            return Some(());
        }
        let other = self.sure(Sort::Real)?;
        self.add_number(Expr::Atom(name).infix("+", other))
    }

    pub fn requirement_variation(&mut self) -> Option<()> {
        let name = self.name("q");
        let mut variants = Vec::new();
        for _ in 0..2 {
            let head = format!("variant requirement {} {{", self.name("q"));
            variants.push(Member::Block { head, members: self.constraints(self.current, "")? });
        }
        let head = format!("variation requirement {name} {{");
        self.add(Member::Block { head, members: variants });
        self.add_satisfy(format!("satisfy {name};"));
        Some(())
    }

    /// Each variant inherits a `satisfy`, and may change its value or its requirement.
    pub fn variant_inherits_satisfy(&mut self) -> Option<()> {
        let definition = self.add_definition(Kind::Part);
        let (attribute, requirement) = self.inside(definition, |it| it.add_limit(""));
        self.add_variants(definition, |it| match it.choices.below(4) {
            0 => Some(()),
            1 => it.redefine_requirement(&requirement),
            _ => {
                it.override_number(&attribute);
                Some(())
            }
        })
    }

    /// A variant redefines the `satisfy` itself, and requires more.
    pub fn variant_redefines_satisfy(&mut self) -> Option<()> {
        let definition = self.add_definition(Kind::Part);
        let name = self.name("q");
        self.inside(definition, |it| {
            it.add_satisfy(format!(
                "satisfy requirement {name} {{ require constraint {{ m <= 3 }} }}"
            ));
        });
        self.add_variants(definition, |it| {
            it.override_value();
            if it.choices.one_in(2) {
                let condition = it.condition(it.current, "")?.written();
                it.add_satisfy(format!(
                    "satisfy requirement :>> {name} {{ require constraint {{ {condition} }} }}"
                ));
            }
            Some(())
        })
    }

    pub fn satisfy_in_variant(&mut self) -> Option<()> {
        let definition = self.pick_definition();
        self.add_variants(definition, |it| {
            it.override_value();
            if it.choices.one_in(3) { Some(()) } else { it.own_satisfy() }
        })
    }

    /// A usage of a variation with two variants of this definition.
    fn add_variants(
        &mut self,
        definition: usize,
        fill: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let variation = self.add_class(Form::Variation, vec![BASE]);
        for _ in 0..2 {
            let variant = self.add_class(Form::Variant, vec![variation, definition]);
            self.inside(variant, &fill)?;
        }
        let range = self.choices.among([None, None, Some(Range::OPTIONAL), Some(Range::new(2, 2))]);
        let mut usage = Usage { range, ..self.new_usage(Kind::Part, variation) };
        if range.is_none() && self.choices.one_in(3) {
            usage.variant = self.choices.pick(&self.model.variants(variation));
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    fn add_variation_usage(&mut self, multiplicities: &[&str]) -> String {
        let name = self.name("p");
        let variants =
            self.variants_in_text(multiplicities, ["", ":>> m = 2; ", ":>> m default 3; "]);
        let base = class_name(BASE);
        self.add(Member::Text(format!("variation part {name} : {base} {{ {variants} }}")));
        name
    }

    /// A variant for each multiplicity, with one of these declarations of `m`. No two have the same `s`.
    pub(super) fn variants_in_text(
        &mut self,
        multiplicities: &[&str],
        masses: [&str; 3],
    ) -> String {
        let mut variants = Vec::new();
        for (multiplicity, s) in multiplicities.iter().zip(5..) {
            let name = self.name("v");
            let m = self.choices.among(masses);
            variants.push(format!("variant part {name}{multiplicity} {{ {m}:>> s = {s}; }}"));
        }
        variants.join(" ")
    }
}
