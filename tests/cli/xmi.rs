//! What SysML v1 models mean, from the file to the verdict.

use serde_json::{Value, json};

use crate::project::{Project, named};

/// An element of a package. Its id is its name, here and below.
fn element(metaclass: &str, name: &str, body: &str) -> String {
    format!(
        "<packagedElement xmi:type='uml:{metaclass}' xmi:id='{name}' name='{name}'>{body}</packagedElement>"
    )
}

fn class(name: &str, members: &[&str]) -> String {
    element("Class", name, &members.concat())
}

fn property(name: &str, held: &str, attributes: &str) -> String {
    format!("<ownedAttribute xmi:id='{name}' name='{name}' type='{held}' {attributes}/>")
}

fn rule(language: &str, body: &str) -> String {
    let body = body.replace('&', "&amp;").replace('<', "&lt;");
    format!(
        "<ownedRule><specification><language>{language}</language><body>{body}</body></specification></ownedRule>"
    )
}

fn general(name: &str) -> String {
    format!("<generalization general='{name}'/>")
}

/// A model that has some common value types too.
struct Model(Project);

impl Model {
    fn new(elements: &[String], stereotypes: &str) -> Self {
        let types = ["Real", "Integer", "g", "kg", "km", "h", "km/h", "MB", "GB"];
        let types = types.map(|name| element("DataType", name, "")).concat();
        let project = Project::empty();
        let text = format!(
            "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' xmlns:s='sysml'>\
             <uml:Model name='M'>{types}{}</uml:Model>{stereotypes}</xmi:XMI>",
            elements.concat()
        );
        project.write("m.xmi", text);
        Self(project)
    }

    fn report(&self, arguments: &[&str]) -> Value {
        self.0.abd(&[&["check", "m.xmi", "--format", "json"], arguments].concat()).json()
    }

    /// The verdict of a claim about `A`.
    fn verdict(&self, claim: &str) -> Value {
        let report = self.report(&["--root", "A", "--claim", claim]);
        named(&report["claims"], claim)["verdict"].clone()
    }

    fn design(&self, root: &str) -> Value {
        self.report(&["--root", root])["designs"][0].clone()
    }

    /// The name of each entry under "Not checked".
    fn unchecked(&self) -> Vec<String> {
        let report = self.report(&[]);
        let entries = report["not_checked"].as_array().unwrap();
        entries.iter().map(|entry| entry["name"].as_str().unwrap().to_owned()).collect()
    }
}

#[test]
fn a_conversion_factor_is_not_applied_twice() {
    let values = [
        property("each", "g", "default='250'"),
        property("n", "Integer", "default='8'"),
        property("total", "kg", ""),
        property("sum", "g", ""),
        property("between", "Real", ""),
        property("way", "km", "default='30'"),
        property("time", "h", "default='2'"),
        property("speed", "km/h", ""),
    ]
    .concat();
    for (bodies, claim, expected) in [
        (&["total = each * n / 1000"][..], "total <= 1 [kg]", "unknown"),
        (&["between = each", "total = between * 0.008"], "total <= 1 [kg]", "unknown"),
        (&["sum = each * n"], "sum == 2 [kg]", "proved"),
        (&["speed = n * way / time"], "speed == 120 [km/h]", "proved"),
    ] {
        let rules: String = bodies.iter().map(|body| rule("English", body)).collect();
        let model = Model::new(&[class("A", &[&values, &rules])], "");
        assert_eq!(model.verdict(claim), expected, "{bodies:?}");
    }
}

/// `A` binds its values `from` and `to` to the bare parameters `x` and `y` of a constraint.
fn parametric(body: &str, from: &str, to: &str) -> Model {
    let bind = |parameter, value| {
        format!(
            "<ownedConnector><end role='{parameter}' partWithPort='c'/><end role='{value}'/></ownedConnector>"
        )
    };
    let parameters = property("x", "Real", "") + &property("y", "Real", "");
    let values = property("source", from, "default='2000'") + &property("result", to, "");
    let bindings = bind("x", "source") + &bind("y", "result");
    let elements = [
        class("C", &[&parameters, &rule("", body)]),
        class("A", &[&values, &property("c", "C", ""), &bindings]),
    ];
    Model::new(&elements, "<s:ConstraintBlock base_Class='C'/>")
}

