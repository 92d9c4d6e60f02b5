//! Booleans in vector form. This is where the two instruction sets differ most: AVX2 keeps a mask in a
//! vector register, with all bits of a lane alike, and AVX-512 in a mask register, with one bit a lane.

use tickpipe_shader::ir::{Binary, Comparison, Instruction, Op, TRUE, Type, Value};

use super::{Forms, Parts, Selector, vector};
use crate::machine::{Class, Condition, Reg};
use crate::x86::opcodes::*;
use crate::x86::{Inst, Width};

/// The predicate of `vcmpps`, `vpcmpd` and `vpcmpud`.
fn predicate(comparison: Comparison) -> i32 {
    use Comparison::*;
    match comparison {
        FEq | Eq => 0,
        FLt | SLt | ULt => 1,
        FLe | SLe | ULe => 2,
        FNe | Ne => 4,
        FNotLt => 5,
        FNotLe => 6,
    }
}

impl Selector<'_> {
    pub(super) fn mask_operation(&mut self, value: Value) -> Forms {
        let Instruction { op, operands, .. } = self.function[value];
        let vector = match op {
            Op::Binary(op) => self.each_part(value, |s, part| s.logic(op, operands[0], operands[1], part)),
            Op::Compare(comparison) if comparison.is_float() || self.machine.has_avx512 => {
                let opcode = match comparison {
                    _ if comparison.is_float() => VCMPPS,
                    Comparison::ULt | Comparison::ULe => VPCMPUD,
                    _ => VPCMPD,
                };
                self.each_part(value, |s, part| {
                    let inst =
                        Inst::x86(opcode).a(s.vector(operands[0], part)).b(s.vector(operands[1], part));
                    s.define(
                        s.class(Type::Bool),
                        inst.immediate(predicate(comparison)).width(s.machine.width),
                    )
                })
            }
            Op::Compare(comparison) => return self.compare_integers(value, comparison),
            _ => unreachable!("{op:?} does not yield a mask"),
        };
        Forms { vector: Some(vector), ..Forms::default() }
    }

    /// AVX2 has only "equal" and signed "greater". The rest are made from these, or are their opposites.
    fn compare_integers(&mut self, value: Value, comparison: Comparison) -> Forms {
        let (left, right) = (self.function[value].operands[0], self.function[value].operands[1]);
        let are_natural =
            (self.function[left].possible_bits | self.function[right].possible_bits) as i32 >= 0;
        let comparison = match comparison {
            Comparison::ULt if are_natural => Comparison::SLt,
            Comparison::ULe if are_natural => Comparison::SLe,
            _ => comparison,
        };
        let result = self.each_part(value, |s, part| {
            let (a, b) = (s.vector(left, part), s.vector(right, part));
            let commutative = |opcode: Opcode, a: Reg, b: Reg| Inst::commutative(opcode).a(a).b(b);
            let inst = match comparison {
                Comparison::SLt => Inst::x86(VPCMPGTD).a(b).b(a),
                Comparison::SLe => Inst::x86(VPCMPGTD).a(a).b(b),
                Comparison::ULe => commutative(VPCMPEQD, s.full(commutative(VPMINUD, a, b)), a),
                Comparison::ULt => commutative(VPCMPEQD, s.full(commutative(VPMAXUD, a, b)), a),
                _ => commutative(VPCMPEQD, a, b),
            };
            s.full(inst)
        });
        if matches!(comparison, Comparison::Eq | Comparison::SLt | Comparison::ULe) {
            return Forms { vector: Some(result), ..Forms::default() };
        }
        let all_ones = self.constant(|_| TRUE);
        let vector = self.each_part(value, |s, part| s.binary(VPXOR, result[part], all_ones));
        Forms { vector: Some(vector), inverse: Some(result), ..Forms::default() }
    }

    fn logic(&mut self, op: Binary, left: Value, right: Value, part: usize) -> Reg {
        let (a, b) = (self.vector(left, part), self.vector(right, part));
        match (op, self.inverse(left, part), self.inverse(right, part)) {
            (Binary::And, Some(not_a), _) => self.combine(Binary::AndNot, not_a, b),
            (Binary::And, _, Some(not_b)) => self.combine(Binary::AndNot, not_b, a),
            (Binary::AndNot, Some(not_a), _) => self.combine(Binary::And, not_a, b),
            _ => self.combine(op, a, b),
        }
    }

    fn combine(&mut self, op: Binary, a: Reg, b: Reg) -> Reg {
        if !self.machine.has_avx512 {
            let inst = if op.is_commutative() { Inst::commutative } else { Inst::x86 };
            return self.full(inst(vector::opcode(op)).a(a).b(b));
        }
        let opcode = match op {
            Binary::And => KANDW,
            Binary::AndNot => KANDNW,
            Binary::Or => KORW,
            _ => KXORW,
        };
        // These set the length bit, though they have no length.
        self.define(Class::Mask, Inst::x86(opcode).a(a).b(b).width(Width::Ymm))
    }

    pub(super) fn blend(&mut self, condition: Value, if_true: Value, if_false: Value, part: usize) -> Reg {
        if let Some(chosen) = self.fixed_choice(condition, if_true, if_false, part) {
            return chosen;
        }
        let (mask, if_true, if_false) = self.choice(condition, if_true, if_false, part);
        let (yes, no) = (self.vector(if_true, part), self.vector(if_false, part));
        match (self.function.constant(if_true), self.function.constant(if_false)) {
            _ if self.machine.has_avx512 => self.full(Inst::x86(VBLENDMPS).a(no).b(yes).c(mask)),
            (Some(TRUE), Some(0)) => mask,
            (_, Some(0)) => self.combine(Binary::And, mask, yes),
            (Some(0), _) => self.combine(Binary::AndNot, mask, no),
            _ => {
                let (signs, is_opposite) = self.signs(condition);
                let (yes, no) = if is_opposite == self.inverse(condition, part).is_some() {
                    (yes, no)
                } else {
                    (no, yes)
                };
                self.full(Inst::x86(VBLENDVPS).a(no).b(yes).c(signs[part]))
            }
        }
    }

    pub(super) fn broadcast(&mut self, ty: Type, scalar: Reg) -> Reg {
        if self.class(ty) == Class::Mask {
            return self.define(Class::Mask, Inst::x86(KMOVW_IN).b(scalar));
        }
        let in_first_lane = self.define(Class::Vector, Inst::x86(VMOVD).b(scalar));
        self.unary(VBROADCASTSS, in_first_lane)
    }

    /// Sets the zero flag if no lane is set. With AVX-512 it also sets the carry flag if all are.
    pub(super) fn test_any(&mut self, mask: Reg) -> Condition {
        let inst = match (self.machine.has_avx512, self.machine.width) {
            (true, Width::Zmm) => Inst::x86(KORTESTW),
            (true, _) => Inst::x86(KORTESTB),
            (false, width) => Inst::x86(VTESTPS).width(width),
        };
        self.insts.push(inst.a(mask).b(mask));
        Condition::NotEqual
    }

    /// For the instructions that read only the top bit of each lane: the cheapest registers that have the
    /// mask there, and whether they have its opposite instead.
    fn signs(&mut self, mask: Value) -> (Parts, bool) {
        let is_zero = |value: Value| self.function.constant(value) == Some(0) && !self.machine.has_avx512;
        let (source, is_opposite) = match self.nearby(mask) {
            Some(Instruction { op: Op::Compare(Comparison::SLt), operands, .. }) if is_zero(operands[1]) => {
                (operands[0], false)
            }
            Some(Instruction { op: Op::Compare(Comparison::SLe), operands, .. }) if is_zero(operands[0]) => {
                (operands[1], true)
            }
            _ if let Some(inverse) = self.forms[mask.index()].inverse => return (inverse, true),
            _ => (mask, false),
        };
        ([0, 1].map(|part| self.vector(source, part)), is_opposite)
    }

    pub(super) fn any(&mut self, mask: Value) -> Condition {
        match self.signs(mask) {
            (parts, false) => self.any_of(parts),
            (parts, true) => self.all_of(parts).opposite(),
        }
    }

    pub(super) fn all(&mut self, mask: Value) -> Condition {
        match self.signs(mask) {
            (parts, false) => self.all_of(parts),
            (parts, true) => self.any_of(parts).opposite(),
        }
    }

    fn any_of(&mut self, [first, second]: Parts) -> Condition {
        let either = if first == second { first } else { self.combine(Binary::Or, first, second) };
        self.test_any(either)
    }

    fn all_of(&mut self, [first, second]: Parts) -> Condition {
        let both = if first == second { first } else { self.combine(Binary::And, first, second) };
        if self.machine.has_avx512 {
            self.test_any(both);
        } else {
            let all_ones = self.constant(|_| TRUE);
            self.insts.push(Inst::x86(VTESTPS).a(both).b(all_ones).width(self.machine.width));
        }
        Condition::Below
    }

    pub(super) fn ballot(&mut self, mask: Value) -> Reg {
        let inst = match (self.machine.has_avx512, self.machine.width) {
            (true, Width::Zmm) => Inst::x86(KMOVW_OUT),
            (true, _) => Inst::x86(KMOVB_OUT),
            (false, width) => Inst::x86(VMOVMSKPS).width(width),
        };
        let (parts, is_opposite) = self.signs(mask);
        let mut bits = self.general(inst.b(parts[0]));
        if self.parts == 2 {
            let high = self.general(inst.b(parts[1]));
            let high = self.general(Inst::x86(SHL).a(high).immediate(8));
            bits = self.general(Inst::x86(OR).a(high).b(bits));
        }
        if is_opposite {
            bits = self
                .general(Inst::x86(XOR_IMMEDIATE).a(bits).immediate((1 << self.function.lanes.count()) - 1));
        }
        bits
    }
}
