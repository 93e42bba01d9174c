//! One record of a seat's day as a line of its log, and as a fill.

use std::borrow::Cow;

use super::phrases::{self, noun};
use crate::explain::Visibility;
use crate::floor::ledger::{
    Execution, FillRoute, Ledger, LogKind, LogRecord, LoggedOrder, OrderClass, OrderEvent,
    SymbolNews,
};
use crate::market::{
    AllocationRule, Cancel, CcoMiss, Placing, Price, Pricing, Reason, Routing, Rule, Session,
    Status, Step, Terms, Ticker,
};
use crate::protocol::{Activity, ActivityKind, CustomerOrder, CustomerState, Fill, RequestKind};

type ActivityText = (ActivityKind, String, Option<Rule>);

pub fn activity(ledger: &Ledger, record: &LogRecord, visibility: Visibility) -> Activity {
    let (mut seat, mut symbol, mut id, mut trade, mut auto) = (None, None, None, None, false);
    let (kind, text, rule) = match &record.kind {
        LogKind::Order(subject, event) => {
            (seat, symbol) = (Some(subject.seat), Some(ledger.ticker(subject.symbol)));
            (id, auto) = (Some(subject.id), subject.kind == OrderClass::Auto);
            if let OrderEvent::Filled(execution, _) = event {
                trade = Some(execution.trade);
            }
            of_order(subject, event, visibility, ledger.editions.allocation)
        }
        LogKind::Refused { seat: by, request, cause } => {
            let (attempt, named) = attempt(request);
            (seat, symbol) = (Some(*by), named);
            (ActivityKind::Rejected, format!("{attempt} rejected: {cause}"), cause.rule())
        }
        LogKind::Customer { seat: broker, parent, state } => {
            let order = ledger.customer_order(*parent);
            (seat, symbol) = (Some(*broker), order.as_ref().map(|order| order.symbol));
            let text = order.map(|order| of_customer(&order, *state)).unwrap_or_default();
            (ActivityKind::Customer, text, None)
        }
        LogKind::Symbol(about, news) => {
            symbol = Some(ledger.ticker(*about));
            of_symbol(*news)
        }
        LogKind::Session(session) => {
            let day = ledger.date.strftime("%A %-d %B");
            let text = match session {
                Session::Closed => "the core session has ended".into(),
                Session::Pre => format!("{day} has begun, with the pre-opening session"),
                _ => format!("the {session} session has begun"),
            };
            (ActivityKind::Session, text, Some(Rule::SESSIONS))
        }
        LogKind::Notice(text) => (ActivityKind::Notice, text.clone(), None),
    };
    let (seat, rule) =
        (seat.map(|seat| ledger.account(seat).name), rule.map(|rule| rule.as_str().into()));
    Activity { time: record.time.whole_second(), kind, seat, symbol, id, trade, text, rule, auto }
}

pub fn fill(ledger: &Ledger, record: &LogRecord, visibility: Visibility) -> Option<Fill> {
    let (subject, execution, _) = super::as_fill(record)?;
    let Execution { trade, side, qty, price, left, route, fee, nbbo } = *execution;
    let route = visibility.route(route, subject.seat);
    let allocation = ledger.editions.allocation;
    let (how, rule) = how(&subject.terms, subject.kind, route, visibility, allocation);
    Some(Fill {
        trade,
        time: record.time,
        seat: ledger.account(subject.seat).name,
        symbol: ledger.ticker(subject.symbol),
        id: subject.id,
        side,
        qty,
        price,
        left,
        step: route.step(),
        venue: route.venue(),
        took: !matches!(route, FillRoute::Allocated(_)),
        how,
        rule: rule.as_str().into(),
        fee,
        nbbo,
        parent: subject.parent,
        auto: subject.kind == OrderClass::Auto,
    })
}

