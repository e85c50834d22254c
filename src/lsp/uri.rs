//! Between paths and `file:` URIs.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// `None` for a URI that names no file, such as that of a buffer with no name.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8_lossy();
    let local = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//"));
    let path = local.filter(|path| path.starts_with('/')).unwrap_or(&rest);
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    let path = path.get(usize::from(has_drive)..)?;
    (path != "//" && !path.is_empty()).then(|| path.into())
}

pub fn from_path(path: &Path) -> String {
    let slashed = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    // Windows puts this before a canonical path.
    let plain = slashed.replacen("//?/UNC/", "//", 1).replacen("//?/", "/", 1);
    let encoded = utf8_percent_encode(&plain, ESCAPED).to_string();
    match encoded.bytes().take_while(|&byte| byte == b'/').count() {
        0 => format!("file:///{encoded}"),
        1 => format!("file://{encoded}"),
        _ => format!("file:{encoded}"),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/a b/é#%.sysml");
        assert_eq!(from_path(path), "file:///a%20b/%C3%A9%23%25.sysml");
        assert_eq!(to_path(&from_path(path)).as_deref(), Some(path));
        assert_eq!(
            ["file:/a", "file://localhost/a"].map(to_path),
            [Some("/a".into()), Some("/a".into())]
        );
        assert_eq!(["untitled:Untitled-1", "file://"].map(to_path), [None, None]);
    }
}
