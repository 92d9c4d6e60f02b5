//! Constant folding and algebraic identities. Every rule here keeps every bit of the result.

use super::*;

const SIGN_BIT: u32 = 1 << 31;

impl Emitter {
    /// Something simpler than the given instruction that has the same value.
    #[inline]
    pub(super) fn simplify(&mut self, op: Op, ty: Type, operands: &[Value]) -> Option<Value> {
        if op.is_arithmetic() && operands.iter().all(|&operand| self.is_literal(operand)) {
            return Some(self.fold(op, ty, operands));
        }
        match (op, operands) {
            (Op::Binary(op), &[a, b]) => self.simplify_binary(op, a, b),
            (Op::Compare(comparison), &[a, b]) => self.simplify_comparison(comparison, a, b),
            (Op::Select, &[condition, a, b]) => self.simplify_select(condition, a, b),
            (Op::Unary(Unary::UnsignedToFloat), &[a]) if self.is_natural(a) => {
                Some(self.unary(Unary::SignedToFloat, a))
            }
            (Op::Unary(Unary::Abs), &[a]) if self.is_natural(a) => Some(a),
            (Op::Unary(Unary::HalfToFloat), &[a])
                if let Some((word, 0xffff)) = self.split_constant(Binary::And, a) =>
            {
                Some(self.unary(Unary::HalfToFloat, word))
            }
            (Op::Offset, &[pointer, bytes]) => self.simplify_offset(pointer, bytes),
            (Op::Permute(_) | Op::Shuffle | Op::Lane(_) | Op::First | Op::Any | Op::All, &[a, ..])
                if self.function.constant(a).is_some() =>
            {
                Some(a)
            }
            (Op::Permute(permutation), &[a]) if permutation == Permutation::new(|lane| lane) => Some(a),
            (Op::Permute(permutation), &[a]) => {
                let lanes = self.function.constant_lanes(a)?;
                Some(self.per_lane(ty, |lane| lanes[permutation.source(lane)]))
            }
            (Op::Lane(lane), &[a]) => {
                let lanes = self.function.constant_lanes(a)?;
                Some(self.intern(Op::Constant(lanes[usize::from(lane)]), ty))
            }
            _ => None,
        }
    }

    #[inline]
    fn is_literal(&self, value: Value) -> bool {
        matches!(self.function[value].op, Op::Constant(_) | Op::Vector(_))
    }

    /// Whether `value` is the same number, signed or unsigned.
    pub(crate) fn is_natural(&self, value: Value) -> bool {
        self.function[value].possible_bits & SIGN_BIT == 0
    }

    /// Every operand must be a literal.
    fn fold(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        let function = &self.function;
        let in_lane = |lane: usize| {
            evaluate::arithmetic(op, |index| match function[operands[index]].op {
                Op::Constant(bits) => bits,
                Op::Vector(vector) => function.vectors[vector.index()][lane],
                _ => unreachable!("it is a literal"),
            })
        };
        if operands.iter().all(|&operand| function.constant(operand).is_some()) {
            return self.intern(Op::Constant(in_lane(0)), ty);
        }
        let lanes: LaneWords = std::array::from_fn(in_lane);
        self.per_lane(ty, |lane| lanes[lane])
    }

    /// `x` and `c`, if `value` is `x op c` with a constant `c`.
    pub(crate) fn split_constant(&self, op: Binary, value: Value) -> Option<(Value, u32)> {
        let instruction = &self.function[value];
        if !matches!(instruction.op, Op::Binary(own) if own == op) {
            return None;
        }
        Some((instruction.operands[0], self.function.constant(instruction.operands[1])?))
    }

    /// `x`, if `value` is `!x`.
    pub(crate) fn negated(&self, value: Value) -> Option<Value> {
        self.split_constant(Binary::Xor, value).filter(|&(_, bits)| bits == TRUE).map(|(x, _)| x)
    }

