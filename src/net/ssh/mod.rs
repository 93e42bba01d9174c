//! The workstation for anyone with an SSH client: a private demo, or a seat on the shared floor.

mod caller;
mod host_key;
mod places;
mod refusal;
mod visit;

use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use russh::server::{Config, start_stream};
use russh::{MethodKind, MethodSet, SshId};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{oneshot, watch};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tracing::debug;

use caller::Caller;
pub use host_key::HostKey;
use places::{Place, Places};

use super::{Door, accept};
use crate::protocol::Link;

const VERSION: &str = "SSH-2.0-floorpost";

/// From connecting to asking for the workstation. It allows for reading a fingerprint and typing a
/// passphrase.
const LOGIN_TIME: Duration = Duration::from_secs(60);
/// How long a client gets to take our last words when we are stopping, or have no room for it.
const PARTING_TIME: Duration = Duration::from_secs(3);
/// How many connections may be logging in beyond the number of visitors allowed.
const SPARE_LOGINS: u32 = 16;
/// How many may be being told that there is no room even for that. The rest are just closed.
const REFUSALS: NonZeroU32 = NonZeroU32::new(16).unwrap();

/// Demos and seats are counted apart, so that a crowd of demos cannot lock a class out.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub visitors: NonZeroU32,
    pub per_address: NonZeroU32,
    /// Without a key being pressed.
    pub idle: Duration,
}

/// Starts a private floor that ends with its link. It may block.
pub type Demo = Arc<dyn Fn() -> Result<Link, String> + Send + Sync>;

pub struct Server {
    pub listener: TcpListener,
    pub host_key: HostKey,
    pub limits: Limits,
    /// `None` switches the demo off.
    pub demo: Option<Demo>,
}

/// What every connection shares.
struct House {
    door: Door,
    demo: Option<Demo>,
    idle: Duration,
    demos: Places,
    seats: Places,
    stop: watch::Receiver<bool>,
}

impl House {
    async fn closing(&self) {
        // A sender that has gone means the same.
        let _ = self.stop.clone().wait_for(|&stop| stop).await;
    }
}

impl Server {
    /// Serves until `stop` is true, and returns once every visitor's terminal has been restored.
    pub async fn run(self, door: Door, stop: watch::Receiver<bool>) {
        let Server { listener, host_key, limits: Limits { visitors, per_address, idle }, demo } =
            self;
        let config = Arc::new(config(host_key));
        let (demos, seats) =
            (Places::new(visitors, per_address), Places::new(visitors, per_address));
        let logins = Places::new(
            visitors.saturating_add(SPARE_LOGINS),
            per_address.saturating_add(SPARE_LOGINS),
        );
        let refusals = Places::new(REFUSALS, REFUSALS);
        let house = Arc::new(House { door, demo, idle, demos, seats, stop });
        let mut connections = JoinSet::new();
        loop {
            let (stream, peer) = tokio::select! {
                () = house.closing() => break,
                accepted = accept::next(&listener, &mut connections, "an SSH connection") => accepted,
            };
            if let Ok(login) = logins.take(peer.ip()) {
                connections.spawn(connection(stream, peer, login, config.clone(), house.clone()));
            } else if let Ok(place) = refusals.take(peer.ip()) {
                connections.spawn(refusal::turn_away(stream, place));
            }
        }
        drop(listener);
        while connections.join_next().await.is_some() {}
    }
}

fn config(host_key: HostKey) -> Config {
    Config {
        server_id: SshId::Standard(VERSION.into()),
        keys: vec![host_key.into_private()],
        methods: MethodSet::from(&[MethodKind::PublicKey][..]),
        // An agent tries each of its keys in turn, and keys cannot be guessed.
        auth_rejection_time: Duration::from_millis(50),
        auth_rejection_time_initial: Some(Duration::ZERO),
        max_auth_attempts: 20,
        // Only keystrokes come in, and what goes out waits in these few messages at most.
        window_size: 64 * 1024,
        event_buffer_size: 4,
        inactivity_timeout: None,
        keepalive_interval: Some(Duration::from_secs(30)),
        ..Config::default()
    }
}

async fn connection(
    stream: TcpStream,
    peer: SocketAddr,
    login: Place,
    config: Arc<Config>,
    house: Arc<House>,
) {
    // Without this a keystroke's frame would wait for the one before to be acknowledged.
    let _ = stream.set_nodelay(true);
    let (call, called) = oneshot::channel();
    let caller = Caller::new(house.clone(), peer, call);
    let protocol = async {
        let (_, session) = start_stream(config, stream, caller).await?;
        session.await
    };
    let visit = async {
        let call = tokio::select! {
            call = timeout(LOGIN_TIME, called) => call,
            () = house.closing() => return,
        };
        if let Ok(Ok(call)) = call {
            visit::attend(call, peer, login, &house).await;
        }
    };
    tokio::select! {
        () = visit => {}
        ended = protocol => ended.unwrap_or_else(|why| debug!(%peer, "SSH ended: {why}")),
    }
}
