//! `abd conform`, and the certificates that it writes.

use crate::project::{Project, Run};

const CART: &str = "\
enum def Paint { red; green; }
part def Wheel { attribute m : MassValue default 2 [kg]; attribute spokes : Natural default 8; }
part def Caster :> Wheel { attribute :>> m = 1 [kg]; }
part def Bed { attribute m : MassValue default 11 [kg]; attribute paint : Paint; }
part def Cart {
    part wheels : Wheel[2..3];
    part bed : Bed;
    attribute m : MassValue = sum(wheels.m) + bed.m;
}
part cart : Cart;
requirement limit { subject c : Cart; require constraint { c.m <= 16 [kg] } }
satisfy limit by cart;
";

const HEADER: &str = "id,parent,slot,type,m [kg],spokes,paint\n";
const GOOD: &str = "c,,,Cart\nb,c,bed,Bed,12\nv,c,wheels,Wheel,2.1\nw,c,wheels,Wheel,1.9\n";

fn conform(project: &Project, root: &str, more: &[&str]) -> Run {
    let arguments = ["conform", "model.sysml", "--root", root, "--instances", "units.csv"];
    project.abd(&[&arguments, more].concat())
}

fn listing(model: &str, list: impl AsRef<[u8]>) -> Project {
    let project = Project::with_model(model);
    project.write("units.csv", list);
    project
}

/// Each case edits one conforming list, and gives the exit code and some of the report.
#[track_caller]
fn edits(model: &str, root: &str, list: &str, cases: &[(&str, &str, i32, &str)]) {
    let project = listing(model, list);
    conform(&project, root, &[]).expect(0, &["1 unit conforming"]);
    for &(old, new, code, text) in cases {
        assert!(list.contains(old), "{old}");
        project.write("units.csv", list.replacen(old, new, 1));
        conform(&project, root, &[]).expect(code, &[text]);
    }
}

#[test]
fn measurements_override_defaults_and_must_agree_with_bindings() {
    edits(
        CART,
        "cart",
        &format!("{HEADER}{GOOD}"),
        &[
            ("2.1", "2.2", 1, "row 2: c breaks P::limit, with m = 16.1 kg"),
            ("2.1", "2100 g", 0, "1 unit conforming"),
            ("2.1", "", 3, "row 4: wheels (v) has no measurement of m"),
            ("2.1", "n/a", 3, "no measurement"),
            ("Wheel,2.1", "Caster,", 0, "1 unit conforming"),
            ("Wheel,2.1", "Caster,1.1", 1, "row 4: wheels (v) breaks the design, with m = 1.1 kg"),
            ("Cart\n", "Cart,16\n", 0, "1 unit conforming"),
            ("Cart\n", "Cart,15\n", 1, "breaks the design"),
            ("Cart\nb,c,bed,Bed,12", "Cart,17\nb,c,bed,Bed,", 1, "breaks P::limit"),
            ("2.1", "2.1,7.5", 1, "spokes : Natural"),
            ("12", "12,,RED", 0, "1 unit conforming"),
            ("12", "12,,blue", 1, "paint = \"blue\""),
        ],
    );
}

#[test]
fn types_slots_and_counts_are_checked() {
    edits(
        CART,
        "cart",
        &format!("{HEADER}{GOOD}"),
        &[
            ("v,c,wheels,Wheel,2.1\n", "", 1, "has 1 in wheels, and needs at least 2"),
            ("Wheel,2.1", "Bed,", 1, "row 4: wheels (v) is of type Bed, and wheels takes Wheel"),
            ("1.9\n", "1.9\nx,b,spare,Wheel,0\n", 1, "bed.spare (x) is in no slot"),
            ("c,,,Cart", "c,,,Bed", 1, "c is not of type cart"),
            ("bed,Bed", ",Bed", 0, "1 unit conforming"),
            ("bed,Bed", "BED,", 0, "1 unit conforming"),
            ("Bed,12", "Bedd,12", 2, "no type is named `Bedd`"),
            ("Bed,12", "Bed,heavy", 2, "`heavy` under `m` is no number"),
            ("m [kg]", "m", 2, "write the heading as `m [kg]`"),
            ("m [kg]", "m [s]", 2, "`s` cannot be converted to `kg`"),
            ("m [kg]", "weight [kg]", 3, "no attribute is named `weight`"),
        ],
    );
}

