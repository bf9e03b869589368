//! Whose fault it is when a plugin that the host serves fails.

use std::sync::{Mutex, OnceLock, PoisonError};

use hpdpg_abi::{Outcome, PluginError};
use hpdpg_sdk::PluginKind as Kind;

use crate::{AdaptError, Result};

/// What went wrong while one plugin was served.
#[derive(Default)]
pub(crate) struct Blame {
    /// An index out of range. A panic must not reach the boundary, so it is reported once the plugin returns.
    misuse: OnceLock<String>,
    /// The failures that the plugin was told of.
    told: Mutex<Vec<AdaptError>>,
}

impl Blame {
    /// The index, or 0 if it is out of range.
    pub fn index(&self, what: &str, index: usize, count: usize) -> usize {
        if index < count {
            return index;
        }
        self.misuse.get_or_init(|| format!("it asked for {what} {index}, but there are {count}"));
        0
    }

    /// The result of a service, as the plugin gets it.
    pub fn tell<T>(&self, result: std::result::Result<T, impl Into<AdaptError>>) -> Outcome<T> {
        let told = result.map_err(Into::into).map_err(|error| {
            let bad_input = matches!(&error, AdaptError::Plugin { error, .. } if error.bad_input);
            let told = PluginError { bad_input, ..PluginError::failed(&error) };
            self.told.lock().unwrap_or_else(PoisonError::into_inner).push(error);
            told
        });
        told.into()
    }

    /// The plugin's answer. An error that repeats one of a service is that service's.
    pub fn settle<T>(&self, kind: Kind, outcome: Outcome<T>) -> Result<T> {
        if let Some(misuse) = self.misuse.get() {
            return Err(AdaptError::fault(kind, misuse));
        }
        outcome.into_result().map_err(|error| {
            let told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
            let cause = told.iter().rfind(|cause| error.message.contains(&cause.to_string()));
            cause.cloned().unwrap_or(AdaptError::of(kind, error))
        })
    }
}
