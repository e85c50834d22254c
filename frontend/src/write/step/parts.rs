//! The parts structure: one version and one view of each part, and a usage for each component.

use super::{Component, Id, Part, Writer, class_in, set};
use crate::base::part21::encode;
use crate::base::text::last_name;
use crate::model::plcs::{OWN_LIBRARY, own};
use crate::model::requirements::UniqueNames;

impl Writer {
    pub(super) fn parts(&mut self, parts: &[Part]) {
        let mut unique = UniqueNames::default();
        let names: Vec<String> = parts.iter().map(|part| unique.take(&part.name)).collect();
        let views: Vec<Id> =
            parts.iter().zip(&names).map(|(it, name)| self.part(name, it.is_open)).collect();
        for ((part, name), &whole) in parts.iter().zip(&names).zip(&views) {
            for component in &part.components {
                let usage = self.usage(whole, component, views[component.part]);
                self.usages.entry(format!("{name}::{}", component.name)).or_insert(usage);
            }
        }
    }

    /// Writes a part, and gives its view.
    pub(super) fn part(&mut self, name: &str, is_open: bool) -> Id {
        let short = last_name(name);
        let part = self.add(format!("PART({},{},$)", encode(name), encode(short)));
        self.label(part, own::NAME, name);
        if is_open {
            self.classify(part, &class_in(OWN_LIBRARY, own::OPEN));
        }
        let version = self.add(format!("PART_VERSION('/IGNORE',$,{part})"));
        let context = self.context(None, None);
        let view = self.add(format!("PART_VIEW_DEFINITION('/IGNORE',$,$,{context},(),{version})"));
        self.products.push(part);
        self.views.insert(name.to_owned(), view);
        view
    }

    fn usage(
        &mut self,
        whole: Id,
        Component { name, least, most, .. }: &Component,
        part: Id,
    ) -> Id {
        let is_exact = most.as_ref() == Some(least) && !least.is_zero();
        let quantity = is_exact.then(|| {
            let each = self.share("CONTEXT_DEPENDENT_UNIT('each',.F.)".to_owned());
            self.share(format!("VALUE_WITH_UNIT({each},ANY_NUMBER_VALUE({least}.))")).to_string()
        });
        let name = encode(name);
        let quantity = quantity.as_deref().unwrap_or("$");
        let usage =
            self.add(format!("NEXT_ASSEMBLY_USAGE({name},$,$,{whole},{part},{quantity},$)"));
        if !is_exact {
            let most = most.as_ref().map_or_else(|| "*".to_owned(), ToString::to_string);
            self.property(usage, own::MULTIPLICITY, &format!("{least}..{most}"));
        }
        usage
    }

    /// The schema wants each part in the category `part`.
    pub(super) fn categories(&mut self) {
        if !self.products.is_empty() {
            let category = self.add("PRODUCT_CATEGORY($,'part',$)".to_owned());
            self.add(format!("PRODUCT_CATEGORY_ASSIGNMENT({category},{})", set(&self.products)));
        }
    }
}
