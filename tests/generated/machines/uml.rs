//! Writes a block named `Root` with one machine, as SysML v1 XMI.
//!
//! Each vertex and each transition has a line of its own, and a script keeps each number between 0 and 2.

use super::chart::State;
use super::design::Design;
use crate::plan::Choices;

const HEAD: [&str; 7] = [
    "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' \
     xmlns:s='http://www.omg.org/spec/SysML/20181001/SysML'><s:Block base_Class='Root'/>{",
    "<uml:Model name='P'>{",
    "<packagedElement xmi:type='uml:PrimitiveType' xmi:id='Integer' name='Integer'/>\
     <packagedElement xmi:type='uml:PrimitiveType' xmi:id='Boolean' name='Boolean'/>",
    "<packagedElement xmi:type='uml:Signal' xmi:id='Go' name='Go'/>\
     <packagedElement xmi:type='uml:Signal' xmi:id='Stop' name='Stop'/>\
     <packagedElement xmi:type='uml:Signal' xmi:id='Dash' name='Dash'><generalization general='Go'/></packagedElement>",
    "<packagedElement xmi:type='uml:SignalEvent' xmi:id='onGo' signal='Go'/>\
     <packagedElement xmi:type='uml:SignalEvent' xmi:id='onStop' signal='Stop'/>\
     <packagedElement xmi:type='uml:SignalEvent' xmi:id='onDash' signal='Dash'/>",
    "<packagedElement xmi:type='uml:TimeEvent' xmi:id='onTime' isRelative='true'><when><expr value='2 s'/></when></packagedElement>\
     <packagedElement xmi:type='uml:ChangeEvent' xmi:id='onChange'><changeExpression xmi:type='uml:OpaqueExpression' body='a == 1'/></packagedElement>",
    "<packagedElement xmi:type='uml:Class' xmi:id='Root' name='Root' classifierBehavior='m'>{",
];

struct Writer {
    choices: Choices,
    lines: Vec<String>,
    has_input: bool,
    has_pseudostates: bool,
    /// Invariants may set the value `power`.
    has_power: bool,
    /// The history states that no transition from outside leads to yet.
    histories: Vec<String>,
}

pub fn draw(mut choices: Choices) -> Design {
    let machine = State::draw("m", 3, &mut choices);
    write(machine, false, choices)
}

/// Its first state holds states, which histories, forks, joins, entry points and exit points lead to.
pub fn draw_with_pseudostates(mut choices: Choices) -> Design {
    let mut machine = State::draw("m", 1, &mut choices);
    machine.inner[0] = State::draw("m1", 2, &mut choices);
    if choices.one_in(3) {
        let inner = ["m11", "m12"].map(|it| State::draw(it, 1, &mut choices)).into();
        machine.inner[0] = State { name: "m1".into(), is_parallel: true, inner };
    }
    write(machine, true, choices)
}

fn write(machine: State, has_pseudostates: bool, mut choices: Choices) -> Design {
    let has_input = choices.one_in(3);
    let has_power = has_pseudostates && choices.one_in(3);
    let lines = HEAD.map(String::from).to_vec();
    let mut writer =
        Writer { choices, lines, has_input, has_pseudostates, has_power, histories: Vec::new() };
    let mut measures = vec!["a".to_owned(), "b".to_owned()];
    for name in &measures {
        let first = writer.choices.below(3);
        writer.line(format!(
            "<ownedAttribute xmi:id='{name}' name='{name}' type='Integer' default='{first}'/>"
        ));
    }
    if has_input {
        writer.line("<ownedAttribute xmi:id='on' name='on' type='Boolean'/>");
    }
    if has_power {
        writer.line("<ownedAttribute xmi:id='power' name='power' type='Integer' default='1'/>");
        // As an input it has no bound, so only its equality with two of the listed numbers is measured.
        measures.extend(["(power == 1)", "(power == 2)"].map(String::from));
    }
    writer.line("<ownedBehavior xmi:type='uml:StateMachine' xmi:id='m' name='m'>{");
    let machine = with_plain_regions(machine);
    writer.regions(&machine);
    writer.lines.extend(["}"; 4].map(String::from));
    measures.extend(machine.paths().iter().map(|it| format!("ABD::active(m.{it})")));
    Design { lines: writer.lines, measures }
}

/// A region of UML is not itself parallel, and it has states.
fn with_plain_regions(mut state: State) -> State {
    for inner in &mut state.inner {
        inner.is_parallel &= !state.is_parallel;
    }
    State { inner: state.inner.into_iter().map(with_plain_regions).collect(), ..state }
}

