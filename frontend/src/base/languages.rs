//! The names that models give to the languages of people.

const NAMES: [&str; 34] = [
    "natural",
    "text",
    "plain",
    "plaintext",
    "prose",
    "informal",
    "english",
    "french",
    "français",
    "francais",
    "german",
    "deutsch",
    "spanish",
    "español",
    "italian",
    "italiano",
    "portuguese",
    "português",
    "dutch",
    "nederlands",
    "swedish",
    "svenska",
    "norwegian",
    "danish",
    "finnish",
    "polish",
    "czech",
    "russian",
    "turkish",
    "hebrew",
    "arabic",
    "chinese",
    "japanese",
    "korean",
];

/// Those codes of ISO 639 that name no programming language.
const CODES: [&str; 12] = ["en", "fr", "de", "es", "it", "pt", "nl", "sv", "ru", "zh", "ja", "ko"];

/// Whether a name such as `English`, `en-GB` or `Natural language` is of a natural language.
pub(crate) fn is_natural(name: &str) -> bool {
    let name = name.trim().to_lowercase();
    let mut words = name.split(|c: char| !c.is_alphanumeric());
    let first = words.next().unwrap_or_default();
    NAMES.contains(&first)
        || first == "naturallanguage"
        || CODES.contains(&first)
        || words.any(|word| word == "english")
}
