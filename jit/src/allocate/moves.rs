//! Moves between registers and the frame, singly and in parallel.

use rustc_hash::FxHashMap;

use super::registers::RegisterFile;
use super::{Allocator, Emit, Location, Physical};
use crate::machine::{Class, Kind, Reg, frame};

#[derive(Clone, Copy)]
struct Move {
    class: Class,
    to: Location,
    from: Location,
}

/// Where a value waits while a cycle of moves is broken, and where a borrowed register does.
const CYCLE_SLOT: i32 = frame::WORDS[0];
const BORROW_SLOT: i32 = frame::WORDS[1];

impl<M: Emit> Allocator<'_, M> {
    #[inline]
    pub(crate) fn location(&self, reg: Reg) -> Location {
        match (self.register_of(reg), self.program.regs[reg.index()].constant) {
            (Some(register), _) => Location::Register(register),
            (None, Some(offset)) => Location::Data(offset),
            (None, None) => Location::Frame(self.whereabouts[reg.index()].slot.expect("it was spilled")),
        }
    }

    fn slot(&mut self, reg: Reg) -> i32 {
        let is_vector = self.class(reg) == Class::Vector;
        let known = self.whereabouts[reg.index()]
            .slot
            .or_else(|| self.slot_of_finished_phi(reg))
            .or_else(|| self.free_slots[usize::from(is_vector)].pop());
        let slot = known.unwrap_or_else(|| {
            let bytes = if is_vector { self.program.machine.vector_bytes() } else { 8 };
            self.frame_bytes = self.frame_bytes.next_multiple_of(bytes) + bytes;
            (self.frame_bytes - bytes) as i32
        });
        *self.whereabouts[reg.index()].slot.insert(slot)
    }

    /// If `reg` is the next value of a loop's phi that has been read for the last time, it can go straight to
    /// that phi's slot.
    fn slot_of_finished_phi(&self, reg: Reg) -> Option<i32> {
        let phi = self.liveness.lives[reg.index()].phi.filter(|phi| phi.index() < reg.index())?;
        let last_read = self.liveness.lives[phi.index()].end as usize;
        let is_finished = last_read < self.position && self.program.insts[last_read].kind != Kind::Set;
        self.whereabouts[phi.index()].slot.filter(|_| is_finished)
    }

    pub(super) fn ensure_stored(&mut self, register: Physical) {
        if self.file.stored & register.bit() == 0 {
            let slot = self.slot(self.file.value(register));
            self.store_from(register, Location::Frame(slot));
            self.file.stored |= register.bit();
        }
    }

    pub(super) fn load_into(&mut self, register: Physical, from: Location) {
        M::load(&mut self.asm, register, from);
    }

    fn store_from(&mut self, register: Physical, to: Location) {
        M::store(&mut self.asm, register, to);
    }

    /// Ends a path: sets its phis, and puts every value that is needed from position `needed_from` on where
    /// `target` has it.
    pub(super) fn conform(&mut self, target: &RegisterFile, needed_from: usize) {
        let sets = std::mem::take(&mut self.sets);
        sets.iter().for_each(|&(phi, value)| self.whereabouts[phi.index()].incoming = Some(value));
        for register in Physical::each(self.file.occupied & !self.file.stored) {
            let reg = self.file.value(register);
            let is_needed = self.liveness.lives[reg.index()].end as usize >= needed_from;
            let kept_in = if target.holds(register, reg) { Some(register) } else { target.find(reg) };
            if is_needed
                && self.whereabouts[reg.index()].incoming.is_none()
                && kept_in.is_none_or(|at| target.stored & at.bit() != 0)
            {
                self.ensure_stored(register);
            }
        }
        let mut moves = Vec::new();
        for (register, reg) in target.contents() {
            let value = self.whereabouts[reg.index()].incoming.take().unwrap_or(reg);
            let from = self.location(value);
            if from != Location::Register(register) {
                moves.push(Move { class: register.class(), to: Location::Register(register), from });
            }
        }
        for &(phi, _) in &sets {
            if let Some(value) = self.whereabouts[phi.index()].incoming.take() {
                moves.push(Move {
                    class: self.class(phi),
                    to: Location::Frame(self.slot(phi)),
                    from: self.location(value),
                });
            }
        }
        moves.retain(|step| step.to != step.from);
        if !moves.is_empty() {
            self.move_in_parallel(&mut moves, !(self.file.occupied | target.occupied));
        }
    }

    /// Makes the moves as if all at once: a location is written only when nothing waits to read it.
    fn move_in_parallel(&mut self, moves: &mut [Move], spare: u64) {
        let mut readers: FxHashMap<Location, u32> = FxHashMap::default();
        moves.iter().for_each(|step| *readers.entry(step.from).or_default() += 1);
        let mut writers: FxHashMap<Location, usize> =
            moves.iter().enumerate().map(|(index, step)| (step.to, index)).collect();
        let mut ready: Vec<usize> =
            (0..moves.len()).rev().filter(|&index| !readers.contains_key(&moves[index].to)).collect();
        for cycle_start in 0..=moves.len() {
            while let Some(index) = ready.pop() {
                let step = moves[index];
                self.make_move(step, spare);
                writers.remove(&step.to);
                if let Some(count) = readers.get_mut(&step.from) {
                    *count -= 1;
                    ready.extend(writers.get(&step.from).filter(|_| *count == 0));
                }
            }
            // What is left are cycles. Setting one source aside opens one.
            if let Some(step) = moves.get_mut(cycle_start).filter(|step| writers.contains_key(&step.to)) {
                let aside = Physical::each(spare & self.allocatable(step.class)).next();
                let aside = aside.map_or(Location::Frame(CYCLE_SLOT), Location::Register);
                self.make_move(Move { to: aside, ..*step }, spare);
                ready.push(writers[&step.from]);
                step.from = aside;
            }
        }
    }

    fn make_move(&mut self, Move { class, to, from }: Move, spare: u64) {
        match (to, from) {
            (Location::Register(register), _) => self.load_into(register, from),
            (_, Location::Register(register)) => self.store_from(register, to),
            _ => {
                // The first spare register may be holding a value of a cycle.
                let free = match class {
                    Class::General => Some(M::SCRATCH),
                    _ => Physical::each(spare & self.allocatable(class)).nth(1),
                };
                let through =
                    free.or(Physical::each(self.allocatable(class)).next()).expect("a class has registers");
                if free.is_none() {
                    self.store_from(through, Location::Frame(BORROW_SLOT));
                }
                self.load_into(through, from);
                self.store_from(through, to);
                if free.is_none() {
                    self.load_into(through, Location::Frame(BORROW_SLOT));
                }
            }
        }
    }
}
