//! Keys, clicks, pastes and resizes at random, while the market moves.

use std::time::Duration;

use crossterm::event::{MouseButton, MouseEventKind};
use floorpost::internals::desk::keymap::Keystroke;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::{Action, Input, KeyContext};
use floorpost::internals::protocol::RequestKind;
use proptest::prelude::*;
use strum::VariantArray;

use crate::market::{busy_as, closing, opening};

#[derive(Clone, Debug)]
enum Step {
    Key(Keystroke),
    Paste(String),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    Away(u32, u32),
    Seconds(u64),
}

fn step() -> impl Strategy<Value = Step> {
    let settings = Settings::default();
    let bound =
        KeyContext::VARIANTS.iter().flat_map(|&context| settings.keymap().bindings(context));
    let bound: Vec<Keystroke> = bound.flat_map(|(_, keys)| keys.to_vec()).collect();
    let kinds = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::ScrollDown,
        MouseEventKind::ScrollUp,
    ];
    prop_oneof![
        20 => prop::sample::select(bound).prop_map(Step::Key),
        4 => "enter|esc|backspace|[0-9.,$km]".prop_map(|name| Step::Key(name.parse().unwrap())),
        1 => "(buy|short|cross|why|size|open) [0-9]{1,20} [0-9.]{1,14}|.{0,30}".prop_map(Step::Paste),
        4 => (prop::sample::select(kinds.to_vec()), 0..130u16, 0..40u16).prop_map(|(k, x, y)| Step::Mouse(k, x, y)),
        1 => (1..200u16, 1..50u16).prop_map(|(width, height)| Step::Resize(width, height)),
        1 => (0..40u32, 0..40u32).prop_map(|(bid, offer)| Step::Away(bid, offer)),
        1 => (1..400u64).prop_map(Step::Seconds),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, failure_persistence: None, ..Default::default() })]

    #[test]
    fn nothing_panics_and_only_a_confirming_key_or_click_enters_an_order(
        start in 0..5usize,
        steps in prop::collection::vec(step(), 60),
    ) {
        let mut rig = match start {
            0 => opening(),
            1 => closing(),
            _ => busy_as([&["DMM1", "FB1"][..], &["M1"], &["EYE"]][start - 2], Settings::default()),
        };
        let confirm = Settings::default().keymap().key(KeyContext::Ticket, Action::Confirm);
        let pause = Duration::from_millis(400);
        for step in steps {
            match step.clone() {
                Step::Key(key) => rig.input(Input::Key(key), pause),
                Step::Paste(text) => rig.paste(&text),
                Step::Mouse(kind, x, y) => rig.mouse(kind, (x, y), pause),
                Step::Resize(width, height) => rig.resize(width, height),
                Step::Away(bid, offer) => rig.away("ACME", &format!("42.{bid:02}"), &format!("42.{offer:02}")),
                Step::Seconds(seconds) => {
                    (0..seconds).for_each(|_| rig.room.pass(Duration::from_secs(1), 1000));
                    rig.pump()
                }
            };
            let may_send = match step {
                Step::Key(key) => Some(key) == confirm,
                _ => matches!(step, Step::Mouse(MouseEventKind::Down(_), ..)),
            };
            let enters = |ask: &RequestKind| !matches!(
                ask,
                RequestKind::Cancel { .. } | RequestKind::CancelAll { .. } | RequestKind::Print { .. } | RequestKind::Decline { .. }
            );
            let entered = rig.sent.drain(..).filter(|request| enters(&request.kind)).count();
            prop_assert!(entered <= usize::from(may_send), "{step:?}");
            prop_assert!(!rig.screen().replace('\n', "").contains(char::is_control));
        }
    }
}
