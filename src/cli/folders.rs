//! Where stored days and settings live.

use std::path::PathBuf;

use directories::ProjectDirs;

use super::Failure;

const VARIABLE: &str = "FLOORPOST_DATA_DIR";

#[derive(Clone, clap::Args)]
pub struct DataDir {
    /// Folder for stored days and seats [default: the platform's data folder]
    #[arg(long, value_name = "DIR", env = VARIABLE)]
    data_dir: Option<PathBuf>,
}

impl DataDir {
    /// For a command with a flag of its own, which the environment is not to set.
    pub fn given_or_usual(given: Option<PathBuf>) -> DataDir {
        DataDir { data_dir: given.or_else(|| std::env::var_os(VARIABLE).map(PathBuf::from)) }
    }

    pub fn path(&self) -> Result<PathBuf, Failure> {
        (self.data_dir.clone())
            .or_else(|| platform().map(|folders| folders.data_dir().into()))
            .ok_or_else(|| {
                Failure::input("there is no home folder to keep data in; give --data-dir")
            })
    }
}

pub fn config_dir() -> Option<PathBuf> {
    platform().map(|folders| folders.config_dir().into())
}

fn platform() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "floorpost")
}
