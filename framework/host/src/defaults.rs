//! The plugins that a manifest gets when it names none.

use hpdpg_loader::Kind;

/// The recommended plugin of a kind. The problem itself has no default.
pub fn default_plugin(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Pde | Kind::Goal => None,
        Kind::TestNorm => Some("scaled-v"),
        Kind::Selection => Some("patch"),
        Kind::Anisotropy => Some("residual"),
        Kind::Remesher => Some("native"),
    }
}
