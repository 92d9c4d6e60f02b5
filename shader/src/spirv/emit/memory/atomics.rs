//! Atomics and barriers.

use spirv::{MemorySemantics, Op, Scope};

use crate::builder::U32;
use crate::ir::Sharing;
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::Root;
use crate::spirv::emit::values::Value;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::operations::{Declarations, Operands};
use crate::spirv::{Atomic, Stage};

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn atomic(&mut self, instruction: &Instruction) -> Result<()> {
        let has_result = instruction.op != Op::AtomicStore;
        let target = instruction.id(if has_result { 2 } else { 0 })?;
        let atomic = self.decode_atomic(instruction, self.module.pointee(self.type_of(target)?)?)?;
        let old = match self.value(target)? {
            Value::Texel { place } => self.image_atomic(place, atomic)?,
            _ => {
                let pointer = self.pointer(target)?;
                if atomic.op != Op::AtomicLoad {
                    self.check_writable(pointer)?;
                }
                // One thread runs a whole workgroup.
                let is_shared_memory = matches!(pointer.root, Root::Shared { .. });
                let sharing = if is_shared_memory { Sharing::ThisThread } else { Sharing::OtherThreads };
                self.atomically(atomic, |this, atomic| {
                    let length = atomic.scalar.words() as u32;
                    this.with_span(pointer, length, |span, offset| atomic.apply_with(span, offset, sharing))
                })?
            }
        };
        if has_result { self.yield_words(instruction, old) } else { Ok(()) }
    }

    /// Scopes and semantics are not read: every atomic is as strong as the strongest.
    fn decode_atomic(&self, instruction: &Instruction, ty: Id) -> Result<Atomic<'b>> {
        let scalar = self.module.scalar_of(ty)?;
        require!(scalar.bits >= 32, "{}-bit atomics are not supported", scalar.bits);
        let (zero, one) = ([self.b.u32(0); 2], [self.b.u32(1), self.b.u32(0)]);
        let number = |index: usize| -> Result<[U32<'b>; 2]> {
            let words = self.vector(instruction.id(index)?)?;
            Ok([words[0], words.get(1).copied().unwrap_or(zero[0])])
        };
        let (op, operand, comparator) = match instruction.op {
            Op::AtomicLoad => (Op::AtomicLoad, zero, zero),
            Op::AtomicStore => (Op::AtomicExchange, number(3)?, zero),
            Op::AtomicIIncrement => (Op::AtomicIAdd, one, zero),
            Op::AtomicIDecrement => (Op::AtomicISub, one, zero),
            Op::AtomicCompareExchange => (Op::AtomicCompareExchange, number(6)?, number(7)?),
            Op::AtomicCompareExchangeWeak => refuse!("this atomic is not supported"),
            op => (op, number(5)?, zero),
        };
        Ok(Atomic { op, scalar, operand, comparator })
    }

    pub(crate) fn barrier(&mut self, instruction: &Instruction) -> Result<()> {
        let operand = |index: usize| self.module.scalar_constant(instruction.id(index)?);
        let is_control = instruction.op == Op::ControlBarrier;
        let (scope, semantics) = (operand(usize::from(is_control))?, operand(usize::from(is_control) + 1)?);

        // A workgroup stays on one thread, so only wider scopes need a fence.
        let is_wide = scope == Scope::Device as u32 || scope == Scope::QueueFamily as u32;
        if is_wide
            && semantics & (MemorySemantics::UNIFORM_MEMORY | MemorySemantics::IMAGE_MEMORY).bits() != 0
        {
            self.b.fence();
        }
        // The lanes of one vector keep in step by themselves.
        let in_patch = self.module.stage == Stage::TessellationControl;
        let has_group = in_patch || self.module.stage == Stage::Compute;
        if is_control && has_group && operand(0)? == Scope::Workgroup as u32 {
            self.found.has_barriers = true;
            if in_patch || self.found.workgroup_size.iter().product::<u32>() > self.b.lanes().count() {
                self.b.suspend();
            }
        }
        Ok(())
    }
}