#[test]
fn bare_parameters_hide_no_conversion() {
    assert_eq!(parametric("y = x / 1000", "g", "kg").verdict("result <= 1 [kg]"), "unknown");
    assert_eq!(parametric("y = x / 1000", "g", "g").verdict("result == 2 [g]"), "proved");
    assert_eq!(parametric("y = x", "g", "kg").verdict("result == 2 [kg]"), "proved");
    assert_eq!(parametric("y = x + 1", "MB", "Real").verdict("result > 3000"), "unknown");
}

#[test]
fn multiples_of_a_pure_number_keep_their_size() {
    let values = [
        property("needed", "GB", "default='2'"),
        property("fitted", "MB", "default='512'"),
        property("n", "Integer", "default='4'"),
        property("total", "MB", ""),
    ];
    let with = |body| Model::new(&[class("A", &[&values.concat(), &rule("", body)])], "");
    assert_eq!(with("total = n * fitted + 1").verdict("needed <= fitted"), "refuted");
    assert_eq!(with("total = n * fitted + 1").verdict("total == 2049 [MB]"), "proved");
    assert_eq!(with("needed <= n").design("A")["consistent"], "unknown");
    assert_eq!(with("needed <= fitted").design("A")["consistent"], "unknown");
}

#[test]
fn the_language_decides_what_a_sign_means() {
    let values = property("x", "Real", "default='5'") + &property("y", "Real", "default='3'");
    for (language, body, expected) in [
        ("OCL", "x <= y -- y", "refuted"),
        ("OCL2.0", "-- why\nx > y /* and x < y */", "proved"),
        ("JavaScript", "x > y // && x < y", "proved"),
        ("Python", "x > y # and x < y", "proved"),
        ("English", "x <= y -- y", "unknown"),
        ("JavaScript", "x <= y --y", "unknown"),
        ("Python", "x // y > 1", "unknown"),
        ("JavaScript", "(x ^ 2) == 25", "unknown"),
        ("English", "x ^ 2 == 25", "proved"),
        ("English", "All edges are rounded", "proved"),
        ("English", "if wet then x = 3", "unknown"),
        ("OCL", "All edges are rounded", "unknown"),
        ("English", "The gap shall be < 3 mm", "proved"),
        ("English", "x = gamma(y)", "unknown"),
        ("English", "sqrt(x ^ 2) == 5", "proved"),
        ("JavaScript", "Math.log(x) < 1.61 && Math.cos(Math.PI) == -1", "proved"),
        ("English", "log(x) < 1.61", "unknown"),
        ("MATLAB", "2^3^2 == 64", "unknown"),
        ("MATLAB", "(2^3)^2 == 64", "proved"),
        ("Python", "2**3**2 == 512", "proved"),
        ("Excel", "-2^2 = 4", "unknown"),
        ("Java", "7 / 2 == 3", "unknown"),
        ("Java", "7.0 / 2 == 3.5 && x / 2 == 2.5", "proved"),
        ("Jython", "1.0 + 7 / 2 == 4", "unknown"),
        ("JavaScript", "7 / 2 == 3.5", "proved"),
        ("JavaScript", "010 == 8", "unknown"),
        ("JavaScript", "x > y | x < y && x < y", "unknown"),
        ("OCL", "x > y or x < y and x < y", "unknown"),
        ("Python", "x > 1 & y > 9", "unknown"),
        ("Python", "(x > 1) & (y > 1)", "proved"),
    ] {
        let model = Model::new(&[class("A", &[&values, &rule(language, body)])], "");
        assert_eq!(model.design("A")["consistent"], expected, "{language}: {body}");
    }
}

#[test]
fn a_body_may_take_a_product_a_norm_and_an_inner_product() {
    let values = property("x", "Real", "default='3'") + &property("y", "Real", "default='1'");
    let axes = "<ownedAttribute xmi:id='axes' name='axes' type='Axis' aggregation='composite'>\
                <lowerValue xmi:type='uml:LiteralInteger' value='4'/>\
                <upperValue xmi:type='uml:LiteralUnlimitedNatural' value='4'/></ownedAttribute>";
    for (language, body, claim, expected) in [
        ("MATLAB", "z = prod(axes.x)", "z == 81", "proved"),
        ("OCL", "z = axes.x->product()", "z == 12", "refuted"),
        ("MATLAB", "z = norm(axes.x - axes.y)", "z == 4", "proved"),
        ("MATLAB", "z = dot(axes.x, axes.y)", "z == 12", "proved"),
        ("MATLAB", "z = norm(axes.x + 1)", "z == 8", "unknown"),
        ("MATLAB", "z = dot(axes.x)", "z == 12", "unknown"),
    ] {
        let members = [axes, &property("z", "Real", ""), &rule(language, body)];
        let model = Model::new(&[class("Axis", &[&values]), class("A", &members)], "");
        assert_eq!(model.verdict(claim), expected, "{body}");
    }
}

