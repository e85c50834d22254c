//! What a report says of the wiring: unconnected ports, and the connection that is broken.

use serde_json::{Value, json};

use crate::project::Project;

const PARTS: &str = "
    private import ScalarValues::*; private import ISQ::*; private import SI::*;
    port def Dc { attribute volts : ElectricPotentialValue; }
    part def Supply { port outlet : Dc { attribute :>> volts = 24 [V]; } port spare : Dc[0..1]; }
    part def Fan { port inlet : Dc; }
    part def Tray { part fans : Fan[2]; }";

/// The exit code, the verdict and the unconnected ports of a `Rig` with this body.
fn connected(body: &str) -> (i32, Value, Value) {
    let project = Project::with_model(&format!(
        "{PARTS} part def Rig {{ port own : Dc; part supply : Supply; {body} }}"
    ));
    let (code, report) = project.report(&["--root", "Rig", "--require", "connected"]);
    let design = &report["designs"][0];
    assert_eq!(design["connected"], report["claims"][0]["verdict"]);
    (code, design["connected"].clone(), design["unconnected"].clone())
}

#[test]
fn each_way_to_join_a_port_counts() {
    for body in [
        "part fan : Fan; connect supply.outlet to fan.inlet;",
        "part fan : Fan; flow supply.outlet.volts to fan.inlet.volts;",
        "bind own = supply.outlet;",
        "part trays : Tray[3]; connect supply.outlet to trays.fans.inlet;",
        "part fans : Fan[1]; part lone :> fans; connect supply.outlet to lone.inlet;",
        "part fan : Fan { port :>> inlet = supply.outlet; }",
    ] {
        assert_eq!(connected(body), (0, json!("proved"), json!([])), "{body}");
    }
}

#[test]
fn a_port_that_nothing_joins_is_named() {
    for (body, ports) in [
        ("part fan : Fan;", json!(["supply.outlet", "fan.inlet"])),
        ("part trays : Tray[3]; connect own to supply.outlet;", json!(["trays.fans.inlet"])),
        ("part fan : Fan[0..1]; connect own to supply.outlet;", json!(["fan.inlet"])),
        (
            "part fans : Fan[2]; part lone :> fans; connect supply.outlet to lone.inlet;",
            json!(["fans.inlet"]),
        ),
    ] {
        assert_eq!(connected(body), (1, json!("refuted"), ports), "{body}");
    }
}

#[test]
fn a_connection_that_need_not_be_there_proves_nothing() {
    let body = "part fan : Fan; connection lead[0..1] connect supply.outlet to fan.inlet;";
    assert_eq!(connected(body), (3, json!("unknown"), json!([])));
}

#[test]
fn connectedness_is_reported_only_on_request() {
    let project = Project::with_model(&format!("{PARTS} part def Rig {{ part fan : Fan; }}"));
    let (code, report) = project.report(&["--root", "Rig"]);
    assert_eq!((code, report["designs"][0].get("connected")), (0, None));
}

#[test]
fn a_broken_interface_is_one_sentence() {
    let project = Project::with_model(&format!(
        "{PARTS}
        interface def Power {{ end port a : Dc; end port b : Dc; assert constraint compatible {{ a.volts >= b.volts }} }}
        part def Post {{
            part supply : Supply;
            part camera {{ port jack : Dc {{ attribute :>> volts = 26 [V]; }} }}
            interface camPower : Power connect supply.outlet to camera.jack;
        }}
        part def Site {{ part posts : Post[2]; attribute n : Real = 2; }}"
    ));
    let sentence = "camPower breaks compatible: 24 V < 26 V";
    let (code, report) = project.report(&["--root", "Post", "--root", "Site", "--claim", "true"]);
    assert_eq!(code, 1);
    for at in 0..2 {
        assert_eq!(report["designs"][at]["reason"], sentence);
        assert_eq!(report["designs"][at]["broken"]["connection"], "camPower");
        assert_eq!(
            report["claims"][at]["reason"],
            format!("its subject cannot be built, as {sentence}")
        );
    }
}

#[test]
fn a_unit_may_have_only_the_connections_of_its_design() {
    let project = Project::with_model(&format!(
        "{PARTS} part def Rig {{ part supply : Supply; part tray : Tray; part fan : Fan; connect supply.outlet to tray.fans.inlet; flow supply.outlet.volts to tray.fans.inlet.volts; }}"
    ));
    for (spare, verdict) in [("", "proved"), ("s", "refuted")] {
        project.write("units.csv", format!("id,parent,slot,type,connected to\nrig,,,Rig,\ns,rig,supply,,\nt,rig,tray,,\nf1,t,fans,,s\nf2,t,fans,,s\nf3,rig,fan,,{spare}\n"));
        let run = project.abd(&[
            "conform",
            "model.sysml",
            "--root",
            "Rig",
            "--instances",
            "units.csv",
            "--format",
            "json",
        ]);
        let report = run.json();
        assert_eq!(report["instances"][0]["conforms"], verdict, "{report}");
        assert_eq!(report["not_checked"][0]["kind"], "flow");
        let finding = json!("is connected to fan, which the design does not join it to");
        assert_eq!(
            report["instances"][0]["findings"][0]["message"] == finding,
            verdict == "refuted"
        );
    }
}
