//! From the places of a check to those of an editor.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use abd_analysis::base::Location;
use abd_analysis::pipeline::Workspace;
use abd_frontend::base::source::{FileId, Sources, Span};
use rustc_hash::FxHashMap;

use super::lines::Lines;
use super::protocol::{Position, Range};
use crate::overlay::canonical;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// Canonical.
    pub path: Arc<Path>,
    pub range: Range,
}

/// The sources of a check that are files of their own, and so can be opened.
pub struct Places<'s> {
    sources: &'s Sources,
    by_name: FxHashMap<&'s str, File<'s>>,
}

struct File<'s> {
    text: &'s str,
    path: OnceCell<Arc<Path>>,
    lines: OnceCell<Lines<'s>>,
}

impl<'s> Places<'s> {
    pub fn new(sources: &'s Sources, files: impl Iterator<Item = FileId>) -> Self {
        let mut by_name = FxHashMap::default();
        for source in files.map(|id| sources.file(id)) {
            let file = File { text: &source.text, path: OnceCell::new(), lines: OnceCell::new() };
            by_name.insert(source.name.as_str(), file);
        }
        Self { sources, by_name }
    }

    pub fn of_workspace(workspace: &'s Workspace) -> Self {
        let sources = &workspace.sources;
        let mut files = workspace.conclusions.clone();
        for input in &workspace.files {
            // An entry of an archive has a longer name than its file.
            let name = input.path.display().to_string();
            files.extend(input.files.iter().filter(|&&id| sources.file(id).name == name));
        }
        Self::new(sources, files.into_iter())
    }

    fn file(&self, name: &str) -> Option<(Arc<Path>, &Lines<'s>)> {
        let file = self.by_name.get(name)?;
        let path = file.path.get_or_init(|| canonical(Path::new(name)).into());
        Some((path.clone(), file.lines.get_or_init(|| Lines::new(file.text))))
    }

    pub fn span(&self, span: Span) -> Option<Place> {
        let (path, lines) = self.file(&self.sources.file(span.file).name)?;
        Some(Place { path, range: lines.range(span.start as usize, span.end as usize) })
    }

    /// This many characters of one line.
    pub fn characters(&self, location: &Location, count: usize) -> Option<Place> {
        let (path, lines) = self.file(&location.file)?;
        let offset = |column| lines.offset_in_report(location.line, column);
        let range = lines.range(offset(location.column), offset(location.column + count));
        Some(Place { path, range })
    }

    /// The declaration that starts at a location, up to its body or the end of its first line.
    pub fn statement(&self, location: &Location) -> Option<Place> {
        let (path, lines) = self.file(&location.file)?;
        let start = lines.offset_in_report(location.line, location.column);
        let head = lines.text[start..].split([';', '{', '}', '\n']).next().unwrap_or_default();
        Some(Place { path, range: lines.range(start, start + head.trim_end().len()) })
    }

    pub fn end_of_line(&self, location: &Location) -> Option<Position> {
        let (_, lines) = self.file(&location.file)?;
        Some(lines.position(lines.end_of(location.line.saturating_sub(1))))
    }
}
