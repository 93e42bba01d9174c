//! What a terminal's environment says that it can show.

use crate::desk::settings::Abilities;
use crate::desk::theme::ColourDepth;

pub const VARIABLES: [&str; 7] =
    ["TERM", "COLORTERM", "NO_COLOR", "WT_SESSION", "LC_ALL", "LC_CTYPE", "LANG"];

/// Parts of `TERM` that only terminals with true colour use. They matter over SSH, which as a rule
/// does not pass `COLORTERM` on.
const TRUE_COLOUR: [&str; 8] =
    ["direct", "truecolor", "kitty", "alacritty", "wezterm", "ghostty", "foot", "iterm"];

/// `variable` looks in the user's environment, which over SSH is not this process's.
pub fn abilities(variable: impl Fn(&str) -> Option<String>) -> Abilities {
    let [term, colorterm, no_color, windows_terminal, locales @ ..] = VARIABLES
        .map(|name| variable(name).filter(|value| !value.is_empty()).map(|v| v.to_lowercase()));
    let term = term.unwrap_or_default();
    let no_colour_or_unicode = term == "dumb" || term.starts_with("vt") && !term.starts_with("vte");
    let depth = if no_color.is_some() || no_colour_or_unicode || term.ends_with("-mono") {
        ColourDepth::Mono
    } else if matches!(colorterm.as_deref(), Some("truecolor" | "24bit"))
        || TRUE_COLOUR.iter().any(|part| term.contains(part))
        || windows_terminal.is_some()
    {
        ColourDepth::True
    } else if term.contains("256") {
        ColourDepth::Ansi256
    } else {
        ColourDepth::Ansi16
    };
    // Containers and SSH sessions often name no character set, on terminals that do speak UTF-8.
    let other_charset = (locales.into_iter().flatten().next())
        .is_some_and(|locale| locale.contains('.') && !locale.replace('-', "").contains("utf8"));
    Abilities { depth, ascii: no_colour_or_unicode || term == "linux" || other_charset }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_environment_decides_depth_and_glyphs() {
        for (environment, depth, ascii) in [
            ("TERM=xterm-256color COLORTERM=truecolor LANG=en_US.UTF-8", ColourDepth::True, false),
            ("TERM=xterm-kitty", ColourDepth::True, false),
            ("TERM=tmux-256color NO_COLOR=", ColourDepth::Ansi256, false),
            ("TERM=xterm-256color COLORTERM=truecolor NO_COLOR=1", ColourDepth::Mono, false),
            ("TERM=screen LANG=C.utf8", ColourDepth::Ansi16, false),
            ("TERM=xterm LANG=en_US.UTF-8 LC_ALL=de_DE.ISO-8859-1", ColourDepth::Ansi16, true),
            ("TERM=linux", ColourDepth::Ansi16, true),
            ("TERM=vt100", ColourDepth::Mono, true),
        ] {
            let found = abilities(|name| {
                let mut pairs = environment.split(' ').filter_map(|pair| pair.split_once('='));
                pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
            });
            assert_eq!(found, Abilities { depth, ascii }, "{environment}");
        }
    }
}
