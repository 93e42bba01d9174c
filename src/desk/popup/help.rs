//! Help: every action with its keys, the drills, and the floor's terms, in one list to search.

use strum::VariantArray;

use super::menus::drill_item;
use super::{MenuItem, Picker};
use crate::desk::prelude::*;
use crate::market::OrderType;

const TERMS: [(&str, &str); 16] = [
    ("DMM", "The Designated Market Maker, who opens, quotes and closes its listed symbols"),
    (
        "CCO",
        "Capital Commitment Order: unseen DMM interest that trades after all else at its price",
    ),
    ("partial", "A CCO so marked trades with an order larger than itself too"),
    (
        "ineligible",
        "A CCO rests but cannot trade at the far quote, at a band or in a locked market",
    ),
    ("discretion", "A D Order may leave its peg to meet an order priced up to the midpoint"),
    ("parity", "The DMM, each broker and the Book take turns of a round lot at a price"),
    ("wheel", "The order of those turns, which lasts from one trade to the next"),
    ("setter", "The order that set the best price trades there before the wheel turns"),
    ("NBBO", "The national best bid and offer; the PBBO is the same among protected quotes"),
    ("SSR", "A Short Sale Period: after a 10% fall, short sales must be above the NBB"),
    ("STP", "Self-trade prevention: cancel the newest, the oldest, both, or take from both"),
    ("UTP", "A symbol listed elsewhere, with no DMM and no auctions here"),
    ("▸ ◂ ●", "On the ladder: the national best bid, the best offer and the last sale"),
    ("P ✗ S", "On the ladder: a partial CCO, an ineligible CCO, the Permitted Price in an SSR"),
    ("◆ ┃ ┊", "On the ladder: a D Order's peg, its discretionary range, and on to its limit"),
    (
        "simulation",
        "Every order and fill here is simulated. There is no link to NYSE or any market",
    ),
];

pub fn help(desk: DeskContext) -> Picker {
    let mut actions = Action::VARIANTS.to_vec();
    // The drills are the best place for a beginner to start.
    actions.sort_by_key(|&action| !(action == Action::Drills && desk.allows(action)));
    let actions = actions.into_iter().map(|action| action_item(desk, action));
    let drills = desk.ctx.mirror.floor.drills.iter().map(drill_item);
    let terms = TERMS.iter().map(|&(term, meaning)| entry("term", term.into(), meaning));
    let kinds = OrderType::VARIANTS.iter().map(|&kind| {
        let words = kind.words().names().join(" ");
        let written = if words.is_empty() { words } else { format!(" ({words})") };
        entry("type", kind.to_string(), &(kind.properties().purpose.to_string() + &written))
    });
    Picker::new("Help", actions.chain(drills).chain(terms).chain(kinds).collect())
}

/// Greyed if the action cannot be taken now.
pub(super) fn action_item(desk: DeskContext, action: Action) -> MenuItem {
    let (ctx, context, allowed) = (desk.ctx, action.contexts()[0], desk.allows(action));
    let keys = ctx.keymap.keys(context, action).iter().take(2).join(" ");
    let within = if context == KeyContext::Ticket { "In a ticket: " } else { "" };
    let cells = [
        Phrase::new(keys, StyleId::Key),
        Phrase::plain(action),
        Phrase::muted(within).and(action.help()),
    ];
    let [keys, name, help] =
        cells.map(|text| if allowed { text } else { text.restyled(StyleId::Faint) });
    MenuItem {
        intent: (context == KeyContext::Desk).then_some(Intent::Perform(action)),
        name: action.to_string(),
        cells: row(keys, name, help),
    }
}

fn entry(kind: &str, name: String, meaning: &str) -> MenuItem {
    let cells = row(Phrase::muted(kind), Phrase::plain(&name), Phrase::plain(meaning));
    MenuItem { intent: None, name, cells }
}

fn row(first: Phrase, name: Phrase, text: Phrase) -> Vec<GridCell> {
    vec![
        GridCell::left("", first).min_width(9),
        GridCell::left("", name).min_width(17),
        GridCell::wrapping("", text).min_width(50),
    ]
}
