//! How many colours a terminal has, and how a style is reduced to them.

use ratatui::style::{Color, Modifier, Style};

use super::StyleId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
pub enum ColourDepth {
    #[strum(serialize = "none")]
    Mono,
    #[strum(serialize = "16")]
    Ansi16,
    #[strum(serialize = "256")]
    Ansi256,
    #[default]
    #[strum(serialize = "true")]
    True,
}

/// The terminal's own colours, in the order of their numbers.
pub const ANSI: [(&str, Color); 16] = [
    ("black", Color::Black),
    ("red", Color::Red),
    ("green", Color::Green),
    ("yellow", Color::Yellow),
    ("blue", Color::Blue),
    ("magenta", Color::Magenta),
    ("cyan", Color::Cyan),
    ("white", Color::Gray),
    ("bright_black", Color::DarkGray),
    ("bright_red", Color::LightRed),
    ("bright_green", Color::LightGreen),
    ("bright_yellow", Color::LightYellow),
    ("bright_blue", Color::LightBlue),
    ("bright_magenta", Color::LightMagenta),
    ("bright_cyan", Color::LightCyan),
    ("bright_white", Color::White),
];

/// Each with its name in a theme and its code on a terminal.
pub const MODIFIERS: [(&str, Modifier, u8); 5] = [
    ("bold", Modifier::BOLD, 1),
    ("dim", Modifier::DIM, 2),
    ("italic", Modifier::ITALIC, 3),
    ("underlined", Modifier::UNDERLINED, 4),
    ("reversed", Modifier::REVERSED, 7),
];

impl ColourDepth {
    pub(super) fn fit(self, id: StyleId, style: Style) -> Style {
        let recoloured = |to: fn(Color) -> Option<Color>| Style {
            fg: style.fg.and_then(to),
            bg: style.bg.and_then(to),
            ..style
        };
        match self {
            ColourDepth::True => style,
            ColourDepth::Ansi256 => recoloured(|colour| Some(nearest_of_256(colour))),
            ColourDepth::Ansi16 if style.fg.iter().chain(&style.bg).all(|&c| rgb(c).is_none()) => {
                style
            }
            // The terminal defines the sixteen, so no pair is sure to contrast. Keep only the
            // text's hue, and use reverse video in place of a background.
            ColourDepth::Ansi16 => {
                let shown = if id.is_filled() { style.bg.or(style.fg) } else { style.fg };
                Style { fg: shown.map(hue), ..without_colour(id, style) }
            }
            ColourDepth::Mono => without_colour(id, style),
        }
    }
}

fn without_colour(id: StyleId, style: Style) -> Style {
    let instead = match id {
        _ if id.is_filled() => Modifier::REVERSED,
        StyleId::SelectionIdle | StyleId::BorderFocus => Modifier::BOLD,
        StyleId::Field => Modifier::UNDERLINED,
        StyleId::Faint | StyleId::Border => Modifier::DIM,
        _ => Modifier::empty(),
    };
    Style::new().add_modifier(style.add_modifier | instead)
}

/// `None` for the sixteen colours that each terminal defines for itself.
pub fn rgb(colour: Color) -> Option<[u8; 3]> {
    const CUBE: [u8; 6] = [0, 95, 135, 175, 215, 255];
    match colour {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(n @ 16..=231) => {
            Some([36, 6, 1].map(|place| CUBE[usize::from((n - 16) / place % 6)]))
        }
        Color::Indexed(n @ 232..) => Some([8 + 10 * (n - 232); 3]),
        _ => None,
    }
}

fn nearest_of_256(colour: Color) -> Color {
    let Some(wanted) = rgb(colour) else { return colour };
    let distance = |candidate: &Color| {
        let candidate = rgb(*candidate).unwrap_or_default();
        // Weighted as the eye weighs red, green and blue.
        (0..3)
            .map(|i| [3, 6, 1][i] * u32::from(wanted[i].abs_diff(candidate[i])).pow(2))
            .sum::<u32>()
    };
    (16..=255).map(Color::Indexed).min_by_key(distance).unwrap_or(colour)
}

/// The basic colour of the same hue. A grey or a pale tint becomes the default text colour.
fn hue(colour: Color) -> Color {
    let Some(parts @ [r, g, b]) = rgb(colour) else { return colour };
    let (low, high) = (r.min(g).min(b), r.max(g).max(b));
    if high - low < 60 {
        return Color::Reset;
    }
    let spread = i32::from(high - low);
    let [r, g, b] = [r, g, b].map(i32::from);
    let degrees = match parts.iter().position(|&part| part == high) {
        Some(0) => 60 * (g - b) / spread,
        Some(1) => 120 + 60 * (b - r) / spread,
        _ => 240 + 60 * (r - g) / spread,
    };
    // Plain blue is hard to read on black, so cyan takes the lighter blues.
    match degrees.rem_euclid(360) {
        20..75 => Color::Yellow,
        75..165 => Color::Green,
        165..225 => Color::Cyan,
        225..255 => Color::Blue,
        255..335 => Color::Magenta,
        _ => Color::Red,
    }
}
