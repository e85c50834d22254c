//! STEP files, read and written by the command.

use serde_json::{Value, json};

use crate::project::{CART, Project, REPOSITORY, named};

fn with_copy(path: &str) -> (Project, &str) {
    let (project, name) = (Project::empty(), path.rsplit('/').next().unwrap());
    project.write(name, std::fs::read(format!("{REPOSITORY}/{path}")).unwrap());
    (project, name)
}

/// All that is reported of a model's requirements, apart from where they are written.
fn findings(project: &Project, file: &str) -> Value {
    fn unplaced(value: &mut Value) {
        if let Value::Object(fields) = value {
            fields.retain(|key, _| !["file", "line", "column"].contains(&key.as_str()));
            fields.values_mut().for_each(unplaced);
        }
        value.as_array_mut().into_iter().flatten().for_each(unplaced);
    }
    let report = project.abd(&["requirements", file, "--format", "json"]).json();
    let mut kept =
        json!(["requirements", "conflicts", "subsumptions", "diagnostics"].map(|key| &report[key]));
    unplaced(&mut kept);
    kept
}

#[track_caller]
fn round_trip(project: &Project, file: &str) {
    let original = findings(project, file);
    assert_ne!(original[0], json!([]));
    for (from, to) in [(file, "once.stp"), ("once.stp", "twice.stp")] {
        project.abd(&["export", from, "--to", "step", "--output", to]).expect(0, &[]);
        assert!(project.read(to).is_ascii());
        let again = findings(project, to);
        assert!(again == original, "{to} has\n{again:#}\nand {file} has\n{original:#}");
    }
}

#[test]
fn an_export_reads_back_with_the_same_data_and_the_same_verdicts() {
    for path in ["theories/lamp.abd", "tests/models/lamp.sysml", "tests/models/rover.stp"] {
        let (project, file) = with_copy(path);
        round_trip(&project, file);
    }
}

#[test]
fn awkward_texts_ids_and_times_survive() {
    let project = Project::empty();
    let long = "é".repeat(5000);
    project.write(
        "r.abd",
        format!(
            r#"
requirement 'it\'s' "a \\X2\\ ≤ 🚀\nline; /* '' */" id "1" created "2024-02-29T23:59:60-03:30"
requirement twin "{long}" id "1" source "ISO 1", "ISO 2" designer "Zoë" class a, b
requirement '1' within twin
"#
        ),
    );
    round_trip(&project, "r.abd");
}

#[test]
fn the_parts_keep_their_counts_and_their_assignments() {
    let project = Project::with_model(CART);
    round_trip(&project, "model.sysml");
    let report = project.abd(&["check", "once.stp", "--format", "json"]).json();
    assert_eq!(named(&report["designs"], "P::cart")["parts"], json!({"min": "4", "max": "6"}));
    assert_eq!(report["claims"][0]["verdict"], "proved");
}

#[test]
fn a_claim_can_be_made_of_a_part_in_a_step_file() {
    let (project, file) = with_copy("tests/models/rover.stp");
    let check = |claim| project.abd(&["check", file, "--root", "Rover", "--claim", claim]).code;
    assert_eq!([check("size(U1) == 6"), check("size(U1) == 5")], [0, 1]);
}

#[test]
fn a_usage_with_an_error_leaves_the_parts_count_unproved() {
    let (project, file) = with_copy("tests/models/rover.stp");
    project.write(file, project.read(file).replace("#14,#17,#21", "#14,#71,#21"));
    let run = project.abd(&["check", file, "--root", "Rover", "--format", "json"]);
    let report =
        run.expect(2, &["#22 NEXT_ASSEMBLY_USAGE refers to #71, which is not in the file"]).json();
    assert_eq!(named(&report["designs"], "Rover")["parts"]["max"], "*");
}

