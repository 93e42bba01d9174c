//! The themes or keymaps to choose from: the shipped ones and the user's own.

use std::io;
use std::path::{Path, PathBuf};

use super::SettingsFile;
use crate::input::{Error, Text, one_of, same_name};

/// Themes or keymaps.
pub struct FileKind<T> {
    pub noun: &'static str,
    /// Names and texts. The first is the default, and the parent of a file that names none.
    pub shipped: &'static [(&'static str, &'static str)],
    pub read: fn(&[&SettingsFile]) -> Result<T, Error>,
}

/// A faulty file is listed too, so that it is an error only when it is chosen.
#[derive(Debug)]
pub struct Catalogue<T> {
    noun: &'static str,
    items: Vec<(String, Result<T, Error>)>,
}

impl<T: Clone> Catalogue<T> {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.items.iter().map(|(name, _)| name.as_str())
    }

    pub fn faults(&self) -> impl Iterator<Item = &Error> {
        self.items.iter().filter_map(|(_, item)| item.as_ref().err())
    }

    /// Also gives the name as the file spells it.
    pub fn get(&self, name: &str) -> Result<(String, T), String> {
        let (name, item) = one_of(self.noun, name, self.items.iter().map(|it| (&*it.0, it)))?;
        Ok((name.clone(), item.clone()?))
    }
}

/// Files parsed as TOML, before inheritance is resolved.
pub struct FileSet<T: 'static> {
    pub kind: &'static FileKind<T>,
    /// Shipped files come first. A later file hides an earlier one of its name.
    files: Vec<(String, Result<SettingsFile, Error>)>,
}

impl<T> FileSet<T> {
    pub fn shipped(kind: &'static FileKind<T>) -> FileSet<T> {
        let parsed = |&(name, text): &(&str, &str)| {
            let text = Text::new(format!("{}s/{name}.toml", kind.noun), text);
            (name.into(), SettingsFile::parse(&text))
        };
        FileSet { kind, files: kind.shipped.iter().map(parsed).collect() }
    }

    pub fn add_folder(&mut self, folder: &Path) -> Result<(), Error> {
        let listing = match folder.read_dir() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            listing => listing.map_err(|error| Error::io(folder.display(), &error))?,
        };
        let mut paths: Vec<PathBuf> = listing.flatten().map(|entry| entry.path()).collect();
        // Editors and file managers leave hidden copies beside the real files.
        paths.retain(|path| is_toml(path) && !name_of(path).starts_with('.'));
        paths.sort();
        for path in paths {
            self.add_file(&path);
        }
        Ok(())
    }

    /// Returns its name.
    fn add_file(&mut self, path: &Path) -> String {
        self.files
            .push((name_of(path), Text::read(path).and_then(|text| SettingsFile::parse(&text))));
        name_of(path)
    }

    /// `choice` is a name, or the path of a file to add. Returns the name.
    pub fn resolve(&mut self, choice: &str, relative_to: &Path) -> Result<String, String> {
        if is_toml(Path::new(choice)) || choice.contains(std::path::is_separator) {
            return Ok(self.add_file(&relative_to.join(choice)));
        }
        one_of(self.kind.noun, choice, self.files.iter().map(|(name, _)| (&**name, name.clone())))
    }

    /// `overlay` overrides every file.
    pub fn catalogue(&self, overlay: Option<&SettingsFile>) -> Catalogue<T> {
        let mut items: Vec<(String, Result<T, Error>)> = Vec::new();
        for (index, (name, _)) in self.files.iter().enumerate() {
            let item = self.ancestry(index).and_then(|mut ancestry| {
                ancestry.extend(overlay);
                (self.kind.read)(&ancestry)
            });
            match items.iter_mut().find(|(earlier, _)| same_name(earlier, name)) {
                Some((_, hidden)) => *hidden = item,
                None => items.push((name.clone(), item)),
            }
        }
        Catalogue { noun: self.kind.noun, items }
    }

    /// A file and those that it inherits from, base first. A user's `dark.toml` with no `inherits`,
    /// or with `inherits = "dark"`, builds on the shipped `dark` that it hides.
    fn ancestry(&self, mut index: usize) -> Result<Vec<&SettingsFile>, Error> {
        let (mut ancestry, mut visited) = (Vec::new(), Vec::new());
        loop {
            let (name, file) = &self.files[index];
            let file = file.as_ref().map_err(Error::clone)?;
            ancestry.insert(0, file);
            visited.push(index);
            let hidden = self.files[..index].iter().rposition(|(other, _)| same_name(other, name));
            index = match (file.parent.as_ref(), hidden) {
                (None, _) if index == 0 => return Ok(ancestry),
                (None, hidden) => hidden.unwrap_or(0),
                (Some(line), Some(hidden)) if same_name(line.text()?, name) => hidden,
                (Some(line), _) => {
                    // A shipped file inherits only from shipped files, even if the user has hidden
                    // them.
                    let shipped = self.kind.shipped.len();
                    let visible = if index < shipped { shipped } else { self.files.len() };
                    let parents = (0..visible).rev().map(|i| (&*self.files[i].0, i));
                    let parent = line.choose(self.kind.noun, line.text()?, parents)?;
                    if visited.contains(&parent) {
                        return Err(line.fault("`inherits` goes round in a circle"));
                    }
                    parent
                }
            };
        }
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn name_of(path: &Path) -> String {
    crate::input::safe(&path.file_stem().unwrap_or_default().to_string_lossy()).into_owned()
}
