//! The `floorpost` program.

/// A floor makes its messages on one thread and frees them on another, which the system's
/// allocator does under a lock.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    floorpost::main()
}
