//! `floorpost config`, and settings as the program meets them.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::floorpost;
use crate::pty::{self, FLOORPOST, Pty};

/// Runs `floorpost config`, and gives the folder that it names.
fn config_folder(home: &Path) -> PathBuf {
    let output = floorpost(&["config"], home);
    assert!(output.status.success(), "{output:?}");
    let said = String::from_utf8(output.stdout).unwrap();
    said.lines().next().unwrap().strip_prefix("Settings are in ").unwrap().into()
}

#[test]
fn starters_are_written_once_and_never_over_a_users_file() {
    let home = TempDir::new().unwrap();
    assert!(floorpost(&["config", "--check"], home.path()).status.success());
    assert_eq!(home.path().read_dir().unwrap().count(), 0);

    let folder = config_folder(home.path());
    for starter in ["config.toml", "keymap.toml", "themes/mine.toml"] {
        assert!(fs::read_to_string(folder.join(starter)).unwrap().starts_with("# "));
    }
    fs::write(folder.join("config.toml"), "theme = 'mine'").unwrap();
    let said = String::from_utf8(floorpost(&["config"], home.path()).stdout).unwrap();
    assert!(said.contains("[mine]"), "{said}");
}

#[test]
fn a_users_binding_reaches_the_desk_and_its_hints() {
    let home = TempDir::new().unwrap();
    fs::write(config_folder(home.path()).join("keymap.toml"), "[desk]\nquit = 'f9'").unwrap();
    let mut pty = Pty::spawn(pty::command(FLOORPOST, &["--keymap", "vim"], home.path()), 120, 36);
    pty.wait_for("f9 quit");
    pty.press("\x1b[20~");
    assert_eq!(pty.wait_for_exit(), 0);
}

#[test]
fn a_fault_is_reported_before_the_screen_is_taken() {
    let home = TempDir::new().unwrap();
    let keymap = config_folder(home.path()).join("keymap.toml");
    fs::write(&keymap, "[desk]\ncancle = 'x'").unwrap();
    let fault = "unknown action `cancle`; did you mean `cancel`?";
    for args in [&[][..], &["config"]] {
        let output = floorpost(args, home.path());
        assert_eq!(output.status.code(), Some(2));
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(said, format!("floorpost: {}:2: {fault}\n", keymap.display()));
    }
}