    #[inline]
    fn simplify_binary(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        use Binary::*;
        if let Some(constant) = self.function.constant(b) {
            return self.simplify_with_constant(op, a, constant);
        }
        // Constants go to the right. A float constant may, unless it is a NaN.
        if let Some(constant) = self.function.constant(a) {
            let is_number = !f32::from_bits(constant).is_nan();
            return match op {
                _ if op.is_commutative() => Some(self.binary(op, b, a)),
                FAdd | FMul if is_number => Some(self.binary(op, b, a)),
                AndNot => Some(self.with_constant(And, b, !constant)),
                Shl | SShr | UShr if constant == 0 => Some(a),
                _ => None,
            };
        }
        match op {
            Add | Or if self.is_literal(a) => Some(self.binary(op, b, a)),
            And | Or | SMin | SMax | UMin | UMax if a == b => Some(a),
            Sub | Xor | AndNot if a == b => Some(self.intern(Op::Constant(0), self.function[a].ty)),
            And => match (self.negated(a), self.negated(b)) {
                (Some(a), _) => Some(self.binary(AndNot, a, b)),
                (_, Some(b)) => Some(self.binary(AndNot, b, a)),
                _ => None,
            },
            AndNot => self.negated(a).map(|a| self.binary(And, a, b)),
            _ => None,
        }
    }

    fn simplify_with_constant(&mut self, op: Binary, a: Value, constant: u32) -> Option<Value> {
        use Binary::*;
        let Instruction { ty, possible_bits, .. } = self.function[a];
        match (op, constant) {
            (Add | Sub | Or | Xor | Shl | SShr | UShr | UMax | Add16 | Sub16 | Shl16 | UShr16, 0) => Some(a),
            (Mul | SDiv | UDiv, 1) => Some(a),
            (Mul | AndNot, 0) | (Or, TRUE) => Some(self.intern(Op::Constant(constant), ty)),
            (And, _) if possible_bits & !constant == 0 => Some(a),
            (And, _) if possible_bits & constant == 0 => Some(self.intern(Op::Constant(0), ty)),
            (UShr, _) if possible_bits.wrapping_shr(constant) == 0 => Some(self.word(0)),
            (UMin, _) if possible_bits <= constant => Some(a),
            (SMin, _) if self.is_natural(a) && possible_bits as i32 <= constant as i32 => Some(a),
            (SMax, _) if self.is_natural(a) && constant as i32 <= 0 => Some(a),
            (AndNot, TRUE) => Some(self.not(a)),
            (Sub, _) => Some(self.with_constant(Add, a, constant.wrapping_neg())),
            (Mul, _) if constant.is_power_of_two() => Some(self.with_constant(Shl, a, constant.ilog2())),
            (UDiv, _) if constant.is_power_of_two() => Some(self.with_constant(UShr, a, constant.ilog2())),
            (SDiv, 1..SIGN_BIT) if self.is_natural(a) && constant.is_power_of_two() => {
                Some(self.with_constant(UDiv, a, constant))
            }
            (SShr, _) if self.is_natural(a) => Some(self.with_constant(UShr, a, constant)),
            (FDiv, _) => exact_reciprocal(constant).map(|factor| self.with_constant(FMul, a, factor)),
            (Xor, TRUE) if let Op::Compare(comparison) = self.function[a].op => {
                let operands = self.function[a].operands;
                let (opposite, left, right) = comparison.opposite(operands[0], operands[1]);
                Some(self.compare(opposite, left, right))
            }
            (And | UShr, _) if let Some(separate) = self.distribute(op, a, constant) => Some(separate),
            (Add | Mul | And | Or | Xor | UMin | UMax | SMin | SMax, _) => {
                let (x, inner) = self.split_constant(op, a)?;
                Some(self.with_constant(op, x, evaluate::binary(op, inner, constant)))
            }
            (Shl | UShr, _) => {
                let (x, inner) = self.split_constant(op, a)?;
                Some(if inner + constant < 32 {
                    self.with_constant(op, x, inner + constant)
                } else {
                    self.word(0)
                })
            }
            _ => None,
        }
    }

