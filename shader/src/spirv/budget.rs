//! A count of the work done on one shader.

use std::cell::Cell;

use super::error::{Result, require};
use super::limits::{MAX_INSTRUCTIONS, MAX_OPERATIONS};

/// A few words of SPIR-V can name a huge constant or an exponential tree of calls. Whatever takes time or memory
/// beyond the length of its instruction is charged here first.
#[derive(Default)]
pub(super) struct Budget {
    spent: Cell<u32>,
    bounds_code: bool,
}

impl Budget {
    /// Only the survey bounds the code. A later run has the stage's own code beside the shader's, and must not fail.
    pub(super) fn for_survey() -> Self {
        Self { bounds_code: true, ..Self::default() }
    }

    pub(super) fn check_code(&self, instructions: usize) -> Result<()> {
        require!(
            !self.bounds_code || instructions <= MAX_INSTRUCTIONS,
            "with its calls inlined, the shader's code passes the limit of {MAX_INSTRUCTIONS} instructions"
        );
        Ok(())
    }

    pub(super) fn charge(&self, operations: impl TryInto<u32>) -> Result<()> {
        let spent = self.spent.get().saturating_add(operations.try_into().unwrap_or(u32::MAX));
        require!(
            spent <= MAX_OPERATIONS,
            "with its calls inlined, the shader passes the limit of {MAX_OPERATIONS} operations"
        );
        self.spent.set(spent);
        Ok(())
    }
}
