//! Where an open order stands now, and what it would take for it to trade.

use super::{cited, own, phrases};
use crate::explain::Visibility;
use crate::floor::FloorState;
use crate::market::{
    AllocationRule, CcoMiss, OrderType, OrderView, PartView, Participant, Place, Placing, Reason,
    Rule, Side, Step, Words,
};
use crate::protocol::{Cross, Line};

/// `order` is as `visibility` allows it to be seen.
pub fn of_order(state: &FloorState, order: OrderView, visibility: Visibility) -> Vec<Line> {
    let mut lines = Vec::new();
    for part in &order.parts {
        let at = phrases::prices(part.working, part.display);
        let text = format!("{} open {at}: {}.", part.qty.grouped(), part.pricing);
        let pricing =
            part.pricing.cited(order.terms.order_type(), order.terms.words, Placing::Moved);
        lines.push(own(cited(text, pricing.rule())));
        if part.setter {
            let text = "It set this price, so it has Setter Priority and is served before the wheel turns.";
            lines.push(cited(text, Rule::SETTER));
        }
        match part.place {
            Some(place) => lines.extend(of_place(state, &order, part, place, visibility)),
            None if part.working.is_some() => {
                let text = "It trades after the displayed orders at that price. Who else waits there undisplayed is not told.";
                lines.push(cited(text, Rule::ALLOCATION));
            }
            None => {}
        }
    }
    match order.terms.order_type() {
        OrderType::Cco => lines.extend(of_cco(&order, visibility)),
        OrderType::D | OrderType::DMid => lines.push(of_discretion(&order)),
        _ => {}
    }
    lines
}

fn of_place(
    state: &FloorState,
    order: &OrderView,
    part: &PartView,
    place: Place,
    visibility: Visibility,
) -> Vec<Line> {
    let Place { step, turn, participants, ahead } = place;
    let (ledger, rule, step_name) = (&state.ledger, step.rule(), phrases::step(step));
    if !step.is_parity() || ledger.editions.allocation == AllocationRule::Time {
        let ahead = match ahead.is_zero() {
            true => "It is first in that step.".into(),
            false => format!("{} shares are ahead of it in that step.", ahead.grouped()),
        };
        let how =
            if step.is_parity() { "on this floor orders go by time" } else { step.sentence() };
        return vec![cited(format!("It trades in {step_name}: {how}. {ahead}"), rule)];
    }
    let role = ledger.account(order.seat).seat.role;
    let who = phrases::participant(ledger, Participant::of(order.seat, role));
    let mut text = match participants {
        ..=1 => format!("In {step_name}, {who} is alone on the wheel."),
        _ => format!(
            "In {step_name}, {who} is {} of {participants} on the wheel, where each takes a round lot in turn.",
            crate::market::ordinal(turn)
        ),
    };
    if !ahead.is_zero() {
        text += &format!(" Inside {who}, {} shares are ahead of it.", ahead.grouped());
    }
    let mut lines = vec![cited(text, rule)];
    if let Some(price) = part.working.filter(|_| visibility == Visibility::All && participants > 1)
    {
        let wheel = state.engine.wheel(order.symbol, order.terms.side(), price, step);
        lines.push(cited(format!("The wheel: {}.", phrases::wheel(ledger, wheel)), Rule::PARITY));
    }
    lines
}

fn of_cco(order: &OrderView, visibility: Visibility) -> Vec<Line> {
    let eligibility = match order.ineligible {
        Some(why) => &format!(
            "It cannot trade now: {why}. It stays on the book, and becomes eligible again by itself."
        ),
        // The same words whether or not there is such an order, or they would give it away.
        None if visibility == Visibility::Own => {
            "It is eligible, unless another seat has an undisplayed order at or through its price, which the floor does not tell."
        }
        None => "It is eligible.",
    };
    let rule = order.ineligible.unwrap_or(CcoMiss::UnseenOrder).rule();
    let (contra, open) = (order.terms.side().contra(), order.open.grouped());
    let size = match order.terms.words.contains(Words::PARTIAL) {
        true => format!(
            "Marked partial, it trades with a {contra} order of any size that reaches its price with shares left."
        ),
        false => format!(
            "Not marked partial, it trades only with a {contra} order that reaches its price with {open} shares or fewer left."
        ),
    };
    vec![cited(eligibility, rule), cited(size, CcoMiss::TooSmall.rule())]
}

fn of_discretion(order: &OrderView) -> Line {
    let side = order.terms.side();
    let past = if side == Side::Buy { "above" } else { "below" };
    let text = match order.discretion {
        Some(range) => format!(
            "By discretion it also trades with a {} order priced {past} {} and as far as {}, at that order's price.",
            side.contra(),
            range.beyond,
            range.to
        ),
        None => {
            "It has no discretionary range now: that needs a midpoint, and a limit beyond its peg."
                .into()
        }
    };
    cited(text, Step::Discretion.rule())
}

pub fn of_cross(cross: &Cross) -> Line {
    let text = match (cross.alerted, cross.until) {
        (true, Some(until)) => format!("It may be printed until {}.", until.whole_second()),
        (true, None) => "It may be printed now.".into(),
        (false, _) => "It is pending until its price is at or inside the protected quotes and betters every order displayed here.".into(),
    };
    own(cited(text, Rule::CROSS))
}
