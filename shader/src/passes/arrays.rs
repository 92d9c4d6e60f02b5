//! Arrays: those whose indices are all constant become variables, and the others become memory.

use std::collections::BTreeMap;

use super::Changed;
use crate::ir::{
    ArrayId, Binary, Comparison, Emitter, Function, Load, Op, Reach, Stability, Store, Type, UNBOUNDED,
    Value, VariableId,
};

/// The variable for each element that is used, or nothing if the array stays.
type Elements = Option<BTreeMap<u32, VariableId>>;

/// Past this, an array that is written under control flow would need too many phis.
const MOST_ELEMENTS: usize = 512;

pub(super) fn to_variables(function: &mut Function) -> Changed {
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
        rewritten.operands = crate::ir::Operands::new(&instruction.operands[1..]);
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

/// The operands of an access to one element in every lane.
fn element(e: &mut Emitter, array: ArrayId, index: Value) -> [Value; 4] {
    let row = e.with_constant(Binary::Mul, index, e.function.lanes.bytes());
    let columns = e.per_lane(Type::Word, |lane| 4 * lane as u32);
    [
        e.intern(Op::ArrayBase(array), Type::Pointer),
        e.binary(Binary::Add, row, columns),
        e.word(UNBOUNDED),
        e.bool(true),
    ]
}

pub(super) fn load(e: &mut Emitter, array: ArrayId, index: Value) -> Value {
    let operands = element(e, array, index);
    e.load(Load { words: 1, stability: Stability::Mutable, reach: Reach::AllLanes }, operands)[0]
}

/// No other thread sees the array, so inactive lanes simply write back what is there.
pub(super) fn store(e: &mut Emitter, array: ArrayId, index: Value, word: Value, mask: Value) {
    let old = load(e, array, index);
    let word = e.select(mask, word, old);
    let [base, offset, size, all] = element(e, array, index);
    e.statement(Op::Store(Store { bytes: 4, reach: Reach::AllLanes }), &[base, offset, size, all, word]);
}

pub(super) fn clear(e: &mut Emitter, array: ArrayId, mask: Value) {
    const LONGEST_UNROLLED: u32 = 16;
    let (words, zero) = (e.function.arrays[array.index()], e.word(0));
    if words <= LONGEST_UNROLLED {
        for index in 0..words {
            let index = e.word(index);
            store(e, array, index, zero, mask);
        }
        return;
    }
    let (counter, label, length) = (e.variable(Type::Word), e.label(), e.word(words));
    e.set(counter, zero);
    e.statement(Op::Loop(label), &[]);
    let index = e.get(counter);
    store(e, array, index, zero, mask);
    let next = e.with_constant(Binary::Add, index, 1);
    let is_done = e.compare(Comparison::Eq, next, length);
    e.when(is_done, |e| e.statement(Op::Exit(label), &[]));
    e.set(counter, next);
    e.statement(Op::End, &[]);
}
