//! The two forms of doubles. The IR keeps their low and high words apart, and the processor wants them side by side.
//!
//! Each result is taken apart at once, and remembered as it was. An operation that follows uses that form, so in a
//! run of them the shuffles between are never needed, and are dropped with all else that is unused.

use rustc_hash::FxHashMap;
use tickpipe_shader::ir::{Double, Half, Operands, Value};

use super::{Forms, Packed, Select, Selector, Split};
use crate::machine::Reg;

#[derive(Default)]
pub(crate) struct Doubles<const PARTS: usize> {
    /// By the indices of the registers that they were split into.
    packed: FxHashMap<[usize; 2], Packed>,
    /// The operation that was selected last, with each part of its result. Its other word usually comes next.
    latest: Option<(Double, Operands, [Split; PARTS])>,
}

impl<const PARTS: usize> Doubles<PARTS> {
    pub(crate) fn remember(&mut self, split: Split, packed: Packed) {
        self.packed.insert(split.map(Reg::index), packed);
    }

    pub(crate) fn packed(&self, split: Split) -> Option<Packed> {
        self.packed.get(&split.map(Reg::index)).copied()
    }

    pub(super) fn forget_latest(&mut self) {
        self.latest = None;
    }
}

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    pub(super) fn double(&mut self, value: Value, op: Double, half: Half) -> Forms<PARTS> {
        let operands = self.function[value].operands;
        let parts = match self.doubles.latest {
            Some((latest, its_operands, parts)) if latest == op && *its_operands == *operands => parts,
            _ => self.each_part(value, |s, part| {
                let words: Vec<Reg> = operands.iter().map(|&operand| s.vector(operand, part)).collect();
                M::double(s, op, &words)
            }),
        };
        self.doubles.latest = Some((op, operands, parts));
        Forms { vector: Some(parts.map(|split| split[half as usize])), ..Forms::default() }
    }
}
