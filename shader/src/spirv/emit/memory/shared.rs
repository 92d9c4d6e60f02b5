//! Where shared variables lie. Unless they are blocks, each number has a whole word, as in any other variable.

use rustc_hash::FxHashMap;

use crate::spirv::Stage;
use crate::spirv::emit::Emitter;
use crate::spirv::error::{Result, require};
use crate::spirv::limits::MAX_SHARED_BYTES;
use crate::spirv::operations::Declarations;

#[derive(Default)]
pub(crate) struct SharedMemory {
    /// In words, by the variable's index among the module's globals.
    offsets: FxHashMap<usize, u32>,
    pub bytes: u32,
    /// What counts against the limit: a narrow number has only its own bytes here.
    declared_bytes: u32,
}

impl Emitter<'_, '_> {
    /// A shared variable gets its place at its first use, so that those of other entry points take no room.
    pub(super) fn shared_offset(&self, global: Option<usize>) -> Result<u32> {
        require!(self.module.stage == Stage::Compute, "only compute shaders have shared memory");
        let (Some(global), mut shared) = (global, self.shared.borrow_mut()) else { return Ok(0) };
        if let Some(&offset) = shared.offsets.get(&global) {
            return Ok(offset);
        }
        let ty = self.module.ty(self.module.pointee(self.module.globals[global].pointer_type)?)?;
        let offset = if self.module.has_shared_blocks { 0 } else { shared.bytes / 4 };
        (shared.bytes, shared.declared_bytes) = match self.module.has_shared_blocks {
            true => (shared.bytes.max(ty.extent), shared.bytes.max(ty.extent)),
            false => (
                offset.saturating_add(ty.words).saturating_mul(4),
                shared.declared_bytes.saturating_add(ty.packed_bytes),
            ),
        };
        require!(
            shared.declared_bytes.max(shared.bytes / 4) <= MAX_SHARED_BYTES,
            "shared variables pass the limit of {MAX_SHARED_BYTES} bytes"
        );
        shared.offsets.insert(global, offset);
        Ok(offset)
    }
}
