//! From paths and options to a block model, and from that to a problem.

use std::sync::Arc;

use abd_frontend::base::Code;
use abd_frontend::base::input::{self, Format, Input};
use abd_frontend::base::source::{Diagnostic, FileId, Severity, Sources, Span};
use abd_frontend::elaborate::{self, CommandClaim, Elaboration, NotFound, Options, Rollup};
use abd_frontend::inspect::WrittenUnits;
use abd_frontend::model::blocks::{BlockModel, ElementId, Expr};
use abd_frontend::model::ledger::Construct;
use abd_frontend::model::problem::Problem;
use abd_frontend::model::requirements::{Documents, Join, Register};
use abd_frontend::model::{Assumption, ledger};
use abd_frontend::read::abd::Theories;
use abd_frontend::read::{owl, step, sysml1, sysml2};
use rustc_hash::FxHashSet;

use super::Inputs;
use crate::base::{Error, Host, Location, Stage, choose_from};

/// The input files, and what has been made of them.
#[derive(Debug, Default)]
pub struct Workspace {
    pub host: Host,
    pub sources: Sources,
    pub files: Vec<Input>,
    /// The OWL files whose axioms are claimed.
    pub conclusions: Vec<FileId>,
    pub blocks: BlockModel,
    /// The place of each `verify` and each verification, which outlasts the block model.
    pub(crate) verifications: FxHashSet<Span>,
    /// Has only the requirements of STEP files until `elaborate_requirements`.
    pub register: Register,
    /// What ReqIF files hold.
    pub documents: Documents,
    /// Empty until `elaborate_requirements`.
    pub join: Join,
    pub diagnostics: Vec<Diagnostic>,
    /// What was read and is not checked.
    pub not_checked: Vec<ledger::Entry>,
    pub connected: Vec<elaborate::Connected>,
    pub link_rules: Vec<elaborate::LinkRule>,
    pub joins: Vec<elaborate::Join>,
    pub systems: Vec<abd_frontend::model::machines::System>,
    /// Whether to leave state machines to the ledger, for an analysis that knows nothing of runs.
    pub(crate) is_static: bool,
    /// Whether a search is to impose the claims. That implies `is_static`.
    pub(crate) imposes_claims: bool,
    /// The flows of each entry of the parts tree.
    pub tree_flows: Vec<Vec<elaborate::TreeConnection>>,
    pub remarks: elaborate::Remarks,
    pub units: Arc<WrittenUnits>,
    /// What the elaborator is asked. A command may add to it before `elaborate`.
    pub options: Options,
    /// Empty until `elaborate`.
    pub elaboration: Elaboration,
    pub(super) theories: Theories,
    /// The roots that no SysML model has, and a theory may.
    pub(super) theory_roots: Vec<String>,
    /// Empty until `elaborate`.
    pub written: abd_frontend::model::theory::LoweredTheory,
    /// Whether the run leaves any assumption out.
    pub(super) is_weakened: bool,
}

impl Workspace {
    /// Reads the files, and resolves the names and expressions in the options against them.
    pub fn read(inputs: &Inputs, host: &Host) -> Result<Self, Error> {
        if inputs.paths.is_empty() {
            return Err(Error::new("there is no model to read"));
        }
        let mut workspace = Self {
            host: host.clone(),
            sources: Sources::with_file_system(host.files.clone()),
            options: plain_options(inputs)?,
            ..Self::default()
        };
        host.begin(Stage::Reading)?;
        workspace.read_files(inputs);
        workspace.check_assumptions(inputs)?;
        workspace.resolve_roots(inputs)?;
        workspace.read_claims(inputs);
        for path in &inputs.attach {
            workspace.attach(path)?;
        }
        Ok(workspace)
    }

    fn read_files(&mut self, inputs: &Inputs) {
        for (paths, is_library) in [(&inputs.paths, false), (&inputs.libraries, true)] {
            let found = input::load(paths, is_library, &mut self.sources, &mut self.diagnostics);
            self.files.extend(found);
        }
        self.theories = Theories::parse(&mut self.files, &mut self.sources, &mut self.diagnostics);
        for path in &inputs.entails {
            match input::load_text(path, &mut self.sources) {
                Ok(file) => self.conclusions.push(file),
                Err(fault) => self.diagnostics.push(fault),
            }
        }
        self.read_reqif();
        self.read_sysml2(self.files_of(Format::SysmlV2));
        sysml1::read(&self.sources, &self.files, &mut self.blocks, &mut self.diagnostics);
        for file in self.files_of(Format::Step) {
            let Self { sources, blocks, register, theories, diagnostics, .. } = self;
            step::read(file, sources, blocks, register, theories, diagnostics);
        }
    }

