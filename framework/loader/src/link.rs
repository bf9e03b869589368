//! Linking a library into the process and finding its root.

#![allow(unsafe_code, reason = "loading native code cannot be checked by the compiler")]

use std::error::Error;
use std::path::Path;

use hpdpg_abi::abi_stable::library::{AbiHeaderRef, ROOT_MODULE_LOADER_NAME_WITH_NUL, RootModule};
use hpdpg_abi::{ABI_VERSION, LibraryRef};

use crate::{LibraryFault, layout};

/// A library that is never unloaded: values from it point into its code for as long as they live.
pub(crate) struct Linked(&'static libloading::Library);

impl Linked {
    /// Links a complete file. The path must be absolute, or the system would search for it.
    pub(crate) fn open(path: &Path) -> Result<Self, String> {
        // SAFETY: this runs the library's initialisers. The user asked for this code to run, or it is our own.
        match unsafe { libloading::Library::new(path) } {
            Ok(library) => Ok(Self(Box::leak(Box::new(library)))),
            Err(error) => {
                let message = error.source().unwrap_or(&error).to_string();
                Err(message.trim_start_matches(&format!("{}: ", path.display())).to_owned())
            }
        }
    }

    /// The library's root, once its interface is known to fit the host's.
    pub(crate) fn root(&self) -> Result<LibraryRef, LibraryFault> {
        // SAFETY: abi_stable reserves this symbol for a static that starts with an `AbiHeader`.
        let symbol = unsafe { self.0.get::<AbiHeaderRef>(ROOT_MODULE_LOADER_NAME_WITH_NUL.as_bytes()) };
        let header = symbol.map_err(|_| LibraryFault::NotAPlugin)?.upgrade();
        let header = header.map_err(|_| incompatible("another version of abi_stable"))?;
        if header.root_mod_consts().name() != LibraryRef::NAME {
            return Err(LibraryFault::NotAPlugin);
        }
        layout::check(header.layout().ok_or_else(|| incompatible("it does not describe its types"))?)?;
        // SAFETY: the layout has just been checked. abi_stable's own check would refuse an older library.
        let root = unsafe { header.init_root_module_with_unchecked_layout::<LibraryRef>() };
        let root = root.map_err(|_| incompatible("its root cannot be initialised"))?;
        if root.abi_version() > ABI_VERSION { Err(LibraryFault::Newer) } else { Ok(root) }
    }
}

fn incompatible(reason: &str) -> LibraryFault {
    LibraryFault::Incompatible(reason.to_owned())
}
