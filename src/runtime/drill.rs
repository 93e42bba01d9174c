//! A drill in progress: a lesson's own floor, which the links see while the user's floor waits.

use jiff::civil::Date;

use super::links::{LinkId, Links};
use crate::explain::Visibility;
use crate::floor::{FloorState, Lesson};
use crate::market::SeatId;
use crate::protocol::{Drill, Refusal, SeatName};
use crate::script::DRILLS;

pub struct RunningDrill {
    pub state: FloorState,
    lesson: Lesson,
    step: usize,
    /// The seats that each link held on the user's floor.
    seats_before: Vec<(LinkId, Vec<SeatId>, Visibility)>,
}

pub fn lesson_named(name: &str) -> Option<Lesson> {
    let drill = DRILLS.iter().find(|drill| drill.name == name)?;
    let mut lesson = Lesson::new(drill.title, drill.scenarios());
    lesson.pupil = Some(SeatName::lossy(drill.seat));
    Some(lesson)
}

impl RunningDrill {
    /// Gives every link all of the lesson's seats, until the drill is left.
    pub fn begin(lesson: Lesson, date: Date, links: &mut Links) -> RunningDrill {
        let seats_before =
            links.subscribers.iter().map(|(&link, it)| (link, it.seats.clone(), it.visibility));
        let seats_before = seats_before.collect();
        let drill = RunningDrill { state: lesson.floor_at(0, date), lesson, step: 0, seats_before };
        drill.seat_links(links);
        drill
    }

    pub fn leave(self, links: &mut Links) {
        for (link, seats, visibility) in self.seats_before {
            links.reseat(link, seats, visibility);
        }
    }

    /// Says whether the lesson's floor was built anew, in which case the links need snapshots.
    pub fn step(&mut self, forward: bool, links: &mut Links) -> Result<bool, Refusal> {
        let step = if forward { Some(self.step + 1) } else { self.step.checked_sub(1) };
        self.step = step.filter(|&step| step <= self.lesson.steps()).ok_or(Refusal::DrillOver)?;
        if forward && self.lesson.play_on(self.step, &mut self.state) {
            return Ok(false);
        }
        self.state = self.lesson.floor_at(self.step, self.state.ledger.date);
        self.seat_links(links);
        Ok(true)
    }

    fn seat_links(&self, links: &mut Links) {
        let seats = self.lesson.seats(&self.state.ledger);
        links.ids().into_iter().for_each(|link| links.reseat(link, seats.clone(), Visibility::All));
    }

    pub fn describe(&self) -> Drill {
        self.lesson.describe(self.step, &self.state.ledger)
    }
}
