//! `abd conform` on the individuals of SysML v2, SysML v1 and theories.

use crate::project::{Project, Run};

const RIG: &str = "\
port def Pipe { attribute bar : Real; }
interface def Hose { end a : Pipe; end b : Pipe; }
interface def Sealed { end a : Pipe; end b : Pipe; assert constraint { a.bar == b.bar } }
part def Tank { port outlet : Pipe; port drain : Pipe; attribute litres : Real; }
part def Pump { port inlet : Pipe; port outlet : Pipe; ref part source : Tank; }
part def Rig {
    port supply : Pipe;
    part tank : Tank; part spare : Tank; part pump : Pump;
    connection feed connect tank.outlet to pump.inlet;
    connect supply to pump.outlet;
    assert constraint { pump.inlet.bar <= 6 and spare.litres <= 90 }
}
requirement small { subject r : Rig; require constraint { r.spare.litres <= 80 } }
individual part loose : Tank;
";

const UNIT: &str = "\
individual part r : Rig {
    part :>> tank { :>> litres = 50; }
    part :>> spare { :>> litres = 60; }
    part :>> pump { port :>> inlet { :>> bar = 5; } ref :>> source = tank; }
    connect tank.outlet to pump.inlet;
}
";

const CONFORMS: (i32, &str) = (0, "1 unit conforming");
const MISWIRED: (i32, &str) = (1, "does not connect tank.outlet to pump.inlet");

/// Each case edits one conforming text, and gives the exit code and some of the report.
#[track_caller]
fn edits(text: &str, run: impl Fn(&str) -> Run, cases: &[(&str, &str, (i32, &str))]) {
    run(text).expect(CONFORMS.0, &[CONFORMS.1]);
    for &(old, new, (code, words)) in cases {
        assert!(text.contains(old), "{old}");
        println!("with `{new}` for `{old}`");
        run(&text.replacen(old, new, 1)).expect(code, &[words]);
    }
}

fn conform(model: &str, root: &str) -> Run {
    Project::with_model(model).abd(&["conform", "model.sysml", "--root", root])
}

fn rig(units: &str) -> Run {
    conform(&format!("{RIG}{units}"), "Rig")
}

#[test]
fn connections_are_read_in_each_form() {
    let link = "connect tank.outlet to pump.inlet;";
    let forms = [
        "connect (pump.inlet, TANK.outlet);",
        "connect TANK to pump;",
        "connect r.TANK.outlet to pump;",
        "interface : Hose connect TANK.outlet to pump.inlet;",
        "interface : Hose { end :>> a ::> TANK.outlet; end :>> b ::> pump.inlet; }",
        "} connect r.TANK.outlet to r.pump.inlet; package Rest {",
    ];
    for form in forms {
        let [right, wrong] = ["tank", "spare"].map(|tank| form.replace("TANK", tank));
        edits(UNIT, rig, &[(link, &right, CONFORMS), (link, &wrong, MISWIRED)]);
    }
    let with = |more: &str| format!("{link} {more}");
    edits(
        UNIT,
        rig,
        &[
            (link, "", CONFORMS),
            (link, "connection :>> feed;", CONFORMS),
            (link, "connection :>> feed connect tank.outlet to pump.inlet;", CONFORMS),
            (link, "connection :>> feed connect spare.outlet to pump.inlet;", (1, "does not join")),
            ("tank.outlet", "tank.drain", MISWIRED),
            ("to pump.inlet", "to pump.outlet", MISWIRED),
            ("tank.outlet", "pump.source.outlet", CONFORMS),
            (link, "bind spare.outlet = pump.outlet;", MISWIRED),
            (link, &with("connect supply to pump.outlet;"), CONFORMS),
            (link, &with("connect supply to tank.drain;"), (1, "supply to pump.outlet")),
        ],
    );
}

#[test]
fn references_bindings_and_the_values_of_ports_are_read() {
    let (source, litres) = ("ref :>> source = tank; }", "{ :>> litres = 60; }");
    edits(
        UNIT,
        rig,
        &[
            ("bar = 5", "bar = 7", (1, "pump.inlet.bar = 7")),
            (":>> bar = 5;", "", (3, "no measurement of bar")),
            ("port :>> inlet { :>> bar = 5; }", ":>> inlet.bar = 7;", (1, "bar = 7")),
            (":>> litres = 60", "attribute volume :>> litres = 91", (1, "litres = 91")),
            (source, "}", CONFORMS),
            (source, "ref :>> source = pump; }", (1, "source takes Tank")),
            (source, "ref :>> source = null; }", (1, "has 0 in source")),
            (source, ":>> source = (tank, spare); }", (1, "has 2 in source")),
            (source, "} bind pump.source = spare;", CONFORMS),
            (source, "} bind pump = pump.source;", (1, "source takes Tank")),
            (litres, "; bind spare.litres = tank.litres;", CONFORMS),
            ("= 50; }", "= 50; } bind spare.litres = tank.litres;", (3, "has two values")),
        ],
    );
}

