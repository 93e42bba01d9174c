//! A text file read whole: a scenario, a floor, a config, a keymap or a theme.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Error, LineReader};

const MAX_TEXT: usize = 64 << 20;

/// Decoded text, with LF line ends and plain blanks, that knows its file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    name: String,
    text: String,
}

impl Text {
    pub fn read(path: &Path) -> Result<Text, Error> {
        let name = path.display();
        let file = File::open(path).map_err(|error| Error::io(&name, &error))?;
        match file.metadata() {
            Ok(about) if about.is_dir() => Err(Error::new(name, "it is a folder, not a file")),
            Ok(about) if about.len() > MAX_TEXT as u64 => Err(Error::too_large(name, MAX_TEXT)),
            _ => Text::from_reader(name, file),
        }
    }

    pub fn from_reader(name: impl Display, reader: impl Read) -> Result<Text, Error> {
        let (mut lines, mut text) = (LineReader::new(&name, reader)?, String::new());
        while lines.advance()? {
            // Text pasted from a web page or a word processor brings no-break spaces.
            text.extend(lines.line().chars().map(|c| if c == '\u{a0}' { ' ' } else { c }));
            text.push('\n');
            if text.len() > MAX_TEXT {
                return Err(Error::too_large(name, MAX_TEXT));
            }
        }
        Ok(Text::new(name, text))
    }

    /// For text that needs no decoding, such as a file built into the program.
    pub fn new(name: impl Display, text: impl Into<String>) -> Text {
        Text { name: name.to_string(), text: text.into() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Each line with its number, from 1.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &str)> {
        (1..).zip(self.text.lines())
    }

    /// The line that holds a byte offset, such as the start of a `toml::Spanned` value.
    pub fn line_of(&self, offset: usize) -> u64 {
        let before = self.text.bytes().take(offset.min(self.text.len().saturating_sub(1)));
        1 + before.filter(|&byte| byte == b'\n').count() as u64
    }

    pub fn error(&self, line: u64, cause: impl Display) -> Error {
        Error::at(&self.name, line, cause)
    }

    pub fn error_in<T>(&self, value: &toml::Spanned<T>, cause: impl Display) -> Error {
        self.error(self.line_of(value.span().start), cause)
    }
}
