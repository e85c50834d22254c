//! The state machines of SysML v1, from the file to the verdict.

use serde_json::Value;

use crate::project::{Project, named, xmi};

fn vertex(metaclass: &str, name: &str, attributes: &str, body: &str) -> String {
    format!(
        "<subvertex xmi:type='uml:{metaclass}' xmi:id='{name}' name='{name}' {attributes}>{body}</subvertex>"
    )
}

fn state(name: &str, body: &str) -> String {
    vertex("State", name, "", body)
}

fn pseudostate(kind: &str, name: &str) -> String {
    vertex("Pseudostate", name, &format!("kind='{kind}'"), "")
}

fn script(tag: &str, body: &str) -> String {
    let body = body.replace('<', "&lt;");
    format!(
        "<{tag} xmi:type='uml:OpaqueBehavior'><language>JavaScript</language><body>{body}</body></{tag}>"
    )
}

/// `label` is `trigger [guard] / effect`, of which any may be missing.
fn transition(source: &str, target: &str, label: &str) -> String {
    let (label, effect) = label.split_once('/').unwrap_or((label, ""));
    let (trigger, guard) = label.split_once('[').unwrap_or((label, ""));
    let mut body = String::new();
    if !trigger.trim().is_empty() {
        body += &format!("<trigger xmi:type='uml:Trigger' event='on{}'/>", trigger.trim());
    }
    if let Some(guard) = guard.trim().strip_suffix(']') {
        let guard = guard.replace('<', "&lt;");
        body += &format!(
            "<guard xmi:type='uml:Constraint'><specification xmi:type='uml:OpaqueExpression' body='{guard}'/></guard>"
        );
    }
    if !effect.is_empty() {
        body += &script("effect", effect);
    }
    format!(
        "<transition xmi:type='uml:Transition' source='{source}' target='{target}'>{body}</transition>"
    )
}

/// A region that starts in `first`.
fn region(first: &str, members: &[String]) -> String {
    let start = format!("to{first}");
    let initial = pseudostate("initial", &start) + &transition(&start, first, "");
    format!("<region xmi:type='uml:Region'>{initial}{}</region>", members.concat())
}

fn machine(tag: &str, name: &str, regions: &str) -> String {
    format!("<{tag} xmi:type='uml:StateMachine' xmi:id='{name}' name='{name}'>{regions}</{tag}>")
}

/// The block `A` runs `modes`, and has the whole numbers `n` and `log`, which start at 0.
fn model(regions: &str, others: &str) -> Project {
    let signal = |name| {
        format!(
            "<packagedElement xmi:type='uml:Signal' xmi:id='{name}' name='{name}'/>\
             <packagedElement xmi:type='uml:SignalEvent' xmi:id='on{name}' signal='{name}'/>"
        )
    };
    let value = |name| {
        format!("<ownedAttribute xmi:id='{name}' name='{name}' type='Integer' default='0'/>")
    };
    let project = Project::empty();
    let elements = format!(
        "{}<packagedElement xmi:type='uml:PrimitiveType' xmi:id='Integer' name='Integer'/>\
         <packagedElement xmi:type='uml:Class' xmi:id='A' name='A' classifierBehavior='modes'>{}{}</packagedElement>{others}",
        ["Go", "Stop"].map(signal).concat(),
        ["n", "log"].map(value).concat(),
        machine("ownedBehavior", "modes", regions),
    );
    project.write("m.xmi", xmi(&elements));
    project
}

fn report(project: &Project, arguments: &[&str]) -> Value {
    project.abd(&[&["check", "m.xmi", "--format", "json"], arguments].concat()).json()
}

/// Each line is a verdict, and a claim about the root.
#[track_caller]
fn expect(project: &Project, root: &str, lines: &[(&str, &str)]) -> Value {
    let mut arguments = vec!["--root", root];
    arguments.extend(lines.iter().flat_map(|it| ["--claim", it.1]));
    let report = report(project, &arguments);
    for (verdict, claim) in lines {
        let found = named(&report["claims"], claim);
        assert_eq!(found["verdict"], *verdict, "{found}");
    }
    report
}

#[test]
fn a_classifier_behaviour_runs_its_scripts() {
    let members = [
        state("off", &script("exit", "log = 1")),
        state("on", &script("entry", "log = 10 * log + 3; print(\"on\");")),
        transition("off", "on", "Go [n < 3] / n++; log = 10 * log + 2"),
        transition("on", "off", "Stop / if (n == 2) { log = 0; } else log -= 123;"),
    ];
    let lines = [
        ("proved", "n <= 3"),
        ("open", "n <= 2"),
        ("proved", "log == (if active(modes.on) ? 123 else 0)"),
    ];
    let report = expect(&model(&region("off", &members), ""), "A", &lines);
    assert_eq!(named(&report["claims"], "n <= 2")["counterexample"]["trace"][5]["event"], "Go");
    assert_eq!(report["not_checked"], serde_json::json!([]));
}

