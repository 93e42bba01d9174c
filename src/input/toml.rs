//! TOML into a typed value, forgiving letter case and suggesting the nearest valid name.

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::{Error, Text, unknown};

/// The largest TOML file, in bytes.
const MAX_TOML: usize = 4 << 20;

/// How many different names in one file may be respelt.
const MAX_RESPELLINGS: usize = 100;

impl Text {
    /// Give structs `#[serde(deny_unknown_fields)]`: that is how a misspelt key is noticed, and how
    /// one in another letter case, or with `-` for `_`, comes to be read as the right one.
    pub fn toml<T: DeserializeOwned>(&self) -> Result<T, Error> {
        if self.as_str().len() > MAX_TOML {
            let cause = format!("the file is larger than {} MiB", MAX_TOML >> 20);
            return Err(Error::new(self.name(), cause));
        }
        let mut root = DeTable::parse(self.as_str()).map_err(|error| self.syntax_error(&error))?;
        let mut respellings = 0..MAX_RESPELLINGS;
        loop {
            let error = match T::deserialize(Deserializer::from(root.clone())) {
                Ok(value) => return Ok(value),
                Err(error) => error,
            };
            let at = error.span().map_or(0, |span| span.start);
            let Some(stranger) = Stranger::named_in(error.message()) else {
                return Err(self.error(self.line_of(at), plainly(error.message())));
            };
            if respellings.next().is_none() || !stranger.respell(root.get_mut(), at) {
                let kind = if stranger.is_key { "key" } else { "value" };
                return Err(
                    self.error(self.line_of(at), unknown(kind, stranger.name, stranger.valid))
                );
            }
        }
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

/// serde's message in TOML's words instead of Rust's.
fn plainly(message: &str) -> String {
    let Some((found, expected)) = message.rsplit_once(", expected ") else { return message.into() };
    let expected = match expected {
        "a sequence" if found.ends_with(": map") => {
            "a list of tables, each headed with [[double brackets]]"
        }
        "a sequence" => "a list in [brackets]",
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65,535",
        "u32" | "u64" | "usize" => "a whole number, not negative",
        _ if expected.starts_with("a nonzero u") => "a whole number above zero",
        _ if expected.starts_with("struct ") => "a table",
        _ => expected,
    };
    format!(
        "{}, expected {expected}",
        found.replace(": map", ": table").replace(": sequence", ": list")
    )
}

/// A key or an enum's value that serde did not know, with those that it would have.
struct Stranger<'a> {
    is_key: bool,
    name: &'a str,
    valid: Vec<&'a str>,
}

impl<'a> Stranger<'a> {
    /// serde gives the valid names nowhere but in its message.
    fn named_in(message: &'a str) -> Option<Stranger<'a>> {
        let key = message.strip_prefix("unknown field `");
        let rest = key.or_else(|| message.strip_prefix("unknown variant `"))?;
        let (name, valid) = rest.rsplit_once("`, expected ")?;
        let valid = valid.split('`').skip(1).step_by(2).collect();
        Some(Stranger { is_key: key.is_some(), name, valid })
    }

    /// Puts the valid spelling, if there is one, wherever this name stands in the same role.
    fn respell(&self, root: &mut DeTable, at: usize) -> bool {
        let plain = |name: &str| name.trim().to_lowercase().replace(['-', ' '], "_");
        let Some(&right) = self.valid.iter().find(|valid| plain(valid) == plain(self.name)) else {
            return false;
        };
        let mut changed = false;
        if self.is_key {
            each_table(root, &mut |table| {
                if !table.contains_key(right)
                    && let Some((key, value)) = table.remove_entry(self.name)
                {
                    table.insert(Spanned::new(key.span(), right.to_owned().into()), value);
                    changed = true;
                }
            });
            return changed;
        }
        // Only values of the same key: `role = "DMM"` must not rename a seat called DMM.
        let mut holder = None;
        each_table(root, &mut |table| {
            let found = table.iter().find(|(_, value)| value.span().start == at);
            holder = found.map(|(key, _)| key.get_ref().to_string()).or(holder.take());
        });
        let Some(holder) = holder else { return false };
        each_table(root, &mut |table| {
            if let Some(value) = table.get_mut(holder.as_str())
                && value.get_ref().as_str() == Some(self.name)
            {
                *value.get_mut() = DeValue::String(right.to_owned().into());
                changed = true;
            }
        });
        changed
    }
}

fn each_table(table: &mut DeTable, visit: &mut dyn FnMut(&mut DeTable)) {
    fn descend(value: &mut DeValue, visit: &mut dyn FnMut(&mut DeTable)) {
        match value {
            DeValue::Table(table) => each_table(table, visit),
            DeValue::Array(items) => {
                items.iter_mut().for_each(|item| descend(item.get_mut(), visit))
            }
            _ => {}
        }
    }
    visit(table);
    table.iter_mut().for_each(|(_, value)| descend(value.get_mut(), visit));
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
