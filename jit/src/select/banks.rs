//! Decides which values are needed in general registers: those that addresses and branches are made of.

use tickpipe_shader::ir::{Binary, Function, Op, Type, Value};
use tickpipe_shader::passes::Uniformity;

pub(super) fn has_scalar_form(op: Op) -> bool {
    use Binary::*;
    match op {
        Op::Binary(op) => {
            matches!(op, Add | Sub | Mul | UMulHigh | SMin | SMax | UMin | UMax)
                || matches!(op, And | AndNot | Or | Xor | Shl | SShr | UShr)
        }
        Op::Compare(comparison) => !comparison.is_float(),
        Op::Select | Op::Get(_) => true,
        _ => false,
    }
}

pub(super) fn wants_scalar(function: &Function, uniformity: &Uniformity) -> Vec<bool> {
    // The `set`s of each phi form a list: its last one here, the others through `earlier`.
    let mut last_sets: Vec<Option<Value>> = vec![None; function.variables.len()];
    let mut earlier: Vec<Option<Value>> = vec![None; function.instructions.len()];
    let mut wanted = Vec::new();
    for &value in &function.body {
        let instruction = &function[value];
        let operands = &instruction.operands;
        match instruction.op {
            Op::Set(variable) => earlier[value.index()] = last_sets[variable.index()].replace(value),
            Op::If => wanted.push(operands[0]),
            Op::Select if instruction.ty == Type::Pointer => wanted.push(operands[0]),
            Op::Offset => wanted.push(operands[1]),
            Op::Unary(op) if op.counts_bits() => wanted.push(operands[0]),
            Op::Load(_) | Op::Store(_) if uniformity.is_uniform(operands[1]) => {
                let is_integer =
                    |&&word: &&Value| matches!(function[word].op, op @ Op::Binary(_) if has_scalar_form(op));
                wanted.push(operands[1]);
                wanted.extend(operands[4..].iter().filter(is_integer));
            }
            _ => {}
        }
    }

    let mut wants_scalar = vec![false; function.instructions.len()];
    while let Some(value) = wanted.pop() {
        let instruction = &function[value];
        if std::mem::replace(&mut wants_scalar[value.index()], true) || !uniformity.is_uniform(value) {
            continue;
        }
        if let Op::Get(variable) = instruction.op {
            let sets = std::iter::successors(last_sets[variable.index()], |set| earlier[set.index()]);
            wanted.extend(sets.map(|set| function[set].operands[0]));
        } else if has_scalar_form(instruction.op) {
            wanted.extend(instruction.operands.iter());
        }
    }
    wants_scalar
}
