//! Random days: every type of order, among away quotes that move, lock and cross.

use fastrand::Rng;
use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    AllocationRule, AloEdition, AutoAuction, Bands, BySide, Command, Direction, Editions, Listing,
    NewQty, OrderId, Phase, Price, Qty, Quote, Role, Seat, SeatId, Session, SetterEdition, Side,
    Status, SymbolId, Terms, Tier, Time, Words,
};

const SYMBOL: SymbolId = SymbolId(0);
const DMM: SeatId = SeatId(0);

/// Name, role, MPID and phase. Some share an MPID, so that there are twins.
const SEATS: [(&str, Role, &str, Phase); 7] = [
    ("DMM", Role::Dmm, "A", Phase::Two),
    ("FB1", Role::Broker, "A", Phase::Two),
    ("FB2", Role::Broker, "B", Phase::Two),
    ("FB3", Role::Broker, "B", Phase::Two),
    ("M1", Role::Member, "A", Phase::Two),
    ("M2", Role::Member, "B", Phase::Two),
    ("P1", Role::Member, "A", Phase::One),
];

/// The words of each kind of order. `show` and `mts` stand for those settings, with some size.
const KINDS: [&str; 36] = [
    "",
    "nr",
    "show",
    "nr show",
    "yield",
    "yield show",
    "yield nr",
    "ioc",
    "ioc iso",
    "ioc mts",
    "ioc mts each",
    "iso",
    "alo",
    "iso alo",
    "mkt",
    "hidden",
    "mpl",
    "mpl ioc",
    "mpl mts",
    "mpl mts each",
    "peg",
    "peg show",
    "darkpeg",
    "lastpeg",
    "d",
    "d nr",
    "d show",
    "dmid",
    "cco",
    "cco partial",
    "rpi",
    "retail",
    "onopen",
    "onclose",
    "onclose mkt",
    "d onclose",
];

/// What a day holds, and its state. Each day draws on only some kinds of order and event, since a
/// rare meeting of two rules is found sooner where little else goes on.
pub struct Day {
    /// Whether the clock runs, with computed Price Bands, Floor crosses and the roll to a next day.
    clocked: bool,
    kinds: Vec<&'static str>,
    /// The ticks that orders and quotes sit on, lowest first.
    ticks: Vec<Price>,
    lot: Qty,
    shorts: bool,
    stp: bool,
    bands: bool,
    halts: bool,
    /// Whether prices and sizes go to the ends of their ranges, and past them.
    extreme: bool,
    next_id: OrderId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Unclocked,
    Clocked,
    /// Clocked, with the highest or lowest prices and the largest sizes.
    Extreme,
}

fn pick<T: Copy>(rng: &mut Rng, from: &[T]) -> T {
    from[rng.usize(..from.len())]
}

fn one_in(rng: &mut Rng, chances: u8) -> bool {
    rng.u8(..chances) == 0
}

impl Day {
    /// A day, and the commands that set its floor up.
    pub fn new(seed: u64, style: Style) -> (Day, Vec<Command>) {
        let (rng, clocked) = (&mut Rng::with_seed(seed), style != Style::Unclocked);
        let lowest: &[&str] = match style {
            Style::Extreme => &["0.0001", "999999.94", "999999999.95"],
            _ => &["9.96", "9.96", "9.96", "0.9995", "699999.96"],
        };
        let lowest = pick(rng, lowest).parse().ok();
        let ticks: Vec<Price> = std::iter::successors(lowest, |at: &Price| Some(at.tick_up()))
            .take(rng.usize(6..12))
            .collect();
        let rarity = pick(rng, &[1, 3, 5, 8]);
        let day = Day {
            clocked,
            kinds: KINDS.into_iter().filter(|it| it.is_empty() || one_in(rng, rarity)).collect(),
            lot: Qty::new(pick(rng, &[100, 100, 100, 10])),
            shorts: one_in(rng, 3),
            stp: one_in(rng, 2),
            bands: one_in(rng, 3),
            halts: one_in(rng, 3),
            extreme: style == Style::Extreme,
            next_id: OrderId::FIRST,
            ticks,
        };
        let mut commands = vec![Command::Rules(Editions {
            alo: pick(rng, &[AloEdition::Reprice, AloEdition::Cancel]),
            setter: pick(rng, &[SetterEdition::Full, SetterEdition::Fifteen]),
            allocation: if one_in(rng, 5) { AllocationRule::Time } else { AllocationRule::Parity },
        })];
        commands.push(match clocked {
            true => {
                Command::Time(Time::hms(pick(rng, &[6, 9, 12, 15]), pick(rng, &[29, 45, 58]), 0))
            }
            false => Command::Session(pick(
                rng,
                &[Session::Pre, Session::Early, Session::Core, Session::Core, Session::Core],
            )),
        });
        commands.extend((0..).zip(SEATS).map(|(id, (name, role, mpid, phase))| {
            Command::Seat(Box::new(Seat {
                mpid: mpid.into(),
                phase,
                ..Seat::new(SeatId(id), name, role)
            }))
        }));
        let utp = one_in(rng, 5);
        commands.push(Command::List(Box::new(Listing {
            utp,
            dmm: (!utp).then_some(DMM),
            prior_close: (!one_in(rng, 10)).then(|| day.price(rng)),
            lot: day.lot,
            tier: (clocked && !day.bands).then(|| pick(rng, &[Tier::One, Tier::Two])),
            ..Listing::new(SYMBOL, "XYZ".parse().unwrap())
        })));
        commands.push(day.away(rng));
        (day, commands)
    }

