//! The SSH server on loopback, visited with the real OpenSSH client.
#![cfg(unix)]

mod demo;
mod host;
mod inside;
mod limits;
#[path = "../terminal/pty.rs"]
mod pty;
mod seats;
