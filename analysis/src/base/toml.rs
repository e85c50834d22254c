//! The versioned TOML of `abd.toml` and of an `--attach` file.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::Error;

/// The version of `abd.toml` and of an `--attach` file, which either may state as `format = 1`.
const FORMAT: i64 = 1;

/// Reads one of abd's TOML files. The version comes first, as a later one may have other keys.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: Option<i64>,
    }
    match deserialize::<Versioned>(path, text)?.format {
        None | Some(FORMAT) => deserialize(path, text),
        Some(other) => Err(Error::new(format!(
            "{}: this file is in version {other} of its format, and abd reads {FORMAT}",
            path.display()
        ))),
    }
}

/// With the line of any fault.
fn deserialize<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Error::new(format!("{}:{line}: {}", path.display(), error.message()))
    })
}
