//! Reads `config.toml`.

use strum::VariantArray;

use super::sheet::{Entry, Sheet};
use crate::desk::theme::Depth;
use crate::input::{Error, quoted};
use crate::market::Qty;

/// What the file says; `None` where it is silent.
#[derive(Default)]
pub struct Config<'a> {
    pub theme: Option<&'a Entry>,
    pub keymap: Option<&'a Entry>,
    pub colours: Option<Depth>,
    pub ascii: Option<bool>,
    pub mouse: Option<bool>,
    pub sizes: Option<[Qty; 4]>,
}

#[derive(Clone, Copy)]
enum Setting {
    Theme,
    Keymap,
    Colours,
    Ascii,
    Mouse,
    Sizes,
}

const SETTINGS: [(&str, Setting); 7] = [
    ("theme", Setting::Theme),
    ("keymap", Setting::Keymap),
    ("colours", Setting::Colours),
    ("colors", Setting::Colours),
    ("ascii", Setting::Ascii),
    ("mouse", Setting::Mouse),
    ("sizes", Setting::Sizes),
];

impl<'a> Config<'a> {
    pub fn read(sheet: &'a Sheet) -> Result<Config<'a>, Error> {
        let mut config = Config::default();
        for entry in sheet.parent().into_iter().chain(sheet.entries()) {
            match entry.choose_name("setting", SETTINGS)? {
                Setting::Theme => config.theme = Some(entry),
                Setting::Keymap => config.keymap = Some(entry),
                Setting::Colours => {
                    let depths = Depth::VARIANTS.iter().map(|&depth| (depth.into(), Some(depth)));
                    let depths = depths.chain([("auto", None)]);
                    config.colours = entry.choose("value", entry.text()?, depths)?;
                }
                Setting::Ascii => config.ascii = Some(flag(entry)?),
                Setting::Mouse => config.mouse = Some(flag(entry)?),
                Setting::Sizes => config.sizes = Some(sizes(entry)?),
            }
        }
        Ok(config)
    }
}

fn flag(entry: &Entry) -> Result<bool, Error> {
    entry.choose("value", entry.text()?, [("true", true), ("false", false)])
}

fn sizes(entry: &Entry) -> Result<[Qty; 4], Error> {
    let size = |item: &Entry| {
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
