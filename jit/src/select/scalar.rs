//! Uniform integers, pointers and conditions, in general registers and the flags.

use tickpipe_shader::ir::{Binary, Comparison, Instruction, Op, TRUE, Type, Unary, Value};

use super::Selector;
use crate::machine::{Address, Base, Inst, Kind, Reg, frame};
use crate::x86::Condition;
use crate::x86::opcodes::*;

/// Displacements are kept small enough that adding a few can never overflow.
const LARGEST_DISPLACEMENT: u32 = 1 << 28;

impl Selector<'_> {
    /// A value in a general register. Getting it leaves the flags alone.
    pub(super) fn scalar(&mut self, value: Value) -> Reg {
        match self.function[value].op {
            Op::Constant(bits) => self.immediate(bits),
            Op::Vector(vector) => self.immediate(self.function.vectors[vector.index()][0]),
            Op::Arguments => self.arguments,
            Op::Table(_) | Op::ArrayBase(_) => {
                let address = self.address(value);
                self.effective_address(address)
            }
            _ => self.forms[value.index()].scalar.expect("a value that is wanted as a scalar has that form"),
        }
    }

    pub(super) fn immediate(&mut self, bits: u32) -> Reg {
        self.general(Inst::x86(MOV_IMMEDIATE).immediate(bits as i32))
    }

    pub(super) fn effective_address(&mut self, address: Address) -> Reg {
        match address {
            Address { base: Base::Reg(base), index: None, displacement: 0 } => base,
            _ => self.general(Inst::x86(LEA.wide()).b(address)),
        }
    }

    /// A pointer as an addressing mode.
    pub(super) fn address(&mut self, pointer: Value) -> Address {
        let instruction = &self.function[pointer];
        match instruction.op {
            Op::Table(table) => Address::new(Base::Data, self.table_offset(table)),
            Op::ArrayBase(array) => {
                Address::new(Base::Frame, frame::ARRAYS + self.array_offsets[array.index()] as i32)
            }
            Op::Offset
                if self.function.constant(instruction.operands[1]).is_some()
                    || self.nearby(pointer).is_some() =>
            {
                let base = self.base_address(instruction.operands[0]);
                self.add_offset(base, instruction.operands[1])
            }
            _ => Address::new(Base::Reg(self.scalar(pointer)), 0),
        }
    }

    /// Like `address`, but looks no deeper.
    fn base_address(&mut self, pointer: Value) -> Address {
        match self.function[pointer].op {
            Op::Offset => Address::new(Base::Reg(self.scalar(pointer)), 0),
            _ => self.address(pointer),
        }
    }

    /// The same address in a form that has room for an index.
    pub(super) fn indexable(&mut self, address: Address) -> Address {
        if address.index.is_none() && !matches!(address.base, Base::Data) {
            return address;
        }
        Address::new(Base::Reg(self.effective_address(address)), 0)
    }

    /// Adds a uniform word.
    pub(super) fn add_offset(&mut self, address: Address, offset: Value) -> Address {
        let small =
            |value: Value| self.function.constant(value).filter(|&bytes| bytes < LARGEST_DISPLACEMENT);
        if let Some(bytes) = small(offset) {
            return address.plus(bytes as usize);
        }
        let (index, bytes) = match self.function[offset] {
            Instruction { op: Op::Binary(Binary::Add), operands, .. }
                if let Some(bytes) = small(operands[1])
                    && self.function[operands[0]].possible_bits as i32 >= 0
                    && self.is_scalar(offset) =>
            {
                (operands[0], bytes)
            }
            _ => (offset, 0),
        };
        Address { index: Some(self.scalar(index)), ..self.indexable(address).plus(bytes as usize) }
    }

    pub(super) fn scalar_operation(&mut self, value: Value) -> Reg {
        let Instruction { op, operands, ty, .. } = self.function[value];
        match op {
            Op::Offset => {
                let base = self.base_address(operands[0]);
                let address = self.add_offset(base, operands[1]);
                self.effective_address(address)
            }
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
        let commutative = |opcode: Opcode| Inst::new(Kind::Commutative(opcode)).a(a).b(b);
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

    /// Sets the flags so that the result holds exactly when the uniform Boolean does.
    pub(super) fn condition(&mut self, mut value: Value) -> Condition {
        let mut is_negated = false;
        if let Some(Instruction { op: Op::Binary(Binary::Xor), operands, .. }) = self.nearby(value)
            && self.function.constant(operands[1]) == Some(TRUE)
            && self.is_scalar(value)
        {
            (value, is_negated) = (operands[0], true);
        }
        let fused = match self.nearby(value) {
            Some(instruction) if self.is_scalar(value) => self.test(instruction),
            Some(Instruction { op: Op::Compare(_), .. }) => {
                let mask = self.vector(value, 0);
                Some(self.test_any(mask))
            }
            _ => None,
        };
        let condition = fused.unwrap_or_else(|| {
            let truth = self.scalar(value);
            self.insts.push(Inst::x86(TEST).a(truth).b(truth));
            Condition::NotEqual
        });
        if is_negated { condition.opposite() } else { condition }
    }

    /// Sets the flags from a comparison or a vote.
    fn test(&mut self, instruction: Instruction) -> Option<Condition> {
        match (instruction.op, &instruction.operands[..]) {
            (Op::Any, &[mask]) => Some(self.any(mask)),
            (Op::All, &[mask]) => Some(self.all(mask)),
            (Op::Compare(comparison), &[left, right]) => {
                let condition = match comparison {
                    Comparison::Eq => Condition::Equal,
                    Comparison::Ne => Condition::NotEqual,
                    Comparison::SLt => Condition::Less,
                    Comparison::SLe => Condition::LessOrEqual,
                    Comparison::ULt => Condition::Below,
                    _ => Condition::BelowOrEqual,
                };
                let is_mirrored = self.function.constant(left).is_some();
                let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
                let left = self.scalar(left);
                let inst = match self.function.constant(right) {
                    Some(constant) => Inst::x86(CMP_IMMEDIATE).b(left).immediate(constant as i32),
                    None => Inst::x86(CMP).a(left).b(self.scalar(right)),
                };
                self.insts.push(inst);
                Some(if is_mirrored { condition.mirrored() } else { condition })
            }
            _ => None,
        }
    }

    pub(super) fn flags_to_scalar(&mut self, condition: Condition) -> Reg {
        let (no, yes) = (self.immediate(0), self.immediate(TRUE));
        self.general(Inst::x86(cmov(condition)).a(no).b(yes))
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
