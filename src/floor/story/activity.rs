//! One moment of a seat's day as a line of its log, and as a fill.

use std::borrow::Cow;

use super::phrases::{self, noun};
use crate::floor::ledger::{
    Execution, Happening, Kind, Ledger, Moment, News, Route, Subject, What,
};
use crate::floor::sight::Sight;
use crate::market::{
    Cancel, CcoMiss, Placing, Price, Reason, Rule, Session, Status, Step, Terms, Ticker,
};
use crate::protocol::{Activity, ActivityKind, CustomerOrder, CustomerState, Fill, RequestKind};

type Told = (ActivityKind, String, Option<Rule>);

pub fn activity(ledger: &Ledger, moment: &Moment, sight: Sight) -> Activity {
    let (mut seat, mut symbol, mut id, mut trade, mut auto) = (None, None, None, None, false);
    let (kind, text, rule) = match &moment.what {
        What::Order(subject, happening) => {
            (seat, symbol) = (Some(subject.seat), Some(ledger.ticker(subject.symbol)));
            (id, auto) = (Some(subject.id), subject.kind == Kind::Auto);
            if let Happening::Filled(execution, _) = happening {
                trade = Some(execution.trade);
            }
            of_order(subject, happening, sight)
        }
        What::Refused { seat: by, ask, cause } => {
            let (attempt, named) = attempt(ask);
            (seat, symbol) = (Some(*by), named);
            (ActivityKind::Rejected, format!("{attempt} rejected: {cause}"), cause.rule())
        }
        What::Customer { seat: broker, parent, state } => {
            let order = ledger.customer_order(*parent);
            (seat, symbol) = (Some(*broker), order.as_ref().map(|order| order.symbol));
            let text = order.map(|order| of_customer(&order, *state)).unwrap_or_default();
            (ActivityKind::Customer, text, None)
        }
        What::Symbol(about, news) => {
            symbol = Some(ledger.ticker(*about));
            of_symbol(*news)
        }
        What::Session(Session::Closed) => {
            (ActivityKind::Session, "the core session has ended".into(), Some(Rule::SESSIONS))
        }
        What::Session(Session::Pre) => {
            let text = format!(
                "{} has begun, with the pre-opening session",
                ledger.date.strftime("%A %-d %B")
            );
            (ActivityKind::Session, text, Some(Rule::SESSIONS))
        }
        What::Session(session) => (
            ActivityKind::Session,
            format!("the {session} session has begun"),
            Some(Rule::SESSIONS),
        ),
        What::Notice(text) => (ActivityKind::Notice, text.clone(), None),
    };
    let (seat, rule) =
        (seat.map(|seat| ledger.account(seat).name), rule.map(|rule| rule.as_str().into()));
    Activity { time: moment.time.whole_second(), kind, seat, symbol, id, trade, text, rule, auto }
}

pub fn fill(ledger: &Ledger, moment: &Moment, sight: Sight) -> Option<Fill> {
    let (subject, execution, _) = super::as_fill(moment)?;
    let Execution { trade, side, qty, price, left, route } = *execution;
    let route = sight.route(route, subject.seat);
    let (how, rule) = how(&subject.terms, subject.kind, route, sight);
    Some(Fill {
        trade,
        time: moment.time,
        seat: ledger.account(subject.seat).name,
        symbol: ledger.ticker(subject.symbol),
        id: subject.id,
        side,
        qty,
        price,
        left,
        step: route.step(),
        venue: route.venue(),
        took: !matches!(route, Route::Allocated(_)),
        how,
        rule: rule.as_str().into(),
        parent: subject.parent,
        auto: subject.kind == Kind::Auto,
    })
}

/// In a few words, how an order came by a fill. `route` is as `sight` may see it.
pub fn how(terms: &Terms, kind: Kind, route: Route, sight: Sight) -> (Cow<'static, str>, Rule) {
    let step = match route {
        Route::Away(venue) => return (format!("routed to {venue}").into(), Rule::ROUTING),
        Route::Took(Step::Undisplayed, _) if sight == Sight::Own => {
            return ("took undisplayed interest".into(), Rule::ALLOCATION);
        }
        Route::Took(step, _) => return ("took liquidity".into(), step.rule()),
        Route::Allocated(step) => step,
    };
    let how = match step {
        _ if kind == Kind::Principal => return (format!("in {step}").into(), step.rule()),
        Step::Discretion => "by discretion",
        Step::Opening => "at the open",
        Step::Reopening => "at the reopening",
        Step::Closing => "at the close",
        Step::Cross => "crossed",
        _ if terms.order_type().is_pegged() => "at the peg",
        Step::Market => "first, as a Market Order",
        Step::Setter => "Setter Priority",
        Step::Displayed => "on parity",
        Step::Undisplayed => "on parity, undisplayed",
        Step::Rpi => "retail price improvement",
        Step::MplMinimum => "at the midpoint",
        Step::Yielding | Step::YieldingUndisplayed => "after yielding",
        Step::Cco => "last resort",
        Step::Newer => step.sentence(),
    };
    (how.into(), step.rule())
}

