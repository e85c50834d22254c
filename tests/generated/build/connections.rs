//! Connections, and the objects that are bound across owners.

use super::Builder;
use crate::model::{BASE, Expr, Form, Kind, Member, Range, Sort, Usage, class_name};

impl Builder {
    /// A connection between two single parts. It or one of its ends may be absent.
    pub fn connection(&mut self) -> Option<()> {
        let first = self.some_part()?.name;
        let has_optional_end = self.choices.one_in(3);
        let second = self.add_part(has_optional_end.then_some(Range::OPTIONAL))?.name;
        let name = self.name("l");
        let range = if self.choices.one_in(4) { "[0..1]" } else { "" };
        let ends = format!("connect {first} to {second}");
        if self.choices.one_in(2) {
            let head = format!("connection {name}{range} {ends} {{");
            let members = vec![self.limit_on_sum(&[&first, &second])];
            self.add(Member::Block { head, members });
        } else {
            let definition = self.add_connection_definition(&["x", "y"]);
            self.add(Member::Text(format!("connection {name} : {definition}{range} {ends};")));
        }
        Some(())
    }

    pub fn connection_to_collection(&mut self) -> Option<()> {
        let mut ends = [self.some_part()?.name, self.path_to_many()?];
        if self.choices.one_in(3) {
            ends.reverse();
        }
        let [first, second] = ends;
        let definition = self.add_connection_definition(&["x", "y"]);
        self.add(Member::Text(format!("connection : {definition} connect {first} to {second};")));
        Some(())
    }

    pub fn three_ends(&mut self) -> Option<()> {
        let first = self.some_part()?.name;
        let second = self.add_part(None)?.name;
        let third = match self.choices.below(3) {
            0 => self.add_part(None)?.name,
            1 => self.some_optional_part()?.name,
            _ => self.path_to_many()?,
        };
        let definition = self.add_connection_definition(&["x", "y", "z"]);
        let ends = format!("({first}, {second}, {third})");
        self.add(Member::Text(format!("connection : {definition} connect {ends};")));
        Some(())
    }

    pub fn variant_connection(&mut self) -> Option<()> {
        let first = self.some_part()?.name;
        let mut members = Vec::new();
        for _ in 0..2 {
            let second =
                if self.choices.one_in(2) { self.add_part(None) } else { self.some_part() };
            let ends = format!("connect {first} to {}", second?.name);
            let definition = self.add_connection_definition(&["x", "y"]);
            let name = self.name("l");
            members.push(Member::Text(format!("variant connection {name} : {definition} {ends};")));
        }
        let head = format!("variation connection {} {{", self.name("l"));
        self.add(Member::Block { head, members });
        Some(())
    }

    /// An end asks for a specialisation of the type of what it joins.
    pub fn end_type(&mut self) -> Option<()> {
        let kind = self.choices.among([Kind::Part, Kind::Port]);
        let general = match kind {
            Kind::Part if self.choices.one_in(2) => self.pick_definition(),
            Kind::Part => BASE,
            _ => self.add_carrier_definition(kind)?,
        };
        let special = self.add_specialisation(kind, general);
        let first = self.add_plain_usage(kind, general, None);
        let range = self.choices.among([None, None, Some(Range::new(1, 2))]);
        let second = Usage { range, ..self.new_usage(kind, general) };
        let second = self.place_usage(second);
        let (noun, end) = match kind {
            Kind::Port => ("interface", "end port"),
            _ => ("connection", "end part"),
        };
        let definition = self.name("L");
        let [general, special] = [general, special].map(class_name);
        self.model.package.push(Member::Text(format!(
            "{noun} def {definition} {{ {end} x : {general}; {end} y : {special}; }}"
        )));
        self.add(Member::Text(format!("{noun} : {definition} connect {first} to {second};")));
        Some(())
    }

    /// Two or three ports of different owners. One of them may have a more specific type.
    pub fn bind_ports(&mut self) -> Option<()> {
        let general = self.add_carrier_definition(Kind::Port)?;
        let mut last = self.some_port(general);
        for _ in 0..1 + usize::from(self.choices.one_in(3)) {
            let class = match self.choices.one_in(2) {
                true => self.add_specialisation(Kind::Port, general),
                false => general,
            };
            let port = self.new_usage(Kind::Port, class);
            let next = self.add_holder(port, None);
            self.add_bind(last, next.clone());
            last = next;
        }
        Some(())
    }