#[test]
fn an_enumeration_has_the_literals_that_it_inherits() {
    let literal = |name| format!("<ownedLiteral xmi:id='{name}' name='{name}'/>");
    let with = |members: &[&str]| {
        let elements = [
            element("Enumeration", "Paint", &(literal("matt") + &literal("gloss"))),
            element("Enumeration", "Finish", &(general("Paint") + &literal("oil"))),
            element("Enumeration", "Coat", &general("Finish")),
            class("Base", &[&property("p", "Paint", "")]),
            class("A", members),
        ];
        Model::new(&elements, "")
    };
    let model = with(&[
        &property("own", "Finish", "default='oil'"),
        &property("far", "Coat", "default='matt'"),
        &property("plain", "Paint", "default='matt'"),
        &property("any", "Paint", ""),
    ]);
    assert_eq!(model.design("A")["consistent"], "proved");
    assert_eq!(model.verdict("far == plain and own != plain"), "proved");
    assert_eq!(model.verdict("any != own"), "proved");
    let narrowed = property("q", "Finish", "redefinedProperty='p' default='oil'");
    assert_eq!(with(&[&general("Base"), &narrowed]).design("A")["consistent"], "proved");
}

#[test]
fn derived_fields_count_where_nothing_else_is_written() {
    let wheels = property("wheels", "B", "lower='3' upper='4' isComposite='true'");
    let heir = "<packagedElement xmi:type='uml:Class' xmi:id='C' name='C' general='A'/>";
    let model = Model::new(&[class("A", &[&wheels]), class("B", &[]), heir.into()], "");
    assert_eq!(model.design("C")["parts"], json!({"min": "3", "max": "4"}));
}

#[test]
fn one_default_does_not_shrink_a_collection() {
    let own = property("gains", "Real", "lower='8' upper='8' default='0.5'");
    let wide = property("all", "Real", "lower='0' upper='*' default='0.5'");
    let narrow = property("some", "Real", "lower='2' upper='2' redefinedProperty='all'");
    let elements =
        [class("A", &[&own]), class("B", &[&wide]), class("C", &[&general("B"), &narrow])];
    let model = Model::new(&elements, "");
    assert_eq!(model.design("A")["consistent"], "proved");
    assert_eq!(model.design("C")["consistent"], "proved");
    assert_eq!(model.verdict("sum(gains) < 1"), "open");
}

#[test]
fn a_value_type_is_not_a_primitive_by_an_everyday_name() {
    for (metaclass, name, body, expected) in [
        ("DataType", "Long", String::new(), "proved"),
        ("DataType", "Extra-Short", String::new(), "proved"),
        ("DataType", "Natural", String::new(), "proved"),
        ("PrimitiveType", "Long", general("Real"), "proved"),
        ("DataType", "int", general("Real"), "proved"),
        ("PrimitiveType", "long", String::new(), "refuted"),
        ("DataType", "Count", general("Integer"), "refuted"),
    ] {
        let block = class("A", &[&property("v", name, "default='2.5'")]);
        let model = Model::new(&[element(metaclass, name, &body), block], "");
        assert_eq!(model.design("A")["consistent"], expected, "{metaclass} {name}");
    }
}

#[test]
fn instances_that_refer_to_one_another_can_be_built() {
    let instance = |name, others: [&str; 2]| {
        let values = others.map(|other| format!("<value instance='{other}'/>")).concat();
        let slot =
            format!("<classifier xmi:idref='Node'/><slot definingFeature='next'>{values}</slot>");
        element("InstanceSpecification", name, &slot)
    };
    let elements = [
        class("Node", &[&property("next", "Node", "lower='2' upper='2'")]),
        class("Net", &[&property("nodes", "Node", "isComposite='true'")]),
        instance("A", ["b", "d"]),
        instance("b", ["A", "c"]),
        instance("c", ["b", "d"]),
        instance("d", ["c", "A"]),
    ];
    assert_eq!(Model::new(&elements, "").design("A")["consistent"], "proved");
}

