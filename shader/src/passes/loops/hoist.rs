//! Moves what a loop does not change to just before the loop.
//!
//! A hoisted value is never dearer than it was: if it finds no register, it becomes a memory operand.

use crate::ir::{Function, Op, Value};
use crate::passes::Changed;

struct Loop {
    /// Where in the body hoisted instructions go.
    position: usize,
    /// How many constructs are around it.
    nesting: usize,
}

pub(crate) fn run(function: &mut Function) -> Changed {
    // How many loops are around each value, once it has been moved.
    let mut depths = vec![0; function.instructions.len()];
    let mut loops: Vec<Loop> = Vec::new();
    // For each open construct: the least depth to which its contents may move.
    let mut floors = vec![0];
    let mut body = Vec::with_capacity(function.body.len());
    let mut hoisted: Vec<(usize, Value)> = Vec::new();
    for &value in &function.body {
        let instruction = &function[value];
        let floor = floors[floors.len() - 1];
        let depth = match instruction.op {
            Op::Extract(_) => depths[instruction.operands[0].index()],
            op if op.is_speculatable() => {
                instruction.operands.iter().map(|x| depths[x.index()]).fold(floor, usize::max)
            }
            _ => loops.len(),
        };
        depths[value.index()] = depth;
        if let Some(outermost) = loops.get(depth) {
            hoisted.push((outermost.position, value));
            continue;
        }
        match instruction.op {
            Op::Loop(_) => loops.push(Loop { position: body.len(), nesting: floors.len() }),
            Op::Cold => *floors.last_mut().expect("the body has a floor") = loops.len(),
            Op::Else | Op::End => {
                floors.pop();
                loops.pop_if(|innermost| innermost.nesting == floors.len());
            }
            _ => {}
        }
        if instruction.op == Op::Else || instruction.op.opens_construct() {
            floors.push(floors[floors.len() - 1]);
        }
        body.push(value);
    }
    if hoisted.is_empty() {
        return false;
    }
    hoisted.sort_by_key(|&(position, _)| position);
    function.body.clear();
    let mut copied = 0;
    for (position, value) in hoisted {
        function.body.extend_from_slice(&body[copied..position]);
        function.body.push(value);
        copied = position;
    }
    function.body.extend_from_slice(&body[copied..]);
    true
}
