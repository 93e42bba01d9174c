//! Opens the workstation on this terminal, for every command that has one.

use std::io::{self, Write};

use super::{Failure, folders};
use crate::desk::settings::{ConfigFolder, Settings, SettingsFlags};
use crate::desk::terminal::{self, LocalTerminal};
use crate::desk::{Desk, LeftOpen};
use crate::protocol::Link;

const HEADING: &str = "Workstation";

#[derive(clap::Args)]
#[group(id = "workstation")]
pub struct WorkstationArgs {
    /// dark, light, high-contrast, colour-blind, terminal, a theme of your own, or a file
    #[arg(long, value_name = "NAME", env = "FLOORPOST_THEME", help_heading = HEADING)]
    theme: Option<String>,
    /// default, vim, floor, a keymap of your own, or a file
    #[arg(long, value_name = "NAME", env = "FLOORPOST_KEYMAP", help_heading = HEADING)]
    keymap: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long, help_heading = HEADING)]
    ascii: bool,
}

impl WorkstationArgs {
    /// Finds what can be wrong before a floor is started for nothing.
    pub fn prepare(&self) -> Result<Workstation, Failure> {
        let settings = self.settings()?;
        let terminal = LocalTerminal::find().map_err(|why| {
            Failure::input(format_args!(
                "the workstation needs a terminal, and {why}; `floorpost run` and \
                 `floorpost replay --headless` work without"
            ))
        })?;
        if std::env::var("TERM").is_ok_and(|term| term == "dumb") {
            return Err(Failure::input(
                "the workstation needs a cursor to move, and TERM is `dumb`",
            ));
        }
        Ok(Workstation { settings, terminal })
    }

    pub fn settings(&self) -> Result<Settings, Failure> {
        let WorkstationArgs { theme, keymap, ascii } = self;
        let chosen =
            SettingsFlags { theme: theme.as_deref(), keymap: keymap.as_deref(), ascii: *ascii };
        let abilities =
            terminal::abilities(|name| Some(std::env::var_os(name)?.to_string_lossy().into()));
        Settings::load(folders::config_dir().map(ConfigFolder).as_ref(), chosen, abilities)
            .map_err(Failure::input)
    }
}

pub struct Workstation {
    settings: Settings,
    terminal: LocalTerminal,
}

impl Workstation {
    /// For a floor whose orders outlast the sitting. It ends with a line on those left open.
    pub fn run_lasting(self, link: Link, cancel_on_disconnect: bool) -> Result<(), Failure> {
        if let Some(mut left) = self.run(link, None)? {
            left.cancel_on_disconnect |= cancel_on_disconnect;
            // The terminal may have gone.
            let _ = writeln!(io::stdout(), "{left}");
        }
        Ok(())
    }

    /// Blocks, so it cannot be called inside an async runtime. The terminal is restored on return.
    /// `notice` is a warning for the first screen.
    pub fn run(self, link: Link, notice: Option<&str>) -> Result<Option<LeftOpen>, Failure> {
        let mut desk = Desk::new(self.settings, std::time::Instant::now());
        if let Some(notice) = notice {
            desk.warn_first(notice);
        }
        let exports = std::env::current_dir().unwrap_or_else(|_| ".".into());
        self.terminal.run(desk, link, exports).map_err(Failure::run)
    }
}
