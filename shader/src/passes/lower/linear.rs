//! Recognises offsets that are *lane-linear*: a uniform base plus a constant for each lane.

use crate::ir::{Binary, Function, LaneWords, MAX_LANES, Op, Type, Value, evaluate};
use crate::passes::Uniformity;
use crate::passes::rewriter::Rewriter;

/// How many instructions are looked at for one offset. It bounds the recursion too.
const FUEL: u32 = 40;

#[derive(Clone, Copy)]
pub(super) struct Linear {
    /// A value of the new function. There is none when the shape is only likely, as after a clamp, and has
    /// to be checked at run time.
    pub(super) base: Option<Value>,
    pub(super) lanes: LaneWords,
}

pub(super) struct Shapes {
    pub(super) uniformity: Uniformity,
    /// The values assigned to each variable, as far as the third.
    assigned: Vec<smallvec::SmallVec<[Value; 3]>>,
}

impl Shapes {
    pub(super) fn new(function: &Function) -> Self {
        let mut assigned = vec![smallvec::SmallVec::new(); function.variables.len()];
        for &value in &function.body {
            if let Op::Set(variable) = function[value].op
                && assigned[variable.index()].len() < 3
            {
                assigned[variable.index()].push(function[value].operands[0]);
            }
        }
        Self { uniformity: Uniformity::of_lowered(function), assigned }
    }

    /// The shape of an old value, with its least lane at 0. Emits what computes the base.
    pub(super) fn of(&self, r: &mut Rewriter<'_>, old: Value) -> Option<Linear> {
        let Linear { base, lanes } = self.find(r, old, &mut { FUEL })?;
        let used = &lanes[..r.old.lanes.count() as usize];
        let least = used.iter().copied().min_by_key(|lane| lane.wrapping_sub(lanes[0]) as i32)?;
        let lanes: LaneWords =
            std::array::from_fn(|lane| used.get(lane).map_or(0, |word| word.wrapping_sub(least)));
        let base = base.map(|base| r.e.with_constant(Binary::Add, base, least));
        lanes.iter().all(|&lane| lane < 1 << 24).then_some(Linear { base, lanes })
    }

    fn find(&self, r: &mut Rewriter<'_>, old: Value, fuel: &mut u32) -> Option<Linear> {
        *fuel = fuel.checked_sub(1)?;
        if self.uniformity.is_uniform(old) {
            return Some(Linear { base: Some(r.value(old)), lanes: [0; MAX_LANES] });
        }
        let function = r.old;
        let operands = &function[old].operands;
        let bits = |index: usize| function[operands[index]].possible_bits;
        match function[old].op {
            Op::Vector(vector) => {
                Some(Linear { base: Some(r.e.word(0)), lanes: function.vectors[vector.index()] })
            }
            Op::Binary(op @ (Binary::Add | Binary::Sub | Binary::Or))
                if op != Binary::Or || bits(0) & bits(1) == 0 =>
            {
                let op = if op == Binary::Or { Binary::Add } else { op };
                let (a, b) = (self.find(r, operands[0], fuel)?, self.find(r, operands[1], fuel)?);
                let base = a.base.zip(b.base).map(|(a, b)| r.e.binary(op, a, b));
                Some(Linear {
                    base,
                    lanes: std::array::from_fn(|lane| evaluate::binary(op, a.lanes[lane], b.lanes[lane])),
                })
            }
            Op::Binary(op @ (Binary::Mul | Binary::Shl))
                if let Some(constant) = function.constant(operands[1]) =>
            {
                let a = self.find(r, operands[0], fuel)?;
                let base = a.base.map(|base| r.e.with_constant(op, base, constant));
                Some(Linear { base, lanes: a.lanes.map(|lane| evaluate::binary(op, lane, constant)) })
            }
            Op::Binary(Binary::UMin | Binary::SMin | Binary::SMax | Binary::UMax) => {
                self.likely(r, &operands[..], fuel)
            }
            Op::Select => self.likely(r, &operands[1..], fuel),
            Op::Get(variable) => self.counter(r, old, &self.assigned[variable.index()], fuel),
            op => {
                // Anything made of values that are likely to be uniform is likely to be uniform.
                let mut is_flat = |&operand: &Value| {
                    self.find(r, operand, fuel).is_some_and(|shape| shape.is_flat(function))
                };
                (op.is_arithmetic() && operands.iter().all(&mut is_flat))
                    .then_some(Linear { base: None, lanes: [0; MAX_LANES] })
            }
        }
    }

    /// A clamp, or a choice with a uniform fallback, usually leaves its varying operand alone.
    fn likely(&self, r: &mut Rewriter<'_>, choices: &[Value], fuel: &mut u32) -> Option<Linear> {
        let varying = choices.iter().find(|&&choice| !self.uniformity.is_uniform(choice))?;
        Some(Linear { base: None, ..self.find(r, *varying, fuel)? })
    }

    /// A loop's counter keeps its shape if its step is uniform.
    fn counter(
        &self,
        r: &mut Rewriter<'_>,
        old: Value,
        assigned: &[Value],
        fuel: &mut u32,
    ) -> Option<Linear> {
        let &[initial, next] = assigned else { return None };
        let step = &r.old[next];
        let steps_evenly = matches!(step.op, Op::Binary(Binary::Add | Binary::Sub))
            && step.operands[0] == old
            && self.uniformity.is_uniform(step.operands[1]);
        if !steps_evenly {
            return None;
        }
        let Linear { base, lanes } = self.find(r, initial, fuel)?;
        let counter = r.value(old);
        let first = r.e.emit(Op::Lane(0), Type::Word, &[counter]);
        Some(Linear { base: base.map(|_| r.e.with_constant(Binary::Sub, first, lanes[0])), lanes })
    }
}

impl Linear {
    /// Whether all lanes are equal.
    pub(super) fn is_flat(&self, function: &Function) -> bool {
        self.lanes[..function.lanes.count() as usize].iter().all(|&lane| lane == self.lanes[0])
    }
}
