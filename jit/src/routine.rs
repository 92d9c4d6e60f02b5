//! A compiled routine, and the scratch memory that it runs in.

use std::sync::atomic::AtomicBool;

use tickpipe_shader::interpreter::{self, Outcome};
use tickpipe_shader::ir::Function;

use crate::Executor;

/// Why a routine could not be compiled.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("this processor cannot run {0} code")]
    Unavailable(Executor),
}

/// Scratch memory for one run at a time. It grows on demand; keep it for the next run.
#[derive(Default)]
pub struct Frame {
    interpreted: interpreter::State,
}

/// A function that is ready to run, on any number of threads at once.
pub struct Routine {
    program: interpreter::Program,
}

impl Routine {
    pub fn compile(function: Function, executor: Executor) -> Result<Self, Error> {
        if !executor.is_available() {
            return Err(Error::Unavailable(executor));
        }
        Ok(Self { program: interpreter::Program::new(function) })
    }

    /// Runs the routine from its start.
    ///
    /// # Safety
    /// Every unchecked access that it makes from `arguments`, and every span, must be valid.
    pub unsafe fn run(&self, frame: &mut Frame, arguments: *const u8, abort: &AtomicBool) -> Outcome {
        // SAFETY: the caller's promise is the one that the interpreter needs.
        unsafe { self.program.run(&mut frame.interpreted, arguments, abort) }
    }

    /// Goes on from where the routine was suspended.
    ///
    /// # Safety
    /// The last use of `frame` was by this routine and gave [`Outcome::Suspended`]. `arguments` is the
    /// same as then, and what the routine `read`s from it has not changed.
    pub unsafe fn resume(&self, frame: &mut Frame, _arguments: *const u8, abort: &AtomicBool) -> Outcome {
        // SAFETY: the caller's promise is the one that the interpreter needs.
        unsafe { self.program.resume(&mut frame.interpreted, abort) }
    }
}
