//! Tells a web page from other XML.

/// The elements that a page, or a piece of one, starts with.
const PAGE_ELEMENTS: [&str; 7] = ["html", "head", "body", "meta", "title", "div", "pre"];

pub(super) enum Markup {
    WebPage,
    Xml,
}

impl Markup {
    /// Judges by the first element, since a declaration or a comment can come before either kind.
    pub(super) fn of(text: &str) -> Option<Self> {
        let mut rest = text.trim_start().strip_prefix('<')?;
        let has_prologue = rest.starts_with(['?', '!']);
        while rest.starts_with(['?', '!']) {
            if rest.get(.."!doctype html".len()).is_some_and(|it| it.eq_ignore_ascii_case("!doctype html")) {
                return Some(Self::WebPage);
            }
            let end = if rest.starts_with("!--") { "-->" } else { ">" };
            let next = rest.split_once(end).and_then(|(_, after)| after.split_once('<'));
            rest = next.map_or("", |(_, element)| element);
        }
        let name = rest.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
        if PAGE_ELEMENTS.iter().any(|known| name.eq_ignore_ascii_case(known)) {
            return Some(Self::WebPage);
        }
        // An included file may hold just an annotation, which also starts with `<`.
        let is_closed =
            || !name.is_empty() && (rest.contains(&format!("</{name}>")) || rest.trim_end().ends_with("/>"));
        (has_prologue || is_closed()).then_some(Self::Xml)
    }
}
