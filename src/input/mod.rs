//! The one way of taking users' files: decoding, limits, and errors that name file, line and cause.

mod error;
mod lines;
mod text;
mod toml;
mod words;

pub use error::Error;
pub use lines::{Lines, MAX_LINE};
pub use text::{MAX_TEXT, Text};
pub use words::{nearest, quoted, safe, unknown};
