//! What a certificate records about the run that wrote it. The kernel checks none of it.

use std::path::{Path, PathBuf};

use abd_frontend::base::files::{FileKind, Files};
use abd_frontend::model::problem::{ClaimKind, QuestionId};
use rustc_hash::FxHashSet;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::{FrozenProblem, Inputs, Workspace};
use crate::base::Error;

const TOOL: &str = "tool ";
const COMMAND: &str = "command ";
const OPTIONS: &str = "options ";
const FLEET: &str = "fleet ";
const LIST: &str = "list ";
const INPUT: &str = "sha256 ";
const PROSE: &str = "prose ";
const STATEMENT: &str = "statement ";

const THIS_TOOL: &str = concat!("abd ", env!("CARGO_PKG_VERSION"));

/// No reader takes a larger file.
const MAX_HASHED_BYTES: u64 = 1 << 30;

/// Stands for the decimal mark of a fleet that has no list.
pub const INDIVIDUALS: &str = "individuals";

#[derive(Debug, Default)]
pub struct Notes {
    /// The tool's name and version.
    pub tool: String,
    /// The command that asked the questions, unless that is `check`.
    pub command: Option<String>,
    /// The `Inputs` other than the paths, as JSON.
    pub options: String,
    /// For a fleet: the `--decimal` that its list was read with, or `INDIVIDUALS`.
    pub fleet: Option<String>,
    /// For a fleet: its `--sheet` and `--column`, as JSON, if it had any.
    pub list: Option<String>,
    /// Each input file's SHA-256, and its path.
    pub files: Vec<(String, String)>,
    /// The questions that are only the formal part of a claim, whose rest is prose.
    pub prose: Vec<QuestionId>,
    /// The digest of the statement as it was written. The first release recorded none.
    statement: Option<String>,
}

impl Notes {
    pub fn of_run(inputs: &Inputs, frozen: &FrozenProblem) -> Self {
        Self { prose: prose_questions(frozen), ..Self::of_model(inputs, &frozen.workspace) }
    }

    pub fn of_command(command: &str, inputs: &Inputs, frozen: &FrozenProblem) -> Self {
        Self { command: Some(command.to_owned()), ..Self::of_run(inputs, frozen) }
    }

    /// For a search. With its request recorded, `verify` can ask its questions again.
    pub fn of_request(
        command: &str,
        request: &impl Serialize,
        inputs: &Inputs,
        frozen: &FrozenProblem,
    ) -> Self {
        let request = serde_json::to_string(request).expect("a request is lists of strings");
        Self::of_command(&format!("{command}{request}"), inputs, frozen)
    }

    fn of_model(inputs: &Inputs, workspace: &Workspace) -> Self {
        let paths =
            model_paths(inputs, workspace).chain(inputs.entails.iter().map(PathBuf::as_path));
        let hashed = paths.filter_map(|path| recorded_file(&*workspace.host.files, path));
        Self {
            tool: THIS_TOOL.to_owned(),
            options: serde_json::to_string(inputs).expect("options are lists of strings"),
            files: hashed.collect(),
            ..Self::default()
        }
    }

    /// `mark` is the name of the decimal mark that the table was read with.
    pub(crate) fn of_fleet(
        inputs: &Inputs,
        workspace: &Workspace,
        table: Option<&Path>,
        mark: &str,
    ) -> Self {
        let mut notes = Self::of_model(inputs, workspace);
        notes.files.extend(table.and_then(|table| recorded_file(&*workspace.host.files, table)));
        let fleet = if table.is_some() { mark } else { INDIVIDUALS };
        Self { fleet: Some(fleet.to_owned()), ..notes }
    }

    /// The certificate that `write` makes with these notes, and with the digest of its statement.
    pub fn certificate(&self, write: impl FnOnce(&[String]) -> String) -> String {
        // The digest is not known until the text is, so zeros keep its place in the first note.
        let blank = "0".repeat(2 * Sha256::output_size());
        let mut text = write(&[vec![format!("{STATEMENT}{blank}")], self.lines()].concat());
        if let Some(at) = text.find(&blank) {
            let digest = statement_digest(&text);
            text.replace_range(at..at + blank.len(), &digest);
        }
        text
    }

    fn lines(&self) -> Vec<String> {
        let prose = self.prose.iter().map(|question| format!("{PROSE}{question}"));
        let files = self.files.iter().map(|(hash, path)| format!("{INPUT}{hash} {path}"));
        let first = [format!("{TOOL}{}", self.tool), format!("{OPTIONS}{}", self.options)];
        let command = self.command.iter().map(|command| format!("{COMMAND}{command}"));
        let fleet = self.fleet.iter().map(|decimal| format!("{FLEET}{decimal}"));
        let fleet = fleet.chain(self.list.iter().map(|options| format!("{LIST}{options}")));
        first.into_iter().chain(command).chain(fleet).chain(files).chain(prose).collect()
    }