#[test]
fn an_inner_transition_has_priority_and_each_region_gets_an_event() {
    let pair = |a, b| region(a, &[state(a, ""), state(b, ""), transition(a, b, "Go")]);
    let members = [
        state("both", &(pair("a1", "a2") + &pair("b1", "b2"))),
        state("out", ""),
        transition("both", "out", "Go / log = 1"),
    ];
    let lines = [
        ("proved", "active(modes.both.region1.a2) == active(modes.both.region2.b2)"),
        ("open", "log == 0"),
    ];
    let report = expect(&model(&region("both", &members), ""), "A", &lines);
    let trace = &named(&report["claims"], "log == 0")["counterexample"]["trace"];
    assert_eq!(trace.as_array().unwrap().len(), 3);
}

#[test]
fn a_choice_sees_the_effect_before_it_and_a_junction_does_not() {
    for (kind, claim) in [("choice", "n <= 2"), ("junction", "n <= 3")] {
        let members = [
            state("low", ""),
            state("high", ""),
            pseudostate(kind, "which"),
            transition("low", "which", "Go / n += 1"),
            transition("which", "high", "[n >= 2]"),
            transition("which", "low", "[else]"),
        ];
        let tighter = claim.replace("<=", "<");
        let report = expect(
            &model(&region("low", &members), ""),
            "A",
            &[("proved", claim), ("open", &tighter)],
        );
        assert!(!report["diagnostics"].to_string().contains("overlap"));
    }
}

#[test]
fn transitions_do_not_overlap_in_a_state_that_is_left_before_any_event() {
    for (way_out, is_warned) in [("", false), ("Stop", true)] {
        let members = [
            state("low", ""),
            state("high", ""),
            transition("low", "high", way_out),
            transition("low", "high", "Go"),
            transition("low", "low", "Go"),
        ];
        let report = expect(&model(&region("low", &members), ""), "A", &[("proved", "n == 0")]);
        assert_eq!(report["diagnostics"].to_string().contains("overlap"), is_warned);
    }
}

#[test]
fn an_internal_transition_leaves_no_state() {
    let internal =
        transition("on", "on", "Go / log = 1").replace("source=", "kind='internal' source=");
    let members = [state("on", &script("entry", "n++")), internal];
    expect(&model(&region("on", &members), ""), "A", &[("proved", "n == 1"), ("open", "log == 0")]);
}

#[test]
fn a_submachine_is_left_when_it_is_final() {
    let inner = [
        state("work", ""),
        vertex("FinalState", "end", "", ""),
        transition("work", "end", "Go / n = 1"),
    ];
    let submachine = machine("packagedElement", "Job", &region("work", &inner));
    let members = [
        vertex("State", "busy", "submachine='Job'", ""),
        state("after1", ""),
        transition("busy", "after1", ""),
    ];
    let lines =
        [("open", "active(modes.busy)"), ("proved", "active(modes.busy.work) implies n == 0")];
    expect(&model(&region("busy", &members), &submachine), "A", &lines);
}

#[test]
fn a_script_that_is_not_read_costs_only_what_it_writes() {
    let members = [
        state("off", ""),
        state("on", ""),
        transition("off", "on", "Go / n = clock()"),
        transition("on", "off", "Stop / log = 1"),
    ];
    expect(
        &model(&region("off", &members), ""),
        "A",
        &[("unknown", "n == 0"), ("proved", "log <= 1")],
    );
}

#[test]
fn a_machine_that_is_not_read_costs_only_what_it_writes() {
    let members = [
        state("off", ""),
        pseudostate("deepHistory", "back"),
        transition("off", "back", "Go / n = 1"),
    ];
    let lines = [("unknown", "active(modes.off)"), ("unknown", "n == 0"), ("proved", "log == 0")];
    let report = expect(&model(&region("off", &members), ""), "A", &lines);
    assert!(
        named(&report["claims"], "active(modes.off)")["reason"]
            .to_string()
            .contains("a history state")
    );
}

/// `work` holds `a` and `b`, and `b` holds `b1` and `b2`. `n` says which was active when `work` was left.
fn with_history(kind: &str, default: &[String]) -> Project {
    let inner = [
        state("b1", &script("exit", "n = 1")),
        state("b2", &script("exit", "n = 2")),
        transition("b1", "b2", "Go"),
    ];
    let outer = [
        state("a", &script("exit", "n = 0")),
        state("b", &region("b1", &inner)),
        vertex("FinalState", "end", "", ""),
        pseudostate(kind, "back"),
        transition("a", "b", "Go"),
        transition("b", "end", "Go / n = 0"),
    ];
    let members = [
        state("paused", ""),
        state("work", &region("a", &[&outer, default].concat())),
        transition("work", "paused", "Stop"),
        transition("paused", "back", "Stop"),
    ];
    model(&region("paused", &members), "")
}

#[test]
fn a_history_state_returns_to_where_its_region_was() {
    let shallow = "active(modes.work.a) implies n == 0";
    let deep = "active(modes.work.b.b1) implies n != 2";
    let lines =
        [("proved", shallow), ("proved", deep), ("open", "n < 2 or not active(modes.work.b.b2)")];
    let report = expect(&with_history("deepHistory", &[]), "A", &lines);
    assert_eq!(report["not_checked"], serde_json::json!([]));
    expect(&with_history("shallowHistory", &[]), "A", &[("proved", shallow), ("open", deep)]);

    let project = with_history("deepHistory", &[transition("back", "b", "/ log = 1")]);
    let lines =
        [("proved", "not active(modes.work.a)"), ("proved", "log == 1 or active(modes.paused)")];
    expect(&project, "A", &lines);
}

