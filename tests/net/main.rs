//! The shared floor, tried from outside: the real program, real sockets, and JSON as a bot sees it.

mod access;
mod bad_link;
mod crash;
mod limits;
mod python;
mod schema;
mod screen;
mod seats;
mod secrecy;
mod serving;
mod support;
mod tls;
mod unread;
