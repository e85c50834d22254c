//! Finds what says which type a row's part is: a column of names, one of part numbers, or both.
//!
//! An export's `Type` may hold `Make` and `Buy`, and a model may have no part numbers. So a column
//! counts only if some cell of it names a type.

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::headings::Heading;
use super::super::{Field, Role, is_blank};
use super::Layout;
use crate::base::source::Diagnostic;

impl Layout<'_> {
    pub(super) fn choose_types(&mut self) -> Result<(), Diagnostic> {
        let numbers = self.candidates(Role::PartNumber, &[Heading::PartNumber]);
        let typed = self.candidates(Role::Type, &[Heading::Type]).first().copied();
        let described = self.headed(Heading::Name);
        let is_given = |at: usize| self.list.roles[at] != Role::Other;
        let counts = |at: &usize| is_given(*at) || self.names_a_type(*at);
        let has_serials =
            !self.candidates(Role::Serial, &[Heading::Id, Heading::Serial]).is_empty();
        // A list of serial numbers with a tree may leave each type to its slot.
        let is_enough = |at: &usize| counts(at) || has_serials && !self.is_filled(*at);

        let name = typed.filter(is_enough).or_else(|| described.iter().copied().find(counts));
        let number = numbers.iter().copied().find(counts).or_else(|| {
            let is_number = |&at: &usize| match name {
                Some(name) => self.agree(at, name),
                None => self.names_a_type(at),
            };
            self.headed(Heading::Item).into_iter().find(is_number)
        });
        if name.is_none() && number.is_none() {
            // The rows will say that no type has these names.
            let guessed =
                numbers.iter().chain(&described).copied().filter(|_| !self.may_be_untyped());
            if let Some(at) = typed.into_iter().chain(guessed).next() {
                self.claim(at, Role::Type);
            }
            return Ok(());
        }
        for (column, role) in [(name, Role::Type), (number, Role::PartNumber)] {
            let Some(at) = column else { continue };
            // A `partNumber` that is an attribute is checked as one too.
            let is_value = typed != Some(at) && self.design.has_feature(self.name(at));
            self.claim(at, if is_value { Role::Other } else { role });
        }
        self.list.fields[Field::Type as usize] = name.or(number);
        name.zip(number).map_or(Ok(()), |(name, number)| self.reconcile(name, number))
    }

    /// Whether the rows have slots or serial numbers with parents, which may do without types.
    fn may_be_untyped(&self) -> bool {
        let has = |role, headings: &[Heading]| !self.candidates(role, headings).is_empty();
        self.list.column_of(Role::Slot).is_some()
            || has(Role::Serial, &[Heading::Id, Heading::Serial])
                && has(Role::Parent, &[Heading::Parent])
    }

    fn names_a_type(&self, column: usize) -> bool {
        let mut seen = FxHashSet::default();
        self.list
            .filled(column)
            .any(|cell| seen.insert(cell) && self.design.type_named(cell).is_some())
    }

    /// Whether each cell of a column is the part number of the type that another column names.
    fn agree(&self, numbers: usize, names: usize) -> bool {
        let mut seen = FxHashSet::default();
        let pairs = self.list.rows().map(|row| [numbers, names].map(|at| self.list.cell(row, at)));
        let mut pairs = pairs.filter(|pair| seen.insert(*pair));
        pairs.all(|[number, name]| self.design.specialises(number, name))
    }

    /// Takes each row's part number where the design has that number, and its name elsewhere.
    fn reconcile(&mut self, names: usize, numbers: usize) -> Result<(), Diagnostic> {
        let design = self.design;
        let judge = |number: &str, name: &str| {
            if is_blank(number) {
                return Ok(false);
            }
            match (design.type_named(number), design.type_named(name)) {
                (Some(_), Some(_)) if design.specialises(number, name) => Ok(true),
                (Some(_), Some(_)) if design.specialises(name, number) => Ok(false),
                (None, Some(facts)) if !facts.has_short_name => Ok(false),
                (_, Some(_)) => Err(()),
                (_, None) => Ok(true),
            }
        };
        let mut known = FxHashMap::default();
        let mut is_numbered = Vec::with_capacity(self.list.rows.len());
        for row in self.list.rows() {
            let [number, name] = [numbers, names].map(|at| self.list.cell(row, at));
            let judged = *known.entry([number, name]).or_insert_with(|| judge(number, name));
            is_numbered.push(judged.map_err(|()| {
                let help =
                    format!("to read only the names, say --column '{}=ignore'", self.name(numbers));
                self.fault(row, numbers, &format!("is not the part number of `{name}`"))
                    .with_help(help)
            })?);
        }
        self.list.is_numbered = is_numbered;
        self.list.part_numbers = numbers;
        Ok(())
    }
}
