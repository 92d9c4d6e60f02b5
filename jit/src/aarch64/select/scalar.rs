//! Uniform integers and pointers, in general registers.

use tickpipe_shader::ir::{Binary, Instruction, Op, Unary, Value};

use super::Selector;
use crate::aarch64::opcodes::*;
use crate::aarch64::{Inst, Neon};
use crate::machine::{Condition, Reg};
use crate::select::Select;

impl Selector<'_> {
    pub(super) fn scalar_operation(&mut self, value: Value) -> Reg {
        let Instruction { op, operands, .. } = self.function[value];
        match op {
            Op::Offset => self.offset_pointer(operands[0], operands[1]),
            Op::LoadPointer(_) => {
                let address = self.address(operands[0]);
                self.general(Inst::neon(LDR_X).b(address))
            }
            Op::Unary(op) => {
                let x = self.scalar(operands[0]);
                self.count_bits(op, x)
            }
            Op::Binary(op) => self.scalar_binary(op, operands[0], operands[1]),
            Op::Select => {
                let (if_true, if_false) = (self.scalar(operands[1]), self.scalar(operands[2]));
                let condition = self.condition(operands[0]);
                self.general(Neon::choose(condition, if_true, if_false))
            }
            _ => {
                let condition = self.test(self.function[value]).expect("what is left is a test");
                self.flags_to_scalar(condition)
            }
        }
    }

    pub(super) fn count_bits(&mut self, op: Unary, x: Reg) -> Reg {
        match op {
            // Only vectors can count ones, and the word is in all four lanes.
            Unary::CountOnes => {
                let total = [DUP, CNT, ADDV_16B].into_iter().fold(x, |x, opcode| self.unary(opcode, x));
                let total = self.extract_lane(total, 0);
                self.general(Inst::neon(LSR_W_IMMEDIATE.with(2)).a(total))
            }
            Unary::LeadingZeros => self.general(Inst::neon(CLZ_W).a(x)),
            _ => [RBIT_W, CLZ_W].into_iter().fold(x, |x, opcode| self.general(Inst::neon(opcode).a(x))),
        }
    }

    fn scalar_binary(&mut self, op: Binary, left: Value, right: Value) -> Reg {
        let a = self.scalar(left);
        if let Some(opcode) = self.function.constant(right).and_then(|constant| with_immediate(op, constant))
        {
            return self.general(Inst::neon(opcode).a(a));
        }
        let b = self.scalar(right);
        let mut keep_if = |condition: Condition| {
            self.insts.push(Inst::neon(CMP_W).a(a).b(b));
            CSEL_W.when(condition)
        };
        let opcode = match op {
            Binary::Add => ADD_W,
            Binary::Sub => SUB_W,
            Binary::Mul => MUL_W,
            Binary::And => AND_W,
            Binary::Or => ORR_W,
            Binary::Xor => EOR_W,
            Binary::Shl => LSL_W,
            Binary::UShr => LSR_W,
            Binary::SShr => ASR_W,
            Binary::SMin => keep_if(Condition::Less),
            Binary::SMax => keep_if(Condition::Greater),
            Binary::UMin => keep_if(Condition::Below),
            Binary::UMax => keep_if(Condition::Above),
            Binary::AndNot => return self.general(Inst::neon(BIC_W).a(b).b(a)),
            Binary::UMulHigh => {
                let product = self.general(Inst::neon(UMULL_X).a(a).b(b));
                return self.general(Inst::neon(LSR_X_IMMEDIATE.with(32)).a(product));
            }
            _ => unreachable!("{op:?} has no scalar form"),
        };
        self.general(Inst::neon(opcode).a(a).b(b))
    }
}

fn with_immediate(op: Binary, constant: u32) -> Option<Opcode> {
    let negated = constant.wrapping_neg();
    Some(match (op, constant) {
        (Binary::Add, ..IMMEDIATE_LIMIT) => ADD_W_IMMEDIATE.with(constant),
        (Binary::Add, _) if negated < IMMEDIATE_LIMIT => SUB_W_IMMEDIATE.with(negated),
        (Binary::Shl, 1..32) => LSL_W_IMMEDIATE.with(constant),
        (Binary::UShr, 1..32) => LSR_W_IMMEDIATE.with(constant),
        (Binary::SShr, 1..32) => ASR_W_IMMEDIATE.with(constant),
        _ => return None,
    })
}
