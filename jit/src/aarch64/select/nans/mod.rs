//! The same NaNs as on x86, whose rule the IR has: the leftmost NaN operand, or else one with its sign set.
//!
//! Arm prefers a signalling operand and an addend, and makes NaNs with the sign clear. Mending each result would take
//! eight instructions or more. But the two agree on *whether* a result is a NaN, and most results end in a comparison,
//! a clamp or a conversion, where nothing else shows. Those need nothing.
//!
//! The others are computed plainly too, and stay *unsettled* until an instruction reads the bits of one, or control
//! flow comes. Then one test looks for a NaN in all that are still needed, and only if there is one does cold code
//! compute them again, mending every step.

mod ranges;
mod uses;

use ranges::Range;
use tickpipe_shader::ir::{Function, Op, Type, Value};
pub(super) use uses::SIGN_BIT;
use uses::{Use, chooses_nans, use_of};

use super::{Forms, Selector};
use crate::aarch64::Inst;
use crate::aarch64::opcodes::*;
use crate::machine::{Class, Condition, Kind, Reg};

/// The instructions and constants for one size of float. A constant is given as two words.
pub(super) struct Precision {
    equal: Opcode,
    /// These two pass a NaN on: from two vectors, and from the lanes of one.
    maximum: Opcode,
    maximum_of_lanes: Opcode,
    compare: Opcode,
    default_nan: [u32; 2],
    quiet_bit: [u32; 2],
}

const SINGLE: Precision = Precision {
    equal: FCMEQ,
    maximum: FMAX,
    maximum_of_lanes: FMAXV,
    compare: FCMP,
    default_nan: [0xffc0_0000; 2],
    quiet_bit: [1 << 22; 2],
};

pub(super) const DOUBLE: Precision = Precision {
    equal: FCMEQ_2D,
    maximum: FMAX_2D,
    maximum_of_lanes: FMAXP_D,
    compare: FCMP_D,
    default_nan: [0, 0xfff8_0000],
    quiet_bit: [0, 1 << 19],
};

#[derive(Default)]
pub(crate) struct Nans {
    ranges: Vec<Option<Range>>,
    last_showings: Vec<Option<usize>>,
    /// In the order of their definitions.
    unsettled: Vec<Value>,
    is_unsettled: Vec<bool>,
    /// How many instructions of the body have been selected.
    position: usize,
}

impl Nans {
    pub(super) fn new(function: &Function, is_scalar: impl Fn(Value) -> bool) -> Self {
        let ranges = ranges::ranges(function);
        Self {
            last_showings: uses::last_showings(function, &ranges, is_scalar),
            is_unsettled: vec![false; ranges.len()],
            ranges,
            ..Self::default()
        }
    }

    pub(super) fn range(&self, value: Value) -> Option<Range> {
        self.ranges[value.index()]
    }

    /// Whether the value cannot be a signalling NaN.
    pub(super) fn is_quiet(&self, function: &Function, value: Value) -> bool {
        self.range(value).is_some() || chooses_nans(function[value].op)
    }

    /// The value is being computed plainly.
    pub(super) fn note(&mut self, function: &Function, value: Value) {
        if self.last_showings[value.index()].is_some()
            && (chooses_nans(function[value].op) || self.has_unsettled(function, value, Use::PassesOn))
        {
            self.unsettled.push(value);
            self.is_unsettled[value.index()] = true;
        }
    }

    fn has_unsettled(&self, function: &Function, user: Value, wanted: Use) -> bool {
        let mut operands = function[user].operands.iter().enumerate();
        operands.any(|(index, operand)| {
            self.is_unsettled[operand.index()] && use_of(function, user, index) == wanted
        })
    }
}