#[test]
fn what_one_unit_gives_is_not_asked_of_another() {
    let bare = "individual part s : Rig { part :>> tank; part :>> spare { :>> litres = 1; }
        part :>> pump { :>> inlet.bar = 1; } }";
    rig(&format!("{UNIT}{bare}")).expect(0, &["2 units conforming"]);
}

#[test]
fn what_is_not_read_leaves_the_unit_unknown() {
    for statement in [
        "assert constraint { tank.litres > 70 }",
        "satisfy small;",
        "} satisfy small by r; package Rest {",
        "connect (tank, spare, pump);",
        "connect loose to pump;",
        "} connect loose to r.pump; package Rest {",
        "connect spare to pump { attribute length = 2; }",
        "interface : Sealed connect spare.outlet to pump.inlet;",
        "flow tank.outlet.bar to pump.inlet.bar;",
        "snapshot later { :>> tank { :>> litres = 0; } }",
        "bind tank = spare;",
        "bind tank.drain.bar = spare.drain.bar;",
        "port vent : Pipe;",
        "ref part owner = tank;",
        "port :>> supply { :>> bar = tank.litres; }",
        "port :>> supply = pump.outlet;",
        "port :>> supply { part a { part b :> a; } }",
    ] {
        println!("with `{statement}`");
        let unit = UNIT.replace("pump.inlet;", &format!("pump.inlet; {statement}"));
        rig(&unit).expect(3, &["warning[unsupported]", "1 unit unknown"]);
    }
    let remarks = "doc /* Built in May. */ @Note { text = \"ok\"; } perform action run;";
    let unit = UNIT.replace("pump.inlet;", &format!("pump.inlet; {remarks}"));
    rig(&format!("metadata def Note {{ attribute text; }} {unit}")).expect(0, &[]);
}

