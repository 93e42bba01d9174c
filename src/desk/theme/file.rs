//! Reads a theme from its file and those it inherits from.

use ratatui::style::{Color, Style};
use strum::{EnumCount, VariantArray};

use super::depth::{ANSI, MODIFIERS};
use super::{StyleId, Theme};
use crate::desk::settings::{Setting, SettingsFile, named};
use crate::input::{Error, nearest, same_name};

type Palette<'a> = Vec<(&'a str, Color)>;

impl Theme {
    /// Each file in `ancestry` overrides those before it. All palettes are read before any style,
    /// so a new palette recolours inherited styles.
    pub(in crate::desk) fn read(ancestry: &[&SettingsFile]) -> Result<Theme, Error> {
        let mut palette = Palette::new();
        let (mut colours, mut lines) = (Vec::new(), Vec::new());
        for table in ancestry.iter().flat_map(|file| &file.entries) {
            let (is_palette, entries) = table.section([("palette", true), ("styles", false)])?;
            for entry in entries {
                if is_palette {
                    let colour = colour(entry, entry.text()?.trim(), &palette)?;
                    palette.insert(0, (&entry.name, colour));
                    colours.push(entry);
                } else {
                    lines.push(entry);
                }
            }
        }

        let mut styles = [Style::new(); StyleId::COUNT];
        for &entry in &lines {
            styles[entry.choose_name("style", named(StyleId::VARIANTS))? as usize] =
                style(entry, &palette)?;
        }
        check_spelling(&colours, &lines)?;
        Ok(Theme { styles, ascii: false })
    }
}

/// Unused colours are allowed, but `byu` beside `buy` is a typo that would silently change nothing.
fn check_spelling(colours: &[&Setting], styles: &[&Setting]) -> Result<(), Error> {
    let values = colours.iter().chain(styles).filter_map(|entry| entry.text().ok());
    let used: Vec<&str> = values.flat_map(words).collect();
    let is_used = |colour: &&Setting| used.iter().any(|word| same_name(word, &colour.name));
    let (known, spare): (Vec<_>, Vec<_>) = colours.iter().copied().partition(is_used);
    for colour in spare {
        let name = colour.name.as_str();
        if let Some(near) = nearest(name, known.iter().map(|known| known.name.as_str()))
            && strsim::damerau_levenshtein(&name.to_lowercase(), near) == 1
            && !name.ends_with(|c: char| c.is_ascii_digit())
        {
            let cause = format!("no style uses the colour `{name}`; did you mean `{near}`?");
            return Err(colour.fault(cause));
        }
    }
    Ok(())
}

fn words(style: &str) -> impl Iterator<Item = &str> {
    style.split([' ', ',', '\t']).filter(|word| !word.is_empty())
}

fn style(entry: &Setting, palette: &Palette) -> Result<Style, Error> {
    let mut style = Style::new();
    let mut words = words(entry.text()?);
    while let Some(word) = words.next() {
        let (slot, word) = if word.eq_ignore_ascii_case("on") {
            let missing = || entry.fault("`on` needs a background colour after it");
            (&mut style.bg, words.next().ok_or_else(missing)?)
        } else if let Ok(modifier) =
            entry.choose("modifier", word, MODIFIERS.map(|it| (it.0, it.1)))
        {
            style.add_modifier |= modifier;
            continue;
        } else {
            (&mut style.fg, word)
        };
        if slot.replace(colour(entry, word, palette)?).is_some() {
            return Err(entry.fault(format!(
                "`{word}` is one colour too many; a style reads like \"bold white on blue\""
            )));
        }
    }
    Ok(style)
}

fn colour(entry: &Setting, word: &str, palette: &Palette) -> Result<Color, Error> {
    if let Some(digits) = word.strip_prefix('#') {
        let digits: Option<Vec<u8>> = digits.chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
        return match digits.as_deref() {
            Some(&[r, g, b]) => Ok(Color::Rgb(r * 17, g * 17, b * 17)),
            Some(&[r, r2, g, g2, b, b2]) => Ok(Color::Rgb(r << 4 | r2, g << 4 | g2, b << 4 | b2)),
            _ => Err(entry.fault(format!("`{word}` is not a colour like \"#5fd7a0\""))),
        };
    }
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        let beyond = |_| entry.fault(format!("`{word}` is not a colour number from 0 to 255"));
        let number: u8 = word.parse().map_err(beyond)?;
        return Ok(ANSI.get(usize::from(number)).map_or(Color::Indexed(number), |own| own.1));
    }
    let colours = palette.iter().copied().chain(ANSI).chain([("default", Color::Reset)]);
    // A misspelt modifier lands here too, so those are among the names to suggest.
    let modifiers = MODIFIERS.map(|(name, ..)| (name, None));
    (entry.choose("colour", word, colours.map(|(name, c)| (name, Some(c))).chain(modifiers))?)
        .ok_or_else(|| entry.fault(format!("`{word}` is not a colour")))
}
