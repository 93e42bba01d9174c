//! Reads TOML into a typed value, forgiving letter case and suggesting the nearest valid name.
//!
//! The `toml` crate parses the text. The deserializer is our own, because only a deserializer is
//! told which names a type accepts.

use std::fmt::Display;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Expected, IntoDeserializer, Unexpected, Visitor,
};
use serde_spanned::de::{SpannedDeserializer, is_spanned};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_datetime::de::DatetimeDeserializer;

use super::{Error, Text, same_name, unknown};

const MAX_TOML: usize = 4 << 20;

impl Text {
    /// Give structs `#[serde(deny_unknown_fields)]`, or a misspelt key goes unnoticed.
    pub fn toml<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(TomlNode(self.toml_tree()?))
            .map_err(|error| self.error(self.line_of(error.offset.unwrap_or(0)), error))
    }

    /// The root table, with the place of every key and value.
    pub fn toml_tree(&self) -> Result<Spanned<DeValue<'_>>, Error> {
        if self.as_str().len() > MAX_TOML {
            return Err(Error::too_large(self.name(), MAX_TOML));
        }
        let root = DeTable::parse(self.as_str()).map_err(|error| self.syntax_error(&error))?;
        Ok(Spanned::new(root.span(), DeValue::Table(root.into_inner())))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let line = self.line_of(error.span().map_or(0, |span| span.start));
        let text = self.lines().find(|&(number, _)| number == line).map_or("", |(_, text)| text);
        let hint = if text.contains(['“', '”', '‘', '’']) {
            "; TOML needs straight quotes, not curly ones"
        } else if text.contains('\\') {
            "; write a path with / or in single quotes"
        } else {
            ""
        };
        self.error(line, format_args!("{}{hint}", error.message()))
    }
}

type TomlResult<T> = Result<T, TomlError>;

#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
struct TomlError {
    cause: String,
    /// Where the innermost value at fault begins.
    offset: Option<usize>,
}

impl de::Error for TomlError {
    fn custom<T: Display>(cause: T) -> Self {
        TomlError { cause: cause.to_string(), offset: None }
    }

    fn unknown_field(name: &str, valid: &[&str]) -> Self {
        Self::custom(unknown("key", name, valid))
    }

    fn unknown_variant(name: &str, valid: &[&str]) -> Self {
        Self::custom(unknown("value", name, valid))
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("invalid type: {}", mismatch(found, expected)))
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("invalid value: {}", mismatch(found, expected)))
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::custom(mismatch(Unexpected::Other(&format!("invalid length {length}")), expected))
    }
}

/// Names what was found and what was expected in TOML's words, not Rust's.
fn mismatch(found: Unexpected, expected: &dyn Expected) -> String {
    let rust = expected.to_string();
    let expected = match rust.as_str() {
        "a sequence" if found == Unexpected::Map => {
            "a list of tables, each headed with [[double brackets]]"
        }
        "a sequence" => "a list in [brackets]",
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65,535",
        "u32" | "u64" | "usize" => "a whole number, not negative",
        _ if rust.starts_with("a nonzero u") => "a whole number above zero",
        _ if rust.starts_with("struct ") => "a table",
        other => other,
    };
    match found {
        Unexpected::Map => format!("table, expected {expected}"),
        Unexpected::Seq => format!("list, expected {expected}"),
        _ => format!("{found}, expected {expected}"),
    }
}

struct TomlNode<'a>(Spanned<DeValue<'a>>);

/// An array's items, or a table's keys and values in turn.
struct TomlChildren<I>(I);

impl<'de, I: Iterator<Item = Spanned<DeValue<'de>>>> de::SeqAccess<'de> for TomlChildren<I> {
    type Error = TomlError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> TomlResult<Option<S::Value>> {
        let Some(child) = self.0.next() else { return Ok(None) };
        let start = Some(child.span().start);
        let place = |error: TomlError| TomlError { offset: error.offset.or(start), ..error };
        seed.deserialize(TomlNode(child)).map(Some).map_err(place)
    }
}

impl<'de, I: Iterator<Item = Spanned<DeValue<'de>>>> de::MapAccess<'de> for TomlChildren<I> {
    type Error = TomlError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> TomlResult<Option<S::Value>> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> TomlResult<S::Value> {
        self.next_key_seed(seed)?.ok_or_else(|| de::Error::custom("a key has no value"))
    }
}

