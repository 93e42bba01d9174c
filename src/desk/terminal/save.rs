//! Saves the files of an export, without overwriting any.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::protocol::ExportFile;

/// Either result is a message for the user.
pub(super) fn save(folder: &Path, files: &[ExportFile]) -> Result<String, String> {
    let mut saved = Vec::new();
    for file in files {
        let (stem, extension) = safe_name(&file.name);
        let numbered = (2..10_000).map(|copy| format!("{stem}-{copy}.{extension}"));
        let (name, written) = (std::iter::once(format!("{stem}.{extension}")).chain(numbered))
            .map(|name| (File::create_new(folder.join(&name)), name))
            .find(|(made, _)| !matches!(made, Err(e) if e.kind() == io::ErrorKind::AlreadyExists))
            .map(|(made, name)| (name, made.and_then(|mut to| to.write_all(file.text.as_bytes()))))
            .ok_or_else(|| format!("{} is full of exports named {stem}", folder.display()))?;
        written
            .map_err(|error| format!("cannot save {}: {error}", folder.join(&name).display()))?;
        saved.push(name);
    }
    Ok(format!("saved {} in {}", saved.join(", "), folder.display()))
}

/// The floor may be someone else's, so its name must not choose a folder, or make a hidden file or
/// a program. `../.profile` becomes `profile.txt`.
fn safe_name(name: &str) -> (String, &str) {
    let (stem, extension) = match name.rsplit_once('.') {
        Some((stem, extension @ ("csv" | "jsonl"))) => (stem, extension),
        _ => (name, "txt"),
    };
    let plain = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).take(80);
    match plain.collect::<String>().trim_matches('-') {
        "" => ("export".into(), extension),
        stem => (stem.into(), extension),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_overwritten_and_nothing_leaves_the_folder() {
        let folder = tempfile::tempdir().unwrap();
        let file = |name: &str, text: &str| ExportFile { name: name.into(), text: text.into() };
        let files = [file("fills.csv", "1"), file("fills.csv", "2"), file("../.profile", "3")];
        let said = save(folder.path(), &files).unwrap();
        assert!(said.starts_with("saved fills.csv, fills-2.csv, profile.txt in "), "{said}");
        for (name, text) in [("fills.csv", "1"), ("fills-2.csv", "2"), ("profile.txt", "3")] {
            assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
        }
        let fault = save(&folder.path().join("absent"), &files).unwrap_err();
        assert!(fault.starts_with("cannot save ") && fault.contains("fills.csv"), "{fault}");
    }
}
