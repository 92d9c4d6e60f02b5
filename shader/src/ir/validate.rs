//! Checks that a function is well formed.

use super::text::Line;
use super::{Function, Instruction, Op, Type, Value};

/// What is wrong with a function.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{instruction}` {problem}")]
pub struct Invalid {
    instruction: String,
    problem: &'static str,
}

impl Function {
    /// Checks that constructs nest, that exits are inside their targets, and that operands come first and
    /// have the right types.
    pub fn validate(&self) -> Result<(), Invalid> {
        let mut is_defined = vec![false; self.instructions.len()];
        let mut is_open = vec![false; self.label_count];
        let mut open: Vec<Value> = Vec::new();
        let invalid =
            |value: Value, problem| Err(Invalid { instruction: Line(self, value).to_string(), problem });
        for &value in &self.body {
            let instruction = &self[value];
            if !instruction
                .operands
                .iter()
                .all(|&operand| is_defined[operand.index()] || self[operand].op.is_constant())
            {
                return invalid(value, "uses a value before its definition");
            }
            if !self.has_right_types(instruction) {
                return invalid(value, "has operands of the wrong number or type");
            }
            is_defined[value.index()] = true;
            match instruction.op {
                Op::If => open.push(value),
                Op::Block(label) | Op::Loop(label) => {
                    is_open[label.index()] = true;
                    open.push(value);
                }
                Op::Else => match open.last_mut() {
                    Some(opener) if self[*opener].op == Op::If => *opener = value,
                    _ => return invalid(value, "has no `if`"),
                },
                Op::End => match open.pop().map(|opener| self[opener].op) {
                    Some(Op::Block(label) | Op::Loop(label)) => is_open[label.index()] = false,
                    Some(_) => {}
                    None => return invalid(value, "closes nothing"),
                },
                Op::Exit(label) if !is_open[label.index()] => return invalid(value, "is outside its target"),
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |opener| invalid(opener, "is never closed"))
    }

    fn has_right_types(&self, instruction: &Instruction) -> bool {
        use Type::{Bool, Pointer, Word, Words};
        const ACCESS: [Type; 8] = [Pointer, Word, Word, Bool, Word, Word, Word, Word];
        let own = instruction.ty;
        let expected: &[Type] = match instruction.op {
            Op::Unary(_) | Op::Permute(_) | Op::Lane(_) | Op::ArrayGet(_) => &[Word],
            Op::Compare(_) | Op::Shuffle | Op::ArraySet(_) => &[Word, Word],
            Op::Binary(_) => &[own, own],
            Op::MulAdd(_) => &[Word, Word, Word],
            Op::Double(op, _) => &[Word; 6][..op.operand_count()],
            Op::Select => &[Bool, own, own],
            Op::Offset => &[Pointer, Word],
            Op::Prefetch => &[Pointer, Word, Word],
            Op::First => &[Word, Bool],
            Op::Any | Op::All | Op::Ballot | Op::If => &[Bool],
            Op::Load(_) => &ACCESS[..4],
            Op::Store(store) => &ACCESS[..4 + usize::from(store.bytes.div_ceil(4))],
            Op::Atomic(atomic) => &ACCESS[..4 + atomic.op.operand_count()],
            Op::Extract(_) => &[Words],
            Op::LoadPointer(_) => &[Pointer],
            Op::Set(variable) => &[self.variables[variable.index()]],
            _ => &[],
        };
        instruction.operands.iter().map(|&operand| self[operand].ty).eq(expected.iter().copied())
    }
}