impl<'de> IntoDeserializer<'de, TomlError> for TomlNode<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> de::Deserializer<'de> for TomlNode<'de> {
    type Error = TomlError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> TomlResult<V::Value> {
        let overflow = |kind| Err(de::Error::custom(format_args!("{kind} number overflowed")));
        match self.0.into_inner() {
            DeValue::String(text) => visitor.visit_str(&text),
            DeValue::Integer(n) => match i128::from_str_radix(n.as_str(), n.radix()) {
                Ok(n) if let Ok(n) = n.try_into() => visitor.visit_i64(n),
                Ok(n) if let Ok(n) = n.try_into() => visitor.visit_u64(n),
                n => n.map_or(overflow("integer"), |n| visitor.visit_i128(n)),
            },
            DeValue::Float(n) => {
                n.as_str().parse().map_or(overflow("floating-point"), |n| visitor.visit_f64(n))
            }
            DeValue::Boolean(flag) => visitor.visit_bool(flag),
            DeValue::Datetime(when) => visitor.visit_map(DatetimeDeserializer::new(when)),
            DeValue::Array(items) => visitor.visit_seq(TomlChildren(items.into_iter())),
            DeValue::Table(table) => {
                visitor.visit_map(TomlChildren(table.into_iter().flat_map(|(key, value)| {
                    [Spanned::new(key.span(), DeValue::String(key.into_inner())), value]
                })))
            }
        }
    }

    /// Gives each key its field's spelling, so that `Full-Name` is read as `full_name`.
    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> TomlResult<V::Value> {
        if is_spanned(name) {
            let span = self.0.span();
            return visitor.visit_map(SpannedDeserializer::new(self, span));
        }
        if let DeValue::Table(table) = self.0.get_mut() {
            for &field in fields {
                if !table.contains_key(field)
                    && let Some(key) =
                        table.keys().find(|key| same_name(key.get_ref(), field)).cloned()
                    && let Some(value) = table.remove(&key)
                {
                    table.insert(Spanned::new(key.span(), field.into()), value);
                }
            }
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> TomlResult<V::Value> {
        let word = match self.0.get_ref() {
            DeValue::String(word) => word.as_ref(),
            DeValue::Table(_) => return Err(de::Error::invalid_type(Unexpected::Map, &"a string")),
            _ => return Err(de::Error::custom("wanted string or table")),
        };
        let respelt = variants.iter().find(|variant| same_name(variant, word));
        visitor.visit_enum(respelt.map_or(word, |variant| variant).into_deserializer())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> TomlResult<V::Value> {
        visitor.visit_some(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map identifier ignored_any
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Floor {
        seat: Vec<Seat>,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Seat {
        full_name: String,
        role: Role,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "snake_case")]
    enum Role {
        Dmm,
        Broker,
    }

    fn read(text: &str) -> Result<Floor, String> {
        Text::new("f.toml", text).toml().map_err(|error| error.to_string())
    }

    #[test]
    fn letter_case_is_forgiven_in_names_and_kept_in_text() {
        let seat = Seat { full_name: "DMM".into(), role: Role::Dmm };
        assert_eq!(
            read("[[SEAT]]\nFull-Name = 'DMM'\nROLE = 'DMM'"),
            Ok(Floor { seat: vec![seat] })
        );
    }

    #[test]
    fn a_fault_names_its_line_and_the_nearest_name() {
        let fault = |line: &str| read(&format!("[[seat]]\nfull_name = 'a'\n{line}\n")).unwrap_err();
        assert_eq!(fault("rol = 'dmm'"), "f.toml:3: unknown key `rol`; did you mean `role`?");
        assert_eq!(
            fault("role = 'brokr'"),
            "f.toml:3: unknown value `brokr`; did you mean `broker`?"
        );
        assert_eq!(fault(""), "f.toml:1: missing field `role`");
        assert!(fault(r#"role = "d\s""#).ends_with("write a path with / or in single quotes"));
        assert!(read("[seat]").unwrap_err().ends_with("each headed with [[double brackets]]"));
        assert!(fault("role = “dmm”").ends_with("straight quotes, not curly ones"));
        assert!(fault(&format!("role = {}", "[".repeat(50_000))).starts_with("f.toml:3: "));
    }

    proptest! {
        #[test]
        fn any_text_is_read_or_placed(text in r#"(\[\[seat\]\]|ROLE|full_name|[=\n'".\[\]{}]|\PC){0,30}"#) {
            if let Err(error) = Text::new("f", text).toml::<Floor>() {
                prop_assert!(error.line.is_some());
            }
        }
    }
}
