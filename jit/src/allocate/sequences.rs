//! Fixed sequences of instructions: entering and leaving, and the loops over the lanes of a mask.
//!
//! A routine is `extern "sysv64" fn(frame, arguments, abort_flag) -> outcome`. It calls nothing, and uses
//! the stack only to save registers.

use tickpipe_shader::interpreter::Outcome;
use tickpipe_shader::ir::{Atomic, AtomicOp, Sharing};

use super::Allocator;
use super::registers::Physical;
use crate::machine::{Inst, Source, frame};
use crate::x86::opcodes::*;
use crate::x86::{Assembler, Condition, Fields, Memory, RAX, RBX, RCX, RDI, RDX, Rm, Section, Target};

const CALLEE_SAVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
const LOCK: &[u8] = &[0xf0];
const MFENCE: &[u8] = &[0x0f, 0xae, 0xf0];
const VZEROUPPER: &[u8] = &[0xc5, 0xf8, 0x77];
const RET: &[u8] = &[0xc3];

impl Allocator<'_> {
    pub(super) fn prologue(&mut self) -> Target {
        let entry = self.asm.target();
        self.asm.bind(entry);
        CALLEE_SAVED.into_iter().for_each(|register| self.asm.push(register));
        self.asm.simple(MOV_STORE.wide(), RDX, Rm::at(RDI, frame::ABORT_FLAG));
        entry
    }

    fn set_outcome(&mut self, outcome: Outcome) {
        self.asm.encode(
            MOV_IMMEDIATE,
            Fields { immediate: outcome as i32, ..Fields::default() },
            Rm::Register(RAX),
        );
    }

    /// Writes the ways out, and gives the way back in.
    pub(super) fn finish(&mut self) -> Target {
        self.set_outcome(Outcome::Finished);
        self.asm.bind(self.epilogue);
        CALLEE_SAVED.into_iter().rev().for_each(|register| self.asm.pop(register));
        self.asm.bytes(VZEROUPPER);
        self.asm.bytes(RET);

        self.asm.switch_to(Section::Cold);
        self.asm.bind(self.aborted);
        self.set_outcome(Outcome::Aborted);
        self.asm.jump(self.epilogue);

        let resume = self.prologue();
        self.asm.simple(JMP, JMP.extension(), Rm::at(RDI, frame::RESUME_ADDRESS));
        resume
    }

    pub(super) fn checkpoint(&mut self) {
        self.asm.simple(MOV.wide(), RAX, Rm::at(RDI, frame::ABORT_FLAG));
        self.asm.simple(CMP_BYTE, CMP_BYTE.extension(), Rm::at(RAX, 0));
        self.asm.jump_if(Condition::NotEqual, self.aborted);
    }

    pub(super) fn suspend(&mut self) {
        Physical::each(self.file.occupied).for_each(|register| self.evict(register));
        let resumed = self.asm.target();
        self.asm.address_into_rax(resumed);
        self.asm.simple(MOV_STORE.wide(), RAX, Rm::at(RDI, frame::RESUME_ADDRESS));
        self.set_outcome(Outcome::Suspended);
        self.asm.jump(self.epilogue);
        self.asm.bind(resumed);
    }

    pub(super) fn fence(&mut self) {
        self.asm.bytes(MFENCE);
    }

    /// Runs `body` for each lane of the mask, with the lanes still to do in `edx` and the address in `rcx`.
    fn for_each_lane(&mut self, inst: &Inst, body: impl FnOnce(&mut Assembler)) {
        let (Some(base), Source::Reg(lanes)) = (inst.a, inst.b) else {
            unreachable!("it has a base and a mask")
        };
        let (base, lanes) = (self.location(base).rm(), self.location(lanes).rm());
        let asm = &mut self.asm;
        let (again, done) = (asm.target(), asm.target());
        asm.simple(MOV, RDX, lanes);
        asm.simple(TEST, RDX, Rm::Register(RDX));
        asm.jump_if(Condition::Equal, done);
        asm.bind(again);
        load_lane(asm, RCX, frame::OFFSETS);
        asm.simple(ADD.wide(), RCX, base);
        body(asm);
        asm.encode(BLSR, Fields { reg: BLSR.extension(), vvvv: RDX, ..Fields::default() }, Rm::Register(RDX));
        asm.jump_if(Condition::NotEqual, again);
        asm.bind(done);
        self.release_operands(inst);
    }

    pub(super) fn scatter(&mut self, inst: &Inst, bytes: u8) {
        let store = match bytes {
            1 => MOV_STORE_BYTE,
            2 => MOV_STORE.prefix(Prefix::P66),
            _ => MOV_STORE,
        };
        self.for_each_lane(inst, |asm| {
            for word in 0..bytes.div_ceil(4) {
                load_lane(asm, RAX, frame::WORDS[usize::from(word)]);
                asm.simple(store, RAX, Rm::at(RCX, 4 * i32::from(word)));
            }
        });
    }

    pub(super) fn atomic(&mut self, inst: &Inst, Atomic { op, sharing }: Atomic) {
        let [operand, comparator, ..] = frame::WORDS;
        self.for_each_lane(inst, |asm| {
            asm.push(RBX);
            let locked = |asm: &mut Assembler, opcode: Opcode, register: u8| {
                asm.bytes(if sharing == Sharing::OtherThreads { LOCK } else { &[] });
                asm.simple(opcode, register, Rm::at(RCX, 0));
            };
            match op {
                AtomicOp::Add => {
                    load_lane(asm, RAX, operand);
                    locked(asm, XADD, RAX);
                }
                AtomicOp::CompareExchange => {
                    load_lane(asm, RAX, comparator);
                    load_lane(asm, RBX, operand);
                    locked(asm, CMPXCHG, RBX);
                }
                AtomicOp::CompareExchangePair => {
                    let [new_low, new_high, comparator_low, comparator_high] = frame::WORDS;
                    load_pair(asm, RAX, [comparator_low, comparator_high], RBX);
                    asm.push(RAX);
                    load_pair(asm, RBX, [new_low, new_high], RAX);
                    asm.pop(RAX);
                    locked(asm, CMPXCHG.wide(), RBX);
                    for (register, immediate) in [(RAX, 0), (RBX, 1)] {
                        asm.encode(
                            MOV_IMMEDIATE,
                            Fields { immediate, ..Fields::default() },
                            Rm::Register(register),
                        );
                    }
                    asm.simple(cmov(Condition::NotEqual), RAX, Rm::Register(RBX));
                }
                _ => {
                    let retry = asm.target();
                    asm.simple(MOV, RAX, Rm::at(RCX, 0));
                    asm.bind(retry);
                    load_lane(asm, RBX, operand);
                    combine_with_old(asm, op);
                    locked(asm, CMPXCHG, RBX);
                    asm.jump_if(Condition::NotEqual, retry);
                }
            }
            let place = lane_of(asm, RBX, frame::RESULT);
            asm.simple(MOV_STORE, RAX, place);
            asm.pop(RBX);
        });
    }
}

