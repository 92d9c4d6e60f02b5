//! Arithmetic on words, in vector registers.

use tickpipe_shader::ir::{Binary, Instruction, Op, Unary, Value, ZERO_BYTE};

use super::Selector;
use super::lanes::shuffle_order;
use crate::machine::Reg;
use crate::x86::opcodes::*;
use crate::x86::{Freedom, Inst};

/// The rounding modes of `vroundps`, with its exception suppressed.
pub(super) const TO_NEAREST: i32 = 8;
pub(super) const DOWN: i32 = 9;
pub(super) const UP: i32 = 10;
pub(super) const TOWARDS_ZERO: i32 = 11;

impl Selector<'_> {
    pub(super) fn vector_operation(&mut self, value: Value, part: usize) -> Reg {
        let Instruction { op, operands, .. } = self.function[value];
        match op {
            Op::Binary(op) => self.vector_binary(op, operands[0], operands[1], part),
            // Rounding to a half and widening again needs no shuffles between.
            Op::Unary(Unary::HalfToFloat)
                if let Some(Instruction { op: Op::Unary(Unary::FloatToHalf), operands, .. }) =
                    self.nearby(operands[0]) =>
            {
                let float = self.vector(operands[0], part);
                let packed = self.full(Inst::x86(VCVTPS2PH).a(float));
                self.unary(VCVTPH2PS, packed)
            }
            Op::Unary(Unary::HalfToFloat) => self.half_to_float(operands[0], part),
            Op::Select => self.blend(operands[0], operands[1], operands[2], part),
            Op::MulAdd(signs) => {
                let [a, b, c] = [0, 1, 2].map(|index| self.vector(operands[index], part));
                let is_commutative = self.nans_agree(operands[0], operands[1]);
                self.full(
                    Inst::with_freedom(VFMADD132PS, Freedom::MulAdd { signs, is_commutative }).a(a).b(b).c(c),
                )
            }
            _ => {
                let x = self.vector(operands[0], part);
                match op {
                    Op::Unary(op) => self.vector_unary(op, x),
                    Op::Permute(permutation) => self.permute(x, permutation),
                    Op::Shuffle => self.shuffle(x, operands[1], part),
                    _ => unreachable!("{op:?} is not in lowered IR"),
                }
            }
        }
    }

    /// The halves have to be packed first, and that can take the upper one of each word as well as the lower.
    fn half_to_float(&mut self, half: Value, part: usize) -> Reg {
        let (word, is_upper) = self.word_of_half(half);
        let (word, which) = (self.vector(word, part), u32::from(is_upper));
        let packed = if self.machine.has_avx512 {
            let order = self.constant(|lane| (4 * lane as u32 + which) * 0x1_0001 + 0x2_0000);
            self.binary(VPERMW, order, word)
        } else {
            let in_chunks = self.pack_chunks(word, 2 * which as usize..2 * which as usize + 2);
            self.join_first_pairs(in_chunks)
        };
        self.unary(VCVTPH2PS, packed)
    }

    /// Whether two floats cannot be different NaNs, so that their order does not show in a result.
    fn nans_agree(&self, a: Value, b: Value) -> bool {
        const FUEL: u32 = 40;
        self.takes_nan_only_from(a, b, &mut { FUEL }) || self.takes_nan_only_from(b, a, &mut { FUEL })
    }

    /// Whether `value`, when `x` is a NaN, is that NaN or none. A polynomial in `x` is such a value.
    fn takes_nan_only_from(&self, value: Value, x: Value, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        let instruction = &self.function[value];
        match instruction.op {
            _ if value == x => true,
            Op::Constant(bits) => !f32::from_bits(bits).is_nan(),
            Op::Unary(Unary::SignedToFloat) => true,
            // One operand has to be `x` itself, or the others could make a NaN of their own.
            Op::MulAdd(_) | Op::Binary(Binary::FAdd | Binary::FMul)
                if *fuel > 0 && instruction.operands.contains(&x) =>
            {
                instruction.operands.iter().rev().all(|&operand| self.takes_nan_only_from(operand, x, fuel))
            }
            _ => false,
        }
    }

    fn vector_unary(&mut self, op: Unary, x: Reg) -> Reg {
        let round = |mode: i32| Inst::x86(VROUNDPS).b(x).immediate(mode);
        match op {
            Unary::Sqrt => self.unary(VSQRTPS, x),
            Unary::Floor => self.full(round(DOWN)),
            Unary::Ceil => self.full(round(UP)),
            Unary::Trunc => self.full(round(TOWARDS_ZERO)),
            Unary::Round => self.full(round(TO_NEAREST)),
            Unary::TruncToSigned => self.unary(VCVTTPS2DQ, x),
            Unary::RoundToSigned => self.unary(VCVTPS2DQ, x),
            Unary::SignedToFloat => self.unary(VCVTDQ2PS, x),
            Unary::Abs => self.unary(VPABSD, x),
            Unary::FloatToHalf => {
                let packed = self.full(Inst::x86(VCVTPS2PH).a(x));
                self.unary(VPMOVZXWD, packed)
            }
            Unary::ShuffleBytes(sources) => {
                let within_chunk = |lane: usize, byte: u8| {
                    if byte == ZERO_BYTE { byte } else { byte + 4 * (lane % 4) as u8 }
                };
                let order =
                    self.constant(|lane| u32::from_le_bytes(sources.map(|byte| within_chunk(lane, byte))));
                self.binary(VPSHUFB, x, order)
            }
            Unary::HalfToFloat => unreachable!("it looks at how its operand was made"),
            Unary::UnsignedToFloat | Unary::CountOnes | Unary::LeadingZeros | Unary::TrailingZeros => {
                unreachable!("{op:?} is not in lowered IR")
            }
        }
    }

    fn vector_binary(&mut self, op: Binary, left: Value, right: Value, part: usize) -> Reg {
        let a = self.vector(left, part);
        if let (Some(opcode), Some(count)) = (shift_by_immediate(op), self.function.constant(right)) {
            return self.full(Inst::x86(opcode).b(a).immediate(count as i32));
        }
        let b = self.vector(right, part);
        match op {
            Binary::UMulHigh => self.multiply_high(VPMULUDQ, a, b),
            Binary::SMulHigh => self.multiply_high(VPMULDQ, a, b),
            Binary::SDiv => self.divide(a, b),
            _ if op.is_commutative()
                || matches!(op, Binary::FAdd | Binary::FMul) && self.nans_agree(left, right) =>
            {
                self.full(Inst::commutative(opcode(op)).a(a).b(b))
            }
            _ => self.binary(opcode(op), a, b),
        }
    }

    /// The processor multiplies only the even lanes to 64 bits, so the odd ones take a second turn.
    fn multiply_high(&mut self, multiply: Opcode, a: Reg, b: Reg) -> Reg {
        let [odd_a, odd_b] =
            [a, b].map(|x| self.full(Inst::x86(VPSHUFD).b(x).immediate(shuffle_order([1, 1, 3, 3]))));
        let (even, odd) = (self.binary(multiply, a, b), self.binary(multiply, odd_a, odd_b));
        let upper_halves = self.shuffle_pairs(even, odd, [1, 3, 1, 3]);
        self.full(Inst::x86(VPSHUFD).b(upper_halves).immediate(shuffle_order([0, 2, 1, 3])))
    }

    /// Doubles hold every quotient closely enough that truncating it is exact.
    fn divide(&mut self, a: Reg, b: Reg) -> Reg {
        let upper = [self.upper_half(a), self.upper_half(b)];
        let [low, high] = [[a, b], upper].map(|operands| {
            let [a, b] = operands.map(|x| self.unary(VCVTDQ2PD, x));
            let quotient = self.binary(VDIVPD, a, b);
            self.unary(VCVTTPD2DQ, quotient)
        });
        self.join_halves(low, high)
    }
}