/// In a few words, how an order came by a fill. `route` is as `visibility` allows it to be seen.
pub fn how(
    terms: &Terms,
    kind: OrderClass,
    route: FillRoute,
    visibility: Visibility,
    allocation: AllocationRule,
) -> (Cow<'static, str>, Rule) {
    let step = match route {
        FillRoute::Away(venue) => {
            return (format!("routed to {venue}").into(), Routing::BetterQuote.rule());
        }
        FillRoute::AwayOnResumption(venue) => {
            return (
                format!("routed to {venue} as trading resumed").into(),
                Routing::Resumption.rule(),
            );
        }
        FillRoute::Took(Step::Undisplayed, _) if visibility == Visibility::Own => {
            return ("took undisplayed interest".into(), Rule::ALLOCATION);
        }
        FillRoute::Took(step, _) => return ("took liquidity".into(), step.rule()),
        FillRoute::Allocated(step) => step,
    };
    let how = match step {
        _ if kind == OrderClass::Principal => return (format!("in {step}").into(), step.rule()),
        Step::Discretion => "by discretion",
        Step::Opening => "at the open",
        Step::Reopening => "at the reopening",
        Step::Closing => "at the close",
        Step::Cross => "crossed",
        _ if terms.order_type().is_pegged() => "at the peg",
        Step::Market => "first, as a Market Order",
        Step::Setter => "Setter Priority",
        Step::Displayed if allocation == AllocationRule::Time => "by time",
        Step::Undisplayed if allocation == AllocationRule::Time => "by time, undisplayed",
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

fn of_order(
    subject: &LoggedOrder,
    event: &OrderEvent,
    visibility: Visibility,
    allocation: AllocationRule,
) -> ActivityText {
    use ActivityKind as Is;
    let noun = noun(subject);
    match *event {
        OrderEvent::Accepted => {
            (Is::Accepted, format!("{noun} accepted: {}", phrases::terms(subject)), None)
        }
        OrderEvent::Replaced { left, kept_place } => {
            let place = if kept_place { "keeps its place" } else { "goes to the back" };
            let terms = phrases::size_at(left, subject.terms.price);
            (Is::Replaced, format!("{noun} is now {terms}, and {place}"), Some(Rule::WORKING_TIME))
        }
        OrderEvent::Priced { qty, working, display, placing, reason } => {
            let (qty, at) = (qty.grouped(), phrases::prices(working, display));
            let (text, rule) = match placing {
                Placing::Arrived => (format!("{noun} rests {qty} {at}: {reason}"), reason.rule()),
                Placing::Moved => {
                    (format!("{noun} moved {qty}, now {at}: {reason}"), reason.rule())
                }
                Placing::Refilled => (
                    format!("{noun} refilled {qty} {at} from its reserve"),
                    if reason == Pricing::RefillSlid { reason.rule() } else { Rule::RESERVE },
                ),
            };
            (Is::Repriced, text, Some(rule))
        }
        OrderEvent::Setter { price } => {
            (Is::Accepted, format!("{noun} has Setter Priority at {price}"), Some(Rule::SETTER))
        }
        OrderEvent::Filled(ref execution, _) => {
            let route = visibility.route(execution.route, subject.seat);
            let (how, rule) = how(&subject.terms, subject.kind, route, visibility, allocation);
            (Is::Fill, format!("{}: {noun}, {how}", phrases::execution(execution)), Some(rule))
        }
        OrderEvent::Cancelled { qty, left, reason, purge } => {
            let what = if left.is_zero() { noun } else { format!("{} of {noun}", qty.grouped()) };
            let text = match purge {
                Some(purge) => format!("{what} cancelled: {purge}"),
                None if reason == Cancel::Requested => format!("{what} {reason}"),
                None => format!("{what} cancelled: {reason}"),
            };
            (Is::Cancelled, text, Some(reason.rule()))
        }
        OrderEvent::PassedOver { left, wanted, reason } => {
            let mut text = format!("{noun} passed over: {reason}");
            if reason == CcoMiss::TooSmall {
                text += &format!(" ({} against its {})", wanted.grouped(), left.grouped());
            }
            (Is::PassedOver, text, Some(reason.rule()))
        }
        OrderEvent::Remark(reason) => {
            (Is::PassedOver, format!("{noun}: {reason}"), Some(reason.rule()))
        }
        OrderEvent::CrossAlert => {
            (Is::Cross, format!("{noun} may be printed now, for 20 seconds"), Some(Rule::CROSS))
        }
        OrderEvent::CrossLapsed => (
            Is::Cross,
            format!("{noun} was not printed in time, and is pending again"),
            Some(Rule::CROSS),
        ),
    }
}

/// What a refused request was, and the symbol that it named.
fn attempt(request: &RequestKind) -> (String, Option<Ticker>) {
    let at = |price: Option<Price>| price.map(|price| format!(" at {price}")).unwrap_or_default();
    match *request {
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

fn of_symbol(news: SymbolNews) -> ActivityText {
    let halt = |text: &str, rule| (ActivityKind::Halt, text.into(), Some(rule));
    match news {
        SymbolNews::Status(Status::Halted) => halt("halted", Rule::HALTS),
        SymbolNews::Status(Status::Paused) => {
            halt("paused for five minutes, after a limit state", Rule::PRICE_BANDS)
        }
        SymbolNews::Status(_) => halt("trading again", Rule::UTP_RESUMPTION),
        SymbolNews::LimitState(true) => {
            halt("in a limit state: the national quote is on a Price Band", Rule::PRICE_BANDS)
        }
        SymbolNews::LimitState(false) => halt("out of its limit state", Rule::PRICE_BANDS),
        SymbolNews::ShortSalePeriod(on) => {
            let text = format!("the Short Sale Period has {}", if on { "begun" } else { "ended" });
            (ActivityKind::ShortSalePeriod, text, Some(Rule::SHORT_SALE))
        }
        SymbolNews::Headline(headline) => (ActivityKind::Notice, format!("News: {headline}"), None),
        SymbolNews::Auctioned { auction, price, qty } => {
            let text = match price.filter(|_| !qty.is_zero()) {
                Some(price) => format!("{auction} auction: {} at {price}", qty.grouped()),
                None => format!("{auction} auction: nothing to pair"),
            };
            (ActivityKind::Auction, text, Some(Rule::AUCTIONS))
        }
    }
}
