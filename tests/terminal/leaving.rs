//! However the workstation ends, the terminal is left as it was found.

use floorpost::internals::desk::Desk;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::terminal::LocalTerminal;
use floorpost::internals::protocol::Link;
use rustix::process::Signal;
use tempfile::TempDir;

use crate::pty::{self, FLOORPOST, Pty};
use crate::{Sitting, floorpost};

#[test]
fn quitting_restores_the_terminal() {
    let mut sitting = Sitting::start(|_| {});
    assert!(sitting.is_raw() && sitting.screen().alternate_screen());
    sitting.press("q");
    assert_eq!(sitting.wait_for_exit(), 0);
    sitting.assert_restored();
    assert_eq!(sitting.text(), "");
}

#[test]
fn a_signal_restores_the_terminal() {
    for signal in [Signal::TERM, Signal::INT, Signal::HUP, Signal::QUIT] {
        let mut sitting = Sitting::start(|_| {});
        sitting.press(":");
        sitting.signal(signal);
        assert_eq!(sitting.wait_for_exit(), 0, "{signal:?}");
        sitting.assert_restored();
    }
}

#[test]
fn it_ends_when_its_terminal_closes_with_or_without_a_signal() {
    for gets_sighup in [true, false] {
        let mut sitting = Sitting::start(|command| command.set_controlling_tty(gets_sighup));
        sitting.hang_up();
        assert_eq!(sitting.wait_for_exit(), 0);
    }
}

#[test]
fn ctrl_z_lends_the_terminal_to_the_shell() {
    let home = TempDir::new().unwrap();
    let script = format!("set -m; '{FLOORPOST}'; echo in the shell; read line; fg");
    let mut pty = Pty::spawn(pty::command("sh", &["-c", &script], home.path()), 120, 36);
    pty.wait_for("ACME");
    pty.press("\x1a");
    pty.wait_for("in the shell");
    pty.assert_restored();
    pty.press("\r");
    pty.wait_for("ACME");
    pty.press("q");
    assert_eq!(pty.wait_for_exit(), 0);
    pty.assert_restored();
}

#[test]
fn without_a_terminal_it_says_so_and_starts_nothing() {
    let home = TempDir::new().unwrap();
    let output = floorpost(&[], home.path());
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("needs a terminal"));
    assert_eq!((output.stdout.len(), home.path().read_dir().unwrap().count()), (0, 0));
}

/// No input makes the program fail while it holds the terminal, so the calling test runs again
/// on a terminal of its own, where it does `fail` in the program's place.
fn failing(fail: fn(LocalTerminal)) -> Pty {
    const ON_ITS_TERMINAL: &str = "ON_ITS_TERMINAL";
    if std::env::var_os(ON_ITS_TERMINAL).is_some() {
        fail(LocalTerminal::find().unwrap());
        std::process::exit(0);
    }
    let (tests, this) = (std::env::current_exe().unwrap(), std::thread::current());
    let args = ["--exact", this.name().unwrap(), "--nocapture"];
    let mut command = pty::command(tests.to_str().unwrap(), &args, &std::env::temp_dir());
    command.env(ON_ITS_TERMINAL, "1");
    let mut pty = Pty::spawn(command, 120, 36);
    pty.wait_until("the terminal to be taken", |pty| {
        pty.output.windows(8).any(|at| at == b"\x1b[?1049h")
    });
    pty
}

#[test]
fn a_panic_restores_the_terminal_and_can_be_read() {
    let mut pty = failing(|terminal| {
        let _ = terminal.with_channels(true, async |_, _| {
            let _ = std::thread::spawn(|| panic!("first on another thread")).join();
            panic!("then on the desk's");
        });
    });
    assert_ne!(pty.wait_for_exit(), 0);
    pty.assert_restored();
    for message in ["first on another thread", "then on the desk's"] {
        assert!(pty.text().lines().any(|line| line == message), "{}", pty.text());
    }
}

#[test]
fn an_error_restores_the_terminal_and_can_be_read() {
    let mut pty = failing(|terminal| {
        let (link, floor) = Link::pair();
        floor.ending.set("the floor fell over".into()).unwrap();
        drop(floor);
        println!(
            "{:?}",
            terminal.run(
                Desk::new(Settings::default(), std::time::Instant::now()),
                link,
                ".".into()
            )
        );
    });
    assert_eq!(pty.wait_for_exit(), 0);
    pty.assert_restored();
    assert!(pty.text().contains("Err(\"the floor fell over\")"), "{}", pty.text());
}

#[test]
fn orders_left_open_are_told_of_on_quitting_and_on_coming_back() {
    let mut sitting = Sitting::paused();
    sitting.press("c\r");
    sitting.wait_for("✓ Buy 500");
    sitting.press("q");
    assert_eq!(sitting.wait_for_exit(), 0);
    assert_eq!(sitting.text().trim(), "You left 1 order open.");

    let mut back = Pty::spawn(pty::command(FLOORPOST, &[], sitting.home.path()), 80, 24);
    back.wait_for("This floor: resumed where it stopped; open orders: 1");
}
