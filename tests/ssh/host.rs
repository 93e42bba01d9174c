//! A `floorpost serve --ssh` on loopback, and OpenSSH clients for it.
#![allow(dead_code, reason = "the SSH tests and the benchmark each use a part")]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use portable_pty::CommandBuilder;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::pty::{self, FLOORPOST, PATIENCE, Pty};

/// Clients for a port on loopback. They use nothing of the machine's own SSH set-up.
pub struct Clients {
    pub home: TempDir,
    pub port: u16,
}

impl Clients {
    pub fn arguments(&self, options: &[&str], user: &str) -> Vec<String> {
        let fixed = format!(
            "-F /dev/null -p {} -o BatchMode=yes -o IdentitiesOnly=yes -o IdentityAgent=none \
             -o IdentityFile=none -o StrictHostKeyChecking=no -o UserKnownHostsFile=known_hosts \
             -o GlobalKnownHostsFile=/dev/null -o LogLevel=ERROR",
            self.port
        );
        let words = options.iter().copied().chain(fixed.split(' ')).map(String::from);
        words.chain([format!("{user}@127.0.0.1")]).collect()
    }

    pub fn command(&self, options: &[&str], user: &str) -> CommandBuilder {
        let mut command = pty::command("ssh", &[], self.home.path());
        command.args(self.arguments(options, user));
        command
    }

    pub fn visit(&self, options: &[&str], user: &str) -> Pty {
        Pty::spawn(self.command(options, user), 120, 36)
    }

    /// A demo, once its market is on the screen.
    pub fn demo(&self) -> Pty {
        let mut visit = self.visit(&[], "demo");
        visit.wait_for("SSR");
        visit.wait_for("buy 500 at ");
        visit
    }

    /// Runs `ssh` with no terminal.
    pub fn run(&self, options: &[&str], user: &str, command: &[&str]) -> Output {
        let mut ssh = Command::new("ssh");
        ssh.args(self.arguments(options, user)).args(command).current_dir(self.home.path());
        ssh.stdin(Stdio::null()).output().unwrap()
    }
}

pub struct Host {
    pub clients: Clients,
    server: Child,
}

impl Host {
    pub fn start(flags: &[&str]) -> Host {
        let home = TempDir::new().unwrap();
        let mut serve = floorpost(home.path());
        serve.args(["serve", "--seed", "1", "--listen", "127.0.0.1:0", "--ssh", "127.0.0.1:0"]);
        // None of this may reach a visitor.
        serve.envs([("NO_COLOR", "1"), ("TERM", "vt100"), ("FLOORPOST_THEME", "light")]);
        let log = File::create(home.path().join("log")).unwrap();
        let server =
            serve.args(flags).stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
        let mut host = Host { clients: Clients { home, port: 0 }, server };
        let line = host.wait_for_log("listening on ssh://");
        host.clients.port = line.rsplit(':').next().unwrap().parse().unwrap();
        host
    }

    pub fn pid(&self) -> u32 {
        self.server.id()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.clients.home.path().join(name)
    }

    /// The first line of the log with `text` in it.
    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> String {
        let until = Instant::now() + PATIENCE;
        loop {
            let log = fs::read_to_string(self.path("log")).unwrap();
            if let Some(line) =
                log.split_inclusive('\n').find(|l| l.contains(text) && l.ends_with('\n'))
            {
                return line.trim_end().into();
            }
            assert!(Instant::now() < until, "no {text:?} in the log:\n{log}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Runs another `floorpost` command on the server's folder, and gives its output.
    pub fn operate(&self, args: &[&str]) -> String {
        succeed(floorpost(self.clients.home.path()).args(args))
    }

    /// Makes the key pair `NAME` and `NAME.pub`.
    pub fn make_key(&self, name: &str, kind: &str) {
        succeed(
            Command::new("ssh-keygen")
                .args(["-q", "-N", "", "-t", kind, "-f"])
                .arg(self.path(name)),
        );
    }

    /// Grants a seat to a new key of the seat's name.
    pub fn grant(&self, seat: &str, role: &str, kind: &str) {
        self.make_key(seat, kind);
        self.operate(&["seat", "add", seat, "--role", role, "--ssh-key", &format!("{seat}.pub")]);
    }

    pub fn stop(&mut self) {
        kill_process(Pid::from_child(&self.server), Signal::TERM).unwrap();
        assert!(self.server.wait().unwrap().success());
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn floorpost(home: &Path) -> Command {
    let mut command = Command::new(FLOORPOST);
    command.env_clear().env("HOME", home).env("FLOORPOST_DATA_DIR", home.join("data"));
    command.current_dir(home).stdin(Stdio::null());
    command
}

pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}
