//! A folder that one process at a time writes whole files to.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::io::Errno;

use crate::{Error, FolderFault, Result};

/// Ends the name of a file while it is being written.
pub(crate) const PARTIAL: &str = ".partial";

/// What a command keeps in its folder.
pub(crate) struct Layout {
    /// The file that is locked. It stays, and marks the folder as this kind's.
    pub lock: &'static str,
    /// A file that marks the folder too, in case it was copied without hidden files.
    pub record: &'static str,
    /// Whether the command may write to a name. Any other name it must [claim](Folder::claim).
    pub uses: fn(&str) -> bool,
}

/// What to do about a folder that another process has locked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfLocked {
    Refuse,
    Wait,
}

pub(crate) struct Folder {
    pub path: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    lock: File,
    /// The claimed names, which the record lists as `files`.
    claimed: Mutex<BTreeSet<String>>,
}

impl Drop for Folder {
    /// Closing the file is not enough, since a child that was forked meanwhile has it open too.
    fn drop(&mut self) {
        self.lock.unlock().ok();
    }
}

impl Folder {
    /// Makes and locks the folder, unless that would put someone else's files at risk.
    pub fn open(path: &Path, layout: &Layout, if_locked: IfLocked) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            return Err(FolderFault::NotAFolder.at(path));
        }
        fs::create_dir_all(path).map_err(Error::writing(path))?;
        let taken = names_in(path)?.into_iter().find(|name| (layout.uses)(name));
        let lock_path = path.join(layout.lock);
        let is_record = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).contains("\"program\": \"hpdpg\"");
        if let Some(name) = taken
            && !lock_path.exists()
            && !fs::read(path.join(layout.record)).is_ok_and(is_record)
        {
            return Err(FolderFault::Foreign(name).at(path));
        }
        let lock =
            File::options().create(true).append(true).open(&lock_path).map_err(Error::writing(&lock_path))?;
        let locked = match lock.try_lock() {
            Err(TryLockError::WouldBlock) if if_locked == IfLocked::Refuse => {
                return Err(FolderFault::Locked.at(path));
            }
            Err(TryLockError::WouldBlock) => lock.lock(),
            Err(TryLockError::Error(cause)) => Err(cause),
            Ok(()) => Ok(()),
        };
        if let Some(cause) = locked.err().filter(|cause| !means_no_locks(cause)) {
            return Err(Error::Write { path: lock_path, cause });
        }
        let listed = || {
            let mut record: serde_json::Value =
                serde_json::from_slice(&fs::read(path.join(layout.record)).ok()?).ok()?;
            serde_json::from_value(record.get_mut("files")?.take()).ok()
        };
        Ok(Self { path: path.to_owned(), lock, claimed: Mutex::new(listed().unwrap_or_default()) })
    }

    /// Takes a name that earlier releases left to users, unless a file of theirs has it. The record must be saved before the file.
    pub fn claim(&self, name: &str) -> bool {
        let mut claimed = self.claimed();
        claimed.contains(name) || !self.has(name) && claimed.insert(name.to_owned())
    }

    /// Removes the file of a claimed name, and gives the name back.
    pub fn release(&self, name: &str) -> Result<()> {
        if self.claimed().remove(name) { self.remove(name) } else { Ok(()) }
    }

    pub fn claimed(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.claimed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// Replaces a file at one stroke, with contents that have reached the disk.
    pub fn save(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.replace(name, contents.as_ref(), File::sync_data)
    }

    /// Replaces a file at one stroke without waiting for the disk, since it can be made again.
    pub fn save_derived(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.replace(name, contents.as_ref(), |_| Ok(()))
    }

    fn replace(&self, name: &str, contents: &[u8], settle: fn(&File) -> io::Result<()>) -> Result<()> {
        let path = self.path.join(name);
        if let Some((inner, _)) = name.split_once('/') {
            fs::create_dir_all(self.path.join(inner)).map_err(Error::writing(&path))?;
        }
        replace_file(&path, contents, settle)
    }

    /// Removes a file, whole or partial, if it is there.
    pub fn remove(&self, name: &str) -> Result<()> {
        [name.to_owned(), format!("{name}{PARTIAL}")].iter().try_for_each(|name| {
            let path = self.path.join(name);
            match fs::remove_file(&path) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::Write { path, cause }),
                _ => Ok(()),
            }
        })
    }

    /// Removes the plots that a record lists. The record is input, so other names in it are passed over.
    pub fn remove_plots<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Result<()> {
        let is_plot = |name: &&String| {
            name.strip_prefix("plots/").is_some_and(|file| {
                (file.ends_with(".svg") || file.ends_with(".csv")) && !file.contains(['/', '\\'])
            })
        };
        names.into_iter().filter(is_plot).try_for_each(|name| self.remove(name))?;
        // This succeeds only if nothing else is in it.
        fs::remove_dir(self.path.join("plots")).ok();
        Ok(())
    }
}

/// What to say of a name that could not be claimed.
pub(crate) fn left_alone(name: &str) -> String {
    format!(
        "The folder has a `{name}` that hpdpg did not write. It is left as it is; move it to get hpdpg's."
    )
}

/// Whether a lock failed because the file system has none, as NFS and Lustre are often mounted.
fn means_no_locks(cause: &io::Error) -> bool {
    /// `ENOTSUPP`, which is internal to Linux and so has no name in libc.
    const NOT_SUPPORTED: Errno = Errno::from_raw_os_error(524);
    cause.kind() == ErrorKind::Unsupported
        || matches!(Errno::from_io_error(cause), Some(Errno::NOLCK | Errno::OPNOTSUPP | NOT_SUPPORTED))
}

/// Writes beside the file and renames, so that a reader or a crash never meets half of it.
pub(crate) fn replace_file(path: &Path, contents: &[u8], settle: fn(&File) -> io::Result<()>) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL);
    let write = || {
        let mut file = File::create(&partial)?;
        file.write_all(contents)?;
        settle(&file)?;
        fs::rename(&partial, path)
    };
    write().map_err(Error::writing(path)).inspect_err(|_| {
        fs::remove_file(&partial).ok();
    })
}

/// The names in a folder, sorted; none if there is no folder.
pub(crate) fn names_in(path: &Path) -> Result<Vec<String>> {
    if !path.is_dir() {
        return Ok(Vec::new());
    }
    let list = || -> io::Result<Vec<_>> {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    };
    let mut names = list().map_err(Error::reading(path))?;
    names.sort();
    Ok(names)
}

/// A name as one harmless part of a path: letters, digits, `.`, `_` and `-`, starting with a letter or digit.
pub fn folder_name(name: &str) -> String {
    const MAX_BYTES: usize = 100;
    let words = name.split(|letter: char| !(letter.is_alphanumeric() || "._-".contains(letter)));
    let words = words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty());
    let joined = words.collect::<Vec<_>>().join("-");
    let joined = joined.trim_start_matches(|letter: char| !letter.is_alphanumeric());
    if joined.is_empty() {
        "run".to_owned()
    } else {
        joined[..joined.floor_char_boundary(MAX_BYTES)].to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lock_ends_although_a_copy_of_its_file_stays_open() {
        let (path, layout) =
            (tempfile::tempdir().unwrap(), Layout { lock: "lock", record: "", uses: |_| false });
        let open = || Folder::open(path.path(), &layout, IfLocked::Refuse);
        let folder = open().unwrap();
        let _as_in_a_forked_child = folder.lock.try_clone().unwrap();
        assert!(open().is_err());
        drop(folder);
        assert!(open().is_ok());
    }
}
