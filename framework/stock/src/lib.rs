//! The crates under `plugins/`, which are linked into the program. The host sees them only through the stable interface.

use hpdpg_abi::PluginBox;
use hpdpg_abi::abi_stable::std_types::RVec;

/// One crate of `plugins/`.
pub struct StockLibrary {
    /// The name of its package.
    pub package: &'static str,
    /// What a shared library would export.
    pub plugins: extern "C" fn() -> RVec<PluginBox>,
}

/// A number that changes with the sources of these crates, and of those that they share.
pub const SOURCES: &str = env!("HPDPG_STOCK_SOURCES");

/// Every stock library, sorted by package.
pub static LIBRARIES: &[StockLibrary] = &[
    StockLibrary { package: "hpdpg-anisotropy", plugins: hpdpg_anisotropy::plugins },
    StockLibrary { package: "hpdpg-goal", plugins: hpdpg_goal::plugins },
    StockLibrary { package: "hpdpg-pde", plugins: hpdpg_pde::plugins },
    StockLibrary { package: "hpdpg-remesher", plugins: hpdpg_remesher::plugins },
    StockLibrary { package: "hpdpg-scheme", plugins: hpdpg_scheme::plugins },
    StockLibrary { package: "hpdpg-selection", plugins: hpdpg_selection::plugins },
    StockLibrary { package: "hpdpg-test-norm", plugins: hpdpg_test_norm::plugins },
];
