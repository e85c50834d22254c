//! Pass 8, `ask`: the queries behind each design and each goal, and the ledger.
//!
//! A goal that depends on an unsupported fact keeps its proof, and is given an assumption that no
//! model can be checked against. So it is `proved`, `refuted` or `unknown`, and never `open`.

mod joins;
mod ledger;
mod modes;
mod taint;
mod tree;
mod waivers;

use abd_kernel::{Op, Query, Sort, Term};
use rustc_hash::FxHashMap;

use super::assume::Assumed;
use super::configure::{ConfigurationId, Graph};
use super::core::{Category, CoreModel};
use super::encode::encode;
use super::flatten::FlatModel;
use super::inline::{Goal, Goals, Inlined, Logic, Statement};
use super::runs::subtype_where;
use super::signature::Signature;
use super::{Elaboration, Options, Remarks, Resolved, Stated, Translation, TreeConnection};
use crate::model::blocks::ElementId;
use crate::model::machines::System;
use crate::model::problem::{
    Claim, ClaimKind, Design, Details, Margin, QuestionId, Structure, ValueName,
};
use ledger::ledger;
use taint::Taint;

struct Asker<'a> {
    core: &'a CoreModel<'a>,
    flat: &'a FlatModel<'a>,
    graph: &'a Graph,
    options: &'a Options,
    symbols: Signature<'a>,
    taint: Taint,
    /// Where each design is in the problem.
    indices: FxHashMap<ElementId, usize>,
    tree_flows: Vec<Vec<TreeConnection>>,
}

pub fn ask<'a>(
    resolved: Resolved<'a>,
    mut symbols: Signature<'a>,
    inlined: Inlined,
    assumed: Assumed,
    mut systems: Vec<System>,
) -> Translation {
    let Resolved { options, core, flat, graph, plan, .. } = resolved;
    let (taint, widened) =
        Taint::trace(resolved, &symbols, inlined.facts.iter().chain(&assumed.facts));
    encode(&mut symbols, &widened);
    let unknown_values = taint.unknown_values();
    let mut asker = Asker {
        core,
        flat,
        graph,
        options,
        symbols,
        taint,
        indices: FxHashMap::default(),
        tree_flows: Vec::new(),
    };

    let Goals { mut designs, claims, requirements, connected, outlines } = inlined.goals;
    let mut ordered: Vec<_> =
        options.roots.iter().filter_map(|root| designs.remove_entry(root)).collect();
    ordered.extend(designs);
    for &(id, has_details) in &ordered {
        asker.ask_design(id, has_details);
    }
    for goal in claims {
        asker.ask_claim(goal);
    }
    for &id in &plan.assemblies {
        for &structure in &options.require {
            asker.ask_structure(id, structure);
        }
    }
    let requirements = requirements.into_iter().map(|goal| asker.requirement(goal)).collect();
    let mut elaboration =
        if options.parts_tree { asker.ask_tree(&ordered) } else { Elaboration::default() };

    if options.parts_tree {
        asker.ask_modes(&mut systems);
    }

    let Asker { mut symbols, tree_flows, .. } = asker;
    let joins = joins::joins(flat, &mut symbols);
    elaboration.requirements = requirements;
    elaboration.rollups = assumed.rollups;
    elaboration.as_designed =
        symbols.used.clone().into_iter().map(|id| symbols.configuration(id)).collect();
    elaboration.members = core.model.ids().filter_map(|id| symbols.as_member(id)).collect();
    let not_checked = ledger(resolved, &symbols, &inlined.read_rules);
    let remarks = Remarks {
        claims: outlines,
        obstacles: resolved.reporter.take_obstacles(),
        waivers: waivers::waivers(resolved, &symbols.used, &ordered),
        unread_variations: ledger::unread_variations(core, &symbols),
        unknown_values,
        open_inputs: std::mem::take(&mut symbols.open_inputs),
    };
    crate::base::threads::discard((inlined.facts, assumed.facts));
    Translation {
        problem: symbols.problem,
        elaboration,
        not_checked,
        connected,
        link_rules: inlined.link_rules,
        joins,
        systems,
        tree_flows,
        remarks,
    }
}

