//! Which threads give way to a shared floor's own, which every order must pass through.

/// Work that can wait for a core.
#[derive(Clone, Copy)]
pub enum Lesser {
    /// Sockets that wait are read and written in larger, cheaper batches.
    Sockets,
    /// It must finish even with no time to spare, or a restart would take ever longer.
    Checkpoint,
    /// It gives way to the desks that draw it.
    PrivateFloor,
    Export,
}

impl Lesser {
    const fn niceness(self) -> i32 {
        match self {
            Lesser::Sockets | Lesser::Checkpoint => 5,
            Lesser::PrivateFloor => 10,
            Lesser::Export => 15,
        }
    }

    /// Lowers the calling thread's priority. Only on Linux has each thread its own.
    pub fn give_way(self) {
        let niceness = self.niceness();
        // If it is refused, the work is only less polite.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::nice(niceness);
        #[cfg(not(target_os = "linux"))]
        let _ = niceness;
    }
}
