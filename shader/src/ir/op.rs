//! The operations. Their exact results are in `evaluate` and in the interpreter.

use super::{ArrayId, Label, TableId, VariableId, VectorId};

/// What an instruction does. Operands are given in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(u32),
    Vector(VectorId),
    /// The address of constant data.
    Table(TableId),
    /// The address that the caller passed.
    Arguments,
    /// The address of an array.
    ArrayBase(ArrayId),

    Unary(Unary),
    Binary(Binary),
    Compare(Comparison),
    /// `[a, b, c]`: `±(a * b) ± c`, rounded once.
    MulAdd(Signs),
    /// `[low, high]` for each double that it takes: one word of the result.
    Double(Double, Half),
    /// `[condition, if true, if false]`
    Select,
    /// `[pointer, bytes]`
    Offset,

    /// `[x]`: each lane takes `x` from the given lane of its group of 8.
    Permute(Permutation),
    /// `[x, index]`: the same with a computed lane.
    Shuffle,
    /// `[x]`: `x` of one lane.
    Lane(u8),
    /// `[x, mask]`: `x` of the first active lane in `mask`, which must have one.
    First,
    /// `[condition]`: whether it holds in any active lane.
    Any,
    /// `[condition]`: whether it holds in all active lanes.
    All,
    /// `[condition]`: one bit for each active lane in which it holds.
    Ballot,

    /// `[base, offset, size, mask]`: zeros where `mask` is false or the access would pass `size` bytes.
    Load(Load),
    /// `[words]`: one word of a wide load.
    Extract(u8),
    /// `[pointer]`: reads a pointer that does not change during the run.
    LoadPointer(PointerLoad),
    /// `[base, offset, size, mask, words...]`: lanes write in rising order.
    Store(Store),
    /// `[base, offset, size, mask, operand]`, and a comparator for `CompareExchange`: yields the old word.
    Atomic(Atomic),
    Fence(Order),
    /// `[base, offset, cause]`: a hint that these addresses will be read soon. Any address is safe.
    /// It is dropped if nothing else needs `cause`.
    Prefetch,

    Get(VariableId),
    /// `[value]`
    Set(VariableId),
    /// Fills an array with zeros.
    ArrayClear(ArrayId),
    /// `[index]`
    ArrayGet(ArrayId),
    /// `[index, value]`
    ArraySet(ArrayId),

    /// `[condition]`
    If,
    Else,
    Block(Label),
    /// Its `End` leads back to its start.
    Loop(Label),
    End,
    /// Goes on after the `End` of a block or loop.
    Exit(Label),
    /// Says that the arm which it begins is rarely run.
    Cold,
    /// Ends the routine if the abort flag is up.
    Checkpoint,
    /// Returns to the caller, who resumes later.
    Suspend,
}

/// The `size` operand of an access that is not checked.
pub(crate) const UNBOUNDED: u32 = u32::MAX;

/// The bits of a true [`Type::Bool`](super::Type::Bool).
pub const TRUE: u32 = u32::MAX;

impl Op {
    /// Whether it has no place in the body, since it is the same everywhere.
    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        matches!(self, Op::Constant(_) | Op::Vector(_) | Op::Table(_) | Op::ArrayBase(_) | Op::Arguments)
    }

    /// Whether each lane's result depends on nothing but that lane's operands.
    #[inline]
    pub fn is_arithmetic(self) -> bool {
        matches!(
            self,
            Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::MulAdd(_) | Op::Double(..) | Op::Select
        )
    }

    /// Whether it looks at which lanes are active.
    #[inline]
    pub(crate) fn is_vote(self) -> bool {
        matches!(self, Op::First | Op::Any | Op::All | Op::Ballot)
    }

    /// Whether the same operands give the same result in the same active lanes, with no other effect.
    #[inline]
    pub(crate) fn is_pure(self) -> bool {
        match self {
            Op::Load(load) => load.stability != Stability::Mutable,
            Op::Offset | Op::Permute(_) | Op::Shuffle | Op::Lane(_) | Op::Extract(_) | Op::LoadPointer(_) => {
                true
            }
            _ => self.is_arithmetic() || self.is_vote(),
        }
    }

    /// Whether it is pure, and harmless even where the program would not have run it.
    #[inline]
    pub(crate) fn is_speculatable(self) -> bool {
        match self {
            Op::Load(Load { stability, .. }) | Op::LoadPointer(PointerLoad { stability, .. }) => {
                stability == Stability::AlwaysReadable
            }
            _ => self.is_pure(),
        }
    }

    #[inline]
    pub fn opens_construct(self) -> bool {
        matches!(self, Op::If | Op::Block(_) | Op::Loop(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    Round,
    TruncToSigned,
    RoundToSigned,
    SignedToFloat,
    UnsignedToFloat,
    FloatToHalf,
    HalfToFloat,
    Abs,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// Each byte of the result is the byte of the operand that is named here, or zero for [`ZERO_BYTE`].
    ShuffleBytes([u8; 4]),
}

impl Unary {
    pub fn counts_bits(self) -> bool {
        matches!(self, Self::CountOnes | Self::LeadingZeros | Self::TrailingZeros)
    }
}

pub const ZERO_BYTE: u8 = 0x80;

/// Shift counts must be below the width of what they shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    FAdd,
    FSub,
    FMul,
    FDiv,
    FMin,
    FMax,
    Add,
    Sub,
    Mul,
    SMulHigh,
    UMulHigh,
    SDiv,
    UDiv,
    SMin,
    SMax,
    UMin,
    UMax,
    And,
    /// `!a & b`
    AndNot,
    Or,
    Xor,
    Shl,
    SShr,
    UShr,
    Add16,
    Sub16,
    Mul16,
    UMulHigh16,
    /// The count is a constant.
    Shl16,
    /// The count is a constant.
    UShr16,
    UMin16,
    UAddSat8,
    UAddSat16,
    USubSat8,
    DotU8I8,
}

impl Binary {
    /// Float operations are not: of two NaNs, the left one gives the result its payload.
    #[inline]
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | SMulHigh | UMulHigh | SMin | SMax | UMin | UMax | And | Or | Xor)
            || matches!(self, Add16 | Mul16 | UMulHigh16 | UMin16 | UAddSat8 | UAddSat16)
    }
}