    /// The next command. It looks at the engine only to name open orders and to move the day on.
    pub fn next(&mut self, seed: u64, engine: &Engine) -> Command {
        let (rng, symbol) = (&mut Rng::with_seed(seed), SYMBOL);
        let orders = engine.orders(symbol);
        let open = rng.choice(&orders).map(|order| (order.id, order.seat));
        match (rng.u8(..100), open) {
            (0..15, _) => self.away(rng),
            (15, Some((id, _))) => Command::Revoke { id },
            (15..22, Some((id, seat))) => Command::Cancel { id, seat },
            (22..28, Some((id, seat))) => Command::Replace {
                id,
                seat: if one_in(rng, 20) { DMM } else { seat },
                qty: rng.bool().then(|| pick(rng, &[NewQty::Open, NewQty::Total])(self.size(rng))),
                price: rng.bool().then(|| self.price(rng)),
            },
            (28..30, _) => Command::LastSale { symbol, price: self.print(rng) },
            (30..33, _) if self.bands => {
                let (one, other) = (self.price(rng), self.price(rng));
                Command::Bands {
                    symbol,
                    bands: Bands { lower: one.min(other), upper: one.max(other) },
                }
            }
            (33..36, _) if self.shorts => Command::ShortSalePeriod { symbol, on: !one_in(rng, 4) },
            (36..42, _) if let Some(command) = self.move_on(rng, engine) => command,
            (42..50, _) if self.clocked => {
                let seconds = pick(rng, &[1, 1, 5, 16, 21, 120, 301, 1_800]);
                let now =
                    engine.clock().unwrap_or_default() + std::time::Duration::from_secs(seconds);
                if now < Time::hms(16, 30, 0) { Command::Time(now) } else { Command::NextDay }
            }
            (50..53, _) if self.clocked => match (1..self.next_id.0)
                .find_map(|id| engine.cross(OrderId(id)))
            {
                Some(cross) if !one_in(rng, 4) => Command::Print { id: cross.id, seat: cross.seat },
                _ => {
                    let (id, seat, qty) = (self.id(), SeatId(1), Qty::new(10_000));
                    Command::Cross { id, seat, symbol, qty, price: self.price(rng) }
                }
            },
            _ => self.order(rng),
        }
    }

    /// The next turn of the day: a session, an auction, a halt or its end.
    fn move_on(&self, rng: &mut Rng, engine: &Engine) -> Option<Command> {
        let (now, symbol, seat) = (engine.conditions(SYMBOL)?, SYMBOL, DMM);
        let price = one_in(rng, 3).then(|| self.print(rng));
        let most = BySide::from_fn(|_| self.lot * pick(rng, &[0, 1, 3, 1_000]));
        let auto = |closing| Command::AutoAuction {
            symbol,
            terms: AutoAuction { closing, most, print: price },
        };
        Some(match (now.session, now.status) {
            (_, Status::Closing) if rng.bool() => auto(true),
            (Session::Core, Status::Open) if one_in(rng, 16) => auto(true),
            (Session::Core, Status::Unopened | Status::Halted) if !now.utp && rng.bool() => {
                auto(false)
            }
            (Session::Core, Status::Open) if !now.utp && one_in(rng, 30) => {
                Command::Assign { symbol, dmm: pick(rng, &[DMM, DMM, SeatId(4)]) }
            }
            (Session::Closed, Status::Closing) => Command::Close { seat, symbol, price },
            (Session::Closed, _) if self.clocked => Command::Time(Time::hms(9, 29, 0)),
            (Session::Closed, _) => Command::Session(Session::Pre),
            (Session::Pre, _) if !self.clocked => Command::Session(Session::Early),
            (Session::Early, _) if !self.clocked => Command::Session(Session::Core),
            (_, Status::Halted) if now.utp && rng.bool() => Command::Resume { symbol },
            (_, Status::Halted) if now.utp => {
                let (lower, upper) = (self.ticks[rng.usize(..2)], *self.ticks.last()?);
                Command::Bands { symbol, bands: Bands { lower, upper } }
            }
            (_, Status::Unopened | Status::Halted | Status::Paused) => {
                Command::Open { seat, symbol, price }
            }
            (_, Status::Open) if self.halts && rng.bool() => Command::Halt { symbol },
            (_, Status::Open) if one_in(rng, 8) => Command::Close { seat, symbol, price },
            (_, Status::Closed) if !self.clocked => Command::Session(Session::Closed),
            _ => return None,
        })
    }

