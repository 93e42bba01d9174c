//! A running `floorpost serve` on loopback.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::process::{Child, Stdio};

use super::{Bot, Home, eventually};

/// Two symbols, no crowd and a clock that stands still, so that only a test's orders do anything.
pub const QUIET_FLOOR: &str = "
feed = { kind = 'none' }
clock = { paused = true }
symbol = [{ ticker = 'XYZ', close = 10.00 }, { ticker = 'ABC', close = 10.00 }]
";

pub struct Server {
    process: Child,
    pub url: String,
}

impl Home {
    /// Serves the quiet floor, with these lines added to its file.
    pub fn serve_quiet(&self, more: &str) -> Server {
        self.write("floor.toml", format!("{QUIET_FLOOR}{more}"));
        self.serve("--floor floor.toml")
    }

    pub fn serve(&self, arguments: &str) -> Server {
        let mut server = self.launch(arguments);
        let mut line = String::new();
        BufReader::new(server.process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let url = line.trim().strip_prefix("listening on ");
        server.url = url.unwrap_or_else(|| panic!("no server: {}", self.read("log"))).into();
        server
    }

    /// Starts a server without waiting for it. Its log is the file `log`.
    pub fn launch(&self, arguments: &str) -> Server {
        let mut command = self.command(&format!("serve --listen 127.0.0.1:0 {arguments}"));
        command.stdout(Stdio::piped()).stderr(File::create(self.path("log")).unwrap());
        Server { process: command.spawn().unwrap(), url: String::new() }
    }
}

impl Server {
    pub fn address(&self) -> SocketAddr {
        self.url.split_once("://").unwrap().1.parse().unwrap()
    }

    pub fn sit(&self, token: &str) -> Bot {
        Bot::sit(self.address(), token)
    }

    /// Sends SIGTERM, and returns the exit status.
    #[cfg(unix)]
    pub fn terminate(&mut self) -> Option<i32> {
        use rustix::process::{Pid, Signal, kill_process};
        kill_process(Pid::from_child(&self.process), Signal::TERM).unwrap();
        eventually("the server stopped", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap().code()
    }
}

/// As `kill -9` does.
impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
