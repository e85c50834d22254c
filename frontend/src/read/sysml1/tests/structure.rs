use super::*;

#[test]
fn bounds_follow_umls_defaults() {
    for (bounds, expected) in [
        ("", "[1..1]"),
        ("<lowerValue/>", "[0..1]"),
        ("<lowerValue/><upperValue/>", "[0..0]"),
        ("<upperValue value='*'/>", "[1..*]"),
        ("<lowerValue value='-1'/><upperValue value='-1'/>", "[0..*]"),
        ("<upperValue><value>4</value></upperValue>", "[1..4]"),
        ("<upperValue value='492x3'/>", "[1..?]"),
        ("<upperValue xmi:type='uml:LiteralString' value=''/>", "[1..1]"),
        ("<lowerValue xmi:type='uml:OpaqueExpression'/>", "[1..1]"),
        ("<upperValue xmi:type='uml:LiteralUnlimitedNatural'/><lowerValue/>", "[0..0]"),
        ("<upperValue xmi:type='uml:Expression' symbol='+'/>", "[1..?]"),
        ("<lower>2</lower><upper>5</upper>", "[2..5]"),
        ("<xmi:Extension><modelExtension><lowerValue/></modelExtension></xmi:Extension>", "[1..1]"),
    ] {
        read(&[class("A", &property("b", "type='B'", bounds)), class("B", "")], "")
            .has(&[&format!("Part A.b :B {expected}")]);
    }
}

#[test]
fn the_type_decides_what_a_composite_property_is() {
    let features = [
        property("part", "type='B'", ""),
        property("value", "type='kg'", ""),
        property("rule", "type='C'", ""),
        property("port", "xmi:type='uml:Port' type='kg'", ""),
        property("user", "type='U'", ""),
        "<ownedPort name='old' type='B'/>".into(),
        "<ownedAttribute name='lent' type='B' aggregation='shared'/>".into(),
    ];
    let types =
        [class("B", ""), class("C", ""), named("DataType", "kg", ""), named("Actor", "U", "")];
    let applications = applied("s:Block", "A B") + &applied("s:ConstraintBlock", "C");
    read(&[class("A", &features.concat()), types.concat()], &applications).has(&[
        "Part A.part :B [1..1]",
        "Attribute A.value [1..1]",
        "Constraint A.rule :C [1..1]",
        "Port A.port [1..1]",
        "Item A.user ref [1..1]",
        "Port A.old :B [1..1]",
        "Part A.lent ref :B [0..1]",
        "Warning shared: shared properties, such as this one, are not counted as parts",
    ]);
}

#[test]
fn a_block_is_known_by_its_profile_or_its_use_and_not_by_a_name() {
    let profile = named(
        "Stereotype",
        "Hard ware",
        "<generalization><general href='SysML.xmi#SysML.Block'/></generalization>",
    );
    let elements = [
        profile,
        class("A", &property("held", "type='Held'", "")),
        class("Kind", "<generalization general='A'/>"),
        ["B", "C", "Held", "Aadl", "Plain"].map(|name| class(name, "")).concat(),
    ];
    let applications =
        [("s:Subsystem", "A"), ("s:block", "B"), ("own:Hard_ware", "C"), ("own:system", "Aadl")];
    read(&elements, &applications.map(|(name, class)| applied(name, class)).concat())
        .has(&["Part M.A", "Part M.B", "Part M.C", "Part M.Held", "Part M.Kind :A"])
        .lacks("Aadl")
        .lacks("Plain");
}

#[test]
fn a_part_written_twice_counts_once() {
    let association = |back: &str, part: &str| {
        format!(
            "<packagedElement xmi:type='uml:Association' xmi:id='to{part}'>
               <memberEnd xmi:idref='{back}'/>
               <ownedEnd aggregation='composite'><type xmi:idref='{part}'/></ownedEnd>
             </packagedElement>"
        )
    };
    let back =
        |id, part| format!("<ownedAttribute xmi:id='{id}' type='A' association='to{part}'/>");
    let twin = "<ownedAttribute name='b' type='B' aggregation='shared'/>";
    let elements = [
        class("A", &(twin.to_owned() + &property("b", "type='B'", ""))),
        class("B", &back("x", "B")),
        class("C", &back("y", "C")),
        association("x", "B"),
        association("y", "C"),
    ];
    let read = read(&elements, "");
    read.has(&["Part A.b :B [1..1]", "Part A._ :C [1..1]", "Part B._ ref :A [0..1]"]);
    assert_eq!(read.element("A").members.len(), 2);
}

