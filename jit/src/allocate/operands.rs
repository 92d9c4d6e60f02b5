//! The steps in which a target gives one instruction its registers.

use super::{Allocator, Emit, LaneLoop, Physical};
use crate::machine::{Inst, Reg, Source};

impl<M: Emit> Allocator<'_, M> {
    /// Keeps the operands that are in registers from being evicted for one another.
    pub(crate) fn pin_operands(&mut self, inst: &Inst<M>) {
        for reg in inst.uses().into_iter().flatten() {
            self.pinned |= self.register_of(reg).map_or(0, Physical::bit);
        }
    }

    /// Whether an instruction can overwrite `reg` where it is.
    pub(crate) fn is_expendable(&self, reg: Reg) -> bool {
        self.dies_here(reg) && self.register_of(reg).is_some()
    }

    /// Frees the operands that die, and gives the number of the result's register. That starts out with
    /// the value of `overwritten`, if there is one.
    pub(crate) fn define(&mut self, inst: &Inst<M>, overwritten: Option<Reg>) -> u8 {
        let Some(result) = inst.result else {
            self.release_operands(inst);
            return 0;
        };
        let register = match overwritten {
            Some(reg) if self.is_expendable(reg) => self.fetch(reg),
            Some(reg) => {
                let register = self.make_room(result);
                self.load_into(register, self.location(reg));
                register
            }
            None => {
                // The operands are read before the result is written, so any register will do. Their
                // slots are not freed yet, since a victim must not be stored over one.
                for reg in inst.uses().into_iter().flatten() {
                    if let Some(register) = self.register_of(reg).filter(|_| self.dies_here(reg)) {
                        self.file.clear(register);
                    }
                }
                self.pinned = 0;
                self.make_room(result)
            }
        };
        self.release_operands(inst);
        self.assign(register, result);
        register.number()
    }

    fn release_operands(&mut self, inst: &Inst<M>) {
        inst.uses().into_iter().flatten().for_each(|reg| self.release_if_dead(reg));
    }

    pub(super) fn lane_loop(&mut self, inst: &Inst<M>) -> LaneLoop {
        let (Some(base), Source::Reg(lanes)) = (inst.a, inst.b) else {
            unreachable!("it has a base and a mask")
        };
        let operands = LaneLoop { base: self.location(base), lanes: self.location(lanes) };
        self.release_operands(inst);
        operands
    }
}
