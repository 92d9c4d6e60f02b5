//! Reads the text form back, as far as the examples of the passes need it. It panics at what it does not know.

use std::collections::HashMap;

use super::text::name;
use super::*;

/// Arrays have 4 words, routines 8 lanes, and variables hold words.
pub(crate) fn parse(text: &str) -> Function {
    let mut function = Function::new("example".into(), Lanes::Eight);
    (function.variables, function.arrays, function.label_count) = (vec![Type::Word; 4], vec![4], 4);
    let (mut e, mut values, ops) = (Emitter::new(function), HashMap::new(), known_ops());
    for line in text.lines().map(str::trim) {
        let (result, rest) =
            line.split_once(" = ").map_or((None, line), |(result, rest)| (Some(result), rest));
        let matches = |op: &Op| {
            let after = rest.strip_prefix(&name(*op))?;
            (after.is_empty() || after.starts_with([' ', ','])).then_some((*op, after))
        };
        let (op, operands) = ops.iter().find_map(matches).unwrap_or_else(|| panic!("cannot read `{line}`"));
        let operands = operands.split(',').map(str::trim).filter(|text| !text.is_empty());
        let operands: Vec<_> = operands
            .map(|text| values.get(text).copied().unwrap_or_else(|| constant(&mut e, text)))
            .collect();
        let ty = match op {
            _ if result.is_none() => Type::Nothing,
            Op::Compare(_) => Type::Bool,
            _ => Type::Word,
        };
        let value = e.function.define(op, ty, &operands);
        e.function.body.push(value);
        values.extend(result.map(|name| (name, value)));
    }
    e.function
}

fn constant(e: &mut Emitter, text: &str) -> Value {
    let number = |text: &str| text.parse::<i32>().unwrap_or_else(|_| panic!("cannot read `{text}`")) as u32;
    match text {
        "arguments" => e.intern(Op::Arguments, Type::Pointer),
        "unbounded" => e.word(UNBOUNDED),
        "true" | "false" => e.bool(text == "true"),
        _ if text.starts_with('[') => {
            let lanes: Vec<_> = text.trim_matches(['[', ']']).split(' ').map(number).collect();
            e.per_lane(Type::Word, |lane| lanes[lane])
        }
        _ => e.word(number(text)),
    }
}

fn known_ops() -> Vec<Op> {
    use Binary::*;
    let array = ArrayId::new(0);
    let mut ops =
        vec![Op::If, Op::Else, Op::End, Op::ArrayClear(array), Op::ArrayGet(array), Op::ArraySet(array)];
    ops.extend([Add, Sub, Mul, UDiv, Shl, FAdd, FMul, FDiv].map(Op::Binary));
    ops.extend([Unary::Sqrt, Unary::UnsignedToFloat].map(Op::Unary));
    ops.extend([Comparison::Eq, Comparison::ULt, Comparison::ULe].map(Op::Compare));
    ops.extend(
        [Stability::Mutable, Stability::AlwaysReadable]
            .map(|stability| Op::Load(Load { words: 1, stability })),
    );
    ops.extend([Reach::ActiveLanes, Reach::AllLanes].map(|reach| Op::Store(Store { bytes: 4, reach })));
    ops.push(Op::Atomic(Atomic { op: AtomicOp::Add, sharing: Sharing::OtherThreads }));
    for index in 0..4 {
        let (variable, label) = (VariableId::new(index), Label::new(index));
        ops.extend([
            Op::Get(variable),
            Op::Set(variable),
            Op::Block(label),
            Op::Loop(label),
            Op::Exit(label),
        ]);
    }
    ops
}
