//! A bad link: a proxy on loopback that stalls and cuts.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

#[derive(Clone, Copy)]
pub enum Way {
    ToFloor,
    ToClient,
}

pub struct Proxy {
    pub address: SocketAddr,
    shared: Arc<(Mutex<State>, Condvar)>,
}

struct State {
    floor: SocketAddr,
    stalled: [bool; 2],
    sockets: Vec<TcpStream>,
    closed: bool,
}

impl Proxy {
    pub fn to(floor: SocketAddr) -> Proxy {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let state = State { floor, stalled: [false; 2], sockets: Vec::new(), closed: false };
        let shared = Arc::new((Mutex::new(state), Condvar::new()));
        let proxy = Proxy { address: listener.local_addr().unwrap(), shared: Arc::clone(&shared) };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut state = shared.0.lock().unwrap();
                if state.closed {
                    return;
                }
                let Ok(floor) = TcpStream::connect(state.floor) else { continue };
                let twin = |socket: &TcpStream| socket.try_clone().unwrap();
                for (from, to, way) in
                    [(&client, &floor, Way::ToFloor), (&floor, &client, Way::ToClient)]
                {
                    let (from, to, shared) = (twin(from), twin(to), Arc::clone(&shared));
                    thread::spawn(move || carry(from, to, way, &shared));
                }
                state.sockets.extend([client, floor]);
            }
        });
        proxy
    }

    pub fn url(&self) -> String {
        format!("ws://{}", self.address)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.shared.0.lock().unwrap());
        self.shared.1.notify_all();
    }

    pub fn stall(&self, way: Way) {
        self.change(|state| state.stalled[way as usize] = true);
    }

    pub fn flow(&self) {
        self.change(|state| state.stalled = [false; 2]);
    }

    /// Ends every connection, and loses what was held back. New connections flow.
    pub fn cut(&self) {
        self.change(|state| {
            state.sockets.drain(..).for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
            state.stalled = [false; 2];
        });
    }

    pub fn lead_to(&self, floor: SocketAddr) {
        self.change(|state| state.floor = floor);
    }
}

fn carry(mut from: TcpStream, mut to: TcpStream, way: Way, shared: &(Mutex<State>, Condvar)) {
    let _ = to.set_nodelay(true);
    let mut buffer = [0; 4096];
    loop {
        let length = from.read(&mut buffer).unwrap_or(0);
        drop(shared.1.wait_while(shared.0.lock().unwrap(), |state| state.stalled[way as usize]));
        if length == 0 || to.write_all(&buffer[..length]).is_err() {
            let _ = to.shutdown(Shutdown::Write);
            return;
        }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.change(|state| state.closed = true);
        self.cut();
        // This wakes the thread that accepts.
        let _ = TcpStream::connect(self.address);
    }
}
