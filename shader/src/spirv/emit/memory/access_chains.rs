//! From a pointer to a pointer into what it points at.

use spirv::{Decoration, Op};

use crate::spirv::Handle;
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::emit::values::Value;
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::Kind;
use crate::spirv::operations::{Declarations, Operands, Words};

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn access_chain(&mut self, instruction: &Instruction) -> Result<()> {
        let base = instruction.id(2)?;
        let mut pointer = self.pointer(base)?;
        let mut indices = instruction.ids_from(3);
        if matches!(instruction.op, Op::PtrAccessChain | Op::InBoundsPtrAccessChain) {
            pointer.offset += self.scalar(instruction.id(3)?)? * self.stride_of(base)?;
            indices.next();
        }
        for index in indices {
            pointer = self.step(pointer, index)?;
        }
        self.yield_value(instruction, Value::Pointer(pointer))
    }

    /// How far apart the elements lie, if a pointer is taken to lead into an array.
    pub(super) fn stride_of(&self, id: Id) -> Result<u32> {
        let pointer = self.pointer(id)?;
        match self.module.decorations.of(self.type_of(id)?).get(Decoration::ArrayStride) {
            Some(stride) if pointer.has_explicit_layout() => Ok(stride),
            _ if matches!(pointer.root, Root::Shared { is_block: false, .. }) => {
                Ok(self.module.ty(pointer.pointee)?.words)
            }
            _ => refuse!("{id} has no array stride"),
        }
    }

    fn step(&self, mut pointer: Pointer<'b>, index: Id) -> Result<Pointer<'b>> {
        let (position, fixed) = (self.scalar(index)?, self.fixed(index));
        let (element, explicit_stride) = match self.module.ty(pointer.pointee)?.kind {
            Kind::Struct(ref members) => {
                let Some(member) = fixed.and_then(|index| members.get(index as usize)) else {
                    refuse!("{index} is not a member of {}", pointer.pointee);
                };
                pointer.offset +=
                    if pointer.has_explicit_layout() { member.offset } else { member.first_word };
                return Ok(Pointer { pointee: member.ty, matrix: member.matrix, ..pointer });
            }
            Kind::Array { element, stride, .. } => (element, stride),
            Kind::Matrix { column, .. } => {
                (column, pointer.matrix.column_stride(self.module.scalar_of(column)?))
            }
            Kind::Vector { element, .. } => {
                (element, pointer.matrix.row_stride(self.module.scalar_of(element)?))
            }
            _ => refuse!("{} has no parts", pointer.pointee),
        };
        if let Root::Buffers { binding, is_read_only } = pointer.root {
            let handle = Handle { binding, element: position, is_fixed: fixed.is_some() };
            return Ok(Pointer::new(Root::Buffer { handle, is_read_only }, element, pointer.offset));
        }
        if let Root::Vertices(global) = pointer.root {
            return Ok(Pointer::new(Root::Input(global, Some(position)), element, pointer.offset));
        }
        if fixed.is_none() {
            pointer.uncertain_within = Some(pointer.reach());
        }
        let stride =
            if pointer.has_explicit_layout() { explicit_stride } else { self.module.ty(element)?.words };
        Ok(Pointer { pointee: element, offset: pointer.offset + position * stride, ..pointer })
    }

    pub(crate) fn array_length(&mut self, instruction: &Instruction) -> Result<()> {
        let pointer = self.pointer(instruction.id(2)?)?;
        let Kind::Struct(members) = &self.module.ty(pointer.pointee)?.kind else {
            refuse!("only a buffer has an array of unknown length");
        };
        let Some(member) = members.get(instruction.word(3)? as usize) else {
            refuse!("there is no such member")
        };
        let Kind::Array { stride: stride @ 1.., .. } = self.module.ty(member.ty)?.kind else {
            refuse!("the member is not an array with a stride");
        };
        let length = self.with_span(pointer, 1, |span, offset| {
            let start = offset + member.offset;
            Words::from_slice(&[(span.size.max(start) - start) / stride])
        })?;
        self.yield_words(instruction, length)
    }
}
