//! What 100 SSH visitors at once cost a server: real OpenSSH clients on loopback, each on a
//! true-colour terminal of 120x36, with a demo floor of its own.
//!
//! Memory and processor time are the server's, from Linux's `/proc`. Traffic is what each client
//! says that it received, with the cipher's overhead and the handshake.

#[path = "../../tests/ssh/host.rs"]
mod host;
#[path = "../../tests/terminal/pty.rs"]
mod pty;

use std::time::{Duration, Instant};

use host::Host;
use pty::{Pty, cpu_time};

const VISITORS: usize = 100;
const STAY: Duration = Duration::from_secs(30);
const MEMORY_TARGET: f64 = 10e6;
const TRAFFIC_TARGET: f64 = 20e3;

/// A visitor's next keys, every two seconds: trade, read the story, and look round the views.
const KEYS: [&str; 9] = ["c", "\r", "w", "q", "]", "2", "3", "4", "1"];

fn main() {
    println!("{VISITORS} visitors for {STAY:?}");
    visit("watching at 1x", "", &[]);
    visit("trading at 1x", "", &KEYS);
    visit("trading at top speed", ":speed max\r", &KEYS);
}

fn visit(what: &str, first_keys: &str, keys: &[&str]) {
    let host = Host::start(&["--ssh-max-per-address", &VISITORS.to_string()]);
    let empty = memory(&host, "VmRSS:");
    let arrive = |n| {
        let log = format!("client-{n}");
        let options = ["-o", "LogLevel=VERBOSE", "-o", "SetEnv=COLORTERM=truecolor", "-E", &log];
        host.clients.visit(&options, "demo")
    };
    let mut visitors: Vec<Pty> = (0..VISITORS).map(arrive).collect();
    visitors.iter_mut().for_each(|visitor| visitor.wait_for("SSR"));
    visitors.iter_mut().for_each(|visitor| visitor.press(first_keys));

    let (began, spent) = (Instant::now(), cpu_time(host.pid()));
    let turns = (0..).map(|turn| (turn % VISITORS, keys.iter().cycle().nth(turn / VISITORS)));
    for ((n, key), due) in turns.zip((0..).map(|turn| began + Duration::from_millis(20) * turn)) {
        if began.elapsed() > STAY {
            break;
        }
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        while visitors[n].read(Duration::ZERO).is_ok() {}
        visitors[n].press(key.unwrap_or(&""));
    }
    let cores = cpu_time(host.pid()).saturating_sub(spent).div_duration_f64(began.elapsed());
    let each = (memory(&host, "VmHWM:") - empty) / VISITORS as f64;

    visitors.iter_mut().for_each(|visitor| visitor.press("\x03"));
    visitors.iter_mut().for_each(|visitor| assert_eq!(visitor.wait_for_exit(), 0));
    let rates: Vec<f64> = (0..VISITORS).map(|n| received_a_second(&host, n)).collect();
    let mean = rates.iter().sum::<f64>() / VISITORS as f64;
    let most = rates.into_iter().fold(0.0, f64::max);
    println!(
        "{what:<22} {:.2} MB each at the peak ({:.2} of target), {:.1} KB/s each and {:.1} at most \
         ({:.2} of target), {cores:.2} cores in all",
        each / 1e6,
        each / MEMORY_TARGET,
        mean / 1e3,
        most / 1e3,
        most / TRAFFIC_TARGET,
    );
}

/// In bytes.
fn memory(host: &Host, measure: &str) -> f64 {
    1024.0 * number_after(measure, &format!("/proc/{}/status", host.pid()))
}

/// From the client's last words: `Bytes per second: sent 1.0, received 2.0`.
fn received_a_second(host: &Host, client: usize) -> f64 {
    number_after("received", host.path(&format!("client-{client}")).to_str().unwrap())
}

fn number_after(last: &str, file: &str) -> f64 {
    let text = std::fs::read_to_string(file).unwrap();
    text.rsplit_once(last).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}
