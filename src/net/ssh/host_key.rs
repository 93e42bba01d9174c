//! The key by which visitors know this server.

use std::io;
use std::path::Path;

use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{HashAlg, PrivateKey};

use crate::input::{self, Error, Text};
use crate::net::private_file;

const FILE: &str = "ssh_host_ed25519_key";

pub struct HostKey(pub(super) PrivateKey);

impl HostKey {
    /// Creates the key if there is none. An unreadable one is left alone, since a new key would set
    /// off a warning in the client of every earlier visitor.
    pub fn of(folder: &Path) -> Result<HostKey, Error> {
        let path = folder.join(FILE);
        let fault = |cause: &dyn std::fmt::Display| Error::new(path.display(), cause);
        if !path.exists() {
            make(folder).map_err(|why| fault(&format_args!("cannot be written: {why}")))?;
        }
        let key = PrivateKey::from_openssh(Text::read(&path)?.as_str()).map_err(|why| {
            fault(&format_args!(
                "not an OpenSSH private key ({why}); restore it, or remove it for a new one"
            ))
        })?;
        if key.is_encrypted() {
            return Err(fault(&"a host key cannot have a passphrase"));
        }
        input::keep_private(&path).map_err(|why| fault(&why))?;
        Ok(HostKey(key))
    }

    /// As `ssh` and `ssh-keygen -l` show it.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }
}

fn make(folder: &Path) -> io::Result<()> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|why| io::Error::other(why.to_string()))?;
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&seed));
    let text = key.to_openssh(LineEnding::LF).map_err(io::Error::other)?;
    private_file::replace(folder, FILE, text.as_bytes())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_key_is_made_once_and_a_damaged_one_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let fingerprint = || HostKey::of(folder.path()).map(|key| key.fingerprint());
        let first = fingerprint().unwrap();
        assert!(first.starts_with("SHA256:"));
        assert_eq!(fingerprint().unwrap(), first);

        let path = folder.path().join(FILE);
        fs::write(&path, "junk").unwrap();
        assert!(fingerprint().unwrap_err().cause.starts_with("not an OpenSSH private key"));
        assert_eq!(fs::read_to_string(path).unwrap(), "junk");
    }

    #[cfg(unix)]
    #[test]
    fn the_key_is_its_owners_alone() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(FILE);
        let mode = || fs::metadata(&path).unwrap().permissions().mode() & 0o777;
        make(folder.path()).unwrap();
        assert_eq!(mode(), 0o600);
        fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
        HostKey::of(folder.path()).unwrap();
        assert_eq!(mode(), 0o600);
    }
}
