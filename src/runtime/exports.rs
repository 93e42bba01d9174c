//! The exports that links have asked for, which are made one at a time.

use std::collections::VecDeque;

use super::linked::LinkedFloor;
use super::links::LinkId;
use crate::explain::Visibility;
use crate::floor::Keep;
use crate::journal::{ExportRequest, ExportSubject};
use crate::protocol::{DayChoice, Refusal};

/// How many exports one link may have waiting.
const MOST_A_LINK: usize = 4;

/// Oldest first. The first has been taken out if it is being made.
#[derive(Default)]
pub struct ExportQueue(VecDeque<(LinkId, Option<ExportRequest>)>);

impl LinkedFloor {
    pub(super) fn queue_export(
        &mut self,
        link: LinkId,
        subject: ExportSubject,
        day: DayChoice,
    ) -> Result<(), Refusal> {
        let (state, subscriber) = (&mut self.paced.floor.state, &self.links.subscribers[&link]);
        let (sequence, queue) = (&mut state.sequence, &mut self.exports.0);
        let keeps_all = sequence.keep == Keep::Everything;
        if self.is_backtest
            || sequence.keep == Keep::Nothing
            || matches!(subject, ExportSubject::Symbol(_)) && !keeps_all
        {
            return Err(Refusal::NoExport);
        } else if !sequence.days.iter().any(|name| name.fits(day)) {
            return Err(Refusal::NoSuchDay);
        } else if subscriber.congested
            || queue.iter().filter(|it| it.0 == link).count() >= MOST_A_LINK
        {
            return Err(Refusal::ExportBusy);
        }
        // A scenario needs the crowd's entries too, so they are written without the usual delay.
        if keeps_all && !sequence.pending.is_empty() {
            sequence.awaited = sequence.last;
        }
        let last = if keeps_all { sequence.last } else { sequence.awaited };
        let seats = (subscriber.visibility == Visibility::Own).then_some(&subscriber.seats);
        queue.push_back((link, Some(ExportRequest::new(state, last, seats, subject, day))));
        Ok(())
    }
}

impl ExportQueue {
    /// Takes the next export to make, once the journal has all that it covers.
    pub fn begin_next(&mut self, durable: u64) -> Option<ExportRequest> {
        self.0.front_mut()?.1.take_if(|request| request.today.stored.last <= durable)
    }

    /// The export that was being made is done. Returns the link that asked for it.
    pub fn finish(&mut self) -> Option<LinkId> {
        self.0.pop_front().map(|(link, _)| link)
    }

    pub fn forget(&mut self, link: LinkId) {
        self.0.retain(|(asker, request)| *asker != link || request.is_none());
    }
}
