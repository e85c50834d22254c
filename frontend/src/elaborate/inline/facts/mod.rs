//! What the declarations of a class say of every instance of it, and what the defaults say of a
//! configuration.
//!
//! A declaration that speaks of an owner further out is stated of that owner, along the path down.

mod attributes;
mod connections;
mod designed;
mod joins;
mod rules;
mod subsets;
mod usages;

use abd_kernel::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::EquatedMasses;
use super::evaluate::{Build, Evaluator, Formula, Site};
use crate::base::source::Span;
use crate::elaborate::configure::{Borrowed, ConfigurationId, Graph, Survey};
use crate::elaborate::core::{Category, CoreModel, Ignored, Treatment};
use crate::elaborate::fact::{Affects, Basis, Fact, FactBody, Purpose, Subject};
use crate::elaborate::reason::Reason;
use crate::elaborate::{LinkRule, Options, Resolved};
use crate::model::Assumption;
use crate::model::blocks::{BlockModel, Cover, ElementId, HoleKind, Role, is_outermost};

pub use rules::{Assertion, Assertions};

pub struct FactBuilder<'a> {
    pub eval: Evaluator<'a>,
    pub facts: Vec<Fact>,
    pub ignored: Vec<(ElementId, Ignored)>,
    pub assertions: Assertions,
    pub equated: EquatedMasses,
    pub link_rules: Vec<LinkRule>,
    model: &'a BlockModel,
    core: &'a CoreModel<'a>,
    survey: &'a Survey<'a>,
    graph: &'a Graph,
    options: &'a Options,
    /// Whether each rule in a package can be read in full of the first object that it names.
    is_readable: FxHashMap<ElementId, bool>,
    /// The root features at the ends of bindings and flows, once they are wanted.
    linked: Option<FxHashSet<ElementId>>,
    /// How many of the signature's classes have their facts.
    done_classes: usize,
    done_configurations: usize,
    designed: designed::Designed,
}

impl<'a> FactBuilder<'a> {
    pub fn new(
        Resolved { options, core, survey, graph, .. }: Resolved<'a>,
        eval: Evaluator<'a>,
    ) -> Self {
        Self {
            eval,
            facts: Vec::new(),
            ignored: Vec::new(),
            assertions: Assertions::default(),
            equated: EquatedMasses::default(),
            link_rules: Vec::new(),
            model: core.model,
            core,
            survey,
            graph,
            options,
            is_readable: FxHashMap::default(),
            linked: None,
            done_classes: 0,
            done_configurations: 0,
            designed: Default::default(),
        }
    }

    /// Emits the facts of every type that is named, until they name no more.
    pub fn emit_reached(&mut self) {
        loop {
            if let Some(&class) = self.eval.symbols.reached.get(self.done_classes) {
                self.done_classes += 1;
                if self.core[class].category.is_object() {
                    self.emit_class(class);
                }
            } else if let Some(&id) = self.eval.symbols.used.get(self.done_configurations) {
                self.done_configurations += 1;
                self.emit_configuration(id);
            } else {
                return self.emit_designed();
            }
        }
    }

    fn emit(&mut self, about: Subject, body: FactBody, basis: Basis) {
        self.facts.push(Fact { about, body, basis });
    }

    /// A class for a fact to name. Its own facts follow.
    fn reach(&mut self, class: ElementId) -> Subject {
        self.eval.symbols.class(class);
        Subject::Class(class)
    }

    fn emit_unsupported(&mut self, about: Subject, reason: Reason, basis: Basis) {
        self.emit(about, FactBody::Unsupported(Affects::Existence, reason), basis);
    }

    /// Says that the values of a symbol are not known in full. That is reported only if something
    /// comes to depend on them.
    fn emit_unknown(
        &mut self,
        about: Subject,
        symbol: Option<Symbol>,
        reason: Reason,
        basis: Basis,
    ) {
        if let Some(symbol) = symbol {
            self.emit(about, FactBody::Unsupported(Affects::Values(symbol), reason), basis);
        }
    }

