//! Replaces a phi that has only one input, besides itself, with that input.
//!
//! `ssa` has to make a loop's phis before it has seen whether the loop really changes them.

use crate::ir::{Function, Op, Value};
use crate::passes::Changed;

#[derive(Clone, Copy)]
enum Inputs {
    None,
    One(Value),
    Several,
}

pub(crate) fn run(function: &mut Function) -> Changed {
    let mut is_unchanged_by_loop = vec![false; function.variables.len()];
    for &value in &function.body {
        if let Op::Set(phi) = function[value].op {
            is_unchanged_by_loop[phi.index()] |= function[function[value].operands[0]].op == Op::Get(phi);
        }
    }
    if !is_unchanged_by_loop.contains(&true) {
        return false;
    }

    let mut replacements: Vec<Value> = (0..function.instructions.len()).map(Value::new).collect();
    let mut inputs = vec![Inputs::None; function.variables.len()];
    let mut open = Vec::new();
    // The construct whose `end` the phis follow, if they are not those of a loop's start.
    let mut closed: Option<Value> = None;
    for &value in &function.body {
        let operands = &mut function.instructions[value.index()].operands;
        operands.iter_mut().for_each(|operand| *operand = replacements[operand.index()]);
        match function[value].op {
            Op::Set(phi) => {
                let input = function[value].operands[0];
                inputs[phi.index()] = match inputs[phi.index()] {
                    Inputs::One(earlier) if earlier != input => Inputs::Several,
                    Inputs::None => Inputs::One(input),
                    unchanged => unchanged,
                };
            }
            Op::Get(phi) if let Inputs::One(input) = inputs[phi.index()] => {
                let is_in_scope = |opener: Value| input < opener || function[input].op.is_constant();
                if closed.map_or(is_unchanged_by_loop[phi.index()], is_in_scope) {
                    replacements[value.index()] = input;
                }
            }
            Op::End => closed = open.pop(),
            op if op.opens_construct() => {
                open.push(value);
                closed = None;
            }
            _ => {}
        }
    }
    true
}
