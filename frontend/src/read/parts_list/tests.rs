use abd_kernel::{Dimension, Rational};

use super::layout::{NoDesign, understand};
use super::table::read_in_pieces;
use super::{Amount, Field, Forest, Mark, PartsList, unit_named};
use crate::base::source::{Diagnostic, Sources};

fn read(text: &str, piece_bytes: usize) -> (Sources, PartsList, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let mut faults = Vec::new();
    let file = sources.add("list.csv".into(), text.into(), false);
    let list = read_in_pieces(text, file, &[], piece_bytes, &mut faults);
    let list = understand(list, &sources, &[], &NoDesign, &[], &mut faults);
    (sources, list, faults)
}

/// Each row's fields and values, joined by `|`.
fn rows(text: &str, piece_bytes: usize) -> Vec<String> {
    let (_, list, faults) = read(text, piece_bytes);
    assert_eq!(faults, []);
    let fields = [Field::Serial, Field::Parent, Field::Slot, Field::Type];
    let cells = |row| {
        let values = list.value_columns().map(|column| list.cell(row, column));
        fields.iter().map(|&field| list.field(row, field)).chain(values).collect::<Vec<_>>()
    };
    list.rows().map(|row| cells(row).join("|")).collect()
}

#[test]
fn spreadsheet_forms_give_the_same_rows() {
    for text in [
        "id,parent,slot,type,m [kg]\nc,,,Cart,\nw,c,wheels,Wheel,2\n",
        "sep=;\nID;Parent;SLOT;Type;m (kg)\nc;;;Cart\nw;c;wheels;Wheel;2",
        "Carts, by id and type,,\n\n,,,\nType\tSerial No.\tslot\tParent ID\t\"m\n[kg]\"\nCart\tc\n\t\t\nWheel\tw\twheels\tc\t2\t\t\n",
        "\"id\", \"parent\" ,slot,type,m\n=\"c\", , ,\u{a0}Cart,\nid,parent,slot,type,m\nw,c,wheels,Wheel,2\n\u{1a}",
    ] {
        assert_eq!(rows(text, 1 << 20), ["c|||Cart|", "w|c|wheels|Wheel|2"], "{text}");
    }
}

#[test]
fn where_the_text_is_cut_makes_no_difference() {
    let row = |n| format!("u{n},12\" é,\"a\n\nb,\"\"c\"\"\nd\"\n\n");
    let text = "id,type,note\n".to_owned() + &(0..9).map(row).collect::<String>();
    let whole = rows(&text, text.len());
    assert_eq!((whole.len(), &*whole[8]), (9, "u8|||12\" é|a\n\nb,\"c\"\nd"));
    for piece_bytes in 0..80 {
        assert_eq!(rows(&text, piece_bytes), whole);
    }
}

/// The first line of each fault, and the units with whether each is flawed.
fn forest(text: &str) -> (Vec<String>, Vec<(String, bool)>) {
    let (sources, list, mut faults) = read(text, 1 << 20);
    let forest = Forest::new(&list, &sources, &mut faults);
    let unit = |&row: &u32| (list.field(row, Field::Serial).to_owned(), forest.is_flawed(row));
    (
        faults.into_iter().map(|fault| fault.message).collect(),
        forest.units.iter().map(unit).collect(),
    )
}

#[test]
fn faults_name_their_rows_and_spare_the_other_units() {
    let (faults, units) =
        forest("id,parent\nw,a\na,\nb,-\nb,\nx,y\ny,z\nz,y\no,gone\n,a\n,a\nc,,2\n");
    let expected = [
        "this row has 3 cells, and the header 2",
        "the serial number `b` is on rows 4, 5",
        "`y` is a part of itself, by rows 7, 8",
        "no row has the serial number `gone`, the parent on row 9",
    ];
    assert_eq!(faults, expected);
    let flawed: Vec<_> = units.iter().map(|(name, is_flawed)| (&**name, *is_flawed)).collect();
    assert_eq!(flawed, [("a", false), ("b", true), ("b", true), ("c", true)]);
}

#[test]
fn a_list_that_would_be_misread_is_refused() {
    for (text, fault) in [
        ("", "no row names the columns"),
        ("a,b\n1,2\n", "no row names the columns"),
        ("id,parent,ID\n", "two columns are named `ID`"),
        ("id,parent,note\na,,\"open\nb,,\nc,,\n", "runs on over other rows"),
    ] {
        assert!(forest(text).0[0].contains(fault), "{text}");
    }
}

#[test]
fn a_number_is_read_under_each_mark() {
    for (cell, point, comma, unit) in [
        ("12", "12", "12", ""),
        ("2.1", "2.1", "", ""),
        ("−2,1 kg", "", "-2.1", "kg"),
        ("1,234", "1234", "1.234", ""),
        ("0,234", "", "0.234", ""),
        ("1.234,5", "", "1234.5", ""),
        ("1\u{202f}234,5", "", "1234.5", ""),
        ("1'234'567.5", "1234567.5", "", ""),
        ("1,23,4", "", "", ""),
        ("1 2", "", "", ""),
        (".", "", "", ""),
        ("2.1E-03 [t]", "0.0021", "", "t"),
        ("3eV", "3", "3", "eV"),
        ("($5.50)", "-5.5", "", "USD"),
        ("123456789012345678901.5", "123456789012345678901.5", "", ""),
    ] {
        let amount = Amount::split(cell).unwrap();
        let expected = ([point, comma].map(Rational::parse), unit);
        assert_eq!((Mark::BOTH.map(|mark| amount.value(mark)), amount.unit), expected, "{cell}");
    }
    assert!(["heavy", "<2"].iter().all(|cell| Amount::split(cell).is_none()));
}

#[test]
fn a_unit_may_be_recased_unless_that_is_ambiguous() {
    let factor = |name| unit_named(name, Dimension::MASS).map(|unit| unit.factor.to_string());
    assert_eq!([factor("KG"), factor("Mg")], [Ok("1".into()), Ok("1000".into())]);
    assert_eq!(factor("MG"), Err("`MG` could be `mg` or `Mg`".into()));
    assert_eq!(factor("s"), Err("`s` cannot be converted to `kg`".into()));
}
