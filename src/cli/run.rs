//! `floorpost run`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{Failure, embedded, workstation};
use crate::input::{self, Text};
use crate::script::{self, DRILLS, ReportFormat, Scenario};

/// How many failed expectations are repeated on standard error.
const FAILURES_LISTED: usize = 20;

#[derive(clap::Args)]
pub struct RunArgs {
    /// Scenario files; `-` is standard input, and `drill:NAME` a built-in drill
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object per event instead of a transcript
    #[arg(long)]
    json: bool,
    /// Play it in the workstation, a line for each key
    #[arg(long, conflicts_with = "json")]
    step: bool,
    #[command(flatten, next_help_heading = "With --step")]
    workstation: workstation::WorkstationArgs,
}

pub fn run(args: RunArgs) -> Result<(), Failure> {
    // A fault in any file means that nothing runs.
    let mut scenarios = Vec::new();
    for file in &args.files {
        scenarios.extend(read(file).map_err(Failure::input)?);
    }
    if args.step {
        let first = scenarios.first().ok_or_else(|| Failure::input("there is no line to play"))?;
        let named = scenarios.len() == 1 && !first.name.is_empty();
        let title = if named { first.name.clone() } else { first.file.to_string() };
        return embedded::step(&title, scenarios, &args.workstation);
    }
    let format = if args.json { ReportFormat::Json } else { ReportFormat::Transcript };
    let mut out = BufWriter::new(io::stdout().lock());
    let tally = script::run(scenarios, format, &mut out)?;
    out.flush()?;
    let (listed, more) = tally.failures.split_at(tally.failures.len().min(FAILURES_LISTED));
    let listed = listed.join("\n  ");
    match (tally.failures.len(), more.len()) {
        (0, _) => Ok(()),
        (1, _) => Err(Failure::run(listed)),
        (all, 0) => Err(Failure::run(format!("{all} expectations failed:\n  {listed}"))),
        (all, more) => {
            Err(Failure::run(format!("{all} expectations failed:\n  {listed}\n  and {more} more")))
        }
    }
}

fn read(file: &Path) -> Result<Vec<Scenario>, input::Error> {
    match file.to_str() {
        Some("-") => script::scenarios(&Text::from_reader("standard input", io::stdin().lock())?),
        Some(given) if let Some(name) = given.strip_prefix("drill:") => {
            let drill = DRILLS.iter().find(|drill| drill.name.eq_ignore_ascii_case(name));
            let unknown = || input::unknown("drill", name, DRILLS.iter().map(|drill| drill.name));
            Ok(drill.ok_or_else(|| input::Error::new(given, unknown()))?.scenarios())
        }
        _ => script::read(file),
    }
}
