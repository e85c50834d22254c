//! The side file that gives prose requirements a formal reading, without touching the model.

use std::path::Path;

use abd_frontend::base::source::{FileId, Span};
use abd_frontend::base::{Code, input};
use abd_frontend::elaborate::Attached;
use abd_frontend::model::blocks::{ElementId, ExprKind, Kind, Role};
use serde::Deserialize;
use toml::Spanned;

use super::Workspace;
use crate::base::{Error, parse_toml};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SideFile {
    /// `parse_toml` has checked it.
    #[serde(rename = "format")]
    _format: Option<i64>,
    /// Required, so that a file emptied by accident does not drop its claims in silence.
    requirement: Vec<Attachment>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Attachment {
    id: Spanned<String>,
    /// Without one, whatever the model says is to satisfy the requirement.
    subject: Option<Spanned<String>>,
    claim: Spanned<String>,
}

fn place(file: FileId, text: &Spanned<String>) -> Span {
    Span { file, start: text.span().start as u32, end: text.span().end as u32 }
}

impl Workspace {
    pub(super) fn attach(&mut self, path: &Path) -> Result<(), Error> {
        match input::load_text(path, &mut self.sources) {
            Ok(file) => {
                let side: SideFile = parse_toml(path, &self.sources.file(file).text)?;
                for one in &side.requirement {
                    self.attach_one(file, one);
                }
            }
            Err(fault) => self.diagnostics.push(fault),
        }
        Ok(())
    }

    /// `None` once a diagnostic says why not.
    fn attach_one(&mut self, file: FileId, attachment: &Attachment) -> Option<()> {
        let id = attachment.id.get_ref();
        let at = place(file, &attachment.id);
        let requirement = self.requirement_in_reqif(id).or_else(|| self.find(id, at))?;
        if self.blocks[requirement].kind != Kind::Requirement {
            let message = format!("`{id}` is not a requirement");
            self.diagnostics.push(Code::Attach.error(at, message));
            return None;
        }
        let scopes = match &attachment.subject {
            Some(name) => vec![self.find(name.get_ref(), place(file, name))?],
            None => self.scopes(requirement),
        };
        if scopes.is_empty() {
            let fault = Code::Attach.error(at, format!("nothing satisfies `{id}`"));
            self.diagnostics
                .push(fault.with_help("say what the claim is about: subject = \"...\""));
        }
        let source = self.claim_source(file, &attachment.claim);
        for &scope in &scopes {
            let root =
                if attachment.subject.is_some() || scopes.len() > 1 { Some(scope) } else { None };
            let text = attachment.claim.get_ref().clone();
            let expr = self.expression(source, scope);
            self.options.attached.push(Attached { requirement, root, text, expr });
        }
        Some(())
    }

    /// Where a claim's names are looked up: in a requirement that has a subject, or else in each
    /// thing that is to satisfy it.
    fn scopes(&self, requirement: ElementId) -> Vec<ElementId> {
        let blocks = &self.blocks;
        if blocks[requirement].members.iter().any(|&member| blocks[member].role == Role::Subject) {
            return vec![requirement];
        }
        let mut scopes: Vec<ElementId> = blocks
            .ids()
            .filter_map(|id: ElementId| {
                let link = Some(&blocks[id]).filter(|link| link.kind == Kind::Satisfy)?;
                let mut targets =
                    link.references.iter().filter_map(|path| path.last()).chain(&link.types);
                targets.find(|&&target| target == requirement)?;
                match link.result.as_ref().map(|by| &by.kind) {
                    Some(ExprKind::Element(by) | ExprKind::Member(_, by)) => Some(*by),
                    Some(_) => None,
                    None => link.owner,
                }
            })
            .collect();
        scopes.sort();
        scopes.dedup();
        scopes
    }

    /// The claim as a source of its own, at the line and column that it has in the side file.
    fn claim_source(&mut self, file: FileId, claim: &Spanned<String>) -> FileId {
        let (line, column) = self.sources.position(place(file, claim));
        let text = "\n".repeat(line - 1) + &" ".repeat(column) + claim.get_ref();
        self.sources.add(self.sources.file(file).name.clone(), text, false)
    }
}
