//! Takes needless nesting out of control flow, so that fewer values have to cross an `end`.
//!
//! - `if c { a; exit } else { b }` becomes `if c { a; exit }; b`, and likewise with the arms exchanged.
//! - A loop that ends in an `exit` becomes a block.
//! - An `exit` that only skips `end`s goes, and so does a block that nothing exits.

use crate::ir::{Binary, Function, Op, TRUE, Type, Value};
use crate::passes::Changed;

/// The longest `else` that is moved before its `then`. A limit keeps the pass linear.
const LONGEST_MOVED_ARM: usize = 64;

pub(crate) fn run(function: &mut Function) -> Changed {
    if function.label_count == 0 {
        return false;
    }
    lift_arms(function);
    drop_needless_exits(function);
    true
}

/// An open construct.
enum Open {
    /// Its `end` stays. It began at this position of the new body.
    Kept(usize),
    /// What is left of it has been lifted out, and its `end` goes.
    Lifted,
    /// Its `else` has been moved before it: the walk goes on at this position.
    Exchanged(usize),
}

fn lift_arms(function: &mut Function) {
    let closers = function.closers();
    let mut body: Vec<Value> = Vec::with_capacity(function.body.len());
    let mut open = Vec::new();
    let mut position = 0;
    while let Some(&value) = function.body.get(position) {
        let follows_exit = body.last().is_some_and(|&last| matches!(function[last].op, Op::Exit(_)));
        match function[value].op {
            Op::If if let Some(end) = end_of_short_exiting_else(function, &closers, position) => {
                let all_ones = function.define(Op::Constant(TRUE), Type::Bool, &[]);
                let condition = function[value].operands[0];
                let opposite = function.define(Op::Binary(Binary::Xor), Type::Bool, &[condition, all_ones]);
                function.instructions[value.index()].operands[0] = opposite;
                body.extend([opposite, value]);
                body.extend(&function.body[closers[position] + 1..=end]);
                open.push(Open::Exchanged(end));
            }
            Op::If | Op::Block(_) | Op::Loop(_) => {
                open.push(Open::Kept(body.len()));
                body.push(value);
            }
            Op::Else => match open.pop().expect("constructs nest") {
                Open::Exchanged(end) => position = end,
                _ if follows_exit => {
                    function.instructions[value.index()].op = Op::End;
                    body.push(value);
                    open.push(Open::Lifted);
                }
                kept => {
                    body.push(value);
                    open.push(kept);
                }
            },
            Op::End => {
                if let Some(Open::Kept(start)) = open.pop() {
                    let opener = &mut function.instructions[body[start].index()].op;
                    if follows_exit && let Op::Loop(label) = *opener {
                        *opener = Op::Block(label);
                    }
                    body.push(value);
                }
            }
            _ => body.push(value),
        }
        position += 1;
    }
    function.body = body;
}

fn end_of_short_exiting_else(function: &Function, closers: &[usize], position: usize) -> Option<usize> {
    let middle = closers[position];
    if function.op_at(middle) != Op::Else {
        return None;
    }
    let end = closers[middle];
    let ends_in_exit = |closer: usize| matches!(function.op_at(closer - 1), Op::Exit(_));
    // Lanes can tell in which order the arms run only through memory.
    let is_private =
        |at: usize| !matches!(function.op_at(at), Op::Load(_) | Op::Store(_) | Op::Atomic(_) | Op::Suspend);
    let is_short = end - middle <= LONGEST_MOVED_ARM;
    (is_short && ends_in_exit(end) && !ends_in_exit(middle) && (middle..end).all(is_private)).then_some(end)
}

/// Walks backwards, so that it knows where falling through leads.
fn drop_needless_exits(function: &mut Function) {
    let openers = opener_of_each_end(function);
    let mut is_exited = vec![false; function.label_count];
    let mut is_kept = vec![true; function.body.len()];
    // Positions with the same destination reach the same instruction through nothing but `end`s.
    let mut destination = function.body.len();
    let mut destinations = vec![usize::MAX; function.label_count];
    let mut open: Vec<(usize, usize)> = Vec::new();
    for position in (0..function.body.len()).rev() {
        match function.op_at(position) {
            Op::End => {
                open.push((position, destination));
                match openers[position] {
                    Op::Block(label) => destinations[label.index()] = destination,
                    Op::Loop(_) => destination = position,
                    _ => {}
                }
            }
            Op::Else => destination = open.last().expect("constructs nest").1,
            Op::Exit(label) if destinations[label.index()] == destination => is_kept[position] = false,
            op => {
                destination = position;
                if let Op::Exit(label) = op {
                    is_exited[label.index()] = true;
                } else if op.opens_construct() {
                    let (end, _) = open.pop().expect("constructs nest");
                    if matches!(op, Op::Block(label) if !is_exited[label.index()]) {
                        (is_kept[position], is_kept[end]) = (false, false);
                    }
                }
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    function.body.retain(|_| is_kept.next() == Some(true));
}

fn opener_of_each_end(function: &Function) -> Vec<Op> {
    let mut open = Vec::new();
    let opener = |&value: &Value| match function[value].op {
        Op::End => open.pop().expect("constructs nest"),
        op => {
            open.extend(op.opens_construct().then_some(op));
            op
        }
    };
    function.body.iter().map(opener).collect()
}