#[test]
fn a_generalisation_set_parts_and_covers_its_subtypes() {
    let with = |flags: &str, others: &str| {
        let arrow =
            |id| format!("<generalization xmi:id='{id}' general='Craft' generalizationSet='S'/>");
        let elements = [
            class("Craft", &[&property("n", "Integer", "")]),
            class("Car", &[&arrow("g1"), &rule("", "n >= 4")]),
            class("Boat", &[&arrow("g2"), &rule("", "n >= 1")]),
            class("Amphibian", &[&general("Car"), &general("Boat")]),
            class(
                "A",
                &[&property("craft", "Craft", "isComposite='true'"), &rule("", "craft.n < 1")],
            ),
            others.into(),
            format!("<packagedElement xmi:type='uml:GeneralizationSet' xmi:id='S' {flags}/>"),
        ];
        let model = Model::new(&elements, "");
        ["Amphibian", "A", "Car"].map(|root| model.design(root)["consistent"].clone())
    };
    assert_eq!(with("", ""), ["proved", "proved", "proved"]);
    assert_eq!(with("isDisjoint='true'", ""), ["refuted", "proved", "proved"]);
    assert_eq!(with("isCovering='true'", ""), ["proved", "refuted", "proved"]);
    let raft = class("Raft", &[&general("Craft")]);
    assert_eq!(with("isCovering='true'", &raft), ["proved", "unknown", "proved"]);
}

#[test]
fn a_covering_set_whose_subtypes_only_add_data_changes_no_verdict() {
    let with = |added: &str| {
        let arrow = "<generalization general='Craft' generalizationSet='S'/>";
        let elements = [
            class("Craft", &[&property("n", "Integer", "default='2'")]),
            class("Car", &[arrow, added]),
            class("Boat", &[arrow, &property("draught", "Real", "")]),
            class("Raft", &[&general("Craft")]),
            class("A", &[&property("craft", "Raft", "isComposite='true'")]),
            "<packagedElement xmi:type='uml:GeneralizationSet' xmi:id='S' isCovering='true'/>"
                .into(),
        ];
        Model::new(&elements, "")
    };
    let model = with(&property("doors", "Integer", ""));
    assert_eq!(model.design("A")["consistent"], "proved");
    assert_eq!(model.verdict("craft.n == 2"), "proved");
    assert_eq!(model.verdict("craft istype Car or craft istype Boat"), "unknown");
    let redefining = property("m", "Integer", "default='4' redefinedProperty='n'");
    assert_eq!(with(&redefining).design("A")["consistent"], "unknown");
}

#[test]
fn two_instances_in_a_reference_slot_are_two() {
    let instance = |name: &str, held: &str, slot: &str| {
        element("InstanceSpecification", name, &format!("<classifier xmi:idref='{held}'/>{slot}"))
    };
    let length = "<slot definingFeature='length'><value value='2'/></slot>";
    let both = "<slot definingFeature='pipes'><value instance='p'/><value instance='q'/></slot>";
    let elements = [
        class("Pipe", &[&property("length", "Real", "")]),
        class("Junction", &[&property("pipes", "Pipe", "lower='1' upper='*'")]),
        instance("p", "Pipe", length),
        instance("q", "Pipe", length),
        instance("A", "Junction", both),
    ];
    let model = Model::new(&elements, "");
    assert_eq!(model.design("A")["consistent"], "proved");
    assert_eq!(model.verdict("sum(pipes.length) == 4"), "proved");
}

