//! Flows of values, items and ports.
//!
//! The target of a flow is always new, so no value flows round to itself.

use super::Builder;
use crate::model::{Attribute, BASE, Expr, Kind, Member, Range, Sort, Usage, Value, class_name};

/// A port definition that sends one number and takes in another.
struct Plug {
    class: usize,
    sent: String,
    taken: String,
}

impl Builder {
    pub fn flow_of_value(&mut self) -> Option<()> {
        let source = self.flow_source()?;
        let target = match self.choices.below(4) {
            0 => self.add_attribute(Sort::Real, Value::None),
            1 => self.add_attribute(Sort::Real, Value::Default("1".into())),
            _ => {
                let range = self.target_range();
                format!("{}.m", self.add_plain_usage(Kind::Part, BASE, range))
            }
        };
        self.add(Member::Text(flow(&source, &target)));
        Some(())
    }

    /// Several flows fill a collection of values, and a formula adds them up.
    pub fn flow_into_many(&mut self) -> Option<()> {
        let mut sources = vec![format!("{}.m", self.some_collection()?.name)];
        match self.choices.below(3) {
            0 => {}
            1 => sources.push(self.flow_source()?),
            _ => sources.push(format!("{}.m", self.some_optional_part()?.name)),
        }
        let name = self.name("a");
        self.add(Member::Text(format!("attribute {name} : Real[*] nonunique;")));
        for source in sources {
            self.add(Member::Text(flow(&source, &name)));
        }
        let function = self.choices.among(["sum", "sum", "size"]);
        self.add_attribute(Sort::Real, Value::Formula(Expr::atom(format!("{function}({name})"))));
        Some(())
    }

    pub fn flow_of_item(&mut self) -> Option<()> {
        let class = self.add_definition(Kind::Item);
        let mut values = vec![self.inside(class, |it| it.add_flowing(""))];
        if self.choices.one_in(3) {
            let inner = self.add_definition(Kind::Item);
            let value = self.inside(inner, |it| it.add_flowing(""));
            let usage = self.inside(class, |it| it.add_usage(Kind::Item, inner, None))?;
            values.push(format!("{}.{value}", usage.name));
        }
        let sent = Usage { direction: "out ", ..self.terminal(Kind::Item, class) };
        let source = self.add_holder(sent, None);
        let got = Usage { direction: "in ", ..self.new_usage(Kind::Item, class) };
        let range = self.target_range();
        let target = self.add_holder(got, range);
        let written = match self.choices.one_in(2) {
            true => format!("flow of {} from {source} to {target};", class_name(class)),
            false => flow(&source, &target),
        };
        let expanded = values.iter().map(|it| inner_flow(&source, &target, it)).collect();
        self.add(Member::Flows { written, expanded });
        Some(())
    }

    /// A flow to the conjugated port of a sibling, or out to the owner's own port.
    pub fn flow_of_port(&mut self) -> Option<()> {
        let plug = self.add_plug();
        let outlet = self.terminal(Kind::Port, plug.class);
        let source = self.add_holder(outlet, None);
        let target = match self.choices.one_in(4) {
            true => self.add_plain_usage(Kind::Port, plug.class, None),
            false => {
                let range = self.target_range();
                self.add_inlet(&plug, range)
            }
        };
        let expanded = inner_flow(&source, &target, &plug.sent);
        self.add(Member::Flows { written: flow(&source, &target), expanded });
        Some(())
    }

    /// An interface carries a value each way, or only outwards to a collection.
    pub fn flow_in_interface(&mut self) -> Option<()> {
        let plug = self.add_plug();
        let outlet = self.terminal(Kind::Port, plug.class);
        let source = self.add_holder(outlet, None);
        let range = self.target_range();
        let target = self.add_inlet(&plug, range);
        let has_return = range.is_none() && self.choices.one_in(2);
        let flows = |from: &str, to: &str| {
            let back = if has_return { inner_flow(to, from, &plug.taken) } else { String::new() };
            inner_flow(from, to, &plug.sent) + &back
        };
        let name = self.name("L");
        let port = class_name(plug.class);
        let head = format!("interface def {name} {{ end port x : {port}; end port y : ~{port};");
        let mut members = vec![Member::Text(flows("x", "y"))];
        let written = format!("interface : {name} connect {source} to {target};");
        if self.choices.one_in(3) {
            let (relation, limit) = self.lenient_limit();
            let condition =
                Expr::atom(format!("y.{}", plug.sent)).infix(relation, Expr::atom(limit));
            members.push(Member::Assertion { label: self.name("c"), condition });
            self.add(Member::Text(written));
        } else {
            self.add(Member::Flows { written, expanded: flows(&source, &target) });
        }
        self.model.package.push(Member::Block { head, members });
        Some(())
    }

    /// The path to a number that is always there.
    fn flow_source(&mut self) -> Option<String> {
        let is_path = |text: &str| !text.contains('(');
        Some(self.pick_operand(|it| it.is_sure && it.sort.is_number() && is_path(&it.text))?.text)
    }

    fn target_range(&mut self) -> Option<Range> {
        self.choices.among([None, None, None, Some(Range::OPTIONAL), Some(Range::new(1, 2))])
    }

    /// A usage whose values mostly differ from those of its definition.
    fn terminal(&mut self, kind: Kind, class: usize) -> Usage {
        let mut usage = self.new_usage(kind, class);
        match self.choices.below(4) {
            0 => usage.class = Some(self.add_specialisation(kind, class)),
            1 | 2 => usage.body = self.add_body(&usage, &[]),
            _ => {}
        }
        usage
    }

    /// A conjugated port of a new part. The part may bind it to a port further in.
    fn add_inlet(&mut self, plug: &Plug, range: Option<Range>) -> String {
        let mut inlet = Usage { is_conjugated: true, ..self.new_usage(Kind::Port, plug.class) };
        if self.choices.one_in(2) {
            inlet.body = self.add_body(&inlet, &[]);
        }
        if !self.choices.one_in(3) {
            return self.add_holder(inlet, range);
        }
        let holder = self.add_definition(Kind::Part);
        let outer = Usage { is_conjugated: true, ..self.new_usage(Kind::Port, plug.class) };
        let name = outer.name.clone();
        self.inside(holder, |it| {
            it.add(Member::Usage(outer));
            let inner = it.add_holder(inlet, None);
            it.add_bind(name.clone(), inner);
        });
        format!("{}.{name}", self.add_plain_usage(Kind::Part, holder, range))
    }

    fn add_plug(&mut self) -> Plug {
        let class = self.add_definition(Kind::Port);
        let sent = self.inside(class, |it| it.add_flowing("out "));
        let taken = self.inside(class, |it| it.add_flowing("in "));
        Plug { class, sent, taken }
    }

    fn add_flowing(&mut self, direction: &'static str) -> String {
        let name = self.name("a");
        let value = Value::Default(self.literal(Sort::Real));
        self.add(Member::Attribute(Attribute {
            direction,
            ..Attribute::new(&name, Sort::Real, value)
        }));
        name
    }
}

fn flow(source: &str, target: &str) -> String {
    format!("flow {source} to {target};")
}

fn inner_flow(source: &str, target: &str, feature: &str) -> String {
    flow(&format!("{source}.{feature}"), &format!("{target}.{feature}"))
}
