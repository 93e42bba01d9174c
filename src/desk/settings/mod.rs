//! The user's theme, keymap and sizes, and the themes and keymaps that they can switch to.

mod catalogue;
mod config;
mod file;
mod starters;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use catalogue::{Catalogue, FileKind, FileSet};
use config::Config;
pub(super) use file::{Setting, SettingsFile};

use super::Action;
use super::keymap::Keymap;
use super::theme::{ColourDepth, Theme};
use crate::input::{Error, Text};
use crate::market::Qty;

macro_rules! shipped {
    ($folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../../", $folder, "/", $name, ".toml")))),+]
    };
}

static THEMES: FileKind<Theme> = FileKind {
    noun: "theme",
    shipped: shipped!("themes": "dark", "light", "high-contrast", "colour-blind", "terminal"),
    read: Theme::read,
};

static KEYMAPS: FileKind<Keymap> = FileKind {
    noun: "keymap",
    shipped: shipped!("keymaps": "default", "vim", "floor"),
    read: Keymap::read,
};

/// What a terminal can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Abilities {
    pub depth: ColourDepth,
    /// It shows nothing beyond ASCII.
    pub ascii: bool,
}

pub struct ConfigFolder(pub PathBuf);

impl ConfigFolder {
    pub fn config(&self) -> PathBuf {
        self.0.join("config.toml")
    }

    /// Bindings that override whichever keymap is in use.
    pub fn overrides(&self) -> PathBuf {
        self.0.join("keymap.toml")
    }

    pub fn themes(&self) -> PathBuf {
        self.0.join("themes")
    }

    pub fn keymaps(&self) -> PathBuf {
        self.0.join("keymaps")
    }
}

/// Choices from the command line, which outrank the config file. Each is a name or a file's path.
#[derive(Clone, Copy, Default)]
pub struct SettingsFlags<'a> {
    pub theme: Option<&'a str>,
    pub keymap: Option<&'a str>,
    pub ascii: bool,
}

/// Every file is read up front, so that the desk itself touches none.
#[derive(Clone, Debug)]
pub struct Settings {
    themes: Arc<Catalogue<Theme>>,
    keymaps: Arc<Catalogue<Keymap>>,
    /// The name and the theme in use, reduced to what the terminal can show.
    theme: (String, Theme),
    keymap: (String, Keymap),
    abilities: Abilities,
    mouse: bool,
    sizes: [Qty; 4],
}

impl Default for Settings {
    /// What is built in, on a terminal that can show everything.
    fn default() -> Settings {
        static SHIPPED: LazyLock<Settings> = LazyLock::new(|| {
            Settings::load(None, SettingsFlags::default(), Abilities::default())
                .expect("the shipped files are sound")
        });
        SHIPPED.clone()
    }
}

impl Settings {
    /// Fails on a fault in the config file, or in the theme or keymap in use. For faults in the
    /// others, see [`Settings::faults`].
    pub fn load(
        folder: Option<&ConfigFolder>,
        chosen: SettingsFlags,
        terminal: Abilities,
    ) -> Result<Settings, String> {
        let (mut themes, mut keymaps) = (FileSet::shipped(&THEMES), FileSet::shipped(&KEYMAPS));
        let (mut config, mut overrides) = (None, None);
        if let Some(folder) = folder {
            themes.add_folder(&folder.themes())?;
            keymaps.add_folder(&folder.keymaps())?;
            (config, overrides) = (if_present(&folder.config())?, if_present(&folder.overrides())?);
        }
        let config = config.as_ref().map_or(Ok(Config::default()), Config::read)?;
        let base = folder.map_or(Path::new(""), |folder| &folder.0);
        let theme = chosen_name(&mut themes, chosen.theme, config.theme, base)?;
        let keymap = config.keymap.or(overrides.as_ref().and_then(|file| file.parent.as_ref()));
        let keymap = chosen_name(&mut keymaps, chosen.keymap, keymap, base)?;
        let (themes, keymaps) = (themes.catalogue(None), keymaps.catalogue(overrides.as_ref()));

        let abilities = Abilities {
            depth: config.colours.unwrap_or(terminal.depth),
            ascii: chosen.ascii || config.ascii.unwrap_or(terminal.ascii),
        };
        Ok(Settings {
            theme: fitted(&themes, &theme, abilities)?,
            keymap: keymaps.get(&keymap)?,
            themes: Arc::new(themes),
            keymaps: Arc::new(keymaps),
            abilities,
            mouse: config.mouse.unwrap_or(true),
            sizes: config.sizes.unwrap_or([100, 500, 1_000, 5_000].map(Qty::new)),
        })
    }

