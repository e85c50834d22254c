//! How many parts a row stands for. They become one node, at the end of an edge with that count.

use abd_frontend::base::Code;
use abd_frontend::base::source::Diagnostic;
use abd_frontend::read::parts_list::{Field, Role};
use abd_kernel::Rational;

use super::Assembler;
use crate::base::exact;

impl Assembler<'_> {
    /// How many such parts each of the row's wholes has.
    pub(super) fn quantity(
        &mut self,
        row: u32,
        whole: Option<usize>,
    ) -> Result<Rational, Diagnostic> {
        let list = self.list;
        let [each, total] = self.cells.quantities;
        let Some(column) = each.or(total) else { return Ok(Rational::ONE) };
        let mut read = |column: Option<usize>| match column {
            Some(column) => self.cells.count(row, column, &mut self.faults),
            None => Ok(None),
        };
        let counts = [read(each)?, read(total)?];
        let fault = |column, what: &str| self.cells.fault_in(row, column, what);
        let Some(whole) = whole else {
            if counts.iter().flatten().any(|count| *count != Rational::ONE) {
                let help = "give each unit a row of its own, with its own parts";
                return Err(
                    fault(column, "is the quantity of a unit, which must be 1").with_help(help)
                );
            }
            return Ok(Rational::ONE);
        };
        let wholes = &self.parts[whole].total;
        match (counts, total) {
            ([Some(each), Some(in_all)], Some(total)) if &each * wholes != in_all => {
                let what = format!("is not {} in each of {}", exact(&each), exact(wholes));
                let help =
                    format!("mend the list, or say --column '{}=ignore'", list.columns[total].name);
                Err(fault(total, &what).with_help(help))
            }
            ([Some(each), _], _) => Ok(each),
            ([None, Some(in_all)], Some(total)) => {
                let each = &in_all * &wholes.inverse().unwrap_or(Rational::ZERO);
                if !each.is_integer() {
                    return Err(fault(
                        total,
                        &format!("cannot be shared among {} wholes", exact(wholes)),
                    ));
                }
                // Some exports put the total of all a type's rows on each of those rows.
                let key = (list.field(row, Field::Type), in_all);
                if key.1 > Rational::ONE && !self.totals.insert(key) {
                    let fault = fault(total, "may be the total of several rows of this type");
                    return Err(fault.with_help("add a column with the quantity in each whole"));
                }
                Ok(each)
            }
            _ if !list.field(row, Field::Serial).is_empty() || self.cells.are_all_single() => {
                Ok(Rational::ONE)
            }
            _ => {
                let name = &list.columns[list.column_of(Role::Quantity).unwrap_or(column)].name;
                let message =
                    format!("this row has no serial number, and no quantity under `{name}`");
                Err(Code::Input.error(list.span(row), message))
            }
        }
    }
}
