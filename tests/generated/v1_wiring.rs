//! SysML v1 wiring, in each kind of port and each tool's spelling. Each rig has a supply whose
//! voltage reaches a load through some cabinets, and whose load sends its current back.

use crate::answers::Check;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tool {
    Cameo,
    Papyrus,
    EnterpriseArchitect,
    Rhapsody,
}

/// How the two ports say what flows.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    /// Proxy ports, of which one is conjugated.
    Conjugated,
    /// A `~InterfaceBlock` that only names its original.
    EmptyConjugate,
    /// A `~InterfaceBlock` with flow properties of its own.
    FullConjugate,
    /// Full ports of two unrelated blocks.
    Full,
    /// Flow ports of a flow specification.
    Specification,
    Atomic,
    /// Conjugated proxy ports, each in a port.
    Nested,
}

const STYLES: [Style; 7] = [
    Style::Conjugated,
    Style::EmptyConjugate,
    Style::FullConjugate,
    Style::Full,
    Style::Specification,
    Style::Atomic,
    Style::Nested,
];

#[derive(Clone, Copy)]
struct Rig {
    number: usize,
    style: Style,
    /// How many boundary ports are between the supply and the load.
    cabinets: usize,
    /// The connectors name their ends from the load to the supply.
    is_reversed: bool,
    has_item_flow: bool,
}

struct Writer {
    tool: Tool,
    elements: String,
    stereotypes: String,
}

impl Rig {
    fn id(self, name: &str) -> String {
        format!("{name}{}", self.number)
    }

    fn volts(self) -> usize {
        100 + self.number
    }

    /// Each claim, with its verdict.
    fn claims(self) -> Vec<(String, &'static str)> {
        let inside = if self.style == Style::Nested { ".pin" } else { "" };
        let rig = self.id("rig");
        let jack = format!("{rig}{}.jack{inside}", ".inner".repeat(self.cabinets + 1));
        let volts =
            if self.style == Style::Atomic { jack.clone() } else { format!("{jack}.volts") };
        let mut all = vec![
            (format!("{volts} == {}", self.volts()), "proved"),
            (format!("{volts} == 1"), "refuted"),
        ];
        if self.style != Style::Atomic {
            let amps = format!("{rig}.supply.feed{inside}.amps");
            all.push((format!("{amps} == {jack}.amps and {amps} == 2"), "proved"));
        }
        if self.has_item_flow {
            all.push((format!("{rig}.level == {}", self.volts()), "proved"));
        }
        all
    }
}

impl Writer {
    fn apply(&mut self, stereotype: &str, base: &str, id: &str, tags: &str) {
        let mut name = stereotype.to_owned();
        if matches!(self.tool, Tool::EnterpriseArchitect | Tool::Rhapsody) {
            name[..1].make_ascii_lowercase();
        }
        self.stereotypes += &format!("<s:{name} base_{base}='{id}' {tags}/>\n");
    }

    /// Rhapsody uses capitals.
    fn direction(&self, direction: &str) -> String {
        match self.tool {
            Tool::Rhapsody => {
                format!("direction='{}{}'", direction[..1].to_uppercase(), &direction[1..])
            }
            _ => format!("direction='{direction}'"),
        }
    }

    fn classifier(&mut self, metaclass: &str, stereotype: &str, id: &str, body: &str) {
        self.elements += &format!(
            "<packagedElement xmi:type='uml:{metaclass}' xmi:id='{id}' name='{id}'>\n{body}</packagedElement>\n"
        );
        self.apply(stereotype, metaclass, id, "");
    }

    /// A feature of `owner`, whose id is the two names.
    fn feature(
        &self,
        metaclass: &str,
        [owner, name, held]: [&str; 3],
        flags: &str,
        body: &str,
    ) -> String {
        let head =
            format!("xmi:type='uml:{metaclass}' xmi:id='{owner}.{name}' name='{name}' {flags}");
        match self.tool {
            Tool::EnterpriseArchitect => {
                format!(
                    "<ownedAttribute {head}><type xmi:idref='{held}'/>{body}</ownedAttribute>\n"
                )
            }
            _ => format!("<ownedAttribute {head} type='{held}'>{body}</ownedAttribute>\n"),
        }
    }

    fn part(&self, owner: &str, name: &str, held: &str) -> String {
        self.feature("Property", [owner, name, held], "aggregation='composite'", "")
    }

