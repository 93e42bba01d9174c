//! Opens a plain, compressed or zipped file, with a limit on how far it may expand.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{Error, LineReader};

/// An archive may expand to this many bytes, plus `MAX_RATIO` times those read from it so far.
/// Market data packs about ten to one.
const FREE_EXPANSION: u64 = 16 << 20;
const MAX_RATIO: u64 = 200;
const MAX_MEMBERS: usize = 20_000;

/// How many of a file's first bytes are held, to tell its format by.
const MAGIC: u64 = 8;

/// The bytes of a file, or of one file in a zip, after any compression is undone.
pub struct UnpackedFile<'a> {
    name: String,
    bytes: Chain<Cursor<Vec<u8>>, Box<dyn Read + 'a>>,
}

impl<'a> UnpackedFile<'a> {
    fn new(name: String, mut bytes: impl Read + 'a) -> Result<UnpackedFile<'a>, Error> {
        let mut magic = Vec::new();
        (bytes.by_ref().take(MAGIC).read_to_end(&mut magic))
            .map_err(|error| Error { line: Some(1), ..Error::io(&name, &error) })?;
        Ok(UnpackedFile { name, bytes: Cursor::new(magic).chain(Box::new(bytes)) })
    }

    /// Undoes one layer of gzip or Zstandard, if it has one.
    fn decompressed(self, counts: &'a ByteCounts) -> Result<UnpackedFile<'a>, Error> {
        match self.magic() {
            [0x1f, 0x8b, ..] => {
                let stream = MultiGzDecoder::new(BufReader::new(self.bytes));
                UnpackedFile::new(self.name, LimitedStream { stream, counts })
            }
            // A frame of data, or one of the skippable frames that parallel compressors start with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let stream = zstd::Decoder::new(self.bytes)
                    .map_err(|error| Error::io(&self.name, &error))?;
                UnpackedFile::new(self.name, LimitedStream { stream, counts })
            }
            _ => Ok(self),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its first eight bytes, or all of them if there are fewer.
    pub fn magic(&self) -> &[u8] {
        self.bytes.get_ref().0.get_ref()
    }

    pub fn into_bytes(self) -> impl Read + 'a {
        self.bytes
    }

    pub fn into_lines(self) -> Result<LineReader<'a>, Error> {
        LineReader::new(self.name, self.bytes)
    }
}

/// Calls `visit` for a plain or compressed file, or for each `wanted` file in a zip, which may be
/// compressed in turn. The content decides which it is. `progress` gets the count of bytes read.
pub fn each_member(
    path: &Path,
    progress: &dyn Fn(u64),
    wanted: &dyn Fn(&Path) -> bool,
    visit: &mut dyn FnMut(UnpackedFile) -> Result<(), Error>,
) -> Result<(), Error> {
    let name = path.display();
    let failed = |error: io::Error| Error::io(&name, &error);
    let counts = ByteCounts { packed: Cell::new(0), unpacked: Cell::new(0), progress };
    let mut file =
        BufReader::new(MeteredFile { file: File::open(path).map_err(failed)?, counts: &counts });
    if !matches!(file.fill_buf().map_err(failed)?, [b'P', b'K', 3 | 5, ..]) {
        return visit(UnpackedFile::new(name.to_string(), file)?.decompressed(&counts)?);
    }
    let mut zip = open_zip(file).map_err(|cause| Error::new(&name, cause))?;
    let mut found = false;
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(|error| Error::new(&name, error))?;
        let inner = String::from_utf8_lossy(member.name_raw()).into_owned();
        if !member.is_dir() && wanted(Path::new(&inner)) {
            found = true;
            let stream = LimitedStream { stream: member, counts: &counts };
            visit(UnpackedFile::new(format!("{name}/{inner}"), stream)?.decompressed(&counts)?)?;
        }
    }
    if found { Ok(()) } else { Err(Error::new(name, "the archive holds no data file")) }
}

fn open_zip<R: Read + Seek>(file: R) -> Result<ZipArchive<R>, String> {
    let zip = ZipArchive::new(file)
        .map_err(|error| format!("the zip archive is cut short or damaged ({error})"))?;
    if zip.index_for_name("[Content_Types].xml").or(zip.index_for_name("mimetype")).is_some() {
        return Err("this is a workbook or a document; save it as CSV".into());
    }
    if zip.len() > MAX_MEMBERS {
        return Err(format!("the archive has over {MAX_MEMBERS} files"));
    }
    Ok(zip)
}

struct ByteCounts<'a> {
    packed: Cell<u64>,
    unpacked: Cell<u64>,
    progress: &'a dyn Fn(u64),
}

struct MeteredFile<'a> {
    file: File,
    counts: &'a ByteCounts<'a>,
}

impl Read for MeteredFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        self.counts.packed.update(|packed| packed + read as u64);
        (self.counts.progress)(self.counts.packed.get());
        Ok(read)
    }
}

impl Seek for MeteredFile<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

struct LimitedStream<'a, R> {
    stream: R,
    counts: &'a ByteCounts<'a>,
}

impl<R: Read> Read for LimitedStream<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Of this kind, so that the stream around this one passes it on as it is.
        let refusal = |cause: String| io::Error::new(io::ErrorKind::Unsupported, cause);
        let read = self.stream.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::Other => {
                refusal(format!("the archive is cut short or damaged ({error})"))
            }
            _ => error,
        })?;
        self.counts.unpacked.update(|unpacked| unpacked + read as u64);
        if self.counts.unpacked.get() > FREE_EXPANSION + MAX_RATIO * self.counts.packed.get() {
            let cause = format!("the archive expands to more than {MAX_RATIO} times its size");
            return Err(refusal(cause));
        }
        Ok(read)
    }
}
