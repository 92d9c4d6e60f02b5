//! Register allocation, and the emission of code, in one walk over machine IR.
//!
//! A value keeps its register until another needs it more: the victim is the value whose next use is
//! furthest away. It is stored if it has not been yet, and from then on used straight from memory wherever
//! the processor allows. The first path to reach a join decides what is in which register there, and later paths
//! move their values to match. Before a loop, whatever will not fit inside it is spilled, so that the
//! stores stay outside.
//!
//! Why not regalloc2: on a chain of 4,000 additions that keeps about 25 values alive, this walk takes 0.8 ms
//! on Zen 3, encoding included, and adds 405 moves. regalloc2 0.15 takes 11.9 ms and adds 673, and its
//! single-pass algorithm takes 1.2 ms and adds 6,840.

mod control;
mod emit;
mod liveness;
mod loops;
mod moves;
mod operands;
mod physical;
mod registers;

use control::Construct;
pub(crate) use emit::{Emit, LaneLoop};
use liveness::Liveness;
pub(crate) use physical::{Location, Physical};
use registers::RegisterFile;
use tickpipe_shader::interpreter::Outcome;

use crate::assembler::{Assembler, Section, Target};
use crate::machine::{Kind, Program, Reg};

/// A routine's data and code, ready to be copied to any address that is aligned to a cache line.
pub(crate) struct Image {
    pub(crate) bytes: Vec<u8>,
    /// Where the code begins, which is also where a run begins.
    pub(crate) start: usize,
    pub(crate) resume: usize,
    pub(crate) frame_bytes: usize,
}

/// What the allocator knows about one virtual register.
#[derive(Clone, Copy, Default)]
struct Whereabouts {
    /// The register that it had last. It still has it if the register file agrees.
    register: Option<Physical>,
    /// Its offset in the frame.
    slot: Option<i32>,
    /// The position of its latest use.
    last_use: u32,
    /// While a path is being joined: the value that this phi takes.
    incoming: Option<Reg>,
}

pub(crate) struct Allocator<'a, M: Emit> {
    program: &'a Program<M>,
    liveness: Liveness,
    pub(crate) asm: Assembler<M>,
    position: usize,
    file: RegisterFile,
    whereabouts: Vec<Whereabouts>,
    /// The registers that the current instruction needs, which must not be taken from it.
    pinned: u64,
    frame_bytes: usize,
    /// Slots that can be used again: those for general and mask registers, and those for vectors.
    free_slots: [Vec<i32>; 2],
    open: Vec<Construct>,
    /// Where each label's construct is in `open`.
    depths: Vec<usize>,
    /// The positions of the open loops' starts and ends.
    loops: Vec<(u32, u32)>,
    /// The phis of the path that is ending, with their values.
    sets: Vec<(Reg, Reg)>,
    is_reachable: bool,
    /// Returns the outcome that has been set.
    epilogue: Target,
    aborted: Target,
}

pub(crate) fn allocate<M: Emit>(mut program: Program<M>) -> Image {
    let liveness = Liveness::new(&mut program);
    let mut bytes = std::mem::take(&mut program.data);
    let mut asm = Assembler::new(program.machine, program.insts.len());
    let mut allocator = Allocator {
        program: &program,
        liveness,
        epilogue: asm.target(),
        aborted: asm.target(),
        asm,
        position: 0,
        file: RegisterFile::default(),
        whereabouts: vec![Whereabouts::default(); program.regs.len()],
        pinned: 0,
        frame_bytes: program.frame_bytes,
        free_slots: Default::default(),
        open: Vec::new(),
        depths: vec![0; program.label_count],
        loops: Vec::new(),
        sets: Vec::new(),
        is_reachable: true,
    };
    let start = allocator.prologue();
    while allocator.position < program.insts.len() {
        allocator.step();
        allocator.position += 1;
    }
    let resume = allocator.finish();
    let [start, resume] = allocator.asm.finish(&mut bytes, [start, resume]);
    Image { bytes, start, resume, frame_bytes: allocator.frame_bytes }
}

impl<M: Emit> Allocator<'_, M> {
    fn step(&mut self) {
        let inst = &self.program.insts[self.position];
        for reg in inst.uses().into_iter().flatten() {
            self.liveness.pass_use(reg);
            self.whereabouts[reg.index()].last_use = self.position as u32;
        }
        self.pinned = 0;
        match inst.kind {
            Kind::Native(operation) => M::instruction(self, inst, operation),
            Kind::Arguments => self.assign(M::ARGUMENTS, inst.result.expect("it defines them")),
            Kind::Set => self.sets.extend(inst.result.zip(inst.a)),
            Kind::Phi | Kind::Cold => {}
            Kind::If(condition) => self.open_if(condition),
            Kind::Else => self.begin_else(),
            Kind::Block(label) => self.open_block(label),
            Kind::Loop(label) => self.open_loop(label),
            Kind::End => self.close(),
            Kind::Exit(label) => self.exit(label),
            Kind::Checkpoint => M::jump_if_aborted(&mut self.asm, self.aborted),
            Kind::Suspend => self.suspend(),
            Kind::Fence(order) => M::fence(&mut self.asm, order),
            Kind::Scatter(bytes) => {
                let lanes = self.lane_loop(inst);
                M::scatter(&mut self.asm, lanes, bytes);
            }
            Kind::Atomic(atomic) => {
                let lanes = self.lane_loop(inst);
                M::atomic(&mut self.asm, lanes, atomic);
            }
        }
    }

    fn prologue(&mut self) -> Target {
        let entry = self.asm.target();
        self.asm.bind(entry);
        M::enter(&mut self.asm);
        entry
    }

    fn suspend(&mut self) {
        Physical::each(self.file.occupied).for_each(|register| self.evict(register));
        let resumed = self.asm.target();
        M::set_resume_address(&mut self.asm, resumed);
        M::set_outcome(&mut self.asm, Outcome::Suspended);
        M::jump(&mut self.asm, self.epilogue);
        self.asm.bind(resumed);
    }

    /// Writes the ways out, and gives the way back in.
    fn finish(&mut self) -> Target {
        M::set_outcome(&mut self.asm, Outcome::Finished);
        self.asm.bind(self.epilogue);
        M::leave(&mut self.asm);

        self.asm.switch_to(Section::Cold);
        self.asm.bind(self.aborted);
        M::set_outcome(&mut self.asm, Outcome::Aborted);
        M::jump(&mut self.asm, self.epilogue);

        let resume = self.prologue();
        M::jump_to_resume_address(&mut self.asm);
        resume
    }
}
