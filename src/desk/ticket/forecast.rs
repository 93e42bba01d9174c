//! What is likely to become of an order in the market as it stands.

use crate::desk::prelude::*;
use crate::market::entry::Replacement;
use crate::market::order_type::SweepLimit;

use crate::market::{
    CcoMiss, Conditions, Direction, OrderType, Price, Reason, Rule, Side, Status, Terms, Ticker,
    Time, entry,
};
use crate::protocol::RequestKind;

/// A valid request read back, and then what the user should know before sending it.
pub fn describe(ctx: SeatContext, request: &RequestKind) -> impl Iterator<Item = Phrase> {
    let sentence = Phrase::strong(super::read_back(ctx.mirror, request) + ".");
    std::iter::once(sentence).chain(forecast(ctx, request))
}

fn forecast(ctx: SeatContext, request: &RequestKind) -> Vec<Phrase> {
    match *request {
        RequestKind::Order { symbol, terms, parent } => {
            let own = not_for_customer(ctx, symbol, terms.side()).filter(|_| parent.is_none());
            own.into_iter().chain(notes(ctx, symbol, &terms)).collect()
        }
        RequestKind::Replace { id, qty, total, price } => {
            let Some(old) = ctx.mirror.order(id) else { return Vec::new() };
            let terms = match old.replacement(qty, total, price) {
                Replacement::Cancel => {
                    let filled = old.filled.grouped();
                    let text = format!("It has filled {filled} already, so the rest is cancelled.");
                    return vec![Phrase::warning(text)];
                }
                Replacement::Reduce(_) => {
                    return vec![Phrase::new("It keeps its place.", StyleId::Good)];
                }
                Replacement::Reenter(terms) => terms,
            };
            let place = Phrase::warning("It loses its place and arrives anew.");
            [vec![place], notes(ctx, old.symbol, &terms)].concat()
        }
        RequestKind::Cross { .. } => {
            let text = "Once the price is clear of the book, you have 20 seconds to print it";
            vec![Phrase::muted(text).citing(Some(Rule::CROSS))]
        }
        _ => Vec::new(),
    }
}

fn notes(ctx: SeatContext, symbol: Ticker, terms: &Terms) -> Vec<Phrase> {
    let symbol = ctx.mirror.symbol(symbol).and_then(|it| Some((it, it.conditions()?)));
    let Some((symbol, now)) = symbol else { return Vec::new() };
    let outcome = likely_outcome(ctx, now, terms).filter(|_| !is_restricted(now, terms));
    let warnings = [wrongly_long(ctx, symbol, terms), far_price_warning(now, terms)];
    warnings.into_iter().chain([short_sale(now, terms), outcome]).flatten().collect()
}

/// Warns a broker who may have meant to work a customer's order on this side.
fn not_for_customer(ctx: SeatContext, symbol: Ticker, side: Side) -> Option<Phrase> {
    let alike = ctx.customers_to_work().find(|o| o.symbol == symbol && o.side.side() == side)?;
    let text = format!("For your own account, not for {}: ", alike.customer);
    Some(Phrase::warning(text).join(ctx.key(Action::Work)).then(" works that.", StyleId::Warning))
}

fn wrongly_long(ctx: SeatContext, symbol: &SymbolState, terms: &Terms) -> Option<Phrase> {
    let short = ctx.default_direction(symbol, Side::Sell, terms.qty) == Direction::Short;
    (terms.side == Direction::Sell && short)
        .then(|| Phrase::warning("Marked long, though it is more than this seat holds."))
}

/// The floor's price guard does not apply in a halt, before the open, to an auction order or with
/// no quote on the other side, so warn instead.
fn far_price_warning(conditions: &Conditions, terms: &Terms) -> Option<Phrase> {
    let (side, limit) = (terms.side(), terms.price?);
    let quote = conditions.nbbo[side.contra()].map(|far| (["offer", "bid"][side as usize], far));
    let (name, reference) = quote.or(conditions.last.map(|last| ("last sale", last)))?;
    price_warning(limit, side, name, reference)
}

