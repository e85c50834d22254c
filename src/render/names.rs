//! Names and places, as short as they can be while they still tell one thing from another.

use abd_analysis::base::{Length, Location};
use abd_analysis::check::names::ends_in;
use abd_analysis::check::{Claim, Report};

/// A short report shortens a name or a path that is longer than this.
pub const MAX_NAME_WIDTH: usize = 48;
const MAX_SEGMENTS: usize = 4;

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub report: &'a Report,
    pub length: Length,
}

/// The fewest last segments of a name that no other of `rivals` ends in.
fn cut<'n, 'r>(
    name: &'n str,
    least: usize,
    rivals: impl Iterator<Item = &'r String> + Clone,
) -> &'n str {
    let tails = name.rmatch_indices("::").map(|(at, _)| &name[at + "::".len()..]);
    let is_unique = |tail: &&str| rivals.clone().all(|it| it == name || !ends_in(it, tail));
    tails.skip(least - 1).take(MAX_SEGMENTS).find(is_unique).unwrap_or(name)
}

impl Names<'_> {
    /// A long qualified name, cut to two or more of its last segments.
    pub fn tail<'n>(&self, name: &'n str) -> &'n str {
        if self.is_too_long(name) { self.cut(name, 2) } else { name }
    }

    /// Any qualified name, cut as far as it can be.
    pub fn shortest<'n>(&self, name: &'n str) -> &'n str {
        if self.length == Length::Short { self.cut(name, 1) } else { name }
    }

    /// The name and the subject of a claim, cut as far as they still tell it from the others.
    pub fn briefest<'c>(&self, claim: &'c Claim) -> (&'c str, &'c str) {
        if self.length == Length::Full {
            return (&claim.name, &claim.subject);
        }
        let claims = self.report.claims.iter();
        let name = match claim.name == claim.text {
            true => &claim.name,
            false => cut(&claim.name, 1, claims.clone().map(|it| &it.name)),
        };
        let namesakes = claims.filter(|it| it.name == claim.name);
        (name, cut(&claim.subject, 1, namesakes.map(|it| &it.subject)))
    }

    fn cut<'n>(&self, name: &'n str, least: usize) -> &'n str {
        let designs = self.report.designs.iter().map(|design| &design.name);
        let claims = self.report.claims.iter().flat_map(|claim| [&claim.name, &claim.subject]);
        cut(name, least, designs.chain(claims))
    }

    /// A place, with a long path cut to its file's name. A line within an archive is of no use.
    pub fn place(&self, location: &Location) -> String {
        let archive = location.archive().filter(|_| self.length == Length::Short);
        let (file, line) = match archive {
            Some((archive, _)) => (archive, String::new()),
            None => (&*location.file, format!(":{}", location.line)),
        };
        match file.rsplit_once(['/', '\\']) {
            Some((_, name)) if self.is_too_long(file) => format!("…/{name}{line}"),
            _ => format!("{file}{line}"),
        }
    }

    fn is_too_long(&self, text: &str) -> bool {
        self.length == Length::Short && text.chars().count() > MAX_NAME_WIDTH
    }
}
