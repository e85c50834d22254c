//! Requirements from ReqIF, joined to a model and written back.

use std::fs;
use std::io::{Cursor, Read};

use serde_json::{Value, json};

use crate::project::{Project, REPOSITORY, Run, named, program};
use crate::workbooks::archive;

const HOIST: &str = "\
part def Hoist { attribute drum = 11; attribute mass = drum + 26; attribute rope = 25; }
part hoist : Hoist;
requirement <'H-2'> light { subject h : Hoist; require constraint { h.mass <= 40 } }
satisfy light by hoist;
";

const DRUM: &str = "\
requirement <'H-3'> drumShare { subject h : Hoist; require constraint { h.drum <= 15 } }
";

fn sample() -> String {
    fs::read_to_string(format!("{REPOSITORY}/tests/models/hoist.reqif")).unwrap()
}

/// The hoist with more declarations, and the sample with each text changed for another.
fn hoist(more: &str, changes: &[(&str, &str)]) -> Project {
    let project = Project::with_model(&format!("{HOIST}{more}"));
    let mut text = sample();
    for (old, new) in changes {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    project.write("in.reqif", text);
    project
}

fn findings(project: &Project, files: &[&str]) -> Value {
    project.abd(&[&["requirements", "--format", "json"], files].concat()).json()
}

fn joined(project: &Project) -> Value {
    findings(project, &["model.sysml", "in.reqif"])
}

/// Each diagnostic's code and message.
fn said(report: &Value) -> Vec<String> {
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.map(|it| format!("{}: {}", it["code"].as_str().unwrap(), it["message"].as_str().unwrap()))
        .collect()
}

fn export_at(project: &Project, seconds: &str, arguments: &[&str]) -> Run {
    let mut command = project.command(&program());
    Run::of(
        command.env("SOURCE_DATE_EPOCH", seconds).args(["export", "--to", "reqif"]).args(arguments),
    )
}

fn export(project: &Project, arguments: &[&str]) -> String {
    export_at(project, "1800000000", arguments).expect_both(0, &[], &[]).stdout.clone()
}

/// The element of an object.
fn object<'a>(text: &'a str, identifier: &str) -> &'a str {
    let (_, rest) = text.split_once(&format!("<SPEC-OBJECT IDENTIFIER=\"{identifier}\"")).unwrap();
    rest.split_once("</SPEC-OBJECT>").unwrap().0
}

#[test]
fn an_object_gives_its_id_its_text_its_attributes_and_its_links() {
    let report = findings(&hoist("", &[]), &["in.reqif"]);
    assert_eq!((said(&report), report["requirements"].as_array().unwrap().len()), (vec![], 4));
    let of = |name: &str, key: &str| named(&report["requirements"], name)[key].clone();
    assert_eq!(of("H-2", "text"), "The hoist shall weigh at most 40 kg.");
    assert_eq!(of("H-2", "notes"), json!([["Status", "Agreed"]]));
    assert_eq!(of("H-3", "notes"), json!([["Status", "Draft"]]));
    assert_eq!(of("H-3", "taken_from"), json!(["Hoist / Mass"]));
    assert_eq!(of("H-3", "parents"), json!(["H-2"]));
    assert_eq!(of("H-4", "taken_from"), json!(["Hoist"]));
    assert_eq!(of("H-5", "traced_from"), json!(["H-4"]));
    assert_eq!(of("H-5", "satisfied"), "informal");
}

#[test]
fn xhtml_is_read_as_it_is_shown() {
    let markup = "<xhtml:p>A &lt; <![CDATA[<B>]]>\n 10<xhtml:sup>3</xhtml:sup></xhtml:p>\
        <xhtml:del>old</xhtml:del>n<xhtml:i>e</xhtml:i>w<xhtml:br/><!-- no -->end";
    let report = findings(&hoist("", &[("The hook shall be yellow.", markup)]), &["in.reqif"]);
    assert_eq!(named(&report["requirements"], "H-5")["text"], "A < <B> 10^3\nnew\nend");
}

#[test]
fn an_id_on_one_side_and_a_text_that_differs_are_reported() {
    let more = "requirement <'H-3'> a { doc /* The drum shall weigh at most 21 kg. */ }
        requirement 'H-4' { doc /* The rope shall be
                                 * at least 30 m long. */ }
        requirement <'H-9'> b; requirement c;";
    let project = hoist(more, &[]);
    let expected = [
        "reworded: the text of `H-3` is not the one in ReqIF",
        "unmatched: `H-9` is in the model, and in no ReqIF file",
        "unmatched: `H-5` is in ReqIF, and not in the model",
    ];
    let report = joined(&project);
    assert_eq!(said(&report), expected);
    assert_eq!(said(&project.report(&["in.reqif"]).1), expected);
    let light = named(&report["requirements"], "P::light");
    assert_eq!(
        (&light["satisfied"], &light["taken_from"]),
        (&json!("proved"), &json!(["Hoist / Mass"]))
    );
    let text = export(&project, &["model.sysml", "in.reqif"]);
    assert!(object(&text, "_o3").contains("the model has another text"));
}

