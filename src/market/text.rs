//! What the vocabulary's types share in being read from and written as text.

use arrayvec::ArrayString;

/// Why a word could not be read as a price, a quantity, a time or a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadText(pub(super) &'static str);

/// Gives a type with `Display` and `FromStr` that text as its JSON and TOML form.
macro_rules! stored_as_text {
    ($name:ident, $description:literal) => {
        stored_as_text!($name, $description, str::parse::<$name>);
    };
    ($name:ident, $description:literal, $read:expr) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let text = compact_str::CompactString::deserialize(from)?;
                $read(&text).map_err(serde::de::Error::custom)
            }
        }

        impl schemars::JsonSchema for $name {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!({ "type": "string", "description": $description })
            }
        }
    };
}
pub(crate) use stored_as_text;

/// Reads an unsigned decimal as a whole number of `10^-places`. Commas must group thousands, so
/// that `10,05` is refused instead of being read as 1,005.
pub(super) fn decimal(text: &str, places: u32) -> Result<u128, BadText> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = |part: &str| part.bytes().all(|b| b.is_ascii_digit());
    if whole.len() + fraction.len() == 0 || !whole.split(',').all(digits) || !digits(fraction) {
        return Err(BadText("not a number"));
    }
    if let Some((first, rest)) = whole.split_once(',')
        && (!(1..=3).contains(&first.len())
            || first.starts_with('0')
            || rest.split(',').any(|group| group.len() != 3))
    {
        return Err(BadText("a comma may only separate thousands"));
    }
    let fraction = fraction.trim_end_matches('0');
    let padding =
        (places as usize).checked_sub(fraction.len()).ok_or(BadText("too many decimal places"))?;
    (whole.bytes().filter(|&b| b != b','))
        .chain(fraction.bytes())
        .chain(std::iter::repeat_n(b'0', padding))
        .try_fold(0u128, |n, b| n.checked_mul(10)?.checked_add(u128::from(b - b'0')))
        .ok_or(BadText("too large"))
}

/// A number as text, made without the allocator, since every message has several. Any `i128` fits.
pub(super) type Numeral = ArrayString<48>;

/// Millionths as a decimal with two places, or as many more as it needs.
pub(super) fn millionths(n: i128) -> Numeral {
    let mut text = Numeral::new();
    text.push_str(if n < 0 { "-" } else { "" });
    text.push_str(itoa::Buffer::new().format(n.unsigned_abs() / 1_000_000));
    push_fraction(&mut text, (n.unsigned_abs() % 1_000_000) as u64, 6, 2);
    text
}

/// Appends `n`, which has at most `places` digits, with zeros before it to make them up.
pub(super) fn push_padded(text: &mut Numeral, n: u64, places: u32) {
    text.push_str(&itoa::Buffer::new().format(10u64.pow(places) + n)[1..]);
}

/// Appends a point and `n` as that many `places`, less any zeros that end it after the `fewest`.
pub(super) fn push_fraction(text: &mut Numeral, mut n: u64, mut places: u32, fewest: u32) {
    while places > fewest && n.is_multiple_of(10) {
        (n, places) = (n / 10, places - 1);
    }
    if places > 0 {
        text.push('.');
        push_padded(text, n, places);
    }
}

/// A whole number with commas between its thousands.
pub(super) fn grouped(n: u128) -> String {
    match n {
        0..1000 => n.to_string(),
        _ => format!("{},{:03}", grouped(n / 1000), n % 1000),
    }
}

/// `1st`, `2nd`, `11th`.
pub fn ordinal(n: u16) -> String {
    let suffix = match (n % 100, n % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{n}{suffix}")
}
