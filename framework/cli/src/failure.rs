//! How a command ends badly.

use crate::console::remark;

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

pub(crate) const FAILED: u8 = 1;
pub(crate) const BAD_INPUT: u8 = 2;
const NOT_REACHED: u8 = 3;
/// The exit status after Ctrl-C, as shells report it.
pub(crate) const INTERRUPTED: u8 = 130;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("error: {0}")]
    BadInput(String),
    #[error("error: {0}")]
    Failed(String),
    #[error("not reached: {0}")]
    NotReached(String),
    #[error("interrupted: {0}")]
    Interrupted(String),
}

impl Failure {
    pub fn report(self) -> u8 {
        remark(&self);
        match self {
            Self::BadInput(_) => BAD_INPUT,
            Self::Failed(_) => FAILED,
            Self::NotReached(_) => NOT_REACHED,
            Self::Interrupted(_) => INTERRUPTED,
        }
    }
}

impl<E: Into<hpdpg_host::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        if error.is_bad_input() { Self::BadInput(error.to_string()) } else { Self::Failed(error.to_string()) }
    }
}