impl Selector<'_> {
    /// Settles the NaNs if the next instruction needs that.
    pub(super) fn settle_nans_for(&mut self, next: Value) {
        let instruction = &self.function[next];
        let is_control = instruction.ty == Type::Nothing
            && !matches!(instruction.op, Op::Store(_) | Op::Prefetch | Op::Fence(_));
        if is_control
            || self.memo.has_unsettled(self.function, next, Use::Reads)
            || self.is_scalar(next) && self.memo.has_unsettled(self.function, next, Use::PassesOn)
        {
            self.settle_nans();
        }
        self.memo.position += 1;
    }

    fn settle_nans(&mut self) {
        let unsettled = std::mem::take(&mut self.memo.unsettled);
        unsettled.iter().for_each(|value| self.memo.is_unsettled[value.index()] = false);
        let is_needed = |value: &Value| self.memo.last_showings[value.index()] >= Some(self.memo.position);
        let needed: Vec<Value> = unsettled.iter().copied().filter(is_needed).collect();
        if needed.is_empty() {
            return;
        }
        let before: Vec<Forms> = unsettled.iter().map(|value| self.forms[value.index()]).collect();
        let plain = self.all_parts(&needed);
        let settled = self.unless_nan(&SINGLE, &plain, |s| {
            unsettled.iter().for_each(|&value| s.compute_exactly(value));
            s.all_parts(&needed)
        });
        unsettled.iter().zip(before).for_each(|(value, forms)| self.forms[value.index()] = forms);
        let mut settled = settled.into_iter();
        for value in needed {
            let parts: Vec<Reg> = settled.by_ref().take(self.part_count(value)).collect();
            let vector = Some(std::array::from_fn(|part| parts.get(part).copied().unwrap_or(parts[0])));
            self.forms[value.index()] = Forms { vector, ..Forms::default() };
            self.complete(value);
        }
    }

    fn all_parts(&mut self, values: &[Value]) -> Vec<Reg> {
        let mut regs = Vec::new();
        for &value in values {
            regs.extend((0..self.part_count(value)).map(|part| self.vector(value, part)));
        }
        regs
    }

    fn compute_exactly(&mut self, value: Value) {
        let instruction = &self.function[value];
        let parts = self.each_part(value, |s, part| {
            let result = s.vector_operation(value, part);
            if !chooses_nans(instruction.op) {
                return result;
            }
            let mut suspects = instruction.operands.to_vec();
            suspects.retain(|&operand| s.memo.range(operand).is_none());
            let suspects: Vec<Reg> = suspects.into_iter().map(|operand| s.vector(operand, part)).collect();
            s.mend(&SINGLE, result, &suspects)
        });
        self.forms[value.index()].vector = Some(parts);
    }

    /// Gives what `plain` holds if there is no NaN in it, and otherwise what `exact` computes, out of line.
    pub(super) fn unless_nan(
        &mut self,
        precision: &Precision,
        plain: &[Reg],
        exact: impl FnOnce(&mut Self) -> Vec<Reg>,
    ) -> Vec<Reg> {
        let all = self.reduce(precision.maximum, plain);
        let any = self.unary(precision.maximum_of_lanes, all);
        self.insts.push(Inst::neon(precision.compare).a(any).b(any));
        let phis: Vec<Reg> = plain.iter().map(|_| self.reg(Class::Vector)).collect();
        let set = |(&phi, &value): (&Reg, &Reg)| Inst { result: Some(phi), ..Inst::new(Kind::Set).a(value) };

        self.insts.push(Inst::new(Kind::If(Condition::Equal)));
        self.insts.extend(phis.iter().zip(plain).map(set));
        self.insts.extend([Kind::Else, Kind::Cold].map(Inst::new));
        let exact = exact(self);
        self.insts.extend(phis.iter().zip(&exact).map(set));
        self.insts.push(Inst::new(Kind::End));
        self.insts.extend(phis.iter().map(|&phi| Inst { result: Some(phi), ..Inst::new(Kind::Phi) }));
        phis
    }

    /// Replaces each NaN in the result of an operation with the one that the IR gives for its operands.
    pub(super) fn mend(&mut self, precision: &Precision, result: Reg, operands: &[Reg]) -> Reg {
        let [mut nan, quiet_bit] =
            [precision.default_nan, precision.quiet_bit].map(|words| self.constant(|lane| words[lane % 2]));
        for &operand in operands.iter().rev() {
            let is_number = self.binary(precision.equal, operand, operand);
            nan = self.bit_select(is_number, nan, operand);
        }
        let (nan, is_number) =
            (self.binary(ORR, nan, quiet_bit), self.binary(precision.equal, result, result));
        self.bit_select(is_number, result, nan)
    }
}
