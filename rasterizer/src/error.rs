//! Why work can fail.

use std::collections::TryReserveError;

use tickpipe_jit::Outcome;

/// Why work was given up. The results of the work so far are undefined.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("a routine could not be compiled: {0}")]
    Compile(#[from] tickpipe_jit::Error),
    /// The abort flag ended a shader of the pipeline with this label.
    #[error("a shader was stopped")]
    Aborted { label: u64 },
    #[error("out of memory")]
    OutOfMemory,
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

impl Error {
    /// Whether a routine of the pipeline with this label came to its end.
    pub(crate) fn check(outcome: Outcome, label: u64) -> Result<(), Self> {
        match outcome {
            Outcome::Finished => Ok(()),
            Outcome::Suspended | Outcome::Aborted => Err(Self::Aborted { label }),
            Outcome::OutOfMemory => Err(Self::OutOfMemory),
        }
    }
}
