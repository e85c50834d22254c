//! Output files: what is refused, and where a link leads.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;

use crate::project::{CART, Project};

const WRITERS: [&[&str]; 3] = [
    &["check", "model.sysml", "--certificate", "out"],
    &["check", "model.sysml", "--html", "out"],
    &["export", "model.sysml", "--to", "owl", "--output", "out"],
];

#[test]
fn a_read_only_file_is_refused() {
    let project = Project::with_model(CART);
    project.write("out", "earlier");
    let mut permissions = fs::metadata(project.path("out")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("out"), permissions).unwrap();
    for arguments in WRITERS {
        project.abd(arguments).expect_error(2, &["cannot write out", "it is read-only"]);
        assert_eq!(project.read("out"), "earlier");
    }
}

#[test]
fn a_dangling_link_is_followed() {
    for arguments in WRITERS {
        let project = Project::with_model(CART);
        fs::create_dir(project.path("kept")).unwrap();
        symlink("kept/next", project.path("out")).unwrap();
        symlink("last", project.path("kept/next")).unwrap();
        assert_eq!(project.abd(arguments).code, 0);
        assert!(project.path("out").is_symlink() && project.read("kept/last").len() > 100);
    }
}

#[test]
fn a_loop_of_links_is_an_error() {
    let project = Project::with_model(CART);
    symlink("out", project.path("out")).unwrap();
    project.abd(WRITERS[0]).expect_both(2, &[], &["cannot write out", "form a loop"]);
}
