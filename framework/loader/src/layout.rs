//! Comparing the interface that a library was built with to the host's.

use hpdpg_abi::abi_stable::StableAbi;
use hpdpg_abi::abi_stable::abi_stability::abi_checking::{
    AbiInstability, AbiInstabilityErrors, CheckingGlobals, check_layout_compatibility_with_globals,
};
use hpdpg_abi::abi_stable::type_layout::{TLFieldOrFunction, TypeLayout};
use hpdpg_abi::{Descriptor, LibraryRef};

use crate::LibraryFault;

/// Accepts a library whose interface is the host's, or an earlier one that the host's extends.
pub(crate) fn check(library: &'static TypeLayout) -> Result<(), LibraryFault> {
    extends(library, LibraryRef::LAYOUT).map_err(|errors| match extends(LibraryRef::LAYOUT, library) {
        Ok(()) => LibraryFault::Newer,
        Err(_) => LibraryFault::Incompatible(first_difference(&errors)),
    })
}

/// Fresh globals keep one library's layouts from being compared to another's.
fn extends(old: &'static TypeLayout, new: &'static TypeLayout) -> Result<(), AbiInstabilityErrors> {
    check_layout_compatibility_with_globals(old, new, &CheckingGlobals::new())
}

/// One clause in place of abi_stable's report, which prints every enclosing type in full.
fn first_difference(report: &AbiInstabilityErrors) -> String {
    let Some(error) = report.errors.iter().find(|error| !error.errs.is_empty()) else {
        return "its types differ".to_owned();
    };
    let types = error.stack_trace.iter().rev().filter_map(|step| match &step.found {
        TLFieldOrFunction::Field(field) => Some(field.layout()),
        TLFieldOrFunction::Function(_) => None,
    });
    // `sabi_trait` makes a trait `X` into a struct `X_TO` that holds a `VTable`.
    let is_ours = |layout: &&TypeLayout| layout.package() == Descriptor::LAYOUT.package();
    let named = types.filter(is_ours).map(TypeLayout::name).find(|name| !name.starts_with("VTable"));
    let place = named.map_or("Library", |name| name.trim_end_matches("_TO"));
    match &error.errs[0] {
        AbiInstability::PackageVersion(versions) => {
            format!("version {} where the host has {}", versions.expected, versions.found)
        }
        AbiInstability::UnexpectedField(pair) => {
            format!("`{}` where the host has `{}`", pair.expected.name(), pair.found.name())
        }
        _ => format!("`{place}` differs"),
    }
}
