//! Writes a design named `Root` around some machines.

use super::chart::{Scope, State, Writer};
use crate::plan::Choices;

const HEAD: [&str; 7] = [
    "package P {",
    "private import ScalarValues::*; private import SI::*; private import NumericalFunctions::*;",
    "item def Go;",
    "item def Dash :> Go;",
    "item def Stop;",
    "item def Dial { attribute k : Integer; }",
    "port def Line;",
];

/// How the machines of a design meet.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Alone,
    /// One machine that is nested less deeply.
    Flat,
    /// Two machines of one part share its attributes.
    Sharing,
    /// A state definition with attributes of its own is used twice.
    Defined,
    /// Two parts send messages through connected ports.
    Talking,
    /// A binding, an `=` or a flow gives one part a value of another.
    Wired,
    /// The machine of a whole reads and writes a part that has a machine too.
    Governed,
    Collection,
    Redefined,
    Variants,
    /// A machine reads the size and the values of a collection.
    Counting,
}

impl Layout {
    pub const ALL: [Self; 10] = [
        Self::Alone,
        Self::Sharing,
        Self::Talking,
        Self::Defined,
        Self::Wired,
        Self::Governed,
        Self::Talking,
        Self::Collection,
        Self::Redefined,
        Self::Variants,
    ];

    pub const RICH: [Self; 10] = [
        Self::Flat,
        Self::Counting,
        Self::Sharing,
        Self::Redefined,
        Self::Governed,
        Self::Flat,
        Self::Defined,
        Self::Talking,
        Self::Wired,
        Self::Collection,
    ];
}

#[derive(Clone)]
pub struct Design {
    /// A line that opens a body ends with `{`, and the line that closes it is `}`.
    pub lines: Vec<String>,
    /// The expressions that claims are made of.
    pub measures: Vec<String>,
}

/// A definition with machines, by the names that are seen from inside it.
struct Unit {
    scope: Scope,
    machines: Vec<State>,
}

impl Unit {
    fn states(&self, prefix: &str) -> Vec<String> {
        let mut tests = Vec::new();
        for machine in &self.machines {
            let paths = machine.paths().into_iter();
            tests.extend(paths.map(|it| format!("ABD::active({prefix}{}.{it})", machine.name)));
        }
        tests
    }

    fn values(&self, prefix: &str) -> Vec<String> {
        let Scope { numbers, counters, flags, sources, gauges, .. } = &self.scope;
        let names = [numbers, counters, flags, sources, gauges].into_iter().flatten();
        names.map(|it| format!("{prefix}{it}")).collect()
    }
}

struct Builder {
    choices: Choices,
    design: Design,
    is_rich: bool,
}

impl Design {
    /// A rich design also has assertions in actions, plain values as signals, and more kinds of first value.
    pub fn draw(layout: Layout, is_rich: bool, choices: Choices) -> Self {
        let design = Self { lines: HEAD.map(String::from).to_vec(), measures: Vec::new() };
        let mut builder = Builder { choices, design, is_rich };
        if is_rich {
            builder.line(
                "action def Check { in amount : Positive; assert constraint { amount != 1 } }",
            );
        }
        match layout {
            Layout::Alone => builder.own_machines(&[("m", 3)]),
            Layout::Flat => builder.own_machines(&[("m", 2)]),
            Layout::Counting => builder.counting(),
            Layout::Sharing => builder.own_machines(&[("m", 2), ("n", 1)]),
            Layout::Defined => builder.defined(),
            Layout::Talking => builder.talking(),
            Layout::Wired => builder.wired(),
            Layout::Governed => builder.governed(),
            Layout::Collection => builder.collection(),
            Layout::Redefined => builder.redefined(),
            Layout::Variants => builder.variants(),
        }
        // Each layout leaves the root open.
        builder.design.lines.extend(["}".into(), "}".into()]);
        builder.design
    }

    pub fn is_xmi(&self) -> bool {
        self.lines[0].starts_with('<')
    }

