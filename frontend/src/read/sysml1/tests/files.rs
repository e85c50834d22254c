use super::*;
use crate::base::xml::MAX_DEPTH;

#[test]
fn files_given_together_resolve_each_others_links() {
    let link = "<type xmi:type='uml:Class' href='lib/Parts%20List.uml#B'/>";
    let main = document(&(class("A", &property("b", "", link)) + &class("B", "")), "");
    let library = document("<packagedElement xmi:type='uml:Class' xmi:id='B' name='Far'/>", "");
    read_files(&[("m.uml", &main), ("lib/Parts List.uml", &library)])
        .has(&["Part A.b :Far [1..1]"])
        .lacks("Warning");
    read_files(&[("m.uml", &main)]).has(&[
        "Part A.b [1..1] !MissingType",
        "Warning unresolved: the type `B` is in `lib/Parts%20List.uml`, which was not given",
    ]);
}

#[test]
fn a_link_picks_among_files_of_one_name() {
    // An id this long would otherwise be sought in every file.
    let id = "_19_0_3_8f90291_1570000";
    let library = |name| {
        document(
            &format!("<packagedElement xmi:type='uml:Class' xmi:id='{id}' name='{name}'/>"),
            "",
        )
    };
    let old = library("Old");
    let new = library("New");
    for (address, first, second, expected) in [
        ("b/c.xmi", "a/c.xmi", "b/c.xmi", ":New [1..1]"),
        ("./a/../c.xmi", "a/c.xmi", "c.xmi", ":New [1..1]"),
        ("file:/C:/work/b/c.xmi", "a/c.xmi", "lib/b/c.xmi", ":New [1..1]"),
        ("b\\c.xmi", "a/c.xmi", "b/c.xmi", ":New [1..1]"),
        ("c.uml", "lib/c.xml", "lib/c.uml", ":New [1..1]"),
        ("r%C3%A9v%20%282%29.xmi", "other.xmi", "rév (2).xmi", ":New [1..1]"),
        ("c.xmi", "a/c.xmi", "b/c.xmi", "[1..1] !MissingType"),
    ] {
        let link = format!("<type xmi:type='uml:Class' href='{address}#{id}'/>");
        let main = document(&class("A", &property("b", "", &link)), "");
        read_files(&[("m.xmi", &main), (first, &old), (second, &new)])
            .has(&[&format!("Part A.b {expected}")]);
    }
}

#[test]
fn a_missing_supertype_may_bring_parts() {
    let general = "<generalization><general href='far.xmi#B'/></generalization>";
    read(&[class("A", general)], "").has(&["Part M.A !MissingType"]);
}

#[test]
fn canonical_xmi_writes_every_field_as_an_element() {
    let class = "<ownedMember xmi:type='uml:Class' xmi:id='A'><name>R&amp;D</name>
        <ownedAttribute><name>a</name><aggregation>composite</aggregation><type xmi:idref='A'/>
        </ownedAttribute></ownedMember>";
    read(&[class.into()], "<s:Block><base_Class xmi:idref='A'/></s:Block>")
        .has(&["Part R&D.a :R&D [1..1]"]);
}

#[test]
fn copies_inside_an_extension_are_not_read() {
    let copy = format!("<xmi:Extension><filePart>{}</filePart></xmi:Extension>", class("Copy", ""));
    read(&[class("A", ""), copy], "").has(&["Part M.A"]).lacks("Copy");
}

#[test]
fn a_repeated_id_is_an_error() {
    read(&[class("A", ""), class("A", "")], "")
        .has(&["Error duplicate: the id `A` belongs to an earlier element too"]);
}

#[test]
fn a_broken_file_gives_one_error_and_no_elements() {
    let whole = document(&class("A", ""), "");
    let entity = "<!DOCTYPE x [<!ENTITY e SYSTEM 'absent.txt'>]>";
    let nested = |depth| format!("<Model>{}{}</Model>", "<a>".repeat(depth), "</a>".repeat(depth));
    for (text, code) in [
        (whole.replace("</xmi:XMI>", ""), "syntax"),
        (whole.replace("</uml:Model>", ""), "syntax"),
        (whole.repeat(2), "syntax"),
        (entity.to_owned() + &document(&class("A", "<name>&e;</name>"), ""), "syntax"),
        (entity.to_owned() + &document(&class("&e;", ""), ""), "syntax"),
        (String::new(), "syntax"),
        ("<XMI xmi.version='1.1'/>".into(), "input"),
        ("<xmi:XMI/>".into(), "input"),
        (nested(MAX_DEPTH), "limit"),
    ] {
        let lines = read_files(&[("m.xmi", &text)]).lines;
        assert!(
            matches!(&lines[..], [one] if one.starts_with(&format!("Error {code}"))),
            "{lines:?}"
        );
    }
    read_files(&[("m.xmi", &nested(MAX_DEPTH - 1))]).lacks("Error");
}
