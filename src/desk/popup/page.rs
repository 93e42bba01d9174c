//! A popup that is only read and scrolled.

use crate::desk::prelude::*;

pub trait PageContent: Send + 'static {
    /// The widest that its box may be.
    const WIDTH: u16;

    fn title(&self) -> &'static str;

    /// Each paragraph as lines of at most `width`.
    fn paragraphs(&self, width: usize) -> Vec<Vec<Phrase>>;
}

pub struct Page<C> {
    pub content: C,
    top: usize,
}

impl<C> Page<C> {
    pub fn new(content: C) -> Page<C> {
        Page { content, top: 0 }
    }
}

impl<C: PageContent> Popup for Page<C> {
    fn key_context(&self) -> KeyContext {
        KeyContext::Popup
    }

    fn handle(&mut self, _: DeskContext, event: PopupEvent) -> Vec<Intent> {
        if let PopupEvent::Action(Action::Confirm) | PopupEvent::ClickOutside = event {
            return vec![Intent::ClosePopup];
        }
        // `draw` limits it to the last line.
        self.top = event.movement().map_or(self.top, |by| by.apply(self.top, usize::MAX));
        Vec::new()
    }

    fn hints(&self, _: DeskContext) -> Option<Vec<Hint>> {
        Some(vec![
            Hint::named(Action::Back, "close"),
            Hint::pair(Action::Up, Action::Down, "scroll"),
        ])
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: DeskContext) {
        let window = desk.window();
        let width = window.popup_text_width(C::WIDTH);
        let lines = self.content.paragraphs(width).join(&Phrase::default());
        canvas.dim(window.body);
        let title = Phrase::plain(self.content.title());
        let inside = canvas.popup(window.centred(width, lines.len()), title);
        let hidden = lines.len().saturating_sub(inside.height.into());
        self.top = self.top.min(hidden);
        canvas.put_lines(inside, lines.into_iter().skip(self.top));
        if let below @ 1.. = hidden - self.top {
            let border = Rect { y: inside.bottom(), ..line(inside, 0) };
            canvas
                .put_right(border, Phrase::new(format_args!(" ↓ {below} more "), StyleId::Accent));
        }
    }
}
