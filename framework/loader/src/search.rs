//! Where libraries are looked for.

use std::env::{self, consts::DLL_EXTENSION};
use std::io;
use std::path::{Path, PathBuf};

use crate::LoadError;

/// The environment variable that lists library files and folders, separated like `PATH`.
pub const PLUGIN_PATH_VARIABLE: &str = "HPDPG_PLUGIN_PATH";

/// The given paths, then those of [`PLUGIN_PATH_VARIABLE`].
///
/// An empty entry of the variable is dropped: unlike in `PATH`, it does not mean the current folder.
pub fn search_path(extra_paths: &[PathBuf]) -> Vec<PathBuf> {
    let variable = env::var_os(PLUGIN_PATH_VARIABLE).unwrap_or_default();
    let listed = env::split_paths(&variable).filter(|path| !path.as_os_str().is_empty());
    extra_paths.iter().cloned().chain(listed).collect()
}

/// The file itself, or the shared libraries directly in a folder, sorted by name.
pub(crate) fn library_files(path: &Path) -> Result<Vec<PathBuf>, LoadError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let list = || path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut files = list().map_err(|cause| LoadError::Unreadable { path: path.to_owned(), cause })?;
    files.retain(|file| is_library_name(file) && !file.is_dir());
    files.sort();
    Ok(files)
}

/// Hidden files are passed over, such as the `._libx.so` that a copy from macOS leaves beside `libx.so`.
fn is_library_name(file: &Path) -> bool {
    let hidden = file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !hidden && file.extension().is_some_and(|extension| extension == DLL_EXTENSION)
}
