//! Arguments and wiring; the only module that reads the environment.

mod args;
mod backtest;
mod config;
mod connect;
mod embedded;
mod export;
mod failure;
mod fees;
mod folders;
mod like;
mod manual;
mod replay;
mod run;
mod seat;
mod serve;
mod simulate;
mod workstation;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::Failure;

/// A terminal workstation and matching engine that simulate the NYSE floor.
///
/// With no command it opens the workstation on a simulated floor. It has no link to NYSE or to any
/// real market.
#[derive(Parser)]
#[command(name = "floorpost", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Subcommands>,
    #[command(flatten)]
    embedded: embedded::EmbeddedArgs,
}

#[derive(Subcommand)]
enum Subcommands {
    /// Trade against recorded days, or summarise them
    Replay(replay::ReplayArgs),
    /// Play a day for one bot, over standard input and output
    Backtest(backtest::BacktestArgs),
    /// Play the simulated crowd flat out, and write its trades and quotes as files
    Simulate(simulate::SimulateArgs),
    /// Run scenario files
    Run(run::RunArgs),
    /// Run a shared floor, over websocket and SSH
    Serve(serve::ServeArgs),
    /// Say who may connect to a shared floor
    Seat(seat::SeatArgs),
    /// Open the workstation on a shared floor
    Connect(connect::ConnectArgs),
    /// Write out a stored day's orders, fills and positions
    Export(export::ExportArgs),
    /// Show where settings go, and write starter files
    Config(config::ConfigArgs),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, for `man -l -`
    Man,
}

/// Runs the `floorpost` command line and returns its exit status: 0 when done, 1 for a failed
/// expectation or run, 2 for bad usage or input.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => embedded::run(cli.embedded),
        Some(Subcommands::Replay(args)) => replay::run(args),
        Some(Subcommands::Backtest(args)) => backtest::run(args),
        Some(Subcommands::Simulate(args)) => simulate::run(args),
        Some(Subcommands::Run(args)) => run::run(args),
        Some(Subcommands::Serve(args)) => serve::run(args),
        Some(Subcommands::Seat(args)) => seat::run(args),
        Some(Subcommands::Connect(args)) => connect::run(args),
        Some(Subcommands::Export(args)) => export::run(args),
        Some(Subcommands::Config(args)) => config::run(args),
        Some(Subcommands::Completions { shell }) => manual::completions(Cli::command(), shell),
        Some(Subcommands::Man) => manual::man_page(Cli::command()),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
