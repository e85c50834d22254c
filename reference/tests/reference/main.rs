//! Tests of the reference evaluator, and the replay of the bundled models through it.

mod bundled;
mod defaults;
mod expressions;
mod listing;
mod rules;
mod specification;

use abd_frontend::base::source::{Severity, Sources};
use abd_frontend::model::blocks::{BlockModel, ElementId};
use abd_frontend::read::sysml2;

/// Reads the body of a package, and finds its `Root`.
fn read(body: &str) -> (BlockModel, ElementId) {
    let imports = [
        "ScalarValues",
        "ISQ",
        "SI",
        "NumericalFunctions",
        "SequenceFunctions",
        "ControlFunctions",
    ];
    let imports = imports.map(|name| format!("private import {name}::*;")).concat();
    let mut sources = Sources::default();
    let file =
        sources.add("model.sysml".into(), format!("package P {{ {imports} {body} }}"), false);
    let mut model = BlockModel::default();
    let mut diagnostics = Vec::new();
    sysml2::read(&sources, &[file], &mut model, &mut diagnostics);
    assert!(diagnostics.iter().all(|it| it.severity == Severity::Warning), "{diagnostics:?}");
    let root = model.ids().find(|&id| model[id].label() == Some("Root")).unwrap();
    (model, root)
}