    /// In XMI the braces stand for the start and the end of an element.
    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut closers = Vec::new();
        for line in &self.lines {
            let closer = closers.pop_if(|_| line == "}");
            let indent = "    ".repeat(closers.len());
            let mut written = closer.as_ref().unwrap_or(line).as_str();
            match line.strip_suffix('{') {
                Some(element) if self.is_xmi() => {
                    let tag = element[1..].split(' ').next().unwrap_or_default();
                    closers.push(format!("</{tag}>"));
                    written = element;
                }
                Some(_) => closers.push("}".to_owned()),
                None => {}
            }
            text += &format!("{indent}{written}\n");
        }
        text
    }

    /// The design without the member that starts at a line, if one does.
    pub fn without(&self, first: usize) -> Option<Self> {
        if first < HEAD.len() || self.lines.get(first)? == "}" {
            return None;
        }
        let mut depth = 0;
        let length = self.lines[first..].iter().position(|line| {
            depth += i32::from(line.ends_with('{')) - i32::from(line == "}");
            depth == 0
        })?;
        let mut smaller = self.clone();
        smaller.lines.drain(first..=first + length);
        Some(smaller)
    }
}

impl Builder {
    fn line(&mut self, line: impl Into<String>) {
        self.design.lines.push(line.into());
    }

    fn writer<'a>(&'a mut self, scope: &'a Scope) -> Writer<'a> {
        let is_in_root = self.design.lines.iter().any(|it| it.starts_with("part def Root"));
        Writer { choices: &mut self.choices, scope, lines: &mut self.design.lines, is_in_root }
    }

    fn measure(&mut self, unit: &Unit, prefix: &str) {
        self.design.measures.extend(unit.values(prefix));
        self.design.measures.extend(unit.states(prefix));
    }

    /// Declares `a`, and each other kind of attribute with these odds.
    fn attributes(&mut self, odds: usize) -> Scope {
        let mut scope =
            Scope { numbers: vec!["a".into()], is_rich: self.is_rich, ..Scope::default() };
        let first = self.choices.below(3);
        let sign = if self.is_rich && self.choices.one_in(2) { "default" } else { ":=" };
        self.line(format!("attribute a : Integer {sign} {first};"));
        let kinds = [
            (&mut scope.numbers, "b", "attribute b : Integer := 1;", None),
            (&mut scope.flags, "f", "attribute f : Boolean := false;", None),
            (&mut scope.counters, "c", "attribute c : Natural := 0;", Some("c <= 2")),
            (&mut scope.gauges, "d", "attribute d : Integer = 2 * a - 1;", None),
            (&mut scope.conditions, "on", "attribute on : Boolean;", None),
        ];
        let sources = [
            ("i", "attribute i : Natural;", Some("i <= 1")),
            ("k", "constant attribute k : Positive;", Some("k <= 2")),
            ("k", "attribute k : Integer default 2;", None),
        ];
        let (name, declaration, bound) = self.choices.among(sources);
        let source = (&mut scope.sources, name, declaration, bound);
        for (names, name, declaration, bound) in kinds.into_iter().chain([source]) {
            if self.choices.one_in(odds) {
                names.push(name.into());
                self.line(declaration);
                self.design.lines.extend(bound.map(|it| format!("assert constraint {{ {it} }}")));
            }
        }
        if self.is_rich && self.choices.one_in(2) {
            self.worked_out_attribute(&mut scope);
        }
        scope
    }

    /// Declares `t`, whose first value comes from another attribute or from nowhere.
    fn worked_out_attribute(&mut self, scope: &mut Scope) {
        let source = scope.sources.first().cloned();
        match (self.choices.below(6), source) {
            (0, _) => {
                self.line("attribute t : Natural;");
                self.line("assert constraint { t <= 2 }");
            }
            (1 | 2, Some(source)) => self.line(format!("attribute t : Integer default {source};")),
            (3..=5, Some(source)) => self.line(format!("attribute t : Integer := 2 - {source};")),
            _ => self.line("attribute t : Integer := 2 - a;"),
        }
        let list = if self.choices.one_in(2) { &mut scope.numbers } else { &mut scope.sources };
        list.push("t".into());
    }

    /// Writes machines, each with its name and its depth. Each may test the states of those before it.
    fn machines(&mut self, scope: Scope, machines: &[(&str, usize)]) -> Unit {
        let mut unit = Unit { scope, machines: Vec::new() };
        for &(name, depth) in machines {
            let machine = State::draw(name, depth, &mut self.choices);
            let parallel = if machine.is_parallel { " parallel" } else { "" };
            self.line(format!("exhibit state {name}{parallel} {{"));
            unit.machines.push(machine);
            let mut scope = unit.scope.clone();
            scope.conditions.extend(self.choices.pick(&unit.states("")));
            self.writer(&scope).body(&unit.machines[unit.machines.len() - 1], name);
            self.line("}");
        }
        unit
    }

