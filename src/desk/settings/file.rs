//! A settings file as a tree of entries, each of which knows its file and line.

use std::fmt::Display;
use std::rc::Rc;

use serde::de::Unexpected;
use toml::de::DeValue;

use crate::input::{Error, Text, nearest, one_of, quoted, same_name, unknown};

/// The format of config, keymap and theme files. A file that does not say is of this version.
const VERSION: &str = "1";

const MAX_SIZE: usize = 64 * 1024;

/// A config, keymap or theme file. Names in it are matched whatever their letter case, and with
/// `-` or a space for `_`.
pub struct SettingsFile {
    /// In the order of the file, without `inherits` and `version`.
    pub entries: Vec<Setting>,
    /// Its `inherits` line.
    pub parent: Option<Setting>,
}

pub struct Setting {
    file: Rc<str>,
    pub line: u64,
    pub name: String,
    value: SettingValue,
}

enum SettingValue {
    /// A string, or a number or boolean as text.
    Text(String),
    List(Vec<Setting>),
    Table(Vec<Setting>),
}

impl SettingsFile {
    pub fn parse(text: &Text) -> Result<SettingsFile, Error> {
        if text.as_str().len() > MAX_SIZE {
            return Err(Error::too_large(text.name(), MAX_SIZE));
        }
        let root = Setting::new(text, &text.name().into(), "", 0, text.toml_tree()?.get_ref())?;
        let mut file = SettingsFile { entries: Vec::new(), parent: None };
        let SettingValue::Table(entries) = root.value else { return Ok(file) };
        for entry in entries {
            if same_name(&entry.name, "inherits") {
                file.parent = Some(entry);
            } else if !same_name(&entry.name, "version") {
                file.entries.push(entry);
            } else if entry.text()? != VERSION {
                return Err(
                    entry.fault(format_args!("this floorpost reads version {VERSION} only"))
                );
            }
        }
        Ok(file)
    }
}

impl Setting {
    fn new(
        text: &Text,
        file: &Rc<str>,
        name: &str,
        offset: usize,
        toml: &DeValue,
    ) -> Result<Setting, Error> {
        let line = text.line_of(offset);
        let child = |name, offset, toml| Setting::new(text, file, name, offset, toml);
        let value = match toml {
            DeValue::String(word) => SettingValue::Text(word.to_string()),
            DeValue::Boolean(flag) => SettingValue::Text(flag.to_string()),
            DeValue::Integer(n) if let Ok(n) = i64::from_str_radix(n.as_str(), n.radix()) => {
                SettingValue::Text(n.to_string())
            }
            DeValue::Array(items) => {
                let items = items.iter().map(|item| child(name, item.span().start, item.get_ref()));
                SettingValue::List(items.collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => {
                let mut pairs = Vec::from_iter(table);
                pairs.sort_by_key(|(key, _)| key.span().start);
                let entries = pairs
                    .iter()
                    .map(|(key, it)| child(key.get_ref(), key.span().start, it.get_ref()));
                SettingValue::Table(entries.collect::<Result<_, _>>()?)
            }
            other => {
                let float = other.as_float().and_then(|n| n.as_str().parse().ok());
                let found = float.map_or(Unexpected::Other(other.type_str()), Unexpected::Float);
                return Err(
                    text.error(line, format!("invalid type: {found}, expected a value in quotes"))
                );
            }
        };
        Ok(Setting { file: file.clone(), line, name: name.into(), value })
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

    pub fn choose<'a, T>(
        &self,
        kind: &str,
        word: &str,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<T, Error> {
        one_of(kind, word, options).map_err(|cause| self.fault(cause))
    }

    pub fn choose_name<'a, T>(
        &self,
        kind: &str,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<T, Error> {
        self.choose(kind, &self.name, options)
    }

    /// For a `[table]`: the option that its name picks, and its entries.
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
