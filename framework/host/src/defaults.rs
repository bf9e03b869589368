//! What a manifest gets when it names no strategy.

use hpdpg_loader::Kind;

/// The recommended plugin of a kind. The problem itself has no default.
///
/// The scheme is that of a selection which prefers none, so that naming the paper's plugins gives the
/// paper's method.
pub fn default_plugin(kind: impl Into<Kind>) -> Option<&'static str> {
    match kind.into() {
        Kind::TestNorm => Some("balanced"),
        Kind::Selection => Some("marginal"),
        Kind::Anisotropy => Some("residual"),
        Kind::Remesher => Some("native"),
        Kind::Scheme => Some("paper"),
        _ => None,
    }
}

/// The scheme of a manifest that asks for an accuracy, and names neither a budget nor a selection.
pub(crate) const QUICK_SCHEME: &str = "swift";

/// The anisotropy that goes with it.
pub(crate) const QUICK_ANISOTROPY: &str = "derivatives";
