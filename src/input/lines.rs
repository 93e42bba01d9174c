//! Reads bytes as lines of text, whatever their encoding and line ends.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Error;

const MAX_LINE: usize = 64 * 1024;

/// How many bytes are looked at to tell what a file is.
const HEAD: u64 = 512;

/// Files that people give by mistake, by their first bytes.
const NOT_TEXT: [(&[u8], &str); 11] = [
    (b"\x1f\x8b", "a gzip archive; unpack it first"),
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as text"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive; unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"\xfd7zXZ", "an xz archive; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save it as text"),
    (b"{\\rtf", "a rich text document; save it as plain text"),
    (b"%PDF-", "a PDF document, not text"),
    (b"PAR1", "a Parquet file; convert it to CSV"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer, not the file that it points to"),
];

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and takes a line that is not valid
/// UTF-8 as Windows-1252. A line ends in LF, CRLF or CR.
pub struct LineReader<'a> {
    name: String,
    reader: BufReader<Box<dyn Read + 'a>>,
    line: String,
    number: u64,
    after_cr: bool,
    terminated: bool,
    begun: bool,
}

impl<'a> LineReader<'a> {
    pub fn new(name: impl Display, mut reader: impl Read + 'a) -> Result<LineReader<'a>, Error> {
        let mut head = Vec::new();
        (reader.by_ref().take(HEAD).read_to_end(&mut head))
            .map_err(|error| Error { line: Some(1), ..Error::io(&name, &error) })?;
        if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Error::at(name, 1, format_args!("this is {what}")));
        }
        if head.get(257..262) == Some(b"ustar") && head.contains(&0) {
            return Err(Error::at(name, 1, "this is a tar archive; unpack it first"));
        }
        let wide = utf16(&head);
        let whole = Cursor::new(head).chain(reader);
        let decoded: Box<dyn Read> = match wide {
            Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(wide).build(whole)),
            None => Box::new(whole),
        };
        Ok(LineReader {
            name: name.to_string(),
            reader: BufReader::with_capacity(MAX_LINE, decoded),
            line: String::new(),
            number: 0,
            after_cr: false,
            terminated: true,
            begun: false,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The current line, without its end.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The current line's number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether the current line has a line end. In a file that is cut short, the last has none.
    pub fn is_terminated(&self) -> bool {
        self.terminated
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::at(&self.name, self.number.max(1), cause)
    }

    /// Moves to the next line, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        self.number += 1;
        let terminated = (self.read_line(&mut bytes))
            .map_err(|error| Error { line: Some(self.number), ..Error::io(&self.name, &error) })?;
        if bytes.is_empty() && !terminated {
            self.number -= 1;
            return Ok(false);
        }
        self.terminated = terminated;
        if bytes.contains(&0) {
            return Err(self.error("this is not text: it holds a NUL byte"));
        }
        if bytes.len() > MAX_LINE {
            return Err(self.error(format_args!("the line is longer than {MAX_LINE} bytes")));
        }
        // Concatenated files have a byte-order mark at each join.
        while bytes.starts_with(b"\xef\xbb\xbf") {
            bytes.drain(..3);
        }
        self.line = String::from_utf8(bytes).unwrap_or_else(|invalid| {
            WINDOWS_1252.decode_without_bom_handling(invalid.as_bytes()).0.into_owned()
        });
        if !self.begun && !self.line.trim().is_empty() {
            self.begun = true;
            if is_markup(&self.line) {
                return Err(
                    self.error("this is an HTML or XML page, perhaps from a failed download")
                );
            }
        }
        Ok(true)
    }

    /// Stops early once the line is too long. Returns whether it found a line end.
    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        while line.len() <= MAX_LINE {
            let buffer = match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            if buffer.is_empty() {
                break;
            }
            if std::mem::take(&mut self.after_cr) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let taken = end.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..taken]);
            self.after_cr = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// With no byte-order mark, Latin text in UTF-16 still has a zero in every other byte.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Some(marked).filter(|&encoding| encoding == UTF_16LE || encoding == UTF_16BE);
    }
    let mostly_zero = |at: usize| {
        let latin = head.chunks_exact(2).filter(|pair| pair[at] == 0 && pair[1 - at] != 0);
        4 * latin.count() > head.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(at, _)| mostly_zero(at)).map(|(_, of)| of)
}

fn is_markup(first_line: &str) -> bool {
    let start = first_line.trim_start().to_ascii_lowercase();
    let tags = ["<!doctype", "<html", "<?xml", "<head", "<body", "<!--", "<title", "<h1", "<meta"];
    tags.iter().any(|tag| start.starts_with(tag))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(bytes: impl Read) -> Result<Vec<String>, Error> {
        let (mut lines, mut all) = (LineReader::new("f", bytes)?, Vec::new());
        while lines.advance()? {
            all.push(lines.line().to_owned());
        }
        Ok(all)
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "café €\n\nb".into(),
            "\u{feff}café €\r\n\r\nb\r\n".into(),
            b"caf\xe9 \x80\r\rb\r".to_vec(),
            wide("\u{feff}café €\r\n\nb", u16::to_le_bytes),
            wide("\u{feff}café €\n\nb", u16::to_be_bytes),
            wide("café €\n\nb\n", u16::to_le_bytes),
            wide("café €\n\nb\n", u16::to_be_bytes),
        ] {
            assert_eq!(read(&bytes[..]).unwrap(), ["café €", "", "b"], "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_named() {
        let fault = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
        assert!(fault(b"\n<!DOCTYPE html>").starts_with("f:2: this is an HTML"));
        assert!(fault(&[&[0; 257][..], b"ustar"].concat()).starts_with("f:1: this is a tar"));
        assert!(fault(b"%PDF-1.7").starts_with("f:1: this is a PDF"));
        assert!(fault(b"one\ntwo\0\n").starts_with("f:2: this is not text"));
    }

    #[test]
    fn an_endless_line_is_refused() {
        let fault = read(io::repeat(b'x')).unwrap_err();
        assert_eq!(fault.to_string(), "f:1: the line is longer than 65536 bytes");
    }

    proptest! {
        #[test]
        fn any_bytes_give_lines_or_a_placed_error(bytes: Vec<u8>) {
            match read(&bytes[..]) {
                Ok(lines) => prop_assert!(!lines.concat().contains(['\n', '\r', '\0'])),
                Err(error) => prop_assert!(error.line.is_some()),
            }
        }
    }
}
