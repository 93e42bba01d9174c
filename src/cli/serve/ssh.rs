//! The SSH side of `floorpost serve`: its flags, its host key and its socket.

use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use jiff::SignedDuration;
use tracing::info;

use super::websocket::address;
use crate::cli::Failure;
use crate::cli::args::{seed_or_random, today};
use crate::net::server;
use crate::net::ssh::{DemoStarter, HostKey, SshLimits, SshServer};
use crate::runtime;

#[derive(clap::Args)]
#[group(id = "over-ssh")]
#[command(next_help_heading = "SSH")]
pub struct SshArgs {
    /// Also serve the workstation over SSH, at an address such as 0.0.0.0:2222
    #[arg(long, value_name = "ADDR", value_parser = address)]
    ssh: Option<SocketAddr>,
    /// Let in only seats with a registered key, and not the user `demo`
    #[arg(long, requires = "ssh")]
    no_demo: bool,
    /// The most visitors at once; demos and seats are counted apart
    #[arg(long, value_name = "N", default_value = "128", requires = "ssh")]
    ssh_max_visitors: NonZeroU16,
    /// The most visitors at once from one address
    #[arg(long, value_name = "N", default_value = "16", requires = "ssh")]
    ssh_max_per_address: NonZeroU16,
    /// End a visit after this long without a key, such as 90s, 30m or 8h
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = duration, requires = "ssh")]
    ssh_idle: Duration,
}

impl SshArgs {
    /// `None` without `--ssh`. With no `seed`, each demo gets a day of its own.
    pub fn bind(&self, data_dir: &Path, seed: Option<u64>) -> Result<Option<SshServer>, Failure> {
        let Some(address) = self.ssh else { return Ok(None) };
        let listener = server::listen(address).map_err(|error| {
            Failure::run(format_args!("cannot listen on {address}: {error}; try another --ssh"))
        })?;
        let host_key = HostKey::of(data_dir).map_err(Failure::input)?;
        let demo: DemoStarter = Arc::new(move || {
            runtime::practice(seed_or_random(seed), today()).map_err(|why| why.to_string())
        });
        let (address, fingerprint) = (listener.local_addr()?, host_key.fingerprint());
        info!(%address, demo = !self.no_demo, %fingerprint, "serving SSH");
        let limits = SshLimits {
            visitors: self.ssh_max_visitors.into(),
            per_address: self.ssh_max_per_address.into(),
            idle: self.ssh_idle,
        };
        Ok(Some(SshServer { listener, host_key, limits, demo: (!self.no_demo).then_some(demo) }))
    }
}

/// A bare number is seconds.
fn duration(text: &str) -> Result<Duration, &'static str> {
    (text.parse().map(SignedDuration::from_secs).or_else(|_| text.parse()).ok())
        .and_then(|signed| Duration::try_from(signed).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or("write a time like 90s, 30m or 8h")
}
