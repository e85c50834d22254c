use expect_test::expect;

use super::read;
use crate::base::part21;
use crate::base::source::Sources;
use crate::model::blocks::{BlockModel, ExprKind};
use crate::model::requirements::{LinkKind, Register};
use crate::read::tests::snapshot;

struct Read {
    model: BlockModel,
    register: Register,
    /// Each diagnostic's code and message.
    faults: Vec<String>,
}

fn listing(text: &str) -> Read {
    let (mut sources, mut model, mut register) = <(Sources, _, _)>::default();
    let file = sources.add("a.stp".into(), text.into(), false);
    let mut found = Vec::new();
    read(file, &mut sources, &mut model, &mut register, &mut Default::default(), &mut found);
    let faults = found.iter().map(|it| format!("{}: {}", it.code, it.message)).collect();
    Read { model, register, faults }
}

const TWO_VERSIONS: &str =
    "#1=REQUIREMENT('R',$,$); #2=REQUIREMENT_VERSION('A',$,#1); #3=REQUIREMENT_VERSION('B',$,#1);";

#[test]
fn strings_are_decoded() {
    let cases = [
        (r"it''s \\ C:\dir", Some(r"it's \ C:\dir")),
        (r"\X\E9\S\i\X2\2264D83DDE80\X0\\X4\0001F680\X0\", Some("éé≤🚀🚀")),
        (r"\PE\\S\0", Some("А")),
        ("bro\nken", Some("broken")),
        (r"\X2\226\X0\", None),
        (r"\X2\D83D\X0\", None),
        (r"\X2\2264", None),
        (r"\X\é", None),
    ];
    for (written, text) in cases {
        assert_eq!(part21::decode(written).as_deref(), text, "{written}");
    }
    let text: String = ('\0'..'\u{3000}').chain("\\X2\\''🚀".chars()).collect();
    let written = part21::encode(&text);
    assert_eq!(part21::decode(&written[1..written.len() - 1]), Some(text));
}

#[test]
fn each_fault_names_its_instance() {
    snapshot(
        |text| listing(text).faults.join("; "),
        expect![[r#"
            #1=PART('a',$);
              => schema: #1 PART has 2 parameters, and should have 3
            #1=PART_VERSION('a',$,#9);
              => unresolved: #1 PART_VERSION refers to #9, which is not in the file
            #1=PART(1,$,$);
              => schema: #1 PART should have a string as parameter 1
            #1=PART($,$,$); #2=REQUIREMENT_VERSION($,$,#1);
              => schema: #2 REQUIREMENT_VERSION should have a reference to an instance of REQUIREMENT as parameter 3
            #1=PART($,$,$); #1=PART($,$,$);
              => duplicate: #1 PART has the number of an earlier instance
            #1=PART($ $,$); #2=PART_VERSION($,$,#1);
              => syntax: #1: expected `,` or `)`, and found `$`
            #1=PART('a,$,$);
              => syntax: #1: this string is never closed
            ISO-10303-21; DATA; #1=PART($,$,$);
              => syntax: expected `END-ISO-10303-21;`, and the file ends
            #99999999999999999999=A();
              => limit: this number is too large
            #1=ACTIVITY($); #2=(A()B(#1));
              => unsupported: instances of these entities are not read: A, ACTIVITY, B
            ISO-10303-21; FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); END-ISO-10303-21;
              => input: this file's schema is `AUTOMOTIVE_DESIGN`
            #1=REQUIREMENT('R',$,$); #2=REQUIREMENT('R',$,$);
              => duplicate: #2 REQUIREMENT has the same id as #1
        "#]],
    );
    let cases = [
        ("#1=PART($,$,$); /* ", "syntax: this comment is never closed"),
        ("", "syntax: expected `ISO-10303-21;`, and the file ends"),
        (
            &format!("#1=A({});", "(".repeat(100_000)),
            "limit: #1: this nests deeper than the limit of 64",
        ),
        ("#1=(PART());", "schema: #1: this complex instance of PART lacks its supertype PRODUCT"),
        (
            "#1=(PART('a')PRODUCT($,$));",
            "schema: #1: PRODUCT has 2 parameters here, and should have 3",
        ),
        ("#1=(PART()PART()PRODUCT($,$,$));", "schema: #1: this complex instance has PART twice"),
        ("#1=();", "syntax: #1: expected the name of an entity, and found `)`"),
        (
            "ISO-10303-21; DATA; PART($,$,$); END-ISO-10303-21;",
            "syntax: expected an instance, such as `#1=PART(..);`",
        ),
        ("#99999999999999999999=A();", "limit: this number is too large"),
        (
            "#1=ACTIVITY($); #2=(A()B(#1));",
            "unsupported: instances of these entities are not read: A, ACTIVITY, B",
        ),
        (
            "ISO-10303-21; FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); END-ISO-10303-21;",
            "input: this file's schema is `AUTOMOTIVE_DESIGN`",
        ),
        (
            "#1=REQUIREMENT('R',$,$); #2=REQUIREMENT('R',$,$);",
            "duplicate: #2 REQUIREMENT has the same id as #1",
        ),
        (
            &TWO_VERSIONS.replace("'B'", "'A'"),
            "duplicate: #3 REQUIREMENT_VERSION has the same requirement and version id as #2",
        ),
        (
            &format!(
                "{TWO_VERSIONS} #4=VIEW_DEFINITION_CONTEXT('a','b',$); #5=REQUIREMENT_VIEW_DEFINITION($,$,$,#4,(),#2); #6=REQUIREMENT_VIEW_DEFINITION($,$,$,#4,(),#2);"
            ),
            "duplicate: #6 REQUIREMENT_VIEW_DEFINITION has the same version and context as #5",
        ),
        (
            &format!(
                "{TWO_VERSIONS} #4=CALENDAR_DATE(2025,2,29); #5=DATE_OR_DATE_TIME_ASSIGNMENT(#4,'created',(#2));"
            ),
            "schema: #4 CALENDAR_DATE is not a date that exists",
        ),
    ];
    for (text, fault) in cases {
        assert_eq!(listing(text).faults, [fault]);
    }
}

#[test]
fn the_templates_identify_by_assignment() {
    let text = "#1=requirement('/IGNORE','/IGNORE','/IGNORE'); #2=IDENTIFICATION_ASSIGNMENT('Q-9','/IGNORE',$,(#1));
        #3=EXTERNAL_CLASS_LIBRARY('urn:x',$); #4=EXTERNAL_CLASS('/NULL','Code',$,#3); #5=CLASSIFICATION_ASSIGNMENT(#4,(#2),$);
        #6=ORGANIZATION('/IGNORE','/IGNORE'); #7=IDENTIFICATION_ASSIGNMENT('Kiln Ltd','/IGNORE',$,(#6));
        #8=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#6,'/IGNORE',(#2,#7));
        #9=REQUIREMENT('Q-9','Namesake',$);";
    let Read { register, faults, .. } = listing(text);
    // One id may be given by two owners.
    assert_eq!((faults.len(), register.requirements.len()), (0, 2));
    let first = &register.requirements[0];
    assert_eq!((first.name.as_str(), first.id.as_deref()), ("Q-9", Some("Q-9")));
    assert_eq!(first.identifiers[0].owner.as_deref(), Some("Kiln Ltd"));
    assert_eq!(first.identifiers[0].class.as_ref().unwrap().library.as_deref(), Some("urn:x"));
}

#[test]
fn successor_of_reverses_a_version_relationship() {
    let related = format!("{TWO_VERSIONS} #4=REQUIREMENT_VERSION_RELATIONSHIP('/IGNORE',$,#2,#3);");
    let classified = format!(
        "{related} #5=CLASS('/NULL','Successor_of',$); #6=CLASSIFICATION_ASSIGNMENT(#5,(#4),$);"
    );
    for (text, expected) in [(related, ["R", "R@A"]), (classified, ["R", "R@B"])] {
        let Register { requirements, links, .. } = listing(&text).register;
        assert_eq!(links[0].kind, LinkKind::Supersedes);
        assert_eq!([links[0].from, links[0].to].map(|at| requirements[at].name.as_str()), expected);
    }
}

#[test]
fn a_quantity_is_a_count_only_in_pieces() {
    let count = |unit: &str, amount: &str| {
        let Read { model, faults, .. } = listing(&format!(
            "#1=PART_VIEW_DEFINITION('a',$,$,$,(),$); #2=PART_VIEW_DEFINITION('b',$,$,$,(),$); #3=UNIT('{unit}',.F.);
            #4=VALUE_WITH_UNIT(#3,ANY_NUMBER_VALUE({amount})); #5=NEXT_ASSEMBLY_USAGE('u',$,$,#1,#2,#4,$);"
        ));
        let usage = &model[model.ids().last().unwrap()];
        let upper = usage.multiplicity.as_ref().unwrap().upper.as_ref().map(|most| &most.kind);
        let most = if let Some(ExprKind::Number(most)) = upper { most.to_i64() } else { None };
        (most, faults.first().map(|fault| fault.split(':').next().unwrap().to_owned()))
    };
    assert_eq!(count("each", "1.2E1"), (Some(12), None));
    assert_eq!(count("kg", "3."), (Some(1), Some("unsupported".into())));
    assert_eq!(count("each", "2.5"), (None, Some("schema".into())));
    assert_eq!(count("each", "-1"), (None, Some("schema".into())));
}

#[test]
fn no_prefix_of_a_file_passes_for_the_whole() {
    let text = format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('AP239'));ENDSEC;DATA;{TWO_VERSIONS}/* é */ENDSEC;END-ISO-10303-21;"
    );
    assert_eq!(listing(&text).faults, [""; 0]);
    for (end, _) in text.char_indices() {
        assert_ne!(listing(&text[..end]).faults, [""; 0], "{}", &text[..end]);
    }
}
