//! Turns divergent control flow into uniform control flow and masks.
//!
//! Uniform constructs stay as they are, so outside divergent ones there is no mask work at all. Each
//! divergent construct gets a variable with the lanes that are running in it, and another with those that
//! have reached its end. Both arms of a divergent `if` run, one after the other; an arm that no lane enters
//! is skipped, unless it is so small that the test would cost more. An `exit` takes its lanes out of the
//! mask, and when none are left the rest of the construct is skipped. Only stores, votes and the phis after
//! a divergent construct look at the mask.

mod arrays;
mod uses;

use crate::ir::{Binary, Function, Label, Op, Type, Unary, Value, VariableId};
use crate::passes::rewriter::Rewriter;
use crate::passes::{Changed, Uniformity};

/// The most work, in simple instructions, that an arm may have and still run without a test.
const FLATTENING_LIMIT: usize = 20;

pub(crate) fn run(function: &mut Function, uniformity: Uniformity) -> Changed {
    let mut pass = Pass {
        r: Rewriter::editing(function),
        uniformity,
        closers: function.closers(),
        open: Vec::new(),
        divergent: Vec::new(),
        targets: vec![None; function.label_count],
        phis: vec![None; function.variables.len()],
        earliest_inputs: earliest_inputs(function),
        loop_depth: 0,
    };
    (0..function.body.len()).for_each(|position| pass.step(position));
    *function = pass.r.finish();
    true
}

/// For each phi, a constant that it is set to, or else the value that was defined first.
fn earliest_inputs(function: &Function) -> Vec<Option<Value>> {
    let mut inputs: Vec<Option<Value>> = vec![None; function.variables.len()];
    let age = |input: &Value| (!function[*input].op.is_constant(), *input);
    for &value in &function.body {
        if let Op::Set(variable) = function[value].op {
            let candidates = inputs[variable.index()].into_iter().chain([function[value].operands[0]]);
            inputs[variable.index()] = candidates.min_by_key(age);
        }
    }
    inputs
}

struct Pass<'a> {
    r: Rewriter<'a>,
    uniformity: Uniformity,
    closers: Vec<usize>,
    /// The instructions that opened the enclosing constructs.
    open: Vec<Value>,
    divergent: Vec<Divergent>,
    /// For the label of a divergent construct: where that is in `divergent`.
    targets: Vec<Option<usize>>,
    phis: Vec<Option<MaskedPhi>>,
    earliest_inputs: Vec<Option<Value>>,
    loop_depth: usize,
}

struct Divergent {
    /// The lanes that are running, and those that have reached the end.
    running: VariableId,
    arrived: VariableId,
    /// Where to go when no lane is running.
    label: Label,
    /// The outermost target of an exit from within, as a place in `divergent`.
    outermost_target: usize,
    /// Outside it.
    loop_depth: usize,
    arm: Option<Arm>,
}

/// The current arm of a divergent `if`.
#[derive(Clone, Copy)]
struct Arm {
    /// The lanes that entered the `if`.
    entering: Value,
    condition: Value,
    is_skippable: bool,
}

/// A phi after a divergent construct.
#[derive(Clone, Copy)]
struct MaskedPhi {
    /// The construct's place in `divergent`.
    owner: usize,
    is_written: bool,
    /// An old value that it starts with, so that the paths which bring that need not set it.
    initial: Option<Value>,
}