#[test]
fn a_satisfy_and_an_attached_claim_may_name_an_id_that_only_reqif_has() {
    let project = hoist("satisfy 'H-4' by hoist; satisfy 'H-5' by hoist;", &[]);
    let claims = "[[requirement]]\nid = 'H-4'\nclaim = 'rope >= 30'\n\
        [[requirement]]\nid = 'H-3'\nsubject = 'hoist'\nclaim = 'drum <= 12'";
    project.write("claims.toml", claims);
    let files = ["model.sysml", "in.reqif", "--attach", "claims.toml"];
    let report = findings(&project, &[&files[..], &["--matrix", "m.csv"]].concat());
    assert_eq!(said(&report), [""; 0]);
    for (name, verdict) in [("H-3", "proved"), ("H-4", "refuted"), ("H-5", "informal")] {
        let entry = named(&report["requirements"], name);
        assert_eq!((&entry["satisfied"], &entry["file"]), (&json!(verdict), &json!("in.reqif")));
    }
    assert!(project.read("m.csv").contains("P::hoist,P::hoist,refuted,misses by 5"));
    project
        .abd(&[&["check"], &files[..], &["--certificate", "c"]].concat())
        .expect(1, &["refuted   H-4"]);
    project.abd(&["verify", "c", "model.sysml", "in.reqif"]).expect(0, &["Accepted"]);

    project.set_model(&format!("{HOIST} satisfy 'H-7' by hoist;"));
    project.check(&["in.reqif"]).expect(2, &["cannot find `H-7`"]);
    project.set_model(&format!("{HOIST} package Q {{ {DRUM} }} satisfy 'H-3' by hoist;"));
    project.check(&["in.reqif"]).expect(2, &["cannot find `H-3`"]);
}

#[test]
fn only_a_relation_with_a_clear_direction_is_a_decomposition() {
    let of =
        |name: &str| joined(&hoist(DRUM, &[("is derived from", name)]))["requirements"].clone();
    assert_eq!(named(&of("Derived From"), "P::light")["sufficient"], "refuted");
    assert_eq!(named(&of("decomposed into"), "P::drumShare")["sufficient"], "proved");
    assert_eq!(named(&of("derives"), "P::drumShare")["traced_from"], json!(["P::light"]));
}

#[test]
fn prose_is_not_proved_by_what_is_below_it() {
    let rest = "requirement <'H-5'> five { subject h : Hoist; require constraint { h.drum > 0 } }";
    let project = Project::with_model(&format!("{}{rest}{DRUM}", HOIST.replace("<'H-2'>", "")));
    project.write("in.reqif", sample());
    let report = joined(&project);
    for name in ["H-2", "H-4"] {
        assert_eq!(named(&report["requirements"], name)["satisfied"], "informal");
    }
}

#[test]
fn an_export_only_adds_to_what_came_in() {
    let project = hoist(
        "",
        &[("</REQ-IF>", "<TOOL-EXTENSIONS><x y='&#49;'/><!-- z --></TOOL-EXTENSIONS></REQ-IF>")],
    );
    let text = export(&project, &["model.sysml", "in.reqif"]);
    let undated = text.replace("2027-01-15T08", "2026-03-01T09");
    let mut lines = undated.lines();
    for line in project.read("in.reqif").lines().filter(|it| !it.contains("CREATION-TIME")) {
        assert!(lines.any(|it| it == line), "{line}");
    }
    for said in
        ["2027-01-15T08:00:00Z", "\"proved\"", "margin 3 (7.5%)", "P::hoist", "h.mass &lt;= 40"]
    {
        assert!(object(&text, "_o2").contains(said), "{said}");
    }
    assert_eq!(object(&text, "_o1"), object(&sample(), "_o1"));
    assert_eq!(text.matches("<SPEC-OBJECT ").count(), 5);
}

