//! One seat's share of the load, and its record of what the floor has acknowledged.
//!
//! A seat is a Floor broker that follows the quotes, depth and tape of fifteen symbols. It trades
//! those and the next seat's, so that two brokers share each wheel. Four orders in five rest near the
//! touch and the fifth is an IOC. With more than `RESTING` open, it cancels its oldest as it adds one.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::net::seats::Token;
use futures_util::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;

use crate::{Result, SEATS, SYMBOLS_PER_SEAT};

/// Ten a symbol, so 30,000 on the floor.
const RESTING: usize = 10 * SYMBOLS_PER_SEAT;
/// How long answers are waited for once the schedule has ended.
const GRACE: Duration = Duration::from_secs(20);

pub fn ticker(symbol: usize) -> String {
    format!("S{symbol}")
}

pub struct Schedule {
    pub first: Instant,
    pub gap: Duration,
    pub end: Instant,
}

#[derive(Default)]
pub struct OddityCounts {
    pub orders: u64,
    pub cancels: u64,
    pub fills: u64,
    pub updates: u64,
    pub bytes: u64,
    /// When each request was due, and its wait from then, however late it was really sent.
    pub waits: Vec<(Instant, Duration)>,
    pub dropped: Vec<String>,
}

impl std::iter::Sum for OddityCounts {
    fn sum<I: Iterator<Item = OddityCounts>>(oddities: I) -> OddityCounts {
        oddities.fold(OddityCounts::default(), |mut all, one| {
            (all.orders, all.cancels) = (all.orders + one.orders, all.cancels + one.cancels);
            (all.fills, all.updates) = (all.fills + one.fills, all.updates + one.updates);
            all.bytes += one.bytes;
            all.waits.extend(one.waits);
            all.dropped.extend(one.dropped);
            all
        })
    }
}

struct Sent {
    due: Instant,
    /// An order's ref. A cancel has none.
    order: Option<u64>,
}

pub struct Trader {
    seat: usize,
    token: Token,
    socket: WebSocketStream<TcpStream>,
    dice: Rng,
    refs: u64,
    unanswered: VecDeque<Sent>,
    last_accepted: Option<u64>,
    /// Ids rise, so these are in order.
    open: VecDeque<u64>,
    /// Bought less sold, in all symbols together.
    shares: i64,
    /// It was dropped, so it has not heard all that happened.
    deaf: bool,
}

impl Trader {
    pub async fn sit(seat: usize, token: Token, address: SocketAddr) -> Result<Trader> {
        let socket = log_in(&token, address).await?;
        let (refs, unanswered, last_accepted, open, shares, deaf) = Default::default();
        let dice = Rng::with_seed(seat as u64);
        Ok(Trader {
            seat,
            token,
            socket,
            dice,
            refs,
            unanswered,
            last_accepted,
            open,
            shares,
            deaf,
        })
    }

    pub async fn subscribe(&mut self, activity: bool) -> Result<()> {
        self.ask(json!({"type": "activity", "on": activity})).await?;
        let symbols: Vec<_> =
            (0..SYMBOLS_PER_SEAT).map(|n| ticker(self.seat * SYMBOLS_PER_SEAT + n)).collect();
        self.ask(json!({"type": "subscribe", "symbols": symbols})).await.map(drop)
    }

    pub async fn trade(&mut self, schedule: Schedule) -> Result<OddityCounts> {
        let mut oddities = OddityCounts::default();
        let mut due = schedule.first;
        let mut alarm = std::pin::pin!(sleep_until(due));
        while !self.deaf && (due < schedule.end || !self.unanswered.is_empty()) {
            tokio::select! {
                heard = self.socket.next() => self.hear(heard.and_then(|heard| heard.ok()), &mut oddities)?,
                () = &mut alarm => {
                    if due >= schedule.end {
                        self.lose("no answer came", &mut oddities);
                    }
                    while due <= Instant::now() && due < schedule.end {
                        self.enter(due);
                        due += schedule.gap;
                    }
                    // What the socket will not take now goes with a later flush.
                    self.socket.flush().now_or_never();
                    alarm.as_mut().reset(if due < schedule.end { due } else { due + GRACE });
                }
            }
        }
        Ok(oddities)
    }

