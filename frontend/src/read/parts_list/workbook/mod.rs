//! Turns the sheet of a workbook that holds a parts list into CSV, with a line for each row.
//!
//! So one reader takes both, and a diagnostic's line is the row's number in the spreadsheet.

mod ods;
mod text;
mod xlsx;

use std::fmt::Display;
use std::io::{Cursor, ErrorKind};

use calamine::{Dimensions, Sheet, SheetType, SheetVisible};
use zip::ZipArchive;

use super::header::{self, Header, MAX_LINES};
use super::headings::{Heading, Suggestion};
use super::{Options, Role};
use crate::base::Code;
use crate::base::files::read_within;
use crate::base::input::{FileError, decode};
use crate::base::source::FileId;
use text::SheetText;

/// The most bytes that a workbook unzips to, and the most in the text of one sheet.
const MAX_BYTES: u64 = 512 << 20;
const MAX_ENTRIES: usize = 10_000;
const MAX_SHEETS: usize = 1_000;

/// A list as text.
#[derive(Default)]
pub(super) struct Table {
    pub text: String,
    /// `None` if the file is no workbook.
    pub sheet: Option<String>,
    /// The columns that hold a fraction as a number.
    pub numeric_columns: Vec<usize>,
    /// The columns with a cell that spans rows, and whose text stands only on the first of them.
    pub merged_columns: Vec<usize>,
}

/// A workbook of either format.
trait Book {
    fn sheets(&self) -> &[Sheet];
    /// Gives `text` each cell of the first so many rows, in order.
    fn copy(&mut self, sheet: &str, rows: u32, text: &mut SheetText) -> Result<(), FileError>;
    /// At least those that span rows.
    fn merged_cells(&mut self, sheet: &str) -> Result<Vec<Dimensions>, FileError>;
}

pub(super) fn open(bytes: Vec<u8>, options: &Options) -> Result<Table, FileError> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        let fault = input_error("this workbook is in the format `.xls`, or has a password");
        return Err(FileError { help: Some("save it as `.xlsx`, with no password"), ..fault });
    }
    if !bytes.starts_with(b"PK\x03\x04") {
        return match options.sheet {
            Some(_) => Err(input_error("--sheet is for a workbook, and this file is text")),
            None => Ok(Table { text: decode(bytes), ..Table::default() }),
        };
    }
    let mut hints = xlsx::Hints::default();
    let mut content = None;
    each_entry(&bytes, |name, entry| match name {
        "content.xml" => content = Some(entry),
        _ => hints.note(&entry),
    })?;
    match content {
        Some(content) => read(&mut ods::Workbook::open(&bytes, &content)?, options),
        None => read(&mut xlsx::Workbook::open(&bytes, hints)?, options),
    }
}

/// Unzips each entry within the limits, since a reader of workbooks trusts the archive.
fn each_entry(bytes: &[u8], mut take: impl FnMut(&str, Vec<u8>)) -> Result<(), FileError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    if archive.len() > MAX_ENTRIES {
        return Err(past_limit(format!("{MAX_ENTRIES} entries")));
    }
    if archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(too_large());
    }
    let mut room = MAX_BYTES;
    for at in 0..archive.len() {
        let name = archive.name_for_index(at).and_then(Result::ok).unwrap_or_default().into_owned();
        let entry = archive.by_index(at)?;
        let size = entry.size();
        let entry = read_within(entry, size, room).map_err(|error| match error.kind() {
            ErrorKind::FileTooLarge => too_large(),
            _ => unreadable(error),
        })?;
        room -= entry.len() as u64;
        take(&name, entry);
    }
    Ok(())
}

fn read(book: &mut dyn Book, options: &Options) -> Result<Table, FileError> {
    let Choice { sheet, header, row } = choose(book, options)?;
    let mut merged = book.merged_cells(&sheet)?;
    merged.retain(|it| it.start.0 > row && it.end.0 > it.start.0);
    let repeated = header.as_ref().map(|it| repeated_columns(it, options)).unwrap_or_default();
    let (repeated, others): (Vec<Dimensions>, Vec<Dimensions>) =
        merged.into_iter().partition(|it| repeated.contains(&(it.start.1 as usize)));
    let mut text = SheetText::new(&repeated);
    book.copy(&sheet, u32::MAX, &mut text)?;
    let mut merged_columns: Vec<usize> = others.iter().map(|it| it.start.1 as usize).collect();
    merged_columns.sort_unstable();
    merged_columns.dedup();
    let unheaded = text.width().saturating_sub(header.map_or(0, |it| it.list.columns.len()));
    let mut table = Table { sheet: Some(sheet), merged_columns, ..text.finish()? };
    // A cell to the right of the last heading is a remark, and has shifted no other.
    if let Some((end, _)) = table.text.match_indices('\n').nth(row as usize) {
        table.text.insert_str(end, &",".repeat(unheaded));
    }
    Ok(table)
}