    /// The flow properties of a type that sends volts, or else takes them.
    fn flow_properties(&mut self, owner: &str, sends: bool, volts: usize) -> String {
        let mut body = String::new();
        for (name, is_sent, value) in [("volts", sends, volts), ("amps", !sends, 2)] {
            let value = if is_sent || name == "amps" { value } else { 1 };
            let default = format!("<defaultValue value='{value}'/>");
            body += &self.feature("Property", [owner, name, "Real"], "", &default);
            let direction = self.direction(if is_sent { "out" } else { "in" });
            self.apply("FlowProperty", "Property", &format!("{owner}.{name}"), &direction);
        }
        body
    }

    fn port_types(&mut self, rig: Rig) {
        let [plug, socket, pin] = ["Plug", "Socket", "Pin"].map(|it| rig.id(it));
        let (metaclass, stereotype) = match rig.style {
            Style::Atomic => return,
            Style::Full => ("Class", "Block"),
            Style::Specification => ("Interface", "FlowSpecification"),
            _ => ("Class", "InterfaceBlock"),
        };
        let holder = if rig.style == Style::Nested { &pin } else { &plug };
        let body = self.flow_properties(holder, true, rig.volts());
        self.classifier(metaclass, stereotype, holder, &body);
        match rig.style {
            Style::Nested => {
                let body = self.feature("Port", [&plug, "pin", &pin], "", "");
                self.classifier(metaclass, stereotype, &plug, &body);
            }
            Style::Full => {
                let body = self.flow_properties(&socket, false, 0);
                self.classifier(metaclass, stereotype, &socket, &body);
            }
            Style::EmptyConjugate | Style::FullConjugate => {
                let mut body = String::new();
                if rig.style == Style::FullConjugate {
                    body = self.flow_properties(&socket, false, 0);
                }
                self.classifier(metaclass, stereotype, &socket, &body);
                let tag = match self.tool {
                    Tool::Papyrus => "ConjugatedInterfaceBlock",
                    _ => "tildeInterfaceBlock",
                };
                self.apply(tag, "Class", &socket, &format!("original='{plug}'"));
            }
            _ => {}
        }
    }

    fn port(&mut self, rig: Rig, owner: &str, sends: bool) -> String {
        let name = if sends { "feed" } else { "jack" };
        let id = format!("{owner}.{name}");
        if rig.style == Style::Atomic {
            self.apply("FlowPort", "Port", &id, &self.direction(if sends { "out" } else { "in" }));
            let default =
                format!("<defaultValue value='{}'/>", if sends { rig.volts() } else { 1 });
            return self.feature("Port", [owner, name, "Real"], "", &default);
        }
        let has_socket =
            matches!(rig.style, Style::Full | Style::EmptyConjugate | Style::FullConjugate);
        let held = rig.id(if has_socket && !sends { "Socket" } else { "Plug" });
        let flag = match self.tool {
            _ if sends || has_socket => "",
            Tool::Rhapsody if rig.style == Style::Specification => "isReversed='true'",
            _ => "isConjugated='true'",
        };
        // Before SysML 1.2, the flag was the flow port's.
        let is_tag = rig.style == Style::Specification
            && matches!(self.tool, Tool::EnterpriseArchitect | Tool::Rhapsody);
        let stereotype = match rig.style {
            Style::Full => "FullPort",
            Style::Specification => "FlowPort",
            _ => "ProxyPort",
        };
        self.apply(stereotype, "Port", &id, if is_tag { flag } else { "" });
        self.feature("Port", [owner, name, &held], if is_tag { "" } else { flag }, "")
    }

    /// Each end is a port, with the part that has it unless it is the owner's own.
    fn connector(
        &mut self,
        rig: Rig,
        owner: &str,
        mut ends: [(String, Option<&str>); 2],
    ) -> String {
        if rig.is_reversed {
            ends.reverse();
        }
        let mut text = format!("<ownedConnector xmi:type='uml:Connector' xmi:id='{owner}.wire'>");
        for (at, (port, part)) in ends.iter().enumerate() {
            let id = format!("{owner}.end{at}");
            let part = part.map(|it| format!("{owner}.{it}"));
            let mut holder = part.iter().map(|it| format!("partWithPort='{it}'")).collect();
            if let Some(part) = part.filter(|_| matches!(self.tool, Tool::Cameo | Tool::Papyrus)) {
                self.apply(
                    "NestedConnectorEnd",
                    "ConnectorEnd",
                    &id,
                    &format!("propertyPath='{part}'"),
                );
            } else if self.tool == Tool::EnterpriseArchitect {
                holder = String::new();
            }
            text += &format!("<end xmi:id='{id}' role='{port}' {holder}/>");
        }
        text + "</ownedConnector>\n"
    }

