//! The arrays that are left become memory.

use crate::ir::{
    ArrayId, Binary, Comparison, Emitter, Load, Op, Reach, Stability, Store, Type, UNBOUNDED, Value,
};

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
    e.load(Load { words: 1, stability: Stability::Mutable }, operands)[0]
}

/// No other thread sees the array, so inactive lanes simply write back what is there.
pub(super) fn store(e: &mut Emitter, array: ArrayId, index: Value, word: Value, mask: Value) {
    let old = load(e, array, index);
    let word = e.select(mask, word, old);
    let [base, offset, size, all] = element(e, array, index);
    e.statement(Op::Store(Store { bytes: 4, reach: Reach::AllLanes }), &[base, offset, size, all, word]);
}

/// In inactive lanes too. A derivative or a shuffle can look there, and must not find what an earlier run left.
pub(super) fn clear(e: &mut Emitter, array: ArrayId) {
    const LONGEST_UNROLLED: u32 = 16;
    let (words, zero, all) = (e.function.arrays[array.index()], e.word(0), e.bool(true));
    if words <= LONGEST_UNROLLED {
        for index in 0..words {
            let index = e.word(index);
            store(e, array, index, zero, all);
        }
        return;
    }
    let (counter, label, length) = (e.variable(Type::Word), e.label(), e.word(words));
    e.set(counter, zero);
    e.statement(Op::Loop(label), &[]);
    let index = e.get(counter);
    store(e, array, index, zero, all);
    let next = e.with_constant(Binary::Add, index, 1);
    let is_done = e.compare(Comparison::Eq, next, length);
    e.when(is_done, |e| e.statement(Op::Exit(label), &[]));
    e.set(counter, next);
    e.statement(Op::End, &[]);
}