/// The states inside a state, at any depth. A region is none.
fn vertices(state: &State) -> Vec<String> {
    let mut names = Vec::new();
    for inner in &state.inner {
        names.extend((!state.is_parallel).then(|| inner.name.clone()));
        names.extend(vertices(inner));
    }
    names
}

impl Writer {
    fn line(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    fn regions(&mut self, state: &State) {
        if state.is_parallel {
            state.inner.iter().for_each(|region| self.region(region));
        } else if !state.inner.is_empty() {
            self.region(state);
        }
    }

    fn region(&mut self, home: &State) {
        let name = &home.name;
        self.line(format!("<region xmi:type='uml:Region' name='{name}'>{{"));
        self.pseudostate("initial", &format!("{name}start"));
        let mut first = home.inner[0].name.clone();
        let history = (self.has_pseudostates && name != "m" && !self.choices.one_in(3))
            .then(|| format!("{name}history"));
        if let Some(history) = &history {
            let kind = self.choices.among(["shallowHistory", "deepHistory"]);
            self.pseudostate(kind, history);
            if self.choices.one_in(2) {
                let target = self.choices.pick(&vertices(home)).unwrap_or_default();
                let effect = self.script("effect");
                self.transition(history, &target, "", &effect);
                if self.choices.one_in(3) {
                    first.clone_from(history);
                }
            }
        }
        self.transition(&format!("{name}start"), &first, "", "");
        for state in &home.inner {
            let earlier = std::mem::take(&mut self.histories);
            self.state(state);
            if self.has_pseudostates && !state.inner.is_empty() {
                self.ways_in_and_out(home, state);
            }
            self.histories = earlier;
        }
        self.histories.extend(history);
        // A ring makes most states reachable.
        for (at, source) in home.inner.iter().enumerate() {
            let label = self.label();
            self.transition(
                &source.name,
                &home.inner[(at + 1) % home.inner.len()].name,
                "",
                &label,
            );
        }
        for number in 0..self.choices.below(3) {
            self.any_transition(home, &format!("{name}v{number}"));
        }
        self.line("}");
    }

    fn state(&mut self, state: &State) {
        let name = &state.name;
        self.line(format!("<subvertex xmi:type='uml:State' xmi:id='{name}' name='{name}'>{{"));
        for tag in ["entry", "exit"] {
            if self.choices.one_in(4) {
                let script = self.script(tag);
                self.line(script);
            }
        }
        if self.choices.one_in(24) {
            let invariant = constraint("stateInvariant", &self.condition());
            self.line(invariant);
        }
        if self.has_power && self.choices.one_in(2) {
            let body = format!("power == {}", self.choices.among([1, 1, 2]));
            let rule = constraint("ownedRule", &body);
            self.line(rule.replacen('>', &format!(" constrainedElement='{name}'>"), 1));
        }
        if self.has_pseudostates && !state.inner.is_empty() {
            for kind in ["entryPoint", "exitPoint"] {
                self.line(format!("<connectionPoint xmi:type='uml:Pseudostate' xmi:id='{name}{kind}' kind='{kind}'/>"));
            }
        }
        self.regions(state);
        self.line("}");
    }

    /// Leads from the states of `home` into one of them, and out of it, through pseudostates.
    fn ways_in_and_out(&mut self, home: &State, state: &State) {
        let name = &state.name;
        let own: Vec<_> = home.inner.iter().map(|it| it.name.clone()).collect();
        let mut entrances = std::mem::take(&mut self.histories);
        let mut exits = vec![name.clone()];
        if state.is_parallel {
            let [fork, join] = ["fork", "join"].map(|kind| format!("{name}{kind}"));
            self.pseudostate("fork", &fork);
            self.pseudostate("join", &join);
            for region in &state.inner {
                let [to, from] =
                    [(); 2].map(|()| self.choices.pick(&vertices(region)).unwrap_or_default());
                self.transition(&fork, &to, "", "");
                self.transition(&from, &join, "", "");
            }
            entrances.push(fork);
            exits.push(join);
        }
        let inner = self.choices.pick(&vertices(state)).unwrap_or_default();
        let [entry, exit] = ["entryPoint", "exitPoint"].map(|kind| format!("{name}{kind}"));
        match self.choices.below(6) {
            0 => entrances.push(entry),
            1 => {
                self.transition(&entry, &inner, "", "");
                entrances.push(entry);
            }
            2 => {
                self.transition(&inner, &exit, "", &trigger("Stop"));
                exits.push(exit);
            }
            _ => {}
        }
        for entrance in entrances {
            let source = self.choices.pick(&own).unwrap_or_default();
            let label = self.label();
            self.transition(&source, &entrance, "", &label);
        }
        for exit in exits {
            let target = self.choices.pick(&own).unwrap_or_default();
            // No transition inside keeps a time event from the state.
            let mut label = if exit == *name { trigger("Time") } else { String::new() };
            if self.choices.one_in(3) {
                label += &constraint("guard", &self.condition());
            }
            if self.choices.one_in(2) {
                label += &self.script("effect");
            }
            self.transition(&exit, &target, "", &label);
        }
    }

    /// `spare` is an id for a vertex that it may need.
    fn any_transition(&mut self, home: &State, spare: &str) {
        let own: Vec<_> = home.inner.iter().map(|it| it.name.clone()).collect();
        let [source, first, second] = [(); 3].map(|()| self.choices.pick(&own).unwrap_or_default());
        let label = self.label();
        match self.choices.below(6) {
            0 | 1 => {
                let all = vertices(home);
                let deep = self.choices.pick(&all).unwrap_or_default();
                let [from, to] =
                    if self.choices.one_in(2) { [&deep, &first] } else { [&source, &deep] };
                self.transition(from, to, "", &label);
            }
            2 => {
                self.line(format!("<subvertex xmi:type='uml:FinalState' xmi:id='{spare}'/>"));
                self.transition(&source, spare, "", &label);
            }
            3 => {
                let label = trigger(self.choices.among(["Go", "Stop"])) + &self.script("effect");
                self.transition(&source, &source, " kind='internal'", &label);
            }
            _ => {
                let kind = self.choices.among(["choice", "junction"]);
                self.pseudostate(kind, spare);
                self.transition(&source, spare, "", &label);
                let guarded = constraint("guard", &self.condition()) + &self.script("effect");
                self.transition(spare, &first, "", &guarded);
                self.transition(spare, &second, "", &constraint("guard", "else"));
            }
        }
    }

    fn pseudostate(&mut self, kind: &str, id: &str) {
        self.line(format!("<subvertex xmi:type='uml:Pseudostate' xmi:id='{id}' kind='{kind}'/>"));
    }

    fn transition(&mut self, source: &str, target: &str, kind: &str, label: &str) {
        self.line(format!(
            "<transition xmi:type='uml:Transition' source='{source}' target='{target}'{kind}>{label}</transition>"
        ));
    }

    /// A trigger, a guard and an effect, of which any may be missing.
    fn label(&mut self) -> String {
        let events =
            ["Go", "Go", "Go", "Go", "Go", "Stop", "Stop", "Dash", "Time", "Change", "", ""];
        let event = self.choices.among(events);
        let mut label = if event.is_empty() { String::new() } else { trigger(event) };
        if self.choices.one_in(3) {
            label += &constraint("guard", &self.condition());
        }
        if self.choices.one_in(2) {
            label += &self.script("effect");
        }
        label
    }

    fn script(&mut self, tag: &str) -> String {
        let mut body = self.statement();
        if self.choices.one_in(3) {
            body += &self.statement();
        }
        format!(
            "<{tag} xmi:type='uml:OpaqueBehavior'><language>JavaScript</language><body>{body}</body></{tag}>"
        )
    }

    fn statement(&mut self) -> String {
        let [target, source] = [(); 2].map(|()| self.choices.among(["a", "b"]));
        match self.choices.below(5) {
            0 => format!("{target} = {};", self.choices.below(3)),
            1 => format!("{target} = 2 - {source};"),
            2 => format!("if ({target} == 2) {{ {target} = 0; }} else {{ {target}++; }}"),
            3 => format!("if ({target} != 0) {{ {target} -= 1; }}"),
            _ => format!("{target} = {source};"),
        }
    }

    fn condition(&mut self) -> String {
        if self.has_input && self.choices.one_in(3) {
            return "on".into();
        }
        let relation = self.choices.among(["&lt;=", "==", "!=", "&gt;=", "&lt;"]);
        let (left, right) = self.choices.among([("a", "1"), ("a", "2"), ("b", "1"), ("a", "b")]);
        format!("{left} {relation} {right}")
    }
}

fn trigger(event: &str) -> String {
    format!("<trigger xmi:type='uml:Trigger' event='on{event}'/>")
}

fn constraint(tag: &str, body: &str) -> String {
    format!(
        "<{tag} xmi:type='uml:Constraint'><specification xmi:type='uml:OpaqueExpression' body='{body}'/></{tag}>"
    )
}
