//! Moving words between lanes. Most shuffles stay within a *chunk* of 128 bits, or four lanes.

use tickpipe_shader::ir::{Instruction, Op, Permutation, Value};

use super::{Forms, Selector};
use crate::machine::{Address, Base, Class, Machine, Reg, Source, frame};
use crate::select::CHUNK_LANES;
use crate::x86::opcodes::*;
use crate::x86::{Inst, Width};

/// The immediate of a shuffle that gives lane `i` of each chunk its lane `order[i]`.
pub(super) fn shuffle_order(order: [usize; 4]) -> i32 {
    order.iter().rev().fold(0, |bits, &lane| bits << 2 | lane as i32)
}

impl Selector<'_> {
    pub(super) fn across_lanes(&mut self, instruction: &Instruction) -> Forms {
        let (x, lanes_per_part) = (instruction.operands[0], self.machine.lanes_per_part());
        let mut vector = None;
        let scalar = match instruction.op {
            Op::Lane(lane) => {
                let (part, lane) =
                    (self.vector(x, usize::from(lane) / lanes_per_part), usize::from(lane) % lanes_per_part);
                vector = Some([self.broadcast_lane(part, lane); 2]);
                self.extract_lane(part, lane)
            }
            Op::First => {
                self.spread(x, frame::WORDS[0]);
                let bits = self.ballot(instruction.operands[1]);
                let lane = self.general(Inst::x86(TZCNT).b(bits));
                let index = Some(self.general(Inst::x86(SHL).a(lane).immediate(2)));
                self.general(
                    Inst::x86(MOV).b(Address { index, ..Address::new(Base::Frame, frame::WORDS[0]) }),
                )
            }
            _ => self.ballot(x),
        };
        Forms { scalar: Some(scalar), vector, ..Forms::default() }
    }

    pub(super) fn store_vector(&mut self, address: Address, vector: Reg) {
        self.insts.push(Inst::x86(VMOVUPS_STORE).a(vector).b(address).width(self.machine.width));
    }

    fn broadcast_lane(&mut self, x: Reg, lane: usize) -> Reg {
        if lane == 0 {
            return self.unary(VBROADCASTSS, x);
        }
        let order = self.constant(|_| lane as u32);
        self.binary(VPERMPS, order, x)
    }

    pub(super) fn extract_lane(&mut self, x: Reg, lane: usize) -> Reg {
        let chunk = self.chunk(x, lane / CHUNK_LANES);
        let opcode = if lane.is_multiple_of(CHUNK_LANES) { VMOVD_OUT } else { VPEXTRD };
        self.general(Inst::x86(opcode).a(chunk).immediate((lane % CHUNK_LANES) as i32))
    }

    pub(super) fn permute(&mut self, x: Reg, permutation: Permutation) -> Reg {
        let order: [usize; 4] = std::array::from_fn(|lane| permutation.source(lane));
        if (0..4).all(|lane| order[lane] < 4 && permutation.source(lane + 4) == order[lane] + 4) {
            return self.full(Inst::x86(VPSHUFD).b(x).immediate(shuffle_order(order)));
        }
        let order = self.constant(|lane| permutation.source(lane) as u32);
        self.binary(VPERMPS, order, x)
    }

    pub(super) fn shuffle(&mut self, x: Reg, index: Value, part: usize) -> Reg {
        let mut order = self.vector(index, part);
        if self.machine.width == Width::Zmm {
            let (seven, group) = (self.constant(|_| 7), self.constant(|lane| lane as u32 & 8));
            let within_group = self.binary(VPAND, order, seven);
            order = self.binary(VPOR, within_group, group);
        }
        self.binary(VPERMPS, order, x)
    }

    /// In each chunk, two lanes of `a` and then two of `b`.
    pub(super) fn shuffle_pairs(&mut self, a: Reg, b: Reg, order: [usize; 4]) -> Reg {
        self.full(Inst::x86(VSHUFPS).a(a).b(b).immediate(shuffle_order(order)))
    }

    /// Transposes the 4 by 4 words in each chunk.
    pub(super) fn transpose(&mut self, [a, b, c, d]: [Reg; 4]) -> [Reg; 4] {
        let mut columns = |interleave: Opcode| {
            let (ab, cd) = (self.binary(interleave, a, b), self.binary(interleave, c, d));
            (self.shuffle_pairs(ab, cd, [0, 1, 0, 1]), self.shuffle_pairs(ab, cd, [2, 3, 2, 3]))
        };
        let ((x, y), (z, w)) = (columns(VUNPCKLPS), columns(VUNPCKHPS));
        [x, y, z, w]
    }

    /// Gathers these bytes of each lane at the start of its chunk.
    pub(super) fn pack_chunks(&mut self, x: Reg, bytes: std::ops::Range<usize>) -> Reg {
        let source = |byte: usize| ((byte / bytes.len() * 4 + byte % bytes.len() + bytes.start) % 16) as u8;
        let order =
            self.constant(|lane| u32::from_le_bytes(std::array::from_fn(|byte| source(lane % 4 * 4 + byte))));
        self.binary(VPSHUFB, x, order)
    }

    /// The first two lanes of every chunk, side by side.
    pub(super) fn join_first_pairs(&mut self, x: Reg) -> Reg {
        if self.machine.width == Width::Ymm {
            // On Zen 3, these two take half as long as one `vpermps`.
            let second = self.chunk(x, 1);
            return self.shuffle_pairs(x, second, [0, 1, 0, 1]);
        }
        let order = self.constant(|lane| (lane / 2 * 4 + lane % 2) as u32);
        self.binary(VPERMPS, order, x)
    }

    /// A register whose first chunk is chunk `index` of `x`.
    pub(super) fn chunk(&mut self, x: Reg, index: usize) -> Reg {
        if index == 0 { x } else { self.full(Inst::x86(VEXTRACTF128).a(x).immediate(index as i32)) }
    }

    /// A vector made of the chunks that `chunk` gives, in registers or in memory.
    pub(super) fn join_chunks(&mut self, mut chunk: impl FnMut(&mut Self, usize) -> Source) -> Reg {
        let mut whole = match chunk(self, 0) {
            Source::Reg(reg) => reg,
            memory => self.define(Class::Vector, Inst::x86(VMOVUPS).b(memory)),
        };
        for index in 1..self.machine.lanes_per_part() / CHUNK_LANES {
            let next = chunk(self, index);
            whole = self.full(Inst::x86(VINSERTF128).a(whole).b(next).immediate(index as i32));
        }
        whole
    }

    pub(super) fn upper_half(&mut self, x: Reg) -> Reg {
        let opcode = if self.machine.width.half() == Width::Ymm { VEXTRACTF64X4 } else { VEXTRACTF128 };
        self.full(Inst::x86(opcode).a(x).immediate(1))
    }

    pub(super) fn join_halves(&mut self, low: Reg, high: Reg) -> Reg {
        let opcode = if self.machine.width.half() == Width::Ymm { VINSERTF64X4 } else { VINSERTF128 };
        self.full(Inst::x86(opcode).a(low).b(high).immediate(1))
    }
}
