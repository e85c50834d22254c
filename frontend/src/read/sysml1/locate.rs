//! Which of the files given an `href` names.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Located {
    /// The project at just that path.
    Exact(usize),
    /// The project of that name whose path ends most like it: a library may have moved.
    Likely(usize),
    Ambiguous,
    Nowhere,
}

#[derive(Default)]
pub(super) struct Files {
    /// The steps of each project's absolute path.
    paths: Vec<Vec<String>>,
    by_stem: FxHashMap<String, Vec<usize>>,
}

impl Files {
    /// Adds the next project.
    pub(super) fn add(&mut self, path: &str) {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let steps = joined(&[], &absolute.to_string_lossy());
        self.by_stem.entry(stem(&steps).to_owned()).or_default().push(self.paths.len());
        self.paths.push(steps);
    }

    /// `address` is a URI, relative to the project `from`.
    pub(super) fn locate(&self, from: usize, address: &str) -> Located {
        // Tools also write a name as it is, with any `%` in it.
        match self.locate_path(from, &decoded(address)) {
            Located::Nowhere if address.contains('%') => self.locate_path(from, address),
            found => found,
        }
    }

    fn locate_path(&self, from: usize, path: &str) -> Located {
        let path = path.strip_prefix("file:").unwrap_or(path);
        let folder = self.paths[from].split_last().map_or(&[][..], |(_, folder)| folder);
        let wanted = joined(if path.starts_with('/') { &[] } else { folder }, path);
        let Some(namesakes) = self.by_stem.get(stem(&wanted)) else { return Located::Nowhere };
        if let Some(&exact) = namesakes.iter().find(|&&it| self.paths[it] == wanted) {
            return Located::Exact(exact);
        }
        // A link into another folder is not to the file that has the link.
        let has_folder = path.contains(['/', '\\']);
        let others = namesakes.iter().copied().filter(|&it| it != from || !has_folder);
        let ranked: Vec<_> = others.map(|it| (likeness(&self.paths[it], &wanted), it)).collect();
        match ranked.iter().max() {
            None => Located::Nowhere,
            Some(&(best, project)) if ranked.iter().filter(|it| it.0 == best).count() == 1 => {
                Located::Likely(project)
            }
            Some(_) => Located::Ambiguous,
        }
    }
}

pub(super) fn decoded(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8().unwrap_or(text.into())
}

fn joined(folder: &[String], path: &str) -> Vec<String> {
    let mut steps = folder.to_vec();
    for step in path.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step.to_owned()),
        }
    }
    steps
}

/// A file's name without its extension: a link to `A.mdzip` is met by `A.xml`.
fn stem(path: &[String]) -> &str {
    let name = path.last().map_or("", String::as_str);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// How many of the innermost folders agree, and then whether the extensions do.
fn likeness(one: &[String], other: &[String]) -> (usize, bool) {
    let folders = one.iter().rev().zip(other.iter().rev()).skip(1);
    (folders.take_while(|(a, b)| a == b).count(), one.last() == other.last())
}
