//! The controls of the floor itself: its clock, halts, drills, and the DMM's automatic help.

use crate::desk::state::Scene;
use crate::desk::{Action, Desk};
use crate::market::Time;
use crate::protocol::Ask;

/// Time enough to enter an order before the bell, and before the on-close cut-off.
const BEFORE_OPEN: Time = Time::hms(9, 29, 30);
const BEFORE_CUT_OFF: Time = Time::hms(15, 49, 30);
const BEFORE_CLOSE: Time = Time::hms(15, 59, 30);

impl Desk {
    pub(super) fn control(&mut self, action: Action) {
        if let Some((ask, done)) = self.scene().and_then(|scene| request_of(scene, action)) {
            // The clock is shown as asked at once, so that quick presses each count.
            if let Some(mirror) = &mut self.mirror {
                match ask {
                    Ask::Speed { speed } => mirror.clock.speed = speed,
                    Ask::Pause | Ask::Play => mirror.clock.paused = ask == Ask::Pause,
                    _ => {}
                }
            }
            self.request(ask, done);
        }
    }
}

/// With what to say once it is done.
fn request_of(scene: Scene, action: Action) -> Option<(Ask, String)> {
    let (clock, options) = (scene.mirror.clock, scene.seat.options);
    let switched = |what: &str, on: bool| format!("{what} {}", if on { "on" } else { "off" });
    let silent = |ask| (ask, String::new());
    Some(match action {
        Action::Pause => silent(if clock.paused { Ask::Play } else { Ask::Pause }),
        Action::Faster => silent(Ask::Speed { speed: clock.speed.faster() }),
        Action::Slower => silent(Ask::Speed { speed: clock.speed.slower() }),
        Action::ToOpen => silent(Ask::Jump { to: BEFORE_OPEN }),
        Action::ToClose => {
            let next = (BEFORE_CUT_OFF..BEFORE_CLOSE).contains(&clock.time?);
            silent(Ask::Jump { to: if next { BEFORE_CLOSE } else { BEFORE_CUT_OFF } })
        }
        Action::Halt => {
            let (symbol, halted) =
                (scene.post.symbol?, scene.symbol()?.conditions()?.status.is_halted());
            silent(if halted { Ask::Resume { symbol } } else { Ask::Halt { symbol } })
        }
        Action::ShortSalePeriod => {
            let on = !scene.symbol()?.conditions()?.short_sale_period;
            silent(Ask::ShortSalePeriod { symbol: scene.post.symbol?, on })
        }
        Action::AutoQuote => {
            let on = !options.auto_quotes;
            let ask = Ask::Options {
                auto_quotes: Some(on),
                auto_auctions: None,
                cancel_on_disconnect: None,
            };
            (ask, switched("Automatic quotes", on))
        }
        Action::AutoAuction => {
            let on = !options.auto_auctions;
            let ask = Ask::Options {
                auto_quotes: None,
                auto_auctions: Some(on),
                cancel_on_disconnect: None,
            };
            (ask, switched("Automatic auctions", on))
        }
        Action::Step => silent(Ask::Step),
        Action::StepBack => silent(Ask::StepBack),
        Action::LeaveDrill => silent(Ask::LeaveDrill),
        _ => return None,
    })
}