#[test]
fn a_value_that_behaviour_writes_loses_its_default() {
    let values = property("level", "Real", "default='0'") + &property("top", "Real", "default='9'");
    let script = |body| {
        format!(
            "<ownedBehavior xmi:type='uml:StateMachine'><region><transition>\
            <effect xmi:type='uml:OpaqueBehavior'><body>{body}</body></effect></transition></region></ownedBehavior>"
        )
    };
    let action = "<node xmi:type='uml:AddStructuralFeatureValueAction' structuralFeature='level'/>";
    for (inside, outside) in [
        (script("level = top + 120"), String::new()),
        (script("this.level += top"), String::new()),
        (script("if (top == 9) ++level"), String::new()),
        (script("setLevel(top)"), String::new()),
        (script("ALH.setValue(\"level\", top)"), String::new()),
        (String::new(), class("Pump", &[&script("tank.level := 120")])),
        (String::new(), element("Activity", "Fill", action)),
    ] {
        let model = Model::new(&[class("A", &[&values, &inside]), outside.clone()], "");
        assert_eq!(model.verdict("level <= 100"), "unknown", "{inside}{outside}");
        assert_eq!(model.verdict("top == 9"), "proved", "{inside}{outside}");
    }
}

#[test]
fn what_is_not_read_is_listed() {
    let link = |name| {
        format!(
            "<packagedElement xmi:type='uml:Abstraction' xmi:id='{name}' name='{name}' client='Run' supplier='A'/>"
        )
    };
    let elements = [
        class("A", &["<ownedOperation name='start'/>", "<ownedComment body='Sturdy'/>"]),
        element("StateMachine", "Modes", ""),
        element("Activity", "Run", ""),
        element("Interaction", "Talk", ""),
        element("UseCase", "Travel", ""),
        element("InformationFlow", "Fuel", ""),
        element("Constraint", "Loose", "<specification body='x > 1'/>"),
        element("Novelty", "Odd", ""),
        element("Signal", "Go", ""),
        link("Place"),
        link("Trace"),
    ];
    let model = Model::new(&elements, "<s:Allocate base_Abstraction='Place'/>");
    let expected = ["A::start", "Modes", "Run", "Talk", "Travel", "Fuel", "Loose", "Odd", "Place"];
    assert_eq!(model.unchecked(), expected.map(|name| format!("M::{name}")));
    assert_eq!(model.design("A")["consistent"], "proved");
}

#[test]
fn what_is_not_read_and_may_restrict_a_block_leaves_it_unknown() {
    let invariant = "<ownedBehavior xmi:type='uml:StateMachine'><region><subvertex>\
        <stateInvariant xmi:type='uml:Constraint'><specification body='1 > 2'/></stateInvariant>\
        </subvertex></region></ownedBehavior>";
    let end = property("b", "A", "lower='0'");
    let xor =
        element("Association", "R", &format!("<memberEnd xmi:idref='b'/>{}", rule("", "xor")));
    let types = element("DataType", "Small", &rule("", "self < 1"))
        + &element("DataType", "Tiny", &general("Small"));
    for (inside, outside) in [
        (invariant, ""),
        ("<templateBinding xmi:type='uml:TemplateBinding'/>", ""),
        (&end, &xor),
        (&property("v", "Tiny", "default='2'"), &types),
    ] {
        let model = Model::new(&[class("A", &[inside]), outside.into()], "");
        assert_eq!(model.design("A")["consistent"], "unknown", "{inside}");
    }
}

#[test]
fn a_verify_link_to_a_formal_requirement_is_an_unknown_claim() {
    let elements = [
        class("R", &[&property("m", "Real", ""), &rule("", "m < 1")]),
        element("Activity", "Weigh", ""),
        "<packagedElement xmi:type='uml:Abstraction' xmi:id='v' client='Weigh' supplier='R'/>"
            .into(),
    ];
    let model =
        Model::new(&elements, "<s:Requirement base_Class='R'/><s:Verify base_Abstraction='v'/>");
    assert_eq!(named(&model.report(&[])["claims"], "M::R")["verdict"], "unknown");
}

#[test]
fn a_default_may_be_an_instance() {
    let default = "<defaultValue xmi:type='uml:InstanceValue' instance='stock'/>";
    let motor = format!(
        "<ownedAttribute xmi:id='motor' name='motor' type='Motor' aggregation='composite'>{default}</ownedAttribute>"
    );
    let stock = "<packagedElement xmi:type='uml:InstanceSpecification' xmi:id='stock' name='stock' classifier='Motor'>\
        <slot definingFeature='poles'><value xmi:type='uml:LiteralInteger' value='4'/></slot></packagedElement>";
    let elements = [
        class("Motor", &[&property("poles", "Real", "default='2'")]),
        class("A", &[&motor]),
        stock.to_owned(),
    ];
    assert_eq!(Model::new(&elements, "").verdict("motor.poles == 4"), "proved");
}
