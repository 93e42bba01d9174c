//! The tape: prints in the watched symbols, newest first.

use crate::desk::prelude::*;
use crate::market::{Side, Step, Ticker};
use crate::protocol::Print;

pub fn list(ctx: SeatContext) -> List {
    List::new(
        ctx.mirror.tape.values().rev(),
        |(_, print)| RowKey::Print(print.trade),
        move |(symbol, print)| cells(ctx, *symbol, print),
    )
    .titled("Tape", "Nothing has traded yet.")
}

fn cells(ctx: SeatContext, symbol: Ticker, print: &Print) -> Vec<GridCell> {
    let price = figures::exact(print.price);
    let price = match print.taker {
        Some(Side::Buy) => Phrase::new(format_args!("{price} ▲"), StyleId::Bid),
        Some(Side::Sell) => Phrase::new(format_args!("{price} ▼"), StyleId::Offer),
        None => Phrase::plain(price).pad(2),
    };
    let name = if ctx.selection.symbol == Some(symbol) { StyleId::Strong } else { StyleId::Muted };
    vec![
        GridCell::left("TIME", figures::time(print.time)),
        GridCell::left("SYM", Phrase::new(symbol, name)).min_width(4),
        GridCell::right("PRICE", price).min_width(9),
        GridCell::right("SIZE", print.qty.map_or_else(figures::dash, figures::shares)).min_width(6),
        GridCell::wrapping("NOTE", own_part(ctx, print).clause(note(print))).min_width(12),
    ]
}

fn own_part(ctx: SeatContext, print: &Print) -> Phrase {
    // Fills are sorted by trade.
    let fills = &ctx.mirror.fills;
    let from = fills.partition_point(|fill| fill.trade < print.trade);
    let mut of_print = fills.range(from..).take_while(|fill| fill.trade == print.trade);
    match of_print.find(|fill| fill.seat == ctx.seat.name).map(|fill| fill.side.side()) {
        Some(Side::Buy) => Phrase::new("you bought", StyleId::Mine),
        Some(Side::Sell) => Phrase::new("you sold", StyleId::Mine),
        None => Phrase::default(),
    }
}

fn note(print: &Print) -> Phrase {
    match (print.venue, print.step) {
        (Some(venue), _) => Phrase::muted(format_args!("routed to {venue}")),
        (_, Some(Step::Opening)) => Phrase::new("opening", StyleId::Accent),
        (_, Some(Step::Reopening)) => Phrase::new("reopening", StyleId::Accent),
        (_, Some(Step::Closing)) => Phrase::new("closing", StyleId::Accent),
        (_, Some(step)) => match step.letter() {
            Some(letter) => Phrase::muted(format_args!("step {letter}")),
            None => Phrase::new("cross", StyleId::Accent),
        },
        _ if print.qty.is_none() => Phrase::faint("away"),
        _ => Phrase::default(),
    }
}
