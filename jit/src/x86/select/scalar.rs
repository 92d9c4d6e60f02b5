//! Uniform integers and pointers, in general registers.

use tickpipe_shader::ir::{Binary, Instruction, Op, Type, Unary, Value};

use super::Selector;
use crate::machine::{Address, Base, Condition, Reg};
use crate::x86::Inst;
use crate::x86::opcodes::*;

impl Selector<'_> {
    pub(super) fn scalar_operation(&mut self, value: Value) -> Reg {
        let Instruction { op, operands, ty, .. } = self.function[value];
        match op {
            Op::Offset => self.offset_pointer(operands[0], operands[1]),
            Op::LoadPointer(_) => {
                let address = self.address(operands[0]);
                self.general(Inst::x86(MOV.wide()).b(address))
            }
            Op::Unary(op) => {
                let opcode = match op {
                    Unary::CountOnes => POPCNT,
                    Unary::LeadingZeros => LZCNT,
                    _ => TZCNT,
                };
                let x = self.scalar(operands[0]);
                self.general(Inst::x86(opcode).b(x))
            }
            Op::Binary(op) => self.scalar_binary(op, operands[0], operands[1]),
            Op::Select => {
                let (if_true, if_false) = (self.scalar(operands[1]), self.scalar(operands[2]));
                let opcode = cmov(self.condition(operands[0]));
                self.general(
                    Inst::x86(if ty == Type::Pointer { opcode.wide() } else { opcode })
                        .a(if_false)
                        .b(if_true),
                )
            }
            _ => {
                let condition = self.test(self.function[value]).expect("what is left is a test");
                self.flags_to_scalar(condition)
            }
        }
    }

    fn scalar_binary(&mut self, op: Binary, left: Value, right: Value) -> Reg {
        let a = self.scalar(left);
        if let Some(constant) = self.function.constant(right)
            && let Some(inst) = with_immediate(op, a, constant as i32)
        {
            return self.general(inst);
        }
        let b = self.scalar(right);
        let commutative = |opcode: Opcode| Inst::commutative(opcode).a(a).b(b);
        let mut replace_if = |condition: Condition| {
            self.insts.push(Inst::x86(CMP).a(a).b(b));
            Inst::x86(cmov(condition)).a(a).b(b)
        };
        let inst = match op {
            Binary::Add => commutative(ADD),
            Binary::Mul => commutative(IMUL),
            Binary::And => commutative(AND),
            Binary::Or => commutative(OR),
            Binary::Xor => commutative(XOR),
            Binary::Sub => Inst::x86(SUB).a(a).b(b),
            Binary::AndNot => Inst::x86(ANDN).a(a).b(b),
            Binary::Shl => Inst::x86(SHLX).a(b).b(a),
            Binary::UShr => Inst::x86(SHRX).a(b).b(a),
            Binary::SShr => Inst::x86(SARX).a(b).b(a),
            Binary::SMin => replace_if(Condition::Greater),
            Binary::SMax => replace_if(Condition::Less),
            Binary::UMin => replace_if(Condition::Above),
            Binary::UMax => replace_if(Condition::Below),
            Binary::UMulHigh => Inst::x86(SHR.wide()).a(self.general(commutative(IMUL.wide()))).immediate(32),
            _ => unreachable!("{op:?} has no scalar form"),
        };
        self.general(inst)
    }
}

fn with_immediate(op: Binary, a: Reg, immediate: i32) -> Option<Inst> {
    let opcode = match op {
        Binary::Add => return Some(Inst::x86(LEA).b(Address::new(Base::Reg(a), immediate))),
        Binary::Mul => return Some(Inst::x86(IMUL_IMMEDIATE).b(a).immediate(immediate)),
        Binary::And => AND_IMMEDIATE,
        Binary::Or => OR_IMMEDIATE,
        Binary::Xor => XOR_IMMEDIATE,
        Binary::Shl => SHL,
        Binary::UShr => SHR,
        Binary::SShr => SAR,
        _ => return None,
    };
    Some(Inst::x86(opcode).a(a).immediate(immediate))
}
