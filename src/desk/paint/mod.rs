//! What panes and popups are drawn with: styled text, grids, figures and the canvas.

mod canvas;
pub mod figures;
mod grid;
mod list;
mod phrase;

pub use canvas::{Canvas, ClickTarget, PaneBorders, after_columns, line, padded};
pub use grid::{Grid, GridCell, hanging_indent};
pub use list::{List, ListScroll};
pub use phrase::Phrase;