/// The current lane of the value at `offset` in the frame. Overwrites `register` to address it.
fn lane_of(asm: &mut Assembler, register: u8, offset: i32) -> Rm {
    asm.simple(TZCNT, register, Rm::Register(RDX));
    Rm::Memory(Memory { base: RDI, index: Some(register), scale: 2, displacement: offset })
}

fn load_lane(asm: &mut Assembler, register: u8, offset: i32) {
    let place = lane_of(asm, register, offset);
    asm.simple(MOV, register, place);
}

/// Joins the current lane of two values in a 64-bit register.
fn load_pair(asm: &mut Assembler, register: u8, [low, high]: [i32; 2], scratch: u8) {
    load_lane(asm, register, high);
    asm.encode(
        SHL.wide(),
        Fields { reg: SHL.extension(), immediate: 32, ..Fields::default() },
        Rm::Register(register),
    );
    load_lane(asm, scratch, low);
    asm.simple(OR.wide(), register, Rm::Register(scratch));
}

/// Turns the operand in `ebx` into the new word, given the old one in `eax`.
fn combine_with_old(asm: &mut Assembler, op: AtomicOp) {
    let old = Rm::Register(RAX);
    let mut keep_old_if = |condition: Condition| {
        asm.simple(CMP, RBX, old);
        cmov(condition)
    };
    let opcode = match op {
        AtomicOp::And => AND,
        AtomicOp::Or => OR,
        AtomicOp::Xor => XOR,
        AtomicOp::SMin => keep_old_if(Condition::Greater),
        AtomicOp::SMax => keep_old_if(Condition::Less),
        AtomicOp::UMin => keep_old_if(Condition::Above),
        AtomicOp::UMax => keep_old_if(Condition::Below),
        AtomicOp::Sub => {
            asm.encode(
                IMUL_IMMEDIATE,
                Fields { reg: RBX, immediate: -1, ..Fields::default() },
                Rm::Register(RBX),
            );
            ADD
        }
        AtomicOp::Exchange | AtomicOp::Add | AtomicOp::CompareExchange | AtomicOp::CompareExchangePair => {
            return;
        }
    };
    asm.simple(opcode, RBX, old);
}
