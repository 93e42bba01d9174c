//! A program on a real pseudo-terminal, and the screen that its output makes.
#![allow(dead_code, reason = "the terminal tests, SSH tests and benchmarks each use a part")]

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

pub const FLOORPOST: &str = env!("CARGO_BIN_EXE_floorpost");

/// Far longer than anything takes, even on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The last bytes of every frame.
const FRAME_END: &[u8] = b"\x1b[?2026l";

/// A command with `home` for its home and working folder, and nothing else of our environment.
pub fn command(program: &str, args: &[&str], home: &Path) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(args);
    command.cwd(home);
    command.env_clear();
    command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
    command.env("HOME", home);
    command.env("TERM", "xterm-256color");
    command.env("LANG", "C.UTF-8");
    command
}

/// Output is taken only while a method here waits, so a terminal that is left alone stops reading.
pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    ends: Option<(Box<dyn MasterPty + Send>, Box<dyn Write + Send>)>,
    reads: Receiver<(Instant, Vec<u8>)>,
    parser: vt100::Parser,
    /// Everything that has been read.
    pub output: Vec<u8>,
    /// When the last of it was.
    pub last_read: Instant,
    first_modes: String,
}

impl Pty {
    pub fn spawn(command: CommandBuilder, columns: u16, rows: u16) -> Pty {
        let pair = native_pty_system().openpty(size(columns, rows)).unwrap();
        let first_modes = modes(&*pair.master);
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, reads) = sync_channel(64);
        std::thread::spawn(move || {
            let mut buffer = [0; 16 * 1024];
            while let Ok(count @ 1..) = reader.read(&mut buffer)
                && sender.send((Instant::now(), buffer[..count].to_vec())).is_ok()
            {}
        });
        let writer = pair.master.take_writer().unwrap();
        Pty {
            child,
            ends: Some((pair.master, writer)),
            reads,
            parser: vt100::Parser::new(cells(rows), cells(columns), 0),
            output: Vec::new(),
            last_read: Instant::now(),
            first_modes,
        }
    }

    pub fn press(&mut self, keys: impl AsRef<[u8]>) {
        self.ends.as_mut().unwrap().1.write_all(keys.as_ref()).unwrap();
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.parser.screen_mut().set_size(cells(rows), cells(columns));
        self.ends.as_ref().unwrap().0.resize(size(columns, rows)).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_raw(self.pid() as i32).unwrap(), signal).unwrap();
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn text(&self) -> String {
        self.screen().contents()
    }

    /// Takes one read, if there is one within `wait`.
    pub fn read(&mut self, wait: Duration) -> Result<(), RecvTimeoutError> {
        let (at, bytes) = self.reads.recv_timeout(wait)?;
        self.parser.process(&bytes);
        self.output.extend(bytes);
        self.last_read = at;
        Ok(())
    }

    /// Reads for all of `time`, and says how many bytes came.
    pub fn watch(&mut self, time: Duration) -> usize {
        let (until, before) = (Instant::now() + time, self.output.len());
        while Instant::now() < until && self.read(until - Instant::now()).is_ok() {}
        self.output.len() - before
    }

    /// Waits until `done` holds with no frame half drawn.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut done: impl FnMut(&Pty) -> bool) {
        let until = Instant::now() + PATIENCE;
        while self.is_mid_frame() || !done(self) {
            let ended = self.read(Duration::from_millis(20)) == Err(RecvTimeoutError::Disconnected);
            assert!(
                !ended && Instant::now() < until,
                "waited for {what}, and saw:\n{}",
                self.text()
            );
        }
    }

    fn is_mid_frame(&self) -> bool {
        let mark = self.output.windows(FRAME_END.len()).rfind(|at| at.starts_with(b"\x1b[?2026"));
        mark.is_some_and(|mark| mark != FRAME_END)
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(&format!("{text:?}"), |pty| pty.text().contains(text));
    }

    #[track_caller]
    pub fn wait_for_no(&mut self, text: &str) {
        self.wait_until(&format!("{text:?} to go"), |pty| !pty.text().contains(text));
    }

    /// Waits for the program to end and reads its last output. Returns its exit status.
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> u32 {
        let (until, pause) = (Instant::now() + PATIENCE, Duration::from_millis(20));
        loop {
            assert!(Instant::now() < until, "it never ended, and showed:\n{}", self.text());
            if self.read(pause) == Err(RecvTimeoutError::Disconnected) {
                match self.child.try_wait().unwrap() {
                    Some(status) if status.signal().is_some() => panic!("it was killed: {status}"),
                    Some(status) => return status.exit_code(),
                    None => std::thread::sleep(pause),
                }
            }
        }
    }

    /// Closes the terminal under the program, which must be drawing for our reader to let go of it.
    pub fn hang_up(&mut self) {
        self.reads = sync_channel(0).1;
        self.ends = None;
    }

    pub fn is_raw(&self) -> bool {
        modes(&*self.ends.as_ref().unwrap().0) != self.first_modes
    }

    #[track_caller]
    pub fn assert_restored(&self) {
        let screen = self.screen();
        assert!(!self.is_raw(), "left in raw mode");
        assert!(!screen.alternate_screen(), "left on the alternate screen");
        assert!(!screen.hide_cursor(), "left without a cursor");
        assert!(!screen.bracketed_paste(), "left marking pastes");
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!((screen.fgcolor(), screen.bgcolor()), Default::default());
    }

    /// Every colour on the screen, but the terminal's own for text and background.
    pub fn colours(&self) -> Vec<vt100::Color> {
        let (rows, columns) = self.screen().size();
        let cells = (0..rows.get())
            .flat_map(|y| (0..columns.get()).filter_map(move |x| self.screen().cell(y, x)));
        let colours = cells.flat_map(|cell| [cell.fgcolor(), cell.bgcolor()]);
        colours.filter(|&colour| colour != vt100::Color::Default).collect()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

/// The emulator cannot be as small as a terminal can.
fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count.max(2)).unwrap()
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

fn modes(master: &dyn MasterPty) -> String {
    let modes = master.get_termios().unwrap();
    format!("{:?}", (modes.input_flags, modes.output_flags, modes.local_flags))
}

/// The time that a process's threads have spent on a core, from Linux's `/proc`.
pub fn cpu_time(pid: u32) -> Duration {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    let stats =
        threads.filter_map(|task| std::fs::read_to_string(task.path().join("schedstat")).ok());
    Duration::from_nanos(
        stats.map(|stat| stat.split(' ').next().unwrap().parse::<u64>().unwrap()).sum(),
    )
}
