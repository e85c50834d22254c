//! Intervals, static properties, symbolic bounds and unknown names in a SysML v1 model.

use crate::project::{Project, named};

fn class(name: &str, members: &[String]) -> String {
    let members = members.concat();
    format!(
        "<packagedElement xmi:type='uml:Class' xmi:id='{name}' name='{name}'>{members}</packagedElement>\n"
    )
}

fn property(name: &str, held: &str, more: &str) -> String {
    format!(
        "<ownedAttribute xmi:id='{name}' name='{name}' type='{held}' isComposite='true' {more}/>"
    )
}

fn rule(body: &str, language: &str) -> String {
    let body = body.replace('<', "&lt;");
    format!("<ownedRule name='r'><specification body='{body}' language='{language}'/></ownedRule>")
}

/// Checks whether the block `A` can be built, and the verdicts of claims about it.
#[track_caller]
fn expect(classes: &[String], stereotypes: &str, consistent: &str, claims: &[(&str, &str)]) {
    let types = ["Real", "tonne"].map(|name| {
        format!("<packagedElement xmi:type='uml:DataType' xmi:id='{name}' name='{name}'/>")
    });
    let elements = types.concat() + &classes.concat();
    let project = Project::empty();
    project.write(
        "m.xmi",
        format!(
            "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' xmlns:s='sysml'>\
             <uml:Model name='M'>{elements}</uml:Model>{stereotypes}</xmi:XMI>"
        ),
    );
    let mut arguments = vec!["check", "m.xmi", "--format", "json", "--root", "A"];
    arguments.extend(claims.iter().flat_map(|it| ["--claim", it.0]));
    let report = project.abd(&arguments).json();
    assert_eq!(report["designs"][0]["consistent"], consistent);
    for (claim, verdict) in claims {
        assert_eq!(named(&report["claims"], claim)["verdict"], *verdict, "{claim}");
    }
}

#[test]
fn an_interval_limits_a_value_in_its_own_unit() {
    let interval = "<s:BasicInterval base_Property='m' min='7' max='8.5'/>";
    let block = |more| [class("A", &[property("m", "tonne", more)])];
    let claims = [("m >= 7000 [kg] and m <= 8500 [kg]", "proved"), ("m < 8000 [kg]", "open")];
    expect(&block(""), interval, "proved", &claims);
    expect(&block("default='9'"), interval, "refuted", &[]);
    expect(&block(""), "<s:BasicInterval base_Property='m' min='low'/>", "unknown", &[]);
}

#[test]
fn a_static_property_has_one_value_in_all_instances() {
    let pair = class("A", &[property("a", "B", ""), property("b", "B", "")]);
    let block = |more| [pair.clone(), class("B", &[property("k", "Real", more)])];
    expect(&block("isStatic='true'"), "", "proved", &[("a.k == b.k", "proved")]);
    let heir = class("Heir", &["<generalization general='B'/>".into()]);
    let with_heir = [&block("isStatic='true'")[..], &[heir]].concat();
    expect(&with_heir, "", "proved", &[("a.k == b.k", "unknown")]);
    let claims = [("size(a.k) == size(b.k)", "unknown")];
    expect(&block("isStatic='true' lower='0'"), "", "proved", &claims);
}

#[test]
fn a_bound_may_be_worked_out_from_other_properties() {
    let block = |bound: &str| {
        let cells = property("cells", "B", &format!("lower='{bound}' upper='{bound}'"));
        [class("A", &[property("n", "Real", "default='3'"), cells]), class("B", &[])]
    };
    expect(&block("self.n * 2"), "", "proved", &[("size(cells) == 6", "proved")]);
    expect(&block("many"), "", "unknown", &[]);
}

#[test]
fn a_property_named_through_its_type_is_tried_at_its_default() {
    let model = |own: &str| {
        let members = [property("n", "Real", own), rule("self.n == Layout.dimensions", "OCL")];
        [class("A", &members), class("Layout", &[property("dimensions", "Real", "default='2'")])]
    };
    expect(&model(""), "", "proved", &[("n == 2", "unknown"), ("n == 3", "open")]);
    expect(&model("default='3'"), "", "unknown", &[]);
}

#[test]
fn a_slip_in_a_constraint_block_must_hold_of_each_idle_parameter() {
    let model = |body: &str, second: &str| {
        let parameters = ["limit", "x", "y"].map(|it| property(it, "Real", ""));
        let mut members = vec![property("c", "C", "")];
        for (parameter, own, default) in
            [("limit", "top", "5"), ("x", "u", "1"), ("y", "v", second)]
        {
            members.push(property(own, "Real", &format!("default='{default}'")));
            members.push(format!(
                "<ownedConnector><end role='{parameter}' partWithPort='c'/><end role='{own}'/></ownedConnector>"
            ));
        }
        [class("A", &members), class("C", &[parameters.concat(), rule(body, "OCL")])]
    };
    let stereotypes = "<s:ConstraintBlock base_Class='C'/><s:Block base_Class='A'/>";
    expect(&model("p1 <= limit", "2"), stereotypes, "proved", &[]);
    expect(&model("p1 <= limit", "9"), stereotypes, "unknown", &[]);
    expect(&model("g <= limit", "2"), stereotypes, "unknown", &[]);
}