    fn rig(&mut self, rig: Rig) {
        self.port_types(rig);
        let supply = rig.id("Supply");
        let body = self.port(rig, &supply, true);
        self.classifier("Class", "Block", &supply, &body);
        let mut inner = rig.id("Load");
        let body = self.port(rig, &inner, false);
        self.classifier("Class", "Block", &inner, &body);
        for level in 0..rig.cabinets {
            let cabinet = rig.id(&format!("Cabinet{level}_"));
            let ends =
                [(format!("{cabinet}.jack"), None), (format!("{inner}.jack"), Some("inner"))];
            let body = self.port(rig, &cabinet, false)
                + &self.part(&cabinet, "inner", &inner)
                + &self.connector(rig, &cabinet, ends);
            self.classifier("Class", "Block", &cabinet, &body);
            inner = cabinet;
        }
        let id = rig.id("Rig");
        let ends =
            [(format!("{supply}.feed"), Some("supply")), (format!("{inner}.jack"), Some("inner"))];
        let mut body = self.part(&id, "supply", &supply)
            + &self.part(&id, "inner", &inner)
            + &self.connector(rig, &id, ends);
        if rig.has_item_flow {
            body += &self.feature("Property", [&id, "level", "Real"], "", "");
            self.elements += &format!(
                "<packagedElement xmi:type='uml:InformationFlow' xmi:id='{id}.flow' conveyed='Real' \
                 informationSource='{supply}.feed' informationTarget='{inner}.jack' \
                 realizingConnector='{id}.wire'/>\n"
            );
            self.apply(
                "ItemFlow",
                "InformationFlow",
                &format!("{id}.flow"),
                &format!("itemProperty='{id}.level'"),
            );
        }
        self.classifier("Class", "Block", &id, &body);
    }
}

fn text(tool: Tool, rigs: &[Rig]) -> String {
    let mut writer = Writer { tool, elements: String::new(), stereotypes: String::new() };
    let mut parts = String::new();
    for &rig in rigs {
        writer.rig(rig);
        parts += &writer.part("Hall", &rig.id("rig"), &rig.id("Rig"));
    }
    parts += &writer.feature("Property", ["Hall", "m", "Real"], "", "");
    writer.classifier("Class", "Block", "Hall", &parts);
    format!(
        "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' \
         xmlns:s='http://www.omg.org/spec/SysML/20181001/SysML'><uml:Model name='P'>\n\
         <packagedElement xmi:type='uml:DataType' xmi:id='Real' name='Real'/>\n\
         {}</uml:Model>{}</xmi:XMI>\n",
        writer.elements, writer.stereotypes
    )
}

#[test]
fn v1_carries_values_through_each_kind_of_port() {
    let mut rigs = Vec::new();
    for style in STYLES {
        for cabinets in 0..3 {
            let number = rigs.len();
            let is_reversed = number % 2 == 1;
            rigs.push(Rig { number, style, cabinets, is_reversed, has_item_flow: cabinets == 1 });
        }
    }
    let expected: Vec<_> = rigs.iter().flat_map(|it| it.claims()).collect();
    for tool in [Tool::Cameo, Tool::Papyrus, Tool::EnterpriseArchitect, Tool::Rhapsody] {
        let check = Check {
            files: vec![("model.xmi".into(), text(tool, &rigs))],
            root: Some("P::Hall".into()),
            claims: expected.iter().map(|it| it.0.clone()).collect(),
            ..Check::default()
        };
        let answers = check.run().unwrap_or_else(|fault| panic!("{tool:?}: {}", fault.summary));
        assert_eq!(answers.designs["Hall"].consistent, "proved", "{tool:?}");
        assert_eq!(answers.asked.len(), expected.len());
        for ((claim, verdict), got) in expected.iter().zip(&answers.asked) {
            assert_eq!(got, verdict, "{tool:?}: {claim}");
        }
    }
}
