//! Which floats are sure to be numbers, and between which bounds.

use tickpipe_shader::ir::{Binary, Function, Instruction, Op, Unary};

/// It may include the infinities, but never a NaN.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) low: f32,
    pub(crate) high: f32,
}

impl Range {
    fn around(numbers: &[f32]) -> Option<Self> {
        let (low, high) =
            (numbers.iter().copied().reduce(f32::min)?, numbers.iter().copied().reduce(f32::max)?);
        numbers.iter().all(|number| !number.is_nan()).then_some(Self { low, high })
    }

    fn is_finite(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

/// For each value, if it is read as a float.
pub(super) fn ranges(function: &Function) -> Vec<Option<Range>> {
    let constant = |instruction: &Instruction| match instruction.op {
        Op::Constant(bits) => Range::around(&[f32::from_bits(bits)]),
        Op::Vector(vector) => Range::around(&function.vectors[vector.index()].map(f32::from_bits)),
        _ => None,
    };
    let mut ranges: Vec<Option<Range>> = function.instructions.iter().map(constant).collect();
    for &value in &function.body {
        ranges[value.index()] = range(function, &function[value], &ranges);
    }
    ranges
}

/// Rounding keeps order, so an operation on the bounds gives the bounds of its result.
fn range(function: &Function, instruction: &Instruction, ranges: &[Option<Range>]) -> Option<Range> {
    let operand = |index: usize| ranges[instruction.operands[index].index()];
    let finite = |index: usize| operand(index).filter(Range::is_finite);
    let corners = |op: &dyn Fn(f32, f32) -> f32| {
        let (a, b) = (finite(0)?, finite(1)?);
        Some([op(a.low, b.low), op(a.low, b.high), op(a.high, b.low), op(a.high, b.high)])
    };
    match instruction.op {
        Op::Unary(Unary::SignedToFloat) => match function[instruction.operands[0]].possible_bits as i32 {
            most @ 0.. => Range::around(&[0.0, most as f32]),
            _ => Range::around(&[i32::MIN as f32, i32::MAX as f32]),
        },
        Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc | Unary::Round) => {
            operand(0).map(|x| Range { low: x.low.floor(), high: x.high.ceil() })
        }
        Op::Binary(Binary::FAdd) => Range::around(&corners(&|a, b| a + b)?),
        Op::Binary(Binary::FSub) => Range::around(&corners(&|a, b| a - b)?),
        Op::Binary(Binary::FMul) => Range::around(&corners(&|a, b| a * b)?),
        Op::MulAdd(signs) => {
            let signed = |x: f32, is_negated: bool| if is_negated { -x } else { x };
            let with = |c: f32| {
                corners(&|a, b| signed(a, signs.negate_product).mul_add(b, signed(c, signs.negate_addend)))
            };
            Range::around([with(finite(2)?.low)?, with(finite(2)?.high)?].as_flattened())
        }
        // If the left operand is a NaN, the result is the right one.
        Op::Binary(Binary::FMin) => operand(1).map(|b| match operand(0) {
            Some(a) => Range { low: a.low.min(b.low), high: a.high.min(b.high) },
            None => Range { low: f32::NEG_INFINITY, ..b },
        }),
        Op::Binary(Binary::FMax) => operand(1).map(|b| match operand(0) {
            Some(a) => Range { low: a.low.max(b.low), high: a.high.max(b.high) },
            None => Range { high: f32::INFINITY, ..b },
        }),
        Op::Select => {
            let (a, b) = (operand(1)?, operand(2)?);
            Range::around(&[a.low, a.high, b.low, b.high])
        }
        _ => None,
    }
}
