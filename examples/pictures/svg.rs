//! A screen as an SVG picture. Lines, blocks and braille are shapes, so they join up in any font.

use std::collections::BTreeMap;
use std::fmt::Write;

use floorpost::internals::desk::theme::depth::rgb;
use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

const WIDTH: u32 = 9;
const HEIGHT: u32 = 19;
const MARGIN: u32 = 10;
const FONTS: &str = "'DejaVu Sans Mono', Menlo, Consolas, 'Liberation Mono', monospace";

/// `buffer` is in a theme that gives every cell colours of its own.
pub fn picture(buffer: &Buffer, ground: Color) -> String {
    let columns = usize::from(buffer.area.width);
    let (mut fills, mut texts) = (String::new(), String::new());
    let mut shapes: BTreeMap<(String, Pen), String> = BTreeMap::new();
    for (y, row) in (0..).step_by(HEIGHT as usize).zip(buffer.content.chunks(columns)) {
        let row: Vec<(u32, &Cell)> = (0..).step_by(WIDTH as usize).zip(row).collect();
        for run in row.chunk_by(|a, b| a.1.bg == b.1.bg).filter(|run| run[0].1.bg != ground) {
            let (x, width, fill) = (run[0].0, run.len() as u32 * WIDTH, hex(run[0].1.bg));
            let _ = writeln!(
                fills,
                r#"<rect x="{x}" y="{y}" width="{width}" height="{HEIGHT}" fill="{fill}"/>"#
            );
        }
        let mut letters = Vec::new();
        for &(x, cell) in &row {
            match shape(cell.symbol().chars().next().unwrap_or(' ')) {
                Some((pen, path)) => {
                    let all = shapes.entry((hex(cell.fg), pen)).or_default();
                    let _ = write!(all, "M{x} {y}{path}");
                }
                None if cell.symbol() == " " => {}
                None => letters.push((x, cell)),
            }
        }
        for run in letters.chunk_by(|a, b| (a.1.fg, a.1.modifier) == (b.1.fg, b.1.modifier)) {
            texts += &text(run, y);
        }
    }
    let paths: String = (shapes.iter())
        .map(|((colour, pen), path)| match pen {
            Pen::Fill => format!("<path fill=\"{colour}\" d=\"{path}\"/>\n"),
            Pen::Line => format!("<path fill=\"none\" stroke=\"{colour}\" d=\"{path}\"/>\n"),
        })
        .collect();
    let width = u32::from(buffer.area.width) * WIDTH + 2 * MARGIN;
    let height = u32::from(buffer.area.height) * HEIGHT + 2 * MARGIN;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="{width}" height="{height}" rx="8" fill="{}"/>
<g transform="translate({MARGIN} {MARGIN})" font-family="{FONTS}" font-size="15">
<g shape-rendering="crispEdges">
{fills}</g>
{paths}{texts}</g>
</svg>
"#,
        hex(ground)
    )
}

/// Each letter has its own place, so the columns hold whatever the font's width.
fn text(run: &[(u32, &Cell)], y: u32) -> String {
    let places: Vec<String> = run.iter().map(|(x, _)| x.to_string()).collect();
    let letters: String = run.iter().map(|(_, cell)| cell.symbol()).collect();
    let letters = letters.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let looks: String = [
        (Modifier::BOLD, r#" font-weight="bold""#),
        (Modifier::ITALIC, r#" font-style="italic""#),
        (Modifier::UNDERLINED, r#" text-decoration="underline""#),
    ]
    .into_iter()
    .filter_map(|(modifier, look)| run[0].1.modifier.contains(modifier).then_some(look))
    .collect();
    let (x, baseline, fill) = (places.join(" "), y + 15, hex(run[0].1.fg));
    format!("<text x=\"{x}\" y=\"{baseline}\" fill=\"{fill}\"{looks}>{letters}</text>\n")
}

fn hex(colour: Color) -> String {
    let [r, g, b] = rgb(colour).expect("pictures are taken in true colour");
    format!("#{r:02x}{g:02x}{b:02x}")
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Pen {
    Fill,
    Line,
}

/// A path from the cell's top left corner. Lines cross at its middle, 4.5 across and 9.5 down.
fn shape(glyph: char) -> Option<(Pen, String)> {
    let line = |path: &str| Some((Pen::Line, path.into()));
    let eighths = |from: char, of: u32| f64::from((glyph as u32 - from as u32) * of) / 8.0;
    let filled = match glyph {
        '─' => return line("m0 9.5h9"),
        '│' => return line("m4.5 0v19"),
        '╭' => return line("m4.5 19v-5q0-4.5 4.5-4.5"),
        '╮' => return line("m4.5 19v-5q0-4.5-4.5-4.5"),
        '╰' => return line("m4.5 0v5q0 4.5 4.5 4.5"),
        '╯' => return line("m4.5 0v5q0 4.5-4.5 4.5"),
        '├' => return line("m4.5 0v19m0-9.5h4.5"),
        '┤' => return line("m4.5 0v19m0-9.5h-4.5"),
        '┬' => return line("m0 9.5h9m-4.5 0v9.5"),
        '┴' => return line("m0 9.5h9m-4.5 0v-9.5"),
        '┼' => return line("m0 9.5h9m-4.5-9.5v19"),
        '━' => "m0 8h9v3h-9z".into(),
        '▁'..='█' => format!("m0 19h9v-{}h-9z", eighths('▀', HEIGHT)),
        '▉'..='▏' => format!("v19h{}v-19z", f64::from(WIDTH) - eighths('█', WIDTH)),
        '\u{2801}'..='\u{28ff}' => {
            const DOTS: [(u8, u8); 8] =
                [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
            let lit = DOTS.iter().enumerate().filter(|(bit, _)| glyph as u32 >> bit & 1 == 1);
            lit.map(|(_, &(across, down))| {
                let (x, y) = (1.0 + 4.5 * f64::from(across), 1.0 + 4.75 * f64::from(down));
                format!("m{x} {y}h2.5v2.5h-2.5zm-{x} -{y}")
            })
            .collect()
        }
        _ => return None,
    };
    Some((Pen::Fill, filled))
}
