//! Gives ordinary instructions their registers, and encodes them.

use super::registers::{DATA, FRAME};
use crate::aarch64::encode::Memory;
use crate::aarch64::opcodes::*;
use crate::aarch64::{Inst, Neon};
use crate::allocate::Allocator;
use crate::machine::{Address, Base, Reg, Source};

impl Allocator<'_, Neon> {
    pub(super) fn instruction(&mut self, inst: &Inst, opcode: Opcode) {
        self.pin_operands(inst);
        match inst.b {
            Source::Memory(address) => self.with_address(inst, opcode, address),
            Source::Reg(b) if opcode.form == Form::BitSelect => self.bit_select(inst, b),
            Source::Reg(b) => self.with_registers(inst, opcode, [inst.a, Some(b)], inst.c),
            Source::None if opcode.form == Form::Constant => {
                let result = self.define(inst, None);
                self.asm.constant(result, inst.immediate as u32);
            }
            Source::None => self.with_registers(inst, opcode, [inst.a, None], inst.c),
        }
    }

    fn number(&mut self, reg: Option<Reg>) -> u8 {
        reg.map_or(0, |reg| self.fetch(reg).number())
    }

    fn with_registers(
        &mut self,
        inst: &Inst,
        opcode: Opcode,
        read: [Option<Reg>; 2],
        overwritten: Option<Reg>,
    ) {
        let [n, m] = read.map(|reg| self.number(reg));
        let d = self.define(inst, overwritten);
        self.asm.put(opcode, [d, n, m]);
    }

    /// There are three forms, each of which overwrites another operand.
    fn bit_select(&mut self, inst: &Inst, if_false: Reg) {
        let (Some(if_true), Some(mask)) = (inst.a, inst.c) else { unreachable!("it has three registers") };
        let forms = [
            (BIT, if_false, [if_true, mask]),
            (BIF, if_true, [if_false, mask]),
            (BSL, mask, [if_true, if_false]),
        ];
        // What is in memory has to be loaded anyway, so it may as well be loaded into the result.
        let needs_copy = |reg: Reg| !self.is_expendable(reg) && self.register_of(reg).is_some();
        let (opcode, overwritten, read) =
            forms.into_iter().find(|form| !needs_copy(form.1)).unwrap_or(forms[0]);
        self.with_registers(inst, opcode, read.map(Some), Some(overwritten));
    }

    fn with_address(&mut self, inst: &Inst, opcode: Opcode, address: Address) {
        let base = match address.base {
            Base::Data => DATA,
            Base::Frame => FRAME,
            Base::Reg(base) => self.fetch(base).number(),
        };
        let index = address.index.map(|index| self.fetch(index).number());
        let memory = Memory { index, ..Memory::at(base, address.displacement) };
        let (stored, loaded) = (self.number(inst.a), self.define(inst, inst.c));
        let register = if inst.result.is_some() { loaded } else { stored };
        match opcode.form {
            Form::Memory(_) => self.asm.access(opcode, register, memory),
            Form::Lane(_) => self.asm.access_lane(opcode, register, inst.immediate as u32, memory),
            _ => {
                let sum = self.asm.address(register, memory);
                if sum != register {
                    self.asm.put(MOV_X, [register, 0, sum]);
                }
            }
        }
    }
}
