//! The output of `configure`.

use super::{Printer, flags, join, range, spelled};
use crate::elaborate::configure::{Configuration, ConfigurationId, Edge, Nest, Satisfy, Setting};
use crate::model::blocks::Path;

impl Printer<'_> {
    pub(super) fn configuration_name(&self, id: ConfigurationId) -> String {
        self.resolved.graph[id].name(self.core)
    }

    pub(super) fn configured(&self) -> Vec<String> {
        let plan = self.resolved.plan;
        let mut lines = Vec::new();
        for &id in &self.signature.used {
            self.configuration(&self.resolved.graph[id], &mut lines);
        }
        self.effects(&mut lines);
        if !plan.assemblies.is_empty() {
            lines.push(format!("report on {}", self.names(&plan.assemblies, ", ")));
        }
        let checks = plan.checks.values().flat_map(|it| &it.placed);
        lines.extend(plan.satisfies.values().chain(checks).map(|it| self.satisfy(it)));
        lines.extend(plan.requirements.iter().map(|it| self.nest(it)));
        lines
    }

    fn configuration(&self, own: &Configuration, lines: &mut Vec<String>) {
        let state = flags([
            (!own.is_closed, "may have more parts"),
            (!own.is_final && own.variants.is_empty(), "may be specialised"),
            (own.are_variants_narrowed, "narrowed"),
            (own.unfinished.is_some(), "unfinished"),
        ]);
        lines.push(own.name(self.core) + &state);
        if let Some(opening) = own.opening {
            let cause = self.name(opening.cause);
            lines.push(format!("  {}, as {cause} {}", spelled(opening.openness), opening.why));
        }
        for path in &own.key.overridden {
            lines.push(format!("  overridden {}", self.labels(path, ".")));
        }
        for &default in &own.defaults {
            lines.push(format!("  default {}", self.name(default)));
        }
        for &(_, child) in &own.variants {
            lines.push(format!("  variant {}", self.configuration_name(child)));
        }
        for (slot, above) in own.siblings.slots.iter().zip(&own.siblings.hierarchy.above) {
            let name = self.label(slot.feature.id());
            let mut line = format!("  {} {name} {}", spelled(slot.ownership), range(slot.bounds));
            if let Some(child) = slot.child {
                line += &format!(" -> {}", self.configuration_name(child));
            }
            if !slot.member_children.is_empty() {
                let members = slot.member_children.iter().map(|&it| self.configuration_name(it));
                line += &format!(", in turn {}", join(members, " and "));
            }
            for (word, others) in [("subsets", above), ("rivals", &slot.rivals)] {
                if !others.is_empty() {
                    let others = own.siblings.features_at(others);
                    line += &format!(", {word} {}", self.labels(&others, " "));
                }
            }
            line += &flags([
                (slot.is_listed, "listed"),
                (slot.is_loose, "loose"),
                (slot.is_unread, "unread"),
                (slot.is_defaulted, "defaulted"),
            ]);
            lines.push(line);
        }
    }

    fn effects(&self, lines: &mut Vec<String>) {
        let effects = &self.resolved.survey.effects;
        for id in self.ids() {
            for effect in effects.by_class.get(&id).into_iter().flatten() {
                let target = effect.target.map_or("its existence".to_owned(), |it| self.name(it));
                lines.push(format!("in {}, {} bears on {target}", self.name(id), effect.what));
            }
            if effects.written.contains(&id) {
                lines.push(format!("{} may be written anywhere", self.name(id)));
            }
        }
    }

    fn satisfy(&self, satisfy: &Satisfy) -> String {
        let mut places: Vec<_> = satisfy.designs.iter().map(|&it| self.name(it)).collect();
        for place in &satisfy.inherited.found {
            let steps: Path =
                [place.design].into_iter().chain(place.path.iter().map(Edge::step)).collect();
            places.push(self.labels(&steps, "."));
        }
        if places.is_empty() {
            places.push("no design".to_owned());
        }
        let rest = flags([(satisfy.inherited.is_partial, "and more")]);
        format!("satisfy {} in {}{rest}", self.name(satisfy.requirement), places.join(", "))
    }

    fn nest(&self, nest: &Nest) -> String {
        let setting = match nest.setting {
            Setting::SubjectOf(id) => format!("as the subject of {}", self.name(id)),
            Setting::Inside(id) => format!("inside {}", self.name(id)),
            Setting::Beside => "beside it".to_owned(),
        };
        let requirement = self.name(nest.requirements[0]);
        format!("requirement {requirement} of {}, {setting}", self.name(nest.design))
    }
}