#[test]
fn usages_bring_their_subsets_variants_values_and_order() {
    let model = "\
        part def Engine { attribute p : PowerValue; } part def V6 :> Engine; part def V8 :> Engine;
        part def Seat { attribute w : LengthValue; }
        part def Car {
            attribute width : LengthValue;
            variation part engine : Engine {
                variant part small : V6; variant part big : V8 { attribute :>> p = 200 [kW]; }
            }
            part seats : Seat[3] { attribute :>> w = width / 3; }
            part front : Seat :> seats;
            part rows : Seat[2];
            assert constraint { rows#(1).w < rows#(2).w }
        }
        part def Coupe :> Car { part driver :>> front; }";
    let list = "id,parent,slot,type,width [m],w [m],p [kW]\nc,,,Coupe,1.5\ne,c,engine,V8,,,200\n\
        a,c,driver,Seat\nb,c,seats,Seat,,0.5\nd,c,seats,Seat\ny,c,rows#(2),Seat,,2\nx,c,rows[1],Seat,,1\n";
    edits(
        model,
        "Car",
        list,
        &[
            ("V8,,,200", "V8,,,190", 1, "p = 190000 W"),
            ("V8,,,200", "V6,,,190", 0, "1 unit conforming"),
            ("V8,", "big,", 0, "1 unit conforming"),
            ("V8,", "Engine,", 1, "breaks the design"),
            ("V8,", ",", 2, "which variant of `engine`"),
            ("0.5", "0.6", 1, "width / 3"),
            ("driver", "seats", 1, "has 0 in front, and needs 1"),
            ("Seat,,2", "Seat,,0.5", 1, "rows#(2).w = 0.5 m"),
            ("rows[1]", "rows", 3, "the order in `rows`"),
        ],
    );
}

#[test]
fn ports_references_and_connections_count_where_they_are_given() {
    let model = "\
        port def Pipe { attribute bar : Real; }
        part def Tank { port outlet : Pipe; port vents : Pipe[1..*]; }
        part def Pump { port inlet : Pipe; ref part source : Tank; }
        part def Rig {
            part tank : Tank; part spare : Tank; part pump : Pump;
            connect tank.outlet to pump.inlet;
            assert constraint { pump.inlet.bar <= 6 }
        }";
    let list = "id,parent,slot,type,inlet.bar,connected to,source\nr,,,Rig\n\
        t,r,tank,Tank\ns,r,spare,Tank\np,r,pump,Pump,5,t,t\n";
    edits(
        model,
        "Rig",
        list,
        &[
            ("5,t,t", "5,,t", 0, "1 unit conforming"),
            ("5,t,t", "5,s,t", 1, "does not connect tank.outlet to pump.inlet"),
            ("5,t,t", "5,t,", 1, "has 0 in source"),
            ("5,t,t", "5,t,p", 1, "source takes Tank"),
            ("5,t,t", "5,q,t", 2, "no part of this unit has the serial number `q`"),
            ("5,t,t", "7,t,t", 1, "pump.inlet.bar = 7"),
            ("5,t,t", ",t,t", 3, "pump (p) has no measurement of inlet.bar"),
        ],
    );
    let claim = ["--claim", "size(tank.vents) <= 1"];
    conform(&listing(model, list), "Rig", &claim)
        .expect(3, &["`vents`, which the list does not give"]);
}

#[test]
fn an_ambiguous_number_is_never_guessed_in_silence() {
    let list = "id;parent;slot;type;m [g]\nc;;;Cart\nb;c;bed;Bed;12000\nv;c;wheels;Wheel;2\nw;c;wheels;Wheel;4,001\n";
    edits(
        CART,
        "cart",
        list,
        &[
            ("4,001", "4.001", 2, "is ambiguous: it could be 4.001 or 4001"),
            ("2\nw;c;wheels;Wheel;4,001", "2,5\nw;c;wheels;Wheel;4.001", 1, "it is read as 1234"),
            ("2\nw;c;wheels;Wheel;4,001", "2.5\nw;c;wheels;Wheel;4.001", 0, "1 unit conforming"),
        ],
    );
    conform(&listing(CART, list), "cart", &["--decimal", "point"]).expect(1, &["16.003 kg"]);
}

#[test]
fn the_result_is_the_same_in_any_order_encoding_and_number_of_threads() {
    let unit =
        |n: usize| GOOD.replace("c,", &format!("é{n},")).replace("b,", ",").replace("v,", ",");
    let rows =
        (0..600).map(|n| unit(n).replace("w,", ",").replace("2.1", ["2.1", "2.2", ""][n % 3]));
    let list = HEADER.to_owned() + &rows.collect::<String>();
    let report =
        |list: &[u8], jobs| conform(&listing(CART, list), "cart", &["--format=json", jobs]);
    let plain = report(list.as_bytes(), "-j1");
    let utf16 =
        format!("\u{feff}{}", list.replace('\n', "\r\n").replace(',', ";").replace('.', ","));
    let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = list.chars().map(|c| c as u8).collect();
    assert!(
        report(&utf16, "-j4").stdout == plain.stdout
            && report(&latin, "-j3").stdout == plain.stdout
    );
    let backwards = list.lines().skip(1).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>();
    let backwards = report(format!("{HEADER}{}", backwards.join("\n")).as_bytes(), "-j2").json();
    for n in 0..600 {
        let unit = &backwards["instances"][599 - n];
        assert_eq!(
            (&unit["name"], &unit["conforms"]),
            (&format!("é{n}").into(), &["proved", "refuted", "unknown"][n % 3].into())
        );
    }
}

#[test]
fn a_fault_in_the_list_spares_the_other_units() {
    let twin = "d,,,Cart\nx,d,bed,Bed,1\ne,,,Cart\nx,e,bed,Bed,1\no,gone,bed,Bed\nl,l,bed,Bed\n";
    let run = conform(&listing(CART, format!("{HEADER}{GOOD}{twin}")), "cart", &[]);
    run.expect(2, &["`x` is on rows 7, 9", "`gone`", "part of itself", "2 unknown, 1 conforming"]);
}

#[test]
fn totals_and_settings_flow_along_a_deep_chain() {
    let model = "part def Link { attribute own : Real; attribute depth : Real;
        part next : Link[0..1] { attribute :>> depth = Link::own + 1; }
        attribute total : Real = own + sum(next.total); }";
    let rows = (1..20_000).map(|n| format!("{n},{},next,Link,1\n", n - 1)).collect::<String>();
    let project = listing(model, format!("id,parent,slot,type,own\n0,,,Link,1\n{rows}"));
    conform(&project, "Link", &["--claim", "total <= 20000"]).expect(0, &[]);
    conform(&project, "Link", &["--claim", "total < 20000"]).expect(1, &["total = 20000"]);
}

