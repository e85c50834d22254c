//! Definitions, references, the outline, completion and quick fixes.

use serde_json::Value;

use super::editor::Editor;
use super::{CART, FILE, THEORY, editing};

fn found(editor: &mut Editor, method: &str, name: &str, marked: &str) -> Vec<String> {
    let locations = editor.ask(method, name, marked);
    editor.places(&locations)
}

fn labels(editor: &mut Editor, name: &str, marked: &str) -> Vec<String> {
    let list = editor.ask("completion", name, marked);
    let items = list["items"].as_array().unwrap();
    items.iter().map(|it| it["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_name_leads_to_its_own_declaration_and_not_to_a_namesake() {
    let (_project, mut editor) = editing(FILE, CART);
    let other = "package Q { part <c1> 'my cart' : P::Cart { attribute :>> m; }\nattribute x = 'my cart'.m + $::P::cart::m; }";
    editor.open("q.sysml", other);
    assert_eq!(found(&mut editor, "definition", FILE, "wheels.|m"), ["cart.sysml:5:m"]);
    assert_eq!(found(&mut editor, "definition", FILE, "c.|m"), ["cart.sysml:10:m"]);
    assert_eq!(found(&mut editor, "definition", FILE, "satisfy li|mit"), ["cart.sysml:13:limit"]);
    assert_eq!(found(&mut editor, "definition", "q.sysml", "|P::Cart"), ["cart.sysml:1:P"]);
    assert_eq!(found(&mut editor, "definition", "q.sysml", "= 'my| cart"), ["q.sysml:1:'my cart'"]);
    assert_eq!(found(&mut editor, "references", "q.sysml", "<c|1>").len(), 2);
    let mut uses = found(&mut editor, "references", FILE, "attribute |m : MassValue = 4");
    uses.sort();
    assert_eq!(
        uses,
        ["cart.sysml:10:m", "cart.sysml:13:m", "q.sysml:1:m", "q.sysml:2:m", "q.sysml:2:m"]
    );
}

#[test]
fn a_theory_has_definitions_variables_and_the_names_of_its_models() {
    let theory =
        THEORY.replace("theory T", "theory T\nimport \"cart.sysml\"") + "type Van subtype Cart\n";
    let (_project, mut editor) = editing(FILE, CART);
    editor.open("t.abd", &theory);
    assert_eq!(found(&mut editor, "definition", "t.abd", "v.ma|ss"), ["t.abd:5:mass"]);
    assert_eq!(found(&mut editor, "definition", "t.abd", "|v.mass"), ["t.abd:6:v"]);
    assert_eq!(found(&mut editor, "definition", "t.abd", "subtype Ca|rt"), ["cart.sysml:6:Cart"]);
    assert_eq!(found(&mut editor, "references", "t.abd", ", Val|ve").len(), 4);
    assert_eq!(labels(&mut editor, "t.abd", "(val|ves min"), ["valves", "Valve"]);
    assert!(labels(&mut editor, "t.abd", "45 |g").contains(&"kg".to_owned()));
}

#[test]
fn the_outline_nests_as_the_text_does() {
    fn shape(symbols: &Value) -> String {
        let one =
            |it: &Value| format!("{}({})", it["name"].as_str().unwrap(), shape(&it["children"]));
        symbols.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ").replace("()", "")
    }
    let (_project, mut editor) = editing(FILE, CART);
    let outline = shape(&editor.ask("documentSymbol", FILE, "|package"));
    assert_eq!(
        outline,
        "P(Wheel(m) Cart(wheels m) cart limit(c require constraint) satisfy limit by cart)"
    );
    editor.open("t.abd", THEORY);
    let outline = shape(&editor.ask("documentSymbol", "t.abd", "|theory"));
    assert_eq!(outline, "T(Engine Valve valves mass light some_valve)");
}

#[test]
fn completion_offers_what_fits_a_half_typed_member() {
    let (_project, mut editor) = editing(FILE, CART);
    let mut offered = |line: &str| {
        let text = CART.replace(
            "part cart : Cart;",
            &format!("part cart : Cart {{\n{}\n}}", line.replace('|', "")),
        );
        editor.set(FILE, &text);
        labels(&mut editor, FILE, &format!("{{\n{line}"))
    };
    assert_eq!(offered("attribute x = wheels.|"), ["m"]);
    assert_eq!(offered("attribute :>> |"), ["wheels", "m"]);
    assert_eq!(offered("part spare : Wh|")[0], "Wheel");
    assert!(!offered("part spare : wh|").contains(&"wheels".to_owned()));
    assert_eq!(offered("attribute x = P::W|"), ["Wheel"]);
    assert!(offered("attribute x : MassV|").contains(&"MassValue".to_owned()));
    assert!(offered("attr|").contains(&"attribute".to_owned()));
    let units = offered("attribute x = 3 [k|");
    assert!(units.contains(&"kg".to_owned()) && !units.contains(&"KineticEnergyValue".to_owned()));
    for nothing in ["// wh|", "/* wh| */", "attribute x = 3.|", "attribute x = \"wh|\";"] {
        assert!(offered(nothing).is_empty(), "{nothing}");
    }
}

#[test]
fn each_quick_fix_mends_its_error() {
    let (project, mut editor) = editing(FILE, CART);
    project.write("parts.sysml", "package Parts { part def Handle; }");
    let cases = [
        (CART.replace(": Wheel[", ": Wheal["), "Whe|al", "Change to `Wheel`"),
        (CART.replace("    private import SI::*;\n", ""), "[k|g]", "Add `private import SI::*;`"),
        (
            CART.replace("[4..6];", "[4..6]; part h : Handle;"),
            "Han|dle",
            "Add `private import Parts::Handle;`",
        ),
        ("part a : Handle; part b;".to_owned(), "Han|dle", "Add `private import Parts::Handle;`"),
    ];
    for (text, marked, title) in cases {
        editor.set(FILE, &text);
        assert!(editor.problems(FILE).iter().any(|it| it.ends_with("error unresolved")), "{title}");
        let actions = editor.ask("codeAction", FILE, marked);
        assert_eq!(actions[0]["title"], title);
        let mended = editor.apply(FILE, &actions[0]);
        assert!(editor.problems(FILE).is_empty(), "{mended}");
    }
    editor.open("t.abd", &THEORY.replace("v.mass", "v.mas"));
    editor.hints("t.abd");
    let actions = editor.ask("codeAction", "t.abd", "v.m|as");
    assert_eq!(editor.apply("t.abd", &actions[0]), THEORY);
}
