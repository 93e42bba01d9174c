//! The request that an action sends, for the actions that need no ticket. Each is `None` if there
//! is nothing to act on.

use crate::desk::prelude::*;
use crate::market::Time;
use crate::protocol::{Activity, Cross, CustomerState, ExportFormat, RequestKind};

/// These leave time to enter an order before the bell, or before the on-close cut-off.
const BEFORE_OPEN: Time = Time::hms(9, 29, 30);

pub fn trade(ctx: SeatContext, action: Action) -> Option<RequestKind> {
    Some(match action {
        Action::Cancel => RequestKind::Cancel { id: ctx.selection.order? },
        Action::CancelSymbol => RequestKind::CancelAll { symbol: Some(ctx.selection.symbol?) },
        Action::CancelAll => RequestKind::CancelAll { symbol: None },
        Action::Decline => {
            let open = ctx.selected_customer().filter(|order| order.state == CustomerState::Open);
            RequestKind::Decline { parent: open?.id }
        }
        Action::Print => {
            // The selected cross, or else the one whose alert ends first.
            let rank = |cross: &&Cross| (Some(cross.id) != ctx.selection.order, cross.until);
            let cross = ctx.crosses().filter(|cross| cross.alerted).min_by_key(rank)?;
            RequestKind::Print { id: cross.id }
        }
        _ => return None,
    })
}

/// A request that does not trade, with the message to show once it is accepted.
pub fn control(ctx: SeatContext, action: Action) -> Option<(RequestKind, String)> {
    let (clock, options, symbol) = (ctx.mirror.clock, ctx.seat.options, ctx.selection.symbol);
    let switch = |what, on: bool| {
        let (auto_quotes, auto_auctions) =
            if action == Action::AutoQuote { (Some(on), None) } else { (None, Some(on)) };
        let request =
            RequestKind::Options { auto_quotes, auto_auctions, cancel_on_disconnect: None };
        Some((request, format!("Automatic {what} {}", if on { "on" } else { "off" })))
    };
    let request = match action {
        Action::AutoQuote => return switch("quotes", !options.auto_quotes),
        Action::AutoAuction => return switch("auctions", !options.auto_auctions),
        Action::Pause if clock.paused => RequestKind::Play,
        Action::Pause => RequestKind::Pause,
        Action::Faster => RequestKind::Speed { speed: clock.speed.faster() },
        Action::Slower => RequestKind::Speed { speed: clock.speed.slower() },
        Action::ToOpen => RequestKind::Jump { to: BEFORE_OPEN },
        // Half a minute before the on-close cut-off, and from there half a minute before the bell.
        Action::ToClose => {
            let [first, second] =
                [10 * 60 + 30, 30].map(|seconds| clock.bell.less_seconds(seconds));
            RequestKind::Jump {
                to: if (first..second).contains(&clock.time?) { second } else { first },
            }
        }
        Action::Halt if ctx.conditions()?.status.is_halted() => {
            RequestKind::Resume { symbol: symbol? }
        }
        Action::Halt => RequestKind::Halt { symbol: symbol? },
        Action::ShortSalePeriod => RequestKind::ShortSalePeriod {
            symbol: symbol?,
            on: !ctx.conditions()?.short_sale_period,
        },
        Action::Step => RequestKind::Step,
        Action::StepBack => RequestKind::StepBack,
        Action::LeaveDrill => RequestKind::LeaveDrill,
        Action::Export => {
            RequestKind::Export { format: ExportFormat::Csv, day: Default::default() }
        }
        _ => return None,
    };
    Some((request, String::new()))
}

/// The story to ask for. In a log it is the selected row's. Elsewhere it is that of the fill on the
/// message line, or else the selected order, or else the symbol's latest fill.
pub fn why(desk: DeskContext) -> Option<RequestKind> {
    let ctx = desk.ctx;
    let of_trade = |trade| RequestKind::WhyTrade { trade };
    let of_order = |id| RequestKind::WhyOrder { id };
    let of_entry = |entry: &Activity| entry.trade.map(of_trade).or(entry.id.map(of_order));
    if let Some(log) = desk.panes[desk.focus()].as_list().filter(|list| list.is_log()) {
        return match log.selected_row(ctx)? {
            RowKey::Logged(number) => of_entry(ctx.mirror.logged(number)?),
            RowKey::Print(trade) => Some(of_trade(trade)),
            _ => None,
        };
    }
    let selected = ctx.selection.order.filter(|_| desk.view().is_desk());
    // If that fill is the selected order's, the order's story includes it.
    let announced = desk.state.notices.fresh_fill(desk.state.presses.count).filter(|&trade| {
        !ctx.mirror.fills.iter().any(|fill| fill.trade == trade && Some(fill.id) == selected)
    });
    announced.map(of_trade).or(selected.map(of_order)).or_else(|| {
        let mut fills = ctx.mirror.newest_activity().filter(|entry| ctx.is_own_fill(entry));
        fills.clone().find(|entry| !entry.auto).or(fills.next()).and_then(of_entry)
    })
}
