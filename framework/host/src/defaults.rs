//! What a manifest gets when it names no strategy.

use hpdpg_loader::Kind;

/// The recommended plugin of a kind. The problem itself has no default.
pub fn default_plugin(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Pde | Kind::Goal => None,
        Kind::TestNorm => Some("balanced"),
        Kind::Selection => Some("marginal"),
        Kind::Anisotropy => Some("residual"),
        Kind::Remesher => Some("native"),
    }
}

/// The recommended selection comes with the guarded scheme. Any other runs as in the paper, so that
/// naming the paper's plugins gives the paper's method.
pub(crate) fn default_scheme(selection: &str) -> &'static str {
    if default_plugin(Kind::Selection) == Some(selection) { "guarded" } else { "paper" }
}
