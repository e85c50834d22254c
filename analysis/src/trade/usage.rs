//! The choices of an instance as a SysML v2 usage.
//!
//! ```text
//! choices  motor = hub, size(cells) = 12, payload.mass = 2.86 kg
//! usage    part chosen : Gondola { part :>> motor = Gondola::motor::hub; part :>> cells[12];
//!              part :>> payload { attribute :>> mass = 2.86 [kg]; } }
//! ```

use std::fmt::Write;

use abd_frontend::base::units;
use abd_frontend::elaborate;
use abd_frontend::read::sysml2::written_name;
use abd_kernel::{Datum, Rational, Sort, Symbol, SymbolKind, Terms};
use abd_prover::Choice;
use rustc_hash::FxHashSet;

use crate::base::exact;
use crate::check::names::short_name;
use crate::pipeline::Workspace;

/// A feature of the usage, with what is chosen of it.
#[derive(Default)]
struct Feature {
    count: Option<Rational>,
    /// A value, or variants from the outermost in.
    values: Vec<String>,
    members: Vec<(Symbol, Feature)>,
}

impl Feature {
    fn member(&mut self, symbol: Symbol) -> &mut Self {
        let at = self.members.iter().rposition(|it| it.0 == symbol).unwrap_or_else(|| {
            self.members.push((symbol, Self::default()));
            self.members.len() - 1
        });
        &mut self.members[at].1
    }
}

fn qualified(name: &str) -> String {
    name.split("::").map(written_name).collect::<Vec<_>>().join("::")
}

fn literal(workspace: &Workspace, name: &str, value: &Datum, sort: Sort) -> String {
    let blocks = &workspace.blocks;
    match (value, sort) {
        (Datum::Number(number), Sort::Number(dimension)) => {
            let text = exact(number);
            match workspace.units.coherent_for(name, &units::symbol(dimension)).replace('°', "'°'")
            {
                unit if unit.is_empty() => text,
                unit if text.contains(['/', '-']) => format!("({text}) [{unit}]"),
                unit => format!("{text} [{unit}]"),
            }
        }
        (Datum::Text(text), _) if text.contains("::") && elaborate::find(blocks, text).is_ok() => {
            qualified(text)
        }
        (Datum::Text(text), _) => {
            let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
            format!("\"{escaped}\"")
        }
        _ => (*value == Datum::Truth(true)).to_string(),
    }
}

/// The usage, or why none can say these choices.
pub(super) fn write(
    t: &Terms<'_>,
    workspace: &Workspace,
    root: &str,
    choices: &[Choice],
) -> Result<String, String> {
    let blocks = &workspace.blocks;
    // A value that is given to a collection is given to its subsets too.
    let subsets = blocks.ids().flat_map(|id| &blocks[id].subsets);
    let subsetted: FxHashSet<_> = subsets.filter_map(|path| path.last().copied()).collect();
    let is_subsetted = |symbol: Symbol| {
        let declaration = t.declaration(symbol).filter(|_| !subsetted.is_empty());
        let found = declaration.and_then(|it| elaborate::find(blocks, &it.name).ok());
        found.is_some_and(|id| subsetted.contains(&id) && blocks[id].multiplicity.is_some())
    };
    let mut usage = Feature::default();
    for Choice { path, symbol, value } in choices {
        if let Some(&step) = path.iter().find(|&&it| is_subsetted(it)) {
            let name = short_name(t, step);
            return Err(format!("the members of `{name}` may differ, as a usage subsets it"));
        }
        let owner = path.iter().fold(&mut usage, |owner, &step| owner.member(step));
        let Some(declaration) = t.declaration(*symbol) else { continue };
        if let Some(name) = short_name(t, *symbol).strip_suffix(" (size)") {
            return Err(format!("the number of values of `{name}` is a choice"));
        }
        if let Datum::Irrational(_) = value {
            return Err(format!("the value of `{}` is irrational", short_name(t, *symbol)));
        }
        match (&declaration.kind, value) {
            (SymbolKind::Type(_), _) => owner.values.push(qualified(&declaration.name)),
            (SymbolKind::Operator { result, .. }, _) => {
                let text = literal(workspace, short_name(t, *symbol), value, *result);
                owner.member(*symbol).values.push(text)
            }
            (_, Datum::Number(count)) => {
                let earlier = owner.member(*symbol).count.replace(count.clone());
                if earlier.is_some() {
                    return Err(differing(t, *symbol));
                }
            }
            _ => {}
        }
    }
    let is_definition = elaborate::find(blocks, root).is_ok_and(|id| blocks[id].is_definition);
    let mut text = String::from("package Chosen {\n    private import SI::*;\n\n");
    let head =
        format!("part chosen {} {}", if is_definition { ":" } else { ":>" }, qualified(root));
    write_feature(t, &mut text, &head, &usage, 1)?;
    Ok(text + "}\n")
}

fn differing(t: &Terms<'_>, symbol: Symbol) -> String {
    format!("the members of a collection differ in `{}`", short_name(t, symbol))
}

fn write_feature(
    t: &Terms<'_>,
    text: &mut String,
    head: &str,
    feature: &Feature,
    depth: usize,
) -> Result<(), String> {
    let indent = "    ".repeat(depth);
    // Writing to a string cannot fail.
    _ = write!(text, "{indent}{head}");
    if let Some(count) = &feature.count {
        _ = write!(text, "[{count}]");
    }
    if let Some(value) = feature.values.iter().max_by_key(|it| it.len()) {
        if !feature.values.iter().all(|it| it == value || value.starts_with(&format!("{it}::"))) {
            return Err(format!("one feature would be each of {}", feature.values.join(", ")));
        }
        // Only a subsetting lets the usage redefine the variant's own features.
        _ = write!(text, " {} {value}", if feature.members.is_empty() { "=" } else { ":>" });
    }
    if feature.members.is_empty() {
        text.push_str(";\n");
        return Ok(());
    }
    text.push_str(" {\n");
    for (symbol, member) in &feature.members {
        let keyword = match t.declaration(*symbol).map(|it| &it.kind) {
            Some(SymbolKind::Property { is_part: true, .. }) => "part ",
            Some(SymbolKind::Operator { .. }) => "attribute ",
            _ => "",
        };
        let head = format!("{keyword}:>> {}", written_name(short_name(t, *symbol)));
        write_feature(t, text, &head, member, depth + 1)?;
    }
    _ = writeln!(text, "{indent}}}");
    Ok(())
}