    /// As `emit_unknown`, with a warning in any case.
    fn emit_unread(
        &mut self,
        about: Subject,
        symbol: Option<Symbol>,
        reason: &Reason,
        basis: Basis,
    ) {
        self.eval.reporter.explain(reason);
        self.emit_unknown(about, symbol, reason.clone(), basis);
    }

    /// Emits a formula about the subject that any values can meet.
    fn emit_structure(&mut self, about: Subject, formula: Term, basis: Basis) {
        self.emit(
            about,
            FactBody::Holds(self.eval.symbols.body_of(formula), Purpose::Structure),
            basis,
        );
    }

    /// Emits the formula that was just evaluated, with all that evaluating it brought in. Gives the
    /// formula as a body.
    fn commit(&mut self, site: &Site, formula: Formula, basis: Basis, purpose: Purpose) -> Term {
        let body = self.eval.symbols.body_of(formula.body);
        let unsupported = self.eval.take_unsupported();
        // A formula that only makes objects alike can be met by some of them.
        let is_partial = self.eval.context.is_identity
            || unsupported.iter().any(|it| matches!(it.0, Affects::Values(_)));
        let purpose = if is_partial { Purpose::Structure } else { purpose };
        let stated = self.of_every_instance(formula, purpose, basis).unwrap_or(body);
        self.emit(formula.about, FactBody::Holds(stated, purpose), basis);
        self.eval.take_conditions(formula.about, &mut self.facts);
        for (affects, reason) in unsupported {
            let about = if affects == Affects::Existence { formula.about } else { site.about };
            self.emit(about, FactBody::Unsupported(affects, reason), basis);
        }
        body
    }

    /// Emits a restriction, or says that it cannot be read.
    fn restrict(&mut self, site: &Site, span: Span, build: &mut Build<'_, 'a>) {
        let basis = Basis::declared(span);
        match self.eval.formulate(site, false, build) {
            Ok(formula) => _ = self.commit(site, formula, basis, Purpose::Restriction),
            Err(reason) => self.emit_unsupported(site.about, reason, basis),
        }
    }

    fn emit_configuration(&mut self, id: ConfigurationId) {
        let own = &self.graph[id];
        let about = Subject::Configuration(id);
        for &class in &own.key.classes {
            let wide = self.reach(class);
            self.emit(about, FactBody::Subtype(wide), Basis::plumbing(own.span));
            if self.survey.borrowed.spoils_claims(self.core, class) {
                let span = self.model[class].span;
                let body =
                    FactBody::Unsupported(Affects::Claims, Reason::new(Borrowed::REASON, span));
                self.emit(about, body, Basis::plumbing(span));
            }
        }
        if let Some(cover) = self.core.unmet_cover(&own.key.classes) {
            let reason = Reason::new(Cover::REASON, cover.span);
            self.emit(
                about,
                FactBody::Unsupported(Affects::Claims, reason),
                Basis::plumbing(cover.span),
            );
        }
        if let Some(reason) = &own.unfinished {
            self.emit_unsupported(about, reason.clone(), Basis::plumbing(own.span));
        }
        for &default in &own.defaults {
            let Some(owner) = self.model[default].owner else { continue };
            let site = Site { owner, about, classes: own.key.classes.clone() };
            let basis = Basis::declared(self.model[default].span).under(Assumption::AsDesigned);
            match self.core[default].category {
                Category::Value => self.emit_value(&site, default, basis),
                _ => self.emit_object_binding(&site, default, basis),
            }
        }
        self.emit_wiring(id);
        self.emit_joins(id);
        for child in own.children() {
            self.eval.symbols.configuration(child);
        }
    }

