//! The `floorpost` program on a real pseudo-terminal.
#![cfg(unix)]

mod config;
mod input;
mod leaving;
mod pty;
mod screen;

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::process::{Command, Output};

use portable_pty::CommandBuilder;
use pty::{FLOORPOST, Pty};
use tempfile::TempDir;

/// The workstation on a simulated floor, in a home of its own.
struct Sitting {
    pty: Pty,
    home: TempDir,
}

impl Sitting {
    fn start(adjust: impl FnOnce(&mut CommandBuilder)) -> Sitting {
        let home = TempDir::new().unwrap();
        let mut command = pty::command(FLOORPOST, &["--seed", "1"], home.path());
        adjust(&mut command);
        let mut pty = Pty::spawn(command, 120, 36);
        // Until the ladder has a price, a ticket opens without one.
        pty.wait_for("buy 500 at 42.");
        Sitting { pty, home }
    }

    fn paused() -> Sitting {
        let mut sitting = Sitting::start(|_| {});
        sitting.press(" ");
        sitting.wait_for("PAUSED");
        sitting
    }

    /// Quits, and gives the side, size and price of each order that reached the floor.
    fn orders_sent(mut self) -> Vec<String> {
        self.press("\x03");
        assert_eq!(self.wait_for_exit(), 0);
        let exported = floorpost(&["export", "orders", "--format", "jsonl"], self.home.path());
        assert!(exported.status.success(), "{exported:?}");
        let orders = serde_json::Deserializer::from_slice(&exported.stdout).into_iter();
        (orders.map(Result::unwrap))
            .map(|o: serde_json::Value| format!("{} {} {}", o["side"], o["qty"], o["price"]))
            .map(|order| order.replace('"', ""))
            .collect()
    }
}

impl Deref for Sitting {
    type Target = Pty;

    fn deref(&self) -> &Pty {
        &self.pty
    }
}

impl DerefMut for Sitting {
    fn deref_mut(&mut self) -> &mut Pty {
        &mut self.pty
    }
}

/// Runs the program with no terminal.
fn floorpost(args: &[&str], home: &Path) -> Output {
    Command::new(FLOORPOST).args(args).env_clear().env("HOME", home).output().unwrap()
}