/// The least and the most parts of a cart that has four wheels by the usage #4, and these instances.
fn parts_of_cart(instances: &str) -> String {
    let project = Project::empty();
    let cart =
        "#1=PART_VIEW_DEFINITION('Cart',$,$,$,(),$); #2=PART_VIEW_DEFINITION('Wheel',$,$,$,(),$);
        #3=VALUE_WITH_UNIT($,ANY_NUMBER_VALUE(4.)); #4=NEXT_ASSEMBLY_USAGE('w',$,$,#1,#2,#3,$);
        #5=PART_VIEW_DEFINITION('Spare',$,$,$,(),$);";
    project.write("cart.stp", format!("{cart}\n{instances}"));
    let report = project.abd(&["check", "cart.stp", "--root", "Cart", "--format", "json"]).json();
    let bound = |side: &str| report["designs"][0]["parts"][side].as_str().unwrap().to_owned();
    format!("{}..{}", bound("min"), bound("max"))
}

const COMPLEX_USAGE: &str = "ASSEMBLY_COMPONENT_RELATIONSHIP(#3,$)NEXT_ASSEMBLY_USAGE()\
    VIEW_DEFINITION_RELATIONSHIP('x',$,$,#1,#5)VIEW_DEFINITION_USAGE()";

#[test]
fn a_complex_instance_is_read_as_the_simple_one() {
    assert_eq!(parts_of_cart(&format!("#6=({COMPLEX_USAGE});")), "8..8");
    let rest = "#6=(PART()PRODUCT('H','Hub',$)); #7=(PART_VERSION()PRODUCT_VERSION('A',$,#6));
        #8=(PART_VIEW_DEFINITION()PRODUCT_VIEW_DEFINITION('v',$,$,$,(),#7));
        #9=(CONTEXT_DEPENDENT_UNIT()UNIT('each',.F.));
        #10=(MEASURE_ITEM()NUMERICAL_ITEM_WITH_UNIT()REPRESENTATION_ITEM('n')VALUE_WITH_UNIT(#9,2.));
        #11=NEXT_ASSEMBLY_USAGE('h',$,$,#2,#8,#10,$);";
    assert_eq!(parts_of_cart(rest), "12..12");
}

#[test]
fn an_unread_entity_that_could_change_the_parts_leaves_their_count_open() {
    let counted_in = |unit| {
        format!("#6={unit}; #7=VALUE_WITH_UNIT(#6,2.); #8=NEXT_ASSEMBLY_USAGE('s',$,$,#1,#5,#7,$);")
    };
    for (instances, expected) in [
        ("#6=PROMISSORY_USAGE('p',$,$,#1,#5,$,$);", "4..*"),
        ("#6=ASSEMBLY_COMPONENT_RELATIONSHIP('p',$,$,#2,#5,$,$);", "4..*"),
        ("#6=!VENDOR_LINK(#1,#5);", "4..*"),
        (&format!("#6=({COMPLEX_USAGE}PROMISSORY_USAGE());"), "4..*"),
        ("#6=EFFECTIVITY('e',$,$); #7=EFFECTIVITY_ASSIGNMENT(#6,'r',(#4));", "0..*"),
        ("#6=ASSEMBLY_RELATIONSHIP_SUBSTITUTION($,$,#4,#4);", "0..*"),
        (
            "#6=NEXT_ASSEMBLY_USAGE('s',$,$,#2,#5,$,$); #7=ALTERNATE_PART_RELATIONSHIP($,$,#5,#2,$);",
            "4..*",
        ),
        (&counted_in("CONVERSION_BASED_UNIT('box',.F.,#3)"), "4..*"),
        (&counted_in("UNIT('dozen',.F.)"), "4..*"),
        ("#6=PROMISSORY_USAGE('p',$,$,#5,#1,$,$);", "4..4"),
        ("#6=MAKE_FROM_RELATIONSHIP('m',$,$,#2,#5,$,$);", "4..4"),
        ("#6=APPROVAL_ASSIGNMENT($,(#1,#4),$);", "4..4"),
    ] {
        assert_eq!(parts_of_cart(instances), expected, "{instances}");
    }
}

#[test]
fn unread_entities_and_the_properties_of_parts_are_listed() {
    let project = Project::empty();
    let text = "#1=PART('P','Cart',$); #2=ASSIGNED_PROPERTY($,'mass',$,#1); #3=ACTIVITY($); #4=ACTIVITY($);";
    project.write("cart.stp", text);
    let run = project.abd(&["check", "cart.stp", "--all"]);
    run.expect(0, &["Cart::property mass", "instances of ACTIVITY"]);
}
