//! The tree of a list in which each row names its parent: by serial number, item or part number.
//!
//! Several rows may have one part number. Such an assembly either has its parts listed under each
//! of its rows, or has them listed once for all.
//!
//! ```text
//! Parent  Part   Qty
//! Cart    Axle   2          The `Wheel` of an axle and the spare one each have a `Tyre`.
//! Cart    Wheel  1
//! Axle    Wheel  2
//! Wheel   Tyre   1
//! ```

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::forest::Whole;
use super::super::headings::{Heading, Suggestion};
use super::super::{Field, Role, is_blank};
use super::Layout;
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::base::text::letters;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parents {
    pub column: usize,
    /// The column in which its cells are found.
    pub key: usize,
}

impl Layout<'_> {
    /// The pair of columns in which the most parents are found. Serial numbers come first.
    pub(super) fn find_parents(&self, has_levels: bool) -> Result<Option<Parents>, Diagnostic> {
        let headings = [Heading::Parent, Heading::Assembly];
        let mut columns =
            self.candidates(Role::Parent, &headings[..if has_levels { 1 } else { 2 }]);
        columns.retain(|&at| self.is_filled(at));
        let serials = self.candidates(Role::Serial, &[Heading::Id, Heading::Serial]);
        let mut keys = serials.clone();
        keys.extend(self.candidates(Role::PartNumber, &[Heading::PartNumber]));
        keys.extend(self.list.fields[Field::Type as usize]);
        keys.extend(self.candidates(Role::Item, &[Heading::Item, Heading::Name]));
        let Some(&first) = columns.first() else { return Ok(None) };
        let is_sure = self.suggestions[first]
            .is_none_or(|it| it.heading == Heading::Parent && it.rank != Suggestion::LOOSE);
        // The usual list, which may be long, is spared the counting.
        if let ([key], true) = (&serials[..], is_sure)
            && let Some(parent) = self.list.filled(first).next()
            && self.list.filled(*key).any(|cell| cell == parent)
        {
            return Ok(Some(Parents { column: first, key: *key }));
        }
        let mut pairs = Vec::new();
        for &key in &keys {
            let known: FxHashSet<&str> = self.list.filled(key).collect();
            let is_type = !serials.contains(&key);
            for &column in &columns {
                let is_found =
                    |cell: &&str| known.contains(cell) || is_type && self.is_of_root(cell);
                let found = self.list.filled(column).filter(is_found).count();
                // `Parent serial no` is not found among row numbers, whatever digits it holds.
                let is_named = letters(self.name(column)).ends_with(&letters(self.name(key)));
                pairs.push(((found > 0 && !is_type, found, is_named), Parents { column, key }));
            }
        }
        pairs.sort_by_key(|pair| Reverse(pair.0));
        let Some(&((_, found, _), best)) = pairs.first() else {
            return Err(self.doubt(
                first,
                "names parents, and no column names the rows",
                Role::Parent,
            ));
        };
        if found == 0 && !is_sure {
            return Err(self.doubt(
                first,
                "seems to name parents, and no row has those names",
                Role::Parent,
            ));
        }
        for &((_, other_found, _), other) in &pairs[1..] {
            if !is_sure
                && other.key == best.key
                && other_found > 0
                && !self.are_alike(best.column, other.column)
            {
                let what =
                    format!("and the column `{}` name different parents", self.name(best.column));
                return Err(self.doubt(other.column, &what, Role::Parent));
            }
        }
        Ok(Some(best))
    }

    /// The forest joins the rows by their serial numbers, and reports what is wrong with those.
    pub(super) fn check_levels_of_serials(&mut self, parents: Parents) -> Result<(), Diagnostic> {
        let Some(&levels) = self.candidates(Role::Level, &[Heading::Level]).first() else {
            return Ok(());
        };
        let list = &self.list;
        let rows: FxHashMap<&str, u32> =
            list.rows().map(|row| (list.cell(row, parents.key), row)).collect();
        let whole = |row| match list.cell(row, parents.column) {
            "" => Whole::None,
            serial => rows.get(serial).map_or(Whole::None, |&whole| Whole::Row(whole)),
        };
        let wholes: Vec<Whole> = list.rows().map(whole).collect();
        self.check_levels(Some(levels), &wholes)
    }

    pub(super) fn read_by_key(
        &mut self,
        parents: Parents,
        levels: Option<usize>,
    ) -> Result<(), Diagnostic> {
        if let Some(levels) = levels {
            self.read_by_levels(levels)?;
            return self.check_keys(parents, levels);
        }
        let list = &self.list;
        let mut rows_of: FxHashMap<&str, Vec<u32>> = FxHashMap::default();
        for row in list.rows() {
            rows_of.entry(list.cell(row, parents.key)).or_default().push(row);
        }
        let mut wholes = Vec::with_capacity(list.rows.len());
        // The units that have no row, each with the number that its row will have.
        let mut units: FxHashMap<&str, u32> = FxHashMap::default();
        for row in list.rows() {
            let parent = list.cell(row, parents.column);
            wholes.push(match rows_of.get(parent) {
                _ if is_blank(parent) && self.is_note(row) => Whole::Note,
                _ if is_blank(parent) => Whole::None,
                Some(rows) => {
                    Whole::Row(rows[rows.partition_point(|&it| it < row).saturating_sub(1)])
                }
                None if self.is_of_root(parent) => {
                    let next = list.rows().end + units.len() as u32;
                    Whole::Row(*units.entry(parent).or_insert(next))
                }
                None => {
                    let what = format!("is on no row under `{}`", self.name(parents.key));
                    let fault = self.fault(row, parents.column, &what);
                    return Err(Diagnostic { code: Code::Unresolved.as_str(), ..fault });
                }
            });
        }
        let same_as = self.repeated_assemblies(parents, &rows_of, &wholes)?;
        let mut units: Vec<(u32, String)> =
            units.into_iter().map(|(class, row)| (row, class.to_owned())).collect();
        units.sort();
        self.list.same_as = same_as;
        self.list.wholes = wholes;
        for (_, class) in units {
            self.add_unit(&class);
        }
        if self.list.roles[parents.key] == Role::Other {
            self.suggestions[parents.key] = None;
            if !self.design.has_feature(self.name(parents.key)) {
                self.claim(parents.key, Role::Numbering);
            }
        }
        Ok(())
    }

    /// Fails unless each row names the whole that its level puts it in.
    fn check_keys(&self, parents: Parents, levels: usize) -> Result<(), Diagnostic> {
        for (row, whole) in self.list.rows().zip(&self.list.wholes) {
            let parent = self.list.cell(row, parents.column);
            if let Whole::Row(whole) = *whole
                && !is_blank(parent)
                && self.list.span(whole) != self.list.header
                && self.list.cell(whole, parents.key) != parent
            {
                let what =
                    format!("is not the whole that the column `{}` gives", self.name(levels));
                return Err(self.fault(row, parents.column, &what));
            }
        }
        Ok(())
    }

    /// For each row whose parts are listed under another row with its key, that row.
    fn repeated_assemblies(
        &self,
        parents: Parents,
        rows_of: &FxHashMap<&str, Vec<u32>>,
        wholes: &[Whole],
    ) -> Result<FxHashMap<u32, u32>, Diagnostic> {
        let list = &self.list;
        let mut parts: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for (row, whole) in list.rows().zip(wholes) {
            if let Whole::Row(whole) = *whole {
                parts.entry(whole).or_default().push(row);
            }
        }
        let is_outline = is_depth_first(wholes);
        let is_type = Some(parents.key) == list.fields[Field::Type as usize]
            || list.roles[parents.key] == Role::PartNumber;
        let mut repeated: Vec<&Vec<u32>> = rows_of.values().filter(|rows| rows.len() > 1).collect();
        repeated.sort();
        let mut same_as = FxHashMap::default();
        for rows in repeated {
            let owners: Vec<u32> =
                rows.iter().copied().filter(|it| parts.contains_key(it)).collect();
            let Some(&owner) = owners.first() else { continue };
            if owners.len() == rows.len() && is_outline {
                continue;
            }
            let mut seen = FxHashSet::default();
            let is_new =
                |&row: &u32| seen.insert([Field::Type, Field::Slot].map(|it| list.field(row, it)));
            let is_listed_once = is_type
                && owners.len() == 1
                && !list.has_serials()
                && rows.iter().all(|&row| wholes[row as usize] != Whole::None)
                && parts[&owner].iter().all(is_new);
            if !is_listed_once {
                let what = format!("could be any of {} rows", rows.len());
                let fault = self
                    .fault(parts[&owner][0], parents.column, &what)
                    .with_help("name each parent by its serial number, or add a column `Level`");
                return Err(Diagnostic { code: Code::Ambiguous.as_str(), ..fault });
            }
            same_as.extend(rows.iter().filter(|&&row| row != owner).map(|&row| (row, owner)));
        }
        Ok(same_as)
    }
}

/// Whether each row comes straight after its whole, or after other parts of that whole.
fn is_depth_first(wholes: &[Whole]) -> bool {
    let mut path: Vec<u32> = Vec::new();
    for (row, whole) in (0..).zip(wholes) {
        match *whole {
            Whole::Note => continue,
            Whole::Row(whole) if (whole as usize) < wholes.len() => {
                match path.binary_search(&whole) {
                    Ok(depth) => path.truncate(depth + 1),
                    Err(_) => return false,
                }
            }
            _ => path.clear(),
        }
        path.push(row);
    }
    true
}