#[test]
fn a_redefinition_with_no_type_takes_the_unit() {
    let mass = property("mass_", "redefinedProperty='mass'", "<defaultValue value='40'/>");
    let elements = [
        class("B", &format!("<generalization general='A'/>{mass}")),
        class("A", &property("mass", "type='Weight'", "")),
        named("DataType", "Weight", ""),
        named("InstanceSpecification", "tonne", ""),
    ];
    read(&elements, "<s:ValueType base_DataType='Weight' unit='tonne'/>")
        .has(&["Attribute B.mass :>>mass [1..1] := 40[1000 kg]"]);
}

#[test]
fn defaults_are_read_in_every_spelling() {
    for (type_name, default, expected) in [
        ("Real", "xmi:type='uml:LiteralString' value='8000.0'>", " := 8000"),
        ("Real", "xmi:type='uml:LiteralReal'>", " := 0"),
        ("Real", "xmi:type='uml:LiteralString'>", ""),
        ("Real", "value='3 km'>", " := 3[1000 m]"),
        ("Real", "value='1,5'>", " := ?"),
        ("Integer", "xmi:type='uml:OpaqueExpression'><body>3497</body>", " := 3497"),
        ("Boolean", "xmi:type='uml:LiteralBoolean'>", " := Boolean(false)"),
        ("String", "value='12'>", " := String(\"12\")"),
        ("Colour", "value='red'>", " := String(\"red\")"),
        ("speed[kilometre per second]", "value='2'>", " := 2[1000 m/s]"),
        ("NanoMeter", "value='2'>", " := 2[1/1000000000 m]"),
        ("˚C", "value='20'>", " := 20"),
    ] {
        let body = format!(
            "<type href='Units.mdzip#x'><xmi:Extension>
               <referenceExtension referentPath='Units::{type_name}' referentType='DataType'/>
             </xmi:Extension></type><defaultValue {default}</defaultValue>"
        );
        read(&[class("A", &property("v", "", &body))], "")
            .has(&[&format!("Attribute A.v [1..1]{expected}")]);
    }
}

#[test]
fn an_enumeration_has_its_literals_as_values() {
    let colour = named("Enumeration", "Colour", "<ownedLiteral xmi:id='r' name='red'/>");
    let by_link = property("a", "type='Colour'", "<defaultValue instance='r'/>");
    let by_name = property("b", "type='Colour'", "<defaultValue value='red'/>");
    read(&[colour, class("A", &(by_link + &by_name))], "")
        .has(&["Enumeration A.a :Colour [1..1] := red", "Enumeration A.b :Colour [1..1] := red"]);
}

#[test]
fn a_cycle_is_reported_and_cut() {
    let elements =
        [class("A", "<generalization general='B'/>"), class("B", "<generalization general='A'/>")];
    read(&elements, "").has(&[
        "Part M.A :B",
        "Part M.B !Error",
        "Error cycle: `M::B` specialises itself",
    ]);
}

#[test]
fn a_nested_end_is_found_with_or_without_its_path() {
    let connector = "<ownedConnector name='wire'><end xmi:id='e' role='pin' partWithPort='c'/>
        <end role='b'/></ownedConnector>";
    let model = |parts: &[&str]| {
        let parts: String = parts.iter().map(|name| property(name, "type='B'", "")).collect();
        let inner = class("B", &property("c", "type='C'", ""));
        [
            class("A", &(parts + connector)),
            inner,
            class("C", "<ownedPort xmi:id='pin' name='pin'/>"),
        ]
    };
    let path = "<s:NestedConnectorEnd base_Element='e' base_ConnectorEnd='e' propertyPath='b2 c'/>";
    read(&model(&["b", "b2"]), path).has(&["Connection A.wire", "Plain wire._ ::>b2.c.pin"]);
    read(&model(&["b"]), "").has(&["Plain wire._ ::>b.c.pin"]);
    read(&model(&["b", "b2"]), "")
        .has(&["Warning unsupported: `M::A` has connectors with an end outside it (1)"])
        .has(&["Connection A._ [0..1]"])
        .lacks("Connection A.wire");
}

#[test]
fn an_instance_listed_in_two_slots_is_one_part() {
    let any = "<lowerValue/><upperValue value='*'/>";
    let features = property("all", "type='B'", any) + &property("one", "type='B'", "");
    let instance = |name, classifier, slots| {
        named(
            "InstanceSpecification",
            name,
            &format!("<classifier xmi:idref='{classifier}'/>{slots}"),
        )
    };
    let slots = "<slot definingFeature='all'><value instance='x'/><value instance='y'/></slot>
        <slot definingFeature='one'><value instance='x'/></slot>";
    let elements = [
        class("A", &features),
        class("B", &property("m", "", "<defaultValue value='1'/>")),
        instance("a", "A", slots),
        instance("x", "B", "<slot definingFeature='m'><value value='5'/></slot>"),
        instance("y", "B", ""),
    ];
    read(&elements, "").has(&[
        "Part M.a :A",
        "Part a.all :>>all [2..2]",
        "Part a.one :>>one :>x :>all [1..1]",
        "Part a.y :>y :>all [1..1]",
        "Attribute x.m :>>m [1..1] = 5",
    ]);
}

