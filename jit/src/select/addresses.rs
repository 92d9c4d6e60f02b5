//! Pointers and uniform words, as general registers and as addressing modes.

use tickpipe_shader::ir::{Binary, Instruction, Op, Value};

use super::{Select, Selector};
use crate::machine::{Address, Base, Reg, frame};

/// Displacements are kept small enough that adding a few can never overflow.
const LARGEST_DISPLACEMENT: u32 = 1 << 28;

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    /// A value in a general register. Getting it leaves the flags alone.
    pub(crate) fn scalar(&mut self, value: Value) -> Reg {
        match self.function[value].op {
            Op::Constant(bits) => self.general(M::immediate(bits)),
            Op::Vector(vector) => self.general(M::immediate(self.function.vectors[vector.index()][0])),
            Op::Arguments => self.arguments,
            Op::Table(_) | Op::ArrayBase(_) => {
                let address = self.address(value);
                self.effective_address(address)
            }
            _ => self.forms[value.index()].scalar.expect("a value that is wanted as a scalar has that form"),
        }
    }

    pub(crate) fn has_scalar(&self, value: Value) -> bool {
        self.function.constant(value).is_some() || self.forms[value.index()].scalar.is_some()
    }

    pub(crate) fn effective_address(&mut self, address: Address) -> Reg {
        match address {
            Address { base: Base::Reg(base), index: None, displacement: 0 } => base,
            _ => self.general(M::address_of(address)),
        }
    }

    /// The result of an `offset`.
    pub(crate) fn offset_pointer(&mut self, pointer: Value, bytes: Value) -> Reg {
        let base = self.base_address(pointer);
        let address = self.add_offset(base, bytes);
        self.effective_address(address)
    }

    /// A pointer as an addressing mode.
    pub(crate) fn address(&mut self, pointer: Value) -> Address {
        let instruction = &self.function[pointer];
        match instruction.op {
            Op::Table(table) => Address::new(Base::Data, self.table_offset(table)),
            Op::ArrayBase(array) => {
                Address::new(Base::Frame, frame::ARRAYS + self.array_offsets[array.index()] as i32)
            }
            Op::Offset
                if self.function.constant(instruction.operands[1]).is_some()
                    || self.nearby(pointer).is_some() =>
            {
                let base = self.base_address(instruction.operands[0]);
                self.add_offset(base, instruction.operands[1])
            }
            _ => Address::new(Base::Reg(self.scalar(pointer)), 0),
        }
    }

    /// Like `address`, but looks no deeper.
    fn base_address(&mut self, pointer: Value) -> Address {
        match self.function[pointer].op {
            Op::Offset => Address::new(Base::Reg(self.scalar(pointer)), 0),
            _ => self.address(pointer),
        }
    }

    /// The same address in a form that has room for an index.
    pub(crate) fn indexable(&mut self, address: Address) -> Address {
        if address.index.is_none() && !matches!(address.base, Base::Data) {
            return address;
        }
        Address::new(Base::Reg(self.effective_address(address)), 0)
    }

    /// Adds a uniform word.
    pub(crate) fn add_offset(&mut self, address: Address, offset: Value) -> Address {
        let small =
            |value: Value| self.function.constant(value).filter(|&bytes| bytes < LARGEST_DISPLACEMENT);
        if let Some(bytes) = small(offset) {
            return address.plus(bytes as usize);
        }
        let (index, bytes) = match self.function[offset] {
            Instruction { op: Op::Binary(Binary::Add), operands, .. }
                if let Some(bytes) = small(operands[1])
                    && self.function[operands[0]].possible_bits as i32 >= 0
                    && self.is_scalar(offset) =>
            {
                (operands[0], bytes)
            }
            _ => (offset, 0),
        };
        Address { index: Some(self.scalar(index)), ..self.indexable(address).plus(bytes as usize) }
    }
}
