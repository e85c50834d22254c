//! MagicDraw's built-in roll-up patterns. Models specialise them, but they live in a library that
//! ships with the tool, so an equivalent is supplied here and read like any other file.

use super::xmi::Project;
use super::xml;
use crate::base::input::Input;
use crate::base::source::{Diagnostic, Sources, Span};

pub(super) struct Pattern {
    text: String,
    /// The first mention of it, which stands for every place in it.
    span: Span,
}

pub(super) fn used_patterns(sources: &Sources, inputs: &[&Input]) -> Vec<Pattern> {
    let used = |quantity| {
        let mention = format!("rollup patterns::{quantity}RollUpPattern");
        let span = inputs.iter().flat_map(|input| &input.files).find_map(|&file| {
            let start = sources.file(file).text.find(&mention)? as u32;
            Some(Span { file, start, end: start + mention.len() as u32 })
        })?;
        Some(Pattern { text: text(quantity), span })
    };
    ["Mass", "Cost", "Power"].into_iter().filter_map(used).collect()
}

impl Pattern {
    pub(super) fn parse(&self) -> Result<Project<'_>, Diagnostic> {
        let mut document = xml::parse(&self.text, self.span.file)?;
        for element in &mut document.elements {
            element.span = self.span;
        }
        Ok(Project { path: "", documents: vec![document] })
    }
}

/// Each id is the end of the path by which MagicDraw links to the element.
fn text(quantity: &str) -> String {
    let block = format!("{quantity}RollUpPattern");
    let own = quantity.to_lowercase();
    let total = format!("total{quantity}");
    let parts = format!("sub{quantity}");
    format!(
        "<Package name='rollup patterns'>
          <packagedElement xmi:type='uml:Class' xmi:id='{block}' name='{block}'>
            <ownedAttribute xmi:id='{block}::{own}' name='{own}'/>
            <ownedAttribute xmi:id='{block}::{total}' name='{total}' isDerived='true'/>
            <ownedAttribute xmi:id='{block}::{parts}' name='{parts}' type='{block}'
              aggregation='composite'><lowerValue/><upperValue value='*'/></ownedAttribute>
            <ownedRule name='sum'>
              <specification body='{total} = {own} + sum({parts}.{total})'/>
            </ownedRule>
          </packagedElement>
        </Package>"
    )
}