    /// A whole definition, with one machine.
    fn unit(&mut self, name: &str, depth: usize, add: impl FnOnce(&mut Self, &mut Scope)) -> Unit {
        self.line(format!("part def {name} {{"));
        let mut scope = self.attributes(7);
        add(self, &mut scope);
        let unit = self.machines(scope, &[("m", depth)]);
        self.line("}");
        unit
    }

    /// Now and then, an assertion of the root keeps steps from being taken.
    fn restrict(&mut self, gauges: &[&str]) {
        if self.choices.one_in(3) {
            let gauges = gauges.iter().map(|&it| it.into()).collect();
            let scope = Scope { gauges, ..Scope::default() };
            let mut writer = self.writer(&scope);
            let formula = format!("{} or {}", writer.comparison(), writer.comparison());
            self.line(format!("assert constraint {{ {formula} }} // always"));
        }
    }

    fn own_machines(&mut self, machines: &[(&str, usize)]) {
        self.line("part def Root {");
        let scope = self.attributes(3);
        let unit = self.machines(scope, machines);
        self.restrict(&["a"]);
        if self.is_rich && self.choices.one_in(4) {
            self.writer(&unit.scope).activity("action job");
        }
        self.measure(&unit, "");
    }

    fn counting(&mut self) {
        let value = self.choices.among([
            "attribute v : Integer = 1;",
            "attribute v : Integer default 2;",
            "constant attribute v : Natural; assert constraint { v <= 1 }",
        ]);
        self.line(format!("part def Cell {{ {value} }}"));
        self.line("part def Root {");
        let count = self.choices.among(["2", "1..2", "0..2", "0..1"]);
        self.line(format!("part cells : Cell[{count}];"));
        let mut scope = self.attributes(8);
        scope.gauges.extend(["SequenceFunctions::size(cells)", "sum(cells.v)"].map(String::from));
        let tests = [
            "cells->ControlFunctions::forAll { in x; x.v >= 1 }",
            "SequenceFunctions::isEmpty(cells)",
        ];
        scope.conditions.push(self.choices.among(tests).into());
        let unit = self.machines(scope, &[("m", 1)]);
        self.measure(&unit, "");
    }

    fn defined(&mut self) {
        let machine = State::draw("m", 2, &mut self.choices);
        self.line(format!(
            "state def Cycle{} {{",
            if machine.is_parallel { " parallel" } else { "" }
        ));
        let scope = self.attributes(8);
        self.writer(&scope).body(&machine, "m");
        self.line("}");
        self.line("part def Root {");
        self.line("exhibit state m : Cycle;");
        let unit = Unit { scope, machines: vec![machine] };
        self.design.measures.extend(unit.values("m.").into_iter().chain(unit.states("")));
        if unit.states("").len() <= 5 {
            self.line("exhibit state n : Cycle { attribute :>> a := 1; }");
            self.design.measures.extend(unit.values("n."));
            self.restrict(&["m.a", "n.a"]);
        }
    }

    fn talking(&mut self) {
        let answers = self.choices.one_in(3);
        let ports = |sends: bool| {
            move |this: &mut Self, scope: &mut Scope| {
                this.line("port tx : Line;");
                this.line("port rx : Line;");
                scope.sends_via = sends.then_some("tx");
                scope.accepts_via = Some("rx");
            }
        };
        let caller = self.unit("A", 1, ports(true));
        let depth = 1 + usize::from(self.choices.one_in(4));
        let hearer = self.unit("B", depth, ports(answers));
        let is_wrapped = self.choices.one_in(3);
        if is_wrapped {
            self.line("part def Case {");
            self.line("port tx : Line; port rx : Line; part u : B;");
            self.line("connect rx to u.rx;");
            self.line("connect u.tx to tx;");
            self.line("}");
        }
        self.line("part def Root {");
        self.line("part p : A;");
        self.line(format!("part q : {};", if is_wrapped { "Case" } else { "B" }));
        self.line("connect p.tx to q.rx;");
        if answers {
            self.line("connect p.rx to q.tx;");
        }
        if self.choices.one_in(3) {
            self.line("port outer : Line;");
            self.line("connect outer to p.rx;");
        }
        self.measure(&caller, "p.");
        self.measure(&hearer, if is_wrapped { "q.u." } else { "q." });
    }

