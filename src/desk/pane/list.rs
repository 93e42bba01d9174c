//! Any pane that is a list: its filter, its scrolling and its keys.

use crate::desk::prelude::*;

/// What a list's rows are, which decides where its selection is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    Symbols,
    Orders,
    Customers,
    /// Newest first. The newest row is the selected one until the user chooses another.
    Log,
}

pub struct ListPane {
    kind: ListKind,
    unfiltered: fn(SeatContext) -> List,
    pub filter: String,
    scroll: ListScroll,
    log_row: Option<RowKey>,
}

impl ListPane {
    pub fn new(kind: ListKind, unfiltered: fn(SeatContext) -> List) -> ListPane {
        let (filter, scroll) = Default::default();
        ListPane { kind, unfiltered, filter, scroll, log_row: None }
    }

    pub fn is_log(&self) -> bool {
        self.kind == ListKind::Log
    }

    pub fn rows<'a>(&self, ctx: SeatContext<'a>) -> List<'a> {
        (self.unfiltered)(ctx).filtered(&self.filter)
    }

    /// The row that keys would act on. `None` if it has gone, or the filter hides it.
    pub fn selected_row(&self, ctx: SeatContext) -> Option<RowKey> {
        let rows = self.rows(ctx);
        self.selected_index(ctx, &rows).map(|at| rows.keys()[at])
    }

    fn selected_index(&self, ctx: SeatContext, rows: &List) -> Option<usize> {
        rows.position(self.last_selected(ctx)).or((self.is_log() && rows.len() > 0).then_some(0))
    }

    fn last_selected(&self, ctx: SeatContext) -> Option<RowKey> {
        match self.kind {
            ListKind::Symbols => ctx.selection.symbol.map(RowKey::Symbol),
            ListKind::Orders => ctx.selection.order.map(RowKey::Order),
            ListKind::Customers => ctx.selection.customer.map(RowKey::Customer),
            ListKind::Log => self.log_row,
        }
    }

    fn step(&mut self, ctx: SeatContext, by: Move) -> Option<Intent> {
        let rows = self.rows(ctx);
        let last = rows.len().saturating_sub(1);
        let to = match (self.selected_index(ctx, &rows), by) {
            // The selected row has gone, so the first step selects the row now in its place.
            (None, Move::By(_)) if self.last_selected(ctx).is_some() => self.scroll.row.min(last),
            (None, Move::By(_)) => 0,
            (at, _) => by.apply(at.unwrap_or(0), last),
        };
        self.scroll.row = to;
        let intent = self.select(*rows.keys().get(to)?);
        // At the top, a log follows its newest row again.
        self.log_row.take_if(|_| to == 0);
        intent
    }

    fn select(&mut self, key: RowKey) -> Option<Intent> {
        self.log_row = self.is_log().then_some(key);
        (!self.is_log()).then_some(Intent::SelectRow(key))
    }
}

impl Pane for ListPane {
    fn handle(&mut self, ctx: SeatContext, event: PaneEvent) -> Option<Intent> {
        match event {
            PaneEvent::Move(by) => return self.step(ctx, by),
            PaneEvent::Cycle { forward } => {
                let from = self.last_selected(ctx)?;
                return self.select(cycle(&self.rows(ctx).keys(), from, forward));
            }
            PaneEvent::Click(ClickTarget::Row(key)) => return self.select(key),
            PaneEvent::SetFilter(filter) => self.filter = filter,
            PaneEvent::TabbedTo if matches!(self.kind, ListKind::Log | ListKind::Symbols) => {
                self.rewind();
            }
            PaneEvent::TabbedTo | PaneEvent::FilterConfirmed
                if self.selected_row(ctx).is_none() =>
            {
                return self.step(ctx, Move::Top);
            }
            _ => {}
        }
        None
    }

    fn confirm_action(&self) -> Action {
        match self.kind {
            // Opens the symbol's ladder.
            ListKind::Symbols => Action::Confirm,
            ListKind::Customers => Action::Work,
            ListKind::Orders | ListKind::Log => Action::Why,
        }
    }

    fn hints(&self, _: SeatContext) -> Vec<Hint> {
        let decline = (self.kind == ListKind::Customers).then_some(Action::Decline);
        decline.into_iter().chain([Action::Filter]).map(Hint::new).collect()
    }

    fn go_back(&mut self) -> bool {
        !std::mem::take(&mut self.filter).is_empty() || self.log_row.take().is_some()
    }

    fn rewind(&mut self) {
        self.log_row = None;
    }

    fn as_list(&self) -> Option<&ListPane> {
        Some(self)
    }

    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea) {
        let (rows, is_log) = (self.rows(ctx), self.is_log());
        let mut title = rows.title.clone();
        if !self.filter.is_empty() {
            title = title.and(" ").then(format_args!("/{}", self.filter), StyleId::Match);
        }
        let inside = place.frame(canvas, title.clone());
        let selected = self.selected_index(ctx, &rows).filter(|_| place.focused || !is_log);
        if is_log && selected.is_none() {
            self.scroll.top = 0;
        }
        let hidden = rows.draw(canvas, inside, &mut self.scroll, selected, place.focused);
        let more = match selected {
            Some(at @ 1..) if is_log => format!("↑ {at} newer"),
            _ if hidden > 0 && !is_log => format!("{hidden} more"),
            _ => return,
        };
        place.frame(canvas, title.clause(Phrase::muted(more)));
    }
}