fn of_order(subject: &Subject, happening: &Happening, sight: Sight) -> Told {
    use ActivityKind as Is;
    let noun = noun(subject);
    match *happening {
        Happening::Accepted => {
            (Is::Accepted, format!("{noun} accepted: {}", phrases::terms(subject)), None)
        }
        Happening::Replaced { left, kept_place } => {
            let place = if kept_place { "keeps its place" } else { "goes to the back" };
            let terms = phrases::size_at(left, subject.terms.price);
            (Is::Replaced, format!("{noun} is now {terms}, and {place}"), Some(Rule::WORKING_TIME))
        }
        Happening::Priced { qty, working, display, placing, reason } => {
            let (qty, at) = (qty.grouped(), phrases::prices(working, display));
            let (text, rule) = match placing {
                Placing::Arrived => (format!("{noun} rests {qty} {at}: {reason}"), reason.rule()),
                Placing::Moved => {
                    (format!("{noun} moved {qty}, now {at}: {reason}"), reason.rule())
                }
                Placing::Refilled => {
                    (format!("{noun} refilled {qty} {at} from its reserve"), Rule::RESERVE)
                }
            };
            (Is::Repriced, text, Some(rule))
        }
        Happening::Setter { price } => {
            (Is::Accepted, format!("{noun} has Setter Priority at {price}"), Some(Rule::SETTER))
        }
        Happening::Filled(ref execution, _) => {
            let (how, rule) = how(
                &subject.terms,
                subject.kind,
                sight.route(execution.route, subject.seat),
                sight,
            );
            (Is::Fill, format!("{}: {noun}, {how}", phrases::execution(execution)), Some(rule))
        }
        Happening::Cancelled { qty, left, reason, purge } => {
            let what = if left.is_zero() { noun } else { format!("{} of {noun}", qty.grouped()) };
            let text = match purge {
                Some(purge) => format!("{what} cancelled: {purge}"),
                None if reason == Cancel::Requested => format!("{what} {reason}"),
                None => format!("{what} cancelled: {reason}"),
            };
            (Is::Cancelled, text, Some(reason.rule()))
        }
        Happening::PassedOver { left, wanted, reason } => {
            let mut text = format!("{noun} passed over: {reason}");
            if reason == CcoMiss::TooSmall {
                text += &format!(" ({} against its {})", wanted.grouped(), left.grouped());
            }
            (Is::PassedOver, text, Some(reason.rule()))
        }
        Happening::CrossAlert => {
            (Is::Cross, format!("{noun} may be printed now, for 20 seconds"), Some(Rule::CROSS))
        }
        Happening::CrossLapsed => (
            Is::Cross,
            format!("{noun} was not printed in time, and is pending again"),
            Some(Rule::CROSS),
        ),
    }
}

/// What a refused request was, and the symbol that it named.
fn attempt(ask: &RequestKind) -> (String, Option<Ticker>) {
    let at = |price: Option<Price>| price.map(|price| format!(" at {price}")).unwrap_or_default();
    match *ask {
        RequestKind::Order { symbol, ref terms, .. } => (phrases::order(terms), Some(symbol)),
        RequestKind::Cancel { id } => (format!("cancel of {id}"), None),
        RequestKind::Replace { id, .. } => (format!("replace of {id}"), None),
        RequestKind::CancelAll { symbol } => ("cancel-all".into(), symbol),
        RequestKind::Open { symbol, price } => (format!("opening{}", at(price)), Some(symbol)),
        RequestKind::Close { symbol, price } => (format!("close{}", at(price)), Some(symbol)),
        RequestKind::Cross { symbol, qty, price } => {
            (format!("cross of {}", phrases::size_at(qty, Some(price))), Some(symbol))
        }
        RequestKind::Print { id } => (format!("print of cross {id}"), None),
        RequestKind::Decline { parent } => (format!("return of customer order {parent}"), None),
        _ => ("request".into(), None),
    }
}

fn of_customer(order: &CustomerOrder, state: CustomerState) -> String {
    let CustomerOrder { id, ref customer, side, qty, limit, filled, average, .. } = *order;
    let done = match average {
        Some(average) => format!("{} of {} done at {average}", filled.grouped(), qty.grouped()),
        None => "nothing done".into(),
    };
    match state {
        CustomerState::Open => {
            format!("customer order {id} from {customer}: {side} {}, limit {limit}", qty.grouped())
        }
        _ => format!("customer order {id} {state}: {done}"),
    }
}

fn of_symbol(news: News) -> Told {
    let halt = |text: &str, rule| (ActivityKind::Halt, text.into(), Some(rule));
    match news {
        News::Status(Status::Halted) => halt("halted", Rule::HALTS),
        News::Status(Status::Paused) => {
            halt("paused for five minutes, after a limit state", Rule::PRICE_BANDS)
        }
        News::Status(_) => halt("trading again", Rule::HALTS),
        News::LimitState(true) => {
            halt("in a limit state: the national quote is on a Price Band", Rule::PRICE_BANDS)
        }
        News::LimitState(false) => halt("out of its limit state", Rule::PRICE_BANDS),
        News::ShortSalePeriod(on) => {
            let text = format!("the Short Sale Period has {}", if on { "begun" } else { "ended" });
            (ActivityKind::ShortSalePeriod, text, Some(Rule::SHORT_SALE))
        }
        News::Auctioned { auction, price, qty } => {
            let text = match price.filter(|_| !qty.is_zero()) {
                Some(price) => format!("{auction} auction: {} at {price}", qty.grouped()),
                None => format!("{auction} auction: nothing to pair"),
            };
            (ActivityKind::Auction, text, Some(Rule::AUCTIONS))
        }
    }
}
