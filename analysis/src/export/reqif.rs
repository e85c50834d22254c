//! A model's requirements as ReqIF, with what a run of `abd requirements` found of each.

use std::path::Path;

use abd_frontend::base::input::Format;
use abd_frontend::model::requirements::RequirementId;
pub use abd_frontend::write::reqif::Outcome;
use abd_frontend::write::reqif::{Export, attachments, zipped};
use rustc_hash::FxHashSet;

use crate::base::Error;
use crate::pipeline::Workspace;

/// No reader takes a larger file.
const MAX_ARCHIVE_BYTES: u64 = 1 << 30;

/// The files that were read, with their results, or else one new file.
#[derive(Debug)]
pub struct Files {
    /// Each with its name in an archive.
    texts: Vec<(String, String)>,
    /// The archives that they came from.
    archives: Vec<Vec<u8>>,
}

impl Files {
    /// `time` is in seconds since 1970.
    pub fn new(
        workspace: &Workspace,
        outcome: &dyn Fn(&[RequirementId]) -> Outcome,
        time: i64,
    ) -> Result<Self, Error> {
        let Workspace { sources, documents, register, join, host, .. } = workspace;
        let texts = Export { sources, documents, register, join, outcome, time }.write();
        let texts =
            texts.map_err(|fault| Error::new(format!("cannot export: {}", fault.message)))?;
        let mut names = Vec::new();
        let mut archives = Vec::new();
        for input in workspace.files.iter().filter(|input| input.format == Format::Reqif) {
            let archive = format!("{}!", input.path.display());
            let read = input.files.iter().filter(|file| documents.files.contains(file));
            let entries: Vec<_> =
                read.map(|&it| sources.file(it).name.strip_prefix(&archive)).collect();
            if entries.iter().any(Option::is_some) {
                let bytes = host.files.read(&input.path, MAX_ARCHIVE_BYTES);
                archives.push(bytes.map_err(|error| Error::file("read", &input.path, error))?);
            }
            let own = Path::new(input.path.file_name().unwrap_or_default()).with_extension("reqif");
            names.extend(entries.iter().map(|it| it.map_or(own.display().to_string(), Into::into)));
        }
        names.resize(texts.len(), "requirements.reqif".to_owned());
        let mut taken = FxHashSet::default();
        for name in &mut names {
            while !taken.insert(name.clone()) {
                name.insert(name.rfind('.').unwrap_or(name.len()), '_');
            }
        }
        Ok(Self { texts: names.into_iter().zip(texts).collect(), archives })
    }

    /// How many pictures and other files the archives have, which only an archive can keep.
    pub fn attachments(&self) -> usize {
        self.archives.iter().map(|it| attachments(it)).sum()
    }

    /// As a `.reqif`.
    pub fn text(&self) -> Result<&str, Error> {
        match &self.texts[..] {
            [(_, only)] => Ok(only),
            several => {
                let error = Error::new(format!("{} ReqIF files cannot be one", several.len()));
                Err(error.with_help("write them as an archive, with --output NAME.reqifz"))
            }
        }
    }

    /// As a `.reqifz`.
    pub fn archive(&self) -> Result<Vec<u8>, Error> {
        zipped(&self.texts, &self.archives)
            .map_err(|why| Error::new(format!("cannot export: {why}")))
    }
}
