//! Files for a user to start from. Every choice in them is commented out, so they change nothing.

use std::fmt::Write;
use std::path::PathBuf;

use strum::VariantArray;

use super::{ConfigFolder, Settings, THEMES};
use crate::desk::{Action, KeyContext};

const CONFIG: &str = r###"# floorpost's settings. To change a line, take the "# " off its start.
version = 1

## dark, light, high-contrast, colour-blind, terminal, or the name of a file in themes/
# theme = "dark"

## default, vim, floor, or the name of a file in keymaps/
# keymap = "default"

## How many colours the terminal has: "auto", "true", "256", "16" or "none"
# colours = "auto"

## Draw with ASCII characters only
# ascii = false

## With false, the mouse selects text as it does in a shell
# mouse = true

## The four preset order sizes
# sizes = [100, 500, 1000, 5000]
"###;

const KEYMAP: &str = r##"# Your own keys, laid over whichever keymap is in use. These are the default keymap's.
# To change a line, take the "# " off its start. It replaces that action's keys, and takes them
# from any other action; [] leaves an action without a key.
# Keys are written like "x", "X", "enter", "f5", "ctrl-x", "alt-x" and "shift-up".
version = 1
"##;

const THEME: &str = r##"# A theme of your own: choose it with theme = "mine" in config.toml, or while running.
# To change a line, take the "# " off its start. These are the dark theme's.
# A style is any of bold, dim, italic, underlined and reversed, a text colour, and "on" a
# background colour. A colour is a palette name, "#rrggbb", one of the terminal's own (red,
# bright_red, ..., default) or a number from 0 to 255.
version = 1
inherits = "dark"
"##;

impl ConfigFolder {
    /// Each starter's path and text.
    pub fn starters(&self) -> [(PathBuf, String); 3] {
        [
            (self.config(), CONFIG.into()),
            (self.overrides(), keymap()),
            (self.themes().join("mine.toml"), theme()),
        ]
    }
}

fn keymap() -> String {
    let (settings, mut text) = (Settings::default(), String::from(KEYMAP));
    for &context in KeyContext::VARIANTS {
        let _ = write!(text, "\n[{context}]\n");
        for action in Action::of(context) {
            let keys = settings.keymap().keys(context, action);
            let keys: Vec<String> =
                keys.iter().map(|key| format!("{:?}", key.to_string())).collect();
            let line = match &keys[..] {
                [key] => format!("{action} = {key}"),
                keys => format!("{action} = [{}]", keys.join(", ")),
            };
            let _ = writeln!(text, "# {line:30} # {}", action.help());
        }
    }
    text
}

fn theme() -> String {
    let dark = THEMES.shipped[0].1.lines().skip_while(|line| line.starts_with('#'));
    dark.fold(THEME.into(), |text, line| {
        let mark = if line.contains(" = ") { "# " } else { "" };
        format!("{text}{mark}{line}\n")
    })
}
