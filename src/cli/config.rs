//! `floorpost config`: where settings go, starters for them, and a check of those that are there.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::{Failure, folders, workstation};
use crate::desk::settings::ConfigFolder;
use crate::input::safe;

#[derive(clap::Args)]
pub struct ConfigArgs {
    /// Check the files, and write no starters
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    workstation: workstation::WorkstationArgs,
}

pub fn run(args: ConfigArgs) -> Result<(), Failure> {
    let folder = folders::config_dir().map(ConfigFolder);
    let folder =
        folder.ok_or_else(|| Failure::input("there is no home folder to keep settings in"))?;
    let mut out = io::stdout().lock();
    writeln!(out, "Settings are in {}", safe(&folder.0.to_string_lossy()))?;
    let purposes = ["theme, keymap and sizes", "your keys, over any keymap", "a theme of your own"];
    for ((path, text), purpose) in folder.starters().into_iter().zip(purposes) {
        let state = match path.exists() {
            true => "kept as it is",
            false if args.check => "not there",
            false => write_new(&path, &text).map(|()| "starter written").map_err(|error| {
                Failure::run(format_args!("cannot write {}: {error}", path.display()))
            })?,
        };
        let name = path.strip_prefix(&folder.0).unwrap_or(&path).display().to_string();
        writeln!(out, "  {name:18}{purpose} ({state})")?;
    }
    writeln!(out, "  {:18}whole keymaps of your own, each a NAME.toml", "keymaps/")?;

    let settings = args.workstation.settings()?;
    let (depth, ascii): (&str, _) = (settings.abilities().depth.into(), settings.abilities().ascii);
    writeln!(out, "\ntheme    {}", marked(settings.theme_names(), settings.theme_name()))?;
    writeln!(out, "keymap   {}", marked(settings.keymap_names(), settings.keymap_name()))?;
    writeln!(out, "colours  {depth}\nascii    {ascii}\nmouse    {}", settings.mouse())?;
    writeln!(out, "sizes    {}", settings.sizes().map(|size| size.to_string()).join(" "))?;

    let mut faults: Vec<String> = settings.faults().map(ToString::to_string).collect();
    faults.dedup();
    if faults.is_empty() { Ok(()) } else { Err(Failure::input(faults.join("\n"))) }
}

fn write_new(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}

/// The names, with the one in use in brackets.
fn marked<'a>(names: impl Iterator<Item = &'a str>, in_use: &str) -> String {
    let mark = |name: &str| if name == in_use { format!("[{name}]") } else { name.into() };
    names.map(mark).collect::<Vec<_>>().join(" ")
}
