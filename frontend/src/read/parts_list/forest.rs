//! Joins a list's rows into units by their serial numbers, in whatever order they come.
//!
//! Serial numbers are found through a sorted table of their hashes, which threads can build.
//!
//! ```text
//! id  parent
//! W1  C1       ->   units: C1, C2
//! C1                parts of C1: W1
//! C2
//! ```

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{Field, PartsList, is_blank, report_some};
use crate::base::Code;
use crate::base::source::{Diagnostic, Sources};

/// The most rows that one message names.
const MAX_NAMED: usize = 10;

/// How many parts a list may gain from assemblies that it lists once and uses in several places.
const MAX_REPEATED: usize = 1_000_000;

/// Where a row's part belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Whole {
    None,
    /// The row is a remark or a line of totals.
    Note,
    Row(u32),
    Unknown,
}

#[derive(Debug)]
pub struct Forest<'a> {
    pub list: &'a PartsList,
    /// The rows with no parent.
    pub units: Vec<u32>,
    /// The rows that are remarks or totals, and are passed over.
    pub notes: Vec<u32>,
    /// The hash of each serial number with its row, by hash and then by row.
    serials: Vec<(u32, u32)>,
    /// Where each value of a hash's top bits starts in `serials`.
    buckets: Vec<u32>,
    /// Where each row's parts start in `parts`.
    starts: Vec<u32>,
    parts: Vec<u32>,
    is_flawed: Vec<bool>,
}

fn hash(serial: &str) -> u32 {
    FxBuildHasher.hash_one(serial) as u32
}

impl<'a> Forest<'a> {
    pub fn new(list: &'a PartsList, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut forest = Self::indexed(list);
        for &row in &list.flawed {
            forest.is_flawed[row as usize] = true;
        }
        let wholes: Vec<Whole> = list.rows().into_par_iter().map(|row| forest.whole(row)).collect();
        let ((twins, cycles), (starts, parts)) =
            rayon::join(|| (forest.twins(), cycles(&wholes)), || parts_of_each(&wholes));
        forest.starts = starts;
        forest.parts = parts;
        for &row in twins.iter().flatten() {
            forest.is_flawed[row as usize] = true;
        }

        let rows_of = |whole| list.rows().zip(&wholes).filter(move |row| *row.1 == whole);
        let (units, mut notes): (Vec<u32>, Vec<u32>) =
            rows_of(Whole::None).map(|row| row.0).partition(|&row| !forest.is_note(row));
        notes.extend(rows_of(Whole::Note).map(|row| row.0));
        forest.units = units;
        let faults = Faults { list, sources };
        if let Some(fault) = forest.endless(&faults) {
            diagnostics.push(fault);
            forest.units.clear();
        }
        report_some(twins.iter().map(|rows| faults.twins(rows)), diagnostics);
        report_some(cycles.iter().map(|rows| faults.cycle(rows)), diagnostics);
        report_some(rows_of(Whole::Unknown).map(|row| faults.orphan(row.0)), diagnostics);
        report_some(notes.iter().map(|&row| faults.note(row)), diagnostics);
        forest.notes = notes;
        forest
    }

    fn indexed(list: &'a PartsList) -> Self {
        let entry = |row| (hash(list.field(row, Field::Serial)), row);
        let mut serials: Vec<(u32, u32)> = list.rows().into_par_iter().map(entry).collect();
        serials.par_sort_unstable_by_key(|&(hash, row)| u64::from(hash) << 32 | u64::from(row));
        let first = |top: u32| serials.partition_point(|entry| entry.0 >> 16 < top) as u32;
        let buckets = (0..=1 << 16).map(first).collect();
        Self {
            list,
            is_flawed: vec![false; serials.len()],
            serials,
            buckets,
            units: Default::default(),
            notes: Default::default(),
            starts: Default::default(),
            parts: Default::default(),
        }
    }

    /// The first row with this serial number.
    pub fn row_of(&self, serial: &str) -> Option<u32> {
        let hash = hash(serial);
        let [from, to] = [0, 1].map(|next| self.buckets[(hash >> 16) as usize + next] as usize);
        let bucket = &self.serials[from..to];
        let alike = bucket[bucket.partition_point(|entry| entry.0 < hash)..].iter();
        let mut rows = alike.take_while(|entry| entry.0 == hash).map(|entry| entry.1);
        rows.find(|&row| self.list.field(row, Field::Serial) == serial)
    }