#[test]
fn requirements_keep_their_text_and_links() {
    let link = |metaclass, id, clients, supplier| {
        format!(
            "<packagedElement xmi:type='uml:{metaclass}' xmi:id='{id}' client='{clients}' supplier='{supplier}'/>"
        )
    };
    let elements = [
        class("R", "<nestedClassifier xmi:type='uml:Class' xmi:id='Sub' name='Sub'/>"),
        class("Q", ""),
        class("A", &property("b", "type='A'", "")),
        named("Activity", "Run", ""),
        link("Dependency", "s", "A b Run", "R"),
        link("Abstraction", "d", "Q", "R"),
    ];
    let applications = "<s:Requirement base_Class='R' Id='1' Text='a &lt; b'/>
        <own:safetyRequirement base_Class='Sub' id='undefined'
          text='&lt;html>&lt;head>x&lt;/head>&lt;p>Be&amp;nbsp;&lt;b>light&lt;/b>.&lt;/p>'/>
        <s:requirement base_Class='Q'/><s:satisfy base_Dependency='s'/>
        <s:DeriveReqt><base_Abstraction xmi:idref='d'/></s:DeriveReqt>
        <xmi:Extension><elements><element xmi:idref='Q'><properties documentation='Be quick.'/>
        </element></elements></xmi:Extension>";
    let read = read(&elements, applications);
    read.has(&[
        "Requirement R.Sub",
        "Satisfy A._ ::>R",
        "Satisfy A._ ::>R is b",
        "Satisfy Run._ ::>R",
    ])
    .has(&["Derivation M._", "Plain _._ ::>R", "Plain _._ ::>Q"]);
    let said =
        |name| (read.element(name).short_name.as_deref(), read.element(name).text.as_deref());
    assert_eq!(said("R"), (Some("1"), Some("a < b")));
    assert_eq!(said("Sub"), (None, Some("Be light.")));
    assert_eq!(said("Q"), (None, Some("Be quick.")));
}

#[test]
fn only_an_inherited_property_can_be_redefined() {
    let heir = |name: &str, generals: &[&str]| {
        let arrows: String =
            generals.iter().map(|it| format!("<generalization general='{it}'/>")).collect();
        class(
            name,
            &(arrows
                + &property(
                    &name.to_lowercase(),
                    "redefinedProperty='v'",
                    "<defaultValue value='1'/>",
                )),
        )
    };
    let elements = [
        heir("C", &["B"]),
        heir("B", &["A"]),
        class("A", &property("v", "", "<defaultValue value='0'/>")),
        heir("Stranger", &[]),
        heir("D", &["Stranger", "C"]),
    ];
    read(&elements, "").has(&[
        "Attribute C.c :>>v [1..1] := 1",
        "Attribute D.d :>>v [1..1] := 1",
        "Attribute Stranger.stranger [1..1] := 1",
        "Warning unsupported: this narrows `M::A::v`, which its owner does not inherit",
    ]);
}

#[test]
fn a_long_chain_of_value_types_is_followed_once() {
    let length = 20_000;
    let link = |at| {
        named("DataType", &format!("T{at}"), &format!("<generalization general='T{}'/>", at + 1))
    };
    let last = named("DataType", &format!("T{length}"), "<generalization general='tonne'/>");
    let block = class("A", &property("v", "type='T0'", "<defaultValue value='2'/>"));
    read(&[(0..length).map(link).collect(), last, named("DataType", "tonne", ""), block], "")
        .has(&["Attribute A.v [1..1] := 2[1000 kg]"]);
}

#[test]
fn an_end_that_is_nested_without_end_is_left_out() {
    let connector =
        "<ownedConnector name='wire'><end xmi:id='e' role='a'/><end role='a'/></ownedConnector>";
    let elements = [class("A", &(property("a", "type='A'", "") + connector))];
    let nested = |depth| {
        let path = "a ".repeat(depth);
        read(&elements, &format!("<s:NestedConnectorEnd base_Element='e' propertyPath='{path}'/>"))
    };
    nested(1999).has(&["Connection A.wire"]);
    nested(2000).has(&["Warning unsupported: `M::A` has connectors with an end outside it (1)"]);
}
