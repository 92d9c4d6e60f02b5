//! The loops over the lanes of a mask: scattered stores, and atomics.

use tickpipe_shader::ir::{Atomic, AtomicOp, Sharing};

use crate::allocate::LaneLoop;
use crate::machine::{Condition, frame};
use crate::x86::encode::{Fields, Memory, Rm};
use crate::x86::opcodes::*;
use crate::x86::{RAX, RBX, RCX, RDI, RDX, X86};

type Assembler = crate::assembler::Assembler<X86>;

const LOCK: &[u8] = &[0xf0];

impl Assembler {
    /// Runs `body` for each lane of the mask, with the lanes still to do in `edx` and the address in `rcx`.
    fn for_each_lane(&mut self, LaneLoop { base, lanes }: LaneLoop, body: impl FnOnce(&mut Self)) {
        let (again, done) = (self.target(), self.target());
        self.simple(MOV, RDX, lanes.into());
        self.simple(TEST, RDX, Rm::Register(RDX));
        self.jump_if(Condition::Equal, done);
        self.bind(again);
        load_lane(self, RCX, frame::OFFSETS);
        self.simple(ADD.wide(), RCX, base.into());
        body(self);
        self.encode(
            BLSR,
            Fields { reg: BLSR.extension(), vvvv: RDX, ..Fields::default() },
            Rm::Register(RDX),
        );
        self.jump_if(Condition::NotEqual, again);
        self.bind(done);
    }

    pub(super) fn scatter(&mut self, lanes: LaneLoop, bytes: u8) {
        let store = match bytes {
            1 => MOV_STORE_BYTE,
            2 => MOV_STORE.prefix(Prefix::P66),
            _ => MOV_STORE,
        };
        self.for_each_lane(lanes, |asm| {
            for word in 0..bytes.div_ceil(4) {
                load_lane(asm, RAX, frame::WORDS[usize::from(word)]);
                asm.simple(store, RAX, Rm::at(RCX, 4 * i32::from(word)));
            }
        });
    }

    pub(super) fn atomic(&mut self, lanes: LaneLoop, Atomic { op, sharing }: Atomic) {
        let [operand, comparator, ..] = frame::WORDS;
        self.for_each_lane(lanes, |asm| {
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
