//! The one way of taking users' files: decoding, limits, and errors that name file, line and cause.

mod archive;
mod dates;
mod error;
mod lines;
mod numbers;
mod privacy;
mod table;
mod text;
mod toml;
mod words;

pub use archive::{UnpackedFile, each_member};
pub use dates::{AssumedZone, DateOrder, Dates, date_in_name, nanos_in_new_york, utc_date};
pub use error::Error;
pub use lines::LineReader;
pub use privacy::keep_private;
pub use table::{Column, FirstRow, TableCell, TableReader};
pub use text::Text;
pub use words::{nearest, one_of, quoted, safe, same_name, unknown, unknown_or};