impl Asker<'_> {
    /// A query that the kernel refuses is replaced by one with no answer.
    fn ask(&mut self, name: &str, query: Query) -> QuestionId {
        let subject = query.subject();
        let theory = &mut self.symbols.problem.theory;
        let asked = theory.ask(name, query);
        asked
            .or_else(|_| theory.ask(name, Query::Ranges { subject, values: Vec::new() }))
            .unwrap_or_default()
    }

    fn ask_design(&mut self, id: ElementId, has_details: bool) {
        let name = self.core.words.qualified(id);
        let configuration = self.graph.design_of(id);
        let root = self.symbols.class(id);
        let subject = self.symbols.configuration(configuration);
        let consistent = self.ask(&name, Query::Instance { subject });
        let details = has_details.then(|| {
            let diagram = self.ask(&name, Query::Diagram { subject: root });
            let template = self.ask(&name, Query::Template { subject });
            let (values, bodies) = self.values_of(configuration);
            let ranges = self.ask(&name, Query::Ranges { subject, values: bodies });
            Details { diagram, template, ranges, values }
        });
        let designs = &mut self.symbols.problem.designs;
        self.indices.insert(id, designs.len());
        designs.push(Design {
            name,
            span: self.core.model[id].span,
            root,
            subject,
            consistent,
            details,
        });
    }

    /// The body that counts a design's parts. A copy of another owner's part would be counted too,
    /// so where there may be one, the count is only known to be no more than that.
    fn size_of(&mut self, id: ConfigurationId) -> Term {
        let size = self.symbols.terms().make(Op::Size, &[self.symbols.terms().bound()]);
        if !self.taint.overcounted.contains(&id) {
            return size;
        }
        let is_exact = self.symbols.fresh_value(
            "no part is counted twice",
            Sort::Formula,
            self.graph[id].span,
        );
        let t = self.symbols.terms();
        t.make(Op::If, &[self.symbols.body_of(is_exact), size, t.integer(0)])
    }

    /// The names of a design's numbers, and the bodies of its size and then of each of them.
    fn values_of(&mut self, id: ConfigurationId) -> (Vec<ValueName>, Vec<Term>) {
        let core = self.core;
        let key = &self.graph[id].key;
        let mut operators = Vec::new();
        for feature in self.flat.features(&key.classes).iter() {
            let info = &core[feature.id()];
            if info.root_feature == feature.root_feature
                && info.category == Category::Value
                && feature.bounds.is_single()
                && !core.is_vector(feature.id())
            {
                operators.push((
                    core.words.name(feature.id()).to_owned(),
                    self.symbols.operator(feature.root_feature),
                ));
            }
        }
        let totals = self.options.rollups.iter().zip(&self.symbols.totals).filter(|_| key.is_part);
        operators.extend(totals.map(|(rollup, total)| (rollup.total_name(), *total)));
        let mut names = Vec::new();
        let mut bodies = vec![self.size_of(id)];
        let t = self.symbols.terms();
        for (name, operator) in operators {
            if let Some(body) = operator.map(|it| self.symbols.applied(it, t.bound()))
                && let Some(dimension) = t.dimension(body)
            {
                names.push(ValueName { name, dimension });
                bodies.push(body);
            }
        }
        (names, bodies)
    }

    /// The type that a goal is about, and its assumption with whatever could spoil a counterexample.
    fn premises(&mut self, design: Option<ElementId>, [assumption, goal]: [Term; 2]) -> [Term; 2] {
        let Some(id) = design.map(|it| self.graph.design_of(it)) else {
            return [self.symbols.terms().thing(), assumption];
        };
        let subject = self.symbols.configuration(id);
        let Some(reason) = self.taint.of(self.symbols.terms(), id, &[assumption, goal]) else {
            return [subject, assumption];
        };
        let doubt = self.symbols.tautology(reason);
        [subject, Logic(self.symbols.terms()).both(self.symbols.body_of(doubt), assumption)]
    }

    fn ask_claim(&mut self, Goal { name, span, design, subject, text, statement, before }: Goal) {
        let kind = match statement {
            Statement::Informal => ClaimKind::Informal,
            Statement::Unsupported(reason) => ClaimKind::Unsupported(reason),
            Statement::Formal { assumption, goal, has_prose, margin } => {
                // An assertion in a state is judged of the instances that are in that state.
                let always = self.symbols.terms().truth(true);
                let state = Some(assumption).filter(|&it| before.is_some() && it != always);
                let [subject, assumption] = match state {
                    Some(state) => {
                        let [subject, doubt] = self.premises(design, [always, goal]);
                        [subtype_where(&mut self.symbols, subject, state, span), doubt]
                    }
                    None => self.premises(design, [assumption, goal]),
                };
                let question = self.ask(&name, Query::Claim { subject, assumption, goal, before });
                let margin = margin.and_then(|values| {
                    let dimension = self.symbols.terms().dimension(values[0])?;
                    let ranges = self.ask(&name, Query::Ranges { subject, values: values.into() });
                    Some(Margin { ranges, dimension })
                });
                ClaimKind::Formal { question, is_asserted: before.is_some(), has_prose, margin }
            }
        };
        let design = design.and_then(|id| self.indices.get(&id).copied());
        self.symbols.problem.claims.push(Claim { name, span, subject, design, text, kind });
    }

    fn ask_structure(&mut self, id: ElementId, structure: Structure) {
        let name = String::from(match structure {
            Structure::Decomposition => "decomposition",
            Structure::Design => "design",
            Structure::Detailed => "detailed",
            Structure::Template => "template",
            // It is among the goals.
            Structure::Connected => return,
        });
        let subject = self.core.words.qualified(id);
        let kind = if self.core[id].category.is_object() {
            ClaimKind::Structure(structure)
        } else {
            ClaimKind::Unsupported(format!("`{subject}` is not a part, an item or a port"))
        };
        let span = self.core.model[id].span;
        let design = self.indices.get(&id).copied();
        self.symbols.problem.claims.push(Claim {
            text: name.clone(),
            name,
            span,
            subject,
            design,
            kind,
        });
    }

    fn requirement(&mut self, Goal { design, text, statement, .. }: Goal) -> Stated {
        match statement {
            Statement::Informal => Stated::Prose,
            Statement::Unsupported(reason) => Stated::Unsupported(reason),
            Statement::Formal { assumption, goal, has_prose, .. } => {
                let [subject, assumption] = self.premises(design, [assumption, goal]);
                Stated::Formal(
                    crate::model::requirements::Statement { subject, assumption, goal, has_prose },
                    text,
                )
            }
        }
    }
}