#[test]
fn a_second_export_changes_only_the_results_that_differ() {
    let extra = "requirement <'X 1'> a; requirement b { doc /* <&\"> */ requirement c; }";
    let project = hoist(extra, &[]);
    let first = export(&project, &["model.sysml", "in.reqif"]);
    project.write("in.reqif", &first);
    let again = |project| export_at(project, "1900000000", &["model.sysml", "in.reqif"]).stdout;
    assert_eq!(again(&project), first);
    assert_eq!(named(&joined(&project)["requirements"], "P::b")["text"], "<&\">");

    project.set_model(&format!("{}{extra} requirement d;", HOIST.replace("+ 26", "+ 30")));
    let second = again(&project);
    let light = object(&second, "_o2");
    assert!(
        light.contains("\"refuted\"") && light.contains("2030-") && !light.contains("\"proved\"")
    );
    for same in ["_o5", "abd-id-X_201", "abd-name-P_3A_3Ab"] {
        assert_eq!(object(&second, same), object(&first, same));
    }
    let counts = ["<SPEC-OBJECT ", "<SPECIFICATION ", "<SPEC-RELATION ", "\"abd.Verdict\""];
    assert_eq!(counts.map(|it| second.matches(it).count()), [9, 2, 2, 2]);

    // A tool gives the new objects numbers of its own.
    project.write("in.reqif", second.replace("THE-VALUE=\"X 1\"", "THE-VALUE=\"77\""));
    assert_eq!(again(&project), project.read("in.reqif"));

    // With no model, no earlier verdict stands.
    assert!(!export(&project, &["in.reqif"]).contains("\"proved\""));
}

#[test]
fn a_model_alone_is_exported_with_its_decompositions() {
    let project = Project::empty();
    let text = export(&project, &[&format!("{REPOSITORY}/theories/lamp.abd")]);
    assert_eq!(text.matches("THE-VALUE=\"proved\"").count(), 11);
    project.write("out.reqif", text);
    let report = findings(&project, &["out.reqif"]);
    assert_eq!(said(&report), [""; 0]);
    assert_ne!(named(&report["requirements"], "R1")["children"], json!([]));
}

