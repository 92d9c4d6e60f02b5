//! A count of the work done on one shader.

use std::cell::Cell;

use super::error::{Result, require};
use super::limits::MAX_OPERATIONS;

/// A few words of SPIR-V can name a huge constant or an exponential tree of calls. Whatever takes time or memory
/// beyond the length of its instruction is charged here first.
#[derive(Default)]
pub(super) struct Budget {
    spent: Cell<u32>,
}

impl Budget {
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
