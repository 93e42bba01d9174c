//! How values are stored: JSON, one a line, deflated, behind a checksum.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::time::Duration;

use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Deserializer;

use super::JournalFault;

/// The CRC-32 of the deflated bytes, little-endian, and then those bytes. So damage is found
/// without inflating anything.
pub type Blob = Vec<u8>;

const CHECKSUM: usize = 4;
/// Text is quickest to read when it is all in memory, but a ledger from before version 3 can
/// inflate to a gigabyte. Past this many bytes, the rest is read as it inflates.
const HELD_WHOLE: u64 = 64 << 20;

/// Kept between commits, since setting a compressor up costs more than a small batch does.
pub struct Packer(BufWriter<Deflater>);

struct Deflater {
    encoder: DeflateEncoder<Blob>,
    /// How long it rests after each buffer of text.
    rest: Duration,
}

impl Write for Deflater {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.encoder.write_all(text)?;
        if !self.rest.is_zero() {
            std::thread::sleep(self.rest);
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush()
    }
}

impl Default for Packer {
    fn default() -> Packer {
        Packer::resting(Duration::ZERO)
    }
}

impl Packer {
    /// One that works in short spells. A core that is long busy, however low the work's priority, is
    /// not offered the threads that orders wake.
    pub fn throttled() -> Packer {
        Packer::resting(Duration::from_millis(1))
    }

    fn resting(rest: Duration) -> Packer {
        let encoder = DeflateEncoder::new(vec![0; CHECKSUM], Compression::fast());
        Packer(BufWriter::with_capacity(64 << 10, Deflater { encoder, rest }))
    }

    pub fn pack(&mut self, values: impl IntoIterator<Item = impl Serialize>) -> Blob {
        let write = || {
            for value in values {
                serde_json::to_writer(&mut self.0, &value)?;
                self.0.write_all(b"\n")?;
            }
            self.0.flush()?;
            self.0.get_mut().encoder.reset(vec![0; CHECKSUM])
        };
        let mut blob = write().expect("these types always serialise, and memory takes any write");
        let sum = checksum(&blob[CHECKSUM..]);
        blob[..CHECKSUM].copy_from_slice(&sum);
        blob
    }
}

fn checksum(bytes: &[u8]) -> [u8; CHECKSUM] {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// The deflated bytes, if they are as they were written.
pub fn verify(blob: &[u8]) -> Result<&[u8], JournalFault> {
    let whole = blob.split_first_chunk().filter(|(sum, bytes)| **sum == checksum(bytes));
    whole
        .map(|(_, bytes)| bytes)
        .ok_or_else(|| JournalFault::Damaged("a checksum does not match".into()))
}

pub fn unpack<T: DeserializeOwned>(blob: &[u8]) -> Result<Vec<T>, JournalFault> {
    let damaged = |error: &dyn std::fmt::Display| JournalFault::Damaged(error.to_string());
    let (mut inflater, mut text) =
        (flate2::bufread::DeflateDecoder::new(verify(blob)?), Vec::new());
    (&mut inflater).take(HELD_WHOLE).read_to_end(&mut text).map_err(|error| damaged(&error))?;
    let values: Result<_, _> = match (text.len() as u64) < HELD_WHOLE {
        true => Deserializer::from_slice(&text).into_iter().collect(),
        false => {
            Deserializer::from_reader(BufReader::new(text.chain(inflater))).into_iter().collect()
        }
    };
    values.map_err(|error| damaged(&error))
}
