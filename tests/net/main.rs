//! The shared floor, tried from outside: the real program, real sockets, and JSON as a bot sees it.

mod schema;
mod seats;
mod support;
