//! The `floorpost` program.

fn main() -> std::process::ExitCode {
    floorpost::main()
}
