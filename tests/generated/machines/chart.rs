//! Writes one state machine, with each state and each transition on a line of its own.
//!
//! Nearly every statement keeps a number between 0 and 2, so that a machine has few moments.

use crate::plan::Choices;

/// The names that a machine may use.
#[derive(Clone, Default)]
pub struct Scope {
    /// Numbers that it may assign to.
    pub numbers: Vec<String>,
    /// Numbers that only an assertion and a type keep small.
    pub counters: Vec<String>,
    /// Truth values that it may assign to.
    pub flags: Vec<String>,
    /// Numbers that it may copy.
    pub sources: Vec<String>,
    /// Numbers that it may only compare.
    pub gauges: Vec<String>,
    pub conditions: Vec<String>,
    pub sends_via: Option<&'static str>,
    pub accepts_via: Option<&'static str>,
    /// Its actions may assert, and its signals may be plain values.
    pub is_rich: bool,
}

pub struct State {
    pub name: String,
    pub is_parallel: bool,
    pub inner: Vec<State>,
}

impl State {
    /// A machine that is nested up to this depth.
    pub fn draw(name: &str, depth: usize, choices: &mut Choices) -> Self {
        let is_parallel = depth > 1 && choices.one_in(4);
        let count = if is_parallel { 2 } else { 2 + choices.below(2) };
        let mut inner = Vec::new();
        for at in 1..=count {
            let name = format!("{name}{at}");
            inner.push(if is_parallel || depth > 1 && choices.one_in(3) {
                Self::draw(&name, depth - 1, choices)
            } else {
                Self { name, is_parallel: false, inner: Vec::new() }
            });
        }
        Self { name: name.into(), is_parallel, inner }
    }

    /// The path from here to each state inside.
    pub fn paths(&self) -> Vec<String> {
        let mut paths = Vec::new();
        for state in &self.inner {
            paths.push(state.name.clone());
            paths.extend(state.paths().iter().map(|it| format!("{}.{it}", state.name)));
        }
        paths
    }
}

pub struct Writer<'a> {
    pub choices: &'a mut Choices,
    pub scope: &'a Scope,
    pub lines: &'a mut Vec<String>,
    /// Whether an assertion is labelled with its state, for a test of its verdict.
    pub is_in_root: bool,
}

