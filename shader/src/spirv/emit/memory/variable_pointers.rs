//! Pointers as plain values, which can be chosen between, stored and compared: an offset, and a key for what it is in.
//!
//! | Pointer | Key |
//! |---|---|
//! | null | 0 |
//! | a device address | its row in the device's table |
//! | into shared memory | 1 |
//! | into a storage buffer | one more than its binding's place in a list, above the element of the binding |

use spirv::{Op, StorageClass};

use crate::builder::{Number, Span, U32, U64};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_POINTED_BUFFERS;
use crate::spirv::operations::{Declarations, Operands, convert, from_truth};
use crate::spirv::scalar::{Class, Scalar};
use crate::spirv::{Handle, ResourceKind, ResourceUse};

const ELEMENT_BITS: u32 = 24;
const LAST_ELEMENT: u32 = (1 << ELEMENT_BITS) - 1;

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn words_of_pointer(&self, Pointer { root, offset, .. }: Pointer<'b>) -> Result<[U32<'b>; 2]> {
        Ok(match root {
            Root::Addressed { row: key } | Root::Pointed { key } => [offset, key],
            Root::Shared { global, .. } => [offset + self.shared_offset(global)?, self.b.u32(1)],
            Root::Buffer { handle, .. } => {
                let mut list = self.pointed_buffers.borrow_mut();
                let place = list.iter().position(|&binding| binding == handle.binding).unwrap_or_else(|| {
                    list.push(handle.binding);
                    list.len() - 1
                });
                require!(
                    place < MAX_POINTED_BUFFERS,
                    "variable pointers lead to more than the limit of {MAX_POINTED_BUFFERS} bindings"
                );
                [offset, handle.element.min(LAST_ELEMENT) | ((place as u32 + 1) << ELEMENT_BITS)]
            }
            _ => refuse!("only a pointer into a buffer or into shared memory can be a plain value"),
        })
    }

    pub(crate) fn pointer_from(
        &self,
        words: &[U32<'b>],
        class: StorageClass,
        pointee: Id,
    ) -> Result<Pointer<'b>> {
        let root = match class {
            StorageClass::PhysicalStorageBuffer => Root::Addressed { row: words[1] },
            StorageClass::StorageBuffer => Root::Pointed { key: words[1] },
            StorageClass::Workgroup => Root::Shared { global: None, is_block: self.module.has_shared_blocks },
            _ => refuse!("a pointer into {class:?} memory must lead to a known variable"),
        };
        Ok(Pointer::new(root, pointee, words[0]))
    }

    /// The buffer that a uniform key names, or an empty one.
    pub(super) fn pointed_buffer(&self, key: U32<'b>) -> Span<'b> {
        let nothing = Span { size: self.b.u32(0), ..self.resources.push_constants() };
        (1_u32..).zip(&*self.pointed_buffers.borrow()).fold(nothing, |others, (number, &binding)| {
            let own = self.resources.buffer(Handle { binding, element: key & LAST_ELEMENT, is_fixed: false });
            let is_named = (key >> ELEMENT_BITS).eq(number);
            Span {
                base: is_named.select(own.base, others.base),
                size: is_named.select(own.size, others.size),
            }
        })
    }

    pub(crate) fn note_pointed_buffers(&mut self) {
        self.found.pointed_buffers = self.pointed_buffers.take();
        let usage = |&binding| ResourceUse { binding, kind: ResourceKind::Buffer, element: None };
        self.found.resources.extend(self.found.pointed_buffers.iter().map(usage));
    }

    pub(crate) fn compare_pointers(&mut self, instruction: &Instruction) -> Result<()> {
        let first = instruction.id(2)?;
        let (&[a, b], &[c, d]) = (&self.words(first)?[..], &self.words(instruction.id(3)?)?[..]) else {
            refuse!("the operands are not pointers")
        };
        let (left, right) = (U64 { low: a, high: b }, U64 { low: c, high: d });
        let result = match instruction.op {
            Op::PtrEqual => from_truth(left.eq(right)).words(),
            Op::PtrNotEqual => from_truth(left.ne(right)).words(),
            _ => {
                let elements = (left.low - right.low).as_i32() / self.stride_of(first)?.cast_signed();
                let signed = Scalar { class: Class::Signed, bits: 32 };
                convert(&[elements.as_u32()], signed, self.module.scalar_of(instruction.id(0)?)?)
            }
        };
        self.yield_words(instruction, result)
    }
}
