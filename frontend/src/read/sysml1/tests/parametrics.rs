use super::*;

fn rule(body: &str) -> String {
    let body = quick_xml::escape::escape(body);
    format!("<ownedRule><specification><body>{body}</body></specification></ownedRule>")
}

fn value(id: &str, default: u32) -> String {
    property(id, "type='Real'", &format!("<defaultValue value='{default}'/>"))
}

fn binding(parameter: &str, role: &str) -> String {
    format!(
        "<ownedConnector><end role='{parameter}' partWithPort='c'/><end role='{role}'/></ownedConnector>"
    )
}

fn types() -> String {
    ["Real", "Boolean", "tonne", "kg"].map(|name| named("DataType", name, "")).concat()
}

/// A constraint block `C` with this body.
fn constraint(body: &str) -> String {
    let typed = [("x", "Real"), ("y", "Real"), ("ok", "Boolean"), ("t", "tonne"), ("k", "kg")];
    let parameters = typed.map(|(name, held)| property(name, &format!("type='{held}'"), ""));
    class("C", &(rule(body) + &parameters.concat())) + &types()
}

fn read_with(body: &str, elements: &[String]) -> Read {
    read(&[constraint(body), elements.concat()], &applied("s:ConstraintBlock", "C"))
}

#[test]
fn bodies_parse_whatever_their_language() {
    for (body, expected) in [
        ("x=(y/100)*5", "Equal(x, Multiply(Divide(y, 100), 5))"),
        ("x = 1 - y - 2e-1", "Equal(x, Subtract(Subtract(1, y), 1/5))"),
        ("{x == -y^2}", "Equal(x, Negate(Power(y, 2)))"),
        ("x=SUM(y);", "Equal(x, Sum(y))"),
        ("self.y->size() <> Math.max(x, 1)", "NotEqual(Size(y), Max(x, 1))"),
        ("x = 1 or x = 2 and ok", "Or(Equal(x, 1), And(Equal(x, 2), ok))"),
        ("ok = (x <= 1) & (y > 2)", "Equal(ok, And(LessOrEqual(x, 1), Greater(y, 2)))"),
        ("x = 1 +\n y\ny < 2", "And(Equal(x, Add(1, y)), Less(y, 2))"),
        ("t * 2 <= 3", "LessOrEqual(Multiply(t, 2), 3[1000 kg])"),
    ] {
        read_with(body, &[]).has(&[&format!("Constraint M.C is {expected}")]);
    }
}

#[test]
fn a_body_that_could_be_misread_is_unsupported() {
    let deep = "(".repeat(1000);
    let long = format!("x = 1{}", " + 1".repeat(100_000));
    let bodies =
        ["x = z + w", "x +", "x + y", "0 < x < 1", "x = x + 1", "x = 1; x = 2", "t = k / 1000"];
    for body in bodies.into_iter().chain(["x = log(y)", "t / k < 2", "x = 1 y", &deep, &long]) {
        read_with(body, &[]).has(&["Constraint M.C is ?"]);
    }
    read_with("", &[]).has(&["Constraint M.C"]);
}

#[test]
fn bindings_give_parameters_their_values() {
    let features = [property("c", "type='C'", ""), value("sum", 9), value("p", 1), value("q", 2)];
    let bindings = [binding("x", "sum"), binding("y", "p"), binding("y", "q")].concat();
    let block = [class("A", &(features.concat() + &bindings))];
    read_with("x = sum(y)", &block).has(&[
        "Attribute C.y [0..*]",
        "Attribute c.x :>>x = sum",
        "Attribute c.y :>>y = (p, q)",
        "Attribute A.p [1..1] := 1",
        "Attribute A.sum [1..1]",
        "Warning default: `M::A::sum` is computed, so its default is not used",
    ]);
    read_with("x < y", &block).has(&["Attribute c.y :>>y = p", "Binding A._", "Plain _._ ::>c.y"]);
}

#[test]
fn a_binding_that_cannot_be_placed_leaves_a_hole() {
    let block = class("A", &(property("c", "type='C'", "") + &binding("x", "gone")));
    read_with("x < y", &[block]).has(&["Part M.A !Unsupported"]);
}

#[test]
fn computing_an_inherited_value_leaves_other_blocks_their_defaults() {
    let own = property("m_", "redefinedProperty='m'", "<defaultValue value='40'/>");
    let elements = [
        class("Massive", &value("m", 7)),
        class("Leaf", &format!("<generalization general='Massive'/>{own}")),
        class("Whole", &format!("<generalization general='Massive'/>{}", rule("m = 5"))),
        types(),
    ];
    read(&elements, "").has(&[
        "Attribute Massive.m [1..1] := 7",
        "Attribute Leaf.m :>>m [1..1] := 40",
        "Attribute Whole.m :>>m := m",
        "Constraint Whole._ is Equal(m, 5)",
    ]);
}

#[test]
fn magicdraws_roll_up_pattern_needs_no_library() {
    let link = |tag, tail| {
        format!(
            "<{tag} href='MD.mdzip#x'><xmi:Extension><referenceExtension
               referentPath='MD::rollup patterns::MassRollUpPattern{tail}'/></xmi:Extension></{tag}>"
        )
    };
    let general = format!("<generalization>{}</generalization>", link("general", ""));
    let wheel = property("wheel", "type='B'", &link("subsettedProperty", "::subMass"));
    read(
        &[class("A", &(general.clone() + &wheel)), class("B", &general)],
        &applied("s:Block", "A B"),
    )
    .has(&[
        "Part M.A :MassRollUpPattern",
        "Part A.wheel :B :>subMass [1..1]",
        "Part MassRollUpPattern.subMass :MassRollUpPattern [0..*]",
        "Constraint MassRollUpPattern.sum is Equal(totalMass, Add(mass, Sum(subMass.totalMass)))",
    ])
    .lacks("Warning");
}

#[test]
fn a_constraint_that_is_an_element_of_a_package_is_a_rule_too() {
    let body = "<constrainedElement xmi:idref='A'/><specification body='v > 1'/>";
    read(&[class("A", &value("v", 2)), named("Constraint", "k", body), types()], "")
        .has(&["Constraint A.k is Greater(v, 1)"]);
}
