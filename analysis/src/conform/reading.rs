//! How a list was understood, for its owner to confirm.

use abd_frontend::read::parts_list::{Role, TreeSource};
use serde::Serialize;

use super::Fleet;
use super::cells::Cells;

#[derive(Debug, Serialize)]
pub struct ListReading {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    pub header_row: usize,
    /// What gives the tree: `parent`, `level`, `item`, `indentation`, `flat` or `none`.
    pub tree: &'static str,
    /// Whether some unit has no row, and is taken to hold the list's top rows.
    pub implied_unit: bool,
    pub columns: Vec<ColumnReading>,
}

#[derive(Debug, Serialize)]
pub struct ColumnReading {
    pub name: String,
    pub role: &'static str,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub unit: String,
}

impl ListReading {
    /// `None` for a model's individuals, and for a list that could not be read.
    pub(super) fn new(fleet: &Fleet, cells: &Cells<'_>) -> Option<Self> {
        let list = &fleet.list;
        if list.is_from_model || list.columns.is_empty() {
            return None;
        }
        let mut columns = Vec::new();
        for (at, column) in list.columns.iter().enumerate() {
            let role = match list.role(at) {
                Role::Other if cells.values.contains(&at) => "value",
                Role::Other if cells.references.iter().any(|it| it.column == at) => "reference",
                Role::Other if cells.columns.filled.contains(&at) => "remark",
                Role::Other => continue,
                role => role.name(),
            };
            let unit = if role == "value" { column.unit.clone() } else { String::new() };
            columns.push(ColumnReading { name: column.name.clone(), role, unit });
        }
        let tree = match list.tree {
            TreeSource::None => "none",
            TreeSource::Column(at) => list.role(at).name(),
            TreeSource::Indentation(_) => "indentation",
            TreeSource::Flat => "flat",
        };
        Some(Self {
            sheet: list.sheet.clone(),
            header_row: fleet.workspace.sources.position(list.header).0,
            tree,
            implied_unit: list.rows().next_back().is_some_and(|row| list.span(row) == list.header),
            columns,
        })
    }
}
