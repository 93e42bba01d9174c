//! `floorpost seat`: who may connect to a shared floor.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use super::Failure;
use super::args::one_of;
use super::folders::DataDir;
use crate::market::Role;
use crate::net::seats::{self, Roster, SeatGrant, SeatStore, SshKey, StoreError, Token};
use crate::protocol::SeatName;

const ROLES: [&str; 5] = ["dmm", "broker", "member", "observer", "admin"];

#[derive(clap::Args)]
#[command(mut_arg("data_dir", |arg| arg.global(true)))]
pub struct SeatArgs {
    #[command(subcommand)]
    command: SeatCommand,
    #[command(flatten)]
    data_dir: DataDir,
}

#[derive(clap::Subcommand)]
enum SeatCommand {
    /// Grant a seat, and print its token, which is never shown again
    Add(AddArgs),
    /// List the seats
    List,
    /// Revoke a seat; a running server drops it and cancels its orders
    Remove { name: String },
}

#[derive(clap::Args)]
struct AddArgs {
    /// Up to 32 letters, digits, '.', '_' or '-'; also the seat's SSH user name
    name: SeatName,
    /// What the seat may do and see
    #[arg(long, ignore_case = true, value_parser = one_of::<Role>(ROLES))]
    role: Role,
    /// A file of public keys that open the seat over SSH; may be repeated
    #[arg(long, value_name = "FILE")]
    ssh_key: Vec<PathBuf>,
    /// If the seat exists, give it this new token and these keys in place of its old ones
    #[arg(long)]
    replace: bool,
}

pub fn run(args: SeatArgs) -> Result<(), Failure> {
    let store = SeatStore::new(&args.data_dir.path()?);
    match args.command {
        SeatCommand::Add(seat) => add(&store, seat),
        SeatCommand::List => list(&store.read()?),
        SeatCommand::Remove { name } => {
            let missing = format!("there is no seat {name:?} in {}", store.path().display());
            store.change(|roster| roster.revoke(&name).map(drop).ok_or(Failure::Input(missing)))
        }
    }
}

fn add(store: &SeatStore, args: AddArgs) -> Result<(), Failure> {
    let AddArgs { name, role, ssh_key, replace } = args;
    seats::check_name(name).map_err(Failure::input)?;
    let mut keys = Vec::new();
    for path in &ssh_key {
        keys.extend(SshKey::read_all(path).map_err(Failure::input)?);
    }
    let token = Token::generate().map_err(Failure::run)?;
    store.change(|roster| match roster.by_name(name.as_str()) {
        Some(held) if !replace => Err(Failure::input(format_args!(
            "seat {} exists already; add --replace to give it a new token",
            held.name
        ))),
        held => {
            let name = held.map_or(name, |held| held.name);
            roster.grant(SeatGrant::new(name, role, &token, keys));
            Ok(())
        }
    })?;
    if io::stdout().is_terminal() {
        // The token matters more than this does.
        let _ =
            writeln!(io::stderr(), "The token of seat {name}. Keep it: only its hash is stored.");
    }
    // Here even a closed pipe is a fault, since the token cannot be had again.
    writeln!(io::stdout(), "{}", token.reveal()).map_err(|error| {
        Failure::run(format_args!(
            "seat {name} was granted, but its token could not be written: {error}; \
             grant it again with --replace"
        ))
    })
}

fn list(roster: &Roster) -> Result<(), Failure> {
    let grants = roster.grants();
    let Some(width) = grants.iter().map(|holder| holder.name.as_str().len()).max() else {
        let hint = "No seats yet. Grant one with `floorpost seat add NAME --role ROLE`.";
        return Ok(writeln!(io::stderr(), "{hint}")?);
    };
    let mut out = io::stdout().lock();
    for SeatGrant { name, role, ssh_keys, .. } in grants {
        let keys: Vec<String> = ssh_keys.iter().map(SshKey::fingerprint).collect();
        let line = format!("{name:width$}  {role:8}  {}", keys.join(" "));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Failure {
        match error {
            StoreError::Io(..) => Failure::run(error),
            StoreError::Damaged(..) | StoreError::Newer(..) => Failure::input(error),
        }
    }
}
