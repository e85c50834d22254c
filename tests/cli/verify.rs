//! `--certificate` and `abd verify`.

use crate::project::{CART, CROWDED, Project, named};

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
    project.abd(&["verify", "missing"]).expect_error(2, &["cannot read missing"]);
}

#[test]
fn a_certificate_survives_being_saved_on_windows() {
    let project = certified(&[]);
    let text = format!("\u{feff}{}", project.read("cert").replace('\n', "\r\n"));
    project.write("utf16", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.abd(&["verify", "utf16", "model.sysml"]).expect(0, &["Accepted"]);
}

#[test]
fn a_certificate_survives_spaces_at_the_ends_of_its_lines() {
    let project = certified(&[]);
    for end in ["  \n", "\t\n", " \r\n"] {
        project.write("padded", project.read("cert").replace('\n', end));
        project.abd(&["verify", "padded", "model.sysml"]).expect(0, &["Accepted"]);
    }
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
    project.check(&["--certificate", "model.sysml"]).expect_error(2, &["a model file"]);
    assert!(project.read("model.sysml").contains(CART));
    project.check(&["--certificate", "no/folder/cert"]).expect_both(
        2,
        &["proved"],
        &["cannot write"],
    );
}

/// The certificate with a declaration that the model does not give, as another translation might.
fn with_other_theory(certificate: &str) -> String {
    certificate.replacen("\nproofs\n", "\ndeclare \"extra\" type auxiliary\nproofs\n", 1)
}

/// The same, and with no more notes than the first release wrote.
fn as_if_earlier(certificate: &str) -> String {
    let is_kept =
        |line: &&str| !line.starts_with("note \"statement") && !line.starts_with("note \"prose");
    with_other_theory(certificate).split_inclusive('\n').filter(is_kept).collect()
}

/// An earlier certificate of `translated`, whose notes say that it is of `CART` and `more`.
fn mistranslated(translated: &str, more: &str) -> Project {
    let project = Project::with_model(translated);
    project.check(&["--certificate", "wrong"]);
    project.set_model(&format!("{CART}{more}"));
    project.check(&["--certificate", "right"]);
    let file_note =
        |name| project.read(name).lines().find(|line| line.contains("sha256")).unwrap().to_owned();
    let wrong = project.read("wrong").replace(&file_note("wrong"), &file_note("right"));
    project.write("cert", as_if_earlier(&wrong));
    project
}

const VERIFY: [&str; 3] = ["verify", "cert", "model.sysml"];

#[test]
fn another_translation_of_the_recorded_files_is_confirmed_by_its_verdicts() {
    let project = certified(&[]);
    let confirmed_by = || {
        project.abd(&[&VERIFY[..], &["--format", "json"]].concat()).json()["confirmed_by"].clone()
    };
    assert_eq!(confirmed_by(), "statement");
    let written = project.read("cert");
    project.write("cert", with_other_theory(&written));
    project.abd(&VERIFY).expect(1, &["not this model's"]);
    project.write("cert", as_if_earlier(&written));
    project.abd(&VERIFY).expect(0, &["Confirmed by its verdicts", "proved    P::limit"]);
    assert_eq!(confirmed_by(), "verdicts");
    project.set_model(&CART.replace("20 [kg]", "21 [kg]"));
    project.abd(&VERIFY).expect(1, &["model.sysml has changed"]);
}

#[test]
fn a_verdict_that_a_new_check_does_not_give_is_rejected() {
    let claim = |limit: &str| {
        format!(
            "requirement r {{ subject c : Cart; require constraint {{ c.m <= {limit} }} }} satisfy r by cart;"
        )
    };
    let proved = format!("{CART}{}", claim("99 [kg]"));
    for (truth, message) in [(claim("9 [kg]"), "is refuted"), (String::new(), "is not asked")] {
        let named = "P::r for P::cart is proved in the certificate";
        mistranslated(&proved, &truth).abd(&VERIFY).expect(1, &["Rejected", named, message]);
    }
    let roomy = format!("{CART}{}", CROWDED.replace("[3]", "[1]"));
    mistranslated(&roomy, CROWDED).abd(&VERIFY).expect(1, &["consistency of P::Crowded is proved"]);
    // A claim that the earlier release dropped contradicts nothing, and is listed.
    let run = mistranslated(CART, &claim("9 [kg]")).abd(&VERIFY);
    run.expect(0, &["leaves out", "refuted   P::r for P::cart (missing)"]);
}

#[test]
fn only_what_a_new_check_backs_is_shown_as_the_models() {
    let run = mistranslated(&CART.replace("2 [kg]", "1 [kg]"), "").abd(&VERIFY);
    run.expect(0, &["  12 to 16 kg", "Not confirmed: m of P::cart is 8 to 10 kg"]);
    assert!(!run.stdout.contains("  8 to 10 kg"), "{run:?}");
}

#[test]
fn earlier_certificates_of_units_and_of_requirements_are_confirmed_too() {
    let project = Project::with_model(CART);
    project.abd(&["requirements", "model.sysml", "--certificate", "cert"]);
    project.write("cert", as_if_earlier(&project.read("cert")));
    project.abd(&VERIFY).expect(0, &["Confirmed by its verdicts"]);

    let list = "id,parent,slot,type,m [kg]\nw,,,Wheel,2\nx,,,Wheel,3\n";
    project.write("units.csv", list);
    let conform = "conform model.sysml --root Wheel --instances units.csv --certificate cert";
    project.abd(&Vec::from_iter(conform.split(' '))).expect(1, &[]);
    let earlier = as_if_earlier(&project.read("cert"));
    project.write("cert", &earlier);
    project.abd(&VERIFY).expect(0, &["Confirmed by its verdicts", "refuted   x"]);
    project.write(
        "cert",
        earlier.replace("\"w\"", "\"_\"").replace("\"x\"", "\"w\"").replace("\"_\"", "\"x\""),
    );
    project.abd(&VERIFY).expect(1, &["x is proved in the certificate, and is refuted"]);

    project.write("cert", &earlier);
    project.write("moved.csv", list);
    project.write("units.csv", list.replace('3', "2"));
    project.abd(&VERIFY).expect(1, &["add --instances"]);
    project.abd(&[&VERIFY[..], &["--instances", "units.csv"]].concat()).expect(1, &["Rejected"]);
    project.abd(&[&VERIFY[..], &["--instances", "moved.csv"]].concat()).expect(0, &["Confirmed"]);
}

#[test]
fn prose_is_not_proved_and_what_is_left_out_is_listed() {
    let project = Project::with_model(&format!(
        "{CART}requirement quiet {{
            subject c : Cart;
            require constraint {{ c.m > 0 [kg] }}
            require constraint {{ doc /* It shall not hum. */ }}
        }}
        requirement tidy {{ doc /* It shall not drip. */ }}
        requirement odd {{ subject c : Cart; require constraint {{ c meta Wheel }} }}
        satisfy quiet by cart; satisfy tidy by cart; satisfy odd by cart;"
    ));
    project.check(&["--certificate", "cert"]).expect(3, &["informal  quiet for cart"]);
    project.abd(&["verify", "cert"]).expect(0, &["informal  P::quiet"]);
    project.write("cert", project.read("cert").replace("note \"prose", "note \"other"));
    let shown = project.abd(&[&VERIFY[..], &["--format", "json"]].concat()).expect(0, &[]).json();
    assert_eq!(named(&shown["claims"], "P::quiet")["verdict"], "informal");
    assert_eq!(named(&shown["left_out"], "P::tidy")["why"], "informal");
    assert_eq!(named(&shown["left_out"], "P::odd")["why"], "unsupported");

    let project = certified(&[]);
    project.set_model(&format!("{CART}requirement more :> limit; satisfy more by cart;"));
    project.abd(&VERIFY).expect(1, &["Rejected", "P::more for P::cart (missing)"]);
}
