//! Models with slips in them, prose, and projects as they are shipped.

use std::io::{Cursor, Write};

use serde_json::Value;

use crate::project::Project;

fn with_files(files: &[(&str, &str)]) -> Project {
    let project = Project::empty();
    for (name, text) in files {
        std::fs::create_dir_all(project.path(name).parent().unwrap()).unwrap();
        project.write(name, text);
    }
    project
}

/// The severity and code of each diagnostic, and then the verdict of each claim about `A`.
fn outcome(project: &Project, path: &str, claims: &[&str]) -> String {
    let mut arguments = vec!["check", path, "--format", "json", "--root", "A"];
    arguments.extend(claims.iter().flat_map(|claim| ["--claim", claim]));
    let report = project.abd(&arguments).json();
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    let diagnostics = report["diagnostics"].as_array().unwrap().iter();
    let diagnostics = diagnostics.filter(|it| it["code"] != "unsupported");
    let diagnostics = diagnostics.map(|it| word(&it["severity"]) + ":" + &word(&it["code"]));
    let verdicts = report["claims"].as_array().unwrap().iter().map(|it| word(&it["verdict"]));
    diagnostics.chain(verdicts).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(name: &str, cases: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (text, claim, expected) in cases {
        let found = outcome(&with_files(&[(name, text)]), name, &[claim]);
        if found != *expected {
            wrong.push(format!("{text}\n  {claim}: {found}, not {expected}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_library_name_is_mended_only_if_nothing_else_can_be_meant() {
    check(
        "a.sysml",
        &[
            (
                "part def A { attribute n : Natural; attribute m : MassValue = 2 [kg]; }",
                "n >= 0 and m > 1 [kg]",
                "error:unresolved proved",
            ),
            (
                "part def A { attribute n = sum((1, abs(-2))); }",
                "n == 3",
                "error:unresolved proved",
            ),
            (
                "package P { calc def abs { in x; x } } part def A { attribute n = abs(-2); }",
                "n == 2",
                "error:unresolved unknown",
            ),
            (
                "private import Lost::*; part def A { attribute n = abs(-2); }",
                "n == 2",
                "error:unresolved unknown",
            ),
            ("part def A { attribute n = length; }", "n == 2", "error:unresolved unknown"),
        ],
    );
    let project =
        with_files(&[("a.sysml", "part def A { attribute n : Real = 1; attribute b : Boolean; }")]);
    project.abd(&["check", "a.sysml"]).expect(2, &["`private import ScalarValues::*;`"]);
}

#[test]
fn a_missing_library_is_named_once() {
    let project = with_files(&[
        (
            "m/a.sysml",
            "private import Lost::*; #system part def A { #mass attribute m = 2; #unit part w { attribute n default 3; } }",
        ),
        ("m/b.sysml", "private import Lost::*; part def B :> Root { attribute t : Lost::Heat; }"),
    ]);
    assert_eq!(outcome(&project, "m", &["m + w.n == 5"]), "error:unresolved proved");
}

#[test]
fn a_syntax_error_costs_only_what_it_may_have_said() {
    check(
        "a.sysml",
        &[
            (
                "part def A { attribute n default 2; attribute b = 1 + ; }",
                "n == 2",
                "error:syntax proved",
            ),
            (
                "part def A { attribute n default 2; attribute b = 1 + ; }",
                "b == 1",
                "error:syntax unknown",
            ),
            (
                "part def B { attribute n default 2; } part def A :> B { attribute :>> n 5; }",
                "n == 2",
                "error:syntax unknown",
            ),
            (
                "part def B { attribute n default 2; } part def A :> B { attribute b = 1 :>> n = 5; }",
                "n == 2",
                "error:syntax unknown",
            ),
            (
                "part def B { attribute n default 2; } part def A :> B { attribute b redefine n = 5; }",
                "n == 2",
                "error:syntax unknown",
            ),
            (
                "part def A { attribute n : ScalarValues::Real[3; }",
                "size(n) == 1",
                "error:syntax unknown",
            ),
        ],
    );
}

#[test]
fn older_notation_is_a_warning() {
    check(
        "a.sysml",
        &[
            (
                "import SI::*; part def A { attribute m = 2 @[kg]; }",
                "m == 2 [kg]",
                "warning:outdated warning:outdated proved",
            ),
            (
                "part def A { attribute b = false && true || true; }",
                "b",
                "warning:outdated warning:outdated proved",
            ),
            (
                "block B; alias B as C; part def A { part c : C[2]; }",
                "size(c) == 2",
                "warning:outdated warning:outdated proved",
            ),
            ("part def A { attribute n = {1, 2}; }", "sum(n) == 3", "warning:outdated proved"),
            (
                "part def A { port p[2]; port q; connect p[2] to q; }",
                "size(p) == 2",
                "warning:outdated proved",
            ),
        ],
    );
}

#[test]
fn a_bare_number_is_mended_only_where_the_model_has_one_unit() {
    check(
        "a.sysml",
        &[
            (
                "private import SI::*; part def A { attribute l : LengthValue = 2; }",
                "l == 2 [m]",
                "error:dimension proved",
            ),
            (
                "private import SI::*; part def A { attribute l : LengthValue = 2; attribute w = 3 [mm]; }",
                "l == 2 [m]",
                "error:dimension unknown",
            ),
            (
                "private import SI::*; part def A { attribute v : SpeedValue = 2; attribute w = 3 [km/h]; }",
                "v == 2 [m/s]",
                "error:dimension unknown",
            ),
            (
                "private import SI::*; part def A { attribute t : ThermodynamicTemperatureValue = 20; }",
                "t == 20 [K]",
                "error:dimension unknown",
            ),
        ],
    );
}

#[test]
fn kerml_declares_what_sysml_does() {
    check(
        "a.kerml",
        &[
            (
                "struct A { feature part[1] typed by ScalarValues::Natural; }",
                "'part' >= 0",
                "proved",
            ),
            (
                "function Twice { in x; return y = 2 * x; } struct A { feature n[1] : ScalarValues::Real = Twice(2); }",
                "n == 4",
                "proved",
            ),
            ("struct A { feature n : ScalarValues::Real; }", "size(n) == 1", "open"),
            ("struct W; struct A { composite feature w : W[4]; }", "size(w) == 4", "proved"),
            (
                "struct A { feature n[1] : ScalarValues::Real default 1; } struct B; subtype A specializes B;",
                "n == 1",
                "unknown",
            ),
        ],
    );
}

fn zipped(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

const MODEL: &str = "private import Bolts::*; part def A { part b : Bolt; }";
const BOLTS: &str = "package Bolts { part def Bolt { attribute n = 3; } }";

#[test]
fn an_archive_is_a_model_or_a_library() {
    let project = with_files(&[("m/a.sysml", MODEL)]);
    project.write("all.kpar", zipped(&[("a.sysml", MODEL), ("b.sysml", BOLTS), ("in.kpar", "")]));
    assert_eq!(outcome(&project, "all.kpar", &["b.n == 3"]), "warning:skipped proved");
    project.write("bolts.kpar", zipped(&[("b.sysml", BOLTS)]));
    project.abd(&["check", "m", "--library", "bolts.kpar"]).expect(0, &[]);
    project.write("m/copy.kpar", zipped(&[("a.sysml", MODEL), ("b.sysml", BOLTS)]));
    assert_eq!(outcome(&project, "m", &["b.n == 3"]), "proved");
}

#[test]
fn a_sysand_project_has_its_dependencies() {
    let project = with_files(&[
        ("m/src/a.sysml", MODEL),
        ("m/.project.json", "{}"),
        ("m/.sysand/lib/bolts/b.sysml", BOLTS),
    ]);
    for path in ["m", "m/src", "m/src/a.sysml"] {
        assert_eq!(outcome(&project, path, &["b.n == 3"]), "proved", "{path}");
    }
}

#[test]
fn a_model_that_is_not_read_gets_a_warning() {
    let project = with_files(&[
        ("m/a.sysml", "part def A { attribute n = 1; }"),
        ("m/.old/b.sysml", BOLTS),
        ("m/c.txt", BOLTS),
        ("m/d.qea", ""),
        ("m/notes.txt", "package the parts"),
    ]);
    assert_eq!(outcome(&project, "m", &["n == 1"]), "warning:skipped ".repeat(3) + "proved");
}

#[test]
fn part_21_may_break_anywhere_and_have_anchors() {
    let whole = r"ISO-10303-21;HEADER;FILE_SCHEMA(('AP239'));ENDSEC;ANCHOR;<a;'b>=#10{t:'c;'};ENDSEC;
        DATA;#1=VIEW_DEFINITION_CONTEXT('design','it''s',$);#10=PART('W','A','\S\' 4 \X2\00E9\X0\\S\'');
        #11=PART_VERSION('1',$,#10);#12=PART_VIEW_DEFINITION('W/1',$,$,#1,(),#11);/* a note */
        #20=PART('P','Bead','\S\'' 5');#21=PART_VERSION('1',$,#20);#22=PART_VIEW_DEFINITION('P/1',$,$,#1,(),#21);
        #30=UNIT('each',.F.);#31=VALUE_WITH_UNIT(#30,ANY_NUMBER_VALUE(100.));
        #32=NEXT_ASSEMBLY_USAGE('U',$,$,#12,#22,#31,$);ENDSEC;END-ISO-10303-21;";
    let broken: String = whole.chars().flat_map(|c| [c, '\n']).collect();
    for text in [whole, &broken] {
        let run = with_files(&[("a.stp", text)])
            .abd(&["check", "a.stp", "--format", "json", "--root", "A"]);
        assert_eq!((run.code, &run.json()["designs"][0]["parts"]["min"]), (0, &"100".into()));
    }
}
