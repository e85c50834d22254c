//! Each relative link in the README and the manual leads to a file, and to a heading if it names one.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::docs::pages;
use crate::project::{Project, REPOSITORY};

fn targets(page: &str) -> Vec<String> {
    let mut targets = Vec::new();
    for event in Parser::new_ext(page, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                targets.push(dest_url.to_string());
            }
            Event::Html(html) | Event::InlineHtml(html) => {
                for rest in html.split("src=\"").skip(1) {
                    targets.push(rest.split('"').next().unwrap().to_owned());
                }
            }
            _ => {}
        }
    }
    targets.retain(|target| !target.contains("://"));
    targets
}

/// The anchor of each heading, as GitHub and GitLab make it.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    let mut heading = String::new();
    for event in Parser::new(page) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(text) | Event::Code(text) => heading += &text,
            Event::End(TagEnd::Heading(_)) => {
                heading.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
                anchors.push(heading.to_lowercase().replace(' ', "-"));
            }
            _ => {}
        }
    }
    anchors
}

fn resolves(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    if anchor.is_empty() {
        return file.exists();
    }
    fs::read_to_string(file).is_ok_and(|text| anchors(&text).iter().any(|it| it == anchor))
}

fn broken_links(page: &Path) -> Vec<String> {
    let mut targets = targets(&fs::read_to_string(page).unwrap());
    targets.retain(|target| !resolves(page, target));
    targets
}

#[test]
fn every_relative_link_resolves() {
    let mut broken = Vec::new();
    for page in pages() {
        for target in broken_links(&Path::new(REPOSITORY).join(&page)) {
            broken.push(format!("{}: {target}", page.display()));
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn a_broken_link_is_noticed() {
    let project = Project::empty();
    project.write("b.md", "# The `abd.toml` file\n");
    let links =
        "[a](b.md#the-abdtoml-file) [b](b.md#gone) [c](c.md) `[d](d.md)` <img src=\"e.png\">";
    project.write("a.md", links);
    assert_eq!(broken_links(&project.path("a.md")), ["b.md#gone", "c.md", "e.png"]);
}
