//! A client that knows only JSON, and keeps every message that it is sent.

use std::net::{SocketAddr, TcpStream};
use std::time::Instant;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

use super::PATIENCE;

pub struct Bot {
    pub socket: WebSocket<TcpStream>,
    pub heard: Vec<Value>,
}

/// An order from words such as `buy 100 XYZ 10.05 cco show=100`.
pub fn order(line: &str) -> Value {
    let [side, qty, symbol, price, rest @ ..] = &line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("not an order: {line}");
    };
    let number = |text: &str| text.parse::<u64>().unwrap();
    let words: Vec<_> = rest.iter().filter(|word| !word.contains('=')).collect();
    let mut order = json!({"type": "order", "side": side, "qty": number(qty), "symbol": symbol,
        "price": price, "words": words});
    for (key, value) in rest.iter().filter_map(|word| word.split_once('=')) {
        order[key] = if key == "ref" { json!(value) } else { json!(number(value)) };
    }
    order
}

impl Bot {
    pub fn dial(address: SocketAddr) -> Bot {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        let (socket, _) = tungstenite::client(format!("ws://{address}"), stream).unwrap();
        Bot { socket, heard: Vec::new() }
    }

    pub fn hello(address: SocketAddr, token: &str) -> Bot {
        let mut bot = Bot::dial(address);
        bot.send(&json!({"type": "hello", "version": 1, "token": token}));
        bot
    }

    pub fn sit(address: SocketAddr, token: &str) -> Bot {
        let mut bot = Bot::hello(address, token);
        bot.wait("snapshot");
        bot
    }

    pub fn snapshot(&self) -> &Value {
        self.all("snapshot").last().unwrap()
    }

    /// How many orders the snapshot holds.
    pub fn open_orders(&self) -> usize {
        self.snapshot()["orders"].as_array().unwrap().len()
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = &Value> {
        self.heard.iter().filter(move |message| message["type"] == kind)
    }

    /// If the connection has ended, the next read says so.
    pub fn send(&mut self, message: &Value) {
        let _ = self.socket.send(Message::text(message.to_string()));
    }

    /// The next message, or none once the connection has ended.
    pub fn hear(&mut self) -> Option<Value> {
        loop {
            if let Message::Text(text) = self.socket.read().ok()? {
                let message: Value = serde_json::from_str(&text).unwrap();
                self.heard.push(message.clone());
                assert_eq!(message["seq"], self.heard.len(), "a gap before {message}");
                return Some(message);
            }
        }
    }

    pub fn hear_until(&mut self, wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        let began = Instant::now();
        std::iter::from_fn(|| self.hear()).take_while(|_| began.elapsed() < PATIENCE).find(wanted)
    }

    #[track_caller]
    pub fn wait(&mut self, kind: &str) -> Value {
        let Some(message) = self.hear_until(|message| message["type"] == kind) else {
            panic!("no {kind}; the last message was {:?}", self.heard.last());
        };
        message
    }

    pub fn answer(&mut self) -> Option<Value> {
        self.hear_until(|message| message["type"] == "accepted" || message["type"] == "rejected")
    }

    pub fn ask(&mut self, request: Value) -> Value {
        self.send(&request);
        self.answer().unwrap_or_else(|| panic!("no answer to {request}: {:?}", self.heard.last()))
    }

    /// Enters an order that must be accepted, and returns its id.
    #[track_caller]
    pub fn enter(&mut self, line: &str) -> u64 {
        let answer = self.ask(order(line));
        assert_eq!(answer["type"], "accepted", "{line}: {answer}");
        answer["id"].as_u64().unwrap()
    }

    /// Reads all that the floor has to say of what has happened so far.
    pub fn settle(&mut self) {
        self.ask(json!({"type": "unsubscribe", "symbols": []}));
    }

    /// The reason that the floor gives for ending the connection, which it must then do.
    #[track_caller]
    pub fn goodbye(&mut self) -> String {
        let goodbye = self.wait("goodbye");
        assert_eq!(self.hear(), None);
        goodbye["reason"].as_str().unwrap().into()
    }
}
