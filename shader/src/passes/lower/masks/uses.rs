//! The instructions that look at the mask: votes, stores and atomics.

use super::{Pass, arrays};
use crate::ir::{Binary, Op, Reach, Store, Value};

impl Pass<'_> {
    /// Copies an instruction that is not control flow, making its use of the mask explicit.
    pub(super) fn apply_mask(&mut self, old: Value) {
        if self.r.old[old].op.is_arithmetic() {
            return self.r.copy(old);
        }
        let (op, mut operands) = (self.r.old[old].op, self.r.operands(old));
        let is_uniform = self.r.old[old].operands.first().is_some_and(|&x| self.uniformity.is_uniform(x));
        match op {
            Op::First | Op::Any | Op::All | Op::Lane(_) | Op::Permute(_) | Op::Shuffle if is_uniform => {
                self.r.replace(old, operands[0]);
            }
            Op::Any | Op::Ballot => {
                let mask = self.mask();
                let condition = self.r.e.binary(Binary::And, operands[0], mask);
                self.r.copy_as(old, op, &[condition]);
            }
            Op::All => {
                let mask = self.mask();
                let inactive = self.r.e.not(mask);
                let condition = self.r.e.binary(Binary::Or, operands[0], inactive);
                self.r.copy_as(old, op, &[condition]);
            }
            Op::First if self.divergent.is_empty() => self.r.copy_as(old, Op::Lane(0), &operands[..1]),
            Op::First => {
                operands[1] = self.mask();
                self.r.copy_as(old, op, &operands);
            }
            Op::Store(store) if store.reach == Reach::ActiveLanes => {
                operands[3] = self.mask();
                self.r.copy_as(old, Op::Store(Store { reach: Reach::AllLanes, ..store }), &operands);
            }
            Op::Atomic(_) => {
                operands[3] = self.mask();
                self.r.copy_as(old, op, &operands);
            }
            Op::ArrayGet(array) => {
                let word = arrays::load(&mut self.r.e, array, operands[0]);
                self.r.replace(old, word);
            }
            Op::ArraySet(array) => {
                let mask = self.mask();
                arrays::store(&mut self.r.e, array, operands[0], operands[1], mask);
            }
            Op::ArrayClear(array) => arrays::clear(&mut self.r.e, array),
            _ => self.r.copy(old),
        }
    }
}
