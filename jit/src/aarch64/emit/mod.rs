//! The code of AArch64 for moves, jumps and its calling convention.

mod instructions;
mod lane_loops;
mod registers;

use registers::*;
use tickpipe_shader::interpreter::Outcome;
use tickpipe_shader::ir::{Atomic, Order};

use super::encode::{Assembler, Memory};
use super::opcodes::*;
use super::{Inst, Neon};
use crate::allocate::{Allocator, Emit, LaneLoop, Location, Physical};
use crate::assembler::Target;
use crate::machine::{Class, Condition, frame};

/// The caller keeps values in these pairs, by their first: general registers, and the low halves of vectors.
const CALLEE_SAVED: [&[u8]; 2] = [&[19, 21, 23, 25, 27], &[8, 10, 12, 14]];
const SAVED_BYTES: u32 = 16 * (CALLEE_SAVED[0].len() + CALLEE_SAVED[1].len()) as u32;

impl Emit for Neon {
    const ARGUMENTS: Physical = Physical::general(ARGUMENTS);
    const SCRATCH: Physical = Physical::general(SCRATCH);
    const HAS_MEMORY_OPERANDS: bool = false;

    fn allocatable(self, class: Class) -> u64 {
        let numbers = match class {
            Class::General => ALLOCATABLE,
            Class::Vector => u32::MAX,
            Class::Mask => 0,
        };
        Physical::set(class, numbers)
    }

    fn instruction(allocator: &mut Allocator<'_, Self>, inst: &Inst, opcode: Opcode) {
        allocator.instruction(inst, opcode);
    }

    fn load(asm: &mut Assembler, register: Physical, from: Location) {
        let (to, is_vector) = (register.number(), register.class() == Class::Vector);
        match from {
            Location::Register(from) if is_vector => asm.put(ORR, [to, from.number(), from.number()]),
            Location::Register(from) => asm.put(MOV_X, [to, 0, from.number()]),
            _ => asm.access(if is_vector { LDR_Q } else { LDR_X }, to, memory(from)),
        }
    }

    fn store(asm: &mut Assembler, register: Physical, to: Location) {
        asm.access(
            if register.class() == Class::Vector { STR_Q } else { STR_X },
            register.number(),
            memory(to),
        );
    }

    fn jump(asm: &mut Assembler, target: Target) {
        asm.put_relative(B, 0, target);
    }

    fn jump_if(asm: &mut Assembler, condition: Condition, target: Target) {
        asm.branch_if(condition, target);
    }

    fn jump_if_aborted(asm: &mut Assembler, target: Target) {
        asm.access(LDR_X, SCRATCH, Memory::at(FRAME, frame::ABORT_FLAG));
        asm.access(LDR_B, SCRATCH, Memory::at(SCRATCH, 0));
        asm.put(CMP_W_IMMEDIATE, [0, SCRATCH, 0]);
        asm.branch_if(Condition::NotEqual, target);
    }

    fn enter(asm: &mut Assembler) {
        asm.put(SUB_X_IMMEDIATE.with(SAVED_BYTES), [STACK, STACK, 0]);
        transfer_callee_saved(asm, [STP_X, STP_D]);
        asm.access(STR_X, ABORT_FLAG, Memory::at(FRAME, frame::ABORT_FLAG));
        asm.put(MOV_X, [DATA, 0, IMAGE]);
    }

    fn set_outcome(asm: &mut Assembler, outcome: Outcome) {
        asm.constant(FRAME, outcome as u32);
    }

    fn leave(asm: &mut Assembler) {
        transfer_callee_saved(asm, [LDP_X, LDP_D]);
        asm.put(ADD_X_IMMEDIATE.with(SAVED_BYTES), [STACK, STACK, 0]);
        asm.put(RET, [0; 3]);
    }

    fn set_resume_address(asm: &mut Assembler, target: Target) {
        asm.put_relative(ADR, SCRATCH, target);
        asm.access(STR_X, SCRATCH, Memory::at(FRAME, frame::RESUME_ADDRESS));
    }

    fn jump_to_resume_address(asm: &mut Assembler) {
        asm.access(LDR_X, SCRATCH, Memory::at(FRAME, frame::RESUME_ADDRESS));
        asm.put(BR, [0, SCRATCH, 0]);
    }

    fn fence(asm: &mut Assembler, order: Order) {
        asm.put(if order == Order::Full { DMB } else { DMB_LOADS }, [0; 3]);
    }

    fn scatter(asm: &mut Assembler, lanes: LaneLoop, bytes: u8) {
        asm.scatter(lanes, bytes);
    }

    fn atomic(asm: &mut Assembler, lanes: LaneLoop, atomic: Atomic) {
        asm.atomic(lanes, atomic);
    }
}

fn transfer_callee_saved(asm: &mut Assembler, opcodes: [Opcode; 2]) {
    let pairs = opcodes
        .into_iter()
        .zip(CALLEE_SAVED)
        .flat_map(|(opcode, firsts)| firsts.iter().map(move |&first| (opcode, first)));
    for ((opcode, first), displacement) in pairs.zip((0..).step_by(16)) {
        asm.access_pair(opcode, [first, first + 1], STACK, displacement);
    }
}

fn memory(location: Location) -> Memory {
    match location {
        Location::Frame(offset) => Memory::at(FRAME, offset),
        Location::Data(offset) => Memory::at(DATA, offset),
        Location::Register(_) => unreachable!("it is not in memory"),
    }
}
