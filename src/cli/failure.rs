//! How a command ends badly: its message and its exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// Bad usage or input.
    Input(String),
    /// A failed expectation or run.
    Run(String),
    /// Whoever read our output has stopped, as `head` does. That is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn input(cause: impl Display) -> Failure {
        Failure::Input(cause.to_string())
    }

    pub fn run(cause: impl Display) -> Failure {
        Failure::Run(cause.to_string())
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Failure::Input(message) => (message, 2),
            Failure::Run(message) => (message, 1),
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        // Messages quote users' files and servers' words.
        let message = message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
        // With standard error gone too, only the status is left to tell.
        let _ = writeln!(io::stderr(), "floorpost: {message}");
        ExitCode::from(status)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::run(error),
        }
    }
}
