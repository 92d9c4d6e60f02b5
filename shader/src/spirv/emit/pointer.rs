//! Pointers and access chains. A pointer is a root that is known now, and an offset that is known at run time.

use spirv::{Decoration, Op};

use super::Emitter;
use super::values::Value;
use crate::builder::{Array, U32};
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::{Kind, MatrixLayout};
use crate::spirv::operations::Operands;
use crate::spirv::{Binding, Handle};

#[derive(Clone, Copy)]
pub(super) enum Root<'b> {
    /// A `Function` or `Private` variable.
    Local(Array<'b>),
    /// A variable that only ever holds this constant.
    Table(Id),
    /// These three hold the variable's index among the module's globals.
    Input(usize),
    Output(usize, Array<'b>),
    Shared(usize),
    /// An image or sampler, or an array of them.
    Opaque(Binding),
    /// An array of buffers, before it is indexed.
    Buffers {
        binding: Binding,
        is_read_only: bool,
    },
    Buffer {
        handle: Handle<'b>,
        is_read_only: bool,
    },
    PushConstants,
    /// The buffer that a device address names.
    Addressed {
        row: U32<'b>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Pointer<'b> {
    pub root: Root<'b>,
    pub pointee: Id,
    /// In bytes where the root has an explicit layout, and otherwise in words.
    pub offset: U32<'b>,
    pub matrix: MatrixLayout,
    /// Once an index is not fixed: the first word and the type of what it indexed. The pointer may lead anywhere there.
    pub uncertain_within: Option<(u32, Id)>,
}

impl<'b> Pointer<'b> {
    pub(super) fn new(root: Root<'b>, pointee: Id, offset: U32<'b>) -> Self {
        Self { root, pointee, offset, matrix: MatrixLayout::PLAIN, uncertain_within: None }
    }

    pub(super) fn has_explicit_layout(&self) -> bool {
        matches!(self.root, Root::Buffer { .. } | Root::PushConstants | Root::Addressed { .. })
    }

    /// The descriptor of the image or sampler that it points at.
    pub(super) fn handle(&self) -> Option<Handle<'b>> {
        let Root::Opaque(binding) = self.root else { return None };
        Some(Handle { binding, element: self.offset, is_fixed: self.uncertain_within.is_none() })
    }

    /// The first word and the type of the smallest part of its variable that it is certain to stay in.
    pub(super) fn reach(&self) -> (u32, Id) {
        self.uncertain_within.unwrap_or_else(|| (self.offset.constant().unwrap_or(0), self.pointee))
    }
}

impl<'b> Emitter<'_, 'b> {
    pub(super) fn access_chain(&mut self, instruction: &Instruction) -> Result<()> {
        let base = instruction.id(2)?;
        let mut pointer = self.pointer(base)?;
        let mut indices = instruction.ids_from(3);
        if matches!(instruction.op, Op::PtrAccessChain | Op::InBoundsPtrAccessChain) {
            let stride = self.module.decorations.of(self.type_of(base)?).get(Decoration::ArrayStride);
            let (Some(stride), true) = (stride, pointer.has_explicit_layout()) else {
                refuse!("{base} has no array stride")
            };
            pointer.offset += self.scalar(instruction.id(3)?)? * stride;
            indices.next();
        }
        for index in indices {
            pointer = self.step(pointer, index)?;
        }
        self.yield_value(instruction, Value::Pointer(pointer))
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
            Kind::Matrix { column, .. } => (column, pointer.matrix.column_stride),
            Kind::Vector { element, .. } => (element, pointer.matrix.row_stride),
            _ => refuse!("{} has no parts", pointer.pointee),
        };
        if let Root::Buffers { binding, is_read_only } = pointer.root {
            let handle = Handle { binding, element: position, is_fixed: fixed.is_some() };
            return Ok(Pointer::new(Root::Buffer { handle, is_read_only }, element, pointer.offset));
        }
        if fixed.is_none() {
            pointer.uncertain_within = Some(pointer.reach());
        }
        let stride =
            if pointer.has_explicit_layout() { explicit_stride } else { self.module.ty(element)?.words };
        Ok(Pointer { pointee: element, offset: pointer.offset + position * stride, ..pointer })
    }

    pub(super) fn array_length(&mut self, instruction: &Instruction) -> Result<()> {
        let pointer = self.pointer(instruction.id(2)?)?;
        let (Root::Buffer { handle, .. }, Kind::Struct(members)) =
            (pointer.root, &self.module.ty(pointer.pointee)?.kind)
        else {
            refuse!("only a buffer has an array of unknown length");
        };
        let Some(member) = members.get(instruction.word(3)? as usize) else {
            refuse!("there is no such member")
        };
        let Kind::Array { stride: stride @ 1.., .. } = self.module.ty(member.ty)?.kind else {
            refuse!("the member is not an array with a stride");
        };
        let bytes = self.buffer(handle).size.max(member.offset) - member.offset;
        self.yield_words(instruction, [bytes / stride])
    }
}
