//! What every pane and popup is drawn with: inked text, tables, figures and the canvas.

mod canvas;
pub mod figures;
mod list;
mod phrase;
mod table;

pub use canvas::{Canvas, Edges, Hit, line};
pub use list::List;
pub use phrase::Phrase;
pub use table::{Cell, Table, Widths, hang};
