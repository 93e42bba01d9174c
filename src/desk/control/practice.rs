//! The controls of the floor itself: its clock, halts, drills, and the DMM's automatic help.

use crate::desk::state::SeatContext;
use crate::desk::{Action, Desk};
use crate::market::Time;
use crate::protocol::RequestKind;

/// Time enough to enter an order before the bell, and before the on-close cut-off.
const BEFORE_OPEN: Time = Time::hms(9, 29, 30);
const BEFORE_CUT_OFF: Time = Time::hms(15, 49, 30);
const BEFORE_CLOSE: Time = Time::hms(15, 59, 30);

impl Desk {
    pub(super) fn control(&mut self, action: Action) {
        if let Some((request, done)) = self.ctx().and_then(|ctx| request_of(ctx, action)) {
            // The clock is shown as asked at once, so that quick presses each count.
            if let Some(mirror) = &mut self.mirror {
                match request {
                    RequestKind::Speed { speed } => mirror.clock.speed = speed,
                    RequestKind::Pause | RequestKind::Play => {
                        mirror.clock.paused = request == RequestKind::Pause
                    }
                    _ => {}
                }
            }
            self.request(request, done);
        }
    }
}

/// With what to say once it is done.
fn request_of(ctx: SeatContext, action: Action) -> Option<(RequestKind, String)> {
    let (clock, options) = (ctx.mirror.clock, ctx.seat.options);
    let switched = |what: &str, on: bool| format!("{what} {}", if on { "on" } else { "off" });
    let silent = |request| (request, String::new());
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
                (ctx.post.symbol?, ctx.symbol()?.conditions()?.status.is_halted());
            silent(if halted {
                RequestKind::Resume { symbol }
            } else {
                RequestKind::Halt { symbol }
            })
        }
        Action::ShortSalePeriod => {
            let on = !ctx.symbol()?.conditions()?.short_sale_period;
            silent(RequestKind::ShortSalePeriod { symbol: ctx.post.symbol?, on })
        }
        Action::AutoQuote => {
            let on = !options.auto_quotes;
            let request = RequestKind::Options {
                auto_quotes: Some(on),
                auto_auctions: None,
                cancel_on_disconnect: None,
            };
            (request, switched("Automatic quotes", on))
        }
        Action::AutoAuction => {
            let on = !options.auto_auctions;
            let request = RequestKind::Options {
                auto_quotes: None,
                auto_auctions: Some(on),
                cancel_on_disconnect: None,
            };
            (request, switched("Automatic auctions", on))
        }
        Action::Step => silent(RequestKind::Step),
        Action::StepBack => silent(RequestKind::StepBack),
        Action::LeaveDrill => silent(RequestKind::LeaveDrill),
        _ => return None,
    })
}
