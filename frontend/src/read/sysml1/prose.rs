//! The text of requirements and comments.

use quick_xml::escape::{resolve_predefined_entity, unescape_with};

/// MagicDraw saves formatted text as HTML. Any other text is kept as it is.
pub(super) fn plain_text(text: &str) -> Box<str> {
    let text = text.trim();
    if !text.starts_with("<html") && !text.starts_with("<p>") {
        return text.into();
    }
    let body = text.split_once("</head>").map_or(text, |(_, body)| body);
    let mut plain = String::new();
    for piece in body.split('<') {
        let (tag, after) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.trim_matches('/').split(' ').next().unwrap_or_default();
        if matches!(name, "p" | "br" | "li" | "div" | "td" | "tr") {
            plain.push(' ');
        }
        let entity =
            |name: &str| resolve_predefined_entity(name).or((name == "nbsp").then_some(" "));
        plain.push_str(&unescape_with(after, entity).unwrap_or(after.into()));
    }
    crate::base::text::single_spaced(&plain).into()
}
