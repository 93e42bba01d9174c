//! The controls of the floor itself: its clock, halts, drills, and the DMM's automatic help.

use crate::desk::state::Scene;
use crate::desk::{Action, Desk};
use crate::market::Time;
use crate::protocol::RequestKind;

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
                    RequestKind::Speed { speed } => mirror.clock.speed = speed,
                    RequestKind::Pause | RequestKind::Play => {
                        mirror.clock.paused = ask == RequestKind::Pause
                    }
                    _ => {}
                }
            }
            self.request(ask, done);
        }
    }
}

/// With what to say once it is done.
fn request_of(scene: Scene, action: Action) -> Option<(RequestKind, String)> {
    let (clock, options) = (scene.mirror.clock, scene.seat.options);
    let switched = |what: &str, on: bool| format!("{what} {}", if on { "on" } else { "off" });
    let silent = |ask| (ask, String::new());
    Some(match action {
        Action::Pause => silent(if clock.paused { RequestKind::Play } else { RequestKind::Pause }),
        Action::Faster => silent(RequestKind::Speed { speed: clock.speed.faster() }),
        Action::Slower => silent(RequestKind::Speed { speed: clock.speed.slower() }),
        Action::ToOpen => silent(RequestKind::Jump { to: BEFORE_OPEN }),
        Action::ToClose => {
            let next = (BEFORE_CUT_OFF..BEFORE_CLOSE).contains(&clock.time?);
            silent(RequestKind::Jump { to: if next { BEFORE_CLOSE } else { BEFORE_CUT_OFF } })
        }
        Action::Halt => {
            let (symbol, halted) =
                (scene.post.symbol?, scene.symbol()?.conditions()?.status.is_halted());
            silent(if halted {
                RequestKind::Resume { symbol }
            } else {
                RequestKind::Halt { symbol }
            })
        }
        Action::ShortSalePeriod => {
            let on = !scene.symbol()?.conditions()?.short_sale_period;
            silent(RequestKind::ShortSalePeriod { symbol: scene.post.symbol?, on })
        }
        Action::AutoQuote => {
            let on = !options.auto_quotes;
            let ask = RequestKind::Options {
                auto_quotes: Some(on),
                auto_auctions: None,
                cancel_on_disconnect: None,
            };
            (ask, switched("Automatic quotes", on))
        }
        Action::AutoAuction => {
            let on = !options.auto_auctions;
            let ask = RequestKind::Options {
                auto_quotes: None,
                auto_auctions: Some(on),
                cancel_on_disconnect: None,
            };
            (ask, switched("Automatic auctions", on))
        }
        Action::Step => silent(RequestKind::Step),
        Action::StepBack => silent(RequestKind::StepBack),
        Action::LeaveDrill => silent(RequestKind::LeaveDrill),
        _ => return None,
    })
}
