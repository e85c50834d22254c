//! `abd.toml`.

use crate::project::{ABD, CART, Project, Run};

fn configured(config: &str) -> Project {
    let project = Project::with_model(CART);
    project.write("abd.toml", config);
    project
}

#[test]
fn it_serves_a_bare_check_from_any_folder_below_it() {
    let project = configured("paths = ['model.sysml']\nroots = ['Cart']\nclaims = ['m < 13 [kg]']");
    project.abd(&["check"]).expect(3, &["m < 13 [kg]"]);
    project.write("docs/notes.txt", "");
    let below = Run::of(project.command(ABD).current_dir(project.path("docs")).arg("check"));
    below.expect(3, &["../model.sysml"]);
}

#[test]
fn the_command_line_wins() {
    let project = configured("paths = ['.']\nroots = ['Cart']\nclaims = ['m < 13 [kg]']");
    project.abd(&["check", "--claim", "m < 17 [kg]"]).expect(0, &["m < 17 [kg]"]);
    project.abd(&["check", "--root", "cart"]).expect(0, &["limit for cart"]);
    project.check(&[]).expect(0, &["limit for cart"]);
}

#[test]
fn it_may_name_the_baseline() {
    let project = configured("paths = ['.']\nrequire = ['detailed']\nbaseline = 'base'");
    project.abd(&["check", "--write-baseline"]).expect(0, &["refuted"]);
    project.abd(&["check"]).expect(0, &["No change"]);
}

#[test]
fn a_mistake_in_it_is_named() {
    for (config, named) in [
        ("paths = ['.']\nroot = ['Cart']", "unknown field `root`"),
        ("paths = '.'", "paths"),
        ("paths = ['.']\nroots = [Cart]", "abd.toml:2"),
        ("roots = ['Cart']", "no `paths`"),
    ] {
        configured(config).abd(&["check"]).expect_error(2, &[named]);
    }
    Project::empty().abd(&["check"]).expect_error(2, &["no model"]);
}
