//! The top bar: the views, the seat, what kind of floor this is, its editions and its clock.

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, Hit, Phrase, figures, line};
use crate::desk::state::{Scene, View};
use crate::desk::theme::Ink;
use crate::desk::{Action, Context, Desk};
use crate::market::Role;
use crate::protocol::{Clock, FeedKind, LinkState};

const TABS: [(View, Action); 4] = [
    (View::Dmm, Action::ViewDmm),
    (View::Broker, Action::ViewBroker),
    (View::Tape, Action::ViewTape),
    (View::Day, Action::ViewDay),
];

impl Desk {
    pub(super) fn paint_top_bar(&self, canvas: &mut Canvas, scene: Scene, bar: Rect) {
        canvas.shade(bar, Ink::Bar);
        let clock = match self.link {
            LinkState::Live => clock(scene),
            _ => figures::badge("STALE", Ink::Alarm).and(" ").join(clock(scene).all_in(Ink::Faint)),
        };
        let mut room = canvas.put_right(bar, clock.spaced(1));
        let mut place = |canvas: &mut Canvas, text: Phrase| {
            let taken = canvas.put(
                room,
                Some(text).filter(|t| t.width() < room.width.into()).unwrap_or_default(),
            );
            room = Rect { x: room.x + taken.width, width: room.width - taken.width, ..room };
            taken
        };
        if bar.width >= 110 {
            place(canvas, Phrase::of(" floorpost ", Ink::Brand));
        }
        for (view, action) in TABS {
            if let Some(tab) =
                self.tab(scene, view, action).filter(|_| bar.width >= 64 || view == self.view)
            {
                let taken = place(canvas, tab);
                canvas.hit(taken, Hit::Action(action));
            }
        }

        let (mut above, mut below) = (Phrase::default(), Vec::new());
        for fact in facts(scene) {
            let longer = above.clone().beside(" · ", fact.clone());
            match longer.width() + 3 <= room.width.into() && below.is_empty() {
                true => above = longer,
                false => below.push(fact),
            }
        }
        canvas.put_right(room, above.spaced(2));
        paint_on_edges(canvas, Rect { width: bar.width - 1, ..self.body() }, below);
    }

    fn tab(&self, scene: Scene, view: View, action: Action) -> Option<Phrase> {
        let role = if view.is_desk() { Some(self.scene_at(view)?.seat.role) } else { None };
        let name = match role {
            Some(Role::Member) => "Member",
            Some(Role::Observer | Role::Admin) => "Floor",
            _ => action.label(),
        };
        let key = scene
            .keymap
            .key(Context::Desk, action)
            .map(|key| format!("{key} "))
            .unwrap_or_default();
        let to_work = self.scene_at(view).map_or(0, |scene| scene.customers_to_work().count());
        Some(match view == self.view {
            true => Phrase::of(format_args!("[{key}{name}]"), Ink::TabActive),
            false if to_work > 0 => Phrase::of(format_args!(" {key}{name}"), Ink::Tab)
                .then(format_args!("({to_work}) "), Ink::Accent),
            false => Phrase::of(format_args!(" {key}{name} "), Ink::Tab),
        })
    }
}

/// Writes what the bar has no room for in the panes' edges: together or apart where that covers no
/// title, and failing both over the first.
fn paint_on_edges(canvas: &mut Canvas, body: Rect, facts: Vec<Phrase>) {
    let label = |text| Phrase::plain(" ").join(text).spaced(1).all_in(Ink::Muted);
    let Some(all) = facts.iter().cloned().reduce(|all, fact| all.beside(" · ", fact)) else {
        return;
    };
    let on_bare_edges = |texts: Vec<Phrase>| -> Option<Vec<(Rect, Phrase)>> {
        let mut rest = body;
        let place = |text: Phrase| {
            let edge = canvas.bare_edge(rest, text.width())?;
            rest = Rect { y: edge.bottom(), height: body.bottom() - edge.bottom(), ..body };
            Some((edge, text))
        };
        texts.into_iter().map(label).map(place).collect()
    };
    // The last is the widest, and so is the first edge.
    let apart = || on_bare_edges(facts.into_iter().rev().collect());
    let placed = on_bare_edges(vec![all.clone()]).or_else(apart);
    for (edge, text) in placed.unwrap_or_else(|| vec![(line(body, 0), label(all))]) {
        canvas.put_right(edge, text);
    }
}

fn facts(scene: Scene) -> [Phrase; 3] {
    let floor = &scene.mirror.floor;
    let kind = match floor.feed {
        FeedKind::Recorded => format!("simulating {}", scene.mirror.clock.date),
        FeedKind::Drill => "simulated drill".into(),
        _ if floor.shared => "shared simulation".into(),
        _ => "simulation".into(),
    };
    [
        Phrase::of(scene.seat.name, Ink::Strong),
        Phrase::of(kind, Ink::Warning),
        Phrase::of(floor.editions, Ink::Muted),
    ]
}

fn clock(scene: Scene) -> Phrase {
    let Clock { time, session, paused, speed, jumping_to, finished, .. } = scene.mirror.clock;
    let pace = match jumping_to {
        _ if scene.mirror.drill.is_some() => Phrase::default(),
        _ if finished => Phrase::of("the end", Ink::Warning),
        Some(to) => Phrase::of(format_args!("▶▶ {to:.5}"), Ink::Warning),
        None if paused => figures::badge("PAUSED", Ink::Waiting),
        None => Phrase::of(format_args!("▶ {speed}"), Ink::Muted),
    };
    let time = time.map(|time| Phrase::of(time.whole_second(), Ink::Strong)).unwrap_or_default();
    Phrase::of(session.to_string().to_uppercase(), Ink::Muted).beside(" ", time).beside(" ", pace)
}
