//! The workstation for anyone with an SSH client: a private demo, or a seat on the shared floor.

mod handler;
mod host_key;
mod refusal;
mod session;
mod visitor_limit;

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

use handler::SshHandler;
pub use host_key::HostKey;
use visitor_limit::{VisitorLimit, VisitorPermit};

use super::{Authenticator, accept};
use crate::protocol::Link;

const VERSION: &str = "SSH-2.0-floorpost";

/// From connecting to asking for the workstation. It allows for reading a fingerprint and typing a
/// passphrase.
const LOGIN_TIME: Duration = Duration::from_secs(60);
/// How long a client has to read our goodbye when we are stopping or full.
const GOODBYE_TIME: Duration = Duration::from_secs(3);
/// How many connections may be logging in beyond the number of visitors allowed.
const SPARE_LOGINS: u32 = 16;
/// How many beyond that may be open while we tell them why. The rest are just closed.
const REFUSALS: NonZeroU32 = NonZeroU32::new(16).unwrap();

/// Demos and seats are counted apart, so that a crowd of demos cannot lock a class out.
#[derive(Clone, Copy, Debug)]
pub struct SshLimits {
    pub visitors: NonZeroU32,
    pub per_address: NonZeroU32,
    /// Without a key being pressed.
    pub idle: Duration,
}

/// Starts a private floor that ends with its link. It may block.
pub type DemoStarter = Arc<dyn Fn() -> Result<Link, String> + Send + Sync>;

pub struct SshServer {
    pub listener: TcpListener,
    pub host_key: HostKey,
    pub limits: SshLimits,
    /// `None` switches the demo off.
    pub demo: Option<DemoStarter>,
}

/// What every connection shares.
struct SshContext {
    auth: Authenticator,
    demo: Option<DemoStarter>,
    idle: Duration,
    demos: VisitorLimit,
    seats: VisitorLimit,
    stop: watch::Receiver<bool>,
}

impl SshContext {
    async fn stopping(&self) {
        // A dropped sender also means stop.
        let _ = self.stop.clone().wait_for(|&stop| stop).await;
    }
}

impl SshServer {
    /// Serves until `stop` is true, and returns once every visitor's terminal has been restored.
    pub async fn run(self, auth: Authenticator, stop: watch::Receiver<bool>) {
        let SshServer { listener, host_key, limits, demo } = self;
        let (config, idle) = (Arc::new(config(host_key)), limits.idle);
        let [demos, seats, logins] = [0, 0, SPARE_LOGINS].map(|spare| {
            let [in_all, per_address] = [limits.visitors, limits.per_address];
            VisitorLimit::new(in_all.saturating_add(spare), per_address.saturating_add(spare))
        });
        let refusals = VisitorLimit::new(REFUSALS, REFUSALS);
        let context = Arc::new(SshContext { auth, demo, idle, demos, seats, stop });
        let mut connections = JoinSet::new();
        loop {
            let (stream, peer) = tokio::select! {
                () = context.stopping() => break,
                accepted = accept::next(&listener, &mut connections, "an SSH connection") => accepted,
            };
            if let Ok(login) = logins.take(peer.ip()) {
                connections.spawn(connection(stream, peer, login, config.clone(), context.clone()));
            } else if let Ok(permit) = refusals.take(peer.ip()) {
                connections.spawn(refusal::refuse(stream, permit));
            }
        }
        drop(listener);
        while connections.join_next().await.is_some() {}
    }
}

fn config(host_key: HostKey) -> Config {
    Config {
        server_id: SshId::Standard(VERSION.into()),
        keys: vec![host_key.0],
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
    login: VisitorPermit,
    config: Arc<Config>,
    context: Arc<SshContext>,
) {
    // Without this a keystroke's frame would wait for the one before to be acknowledged.
    let _ = stream.set_nodelay(true);
    let (request, requested) = oneshot::channel();
    let handler = SshHandler::new(context.clone(), peer, request);
    let protocol = async {
        let (_, session) = start_stream(config, stream, handler).await?;
        session.await
    };
    let visit = async {
        let request = tokio::select! {
            request = timeout(LOGIN_TIME, requested) => request,
            () = context.stopping() => return,
        };
        if let Ok(Ok(request)) = request {
            session::serve(request, peer, login, &context).await;
        }
    };
    tokio::select! {
        () = visit => {}
        ended = protocol => ended.unwrap_or_else(|why| debug!(%peer, "SSH ended: {why}")),
    }
}
