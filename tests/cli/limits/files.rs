//! The size of files, nesting in each format, and what a failed run leaves behind.

use std::fs::File;

use super::{capped, ends_at, nested};
use crate::project::{Project, xmi};

const MAX_BYTES: u32 = 1 << 30;

/// A zip archive of one entry, from its deflated bytes and what it states of the plain ones.
fn archive(deflated: &[u8], checksum: u32, size: u32) -> Vec<u8> {
    let name = b"a.mdxml";
    let sizes = [checksum, deflated.len() as u32, size, name.len() as u32].map(u32::to_le_bytes);
    let entry = [&[20, 0, 0, 0, 8, 0, 0, 0, 33, 0], sizes.as_flattened()].concat();
    let local = [b"PK\x03\x04", &entry[..], name, deflated].concat();
    let central = [b"PK\x01\x02\x14\x00", &entry[..], &[0; 14], name].concat();
    let places = [central.len() as u32, local.len() as u32].map(u32::to_le_bytes);
    let end = [b"PK\x05\x06\0\0\0\0\x01\0\x01\0", places.as_flattened(), &[0; 2]].concat();
    [local, central, end].concat()
}

#[test]
fn a_file_or_an_archive_that_is_too_large_is_not_read() {
    let project = Project::with_model("part def A;");
    project.write("a.mdzip", archive(b"?", 0, MAX_BYTES + 1));
    for name in ["a.sysml", "a.csv"] {
        File::create(project.path(name)).unwrap().set_len(u64::from(MAX_BYTES) + 1).unwrap();
    }
    for command in
        ["check a.sysml", "check a.mdzip", "conform model.sysml --root A --instances a.csv"]
    {
        capped(&project, command).expect(2, &["[limit]", "1024 MiB"]);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "it reads gigabytes"]
fn the_largest_file_and_the_largest_archive_are_read() {
    let (project, model) =
        (Project::empty(), xmi("<packagedElement xmi:type='uml:Class' name='A'/>"));
    for (size, code, text) in [(MAX_BYTES, 0, "consistent"), (MAX_BYTES + 1, 2, "[limit]")] {
        project.write("a.xmi", model.clone() + &" ".repeat(size as usize - model.len()));
        capped(&project, "check a.xmi").expect(code, &[text]);
        let gzip = project.command("gzip").args(["-1nc", "a.xmi"]).output().unwrap().stdout;
        let (deflated, trailer) = gzip[10..].split_last_chunk::<8>().unwrap();
        let checksum = u32::from_le_bytes(*trailer.first_chunk().unwrap());
        // The larger one lies about its size.
        project.write("a.mdzip", archive(deflated, checksum, MAX_BYTES));
        capped(&project, "check a.mdzip").expect(code, &[text]);
    }
}

#[test]
fn nesting_in_each_format() {
    ends_at(498, "limit", "a.abd", |depth| {
        format!("theory T\ntype A\naxiom a : A subtype {}", nested("(", "A", depth))
    });
    ends_at(1000, "limit", "a.xmi", |depth| {
        xmi(&("<a>".repeat(depth - 2) + &"</a>".repeat(depth - 2)))
    });
    ends_at(90, "limit", "a.ofn", |depth| {
        let class = nested("ObjectComplementOf(", ":B", depth - 1);
        format!("Prefix(:=<urn:a:>) Ontology(SubClassOf(:A {class}))")
    });
    ends_at(64, "limit", "a.stp", |depth| {
        let lists = nested("(", "", depth);
        format!("ISO-10303-21;HEADER;ENDSEC;DATA;#1=A{lists};ENDSEC;END-ISO-10303-21;")
    });
}

#[test]
fn the_body_of_a_v1_constraint() {
    let with_rule = |body: String| {
        xmi(&format!(
            "<packagedElement xmi:type='uml:DataType' xmi:id='R' name='Real'/>\
             <packagedElement xmi:type='uml:Class' name='A'><ownedAttribute name='x' type='R'/>\
             <ownedRule><specification><body>{body}</body></specification></ownedRule>\
             </packagedElement>"
        ))
    };
    ends_at(2000, "unsupported", "a.xmi", |words| {
        with_rule(format!("x > 1{}", ";".repeat(words - 3)))
    });
    ends_at(64, "unsupported", "a.xmi", |depth| with_rule(nested("(", "x > 1", depth - 2)));
}

#[test]
fn a_run_with_nothing_to_check_is_no_pass() {
    let project = Project::empty();
    project.write("notes/a.txt", "part def A;");
    project.abd(&["check", "notes"]).expect(2, &["holds no model"]);
    for name in ["models/a.sysml", "models/b.abd"] {
        project.write(name, " \n");
        project.abd(&["check", name]).expect(2, &["is empty"]);
    }
    project.abd(&["check", "models"]).expect(2, &["is empty"]);
    project.write("models/c.sysml", "part def A;");
    project.abd(&["check", "models"]).expect(0, &[]);
}

/// A cap of one block on the size of files stops each write part of the way.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_earlier_file_whole() {
    use crate::project::{ABD, CART, Run};

    let project = Project::with_model(CART);
    for arguments in ["check --certificate out", "export --to abd -o out"] {
        project.write("out", "earlier");
        let script = format!("trap '' XFSZ; ulimit -f 1; exec '{ABD}' {arguments} model.sysml");
        Run::of(project.command("sh").args(["-c", &script])).expect_both(
            2,
            &[],
            &["cannot write out"],
        );
        assert_eq!(project.read("out"), "earlier");
    }
}
