//! Unrolls innermost loops that are short and have a constant number of iterations.
//!
//! It only lays copies of the body end to end. The phis are variables, so that means the same, and the
//! next `ssa` folds the counter and the tests.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ir::{Function, Label, Op, Value, evaluate};
use crate::passes::Changed;
use crate::passes::rewriter::Rewriter;

const MOST_ITERATIONS: usize = 64;
/// The most instructions that one loop may become.
const BUDGET: usize = 640;
/// The same for a loop that indexes arrays, which may then become variables.
const BUDGET_WITH_ARRAYS: usize = 3000;
/// What one round may add to a function, beyond doubling it.
const TOTAL_BUDGET: usize = 6000;
/// How far an expression is followed in search of the counter.
const DEEPEST_EXPRESSION: u32 = 5;

pub(crate) fn run(function: &mut Function) -> Changed {
    let plans = plan(function);
    if plans.is_empty() {
        return false;
    }
    let mut r = Rewriter::editing(function);
    let mut copied = 0;
    for (inside, copies) in plans {
        function.body[copied..inside.start - 1].iter().for_each(|&value| r.copy(value));
        let Op::Loop(label) = function.op_at(inside.start - 1) else { unreachable!("a plan is for a loop") };
        r.e.statement(Op::Block(label), &[]);
        (0..copies).for_each(|_| copy_iteration(&mut r, inside.clone()));
        r.e.statement(Op::Exit(label), &[]);
        copied = inside.end;
    }
    function.body[copied..].iter().for_each(|&value| r.copy(value));
    *function = r.finish();
    true
}

fn copy_iteration(r: &mut Rewriter<'_>, inside: Range<usize>) {
    let mut labels: FxHashMap<Label, Label> = FxHashMap::default();
    for &value in &r.old.body[inside] {
        match r.old[value].op {
            Op::Checkpoint => {}
            Op::Block(label) => {
                labels.insert(label, r.e.label());
                r.e.statement(Op::Block(labels[&label]), &[]);
            }
            Op::Exit(label) => r.e.statement(Op::Exit(*labels.get(&label).unwrap_or(&label)), &[]),
            op => {
                let operands = r.operands(value);
                r.copy_as(value, op, &operands);
            }
        }
    }
}

/// The insides of the loops to unroll, each with its number of copies.
fn plan(function: &Function) -> Vec<(Range<usize>, usize)> {
    let closers = function.closers();
    let loops: Vec<usize> =
        (0..function.body.len()).filter(|&at| matches!(function.op_at(at), Op::Loop(_))).collect();
    let mut remaining = TOTAL_BUDGET + function.body.len();
    let mut plans = Vec::new();
    for (index, &start) in loops.iter().enumerate() {
        let inside = start + 1..closers[start];
        let is_innermost = loops.get(index + 1).is_none_or(|&next| next > inside.end);
        if !is_innermost || inside.len() > BUDGET_WITH_ARRAYS {
            continue;
        }
        let has_arrays =
            inside.clone().any(|at| matches!(function.op_at(at), Op::ArrayGet(_) | Op::ArraySet(_)));
        let budget = remaining.min(if has_arrays { BUDGET_WITH_ARRAYS } else { BUDGET });
        // The last copy is usually just the test that ends the loop.
        if let Some(copies) = count_iterations(function, &closers, inside.clone())
            && (copies - 1) * inside.len() <= budget
        {
            remaining -= (copies - 1) * inside.len();
            plans.push((inside, copies));
        }
    }
    plans
}

/// How often the loop is begun at most. Runs it on those phis that are constants.
fn count_iterations(function: &Function, closers: &[usize], inside: Range<usize>) -> Option<usize> {
    let tests = leaving_conditions(function, closers, inside.clone());
    let assigned_before = |position: usize| {
        (0..position).rev().map_while(move |at| match function.op_at(at) {
            Op::Set(variable) => Some((variable, function[function.body[at]].operands[0])),
            _ => None,
        })
    };
    let step = |position: usize, known: &Known| -> Known {
        assigned_before(position)
            .filter_map(|(phi, value)| Some((phi, evaluate(function, value, known, 0)?)))
            .collect()
    };
    let mut known = step(inside.start - 1, &Known::default());
    for iteration in 1..=MOST_ITERATIONS + 1 {
        if tests.iter().any(|&test| evaluate(function, test, &known, 0).is_some_and(|truth| truth != 0)) {
            return Some(iteration);
        }
        // A test that cannot be worked out now will not be later.
        if tests.iter().all(|&test| evaluate(function, test, &known, 0).is_none()) {
            break;
        }
        known = step(inside.end, &known);
    }
    None
}

/// The conditions under which an iteration is certain to leave the loop.
fn leaving_conditions(function: &Function, closers: &[usize], inside: Range<usize>) -> Vec<Value> {
    let mut inner_labels = Vec::new();
    let mut conditions = Vec::new();
    // An exit to an inner block may skip the tests before its end.
    let mut skipped_until = 0;
    let mut conditional_until = 0;
    for position in inside {
        match function.op_at(position) {
            Op::Block(label) => inner_labels.push((label, closers[position])),
            Op::Exit(label) => {
                let target = inner_labels.iter().find(|&&(inner, _)| inner == label);
                skipped_until = skipped_until.max(target.map_or(0, |&(_, end)| end));
            }
            op @ (Op::If | Op::Else) if position >= conditional_until => {
                conditional_until = closers[position];
                let leaves = matches!(function.op_at(conditional_until - 1), Op::Exit(_))
                    && (position + 1..conditional_until).all(|at| match function.op_at(at) {
                        Op::Exit(label) => inner_labels.iter().all(|&(inner, _)| inner != label),
                        _ => true,
                    });
                if op == Op::If && leaves && position > skipped_until {
                    conditions.push(function[function.body[position]].operands[0]);
                }
            }
            _ => {}
        }
    }
    conditions
}

type Known = FxHashMap<crate::ir::VariableId, u32>;

fn evaluate(function: &Function, value: Value, known: &Known, depth: u32) -> Option<u32> {
    let instruction = &function[value];
    match instruction.op {
        Op::Constant(bits) => Some(bits),
        Op::Get(phi) => known.get(&phi).copied(),
        op if op.is_arithmetic() && depth < DEEPEST_EXPRESSION => {
            let mut operands = [0; 6];
            for (bits, &operand) in operands.iter_mut().zip(instruction.operands.iter()) {
                *bits = evaluate(function, operand, known, depth + 1)?;
            }
            Some(evaluate::arithmetic(op, |index| operands[index]))
        }
        _ => None,
    }
}
