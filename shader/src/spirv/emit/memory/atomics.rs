//! Atomics and barriers.

use spirv::{MemorySemantics, Op, Scope};

use crate::builder::AtomicOp;
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::emit::values::Value;
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::Instruction;
use crate::spirv::operations::{Operands, Words};
use crate::spirv::{Atomic, Stage};

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn atomic(&mut self, instruction: &Instruction) -> Result<()> {
        let has_result = instruction.op != Op::AtomicStore;
        let target = instruction.id(if has_result { 2 } else { 0 })?;
        let atomic = self.decode_atomic(instruction)?;
        let old = match (self.value(target)?, atomic) {
            (Value::Texel { place }, _) => self.image_atomic(place, atomic)?,
            (_, Atomic::Load) => self.apply_atomic(self.pointer(target)?, atomic)?,
            _ => {
                let pointer = self.pointer(target)?;
                self.check_writable(pointer)?;
                self.atomically(atomic, |this, atomic| this.apply_atomic(pointer, atomic))?
            }
        };
        if has_result { self.yield_words(instruction, old) } else { Ok(()) }
    }

    fn apply_atomic(&mut self, pointer: Pointer<'b>, atomic: Atomic<'b>) -> Result<Words<'b>> {
        // One thread runs a whole workgroup.
        let is_shared_memory = matches!(pointer.root, Root::Shared(_));
        self.with_span(pointer, 1, |span, offset| match atomic {
            Atomic::Modify(op, operand) if is_shared_memory => {
                Words::from_slice(&[span.atomic_within_thread(op, offset, operand)])
            }
            _ => Words::from_slice(&[atomic.apply(span, offset)]),
        })
    }

    /// Scopes and semantics are not read: every atomic is as strong as the strongest.
    fn decode_atomic(&self, instruction: &Instruction) -> Result<Atomic<'b>> {
        let operand = |index: usize| self.scalar(instruction.id(index)?);
        let op = match instruction.op {
            Op::AtomicLoad => return Ok(Atomic::Load),
            Op::AtomicStore => return Ok(Atomic::Modify(AtomicOp::Exchange, operand(3)?)),
            Op::AtomicIIncrement => return Ok(Atomic::Modify(AtomicOp::Add, self.b.u32(1))),
            Op::AtomicIDecrement => return Ok(Atomic::Modify(AtomicOp::Sub, self.b.u32(1))),
            Op::AtomicCompareExchange => {
                return Ok(Atomic::CompareExchange { new: operand(6)?, comparator: operand(7)? });
            }
            Op::AtomicExchange => AtomicOp::Exchange,
            Op::AtomicIAdd => AtomicOp::Add,
            Op::AtomicISub => AtomicOp::Sub,
            Op::AtomicSMin => AtomicOp::SMin,
            Op::AtomicUMin => AtomicOp::UMin,
            Op::AtomicSMax => AtomicOp::SMax,
            Op::AtomicUMax => AtomicOp::UMax,
            Op::AtomicAnd => AtomicOp::And,
            Op::AtomicOr => AtomicOp::Or,
            Op::AtomicXor => AtomicOp::Xor,
            _ => refuse!("this atomic is not supported"),
        };
        Ok(Atomic::Modify(op, operand(5)?))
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
        if is_control && operand(0)? == Scope::Workgroup as u32 && self.module.stage == Stage::Compute {
            self.found.has_barriers = true;
            if self.found.workgroup_size.iter().product::<u32>() > self.b.lanes().count() {
                self.b.suspend();
            }
        }
        Ok(())
    }
}
