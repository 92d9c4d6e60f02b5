//! An atomic instruction, apart from the number that it works on.

use spirv::Op;

use super::operations::{greatest_number, least_number};
use super::scalar::Scalar;
use crate::builder::{AtomicOp, F32, F64, Float, Integer, Number, Span, U32, U64, Words};
use crate::ir::Sharing;

#[derive(Clone, Copy)]
pub struct Atomic<'b> {
    pub(super) op: Op,
    /// Of 32 or 64 bits.
    pub(super) scalar: Scalar,
    /// Words that the instruction does not have are zero.
    pub(super) operand: [U32<'b>; 2],
    pub(super) comparator: [U32<'b>; 2],
}

impl<'b> Atomic<'b> {
    /// Gives the number that was there before.
    pub fn apply(self, span: Span<'b>, offset: U32<'b>) -> Words<'b> {
        self.apply_with(span, offset, Sharing::OtherThreads)
    }

    pub(super) fn apply_with(self, span: Span<'b>, offset: U32<'b>, sharing: Sharing) -> Words<'b> {
        let op = match self.op {
            _ if self.scalar.bits == 64 => return self.update::<F64>(span, offset, sharing),
            Op::AtomicLoad => {
                let word = span.load_words(offset, 1);
                if sharing == Sharing::OtherThreads {
                    offset.builder().acquire();
                }
                return word;
            }
            Op::AtomicCompareExchange => {
                return span.compare_exchange(offset, self.comparator[0], self.operand[0]).words();
            }
            Op::AtomicExchange => AtomicOp::Exchange,
            Op::AtomicIAdd => AtomicOp::Add,
            Op::AtomicISub => AtomicOp::Sub,
            Op::AtomicSMin => AtomicOp::SMin,
            Op::AtomicUMin => AtomicOp::UMin,
            Op::AtomicSMax => AtomicOp::SMax,
            Op::AtomicUMax => AtomicOp::UMax,
            Op::AtomicAnd => AtomicOp::And,
            Op::AtomicOr => AtomicOp::Or,
            Op::AtomicXor => AtomicOp::Xor,
            _ => return self.update::<F32>(span, offset, sharing),
        };
        match sharing {
            Sharing::OtherThreads => span.atomic(op, offset, self.operand[0]).words(),
            Sharing::ThisThread => span.atomic_within_thread(op, offset, self.operand[0]).words(),
        }
    }

    /// For what the IR has no operation: the lanes take turns to read the number and to exchange it for the new one.
    /// A lane that another thread has overtaken keeps its turn.
    fn update<F: Float<'b>>(self, span: Span<'b>, offset: U32<'b>, sharing: Sharing) -> Words<'b> {
        let (b, lane) = (offset.builder(), offset.builder().lane_index());
        let results = [(); 2].map(|()| b.variable(b.u32(0)));
        b.repeat(|done| {
            b.when(lane.eq(lane.first_active()), || {
                let alignment = if sharing == Sharing::ThisThread { 4 } else { self.scalar.bytes() };
                let offset = offset.first_active() & !(alignment - 1);
                let old = span.load_words(offset, F::WORDS);
                let new = self.updated(F::from_words(&old));
                let failed = match (sharing, &old[..]) {
                    (Sharing::ThisThread, _) => {
                        span.store_words(offset, &new);
                        b.bool(false)
                    }
                    (_, &[word]) => span.compare_exchange(offset, word, new[0]).ne(word),
                    _ => span.compare_exchange_pair(offset, U64::from_words(&old), U64::from_words(&new)),
                };
                results.iter().zip(old).for_each(|(result, word)| result.set(word));
                b.exit_if(!failed, done);
            });
        });
        results[..F::WORDS].iter().map(|result| result.get()).collect()
    }

    fn updated<F: Float<'b>>(self, old: F) -> Words<'b> {
        let operand = F::from_words(&self.operand);
        let (x, y): (F::Bits, F::Bits) = (old.cast(), operand.cast());
        let new = match self.op {
            Op::AtomicFAddEXT => (old + operand).cast(),
            Op::AtomicFMinEXT => least_number(old, operand).cast(),
            Op::AtomicFMaxEXT => greatest_number(old, operand).cast(),
            Op::AtomicCompareExchange => Number::choose(x.eq(Number::from_words(&self.comparator)), y, x),
            Op::AtomicExchange => y,
            Op::AtomicIAdd => x + y,
            Op::AtomicISub => x - y,
            Op::AtomicSMin => x.signed_min(y),
            Op::AtomicUMin => x.min(y),
            Op::AtomicSMax => x.signed_max(y),
            Op::AtomicUMax => x.max(y),
            Op::AtomicAnd => x & y,
            Op::AtomicOr => x | y,
            Op::AtomicXor => x ^ y,
            // A load too must be checked by an exchange, since it may have been torn.
            _ => x,
        };
        new.words()
    }
}
