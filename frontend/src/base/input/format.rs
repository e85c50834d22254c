//! Which reader a file is for. Content decides where it can, since tools name files freely.

use std::path::Path;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::FileError;
use crate::base::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    SysmlV2,
    SysmlV1,
    Abd,
    Owl,
    Step,
    Reqif,
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn by_extension(path: &Path) -> Option<Format> {
    Some(match extension(path).as_str() {
        "sysml" | "kerml" | "kpar" => Format::SysmlV2,
        "mdzip" | "mdxml" | "xmi" | "xml" | "uml" => Format::SysmlV1,
        "abd" => Format::Abd,
        "ofn" | "owl" => Format::Owl,
        "stp" | "step" | "p21" => Format::Step,
        "reqif" | "reqifz" => Format::Reqif,
        _ => return None,
    })
}

/// Whether a file found in a folder is worth opening.
pub fn may_be_model(path: &Path) -> bool {
    by_extension(path).is_some()
}

/// `None` for a file that is something else.
pub(super) fn recognise(path: &Path, text: &str) -> Result<Option<Format>, FileError> {
    let text = text.trim_start();
    let named = by_extension(path);
    let is_xml = text.starts_with('<');
    if is_xml && let Some(format) = by_root(text) {
        return Ok(Some(format));
    }
    match named {
        Some(Format::Owl) if is_xml || text.starts_with('@') => Err(FileError {
            code: Code::Input,
            message: "this ontology is not in OWL functional syntax".to_owned(),
            help: Some("save it as OWL Functional Syntax, for example from Protégé"),
        }),
        Some(Format::SysmlV1) if extension(path) == "xml" => Ok(None),
        Some(_) => Ok(named),
        None => Ok(by_first_word(text)),
    }
}

fn by_first_word(text: &str) -> Option<Format> {
    let is_comment = |line: &&str| line.is_empty() || line.starts_with(['#', '/', '*']);
    let line = text.lines().map(str::trim_start).find(|line| !is_comment(line))?;
    Some(match line.split([' ', '\t', '(', ';']).next()? {
        "ISO-10303-21" => Format::Step,
        "Prefix" | "Ontology" => Format::Owl,
        "abd" | "theory" => Format::Abd,
        "package" | "part" => Format::SysmlV2,
        _ => return None,
    })
}

/// The format of XML. A UML model or package may stand without an `XMI` around it.
fn by_root(text: &str) -> Option<Format> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                let names_uml = || root.windows(4).any(|word| word.eq_ignore_ascii_case(b"/uml"));
                return match root.local_name().as_ref() {
                    b"XMI" => Some(Format::SysmlV1),
                    b"Model" | b"Package" if names_uml() => Some(Format::SysmlV1),
                    b"REQ-IF" => Some(Format::Reqif),
                    _ => None,
                };
            }
            // A model that breaks off in its first tag is still one, and must be reported.
            Ok(Event::Eof) | Err(_) => return text.contains("<xmi:XMI").then_some(Format::SysmlV1),
            Ok(_) => {}
        }
    }
}
