//! Requirements by name: each gets one of its own, and links that name their targets are resolved.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Register, RequirementId};
use crate::base::Code;
use crate::base::source::Diagnostic;

/// Whether `name` is `tail`, or ends in it after a `::` or a dot.
pub fn is_tail(tail: &str, name: &str) -> bool {
    let before = name.strip_suffix(tail);
    before.is_some_and(|rest| rest.is_empty() || rest.ends_with("::") || rest.ends_with('.'))
}

/// Gives out names, and numbers one that is already taken.
#[derive(Debug, Default)]
pub(crate) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    pub(crate) fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let uses = self.0.entry(wanted.to_owned()).or_default();
            *uses += 1;
            name = format!("{wanted} ({uses})");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// The requirements with each tail of a name, and with each id.
struct Index<'a> {
    register: &'a Register,
    by_tail: FxHashMap<&'a str, Vec<RequirementId>>,
}

/// How many qualifiers a name in a link may have, or leave out.
const MAX_QUALIFIERS: usize = 32;

impl<'a> Index<'a> {
    fn new(register: &'a Register) -> Self {
        let mut by_tail: FxHashMap<&str, Vec<RequirementId>> = FxHashMap::default();
        for (at, requirement) in register.requirements.iter().enumerate() {
            let name = requirement.name.as_str();
            let tails = name.rmatch_indices("::").map(|(start, _)| &name[start + 2..]);
            for key in tails.take(MAX_QUALIFIERS).chain([name]).chain(requirement.id.as_deref()) {
                let found = by_tail.entry(key).or_default();
                if found.last() != Some(&at) {
                    found.push(at);
                }
            }
        }
        Self { register, by_tail }
    }

    /// What `name` means where `from` is declared: the nearest with it, or else the only one.
    fn find(&self, from: RequirementId, name: &str) -> Result<RequirementId, Diagnosis> {
        let all = |key: &str| self.by_tail.get(key).map_or(&[][..], Vec::as_slice);
        let own = &self.register.requirements[from].name;
        let scopes = own.rmatch_indices("::").take(MAX_QUALIFIERS).map(|(end, _)| &own[..end]);
        let near = scopes.map(|scope| all(&format!("{scope}::{name}"))).find(|it| it.len() == 1);
        // A version may name its predecessor by the id that they share.
        match *near.unwrap_or_else(|| all(name)) {
            [only] => Ok(only),
            [one, other] if one == from || other == from => Ok(one + other - from),
            [] => Err((Code::Unresolved, "no requirement is")),
            _ => Err((Code::Ambiguous, "several requirements are")),
        }
    }
}

/// A diagnostic's code, and the start of its message.
type Diagnosis = (Code, &'static str);

impl Register {
    /// Ends the reading: afterwards every link has its target, and no link or name is there twice.
    pub fn resolve(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        let mut names = UniqueNames::default();
        for one in &mut self.requirements {
            one.name = names.take(&one.name);
        }
        let named = std::mem::take(&mut self.named_links);
        let found: Vec<_> = match named.is_empty() {
            true => Vec::new(),
            false => {
                let index = Index::new(self);
                named.iter().map(|(from, _, name, _)| index.find(*from, name)).collect()
            }
        };
        for ((from, kind, name, span), found) in named.into_iter().zip(found) {
            match found {
                Ok(to) => self.link(from, kind, to, span),
                Err((code, what)) => {
                    diagnostics.push(code.error(span, format!("{what} named `{name}`")));
                }
            }
        }
        let mut seen = FxHashSet::default();
        self.links.retain(|link| seen.insert((link.from, link.kind.clone(), link.to)));
    }
}
