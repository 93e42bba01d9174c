//! Makes the pictures in `docs/pictures` by playing keys to a real desk on a seeded floor:
//!
//!     cargo run --example pictures

#[path = "../../tests/floor/by_hand.rs"]
mod by_hand;
#[allow(dead_code, reason = "the desk's tests use the rest")]
#[path = "../../tests/desk/rig.rs"]
mod rig;
mod svg;

use std::path::Path;
use std::time::Duration;

use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::theme::StyleId;
use floorpost::internals::feed::{Crowd, invented_stocks};
use floorpost::internals::floor::Plan;
use floorpost::internals::runtime::linked::LinkedFloor;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use rig::Rig;

/// The screen, if the market of that floor did what the picture is about.
type Scene = fn(Rig) -> Option<Buffer>;

const SCENES: [(&str, Scene); 6] = [
    ("dmm", |rig| Some(cco_fill(rig)?.buffer())),
    ("why", |rig| Some(cco_fill(rig)?.keys("w").buffer())),
    ("broker", broker),
    ("auction", |mut rig| showing(rig.at("16:00:05").rest().keys("a"), "PAIRED")),
    ("day", |rig| Some(cco_fill(rig)?.at("15:30:00").rest().keys("4").buffer())),
    ("themes", themes),
];

fn main() -> std::io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/pictures");
    std::fs::create_dir_all(&folder)?;
    let ground = Settings::default().theme()[StyleId::Screen].bg.unwrap_or_default();
    for (name, scene) in SCENES {
        let screen = (1..=20).find_map(|seed| scene(floor(seed)));
        let screen = screen.unwrap_or_else(|| panic!("no seed gives the picture {name}"));
        let path = folder.join(format!("{name}.svg"));
        std::fs::write(&path, svg::picture(&screen, ground))?;
        println!("{}", path.display());
    }
    Ok(())
}

/// Both desks, late in the morning.
fn floor(seed: u64) -> Rig {
    let crowd = Box::new(Crowd::new(seed, &invented_stocks()));
    let plan = Plan::practice(jiff::civil::date(2020, 12, 4));
    let room = LinkedFloor::new(plan, Some(crowd)).expect("the crowd's floor starts");
    let mut rig = Rig::new(room, &["DMM1", "FB1"], Settings::default());
    rig.at("11:15:00").rest();
    rig
}

fn showing(rig: &mut Rig, text: &str) -> Option<Buffer> {
    rig.screen().contains(text).then(|| rig.buffer())
}

/// Lets the market run for up to a minute, until the screen shows `text`.
fn until(rig: &mut Rig, text: &str) -> Option<Buffer> {
    (0..240).find_map(|_| {
        rig.room.pass(Duration::from_millis(250), usize::MAX);
        showing(rig.pump(), text)
    })
}

/// CCOs on both sides of the market, one of which has just traded.
fn cco_fill(mut rig: Rig) -> Option<Rig> {
    rig.keys("<down><down><down>c<enter><up><up><up><up><up><up>c]]]<enter><esc>");
    rig.keys("c]]]]]]]]]]]]]]]p<enter>");
    until(&mut rig, "last resort").map(|_| rig)
}

/// A D Order that has just traded by discretion, and still has shares to work.
fn broker(mut rig: Rig) -> Option<Buffer> {
    until(rig.keys("2:buy 20k ACME 43.00 d<enter>"), "by discretion")?;
    (!rig.screen().contains("No open orders")).then(|| rig.buffer())
}

/// Four themes in a square, each on a terminal of 80x24.
fn themes(rig: Rig) -> Option<Buffer> {
    let (mut rig, mut all) = (cco_fill(rig)?, Buffer::empty(Rect::ZERO));
    rig.resize(80, 24);
    for (n, name) in (0..).zip(["dark", "light", "high-contrast", "colour-blind"]) {
        let mut one = rig.keys(&format!("T{name}<enter>")).rest().buffer();
        (one.area.x, one.area.y) = (n % 2 * 80, n / 2 * 24);
        all.merge(&one);
    }
    Some(all)
}