    /// Whether a report would name elements of the block model, as it does for XMI and for `unknown`.
    pub fn is_explained_by_blocks(&self) -> bool {
        !self.remarks.obstacles.is_empty() || !self.files_of(Format::SysmlV1).is_empty()
    }

    pub fn files_of(&self, format: Format) -> Vec<FileId> {
        let inputs = self.files.iter().filter(|input| input.format == format);
        inputs.flat_map(|input| input.files.iter().copied()).collect()
    }

    /// Builds the theory, with the designs and claims that the options ask about.
    pub fn elaborate(&mut self, inputs: &Inputs) -> Result<Problem, Error> {
        let problem = self.translate(inputs)?;
        self.compare_with_reqif();
        Ok(problem)
    }

    pub(super) fn translate(&mut self, inputs: &Inputs) -> Result<Problem, Error> {
        self.host.begin(Stage::Elaborating)?;
        let mut problem = Problem::default();
        // With no root the whole model would be checked, and that is not what was asked.
        let has_lost_its_roots = self.options.roots.is_empty() && wants_roots(inputs);
        if !has_lost_its_roots || !self.theories.is_empty() {
            let translate = match (self.imposes_claims, self.is_static) {
                (true, _) => elaborate::translate_for_search,
                (_, true) => elaborate::translate_structure,
                _ => elaborate::translate,
            };
            let Self { blocks, sources, options, diagnostics, verifications, .. } = self;
            for id in blocks.ids() {
                if let Some(Construct::Verify | Construct::Verification) = blocks.construct(id) {
                    verifications.insert(blocks[id].span);
                }
            }
            let translation = translate(blocks, sources, options, diagnostics);
            problem = translation.problem;
            self.elaboration = translation.elaboration;
            self.not_checked.extend(translation.not_checked);
            self.connected = translation.connected;
            self.link_rules = translation.link_rules;
            self.joins = translation.joins;
            self.systems = translation.systems;
            self.tree_flows = translation.tree_flows;
            self.remarks = translation.remarks;
            let claims = self.options.claims.iter().map(|it| &it.expr);
            let claims = claims.chain(self.options.attached.iter().map(|it| &it.expr));
            let amounts = self.theories.amounts();
            self.units = Arc::new(WrittenUnits::new(&self.blocks, &self.sources, claims, amounts));
            self.check_rollups();
        }
        if has_lost_its_roots {
            // A theory needs the symbols of the models that it imports, and no more was asked.
            problem.designs.clear();
            problem.claims.clear();
            self.remarks = elaborate::Remarks::default();
            self.elaboration.tree_roots.clear();
        }
        let ontologies = self.files_of(Format::Owl);
        owl::read(
            &self.sources,
            &ontologies,
            &self.conclusions,
            &mut problem,
            &mut self.diagnostics,
        );
        self.read_theories(inputs, &mut problem);
        // A claim on several roots may be wrong in the same way for each.
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|found| seen.insert((found.span, found.message.clone())));
        self.diagnostics.sort_by_key(|found| (found.severity, found.span));
        Ok(problem)
    }

    /// As `elaborate`, for the whole model whatever the roots. Claims keep theirs.
    pub fn elaborate_all(&mut self, inputs: &Inputs) -> Result<Problem, Error> {
        self.options.roots.clear();
        self.theory_roots.clear();
        self.elaborate(&Inputs { roots: Vec::new(), claims: Vec::new(), ..inputs.clone() })
    }

    /// Adds the text of an argument as a source, so that a diagnostic can point into it.
    pub fn argument(&mut self, flag: &str, text: &str) -> Span {
        let file = self.sources.add(flag.to_owned(), text.to_owned(), false);
        Span { file, start: 0, end: text.len() as u32 }
    }

    /// The element that a user names at `place`, or else a diagnostic.
    pub fn find(&mut self, name: &str, place: Span) -> Option<ElementId> {
        let fault = match elaborate::find(&self.blocks, name) {
            Ok(id) => return Some(id),
            Err(NotFound::Missing { near }) => Diagnostic {
                help: near.map(|near| format!("did you mean `{near}`?")),
                ..Code::Unresolved.error(place, format!("nothing is named `{name}`"))
            },
            Err(NotFound::Ambiguous(ids)) => {
                let message = format!("{} elements are named `{name}`", ids.len());
                let help = choose_from(ids.iter().map(|&id| self.describe(id)));
                Code::Ambiguous.error(place, message).with_help(help)
            }
        };
        self.diagnostics.push(fault);
        None
    }

    /// Enough to tell an element from its namesakes.
    fn describe(&self, id: ElementId) -> String {
        let element = &self.blocks[id];
        let name = self.blocks.qualified_name(id);
        match &element.external_id {
            Some(external) => format!("{name} (id {external})"),
            None => {
                format!("{name} ({})", Location::new(&self.sources, element.span))
            }
        }
    }

    fn resolve_roots(&mut self, inputs: &Inputs) -> Result<(), Error> {
        for name in &inputs.roots {
            if self.leaves_to_theories(name, inputs) {
                continue;
            }
            let place = self.argument("--root", name);
            let root = self.find(name, place).filter(|root| !self.options.roots.contains(root));
            self.options.roots.extend(root);
        }
        if inputs.roots.is_empty() && wants_roots(inputs) {
            self.options
                .roots
                .extend(self.only_design("--claim needs --root, to say what the claim is about")?);
        }
        for rollup in &mut self.options.rollups {
            for &root in &self.options.roots {
                rollup.declare(&mut self.blocks, root);
            }
        }
        Ok(())
    }

    /// What a `--claim` with no `--root` is about. An error in the model may be why there is no
    /// such design, and is then the thing to report.
    pub(crate) fn only_design(&self, otherwise: &str) -> Result<Option<ElementId>, Error> {
        let (problem, _) =
            elaborate::elaborate(&self.blocks, &self.sources, &Options::default(), &mut Vec::new());
        let designs: Vec<_> = problem.designs.iter().filter(|one| one.details.is_some()).collect();
        let error = Error::new(otherwise);
        match designs[..] {
            [only] => {
                let is_it = |&id: &ElementId| {
                    self.blocks[id].span == only.span && self.blocks.qualified_name(id) == only.name
                };
                self.blocks.ids().find(is_it).map(Some).ok_or(error)
            }
            [] if self.diagnostics.iter().any(|found| found.severity == Severity::Error) => {
                Ok(None)
            }
            [] => Err(error),
            _ => Err(error.with_help(choose_from(designs.iter().map(|one| one.name.clone())))),
        }
    }

    fn read_claims(&mut self, inputs: &Inputs) {
        for text in &inputs.claims {
            let file = self.argument("--claim", text).file;
            for root in self.options.roots.clone() {
                let expr = self.expression(file, root);
                self.options.claims.push(CommandClaim { root, text: text.clone(), expr });
            }
        }
    }

    /// Reads a whole source as one expression in an element's scope.
    pub fn expression(&mut self, file: FileId, scope: ElementId) -> Expr {
        sysml2::read_claim(&self.sources, file, scope, &mut self.blocks, &mut self.diagnostics)
    }

    /// A roll-up of a misspelt name must not pass in silence.
    fn check_rollups(&mut self) {
        for Rollup { name, .. } in self.options.rollups.clone() {
            if self.elaboration.rollups.iter().all(|note| note.name != name) {
                self.unresolved("--rollup", &name, format!("no part has a value named `{name}`"));
            }
        }
    }
}

fn wants_roots(inputs: &Inputs) -> bool {
    !(inputs.roots.is_empty() && inputs.claims.is_empty())
}

/// The options that need no model to be understood.
fn plain_options(inputs: &Inputs) -> Result<Options, Error> {
    let rollup = |text: &String| {
        Rollup::parse(text).map_err(|why| Error::new(format!("--rollup {text}: {why}")))
    };
    Ok(Options {
        require: inputs.require.iter().map(|&property| property.into()).collect(),
        without: inputs.without.iter().filter_map(|name| Assumption::from_name(name)).collect(),
        rollups: inputs.rollups.iter().map(rollup).collect::<Result<_, _>>()?,
        parts_tree: inputs.parts_tree,
        ..Options::default()
    })
}
