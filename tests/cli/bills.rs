//! Bills of materials as CSV: their trees, quantities, part numbers and units, and `abd parts`.

use serde_json::Value;

use crate::project::{Project, Run};

pub const STOOL: &str = "\
part def <'SC-4'> Screw { attribute mass : MassValue default 5 [g]; }
part def <'LG-1'> Leg {
    part screws : Screw[4];
    attribute mass : MassValue = 400 [g] + sum(screws.mass);
}
part def Seat { attribute mass : MassValue default 1.2 [kg]; }
part def <'ST-9'> Stool {
    part legs : Leg[3];
    part seat : Seat;
    attribute mass : MassValue = seat.mass + sum(legs.mass);
    assert constraint { mass <= 2.5 [kg] }
}
part def Rack { part seats : Seat[2]; }
";

pub fn conform(project: &Project, root: &str, file: &str, more: &[&str]) -> Run {
    let arguments = ["conform", "model.sysml", "--root", root, "--instances", file];
    project.abd(&[&arguments[..], &["--format", "json"], more].concat())
}

/// The units' verdicts, and then the first error if there is one.
pub fn outcome(run: &Run) -> String {
    let report = run.json();
    let all = |key: &str| report[key].as_array().unwrap().iter();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let error = all("diagnostics").find(|it| it["severity"] == "error");
    let verdicts = all("instances").map(|unit| text(&unit["conforms"]));
    verdicts.chain(error.map(|it| text(&it["message"]))).collect::<Vec<_>>().join(" ")
}

/// The outcome for a list, in which `/` ends a row unless it stands between spaces.
fn read(project: &Project, root: &str, list: &str, more: &[&str]) -> String {
    project.write("a.csv", list.replace(" / ", "\0").replace('/', "\n").replace('\0', " / "));
    outcome(&conform(project, root, "a.csv", more))
}

#[test]
fn each_way_to_write_a_tree_gives_the_same_verdicts() {
    let project = Project::with_model(STOOL);
    for list in [
        "Level,Type,Qty,mass [g]/0,Stool,1/1,Leg,3/2,Screw,4,5/1,Seat,1,1200",
        "Lvl;Type;Menge;mass [g]/.1;Leg;3,00/..2;Screw;4;5/.1;Seat;1;1200/;Summe;8",
        "Item,Part No.,Description,Qty per,mass [g]/1,LG-1,Leg,3/1.1,SC-4,M4 screw,4,5/2,,Seat,1,1200",
        "Pos,Type,Count,mass [g]/1.0,Stool,1/1.2,Seat,1,1200/1.1.1,Screw,4,5/1.1,Leg,3",
        "Part,Qty,mass [g]/Stool,1/  Leg,3/    Screw,4,5/  Seat,1,1200",
        "Parent Assembly,Part,Qty,mass [g]/Leg,Screw,4,5/Stool,Leg,3/Stool,Seat,1,1200",
        "Next Higher Assembly,P N,Qty,mass [g]/,ST-9,1/ST-9,LG-1,3/LG-1,SC-4,4,5/ST-9,Seat,1,1200",
        "Parent,Part,Qty,mass [g]/Stool,Leg,1/Stool,Leg,2/Stool,Seat,1,1200/Leg,Screw,4,5",
        "ID,Position,Level,Type,Qty,mass [g]/1,10,1,Leg,3/2,10,2,Screw,4,5/3,20,1,Seat,1,1200",
        "ID,Serial,Parent Serial,Type,Qty,mass [g]/1,2,,Stool/2,1,2,Leg,3/3,,1,Screw,4,5/4,7,2,Seat,,1200",
        "Level,Type,Part number,UoM,Qty,mass [g]/1,Make,LG-1,EA,3/2,Buy,SC-4,EA,4,5/1,Buy,Seat,EA,1,1200",
        "Part no,ST-9,Name,Stool//Level,Type,Qty,mass [g]/1,Leg,3/2,Screw,4,5/1,Seat,1,1200/1,Seat,0,9",
    ] {
        assert_eq!(read(&project, "Stool", list, &[]), "proved", "{list}");
        for (old, new) in [("4,5", "3,5"), ("4,5", "4,9")] {
            let changed =
                list.replace(old, new).replace(&old.replace(',', ";"), &new.replace(',', ";"));
            assert_eq!(read(&project, "Stool", &changed, &[]), "refuted", "{changed}");
        }
    }
    let totals = "Level,Type,Total qty,mass [g]/1,Leg,3/2,Screw,12,5/1,Seat,1,1200";
    assert_eq!(read(&project, "Stool", totals, &[]), "proved");
    assert_eq!(read(&project, "Rack", "Type,Qty/Seat,2", &[]), "proved");
    let two = "Level,Type,Qty/0,Rack,1/1,Seat,2/0,Rack,1/1,Seat,3";
    assert_eq!(read(&project, "Rack", two, &[]), "proved refuted");
}

