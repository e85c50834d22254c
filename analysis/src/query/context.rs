//! What every question starts from: the roots, the types that a user names, and the open theory.

use abd_frontend::elaborate;
use abd_frontend::inspect::product::{KindId, Outline, own_types};
use abd_frontend::model::problem::{Problem, QuestionId};
use abd_kernel::{Query, Term, TypeRole};
use rustc_hash::FxHashSet;

use super::answer::Answer;
use crate::base::{Error, choose_from};
use crate::check::names::ends_in;
use crate::pipeline::{CheckedAnswers, Inputs, Workspace};

/// An answer, or the way to one once the questions that it added to the theory are judged.
pub enum Plan {
    Known(Answer),
    Pending(Box<dyn FnOnce(&CheckedAnswers<'_>) -> Answer>),
}

impl Plan {
    pub fn pending(finish: impl FnOnce(&CheckedAnswers<'_>) -> Answer + 'static) -> Self {
        Self::Pending(Box::new(finish))
    }
}

pub struct QueryContext<'a> {
    inputs: &'a Inputs,
    pub workspace: &'a mut Workspace,
    pub problem: &'a mut Problem,
    pub outline: Outline,
}

impl<'a> QueryContext<'a> {
    pub fn new(inputs: &'a Inputs, workspace: &'a mut Workspace, problem: &'a mut Problem) -> Self {
        let outline = Outline::new(&problem.theory, &workspace.written);
        Self { inputs, workspace, problem, outline }
    }

    pub fn kind(&mut self, class: Term) -> Result<KindId, Error> {
        Ok(self.outline.kind(&self.problem.theory, class)?)
    }

    fn kinds(&mut self, classes: Vec<Term>) -> Result<Vec<KindId>, Error> {
        let mut kinds =
            classes.into_iter().map(|class| self.kind(class)).collect::<Result<Vec<_>, _>>()?;
        let mut seen = FxHashSet::default();
        kinds.retain(|&kind| seen.insert(kind));
        Ok(kinds)
    }

    /// The roots that were named, or else the designs that `abd check` reports in full.
    pub fn roots(&mut self) -> Result<Vec<KindId>, Error> {
        let named = &self.inputs.roots;
        let in_sysml = self.workspace.options.roots.len();
        let is_root = |at: usize, name: &str| {
            named.is_empty() || at < in_sysml || named.iter().any(|root| ends_in(name, root))
        };
        let designs = self.problem.designs.iter().enumerate();
        let roots = designs.filter(|(at, one)| one.details.is_some() && is_root(*at, &one.name));
        match roots.map(|(_, design)| design.subject).collect::<Vec<_>>() {
            none if none.is_empty() && named.is_empty() => self.everything(),
            none if none.is_empty() => Err(Error::new("no root is a structure")),
            subjects => self.kinds(subjects),
        }
    }

    /// The roots that were named, or else every design and every other definition.
    pub fn everything(&mut self) -> Result<Vec<KindId>, Error> {
        if !self.inputs.roots.is_empty() {
            return self.roots();
        }
        let Problem { designs, theory, .. } = &*self.problem;
        let designs = || designs.iter().filter(|design| theory.as_named(design.subject).is_some());
        let designed: FxHashSet<Term> = designs().map(|design| design.root).collect();
        let others = own_types(theory)
            .filter(|(class, _, role)| *role == TypeRole::Definition && !designed.contains(class));
        let classes = designs().map(|design| design.subject).chain(others.map(|one| one.0));
        self.kinds(classes.collect())
    }

    /// The types that the model defines, as it defines them.
    pub fn definitions(&mut self) -> Result<Vec<KindId>, Error> {
        let defined = own_types(&self.problem.theory).filter(|one| one.2 != TypeRole::Usage);
        self.kinds(defined.map(|one| one.0).collect())
    }

    /// The type with this name, or `None` if the model has it and the roots have no use for it.
    pub fn find(&self, name: &str) -> Result<Option<Term>, Error> {
        let element = elaborate::find(&self.workspace.blocks, name).ok();
        let name = element.map_or(name.to_owned(), |id| self.workspace.blocks.qualified_name(id));
        let mut found: Vec<_> =
            own_types(&self.problem.theory).filter(|one| ends_in(one.1, &name)).collect();
        if element.is_some() || found.iter().any(|one| one.1 == name) {
            found.retain(|one| one.1 == name);
        }
        match found[..] {
            [(class, ..)] => Ok(Some(class)),
            [] if element.is_some_and(|id| self.workspace.blocks[id].is_definition) => Ok(None),
            [] => Err(Error::new(format!("no type is named `{name}`"))),
            _ => Err(Error::new(format!("{} types are named `{name}`", found.len()))
                .with_help(choose_from(found.iter().map(|one| one.1.to_owned())))),
        }
    }

    pub fn find_structure(&self, name: &str) -> Result<Term, Error> {
        self.find(name)?
            .ok_or_else(|| Error::new(format!("`{name}` is not a part, an item or a port")))
    }

    pub fn ask(
        &mut self,
        kind: KindId,
        query: impl FnOnce(Term) -> Query,
    ) -> Result<QuestionId, Error> {
        let kind = &self.outline.kinds[kind];
        Ok(self.problem.theory.ask(&kind.name, query(kind.class))?)
    }

    /// Asks whether a body holds of every instance of a kind.
    pub fn claim(&mut self, kind: KindId, goal: Term) -> Result<QuestionId, Error> {
        let assumption = self.problem.theory.truth(true);
        self.ask(kind, |subject| Query::Claim { subject, assumption, goal, before: None })
    }
}
