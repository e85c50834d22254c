//! Accounts for each filled cell of a row that no value and no reference took.

use abd_frontend::base::Code;
use abd_frontend::read::parts_list::{Field, is_blank};

use super::Assembler;
use crate::conform::columns::{Unread, is_one};

/// A cell that speaks of the design and is not checked, so that its unit cannot be proved.
pub struct UnreadCell {
    pub row: u32,
    pub column: usize,
}

impl Assembler<'_> {
    pub(super) fn account_for(&mut self, row: u32, column: usize, unread: Unread) {
        let list = self.list;
        let cell = list.cell(row, column);
        let says_nothing = match unread {
            Unread::Quantity => cell.is_empty() || is_one(cell),
            _ => is_blank(cell),
        };
        if says_nothing {
            return;
        }
        let heading = &list.columns[column];
        let name = &heading.name;
        if unread == Unread::Quantity {
            let message = format!("`{cell}` under `{name}` may be how many parts this row is");
            let fault = Code::Input.error(list.span(row), message);
            let help = format!("say --column '{name}=quantity' or --column '{name}=ignore'");
            return self.refuse(row, fault.with_help(help));
        }
        if unread == Unread::OfTheDesign {
            self.unread.push(UnreadCell { row, column });
        }
        let owner = match list.field(row, Field::Type) {
            _ if unread == Unread::Remark => "",
            "" => list.field(row, Field::Slot),
            class => class,
        };
        // A million rows may have the same remark.
        if !self.reported.insert((column, owner)) {
            return;
        }
        self.passed_over.push(column);
        let warning = |code: Code, message: String| code.warning(heading.span, message);
        self.faults.push(match unread {
            Unread::OfTheDesign => warning(
                Code::Unsupported,
                format!("`{name}` of `{owner}` is not checked"),
            )
            .with_help(
                "head a value with its attribute's name and its unit in brackets, and put it \
                     on the row of the part or the port that has it",
            ),
            Unread::Foreign => warning(
                Code::Unresolved,
                format!("`{owner}` has no `{name}`, so that value is passed over"),
            ),
            _ => warning(
                Code::Unresolved,
                format!("no attribute is named `{name}`, so this column is passed over"),
            ),
        });
    }
}
