//! The markets that recorded rows come from, by letter, name and MIC.

use std::fmt;
use std::str::FromStr;

use crate::input;
use crate::market::Venue;

/// A market's letter on the consolidated tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VenueCode(pub(super) u8);

/// Each market's letter, then our name for it, its ISO 10383 codes and the other names it goes by.
const MARKETS: [(u8, &[&str]); 22] = [
    (b'N', &["NYSE", "XNYS", "New York Stock Exchange"]),
    (b'A', &["AMERICAN", "XASE", "AMEX", "NYSE American", "NYSE MKT"]),
    (b'B', &["BX", "XBOS", "Nasdaq BX", "Boston"]),
    (b'C', &["NATIONAL", "XCIS", "NYSE National", "NSX"]),
    (b'D', &["FINRA", "FINR", "FINN", "FINY", "FINC", "XADF", "XOFF", "TRF", "ADF"]),
    (b'F', &["TXSE"]),
    (b'G', &["24X", "24EQ"]),
    (b'H', &["MIAX", "EPRL", "MIAX Pearl"]),
    (b'I', &["ISE", "XISE", "XISX"]),
    (b'J', &["EDGA", "Cboe EDGA"]),
    (b'K', &["EDGX", "Cboe EDGX"]),
    (b'L', &["LTSE"]),
    (b'M', &["CHICAGO", "XCHI", "NYSE Chicago", "NYSE Texas", "CHX", "CSE"]),
    (b'P', &["ARCA", "ARCX", "NYSE Arca"]),
    (b'Q', &["NASDAQ", "XNAS", "XNGS", "XNMS", "XNCM", "NSDQ"]),
    (b'U', &["MEMX"]),
    (b'V', &["IEX", "IEXG"]),
    (b'W', &["CBOE", "CBSX", "XCBO"]),
    (b'X', &["PSX", "XPSX", "XPHL", "Nasdaq PSX"]),
    (b'Y', &["BYX", "BATY", "BATS Y", "Cboe BYX"]),
    (b'Z', &["BZX", "BATS", "BATS Z", "Cboe BZX"]),
    (VenueCode::OTHER.0, &["OTHER"]),
];

impl VenueCode {
    /// In a tick, this is the market that the floor stands in for. See [`VenueCode::seen_from`].
    pub const NYSE: VenueCode = VenueCode(b'N');
    pub const NASDAQ: VenueCode = VenueCode(b'Q');
    pub const FINRA: VenueCode = VenueCode(b'D');
    /// A market that is not named, or not known.
    pub const OTHER: VenueCode = VenueCode(b'@');
    /// NYSE as an away market.
    const NYSE_AWAY: VenueCode = VenueCode(b'[');

    /// From its letter, its name or its MIC.
    pub fn named(text: &str) -> VenueCode {
        VenueCode::known(text).unwrap_or(VenueCode::OTHER)
    }

    #[inline]
    fn known(text: &str) -> Option<VenueCode> {
        match text.as_bytes() {
            // Nasdaq has one letter for its own listings and another for the rest.
            [b'T' | b't'] => Some(VenueCode::NASDAQ),
            [letter] if letter.is_ascii_alphabetic() => {
                Some(VenueCode(letter.to_ascii_uppercase()))
            }
            _ => (MARKETS.iter())
                .find(|(_, names)| names.iter().any(|name| input::same_name(name, text)))
                .map(|&(letter, _)| VenueCode(letter)),
        }
    }

    /// Its code in a tick, when the floor stands in for the market `floor`.
    pub fn seen_from(self, floor: VenueCode) -> VenueCode {
        match self {
            _ if self == floor => VenueCode::NYSE,
            VenueCode::NYSE => VenueCode::NYSE_AWAY,
            _ => self,
        }
    }

    /// Its name as an away market. The engine takes a venue's quote to be protected on both sides or
    /// on neither, so a market's `manual` sides are quoted under a second name.
    pub fn venue(self, manual: bool) -> Option<Venue> {
        format!("{self}{}", if manual { "-SLOW" } else { "" }).parse().ok()
    }

    /// Its place in a set of markets.
    pub fn bit(self) -> u32 {
        1 << (self.0 % 32)
    }

    pub fn in_set(set: u32) -> impl Iterator<Item = VenueCode> {
        let all = (VenueCode::OTHER.0..=VenueCode::NYSE_AWAY.0).map(VenueCode);
        all.filter(move |market| set & market.bit() != 0)
    }
}

impl fmt::Display for VenueCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let code = if *self == VenueCode::NYSE_AWAY { VenueCode::NYSE } else { *self };
        match MARKETS.iter().find(|&&(letter, _)| letter == code.0) {
            Some((_, names)) => f.write_str(names[0]),
            None => char::from(code.0).fmt(f),
        }
    }
}

impl FromStr for VenueCode {
    type Err = String;

    fn from_str(text: &str) -> Result<VenueCode, String> {
        let names = || MARKETS.map(|(_, names)| names[0]).join(", ");
        VenueCode::known(text.trim())
            .ok_or_else(|| format!("it is a market's letter or MIC, or one of {}", names()))
    }
}
