//! What a queue owns in order to draw, dispatch and copy.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tickpipe_jit::{Executor, Outcome};

use crate::draw::Drawing;
use crate::routines::Routines;
use crate::workers::Workers;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Threads that draw, the caller's among them.
    pub threads: NonZeroUsize,
    pub executor: Executor,
}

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

/// Carries out commands. Its methods are spread over [`draw`](crate::draw), [`compute`](crate::compute)
/// and [`transfer`](crate::transfer). The thread that calls them must have called
/// [`reset_float_mode`](crate::reset_float_mode).
pub struct Renderer {
    pub(crate) workers: Workers,
    pub(crate) routines: Routines,
    pub(crate) drawing: Drawing,
}

impl Renderer {
    /// Raising `abort` ends any running shader at its next loop iteration.
    pub fn new(settings: Settings, abort: &Arc<AtomicBool>) -> Self {
        Self {
            workers: Workers::new(settings.threads, abort),
            routines: Routines::new(settings.executor),
            drawing: Drawing::default(),
        }
    }
}
