//! Help: every action with its keys, the drills, and the floor's terms, in one list to search.

use strum::VariantArray;

use super::menus::drill_item;
use super::{Choice, MenuItem, Picker};
use crate::desk::paint::{GridCell, Phrase};
use crate::desk::state::SeatContext;
use crate::desk::theme::StyleId;
use crate::desk::{Action, KeyContext};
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

/// What cannot be done now is greyed.
pub fn help(ctx: SeatContext, legal: impl Fn(Action) -> bool) -> Picker {
    let mut actions = Action::VARIANTS.to_vec();
    actions.sort_by_key(|&action| !(action == Action::Drills && legal(action)));
    let actions = actions.into_iter().map(|action| action_item(ctx, action, legal(action)));
    let drills = ctx.mirror.floor.drills.iter().map(drill_item);
    let terms = TERMS.iter().map(|&(term, meaning)| entry("term", term.into(), meaning));
    let kinds = OrderType::VARIANTS.iter().map(|&kind| {
        let words: Vec<String> = kind.words().names().collect();
        let written =
            if words.is_empty() { String::new() } else { format!(" ({})", words.join(" ")) };
        entry("type", kind.to_string(), &(kind.properties().purpose.to_string() + &written))
    });
    Picker::new("Help", actions.chain(drills).chain(terms).chain(kinds).collect())
}

pub(super) fn action_item(ctx: SeatContext, action: Action, legal: bool) -> MenuItem {
    let context = action.contexts()[0];
    let keys: Vec<String> =
        ctx.keymap.keys(context, action).iter().take(2).map(ToString::to_string).collect();
    let within = if context == KeyContext::Ticket { "In a ticket: " } else { "" };
    let cells = [
        Phrase::new(keys.join(" "), StyleId::Key),
        Phrase::plain(action),
        Phrase::muted(within).and(action.help()),
    ];
    let [keys, name, help] =
        cells.map(|text| if legal { text } else { text.restyled(StyleId::Faint) });
    MenuItem {
        choice: if context == KeyContext::Desk { Choice::Action(action) } else { Choice::Nothing },
        name: action.to_string(),
        cells: row(keys, name, help),
    }
}

fn entry(kind: &str, name: String, meaning: &str) -> MenuItem {
    let cells = row(Phrase::muted(kind), Phrase::plain(&name), Phrase::plain(meaning));
    MenuItem { choice: Choice::Nothing, name, cells }
}

fn row(first: Phrase, name: Phrase, text: Phrase) -> Vec<GridCell> {
    vec![
        GridCell::left("", first).min_width(9),
        GridCell::left("", name).min_width(17),
        GridCell::flow("", text).min_width(50),
    ]
}
