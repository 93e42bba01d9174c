//! The workstation on a floor in the same process: plain `floorpost`, `replay` and `run --step`.

use std::path::PathBuf;

use super::Failure;
use super::args::{EditionArgs, seed_or_random, today};
use super::fees::FeesArg;
use super::folders::DataDir;
use super::like::{LikeArgs, Likeness};
use super::workstation::{self, Workstation};
use crate::feed::{Crowd, Feed, invented_stocks};
use crate::floor::{Join, Lesson, Plan, SeatPlan};
use crate::market::{Money, Qty, Role};
use crate::protocol::{Limits, SeatName};
use crate::runtime::{FloorHandle, Storage};
use crate::script::Scenario;

#[derive(clap::Args)]
pub struct EmbeddedArgs {
    /// The seed of the simulated crowd [default: another each time]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Begin a new day instead of resuming; the old one is kept for `export`
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    like: LikeArgs,
    #[command(flatten)]
    private: PrivateFloorArgs,
}

/// How one person sits at a floor of their own.
#[derive(clap::Args)]
pub struct PrivateFloorArgs {
    /// The desk to begin at: dmm or broker, which hold both seats, or observer, who sees everything
    #[arg(long, value_parser = role_named, default_value = "dmm")]
    seat: Role,
    #[command(flatten)]
    pub editions: EditionArgs,
    /// Refuse an order of more shares than this
    #[arg(long, value_name = "SHARES")]
    max_order_size: Option<Qty>,
    /// Refuse an order worth more than this
    #[arg(long, value_name = "DOLLARS")]
    max_order_value: Option<Money>,
    /// Refuse an order that could take a seat's position in a symbol past this
    #[arg(long, value_name = "SHARES")]
    max_position: Option<Qty>,
    #[command(flatten)]
    pub fees: FeesArg,
    #[command(flatten)]
    data_dir: DataDir,
    #[command(flatten)]
    pub workstation: workstation::WorkstationArgs,
}

/// A role, or the name of the seat that has it.
fn role_named(word: &str) -> Result<Role, &'static str> {
    match word.to_ascii_lowercase().as_str() {
        "dmm" | "dmm1" => Ok(Role::Dmm),
        "broker" | "fb1" => Ok(Role::Broker),
        "observer" => Ok(Role::Observer),
        _ => Err("the seats here are dmm, broker and observer"),
    }
}

fn crowd(seed: Option<u64>) -> Box<dyn Feed> {
    Box::new(Crowd::new(seed_or_random(seed), &invented_stocks()))
}

pub fn run(args: EmbeddedArgs) -> Result<(), Failure> {
    let workstation = args.private.workstation.prepare()?;
    let (plan, recorded) = (Plan::practice(today()), args.like.fit()?);
    if recorded.is_empty() {
        let store = |path| Storage::Folder { path, fresh: args.fresh };
        return args.private.sit(workstation, plan, crowd(args.seed), store);
    }
    // Only the recording knows these symbols, so their floor could not be resumed without it.
    let crowd =
        Crowd::of(seed_or_random(args.seed), recorded.iter().map(Likeness::stock).collect());
    args.private.sit(workstation, plan, Box::new(crowd), Storage::WithReplays)
}

/// The recorded auctions and quotes are NYSE's, so the DMM's own are left to the user to ask for.
pub fn replay(
    workstation: Workstation,
    feed: Box<dyn Feed>,
    private: &PrivateFloorArgs,
) -> Result<(), Failure> {
    let mut plan = Plan::practice(today());
    for seat in plan.seats.iter_mut().filter(|seat| seat.role == Role::Dmm) {
        (seat.options.auto_quotes, seat.options.auto_auctions) = (false, true);
    }
    private.sit(workstation, plan, feed, Storage::WithReplays)
}

/// Plays scenarios as a drill. Leaving it leads to a simulated floor that is not kept.
pub fn step(
    title: &str,
    scenarios: Vec<Scenario>,
    look: &workstation::WorkstationArgs,
) -> Result<(), Failure> {
    let workstation = look.prepare()?;
    let plan = Plan { lesson: Some(Lesson::new(title, scenarios)), ..Plan::practice(today()) };
    let join = plan.all_seats();
    let started = FloorHandle::start_linked(plan, &join, Some(crowd(None)), Storage::Memory);
    workstation.run(started.map_err(Failure::input)?.1, None).map(drop)
}

impl PrivateFloorArgs {
    fn sit(
        &self,
        workstation: Workstation,
        mut plan: Plan,
        feed: Box<dyn Feed>,
        store_in: impl FnOnce(PathBuf) -> Storage,
    ) -> Result<(), Failure> {
        (plan.editions, plan.fees) = (self.editions.chosen(), self.fees.schedule()?);
        for seat in &mut plan.seats {
            let (order_size, order_value) = (self.max_order_size, self.max_order_value);
            seat.limits =
                Limits { order_size, order_value, position: self.max_position, open_orders: None };
            // A broker is not to be kept waiting by a DMM whose desk nobody is looking at.
            seat.options.auto_auctions |= seat.role == Role::Dmm && self.seat == Role::Broker;
        }
        let mut join = plan.all_seats();
        let observer = SeatName::lossy("OBSERVER");
        plan.seats.push(SeatPlan::new(observer, Role::Observer));
        match self.seat {
            Role::Broker => join.seats.reverse(),
            Role::Observer => join = Join::from(observer),
            _ => {}
        }
        let folder = self.data_dir.path().ok();
        let unkept = match folder {
            Some(_) => {
                "Another floorpost has the stored floor. This one is separate, and is not kept."
            }
            None => {
                "There is no home folder, so this floor is not kept. Give --data-dir to keep it."
            }
        };
        let store = folder.map_or(Storage::Memory, store_in);
        let (floor, link) =
            FloorHandle::start_linked(plan, &join, Some(feed), store).map_err(Failure::input)?;
        let outcome = match floor.is_kept() {
            true => workstation.run_lasting(link, false),
            false => workstation.run(link, Some(unkept)).map(drop),
        };
        floor.stop_blocking();
        outcome
    }
}
