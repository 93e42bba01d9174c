//! A day of quotes and prints in one symbol: its tape, between its auctions and halts.

use super::actor::SymbolActor;
use super::auctions::{self, AuctionPrint, LEAD};
use super::cues::{Cue, LATE_PRINTS};
use super::oddities::Oddity;
use super::tape::Tape;
use super::tick::{Tick, TickKind};
use crate::market::{Auction, ClosingBell, OrderView, Price, RecordedFact, Time};

#[derive(Default)]
pub struct TapeDay {
    pub tape: Tape,
    /// Whether the recorded market is unopened, halted or waiting for its close.
    pub held: bool,
    /// Whether our own market has been seen open since then, so that the Book may quote.
    trading: bool,
    /// Whether the Book has stopped quoting for the close.
    withdrawn: bool,
    /// The recorded auction whose orders are in, until ours has run.
    auction: Option<AuctionPrint>,
    /// A recorded auction that ours ran ahead of, until its time comes.
    missed: Option<AuctionPrint>,
}

impl TapeDay {
    pub fn auction_print(&self) -> Option<Price> {
        self.auction.map(|print| print.price)
    }

    pub fn cue(&mut self, actor: &mut SymbolActor, now: Time, cue: Cue) {
        self.tape.give_up_waiting(actor);
        self.tape.quoting.note_takes(actor);
        match cue {
            Cue::Halt => actor.halt(),
            Cue::HoldClose => actor.tell(RecordedFact::HoldAuction(true)),
            Cue::Orders(print) if print.auction != Auction::Closing && actor.is_open() => {
                return self.missed = Some(print);
            }
            Cue::Orders(print) => {
                print.enter_orders(actor);
                actor.tell(RecordedFact::HoldAuction(false));
            }
            Cue::Release => actor.tell(RecordedFact::HoldAuction(false)),
            Cue::Print(AuctionPrint { price, qty, .. }) => {
                self.tape.play(actor, now, TickKind::Print { price, qty, resting: None }, 1)
            }
            _ => {}
        }
        self.skip_cue(cue);
        if let Some(print) = self.missed.take_if(|_| !self.held) {
            actor.report_off_book(print.price, print.qty, true);
        }
        self.check_trading(actor);
        self.tape.publish(actor);
    }

    /// The part of a cue that needs no exchange.
    pub fn skip_cue(&mut self, cue: Cue) {
        let quoting = &mut self.tape.quoting;
        match cue {
            Cue::Halt => (self.held, self.trading) = (true, false),
            Cue::HoldClose => self.held = true,
            Cue::Orders(print) => self.auction = Some(print),
            Cue::Release => self.held = false,
            Cue::Withdraw => (self.withdrawn, self.auction) = (true, None),
            Cue::QuotesEnd(_) => quoting.quotes.drop_where(true, |_, _| true),
            Cue::Quote | Cue::EnterBook | Cue::Print(_) | Cue::DataEnds(_) => {}
        }
        if let (Cue::Orders(_) | Cue::Release, Some(print)) = (cue, self.auction.or(self.missed))
            && !self.withdrawn
        {
            // The auction goes through these quotes, so they are from before it. Other markets trade
            // before NYSE opens, but not during a halt.
            let away_too = print.auction == Auction::Reopening;
            quoting.quotes.drop_where(away_too, |side, at| side.betters(at, print.price));
        }
        quoting.set_book_quotes(self.trading && !self.withdrawn);
    }

    fn check_trading(&mut self, actor: &mut SymbolActor) {
        if !self.trading && !self.held && !self.withdrawn && actor.is_open() {
            (self.trading, self.auction) = (true, None);
            self.tape.quoting.set_book_quotes(true);
        }
    }

    pub fn tick(&mut self, actor: &mut SymbolActor, tick: Tick, size_unit: u64, bell: ClosingBell) {
        if tick.time >= bell.time() {
            return after_bell(actor, tick, bell);
        }
        self.check_trading(actor);
        // A DMM who could wait would open at a price that the market has left, if that paid.
        let has_lapsed = |print: &mut AuctionPrint| tick.time > print.time + LEAD;
        if !self.withdrawn
            && let Some(print) = self.auction.take_if(has_lapsed)
        {
            auctions::cancel_orders(actor);
            actor.report_off_book(print.price, print.qty, true);
        }
        self.tape.play(actor, tick.time, tick.kind, size_unit);
    }

    /// Shows the market as the skipped rows left it, with the orders from before a restart.
    pub fn adopt(&mut self, actor: &mut SymbolActor, orders: &[OrderView]) {
        self.tape.quoting.adopt(orders);
        self.check_trading(actor);
        self.tape.publish(actor);
    }
}

fn after_bell(actor: &mut SymbolActor, tick: Tick, bell: ClosingBell) {
    if let TickKind::Print { price, qty, .. } | TickKind::IrregularPrint { price, qty } = tick.kind
    {
        match tick.time < bell.time() + LATE_PRINTS {
            true => actor.report_off_book(price, qty, false),
            false => actor.oddities.count(Oddity::NotTrading),
        }
    }
}
