//! Reads and elaborates a model, as `abd check` does.

use std::path::{Path, PathBuf};

use abd_frontend::base::input::{self, Format};
use abd_frontend::base::source::{Diagnostic, FileId, Sources};
use abd_frontend::elaborate::{self, CommandClaim, Elaboration, Options};
use abd_frontend::model::blocks::BlockModel;
use abd_frontend::model::problem::Problem;
use abd_frontend::read::{sysml1, sysml2};

/// The arguments of one `abd check`.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub paths: Vec<PathBuf>,
    pub root: Option<String>,
    pub claims: Vec<String>,
    pub without: Vec<String>,
}

impl Run {
    /// A run on the whole of a file or a folder, and those that its `//>` comments ask for.
    pub fn all_of(path: &Path) -> Vec<Self> {
        let whole = Self { paths: vec![path.to_owned()], ..Self::default() };
        let mut runs = vec![whole.clone()];
        let text = std::fs::read_to_string(path).unwrap_or_default();
        for section in text.split("//> ").skip(1) {
            let mut run = whole.clone();
            let words: Vec<_> = section.lines().next().unwrap_or_default().split(' ').collect();
            let mut is_simple = true;
            for pair in words.chunks(2) {
                match *pair {
                    ["--root", name] if run.root.is_none() => run.root = Some(name.into()),
                    ["--without", name] => run.without.push(name.into()),
                    _ => is_simple = false,
                }
            }
            for line in section.lines() {
                let expected = line.trim().strip_prefix("//= ").and_then(|it| it.split_once(": "));
                if let Some(("proved" | "refuted" | "open", claim)) = expected {
                    run.claims.push(claim.into());
                }
            }
            if is_simple {
                runs.push(run);
            }
        }
        runs
    }
}

pub struct Loaded {
    pub sources: Sources,
    pub model: BlockModel,
    pub options: Options,
    pub problem: Problem,
    pub elaboration: Elaboration,
    pub diagnostics: Vec<Diagnostic>,
}

/// Faults in the model are no failure, since `abd` reports on what is left.
pub fn load(run: &Run) -> Result<Loaded, String> {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let inputs = input::load(&run.paths, false, &mut sources, &mut diagnostics);
    if inputs.is_empty() {
        return Err(diagnostics.pop().map_or("there is no model".into(), |it| it.message));
    }
    let texts = inputs.iter().filter(|input| input.format == Format::SysmlV2);
    let texts: Vec<FileId> = texts.flat_map(|input| input.files.clone()).collect();
    let mut model = BlockModel::default();
    sysml2::read(&sources, &texts, &mut model, &mut diagnostics);
    sysml1::read(&sources, &inputs, &mut model, &mut diagnostics);

    let mut options = Options::default();
    for name in &run.without {
        let assumption = elaborate::Assumption::from_name(name);
        options.without.push(assumption.ok_or(format!("no assumption is named `{name}`"))?);
    }
    if let Some(name) = &run.root {
        let root = elaborate::find(&model, name).map_err(|_| format!("cannot find `{name}`"))?;
        options.roots.push(root);
        for text in &run.claims {
            let file = sources.add("--claim".into(), text.clone(), false);
            let expr = sysml2::read_claim(&sources, file, root, &mut model, &mut diagnostics);
            options.claims.push(CommandClaim { root, text: text.clone(), expr });
        }
    }
    let (problem, elaboration) = elaborate::elaborate(&model, &sources, &options, &mut diagnostics);
    Ok(Loaded { sources, model, options, problem, elaboration, diagnostics })
}
