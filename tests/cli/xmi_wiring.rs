//! What the ports, connectors, item flows and associations of a SysML v1 model mean.

use serde_json::{Value, json};

use crate::project::{Project, named};

/// A model that is written a line at a time. A feature's id is its owner's name, a dot and its own.
#[derive(Clone, Default)]
struct Model {
    /// The metaclass, the name and the body of each element.
    elements: Vec<(&'static str, String, String)>,
    stereotypes: String,
}

impl Model {
    fn element(mut self, metaclass: &'static str, name: &str) -> Self {
        self.elements.push((metaclass, name.into(), String::new()));
        self
    }

    fn class(self, name: &str) -> Self {
        self.element("Class", name)
    }

    fn raw(mut self, text: &str) -> Self {
        self.elements.last_mut().unwrap().2 += text;
        self
    }

    fn apply(mut self, text: &str) -> Self {
        self.stereotypes += text;
        self
    }

    fn id(&self, name: &str) -> String {
        format!("{}.{name}", self.elements.last().unwrap().1)
    }

    fn feature(self, name: &str, held: &str, more: &str) -> Self {
        let id = self.id(name);
        self.raw(&format!("<ownedAttribute xmi:id='{id}' name='{name}' type='{held}' {more}/>"))
    }

    fn part(self, name: &str, held: &str) -> Self {
        self.feature(name, held, "isComposite='true'")
    }

    fn port(self, name: &str, held: &str, more: &str) -> Self {
        self.feature(name, held, &format!("xmi:type='uml:Port' {more}"))
    }

    fn flow(self, direction: &str, name: &str, held: &str, more: &str) -> Self {
        let tag =
            format!("<s:FlowProperty base_Property='{}' direction='{direction}'/>", self.id(name));
        self.feature(name, held, more).apply(&tag)
    }

    fn flow_port(self, direction: &str, name: &str, held: &str, more: &str) -> Self {
        let tag = format!("<s:FlowPort base_Port='{}' direction='{direction}'/>", self.id(name));
        self.port(name, held, more).apply(&tag)
    }

    fn general(self, name: &str) -> Self {
        self.raw(&format!("<generalization general='{name}'/>"))
    }

    fn rule(self, name: &str, body: &str) -> Self {
        let body = body.replace('<', "&lt;");
        self.raw(&format!("<ownedRule name='{name}'><specification body='{body}'/></ownedRule>"))
    }

    /// Each end is a role, or a part and a role.
    fn wire(self, name: &str, ends: [&str; 2], more: &str) -> Self {
        let ends = ends.map(|end| match end.split_once(' ') {
            Some((part, role)) => format!("<end partWithPort='{}' role='{role}'/>", self.id(part)),
            None => format!("<end role='{end}'/>"),
        });
        let ends = ends.concat();
        self.raw(&format!(
            "<ownedConnector xmi:id='{name}' name='{name}' {more}>{ends}</ownedConnector>"
        ))
    }

    /// `A` joins `s.feed` of a `Supply` to `f.jack` of a `Fan`, by the connector `lead`.
    fn joined(self, more: &str) -> Self {
        let rig = self.class("A").part("s", "Supply").part("f", "Fan");
        rig.wire("lead", ["s Supply.feed", "f Fan.jack"], more)
    }

    fn with_ports(self, feed: &str, jack: &str, flag: &str) -> Self {
        self.class("Supply").port("feed", feed, "").class("Fan").port("jack", jack, flag)
    }

    fn item_flow(self, conveyed: &str, [from, to]: [&str; 2], property: &str) -> Self {
        let links =
            [("conveyed", conveyed), ("informationSource", from), ("informationTarget", to)];
        let links = links.map(|(field, id)| format!("<{field} xmi:idref='{id}'/>")).concat();
        let flow = self.element("InformationFlow", "Stream").raw(&links);
        let tag = format!("<s:ItemFlow base_InformationFlow='Stream' itemProperty='{property}'/>");
        flow.raw("<realizingConnector xmi:idref='lead'/>").apply(&tag)
    }

    fn association(self, metaclass: &'static str, name: &str, ends: [[&str; 2]; 2]) -> Self {
        let ends = ends.map(|[end, held]| {
            format!("<ownedEnd xmi:id='{name}:{end}' name='{end}' type='{held}'/>")
        });
        self.element(metaclass, name).raw(&ends.concat())
    }

    fn participant(self, name: &str, held: &str, end: &str) -> Self {
        let tag = format!("<s:ParticipantProperty base_Property='{}' end='{end}'/>", self.id(name));
        self.feature(name, held, "").apply(&tag)
    }

