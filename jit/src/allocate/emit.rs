//! What the allocator asks of a target: its registers, and the code for each thing that a routine does.
//!
//! A routine is `extern "C" fn(frame, arguments, abort_flag, image) -> outcome`. It calls nothing, and uses the stack only
//! to save registers.

use tickpipe_shader::interpreter::Outcome;
use tickpipe_shader::ir::{Atomic, Order};

use super::{Allocator, Location, Physical};
use crate::assembler::{Assembler, Relocate, Target};
use crate::machine::{Class, Condition, Inst, Machine};

/// The operands of a loop over the lanes of a mask.
#[derive(Clone, Copy)]
pub(crate) struct LaneLoop {
    pub(crate) base: Location,
    /// One bit for each lane.
    pub(crate) lanes: Location,
}

pub(crate) trait Emit: Machine + Relocate {
    /// Where the routine's arguments arrive.
    const ARGUMENTS: Physical;
    /// A general register that is never handed out.
    const SCRATCH: Physical;
    /// Whether an instruction can read its operand `b` from memory.
    const HAS_MEMORY_OPERANDS: bool;

    /// The set of registers that may be handed out.
    fn allocatable(self, class: Class) -> u64;

    /// Gives an instruction its registers, and encodes it.
    fn instruction(allocator: &mut Allocator<'_, Self>, inst: &Inst<Self>, operation: Self::Operation);

    /// No move changes the flags, so one may come between a comparison and its use.
    fn load(asm: &mut Assembler<Self>, register: Physical, from: Location);
    fn store(asm: &mut Assembler<Self>, register: Physical, to: Location);

    fn jump(asm: &mut Assembler<Self>, target: Target);
    fn jump_if(asm: &mut Assembler<Self>, condition: Condition, target: Target);
    fn jump_if_aborted(asm: &mut Assembler<Self>, target: Target);

    fn enter(asm: &mut Assembler<Self>);
    fn set_outcome(asm: &mut Assembler<Self>, outcome: Outcome);
    fn leave(asm: &mut Assembler<Self>);
    fn set_resume_address(asm: &mut Assembler<Self>, target: Target);
    fn jump_to_resume_address(asm: &mut Assembler<Self>);

    fn fence(asm: &mut Assembler<Self>, order: Order);
    fn scatter(asm: &mut Assembler<Self>, lanes: LaneLoop, bytes: u8);
    fn atomic(asm: &mut Assembler<Self>, lanes: LaneLoop, atomic: Atomic);
}
