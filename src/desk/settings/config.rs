//! Reads `config.toml`.

use strum::VariantArray;

use super::{Setting, SettingsFile, named};
use crate::desk::theme::ColourDepth;
use crate::input::{Error, quoted};
use crate::market::Qty;

/// `None` for a key that is absent.
#[derive(Default)]
pub struct Config<'a> {
    pub theme: Option<&'a Setting>,
    pub keymap: Option<&'a Setting>,
    pub colours: Option<ColourDepth>,
    pub ascii: Option<bool>,
    pub mouse: Option<bool>,
    pub sizes: Option<[Qty; 4]>,
}

#[derive(Clone, Copy, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
enum ConfigKey {
    Theme,
    Keymap,
    Colours,
    Colors,
    Ascii,
    Mouse,
    Sizes,
}

impl<'a> Config<'a> {
    pub fn read(file: &'a SettingsFile) -> Result<Config<'a>, Error> {
        let mut config = Config::default();
        for entry in file.parent.iter().chain(&file.entries) {
            match entry.choose_name("setting", named(ConfigKey::VARIANTS))? {
                ConfigKey::Theme => config.theme = Some(entry),
                ConfigKey::Keymap => config.keymap = Some(entry),
                ConfigKey::Colours | ConfigKey::Colors => {
                    let depths = named(ColourDepth::VARIANTS)
                        .map(|(name, depth)| (name, Some(depth)))
                        .chain([("auto", None)]);
                    config.colours = entry.choose("value", entry.text()?, depths)?;
                }
                ConfigKey::Ascii => config.ascii = Some(flag(entry)?),
                ConfigKey::Mouse => config.mouse = Some(flag(entry)?),
                ConfigKey::Sizes => config.sizes = Some(sizes(entry)?),
            }
        }
        Ok(config)
    }
}

fn flag(entry: &Setting) -> Result<bool, Error> {
    entry.choose("value", entry.text()?, [("true", true), ("false", false)])
}

fn sizes(entry: &Setting) -> Result<[Qty; 4], Error> {
    let size = |item: &Setting| {
        let text = item.text()?;
        match text.trim().parse() {
            Ok(Qty::ZERO) => Err(item.fault("a size cannot be 0")),
            size => size.map_err(|why| item.fault(format_args!("size {}: {why}", quoted(text)))),
        }
    };
    let sizes: Vec<Qty> = entry.items().iter().map(size).collect::<Result<_, _>>()?;
    (sizes.try_into())
        .map_err(|_| entry.fault("`sizes` takes four sizes, like [100, 500, 1000, 5000]"))
}