#[test]
fn parts_may_be_named_listed_inherited_or_chosen() {
    let model = "\
        part def Seat { attribute w : Real; } part def Engine;
        attribute def Size { attribute x : Real; }
        part def Car {
            part rows : Seat[2]; part winch : Engine[0..1]; attribute size : Size;
            variation part engine : Engine { variant part small; variant part big; }
            assert constraint { rows#(1).w < rows#(2).w and size.x < 5 }
        }
        individual part front : Seat { :>> w = 1; }
        individual part def Shell :> Car { :>> size { :>> x = 4; } }
        individual part c : Shell {
            part back : Seat { :>> w = 2; }
            part :>> rows = (front, back);
            part :>> engine = engine::big;
            part :>> winch[0];
        }";
    edits(
        model,
        |model| conform(model, "Car"),
        &[
            ("(front, back)", "(back, front)", (1, "rows#(1).w = 2")),
            ("x = 4", "x = 5", (1, "size.x = 5")),
            ("winch[0];", "winch[0]; :>> size;", CONFORMS),
            (":>> rows =", ":>> rows[3] =", (3, "is not the 2 that it holds")),
            ("winch[0];", "winch = front;", (3, "in several slots")),
            ("back : Seat", "back : Seat, Engine", (3, "several types")),
        ],
    );
}

#[test]
fn a_list_connects_ports_as_individuals_do() {
    let list = "id,parent,slot,type,litres,bar,connected to\nr,,,Rig\nt,r,tank\ns,r,spare,,60\n\
        p,r,pump\no,t,outlet\ni,p,inlet,,,5,o\n";
    let run = |list: &str| {
        let project = Project::with_model(RIG);
        project.write("units.csv", list);
        project.abd(&["conform", "model.sysml", "--root", "Rig", "--instances", "units.csv"])
    };
    let cases = [("5,o", "5,t", CONFORMS), ("o,t", "o,s", MISWIRED), ("outlet", "drain", MISWIRED)];
    edits(list, run, &cases);
}

#[test]
fn a_theorys_individuals_are_connected_by_its_properties() {
    let theory = "\
        type Rig, Tank, Pump, Pipe
        part tank : Rig -> Tank [1]
        part spare : Rig -> Tank [1]
        part pump : Rig -> Pump [1]
        property inlet : Pump -> Pipe [0..1]
        property feeds : Tank -> Pump
        property drains : Tank -> Pump
        value bar : Pipe -> Number
        axiom : forall x : Rig, (x.tank, x.pump) : feeds
        axiom : forall x : Rig, (x.spare, x.pump) : drains
        axiom : forall x : Pipe, x.bar <= 6
        individual r : Rig
        individual t, s : Tank
        individual p : Pump
        individual i : Pipe
        axiom : (r, t) : tank and (r, s) : spare and (r, p) : pump and t != s
        axiom : (p, i) : inlet and 5 = i.bar
        axiom : (t, p) : feeds and (s, p) : drains\n";
    let run = |theory: &str| {
        let project = Project::empty();
        project.write("rig.abd", theory);
        project.abd(&["conform", "rig.abd", "--root", "Rig"])
    };
    let (miswired, unread) = ((1, "does not connect tank to pump"), (3, "says more of"));
    edits(
        theory,
        run,
        &[
            ("axiom : (t, p) : feeds and (s, p) : drains", "", CONFORMS),
            ("(t, p) : feeds", "(s, p) : feeds", miswired),
            ("(t, p) : feeds", "(t, p) : drains", miswired),
            ("5 = i.bar", "7 = i.bar", (1, "bar = 7")),
            ("5 = i.bar", "5 = i.bar and i.bar = 4", (3, "has two values")),
            ("t != s", "t = s", unread),
            ("t != s", "not (s, p) : feeds", unread),
            ("t != s", "(r.spare, r.pump) : feeds", unread),
            ("t != s", "i.bar > 9", unread),
        ],
    );
}

#[test]
fn v1_instances_are_connected_by_links() {
    let part = |name: &str, class: &str| {
        format!(
            "<ownedAttribute xmi:id='{name}' name='{name}' type='{class}' aggregation='composite'/>"
        )
    };
    let slot = |feature: &str, held: &str| {
        format!(
            "<slot definingFeature='{feature}'><value xmi:type='uml:InstanceValue' instance='{held}'/></slot>"
        )
    };
    let element = |kind: &str, id: &str, more: &str, body: &str| {
        format!(
            "<packagedElement xmi:type='uml:{kind}' xmi:id='{id}' name='{id} 1' {more}>{body}</packagedElement>\n"
        )
    };
    let instance = |id: &str, class: &str, slots: &[String]| {
        element("InstanceSpecification", id, &format!("classifier='{class}'"), &slots.concat())
    };
    let parts = [part("tank", "Tank"), part("spare", "Tank"), part("pump", "Pump")].concat();
    let connector =
        "<ownedConnector type='Hose'><end role='tank'/><end role='pump'/></ownedConnector>";
    let ends = "<ownedEnd xmi:id='from' type='Tank'/><ownedEnd xmi:id='to' type='Pump'/>";
    let elements = [
        element("Class", "Tank", "", ""),
        element("Class", "Pump", "", ""),
        element("Class", "Rig", "", &(parts + connector)),
        element("Association", "Hose", "", ends),
        instance("r", "Rig", &[slot("tank", "t"), slot("spare", "s"), slot("pump", "p")]),
        instance("t", "Tank", &[]),
        instance("s", "Tank", &[]),
        instance("p", "Pump", &[]),
        instance("link", "Hose", &[slot("from", "t"), slot("to", "p")]),
    ];
    let run = |elements: &str| {
        let project = Project::empty();
        project.write("rig.xmi", crate::project::xmi(elements));
        project.abd(&["conform", "rig.xmi", "--root", "Rig 1"])
    };
    let cases = [
        (&*slot("from", "t"), &*slot("from", "s"), (1, "does not connect tank to pump")),
        (&*slot("from", "t"), "", (3, "two ends")),
        (&*slot("tank", "t"), &*(slot("tank", "t") + &slot("to", "p")), (3, "is not read")),
    ];
    edits(&elements.concat(), run, &cases);
}

#[test]
fn a_certificate_is_tied_to_the_individuals() {
    let theory = "type A\nvalue m : A -> Number\nindividual a : A\naxiom : a.m = 1\n";
    let project = Project::empty();
    project.write("a.abd", theory);
    project.abd(&["conform", "a.abd", "--root", "A", "--certificate", "a.cert"]).expect(0, &[]);
    project.abd(&["verify", "a.cert", "a.abd"]).expect(0, &["its units are those of these files"]);
    project.write("a.cert", project.read("a.cert").replace("value 1 1", "value 1 2"));
    project.abd(&["verify", "a.cert", "a.abd"]).expect(1, &["not this model's individuals"]);
}