#[test]
fn a_fork_enters_all_its_targets_and_a_join_waits_for_all_its_sources() {
    let line = |names: [&str; 3], event: &str| {
        let [first, second, third] = names;
        let states = names.map(|it| state(it, ""));
        region(first, &[states.concat(), transition(second, third, event)])
    };
    let regions =
        line(["a0", "a1", "a2"], "Go / n = 1") + &line(["b0", "b1", "b2"], "Stop / log = 1");
    let members = [
        state("idle", ""),
        state("both", &regions),
        state("finished", ""),
        pseudostate("fork", "split"),
        pseudostate("join", "meet"),
        transition("idle", "split", "Go"),
        transition("split", "a1", ""),
        transition("split", "b1", ""),
        transition("a2", "meet", ""),
        transition("b2", "meet", ""),
        transition("meet", "finished", ""),
    ];
    let lines = [
        ("proved", "not (active(modes.both.region1.a0) or active(modes.both.region2.b0))"),
        ("proved", "active(modes.finished) implies n + log == 2"),
        ("open", "not active(modes.finished)"),
    ];
    let report = expect(&model(&region("idle", &members), ""), "A", &lines);
    assert!(!report["diagnostics"].to_string().contains("dead-end"), "{report}");

    let guarded = members.concat().replace(&members[6], &transition("split", "a1", "[n > 0]"));
    expect(&model(&region("idle", &[guarded]), ""), "A", &[("unknown", lines[1].1)]);
}

#[test]
fn an_entry_point_and_an_exit_point_lead_through_the_border_of_their_state() {
    let point = |kind| {
        format!("<connectionPoint xmi:type='uml:Pseudostate' xmi:id='{kind}' kind='{kind}'/>")
    };
    let digit = |tag, digit| script(tag, &format!("log = 10 * log + {digit}"));
    let inner = [state("a", ""), state("b", &(digit("entry", 3) + &digit("exit", 4)))];
    let work = [
        digit("entry", 2),
        digit("exit", 5),
        point("entryPoint"),
        point("exitPoint"),
        region("a", &inner),
    ];
    let project = |inner_effect: &str| {
        let members = [
            state("idle", ""),
            state("work", &work.concat()),
            state("finished", ""),
            transition("idle", "entryPoint", "Go / log = 1"),
            transition("entryPoint", "b", inner_effect),
            transition("b", "exitPoint", "Stop"),
            transition("exitPoint", "finished", "/ log = 10 * log + 6"),
        ];
        model(&region("idle", &members), "")
    };
    let order = "active(modes.finished) implies log == 123456";
    expect(&project(""), "A", &[("proved", order), ("open", "log < 123456")]);
    expect(&project("/ log = 0"), "A", &[("unknown", order), ("proved", "n == 0")]);
}

#[test]
fn the_invariants_of_several_states_set_a_value_that_has_a_default() {
    let mode = |name, value| {
        let rule = format!(
            "<ownedRule xmi:type='uml:Constraint' constrainedElement='{name}'>\
             <specification xmi:type='uml:OpaqueExpression' body='n == {value}'/></ownedRule>"
        );
        state(name, &rule)
    };
    let members = [mode("off", 0), mode("on", 40), transition("off", "on", "Go")];
    expect(&model(&region("off", &members), ""), "A", &[("proved", "n <= 40"), ("open", "n < 40")]);
}

#[test]
fn a_statement_does_not_see_past_a_script_that_is_not_read() {
    let members = [
        state("off", &script("exit", "n = 0")),
        state("on", &script("entry", "log = n")),
        transition("off", "on", "Go / n = clock()"),
    ];
    expect(&model(&region("off", &members), ""), "A", &[("unknown", "log == 0")]);
}

#[test]
fn a_block_that_replaces_its_inherited_machine_does_not_run_that() {
    let heir = format!(
        "<packagedElement xmi:type='uml:Class' xmi:id='B' name='B' classifierBehavior='own'><generalization general='A'/>{}</packagedElement>",
        machine("ownedBehavior", "own", &region("other", &[state("other", "")])),
    );
    let project = model(&region("on", &[state("on", "")]), &heir);
    expect(&project, "A", &[("proved", "active(modes.on)")]);
    expect(&project, "B", &[("unknown", "active(modes.on)")]);
}

#[test]
fn a_machine_that_no_block_runs_is_checked_by_itself() {
    let loose = machine(
        "packagedElement",
        "Loose",
        &region("first", &[state("first", ""), state("lost", "")]),
    );
    let report = report(&model(&region("on", &[state("on", "")]), &loose), &[]);
    assert_eq!(named(&report["states"], "M::Loose::lost")["reachable"], "refuted");
    assert_eq!(report["diagnostics"][0]["code"], "unreachable");
}