impl Writer<'_> {
    /// The members of the state at this path.
    pub fn body(&mut self, state: &State, path: &str) {
        self.entry_and_starts(state);
        self.exit();
        if self.scope.is_rich && self.choices.one_in(10) {
            self.activity("do action work");
        }
        if self.choices.one_in(24) {
            let formula = self.comparison();
            let label = if self.is_in_root { format!(" // in {path}") } else { String::new() };
            self.lines.push(format!("assert constraint {{ {formula} }}{label}"));
        }
        for inner in &state.inner {
            let parallel = if inner.is_parallel { " parallel" } else { "" };
            self.lines.push(format!("state {}{parallel} {{", inner.name));
            self.body(inner, &format!("{path}.{}", inner.name));
            self.lines.push("}".into());
        }
        if state.is_parallel || state.inner.is_empty() {
            return;
        }
        // A ring makes most states reachable.
        for (at, source) in state.inner.iter().enumerate() {
            let target = &state.inner[(at + 1) % state.inner.len()];
            self.transition(&format!("from_{} ", source.name), &source.name, &target.name);
        }
        for _ in 0..self.choices.below(3) {
            self.any_transition(state);
        }
    }

    pub fn exit(&mut self) {
        if self.choices.one_in(4) {
            let action = self.action(None);
            self.lines.push(format!("exit {}", ended(action)));
        }
    }

    /// An action that may be performed at any moment, and only asserts.
    pub fn activity(&mut self, head: &str) {
        self.lines.push(format!("{head} {{"));
        let mut scope = self.scope.clone();
        if self.choices.one_in(2) {
            self.lines.push("attribute load : Integer = a + 1;".into());
            scope.gauges.push("load".into());
        }
        let is_nested = self.choices.one_in(3);
        let mut inner = Writer { choices: self.choices, scope: &scope, lines: self.lines, ..*self };
        let [first, second] = [(); 2].map(|()| format!("{} // performed", inner.assertion(None)));
        if is_nested {
            self.lines.extend([first, "action inner {".into(), second, "}".into()]);
        } else {
            self.lines.extend([first, second]);
        }
        self.lines.push("}".into());
    }

    fn assertion(&mut self, payload: Option<&str>) -> String {
        let mut formula = self.comparison();
        if !self.choices.one_in(4) {
            let other = payload.map_or_else(|| self.condition(), |it| format!("{it} != 1"));
            formula += &format!(" or {other}");
        }
        format!("assert constraint {{ {formula} }}")
    }

    /// An action with one assertion, which is its own or that of `Check`.
    fn asserting_action(&mut self, payload: Option<&str>) -> String {
        let assertion = self.assertion(payload);
        let [first, second] = [payload, None].map(|it| self.statement(it));
        match self.choices.below(7) {
            0 => format!("action {{ {assertion} {first}; }}"),
            1 | 2 => format!("action {{ {first}; {assertion} }}"),
            3 => format!("action {{ {first}; {assertion} {second}; }}"),
            4 => format!("action {{ if {} {{ {first}; {assertion} }} }}", self.condition()),
            5 => format!(
                "action {{ if {} {{ {first}; }} else {{ {assertion} }} then {second}; }}",
                self.condition()
            ),
            _ => format!("action : Check {{ in amount = {}; {first}; }}", payload.unwrap_or("a")),
        }
    }

    pub fn entry_and_starts(&mut self, state: &State) {
        if self.choices.one_in(3) {
            let action = self.action(None);
            self.lines.push(format!("entry {}", ended(action)));
        }
        if state.is_parallel || state.inner.is_empty() {
            return;
        }
        let other = self.choices.pick(&state.paths()).unwrap_or_default();
        let first = &state.inner[0].name;
        let starts = match self.choices.below(16) {
            0..=10 => vec![format!("first start then {first};")],
            11 => vec![format!("first start then {other};")],
            12..=14 => {
                let guard = self.condition();
                let other_guard = if self.choices.one_in(3) {
                    self.condition()
                } else {
                    format!("not ({guard})")
                };
                let effect = self.action(None);
                vec![
                    format!("transition first start if {guard} then {first};"),
                    format!("transition first start if {other_guard} do {effect} then {other};"),
                ]
            }
            _ => Vec::new(),
        };
        self.lines.extend(starts);
    }

    pub fn any_transition(&mut self, home: &State) {
        let paths = home.paths();
        let source = self.choices.pick(&paths).unwrap_or_default();
        let target = self.choices.pick(&paths).filter(|_| !self.choices.one_in(8));
        self.transition("", &source, target.as_deref().unwrap_or("done"));
    }

    /// `head` is the transition's name and what it redefines.
    pub fn transition(&mut self, head: &str, source: &str, target: &str) {
        let port = self.scope.accepts_via.filter(|_| !self.choices.one_in(3));
        let via = port.map(|it| format!(" via {it}")).unwrap_or_default();
        let mut guards = Vec::new();
        let mut payload = None;
        let is_plain = self.scope.is_rich && self.choices.one_in(4);
        let trigger = match self.choices.below(12) {
            0..=2 if is_plain => {
                guards.push(self.choices.among(["said", "not said", "said == (a == 1)"]).into());
                " accept said : Boolean".into()
            }
            _ if is_plain => {
                let (kind, guard) = self.choices.among([
                    ("Natural", "level <= 2"),
                    ("Natural", "level < a"),
                    ("Integer", "level >= 1 and level <= 2"),
                    ("Integer", "level >= 0 and level <= a"),
                    ("Real", "(level == 0 or level == 2)"),
                ]);
                guards.push(guard.into());
                payload = (kind != "Real").then_some("level");
                format!(" accept level : {kind}")
            }
            0..=3 => format!(" accept Go{via}"),
            4 => format!(" accept Stop{via}"),
            5 => format!(" accept Dash{via}"),
            6 | 7 => {
                let least = self.choices.below(2);
                guards.push(format!("dial.k >= {least} and dial.k <= 2"));
                payload = Some("dial.k");
                format!(" accept dial : Dial{via}")
            }
            8 => format!(" accept when {}", self.condition()),
            9 => " accept after 2 [s]".into(),
            _ => String::new(),
        };
        if self.choices.one_in(3) {
            guards.push(format!("({})", self.condition()));
        }
        let mut line = format!("transition {head}first {source}{trigger}");
        if !guards.is_empty() {
            line += &format!(" if {}", guards.join(" and "));
        }
        if payload.is_some() || self.choices.one_in(2) {
            line += &format!(" do {}", self.action(payload));
        }
        self.lines.push(format!("{line} then {target};"));
    }

    fn action(&mut self, payload: Option<&str>) -> String {
        if self.scope.is_rich && self.choices.one_in(4) {
            return self.asserting_action(payload);
        }
        match self.choices.below(6) {
            0..=2 => self.statement(payload),
            3 | 4 => {
                format!("action {{ {}; then {}; }}", self.statement(payload), self.statement(None))
            }
            _ => {
                let condition = self.condition();
                let mut choice = format!("if {condition} {{ {}; }}", self.statement(payload));
                if self.choices.one_in(2) {
                    choice += &format!(" else {{ {}; }}", self.statement(None));
                }
                format!("action {{ {choice} }}")
            }
        }
    }

    fn statement(&mut self, payload: Option<&str>) -> String {
        let scope = self.scope;
        let number = self.choices.pick(&scope.numbers).unwrap_or_default();
        let source = self.choices.pick(&[&scope.numbers[..], &scope.sources].concat());
        let source = payload.or(source.as_deref()).unwrap_or_default();
        if let Some(port) = scope.sends_via.filter(|_| self.choices.one_in(3)) {
            let dial = format!("Dial({source})");
            let signal = self.choices.among(["Go()", "Go()", "Dash()", "Stop()", dial.as_str()]);
            return format!("send new {signal} via {port}");
        }
        if let Some(counter) = self.choices.pick(&scope.counters).filter(|_| self.choices.one_in(3))
        {
            return format!(
                "assign {counter} := {counter} {} 1",
                self.choices.among(["+", "+", "-"])
            );
        }
        if let Some(flag) = self.choices.pick(&scope.flags).filter(|_| self.choices.one_in(3)) {
            return format!("assign {flag} := not ({})", self.condition());
        }
        let value = match self.choices.below(5) {
            0 | 1 if payload.is_none() => self.choices.below(3).to_string(),
            2 if payload.is_none() => format!("(if {number} >= 2 ? 0 else {number} + 1)"),
            3 => format!("2 - {source}"),
            _ => source.into(),
        };
        format!("assign {number} := {value}")
    }

    fn condition(&mut self) -> String {
        let named = self.choices.pick(&[&self.scope.flags[..], &self.scope.conditions].concat());
        match (self.choices.below(8), named) {
            (4 | 5, Some(name)) => name,
            (6, Some(name)) => format!("not {name}"),
            (7, _) => {
                let operator = self.choices.among(["or", "and"]);
                format!("{} {operator} {}", self.comparison(), self.comparison())
            }
            _ => self.comparison(),
        }
    }

    pub fn comparison(&mut self) -> String {
        let Scope { numbers, counters, sources, gauges, .. } = self.scope;
        let all = [&numbers[..], counters, sources, gauges].concat();
        let left = self.choices.pick(&all).unwrap_or_default();
        let right = self.choices.pick(&all).filter(|it| *it != left && self.choices.one_in(4));
        let right = right.unwrap_or_else(|| self.choices.below(3).to_string());
        format!("{left} {} {right}", self.choices.among(["<=", "==", "!=", ">=", "<"]))
    }
}

/// An action with a body takes no semicolon.
fn ended(action: String) -> String {
    if action.ends_with('}') { action } else { action + ";" }
}
