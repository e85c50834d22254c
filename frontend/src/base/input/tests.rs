use std::fs::{self, File};
use std::io::{Cursor, ErrorKind, Write};

use super::*;
use crate::base::files::read_within;

const XMI: &str = "<?xml version='1.0'?><!-- saved --><xmi:XMI xmlns:xmi='x'/>";

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    root
}

/// The name and format of each source, then the name and code of each diagnostic.
fn loaded(root: &Path, names: &[&str]) -> Vec<String> {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let paths: Vec<PathBuf> = names.iter().map(|name| root.join(name)).collect();
    let inputs = load(&paths, false, &mut sources, &mut diagnostics);
    assert_eq!(load(&paths, true, &mut sources, &mut Vec::new()), []);
    let name = |file| sources.file(file).name[root.as_os_str().len() + 1..].replace('\\', "/");
    let read = inputs.iter().flat_map(|input| {
        input.files.iter().map(|&file| format!("{} {:?}", name(file), input.format))
    });
    read.chain(diagnostics.iter().map(|d| format!("{} {}", name(d.span.file), d.code))).collect()
}

fn zipped(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_folder_is_read_in_order_and_once() {
    let root = folder(&[
        ("m/b.SysML", b""),
        ("m/a/x.xml", XMI.as_bytes()),
        ("m/pom.xml", b"<project/>"),
        ("m/notes.txt", b"package P;"),
        ("m/.git/c.sysml", b""),
        ("m/target/d.sysml", b""),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(root.path().join("m"), root.path().join("m/a/loop")).unwrap();
    let expected = ["m/a/x.xml SysmlV1", "m/b.SysML SysmlV2", "m/target/d.sysml skipped"];
    assert_eq!(loaded(root.path(), &["m", "m/a/../b.SysML", "m/a"]), expected);
}

#[test]
fn a_named_file_is_recognised_by_content() {
    let root = folder(&[("a", b"ISO-10303-21;"), ("b", b"# x\nOntology()"), ("c", XMI.as_bytes())]);
    assert_eq!(loaded(root.path(), &["a", "b", "c"]), ["a Step", "b Owl", "c SysmlV1"]);
}

#[test]
fn a_path_with_no_model_is_an_error() {
    let root = folder(&[
        ("m/pom.xml", b"<project/>"),
        ("rdf.owl", b"<rdf:RDF/>"),
        ("cut.mdzip", &zipped(&[("a.mdxml", XMI)])[..40]),
        ("other.mdzip", &zipped(&[("a.txt", "")])),
    ]);
    for name in ["m", "m/pom.xml", "rdf.owl", "cut.mdzip", "other.mdzip", "absent.sysml"] {
        assert_eq!(loaded(root.path(), &[name]), [format!("{name} input")]);
    }
}

#[test]
fn an_archive_gives_both_model_entries_within_the_limit() {
    let bytes = zipped(&[
        ("com.nomagic.magicdraw.uml_model.shared_model", "shared"),
        ("proxy.local__PROJECT$dsnapshot", "copy"),
        ("com.nomagic.magicdraw.uml_model.model", "main"),
    ]);
    let models = archive::models("a.mdzip", &bytes, 10).unwrap().texts;
    assert_eq!(models.iter().map(|(_, text)| text).collect::<Vec<_>>(), ["main", "shared"]);
    assert_eq!(archive::models("a.mdzip", &bytes, 9).unwrap_err().code, Code::Limit);
    assert_eq!(read_within(io::repeat(0), 0, 9).unwrap_err().kind(), ErrorKind::FileTooLarge);
}

#[test]
fn every_encoding_gives_the_same_text() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    for bytes in [
        "café\n€\n".into(),
        "\u{feff}café\r\n€\r".into(),
        b"caf\xe9\r\n\x80\n".to_vec(),
        utf16("café\r\n€\n", u16::to_le_bytes),
        utf16("café\n€\n", u16::to_be_bytes),
        utf16("\u{feff}café\n€\n", u16::to_be_bytes),
    ] {
        assert_eq!(decode(&bytes[..]), "café\n€\n", "{bytes:?}");
    }
    assert!(decode(b"<?xml version='1.0' encoding='windows-1251'?>\xe6").ends_with('ж'));
    assert!(decode("<?xml version='1.0' encoding='UTF-16'?>é".as_bytes()).ends_with('é'));
}

#[test]
fn a_file_is_read_up_to_the_limit_whatever_size_it_states() {
    for stated_size in [0, 9] {
        assert_eq!(read_within(&[1; 9][..], stated_size, 9).unwrap(), [1; 9]);
        assert_eq!(
            read_within(&[1; 10][..], stated_size, 9).unwrap_err().kind(),
            ErrorKind::FileTooLarge
        );
    }
    let root = folder(&[]);
    File::create(root.path().join("a.sysml")).unwrap().set_len(MAX_BYTES + 1).unwrap();
    assert_eq!(loaded(root.path(), &["a.sysml"]), ["a.sysml limit"]);
}
