//! `--certificate` and `abd verify`.

use crate::project::{CART, Project, named};

fn certified(options: &[&str]) -> Project {
    let project = Project::with_model(CART);
    project.check(&[options, &["--certificate", "cert"]].concat());
    project
}

#[test]
fn a_certificate_of_a_failure_is_accepted_and_shows_it() {
    let project = certified(&["--root", "cart", "--claim", "m < 12 [kg]"]);
    project
        .abd(&["verify", "cert"])
        .expect(0, &["Accepted", "refuted   m < 12 [kg]", "12 to 16 kg"]);
    let shown = project.abd(&["verify", "cert", "--format", "json"]).json();
    assert_eq!([&shown["accepted"], &shown["compared"]], [true, false]);
    assert_eq!(named(&shown["claims"], "P::limit")["verdict"], "proved");
}

#[test]
fn it_is_compared_under_its_own_options_wherever_the_model_is() {
    let project =
        certified(&["--root", "Cart", "--claim", "m > 0 [kg]", "--without", "closed-parts"]);
    project.write("moved/model.sysml", format!("// A remark.\n{}", project.read("model.sysml")));
    project.abd(&["verify", "cert", "moved"]).expect(0, &["are this model's", "closed-parts"]);
}

#[test]
fn a_changed_model_is_rejected_with_what_differs() {
    let project = certified(&[]);
    project.set_model(&CART.replace("2 [kg]", "3 [kg]"));
    let run = project.abd(&["verify", "cert", "model.sysml"]);
    run.expect(1, &["Rejected", "model.sysml:2", "3 [kg]", "P::Wheel"]);
    project.set_model(&CART.replace("20 [kg]", "19 [kg]"));
    project.abd(&["verify", "cert", "model.sysml"]).expect(1, &["Rejected", "P::limit"]);
}

#[test]
fn a_damaged_certificate_is_rejected_with_its_line() {
    let project = certified(&[]);
    let good = project.read("cert");
    let forged = good.replace("answer proof", "answer refutation");
    for bad in [forged.as_bytes(), &good.as_bytes()[..good.len() / 2], b"\xff\x1b[2J", b""] {
        project.write("bad", bad);
        project.abd(&["verify", "bad"]).expect(1, &["Rejected: line"]);
    }
    project.abd(&["verify", "missing"]).expect(2, &["cannot read missing"]);
}

#[test]
fn a_certificate_survives_being_saved_on_windows() {
    let project = certified(&[]);
    let text = format!("\u{feff}{}", project.read("cert").replace('\n', "\r\n"));
    project.write("utf16", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.abd(&["verify", "utf16", "model.sysml"]).expect(0, &["Accepted"]);
}

#[test]
fn the_notes_hold_the_version_and_the_hash_of_each_file() {
    let project = Project::empty();
    project.write("empty.sysml", "");
    project.abd(&["check", "empty.sysml", "--certificate", "cert"]);
    let of_nothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    let cert = project.read("cert");
    assert!(cert.contains(of_nothing) && cert.contains(env!("CARGO_PKG_VERSION")), "{cert}");
}

#[test]
fn a_certificate_never_replaces_a_model_or_hides_the_report() {
    let project = Project::with_model(CART);
    project.check(&["--certificate", "model.sysml"]).expect(2, &["a model file"]);
    assert!(project.read("model.sysml").contains(CART));
    project.check(&["--certificate", "no/folder/cert"]).expect(2, &["cannot write", "proved"]);
}