    /// A part's reference names a sibling of that part, or a part of that sibling.
    pub fn bind_reference(&mut self) -> Option<()> {
        let mut target = self.some_part()?.name;
        if self.choices.one_in(3) {
            let inner = self.new_usage(Kind::Part, BASE);
            target = self.add_holder(inner, None);
        }
        let mut reference = self.new_usage(Kind::Reference, BASE);
        let is_bound_inside = self.choices.one_in(3);
        reference.value = is_bound_inside.then(|| target.clone());
        let path = self.add_in_body(reference, None);
        if !is_bound_inside {
            self.add_bind(path, target);
        }
        Some(())
    }

    /// A port of the current class, or of a new part. It may have a body.
    fn some_port(&mut self, class: usize) -> String {
        let mut port = self.new_usage(Kind::Port, class);
        if self.choices.one_in(2) {
            port.body = self.add_body(&port, &[]);
        }
        self.place_usage(port)
    }

    /// A collection of parts, or one part of each member of a collection.
    fn path_to_many(&mut self) -> Option<String> {
        if !self.choices.one_in(4) {
            return Some(self.some_collection()?.name);
        }
        let inner = self.new_usage(Kind::Part, BASE);
        Some(self.add_holder(inner, Some(Range::new(1, 2))))
    }

    fn add_connection_definition(&mut self, ends: &[&str]) -> String {
        let name = self.name("L");
        let mut head = format!("connection def {name} {{");
        for end in ends {
            head += &format!(" end {end} : {};", class_name(BASE));
        }
        let members = vec![self.limit_on_sum(ends)];
        self.model.package.push(Member::Block { head, members });
        name
    }

    fn limit_on_sum(&mut self, parts: &[&str]) -> Member {
        let terms: Vec<_> = parts.iter().map(|part| format!("{part}.m")).collect();
        let (relation, limit) = self.lenient_limit();
        let limit = Expr::atom(limit + parts.len() - 2);
        let condition = Expr::atom(terms.join(" + ")).infix(relation, limit);
        Member::Assertion { label: self.name("c"), condition }
    }

    /// A port or an item definition with one number.
    pub(super) fn add_carrier_definition(&mut self, kind: Kind) -> Option<usize> {
        let definition = self.add_definition(kind);
        self.inside(definition, |it| match it.choices.below(3) {
            0 => it.free_number(),
            _ => it.add_value(Sort::Real).map(drop),
        })?;
        Some(definition)
    }

    /// It overrides a value, if there is one to override.
    pub(super) fn add_specialisation(&mut self, kind: Kind, general: usize) -> usize {
        let special = self.add_class(Form::Definition(kind), vec![general]);
        self.inside(special, Self::override_value);
        special
    }

    pub(super) fn new_usage(&mut self, kind: Kind, class: usize) -> Usage {
        Usage { kind, name: self.name("p"), class: Some(class), ..Usage::default() }
    }

    /// Puts a usage in the current class or in a new part, and gives the path to it.
    fn place_usage(&mut self, usage: Usage) -> String {
        if self.choices.one_in(2) {
            return self.add_holder(usage, None);
        }
        let name = usage.name.clone();
        self.add(Member::Usage(usage));
        name
    }

    /// Puts a usage in the definition or the body of a new part, and gives the path to it.
    pub(super) fn add_holder(&mut self, usage: Usage, range: Option<Range>) -> String {
        if self.choices.one_in(3) {
            return self.add_in_body(usage, range);
        }
        let holder = self.add_definition(Kind::Part);
        let inner = usage.name.clone();
        self.inside(holder, |it| it.add(Member::Usage(usage)));
        format!("{}.{inner}", self.add_plain_usage(Kind::Part, holder, range))
    }

    fn add_in_body(&mut self, usage: Usage, range: Option<Range>) -> String {
        let body = self.add_class(Form::Body, vec![BASE]);
        let holder = Usage { body: Some(body), range, ..self.new_usage(Kind::Part, BASE) };
        let path = format!("{}.{}", holder.name, usage.name);
        self.inside(body, |it| it.add(Member::Usage(usage)));
        self.add(Member::Usage(holder));
        path
    }
}