/// Arithmetic on 64-bit floats, each of which is two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Double {
    Add,
    Sub,
    Mul,
    Div,
    MulAdd,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    Round,
    /// Takes one word.
    FromFloat,
    /// Gives only a low word.
    ToFloat,
}

impl Double {
    pub(crate) fn operand_count(self) -> usize {
        match self {
            Self::FromFloat => 1,
            Self::Add | Self::Sub | Self::Mul | Self::Div => 4,
            Self::MulAdd => 6,
            _ => 2,
        }
    }
}

/// One word of 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Half {
    Low,
    High,
}

/// Greater-than is less-than with its operands exchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    FEq,
    FNe,
    FLt,
    FLe,
    FNotLt,
    FNotLe,
    Eq,
    Ne,
    SLt,
    SLe,
    ULt,
    ULe,
}

impl Comparison {
    pub fn is_float(self) -> bool {
        use Comparison::*;
        matches!(self, FEq | FNe | FLt | FLe | FNotLt | FNotLe)
    }

    /// The comparison and operands that hold exactly when `self` of `a` and `b` does not.
    pub fn opposite<T>(self, a: T, b: T) -> (Self, T, T) {
        use Comparison::*;
        match self {
            FEq => (FNe, a, b),
            FNe => (FEq, a, b),
            FLt => (FNotLt, a, b),
            FLe => (FNotLe, a, b),
            FNotLt => (FLt, a, b),
            FNotLe => (FLe, a, b),
            Eq => (Ne, a, b),
            Ne => (Eq, a, b),
            SLt => (SLe, b, a),
            SLe => (SLt, b, a),
            ULt => (ULe, b, a),
            ULe => (ULt, b, a),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signs {
    pub negate_product: bool,
    pub negate_addend: bool,
}

/// For each lane of a group of 8, the lane that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Permutation(u32);

impl Permutation {
    pub fn new(source: impl Fn(u32) -> u32) -> Self {
        Self((0..8).map(|lane| (source(lane) % 8) << (4 * lane)).sum())
    }

    /// The lane that `lane` reads, which is in the same group.
    pub fn source(self, lane: usize) -> usize {
        (lane & !7) | (self.0 >> (4 * (lane % 8))) as usize & 7
    }
}

/// What a read may assume about its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stability {
    Mutable,
    /// It does not change during the run.
    Immutable,
    /// It does not change, and no branch is needed to make the read safe.
    AlwaysReadable,
}

/// Which lanes a store is for, beside its `mask` operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    ActiveLanes,
    AllLanes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Load {
    /// From 1 to 4.
    pub words: u8,
    pub stability: Stability,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PointerLoad {
    pub stability: Stability,
    /// Whether reads at constant offsets from the loaded pointer are safe anywhere in the routine.
    pub target_is_readable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Store {
    /// From 1 to 4 words, or the low 1 or 2 bytes of one word.
    pub bytes: u8,
    pub reach: Reach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atomic {
    pub op: AtomicOp,
    pub sharing: Sharing,
}

/// Which accesses a fence keeps in order, as other threads see them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// The loads before it come before all that follows.
    Acquire,
    Full,
}

/// Who else may use the memory of an atomic operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sharing {
    OtherThreads,
    /// Only other lanes and other runs on this thread, so the processor need not lock it.
    ThisThread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    Add,
    Sub,
    And,
    Or,
    Xor,
    SMin,
    SMax,
    UMin,
    UMax,
    Exchange,
    CompareExchange,
    /// The same for two words at once, so it has two operands and two comparators. Yields 1 where it failed.
    CompareExchangePair,
}

impl AtomicOp {
    /// How many operands follow the mask.
    pub(crate) fn operand_count(self) -> usize {
        match self {
            Self::CompareExchange => 2,
            Self::CompareExchangePair => 4,
            _ => 1,
        }
    }

    pub(crate) fn bytes(self) -> u8 {
        if self == Self::CompareExchangePair { 8 } else { 4 }
    }
}
