//! Arithmetic on doubles.

use tickpipe_shader::ir::{Double, Signs};

use super::Selector;
use super::vector::{DOWN, TO_NEAREST, TOWARDS_ZERO, UP};
use crate::machine::{Machine, Reg};
use crate::select::{Packed, Split};
use crate::x86::opcodes::*;
use crate::x86::{Freedom, Inst};

impl Selector<'_> {
    pub(super) fn double_part(&mut self, op: Double, words: &[Reg]) -> Split {
        let doubles: Vec<Packed> = words.as_chunks().0.iter().map(|&split| self.pack(split)).collect();
        let result = match op {
            Double::ToFloat => return [self.narrow(doubles[0]); 2],
            Double::FromFloat => [0, 2].map(|first| {
                let order = self.constant(|lane| (lane / 2 * 4 + lane % 2 + first) as u32);
                let in_low_half = self.binary(VPERMPS, order, words[0]);
                self.unary(VCVTPS2PD, in_low_half)
            }),
            _ => [0, 1].map(|index| self.full(instruction(op, |operand| doubles[operand][index]))),
        };
        let split = [[0, 2, 0, 2], [1, 3, 1, 3]].map(|order| self.shuffle_pairs(result[0], result[1], order));
        self.doubles.remember(split, result);
        split
    }

    fn pack(&mut self, [low, high]: Split) -> Packed {
        let known = self.doubles.packed([low, high]);
        known.unwrap_or_else(|| [VUNPCKLPS, VUNPCKHPS].map(|interleave| self.binary(interleave, low, high)))
    }

    fn narrow(&mut self, doubles: Packed) -> Reg {
        let [early, late] = doubles.map(|x| self.unary(VCVTPD2PS, x));
        let (joined, half) = (self.join_halves(early, late), self.machine.lanes_per_part() / 2);
        let order = self.constant(|lane| (lane / 4 * 2 + lane % 2 + lane / 2 % 2 * half) as u32);
        self.binary(VPERMPS, order, joined)
    }
}

fn instruction(op: Double, operand: impl Fn(usize) -> Reg) -> Inst {
    let binary = |inst: Inst| inst.a(operand(0)).b(operand(1));
    let round = |mode: i32| Inst::x86(VROUNDPD).b(operand(0)).immediate(mode);
    match op {
        Double::Add => binary(Inst::x86(VADDPD)),
        Double::Sub => binary(Inst::x86(VSUBPD)),
        Double::Mul => binary(Inst::x86(VMULPD)),
        Double::Div => binary(Inst::x86(VDIVPD)),
        Double::MulAdd => binary(Inst::with_freedom(
            VFMADD132PD,
            Freedom::MulAdd { signs: Signs::default(), is_commutative: false },
        ))
        .c(operand(2)),
        Double::Sqrt => Inst::x86(VSQRTPD).b(operand(0)),
        Double::Floor => round(DOWN),
        Double::Ceil => round(UP),
        Double::Trunc => round(TOWARDS_ZERO),
        Double::Round => round(TO_NEAREST),
        Double::FromFloat | Double::ToFloat => unreachable!("{op:?} is not one instruction"),
    }
}
