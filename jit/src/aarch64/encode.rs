//! Turns instructions into words, and takes several where an operand does not fit into one.

use super::Neon;
use super::opcodes::*;
use crate::assembler::{self, Destination, Relocate, Target};
use crate::machine::Condition;

pub(super) type Assembler = assembler::Assembler<Neon>;

/// Holds an address that an instruction cannot form itself. Nothing lives in it from one access to the next.
pub(super) const TEMPORARY: u8 = 16;

/// `[base + index + displacement]`
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    pub(super) base: u8,
    pub(super) index: Option<u8>,
    pub(super) displacement: u32,
}

impl Memory {
    pub(super) fn at(base: u8, displacement: i32) -> Self {
        Self { base, index: None, displacement: displacement as u32 }
    }
}

impl Relocate for Neon {
    const JUMP_BYTES: usize = 4;

    fn patch(field: &mut [u8; 4], distance: i32) {
        let (word, words) = (u32::from_le_bytes(*field), (distance / 4) as u32);
        let bits = if word == B.bits { words % (1 << 26) } else { (words % (1 << 19)) << 5 };
        *field = (word | bits).to_le_bytes();
    }
}

impl Assembler {
    fn word(&mut self, word: u32) {
        self.bytes(&word.to_le_bytes());
    }

    /// The registers are `[D, N, M]`. Those that the instruction lacks are zero.
    pub(super) fn put(&mut self, opcode: Opcode, registers: [u8; 3]) {
        let [d, n, m] = registers.map(u32::from);
        self.word(opcode.bits | m << 16 | n << 5 | d);
    }

    pub(super) fn put_relative(&mut self, opcode: Opcode, register: u8, target: Target) {
        self.refer(Destination::Code(target), 0);
        self.put(opcode, [register, 0, 0]);
    }

    pub(super) fn branch_if(&mut self, condition: Condition, target: Target) {
        if !self.machine.has_far_branches {
            return self.put_relative(B_IF.when(condition), 0, target);
        }
        let next = self.target();
        self.put_relative(B_IF.when(condition.opposite()), 0, next);
        self.put_relative(B, 0, target);
        self.bind(next);
    }

    pub(super) fn constant(&mut self, register: u8, bits: u32) {
        let (high, low) = (bits >> 16, bits & 0xffff);
        if high == 0xffff {
            return self.put(MOVN.with(!bits), [register, 0, 0]);
        }
        self.put(MOVZ.with(low), [register, 0, 0]);
        if high != 0 {
            self.put(MOVK_HIGH.with(high), [register, 0, 0]);
        }
    }

    /// Gives a register that has the address: the base if there is nothing to add, and otherwise `sum`.
    pub(super) fn address(&mut self, sum: u8, Memory { mut base, index, mut displacement }: Memory) -> u8 {
        if displacement >= IMMEDIATE_LIMIT * IMMEDIATE_LIMIT {
            self.constant(TEMPORARY, displacement);
            self.put(ADD_X, [TEMPORARY, base, TEMPORARY]);
            (base, displacement) = (TEMPORARY, 0);
        }
        let (pages, rest) = (displacement / IMMEDIATE_LIMIT, displacement % IMMEDIATE_LIMIT);
        let terms = [
            index.map(|index| (ADD_X, index)),
            (pages != 0).then(|| (ADD_X_PAGES.with(pages), 0)),
            (rest != 0).then(|| (ADD_X_IMMEDIATE.with(rest), 0)),
        ];
        for (opcode, term) in terms.into_iter().flatten() {
            self.put(opcode, [sum, base, term]);
            base = sum;
        }
        base
    }

    pub(super) fn access(&mut self, opcode: Opcode, register: u8, memory: Memory) {
        const INDEXED: u32 = 0x0020_6800;
        const SCALED: u32 = 0x0100_0000;
        const UNSCALED_LIMIT: u32 = 256;
        let Form::Memory(bytes) = opcode.form else { unreachable!("{opcode:?} is no load or store") };
        let (bytes, displacement) = (u32::from(bytes), memory.displacement);
        if let (Some(index), 0) = (memory.index, displacement) {
            return self
                .put(Opcode { bits: opcode.bits | INDEXED, ..opcode }, [register, memory.base, index]);
        }
        let (near, mode) = match displacement % (IMMEDIATE_LIMIT * bytes) {
            near if near.is_multiple_of(bytes) => (near, SCALED | (near / bytes) << 10),
            _ => (displacement % UNSCALED_LIMIT, (displacement % UNSCALED_LIMIT) << 12),
        };
        let base = self.address(TEMPORARY, Memory { displacement: displacement - near, ..memory });
        self.put(Opcode { bits: opcode.bits | mode, ..opcode }, [register, base, 0]);
    }

    pub(super) fn access_lane(&mut self, opcode: Opcode, register: u8, lane: u32, memory: Memory) {
        let Form::Lane(bytes) = opcode.form else { unreachable!("{opcode:?} takes no lane") };
        let (base, first_byte) = (self.address(TEMPORARY, memory), lane * u32::from(bytes));
        let bits = opcode.bits | (first_byte / 8) << 30 | (first_byte % 8) << 10;
        self.put(Opcode { bits, ..opcode }, [register, base, 0]);
    }

    /// The displacement must be fewer than 64 registers.
    pub(super) fn access_pair(
        &mut self,
        opcode: Opcode,
        [first, second]: [u8; 2],
        base: u8,
        displacement: u32,
    ) {
        let Form::Pair(bytes) = opcode.form else { unreachable!("{opcode:?} takes no pair") };
        let bits = opcode.bits | (displacement / u32::from(bytes)) << 15 | u32::from(second) << 10;
        self.put(Opcode { bits, ..opcode }, [first, base, 0]);
    }
}