    fn enter(&mut self, due: Instant) {
        self.refs += 1;
        let (dice, number) = (&mut self.dice, self.refs);
        let (takes, buys) = (dice.u8(..5) == 0, dice.bool());
        let symbol = (self.seat + dice.usize(..2)) % SEATS * SYMBOLS_PER_SEAT
            + dice.usize(..SYMBOLS_PER_SEAT);
        let (behind, words) = if takes { (-3, r#""ioc""#) } else { (dice.i32(1..6), "") };
        let (side, cents) = if buys { ("buy", 50 - behind) } else { ("sell", 50 + behind) };
        let qty = dice.u32(1..5) * 100;
        let order = format!(
            r#"{{"type":"order","ref":"{number}","symbol":"S{symbol}","side":"{side}","qty":{qty},"price":"50.{cents}","words":[{words}]}}"#
        );
        self.queue(order, Sent { due, order: Some(number) });
        if !takes
            && self.open.len() > RESTING
            && let Some(id) = self.open.pop_front()
        {
            self.queue(
                format!(r#"{{"type":"cancel","ref":"c{number}","id":{id}}}"#),
                Sent { due, order: None },
            );
        }
    }

    fn queue(&mut self, text: String, sent: Sent) {
        // The write buffer has no limit, so this never waits; if it fails, so does the next read.
        let _ = self.socket.start_send_unpin(Message::text(text));
        self.unanswered.push_back(sent);
    }

    /// Only the few fields that matter are picked out, to leave the cores to the server.
    fn hear(&mut self, message: Option<Message>, oddities: &mut OddityCounts) -> Result<()> {
        let text = match message {
            Some(Message::Text(text)) => text,
            Some(_) => return Ok(()),
            None => {
                self.lose("the connection ended", oddities);
                return Ok(());
            }
        };
        oddities.updates += 1;
        oddities.bytes += text.len() as u64;
        match field(&text, r#""type":"#) {
            kind @ ("accepted" | "rejected") => {
                let sent = self.unanswered.pop_front().ok_or("an answer to nothing")?;
                oddities.waits.push((sent.due, sent.due.elapsed()));
                match (sent.order, kind) {
                    (Some(number), "accepted") => {
                        oddities.orders += 1;
                        self.last_accepted = Some(number);
                        self.open.push_back(field(&text, r#""id":"#).parse()?);
                    }
                    (Some(_), _) => return Err(format!("an order was rejected: {text}").into()),
                    // It is rejected when a fill got there first.
                    (None, _) => oddities.cancels += 1,
                }
            }
            "ended" => {
                if let Ok(at) = self.open.binary_search(&field(&text, r#""id":"#).parse()?) {
                    self.open.remove(at);
                }
            }
            "fill" => {
                let sign = if field(&text, r#""side":"#) == "buy" { 1 } else { -1 };
                self.shares += sign * field(&text, r#""qty":"#).parse::<i64>()?;
                oddities.fills += 1;
            }
            "goodbye" => self.lose(&text, oddities),
            _ => {}
        }
        Ok(())
    }

    fn lose(&mut self, why: &str, oddities: &mut OddityCounts) {
        self.deaf = true;
        oddities.waits.extend(self.unanswered.drain(..).map(|sent| (sent.due, sent.due.elapsed())));
        oddities.dropped.push(why.into());
    }

    /// Reads what the other seats' last orders did to this one.
    pub async fn catch_up(&mut self) -> Result<()> {
        let (now, mut oddities) = (Instant::now(), OddityCounts::default());
        if !self.deaf {
            self.queue(
                r#"{"type":"unsubscribe","symbols":[]}"#.into(),
                Sent { due: now, order: None },
            );
            self.deaf = self.socket.flush().await.is_err();
        }
        while !self.deaf && !self.unanswered.is_empty() {
            let heard = timeout(GRACE, self.socket.next()).await?;
            self.hear(heard.and_then(|heard| heard.ok()), &mut oddities)?;
        }
        Ok(())
    }

    /// Logs in to the restarted floor, which must hold the open orders and the position last heard of.
    pub async fn sit_again(&mut self, address: SocketAddr) -> Result<()> {
        self.socket = log_in(&self.token, address).await?;
        let snapshot = wait(&mut self.socket, "snapshot").await?;
        let Holdings { orders, positions } = serde_json::from_str(&snapshot)?;
        let open: VecDeque<u64> = orders.iter().filter_map(|order| order["id"].as_u64()).collect();
        let shares: i64 = positions.iter().filter_map(|position| position["shares"].as_i64()).sum();
        if !self.deaf && (&open, shares) != (&self.open, self.shares) {
            return Err(format!("seat {} has lost orders or fills", self.seat).into());
        }
        (self.open, self.shares, self.deaf) = (open, shares, false);
        Ok(())
    }

    /// The journal is written in order, so if it has the last acknowledged order it has them all.
    pub async fn check_last_answer(&mut self) -> Result<()> {
        let Some(number) = self.last_accepted else { return Ok(()) };
        let resolved = self.ask(json!({"type": "resolve", "ref": number.to_string()})).await;
        resolved.map(drop).map_err(|why| format!("seat {} lost an order: {why}", self.seat).into())
    }

    async fn ask(&mut self, request: Value) -> Result<String> {
        self.socket.send(Message::text(request.to_string())).await?;
        wait(&mut self.socket, "accepted").await
    }
}

#[derive(serde::Deserialize)]
struct Holdings {
    orders: Vec<Value>,
    positions: Vec<Value>,
}

async fn log_in(token: &Token, address: SocketAddr) -> Result<WebSocketStream<TcpStream>> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let config = Some(WebSocketConfig::default().read_buffer_size(4 << 10));
    let url = format!("ws://{address}");
    let (mut socket, _) = tokio_tungstenite::client_async_with_config(url, stream, config).await?;
    let hello = json!({"type": "hello", "version": 1, "token": token.reveal()});
    socket.send(Message::text(hello.to_string())).await?;
    Ok(socket)
}

async fn wait(socket: &mut WebSocketStream<TcpStream>, kind: &str) -> Result<String> {
    loop {
        if let Message::Text(text) = timeout(GRACE, socket.next()).await?.ok_or("it ended")?? {
            match field(&text, r#""type":"#) {
                found if found == kind => return Ok(text.to_string()),
                "rejected" | "goodbye" => return Err(text.as_str().into()),
                _ => {}
            }
        }
    }
}

/// The first plain value after `key`, without its quotes.
fn field<'a>(text: &'a str, key: &str) -> &'a str {
    let starts = text
        .as_bytes()
        .windows(key.len())
        .position(|window| window[1] == key.as_bytes()[1] && window == key.as_bytes());
    let value = starts.map_or("", |start| text[start + key.len()..].trim_start_matches('"'));
    value.split(['"', ',', '}']).next().unwrap_or_default()
}
