//! Arithmetic on doubles. Their NaNs are settled after each operation.

use tickpipe_shader::ir::Double;

use super::Selector;
use super::nans::DOUBLE;
use crate::aarch64::Inst;
use crate::aarch64::opcodes::*;
use crate::machine::{Class, Reg};
use crate::select::{Packed, Split};

impl Selector<'_> {
    pub(super) fn double_part(&mut self, op: Double, words: &[Reg]) -> Split {
        let doubles: Vec<Packed> = words.as_chunks().0.iter().map(|&split| self.pack(split)).collect();
        let result = match op {
            Double::ToFloat => {
                let early = self.unary(FCVTN, doubles[0][0]);
                return [self.define(Class::Vector, Inst::neon(FCVTN2).a(doubles[0][1]).c(early)); 2];
            }
            Double::FromFloat => [FCVTL, FCVTL2].map(|widen| self.unary(widen, words[0])),
            Double::Floor => doubles[0].map(|x| self.unary(FRINTM_2D, x)),
            Double::Ceil => doubles[0].map(|x| self.unary(FRINTP_2D, x)),
            Double::Trunc => doubles[0].map(|x| self.unary(FRINTZ_2D, x)),
            Double::Round => doubles[0].map(|x| self.unary(FRINTN_2D, x)),
            Double::Add => self.arithmetic(FADD_2D, &doubles),
            Double::Sub => self.arithmetic(FSUB_2D, &doubles),
            Double::Mul => self.arithmetic(FMUL_2D, &doubles),
            Double::Div => self.arithmetic(FDIV_2D, &doubles),
            Double::MulAdd => self.arithmetic(FMLA_2D, &doubles),
            Double::Sqrt => self.arithmetic(FSQRT_2D, &doubles),
        };
        let split = [UZP1, UZP2].map(|opcode| self.binary(opcode, result[0], result[1]));
        self.doubles.remember(split, result);
        split
    }

    fn pack(&mut self, split @ [low, high]: Split) -> Packed {
        self.doubles
            .packed(split)
            .unwrap_or_else(|| [ZIP1, ZIP2].map(|opcode| self.binary(opcode, low, high)))
    }

    fn arithmetic(&mut self, opcode: Opcode, doubles: &[Packed]) -> Packed {
        let operands: [Vec<Reg>; 2] = [0, 1].map(|half| doubles.iter().map(|packed| packed[half]).collect());
        let plain = operands.each_ref().map(|operands| match operands[..] {
            [a, b, c] => self.ternary(opcode, a, b, c),
            [a, b] => self.binary(opcode, a, b),
            _ => self.unary(opcode, operands[0]),
        });
        let mend = |s: &mut Self| [0, 1].map(|half| s.mend(&DOUBLE, plain[half], &operands[half])).to_vec();
        let settled = self.unless_nan(&DOUBLE, &plain, mend);
        [settled[0], settled[1]]
    }
}
