//! The outputs of `core`, `flatten` and `typecheck`.

use abd_kernel::Sort;

use super::{Printer, flags, range, spelled};
use crate::base::units;
use crate::elaborate::core::{Category, Count, Ownership, Treatment};
use crate::elaborate::flatten::Feature;
use crate::model::blocks::{ElementId, Kind};

impl Printer<'_> {
    /// A binding's own line stands for its ends.
    fn is_binding_end(&self, id: ElementId) -> bool {
        self.core.model[id].owner.is_some_and(|it| self.core[it].kind == Kind::Binding)
    }

    pub(super) fn elements(&self) -> Vec<String> {
        self.ids().filter(|&id| !self.is_binding_end(id)).map(|id| self.element(id)).collect()
    }

    fn element(&self, id: ElementId) -> String {
        let core = self.core;
        let info = &core[id];
        let treatment = match core.treatment(id) {
            Treatment::Object => spelled(info.category),
            Treatment::Ignored(why) => format!("no fact ({})", spelled(why)),
            Treatment::NotChecked(construct) => format!("not checked ({})", spelled(construct)),
            other => spelled(other),
        };
        let mut line = format!("{}: {treatment}", self.name(id));
        if core.is_feature(id) && info.category != Category::Inlined {
            line += &format!(" {}", range(info.bounds));
        }
        if info.category.is_object() && !info.classes.is_empty() && info.classes[..] != [id] {
            line += &format!(" of {}", self.names(&info.classes, " & "));
        }
        if core.is_feature(id) && info.category.is_object() {
            line += &flags([
                (info.ownership == Ownership::Owned, "owned"),
                (info.ownership == Ownership::Reference, "reference"),
                (info.count == Count::Assumed, "single-valued"),
            ]);
        }
        let roots: Vec<_> = core.root_features(id).filter(|&it| it != id).collect();
        for (word, others) in [("root", &roots[..]), ("subsets", &info.supersets[..])] {
            if !others.is_empty() {
                line += &format!(", {word} {}", self.names(others, " & "));
            }
        }
        line + &flags([
            (info.is_negated, "negated"),
            (info.is_widened, "widened"),
            (info.is_rebound, "rebound"),
            (info.holed.is_some(), "holed"),
        ])
    }

    pub(super) fn tables(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for id in self.ids() {
            let info = &self.core[id];
            let features = self.resolved.flat.features(&[id]);
            if !features.is_empty() && info.classes[..] == [id] && info.kind != Kind::Binding {
                lines.push(self.name(id));
                lines.extend(features.iter().map(|it| self.feature(it)));
            }
        }
        lines
    }

    fn feature(&self, feature: &Feature) -> String {
        let core = self.core;
        let category = core[feature.id()].category;
        let mut line = format!("  {}", self.names(&feature.declarations, " & "));
        if category.is_object() && !feature.classes.is_empty() {
            line += &format!(" : {}", self.names(&feature.classes, " & "));
        }
        if category != Category::Inlined {
            line += &format!(" {}", range(feature.bounds));
        }
        for (sign, source) in [("=", feature.binding), ("default", feature.default)] {
            if let Some(value) = source.and_then(|it| core.model[it].value.as_ref()) {
                line += &format!(" {sign} {}", core.words.quote(&value.expr));
            }
        }
        line
    }

    pub(super) fn sorts(&self) -> Vec<String> {
        let sorts = self.resolved.sorts;
        let mut lines = Vec::new();
        for id in self.ids().filter(|&id| !self.is_binding_end(id)) {
            if self.core[id].category == Category::Value && self.core[id].root_feature == id {
                let sort = sorts.of(id).map_or("no sort".to_owned(), describe);
                let guess = flags([(sorts.is_guessed(id), "guessed")]);
                lines.push(format!("{}: {sort}{guess}", self.name(id)));
            }
        }
        lines
    }
}

fn describe(sort: Sort) -> String {
    match sort {
        Sort::PURE_NUMBER => "number".to_owned(),
        Sort::Number(dimension) => format!("number in {}", units::symbol(dimension)),
        Sort::Formula => "truth value".to_owned(),
        other => spelled(other),
    }
}
