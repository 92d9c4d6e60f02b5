//! Moving words between lanes. A group of eight lanes is two registers.

use tickpipe_shader::ir::{Instruction, Op, Permutation, Unary, Value};

use super::{Forms, PARTS, Selector};
use crate::aarch64::Inst;
use crate::aarch64::opcodes::*;
use crate::machine::{Address, Base, Reg, frame};
use crate::select::CHUNK_LANES;

/// The bytes of the first lane, as a table lookup names them, and the step to those of the next.
const FIRST_LANE: u32 = 0x0302_0100;
const NEXT_LANE: u32 = 0x0404_0404;

/// The shuffles that need no table, with the lanes that they take from a pair of registers.
const SHUFFLES: [(Opcode, [usize; 4]); 8] = [
    (TRN1, [0, 4, 2, 6]),
    (TRN2, [1, 5, 3, 7]),
    (ZIP1, [0, 4, 1, 5]),
    (ZIP2, [2, 6, 3, 7]),
    (UZP1, [0, 2, 4, 6]),
    (UZP2, [1, 3, 5, 7]),
    (ZIP1_2D, [0, 1, 4, 5]),
    (ZIP2_2D, [2, 3, 6, 7]),
];

impl Selector<'_> {
    pub(super) fn across_lanes(&mut self, instruction: &Instruction) -> Forms {
        let x = instruction.operands[0];
        let (scalar, vector) = match instruction.op {
            Op::Lane(lane) => {
                let (part, lane) =
                    (self.vector(x, usize::from(lane) / CHUNK_LANES), usize::from(lane) % CHUNK_LANES);
                (self.extract_lane(part, lane), Some([self.unary(DUP_LANE.with(lane as u32), part); PARTS]))
            }
            Op::First => {
                self.spread(x, frame::WORDS[0]);
                let bits = self.ballot(instruction.operands[1]);
                let lane = self.count_bits(Unary::TrailingZeros, bits);
                let index = Some(self.general(Inst::neon(LSL_W_IMMEDIATE.with(2)).a(lane)));
                let address = Address { index, ..Address::new(Base::Frame, frame::WORDS[0]) };
                (self.general(Inst::neon(LDR_W).b(address)), None)
            }
            _ => (self.ballot(x), None),
        };
        Forms { scalar: Some(scalar), vector, ..Forms::default() }
    }

    pub(super) fn extract_lane(&mut self, x: Reg, lane: usize) -> Reg {
        self.general(Inst::neon(UMOV.with(lane as u32)).a(x))
    }

    /// The two registers of the group that a part is in.
    fn group(&mut self, x: Value, part: usize) -> [Reg; 2] {
        [part & !1, part | 1].map(|part| self.vector(x, part))
    }

    pub(super) fn permute(&mut self, x: Value, permutation: Permutation, part: usize) -> Reg {
        let group = self.group(x, part);
        let order: [usize; 4] = std::array::from_fn(|lane| permutation.source(part % 2 * CHUNK_LANES + lane));
        let wanted = order.map(|source| (group[source / CHUNK_LANES], source % CHUNK_LANES));
        let (first, first_lane) = wanted[0];
        if wanted == [0, 1, 2, 3].map(|lane| (first, lane)) {
            return first;
        }
        if wanted == [wanted[0]; 4] {
            return self.unary(DUP_LANE.with(first_lane as u32), first);
        }
        let other = wanted.iter().map(|&(reg, _)| reg).find(|&reg| reg != first).unwrap_or(first);
        let taken =
            |lanes: [usize; 4]| lanes.map(|lane| ([first, other][lane / CHUNK_LANES], lane % CHUNK_LANES));
        if let Some((opcode, _)) = SHUFFLES.into_iter().find(|&(_, lanes)| taken(lanes) == wanted) {
            return self.binary(opcode, first, other);
        }
        let [from_first, from_other] = [first, other].map(|table| {
            self.constant(|lane| match wanted[lane] {
                (reg, source) if reg == table => FIRST_LANE + NEXT_LANE * source as u32,
                _ => u32::MAX,
            })
        });
        let result = self.binary(TBL, first, from_first);
        if other == first { result } else { self.ternary(TBX, other, from_other, result) }
    }

    /// A lookup leaves alone the bytes whose index is past its table, so two make one of twice the length.
    pub(super) fn shuffle(&mut self, x: Value, index: Value, part: usize) -> Reg {
        let ([early, late], index) = (self.group(x, part), self.vector(index, part));
        let in_early =
            [(AND, 7), (MUL, NEXT_LANE), (ADD, FIRST_LANE)].into_iter().fold(index, |x, (opcode, word)| {
                let word = self.constant(|_| word);
                self.binary(opcode, x, word)
            });
        let one_register = self.constant(|_| 4 * NEXT_LANE);
        let (in_late, result) = (self.binary(EOR, in_early, one_register), self.binary(TBL, early, in_early));
        self.ternary(TBX, late, in_late, result)
    }

    pub(super) fn transpose(&mut self, [a, b, c, d]: [Reg; 4]) -> [Reg; 4] {
        let [[x, y], [z, w]] = [ZIP1, ZIP2].map(|interleave| {
            let (ab, cd) = (self.binary(interleave, a, b), self.binary(interleave, c, d));
            [ZIP1_2D, ZIP2_2D].map(|join| self.binary(join, ab, cd))
        });
        [x, y, z, w]
    }
}
