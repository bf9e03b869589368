//! Linking a library that exists only as bytes. The dynamic linker takes nothing but a path.

use std::env::{self, consts::DLL_SUFFIX};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::link::Linked;

/// Links from memory where the system allows it, else from the first folder that can hold running code.
/// Nothing is shared between processes, and nothing is left behind.
pub(crate) fn link_bytes(bytes: &[u8]) -> Result<Linked, String> {
    from_memory(bytes).or_else(|_| from_any_folder(bytes, &spare_folders()))
}

#[cfg(target_os = "linux")]
fn from_memory(bytes: &[u8]) -> io::Result<Linked> {
    use rustix::fs::{MemfdFlags, memfd_create};
    use std::os::fd::AsRawFd;

    let mut file = std::fs::File::from(memfd_create("hpdpg-plugin", MemfdFlags::CLOEXEC)?);
    file.write_all(bytes)?;
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    let linked = Linked::open(Path::new(&path)).map_err(io::Error::other)?;
    // The linker knows a library by its path, so this descriptor's number must not be used again.
    std::mem::forget(file);
    Ok(linked)
}

#[cfg(not(target_os = "linux"))]
fn from_memory(_bytes: &[u8]) -> io::Result<Linked> {
    Err(io::ErrorKind::Unsupported.into())
}

fn spare_folders() -> Vec<PathBuf> {
    let beside_program = env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
    let runtime = env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
    let folders = [Some(env::temp_dir()), runtime, env::home_dir(), beside_program];
    folders.into_iter().flatten().filter(|folder| folder.is_absolute()).collect()
}

fn from_any_folder(bytes: &[u8], folders: &[PathBuf]) -> Result<Linked, String> {
    let mut refusals = Vec::new();
    for folder in folders {
        match from_folder(bytes, folder) {
            Ok(linked) => return Ok(linked),
            Err(error) => refusals.push(format!("{}: {error}", folder.display())),
        }
    }
    Err(format!("set TMPDIR to a writable folder that may hold programs ({})", refusals.join("; ")))
}

/// The file is deleted on return; its pages stay mapped.
fn from_folder(bytes: &[u8], folder: &Path) -> io::Result<Linked> {
    let mut file = tempfile::Builder::new().prefix(".hpdpg-").suffix(DLL_SUFFIX).tempfile_in(folder)?;
    file.write_all(bytes)?;
    Linked::open(&file.into_temp_path()).map_err(io::Error::other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unusable_folder_is_passed_over_and_no_file_is_left() {
        let bytes = &hpdpg_test_library::bytes();
        let usable = tempfile::tempdir_in(env::current_exe().unwrap().parent().unwrap()).unwrap();
        let folders = [usable.path().join("missing"), usable.path().to_owned()];

        let refusal = from_any_folder(bytes, &folders[..1]).err().unwrap();
        assert!(refusal.contains("TMPDIR") && refusal.contains("missing"), "{refusal}");

        let root = from_any_folder(bytes, &folders).unwrap().root().unwrap();
        assert_eq!(usable.path().read_dir().unwrap().count(), 0);
        assert!(root.plugins()()[0].descriptor().is_ok());
    }
}
