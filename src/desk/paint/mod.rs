//! What every pane and popup is drawn with: inked text, tables, figures and the canvas.

mod canvas;
pub mod figures;
mod grid;
mod list;
mod phrase;

pub use canvas::{Canvas, ClickTarget, PaneBorders, line};
pub use grid::{ColumnWidths, Grid, GridCell, hanging_indent};
pub use list::List;
pub use phrase::Phrase;
