//! Instruction selection for AVX2 and AVX-512. AVX2 runs 16 lanes as two parts.

mod double;
mod lanes;
mod load;
mod masks;
mod scalar;
mod store;
mod vector;

use tickpipe_shader::ir::{Double, Instruction, Op, Store, Type, Value};

use super::opcodes::*;
use super::{Inst, X86};
use crate::machine::{Address, Class, Condition, Reg, Source};
use crate::select::{self, Places, Select, Split};

type Selector<'a> = select::Selector<'a, X86, 2>;
type Forms = select::Forms<2>;
type Parts = [Reg; 2];

impl Select<2> for X86 {
    type Memo = ();

    fn mask_class(self) -> Class {
        if self.has_avx512 { Class::Mask } else { Class::Vector }
    }

    fn compute(s: &mut Selector<'_>, value: Value) -> Forms {
        let instruction = &s.function[value];
        match instruction.op {
            Op::Lane(_) | Op::First | Op::Ballot => s.across_lanes(instruction),
            _ if s.is_scalar(value) => Forms { scalar: Some(s.scalar_operation(value)), ..Forms::default() },
            _ if instruction.ty == Type::Bool => s.mask_operation(value),
            _ => Forms {
                vector: Some(s.each_part(value, |s, part| s.vector_operation(value, part))),
                ..Forms::default()
            },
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
        s.unary(VMOVUPS, address)
    }

    fn load_broadcast(s: &mut Selector<'_>, address: Address) -> Reg {
        s.unary(VBROADCASTSS, address)
    }

    fn store_vector(s: &mut Selector<'_>, address: Address, vector: Reg) {
        s.store_vector(address, vector);
    }

    fn broadcast(s: &mut Selector<'_>, ty: Type, scalar: Reg) -> Reg {
        s.broadcast(ty, scalar)
    }

    fn extract_lane(s: &mut Selector<'_>, part: Reg, lane: usize) -> Reg {
        s.extract_lane(part, lane)
    }

    fn ballot(s: &mut Selector<'_>, mask: Value) -> Reg {
        s.ballot(mask)
    }

    fn compare(s: &mut Selector<'_>, left: Reg, right: Value) {
        let inst = match s.function.constant(right) {
            Some(constant) => Inst::x86(CMP_IMMEDIATE).b(left).immediate(constant as i32),
            None => Inst::x86(CMP).a(left).b(s.scalar(right)),
        };
        s.insts.push(inst);
    }

    fn test_uniform(s: &mut Selector<'_>, mask: Reg) -> Condition {
        s.test_any(mask)
    }

    fn any(s: &mut Selector<'_>, mask: Value) -> Condition {
        s.any(mask)
    }

    fn all(s: &mut Selector<'_>, mask: Value) -> Condition {
        s.all(mask)
    }

    fn immediate(bits: u32) -> Inst {
        Inst::x86(MOV_IMMEDIATE).immediate(bits as i32)
    }

    fn address_of(address: Address) -> Inst {
        Inst::x86(LEA.wide()).b(address)
    }

    fn test_zero(word: Reg) -> Inst {
        Inst::x86(TEST).a(word).b(word)
    }

    fn choose(condition: Condition, if_true: Reg, if_false: Reg) -> Inst {
        Inst::x86(cmov(condition)).a(if_false).b(if_true)
    }

    fn load_word(address: Address) -> Inst {
        Inst::x86(MOV).b(address)
    }

    fn prefetch(address: Address) -> Inst {
        Inst::x86(PREFETCHT0).b(address)
    }
}

impl Selector<'_> {
    /// Emits an instruction at the machine's full width that yields a vector.
    fn full(&mut self, inst: Inst) -> Reg {
        self.define(Class::Vector, inst.width(self.machine.width))
    }

    fn unary(&mut self, opcode: Opcode, b: impl Into<Source>) -> Reg {
        self.full(Inst::x86(opcode).b(b))
    }

    fn binary(&mut self, opcode: Opcode, a: Reg, b: impl Into<Source>) -> Reg {
        self.full(Inst::x86(opcode).a(a).b(b))
    }
}
