//! What the vocabulary's types share in being read from and written as text.

/// Why a word could not be read as a price, a quantity, a time or a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadText(pub(super) &'static str);

/// Gives a type with `Display` and `FromStr` that text as its JSON and TOML form.
macro_rules! stored_as_text {
    ($name:ident, $description:literal) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let text = compact_str::CompactString::deserialize(from)?;
                text.parse().map_err(serde::de::Error::custom)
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

/// Millionths as a decimal with two places, or as many more as it needs.
pub(super) fn millionths(n: i128) -> String {
    let sign = if n < 0 { "-" } else { "" };
    let (whole, fraction) = (n.unsigned_abs() / 1_000_000, n.unsigned_abs() % 1_000_000);
    let mut text = format!("{sign}{whole}.{fraction:06}");
    let shortest = text.len() - 4;
    text.truncate(text.trim_end_matches('0').len().max(shortest));
    text
}

/// A whole number with commas between its thousands.
pub(super) fn grouped(n: u128) -> String {
    match n {
        0..1000 => n.to_string(),
        _ => format!("{},{:03}", grouped(n / 1000), n % 1000),
    }
}