impl Pass<'_> {
    fn step(&mut self, position: usize) {
        let old = self.r.old.body[position];
        let is_divergent =
            |opener: Option<&Value>| opener.is_some_and(|&opener| self.uniformity.diverges(opener));
        match self.r.old[old].op {
            op if op.opens_construct() => {
                if self.uniformity.diverges(old) {
                    self.open_divergent(position)
                } else {
                    self.r.copy(old)
                }
                self.open.push(old);
                self.loop_depth += usize::from(matches!(op, Op::Loop(_)));
            }
            Op::Else if is_divergent(self.open.last()) => {
                let arm = self.close_arm(position);
                let condition = self.r.e.not(arm.condition);
                self.open_arm(position, arm.entering, condition);
            }
            Op::End => {
                let opener = self.open.pop().expect("constructs nest");
                self.loop_depth -= usize::from(matches!(self.r.old[opener].op, Op::Loop(_)));
                if is_divergent(Some(&opener)) {
                    self.close_divergent(opener, position)
                } else {
                    self.r.copy(old)
                }
            }
            Op::Exit(label) if let Some(target) = self.targets[label.index()] => {
                self.arrive(target);
                let innermost = self.divergent.last_mut().expect("the target is open");
                innermost.outermost_target = innermost.outermost_target.min(target);
                self.r.e.statement(Op::Exit(innermost.label), &[]);
            }
            Op::Set(variable) if let Some(phi) = self.phis[variable.index()] => {
                self.set_phi(old, variable, phi)
            }
            _ => self.apply_mask(old),
        }
    }

    fn mask(&mut self) -> Value {
        match self.divergent.last() {
            Some(construct) => self.r.e.get(construct.running),
            None => self.r.e.bool(true),
        }
    }

    /// The running lanes reach the end of a divergent construct.
    fn arrive(&mut self, target: usize) {
        let mask = self.mask();
        self.add_arrivals(target, mask);
    }

    fn add_arrivals(&mut self, target: usize, lanes: Value) {
        let (e, arrived) = (&mut self.r.e, self.divergent[target].arrived);
        let earlier = e.get(arrived);
        let all = e.binary(Binary::Or, earlier, lanes);
        e.set(arrived, all);
    }

    fn open_divergent(&mut self, position: usize) {
        let (old, place, entering) = (self.r.old.body[position], self.divergent.len(), self.mask());
        self.prepare_phis(position);
        let e = &mut self.r.e;
        let (running, arrived, nobody) = (e.variable(Type::Bool), e.variable(Type::Bool), e.bool(false));
        e.set(running, entering);
        e.set(arrived, nobody);
        let label =
            if let Op::Block(label) | Op::Loop(label) = self.r.old[old].op { label } else { e.label() };
        let loop_depth = self.loop_depth;
        self.divergent.push(Divergent {
            running,
            arrived,
            label,
            outermost_target: place,
            loop_depth,
            arm: None,
        });
        if self.r.old[old].op == Op::If {
            let condition = self.r.operands(old)[0];
            self.open_arm(position, entering, condition);
        } else {
            self.targets[label.index()] = Some(place);
            self.r.copy(old);
        }
    }

    /// Gives the phis after the construct at `position` a value before it, since they are set lane by lane.
    fn prepare_phis(&mut self, position: usize) {
        let old = self.r.old;
        let closer = self.closers[position];
        let end = if old.op_at(closer) == Op::Else { self.closers[closer] } else { closer };
        for &value in &old.body[end + 1..] {
            let Op::Get(variable) = old[value].op else { break };
            let is_older = |input: &Value| *input < old.body[position] || old[*input].op.is_constant();
            let initial = self.earliest_inputs[variable.index()].filter(is_older);
            let start = match initial {
                Some(initial) => self.r.value(initial),
                None => self.r.e.intern(Op::Constant(0), old[value].ty),
            };
            self.r.e.set(variable, start);
            let phi = MaskedPhi { owner: self.divergent.len(), is_written: initial.is_some(), initial };
            self.phis[variable.index()] = (old[value].ty != Type::Pointer).then_some(phi);
        }
    }

    fn set_phi(&mut self, set: Value, variable: VariableId, phi: MaskedPhi) {
        if phi.initial == Some(self.r.old[set].operands[0]) {
            return;
        }
        let mut value = self.r.operands(set)[0];
        let owner = &self.divergent[phi.owner];
        // The first to write need not spare the other lanes.
        if phi.is_written || self.loop_depth > owner.loop_depth {
            let lanes = owner.arm.map(|arm| arm.condition).unwrap_or_else(|| self.mask());
            let earlier = self.r.e.get(variable);
            value = self.r.e.select(lanes, value, earlier);
        }
        self.r.e.set(variable, value);
        self.phis[variable.index()] = Some(MaskedPhi { is_written: true, ..phi });
    }

    fn open_arm(&mut self, position: usize, entering: Value, condition: Value) {
        let is_skippable = !self.is_small_and_harmless(position);
        let (e, construct) = (&mut self.r.e, self.divergent.last_mut().expect("the `if` is open"));
        let mask = e.binary(Binary::And, entering, condition);
        e.set(construct.running, mask);
        construct.arm = Some(Arm { entering, condition, is_skippable });
        construct.label = e.label();
        if is_skippable {
            let is_entered = e.vote(Op::Any, mask);
            e.statement(Op::If, &[is_entered]);
        }
        e.statement(Op::Block(construct.label), &[]);
    }

    fn close_arm(&mut self, position: usize) -> Arm {
        let place = self.divergent.len() - 1;
        let arm = self.divergent[place].arm.expect("an arm is open");
        if !matches!(self.r.old.op_at(position - 1), Op::Exit(_)) {
            self.arrive(place);
        }
        (0..1 + usize::from(arm.is_skippable)).for_each(|_| self.r.e.statement(Op::End, &[]));
        arm
    }

    /// Whether the arm that begins at `position` may as well run with no lane active.
    fn is_small_and_harmless(&self, position: usize) -> bool {
        let old = self.r.old;
        let arm = &old.body[position + 1..self.closers[position]];
        let cost = |&value: &Value| match old[value].op {
            Op::Set(_) | Op::Get(_) | Op::Exit(_) | Op::Block(_) | Op::Else | Op::End | Op::Extract(_) => {
                Some(0)
            }
            Op::Binary(Binary::FDiv) | Op::Unary(Unary::Sqrt) | Op::Double(..) => Some(6),
            Op::Binary(Binary::SDiv | Binary::UDiv) => Some(16),
            Op::If => Some(2),
            op if op.is_arithmetic() => Some(1),
            op if op.is_speculatable()
                && old[value].operands.iter().all(|&x| self.uniformity.is_uniform(x)) =>
            {
                Some(1)
            }
            _ => None,
        };
        arm.len() <= 4 * FLATTENING_LIMIT
            && arm.iter().map(cost).sum::<Option<usize>>().is_some_and(|total| total <= FLATTENING_LIMIT)
    }

    fn close_divergent(&mut self, opener: Value, position: usize) {
        let place = self.divergent.len() - 1;
        match self.r.old[opener].op {
            Op::If => {
                let arm = self.close_arm(position);
                // Without an `else`, the other lanes go straight to the end.
                if arm.condition == self.r.operands(opener)[0] {
                    let others = self.r.e.binary(Binary::AndNot, arm.condition, arm.entering);
                    self.add_arrivals(place, others);
                }
            }
            op => {
                if matches!(op, Op::Block(_)) {
                    self.arrive(place);
                }
                self.r.e.statement(Op::End, &[]);
            }
        }
        let construct = self.divergent.pop().expect("it is open");
        if construct.outermost_target < place {
            // Some lanes have gone further, so the surroundings go on with the rest, if there are any.
            let (e, parent) = (&mut self.r.e, &mut self.divergent[place - 1]);
            parent.outermost_target = parent.outermost_target.min(construct.outermost_target);
            let arrived = e.get(construct.arrived);
            e.set(parent.running, arrived);
            let is_anyone_left = e.vote(Op::Any, arrived);
            let is_empty = e.not(is_anyone_left);
            e.when(is_empty, |e| e.statement(Op::Exit(parent.label), &[]));
        }
    }
}
