//! Small documents, one for each way that tools differ, compared with an outline of the result.

mod files;
mod parametrics;
mod structure;

use crate::base::input::{Format, Input};
use crate::base::source::Sources;
use crate::model::blocks::*;

/// A document with these elements in its model, and these stereotype applications after it.
fn document(elements: &str, applications: &str) -> String {
    format!(
        "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml'
           xmlns:s='http://www.omg.org/spec/SysML/20181001/SysML' xmlns:own='profile'>
         <uml:Model name='M'>{elements}</uml:Model>{applications}</xmi:XMI>"
    )
}

/// An element whose id is its name.
fn named(metaclass: &str, name: &str, body: &str) -> String {
    format!(
        "<packagedElement xmi:type='uml:{metaclass}' xmi:id='{name}' name='{name}'>{body}\
         </packagedElement>"
    )
}

fn class(name: &str, body: &str) -> String {
    named("Class", name, body)
}

/// A composite property whose id is its name, less any trailing `_`.
fn property(id: &str, attributes: &str, body: &str) -> String {
    let name = id.trim_end_matches('_');
    format!(
        "<ownedAttribute xmi:id='{id}' name='{name}' aggregation='composite' {attributes}>{body}\
         </ownedAttribute>"
    )
}

fn applied(stereotype: &str, classes: &str) -> String {
    classes.split(' ').map(|id| format!("<{stereotype} base_Class='{id}'/>")).collect()
}

struct Read {
    model: BlockModel,
    /// A line for each element, then one for each diagnostic.
    lines: Vec<String>,
}

fn read_files(files: &[(&str, &str)]) -> Read {
    let mut sources = Sources::default();
    let mut model = BlockModel::default();
    let input = |&(name, text): &(&str, &str)| Input {
        path: name.into(),
        format: Format::SysmlV1,
        files: vec![sources.add(name.into(), text.into(), false)],
    };
    let inputs = files.iter().map(input).collect::<Vec<_>>();
    let mut diagnostics = Vec::new();
    super::read(&sources, &inputs, &mut model, &mut diagnostics);
    let said =
        diagnostics.iter().map(|it| format!("{:?} {}: {}", it.severity, it.code, it.message));
    Read { lines: model.ids().map(|id| outline(&model, id)).chain(said).collect(), model }
}

fn read(elements: &[String], applications: &str) -> Read {
    read_files(&[("m.xmi", &document(&elements.concat(), applications))])
}

impl Read {
    #[track_caller]
    fn has(&self, expected: &[&str]) -> &Self {
        for line in expected {
            assert!(self.lines.iter().any(|it| it == line), "no `{line}` in {:#?}", self.lines);
        }
        self
    }

    #[track_caller]
    fn lacks(&self, text: &str) -> &Self {
        assert!(!self.lines.iter().any(|it| it.contains(text)), "`{text}` in {:#?}", self.lines);
        self
    }

    fn element(&self, name: &str) -> &Element {
        &self.model[self.model.ids().find(|&id| self.model[id].label() == Some(name)).unwrap()]
    }
}

fn outline(model: &BlockModel, id: ElementId) -> String {
    let element = &model[id];
    let names = |ids: &[ElementId]| -> String {
        ids.iter().map(|&id| model[id].label().unwrap_or("_")).collect::<Vec<_>>().join(".")
    };
    let mut line = format!("{:?} {}", element.kind, names(&[element.owner.unwrap_or(id), id]));
    let mut add = |mark: &str, text: String| line += &format!(" {mark}{text}");
    element.is_reference.then(|| add("ref", String::new()));
    for &it in &element.types {
        add(":", names(&[it]));
    }
    for &it in &element.redefines {
        add(":>>", names(&[it]));
    }
    for path in &element.subsets {
        add(":>", names(path));
    }
    if let Some(path) = &element.references {
        add("::>", names(path));
    }
    if let Some(Multiplicity { lower, upper }) = element.multiplicity.as_deref() {
        let upper = upper.as_ref().map_or("*".into(), |upper| show(model, upper));
        add("", format!("[{}..{upper}]", show(model, lower)));
    }
    if let Some(value) = &element.value {
        add(if value.is_default { ":= " } else { "= " }, show(model, &value.expr));
    }
    if let Some(result) = &element.result {
        add("is ", show(model, result));
    }
    for hole in &element.holes {
        add("!", format!("{:?}", hole.kind));
    }
    line
}

fn show(model: &BlockModel, expr: &Expr) -> String {
    let list = |all: &[Expr]| all.iter().map(|it| show(model, it)).collect::<Vec<_>>().join(", ");
    let label = |id: &ElementId| model[*id].label().unwrap();
    match &expr.kind {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Unit(unit) => {
            format!("{} {}", unit.factor, crate::base::units::symbol(unit.dimension))
        }
        ExprKind::Quantity(amount, unit) => {
            format!("{}[{}]", show(model, amount), show(model, unit))
        }
        ExprKind::Element(id) => label(id).to_owned(),
        ExprKind::Member(base, id) => format!("{}.{}", show(model, base), label(id)),
        ExprKind::Sequence(all) => format!("({})", list(all)),
        ExprKind::Apply(function, all) => format!("{function:?}({})", list(all)),
        ExprKind::Unsupported(_) => "?".to_owned(),
        other => format!("{other:?}"),
    }
}
