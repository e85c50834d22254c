//! The metaclasses of a declaration, such as `SysML::PartUsage`, as far as the tree tells them.

use crate::model::blocks::Kind;
use crate::read::sysml2::tree::{Decl, Form};

/// `None` if the tree does not say.
pub(super) fn is_of(decl: &Decl<'_>, metaclass: &str) -> Option<bool> {
    match metaclass {
        "Element" => return Some(true),
        "Namespace" => return Some(decl.is_type() || decl.form == Form::Package),
        "Package" => return Some(decl.form == Form::Package),
        "Type" => return Some(decl.is_type()),
        "Definition" | "Classifier" => return Some(decl.is_definition),
        "Usage" | "Feature" => return Some(decl.is_usage()),
        _ => {}
    }
    let (stem, is_on_its_side) = match metaclass.strip_suffix("Definition") {
        Some(stem) => (stem, decl.is_definition),
        None => (metaclass.strip_suffix("Usage")?, decl.is_usage()),
    };
    if !is_on_its_side {
        return Some(false);
    }
    let (certain, possible): (&[&str], &[&str]) = match decl.kind {
        Kind::Part => (&["Part", "Item", "Occurrence"], &[]),
        Kind::Item => (&["Item", "Occurrence"], &[]),
        Kind::Port => (&["Port", "Occurrence"], &[]),
        Kind::Occurrence => (&["Occurrence"], &[]),
        Kind::Attribute => (&["Attribute"], &[]),
        Kind::Enumeration => (&["Enumeration", "Attribute"], &[]),
        Kind::Connection => {
            (&["Connection", "ConnectorAs", "Part", "Item", "Occurrence"], &["Interface"])
        }
        Kind::Calculation if decl.construct.is_some() => return None,
        Kind::Calculation => (&["Calculation", "Action", "Occurrence"], &[]),
        Kind::Constraint => (&["Constraint", "Occurrence"], &["AssertConstraint"]),
        Kind::Requirement => {
            (&["Requirement", "Constraint", "Occurrence"], &["Concern", "Viewpoint"])
        }
        Kind::Plain => (&[], &["Reference"]),
        _ if decl.form == Form::Metadata => (&["Metadata", "Item", "Occurrence"], &[]),
        _ => return None,
    };
    (!possible.contains(&stem)).then(|| certain.contains(&stem))
}