#[test]
fn a_list_in_doubt_gets_an_error_that_names_the_column() {
    let project = Project::with_model(STOOL);
    for (list, error) in [
        ("Type,Qty/Leg,3/Screw,12/Seat,1", "no column says which of these parts are in which"),
        ("Serial,Type/S,Stool/A,Seat", "no column says which of these parts are in which"),
        ("Level,Type/0,Stool/2,Screw", "`2` under `Level` is more than one level below"),
        ("Level,Type/1,Seat/0,Stool", "`0` under `Level` is a level above that of the first row"),
        ("Level,Type/0,Stool/top,Seat", "`top` under `Level` is no level"),
        ("Level,Type/0,Stool/,Seat", "the empty cell under `Level` is no level"),
        ("Level,Type/1,Stool/1,Seat", "by the column `Level`, this part is beside a unit"),
        ("Level,Type,Qty/0,Stool,1/1,,1", "under `Type` leaves this part without a type"),
        ("Level,id,parent,type/0,S,,Stool/2,A,S,Seat", "`2` under `Level` is not one more"),
        ("Level,Parent,Type/0,,Stool/1,Stool,Leg/2,Stool,Screw", "`Stool` under `Parent` is not"),
        ("Item,Type/1,Leg/1.1,Screw/1.1,Screw", "`1.1` under `Item` is the number of an earlier"),
        ("Item,Type/1,Leg/2.1,Screw", "`2.1` under `Item` is under an item that no row has"),
        ("Type,Qty/Stool,1/    Leg,3/  Seat,1", "`Seat` under `Type` is indented like none"),
        ("Parent,Type/Stool,Leg/Stool,Leg/Leg,Screw/Leg,Screw", "under `Parent` could be any of 2"),
        ("Parent,Type/Stool,Leg/Leg,Screw/Screw,Leg", "is a part of itself"),
        ("Parent,Type/Stool,Leg/Foot,Screw", "`Foot` under `Parent` is on no row"),
        (
            "Level,Type,Qty,Count/1,Leg,3,2",
            "the column `Count` and the column `Qty` give different",
        ),
        ("Level,Type,Aantal/1,Leg,3", "the column `Aantal` holds numbers"),
        ("Level,Type,Position/1,Leg,left", "the column `Position` names no usage"),
        (
            "Level,Type,Part no/1,Leg,LG-1/2,Screw,LG-1",
            "`LG-1` under `Part no` is not the part number",
        ),
        (
            "Level,Type,Part no/1,Leg,LG-1/2,Screw,SC-5",
            "`SC-5` under `Part no` is not the part number",
        ),
        ("Level,Type,Qty/0,Stool,2", "`2` under `Qty` is the quantity of a unit"),
        ("Level,Type,Qty/1,Leg,2.5", "`2.5` under `Qty` is no whole number"),
        ("Level,Type,Qty/1,Leg,-3", "`-3` under `Qty` is no whole number"),
        ("Level,Type,Qty/1,Leg,AR", "`AR` under `Qty` is no whole number"),
        ("Level,Type,Qty/1,Leg,3/1,Seat,", "no quantity under `Qty`"),
        ("Level;Type;Qty/1;Leg;3.000", "`3.000` under `Qty` is ambiguous"),
        ("Level,Type,Qty,Unit/1,Leg,3,m/1,Seat,1,EA", "`3` under `Qty` is in `m`"),
        ("Level,Type,Qty,Total qty/1,Leg,3,3/2,Screw,12,12", "`12` under `Total qty` is not 12 in"),
        ("Level,Type,Total qty/1,Leg,3/2,Screw,4", "`4` under `Total qty` cannot be shared"),
        ("Level,Type,Qty,Qty built/1,Leg,3,2", "`2` under `Qty built` may be how many"),
        (
            "Level,Type,mass [g],Mass unit/1,Seat,1,kg",
            "`1` under `mass` is both in `g` and in `kg`",
        ),
    ] {
        let found = read(&project, "Stool", list, &[]);
        assert!(found.contains(error), "{list}: {found}");
        assert!(!found.contains("proved") && !found.contains("refuted"), "{list}: {found}");
    }
}

