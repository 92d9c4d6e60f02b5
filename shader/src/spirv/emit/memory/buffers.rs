//! Buffers, push constants, device addresses and shared memory. Every access goes through a bounded span.

use smallvec::{SmallVec, smallvec};

use crate::builder::{Span, U32};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::Id;
use crate::spirv::limits::MAX_POINTED_BUFFERS;
use crate::spirv::module::{Kind, MatrixLayout, Member};
use crate::spirv::operations::{Declarations, Words};
use crate::spirv::scalar::Scalar;
use crate::spirv::{Handle, ResourceKind};

/// Numbers that lie side by side, and their offset in bytes from the start of their value.
#[derive(Clone, Copy)]
struct Run {
    offset: u32,
    /// A 64-bit number is moved as two words.
    scalar: Scalar,
    /// From 1 to 4.
    length: u32,
}

impl Run {
    fn bytes(self) -> u32 {
        self.length * self.scalar.bytes()
    }

    /// Only whole words can be loaded, so up to three bytes past the span are read, and ignored.
    fn load<'b>(self, span: Span<'b>, offset: U32<'b>, is_read_only: bool) -> Words<'b> {
        let fetch = if is_read_only { Span::read_words } else { Span::load_words };
        let words = self.bytes().div_ceil(4);
        let padded = Span { size: span.size + (4 * words - self.bytes()), ..span };
        self.scalar.unpack(&fetch(padded, offset + self.offset, words as usize), self.length as usize)
    }

    /// Writes no byte beside the numbers.
    fn store<'b>(self, span: Span<'b>, offset: U32<'b>, numbers: &[U32<'b>]) {
        let (words, offset) = (self.scalar.pack(numbers), offset + self.offset);
        let (whole, rest) = (self.bytes() / 4, self.bytes() % 4);
        if whole > 0 {
            span.store_words(offset, &words[..whole as usize]);
        }
        if rest & 2 != 0 {
            span.store_u16(offset + 4 * whole, words[whole as usize]);
        }
        if rest & 1 != 0 {
            span.store_u8(offset + (self.bytes() - 1), numbers[numbers.len() - 1]);
        }
    }
}

/// The runs of so many words that lie end to end.
fn side_by_side(offset: u32, scalar: Scalar, words: u32) -> impl Iterator<Item = Run> {
    let scalar = scalar.with_bits(scalar.bits.min(32));
    (0..words).step_by(4).map(move |word| Run {
        offset: offset.wrapping_add(word * 4),
        scalar,
        length: (words - word).min(4),
    })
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
        let length = self.module.ty(pointer.pointee)?.words;
        self.with_span(pointer, length, |span, offset| {
            runs.iter().flat_map(|run| run.load(span, offset, is_read_only)).collect()
        })
    }

    pub(super) fn store_memory(&mut self, pointer: Pointer<'b>, mut words: &[U32<'b>]) -> Result<()> {
        let runs = self.runs(pointer)?;
        self.check_writable(pointer)?;
        self.without_helpers(|this| {
            this.with_span(pointer, 0, |span, offset| {
                for run in runs {
                    let (own, rest) = words.split_at(run.length as usize);
                    run.store(span, offset, own);
                    words = rest;
                }
                Words::new()
            })
        })
    }

    pub(super) fn check_writable(&mut self, pointer: Pointer<'b>) -> Result<()> {
        match pointer.root {
            Root::Shared { .. } => {}
            Root::Buffer { is_read_only: false, .. } | Root::Pointed { .. } | Root::Addressed { .. } => {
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
            Root::Shared { global, is_block } => {
                let (start, scale) = (self.shared_offset(global)? * 4, if is_block { 1_u32 } else { 4 });
                access(self.resources.shared_memory(), pointer.offset * scale + start)
            }
            Root::Pointed { key } => {
                self.budget.charge(4 * MAX_POINTED_BUFFERS)?;
                self.for_each_key(key, length, |this, key| access(this.pointed_buffer(key), pointer.offset))
            }
            Root::Addressed { row } => self.for_each_key(row, length, |this, row| {
                access(this.resources.addressed_buffer(row), pointer.offset)
            }),
            _ => refuse!("the pointer does not lead to a buffer or to shared memory"),
        })
    }

    /// Where the words of a pointer's value lie, in order.
    fn runs(&self, pointer: Pointer<'b>) -> Result<Runs> {
        if pointer.has_explicit_layout() {
            return self.lay_out(pointer.pointee, pointer.matrix);
        }
        Ok(side_by_side(0, Scalar::WORD, self.length_of(pointer.pointee)?).collect())
    }

    /// The parts that remain wait on a stack of their own, last first, since the host's may be small.
    fn lay_out(&self, whole: Id, matrix: MatrixLayout) -> Result<Runs> {
        let mut runs = Runs::new();
        let mut waiting: SmallVec<[_; 8]> = smallvec![(whole, 0_u32, matrix)];
        while let Some((id, offset, matrix)) = waiting.pop() {
            let (ty, scalar) = (self.module.ty(id)?, || self.module.scalar_of(id));
            let (element, length, stride) = match ty.kind {
                Kind::Struct(ref members) => {
                    self.budget.charge(members.len())?;
                    let place =
                        |member: &Member| (member.ty, offset.wrapping_add(member.offset), member.matrix);
                    waiting.extend(members.iter().rev().map(place));
                    continue;
                }
                Kind::Array { element, length, stride } => (element, length, stride),
                Kind::Matrix { column, columns, .. } => (column, columns, matrix.column_stride(scalar()?)),
                Kind::Vector { element, length } if matrix.row_stride(scalar()?) != scalar()?.bytes() => {
                    (element, length, matrix.row_stride(scalar()?))
                }
                Kind::Scalar(_) | Kind::Vector { .. } | Kind::Pointer { .. } => {
                    runs.extend(side_by_side(offset, scalar()?, ty.words));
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
