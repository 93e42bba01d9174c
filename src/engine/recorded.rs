//! What a recorded day's facts do to a symbol. No rule of NYSE's provides for them.

use super::context::SymbolContext;
use super::day::sessions;
use crate::market::{Price, RecordedFact, Reject};

pub fn apply(mut context: SymbolContext, fact: RecordedFact) -> Result<(), Reject> {
    match fact {
        RecordedFact::SpentQuote(prices) => {
            if !context.book.away.set_spent(prices) {
                return Ok(());
            }
        }
        RecordedFact::Trade { price, .. } if !price.is_valid() => return Err(Reject::Tick),
        RecordedFact::Trade { qty, price, regular } => {
            if regular && qty >= context.book.listing.lot {
                context.editor().day().record_own_sale(price);
            }
        }
        RecordedFact::HoldAuction(on) => context.book.day.auction_is_held = on,
        RecordedFact::ClosingOrder { id, seat, terms } => {
            return context.enter_past_cutoff(id, seat, &terms);
        }
        RecordedFact::DataEnded => sessions::end_day(&mut context.editor()),
        RecordedFact::NoPriorClose => set_prior_close(&mut context, None),
        RecordedFact::RoundLot(lot) => {
            if !context.book.set_lot(lot) {
                return Err(Reject::Size);
            }
        }
        RecordedFact::Split(ratio) => {
            let adjusted = context.book.listing.prior_close.and_then(|close| ratio.adjust(close));
            set_prior_close(&mut context, adjusted);
        }
    }
    context.finish_command();
    Ok(())
}

fn set_prior_close(context: &mut SymbolContext, close: Option<Price>) {
    (context.book.listing.prior_close, context.book.day.last_sale) = (close, close);
}
