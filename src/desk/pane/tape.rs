//! The tape: prints in the watched symbols, newest first.

use crate::desk::paint::{Cell, List, Phrase, figures};
use crate::desk::state::{RowKey, Scene};
use crate::desk::theme::Ink;
use crate::market::{Side, Step, Ticker};
use crate::protocol::Print;

pub fn list(scene: Scene) -> List {
    List::new(
        scene.mirror.tape.values().rev(),
        |(_, print)| RowKey::Print(print.trade),
        move |(symbol, print)| cells(scene, *symbol, print),
    )
    .titled("Tape", "Nothing has traded yet.")
}

fn cells(scene: Scene, symbol: Ticker, print: &Print) -> Vec<Cell> {
    let price = figures::exact(print.price);
    let price = match print.taker {
        Some(Side::Buy) => Phrase::of(format_args!("{price} ▲"), Ink::Bid),
        Some(Side::Sell) => Phrase::of(format_args!("{price} ▼"), Ink::Offer),
        None => Phrase::plain(price).spaced(2),
    };
    let name = if scene.post.symbol == Some(symbol) { Ink::Strong } else { Ink::Muted };
    vec![
        Cell::left("TIME", figures::time(print.time)),
        Cell::left("SYM", Phrase::of(symbol, name)).least(4),
        Cell::right("PRICE", price).least(9),
        Cell::right("SIZE", print.qty.map_or_else(figures::dash, figures::shares)).least(6),
        Cell::flow("NOTE", own_part(scene, print).beside(" · ", note(print))).least(12),
    ]
}

fn own_part(scene: Scene, print: &Print) -> Phrase {
    // Fills are in the order of their trades.
    let fills = &scene.mirror.fills;
    let from = fills.partition_point(|fill| fill.trade < print.trade);
    let mut of_print = fills.range(from..).take_while(|fill| fill.trade == print.trade);
    match of_print.find(|fill| fill.seat == scene.seat.name).map(|fill| fill.side.side()) {
        Some(Side::Buy) => Phrase::of("you bought", Ink::Mine),
        Some(Side::Sell) => Phrase::of("you sold", Ink::Mine),
        None => Phrase::default(),
    }
}

fn note(print: &Print) -> Phrase {
    match (print.venue, print.step) {
        (Some(venue), _) => Phrase::of(format_args!("routed to {venue}"), Ink::Muted),
        (_, Some(Step::Opening)) => Phrase::of("opening", Ink::Accent),
        (_, Some(Step::Reopening)) => Phrase::of("reopening", Ink::Accent),
        (_, Some(Step::Closing)) => Phrase::of("closing", Ink::Accent),
        (_, Some(step)) => match step.letter() {
            Some(letter) => Phrase::of(format_args!("step {letter}"), Ink::Muted),
            None => Phrase::of("cross", Ink::Accent),
        },
        _ if print.qty.is_none() => Phrase::of("away", Ink::Faint),
        _ => Phrase::default(),
    }
}
