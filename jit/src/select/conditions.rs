//! Uniform Booleans, in the flags and in general registers.

use tickpipe_shader::ir::{Binary, Comparison, Instruction, Op, TRUE, Value};

use super::{Select, Selector};
use crate::machine::{Condition, Reg};

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    /// Sets the flags so that the result holds exactly when the uniform Boolean does.
    pub(crate) fn condition(&mut self, mut value: Value) -> Condition {
        let mut is_negated = false;
        if let Some(Instruction { op: Op::Binary(Binary::Xor), operands, .. }) = self.nearby(value)
            && self.function.constant(operands[1]) == Some(TRUE)
            && self.is_scalar(value)
        {
            (value, is_negated) = (operands[0], true);
        }
        let fused = match self.nearby(value) {
            Some(instruction) if self.is_scalar(value) => self.test(instruction),
            Some(Instruction { op: Op::Compare(_), .. }) => {
                let mask = self.vector(value, 0);
                Some(M::test_uniform(self, mask))
            }
            _ => None,
        };
        let condition = fused.unwrap_or_else(|| {
            let truth = self.scalar(value);
            self.insts.push(M::test_zero(truth));
            Condition::NotEqual
        });
        if is_negated { condition.opposite() } else { condition }
    }

    /// Sets the flags from a comparison or a vote.
    pub(crate) fn test(&mut self, instruction: Instruction) -> Option<Condition> {
        match (instruction.op, &instruction.operands[..]) {
            (Op::Any, &[mask]) => Some(M::any(self, mask)),
            (Op::All, &[mask]) => Some(M::all(self, mask)),
            (Op::Compare(comparison), &[left, right]) => {
                let condition = match comparison {
                    Comparison::Eq => Condition::Equal,
                    Comparison::Ne => Condition::NotEqual,
                    Comparison::SLt => Condition::Less,
                    Comparison::SLe => Condition::LessOrEqual,
                    Comparison::ULt => Condition::Below,
                    _ => Condition::BelowOrEqual,
                };
                let is_mirrored = self.function.constant(left).is_some();
                let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
                let left = self.scalar(left);
                M::compare(self, left, right);
                Some(if is_mirrored { condition.mirrored() } else { condition })
            }
            _ => None,
        }
    }

    pub(crate) fn flags_to_scalar(&mut self, condition: Condition) -> Reg {
        let (no, yes) = (self.general(M::immediate(0)), self.general(M::immediate(TRUE)));
        self.general(M::choose(condition, yes, no))
    }

    pub(crate) fn mask_to_scalar(&mut self, mask: Reg) -> Reg {
        let condition = M::test_uniform(self, mask);
        self.flags_to_scalar(condition)
    }
}