    /// The rows whose parent is this one, in the list's order.
    pub fn parts(&self, row: u32) -> &[u32] {
        let row = self.list.same_as.get(&row).copied().unwrap_or(row);
        &self.parts[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }

    /// Whether a row has an error, so that nothing can be said of its unit.
    pub fn is_flawed(&self, row: u32) -> bool {
        self.is_flawed[row as usize]
    }

    /// The error for assemblies whose parts, repeated at each use, are too many or have no end.
    fn endless(&self, faults: &Faults<'_>) -> Option<Diagnostic> {
        if self.list.same_as.is_empty() {
            return None;
        }
        let rows = self.list.rows().len();
        let mut pending: Vec<(u32, usize)> = self.units.iter().map(|&row| (row, 0)).collect();
        let mut count = pending.len();
        while let Some((row, depth)) = pending.pop() {
            count += self.parts(row).len();
            if depth > rows {
                let message =
                    format!("an assembly on or above {} is a part of itself", faults.rows(&[row]));
                return Some(Code::Cycle.error(self.list.span(row), message));
            }
            if count > rows + MAX_REPEATED {
                let message = format!(
                    "the assemblies that are listed once repeat more than the limit of {MAX_REPEATED} rows"
                );
                return Some(Code::Limit.error(self.list.span(row), message));
            }
            pending.extend(self.parts(row).iter().map(|&part| (part, depth + 1)));
        }
        None
    }

    fn whole(&self, row: u32) -> Whole {
        if let Some(&whole) = self.list.wholes.get(row as usize) {
            return whole;
        }
        match self.list.field(row, Field::Parent) {
            "" => Whole::None,
            serial if let Some(whole) = self.row_of(serial) => Whole::Row(whole),
            serial if is_blank(serial) => Whole::None,
            _ => Whole::Unknown,
        }
    }

    /// Whether a row with no parent is a remark or a line of totals, and no unit.
    fn is_note(&self, row: u32) -> bool {
        let has_types = self.list.fields[Field::Type as usize].is_some();
        let is_untyped = has_types && self.list.field(row, Field::Type).is_empty();
        is_untyped && self.list.wholes.is_empty() && self.parts(row).is_empty()
    }

    /// Each set of rows that share a serial number. A part may do without one.
    fn twins(&self) -> Vec<Vec<u32>> {
        let serial = |row: u32| self.list.field(row, Field::Serial);
        let mut twins = Vec::new();
        for alike in self.serials.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let mut rows: Vec<u32> = alike.iter().map(|entry| entry.1).collect();
            rows.retain(|&row| !serial(row).is_empty());
            rows.sort_by_key(|&row| serial(row));
            let same = rows.chunk_by(|&a, &b| serial(a) == serial(b));
            twins.extend(same.filter(|rows| rows.len() > 1).map(Vec::from));
        }
        twins.sort();
        twins
    }
}

/// All rows that have a whole, in the order of their wholes, and where those of each start.
fn parts_of_each(wholes: &[Whole]) -> (Vec<u32>, Vec<u32>) {
    let owned = || {
        wholes.iter().enumerate().filter_map(|(row, whole)| match *whole {
            Whole::Row(whole) => Some((row as u32, whole as usize)),
            _ => None,
        })
    };
    let mut starts = vec![0; wholes.len() + 1];
    for (_, whole) in owned() {
        starts[whole] += 1;
    }
    for at in 1..starts.len() {
        starts[at] += starts[at - 1];
    }
    let mut parts = vec![0; starts[wholes.len()] as usize];
    for (row, whole) in owned().rev() {
        starts[whole] -= 1;
        parts[starts[whole] as usize] = row;
    }
    (starts, parts)
}

/// Each ring of rows that are parts of one another.
fn cycles(wholes: &[Whole]) -> Vec<Vec<u32>> {
    let above =
        |&row: &u32| if let Whole::Row(up) = wholes[row as usize] { Some(up) } else { None };
    // The row whose walk upwards first came to each.
    let mut reached_from = vec![None; wholes.len()];
    let mut rings = Vec::new();
    for start in 0..wholes.len() as u32 {
        for row in std::iter::successors(Some(start), above) {
            let Some(earlier) = reached_from[row as usize] else {
                reached_from[row as usize] = Some(start);
                continue;
            };
            if earlier == start {
                let next = |part: &u32| above(part).filter(|&up| up != row);
                rings.push(std::iter::successors(Some(row), next).collect());
            }
            break;
        }
    }
    rings
}

struct Faults<'a> {
    list: &'a PartsList,
    sources: &'a Sources,
}

impl Faults<'_> {
    fn serial(&self, row: u32) -> &str {
        self.list.field(row, Field::Serial)
    }

    /// `rows 3, 8, 12`
    fn rows(&self, rows: &[u32]) -> String {
        let line = |&row: &u32| self.sources.position(self.list.span(row)).0.to_string();
        let more = rows.get(MAX_NAMED..).filter(|more| !more.is_empty());
        let named = rows.iter().take(MAX_NAMED).map(line);
        let all: Vec<_> =
            named.chain(more.map(|more| format!("and {} more", more.len()))).collect();
        format!("row{} {}", if rows.len() == 1 { "" } else { "s" }, all.join(", "))
    }

    fn twins(&self, rows: &[u32]) -> Diagnostic {
        let message =
            format!("the serial number `{}` is on {}", self.serial(rows[0]), self.rows(rows));
        Code::Duplicate
            .error(self.list.span(rows[1]), message)
            .with_help("a part has one row and one whole, so the units that list it are unknown")
    }

    fn cycle(&self, rows: &[u32]) -> Diagnostic {
        let name = match self.serial(rows[0]) {
            "" => self.list.field(rows[0], Field::Type),
            serial => serial,
        };
        let message = format!("`{name}` is a part of itself, by {}", self.rows(rows));
        Code::Cycle.error(self.list.span(rows[0]), message)
    }

    fn orphan(&self, row: u32) -> Diagnostic {
        let parent = self.list.field(row, Field::Parent);
        let at = self.rows(&[row]);
        let message = format!("no row has the serial number `{parent}`, the parent on {at}");
        Code::Unresolved.error(self.list.span(row), message)
    }

    fn note(&self, row: u32) -> Diagnostic {
        let message = "this row has no parent, no type and no parts, and is passed over";
        Code::Input.warning(self.list.span(row), message)
    }
}
