//! The `hpdpg` program.

fn main() -> std::process::ExitCode {
    hpdpg_cli::main()
}
