//! `floorpost man` and `floorpost completions`, both made from the command line's own definition.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use super::Failure;

pub fn completions(mut command: Command, shell: clap_complete::Shell) -> Result<(), Failure> {
    // The generator panics on a closed pipe, so it writes to memory first.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "floorpost", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// Prints one page that covers every subcommand.
pub fn man_page(command: Command) -> Result<(), Failure> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (man, mut page) = (Man::new(command.clone()), io::stdout().lock());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    subcommands(&command, &mut page)?;
    writeln!(
        page,
        ".SH \"EXIT STATUS\"\n0 when done, 1 for a failed expectation or run, 2 for bad usage or input."
    )?;
    Ok(())
}

fn subcommands(parent: &Command, page: &mut impl Write) -> io::Result<()> {
    for command in parent.get_subcommands().filter(|command| !command.is_hide_set()) {
        writeln!(page, ".SS \"{}\"", command.get_bin_name().unwrap_or(command.get_name()))?;
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        for line in String::from_utf8_lossy(&sections).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        subcommands(command, page)?;
    }
    Ok(())
}
