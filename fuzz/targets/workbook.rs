//! The sheet of a workbook, as a bill of materials. It is zipped here, since few edits of an archive
//! pass its checksums.
#![no_main]

use std::io::{Cursor, Write};
use std::sync::Arc;

use abd_frontend::base::files::MemoryFiles;
use abd_frontend::base::source::Sources;
use abd_frontend::read::parts_list::{self, Design, Forest, Options, TypeFacts};
use abd_fuzz::{assert_placed, text};
use zip::CompressionMethod::Stored;
use zip::write::{SimpleFileOptions, ZipWriter};

const ODS: [(&str, &str); 2] = [
    ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
    ("META-INF/manifest.xml", "<manifest:manifest/>"),
];

const XLSX: [(&str, &str); 5] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook><sheets><sheet name="A" sheetId="1" r:id="r"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#,
    ),
    ("xl/sharedStrings.xml", "<sst><si><t>Stool</t></si><si><t>Leg</t></si></sst>"),
    (
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf/><xf numFmtId="9"/><xf numFmtId="14"/><xf><alignment indent="1"/></xf></cellXfs></styleSheet>"#,
    ),
];

/// A stool has legs, which have screws. Each has a mass.
struct Stool;

impl Design for Stool {
    fn has_feature(&self, heading: &str) -> bool {
        heading.eq_ignore_ascii_case("mass")
    }

    fn measures(&self, heading: &str, unit: &str) -> bool {
        self.has_feature(heading) && unit.ends_with('g')
    }

    fn has_slot(&self, cell: &str) -> bool {
        ["legs", "screws"].contains(&cell)
    }

    fn type_named(&self, cell: &str) -> Option<TypeFacts> {
        let level = ["Stool", "Leg", "Screw"].iter().position(|&name| name == cell)?;
        Some(TypeFacts { is_root: level == 0, has_parts: level < 2, has_short_name: false })
    }

    fn specialises(&self, narrow: &str, wide: &str) -> bool {
        narrow == wide
    }

    fn levels(&self) -> usize {
        2
    }
}

/// A workbook for the XML of either format. Any other text is left as it is, and is CSV.
fn file(sheet: &str) -> Vec<u8> {
    let (others, name) = match sheet {
        _ if sheet.starts_with("<office") => (&ODS[..], "content.xml"),
        _ if sheet.starts_with('<') => (&XLSX[..], "xl/worksheets/sheet1.xml"),
        _ => return sheet.into(),
    };
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in others.iter().chain(&[(name, sheet)]) {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(Stored)).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = MemoryFiles::default();
    files.insert("list", file(&text(bytes)));
    let mut sources = Sources::with_file_system(Arc::new(files));
    let mut diagnostics = Vec::new();
    let options = Options::default();
    let list = parts_list::load("list".as_ref(), &options, &Stool, &mut sources, &mut diagnostics);
    Forest::new(&list, &sources, &mut diagnostics);
    assert_placed(&sources, &diagnostics);
});
