//! A public key that opens a seat over SSH.

use std::path::Path;

use russh::keys::{HashAlg, PublicKey};
use serde::{Deserialize, Serialize};

use crate::input;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct SshKey(PublicKey);

impl SshKey {
    /// Every key in a `.pub` file or a list of them, one to a line.
    pub fn read_all(path: &Path) -> Result<Vec<SshKey>, input::Error> {
        let text = input::Text::read(path)?;
        let lines = text.lines().map(|(number, line)| (number, line.trim()));
        let keys: Vec<SshKey> = lines
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .map(|(number, line)| {
                SshKey::try_from(line.to_owned()).map_err(|cause| text.error(number, cause))
            })
            .collect::<Result<_, _>>()?;
        if keys.is_empty() {
            return Err(input::Error::new(path.display(), "there is no key in it"));
        }
        Ok(keys)
    }

    /// As `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }

    pub(super) fn is(&self, offered: &PublicKey) -> bool {
        self.0.key_data() == offered.key_data()
    }
}

impl TryFrom<String> for SshKey {
    type Error = &'static str;

    fn try_from(line: String) -> Result<SshKey, &'static str> {
        if line.contains("PRIVATE KEY") || line.starts_with("PuTTY-User-Key-File") {
            return Err("this is a private key; give its public half, the file that ends in .pub");
        }
        if line.contains("BEGIN SSH2 PUBLIC KEY") {
            return Err("this key is in the SSH2 format; convert it with `ssh-keygen -i -f FILE`");
        }
        // Drop the comment, which is untrusted text.
        let bare = line.split_whitespace().take(2).collect::<Vec<_>>().join(" ");
        PublicKey::from_openssh(&bare)
            .map(SshKey)
            .map_err(|_| "not an OpenSSH public key, such as `ssh-ed25519 AAAA...`")
    }
}

impl From<SshKey> for String {
    fn from(key: SshKey) -> String {
        key.0.to_string()
    }
}
