//! The kinds of plugin.

use std::fmt;
use std::str::FromStr;

/// What a plugin contributes to a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PluginKind {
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
    /// A way from one solve to the next mesh.
    Scheme,
}

/// The closed set of the first six kinds, for code that matches on all of them. Each converts to its
/// [`PluginKind`] and compares equal to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "PluginKind documents them")]
pub enum Kind {
    Pde,
    TestNorm,
    Selection,
    Anisotropy,
    Goal,
    Remesher,
}

/// A word that names no kind.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a kind of plugin; the kinds are: {kinds}", kinds = PluginKind::names())]
pub struct UnknownKind(pub String);

impl PluginKind {
    /// Every kind, in the order of listings.
    pub const ALL: &[Self] = &[
        Self::Pde,
        Self::TestNorm,
        Self::Selection,
        Self::Anisotropy,
        Self::Goal,
        Self::Remesher,
        Self::Scheme,
    ];

    /// The name in descriptors and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pde => "pde",
            Self::TestNorm => "test-norm",
            Self::Selection => "selection",
            Self::Anisotropy => "anisotropy",
            Self::Goal => "goal",
            Self::Remesher => "remesher",
            Self::Scheme => "scheme",
        }
    }

    fn names() -> String {
        Self::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ")
    }
}

impl Kind {
    /// All six, in the order of listings.
    pub const ALL: [Self; 6] =
        [Self::Pde, Self::TestNorm, Self::Selection, Self::Anisotropy, Self::Goal, Self::Remesher];

    /// The name in descriptors and on the command line.
    pub fn name(self) -> &'static str {
        PluginKind::from(self).name()
    }
}

impl From<Kind> for PluginKind {
    fn from(kind: Kind) -> Self {
        Self::ALL[kind as usize]
    }
}

impl PartialEq<Kind> for PluginKind {
    fn eq(&self, other: &Kind) -> bool {
        *self == Self::from(*other)
    }
}

impl fmt::Display for PluginKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for PluginKind {
    type Err = UnknownKind;

    fn from_str(name: &str) -> Result<Self, UnknownKind> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| UnknownKind(name.to_owned()))
    }
}

impl FromStr for Kind {
    type Err = UnknownKind;

    fn from_str(name: &str) -> Result<Self, UnknownKind> {
        Self::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| UnknownKind(name.to_owned()))
    }
}