#[test]
fn any_spelling_of_the_xml_is_read_and_written_alike() {
    let one_line = sample().lines().map(str::trim).collect::<String>();
    let prefixed =
        ["A", "C", "D", "E", "O", "P", "R", "S", "T", "V"].iter().fold(sample(), |text, first| {
            text.replace(&format!("<{first}"), &format!("<r:{first}"))
                .replace(&format!("</{first}"), &format!("</r:{first}"))
        });
    let wide = sample().replace("UTF-8", "UTF-16").replace('\n', "\r\n");
    let wide = [0xfeff].into_iter().chain(wide.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let bare = sample().replace(" LAST-CHANGE=\"2026-03-01T09:00:00Z\"", "").replace('"', "'");
    let texts = [one_line, prefixed.replace("xmlns=", "xmlns:r="), bare].map(String::into_bytes);
    for bytes in texts.into_iter().chain([wide]) {
        let project = hoist("requirement extra;", &[]);
        project.write("in.xml", bytes);
        let text = export(&project, &["model.sysml", "in.xml"]);
        assert!(
            text.starts_with("<?xml version=\"1.0\" encoding=\"UTF-8\"?>")
                && text.contains("\"proved\"")
        );
        assert_eq!(text.contains("<r:"), !text.contains("<ATTRIBUTE"));
        project.write("out.reqif", &text);
        assert_eq!(export(&project, &["model.sysml", "out.reqif"]), text);
    }
}

#[test]
fn an_archive_keeps_its_files_and_its_attachments() {
    let project = hoist("", &[]);
    let other = sample().replace("_o", "_p").replace("\"H-\"", "\"G-\"");
    let entries = [("a.reqif", sample()), ("b/b.reqif", other), ("b/1.png", "picture".to_owned())];
    project.write("in.reqifz", archive(&entries.each_ref().map(|it| (it.0, it.1.as_bytes()))));
    export_at(&project, "0", &["in.reqifz"]).expect_error(2, &["2 ReqIF files cannot be one"]);
    export_at(&project, "0", &["in.reqifz", "-o", "in.reqifz"]).expect_error(2, &["being read"]);
    export(&project, &["model.sysml", "in.reqifz", "-o", "out.reqifz"]);
    let bytes = fs::read(project.path("out.reqifz")).unwrap();
    let mut written = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    for (name, said) in
        [("a.reqif", "\"proved\""), ("b/b.reqif", "\"informal\""), ("b/1.png", "picture")]
    {
        let mut text = String::new();
        written.by_name(name).unwrap().read_to_string(&mut text).unwrap();
        assert!(text.contains(said), "{name}");
    }
    project.write("one.reqifz", archive(&[("a.reqif", sample().as_bytes()), ("1.png", b"")]));
    export_at(&project, "0", &["one.reqifz"]).expect_both(
        0,
        &["<REQ-IF"],
        &["leaves out 1 attachment"],
    );
}

#[test]
fn a_fault_is_reported_with_its_place() {
    let deep = "<xhtml:b>".repeat(1000);
    let entity = "<!DOCTYPE REQ-IF [<!ENTITY e SYSTEM 'model.sysml'>]>\n<REQ-IF ";
    let target = "<TARGET><SPEC-OBJECT-REF>_o2";
    for (changes, code, message) in [
        (&[("</REQ-IF>", "")][..], 2, "the file ends before its elements do"),
        (&[("</SPEC-OBJECTS>", "")], 2, "cannot read this XML"),
        (&[("yellow", &*deep)], 2, "deeper than the limit of 1000"),
        (&[("<REQ-IF ", entity), ("yellow", "&e;")], 2, "`&e;` is not one of XML's own"),
        (&[("<REQ-IF ", entity), ("\"Mass\"", "'&e;'")], 2, "`&e;` is not one of XML's own"),
        (&[("<REQ-IF ", "<RIF "), ("</REQ-IF>", "</RIF>")], 2, "is `RIF`, and not `REQ-IF`"),
        (&[("CORE-CONTENT", "CORE")], 2, "has no `REQ-IF-CONTENT`"),
        (&[("IDENTIFIER=\"_o5\"", "IDENTIFIER=\"_o4\"")], 2, "also has the identifier `_o4`"),
        (&[("IDENTIFIER=\"_o5\"", "")], 2, "this object has no `IDENTIFIER`"),
        (&[("IDENTIFIER=\"object\"", "")], 2, "the type of `_o2` is not in this file"),
        (
            &[("THE-VALUE=\"5\"", "THE-VALUE=\"2\"")],
            2,
            "several objects in ReqIF have the id `H-2`",
        ),
        (&[("MAX-LENGTH", "DESC='abd-export 2' MAX-LENGTH")], 2, "in version 2 of its format"),
        (&[(target, "<TARGET><SPEC-OBJECT-REF>_x")], 0, "no object has the identifier `_x`"),
        (&[("IDENTIFIER=\"heading\"", "")], 0, "the attribute `heading` is not defined"),
    ] {
        let run = hoist("", changes).abd(&["requirements", "model.sysml", "in.reqif", "--all"]);
        run.expect(code, &[message, "h.mass <= 40"]);
    }
    let project = hoist("", &[("yellow", "red")]);
    project.write("old.reqif", sample());
    project.abd(&["requirements", "old.reqif", "in.reqif"]).expect(2, &["has another `_o5`"]);
    project.write("a.reqifz", archive(&[("a.txt", b"")]));
    project.abd(&["requirements", "a.reqifz"]).expect(2, &["holds no `.reqif` file"]);
}

#[test]
fn a_long_default_is_not_copied_without_end() {
    let padded = format!(
        "<DEFAULT-VALUE><ATTRIBUTE-VALUE-STRING THE-VALUE='a'><!--{}--></ATTRIBUTE-VALUE-STRING>",
        "x".repeat(1 << 20)
    );
    let object = |at| {
        format!("<SPEC-OBJECT IDENTIFIER='n{at}'><TYPE><REF>object</REF></TYPE></SPEC-OBJECT>")
    };
    for (count, code, said) in [(1000, 0, "1004 requirements"), (1024, 2, "the limit of 1024 MiB")]
    {
        let objects = (0..count).map(object).collect::<String>() + "</SPEC-OBJECTS>";
        let project = hoist("", &[("<DEFAULT-VALUE>", &padded), ("</SPEC-OBJECTS>", &objects)]);
        project.abd(&["requirements", "in.reqif"]).expect(code, &[said]);
    }
}

#[test]
fn a_heading_over_nothing_is_a_requirement() {
    let objects = "<SPEC-OBJECT-REF>_o1<";
    let report = findings(&hoist("", &[(objects, "<SPEC-OBJECT-REF>_o4<")]), &["in.reqif"]);
    assert_eq!(named(&report["requirements"], "1")["text"], "Mass");
}

#[test]
fn information_is_listed_and_is_no_requirement() {
    let report = findings(
        &hoist("", &[("LONG-NAME=\"Object\"", "LONG-NAME=\"Information\"")]),
        &["in.reqif"],
    );
    assert_eq!(report["requirements"], json!([]));
    assert_eq!(named(&report["not_checked"], "H-5")["kind"], "remark");
}

/// The sample is never written again.
#[test]
fn a_stored_export_still_joins_its_model() {
    let stored = |name| format!("{REPOSITORY}/tests/stored/version-1/{name}");
    let files = [stored("lamp.sysml"), stored("lamp.sysml.reqif")];
    let files = files.each_ref().map(String::as_str);
    let project = Project::empty();
    let report = findings(&project, &files);
    assert_eq!((said(&report), report["requirements"].as_array().unwrap().len()), (vec![], 10));
    let identifiers = |text: &str| text.matches(" IDENTIFIER=").count();
    assert_eq!(
        identifiers(&export(&project, &files)),
        identifiers(&fs::read_to_string(files[1]).unwrap())
    );
}
