//! Removes what has no effect: marks everything that a store, a loop or an exit needs, and sweeps the rest.

use crate::ir::{Function, Op, Value};
use crate::passes::Changed;

pub(crate) fn run(function: &mut Function) -> Changed {
    let is_live = mark(function);
    let length = function.body.len();
    let mut body: Vec<Value> = Vec::with_capacity(length);
    let mut open = Vec::new();
    for &value in &function.body {
        let op = function[value].op;
        let is_kept = match op {
            Op::Else | Op::Cold => open.last() == Some(&true),
            Op::End => open.pop() == Some(true),
            _ => is_live[value.index()],
        };
        if op.opens_construct() {
            open.push(is_kept);
        }
        if is_kept {
            if op == Op::End {
                body.pop_if(|last| function[*last].op == Op::Cold);
                body.pop_if(|last| function[*last].op == Op::Else);
            }
            body.push(value);
        }
    }
    function.body = body;
    function.body.len() < length
}

fn mark(function: &Function) -> Vec<bool> {
    // The writes to each variable and array form a list: its last one here, the others through `earlier`.
    let array_start = function.variables.len();
    let mut last_writes: Vec<Option<Value>> = vec![None; array_start + function.arrays.len()];
    let mut earlier: Vec<Option<Value>> = vec![None; function.instructions.len()];
    let mut parents: Vec<Option<Value>> = vec![None; function.instructions.len()];
    let mut open = Vec::new();
    let (mut needed, mut hints) = (Vec::new(), Vec::new());
    for &value in &function.body {
        parents[value.index()] = open.last().copied();
        let op = function[value].op;
        match op {
            Op::Set(variable) => earlier[value.index()] = last_writes[variable.index()].replace(value),
            Op::ArraySet(array) | Op::ArrayClear(array) => {
                earlier[value.index()] = last_writes[array_start + array.index()].replace(value);
            }
            Op::Store(_)
            | Op::Atomic(_)
            | Op::Fence(_)
            | Op::Loop(_)
            | Op::Exit(_)
            | Op::Checkpoint
            | Op::Suspend => {
                needed.push(value);
            }
            Op::Prefetch => hints.push(value),
            Op::End => _ = open.pop(),
            _ => {}
        }
        if op.opens_construct() {
            open.push(value);
        }
    }

    let mut is_live = vec![false; function.instructions.len()];
    // Hints come last, when it is known whether their cause is needed.
    let mut next_hint = |is_live: &[bool]| {
        std::iter::from_fn(|| hints.pop()).find(|&hint: &Value| is_live[function[hint].operands[2].index()])
    };
    while let Some(value) = needed.pop().or_else(|| next_hint(&is_live)) {
        if std::mem::replace(&mut is_live[value.index()], true) {
            continue;
        }
        let instruction = &function[value];
        let write = match instruction.op {
            Op::Get(variable) => last_writes[variable.index()],
            Op::ArrayGet(array) => last_writes[array_start + array.index()],
            _ => earlier[value.index()],
        };
        let inputs = instruction.operands.iter().copied().chain(write).chain(parents[value.index()]);
        needed.extend(inputs.filter(|input| !is_live[input.index()]));
    }
    is_live
}
