//! One visit: from taking a place and the visitor's terminal to giving both back.

use std::collections::HashMap;
use std::future::pending;
use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use russh::ChannelWriteHalf;
use russh::server::Msg;
use tokio::sync::{Notify, mpsc};
use tokio::time::{Instant, sleep, timeout};
use tracing::info;

use super::places::Place;
use super::{Demo, House, PARTING_TIME};
use crate::desk::Desk;
use crate::desk::settings::Settings;
use crate::desk::terminal::{self, FrameRate, TerminalChannels, TerminalEvent};
use crate::input::safe;
use crate::net::Pass;
use crate::net::seats::DEMO;
use crate::protocol::Link;

/// Variables by which a visitor may choose among the shipped themes and keymaps.
pub const THEME: &str = "FLOORPOST_THEME";
pub const KEYMAP: &str = "FLOORPOST_KEYMAP";

/// How long a visitor may leave a frame, or our last words, unread.
const STALL_TIME: Duration = Duration::from_secs(60);

const NO_TERMINAL: &str = "this is a full-screen program: connect from a terminal, or with ssh -tt";
const NO_COMMANDS: &str = "no commands run here: connect from a terminal, without a command";
const FAULT: &str = "sorry, a fault in the program has ended this visit";

pub type Channel = ChannelWriteHalf<Msg>;

/// What a client has asked for, once logged in.
pub struct Call {
    pub channel: Channel,
    pub wish: Wish,
}

pub enum Wish {
    Workstation(Guest, Terminal),
    WithoutTerminal,
    Command,
}

pub enum Guest {
    Demo(Demo),
    Seat(Pass),
}

pub struct Terminal {
    pub environment: HashMap<&'static str, String>,
    pub events: mpsc::Receiver<TerminalEvent>,
    pub typed: Arc<Notify>,
}

/// Sees a call through, holding `login` until the visitor has a place. As a rule the client hangs up
/// after our last words, which drops this; it returns only if the client does not.
pub async fn attend(Call { channel, wish }: Call, peer: SocketAddr, login: Place, house: &House) {
    let part = |words, status| part(&channel, words, status, house);
    let refuse = |why: &str| part(Words::Output(line(why, "\r\n")), Status::Failed);
    let (guest, terminal) = match wish {
        Wish::Workstation(guest, terminal) => (guest, terminal),
        Wish::WithoutTerminal => {
            return part(Words::Output(line(NO_TERMINAL, "\n")), Status::Failed).await;
        }
        Wish::Command => {
            return part(Words::Error(line(NO_COMMANDS, "\r\n")), Status::Failed).await;
        }
    };
    let (name, places) = match &guest {
        Guest::Demo(_) => (DEMO.to_owned(), &house.demos),
        Guest::Seat(pass) => (pass.name().to_string(), &house.seats),
    };
    let _place = match places.take(peer.ip()) {
        Ok(place) => place,
        Err(full) => {
            info!(%peer, user = %name, "turned away: {full}");
            return refuse(&full.to_string()).await;
        }
    };
    drop(login);

    let mut stay = Stay::begin(peer, name);
    let (settings, link) = match contained(prepare(&guest, &terminal, house)).await {
        Ok(prepared) => prepared,
        // Restoring a screen that was never taken would send the cursor up over the visitor's text.
        Err(why) => {
            stay.ending = why;
            return refuse(&stay.ending).await;
        }
    };
    let outcome = contained(visit(&guest, terminal, settings, link, &channel, house)).await;
    let (words, status) = match &outcome {
        Ok(()) => (String::new(), Status::Left),
        Err(why) => (line(why, "\r\n"), Status::Failed),
    };
    stay.ending = outcome.err().unwrap_or_else(|| "left".into());
    part(Words::Output(format!("{}{words}", terminal::LEAVE)), status).await;
}

/// A panic ends only this visit, and the visitor is told.
async fn contained<T>(work: impl Future<Output = Result<T, String>>) -> Result<T, String> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|_| Err(FAULT.into()))
}

/// Logs both ends of a visit, even one that is dropped with its connection.
struct Stay {
    peer: SocketAddr,
    name: String,
    began: Instant,
    ending: String,
}

