//! The registers of x86-64, and its code for moves, jumps and the System V convention.

mod instructions;
mod lane_loops;

use tickpipe_shader::interpreter::Outcome;
use tickpipe_shader::ir::{Atomic, Order};

use super::encode::{Fields, Rm};
use super::opcodes::*;
use super::{Freedom, Inst, Operation, RAX, RCX, RDI, RDX, RSI, RSP, Width, X86};
use crate::allocate::{Allocator, Emit, LaneLoop, Location, Physical};
use crate::assembler::{Assembler, Target};
use crate::machine::{Class, Condition, frame};

const CALLEE_SAVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
const MFENCE: &[u8] = &[0x0f, 0xae, 0xf0];
const VZEROUPPER: &[u8] = &[0xc5, 0xf8, 0x77];
const RET: &[u8] = &[0xc3];

impl Emit for X86 {
    const ARGUMENTS: Physical = Physical::general(RSI);
    const SCRATCH: Physical = Physical::general(RAX);
    const HAS_MEMORY_OPERANDS: bool = true;

    fn allocatable(self, class: Class) -> u64 {
        let numbers = match class {
            Class::General => 0xffff & !(1 << RAX | 1 << RCX | 1 << RDX | 1 << RSP | 1 << RDI),
            Class::Vector if self.has_avx512 => 0xffff_ffff,
            Class::Vector => 0xffff,
            // As a mask of an instruction, `k0` means none.
            Class::Mask => 0xfe,
        };
        Physical::set(class, numbers)
    }

    fn instruction(allocator: &mut Allocator<'_, Self>, inst: &Inst, operation: Operation) {
        match operation.freedom {
            Freedom::None => allocator.instruction(inst, operation),
            Freedom::Commutative => allocator.commutative(inst, operation),
            Freedom::MulAdd { signs, is_commutative } => {
                allocator.mul_add(inst, operation, signs, is_commutative)
            }
        }
    }

    fn load(asm: &mut Assembler<Self>, register: Physical, from: Location) {
        transfer(asm, [MOV.wide(), VMOVUPS, KMOVW], register, from);
    }

    fn store(asm: &mut Assembler<Self>, register: Physical, to: Location) {
        transfer(asm, [MOV_STORE.wide(), VMOVUPS_STORE, KMOVW_STORE], register, to);
    }

    fn jump(asm: &mut Assembler<Self>, target: Target) {
        asm.jump(target);
    }

    fn jump_if(asm: &mut Assembler<Self>, condition: Condition, target: Target) {
        asm.jump_if(condition, target);
    }

    fn jump_if_aborted(asm: &mut Assembler<Self>, target: Target) {
        asm.simple(MOV.wide(), RAX, Rm::at(RDI, frame::ABORT_FLAG));
        asm.simple(CMP_BYTE, CMP_BYTE.extension(), Rm::at(RAX, 0));
        asm.jump_if(Condition::NotEqual, target);
    }

    fn enter(asm: &mut Assembler<Self>) {
        CALLEE_SAVED.into_iter().for_each(|register| asm.push(register));
        asm.simple(MOV_STORE.wide(), RDX, Rm::at(RDI, frame::ABORT_FLAG));
    }

    fn set_outcome(asm: &mut Assembler<Self>, outcome: Outcome) {
        asm.encode(
            MOV_IMMEDIATE,
            Fields { immediate: outcome as i32, ..Fields::default() },
            Rm::Register(RAX),
        );
    }

    fn leave(asm: &mut Assembler<Self>) {
        CALLEE_SAVED.into_iter().rev().for_each(|register| asm.pop(register));
        asm.bytes(VZEROUPPER);
        asm.bytes(RET);
    }

    fn set_resume_address(asm: &mut Assembler<Self>, target: Target) {
        asm.address_into_rax(target);
        asm.simple(MOV_STORE.wide(), RAX, Rm::at(RDI, frame::RESUME_ADDRESS));
    }

    fn jump_to_resume_address(asm: &mut Assembler<Self>) {
        asm.simple(JMP, JMP.extension(), Rm::at(RDI, frame::RESUME_ADDRESS));
    }

    fn fence(asm: &mut Assembler<Self>, order: Order) {
        // Every load acquires.
        asm.bytes(if order == Order::Full { MFENCE } else { &[] });
    }

    fn scatter(asm: &mut Assembler<Self>, lanes: LaneLoop, bytes: u8) {
        asm.scatter(lanes, bytes);
    }

    fn atomic(asm: &mut Assembler<Self>, lanes: LaneLoop, atomic: Atomic) {
        asm.atomic(lanes, atomic);
    }
}

/// Moves with the one of `opcodes` that is for the register's class.
fn transfer(asm: &mut Assembler<X86>, opcodes: [Opcode; 3], register: Physical, other: Location) {
    let width = if register.class() == Class::Vector { asm.machine.width } else { Width::Xmm };
    let fields = Fields { width, reg: register.number(), ..Fields::default() };
    asm.encode(opcodes[register.class() as usize], fields, other.into());
}

impl From<Location> for Rm {
    fn from(location: Location) -> Self {
        match location {
            Location::Register(register) => Self::Register(register.number()),
            Location::Frame(offset) => Self::at(RDI, offset),
            Location::Data(offset) => Self::Data(offset),
        }
    }
}