    fn emit_class(&mut self, id: ElementId) {
        let core = self.core;
        let element = &self.model[id];
        let site = Site::of(id);
        let basis = Basis::declared(element.span);
        let objects = core.generals(id).iter().filter(|&&it| core[it].category.is_object());
        let mut generals = core.merge(objects.map(|&general| &core[general].classes));
        generals.extend(
            element.owner.filter(|it| element.role == Role::Variant && !generals.contains(it)),
        );
        for general in generals {
            let wide = self.reach(general);
            self.emit(site.about, FactBody::Subtype(wide), basis);
        }
        let variants: Vec<_> = core.variants(id).map(|variant| self.reach(variant)).collect();
        if !variants.is_empty() {
            self.emit(site.about, FactBody::Partition(variants), basis);
        }
        self.emit_losses(id);
        for &member in &element.members {
            if core.is_feature(member)
                || core[member].category == Category::Ignored && !self.model[member].is_definition
            {
                self.emit_member(&site, member);
            }
        }
        for &(rule, first) in self.survey.rules.adopted.get(&id).into_iter().flatten() {
            self.emit_adopted(&site, rule, first);
        }
    }

    /// Says what is not read of a class, and what unchecked behaviour may do to it.
    fn emit_losses(&mut self, id: ElementId) {
        let core = self.core;
        let element = &self.model[id];
        let about = Subject::Class(id);
        let basis = Basis::declared(element.span);
        for hole in element.holes.iter().filter(|hole| hole.kind != HoleKind::MissingType) {
            self.emit_unsupported(about, Reason::of_hole(hole), Basis::declared(hole.span));
        }
        if let Some(value) = &element.value
            && (is_outermost(self.model, id) || element.role == Role::Variant)
            && !value
                .expr
                .path()
                .and_then(|mut path| path.pop())
                .is_some_and(|last| core.is_a(id, last))
        {
            self.emit_unsupported(
                about,
                Reason::new("a part or an item that is bound to a computed value", value.expr.span),
                basis,
            );
        }
        if self.survey.borrowed.usages.contains(&id) && core.declares_features(id) {
            self.emit_unsupported(about, Reason::new(Borrowed::REASON, element.span), basis);
        }
        let mut others = element.types.iter().filter(|&&it| !core[it].category.is_object());
        if let Some(&general) = others.find(|&&it| !self.eval.flat.features(&[it]).is_empty()) {
            let what = format!("what an object inherits from `{}`", core.words.name(general));
            self.emit_unsupported(about, Reason::new(what, element.span), basis);
        }
        for effect in self.survey.effects.by_class.get(&id).into_iter().flatten() {
            let basis = Basis::declared(self.model[effect.origin].span);
            let reason = Reason::new(effect.what, basis.span);
            match effect.target.map(|target| self.eval.symbols.symbol_of(target)) {
                Some(symbol) => self.emit_unknown(about, symbol, reason, basis),
                None => self.emit_unsupported(about, reason, basis),
            }
        }
    }

    /// A member gives a fact, or is ignored for a named reason. Otherwise it is unsupported.
    fn emit_member(&mut self, site: &Site, id: ElementId) {
        let before = self.facts.len() + self.ignored.len();
        match self.core.treatment(id) {
            Treatment::Attribute => self.emit_attribute(site, id),
            Treatment::Object => self.emit_usage(site, id),
            Treatment::Assertion => {
                let assertion = self.emit_assertion(site, id);
                self.assertions.insert(id, assertion);
            }
            Treatment::Binding => self.emit_binding(site, id),
            Treatment::Connection => self.emit_connection(site, id),
            Treatment::Requirement => self.emit_choice(site, id),
            Treatment::Calculation => self.emit_calculation(site, id),
            Treatment::Ignored(why) => self.ignored.push((id, why)),
            Treatment::NotChecked(_) => return,
            Treatment::Unsupported => {}
        }
        if self.facts.len() + self.ignored.len() == before {
            let span = self.model[id].span;
            let what = format!("the declaration `{}`", self.core.words.name(id));
            self.emit_unsupported(site.about, Reason::new(what, span), Basis::declared(span));
        }
    }
}