#[test]
fn english_that_names_no_property_is_prose() {
    let block = |body| [class("A", &[property("m", "Real", ""), rule(body, "English")])];
    expect(&block("Model == Valve-M45"), "", "proved", &[]);
    expect(&block("m == Valve-M45"), "", "unknown", &[]);
    expect(&block("mas <= 5"), "", "unknown", &[]);
}

#[test]
fn the_objects_in_a_property_are_a_set_already() {
    let model = |held: &str, more: &str, body: &str| {
        let items = property("items", held, &format!("lower='0' upper='*' {more}"));
        [class("A", &[items, rule(body, "OCL")]), class("B", &[])]
    };
    let claims = [("size(items) == 2", "proved")];
    expect(&model("B", "", "size(set(self.items)) = 2"), "", "proved", &claims);
    expect(&model("B", "", "items->asSet()->size() = 2"), "", "proved", &claims);
    let claims = [("size(items) == 2", "unknown")];
    expect(&model("Real", "", "size(set(items)) = 2"), "", "unknown", &claims);
    expect(&model("B", "isUnique='false'", "size(set(items)) = 2"), "", "unknown", &claims);
}

/// `Craft` is covered by `Car`, which has a part, and by `Boat`. `A` is a craft that is neither.
fn covered_craft(in_craft: &str, in_boat: &str) -> Vec<String> {
    let arrow = "<generalization general='Craft' generalizationSet='S'/>";
    let own = [property("n", "Real", "default='2'"), property("free", "Real", "")].concat();
    vec![
        class("Craft", &[in_craft.into()]),
        class("Wheel", &[]),
        class("Car", &[arrow.into(), property("wheel", "Wheel", "")]),
        class("Boat", &[arrow.into(), in_boat.into()]),
        class("A", &["<generalization general='Craft'/>".into(), own]),
        "<packagedElement xmi:type='uml:GeneralizationSet' xmi:id='S' isCovering='true'/>".into(),
    ]
}

#[test]
fn an_heir_outside_a_covering_set_can_be_built_if_one_subtype_asks_nothing() {
    let draught = property("draught", "Real", "");
    let claims = [("n == 2", "proved"), ("free == 1", "unknown"), ("self istype Boat", "unknown")];
    expect(&covered_craft("", &draught), "", "proved", &claims);
    expect(&covered_craft(&property("m", "Real", ""), &draught), "", "proved", &claims);
}

#[test]
fn an_heir_outside_a_covering_set_is_unknown_if_a_subtype_could_change_it() {
    let claims = [("n == 2", "unknown")];
    let ruled = property("draught", "Real", "") + &rule("draught < draught", "OCL");
    expect(&covered_craft("", &ruled), "", "unknown", &claims);
    expect(&covered_craft("", &property("keel", "Wheel", "")), "", "unknown", &claims);
    expect(&covered_craft(&property("m", "Real", "default='1'"), ""), "", "unknown", &claims);
    let mut twice = covered_craft("", "<generalization general='Wheel' generalizationSet='T'/>");
    twice.push(
        "<packagedElement xmi:type='uml:GeneralizationSet' xmi:id='T' isDisjoint='true'/>".into(),
    );
    expect(&twice, "", "unknown", &claims);
}

#[test]
fn a_value_that_is_equated_to_a_lost_name_is_unknown() {
    let block = |more: &str, others: &str| {
        let own = [property("w", "Real", more), property("free", "Real", "")].concat();
        [class("A", &[own, rule("self.w == Aisle.breadth", "OCL"), others.into()])]
    };
    expect(&block("", ""), "", "proved", &[("w == 1", "unknown"), ("free == 1", "open")]);
    expect(&block("default='2'", ""), "", "unknown", &[]);
    for other in ["w <= 3", "w == Lane.breadth", "free == Aisle.breadth + 1"] {
        expect(&block("", &rule(other, "OCL")), "", "unknown", &[]);
    }
    expect(&block("", &property("breadth", "Real", "default='1'")), "", "unknown", &[]);
    expect(&[&block("", "")[..], &[class("Aisle", &[])]].concat(), "", "unknown", &[]);
}

#[test]
fn a_lost_name_may_give_the_length_of_a_list() {
    let model = |least: &str, more: &str| {
        let items = property("items", "Real", &format!("lower='{least}' upper='n'"));
        let list = class("List", &[property("n", "Real", ""), items, more.into()]);
        let own = [property("list", "List", ""), rule("Plan.rank == list.n", "OCL")];
        [class("A", &own), list.replace("uml:Class", "uml:DataType")]
    };
    expect(&model("n", ""), "", "proved", &[("list.n == 1", "unknown")]);
    expect(&model("2", ""), "", "unknown", &[]);
    expect(&model("n", &rule("n <= 3", "OCL")), "", "unknown", &[]);
}