/// Warns if `price` is as far from `reference` as the price guard's limit for `side`.
pub fn price_warning(price: Price, side: Side, name: &str, reference: Price) -> Option<Phrase> {
    let way = ["above", "below"][side as usize];
    let text = format!("Check the price: it is far {way} the {name}, {reference}.");
    side.reaches(price, entry::guard(reference, side)).then(|| Phrase::new(text, StyleId::Error))
}

/// Whether it is a short sale priced under the Permitted Price.
fn is_restricted(conditions: &Conditions, terms: &Terms) -> bool {
    let permitted = conditions.permitted_price().filter(|_| terms.side == Direction::Short);
    permitted.is_some() && terms.price < permitted
}

fn short_sale(conditions: &Conditions, terms: &Terms) -> Option<Phrase> {
    if !conditions.short_sale_period {
        return None;
    }
    let (kind, held) = (terms.order_type(), is_restricted(conditions, terms));
    let text = match (terms.side, conditions.permitted_price()) {
        (Direction::Buy, _) => return None,
        (Direction::Sell, _) => "A long sale is not restricted".into(),
        (Direction::Exempt, _) => "An exempt sale is free of the price test".into(),
        (_, None) => "It will not trade at or below the national best bid".into(),
        (_, Some(permitted)) if kind == OrderType::Cco && held => {
            format!(
                "A CCO is never repriced: under the Permitted Price, {permitted}, it cannot trade"
            )
        }
        (_, Some(_)) if kind == OrderType::Cco => {
            "A CCO is never repriced: it cannot trade while the NBB is at or above its price".into()
        }
        (_, Some(permitted)) if held && kind.is_immediate(terms.words) => {
            format!(
                "It can trade only from the Permitted Price, {permitted}, up; the rest is cancelled"
            )
        }
        (_, Some(permitted)) if held => {
            format!("It will be repriced to the Permitted Price, {permitted}, and follow the NBB")
        }
        (_, Some(permitted)) => format!("It stands: the Permitted Price is {permitted}"),
    };
    let badge = figures::badge("SSR", StyleId::ShortSale).and(" ");
    Some(badge.then(text, held.then_some(StyleId::Warning)).citing(Some(Rule::SHORT_SALE)))
}

fn likely_outcome(ctx: SeatContext, conditions: &Conditions, terms: &Terms) -> Option<Phrase> {
    let (kind, side) = (terms.order_type(), terms.side());
    let cut_off = |at: Time| {
        let left = figures::span(at - ctx.now().filter(|&now| now < at)?);
        Some(Phrase::plain(format_args!("Cut-off at {at}, in ")).then(left, StyleId::Warning))
    };
    let far = conditions.nbbo[side.contra()];
    let reached = far.filter(|&far| terms.price.is_none_or(|limit| side.reaches(limit, far)));
    let quote = ["offer", "bid"][side as usize];
    match kind {
        OrderType::ClosingD => cut_off(ctx.bell().d_cutoff()),
        OrderType::OnClose => cut_off(ctx.bell().on_close_cutoff()),
        _ if conditions.status != Status::Open => {
            let opens = if conditions.status.is_halted() { "reopens" } else { "opens" };
            Some(Phrase::muted(format_args!("It waits until the symbol {opens}.")))
        }
        OrderType::Cco => reached.map(|far| {
            let text = format!("Ineligible while it reaches the {quote}, now {far}");
            Phrase::new(text, StyleId::Ineligible).citing(Some(CcoMiss::AtNationalQuote.rule()))
        }),
        _ if kind.properties().sweeps_to == SweepLimit::Cap
            && kind != OrderType::Retail
            && kind != OrderType::LastPeg =>
        {
            let text = |far| format!("It reaches the {quote}, {far}, so it can trade at once.");
            reached.map(|far| Phrase::warning(text(far)))
        }
        _ => None,
    }
}
