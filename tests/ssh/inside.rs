//! What only a server inside the test's own process can show.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossterm::event::{Event, KeyEvent};
use floorpost::internals::desk::keymap::Keystroke;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::{Action, KeyContext};
use floorpost::internals::floor::Plan;
use floorpost::internals::net::seats::SeatStore;
use floorpost::internals::net::ssh::{DemoStarter, HostKey, SshLimits, SshServer};
use floorpost::internals::net::{Authenticator, Seating};
use floorpost::internals::protocol::Link;
use floorpost::internals::runtime::{self, FloorHandle, Storage};
use jiff::civil::{Date, date};
use strum::VariantArray;
use tempfile::TempDir;
use tokio::sync::watch;
use tracing::Dispatch;

use crate::host::Clients;
use crate::pty::{self, Pty};

const DAY: Date = date(2020, 12, 21);

struct Inside {
    clients: Clients,
    _stop: watch::Sender<bool>,
}

/// On one thread, so that `trace` hears this server and no other test's.
fn serve(demo: DemoStarter, trace: Dispatch) -> Inside {
    let home = TempDir::new().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let (store, floor) =
        (SeatStore::new(home.path()), FloorHandle::start(Plan::new(DAY), None, Storage::Memory));
    let seating = Seating { described: vec![], symbols: vec![], open_orders: NonZeroU32::MAX };
    let authenticator =
        Authenticator::new(floor.unwrap(), store.clone(), seating, store.read().unwrap());
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let port = listener.local_addr().unwrap().port();
    let most = NonZeroU32::MAX;
    let limits = SshLimits { visitors: most, per_address: most, idle: Duration::from_secs(600) };
    let host_key = HostKey::of(home.path()).unwrap();
    let (stop, stopping) = watch::channel(false);
    let server =
        SshServer { listener, host_key, limits, demo: Some(demo) }.run(authenticator, stopping);
    std::thread::spawn(move || {
        tracing::dispatcher::with_default(&trace, || runtime.block_on(server))
    });
    Inside { clients: Clients { home, port }, _stop: stop }
}

fn practice() -> Result<Link, String> {
    runtime::practice(1, DAY).map_err(|why| why.to_string())
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_panic_ends_its_own_visit_alone() {
    let visits = AtomicUsize::new(0);
    let demo = move || {
        assert_ne!(visits.fetch_add(1, Ordering::Relaxed), 1, "the second visit panics");
        practice()
    };
    let server =
        serve(Arc::new(demo), tracing_subscriber::fmt().with_writer(std::io::sink).finish().into());
    let mut before = server.clients.demo();
    let mut unlucky = server.clients.visit(&[], "demo");
    assert_eq!(unlucky.wait_for_exit(), 1);
    unlucky.assert_restored();
    assert!(unlucky.text().contains("a fault in the program"), "{}", unlucky.text());

    before.press(" ");
    before.wait_for("PAUSED");
    server.clients.demo();
}

/// The keys that have reached a desk, from the trace of the terminal's loop.
static HEARD: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Hearing;

impl std::io::Write for Hearing {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        HEARD.lock().unwrap().write(line)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Every key of every shipped keymap, by name.
fn shipped_keys() -> BTreeMap<String, Keystroke> {
    let (shipped, mut keys) = (Settings::default(), BTreeMap::new());
    for name in shipped.keymap_names() {
        let mut settings = shipped.clone();
        settings.set_keymap(name).unwrap();
        for &context in KeyContext::VARIANTS {
            let bound = settings.keymap().bindings(context).flat_map(|(_, keys)| keys);
            keys.extend(bound.map(|&key| (key.to_string(), key)));
        }
    }
    keys
}

fn as_xterm_sends(key: Keystroke) -> Vec<u8> {
    let event = terminput_crossterm::to_terminput(Event::Key(KeyEvent::from(key))).unwrap();
    let mut bytes = [0; 16];
    let length = event.encode(&mut bytes, terminput::Encoding::Xterm).unwrap();
    bytes[..length].into()
}

/// Ends the tmux server whose socket is in this folder.
struct Tmux(TempDir);

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = Command::new("tmux")
            .arg("-S")
            .arg(self.0.path().join("socket"))
            .arg("kill-server")
            .output();
    }
}

#[test]
#[ignore = "needs tmux and the OpenSSH client"]
fn every_shipped_binding_arrives_through_stock_tmux_and_ssh() {
    let trace = tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE);
    let server = serve(Arc::new(practice), trace.with_writer(|| Hearing).finish().into());
    let visit = || {
        let tmux = Tmux(TempDir::new().unwrap());
        let args = ["-S", "socket", "-f", "/dev/null", "new-session", "ssh"];
        let mut command = pty::command("tmux", &args, tmux.0.path());
        command.args(server.clients.arguments(&[], "demo"));
        let mut pty = Pty::spawn(command, 120, 36);
        pty.wait_for("SSR");
        (pty, tmux)
    };
    let (keys, settings) = (shipped_keys(), Settings::default());
    assert!(keys.len() > 50);
    let (mut pty, mut _tmux) = visit();
    for (name, key) in keys {
        HEARD.lock().unwrap().clear();
        let heard = || String::from_utf8(HEARD.lock().unwrap().clone()).unwrap();
        let quits = settings.keymap().action(KeyContext::Desk, key) == Some(Action::Quit);
        pty.press(as_xterm_sends(key));
        if quits {
            // In a prompt it may only have been typed.
            pty.press("\x03");
            pty.wait_for_exit();
            (pty, _tmux) = visit();
        } else {
            pty.wait_until(&name, |_| heard().contains("key="));
        }
        let heard = heard();
        assert_eq!(heard.lines().find_map(|line| Some(line.split_once("key=")?.1)), Some(&*name));
    }
}
