//! The protocol as JSON Lines: requests from a reader, and numbered updates to a writer.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use crate::net::server::decode;
use crate::protocol::wire::{Body, MAX_MESSAGE, ServerMessage};
use crate::protocol::{Rejection, Request, Update};
use crate::runtime::UpdateSink;

/// A request, a line that asks for nothing, or why the line is no request.
pub type DecodedLine = Result<Option<Request>, Rejection>;

pub struct RequestLines<R> {
    input: BufReader<R>,
    line: Vec<u8>,
}

impl<R: Read> RequestLines<R> {
    pub fn new(input: R) -> Self {
        RequestLines { input: BufReader::new(input), line: Vec::new() }
    }

    /// Whether reading the next line may have to wait for the bot.
    pub fn may_block(&self) -> bool {
        !self.input.buffer().contains(&b'\n')
    }

    /// `None` at the end of the input.
    pub fn read(&mut self) -> io::Result<Option<DecodedLine>> {
        self.line.clear();
        let mut bounded = self.input.by_ref().take(MAX_MESSAGE as u64 + 1);
        if bounded.read_until(b'\n', &mut self.line)? == 0 {
            return Ok(None);
        }
        if self.line.len() > MAX_MESSAGE && !self.line.ends_with(b"\n") {
            self.input.skip_until(b'\n')?;
            let fault = format!("a line may be up to {MAX_MESSAGE} bytes long");
            return Ok(Some(Err(decode::malformed("", &fault))));
        }
        let text = str::from_utf8(&self.line).map(|it| it.trim_start_matches('\u{feff}').trim());
        Ok(Some(match text {
            Ok("") => Ok(None),
            Ok(text) => decode::request(text),
            Err(_) => Err(decode::malformed("", "the line is not UTF-8")),
        }))
    }
}

pub struct UpdateLines<W: Write> {
    output: BufWriter<W>,
    sent: u64,
}

impl<W: Write> UpdateLines<W> {
    pub fn new(output: W) -> Self {
        UpdateLines { output: BufWriter::with_capacity(64 << 10, output), sent: 0 }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl<W: Write> UpdateSink for UpdateLines<W> {
    fn send(&mut self, update: &Update) -> io::Result<()> {
        self.sent += 1;
        let message = ServerMessage { seq: self.sent, body: Body::Update(update) };
        serde_json::to_writer(&mut self.output, &message)?;
        self.output.write_all(b"\n")
    }
}
