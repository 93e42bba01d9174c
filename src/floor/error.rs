//! Why a floor would not start, or would not do what its operator asked.

use crate::input;
use crate::market::Ticker;
use crate::protocol::SeatName;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FloorError {
    #[error("there is no seat named {0} on this floor")]
    NoSuchSeat(SeatName),
    #[error("a link must hold a seat")]
    NoSeat,
    #[error("the name {0} belongs to a seat of the simulated crowd")]
    CrowdName(SeatName),
    #[error("{0} is not a DMM")]
    NotDmm(SeatName),
    #[error("there is no symbol {0} on this floor")]
    NoSuchSymbol(Ticker),
    #[error("{0} is listed elsewhere, so it has no DMM here")]
    Utp(Ticker),
    #[error("a floor has room for 65,000 seats and as many symbols")]
    Full,
    #[error("the floor has stopped")]
    Stopped,
    #[error(transparent)]
    Feed(#[from] input::Error),
}
