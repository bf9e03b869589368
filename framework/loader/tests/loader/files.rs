//! Files that are not sound plugin libraries.

use std::fs;

use hpdpg_loader::{LibraryFault, LoadError, Origin, open_library};

use crate::assert_says;

fn refusal(bytes: &[u8]) -> LoadError {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("libbad.so");
    fs::write(&path, bytes).unwrap();
    open_library(&path).unwrap_err()
}

#[test]
fn a_text_file_is_named_and_refused() {
    assert_says(refusal("not a library\n".repeat(20).as_bytes()), &["libbad.so", "cannot be loaded"]);
}

#[test]
fn a_missing_file_and_a_folder_are_named() {
    let folder = tempfile::tempdir().unwrap();
    assert_says(open_library(&folder.path().join("gone.so")).unwrap_err(), &["cannot read", "gone.so"]);
    assert_says(open_library(folder.path()).unwrap_err(), &["not a library file"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_library_cut_anywhere_is_refused_as_truncated() {
    let bytes = hpdpg_test_library::bytes();
    let lengths = (0..70).chain((1..40).map(|part| part * bytes.len() / 40)).chain([bytes.len() - 1]);
    for length in lengths {
        let error = refusal(&bytes[..length]);
        assert!(matches!(error, LoadError::Library { fault: LibraryFault::Truncated(_), .. }), "{error}");
        assert_says(error, &["libbad.so", &format!("truncated after {length} bytes")]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_c_library_is_no_plugin() {
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let libc = maps.split_whitespace().find(|word| word.contains("/libc.so") || word.contains("/libc-"));
    assert_says(open_library(libc.unwrap().as_ref()).unwrap_err(), &["libc", "is not an hpdpg plugin"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_is_rebuilt_gives_its_new_plugins() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("librebuilt.so");
    for version in ["401.202.303", "501.202.303"] {
        let mut bytes = hpdpg_test_library::bytes();
        while let Some(at) = bytes.windows(version.len()).position(|word| word == b"101.202.303") {
            bytes[at..][..version.len()].copy_from_slice(version.as_bytes());
        }
        fs::write(folder.path().join("new"), bytes).unwrap();
        fs::rename(folder.path().join("new"), &path).unwrap();
        let plugin = open_library(&path).unwrap().remove(0);
        assert_eq!(plugin.origin(), &Origin::Path(path.canonicalize().unwrap()));
        assert_eq!(plugin.descriptor().version, version);
    }
}
