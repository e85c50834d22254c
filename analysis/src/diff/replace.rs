//! `--replace SLOT=TYPE`: makes the change in the block model, so that the answer is the kernel's
//! on the design as it would then be.

use abd_frontend::base::Code;
use abd_frontend::base::source::Span;
use abd_frontend::model::blocks::{ElementId, Kind, Lost};
use serde::Serialize;

use crate::base::Error;
use crate::check::{Change, Report};
use crate::pipeline::Workspace;
use crate::verdict::Verdict;

#[derive(Debug, Serialize)]
pub struct Replacement {
    /// The qualified name of the usage that is changed, wherever its owner is used.
    pub usage: String,
    #[serde(rename = "type")]
    pub class: String,
    #[serde(skip)]
    place: Span,
}

/// `None` once a diagnostic says why it cannot be made.
pub fn make(workspace: &mut Workspace, text: &str) -> Result<Option<Replacement>, Error> {
    let Some((slot, class)) = text.split_once('=') else {
        return Err(Error::new(format!("--replace {text}: expected SLOT=TYPE")));
    };
    let place = workspace.argument("--replace", text);
    let usage = usage(workspace, slot.trim(), place);
    let class = workspace.find(class.trim(), place);
    let Some((usage, class)) = usage.zip(class) else { return Ok(None) };
    let Workspace { blocks, options, diagnostics, .. } = workspace;
    let names = [usage, class].map(|id| blocks.qualified_name(id));
    let is_part = |id| blocks.generals(id).iter().any(|&it| blocks[it].kind == Kind::Part);
    if blocks[usage].is_definition
        || !blocks[class].is_definition
        || !(is_part(usage) && is_part(class))
    {
        let message =
            format!("`{}` must be a part usage, and `{}` a part definition", names[0], names[1]);
        diagnostics.push(Code::Replace.error(place, message));
        return Ok(None);
    }
    let claims = options.claims.iter_mut().map(|claim| &mut claim.expr);
    let outside = claims.chain(options.attached.iter_mut().map(|attached| &mut attached.expr));
    for Lost { feature, span } in blocks.retype(usage, class, outside) {
        let name = blocks[feature].label().unwrap_or_default();
        let message = format!("`{}` has no `{name}`, which is used here", names[1]);
        diagnostics.push(Code::Replace.error(span, message));
    }
    let [usage, class] = names;
    Ok(Some(Replacement { usage, class, place }))
}

/// The usage at a path from the root, or else the one with that name.
fn usage(workspace: &mut Workspace, slot: &str, place: Span) -> Option<ElementId> {
    let blocks = &workspace.blocks;
    let step =
        |owner, name: &str| blocks.member_named(&blocks.generals(owner), name.trim_matches('\''));
    let mut roots = workspace.options.roots.iter();
    roots
        .find_map(|&root| slot.split('.').try_fold(root, step))
        .or_else(|| workspace.find(slot, place))
}

impl Replacement {
    /// SysML lets a usage have two unrelated types. A part of both is not what was asked about.
    pub(super) fn refuse_hybrid(&self, workspace: &mut Workspace) {
        let mut types = workspace.elaboration.tree.iter().map(|entry| &entry.definitions);
        let both = types.find(|all| all.contains(&self.class) && all.len() > 1);
        if let Some(other) = both.and_then(|all| all.iter().find(|&name| *name != self.class)) {
            let message = format!("`{}` would also have to be a `{other}`", self.class);
            let help = "a usage that this one redefines or subsets, or that subsets it, says so";
            workspace.diagnostics.push(Code::Replace.error(self.place, message).with_help(help));
        }
    }
}

/// Whether each design can still be built, and all that was proved still is.
pub fn verdict(new: &Report, changes: &[Change]) -> Verdict {
    let lost = changes.iter().filter(|change| change.before == Some(Verdict::Proved));
    let verdicts = lost.map(|change| change.after.unwrap_or(Verdict::Unknown));
    let designs = new.designs.iter().filter(|design| design.structure.is_some());
    crate::verdict::of_replacement(verdicts.chain(designs.map(|design| design.consistent)))
}
