//! `--help`, `--version`, the completions and the man page.

use std::process::Command;

const COMMANDS: [&str; 8] =
    ["replay", "backtest", "run", "serve", "seat", "connect", "export", "config"];

/// What the program prints when it succeeds with these arguments.
pub fn output(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_floorpost")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn it_gives_its_version() {
    assert_eq!(output(&["--version"]), concat!("floorpost ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn help_and_completions_name_every_command() {
    for arguments in [
        &["--help"][..],
        &["completions", "bash"],
        &["completions", "zsh"],
        &["completions", "fish"],
    ] {
        let text = output(arguments);
        assert!(COMMANDS.iter().all(|command| text.contains(command)), "{arguments:?}");
    }
}

#[test]
fn the_man_page_has_every_command_and_its_options() {
    let page = output(&["man"]).replace("\\-", "-");
    for command in COMMANDS {
        let (_, section) = page.split_once(&format!(".SS \"floorpost {command}\"")).expect(command);
        let help = output(&[command, "--help"]);
        for option in help.lines().filter_map(|line| line.strip_prefix("      --")) {
            assert!(
                section.contains(option.split([' ', '[', '=']).next().unwrap()),
                "{command} --{option}"
            );
        }
    }
}
