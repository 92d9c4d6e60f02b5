//! Turns the arrays whose indices are all constant into variables.

use std::collections::BTreeMap;

use crate::ir::{Function, Op, Operands, Type, VariableId};
use crate::passes::Changed;

/// The variable for each element that is used, or nothing if the array stays.
type Elements = Option<BTreeMap<u32, VariableId>>;

/// Past this, an array that is written under control flow would need too many phis.
const MOST_ELEMENTS: usize = 512;

pub(crate) fn run(function: &mut Function) -> Changed {
    if function.arrays.iter().all(|&words| words == 0) {
        return false;
    }
    let arrays = assign_variables(function);
    let zero = function.define(Op::Constant(0), Type::Word, &[]);
    let mut changed = false;
    for value in std::mem::take(&mut function.body) {
        let instruction = function[value];
        let (Op::ArrayClear(array) | Op::ArrayGet(array) | Op::ArraySet(array)) = instruction.op else {
            function.body.push(value);
            continue;
        };
        let Some(elements) = &arrays[array.index()] else {
            function.body.push(value);
            continue;
        };
        changed = true;
        if instruction.operands.is_empty() {
            for &variable in elements.values() {
                let set = function.define(Op::Set(variable), Type::Nothing, &[zero]);
                function.body.push(set);
            }
            continue;
        }
        let variable =
            elements[&function.constant(instruction.operands[0]).expect("its indices are constant")];
        let rewritten = &mut function.instructions[value.index()];
        rewritten.op = if instruction.ty == Type::Word { Op::Get(variable) } else { Op::Set(variable) };
        rewritten.operands = Operands::new(&instruction.operands[1..]);
        function.body.push(value);
    }
    changed
}

fn assign_variables(function: &mut Function) -> Vec<Elements> {
    let mut arrays: Vec<Elements> = vec![Some(BTreeMap::new()); function.arrays.len()];
    for &value in &function.body {
        if let Op::ArrayGet(array) | Op::ArraySet(array) = function[value].op {
            match (function.constant(function[value].operands[0]), &mut arrays[array.index()]) {
                (Some(index), Some(elements)) if elements.len() <= MOST_ELEMENTS => {
                    _ = elements.insert(index, VariableId::new(0))
                }
                (_, elements) => *elements = None,
            }
        }
    }
    for (elements, words) in arrays.iter_mut().zip(&mut function.arrays) {
        let Some(elements) = elements else { continue };
        *words = 0;
        for variable in elements.values_mut() {
            *variable = VariableId::new(function.variables.len());
            function.variables.push(Type::Word);
        }
    }
    arrays
}