fn shift_by_immediate(op: Binary) -> Option<Opcode> {
    match op {
        Binary::Shl => Some(VPSLLD),
        Binary::UShr => Some(VPSRLD),
        Binary::SShr => Some(VPSRAD),
        Binary::Shl16 => Some(VPSLLW),
        Binary::UShr16 => Some(VPSRLW),
        _ => None,
    }
}

pub(super) fn opcode(op: Binary) -> Opcode {
    match op {
        Binary::FAdd => VADDPS,
        Binary::FSub => VSUBPS,
        Binary::FMul => VMULPS,
        Binary::FDiv => VDIVPS,
        Binary::FMin => VMINPS,
        Binary::FMax => VMAXPS,
        Binary::Add => VPADDD,
        Binary::Sub => VPSUBD,
        Binary::Mul => VPMULLD,
        Binary::SMin => VPMINSD,
        Binary::SMax => VPMAXSD,
        Binary::UMin => VPMINUD,
        Binary::UMax => VPMAXUD,
        Binary::And => VPAND,
        Binary::AndNot => VPANDN,
        Binary::Or => VPOR,
        Binary::Xor => VPXOR,
        Binary::Shl => VPSLLVD,
        Binary::SShr => VPSRAVD,
        Binary::UShr => VPSRLVD,
        Binary::Add16 => VPADDW,
        Binary::Sub16 => VPSUBW,
        Binary::Mul16 => VPMULLW,
        Binary::UMulHigh16 => VPMULHUW,
        Binary::UMin16 => VPMINUW,
        Binary::UAddSat8 => VPADDUSB,
        Binary::UAddSat16 => VPADDUSW,
        Binary::USubSat8 => VPSUBUSB,
        Binary::DotU8I8 => VPMADDUBSW,
        Binary::SMulHigh
        | Binary::UMulHigh
        | Binary::SDiv
        | Binary::UDiv
        | Binary::Shl16
        | Binary::UShr16 => {
            unreachable!("{op:?} is not one instruction")
        }
    }
}
