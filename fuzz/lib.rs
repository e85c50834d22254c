//! What the fuzz targets share: the steps of a run up to the prover, on text held in memory.
//!
//! Beside a panic, a hang and a lack of memory, a target fails on a diagnostic that is outside its
//! file, and on a model whose export as a theory does not read back.

mod mutate;

use std::sync::Once;

use abd_frontend::base::input::{self, Format, Input};
use abd_frontend::base::source::{Diagnostic, FileId, Severity, Sources};
use abd_frontend::model::blocks::BlockModel;
use abd_frontend::model::problem::Problem;
use abd_frontend::model::requirements::{Documents, Hierarchy, Join, Register};
use abd_frontend::read::abd::{self, Theories};
use abd_frontend::read::{owl, reqif, step, sysml1, sysml2};
use abd_frontend::{elaborate, write};
use abd_kernel::Theory;

/// The model that claims and views are about.
pub const DRONE: &str = include_str!("../theories/drone.sysml");

/// An input, decoded as a file is. From here on all work stays on this thread, so that an input
/// always takes the same path.
pub fn text(bytes: &[u8]) -> String {
    static POOL: Once = Once::new();
    // It fails only if a pool is already running, and that one serves.
    let pool =
        || _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
    POOL.call_once(pool);
    input::decode(bytes)
}

/// Each diagnostic must point at whole characters of its source.
pub fn assert_placed(sources: &Sources, diagnostics: &[Diagnostic]) {
    for diagnostic @ Diagnostic { span, .. } in diagnostics {
        let text = &sources.file(span.file).text;
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{diagnostic:?}");
    }
}

/// One file, and what has been made of it.
#[derive(Default)]
pub struct Run {
    pub sources: Sources,
    pub blocks: BlockModel,
    pub options: elaborate::Options,
    pub diagnostics: Vec<Diagnostic>,
    pub register: Register,
    pub documents: Documents,
    pub join: Join,
    theories: Theories,
    ontologies: Vec<FileId>,
}

impl Run {
    pub fn read(format: Format, text: &str) -> Self {
        let mut run = Self::default();
        let Self { sources, blocks, diagnostics, register, documents, theories, .. } = &mut run;
        let file = sources.add("input".into(), text.into(), false);
        let mut inputs = vec![Input { path: "input".into(), format, files: vec![file] }];
        match format {
            Format::SysmlV2 => sysml2::read(sources, &[file], blocks, diagnostics),
            Format::SysmlV1 => sysml1::read(sources, &inputs, blocks, diagnostics),
            Format::Abd => *theories = Theories::parse(&mut inputs, sources, diagnostics),
            Format::Step => step::read(file, sources, blocks, register, theories, diagnostics),
            Format::Reqif => reqif::read(file, sources, documents, diagnostics),
            Format::Owl => run.ontologies.push(file),
        }
        run
    }

    /// States the axioms, the claims and the requirements.
    pub fn elaborate(&mut self) -> Problem {
        let Self { sources, blocks, options, diagnostics, register, theories, ontologies, .. } =
            self;
        register.read_blocks(blocks, sources);
        options.requirements = register.requirements.iter().filter_map(|it| it.element).collect();
        let (mut problem, _) = elaborate::elaborate(blocks, sources, options, diagnostics);
        owl::read(sources, ontologies, ontologies, &mut problem, diagnostics);
        let written = theories.read(sources, &abd::Options::default(), &mut problem, diagnostics);
        register.append_written(written.register);
        register.resolve(diagnostics);
        self.join = register.join(&self.documents, blocks, true, diagnostics);
        let faults = Hierarchy::of(register).faults;
        diagnostics.extend(faults.iter().map(|fault| fault.diagnostic(register)));
        assert_placed(sources, diagnostics);
        problem
    }

    /// Elaborates a model. If it has no error, gives its theory, and reads the export of that.
    pub fn finish(mut self) -> Option<Theory> {
        let Problem { theory, origins, designs, claims, .. } = self.elaborate();
        let theory = self.first_error().is_none().then(|| theory.finish())?;
        Self::assert_reads(
            Format::Abd,
            &write::abd::write(&theory, &origins, &designs, &claims).ok()?,
        );
        Some(theory)
    }

    pub fn assert_reads(format: Format, export: &str) {
        let mut run = Self::read(format, export);
        run.elaborate();
        assert_eq!(run.first_error(), None, "in this export:\n{export}");
    }

    fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|found| found.severity == Severity::Error)
    }
}
