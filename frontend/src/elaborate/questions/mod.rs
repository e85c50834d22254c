//! The questions: which designs and claims a run has, and the queries behind them.
//!
//! They are drafted first and asked last, once it is known what the unread values leave in doubt.

mod cases;
mod claims;
mod heirs;
mod satisfy;
mod statements;
mod tree;
mod unused;

use std::collections::BTreeMap;

use abd_kernel::{Op, Query, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::Doubts;
use super::catalog::paths::is_outermost;
use super::catalog::{Feature, Nature, Tenure};
use super::{Elaboration, Elaborator};
use crate::blocks::{ElementId, Kind, Role};
use crate::ledger::Construct;
use crate::problem::{Claim, ClaimKind, Design, Details, QuestionId, Structure, ValueName};

#[derive(Default)]
pub(super) struct Asked {
    /// Each design, and whether it is reported in detail.
    designs: BTreeMap<ElementId, bool>,
    /// The designs that `--require` speaks of.
    assemblies: Vec<ElementId>,
    claims: Vec<claims::Draft>,
    requirements: Vec<statements::Unasked>,
    /// The as-designed types that hold, at some depth, a part that may be another owner's.
    overcounted: FxHashSet<usize>,
}

/// The classes that the roots' parts have.
#[derive(Default)]
struct Reached {
    classes: FxHashSet<ElementId>,
    definitions: FxHashSet<ElementId>,
}

impl Elaborator<'_> {
    /// Drafts the designs and the claims that the options ask for.
    pub(super) fn ask_options(&mut self) {
        let (options, model) = (self.options, self.model);
        if options.roots.is_empty() {
            self.want_all();
        } else {
            self.asked.assemblies.clone_from(&options.roots);
        }
        for id in self.asked.assemblies.clone() {
            self.want_design(id, true);
        }
        self.settle();
        let reached = self.reached();
        let holders = self.holders();
        for id in model.ids() {
            match (model[id].kind, self.catalog[id].role) {
                (Kind::Satisfy, _) if !model[id].is_definition => {
                    self.draft_satisfy(id, &reached, &holders)
                }
                _ if self.is_in_library(id) => {}
                _ if model.construct(id).is_some_and(Construct::is_case) => self.draft_case(id),
                _ if model[id].is_definition => {}
                (_, Role::Asserted) => match self.behaviour_around(id) {
                    Some(behaviour) => self.draft_in_behaviour(id, behaviour),
                    None => self.draft_assertion(id),
                },
                _ => {}
            }
        }
        self.draft_attached();
        self.asked.requirements =
            options.requirements.iter().map(|&id| self.draft_requirement(id)).collect();
        options.claims.iter().for_each(|claim| {
            self.draft_expression(claim.root, claim.text.clone(), &claim.text, &claim.expr)
        });
    }

    pub(super) fn is_claimed(&self, assertion: ElementId) -> bool {
        self.stated.assertions.contains_key(&assertion)
    }

    fn want_design(&mut self, id: ElementId, has_details: bool) {
        // A report on requirements shows no totals.
        let are_shown = self.options.requirements.is_empty() || self.options.parts_tree;
        *self.asked.designs.entry(id).or_default() |=
            has_details && are_shown && self.catalog[id].nature.is_object();
        self.design_of(id);
    }

    /// Wants every definition and every usage in a package, and finds the top-level assemblies.
    fn want_all(&mut self) {
        let (catalog, model) = (self.catalog.clone(), self.model);
        let mut is_part = vec![false; model.ids().len()];
        for id in
            model.ids().filter(|&id| catalog.is_feature(id) && catalog[id].tenure == Tenure::Part)
        {
            // To hold parts of its own kind does not make a definition the part of another.
            let (whole, definitions) = (catalog.outermost(id), &catalog[id].definitions);
            let is_recursive = !definitions.is_empty() && catalog.implies(&[whole], definitions);
            is_part[id.0 as usize] = !is_recursive && catalog.is_structure(id);
        }
        for &id in catalog.order.iter().rev() {
            if is_part[id.0 as usize] {
                let variants =
                    catalog.variants(id).flat_map(|it| catalog.ancestry(&[it], |up| up != id));
                catalog
                    .generals(id)
                    .iter()
                    .copied()
                    .chain(variants)
                    .for_each(|it| is_part[it.0 as usize] = true);
            }
        }

        for &id in catalog.order.iter() {
            if !is_outermost(model, id) || self.is_in_library(id) {
                continue;
            }
            match catalog[id].nature {
                Nature::Block => {
                    // Listed in this order, each class finds those that it specialises listed.
                    catalog.features(&catalog[id].classes);
                    let is_assembly =
                        catalog.survey.assemblies.contains(&id) && !is_part[id.0 as usize];
                    self.asked.assemblies.extend(is_assembly.then_some(id));
                    self.want_design(id, false);
                }
                Nature::Holder => self.want_design(id, false),
                Nature::Scalar if model[id].value.is_some() => {
                    // Only its errors matter here. What is unsupported is reported where it is
                    // used.
                    self.begin(id, [id].into(), false);
                    _ = self.named_value(id, model[id].span);
                }
                _ => {}
            }
        }
        self.asked.assemblies.sort_unstable();
    }

    fn reached(&mut self) -> Reached {
        let roots: Vec<_> = self.options.roots.iter().map(|&root| self.design_of(root)).collect();
        let mut reached = Reached::default();
        for index in self.held_by(&roots).into_iter().filter(|index| !roots.contains(index)) {
            for &class in self.designed.all[index].classes.iter() {
                reached.classes.insert(class);
                reached.definitions.extend(self.catalog[class].definitions.iter());
            }
        }
        reached
    }

    /// The designs that a claim about the instances of `class` is made of. `is_inherited` says
    /// whether it holds of the specialisations too, and `is_part` whether a root has such a part.
    fn subjects(&self, class: ElementId, is_inherited: bool, is_part: bool) -> Vec<ElementId> {
        let fits =
            |&root: &ElementId| root == class || is_inherited && self.catalog.is_a(root, class);
        let roots: Vec<_> = self.options.roots.iter().copied().filter(fits).collect();
        if roots.is_empty() && (is_part || self.options.roots.is_empty()) {
            vec![class]
        } else {
            roots
        }
    }

    fn ask(&mut self, name: &str, query: Query) -> QuestionId {
        let subject = query.subject();
        let theory = &mut self.problem.theory;
        theory
            .ask(name, query)
            .or_else(|_| theory.ask(name, Query::Ranges { subject, values: Vec::new() }))
            .unwrap_or_default()
    }

    pub(super) fn ask_questions(&mut self, doubts: &Doubts) -> Elaboration {
        self.asked.overcounted = self.designs_with_copies();
        let mut wanted = std::mem::take(&mut self.asked.designs);
        let roots: Vec<_> =
            self.options.roots.iter().filter_map(|root| wanted.remove_entry(root)).collect();
        let (mut indices, mut structures) = (FxHashMap::default(), Vec::new());
        for (id, has_details) in roots.into_iter().chain(wanted) {
            indices.insert(id, self.problem.designs.len());
            if self.catalog[id].nature.is_object() {
                structures.push((self.problem.designs.len(), self.design_of(id)));
            }
            let design = self.ask_design(id, has_details);
            self.problem.designs.push(design);
        }
        for draft in std::mem::take(&mut self.asked.claims) {
            let claim = self.ask_claim(draft, &indices, doubts);
            self.problem.claims.push(claim);
        }
        for id in std::mem::take(&mut self.asked.assemblies) {
            for &structure in &self.options.require {
                let name = match structure {
                    Structure::Decomposition => "decomposition",
                    Structure::Design => "design",
                    Structure::Detailed => "detailed",
                    Structure::Template => "template",
                };
                let (subject, design) = (self.qualified(id), indices.get(&id).copied());
                let kind = match self.catalog[id].nature.is_object() {
                    true => ClaimKind::Structure(structure),
                    false => ClaimKind::Unsupported(format!("`{subject}` is no structure")),
                };
                let (name, text) = (name.to_owned(), name.to_owned());
                self.problem.claims.push(Claim {
                    name,
                    span: self.model[id].span,
                    subject,
                    design,
                    text,
                    kind,
                });
            }
        }
        let unasked = std::mem::take(&mut self.asked.requirements).into_iter();
        let requirements = unasked.map(|one| self.state(one, &indices, doubts)).collect();
        let outline = self.options.parts_tree.then(|| self.ask_tree(&structures));
        Elaboration { requirements, ..outline.unwrap_or_default() }
    }

    fn ask_design(&mut self, id: ElementId, has_details: bool) -> Design {
        let (name, index) = (self.qualified(id), self.design_of(id));
        let (root, subject) = (self.class(id), self.designed.all[index].term);
        let consistent = self.ask(&name, Query::Instance { subject });
        let details = has_details.then(|| {
            let diagram = self.ask(&name, Query::Diagram { subject: root });
            let template = self.ask(&name, Query::Template { subject });
            let (values, bodies) = self.values_of(index);
            let ranges = self.ask(&name, Query::Ranges { subject, values: bodies });
            Details { diagram, template, ranges, values }
        });
        Design { name, span: self.model[id].span, root, subject, consistent, details }
    }

    /// The body that counts a design's parts. A copy of another owner's part would be counted too,
    /// so where there may be one, the count is only known to be no more than that.
    fn size_of(&mut self, index: usize) -> Term {
        let size = self.terms().make(Op::Size, &[self.terms().bound()]);
        if !self.asked.overcounted.contains(&index) {
            return size;
        }
        let is_exact = self.fresh_value(
            "no part is counted twice",
            Sort::Formula,
            self.designed.all[index].span,
        );
        let t = self.terms();
        t.make(Op::If, &[t.close(is_exact, self.subject()), size, t.integer(0)])
    }

    /// The names of a design's numbers, and the bodies of its size and then of each of them.
    fn values_of(&mut self, index: usize) -> (Vec<ValueName>, Vec<Term>) {
        let (catalog, is_part) = (self.catalog.clone(), self.designed.all[index].is_part);
        let features = catalog.features(&self.designed.all[index].classes).unwrap_or_default();
        let is_shown = |it: &&Feature| {
            let is_own =
                catalog[it.id()].family == it.family && catalog[it.id()].nature == Nature::Scalar;
            is_own && catalog.bounds_of(it).is_single()
        };
        let attributes = features.iter().filter(is_shown);
        let mut all: Vec<_> = attributes
            .filter_map(|it| Some((self.name(it.id()).to_owned(), self.operator(it.family)?)))
            .collect();
        let totals = self.options.rollups.iter().zip(&self.designed.totals).filter(|_| is_part);
        all.extend(totals.filter_map(|(rollup, total)| Some((rollup.total_name(), (*total)?))));
        let (mut names, mut bodies) = (Vec::new(), vec![self.size_of(index)]);
        let t = self.terms();
        for (name, operator) in all {
            let body = self.applied(operator, t.bound());
            if let Some(dimension) = t.dimension(body) {
                names.push(ValueName { name, dimension });
                bodies.push(body);
            }
        }
        (names, bodies)
    }
}
