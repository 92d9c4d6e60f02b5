//! The loops over the lanes of a mask: scattered stores, and atomics.

use tickpipe_shader::ir::{Atomic, AtomicOp, Sharing};

use super::memory;
use super::registers::*;
use crate::aarch64::encode::{Assembler, Memory, TEMPORARY};
use crate::aarch64::opcodes::*;
use crate::allocate::{LaneLoop, Location};
use crate::machine::{Condition, frame};

impl Assembler {
    /// Runs `body` for each lane of the mask, with [`LANE`] and [`PLACE`] set.
    fn for_each_lane(&mut self, LaneLoop { base, lanes }: LaneLoop, body: impl FnOnce(&mut Self)) {
        let (again, done) = (self.target(), self.target());
        let lanes = self.in_register(lanes);
        self.put(ANDS_W, [LANES, lanes, lanes]);
        self.branch_if(Condition::Equal, done);
        self.bind(again);
        self.put(RBIT_W, [LANE, LANES, 0]);
        self.put(CLZ_W, [LANE, LANE, 0]);
        self.put(ADD_X.with(2), [LANE, FRAME, LANE]);
        self.load_lane(PLACE, frame::OFFSETS);
        let base = self.in_register(base);
        self.put(ADD_X, [PLACE, base, PLACE]);
        body(self);
        self.put(SUB_W_IMMEDIATE.with(1), [SCRATCH, LANES, 0]);
        self.put(ANDS_W, [LANES, LANES, SCRATCH]);
        self.branch_if(Condition::NotEqual, again);
        self.bind(done);
    }

    fn in_register(&mut self, location: Location) -> u8 {
        if let Location::Register(register) = location {
            return register.number();
        }
        self.access(LDR_X, SCRATCH, memory(location));
        SCRATCH
    }

    /// Loads the current lane of the value at `offset` in the frame.
    fn load_lane(&mut self, register: u8, offset: i32) {
        self.access(LDR_W, register, Memory::at(LANE, offset));
    }

    /// Joins the current lane of two values in a 64-bit register.
    fn load_pair(&mut self, register: u8, [low, high]: [i32; 2]) {
        self.load_lane(register, low);
        self.load_lane(TEMPORARY, high);
        self.put(ORR_X.with(32), [register, register, TEMPORARY]);
    }

    pub(super) fn scatter(&mut self, lanes: LaneLoop, bytes: u8) {
        let store = match bytes {
            1 => STR_B,
            2 => STR_H,
            _ => STR_W,
        };
        self.for_each_lane(lanes, |asm| {
            for word in 0..bytes.div_ceil(4) {
                asm.load_lane(SCRATCH, frame::WORDS[usize::from(word)]);
                asm.access(store, SCRATCH, Memory::at(PLACE, 4 * i32::from(word)));
            }
        });
    }

    pub(super) fn atomic(&mut self, lanes: LaneLoop, Atomic { op, sharing }: Atomic) {
        const OLD: u8 = SCRATCH;
        const NEW: u8 = SECOND_SCRATCH;
        let opcode = if sharing == Sharing::OtherThreads { opcode(op).ordered() } else { opcode(op) };
        let [first, second, third, fourth] = frame::WORDS;
        self.for_each_lane(lanes, |asm| {
            match op {
                AtomicOp::CompareExchange => {
                    asm.load_lane(NEW, first);
                    asm.load_lane(OLD, second);
                    asm.put(opcode, [NEW, PLACE, OLD]);
                }
                AtomicOp::CompareExchangePair => {
                    asm.load_pair(NEW, [first, second]);
                    asm.load_pair(OLD, [third, fourth]);
                    asm.put(MOV_X, [TEMPORARY, 0, OLD]);
                    asm.put(opcode, [NEW, PLACE, OLD]);
                    asm.put(CMP_X, [0, OLD, TEMPORARY]);
                    asm.put(CSET_NE, [OLD, 0, 0]);
                }
                _ => {
                    asm.load_lane(NEW, first);
                    match op {
                        AtomicOp::Sub => asm.put(NEG_W, [NEW, 0, NEW]),
                        AtomicOp::And => asm.put(MVN_W, [NEW, 0, NEW]),
                        _ => {}
                    }
                    asm.put(opcode, [OLD, PLACE, NEW]);
                }
            }
            asm.access(STR_W, OLD, Memory::at(LANE, frame::RESULT));
        });
    }
}

fn opcode(op: AtomicOp) -> Opcode {
    match op {
        AtomicOp::Add | AtomicOp::Sub => LDADD,
        AtomicOp::And => LDCLR,
        AtomicOp::Or => LDSET,
        AtomicOp::Xor => LDEOR,
        AtomicOp::SMin => LDSMIN,
        AtomicOp::SMax => LDSMAX,
        AtomicOp::UMin => LDUMIN,
        AtomicOp::UMax => LDUMAX,
        AtomicOp::Exchange => SWP,
        AtomicOp::CompareExchange => CAS_W,
        AtomicOp::CompareExchangePair => CAS_X,
    }
}