    pub fn theme(&self) -> &Theme {
        &self.theme.1
    }

    pub fn theme_name(&self) -> &str {
        &self.theme.0
    }

    pub fn theme_names(&self) -> impl Iterator<Item = &str> {
        self.themes.names()
    }

    pub fn set_theme(&mut self, name: &str) -> Result<(), String> {
        self.theme = fitted(&self.themes, name, self.abilities)?;
        Ok(())
    }

    pub fn keymap(&self) -> &Keymap {
        &self.keymap.1
    }

    pub fn keymap_name(&self) -> &str {
        &self.keymap.0
    }

    pub fn keymap_names(&self) -> impl Iterator<Item = &str> {
        self.keymaps.names()
    }

    pub fn set_keymap(&mut self, name: &str) -> Result<(), String> {
        self.keymap = self.keymaps.get(name)?;
        Ok(())
    }

    pub fn abilities(&self) -> Abilities {
        self.abilities
    }

    pub fn set_abilities(&mut self, abilities: Abilities) {
        self.abilities = abilities;
        if let Ok(theme) = fitted(&self.themes, &self.theme.0, abilities) {
            self.theme = theme;
        }
    }

    pub fn toggle_ascii(&mut self) {
        self.set_abilities(Abilities { ascii: !self.abilities.ascii, ..self.abilities });
    }

    /// Whether the workstation takes the mouse from the terminal.
    pub fn mouse(&self) -> bool {
        self.mouse
    }

    pub fn sizes(&self) -> &[Qty; 4] {
        &self.sizes
    }

    pub fn preset(&self, action: Action) -> Option<Qty> {
        let presets = [Action::Size1, Action::Size2, Action::Size3, Action::Size4];
        presets.iter().position(|&preset| preset == action).map(|n| self.sizes[n])
    }

    /// What is wrong with the themes and keymaps that are not in use.
    pub fn faults(&self) -> impl Iterator<Item = &Error> {
        self.themes.faults().chain(self.keymaps.faults())
    }
}

fn if_present(path: &Path) -> Result<Option<SettingsFile>, Error> {
    path.exists().then(|| SettingsFile::parse(&Text::read(path)?)).transpose()
}

/// The flag's choice, or else the config line's (a path is relative to `base`), or else the
/// default.
fn chosen_name<T>(
    files: &mut FileSet<T>,
    flag: Option<&str>,
    line: Option<&Setting>,
    base: &Path,
) -> Result<String, String> {
    match (flag.filter(|choice| !choice.is_empty()), line) {
        (Some(choice), _) => files.resolve(choice, Path::new("")),
        (None, Some(line)) => {
            Ok(files.resolve(line.text()?, base).map_err(|why| line.fault(why))?)
        }
        (None, None) => Ok(files.kind.shipped[0].0.into()),
    }
}

fn fitted(themes: &Catalogue<Theme>, name: &str, to: Abilities) -> Result<(String, Theme), String> {
    themes.get(name).map(|(name, theme)| (name, theme.fitted(to.depth, to.ascii)))
}

pub(super) fn named<T: Copy + Into<&'static str>>(
    all: &[T],
) -> impl Iterator<Item = (&'static str, T)> {
    all.iter().map(|&variant| (variant.into(), variant))
}
