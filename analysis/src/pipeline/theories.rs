//! The part of a run that `.abd` theories decide. They are read after the models that they may
//! import, so the options that name something of theirs are checked late.

use abd_frontend::base::Code;
use abd_frontend::elaborate::{self, NotFound};
use abd_frontend::model::Assumption;
use abd_frontend::model::problem::Problem;
use abd_frontend::read::abd;

use super::{Inputs, Workspace};
use crate::base::{Error, choose_from};

impl Workspace {
    /// A theory may have assumptions of its own. With none, each name must be one of SysML's.
    pub(super) fn check_assumptions(&self, inputs: &Inputs) -> Result<(), Error> {
        match self.unknown_assumptions(inputs).first() {
            Some(name) if self.theories.is_empty() => {
                let names = Assumption::ALL.iter().map(|known| known.name().to_owned());
                Err(Error::new(format!("no assumption is named `{name}`"))
                    .with_help(choose_from(names)))
            }
            _ => Ok(()),
        }
    }

    fn unknown_assumptions<'a>(&self, inputs: &'a Inputs) -> Vec<&'a String> {
        let is_known = |name: &String| {
            Assumption::from_name(name).is_some() || self.written.dropped.contains(name)
        };
        inputs.without.iter().filter(|name| !is_known(name)).collect()
    }

    /// Whether a root is for the theories to find. A `--claim` is SysML, and needs a root in SysML.
    pub(super) fn leaves_to_theories(&mut self, root: &str, inputs: &Inputs) -> bool {
        let is_theirs = !self.theories.is_empty()
            && inputs.claims.is_empty()
            && matches!(elaborate::find(&self.blocks, root), Err(NotFound::Missing { .. }));
        if is_theirs {
            self.theory_roots.push(root.to_owned());
        }
        is_theirs
    }

    pub(super) fn read_theories(&mut self, inputs: &Inputs, problem: &mut Problem) {
        let options = abd::Options {
            without: inputs.without.clone(),
            roots: inputs.roots.clone(),
            require: self.options.require.clone(),
        };
        self.written = self.theories.read(&self.sources, &options, problem, &mut self.diagnostics);
        self.is_weakened = !inputs.without.is_empty();
        for name in self.unknown_assumptions(inputs) {
            self.unresolved("--without", name, format!("no axiom is under an assumption `{name}`"));
        }
        for name in std::mem::take(&mut self.theory_roots) {
            if !self.written.roots.contains(&name) {
                self.unresolved(
                    "--root",
                    &name,
                    format!("no one design or type is named `{name}`"),
                );
            }
        }
    }

    pub(super) fn unresolved(&mut self, flag: &str, name: &str, message: String) {
        let place = self.argument(flag, name);
        self.diagnostics.push(Code::Unresolved.error(place, message));
    }
}
