//! What overrides a default, as the list of implementations shows it.

use abd_reference::{Assumption, Failure, Limits, Value, implementations};

use crate::read;

/// The value of `seen` in each implementation of `Root`, sorted. The list must be complete.
fn seen(body: &str) -> Result<Vec<String>, Failure> {
    let (model, root) = read(body);
    let seen = model.ids().find(|&id| model[id].label() == Some("seen")).unwrap();
    let listing = implementations(&model, &Assumption::ALL, root, &Limits::default())?;
    assert!(listing.is_complete(), "{body}");
    let mut all = Vec::new();
    for instance in &listing.instances {
        all.push(match &instance.objects[0].features[&vec![seen]][..] {
            [Value::Number(number)] => number.to_string(),
            &[Value::Literal(id)] => model[id].label().unwrap().into(),
            other => panic!("{other:?}"),
        });
    }
    all.sort();
    Ok(all)
}

const VARIANTS: &str = "{ variant attribute five = 5; variant attribute seven = 7; }";

#[test]
fn a_binding_overrides_a_default_through_several_links() {
    let chain = |source: &str| {
        seen(&format!(
            "part def Root {{ attribute seen default 12; attribute a = seen; attribute b = a;
                attribute c = b; {source} bind c = k; }}"
        ))
    };
    assert_eq!(chain("attribute k = 48;").unwrap(), ["48"]);
    assert_eq!(chain(&format!("variation attribute k {VARIANTS}")).unwrap(), ["5", "7"]);
    assert_eq!(chain("attribute k;").unwrap(), ["12"]);
}

#[test]
fn a_binding_may_stand_between_two_links() {
    let body =
        "part def Root { attribute seen default 12; attribute a = seen; attribute b; bind b = a;
        attribute c = b; attribute k = 48; bind c = k; }";
    assert_eq!(seen(body).unwrap(), ["48"]);
}

#[test]
fn a_formula_is_no_link() {
    let body = "part def Root { attribute seen default 12; attribute a = seen + 1; attribute b = a;
        attribute k = 48; bind b = k; }";
    assert!(seen(body).unwrap().is_empty());
}

#[test]
fn a_chain_may_end_at_the_default_of_an_input() {
    let body = |result, name| {
        format!(
            "analysis def Drop {{ in height : Real default 2; return speed : Real = height; }}
            part def Root {{ analysis bound : Drop; analysis plain : Drop; attribute k = 5;
                attribute found = bound.{result}; bind found = k; attribute seen = {name}.height; }}"
        )
    };
    assert_eq!(seen(&body("speed", "bound")).unwrap(), ["5"]);
    assert_eq!(seen(&body("result", "bound")).unwrap(), ["5"]);
    assert_eq!(seen(&body("speed", "plain")).unwrap(), ["2"]);
}

#[test]
fn a_link_from_the_target_of_a_flow_is_not_guessed() {
    let body = "part def Root { attribute bus = 48; attribute seen default 12;
        attribute shown = seen; flow bus to shown; }";
    assert!(matches!(seen(body), Err(Failure::Unsupported(_))));
}

#[test]
fn a_variation_overrides_only_a_default_that_it_inherits() {
    let types = format!(
        "part def Car {{ attribute seen default 4; }}
        part def Range :> Car {{ variation attribute :>> seen {VARIANTS} }}"
    );
    let root = |body| seen(&format!("{types} part def Root :> Range {{ {body} }}")).unwrap();
    assert_eq!(root(""), ["5", "7"]);
    assert_eq!(root("attribute :>> seen default 7;"), ["7"]);
}

#[test]
fn a_bound_literal_overrides_a_default() {
    let root = |body| {
        seen(&format!(
            "enum def Colour {{ red; green; }} enum def Level :> Real {{ low = 1; high = 7; }}
            part def Root {{ {body} }}"
        ))
        .unwrap()
    };
    let colour = "attribute seen : Colour default Colour::red;";
    assert_eq!(root(format!("{colour} bind seen = Colour::green;")), ["green"]);
    assert_eq!(root(format!("{colour} attribute a = seen; bind Colour::green = a;")), ["green"]);
    assert_eq!(root("attribute seen : Real default 3; bind seen = Level::high;".into()), ["7"]);
    assert!(root("attribute seen = Colour::red; bind seen = Colour::green;".into()).is_empty());
}