/// The columns in which a cell that spans rows can only be meant for each of them.
fn repeated_columns(header: &Header, options: &Options) -> Vec<usize> {
    use Heading::{Assembly, Id, Level, Name, Parent, PartNumber, Serial, Slot, Type, Unit};
    let columns = &header.list.columns;
    let is = |at: usize, headings: &[Heading], roles: &[Role]| match options
        .columns
        .iter()
        .find(|it| it.names(&columns[at]))
    {
        Some(given) => roles.contains(&given.role()),
        None => Suggestion::of(&columns[at]).is_some_and(|it| headings.contains(&it.heading)),
    };
    // Without serial numbers, two such rows may be one part with two lines of remarks.
    let has_serials = (0..columns.len()).any(|at| is(at, &[Id, Serial], &[Role::Serial]));
    let is_repeated = |&at: &usize| {
        is(at, &[Parent, Assembly, Level, Unit], &[Role::Parent, Role::Level, Role::Unit])
            || has_serials
                && is(
                    at,
                    &[Type, PartNumber, Name, Slot],
                    &[Role::Type, Role::PartNumber, Role::Slot],
                )
    };
    (0..columns.len()).filter(is_repeated).collect()
}

struct Choice {
    sheet: String,
    header: Option<Header>,
    /// Of the header, counting from 0.
    row: u32,
}

/// The sheet that the user names, or else the one that has a list. A hidden sheet comes last.
fn choose(book: &mut dyn Book, options: &Options) -> Result<Choice, FileError> {
    let mut sheets = book.sheets().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if sheets.len() > MAX_SHEETS {
        return Err(past_limit(format!("{MAX_SHEETS} sheets")));
    }
    let names = quoted(sheets.iter().map(|sheet| &*sheet.name));
    if let Some(wanted) = &options.sheet {
        sheets.retain(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        if sheets.is_empty() {
            return Err(input_error(format!(
                "no sheet is named `{wanted}`; the sheets are {names}"
            )));
        }
    }
    let mut choices = Vec::new();
    for sheet in sheets {
        let mut text = SheetText::new(&[]);
        book.copy(&sheet.name, MAX_LINES as u32, &mut text)?;
        let text = text.finish()?.text;
        let header = header::find(FileId::default(), &text, &options.columns).ok();
        let start = header.as_ref().map_or(0, |it| it.list.header.start as usize);
        let row = text[..start].matches('\n').count() as u32;
        let rank = header.as_ref().map(|it| (it.likeness, sheet.visible == SheetVisible::Visible));
        choices.push((rank, Choice { sheet: sheet.name, header, row }));
    }
    let best = choices.iter().map(|choice| choice.0).max().flatten();
    choices.retain(|choice| choice.0 == best);
    if choices.len() == 1 {
        return Ok(choices.remove(0).1);
    }
    let message = match best {
        Some(_) => {
            let names = quoted(choices.iter().map(|choice| &*choice.1.sheet));
            format!("each of the sheets {names} could be the parts list")
        }
        None => format!("no sheet names the columns of a parts list; the sheets are {names}"),
    };
    let code = if best.is_some() { Code::Ambiguous } else { Code::Input };
    Err(FileError { code, message, help: Some("choose one with --sheet NAME") })
}

fn quoted<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

fn input_error(message: impl Into<String>) -> FileError {
    FileError { code: Code::Input, message: message.into(), help: None }
}

fn unreadable(error: impl Display) -> FileError {
    input_error(format!("cannot read this as an `.xlsx` or `.ods` workbook: {error}"))
}

fn past_limit(limit: String) -> FileError {
    FileError {
        code: Code::Limit,
        ..input_error(format!("this workbook has more than the limit of {limit}"))
    }
}

fn too_large() -> FileError {
    past_limit(format!("{} MiB", MAX_BYTES >> 20))
}
