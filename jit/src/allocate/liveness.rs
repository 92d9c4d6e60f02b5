//! How long each virtual register lives, and where it is used next. Drops unused instructions first.
//!
//! Structured SSA makes this one backward walk: a value lives to its last use, or to the end of the
//! outermost loop that holds that use but not its definition.

use crate::machine::{Inst, Kind, Machine, Program, Reg};

/// The position of a use that never comes.
pub(super) const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Life {
    /// The last position at which it is needed.
    pub(super) end: u32,
    /// Its next use outside cold code. The allocator's walk keeps this up to date.
    pub(super) next_use: u32,
    /// A phi that it is assigned to, whose register it had best share.
    pub(super) phi: Option<Reg>,
    pub(super) is_phi: bool,
    /// How many loops are around its definition.
    loop_depth: u32,
}

/// How many values of each class are alive.
pub(super) type Pressure = [u32; 3];

pub(super) struct Liveness {
    pub(super) lives: Vec<Life>,
    /// For each use, from the last to the first: the next use of the same register.
    later_uses: Vec<u32>,
    /// For each position that begins an arm, block or loop: the position of its `else` or `end`.
    pub(super) closers: Vec<u32>,
    pub(super) is_cold: Vec<bool>,
    /// For each loop, from the last to the first: the most values defined in it that are alive at once.
    pub(super) pressures: Vec<Pressure>,
}

/// A loop that the backward walk is in, or the whole routine.
#[derive(Default)]
struct OpenLoop {
    end: u32,
    alive: Pressure,
    most: Pressure,
}

impl Liveness {
    pub(super) fn new(program: &mut Program<impl Machine>) -> Self {
        drop_unused(program);
        let unused = Life { end: 0, next_use: NEVER, phi: None, is_phi: false, loop_depth: 0 };
        let mut liveness = Self {
            lives: vec![unused; program.regs.len()],
            later_uses: Vec::with_capacity(2 * program.insts.len()),
            closers: vec![0; program.insts.len()],
            is_cold: Vec::with_capacity(program.insts.len()),
            pressures: Vec::new(),
        };
        let loop_ends = liveness.find_structure(&program.insts);
        liveness.find_uses(program, loop_ends);
        liveness
    }

    /// Gives the positions at which loops end.
    fn find_structure(&mut self, insts: &[Inst<impl Machine>]) -> Vec<usize> {
        let mut loop_ends = Vec::new();
        // Each open arm's start, and whether what is around it is cold.
        let mut open: Vec<(usize, bool)> = Vec::new();
        let (mut loop_depth, mut is_cold) = (0, false);
        for (position, inst) in insts.iter().enumerate() {
            if matches!(inst.kind, Kind::Else | Kind::End) {
                let start;
                (start, is_cold) = open.pop().expect("constructs nest");
                self.closers[start] = position as u32;
                if matches!(insts[start].kind, Kind::Loop(_)) {
                    loop_depth -= 1;
                    loop_ends.push(position);
                }
            }
            if matches!(inst.kind, Kind::If(_) | Kind::Else | Kind::Block(_) | Kind::Loop(_)) {
                open.push((position, is_cold));
            }
            loop_depth += u32::from(matches!(inst.kind, Kind::Loop(_)));
            is_cold |= matches!(inst.kind, Kind::Cold);
            self.is_cold.push(is_cold);
            if let Some(result) = inst.result {
                let life = &mut self.lives[result.index()];
                match inst.kind {
                    Kind::Set => life.is_phi = true,
                    _ => life.loop_depth = loop_depth,
                }
            }
        }
        loop_ends
    }

    fn find_uses(&mut self, program: &Program<impl Machine>, mut loop_ends: Vec<usize>) {
        let mut loops = vec![OpenLoop::default()];
        for (position, inst) in program.insts.iter().enumerate().rev() {
            if loop_ends.pop_if(|end| *end == position).is_some() {
                loops.push(OpenLoop { end: position as u32, ..OpenLoop::default() });
            }
            let innermost = loops.len() - 1;
            match (inst.kind, inst.result) {
                (Kind::Loop(_), _) => {
                    let inner = loops.pop().expect("the loop's end was seen").most;
                    let outer = &mut loops[innermost - 1];
                    outer.most =
                        std::array::from_fn(|class| outer.most[class].max(outer.alive[class] + inner[class]));
                    self.pressures.push(inner);
                }
                (Kind::Set, phi) => self.lives[inst.a.expect("a set has a value").index()].phi = phi,
                (_, Some(result)) => loops[innermost].alive[program.regs[result.index()].class as usize] -= 1,
                _ => {}
            }
            for reg in inst.uses().into_iter().rev().flatten() {
                let (life, info) = (&mut self.lives[reg.index()], program.regs[reg.index()]);
                self.later_uses.push(life.next_use);
                if !self.is_cold[position] {
                    life.next_use = position as u32;
                }
                if life.end == 0 {
                    life.end = loops
                        .get(life.loop_depth as usize + 1)
                        .map_or(position as u32, |outermost| outermost.end);
                    let (home, class) = (&mut loops[life.loop_depth as usize], info.class as usize);
                    home.alive[class] += u32::from(info.constant.is_none());
                    if !self.is_cold[position] {
                        home.most[class] = home.most[class].max(home.alive[class]);
                    }
                }
            }
        }
    }

    /// The walk has come to the next use, which is of `reg`.
    #[inline]
    pub(super) fn pass_use(&mut self, reg: Reg) {
        self.lives[reg.index()].next_use = self.later_uses.pop().expect("every use was recorded");
    }
}

fn drop_unused<M: Machine>(program: &mut Program<M>) {
    let mut is_used = vec![false; program.regs.len()];
    let mut is_kept = vec![false; program.insts.len()];
    // The uses of a loop's phi come before its last `set`, so that is kept until they are known.
    let mut has_seen_phi = vec![false; program.regs.len()];
    let mut are_flags_needed = false;
    for (inst, is_kept) in program.insts.iter().zip(&mut is_kept).rev() {
        *is_kept = match (inst.kind, inst.result) {
            (Kind::Set, Some(phi)) => is_used[phi.index()] || !has_seen_phi[phi.index()],
            (_, Some(result)) => is_used[result.index()],
            _ if M::is_comparison(inst) => std::mem::take(&mut are_flags_needed),
            _ => true,
        };
        if let (Kind::Phi, Some(phi)) = (inst.kind, inst.result) {
            has_seen_phi[phi.index()] = true;
        }
        if *is_kept {
            are_flags_needed |= reads_flags(inst);
            inst.uses().into_iter().flatten().for_each(|reg| is_used[reg.index()] = true);
        }
    }
    let mut is_kept = is_kept.into_iter();
    program.insts.retain(|_| is_kept.next() == Some(true));
}

fn reads_flags<M: Machine>(inst: &Inst<M>) -> bool {
    match inst.kind {
        Kind::Native(operation) => M::reads_flags(operation),
        kind => matches!(kind, Kind::If(_)),
    }
}
