//! Parts lists in `.xlsx` and `.ods` workbooks, and the tables that are written as workbooks.

use std::io::{Cursor, Write};

use calamine::{Data, Reader, Xlsx};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use crate::bills::{STOOL, conform, outcome};
use crate::project::Project;

/// Writes rows from the third on. A cell that looks like a number is stored as one.
fn sheet(name: &str, rows: &[&str]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    sheet.merge_range(0, 0, 1, 3, "Parts, as built", &Format::new()).unwrap();
    for (cells, row) in rows.iter().zip(2..) {
        for (cell, column) in cells.split('|').zip(0..) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    sheet
}

fn read(project: &Project, root: &str, sheets: Vec<Worksheet>, more: &[&str]) -> String {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        workbook.push_worksheet(sheet);
    }
    project.write("a.xlsx", workbook.save_to_buffer().unwrap());
    outcome(&conform(project, root, "a.xlsx", more))
}

pub fn archive(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><style:style style:name='in'>\
         <style:paragraph-properties fo:margin-left='0.353cm'/></style:style>\
         <table:table table:name='Parts'>{rows}</table:table></office:document-content>"
    );
    archive(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

/// Each cell is its text, perhaps followed by `@` and its attributes.
fn ods_row(attributes: &str, cells: &[&str]) -> String {
    let cell = |cell: &&str| match cell.split_once('@').unwrap_or((cell, "")) {
        ("", _) => "<table:covered-table-cell/>".to_owned(),
        (text, more) => format!(
            "<table:table-cell office:value-type='string' {more}><text:p>{text}</text:p></table:table-cell>"
        ),
    };
    format!(
        "<table:table-row {attributes}>{}</table:table-row>",
        cells.iter().map(cell).collect::<String>()
    )
}

#[test]
fn the_one_sheet_with_a_list_is_read() {
    let project = Project::with_model(STOOL);
    let cover = || sheet("Cover", &["Part no|R-1|Name|Rack"]);
    let list = |name, count: &str| sheet(name, &["Type|Qty", &format!("Seat|{count}||a remark")]);
    assert_eq!(read(&project, "Rack", vec![cover(), list("A", "2")], &[]), "proved");
    let both = || vec![list("A", "2"), list("B", "3")];
    assert_eq!(
        read(&project, "Rack", both(), &[]),
        "each of the sheets `A`, `B` could be the parts list"
    );
    assert_eq!(read(&project, "Rack", both(), &["--sheet=b"]), "refuted");
    assert!(read(&project, "Rack", both(), &["--sheet=C"]).starts_with("no sheet is named `C`"));

    read(&project, "Rack", vec![sheet("A", &["Type|Qty", "Seat|1|two\nlines", "Seat|x"])], &[]);
    let report = conform(&project, "Rack", "a.xlsx", &[]).json();
    let error = &report["diagnostics"][0];
    assert_eq!((&error["file"], &error["line"]), (&"a.xlsx!A".into(), &5.into()));
}

#[test]
fn a_stored_number_is_never_ambiguous_and_a_typed_one_may_be() {
    let project = Project::with_model(STOOL);
    let mass = |cell: &str, more: &[&str]| {
        let rows = ["id|type|mass [kg]", "a|Seat|1.234", &format!("b|Seat|{cell}")];
        read(
            &project,
            "Seat",
            vec![sheet("A", &rows)],
            &[&["--claim", "mass <= 1.3 [kg]"], more].concat(),
        )
    };
    assert_eq!(mass("1.3000000000000003", &[]), "proved proved");
    assert_eq!(mass("1,5", &[]), "proved refuted");
    assert!(mass("1,250", &[]).starts_with("proved unknown `1,250` under `mass` is ambiguous"));
    assert_eq!(mass("1,250", &["--decimal=comma"]), "proved proved");
}

#[test]
fn formats_and_merged_cells_keep_their_meaning() {
    let project =
        Project::with_model(&format!("{STOOL}part def Cell {{ attribute charge : Real = 0.8; }}"));
    let mut indented = sheet("A", &["Type|Qty", "Rack|1", "|2"]);
    indented.write_with_format(4, 0, "Seat", &Format::new().set_indent(1)).unwrap();
    assert_eq!(read(&project, "Rack", vec![indented], &[]), "proved");

    let mut percent = sheet("A", &["id|type|charge [%]", "a|Cell|80", "b|Cell"]);
    percent.write_with_format(4, 2, 0.8, &Format::new().set_num_format("0%")).unwrap();
    assert_eq!(read(&project, "Cell", vec![percent], &[]), "proved proved");

    let merged = |column, text| {
        let mut list = sheet("A", &["id|parent|type|Qty", "r||Rack", "a|r|Seat", "b|r|Seat"]);
        list.merge_range(4, column, 5, column, text, &Format::new()).unwrap();
        read(&project, "Rack", vec![list], &[])
    };
    assert_eq!(merged(1, "r"), "proved");
    assert_eq!(merged(3, "1"), "a cell under `Qty` is merged over several rows");

    let with_result = |result| {
        let mut list = sheet("A", &["id|parent|type|Qty", "r||Rack", "a|r|Seat", "b|r|Seat"]);
        list.set_formula_result_default(result).write(5, 3, Formula::new("2-1")).unwrap();
        read(&project, "Rack", vec![list], &[])
    };
    assert_eq!(with_result("1"), "proved");
    for placeholder in ["", "0"] {
        assert!(with_result(placeholder).contains("`a formula with no result` under `Qty`"));
    }
}

#[test]
fn an_opendocument_workbook_is_read_alike() {
    let project = Project::with_model(STOOL);
    let read = |rows: &[String]| {
        project.write("a.ods", ods(&rows.concat()));
        outcome(&conform(&project, "Rack", "a.ods", &[]))
    };
    let indented = |repeats: u64| {
        let repeated = format!("table:number-rows-repeated='{repeats}'");
        let seats = ods_row(&repeated, &["Seat@table:style-name='in'", "1"]);
        read(&[ods_row("", &["Type", "Qty"]), ods_row("", &["Rack", "1"]), seats])
    };
    assert_eq!([indented(2), indented(3)], ["proved", "refuted"]);
    assert!(indented(1 << 40).contains("the limit of 1048576 rows"));
    let merged = [
        ods_row("", &["id", "parent", "type"]),
        ods_row("", &["r", "", "Rack"]),
        ods_row("", &["a", "r@table:number-rows-spanned='2'", "Seat"]),
        ods_row("", &["b", "", "Seat"]),
    ];
    assert_eq!(read(&merged), "proved");

    let many = "table:number-rows-repeated='1000000'";
    let wide = ods_row(many, &["x@table:number-columns-repeated='1000'"]);
    assert!(read(&[wide]).contains("the limit of 20000000 cells"));
    assert!(read(&[ods_row(many, &[&"x".repeat(1000)])]).contains("the limit of 512 MiB"));
    assert!(read(&["<a>".repeat(300)]).contains("the limit of 256 nested elements"));
}

#[test]
fn a_file_that_is_no_workbook_is_refused() {
    let project = Project::with_model(STOOL);
    let mut boastful = archive(&[("xl/workbook.xml", b"<workbook/>")]);
    let directory = boastful.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    boastful[directory + 27] = 0x7f;
    for (bytes, error) in [
        (boastful, "the limit of 512 MiB"),
        (archive(&[("a.txt", b"")]), "cannot read this as an `.xlsx` or `.ods` workbook"),
        (b"PK\x03\x04 cut short".to_vec(), "cannot unzip this"),
        (b"\xd0\xcf\x11\xe0".to_vec(), "the format `.xls`"),
    ] {
        project.write("a.xlsx", bytes);
        let found = outcome(&conform(&project, "Rack", "a.xlsx", &[]));
        assert!(found.contains(error), "{found}");
    }
}

#[test]
fn text_in_a_written_workbook_is_no_formula() {
    let project = Project::with_model("requirement <'=1+1'> r { doc /* @SUM(A1) */ }");
    project.abd(&["requirements", "model.sysml", "--matrix", "a.xlsx"]).expect(0, &[]);
    let mut workbook: Xlsx<_> = calamine::open_workbook(project.path("a.xlsx")).unwrap();
    let cells = workbook.worksheet_range("Requirements").unwrap();
    let row = cells.rows().nth(1).unwrap();
    assert_eq!(
        [&row[1], &row[6]],
        [&Data::String("=1+1".into()), &Data::String("@SUM(A1)".into())]
    );
    assert!(workbook.worksheet_formula("Requirements").unwrap().is_empty());
    project
        .abd(&["requirements", "model.sysml", "--matrix", "a.ods"])
        .expect_error(2, &["`.xlsx`"]);
}
