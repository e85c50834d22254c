//! The theory that an export carries.
//!
//! AP239 has no place for a formula. An export holds the model's theory and each requirement's
//! statement as string properties in the `.abd` notation, and reading makes a theory of those.

use std::path::Path;

use crate::base::notation::qualified;
use crate::model::requirements::{Register, RequirementId};

/// How the name of a file's theory ends. It has a name, so that its types are not the file's parts.
const THEORY_MARK: &str = " (STEP)";

/// The name that something in a file's theory had before it was exported.
pub fn original_name(mut name: &str) -> &str {
    while let Some((_, rest)) = name.split_once("::").filter(|it| it.0.ends_with(THEORY_MARK)) {
        name = rest;
    }
    name
}

/// A file's theory under its name, with a requirement for each statement that is named by the
/// place of its record in the register.
pub(super) fn theory_text(
    file: &str,
    theory: &str,
    statements: &[(RequirementId, String)],
    first: usize,
) -> String {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy().replace(':', "");
    let (version, body) =
        theory.split_once('\n').filter(|it| it.0.starts_with("abd ")).unwrap_or(("", theory));
    let mut text =
        format!("{version}\ntheory {}\n{body}\n", qualified(&format!("{stem}{THEORY_MARK}")));
    text.extend(
        statements
            .iter()
            .map(|(at, statement)| format!("requirement '{}'{statement}\n", first + at)),
    );
    text
}

impl Register {
    /// Adds the requirements of theories. Those of a STEP file's theory only complete its records.
    pub fn append_written(&mut self, mut written: Self) {
        let record = |name: &str| {
            original_name(name)
                .parse::<RequirementId>()
                .ok()
                .filter(|_| original_name(name) != name)
        };
        // A carried theory is read after the others, so its requirements come last.
        while let Some(at) = written.requirements.last().and_then(|last| record(&last.name)) {
            let statement = written.requirements.pop().and_then(|last| last.statement);
            if let Some(it) = self.requirements.get_mut(at) {
                it.statement = statement;
            }
        }
        let count = written.requirements.len();
        written.named_links.retain(|link| link.0 < count);
        self.append(written);
    }
}
