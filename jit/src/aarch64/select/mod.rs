//! Instruction selection for NEON.

mod double;
mod floats;
mod lanes;
mod load;
mod masks;
mod nans;
mod scalar;
mod store;
mod vector;

use nans::Nans;
use tickpipe_shader::ir::{Double, Instruction, Op, Store, Type, Value};

use super::opcodes::*;
use super::{Inst, Neon};
use crate::machine::{Address, Class, Condition, Reg};
use crate::select::{self, Places, Select, Split};

const PARTS: usize = 4;

type Selector<'a> = select::Selector<'a, Neon, PARTS>;
type Forms = select::Forms<PARTS>;

impl Select<PARTS> for Neon {
    type Memo = Nans;

    fn mask_class(self) -> Class {
        Class::Vector
    }

    fn begin(s: &mut Selector<'_>) {
        s.memo = Nans::new(s.function, |value| s.is_scalar(value));
    }

    fn prepare(s: &mut Selector<'_>, value: Value) {
        s.settle_nans_for(value);
    }

    fn compute(s: &mut Selector<'_>, value: Value) -> Forms {
        let instruction = &s.function[value];
        match instruction.op {
            Op::Lane(_) | Op::First | Op::Ballot => s.across_lanes(instruction),
            _ if s.is_scalar(value) => Forms { scalar: Some(s.scalar_operation(value)), ..Forms::default() },
            _ if instruction.ty == Type::Bool => s.mask_operation(value),
            _ => {
                s.memo.note(s.function, value);
                Forms {
                    vector: Some(s.each_part(value, |s, part| s.vector_operation(value, part))),
                    ..Forms::default()
                }
            }
        }
    }

    fn double(s: &mut Selector<'_>, op: Double, words: &[Reg]) -> Split {
        s.double_part(op, words)
    }

    fn load(s: &mut Selector<'_>, value: Value, operands: [Value; 3], words: usize) {
        s.load(value, operands, words);
    }

    fn store(s: &mut Selector<'_>, instruction: &Instruction, store: Store) {
        s.store(instruction, store);
    }

    fn place(s: &mut Selector<'_>, places: &mut Places, lane: usize) -> Address {
        s.place(places, lane)
    }

    fn load_vector(s: &mut Selector<'_>, address: Address) -> Reg {
        s.read(LDR_Q, address)
    }

    fn load_broadcast(s: &mut Selector<'_>, address: Address) -> Reg {
        s.read(LD1R, address)
    }

    fn store_vector(s: &mut Selector<'_>, address: Address, vector: Reg) {
        s.write(STR_Q, address, vector);
    }

    fn broadcast(s: &mut Selector<'_>, _: Type, scalar: Reg) -> Reg {
        s.unary(DUP, scalar)
    }

    fn extract_lane(s: &mut Selector<'_>, part: Reg, lane: usize) -> Reg {
        s.extract_lane(part, lane)
    }

    fn ballot(s: &mut Selector<'_>, mask: Value) -> Reg {
        s.ballot(mask)
    }

    fn compare(s: &mut Selector<'_>, left: Reg, right: Value) {
        let inst = match s.function.constant(right) {
            Some(constant @ ..IMMEDIATE_LIMIT) => Inst::neon(CMP_W_IMMEDIATE.with(constant)),
            _ => Inst::neon(CMP_W).b(s.scalar(right)),
        };
        s.insts.push(inst.a(left));
    }

    fn test_uniform(s: &mut Selector<'_>, mask: Reg) -> Condition {
        s.test_first_lane(mask)
    }

    fn any(s: &mut Selector<'_>, mask: Value) -> Condition {
        s.vote(mask, false)
    }

    fn all(s: &mut Selector<'_>, mask: Value) -> Condition {
        s.vote(mask, true)
    }

    fn immediate(bits: u32) -> Inst {
        Inst::neon(MOVZ).immediate(bits as i32)
    }

    fn address_of(address: Address) -> Inst {
        Inst::neon(ADD_X_IMMEDIATE).b(address)
    }

    fn test_zero(word: Reg) -> Inst {
        Inst::neon(CMP_W_IMMEDIATE).a(word)
    }

    fn choose(condition: Condition, if_true: Reg, if_false: Reg) -> Inst {
        Inst::neon(CSEL_X.when(condition)).a(if_true).b(if_false)
    }

    fn load_word(address: Address) -> Inst {
        Inst::neon(LDR_W).b(address)
    }

    fn prefetch(address: Address) -> Inst {
        Inst::neon(PRFM).b(address)
    }
}

impl Selector<'_> {
    fn unary(&mut self, opcode: Opcode, a: Reg) -> Reg {
        self.define(Class::Vector, Inst::neon(opcode).a(a))
    }

    fn binary(&mut self, opcode: Opcode, a: Reg, b: Reg) -> Reg {
        self.define(Class::Vector, Inst::neon(opcode).a(a).b(b))
    }

    fn ternary(&mut self, opcode: Opcode, a: Reg, b: Reg, c: Reg) -> Reg {
        self.define(Class::Vector, Inst::neon(opcode).a(a).b(b).c(c))
    }

    fn bit_select(&mut self, mask: Reg, if_true: Reg, if_false: Reg) -> Reg {
        self.ternary(BSL, if_true, if_false, mask)
    }

    /// Joins registers in pairs, and those in pairs, and so on. The operation must not mind one that repeats.
    fn reduce(&mut self, opcode: Opcode, regs: &[Reg]) -> Reg {
        if let [only] = *regs {
            return only;
        }
        let (early, late) = regs.split_at(regs.len() / 2);
        let (early, late) = (self.reduce(opcode, early), self.reduce(opcode, late));
        if early == late { early } else { self.binary(opcode, early, late) }
    }

    fn read(&mut self, opcode: Opcode, address: Address) -> Reg {
        self.define(Class::Vector, Inst::neon(opcode).b(address))
    }

    fn write(&mut self, opcode: Opcode, address: Address, reg: Reg) {
        self.insts.push(Inst::neon(opcode).a(reg).b(address));
    }
}
