//! The page that tells the story of an order or a fill.

use super::PageContent;
use crate::desk::prelude::*;
use crate::protocol::Story;

/// `None` while the floor has yet to answer.
impl PageContent for Option<Story> {
    const WIDTH: u16 = 92;

    fn title(&self) -> &'static str {
        "Why"
    }

    fn paragraphs(&self, width: usize) -> Vec<Vec<Phrase>> {
        let Some(story) = self else { return vec![vec![Phrase::muted("Asking the floor…")]] };
        let sections = story.sections.iter().map(|section| {
            let mut lines = Phrase::new(&section.heading, StyleId::Accent).wrapped(width);
            for told in &section.lines {
                let bullet = Phrase::muted(if told.own { "▸" } else { "·" });
                let text = Phrase::new(&told.text, told.own.then_some(StyleId::Fill));
                lines.extend(hanging_indent(bullet, 2, text.citing(told.rule.as_ref()), width));
            }
            lines
        });
        std::iter::once(Phrase::strong(&story.title).wrapped(width)).chain(sections).collect()
    }
}
