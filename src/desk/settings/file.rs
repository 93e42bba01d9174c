//! A settings file as a tree of entries, each of which knows its file and line.

use std::fmt::{self, Display};
use std::rc::Rc;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;

use crate::input::{Error, Text, nearest, quoted, unknown};

/// The format of config, keymap and theme files. A file that does not say is of this version.
const VERSION: &str = "1";

/// The largest settings file, in bytes.
const MAX_SIZE: usize = 64 * 1024;

/// A config, keymap or theme file. Names in it are matched whatever their letter case, and with
/// `-` or a space for `_`.
pub struct SettingsFile {
    entries: Vec<Setting>,
    /// Its `inherits` line.
    parent: Option<Setting>,
}

pub struct Setting {
    file: Rc<str>,
    line: u64,
    name: String,
    value: SettingValue,
}

enum SettingValue {
    /// A string, or a number or boolean as it was written.
    Text(String),
    List(Vec<Setting>),
    Table(Vec<Setting>),
}

impl SettingsFile {
    pub fn parse(text: &Text) -> Result<SettingsFile, Error> {
        if text.as_str().len() > MAX_SIZE {
            let cause = format_args!("the file is larger than {} KiB", MAX_SIZE / 1024);
            return Err(Error::new(text.name(), cause));
        }
        let root = Setting::placed(text, &text.name().into(), String::new(), 0, text.toml()?);
        let mut file = SettingsFile { entries: Vec::new(), parent: None };
        let SettingValue::Table(entries) = root.value else { return Ok(file) };
        for entry in entries {
            if same(&entry.name, "inherits") {
                file.parent = Some(entry);
            } else if !same(&entry.name, "version") {
                file.entries.push(entry);
            } else if entry.text()? != VERSION {
                return Err(
                    entry.fault(format_args!("this floorpost reads version {VERSION} only"))
                );
            }
        }
        Ok(file)
    }

    /// In the order of the file, without `inherits` and `version`.
    pub fn entries(&self) -> &[Setting] {
        &self.entries
    }

    pub fn parent(&self) -> Option<&Setting> {
        self.parent.as_ref()
    }
}

impl Setting {
    fn placed(text: &Text, file: &Rc<str>, name: String, offset: usize, raw: Raw) -> Setting {
        let value = match raw {
            Raw::Text(value) => SettingValue::Text(value),
            Raw::List(items) => SettingValue::List(
                (items.into_iter())
                    .map(|item| (item.span().start, item.into_inner()))
                    .map(|(at, item)| Setting::placed(text, file, name.clone(), at, item))
                    .collect(),
            ),
            Raw::Table(mut pairs) => {
                pairs.sort_by_key(|(key, _)| key.span().start);
                SettingValue::Table(
                    (pairs.into_iter())
                        .map(|(key, value)| (key.span().start, key.into_inner(), value))
                        .map(|(at, key, value)| Setting::placed(text, file, key, at, value))
                        .collect(),
                )
            }
        };
        Setting { file: file.clone(), line: text.line_of(offset), name, value }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn fault(&self, cause: impl Display) -> Error {
        Error::at(&self.file, self.line, cause)
    }

    pub fn text(&self) -> Result<&str, Error> {
        match &self.value {
            SettingValue::Text(text) => Ok(text),
            _ => Err(self.fault(format_args!("{} takes one value in quotes", quoted(&self.name)))),
        }
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(&self) -> &[Setting] {
        match &self.value {
            SettingValue::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The option that `word` names, or a fault on this line with the nearest name.
    pub fn choose<'a, T>(
        &self,
        kind: &str,
        word: &str,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<T, Error> {
        choose(kind, word, options).map_err(|cause| self.fault(cause))
    }

    pub fn choose_name<'a, T>(
        &self,
        kind: &str,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<T, Error> {
        self.choose(kind, &self.name, options)
    }

    /// The entries of one of a file's tables, with what the table's name stands for.
    pub fn section<'a, T>(
        &self,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<(T, &[Setting]), Error> {
        if let SettingValue::Table(entries) = &self.value {
            return Ok((self.choose_name("table", options)?, entries));
        }
        let tables: Vec<_> = options.into_iter().map(|(name, _)| format!("[{name}]")).collect();
        Err(self.fault(match nearest(&self.name, ["inherits", "version"]) {
            Some(near) => unknown("setting", &self.name, [near]),
            None => format!("{} must come under one of {}", quoted(&self.name), tables.join(", ")),
        }))
    }
}

/// The first option that `word` names, or why there is none.
pub fn choose<'a, T>(
    kind: &str,
    word: &str,
    options: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, String> {
    let mut passed = Vec::new();
    for (name, option) in options {
        if same(name, word) {
            return Ok(option);
        } else if !passed.contains(&name) {
            passed.push(name);
        }
    }
    Err(unknown(kind, word, passed))
}

pub fn same(name: &str, other: &str) -> bool {
    let plain = |c: char| if matches!(c, '-' | ' ') { '_' } else { c.to_ascii_lowercase() };
    name.trim().chars().map(plain).eq(other.trim().chars().map(plain))
}

/// Any TOML value, with the places of its keys and items.
enum Raw {
    Text(String),
    List(Vec<Spanned<Raw>>),
    Table(Vec<(Spanned<String>, Raw)>),
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Raw, D::Error> {
        from.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value in quotes")
    }

    fn visit_str<E>(self, text: &str) -> Result<Raw, E> {
        Ok(Raw::Text(text.into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Raw, E> {
        Ok(Raw::Text(number.to_string()))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Raw, E> {
        Ok(Raw::Text(flag.to_string()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Raw, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> Result<Raw, A::Error> {
        std::iter::from_fn(|| pairs.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Raw::Table)
    }
}
