//! Moves the work that lanes do on their way out of a divergent loop to after the loop.
//!
//! `loop { if found { shade; exit } }` shades once for every iteration in which some lane finds something.
//! Here the lanes leave first, each with the values that it needs, and then shade together.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::ir::{Function, Label, Op, Type, Value};
use crate::passes::{Changed, Uniformity};

/// A tail is moved if it has this many instructions, and so many more for each value that it takes along.
const LEAST_WORK: usize = 16;
const WORK_PER_VALUE: usize = 4;

pub(crate) fn run(function: &mut Function) -> Changed {
    let tails = find(function);
    if tails.is_empty() {
        return false;
    }
    // What replaces the instructions at some positions.
    let mut edits: Vec<(Range<usize>, Vec<Value>)> = Vec::new();
    for of_one_loop in tails.chunk_by(|a, b| a.around == b.around) {
        let around = &of_one_loop[0].around;
        let Op::Loop(label) = function.op_at(around.start) else { unreachable!("a tail is in a loop") };
        let mut opening = vec![statement(function, Op::Loop(Label::new(function.label_count)))];
        let mut closing = vec![statement(function, Op::End)];
        function.label_count += 1;
        for tail in of_one_loop {
            let landing = Label::new(function.label_count);
            function.label_count += 1;
            opening.push(statement(function, Op::Block(landing)));
            closing.push(statement(function, Op::End));
            closing.extend_from_slice(&function.body[tail.arm.clone()]);
            edits.push((tail.arm.clone(), vec![statement(function, Op::Exit(landing))]));
        }
        opening.push(statement(function, Op::Block(label)));
        opening.reverse();
        edits.extend([(around.start..around.start + 1, opening), (around.end..around.end, closing)]);
    }
    edits.sort_by_key(|(replaced, _)| replaced.start);
    let (old, mut copied) = (std::mem::take(&mut function.body), 0);
    for (replaced, new) in edits {
        function.body.extend(old[copied..replaced.start].iter().chain(&new));
        copied = replaced.end;
    }
    function.body.extend_from_slice(&old[copied..]);
    true
}

fn statement(function: &mut Function, op: Op) -> Value {
    function.define(op, Type::Nothing, &[])
}

struct Tail {
    /// From the start of the innermost loop around it to that loop's `end`.
    around: Range<usize>,
    arm: Range<usize>,
}

fn find(function: &Function) -> Vec<Tail> {
    let closers = function.closers();
    let mut uniformity = None;
    let mut label_positions = vec![0; function.label_count];
    let mut loops: Vec<Range<usize>> = Vec::new();
    let mut tails: Vec<Tail> = Vec::new();
    // No arm is searched twice.
    let mut searched_until = 0;
    for (position, &closer) in closers.iter().enumerate() {
        loops.pop_if(|innermost| innermost.end == position);
        match function.op_at(position) {
            Op::Block(label) => label_positions[label.index()] = position,
            Op::Loop(label) => {
                label_positions[label.index()] = position;
                loops.push(position..closer);
            }
            Op::If
                if position > searched_until
                    && let Some(around) = loops.last() =>
            {
                let tail = Tail { around: around.clone(), arm: position + 1..closer };
                if tail.arm.len() < LEAST_WORK || !matches!(function.op_at(tail.arm.end - 1), Op::Exit(_)) {
                    continue;
                }
                searched_until = tail.arm.end;
                let uniformity = uniformity.get_or_insert_with(|| Uniformity::of_source(function));
                if uniformity.diverges(function.body[position])
                    && is_worth_moving(function, uniformity, &label_positions, &tail)
                {
                    tails.push(tail);
                }
            }
            _ => {}
        }
    }
    tails.sort_by_key(|tail| tail.around.start);
    tails
}

/// Whether the tail is long, leaves the loop, and cannot tell which lanes run it together.
fn is_worth_moving(
    function: &Function,
    uniformity: &Uniformity,
    label_positions: &[usize],
    tail: &Tail,
) -> bool {
    // In SSA form, values are numbered in the order of the body.
    let in_loop = function.body[tail.around.start]..function.body[tail.arm.start - 1];
    let mut taken_along = FxHashSet::default();
    let mut depends_on_iteration = FxHashSet::default();
    for &value in &function.body[tail.arm.clone()] {
        let instruction = &function[value];
        let mut is_dependent = matches!(instruction.op, Op::Get(_));
        for &operand in instruction.operands.iter().filter(|&&operand| !function[operand].op.is_constant()) {
            if in_loop.contains(&operand) {
                taken_along.insert(operand);
            }
            is_dependent |= in_loop.contains(&operand) || depends_on_iteration.contains(&operand);
        }
        depends_on_iteration.extend(is_dependent.then_some(value));
        let is_movable = match instruction.op {
            // The labels within the tail have not been seen yet, and so count as outside the loop.
            Op::Exit(label) => label_positions[label.index()] <= tail.around.start,
            Op::Set(_)
            | Op::Get(_)
            | Op::If
            | Op::Else
            | Op::Block(_)
            | Op::Loop(_)
            | Op::End
            | Op::Cold
            | Op::Checkpoint => true,
            Op::First | Op::Any | Op::All => !is_dependent && uniformity.is_uniform(instruction.operands[0]),
            Op::Ballot | Op::Lane(_) | Op::Shuffle => false,
            op => op.is_pure(),
        };
        if !is_movable || is_dependent && instruction.ty == Type::Pointer {
            return false;
        }
    }
    tail.arm.len() >= LEAST_WORK + WORK_PER_VALUE * taken_along.len()
        && taken_along.iter().all(|&value| function[value].ty != Type::Pointer)
}