#[test]
fn a_models_own_individuals_are_units() {
    let unit = |name: &str, mass: &str| {
        format!(
            "individual part {name} : Cart {{ part :>> bed {{ :>> m = {mass}; :>> paint = Paint::red; }}
                part a : Caster :> wheels; part b :> wheels {{ attribute :>> m = 1500 [g]; }} }}\n"
        )
    };
    let units = [unit("light", "27 [kg] / 7"), unit("heavy", "13.501 [kg]")].concat();
    let project = Project::with_model(&format!("{CART}{units}"));
    let run = project.abd(&["conform", "model.sysml", "--root", "cart"]);
    run.expect(1, &["P::heavy breaks P::limit, with m = 16.001 kg", "1 conforming"]);
    project.abd(&["conform", "model.sysml", "--root", "Wheel"]).expect_error(2, &["no individual"]);

    let built = "individual part def B7 :> Bed { :>> m = 15 [kg]; }
        individual part def C1 :> Cart { part :>> bed : B7; part a : Caster :> wheels; part b : Caster :> wheels; }
        individual part def C2 :> Cart { part :>> wheels { :>> m = 1 [kg]; } }";
    project.set_model(&format!("{CART}{built}"));
    let run = project.abd(&["conform", "model.sysml", "--root", "cart"]);
    run.expect(1, &["P::C1 breaks P::limit, with m = 17 kg", "several parts", "unknown   P::C2"]);

    let theory = "abd 1\ntype Cart, Wheel\npart wheels : Cart -> Wheel [1]\nvalue m : Thing -> Mass
        theorem light : forall c : Cart, c.wheels.m <= 2 kg
        individual c, d, e : Cart\nindividual v, w : Wheel
        axiom : (c, v) : wheels and v.m = 2 kg and (d, w) : wheels and w.m = 2001 g\n";
    project.write("carts.abd", theory);
    let run = project.abd(&["conform", "carts.abd", "--root", "Cart"]);
    run.expect(1, &["d breaks light", "e has 0 in wheels", "1 conforming"]);
}

