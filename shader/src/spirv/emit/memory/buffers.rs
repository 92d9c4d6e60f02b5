//! Buffers, push constants, device addresses and shared memory. Every access goes through a bounded span.

use smallvec::{SmallVec, smallvec};

use crate::builder::{Span, U32};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Id;
use crate::spirv::limits::MAX_SHARED_BYTES;
use crate::spirv::module::{Kind, MatrixLayout, Member};
use crate::spirv::operations::Words;
use crate::spirv::{Handle, ResourceKind, Stage};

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
        self.without_helpers(|this| {
            this.with_span(pointer, 0, |span, offset| {
                for run in runs {
                    let (own, rest) = words.split_at(run.words as usize);
                    span.store_words(offset + run.offset, own);
                    words = rest;
                }
                Words::new()
            })
        })
    }

    pub(super) fn check_writable(&mut self, pointer: Pointer<'b>) -> Result<()> {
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
    pub(super) fn with_span(
        &mut self,
        pointer: Pointer<'b>,
        length: u32,
        access: impl FnOnce(Span<'b>, U32<'b>) -> Words<'b>,
    ) -> Result<Words<'b>> {
        Ok(match pointer.root {
            Root::Buffer { handle, .. } => self.for_each_descriptor(handle, length, |this, handle| {
                access(this.buffer(handle), pointer.offset)
            }),
            Root::PushConstants => access(self.resources.push_constants(), pointer.offset),
            Root::Shared(global) => {
                access(self.resources.shared_memory(), pointer.offset * 4 + self.shared_offset(global)?)
            }
            Root::Addressed { row } => self.for_each_key(row, length, |this, row| {
                access(this.resources.addressed_buffer(row), pointer.offset)
            }),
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
        if pointer.has_explicit_layout() {
            return self.lay_out(pointer.pointee, pointer.matrix);
        }
        let length = self.length_of(pointer.pointee)?;
        Ok((0..length)
            .step_by(4)
            .map(|word| Run { offset: word * 4, words: (length - word).min(4) })
            .collect())
    }

    /// The parts that remain wait on a stack of their own, last first, since the host's may be small.
    fn lay_out(&self, whole: Id, matrix: MatrixLayout) -> Result<Runs> {
        let mut runs = Runs::new();
        let mut waiting: SmallVec<[_; 8]> = smallvec![(whole, 0_u32, matrix)];
        while let Some((id, offset, matrix)) = waiting.pop() {
            let ty = self.module.ty(id)?;
            let (element, length, stride) = match ty.kind {
                Kind::Struct(ref members) => {
                    self.budget.charge(members.len())?;
                    let place =
                        |member: &Member| (member.ty, offset.wrapping_add(member.offset), member.matrix);
                    waiting.extend(members.iter().rev().map(place));
                    continue;
                }
                Kind::Array { element, length, stride } => (element, length, stride),
                Kind::Matrix { column, columns, .. } => (column, columns, matrix.column_stride),
                Kind::Vector { element, length } if matrix.row_stride != 4 => {
                    (element, length, matrix.row_stride)
                }
                Kind::Scalar { .. } | Kind::Vector { .. } | Kind::Pointer { .. } => {
                    runs.push(Run { offset, words: ty.words });
                    continue;
                }
                _ => refuse!("{id} cannot lie in a buffer"),
            };
            self.budget.charge(length)?;
            let place = |index: u32| (element, offset.wrapping_add(index.wrapping_mul(stride)), matrix);
            waiting.extend((0..length).rev().map(place));
        }
        Ok(runs)
    }
}