    /// Other tools may add notes of their own, which are passed over.
    pub fn read(notes: &[Box<str>]) -> Self {
        let all = |prefix: &'static str| notes.iter().filter_map(move |n| n.strip_prefix(prefix));
        let files = all(INPUT).filter_map(|note| note.split_once(' '));
        Self {
            tool: all(TOOL).next().unwrap_or_default().to_owned(),
            command: all(COMMAND).next().map(str::to_owned),
            options: all(OPTIONS).next().unwrap_or("{}").to_owned(),
            fleet: all(FLEET).next().map(str::to_owned),
            list: all(LIST).next().map(str::to_owned),
            files: files.map(|(hash, path)| (hash.to_owned(), path.to_owned())).collect(),
            prose: all(PROSE).filter_map(|question| question.parse().ok()).collect(),
            statement: all(STATEMENT).next().map(str::to_owned),
        }
    }

    /// Whether the statement has changed since this release wrote it. If it has not, and the same
    /// files now give another, then the translation has changed. Anyone can write a note, so this
    /// only chooses how a certificate is compared, and no verdict rests on it.
    pub fn is_edited(&self, certificate: &str) -> bool {
        self.tool == THIS_TOOL
            && self
                .statement
                .as_ref()
                .is_some_and(|recorded| *recorded != statement_digest(certificate))
    }

    /// Whether these are the recorded files, wherever they now lie. `list` is a fleet's.
    pub fn records(&self, inputs: &Inputs, workspace: &Workspace, list: Option<&Path>) -> bool {
        let files = &*workspace.host.files;
        let hashes = model_paths(inputs, workspace).chain(list).map(|path| sha256(files, path));
        let Some(mut given) = hashes.collect::<Option<FxHashSet<String>>>() else { return false };
        let recorded: FxHashSet<String> = self.files.iter().map(|file| file.0.clone()).collect();
        for hash in inputs.entails.iter().filter_map(|path| sha256(files, path)) {
            // The first release did not record these.
            if self.statement.is_some() || recorded.contains(&hash) {
                given.insert(hash);
            }
        }
        given == recorded
    }

    /// A fleet's parts list, if it is unchanged, and where it was or beside the certificate.
    pub fn find_list(&self, certificate: &Path, files: &dyn Files) -> Option<PathBuf> {
        let (hash, path) = self.files.last()?;
        let beside = certificate.with_file_name(Path::new(path).file_name()?);
        [PathBuf::from(path), beside]
            .into_iter()
            .find(|path| sha256(files, path).as_ref() == Some(hash))
    }

    pub fn inputs(&self) -> Result<Inputs, Error> {
        serde_json::from_str(&self.options).map_err(|error| {
            Error::new(format!("cannot follow the options that the certificate records: {error}"))
        })
    }
}

pub fn prose_questions(frozen: &FrozenProblem) -> Vec<QuestionId> {
    let questions = frozen.problem.claims.iter().filter_map(|claim| match claim.kind {
        ClaimKind::Formal { question, has_prose: true, .. } => Some(question),
        _ => None,
    });
    questions.collect()
}

fn model_paths<'a>(inputs: &'a Inputs, workspace: &'a Workspace) -> impl Iterator<Item = &'a Path> {
    workspace.files.iter().map(|input| &input.path).chain(&inputs.attach).map(PathBuf::as_path)
}

/// Of all but the notes, up to the first theorem, model or answer. That takes in a fleet's units.
fn statement_digest(certificate: &str) -> String {
    let is_evidence =
        |line: &str| matches!(line, "theorem" | "model") || line.starts_with("answer ");
    let mut hasher = Sha256::new();
    for line in certificate.lines().take_while(|line| !is_evidence(line)) {
        if !line.starts_with("note ") {
            hasher.update(line);
            hasher.update("\n");
        }
    }
    format!("{:x}", hasher.finalize())
}

/// Of the file's bytes, as `sha256sum` gives it. A pipe cannot be read again, and has none.
fn sha256(files: &dyn Files, path: &Path) -> Option<String> {
    if files.kind(path) != Some(FileKind::File) {
        return None;
    }
    let bytes = files.read(path, MAX_HASHED_BYTES).ok()?;
    Some(format!("{:x}", Sha256::digest(bytes)))
}

/// A file's digest and its path, as the notes hold them.
fn recorded_file(files: &dyn Files, path: &Path) -> Option<(String, String)> {
    Some((sha256(files, path)?, path.display().to_string()))
}
