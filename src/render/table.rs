//! A table for a spreadsheet, as CSV or as a workbook. In either, no text becomes a formula.

use std::path::Path;

use abd_analysis::base::Error;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};

/// The most characters in a cell of a workbook.
const MAX_CELL_LENGTH: usize = 32_767;

/// A spreadsheet keeps no more digits of a number.
const MAX_DIGITS: usize = 15;

const MAX_COLUMN_WIDTH: usize = 50;

pub struct Table {
    /// Of its sheet.
    pub name: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// A text that a workbook shows indented by so many steps.
    Indented(String, usize),
    /// A decimal.
    Number(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Csv,
    Xlsx,
}

impl Form {
    /// By the extension of the file that is to be written.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match &*extension {
            "xlsx" => Ok(Self::Xlsx),
            "ods" | "xls" | "xlsm" | "xlsb" => {
                Err(Error::file("write", path, "a table is written as `.csv` or `.xlsx`"))
            }
            _ => Ok(Self::Csv),
        }
    }
}

impl Cell {
    fn text(&self) -> &str {
        let (Self::Text(text) | Self::Indented(text, _) | Self::Number(text)) = self;
        text
    }
}

impl Table {
    pub fn bytes(&self, form: Form) -> Result<Vec<u8>, Error> {
        match form {
            Form::Csv => Ok(self.csv().into_bytes()),
            Form::Xlsx => self.xlsx().map_err(|error| {
                Error::new(format!("cannot make the workbook: {error}"))
                    .with_help("write the table as CSV")
            }),
        }
    }

    pub fn csv(&self) -> String {
        let mut writer =
            csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
        let headings: Vec<Cell> = self.headings.iter().cloned().map(Cell::Text).collect();
        for row in std::iter::once(&headings).chain(&self.rows) {
            let cells = row.iter().map(|cell| match cell {
                Cell::Number(number) => number.clone(),
                _ => as_text(cell.text()),
            });
            writer.write_record(cells).expect("the rows are equally long, and go to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    fn xlsx(&self) -> Result<Vec<u8>, XlsxError> {
        let mut workbook = Workbook::new();
        // With the time of day in it, no two runs would write the same file.
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        let sheet = workbook.add_worksheet().set_name(self.name)?.set_freeze_panes(1, 0)?;
        let bold = Format::new().set_bold();
        for (heading, at) in self.headings.iter().zip(0..=u16::MAX) {
            sheet.write_string_with_format(0, at, heading, &bold)?;
            let texts = self.rows.iter().map(|row| row[usize::from(at)].text()).chain([&**heading]);
            let width = texts.map(str::len).max().unwrap_or(0).min(MAX_COLUMN_WIDTH);
            sheet.set_column_width(at, width as f64 + 4.0)?;
        }
        // A cell in this format stays text when it is edited, too.
        let as_typed = Format::new().set_num_format("@");
        for (cells, row) in self.rows.iter().zip(1..) {
            for (cell, at) in cells.iter().zip(0..=u16::MAX).filter(|it| !it.0.text().is_empty()) {
                match cell {
                    Cell::Number(text) if let Some(number) = exact_float(text) => {
                        sheet.write_number(row, at, number)?
                    }
                    Cell::Indented(text, steps) => {
                        let indented = as_typed
                            .clone()
                            .set_indent(u8::try_from(*steps).unwrap_or(u8::MAX).min(250));
                        sheet.write_string_with_format(row, at, fitted(text), &indented)?
                    }
                    _ => sheet.write_string_with_format(row, at, fitted(cell.text()), &as_typed)?,
                };
            }
        }
        workbook.save_to_buffer()
    }
}

/// `None` for a decimal of which a spreadsheet would lose digits.
fn exact_float(decimal: &str) -> Option<f64> {
    let digits = decimal.replace(['.', '-'], "");
    let is_short = digits.trim_matches('0').len() <= MAX_DIGITS;
    decimal.parse().ok().filter(|number: &f64| is_short && (number.is_normal() || decimal == "0"))
}

/// A text that is too long for a cell says that it is cut.
fn fitted(text: &str) -> String {
    if text.encode_utf16().count() <= MAX_CELL_LENGTH {
        return text.to_owned();
    }
    let note = "… (cut to fit this cell)";
    format!("{}{note}", &text[..text.floor_char_boundary(MAX_CELL_LENGTH - note.len())])
}

/// Puts an apostrophe wherever a spreadsheet would see a formula start: at the start of the cell,
/// and after each character at which some spreadsheet splits one.
pub fn as_text(cell: &str) -> String {
    let mut text = String::with_capacity(cell.len());
    let mut is_start = true;
    for c in cell.chars() {
        if is_start && "=+-@＝＋－＠".contains(c) {
            text.push('\'');
        }
        is_start =
            ";\t\r\n".contains(c) || is_start && (c.is_whitespace() || c.is_control() || c == '"');
        text.push(c);
    }
    text
}
