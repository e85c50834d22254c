//! `abd check --html`: what the page holds. `tests/browser/run` tests how it behaves.

use std::fs;

use serde_json::{Value, json};

use crate::project::{CART, CROWDED, Project, named};

/// Writes the page, and gives the exit code and the contents that its script shows.
fn review(project: &Project, arguments: &[&str]) -> (i32, Value) {
    let run = project.check(&[arguments, &["--html", "page.html"]].concat());
    (run.code, contents(project))
}

/// What the script of `page.html` shows.
pub fn contents(project: &Project) -> Value {
    let page = project.read("page.html");
    let (_, rest) = page.split_once(r#"id="contents">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn kind_of<'a>(contents: &'a Value, design: &str) -> &'a Value {
    &contents["kinds"][named(&contents["designs"], design)["kind"].as_u64().unwrap() as usize]
}

#[test]
fn the_page_has_the_verdicts_and_changes_none() {
    let project = Project::with_model(&CART.replace("20 [kg]", "15 [kg]"));
    let (code, contents) = review(&project, &[]);
    assert_eq!((code, &contents["status"]), (3, &json!("undecided")));
    let claim = named(&contents["claims"], "P::limit");
    assert_eq!(claim["verdict"], "open");
    assert_eq!(claim["margin"][0], "misses by up to 1 kg (6.7%)");
    assert!(claim["evidence"].as_str().unwrap().contains("wheels × 6"), "{claim}");
    assert_eq!(project.report(&["--html", "page.html"]), project.report(&[]));
}

#[test]
fn a_total_is_shared_out_with_its_ranges() {
    let (_, contents) = review(&Project::with_model(CART), &[]);
    let shares = &kind_of(&contents, "P::Cart")["shares"][0];
    assert_eq!(shares["total"]["text"], "12 to 16 kg");
    assert_eq!(shares["rows"][0]["text"], "8 to 12 kg");

    let (_, contents) = review(&Project::with_model(&CART.replace("4..6", "5")), &[]);
    let rows = &kind_of(&contents, "P::Cart")["shares"][0]["rows"];
    assert_eq!([&rows[0]["text"], &rows[1]["text"]], ["10 kg", "4 kg"]);
}

#[test]
fn a_clash_is_marked_and_has_no_figures() {
    let crowded = CROWDED.replace('}', "part spare : Wheel; }");
    let holder = "part def Bus { part cabin : Crowded; }";
    let (code, contents) = review(&Project::with_model(&format!("{CART}{crowded}{holder}")), &[]);
    assert_eq!(code, 1);
    let (blocks, kind) =
        (&named(&contents["designs"], "P::Crowded")["blocks"], kind_of(&contents, "P::Crowded"));
    let marked = blocks["marked"].as_array().unwrap().iter().map(|at| at.as_u64().unwrap());
    let member = |at| blocks["boxes"][at as usize - 1][1].as_u64().unwrap() as usize;
    let names: Vec<_> =
        marked.filter(|&at| at > 0).map(|at| &kind["members"][member(at)]["name"]).collect();
    assert_eq!(names, ["seats", "front"]);
    assert!(kind["parts"].is_null() && kind["members"][0]["count"].is_null(), "{kind}");
}

#[test]
fn each_member_of_a_group_has_its_verdict() {
    let group = "requirement both { subject c : Cart;
        requirement light { require constraint { c.m <= 16 [kg] } }
        requirement heavy { require constraint { c.m >= 17 [kg] } } }
        satisfy both by cart;";
    let (_, contents) = review(&Project::with_model(&format!("{CART}{group}")), &[]);
    let all = &contents["requirements"]["all"];
    let children = named(all, "P::both")["children"].as_array().unwrap().iter();
    let verdicts: Vec<_> =
        children.map(|at| &all[at.as_u64().unwrap() as usize]["verdict"]).collect();
    assert_eq!(verdicts, ["proved", "refuted"]);
}

#[test]
fn its_command_verifies_the_certificate() {
    let project = Project::with_model(CART);
    let (_, contents) = review(&project, &["--certificate", "my cart.cert"]);
    assert_eq!(contents["record"]["verify"], "abd verify 'my cart.cert' model.sysml");
    project.abd(&["verify", "my cart.cert", "model.sysml"]).expect(0, &["this model's"]);
    let hash = contents["record"]["files"][0][0].as_str().unwrap();
    assert!(project.read("my cart.cert").contains(hash));
}

#[test]
fn a_baseline_does_not_hide_a_failure() {
    let project = Project::with_model(&CART.replace("20 [kg]", "1 [kg]"));
    project.check(&["--baseline", "known", "--write-baseline"]).expect(0, &[]);
    let (code, contents) = review(&project, &["--baseline", "known"]);
    assert_eq!((code, &contents["status"]), (0, &json!("failed")));
}

#[test]
fn names_stay_text() {
    let name = "</script><img src=x onerror=alert(1)><!--";
    let project = Project::with_model(&format!("part def '{name}\u{202e}' {{ part a; }}"));
    let (_, contents) = review(&project, &[]);
    assert_eq!(contents["designs"][0]["name"], format!("P::{name}\\u{{202e}}"));
    let page = project.read("page.html");
    assert!(!page.contains("<img") && !page.contains("<!--") && !page.contains('\u{202e}'));
}

#[test]
fn it_is_the_same_at_any_thread_count_and_small_for_many_parts() {
    let level = |at: usize| {
        let below = at + 1;
        format!(
            "part def L{at} {{ part a : L{below}[10]; part b : L{below}; part c : L{below};
            connect a to b; connect b to c; connect c to a; }}\n"
        )
    };
    let project = Project::with_model(&((0..12).map(level).collect::<String>() + "part def L12;"));
    let pages = ["1", "4"].map(|jobs| {
        assert!(kind_of(&review(&project, &["--jobs", jobs]).1, "P::L0")["links"].is_object());
        project.read("page.html")
    });
    assert!(pages[0] == pages[1] && pages[0].len() < 200_000);
}

#[test]
fn it_replaces_no_model_and_reports_a_failure_to_write() {
    let project = Project::with_model(CART);
    project.check(&["--html", "model.sysml"]).expect_error(2, &["looks like a model file"]);
    fs::create_dir(project.path("folder")).unwrap();
    project.check(&["--html", "folder"]).expect_both(2, &["1 claim proved"], &["cannot write"]);
}
