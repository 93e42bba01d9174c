//! The drills that are built into the program.

use super::Scenario;

/// A narrated scenario that teaches one rule.
#[derive(Clone, Copy, Debug)]
pub struct BuiltInDrill {
    pub name: &'static str,
    pub title: &'static str,
    /// The seat that its narration calls "you".
    pub seat: &'static str,
    pub text: &'static str,
}

macro_rules! drills {
    ($($name:literal $seat:literal $title:literal,)+) => {
        &[$(BuiltInDrill {
            name: $name,
            title: $title,
            seat: $seat,
            text: include_str!(concat!("../../drills/", $name, ".floor")),
        }),+]
    };
}

/// In the order in which to take them.
pub const DRILLS: &[BuiltInDrill] = drills![
    "cco" "DMM" "Your first CCO",
    "cco-misses" "DMM" "Why a CCO did not trade",
    "wheel" "DMM" "The parity wheel and Setter Priority",
    "discretion" "FB1" "A D Order's discretion",
    "stp" "FB1" "Self-trade prevention",
    "standing-ground" "DMM" "Standing ground in a crossed market",
    "short-sales" "DMM" "The Short Sale Period",
    "open" "DMM" "Opening a symbol",
    "close" "DMM" "The close",
];

impl BuiltInDrill {
    pub fn scenarios(&self) -> Vec<Scenario> {
        super::parse(self.name, self.text).expect("the tests run every drill")
    }
}
