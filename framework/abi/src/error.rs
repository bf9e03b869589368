//! Errors that cross the boundary.

use std::fmt;

use abi_stable::StableAbi;
use abi_stable::std_types::{ROption, RResult, RString};

/// The result of a call across the boundary.
pub type Outcome<T> = RResult<T, PluginError>;

/// Why a call failed.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, PartialEq)]
pub struct PluginError {
    /// The cause, in the user's terms.
    pub message: RString,
    /// Whether the user's input is at fault, rather than the plugin or the computation.
    pub bad_input: bool,
    /// The option at fault, within the plugin's table: `boundary[1].robin.c`.
    pub option: ROption<RString>,
}

impl PluginError {
    /// The computation failed.
    pub fn failed(message: impl fmt::Display) -> Self {
        Self { message: message.to_string().into(), bad_input: false, option: ROption::RNone }
    }

    /// The user's input is wrong as a whole.
    pub fn input(message: impl fmt::Display) -> Self {
        Self { bad_input: true, ..Self::failed(message) }
    }

    /// The user gave a wrong value for this option.
    pub fn option(key: &str, message: impl fmt::Display) -> Self {
        Self { option: ROption::RSome(key.into()), ..Self::input(message) }
    }
}

impl fmt::Display for PluginError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.option {
            ROption::RSome(key) => write!(formatter, "option `{key}`: {}", self.message),
            ROption::RNone => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for PluginError {}
