//! Arithmetic on integers, in vector registers.

use tickpipe_shader::ir::{Binary, Instruction, Op, Unary, Value, ZERO_BYTE};

use super::Selector;
use crate::aarch64::opcodes::*;
use crate::machine::Reg;

impl Selector<'_> {
    pub(super) fn vector_operation(&mut self, value: Value, part: usize) -> Reg {
        if let Some(result) = self.float_operation(value, part) {
            return result;
        }
        let Instruction { op, operands, .. } = self.function[value];
        match op {
            Op::Binary(op) => self.vector_binary(op, operands[0], operands[1], part),
            Op::Select => self.blend(operands[0], operands[1], operands[2], part),
            Op::Permute(permutation) => self.permute(operands[0], permutation, part),
            Op::Shuffle => self.shuffle(operands[0], operands[1], part),
            Op::Unary(Unary::Abs) => {
                let x = self.vector(operands[0], part);
                self.unary(ABS, x)
            }
            Op::Unary(Unary::ShuffleBytes(sources)) => {
                let source =
                    |lane: usize, byte: u8| if byte == ZERO_BYTE { byte } else { byte + 4 * lane as u8 };
                let order = self.constant(|lane| u32::from_le_bytes(sources.map(|byte| source(lane, byte))));
                let x = self.vector(operands[0], part);
                self.binary(TBL, x, order)
            }
            _ => unreachable!("{op:?} is not in lowered IR"),
        }
    }

    fn vector_binary(&mut self, op: Binary, left: Value, right: Value, part: usize) -> Reg {
        let a = self.vector(left, part);
        if let (Some((opcode, bits)), Some(count)) = (shift_by_immediate(op), self.function.constant(right)) {
            return if count % bits == 0 { a } else { self.unary(opcode.with(count % bits), a) };
        }
        let b = self.vector(right, part);
        match op {
            Binary::UMulHigh => self.multiply_high([UMULL, UMULL2], UZP2, a, b),
            Binary::SMulHigh => self.multiply_high([SMULL, SMULL2], UZP2, a, b),
            Binary::UMulHigh16 => self.multiply_high([UMULL_4H, UMULL2_8H], UZP2_8H, a, b),
            Binary::SDiv => self.divide(a, b),
            Binary::DotU8I8 => self.dot_of_bytes(a, b),
            // A shift to the right is one to the left by a negative count.
            Binary::UShr | Binary::SShr => {
                let count = self.unary(NEG, b);
                self.binary(if op == Binary::UShr { USHL } else { SSHL }, a, count)
            }
            _ => self.combine(op, a, b),
        }
    }

    /// An operation that is one instruction.
    pub(super) fn combine(&mut self, op: Binary, a: Reg, b: Reg) -> Reg {
        let opcode = match op {
            Binary::AndNot => return self.binary(BIC, b, a),
            Binary::Add => ADD,
            Binary::Sub => SUB,
            Binary::Mul => MUL,
            Binary::SMin => SMIN,
            Binary::SMax => SMAX,
            Binary::UMin => UMIN,
            Binary::UMax => UMAX,
            Binary::And => AND,
            Binary::Or => ORR,
            Binary::Xor => EOR,
            Binary::Shl => USHL,
            Binary::Add16 => ADD_8H,
            Binary::Sub16 => SUB_8H,
            Binary::Mul16 => MUL_8H,
            Binary::UMin16 => UMIN_8H,
            Binary::UAddSat8 => UQADD_16B,
            Binary::UAddSat16 => UQADD_8H,
            Binary::USubSat8 => UQSUB_16B,
            _ => unreachable!("{op:?} is not one instruction"),
        };
        self.binary(opcode, a, b)
    }

    fn multiply_high(&mut self, widening: [Opcode; 2], upper_halves: Opcode, a: Reg, b: Reg) -> Reg {
        let [early, late] = widening.map(|multiply| self.binary(multiply, a, b));
        self.binary(upper_halves, early, late)
    }

    /// Doubles hold every quotient closely enough that truncating it is exact.
    fn divide(&mut self, a: Reg, b: Reg) -> Reg {
        let [early, late] = [SXTL, SXTL2].map(|widen| {
            let [a, b] = [a, b].map(|x| {
                let wide = self.unary(widen, x);
                self.unary(SCVTF_2D, wide)
            });
            let quotient = self.binary(FDIV_2D, a, b);
            self.unary(FCVTZS_2D, quotient)
        });
        let (zero, overflow) = (self.constant(|_| 0), self.constant(|_| 1 << 31));
        let (quotient, is_by_zero) = (self.binary(UZP1, early, late), self.binary(CMEQ, b, zero));
        self.bit_select(is_by_zero, overflow, quotient)
    }

    fn dot_of_bytes(&mut self, unsigned: Reg, signed: Reg) -> Reg {
        let (low_bytes, raised) = (self.constant(|_| 0x00ff_00ff), self.unary(SHL_8H.with(8), signed));
        let even = [self.binary(AND, unsigned, low_bytes), self.unary(SSHR_8H.with(8), raised)];
        let odd = [self.unary(USHR_8H.with(8), unsigned), self.unary(SSHR_8H.with(8), signed)];
        let [even, odd] = [even, odd].map(|[a, b]| self.binary(MUL_8H, a, b));
        self.binary(SQADD_8H, even, odd)
    }
}

/// With the width of what it shifts.
fn shift_by_immediate(op: Binary) -> Option<(Opcode, u32)> {
    match op {
        Binary::Shl => Some((SHL, 32)),
        Binary::UShr => Some((USHR, 32)),
        Binary::SShr => Some((SSHR, 32)),
        Binary::Shl16 => Some((SHL_8H, 16)),
        Binary::UShr16 => Some((USHR_8H, 16)),
        _ => None,
    }
}