    fn id(&mut self) -> OrderId {
        let id = self.next_id;
        self.next_id = id.next();
        id
    }

    fn price(&self, rng: &mut Rng) -> Price {
        pick(rng, &self.ticks)
    }

    /// Now and then a print is far from the quotes, which moves collars and computed bands.
    fn print(&self, rng: &mut Rng) -> Price {
        self.price(rng)
            .percent(pick(rng, &[100, 100, 100, 100, 100, 89, 95, 105, 111]))
            .floor_tick()
    }

    /// Mostly on its own side of the middle, so that a book builds up.
    fn leaning(&self, rng: &mut Rng, side: Side) -> Price {
        let (one, other) = (self.price(rng), self.price(rng));
        if side.betters(one, other) { other } else { one }
    }

    fn size(&self, rng: &mut Rng) -> Qty {
        let lot = self.lot.get();
        Qty::new(match rng.u8(..10) {
            0..4 if self.extreme => pick(rng, &[1, 1, 4_999_999, 5_000_000, 25_000_000, u64::MAX]),
            0 => rng.u64(1..lot),
            1..3 => rng.u64(1..60) * lot / 10,
            _ => lot * pick(rng, &[1, 1, 2, 2, 3, 4, 5, 8, 15]),
        })
    }

    fn away(&self, rng: &mut Rng) -> Command {
        let (venue, manual) = pick(
            rng,
            &[
                ("AWAY", false),
                ("AWAY", false),
                ("AWAY", false),
                ("AWAY", false),
                ("B", false),
                ("MANUAL", true),
            ],
        );
        let (wide, most) = (!one_in(rng, 3), if self.extreme { u64::MAX } else { 50 });
        let quote = BySide::from_fn(|side| {
            let (one, other) = (self.leaning(rng, side), self.leaning(rng, side));
            let price = if wide && side.betters(one, other) { other } else { one };
            let absent = one_in(rng, if venue == "AWAY" { 12 } else { 2 });
            (!absent).then(|| Quote { price, qty: self.lot * pick(rng, &[1, 3, 10, most]) })
        });
        Command::Away { symbol: SYMBOL, venue: venue.parse().unwrap(), quote, manual }
    }

    fn order(&mut self, rng: &mut Rng) -> Command {
        let mut kind: Vec<&str> = pick(rng, &self.kinds).split(' ').collect();
        let careless = one_in(rng, 25);
        if careless {
            kind.extend(pick(rng, &KINDS).split(' '));
        }
        let has = |word| kind.contains(&word);
        let side = match rng.bool() || has("lastpeg") && !careless {
            true => Direction::Buy,
            false if self.shorts => {
                pick(rng, &[Direction::Short, Direction::Short, Direction::Sell, Direction::Exempt])
            }
            false => Direction::Sell,
        };
        let reaching = ["ioc", "retail", "mpl", "peg", "darkpeg", "d", "dmid"].into_iter().any(has);
        let mut price =
            self.leaning(rng, if reaching { side.side().contra() } else { side.side() });
        if has("rpi") && rng.bool() || careless && one_in(rng, 5) {
            price = Price::from_micros(price.micros() + pick(rng, &[1_000, 5_000, 2_000_000]));
        }
        let mut words: Words = kind.iter().filter_map(|word| Words::named(word)).collect();
        if self.stp && !one_in(rng, 3) {
            words |= pick(rng, &[Words::STPN, Words::STPO, Words::STPD, Words::STPC]);
        }
        let show = has("show").then(|| self.lot * rng.u64(1..3));
        let mts = has("mts").then(|| self.lot * rng.u64(1..4));
        let qty = self.size(rng) + show.max(mts).filter(|_| !careless).unwrap_or_default();
        let seat = SeatId(match () {
            _ if careless => rng.u16(..7),
            _ if has("cco") => 0,
            _ if ["yield", "peg", "darkpeg", "d", "dmid"].into_iter().any(has) => rng.u16(1..4),
            _ => rng.u16(..7),
        });
        let unpriced = has("mkt") || has("onopen") && rng.bool();
        let terms = Terms { side, qty, price: (!unpriced).then_some(price), words, show, mts };
        Command::Order { id: self.id(), seat, symbol: SYMBOL, terms }
    }
}

#[test]
fn the_kinds_of_order_cover_every_word() {
    let words = KINDS.iter().flat_map(|kind| kind.split(' ')).filter_map(Words::named);
    let missing = Words::all() - Words::ANY_STP - words.collect();
    assert_eq!(missing, Words::empty(), "no random day enters these");
}
