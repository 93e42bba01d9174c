//! What a pane or a popup can ask the desk to do.

use crate::desk::prelude::*;
use crate::market::{OrderId, Price, Qty, Side, Ticker};
use crate::protocol::RequestKind;

#[derive(Clone)]
pub enum Intent {
    /// As if its key were pressed with no popup open.
    Perform(Action),
    ClosePopup,
    Say(Phrase),
    /// Sends an order, a cancel or the like, and reads it back on the message line.
    Trade(RequestKind),
    /// Sends any other request, and shows why if it is rejected.
    Request(RequestKind),
    /// Sends a request whose rejection does not matter.
    Query(RequestKind),
    /// Requests a story, and opens the page that will show it.
    AskWhy(RequestKind),
    GoToSymbol(Ticker),
    SelectRow(RowKey),
    /// Also selects the seat's order at that price, or none.
    SelectPrice(Price, Side, Option<OrderId>),
    ToPane(PaneId, PaneEvent),
    SetOrderSize(Qty),
    AddToHistory(String),
    SetTheme(String),
    /// Changes the theme without a message.
    PreviewTheme(String),
    SetKeymap(String),
    ToggleAscii,
}