    fn project(&self) -> Project {
        let types = ["Real", "V", "mV", "kg"].map(|it| ("DataType", it.to_owned(), String::new()));
        let mut text = String::new();
        for (metaclass, name, body) in types.iter().chain(&self.elements) {
            text += &format!(
                "<packagedElement xmi:type='uml:{metaclass}' xmi:id='{name}' name='{name}'>{body}</packagedElement>\n"
            );
        }
        let project = Project::empty();
        project.write(
            "m.xmi",
            format!(
                "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' xmlns:s='sysml'>\
                 <uml:Model name='M'>{text}</uml:Model>{}</xmi:XMI>",
                self.stereotypes
            ),
        );
        project
    }

    fn report(&self, root: &str, arguments: &[&str]) -> Value {
        let start = ["check", "m.xmi", "--format", "json", "--root", root];
        self.project().abd(&[&start, arguments].concat()).json()
    }

    /// Checks the verdicts of claims about a root, and the warnings about the wiring.
    #[track_caller]
    fn expect(&self, root: &str, claims: &[(&str, &str)], warnings: &[&str]) -> Value {
        let arguments: Vec<_> = claims.iter().flat_map(|it| ["--claim", it.0]).collect();
        let report = self.report(root, &arguments);
        let diagnostics = report["diagnostics"].as_array().unwrap().iter();
        let said = diagnostics.filter(|it| it["code"] == "wiring" || it["severity"] == "error");
        assert_eq!(said.map(|it| it["message"].as_str().unwrap()).collect::<Vec<_>>(), warnings);
        for (claim, verdict) in claims {
            assert_eq!(named(&report["claims"], claim)["verdict"], *verdict, "{claim}");
        }
        report
    }
}

const CONJUGATED: &str = "isConjugated='true'";

fn two_types(sent: &str, taken: &str) -> Model {
    let out = Model::default().class("Out").flow("out", "given", sent, "default='48'");
    out.class("In").flow("in", "taken", taken, "default='24'").with_ports("Out", "In", "")
}

fn dc() -> Model {
    Model::default().class("Dc").flow("out", "volts", "V", "default='24'")
}

#[test]
fn a_connector_carries_a_value_under_steady_flows() {
    let model = two_types("V", "mV").joined("");
    model.expect("A", &[("f.jack.taken == 48 [V]", "proved")], &[]);
    let report =
        model.report("A", &["--without", "steady-flows", "--claim", "f.jack.taken == 48 [V]"]);
    assert_eq!(report["claims"][0]["verdict"], "open");
}

#[test]
fn flow_properties_of_one_type_match_by_name() {
    let out = Model::default().class("Out").flow("out", "high", "V", "default='12'");
    let out = out.flow("out", "low", "V", "default='3'").flow("out", "load", "kg", "default='7'");
    let both = out.class("In").flow("in", "high", "V", "").flow("in", "middle", "V", "default='5'");
    let model = both.flow("in", "weight", "kg", "").with_ports("Out", "In", "").joined("");
    let claims = [
        ("f.jack.high == 12 [V]", "proved"),
        ("f.jack.weight == 7 [kg]", "proved"),
        ("f.jack.middle == 3 [V]", "unknown"),
        ("f.jack.middle == 5 [V]", "unknown"),
    ];
    model.expect("A", &claims, &[]);
}

#[test]
fn what_may_arrive_takes_the_default_away() {
    let bare = two_types("V", "Real").joined("");
    let report = bare.expect("A", &[("f.jack.taken == 24", "unknown")], &[]);
    assert_eq!(report["not_checked"][0]["kind"], "flow");
    let claim = [("f.jack.taken == 24 [V]", "unknown")];
    two_types("V", "V")
        .class("A")
        .part("f", "Fan")
        .wire("lead", ["lost", "f Fan.jack"], "")
        .expect("A", &claim, &[]);
    let sink = Model::default().class("In").flow("in", "taken", "V", "default='24'");
    for held in ["Lost", ""] {
        sink.clone().with_ports(held, "In", "").joined("").expect("A", &claim, &[]);
    }
    let optional = "<ownedConnector><end partWithPort='A.s' role='Supply.feed' lower='0'/>\
        <end partWithPort='A.f' role='Fan.jack' lower='0'/></ownedConnector>";
    let model = two_types("V", "V").class("A").part("s", "Supply").part("f", "Fan").raw(optional);
    model.expect("A", &[claim[0], ("f.jack.taken == 48 [V]", "unknown")], &[]);
}

#[test]
fn two_inout_properties_are_equal() {
    let bus = Model::default().class("Bus").flow("inout", "volts", "Real", "default='1'");
    let rig = bus.with_ports("Bus", "Bus", "").joined("").part("g", "Fan");
    let model =
        rig.wire("spur", ["s Supply.feed", "g Fan.jack"], "").rule("set", "f.jack.volts = 7");
    let report = model.expect("A", &[("g.jack.volts == 7", "proved")], &[]);
    assert_eq!(report["designs"][0]["consistent"], "proved");
}

#[test]
fn an_heir_joins_what_its_new_types_add() {
    let model = dc().with_ports("Dc", "Dc", CONJUGATED).joined("");
    let model = model.class("Wide").general("Dc").flow("out", "load", "kg", "");
    let model =
        model.class("Big").general("Supply").port("feed", "Wide", "redefinedPort='Supply.feed'");
    let flags = "redefinedPort='Fan.jack' isConjugated='true'";
    let model = model.class("Blower").general("Fan").port("jack", "Wide", flags);
    let model = model.class("B").general("A").feature("s", "Big", "redefinedProperty='A.s'");
    let model = model.feature("f", "Blower", "redefinedProperty='A.f'");
    model.expect("B", &[("f.jack.load == s.feed.load and f.jack.volts == 24 [V]", "proved")], &[]);
}

#[test]
fn a_behaviour_port_shares_its_owners_flow_properties() {
    let model = dc().with_ports("Dc", "Dc", "isConjugated='true' isBehavior='true'");
    let model = model.flow("in", "volts", "V", "default='5'").joined("");
    model.expect("A", &[("f.volts == 24 [V]", "proved")], &[]);
}

#[test]
fn each_slip_gets_a_warning() {
    let both_send = "`s.feed` and `f.jack` both only send, so neither receives";
    dc().with_ports("Dc", "Dc", "").joined("").expect("A", &[], &[both_send]);
    let atomic = Model::default().class("Supply").flow_port("out", "feed", "V", "");
    atomic.class("Fan").flow_port("out", "jack", "V", "").joined("").expect("A", &[], &[both_send]);
    let unlike =
        "this connector joins `s.feed.given`, a `V`, to `f.jack.taken`, which takes a `kg`";
    two_types("V", "kg").joined("").expect(
        "A",
        &[("f.jack.taken == 24 [kg]", "unknown")],
        &[unlike],
    );
    let model = two_types("V", "V").joined("");
    let rivals =
        "`s.feed.given` and `t.feed.given` both flow into `f.jack.taken`, which has one value";
    let second =
        model.clone().part("t", "Supply").wire("spare", ["t Supply.feed", "f Fan.jack"], "");
    second.expect("A", &[], &[rivals]);
    let against = "this item flow ends at `s.feed`, which does not receive a `V`";
    model.clone().item_flow("V", ["Fan.jack", "Supply.feed"], "").expect("A", &[], &[against]);
    let foreign = "this item flow conveys a `kg`, which `f.jack` does not carry";
    model.clone().item_flow("kg", ["Supply", "Fan"], "").expect("A", &[], &[foreign]);
    let report = model.item_flow("V", ["A.s", "A.f"], "").expect("A", &[], &[]);
    assert_eq!(report["not_checked"], json!([]));
}

fn water() -> Model {
    let water = Model::default().class("Water").feature("heat", "Real", "default='20'");
    let flags = "default='80' redefinedProperty='Water.heat'";
    water.class("Hot").general("Water").feature("heat", "Real", flags)
}

#[test]
fn an_item_flow_carries_its_item_propertys_values() {
    let ends = ["Supply.feed", "Fan.jack"];
    let claims = [("f.jack.heat == 80 and s.feed.heat == 80 and piped.heat == 80", "proved")];
    for (sent, item) in [("Hot", "Water"), ("Water", "Hot")] {
        for flags in ["", "isComposite='true'"] {
            let model = water().class("Supply").flow_port("out", "feed", sent, "");
            let model = model.class("Fan").flow_port("in", "jack", "Water", "").joined("");
            let model = model.feature("piped", item, flags).item_flow(item, ends, "A.piped");
            model.expect("A", &claims, &[]);
        }
    }
    let model = water().class("Tap").flow("in", "water", "Water", "").class("Plain");
    let model = model.with_ports("Plain", "Tap", "").joined("").feature("piped", "Hot", "");
    let fed = model.clone().item_flow("Hot", ends, "A.piped");
    fed.expect("A", &[("f.jack.water.heat == 80", "proved")], &[]);
    model.item_flow("Hot", ends, "").expect("A", &[("f.jack.water.heat == 20", "unknown")], &[]);
}

#[test]
fn an_association_gives_its_ends_types() {
    let model = Model::default().class("Pin").feature("volts", "Real", "default='5'");
    let flags = "default='1' redefinedProperty='Pin.volts'";
    let model = model.class("Low").general("Pin").feature("volts", "Real", flags).class("Pipe");
    let model = model.association("Association", "Cord", [["a", "Low"], ["b", "Pin"]]);
    let claim = [("s.feed.volts == 1 and f.jack.volts == 5", "proved")];
    model.clone().with_ports("Pin", "Pin", "").joined("type='Cord'").expect("A", &claim, &[]);
    let claim = [("s.feed.volts == 5 and f.jack.volts == 1", "proved")];
    model.clone().with_ports("Pin", "Low", "").joined("type='Cord'").expect("A", &claim, &[]);
    let unlike = "an end of `Cord` is a `Pin`, and `f.jack` is a `Pipe`";
    model.with_ports("Low", "Pipe", "").joined("type='Cord'").expect("A", &[], &[unlike]);
}

fn cord(needed: usize) -> Model {
    let model = dc().class("Jack").flow("in", "volts", "V", "default='0'");
    let model =
        model.feature("needs", "V", &format!("default='{needed}'")).with_ports("Dc", "Jack", "");
    model.association("AssociationClass", "Cord", [["load", "Jack"], ["source", "Dc"]])
}

#[test]
fn the_rules_of_an_association_block_hold_of_what_is_connected() {
    let with_participants = |needed| {
        let model = cord(needed).participant("a", "Dc", "Cord:source");
        model.participant("b", "Jack", "Cord:load").rule("enough", "a.volts >= b.needs")
    };
    let report = with_participants(20).joined("type='Cord'").expect("A", &[], &[]);
    assert_eq!(report["designs"][0]["consistent"], "proved");
    assert_eq!(report["not_checked"], json!([]));
    for model in [with_participants(26), cord(26).rule("enough", "source.volts >= load.needs")] {
        let run = model.joined("type='Cord'").project().abd(&["check", "m.xmi", "--root", "A"]);
        assert!(run.stdout.contains("  lead breaks enough: 24 V < 26 V\n"), "{}", run.stdout);
    }
}

#[test]
fn an_equation_of_an_association_block_replaces_the_flow() {
    let model = cord(0)
        .feature("drop", "V", "default='2'")
        .rule("loss", "load.volts = source.volts - drop");
    model.joined("type='Cord'").expect("A", &[("f.jack.volts == 22 [V]", "proved")], &[]);
    let model = cord(0).rule("rated", "load.volts = 12").joined("type='Cord'");
    assert_eq!(model.report("A", &[])["designs"][0]["consistent"], "refuted");
}

#[test]
fn a_constraint_property_of_an_association_block_holds() {
    let model = Model::default().class("AtLeast").feature("x", "V", "").feature("y", "V", "");
    let limit = model.rule("", "x >= y").apply("<s:ConstraintBlock base_Class='AtLeast'/>");
    for (needed, consistent) in [(20, "proved"), (26, "refuted")] {
        let mut model = cord(needed).participant("a", "Dc", "Cord:source");
        model = model.participant("b", "Jack", "Cord:load").part("enough", "AtLeast");
        model = model.wire("first", ["a Dc.volts", "enough AtLeast.x"], "");
        model =
            model.wire("second", ["b Jack.needs", "enough AtLeast.y"], "").joined("type='Cord'");
        model.elements.extend(limit.elements.clone());
        let report = model.apply(&limit.stereotypes).expect("A", &[], &[]);
        assert_eq!(report["designs"][0]["consistent"], consistent);
    }
}

#[test]
fn an_association_block_between_parts_joins_their_ports() {
    let model = two_types("V", "V").association(
        "AssociationClass",
        "Dock",
        [["x", "Supply"], ["y", "Fan"]],
    );
    let model = model.participant("a", "Supply", "Dock:x").participant("b", "Fan", "Dock:y");
    let model = model.wire("inner", ["a Supply.feed", "b Fan.jack"], "");
    let model = model.class("A").part("s", "Supply").part("f", "Fan").wire(
        "lead",
        ["A.f", "A.s"],
        "type='Dock'",
    );
    model.expect("A", &[("f.jack.taken == 48 [V]", "proved")], &[]);
    model.expect("Fan", &[("jack.taken == 24 [V]", "proved")], &[]);
    assert_eq!(model.report("A", &["--require", "connected"])["designs"][0]["connected"], "proved");
}

#[test]
fn each_kind_of_unconnected_port_is_named() {
    let model = water().class("Supply").flow_port("out", "feed", "V", "").class("Fan");
    let model = model.flow_port("in", "jack", "V", "");
    let connected = |model: Model| {
        let design = &model.report("A", &["--require", "connected"])["designs"][0];
        (design["connected"].clone(), design["unconnected"].clone())
    };
    assert_eq!(connected(model.clone().joined("")), (json!("proved"), json!([])));
    let lost = model.clone().class("A").part("f", "Fan").wire("lead", ["lost", "f Fan.jack"], "");
    assert_eq!(connected(lost), (json!("unknown"), json!([])));
    let more = model.flow_port("in", "tap", "Water", "").port("plain", "Water", "");
    let more = more.flow_port("out", "speed", "Real", "").joined("");
    assert_eq!(connected(more), (json!("refuted"), json!(["f.tap", "f.plain", "f.speed"])));
}
