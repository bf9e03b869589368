//! The inside of [`export_plugins!`](crate::export_plugins): plain traits behind the stable interface.

mod adapters;
mod goal;
mod guard;
mod pde;

pub use adapters::{anisotropy, goal, pde, remesher, scheme, selection, test_norm};
pub use goal::goal_from;
pub(crate) use guard::guarded;
pub use pde::pde_from;

/// Exports the plugins of a `cdylib` crate. Use it once per library.
///
/// Each entry is `kind: Type`, where the kind is `pde`, `test_norm`, `selection`, `anisotropy`,
/// `goal`, `remesher` or `scheme`. A panic in a plugin becomes an error in the host.
#[macro_export]
macro_rules! export_plugins {
    ($($kind:ident : $plugin:ty),+ $(,)?) => {
        const _: () = {
            $crate::list_plugins! { $($kind: $plugin),+ }
            $crate::abi::export_library!(plugins);
        };
    };
}

/// Defines the function `plugins` that [`export_plugins!`](crate::export_plugins) exports. The stock plugins, which
/// are linked into the program, need no more.
#[doc(hidden)]
#[macro_export]
macro_rules! list_plugins {
    ($($kind:ident : $plugin:ty),+ $(,)?) => {
        #[cfg(panic = "abort")]
        ::std::compile_error!(
            "a plugin needs `panic = \"unwind\"`: with \"abort\", its panic would end hpdpg and the run"
        );

        /// The plugins of this crate, behind the stable interface.
        pub extern "C" fn plugins() -> $crate::abi::abi_stable::std_types::RVec<$crate::abi::PluginBox> {
            ::std::vec![$($crate::export::$kind::<$plugin>(::std::env!("CARGO_PKG_VERSION"))),+].into()
        }
    };
}