#[test]
fn a_certificate_gives_each_verdict_again_and_is_tied_to_its_sources() {
    let list = format!("{HEADER}{GOOD}d,,,Cart\n,d,bed,Bed,1\n");
    let project = listing(CART, &list);
    conform(&project, "cart", &["--certificate", "units.csv"])
        .expect_error(2, &["one of the files being read"]);
    conform(&project, "cart", &["--certificate", "f.cert"]).expect(1, &[]);
    let verify = |more: &[&str]| project.abd(&[&["verify", "f.cert"], more].concat());
    let sources = ["model.sysml", "--instances", "units.csv"];
    verify(&[]).expect(0, &["refuted   d", "1 not conforming, 1 conforming"]);
    verify(&sources).expect(0, &["its units are those of these files"]);

    let certificate = project.read("f.cert");
    project.write("f.cert", certificate.replace(" 21/10\n", " 22/10\n"));
    verify(&[]).expect(0, &["2 units not conforming"]);
    verify(&sources).expect(1, &["its units are not this list's"]);
    project.write("f.cert", certificate);
    project.set_model(&CART.replace("16 [kg]", "17 [kg]"));
    verify(&sources).expect(1, &["its rules are not this model's"]);
}

#[test]
fn what_the_model_has_lost_refutes_nothing() {
    let project = listing(&CART.replace("part bed :", "part 1bed :"), format!("{HEADER}{GOOD}"));
    conform(&project, "cart", &[]).expect(2, &["1 unit unknown"]);
}

const TAP: &str = "\
port def Outlet { attribute bar : Real; assert constraint { bar <= 6 } }
part def Washer { attribute gap : Real; }
part def Tap {
    port outlet : Outlet;
    port drain : Outlet[0..1];
    part washer : Washer;
    attribute <sz> size : Real = 2;
    attribute m : MassValue = 1 [kg];
}
";

#[test]
fn each_filled_cell_is_checked_or_reported() {
    for (heading, cell, code, text) in [
        ("outlet.bar", "4", 0, "1 unit conforming"),
        ("outlet.bar", "9", 1, "bar = 9"),
        ("drain.bar", "9", 3, "has a cell under `drain.bar` that is not checked"),
        ("washer.gap", "9", 3, "`washer.gap` of `Tap` is not checked"),
        ("outlet bar", "9", 3, "not checked"),
        ("bar", "9", 3, "not checked"),
        ("sz", "9", 3, "not checked"),
        ("m_kg", "9", 1, "m = 9 kg"),
        ("m_s", "9", 3, "not checked"),
        ("washer", "2", 3, "not checked"),
        ("drain.bar", "n/a", 0, "1 unit conforming"),
        ("gap", "9", 0, "`Tap` has no `gap`"),
        ("Supplier", "Acme", 0, "no attribute is named `Supplier`"),
        ("Oil level", "3", 0, "passed over"),
        ("BOM level", "0", 0, "1 unit conforming"),
        ("Qty per", "1.00", 0, "1 unit conforming"),
        ("Qty per", "2", 2, "`2` under `Qty per`"),
        ("quantity", "?", 2, "`?` under `quantity`"),
    ] {
        let list = format!("id,parent,slot,type,{heading}\nt,,,Tap,{cell}\nw,t,washer,Washer\n");
        conform(&listing(TAP, list), "Tap", &[]).expect(code, &[text]);
    }
    let twice = "id,parent,slot,type,outlet.bar,bar\nt,,,Tap,9\no,t,outlet,,,4\nw,t,washer\n";
    conform(&listing(TAP, twice), "Tap", &[]).expect(3, &["under `outlet.bar`"]);
}

