//! Writes a file of credentials.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// The file is its owner's alone, as every temporary file is. A reader, or a crash, finds the old
/// contents or the new and never a part of either.
pub fn replace(folder: &Path, name: &str, contents: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut draft = NamedTempFile::with_prefix_in(format!("{name}."), folder)?;
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    draft.persist(folder.join(name))?;
    // Without this a power cut could bring back a revoked seat, or lose a key that visitors know.
    #[cfg(unix)]
    fs::File::open(folder)?.sync_all()?;
    Ok(())
}
