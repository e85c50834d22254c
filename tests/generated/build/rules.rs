//! Assertions, requirements and `satisfy`.

use super::Builder;
use crate::model::{BASE, Expr, Form, Held, Kind, Member, Range, Sort, Usage, Value, class_name};

impl Builder {
    pub fn assertion(&mut self) -> Option<()> {
        let number = Expr::Atom(self.pick_operand(|it| it.sort.is_number())?.text);
        let (relation, limit) = self.lenient_limit();
        let lenient = number.infix(relation, Expr::atom(limit));
        let condition = match self.choices.below(6) {
            0..4 => lenient,
            4 => self.comparison(self.current, "")?.infix("implies", lenient),
            _ => self.condition(self.current, "")?,
        };
        self.add_assertion(condition);
        Some(())
    }

    /// Asserts a constraint definition, or a calculation that gives a truth value.
    pub fn constraint_definition(&mut self) -> Option<()> {
        let name = self.name("K");
        let argument = match self.choices.one_in(3) {
            true => format!("{}.m", self.some_optional_part()?.name),
            false => self.pick_operand(|it| it.sort.is_number())?.text,
        };
        let (relation, limit) = self.lenient_limit();
        let form = self.choices.below(3);
        let parameters = "in x : Real; in y : Real;";
        self.model.package.push(Member::Text(match form {
            0 => format!("calc def {name} {{ {parameters} return : Boolean = x {relation} y; }}"),
            _ => format!("constraint def {name} {{ {parameters} x {relation} y }}"),
        }));
        if form == 2 {
            let label = self.name("c");
            let text = format!("{label} : {name} {{ in x = {argument}; in y = {limit}; }}");
            self.add(Member::AssertedUsage { label, text });
        } else {
            let written = format!("{name}({argument}, {limit})");
            let inlined = Box::new(Expr::Atom(argument).infix(relation, Expr::atom(limit)));
            self.add_assertion(Expr::Call { written, inlined });
        }
        Some(())
    }

    pub fn own_satisfy(&mut self) -> Option<()> {
        let name = self.name("q");
        let members = self.constraints(self.current, "")?;
        self.add(Member::Block { head: format!("requirement {name} {{"), members });
        self.add_satisfy(format!("satisfy {name};"));
        Some(())
    }

    /// The current class inherits a `satisfy`, and changes the value or the requirement.
    pub fn inherited_satisfy(&mut self) -> Option<()> {
        let parent = self.add_definition(Kind::Part);
        let (attribute, requirement) = self.inside(parent, |it| it.add_limit(""));
        self.add_parent(parent)?;
        match self.choices.below(3) {
            0 => self.override_number(&attribute),
            1 => self.bind_to_new_value(attribute)?,
            _ => self.redefine_requirement(&requirement)?,
        }
        Some(())
    }

    pub(super) fn redefine_requirement(&mut self, name: &str) -> Option<()> {
        let members = vec![Member::Constraint("require", self.condition(self.current, "")?)];
        self.add(Member::Block { head: format!("requirement :>> {name} {{"), members });
        Some(())
    }

    pub fn satisfy_in_part(&mut self) -> Option<()> {
        let kind = self.choices.among([Kind::Part, Kind::Part, Kind::Item]);
        self.hold_satisfy(kind, "")
    }

    /// A port has no composite members, so these are marked `ref`.
    pub fn satisfy_in_port(&mut self) -> Option<()> {
        self.hold_satisfy(Kind::Port, "ref ")
    }

    pub fn satisfy_by_part(&mut self) -> Option<()> {
        let part =
            if self.choices.one_in(4) { self.some_optional_part() } else { self.some_part() };
        self.satisfy_by("satisfy", &part?, false)
    }

    pub fn satisfy_by_collection(&mut self) -> Option<()> {
        let collection = self.some_collection()?;
        self.satisfy_by("satisfy", &collection, false)
    }

    pub fn negated_satisfy(&mut self) -> Option<()> {
        let part = self.some_part()?;
        self.satisfy_by("not satisfy", &part, false)
    }

    pub fn requirement_group(&mut self) -> Option<()> {
        let part = self.some_part()?;
        self.satisfy_by("satisfy", &part, true)
    }

    pub(super) fn satisfy_in_package(&mut self, usage: usize) -> Option<()> {
        let requirement = self.add_requirement(self.current, false)?;
        let label = self.name("c");
        let text = format!("satisfy {requirement} by {};", class_name(usage));
        self.model.package.push(Member::Satisfy { label, text });
        Some(())
    }

