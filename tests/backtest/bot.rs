//! A bot on the other end of a backtest's pipes, and a made-up day for it to trade.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// The market is 20.00 by 20.05. At 10:00 one seller takes 300 shares from the bid in two rows. At
/// 10:01 the bid grows, at 10:02 a better one comes, and at 10:03 that one trades.
const DAY: &str = "34200,1,1,500,200000,1
34200,1,2,500,200500,-1
36000,4,1,100,200000,1
36000,4,1,200,200000,1
36060,1,3,100,200000,1
36120,1,4,100,200100,1
36180,4,4,100,200100,1
";

pub fn folder_with(day: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("QQZ_2019-03-14_34200000_57600000_message_10.csv"), day).unwrap();
    folder
}

pub fn made_up_day() -> TempDir {
    folder_with(DAY)
}

/// It runs in `folder`, which is also its home, so that it can touch no real data.
fn start(folder: &TempDir, arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_floorpost"));
    command.args(arguments.split_whitespace()).current_dir(folder.path());
    command.env("FLOORPOST_DATA_DIR", folder.path().join(".data"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Runs any command to its end on this input.
pub fn run(folder: &TempDir, arguments: &str, input: &[u8]) -> Output {
    let mut child = start(folder, arguments);
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A command that refuses its arguments reads nothing.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    })
}

pub fn messages(output: &Output) -> Vec<Value> {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}

pub fn of_type<'a>(messages: &'a [Value], kind: &str) -> Vec<&'a Value> {
    messages.iter().filter(|message| message["type"] == kind).collect()
}

pub fn bid(qty: u64, price: &str) -> Value {
    json!({"type": "order", "symbol": "QQZ", "side": "buy", "qty": qty, "price": price})
}

pub struct Bot {
    child: Child,
    output: BufReader<ChildStdout>,
    _folder: TempDir,
}

impl Bot {
    pub fn new(options: &str) -> Bot {
        Bot::on(made_up_day(), options)
    }

    pub fn on(folder: TempDir, options: &str) -> Bot {
        let mut child = start(&folder, &format!("backtest . {options}"));
        let output = BufReader::new(child.stdout.take().unwrap());
        let mut bot = Bot { child, output, _folder: folder };
        assert_eq!(bot.read()["type"], "snapshot");
        bot
    }

    fn read(&mut self) -> Value {
        serde_json::from_str(&self.output.by_ref().lines().next().unwrap().unwrap()).unwrap()
    }

    pub fn send(&mut self, request: Value) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{request}").unwrap();
    }

    /// All that comes up to the advance's answer, which is last.
    pub fn advance(&mut self, to: &str, until: &[&str]) -> Vec<Value> {
        self.send(json!({"type": "advance", "ref": "go", "to": to, "until": until}));
        let mut heard = vec![self.read()];
        while heard[heard.len() - 1]["ref"] != "go" {
            heard.push(self.read());
        }
        heard
    }

    /// Where the clock stopped.
    pub fn stop(&mut self, to: &str, until: &[&str]) -> Value {
        self.advance(to, until).pop().unwrap()["time"].take()
    }

    /// Ends the input, and returns the rest of the output.
    pub fn finish(mut self) -> Vec<Value> {
        drop(self.child.stdin.take());
        let rest = self.output.by_ref().lines().map(|line| serde_json::from_str(&line.unwrap()));
        let rest = rest.collect::<Result<_, _>>().unwrap();
        assert!(self.child.wait().unwrap().success());
        rest
    }
}

impl Drop for Bot {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = (self.child.kill(), self.child.wait());
    }
}
