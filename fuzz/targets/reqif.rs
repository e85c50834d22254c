//! A ReqIF file. Its export must read back with the same objects.
#![no_main]

use abd_frontend::base::input::Format;
use abd_frontend::write::reqif::{Export, Outcome};
use abd_fuzz::{Run, text};

/// The identifiers of the objects, and the export. `None` if the text cannot be read.
fn exported(text: &str) -> Option<(Vec<String>, String)> {
    let mut run = Run::read(Format::Reqif, text);
    run.elaborate();
    let Run { sources, documents, register, join, .. } = &run;
    documents.files.first()?;
    let outcome = &|_: &[usize]| Outcome { verdict: "<&\n\">".into(), ..Outcome::default() };
    let texts = Export { sources, documents, register, join, outcome, time: 0 }.write();
    let identifiers = documents.objects.iter().map(|it| it.identifier.clone());
    Some((identifiers.collect(), texts.unwrap().remove(0)))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((identifiers, export)) = exported(&text(bytes)) {
        let (again, _) = exported(&export).expect("the export is read");
        assert_eq!(again, identifiers, "in this export:\n{export}");
    }
});
