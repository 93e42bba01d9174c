//! One SSH session, from its request to its goodbye.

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

use super::visitor_limit::VisitorPermit;
use super::{DemoStarter, GOODBYE_TIME, SshContext};
use crate::desk::Desk;
use crate::desk::settings::Settings;
use crate::desk::terminal::{self, FrameRate, TerminalChannels, TerminalEvent};
use crate::input::safe;
use crate::net::Login;
use crate::net::seats::DEMO;
use crate::protocol::Link;

/// Variables by which a visitor may choose among the shipped themes and keymaps.
pub const THEME: &str = "FLOORPOST_THEME";
pub const KEYMAP: &str = "FLOORPOST_KEYMAP";

/// How long a visitor may leave output unread.
const STALL_TIME: Duration = Duration::from_secs(60);

const NO_TERMINAL: &str = "this is a full-screen program: connect from a terminal, or with ssh -tt";
const NO_COMMANDS: &str = "no commands run here: connect from a terminal, without a command";
const FAULT: &str = "sorry, a fault in the program has ended this visit";

pub type SshChannel = ChannelWriteHalf<Msg>;

pub struct SshRequest {
    pub channel: SshChannel,
    pub service: Service,
}

pub enum Service {
    Workstation(SshUser, ClientTerminal),
    WithoutTerminal,
    Command,
}

pub enum SshUser {
    Demo(DemoStarter),
    Seat(Login),
}

pub struct ClientTerminal {
    pub environment: HashMap<&'static str, String>,
    pub events: mpsc::Receiver<TerminalEvent>,
    pub typed: Arc<Notify>,
}

/// Holds the `login` permit until the visitor has one of its own. Usually the client hangs up after
/// our goodbye, which drops this future.
pub async fn serve(
    SshRequest { channel, service }: SshRequest,
    peer: SocketAddr,
    login: VisitorPermit,
    context: &SshContext,
) {
    let goodbye = |message| say_goodbye(&channel, message, context);
    let refuse = |why: &str| goodbye(LastMessage::Failure(line(why, "\r\n")));
    let (user, terminal) = match service {
        Service::Workstation(user, terminal) => (user, terminal),
        Service::WithoutTerminal => {
            return goodbye(LastMessage::Failure(line(NO_TERMINAL, "\n"))).await;
        }
        Service::Command => return goodbye(LastMessage::Stderr(line(NO_COMMANDS, "\r\n"))).await,
    };
    let (name, limit) = match &user {
        SshUser::Demo(_) => (DEMO.to_owned(), &context.demos),
        SshUser::Seat(login) => (login.name().to_string(), &context.seats),
    };
    let _permit = match limit.take(peer.ip()) {
        Ok(permit) => permit,
        Err(full) => {
            info!(%peer, user = %name, "turned away: {full}");
            return refuse(&full.to_string()).await;
        }
    };
    drop(login);

    info!(%peer, user = %name, "SSH visit began");
    let mut log = SessionLog { peer, name, began: Instant::now(), ending: "hung up".into() };
    let (settings, link) = match catch_panic(prepare(&user, &terminal, context)).await {
        Ok(prepared) => prepared,
        // Without `LEAVE`, which would move the cursor up over the visitor's own text.
        Err(why) => {
            log.ending = why;
            return refuse(&log.ending).await;
        }
    };
    let outcome = catch_panic(run_desk(&user, terminal, settings, link, &channel, context)).await;
    let message = match &outcome {
        Ok(()) => LastMessage::Success(terminal::LEAVE.into()),
        Err(why) => LastMessage::Failure(terminal::LEAVE.to_owned() + &line(why, "\r\n")),
    };
    log.ending = outcome.err().unwrap_or_else(|| "left".into());
    goodbye(message).await;
}

/// A panic ends only this visit, and the visitor is told.
async fn catch_panic<T>(work: impl Future<Output = Result<T, String>>) -> Result<T, String> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|_| Err(FAULT.into()))
}

/// Logs the end of a visit, even one that is dropped with its connection.
struct SessionLog {
    peer: SocketAddr,
    name: String,
    began: Instant,
    ending: String,
}

impl Drop for SessionLog {
    fn drop(&mut self) {
        let seconds = self.began.elapsed().as_secs();
        info!(peer = %self.peer, user = %self.name, seconds, "SSH visit ended: {}", self.ending);
    }
}

/// All that can fail before the visitor's screen is taken.
async fn prepare(
    user: &SshUser,
    terminal: &ClientTerminal,
    context: &SshContext,
) -> Result<(Settings, Link), String> {
    let settings = settings(&terminal.environment)?;
    let link = match user {
        SshUser::Seat(login) => {
            context.auth.join(login, false).await.map_err(|why| why.to_string())?
        }
        SshUser::Demo(start) => {
            let start = start.clone();
            tokio::task::spawn_blocking(move || start()).await.map_err(|_| FAULT)??
        }
    };
    Ok((settings, link))
}

/// The error says why the session ended, if the visitor did not end it.
async fn run_desk(
    user: &SshUser,
    ClientTerminal { events, typed, .. }: ClientTerminal,
    settings: Settings,
    link: Link,
    channel: &SshChannel,
    context: &SshContext,
) -> Result<(), String> {
    let (frames, mut to_send) = mpsc::channel(1);
    let _ = frames.try_send(terminal::enter(settings.mouse()).into());
    let channels = TerminalChannels { events, frames, rate: FrameRate::REMOTE };
    let mut desk = Desk::new(settings, Instant::now().into_std());
    desk.forbid_saving();

    let send = async {
        while let Some(frame) = to_send.recv().await
            && let Ok(Ok(())) = timeout(STALL_TIME, channel.data_bytes(frame)).await
        {}
    };
    let idle = async { while timeout(context.idle, typed.notified()).await.is_ok() {} };
    let revoked = async {
        match user {
            SshUser::Seat(login) => context.auth.revoked(login).await,
            SshUser::Demo(_) => pending().await,
        }
    };
    tokio::select! {
        biased;
        () = context.stopping() => Err("the server is shutting down. Thank you for visiting".into()),
        why = revoked => Err(why.to_string()),
        () = idle => {
            let idle = jiff::SignedDuration::try_from(context.idle).unwrap_or_default();
            Err(format!("this visit has been idle for {idle:#}. You are welcome to connect again"))
        }
        left = terminal::run(desk, link, channels, None) => left.map(drop),
        () = send => Err("the connection has stopped taking output".into()),
    }
}

/// Only the shipped settings, never the operator's files or environment.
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

/// The first two go to the client's standard output. It exits with 0 only after the first.
enum LastMessage {
    Success(String),
    Failure(String),
    Stderr(String),
}

/// Waits for the client to hang up. If we did, a slow client would drop its unread output,
/// including the sequence that restores its terminal.
async fn say_goodbye(channel: &SshChannel, message: LastMessage, context: &SshContext) {
    const STANDARD_ERROR: u32 = 1;
    let status = u32::from(!matches!(message, LastMessage::Success(_)));
    let say = async {
        match message {
            LastMessage::Success(text) | LastMessage::Failure(text) => {
                channel.data_bytes(text).await?
            }
            LastMessage::Stderr(text) => channel.extended_data_bytes(STANDARD_ERROR, text).await?,
        }
        channel.exit_status(status).await?;
        channel.eof().await?;
        channel.close().await?;
        pending::<Result<(), russh::Error>>().await
    };
    tokio::select! {
        _ = timeout(STALL_TIME, say) => {}
        () = context.stopping().then(|()| sleep(GOODBYE_TIME)) => {}
    }
}
