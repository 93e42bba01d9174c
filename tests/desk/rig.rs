//! A desk joined to a floor, with no threads and no real time.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::{Desk, Effect, Input};
use floorpost::internals::floor::Join;
use floorpost::internals::market::Time;
use floorpost::internals::market::grammar::{self, Instruction};
use floorpost::internals::protocol::{LinkEvent, Request, RequestKind, SeatName, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::by_hand::ByHand;

pub struct Rig {
    pub desk: Desk,
    pub room: LinkedFloor,
    pub link: LinkId,
    pub now: Instant,
    /// The trading requests that the desk has sent.
    pub sent: Vec<Request>,
    /// Its effects besides requests.
    pub effects: Vec<Effect>,
    /// While set, requests go no further than `sent` and nothing comes back.
    pub cut: bool,
    seats: Vec<SeatName>,
    size: (u16, u16),
    others: HashMap<SeatName, LinkId>,
}

impl Rig {
    pub fn new(mut room: LinkedFloor, seats: &[&str], settings: Settings) -> Rig {
        let seats: Vec<SeatName> = seats.iter().map(|seat| seat.parse().unwrap()).collect();
        let link = room.join(&Join { seats: seats.clone(), cancel_on_disconnect: false }).unwrap();
        let mut rig = Rig {
            desk: Desk::new(settings, Instant::now()),
            room,
            link,
            now: Instant::now(),
            sent: Vec::new(),
            effects: Vec::new(),
            cut: false,
            seats,
            size: (0, 0),
            others: HashMap::new(),
        };
        rig.resize(120, 36);
        rig
    }

    /// Joins again on a new link, as after a reconnect.
    pub fn rejoin(&mut self) {
        self.room.leave(self.link);
        let join = Join { seats: self.seats.clone(), cancel_on_disconnect: false };
        self.link = self.room.join(&join).unwrap();
        self.cut = false;
        self.pump();
    }

    /// Carries requests and updates until there are no more.
    pub fn pump(&mut self) -> &mut Rig {
        loop {
            for effect in self.desk.take_effects() {
                let Effect::Send(request) = effect else {
                    self.effects.push(effect);
                    continue;
                };
                self.sent.extend(request.kind.trades().then(|| request.clone()));
                if !self.cut {
                    self.room.request(self.link, request);
                }
            }
            let updates = if self.cut { Vec::new() } else { self.room.updates(self.link) };
            if updates.is_empty() {
                return self;
            }
            self.desk.receive(LinkEvent::Updates(updates), self.now);
        }
    }

    pub fn input(&mut self, input: Input, after: Duration) -> &mut Rig {
        self.now += after;
        self.desk.tick(self.now);
        self.desk.input(input, self.now);
        self.pump()
    }

    /// Types a script a key a second. A key with a name is written as `<enter>`.
    pub fn keys(&mut self, script: &str) -> &mut Rig {
        self.keys_every(Duration::from_secs(1), script)
    }

    pub fn keys_every(&mut self, pause: Duration, mut script: &str) -> &mut Rig {
        while let Some(first) = script.chars().next() {
            let (name, rest) = match script.strip_prefix('<').and_then(|s| s.split_once('>')) {
                Some(named) => named,
                None if first == ' ' => ("space", &script[1..]),
                None => script.split_at(first.len_utf8()),
            };
            self.input(Input::Key(name.parse().unwrap()), pause);
            script = rest;
        }
        self
    }

    pub fn paste(&mut self, text: &str) -> &mut Rig {
        self.input(Input::Paste(text.into()), Duration::from_secs(1))
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &mut Rig {
        self.size = (width, height);
        self.input(Input::Resize(width, height), Duration::ZERO)
    }

    pub fn mouse(&mut self, kind: MouseEventKind, at: (u16, u16), after: Duration) -> &mut Rig {
        let event = MouseEvent { kind, column: at.0, row: at.1, modifiers: KeyModifiers::NONE };
        self.input(Input::Mouse(event), after)
    }

    /// Clicks where `text` first is on the screen.
    pub fn click(&mut self, text: &str) -> &mut Rig {
        let at = self.find(text);
        self.mouse(MouseEventKind::Down(MouseButton::Left), at, Duration::from_secs(1))
    }

    pub fn find(&mut self, text: &str) -> (u16, u16) {
        let screen = self.screen();
        let mut places = screen.lines().zip(0..).filter_map(|(line, y)| {
            line.find(text).map(|at| (line[..at].chars().count() as u16, y))
        });
        places.next().unwrap_or_else(|| panic!("no {text:?} in\n{screen}"))
    }

    /// Lets messages pass.
    pub fn rest(&mut self) -> &mut Rig {
        self.now += Duration::from_secs(60);
        self.desk.tick(self.now);
        self
    }

    /// Runs the floor's clock to a time of day.
    pub fn at(&mut self, time: &str) -> &mut Rig {
        self.room.run_until(time.parse::<Time>().unwrap());
        self.pump()
    }

    /// Enters orders from other links, each written as `M1 buy 300 ACME 42.16`.
    pub fn orders(&mut self, lines: &[&str]) -> &mut Rig {
        for line in lines {
            let (seat, order) = line.split_once(' ').unwrap();
            let Ok(Instruction::Order { terms, symbol: Some(symbol), .. }) =
                grammar::parse_words(&Vec::from_iter(order.split_whitespace()))
            else {
                panic!("not an order with a symbol: {line}");
            };
            let seat: SeatName = seat.parse().unwrap();
            let link =
                *self.others.entry(seat).or_insert_with(|| self.room.join(&seat.into()).unwrap());
            self.room.request(link, RequestKind::Order { symbol, terms, parent: None }.into());
            let updates = self.room.updates(link);
            let rejection = updates.iter().find(|update| matches!(update, Update::Rejected(_)));
            assert_eq!(rejection, None, "{line}");
        }
        self.pump()
    }

    pub fn buffer(&mut self) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.desk.draw(&mut buffer);
        buffer
    }

    pub fn screen(&mut self) -> String {
        let buffer = self.buffer();
        let rows = buffer.content.chunks(usize::from(buffer.area.width).max(1));
        let line = |row: &[ratatui::buffer::Cell]| {
            row.iter().map(|cell| cell.symbol()).collect::<String>()
        };
        rows.map(|row| line(row).trim_end().to_string() + "\n").collect()
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Rig {
        let screen = self.screen();
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }

    #[track_caller]
    pub fn hides(&mut self, text: &str) -> &mut Rig {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text:?} is in\n{screen}");
        self
    }

    /// Checks the trading requests since the last check. An order is written as its line.
    #[track_caller]
    pub fn has_sent(&mut self, expected: &[&str]) -> &mut Rig {
        let written = |request: Request| match request.kind {
            RequestKind::Order { symbol, terms, parent: None } => format!("{symbol} {terms}"),
            RequestKind::Order { symbol, terms, parent: Some(id) } => {
                format!("{symbol} {terms} for {id}")
            }
            ask => serde_json::to_string(&ask)
                .unwrap()
                .replace(['"', '{', '}'], "")
                .replace("type:", ""),
        };
        let sent: Vec<String> = std::mem::take(&mut self.sent).into_iter().map(written).collect();
        assert_eq!(sent, expected, "\n{}", self.screen());
        self
    }
}
