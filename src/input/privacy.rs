//! Makes a file of secrets readable only by its owner.

use std::io;
use std::path::Path;

/// A file restored from a backup often comes back readable by all. A missing file is no error.
#[cfg(unix)]
pub fn keep_private(path: &Path) -> io::Result<()> {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    let mode = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        file => file?.permissions().mode(),
    };
    if mode & 0o077 != 0 {
        fs::set_permissions(path, fs::Permissions::from_mode(mode & 0o700)).map_err(|error| {
            let name = path.display();
            io::Error::new(
                error.kind(),
                format!("others can read {name}, and it cannot be made private: {error}"),
            )
        })?;
        tracing::warn!("{} was open to others; it is now its owner's alone", path.display());
    }
    Ok(())
}

/// On Windows a file inherits its folder's permissions.
#[cfg(not(unix))]
pub fn keep_private(_: &Path) -> io::Result<()> {
    Ok(())
}
