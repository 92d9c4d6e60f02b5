//! Buffers, push constants, device addresses and shared memory. Every access goes through a bounded span.

use smallvec::SmallVec;
use spirv::{MemorySemantics, Op, Scope};

use super::Emitter;
use super::pointer::{Pointer, Root};
use super::values::Value;
use crate::builder::{AtomicOp, Span, U32};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_SHARED_BYTES;
use crate::spirv::module::{Kind, MatrixLayout};
use crate::spirv::operations::{Operands, Words};
use crate::spirv::{Atomic, Handle, ResourceKind, Stage};

/// Up to four words that lie side by side, and their offset in bytes from the start of their value.
#[derive(Clone, Copy)]
struct Run {
    offset: u32,
    words: u32,
}

type Runs = SmallVec<[Run; 4]>;

impl<'b> Emitter<'_, 'b> {
    pub(super) fn buffer(&mut self, handle: Handle<'b>) -> Span<'b> {
        self.found.resources.push(handle.usage(ResourceKind::Buffer));
        self.resources.buffer(handle)
    }

    pub(super) fn load_memory(&mut self, pointer: Pointer<'b>) -> Result<Words<'b>> {
        let runs = self.runs(pointer)?;
        let is_read_only =
            matches!(pointer.root, Root::PushConstants | Root::Buffer { is_read_only: true, .. });
        let fetch = if is_read_only { Span::read_words } else { Span::load_words };
        let length = self.module.ty(pointer.pointee)?.words;
        self.with_span(pointer, length, |span, offset| {
            runs.iter().flat_map(|run| fetch(span, offset + run.offset, run.words as usize)).collect()
        })
    }

    pub(super) fn store_memory(&mut self, pointer: Pointer<'b>, mut words: &[U32<'b>]) -> Result<()> {
        let runs = self.runs(pointer)?;
        self.check_writable(pointer)?;
        self.without_helpers(0, |this| {
            this.with_span(pointer, 0, |span, offset| {
                for run in runs {
                    let (own, rest) = words.split_at(run.words as usize);
                    span.store_words(offset + run.offset, own);
                    words = rest;
                }
                Words::new()
            })
        })?;
        Ok(())
    }

    fn check_writable(&mut self, pointer: Pointer<'b>) -> Result<()> {
        match pointer.root {
            Root::Shared(_) => {}
            Root::Buffer { is_read_only: false, .. } | Root::Addressed { .. } => {
                self.found.writes_memory = true
            }
            _ => refuse!("this memory cannot be written"),
        }
        Ok(())
    }

    /// Runs an access that gives `length` words, with the span and the byte offset that a pointer leads to.
    fn with_span(
        &mut self,
        pointer: Pointer<'b>,
        length: u32,
        access: impl FnOnce(Span<'b>, U32<'b>) -> Words<'b>,
    ) -> Result<Words<'b>> {
        Ok(match pointer.root {
            Root::Buffer { handle, .. } => access(self.buffer(handle), pointer.offset),
            Root::PushConstants => access(self.resources.push_constants(), pointer.offset),
            Root::Shared(global) => {
                access(self.resources.shared_memory(), pointer.offset * 4 + self.shared_offset(global)?)
            }
            Root::Addressed { row } => {
                // Lanes may name different buffers. Each turn serves all that agree with the first.
                let results = self.variables(length);
                self.b.repeat(|done| {
                    let chosen = row.first_active();
                    self.b.when(row.eq(chosen), || {
                        results.set(&access(self.resources.addressed_buffer(chosen), pointer.offset));
                        self.b.exit(done);
                    });
                });
                results.get()
            }
            _ => refuse!("the pointer does not lead to a buffer or to shared memory"),
        })
    }

    /// A shared variable gets its place at its first use, so that those of other entry points take no room.
    fn shared_offset(&mut self, global: usize) -> Result<u32> {
        require!(self.module.stage == Stage::Compute, "only compute shaders have shared memory");
        if let Some(&offset) = self.shared_offsets.get(&global) {
            return Ok(offset);
        }
        let words = self.module.ty(self.module.pointee(self.module.globals[global].pointer_type)?)?.words;
        let offset = self.found.shared_bytes;
        self.found.shared_bytes = offset.saturating_add(words.saturating_mul(4));
        require!(
            self.found.shared_bytes <= MAX_SHARED_BYTES,
            "shared variables pass the limit of {MAX_SHARED_BYTES} bytes"
        );
        self.shared_offsets.insert(global, offset);
        Ok(offset)
    }

    /// Where the words of a pointer's value lie, in order.
    fn runs(&self, pointer: Pointer<'b>) -> Result<Runs> {
        let mut runs = Runs::new();
        if pointer.has_explicit_layout() {
            self.lay_out(pointer.pointee, 0, pointer.matrix, &mut runs)?;
        } else {
            let length = self.length_of(pointer.pointee)?;
            runs.extend(
                (0..length).step_by(4).map(|word| Run { offset: word * 4, words: (length - word).min(4) }),
            );
        }
        Ok(runs)
    }

    fn lay_out(&self, id: Id, offset: u32, matrix: MatrixLayout, runs: &mut Runs) -> Result<()> {
        self.budget.charge(1)?;
        let ty = self.module.ty(id)?;
        let (element, length, stride) = match ty.kind {
            Kind::Struct(ref members) => {
                return members.iter().try_for_each(|member| {
                    self.lay_out(member.ty, offset.wrapping_add(member.offset), member.matrix, runs)
                });
            }
            Kind::Array { element, length, stride } => (element, length, stride),
            Kind::Matrix { column, columns, .. } => (column, columns, matrix.column_stride),
            Kind::Vector { element, length } if matrix.row_stride != 4 => {
                (element, length, matrix.row_stride)
            }
            Kind::Scalar { .. } | Kind::Vector { .. } | Kind::Pointer { .. } => {
                runs.push(Run { offset, words: ty.words });
                return Ok(());
            }
            _ => refuse!("{id} cannot lie in a buffer"),
        };
        (0..length).try_for_each(|index| {
            self.lay_out(element, offset.wrapping_add(index.wrapping_mul(stride)), matrix, runs)
        })
    }

    pub(super) fn atomic(&mut self, instruction: &Instruction) -> Result<()> {
        let has_result = instruction.op != Op::AtomicStore;
        let target = instruction.id(if has_result { 2 } else { 0 })?;
        let atomic = self.decode_atomic(instruction)?;
        let old = match (self.value(target)?, atomic) {
            (Value::Texel { place }, _) => self.image_atomic(place, atomic)?,
            (_, Atomic::Load) => self.apply_atomic(self.pointer(target)?, atomic)?,
            _ => {
                let pointer = self.pointer(target)?;
                self.check_writable(pointer)?;
                self.without_helpers(1, |this| this.apply_atomic(pointer, atomic))?
            }
        };
        if has_result { self.yield_words(instruction, old) } else { Ok(()) }
    }

    fn apply_atomic(&mut self, pointer: Pointer<'b>, atomic: Atomic<'b>) -> Result<Words<'b>> {
        // One thread runs a whole workgroup.
        let is_shared_memory = matches!(pointer.root, super::pointer::Root::Shared(_));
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

    pub(super) fn barrier(&mut self, instruction: &Instruction) -> Result<()> {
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