#[test]
fn a_unit_is_found_in_each_usual_place() {
    let project = Project::with_model(STOOL);
    let claim = ["--claim", "mass == 1.2 [kg]"];
    for tail in [
        "mass / g/s,Seat,1200",
        "\"Mass, g\"/s,Seat,1200",
        "Mass in grams/s,Seat,1200",
        "mass_g/s,Seat,1200",
        "MASS_KG/s,Seat,1.2",
        "Mass (grams)/s,Seat,1200",
        "Unit mass (in g)/s,Seat,1200",
        "mass/,,[g]/s,Seat,1200",
        "Measured/,,mass [g]/s,Seat,1200",
        "mass,Unit/s,Seat,1200,g",
        "Mass unit,mass/s,Seat,g,1200",
    ] {
        assert_eq!(read(&project, "Seat", &format!("id,type,{tail}"), &claim), "proved", "{tail}");
    }
}

#[test]
fn a_million_parts_are_one_row_and_one_node() {
    let project = Project::with_model(
        "part def Rivet { attribute mass : MassValue; }
        part def Wing {
            part rivets : Rivet[1000000];
            assert constraint { sum(rivets.mass) <= 100 [kg] }
        }
        part def Pair { part ends : Rivet[2]; assert constraint { ends#(1).mass > 0 [kg] } }",
    );
    let list = "Level,Type,Stk.,Gewicht/0,Wing,1/1,Rivet,1000000,0.1";
    let options = ["--column", "Gewicht=mass [g]", "--certificate", "a.cert"];
    assert_eq!(read(&project, "Wing", &list.replace("0.1", "0.11"), &options), "refuted");
    assert_eq!(read(&project, "Wing", list, &options), "proved");
    let certificate = project.read("a.cert");
    assert!(certificate.starts_with("abd-certificate 2\n") && certificate.len() < 5000);
    let verified =
        project.abd(&["verify", "a.cert", "model.sysml", "--instances", "a.csv", "--format=json"]);
    verified.expect(0, &["\"units_compared\": true"]);
    assert_eq!(read(&project, "Pair", "Type,Qty,mass [g]/Rivet,2,1", &[]), "unknown");
}

#[test]
fn a_total_agrees_if_it_differs_only_by_noise() {
    let project = Project::with_model(STOOL);
    for (leg, stool, verdict) in [
        ("0.42", "2.46", "proved"),
        ("0.42000000000000004", "2.4599999999999995", "proved"),
        ("0.42", "2.46000000001", "refuted"),
    ] {
        let list = format!(
            "Level,Type,Qty,mass [kg]/0,Stool,1,{stool}/1,Leg,3,{leg}/2,Screw,4,0.005/1,Seat,1,1.2"
        );
        assert_eq!(read(&project, "Stool", &list, &[]), verdict, "{list}");
    }
}

#[test]
fn the_design_and_the_user_decide_what_a_heading_means() {
    let project = Project::with_model(
        "part def Tank { attribute level : Real; attribute count : Real; assert constraint { level < count } }",
    );
    let list = "id,type,Level,Count/a,Tank,1,2/b,Tank,2,2";
    assert_eq!(read(&project, "Tank", list, &[]), "proved refuted");

    project.set_model(STOOL);
    let options = [
        "--column=Niveau=level",
        "--column=Soort=type",
        "--column=Aantal=quantity",
        "--column=Qty=ignore",
    ];
    assert_eq!(
        read(&project, "Rack", "Niveau,Soort,Aantal,Qty,Lot/1,Seat,2,7,x", &options),
        "proved"
    );
    let report = conform(&project, "Rack", "a.csv", &options).json();
    let columns = report["list"]["columns"].as_array().unwrap().iter();
    let roles: Vec<&Value> = columns.map(|column| &column["role"]).collect();
    assert_eq!(roles, ["level", "type", "quantity", "ignore", "remark"]);
    for (option, error) in
        [("Qyt=quantity", "no column is headed `Qyt`"), ("Qty=amount", "no role")]
    {
        assert!(read(&project, "Rack", "Type,Qty/Seat,2", &["--column", option]).contains(error));
    }
}

#[test]
fn the_bill_of_a_design_conforms_to_it() {
    let project = Project::with_model(STOOL);
    let parts = |root, more: &[&str]| {
        project.abd(&[&["parts", "model.sysml", "--root", root], more].concat())
    };
    for file in ["bill.csv", "bill.xlsx"] {
        for (root, more) in [("Stool", &[][..]), ("Rack", &["--flat"])] {
            parts(root, &[&["--output", file], more].concat()).expect(0, &[]);
            assert_eq!(outcome(&conform(&project, root, file, &[])), "proved", "{root} in {file}");
        }
    }
    let flat = "type,part number,total qty\r\nLeg,LG-1,3\r\nScrew,SC-4,12\r\nSeat,,1\r\n";
    assert_eq!(parts("Stool", &["--flat"]).stdout, flat);
    parts("Stool", &["--output", "model.sysml"]).expect_error(2, &["cannot write"]);
    parts("Stool", &["--flat", "--depth=1"]).expect_error(2, &["cannot be totalled"]);
}

#[test]
fn what_a_design_leaves_open_must_be_filled_in() {
    let project = Project::with_model(
        "part def <'-7'> '=Lamp'; part def Motor; part def Small :> Motor; part def Big :> Motor;
        part def Cart {
            part '@lamps' : '=Lamp'[2..4];
            variation part motor : Motor { variant part small : Small; variant part big : Big; }
        }",
    );
    let bill = project.abd(&["parts", "model.sysml", "--root", "Cart", "--format", "csv"]).stdout;
    assert!(bill.contains("1,'@lamps,'=Lamp,'-7,2..4"), "{bill}");
    assert!(read(&project, "Cart", &bill, &[]).starts_with("unknown `2..4` under `qty per`"));
    let filled = bill.replace("2..4", "3").replacen("0..1", "0", 1).replace("0..1", "1");
    assert_eq!(read(&project, "Cart", &filled, &[]), "proved", "{filled}");
}

#[test]
fn a_remark_that_may_change_the_rows_below_it_is_an_error() {
    let project = Project::with_model(STOOL);
    let units = "may change what the numbers below it mean";
    for (root, list, expected) in [
        ("Seat", "ID,Type,mass/,,g/a,Seat,1200/,,kg/b,Seat,1200", units),
        ("Seat", "ID,Type,mass/,,g/a,Seat,1200/ID,Type,mass/,,kg/b,Seat,1200", units),
        ("Seat", "ID,Type,mass/,,g/a,Seat,1200/ID,Type,mass/,,g/b,Seat,1200", "proved proved"),
        ("Stool", "Level,Type,Qty/,,total/1,Leg,3/2,Screw,12/1,Seat,1", units),
        ("Rack", "Level,Type,Qty/1,Seat,2/Rack 2,,/1,Seat,2", "may be the title of another unit"),
        ("Rack", "Level,Type,Qty/1,Seat,1/Spares,,/1,Seat,1", "proved"),
    ] {
        let found = read(&project, root, list, &[]);
        assert!(found.ends_with(expected), "{list}: {found}");
    }
    let apart = read(&project, "Seat", "ID,Type,mass [g],Remark,Unit/a,Seat,1200,x,kg", &[]);
    assert!(apart.contains("kg") && !apart.contains("proved"), "{apart}");
}
