//! A whole floor on one machine: the real server, its journal on, under scheduled load on loopback.
//!
//! `cargo bench --bench floor`, or `cargo bench --bench floor -- --seconds 10 --steps 0` for a trial.

mod server;
mod spans;
mod trader;

use std::error::Error;
use std::time::Duration;

use clap::Parser;
use futures_util::future::{join, try_join_all};
use tokio::task::coop::unconstrained;
use tokio::time::{Instant, sleep_until};

use server::{Folder, Server};
use spans::Spans;
use trader::{OddityCounts, Schedule, Trader};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SEATS: usize = 200;
const SYMBOLS_PER_SEAT: usize = 15;

const TARGET_P99: Duration = Duration::from_millis(25);
const TARGET_MEGABYTES: u64 = 1_000;
const TARGET_RESTART: Duration = Duration::from_secs(5);
/// With a p99 above this, the floor has fallen behind.
const BEHIND: Duration = Duration::from_millis(250);
/// The higher loads, in halves of the first.
const STEPS: [u32; 5] = [3, 4, 6, 8, 12];
const STEP_SECONDS: u32 = 10;
/// How often memory is read in each sixth of a load.
const LOOKS: u32 = 100;

#[derive(Parser)]
struct Args {
    /// New orders a second; cancels come on top
    #[arg(long, default_value_t = 20_000, value_parser = 200..=200_000)]
    rate: i64,
    #[arg(long, default_value_t = 60, value_parser = 1..=600)]
    seconds: i64,
    /// At most this many higher loads follow
    #[arg(long, default_value_t = STEPS.len())]
    steps: usize,
    /// Have the seats switch off their activity logs in words, as a bot may
    #[arg(long)]
    no_activity: bool,
    /// Cargo passes it
    #[arg(long, hide = true)]
    bench: bool,
}

/// What one load showed.
struct Run {
    p99: Duration,
    dropped: usize,
    megabytes: Vec<u64>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let args = Args::parse();
    let (rate, seconds) = (args.rate as u32, args.seconds as u32);
    let (folder, tokens) = Folder::new()?;
    let cores = std::thread::available_parallelism()?;
    println!(
        "{} symbols, {SEATS} seats, {cores} cores shared with the load",
        SEATS * SYMBOLS_PER_SEAT
    );
    println!("the disk's own sync of 4 KiB: {}", folder.sync_times()?);

    let mut server = Server::start(&folder)?;
    let mut traders = Vec::new();
    for (seat, token) in tokens.into_iter().enumerate() {
        traders.push(Trader::sit(seat, token, server.address).await?);
    }
    try_join_all(traders.iter_mut().map(|trader| trader.subscribe(!args.no_activity))).await?;
    let first = load(&server, &mut traders, rate, seconds).await?;
    let restart = crash(&mut server, &folder, &mut traders).await?;
    for halves in STEPS.into_iter().take(args.steps) {
        try_join_all(traders.iter_mut().map(|trader| trader.subscribe(!args.no_activity))).await?;
        let run = load(&server, &mut traders, rate * halves / 2, STEP_SECONDS).await?;
        crash(&mut server, &folder, &mut traders).await?;
        if run.p99 > BEHIND || run.dropped > 0 {
            println!("  it fell behind at this load");
            break;
        }
    }

    println!("\nat {rate} orders a second for {seconds} s:");
    let verdict = |met| if met { "met" } else { "MISSED" };
    let answered = first.p99 < TARGET_P99 && first.dropped == 0;
    println!("  p99 {:.1?}, under {TARGET_P99:?}: {}", first.p99, verdict(answered));
    if let [.., last] = first.megabytes[..] {
        let (half, most) = (first.megabytes[2], first.megabytes.iter().max().unwrap_or(&last));
        let flat = verdict(last * 10 <= half * 11);
        println!("  memory {half} MB halfway and {last} MB at the end, within a tenth: {flat}");
        println!(
            "  memory {most} MB, under {TARGET_MEGABYTES}: {}",
            verdict(*most < TARGET_MEGABYTES)
        );
    }
    println!(
        "  restart {restart:.2?}, under {TARGET_RESTART:?}: {}",
        verdict(restart < TARGET_RESTART)
    );
    Ok(())
}

async fn load(server: &Server, traders: &mut [Trader], rate: u32, seconds: u32) -> Result<Run> {
    let length = Duration::from_secs(seconds.into());
    let (start, gap) = (Instant::now() + Duration::from_millis(100), Duration::from_secs(1) / rate);
    let trading = traders.iter_mut().zip(0..).map(|(trader, seat)| {
        trader.trade(Schedule {
            first: start + gap * seat,
            gap: gap * SEATS as u32,
            end: start + length,
        })
    });
    let sampling = async {
        let (before, mut megabytes) = (server.busy(), Vec::new());
        // A checkpoint borrows memory for a second or two, so one look could find either figure.
        for sixth in 0..6 {
            let mut most = None;
            for look in 1..=LOOKS {
                sleep_until(start + length * (sixth * LOOKS + look) / (6 * LOOKS)).await;
                most = most.max(server.megabytes());
            }
            megabytes.extend(most);
        }
        (server.busy().since(&before, length), megabytes)
    };
    // The seats share one task, and Tokio's budget for it would hold back orders that are due.
    let (oddities, (busy, megabytes)) = unconstrained(join(try_join_all(trading), sampling)).await;
    let OddityCounts { orders, cancels, fills, updates, bytes, waits, dropped } =
        oddities?.into_iter().sum();

    let each_second = |count: u64| count / u64::from(seconds);
    println!("\n{rate} orders a second for {seconds} s");
    println!(
        "  answered each second: {} orders and {} cancels",
        each_second(orders),
        each_second(cancels)
    );
    println!(
        "  received each second: {} fills, {} messages in all, {} MB",
        each_second(fills),
        each_second(updates),
        each_second(bytes) / 1_000_000
    );
    let between = |from, to| {
        let during = start + length * from / 6..start + length * to / 6;
        let waits = waits.iter().filter(|(due, _)| during.contains(due));
        Spans::from(waits.map(|&(_, wait)| wait).collect::<Vec<_>>())
    };
    let by_sixth: Vec<_> = (0..6).map(|sixth| between(sixth, sixth + 1).per_mille(990)).collect();
    let waits = between(0, 6);
    println!("  from when it was due to its answer: {waits}");
    println!("  p99 in each sixth: {by_sixth:.1?}");
    println!("  percent of a core: {busy}");
    println!("  server's memory in MB, at its most in each sixth: {megabytes:?}");
    if let Some(why) = dropped.first() {
        println!("  {} seats were dropped, the first because: {why}", dropped.len());
    }
    Ok(Run { p99: waits.per_mille(990), dropped: dropped.len(), megabytes })
}

/// Kills the server, and times its restart up to every seat's snapshot. Anything lost is an error.
async fn crash(server: &mut Server, folder: &Folder, traders: &mut [Trader]) -> Result<Duration> {
    try_join_all(traders.iter_mut().map(Trader::catch_up)).await?;
    server.kill();
    let (journal, began) = (folder.megabytes()?, Instant::now());
    *server = Server::start(folder)?;
    let listening = began.elapsed();
    try_join_all(traders.iter_mut().map(|trader| trader.sit_again(server.address))).await?;
    let restart = began.elapsed();
    try_join_all(traders.iter_mut().map(Trader::check_last_answer)).await?;
    println!("  after kill -9, with {journal} MB stored: listening in {listening:.2?},");
    println!("  every seat back with its snapshot in {restart:.2?}, and nothing acknowledged lost");
    Ok(restart)
}
