//! Builds the model that a plan describes.
//!
//! Each construct is a method that adds members to the current class, with whatever else they need.
//! A class only holds classes that are complete, so no design holds itself.

mod cases;
mod connections;
mod defaults;
mod expressions;
mod flows;
mod functions;
mod reals;
mod rules;
mod structure;
mod studies;
mod values;
mod variants;
mod vectors;

use std::collections::BTreeSet;

use crate::construct::Construct;
use crate::model::{Attribute, BASE, Class, Form, Held, Kind, Member, Model, Sort, Value};
use crate::plan::{Choices, Plan};
use crate::size::is_small;

#[derive(Clone, Default)]
pub struct Builder {
    model: Model,
    choices: Choices,
    /// The class that gets the members.
    current: usize,
    /// The part definitions that are complete, the latest first.
    complete: Vec<usize>,
    names: usize,
}

pub fn build(plan: Plan) -> Model {
    let mut builder = Builder::default();
    builder.add_base();
    for definition in plan.definitions {
        let class = builder.add_class(Form::Definition(Kind::Part), vec![BASE]);
        builder.current = class;
        builder.model.root = class;
        builder.attempt(definition.link, Builder::link);
        for (construct, choices) in definition.steps {
            builder.attempt(choices, |builder| {
                builder.note(construct);
                construct.add_to(builder)
            });
        }
        builder.complete.insert(0, class);
    }
    builder.choices = plan.claims;
    builder.add_claims();
    builder.model
}

impl Builder {
    /// Keeps what a step adds only if all of it fits, and the model is still small.
    fn attempt(&mut self, choices: Choices, step: impl FnOnce(&mut Self) -> Option<()>) {
        let mut trial = Self { choices, ..self.clone() };
        if step(&mut trial).is_some() && is_small(&trial.model) {
            *self = trial;
        }
    }

    fn add_base(&mut self) {
        self.current = self.add_class(Form::Definition(Kind::Part), Vec::new());
        for (name, default) in [("m", "1"), ("s", "2")] {
            let value = Value::Default(default.into());
            self.add(Member::Attribute(Attribute::new(name, Sort::Real, value)));
        }
        self.complete.push(BASE);
    }

    fn note(&mut self, construct: Construct) {
        self.model.classes[self.current].constructs.insert(construct);
    }

    fn name(&mut self, letters: &str) -> String {
        self.names += 1;
        format!("{letters}{}", self.names)
    }

    fn add(&mut self, member: Member) {
        self.model.classes[self.current].members.push(member);
    }

    fn add_class(&mut self, form: Form, parents: Vec<usize>) -> usize {
        let class = Class { form, parents, members: Vec::new(), constructs: BTreeSet::new() };
        self.model.classes.push(class);
        self.model.classes.len() - 1
    }

    /// Runs a step with another class as the current one.
    fn inside<T>(&mut self, class: usize, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.current, class);
        let result = step(self);
        self.current = outer;
        result
    }

    fn pick_definition(&mut self) -> usize {
        self.choices.pick(&self.complete).unwrap_or(BASE)
    }

    /// One of the current class's usages, own or inherited.
    fn pick_held(&mut self, is_wanted: impl Fn(&Held) -> bool) -> Option<Held> {
        let mut all = self.model.held(&[self.current]);
        all.retain(is_wanted);
        self.choices.pick(&all)
    }

    fn held(&self, name: &str) -> Option<Held> {
        self.model.held(&[self.current]).into_iter().find(|it| it.name == name)
    }

    fn declares(&self, name: &str) -> bool {
        let class = &self.model.classes[self.current];
        class.attributes().any(|it| it.name == name) || class.usages().any(|it| it.name == name)
    }
}
