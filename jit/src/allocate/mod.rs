//! Register allocation, and the emission of code, in one walk over machine IR.
//!
//! A value keeps its register until another needs it more: the victim is the value whose next use is
//! furthest away. It is stored if it has not been yet, and from then on used straight from memory wherever
//! x86 allows. The first path to reach a join decides what is in which register there, and later paths
//! move their values to match. Before a loop, whatever will not fit inside it is spilled, so that the
//! stores stay outside.
//!
//! Why not regalloc2: on a chain of 4,000 additions that keeps about 25 values alive, this walk takes 0.8 ms
//! on Zen 3, encoding included, and adds 405 moves. regalloc2 0.15 takes 11.9 ms and adds 673, and its
//! single-pass algorithm takes 1.2 ms and adds 6,840.

mod control;
mod instructions;
mod liveness;
mod loops;
mod moves;
mod registers;
mod sequences;

use control::Construct;
use liveness::Liveness;
use registers::{Physical, RegisterFile};

use crate::machine::{Kind, Program, Reg};
use crate::x86::{Assembler, Target};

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

struct Allocator<'a> {
    program: &'a Program,
    liveness: Liveness,
    asm: Assembler,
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
    /// Returns the outcome in `eax`.
    epilogue: Target,
    aborted: Target,
}

pub(crate) fn allocate(mut program: Program) -> Image {
    let liveness = Liveness::new(&mut program);
    let mut bytes = std::mem::take(&mut program.data);
    let mut asm = Assembler::new(program.machine.has_avx512, program.insts.len());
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

impl Allocator<'_> {
    fn step(&mut self) {
        let inst = &self.program.insts[self.position];
        for reg in inst.uses().into_iter().flatten() {
            self.liveness.pass_use(reg);
            self.whereabouts[reg.index()].last_use = self.position as u32;
        }
        self.pinned = 0;
        match inst.kind {
            Kind::X86(opcode) => self.instruction(inst, opcode),
            Kind::Commutative(opcode) => self.commutative(inst, opcode),
            Kind::MulAdd { opcode, signs, is_commutative } => {
                self.mul_add(inst, opcode, signs, is_commutative)
            }
            Kind::Arguments => self.receive_arguments(inst),
            Kind::Set => self.sets.extend(inst.result.zip(inst.a)),
            Kind::Phi | Kind::Cold => {}
            Kind::If(condition) => self.open_if(condition),
            Kind::Else => self.begin_else(),
            Kind::Block(label) => self.open_block(label),
            Kind::Loop(label) => self.open_loop(label),
            Kind::End => self.close(),
            Kind::Exit(label) => self.exit(label),
            Kind::Checkpoint => self.checkpoint(),
            Kind::Suspend => self.suspend(),
            Kind::Fence => self.fence(),
            Kind::Scatter(bytes) => self.scatter(inst, bytes),
            Kind::Atomic(op) => self.atomic(inst, op),
        }
    }
}
