//! What is wrong with a file, and where.

use std::fmt::{self, Display};
use std::io;

use super::safe;

/// Displays as `FILE:LINE: cause`, or `FILE: cause`, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: String,
    /// Counted from 1.
    pub line: Option<u64>,
    pub cause: String,
}

impl Error {
    pub fn new(file: impl Display, cause: impl Display) -> Error {
        Error { file: file.to_string(), line: None, cause: cause.to_string() }
    }

    pub fn at(file: impl Display, line: u64, cause: impl Display) -> Error {
        Error { line: Some(line), ..Error::new(file, cause) }
    }

    pub fn too_large(file: impl Display, limit: usize) -> Error {
        let (size, unit) =
            if limit >> 20 > 0 { (limit >> 20, "MiB") } else { (limit >> 10, "KiB") };
        Error::new(file, format_args!("the file is larger than {size} {unit}"))
    }

    pub fn io(file: impl Display, error: &io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::NotFound => Error::new(file, "there is no such file or folder"),
            io::ErrorKind::PermissionDenied => Error::new(file, "permission to read it is denied"),
            io::ErrorKind::IsADirectory => Error::new(file, "it is a folder, not a file"),
            io::ErrorKind::UnexpectedEof => Error::new(file, "the file is cut short"),
            _ => Error::new(file, error),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&safe(&self.file))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", safe(&self.cause))
    }
}

impl std::error::Error for Error {}

impl From<Error> for String {
    fn from(error: Error) -> String {
        error.to_string()
    }
}
