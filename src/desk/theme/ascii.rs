//! One ASCII character to stand in for any other, so that a plain screen keeps its layout.

pub(super) fn substitute(glyph: char) -> char {
    match glyph {
        ' '..='~' => glyph,
        '─' | '━' | '╌' | '┄' | '┈' | '╴' | '╶' | '–' | '—' | '−' | '‑' | '·' => {
            '-'
        }
        '═' | '≡' | '⏸' | '‖' => '=',
        '│' | '║' | '┆' | '┊' | '╎' | '▏' | '▕' | '▎' => '|',
        '┃' | '█' | '▉' | '▊' | '▋' | '▌' | '▍' | '▐' | '▓' | '■' | '▇' | '▆' => {
            '#'
        }
        '\u{2500}'..='\u{257f}' | '✓' | '✔' | '±' => '+',
        '▁' => '_',
        '▂' | '░' => '.',
        '▃' | '▒' => '-',
        '▄' | '▅' | '▀' => '=',
        '▸' | '▶' | '►' | '▹' | '›' | '»' | '→' | '❯' | '≥' => '>',
        '◂' | '◀' | '◄' | '◃' | '‹' | '«' | '←' | '≤' | '↵' | '⏎' => '<',
        '▲' | '▴' | '△' | '↑' => '^',
        '▼' | '▾' | '▽' | '↓' => 'v',
        '●' | '•' | '◆' | '★' | '◉' | '✱' => '*',
        '○' | '◦' | '◇' | '□' | '◌' => 'o',
        '✗' | '✘' | '✕' | '×' => 'x',
        '⚠' | '‼' => '!',
        '…' | '≈' | '↔' | '↕' => '~',
        '¢' => 'c',
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '\u{a0}' | '\u{2800}' => ' ',
        '\u{2801}'..='\u{28ff}' => braille(glyph as u32),
        _ => '?',
    }
}

/// A chart's line, by whether it runs through the top of the cell, the bottom or both.
fn braille(dots: u32) -> char {
    const TOP_HALF: u32 = 0b0001_1011;
    const BOTTOM_HALF: u32 = 0b1110_0100;
    match (dots & TOP_HALF != 0, dots & BOTTOM_HALF != 0) {
        (true, true) => ':',
        (true, false) => '\'',
        (false, _) => '.',
    }
}
