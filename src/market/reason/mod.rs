//! Why things happen: small enums that know their rule number and their sentence.

use std::fmt;

/// An NYSE rule number, such as `7.31(d)(5)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Rule(&'static str);

impl Rule {
    pub const SETTER: Rule = Rule("7.36(h)");
    pub const RESERVE: Rule = Rule("7.31(d)(1)");
    pub const WORKING_TIME: Rule = Rule("7.36(f)(2)");
    pub const ALLOCATION: Rule = Rule("7.37(b)(1)");
    pub const PARITY: Rule = Rule("7.37(b)(2)");
    pub const SHORT_SALE: Rule = Rule("7.16(f)");
    pub const PRICE_BANDS: Rule = Rule("7.11");
    pub const HALTS: Rule = Rule("7.18");
    pub const UTP_RESUMPTION: Rule = Rule("7.18(a)");
    pub const SESSIONS: Rule = Rule("7.34");
    pub const AUCTIONS: Rule = Rule("7.35");
    pub const CROSS: Rule = Rule("76.10");
    pub const DMM_OBLIGATIONS: Rule = Rule("104");

    pub const fn as_str(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.0)
    }
}

pub trait Reason: Copy {
    fn rule(self) -> Rule;

    /// A clause in lower case with no full stop, to be set into a longer sentence.
    fn sentence(self) -> &'static str;
}

/// Declares a reason enum from a table of variant, rule and sentence. It displays as its sentence.
/// Each also gets `Newer`, which is what a workstation reads a later floorpost's reason as.
macro_rules! reasons {
    ($(#[$meta:meta])* $name:ident { $($variant:ident $rule:literal $sentence:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(rename_all = "snake_case")]
        pub enum $name {
            $(#[doc = $sentence] $variant,)+
            /// A reason of a later floorpost.
            #[serde(other)]
            #[schemars(skip)]
            Newer,
        }

        impl super::Reason for $name {
            fn rule(self) -> super::Rule {
                super::Rule(match self { $(Self::$variant => $rule,)+ Self::Newer => "?" })
            }

            fn sentence(self) -> &'static str {
                match self {
                    $(Self::$variant => $sentence,)+
                    Self::Newer => "for a reason that this floorpost is too old to know",
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad(super::Reason::sentence(*self))
            }
        }
    };
}

mod outcome;
mod reject;

pub use outcome::{Cancel, CcoMiss, Pricing, Remark, Routing, Step};
pub use reject::{Field, Reject};
