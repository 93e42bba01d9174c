//! Threads that run at a lower priority than a shared floor's own, which every order passes through.

/// Work that can wait for a core.
#[derive(Clone, Copy)]
pub enum BackgroundWork {
    /// Sockets that wait are read and written in larger, cheaper batches.
    Sockets,
    /// It must finish even with no time to spare, or a restart would take ever longer.
    Checkpoint,
    /// The desks that draw it matter more.
    PrivateFloor,
    Export,
}

/// Only on Linux has each thread a priority of its own.
pub fn lower_thread_priority(work: BackgroundWork) {
    let niceness = match work {
        BackgroundWork::Sockets | BackgroundWork::Checkpoint => 5,
        BackgroundWork::PrivateFloor => 10,
        BackgroundWork::Export => 15,
    };
    // If it is refused, the work is still done.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(niceness);
    #[cfg(not(target_os = "linux"))]
    let _ = niceness;
}