#[test]
fn a_column_that_is_passed_over_is_in_the_ledger() {
    let list = "id,parent,slot,type,Supplier,Empty\nt,,,Tap,Acme\nw,t,washer,Washer\n";
    let project = listing(TAP, list);
    conform(&project, "Tap", &[]).expect(0, &["Not checked: 1 column"]);
    let report = conform(&project, "Tap", &["--format", "json"]).json();
    let [entry] = report["not_checked"].as_array().unwrap().as_slice() else { panic!("{report}") };
    assert_eq!([&entry["kind"], &entry["name"]], ["column", "Supplier"]);
}

#[test]
fn a_list_whose_shape_is_not_understood_gets_no_verdict() {
    for (list, text) in [
        ("Part level no,id,type\n0,t,Tap\n1,u,Tap\n", "the column `Part level no` seems"),
        ("id,Next higher assembly,type\nt,,Tap\nw,x,Washer\n", "`Next higher assembly`"),
        ("id,type,m [kg]\nt,Tap,1\nid,type,m [g]\nu,Tap,1\n", "this header differs"),
    ] {
        let run = conform(&listing(TAP, list), "Tap", &["--format", "json"]);
        assert_eq!(run.json()["instances"], serde_json::json!([]));
        run.expect(2, &[text]);
    }
}

#[test]
fn a_measured_difference_of_temperatures_has_no_offset() {
    let model = "\
        attribute def Rise :> TemperatureDifferenceValue;
        part def Boiler {
            attribute rise : Rise;
            attribute hot : TemperatureValue;
            attribute cold : TemperatureValue;
            attribute span = hot - cold;
            assert constraint { rise >= 30 [K] and cold >= 280 [K] }
        }";
    edits(
        model,
        "Boiler",
        "id,type,rise [°C],hot [°C],cold [°C],span [°C]\nb,Boiler,35,60,20,40\n",
        &[
            ("35", "5", 1, "rise = 5 K"),
            ("35", "54 °F", 0, "1 unit conforming"),
            ("35", "45 °F", 1, "rise = 25 K"),
            ("20,40", "0,60", 1, "cold = 273.15 K"),
        ],
    );
}

#[test]
fn a_listed_reference_is_the_object_that_the_design_binds_it_to() {
    let list = "id,parent,slot,type,source\nm,,,Machine\nc,m,clean\nw,m,waste\np,m,pump,,c\n";
    let model = |rest: &str| {
        format!(
            "part def Tank; part def Pump {{ ref part source : Tank; }}
            part def Machine {{ part clean : Tank; part waste : Tank; part pump : Pump{rest} }}"
        )
    };
    for rest in [
        "; bind pump.source = clean;",
        "; bind clean = pump.source;",
        " { ref :>> source = clean; }",
        " { ref :>> source :> clean; }",
        " { bind source = clean; }",
    ] {
        edits(&model(rest), "Machine", list, &[(",,c", ",,w", 1, "breaks the design")]);
    }
    let several = model("[1..2] { ref :>> source = clean; }");
    conform(&listing(&several, list), "Machine", &[]).expect(3, &["which object a reference"]);
}
