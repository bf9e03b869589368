//! The `hpdpg` program.

/// Element matrices are made and dropped by the thousand; the system's allocator would hand their pages
/// back each time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    hpdpg_cli::main()
}
