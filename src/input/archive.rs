//! A file that may be gzipped or zipped, as streams of lines, with a limit on what it expands to.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{Error, Lines};

/// An archive may expand to this many bytes, plus `MAX_RATIO` times those read from it so far.
/// Market data packs about ten to one.
const FREE_EXPANSION: u64 = 16 << 20;
const MAX_RATIO: u64 = 200;
const MAX_MEMBERS: usize = 20_000;

/// Calls `visit` with the lines of a plain or gzipped file, or of each file in a zip whose name is
/// `wanted`. The kind is told by content. `progress` hears how many bytes of the file have been read.
pub fn each_member(
    path: &Path,
    progress: &dyn Fn(u64),
    wanted: &dyn Fn(&Path) -> bool,
    visit: &mut dyn FnMut(Lines) -> Result<(), Error>,
) -> Result<(), Error> {
    let name = path.display();
    let failed = |error: io::Error| Error::io(&name, &error);
    let meter = Meter { packed: Cell::new(0), unpacked: Cell::new(0), progress };
    let mut file =
        BufReader::new(Packed { file: File::open(path).map_err(failed)?, meter: &meter });
    match file.fill_buf().map_err(failed)? {
        [0x1f, 0x8b, ..] => {
            visit(Lines::new(&name, Unpacked { stream: MultiGzDecoder::new(file), meter: &meter })?)
        }
        [b'P', b'K', 3 | 5, ..] => each_in_zip(path, file, &meter, wanted, visit),
        _ => visit(Lines::new(&name, file)?),
    }
}

fn each_in_zip(
    path: &Path,
    file: impl Read + Seek,
    meter: &Meter,
    wanted: &dyn Fn(&Path) -> bool,
    visit: &mut dyn FnMut(Lines) -> Result<(), Error>,
) -> Result<(), Error> {
    let name = path.display();
    let mut zip = ZipArchive::new(file).map_err(|error| {
        Error::new(&name, format_args!("the zip archive is cut short or damaged ({error})"))
    })?;
    if zip.index_for_name("[Content_Types].xml").or(zip.index_for_name("mimetype")).is_some() {
        return Err(Error::new(name, "this is a workbook or a document; save it as CSV"));
    }
    if zip.len() > MAX_MEMBERS {
        return Err(Error::new(name, format_args!("the archive has over {MAX_MEMBERS} files")));
    }
    let mut found = false;
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(|error| Error::new(&name, error))?;
        let inner = String::from_utf8_lossy(member.name_raw()).into_owned();
        if !member.is_dir() && wanted(Path::new(&inner)) {
            found = true;
            visit(Lines::new(format_args!("{name}/{inner}"), Unpacked { stream: member, meter })?)?;
        }
    }
    if found { Ok(()) } else { Err(Error::new(name, "the archive holds no data file")) }
}

struct Meter<'a> {
    packed: Cell<u64>,
    unpacked: Cell<u64>,
    progress: &'a dyn Fn(u64),
}

struct Packed<'a> {
    file: File,
    meter: &'a Meter<'a>,
}

impl Read for Packed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        self.meter.packed.update(|packed| packed + read as u64);
        (self.meter.progress)(self.meter.packed.get());
        Ok(read)
    }
}

impl Seek for Packed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

struct Unpacked<'a, R> {
    stream: R,
    meter: &'a Meter<'a>,
}

impl<R: Read> Read for Unpacked<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                io::Error::other(format!("the archive is cut short or damaged ({error})"))
            }
            _ => error,
        })?;
        self.meter.unpacked.update(|unpacked| unpacked + read as u64);
        if self.meter.unpacked.get() > FREE_EXPANSION + MAX_RATIO * self.meter.packed.get() {
            let cause = format!("the archive expands to more than {MAX_RATIO} times its size");
            return Err(io::Error::other(cause));
        }
        Ok(read)
    }
}