impl Stay {
    fn begin(peer: SocketAddr, name: String) -> Stay {
        info!(%peer, user = %name, "SSH visit began");
        Stay { peer, name, began: Instant::now(), ending: "hung up".into() }
    }
}

impl Drop for Stay {
    fn drop(&mut self) {
        let seconds = self.began.elapsed().as_secs();
        info!(peer = %self.peer, user = %self.name, seconds, "SSH visit ended: {}", self.ending);
    }
}

/// All that can fail before the visitor's screen is taken.
async fn prepare(
    guest: &Guest,
    terminal: &Terminal,
    house: &House,
) -> Result<(Settings, Link), String> {
    let settings = settings(&terminal.environment)?;
    let link = match guest {
        Guest::Seat(pass) => house.door.enter(pass, false).await.map_err(|why| why.to_string())?,
        Guest::Demo(start) => {
            let start = start.clone();
            tokio::task::spawn_blocking(move || start()).await.map_err(|_| FAULT)??
        }
    };
    Ok((settings, link))
}

/// An error is why the visit ended, when the visitor did not end it.
async fn visit(
    guest: &Guest,
    Terminal { events, typed, .. }: Terminal,
    settings: Settings,
    link: Link,
    channel: &Channel,
    house: &House,
) -> Result<(), String> {
    let (frames, mut to_send) = mpsc::channel(1);
    let _ = frames.try_send(terminal::enter(settings.mouse()).into());
    let channels = TerminalChannels { events, frames, pace: FrameRate::REMOTE };
    let mut desk = Desk::new(settings, Instant::now().into_std());
    desk.forbid_saving();

    let send = async {
        while let Some(frame) = to_send.recv().await
            && let Ok(Ok(())) = timeout(STALL_TIME, channel.data_bytes(frame)).await
        {}
    };
    let idle = async { while timeout(house.idle, typed.notified()).await.is_ok() {} };
    let revoked = async {
        match guest {
            Guest::Seat(pass) => house.door.revoked(pass).await,
            Guest::Demo(_) => pending().await,
        }
    };
    tokio::select! {
        biased;
        () = house.closing() => Err("the server is shutting down. Thank you for visiting".into()),
        why = revoked => Err(why.to_string()),
        () = idle => {
            let idle = jiff::SignedDuration::try_from(house.idle).unwrap_or_default();
            Err(format!("this visit has been idle for {idle:#}. You are welcome to connect again"))
        }
        left = terminal::run(desk, link, channels, None) => left.map(drop),
        () = send => Err("the connection has stopped taking output".into()),
    }
}

/// What is built in, and nothing of the operator's files or environment.
fn settings(environment: &HashMap<&str, String>) -> Result<Settings, String> {
    let mut settings = Settings::default();
    settings.set_abilities(terminal::abilities(|name| environment.get(name).cloned()));
    environment.get(THEME).map_or(Ok(()), |name| settings.set_theme(name))?;
    environment.get(KEYMAP).map_or(Ok(()), |name| settings.set_keymap(name))?;
    Ok(settings)
}

fn line(words: &str, end: &str) -> String {
    let stop = if words.ends_with(['.', '?']) { "" } else { "." };
    format!("floorpost: {}{stop}{end}", safe(words))
}

/// Last words, by the client's stream that they are for.
enum Words {
    Output(String),
    Error(String),
}

/// What the client exits with.
#[derive(Clone, Copy)]
enum Status {
    Left = 0,
    Failed = 1,
}

/// Leaves hanging up to the client. If we did, one that is behind would drop what it has yet to
/// show, and with it the sequence that restores its terminal.
async fn part(channel: &Channel, words: Words, status: Status, house: &House) {
    const STANDARD_ERROR: u32 = 1;
    let say = async {
        match words {
            Words::Output(text) => channel.data_bytes(text).await?,
            Words::Error(text) => channel.extended_data_bytes(STANDARD_ERROR, text).await?,
        }
        channel.exit_status(status as u32).await?;
        channel.eof().await?;
        channel.close().await?;
        pending::<Result<(), russh::Error>>().await
    };
    tokio::select! {
        _ = timeout(STALL_TIME, say) => {}
        () = house.closing().then(|()| sleep(PARTING_TIME)) => {}
    }
}
