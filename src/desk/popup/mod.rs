//! What opens over the views, tickets aside: the prompt, menus, help, stories and the report.

mod help;
pub mod menus;
mod page;
mod picker;
mod prompt;
mod report;

pub use help::help;
pub use page::Page;
pub use picker::{Choice, MenuItem, Picker};
pub use prompt::{Asking, LineEditor, Prompt};
pub use report::report_so_far;
