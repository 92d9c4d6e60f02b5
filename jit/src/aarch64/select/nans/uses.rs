//! Where it shows which NaN a value is.

use tickpipe_shader::ir::{Binary, Function, Op, Type, Unary, Value};

use super::ranges::Range;

pub(crate) const SIGN_BIT: u32 = 1 << 31;

/// What an instruction does with a NaN in one of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// The same for every NaN.
    Ignores,
    /// Which NaN it is decides at most which NaN the result is.
    PassesOn,
    /// Its bits matter.
    Reads,
}

/// Whether Arm may give another NaN than the IR does, from the same operands.
pub(super) fn chooses_nans(op: Op) -> bool {
    use Binary::*;
    matches!(op, Op::Binary(FAdd | FSub | FMul | FDiv) | Op::MulAdd(_) | Op::Unary(Unary::Sqrt))
}

/// For an instruction that works in vector registers.
pub(super) fn use_of(function: &Function, user: Value, operand: usize) -> Use {
    use Unary::*;
    let instruction = &function[user];
    let with =
        |bits: u32| instruction.ty == Type::Word && function.constant(instruction.operands[1]) == Some(bits);
    match instruction.op {
        Op::Compare(comparison) if comparison.is_float() => Use::Ignores,
        Op::Unary(TruncToSigned | RoundToSigned) => Use::Ignores,
        Op::Binary(Binary::FMin | Binary::FMax) | Op::Select if operand == 0 => Use::Ignores,
        Op::Binary(Binary::FMin | Binary::FMax) | Op::Select => Use::PassesOn,
        Op::Unary(Floor | Ceil | Trunc | Round) | Op::Permute(_) => Use::PassesOn,
        Op::Binary(Binary::Xor) if with(SIGN_BIT) => Use::PassesOn,
        Op::Binary(Binary::And) if with(!SIGN_BIT) => Use::PassesOn,
        op if chooses_nans(op) => Use::PassesOn,
        _ => Use::Reads,
    }
}

/// For each value: the last position in the body at which its NaNs can come to show, if there is one.
pub(super) fn last_showings(
    function: &Function,
    ranges: &[Option<Range>],
    is_scalar: impl Fn(Value) -> bool,
) -> Vec<Option<usize>> {
    let mut positions = vec![0; function.instructions.len()];
    let mut sets: Vec<Vec<Value>> = vec![Vec::new(); function.variables.len()];
    // Pairs of a value and a user through which it shows.
    let mut shown: Vec<(Value, Value)> = Vec::new();
    let uses = |user: Value, wanted: Use| {
        let is_scalar = is_scalar(user);
        let kind = move |index: usize| if is_scalar { Use::Reads } else { use_of(function, user, index) };
        let operands = function[user].operands.iter().enumerate();
        operands.filter(move |&(index, _)| kind(index) == wanted).map(move |(_, &operand)| (operand, user))
    };
    for (position, &user) in function.body.iter().enumerate() {
        positions[user.index()] = position;
        match function[user].op {
            Op::Set(variable) => sets[variable.index()].push(user),
            _ => shown.extend(uses(user, Use::Reads)),
        }
    }

    let mut last: Vec<Option<usize>> = vec![None; function.instructions.len()];
    while let Some((value, user)) = shown.pop() {
        if ranges[value.index()].is_some() {
            continue;
        }
        let earlier = last[value.index()];
        last[value.index()] = earlier.max(Some(positions[user.index()]));
        match function[value].op {
            _ if earlier.is_some() => {}
            Op::Get(variable) => {
                shown.extend(sets[variable.index()].iter().map(|&set| (function[set].operands[0], set)))
            }
            _ => shown.extend(uses(value, Use::PassesOn)),
        }
    }
    last
}