    /// Applies `op` to the two parts of `x + vector`, if they share no bit. That is how the coordinates of
    /// an invocation, cut from its index, turn out to be uniform or lane-linear.
    fn distribute(&mut self, op: Binary, sum: Value, constant: u32) -> Option<Value> {
        let Instruction { op: Op::Binary(Binary::Add | Binary::Or), operands, .. } = self.function[sum]
        else {
            return None;
        };
        let (x, vector) = (&self.function[operands[0]], &self.function[operands[1]]);
        if !matches!(vector.op, Op::Vector(_)) || x.possible_bits & vector.possible_bits != 0 {
            return None;
        }
        let (x, vector) =
            (self.with_constant(op, operands[0], constant), self.with_constant(op, operands[1], constant));
        Some(self.binary(Binary::Add, x, vector))
    }

    fn simplify_comparison(&mut self, comparison: Comparison, a: Value, b: Value) -> Option<Value> {
        use Comparison::*;
        let most = |value: Value| self.function[value].possible_bits;
        let least = |value: Value| self.function.constant(value).unwrap_or(0);
        let both_natural = self.is_natural(a) && self.is_natural(b);
        let (is_below, is_at_most) = (most(a) < least(b), most(a) <= least(b));
        let (is_above, is_at_least) = (least(a) > most(b), least(a) >= most(b));
        match comparison {
            Eq | SLe | ULe if a == b => Some(self.bool(true)),
            Ne | SLt | ULt if a == b => Some(self.bool(false)),
            SLt | SLe if !both_natural => None,
            ULt | SLt if is_below || is_at_least => Some(self.bool(is_below)),
            ULe | SLe if is_at_most || is_above => Some(self.bool(is_at_most)),
            Eq | Ne if self.function.constant(a).is_some() => Some(self.compare(comparison, b, a)),
            Eq | Ne if is_below => Some(self.bool(comparison == Ne)),
            Eq | Ne => {
                // A Boolean that was turned into a number and is now turned back.
                let Instruction { op: Op::Select, operands, .. } = self.function[a] else { return None };
                let wanted = self.function.constant(b)?;
                let holds = |arm: Value| Some((self.function.constant(arm)? == wanted) == (comparison == Eq));
                let (if_true, if_false) = (holds(operands[1])?, holds(operands[2])?);
                let (if_true, if_false) = (self.bool(if_true), self.bool(if_false));
                Some(self.select(operands[0], if_true, if_false))
            }
            _ => None,
        }
    }

    fn simplify_select(&mut self, condition: Value, a: Value, b: Value) -> Option<Value> {
        if let Some(truth) = self.function.constant(condition) {
            return Some(if truth != 0 { a } else { b });
        }
        if a == b {
            return Some(a);
        }
        if let Some(opposite) = self.negated(condition) {
            return Some(self.select(opposite, b, a));
        }
        if self.function[a].ty != Type::Bool {
            return None;
        }
        if self.function.constant(a) == Some(TRUE) {
            return Some(self.binary(Binary::Or, condition, b));
        }
        let (a, b) = (self.binary(Binary::And, condition, a), self.binary(Binary::AndNot, condition, b));
        Some(self.binary(Binary::Or, a, b))
    }

    fn simplify_offset(&mut self, pointer: Value, bytes: Value) -> Option<Value> {
        let outer = self.function.constant(bytes)?;
        if outer == 0 {
            return Some(pointer);
        }
        let Instruction { op: Op::Offset, operands, .. } = self.function[pointer] else { return None };
        let sum = self.word(self.function.constant(operands[1])?.checked_add(outer)?);
        Some(self.offset(operands[0], sum))
    }
}

/// The reciprocal of a float, if multiplying by it is the same as dividing.
fn exact_reciprocal(bits: u32) -> Option<u32> {
    let divisor = f32::from_bits(bits);
    let is_power_of_two = bits & 0x007f_ffff == 0;
    (is_power_of_two && divisor.is_normal() && divisor.recip().is_normal()).then(|| divisor.recip().to_bits())
}