    fn wired(&mut self) {
        let giver = self.unit("A", 1, |this, _| this.line("out attribute y : Integer = a;"));
        let link = self.choices.among([
            "part q : B { in attribute :>> x = p.a; }",
            "part q : B; bind q.x = p.a;",
            "part q : B; bind p.y = q.x;",
            "part q : B; flow p.y to q.x;",
        ]);
        let taker = self.unit("B", 2, |this, scope| {
            // `abd` leaves unknown a default that is bound to a value that changes.
            let has_default = !link.contains("bind") && this.choices.one_in(2);
            let default = if has_default { " default 0" } else { "" };
            this.line(format!("in attribute x : Integer{default};"));
            scope.sources.push("x".into());
        });
        self.line("part def Root {");
        self.line("part p : A;");
        self.line(link);
        self.restrict(&["p.a", "q.a"]);
        self.measure(&giver, "p.");
        self.measure(&taker, "q.");
    }

    fn governed(&mut self) {
        let part = self.unit("A", 1, |_, _| {});
        self.line("part def Root {");
        self.line("part p : A;");
        let mut scope = self.attributes(8);
        let list = if self.choices.one_in(2) { &mut scope.numbers } else { &mut scope.sources };
        list.push("p.a".into());
        scope.conditions.extend(self.choices.pick(&part.states("p.")));
        let whole = self.machines(scope, &[("n", 1)]);
        self.restrict(&["a", "p.a"]);
        self.measure(&part, "p.");
        self.measure(&whole, "");
    }

    fn collection(&mut self) {
        let member = self.unit("A", 1, |_, _| {});
        self.line("part def Root {");
        let count = self.choices.among(["2", "1..2", "0..2"]);
        self.line(format!("part p : A[{count}];"));
        self.restrict(&["sum(p.a)"]);
        let Scope { numbers, counters, gauges, .. } = &member.scope;
        let names = [numbers, counters, gauges].into_iter().flatten();
        self.design.measures.extend(names.map(|it| format!("sum(p.{it})")));
        for test in member.states("x.") {
            let all = format!("p->ControlFunctions::forAll {{ in x; {test} }}");
            self.design.measures.push(all);
        }
    }

    /// Writes `A`, and `B` as a specialisation that changes its machine.
    fn specialisation(&mut self) -> Unit {
        let unit = self.unit("A", 2, |_, _| {});
        let machine = &unit.machines[0];
        self.line("part def B :> A {");
        if self.choices.one_in(2) {
            self.line("attribute :>> a := 1;");
        }
        let parallel = |state: &State| if state.is_parallel { " parallel" } else { "" };
        self.line(format!("exhibit state :>> m{} {{", parallel(machine)));
        let first = &machine.inner[0];
        self.line(format!("state :>> {}{} {{", first.name, parallel(first)));
        self.writer(&unit.scope).entry_and_starts(first);
        if self.is_rich {
            self.writer(&unit.scope).exit();
        }
        self.change_transitions(first, &unit.scope);
        self.line("}");
        if self.choices.one_in(3) {
            self.writer(&unit.scope).entry_and_starts(machine);
        }
        self.change_transitions(machine, &unit.scope);
        self.line("}");
        self.line("}");
        unit
    }

    fn change_transitions(&mut self, state: &State, scope: &Scope) {
        let Some(source) = state.inner.last().filter(|_| !state.is_parallel) else { return };
        self.writer(scope).any_transition(state);
        if self.choices.one_in(2) {
            let name = &source.name;
            let target = self.choices.pick(&state.paths()).unwrap_or_default();
            let guard = format!(" if {}", self.writer(scope).comparison());
            // A guard that bounds a payload must stay.
            let head = format!("transition from_{name} ");
            let mut lines = self.design.lines.iter();
            let is_kept = lines
                .any(|it| it.starts_with(&head) && (it.contains("dial") || it.contains("level")));
            let guard = if is_kept || self.choices.one_in(2) { "" } else { &guard };
            self.line(format!(
                "transition again_{name} :>> from_{name} first {name}{guard} then {target};"
            ));
        }
    }

    fn redefined(&mut self) {
        let unit = self.specialisation();
        if self.choices.one_in(2) {
            self.line("part def Root :> B {");
            self.measure(&unit, "");
        } else {
            self.line("part def Base { part p : A; }");
            self.line("part def Root :> Base {");
            self.line("part :>> p : B;");
            self.measure(&unit, "p.");
        }
    }

    fn variants(&mut self) {
        let unit = self.specialisation();
        self.line("part def Root {");
        self.line("variation part p : A { variant part plain : A; variant part changed : B; }");
        self.restrict(&["p.a"]);
        self.measure(&unit, "p.");
    }
}
