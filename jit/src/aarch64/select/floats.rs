//! Arithmetic on floats. Which NaN an operation gives is left to `nans`; all else is as the IR defines it.

use tickpipe_shader::ir::{Binary, Instruction, Op, Unary, Value};

use super::Selector;
use super::nans::SIGN_BIT;
use crate::aarch64::opcodes::*;
use crate::machine::Reg;

const TWO_TO_31: f32 = 2_147_483_648.0;

impl Selector<'_> {
    /// Gives nothing for an operation on integers.
    pub(super) fn float_operation(&mut self, value: Value, part: usize) -> Option<Reg> {
        let Instruction { op, operands, .. } = self.function[value];
        let a = self.vector(operands[0], part);
        let mut with_second = |opcode: Opcode| {
            let b = self.vector(operands[1], part);
            self.binary(opcode, a, b)
        };
        Some(match op {
            Op::Binary(Binary::FAdd) => with_second(FADD),
            Op::Binary(Binary::FSub) => with_second(FSUB),
            Op::Binary(Binary::FMul) => with_second(FMUL),
            Op::Binary(Binary::FDiv) => with_second(FDIV),
            Op::Binary(op @ (Binary::FMin | Binary::FMax)) => {
                self.extreme(op, operands[0], operands[1], part)
            }
            // These two change nothing but the sign, even of a NaN, and need no constant.
            Op::Binary(Binary::Xor) if self.function.constant(operands[1]) == Some(SIGN_BIT) => {
                self.unary(FNEG, a)
            }
            Op::Binary(Binary::And) if self.function.constant(operands[1]) == Some(!SIGN_BIT) => {
                self.unary(FABS, a)
            }
            Op::MulAdd(signs) => {
                let (b, c) = (self.vector(operands[1], part), self.vector(operands[2], part));
                let c = if signs.negate_addend { self.unary(FNEG, c) } else { c };
                self.ternary(if signs.negate_product { FMLS } else { FMLA }, a, b, c)
            }
            Op::Unary(Unary::Sqrt) => self.unary(FSQRT, a),
            Op::Unary(Unary::Floor) => self.unary(FRINTM, a),
            Op::Unary(Unary::Ceil) => self.unary(FRINTP, a),
            Op::Unary(Unary::Trunc) => self.unary(FRINTZ, a),
            Op::Unary(Unary::Round) => self.unary(FRINTN, a),
            Op::Unary(Unary::SignedToFloat) => self.unary(SCVTF, a),
            Op::Unary(Unary::TruncToSigned) => self.convert_to_signed(FCVTZS, operands[0], part),
            Op::Unary(Unary::RoundToSigned) => self.convert_to_signed(FCVTNS, operands[0], part),
            Op::Unary(Unary::FloatToHalf) => {
                let packed = self.unary(FCVTN_4H, a);
                self.unary(UXTL, packed)
            }
            Op::Unary(Unary::HalfToFloat) => {
                let (word, is_upper) = self.word_of_half(operands[0]);
                let word = self.vector(word, part);
                let packed = self.unary(if is_upper { SHRN_4H } else { XTN_4H }, word);
                self.unary(FCVTL_4H, packed)
            }
            _ => return None,
        })
    }

    /// The IR gives `right` for any NaN and for two zeros. The processor's own minimum and maximum do so only if
    /// `right` is a number, `left` is no signalling NaN, and the zero that they prefer is the right one.
    fn extreme(&mut self, op: Binary, left: Value, right: Value, part: usize) -> Reg {
        let (a, b) = (self.vector(left, part), self.vector(right, part));
        let (native, preferred_zero, [greater, lesser]) =
            if op == Binary::FMax { (FMAXNM, 0, [a, b]) } else { (FMINNM, SIGN_BIT, [b, a]) };
        let zeros_agree = self.function.constant(right) == Some(preferred_zero)
            || self.memo.range(right).is_some_and(|range| range.low > 0.0 || range.high < 0.0);
        if zeros_agree && self.memo.is_quiet(self.function, left) {
            return self.binary(native, a, b);
        }
        let takes_left = self.binary(FCMGT, greater, lesser);
        self.bit_select(takes_left, a, b)
    }

    /// The processor saturates, and makes zero of a NaN. The IR gives the least integer for all of those.
    fn convert_to_signed(&mut self, opcode: Opcode, float: Value, part: usize) -> Reg {
        let x = self.vector(float, part);
        if self.memo.range(float).is_some_and(|range| range.high < TWO_TO_31) {
            return self.unary(opcode, x);
        }
        let (limit, overflow) = (self.constant(|_| TWO_TO_31.to_bits()), self.constant(|_| SIGN_BIT));
        let (fits, converted) = (self.binary(FCMGT, limit, x), self.unary(opcode, x));
        self.bit_select(fits, converted, overflow)
    }
}
