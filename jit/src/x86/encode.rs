//! Turns instructions into bytes.
//!
//! Why not iced-x86's encoder: 4,000 vector additions take it 0.31 ms on Zen 3, and this 0.10 ms; and it needs
//! a row for each width and encoding where `opcodes` has one. Its decoder checks this in the tests.

use super::opcodes::{Map, Opcode, Prefix, Scheme, Wide, condition_code};
use super::{RSP, Width, X86};
use crate::assembler::{Assembler, Destination, Relocate, Target};
use crate::machine::Condition;

/// `[base + index * 2^scale + displacement]`. A gather's index is a vector register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Memory {
    pub(crate) base: u8,
    pub(crate) index: Option<u8>,
    pub(crate) scale: u8,
    pub(crate) displacement: i32,
}

/// The operand in the `r/m` field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rm {
    Register(u8),
    Memory(Memory),
    /// An offset into the routine's constant data.
    Data(i32),
}

impl Rm {
    pub(crate) fn at(base: u8, displacement: i32) -> Self {
        Self::Memory(Memory { base, index: None, scale: 0, displacement })
    }
}

/// The operands of an instruction besides `r/m`. Those that it lacks are zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fields {
    pub(crate) width: Width,
    pub(crate) reg: u8,
    pub(crate) vvvv: u8,
    pub(crate) opmask: u8,
    pub(crate) immediate: i32,
}

impl Relocate for X86 {
    const JUMP_BYTES: usize = 5;

    fn patch(field: &mut [u8; 4], distance: i32) {
        *field = distance.to_le_bytes();
    }
}

impl Assembler<X86> {
    /// The processor counts from the end of the instruction.
    fn distance(&mut self, to: Destination, bytes_after: u8) {
        self.refer(to, 4 + usize::from(bytes_after));
        self.bytes(&[0; 4]);
    }

    fn byte_if(&mut self, is_needed: bool, byte: u8) {
        if is_needed {
            self.byte(byte);
        }
    }

    pub(crate) fn jump(&mut self, target: Target) {
        self.byte(0xe9);
        self.distance(Destination::Code(target), 0);
    }

    pub(crate) fn jump_if(&mut self, condition: Condition, target: Target) {
        self.bytes(&[0x0f, 0x80 + condition_code(condition)]);
        self.distance(Destination::Code(target), 0);
    }

    /// `lea rax, [target]`
    pub(crate) fn address_into_rax(&mut self, target: Target) {
        self.bytes(&[0x48, 0x8d, 0x05]);
        self.distance(Destination::Code(target), 0);
    }

    pub(crate) fn push(&mut self, register: u8) {
        self.short_form(0x50, register);
    }

    pub(crate) fn pop(&mut self, register: u8) {
        self.short_form(0x58, register);
    }

    fn short_form(&mut self, opcode: u8, register: u8) {
        self.byte_if(register >= 8, 0x41);
        self.byte(opcode + register % 8);
    }

    /// An instruction that has only `reg` and `r/m`.
    pub(crate) fn simple(&mut self, opcode: Opcode, reg: u8, rm: Rm) {
        self.encode(opcode, Fields { reg, ..Fields::default() }, rm);
    }

    pub(crate) fn encode(&mut self, opcode: Opcode, fields: Fields, rm: Rm) {
        let is_evex = self.machine.has_avx512 && opcode.scheme == Scheme::Vector;
        self.prefixes(opcode, fields, rm, is_evex);
        self.byte(opcode.byte);
        let reg = (fields.reg % 8) << 3;
        match rm {
            Rm::Register(register) => self.byte(0xc0 | reg | (register % 8)),
            Rm::Memory(memory) => self.address(reg, memory, is_evex),
            Rm::Data(offset) => {
                self.byte(reg | 5);
                self.distance(Destination::Data(offset), opcode.immediate_bytes);
            }
        }
        match opcode.immediate_bytes {
            0 => {}
            1 => self.byte(fields.immediate as u8),
            _ => self.bytes(&fields.immediate.to_le_bytes()),
        }
    }

    /// All that comes before the opcode byte, which includes the upper bits of the register numbers.
    fn prefixes(&mut self, opcode: Opcode, fields: Fields, rm: Rm, is_evex: bool) {
        let (base, index) = match rm {
            // EVEX keeps the fifth bit of a register where the fourth of an index would be.
            Rm::Register(register) => (register, (register & 16) >> 1),
            Rm::Memory(memory) => (memory.base, memory.index.unwrap_or(0)),
            Rm::Data(_) => (0, 0),
        };
        let rxb = (fields.reg & 8) >> 1 | (index & 8) >> 2 | (base & 8) >> 3;
        let wide = u8::from(opcode.wide == Wide::Yes || opcode.wide == Wide::InEvex && is_evex);
        let (map, prefix) = (opcode.map as u8, opcode.prefix as u8);
        let vvvv_prefix = (!fields.vvvv & 15) << 3 | prefix;
        if opcode.scheme == Scheme::Legacy {
            self.byte_if(opcode.prefix != Prefix::Np, [0, 0x66, 0xf3, 0xf2][usize::from(prefix)]);
            self.byte_if(wide | rxb != 0, 0x40 | wide << 3 | rxb);
            self.byte_if(opcode.map == Map::M0F, 0x0f);
        } else if is_evex {
            let last = (fields.width as u8) << 5 | (!(fields.vvvv | index) & 16) >> 1 | fields.opmask;
            self.bytes(&[0x62, !rxb << 5 | (!fields.reg & 16) | map, wide << 7 | vvvv_prefix | 4, last]);
        } else if rxb & 3 == 0 && wide == 0 && opcode.map == Map::M0F {
            self.bytes(&[0xc5, (!rxb & 4) << 5 | vvvv_prefix | (fields.width as u8) << 2]);
        } else {
            self.bytes(&[0xc4, !rxb << 5 | map, wide << 7 | vvvv_prefix | (fields.width as u8) << 2]);
        }
    }

    fn address(&mut self, reg: u8, memory: Memory, is_evex: bool) {
        const NEEDS_DISPLACEMENT: u8 = 5;
        let base = memory.base % 8;
        // EVEX scales a short displacement by a size that depends on the instruction, so it gets none.
        let mode = match i8::try_from(memory.displacement) {
            Ok(0) if base != NEEDS_DISPLACEMENT => 0,
            Ok(_) if !is_evex => 1,
            _ => 2,
        };
        if memory.index.is_some() || base == RSP {
            let index = memory.index.unwrap_or(RSP) % 8;
            self.bytes(&[mode << 6 | reg | RSP, memory.scale << 6 | index << 3 | base]);
        } else {
            self.byte(mode << 6 | reg | base);
        }
        match mode {
            0 => {}
            1 => self.byte(memory.displacement as u8),
            _ => self.bytes(&memory.displacement.to_le_bytes()),
        }
    }
}
