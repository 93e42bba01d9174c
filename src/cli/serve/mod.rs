//! `floorpost serve`: starts a shared floor and its servers, and stops them cleanly.

pub(super) mod floor_file;
mod log;
mod setup;
mod ssh;
mod websocket;

pub use self::setup::Setup;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tokio::net::TcpListener;
use tokio::sync::watch;
use tracing::level_filters::LevelFilter;
use tracing::{info, warn};

use super::Failure;
use super::folders::DataDir;
use crate::net::seats::SeatStore;
use crate::net::ssh::SshServer;
use crate::net::{Authenticator, server};
use crate::runtime::{BackgroundWork, FloorHandle, Storage, lower_thread_priority};

#[derive(clap::Args)]
pub struct ServeArgs {
    /// A TOML file of symbols, seats, rule editions, feed and limits [default: the simulated floor]
    #[arg(long, value_name = "FILE")]
    floor: Option<PathBuf>,
    /// The seed of the simulated crowd [default: the floor file's, or another each time]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Begin a new day instead of resuming; the old one is kept
    #[arg(long)]
    fresh: bool,
    /// How much to log on standard error: off, error, warn, info or debug
    #[arg(long, value_name = "LEVEL", env = "FLOORPOST_LOG", default_value = "info")]
    log: LevelFilter,
    #[command(flatten)]
    data_dir: DataDir,
    #[command(flatten)]
    websocket: websocket::WebsocketArgs,
    #[command(flatten)]
    ssh: ssh::SshArgs,
}

pub fn run(args: ServeArgs) -> Result<(), Failure> {
    // The level below would show visitors' keystrokes.
    let _log = log::start(args.log.min(LevelFilter::DEBUG));
    let folder = args.data_dir.path()?;
    let store = SeatStore::new(&folder);
    let roster = store.read()?;
    crate::input::keep_private(&store.path()).map_err(Failure::input)?;
    let tls = args.websocket.tls()?;
    let Setup { plan, feed, seating, limits } =
        Setup::read(args.floor.as_deref(), args.seed, &roster).map_err(Failure::input)?;
    if roster.grants().is_empty() {
        warn!("no seats yet; grant one with `floorpost seat add NAME --role ROLE`");
    }
    info!(symbols = plan.symbols.len(), seats = plan.seats.len(), "starting the floor");
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .on_thread_start(|| lower_thread_priority(BackgroundWork::Sockets))
        .build()?;
    // Starting a floor writes to its journal, and with --fresh ends a day, so it comes last.
    FloorHandle::check_vacant(&folder).map_err(Failure::input)?;
    let (ssh, listener) = {
        let _within = runtime.enter();
        let ssh = args.ssh.bind(&folder, args.seed)?;
        let listener = args.websocket.bind(ssh.is_some())?;
        (ssh, listener)
    };
    let journal = Storage::Folder { path: folder.clone(), fresh: args.fresh };
    let floor = FloorHandle::start(plan, feed, journal).map_err(Failure::input)?;
    let authenticator = Authenticator::new(floor.clone(), store, seating, roster);
    let settings = server::ServerSettings { tls, origins: args.websocket.allow_origin, limits };
    raise_file_limit();
    runtime.block_on(async {
        let outcome = serve(listener, ssh, &folder, settings, &floor, authenticator).await;
        floor.stop().await;
        outcome.inspect(|()| info!("stopped"))
    })
}

async fn serve(
    listener: TcpListener,
    ssh: Option<SshServer>,
    folder: &Path,
    settings: server::ServerSettings,
    floor: &FloorHandle,
    authenticator: Authenticator,
) -> Result<(), Failure> {
    // Whoever has read our address may send a signal at once.
    let signalled = stop_signal()?;
    let scheme = if settings.tls.is_some() { "wss" } else { "ws" };
    let url = format!("{scheme}://{}", listener.local_addr()?);
    info!(%url, data = %folder.display(), "serving");
    // The floor is of use even if nobody reads this.
    let _ = writeln!(io::stdout(), "listening on {url}");
    if let Some(ssh) = &ssh {
        let _ = writeln!(io::stdout(), "listening on ssh://{}", ssh.listener.local_addr()?);
    }

    let (stop, stopping) = watch::channel(false);
    let ssh = ssh.map(|ssh| tokio::spawn(ssh.run(authenticator.clone(), stopping.clone())));
    let websocket =
        tokio::spawn(server::serve(listener, settings, authenticator.clone(), stopping));
    let outcome = tokio::select! {
        () = signalled => Ok(()),
        () = floor.stopped() => Err(Failure::run("the floor has stopped by itself")),
        never = authenticator.watch_roster() => match never {},
    };
    info!("stopping");
    stop.send_replace(true);
    websocket.await.map_err(Failure::run)?;
    if let Some(ssh) = ssh {
        ssh.await.map_err(Failure::run)?;
    }
    outcome
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { _ = interrupt.recv().await })
}

/// The usual soft limit is below what the limits on connections allow.
fn raise_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        // Where it stays low, the servers say so when they meet it.
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}
