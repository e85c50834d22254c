//! A model of several files is read from memory, with every kind of link between its files.

use std::path::PathBuf;
use std::sync::Arc;

use abd_frontend::base::files::MemoryFiles;
use abd_frontend::base::input::{self, Format, Input};
use abd_frontend::base::source::{FileId, Sources};
use abd_frontend::elaborate;
use abd_frontend::model::blocks::BlockModel;
use abd_frontend::read::{abd, owl, sysml1, sysml2};

const FILES: [(&str, &str); 8] = [
    ("unsaved/cart.sysml", "package Carts { part def Cart { part wheels : Wheels::Wheel[4]; } }"),
    ("unsaved/parts/wheel.sysml", "package Wheels { part def Wheel; }"),
    (
        "unsaved/winch.uml",
        "<uml:Model xmi:id='M' name='Winches'>
            <packagedElement xmi:type='uml:Class' xmi:id='W' name='Winch'>
                <ownedAttribute xmi:id='d' name='drum' aggregation='composite'>
                    <type xmi:type='uml:Class' href='parts/drum.uml#D'/>
                </ownedAttribute>
            </packagedElement>
        </uml:Model>",
    ),
    (
        "unsaved/parts/drum.uml",
        "<uml:Model xmi:id='N' name='Drums'>
            <packagedElement xmi:type='uml:Class' xmi:id='D' name='Drum'/>
        </uml:Model>",
    ),
    ("unsaved/a.ofn", "Ontology(<urn:a> Import(<urn:b>) SubClassOf(<urn:x#Rope> <urn:x#Line>))"),
    ("unsaved/b.ofn", "Ontology(<urn:b> Declaration(Class(<urn:x#Line>)))"),
    ("unsaved/main.abd", "import \"../shared/./base.abd\"\ntype Crane subtype Machine"),
    ("shared/base.abd", "type Machine"),
];

fn files_of(inputs: &[Input], format: Format) -> Vec<FileId> {
    let inputs = inputs.iter().filter(|input| input.format == format);
    inputs.flat_map(|input| input.files.clone()).collect()
}

/// Reads the folder `unsaved` without one of the files. Gives the diagnostics' messages.
fn faults_without(absent: &str) -> Vec<String> {
    let mut files = MemoryFiles::default();
    for (path, text) in FILES {
        if path != absent {
            files.insert(path, text);
        }
    }
    let mut sources = Sources::with_file_system(Arc::new(files));
    let mut found = Vec::new();
    let mut inputs = input::load(&[PathBuf::from("./unsaved")], false, &mut sources, &mut found);
    let theories = abd::Theories::parse(&mut inputs, &mut sources, &mut found);
    assert_eq!(inputs.len(), FILES.len() - usize::from(!absent.is_empty()));

    let mut model = BlockModel::default();
    sysml2::read(&sources, &files_of(&inputs, Format::SysmlV2), &mut model, &mut found);
    sysml1::read(&sources, &inputs, &mut model, &mut found);
    let (mut problem, _) = elaborate::elaborate(&model, &sources, &Default::default(), &mut found);
    owl::read(&sources, &files_of(&inputs, Format::Owl), &[], &mut problem, &mut found);
    theories.read(&sources, &Default::default(), &mut problem, &mut found);
    found.into_iter().map(|fault| fault.message).collect()
}

#[test]
fn every_link_between_unsaved_files_is_followed() {
    assert_eq!(faults_without(""), [""; 0]);
}

#[test]
fn a_link_to_a_file_that_is_not_there_is_reported() {
    for (absent, phrase) in [
        ("unsaved/parts/wheel.sysml", "Wheels"),
        ("unsaved/parts/drum.uml", "drum.uml"),
        ("unsaved/b.ofn", "import"),
        ("shared/base.abd", "there is no file"),
    ] {
        let faults = faults_without(absent);
        assert!(faults.iter().any(|fault| fault.contains(phrase)), "{absent}: {faults:?}");
    }
}
