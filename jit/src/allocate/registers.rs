//! What is in the physical registers, and the choice of which value must give one up.

use super::liveness::NEVER;
use super::physical::{COUNT, Physical};
use super::{Allocator, Emit};
use crate::machine::{Class, Reg};

/// What the registers hold at one point. A live value that is in none of them is in memory.
#[derive(Clone)]
pub(super) struct RegisterFile {
    held: [Option<Reg>; COUNT],
    pub(super) occupied: u64,
    /// The registers whose values are in memory too.
    pub(super) stored: u64,
}

impl Default for RegisterFile {
    fn default() -> Self {
        Self { held: [None; COUNT], occupied: 0, stored: 0 }
    }
}

impl RegisterFile {
    pub(super) fn holds(&self, register: Physical, reg: Reg) -> bool {
        self.held[usize::from(register.0)] == Some(reg)
    }

    pub(super) fn value(&self, register: Physical) -> Reg {
        self.held[usize::from(register.0)].expect("the register is occupied")
    }

    pub(super) fn contents(&self) -> impl Iterator<Item = (Physical, Reg)> {
        Physical::each(self.occupied).map(|register| (register, self.value(register)))
    }

    pub(super) fn find(&self, reg: Reg) -> Option<Physical> {
        self.held.iter().position(|&held| held == Some(reg)).map(|index| Physical(index as u8))
    }

    pub(super) fn put(&mut self, register: Physical, reg: Reg) {
        self.held[usize::from(register.0)] = Some(reg);
        self.occupied |= register.bit();
        self.stored &= !register.bit();
    }

    pub(super) fn clear(&mut self, register: Physical) {
        self.held[usize::from(register.0)] = None;
        self.occupied &= !register.bit();
        self.stored &= !register.bit();
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Physical, Reg) -> bool) {
        for register in Physical::each(self.occupied) {
            if !keep(register, self.value(register)) {
                self.clear(register);
            }
        }
    }
}

impl<M: Emit> Allocator<'_, M> {
    pub(super) fn allocatable(&self, class: Class) -> u64 {
        self.program.machine.allocatable(class)
    }

    pub(super) fn class(&self, reg: Reg) -> Class {
        self.program.regs[reg.index()].class
    }

    #[inline]
    pub(crate) fn register_of(&self, reg: Reg) -> Option<Physical> {
        self.whereabouts[reg.index()].register.filter(|&register| self.file.holds(register, reg))
    }

    #[inline]
    pub(super) fn dies_here(&self, reg: Reg) -> bool {
        self.liveness.lives[reg.index()].end as usize <= self.position
    }

    pub(super) fn assign(&mut self, register: Physical, reg: Reg) {
        self.file.put(register, reg);
        self.whereabouts[reg.index()].register = Some(register);
    }

    /// Goes on from a saved state, without the values that have died since.
    pub(super) fn restore(&mut self, mut file: RegisterFile) {
        file.retain(|_, reg| !self.dies_here(reg));
        file.contents().for_each(|(register, reg)| self.whereabouts[reg.index()].register = Some(register));
        self.file = file;
    }

    /// One of the `free` registers for `reg`: that of the phi which it is bound for, if possible.
    pub(super) fn choose(&self, reg: Reg, free: u64) -> Option<Physical> {
        let phis =
            std::iter::successors(Some(reg), |reg| self.liveness.lives[reg.index()].phi).skip(1).take(3);
        let mut preferred = phis.filter_map(|phi| self.whereabouts[phi.index()].register);
        let free = free & self.allocatable(self.class(reg));
        preferred.find(|register| free & register.bit() != 0).or_else(|| Physical::each(free).next())
    }

    /// An empty register for `reg`, which may have to be taken from another value.
    pub(super) fn make_room(&mut self, reg: Reg) -> Physical {
        if let Some(register) = self.choose(reg, !self.file.occupied & !self.pinned) {
            return register;
        }
        let candidates = Physical::each(self.allocatable(self.class(reg)) & !self.pinned);
        let victim = candidates
            .max_by_key(|&register| self.dispensability(register))
            .expect("an instruction pins few");
        self.evict(victim);
        victim
    }

    /// How little it costs to take this register: grows with the distance to its value's next use.
    fn dispensability(&self, register: Physical) -> u64 {
        const STORE_FACTOR: u64 = 3;
        let reg = self.file.value(register);
        let mut next_use = self.liveness.lives[reg.index()].next_use;
        if let Some(&(start, end)) = self.loops.last()
            && next_use > end
        {
            let is_used_in_next_iteration =
                self.whereabouts[reg.index()].last_use > start && self.liveness.lives[reg.index()].end >= end;
            next_use = if is_used_in_next_iteration { end } else { NEVER };
        }
        let distance = u64::from(next_use).saturating_sub(self.position as u64);
        if self.file.stored & register.bit() != 0 { distance * STORE_FACTOR } else { distance }
    }

    pub(super) fn evict(&mut self, register: Physical) {
        self.ensure_stored(register);
        self.file.clear(register);
    }

    /// Puts a value in a register, and keeps it there for the current instruction.
    pub(crate) fn fetch(&mut self, reg: Reg) -> Physical {
        let register = self.register_of(reg).unwrap_or_else(|| {
            let register = self.make_room(reg);
            self.load_into(register, self.location(reg));
            self.assign(register, reg);
            self.file.stored |= register.bit();
            register
        });
        self.pinned |= register.bit();
        register
    }

    /// Frees the register and the slot of a value that is used here for the last time.
    pub(super) fn release_if_dead(&mut self, reg: Reg) {
        if !self.dies_here(reg) {
            return;
        }
        if let Some(register) = self.register_of(reg) {
            self.file.clear(register);
        }
        // A loop writes to the slot of its phi again when it goes round.
        if !self.liveness.lives[reg.index()].is_phi {
            let slot = self.whereabouts[reg.index()].slot.take();
            self.free_slots[usize::from(self.class(reg) == Class::Vector)].extend(slot);
        }
    }
}
