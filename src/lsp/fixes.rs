//! Quick fixes for a name that is not found: a near name, or an import.
//!
//! The near name and the library's packages come from the error's help, so that the editor and the
//! command line give the same advice.

use abd_frontend::read::index::Category;

use super::findings::Problem;
use super::navigation::Navigator;
use super::protocol::Range;

const MOST_IMPORTS: usize = 5;

pub struct Fix {
    pub title: String,
    pub range: Range,
    pub text: String,
}

pub fn quick_fixes(navigator: &Navigator<'_>, problem: &Problem) -> Vec<Fix> {
    let lines = &navigator.lines;
    let written = &lines.text[lines.offset(problem.range.start)..lines.offset(problem.range.end)];
    let name = written.rsplit("::").next().unwrap_or(written).trim_matches('\'');
    let (message, help) = problem.message.split_once("\nhelp: ").unwrap_or((&problem.message, ""));
    // While a check is under way, a problem may be about an earlier text.
    if name.is_empty() || !message.contains(name) {
        return Vec::new();
    }
    let quoted = help.split('`').skip(1).step_by(2);
    let mut fixes = Vec::new();
    if let Some(near) = quoted.clone().next().filter(|_| help.starts_with("did you mean")) {
        let is_keyword = problem.code == "syntax";
        let near =
            if is_keyword { near.to_owned() } else { navigator.texts.spell(navigator.file, near) };
        let qualifiers = written.rfind("::").map_or("", |at| &written[..at + "::".len()]);
        let title = format!("Change to `{near}`");
        fixes.push(Fix { title, range: problem.range, text: format!("{qualifiers}{near}") });
    }
    if problem.code != "unresolved" || navigator.texts.is_theory(navigator.file) {
        return fixes;
    }
    let statements: Vec<_> = quoted.filter(|it| it.starts_with("private import ")).collect();
    if !statements.is_empty() {
        fixes.push(import(navigator, &statements));
    } else if message.starts_with("cannot find") {
        for path in navigator.texts.importable(name).iter().take(MOST_IMPORTS) {
            fixes.push(import(navigator, &[&format!("private import {path};")]));
        }
    }
    fixes
}

/// Adds lines at the top of the file's package. A file with more than that gets them at its top.
fn import(navigator: &Navigator<'_>, statements: &[&str]) -> Fix {
    let index = navigator.texts.index();
    let text = navigator.lines.text;
    let outermost = index.declarations.iter().filter(|it| {
        it.head.file == navigator.file
            && it.category != Category::Unlisted
            && it.owner.is_some_and(|owner| index.declarations[owner].owner.is_none())
    });
    let body = match outermost.collect::<Vec<_>>()[..] {
        [package] if package.category == Category::Package => {
            let after = text[package.head.end as usize..].trim_start().strip_prefix('{');
            after.map(|body| text.len() - body.len())
        }
        _ => None,
    };
    let start = body.unwrap_or(0);
    let (at, added) = match text[start..].split_once('\n').filter(|_| body.is_some()) {
        Some((rest, members)) if rest.trim().is_empty() || rest.trim_start().starts_with("//") => {
            let first = members.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
            let indent = &first[..first.len() - first.trim_start().len()];
            let lines = statements.iter().map(|it| format!("{indent}{it}\n"));
            (text.len() - members.len(), lines.collect())
        }
        _ if body.is_some() => (start, format!(" {}", statements.join(" "))),
        _ => (start, statements.join("\n") + "\n"),
    };
    let title = format!("Add `{}`", statements.join(" "));
    Fix { title, range: navigator.lines.range(at, at), text: added }
}
