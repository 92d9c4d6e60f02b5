//! Decides what is in registers at the start of a loop.
//!
//! The values that the loop itself defines come first. Whatever registers those leave over go to the
//! invariants and constants that it uses most; the others are read from memory.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use tickpipe_shader::ir::Label;

use super::control::Shape;
use super::registers::RegisterFile;
use super::{Allocator, Emit};
use crate::machine::{Class, Kind, Reg, Source};

/// How much more a use counts for each loop that it is in.
const LOOP_WEIGHT: u32 = 8;

impl<M: Emit> Allocator<'_, M> {
    pub(super) fn open_loop(&mut self, label: Label) {
        let end = self.liveness.closers[self.position] as usize;
        let pressure = self.liveness.pressures.pop().expect("every loop was measured");
        let weights = self.weigh_invariants(end);
        let mut header = RegisterFile::default();
        for class in [Class::General, Class::Vector, Class::Mask] {
            self.plan_class(class, pressure[class as usize] as usize, &weights, &mut header);
        }
        self.conform(&header, self.position + 1);
        self.restore(header);
        let start = self.asm.target();
        self.asm.bind(start);
        self.push(Shape::Loop(start), Some(label));
        self.loops.push((self.position as u32, end as u32));
    }

    /// The values from outside the loop, with how much it would gain from each being in a register.
    fn weigh_invariants(&self, end: usize) -> Vec<(Reg, u32)> {
        let mut weights: FxHashMap<usize, u32> = FxHashMap::default();
        for (_, reg) in self.file.contents().filter(|&(_, reg)| !self.dies_here(reg)) {
            weights.insert(reg.index(), 0);
        }
        let mut inner_ends = Vec::new();
        for position in self.position + 1..end {
            let inst = &self.program.insts[position];
            inner_ends.pop_if(|end| *end == position);
            if matches!(inst.kind, Kind::Loop(_)) {
                inner_ends.push(self.liveness.closers[position] as usize);
            }
            if self.liveness.is_cold[position] {
                continue;
            }
            let weight = LOOP_WEIGHT.saturating_pow(inner_ends.len() as u32);
            for reg in inst
                .uses()
                .into_iter()
                .flatten()
                .filter(|reg| self.liveness.lives[reg.index()].end as usize >= end)
            {
                let could_fold = M::HAS_MEMORY_OPERANDS && matches!(inst.b, Source::Reg(b) if b == reg);
                let total = weights.entry(reg.index()).or_default();
                *total = total.saturating_add(weight.saturating_mul(if could_fold { 1 } else { 2 }));
            }
        }
        let mut weights: Vec<_> =
            weights.into_iter().map(|(index, weight)| (Reg::new(index), weight)).collect();
        weights.sort_unstable_by_key(|&(reg, weight)| (Reverse(weight), reg.index()));
        weights
    }

    fn plan_class(&self, class: Class, pressure: usize, weights: &[(Reg, u32)], header: &mut RegisterFile) {
        let registers = self.allocatable(class).count_ones() as usize;
        let mut phis: Vec<(Reg, Reg)> =
            self.sets.iter().copied().filter(|&(phi, _)| self.class(phi) == class).collect();
        phis.sort_by_key(|&(phi, _)| self.liveness.lives[phi.index()].next_use);
        phis.truncate(phis.len().saturating_sub(pressure.saturating_sub(registers)).min(registers));

        // One register stays free for operands that have to be loaded.
        let room = registers.saturating_sub(pressure.max(phis.len()) + 1);
        let invariants = weights
            .iter()
            .map(|&(reg, _)| (reg, reg))
            .filter(|&(reg, _)| self.class(reg) == class)
            .take(room);

        let mut homeless = Vec::new();
        for (reg, value) in invariants.chain(phis) {
            match self.register_of(value).filter(|register| header.occupied & register.bit() == 0) {
                Some(register) => {
                    header.put(register, reg);
                    header.stored |= if reg == value { self.file.stored & register.bit() } else { 0 };
                }
                None => homeless.push((reg, value)),
            }
        }
        for (reg, value) in homeless {
            let register = self.choose(reg, !header.occupied).expect("there is room for what was planned");
            header.put(register, reg);
            header.stored |= if reg == value { register.bit() } else { 0 };
        }
    }
}
