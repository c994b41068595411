//! The lines of text that Graphviz draws for a label.

use quick_xml::escape::unescape;

use super::tokens::Id;

/// The longest entity that is undone, with its `&` and `;`.
const LONGEST_ENTITY: usize = 10;

/// The lines, trimmed and without the empty ones. `name` gives the text of an escape that names
/// something, as `\T` names the tail of an edge.
pub(super) fn lines(label: &Id, name: impl Fn(char) -> Option<String>) -> Vec<String> {
    let text = match label {
        Id::Html(html) => html_text(html),
        _ => without_entities(&plain_text(label.text(), name)),
    };
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect()
}

fn plain_text(label: &str, name: impl Fn(char) -> Option<String>) -> String {
    let (mut text, mut chars) = (String::new(), label.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            Some('n' | 'l' | 'r') => text.push('\n'),
            Some(escaped) => text.push_str(&name(escaped).unwrap_or_else(|| escaped.into())),
            None => text.push(c),
        }
    }
    text
}

/// Drops the tags and comments. A `<br/>` or the end of a table's cell ends a line.
fn html_text(html: &str) -> String {
    let (mut text, mut rest) = (String::new(), html);
    loop {
        let (content, markup) = rest.split_once('<').unwrap_or((rest, ""));
        text.push_str(&without_entities(&content.replace('\n', " ")));
        let end = if markup.starts_with("!--") { "-->" } else { ">" };
        let Some((tag, after)) = markup.split_once(end) else { return text };
        let name = tag.split_whitespace().next().unwrap_or("").trim_end_matches('/');
        if name.eq_ignore_ascii_case("br") || name.eq_ignore_ascii_case("/td") {
            text.push('\n');
        }
        rest = after;
    }
}

/// Undoes XML's entities, and those of HTML that bear on how a label is read.
fn without_entities(mut rest: &str) -> String {
    let mut text = String::new();
    while let Some(start) = rest.find('&') {
        text.push_str(&rest[..start]);
        rest = &rest[start..];
        let end = rest.bytes().take(LONGEST_ENTITY).position(|byte| byte == b';');
        let entity = &rest[..=end.unwrap_or(0)];
        let meant = match entity {
            "&nbsp;" => Some(" ".into()),
            "&epsilon;" => Some("ε".into()),
            "&lambda;" => Some("λ".into()),
            "&tau;" => Some("τ".into()),
            "&Sigma;" => Some("Σ".into()),
            _ => unescape(entity).ok(),
        };
        text.push_str(meant.as_deref().unwrap_or("&"));
        rest = &rest[meant.map_or(1, |_| entity.len())..];
    }
    text + rest
}