    /// The current class holds something with a `satisfy`, and changes the value that it limits.
    fn hold_satisfy(&mut self, kind: Kind, prefix: &str) -> Option<()> {
        let definition = self.add_definition(kind);
        let (attribute, _) = self.inside(definition, |it| it.add_limit(prefix));
        if self.choices.one_in(3) {
            let name = self.add_plain_usage(kind, definition, None);
            return self.bind_to_new_value(format!("{name}.{attribute}"));
        }
        let mut usage = Usage { kind, name: self.name("p"), ..Usage::default() };
        usage.class = Some(definition);
        usage.range = self.choices.among([None, Some(Range::OPTIONAL), Some(Range::new(2, 2))]);
        let body = self.add_class(Form::Body, vec![definition]);
        self.inside(body, |it| it.override_number(&attribute));
        self.add(Member::Usage(Usage { body: Some(body), ..usage }));
        Some(())
    }

    /// Adds a value, and a satisfied requirement that its default meets. Gives their names.
    pub(super) fn add_limit(&mut self, prefix: &str) -> (String, String) {
        let attribute = self.add_attribute(Sort::Real, Value::Default("1".into()));
        let requirement = self.name("q");
        let limit = Expr::atom(&attribute).infix("<=", Expr::atom(2));
        let head = format!("{prefix}requirement {requirement} {{");
        self.add(Member::Block { head, members: vec![Member::Constraint("require", limit)] });
        self.add_satisfy(format!("{prefix}satisfy {requirement};"));
        (attribute, requirement)
    }

    pub(super) fn override_number(&mut self, name: &str) {
        let literal = self.literal(Sort::Real);
        let is_fixed = self.choices.one_in(2);
        let value = if is_fixed { Value::Fixed(literal) } else { Value::Default(literal) };
        self.redefine_number(name, value);
    }

    fn satisfy_by(&mut self, keywords: &str, subject: &Held, is_group: bool) -> Option<()> {
        let class = self.definition_of(subject);
        let requirement = self.add_requirement(class, is_group)?;
        self.add_satisfy(format!("{keywords} {requirement} by {};", subject.name));
        Some(())
    }

    pub(super) fn definition_of(&self, held: &Held) -> usize {
        let is_definition =
            |it: &usize| matches!(self.model.classes[*it].form, Form::Definition(_));
        held.classes.iter().copied().find(is_definition).unwrap_or(BASE)
    }

    /// Adds a requirement on this class to the package, and gives its name.
    pub(super) fn add_requirement(&mut self, class: usize, is_group: bool) -> Option<String> {
        let name = self.name("q");
        let subject = format!("subject u : {};", class_name(class));
        let mut members = self.constraints(class, "u.")?;
        if is_group {
            let inner = self.name("q");
            let head = format!("requirement {inner} {{");
            members.push(Member::Block { head, members: self.constraints(class, "u.")? });
            let other = self.add_requirement(class, false)?;
            members.push(Member::Text(format!("require {other};")));
        }
        let mut head = format!("requirement {name} {{ {subject}");
        if self.choices.one_in(2) {
            let definition = self.name("R");
            self.model.package.push(Member::Text(format!("requirement {name} : {definition};")));
            head = format!("requirement def {definition} {{ {subject}");
        }
        self.model.package.push(Member::Block { head, members });
        Some(name)
    }

    /// What a requirement assumes and requires.
    pub(super) fn constraints(&mut self, class: usize, prefix: &str) -> Option<Vec<Member>> {
        let mut members = Vec::new();
        if self.choices.one_in(3) {
            members.push(Member::Constraint("assume", self.comparison(class, prefix)?));
        }
        members.push(Member::Constraint("require", self.condition(class, prefix)?));
        if prefix.is_empty() && self.choices.one_in(3) {
            let argument = self.pick_operand(|it| it.sort.is_number())?.text;
            let call = self.call_calculation(Expr::Atom(argument))?;
            members.push(Member::Constraint("require", call.infix("<=", Expr::atom(4))));
        }
        Some(members)
    }

    pub(super) fn add_satisfy(&mut self, text: String) {
        let label = self.name("c");
        self.add(Member::Satisfy { label, text });
    }

    pub(super) fn add_assertion(&mut self, condition: Expr) {
        let label = self.name("c");
        self.add(Member::Assertion { label, condition });
    }
}
