//! Makes fewer atomic additions. Threads that count into the same words otherwise spend their time passing
//! cache lines to and fro.

use crate::ir::{
    Atomic, AtomicOp, Binary, Comparison, Emitter, Function, Op, Operands, Permutation, TRUE, Type, Value,
};
use crate::passes::rewriter::Rewriter;
use crate::passes::{Changed, Uniformity};

pub(crate) fn run(function: &mut Function) -> Changed {
    let is_addition = |op: Op| matches!(op, Op::Atomic(Atomic { op: AtomicOp::Add, .. }));
    if !function.body.iter().any(|&value| is_addition(function[value].op)) {
        return false;
    }
    let uniformity = Uniformity::of_lowered(function);
    let mut is_used = vec![false; function.instructions.len()];
    function
        .body
        .iter()
        .flat_map(|&value| function[value].operands.iter())
        .for_each(|operand| is_used[operand.index()] = true);
    let mut r = Rewriter::editing(function);
    for &old in &function.body {
        let op = function[old].op;
        if !is_addition(op) {
            r.copy(old);
            continue;
        }
        let mut operands = r.operands(old);
        if !is_used[old.index()] {
            let zero = r.e.word(0);
            let changes_memory = r.e.compare(Comparison::Ne, operands[4], zero);
            operands[3] = r.e.binary(Binary::And, operands[3], changes_memory);
        }
        let result = match uniformity.is_uniform(function[old].operands[1]) {
            true => add_once(&mut r.e, op, operands),
            false => r.e.emit(op, Type::Word, &operands),
        };
        r.replace(old, result);
    }
    *function = r.finish();
    true
}

/// Where all lanes add to one word, the first adds their sum, and each works out what it would have seen.
fn add_once(e: &mut Emitter, op: Op, operands: Operands) -> Value {
    let &[base, offset, size, mask, addend] = &operands[..] else {
        unreachable!("an addition has five operands")
    };
    let zero = e.word(0);
    let addend = e.select(mask, addend, zero);
    let sums = running_sums(e, addend);
    let total = e.emit(Op::Lane(e.function.lanes.count() as u8 - 1), Type::Word, &[sums]);
    let (is_first, is_anyone) = (lanes_where(e, |lane| lane == 0), e.vote(Op::Any, mask));
    let leader = e.binary(Binary::And, is_first, is_anyone);
    let old = e.emit(op, Type::Word, &[base, offset, size, leader, total]);
    let old = e.emit(Op::Lane(0), Type::Word, &[old]);
    let before = e.binary(Binary::Sub, sums, addend);
    let seen = e.binary(Binary::Add, old, before);
    let aligned_size = e.with_constant(Binary::And, size, !3);
    let fits = e.compare(Comparison::ULt, offset, aligned_size);
    e.select(fits, seen, zero)
}

/// In each lane, the sum of `x` over it and the lanes before it.
fn running_sums(e: &mut Emitter, x: Value) -> Value {
    let add_where = |e: &mut Emitter, sums: Value, earlier: Value, lanes: Value| {
        let zero = e.word(0);
        let earlier = e.select(lanes, earlier, zero);
        e.binary(Binary::Add, sums, earlier)
    };
    let mut sums = x;
    for distance in [1, 2, 4] {
        let earlier = e.emit(Op::Permute(Permutation::new(|lane| lane + 8 - distance)), Type::Word, &[sums]);
        let has_earlier = lanes_where(e, |lane| lane % 8 >= distance as usize);
        sums = add_where(e, sums, earlier, has_earlier);
    }
    let (first_group, is_second_group) =
        (e.emit(Op::Lane(7), Type::Word, &[sums]), lanes_where(e, |lane| lane >= 8));
    add_where(e, sums, first_group, is_second_group)
}

fn lanes_where(e: &mut Emitter, holds: impl Fn(usize) -> bool) -> Value {
    e.per_lane(Type::Bool, |lane| if holds(lane) { TRUE } else { 0 })
}
