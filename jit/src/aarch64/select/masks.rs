//! Booleans in vector form: all bits of a lane are alike.

use tickpipe_shader::ir::{Binary, Comparison, Instruction, Op, TRUE, Value};

use super::{Forms, Selector};
use crate::aarch64::Inst;
use crate::aarch64::opcodes::*;
use crate::machine::{Condition, Reg};

impl Selector<'_> {
    pub(super) fn mask_operation(&mut self, value: Value) -> Forms {
        let Instruction { op, operands, .. } = self.function[value];
        let (opcode, is_opposite) = match op {
            Op::Binary(op) => {
                let vector = self.each_part(value, |s, part| s.logic(op, operands[0], operands[1], part));
                return Forms { vector: Some(vector), ..Forms::default() };
            }
            Op::Compare(comparison) => comparison_opcode(comparison),
            _ => unreachable!("{op:?} does not yield a mask"),
        };
        // The processor has only "greater".
        let result = self.each_part(value, |s, part| {
            let (left, right) = (s.vector(operands[0], part), s.vector(operands[1], part));
            s.binary(opcode, right, left)
        });
        if !is_opposite {
            return Forms { vector: Some(result), ..Forms::default() };
        }
        let vector = self.each_part(value, |s, part| s.unary(MVN, result[part]));
        Forms { vector: Some(vector), inverse: Some(result), ..Forms::default() }
    }

    fn logic(&mut self, op: Binary, left: Value, right: Value, part: usize) -> Reg {
        let (a, b) = (self.vector(left, part), self.vector(right, part));
        match (op, self.inverse(left, part), self.inverse(right, part)) {
            (Binary::And, Some(not_a), _) => self.binary(BIC, b, not_a),
            (Binary::And, _, Some(not_b)) => self.binary(BIC, a, not_b),
            (Binary::Or, Some(not_a), _) => self.binary(ORN, b, not_a),
            (Binary::Or, _, Some(not_b)) => self.binary(ORN, a, not_b),
            (Binary::AndNot, Some(not_a), _) => self.binary(AND, not_a, b),
            (Binary::Xor, ..) if self.function.constant(right) == Some(TRUE) => self.unary(MVN, a),
            _ => self.combine(op, a, b),
        }
    }

    pub(super) fn blend(&mut self, condition: Value, if_true: Value, if_false: Value, part: usize) -> Reg {
        if let Some(chosen) = self.fixed_choice(condition, if_true, if_false, part) {
            return chosen;
        }
        let (mask, if_true, if_false) = self.choice(condition, if_true, if_false, part);
        let (yes, no) = (self.vector(if_true, part), self.vector(if_false, part));
        match (self.function.constant(if_true), self.function.constant(if_false)) {
            (Some(TRUE), Some(0)) => mask,
            (_, Some(0)) => self.binary(AND, yes, mask),
            (Some(0), _) => self.binary(BIC, no, mask),
            _ => self.bit_select(mask, yes, no),
        }
    }

    /// As a float, a true lane is a NaN, so it can be tested without leaving its register.
    pub(super) fn test_first_lane(&mut self, mask: Reg) -> Condition {
        self.insts.push(Inst::neon(FCMP_ZERO).a(mask));
        Condition::NotEqual
    }

    /// Gives the condition under which all lanes are true if `is_all`, and otherwise any.
    pub(super) fn vote(&mut self, mask: Value, is_all: bool) -> Condition {
        let is_opposite = self.inverse(mask, 0).is_some();
        let parts: Vec<Reg> = (0..self.parts)
            .map(|part| self.inverse(mask, part).unwrap_or_else(|| self.vector(mask, part)))
            .collect();
        let (of_parts, of_lanes) = if is_all == is_opposite { (ORR, UMAXV) } else { (AND, UMINV) };
        let joined = self.reduce(of_parts, &parts);
        let result = self.unary(of_lanes, joined);
        let condition = self.test_first_lane(result);
        if is_opposite { condition.opposite() } else { condition }
    }

    /// Narrows the lanes to 16 bits, keeps each one's own bit, and sums them.
    pub(super) fn ballot(&mut self, mask: Value) -> Reg {
        let mut groups = Vec::new();
        for group in 0..self.parts / 2 {
            let (early, late) = (self.vector(mask, 2 * group), self.vector(mask, 2 * group + 1));
            let bits = self.constant(|pair| 0x0002_0001 << (8 * group + 2 * pair));
            let narrow = self.binary(UZP1_8H, early, late);
            groups.push(self.binary(AND, narrow, bits));
        }
        let joined = self.reduce(ORR, &groups);
        let sum = self.unary(ADDV_8H, joined);
        self.extract_lane(sum, 0)
    }
}

/// The instruction for the exchanged operands, and whether it gives the opposite.
fn comparison_opcode(comparison: Comparison) -> (Opcode, bool) {
    match comparison {
        Comparison::FEq => (FCMEQ, false),
        Comparison::FNe => (FCMEQ, true),
        Comparison::FLt => (FCMGT, false),
        Comparison::FLe => (FCMGE, false),
        Comparison::FNotLt => (FCMGT, true),
        Comparison::FNotLe => (FCMGE, true),
        Comparison::Eq => (CMEQ, false),
        Comparison::Ne => (CMEQ, true),
        Comparison::SLt => (CMGT, false),
        Comparison::SLe => (CMGE, false),
        Comparison::ULt => (CMHI, false),
        Comparison::ULe => (CMHS, false),
    }
}
