//! The kinds of plugin.

use std::fmt;
use std::str::FromStr;

/// What a plugin contributes to a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A first-order system.
    Pde,
    /// An inner product on the test space.
    TestNorm,
    /// A rule for each element's order.
    Selection,
    /// A rule for each element's shape.
    Anisotropy,
    /// A functional of the solution.
    Goal,
    /// A mesh generator.
    Remesher,
}

/// A word that names no [`Kind`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a kind of plugin; the kinds are: {kinds}", kinds = Kind::ALL.map(Kind::name).join(", "))]
pub struct UnknownKind(pub String);

impl Kind {
    /// Every kind, in the order of listings.
    pub const ALL: [Self; 6] =
        [Self::Pde, Self::TestNorm, Self::Selection, Self::Anisotropy, Self::Goal, Self::Remesher];

    /// The name in descriptors and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pde => "pde",
            Self::TestNorm => "test-norm",
            Self::Selection => "selection",
            Self::Anisotropy => "anisotropy",
            Self::Goal => "goal",
            Self::Remesher => "remesher",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = UnknownKind;

    fn from_str(name: &str) -> Result<Self, UnknownKind> {
        Self::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| UnknownKind(name.to_owned()))
    }
}
