//! A page to read and scroll: the story of an order or a fill, or the day's report.

use ratatui::layout::Rect;

use super::report;
use crate::desk::paint::{Canvas, Phrase, hanging_indent, line};
use crate::desk::state::Move;
use crate::desk::theme::StyleId;
use crate::protocol::{Report, Story};

#[derive(Debug)]
enum Matter {
    /// A story that has been asked for.
    Awaited,
    Story(Story),
    Report {
        reports: Vec<Report>,
        closed: bool,
    },
}

#[derive(Debug)]
pub struct Page {
    matter: Matter,
    top: std::cell::Cell<usize>,
}

impl Page {
    fn of(matter: Matter) -> Page {
        Page { matter, top: 0.into() }
    }

    pub fn awaited() -> Page {
        Page::of(Matter::Awaited)
    }

    pub fn story(story: Story) -> Page {
        Page::of(Matter::Story(story))
    }

    pub fn report(reports: Vec<Report>, closed: bool) -> Page {
        Page::of(Matter::Report { reports, closed })
    }

    pub fn is_awaited(&self) -> bool {
        matches!(self.matter, Matter::Awaited)
    }

    pub fn is_report(&self) -> bool {
        matches!(self.matter, Matter::Report { .. })
    }

    pub fn go(&mut self, by: Move) {
        // Drawing brings it back from past the end.
        self.top.set(by.from(self.top.get(), usize::MAX / 2));
    }

    pub fn lines(&self, width: usize) -> Vec<Phrase> {
        let parts: Vec<Vec<Phrase>> = match &self.matter {
            Matter::Awaited => vec![vec![Phrase::muted("Asking the floor…")]],
            Matter::Story(story) => story_parts(story, width),
            Matter::Report { reports, .. } => {
                reports.iter().flat_map(|r| report::parts(r, width)).collect()
            }
        };
        parts.join(&Phrase::default())
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect, lines: Vec<Phrase>) {
        let title = match &self.matter {
            Matter::Report { closed: true, .. } => "Closing report",
            Matter::Report { closed: false, .. } => "The day so far",
            _ => "Why",
        };
        let inside = canvas.popup(area, Phrase::plain(title));
        let hidden = lines.len().saturating_sub(inside.height.into());
        let top = self.top.get().min(hidden);
        self.top.set(top);
        canvas.put_lines(inside, lines.into_iter().skip(top));
        if hidden > top {
            let edge = Rect { y: inside.bottom(), ..line(inside, 0) };
            canvas.put_right(
                edge,
                Phrase::new(format_args!(" ↓ {} more ", hidden - top), StyleId::Accent),
            );
        }
    }
}

fn story_parts(story: &Story, width: usize) -> Vec<Vec<Phrase>> {
    let sections = story.sections.iter().map(|section| {
        let mut lines = Phrase::new(&section.heading, StyleId::Accent).wrapped(width);
        for told in &section.lines {
            let mark = Phrase::muted(if told.own { "▸" } else { "·" });
            let text = Phrase::new(&told.text, told.own.then_some(StyleId::Fill));
            lines.extend(hanging_indent(mark, 2, text.citing(told.rule.as_ref()), width));
        }
        lines
    });
    std::iter::once(Phrase::strong(&story.title).wrapped(width)).chain(sections).collect()
}
