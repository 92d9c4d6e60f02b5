//! The text form of a function, for people to read.

use std::fmt::{self, Display, Formatter};

use super::{Function, Op, Reach, Stability, Type, UNBOUNDED, Value};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "routine {:?}, {} lanes", self.name, self.lanes.count())?;
        let mut depth = 1;
        for &value in &self.body {
            let op = self[value].op;
            depth -= usize::from(matches!(op, Op::Else | Op::End));
            writeln!(f, "{:indent$}{}", "", Line(self, value), indent = 2 * depth.min(40))?;
            depth += usize::from(op == Op::Else || op.opens_construct());
        }
        Ok(())
    }
}

/// One instruction of a function.
pub(super) struct Line<'a>(pub(super) &'a Function, pub(super) Value);

impl Display for Line<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(function, value) = *self;
        let instruction = &function[value];
        if instruction.ty != Type::Nothing {
            write!(f, "%{} = ", value.index())?;
        }
        f.write_str(&name(instruction.op))?;
        for (index, &operand) in instruction.operands.iter().enumerate() {
            let is_access = matches!(instruction.op, Op::Load(_) | Op::Store(_) | Op::Atomic(_));
            let follows_name =
                index == 0 && !matches!(instruction.op, Op::Set(_) | Op::ArrayGet(_) | Op::ArraySet(_));
            f.write_str(if follows_name { " " } else { ", " })?;
            if is_access && index == 2 && function.constant(operand) == Some(UNBOUNDED) {
                f.write_str("unbounded")?;
            } else {
                f.write_str(&operand_text(function, operand))?;
            }
        }
        Ok(())
    }
}

pub(super) fn name(op: Op) -> String {
    let reach = |reach: Reach| if reach == Reach::AllLanes { "" } else { ".active" };
    let verb = |stability: Stability| match stability {
        Stability::Mutable => "load",
        Stability::Immutable => "read",
        Stability::AlwaysReadable => "read.anywhere",
    };
    let text = match op {
        Op::Unary(op) => format!("{op:?}"),
        Op::Binary(op) => format!("{op:?}"),
        Op::Compare(comparison) => format!("{comparison:?}"),
        Op::MulAdd(signs) => {
            let product = if signs.negate_product { "negmul" } else { "mul" };
            format!("f{product}{}", if signs.negate_addend { "sub" } else { "add" })
        }
        Op::Double(op, half) => format!("double.{op:?}.{half:?}"),
        Op::Permute(permutation) => {
            format!("permute{:?}", [0, 1, 2, 3, 4, 5, 6, 7].map(|lane| permutation.source(lane)))
        }
        Op::Load(load) => format!("{}.{}", verb(load.stability), 4 * load.words),
        Op::LoadPointer(load) => format!("{}.pointer", verb(load.stability)),
        Op::Store(store) => format!("store.{}{}", store.bytes, reach(store.reach)),
        Op::Atomic(atomic) => format!("atomic.{:?}.{:?}", atomic.op, atomic.sharing),
        Op::Fence(order) => format!("fence.{order:?}"),
        Op::Get(variable) => format!("get ${}", variable.index()),
        Op::Set(variable) => format!("set ${}", variable.index()),
        Op::ArrayClear(array) => format!("clear array{}", array.index()),
        Op::ArrayGet(array) => format!("get array{}", array.index()),
        Op::ArraySet(array) => format!("set array{}", array.index()),
        Op::Block(label) => format!("block @{}", label.index()),
        Op::Loop(label) => format!("loop @{}", label.index()),
        Op::Exit(label) => format!("exit @{}", label.index()),
        op => format!("{op:?}"),
    };
    text.to_lowercase()
}

fn operand_text(function: &Function, value: Value) -> String {
    let ty = function[value].ty;
    match function[value].op {
        Op::Constant(bits) => literal(ty, bits),
        Op::Vector(vector) => {
            let lanes = &function.vectors[vector.index()][..function.lanes.count() as usize];
            format!("[{}]", lanes.iter().map(|&bits| literal(ty, bits)).collect::<Vec<_>>().join(" "))
        }
        Op::Table(table) => format!("table{}", table.index()),
        Op::ArrayBase(array) => format!("array{}", array.index()),
        Op::Arguments => "arguments".into(),
        _ => format!("%{}", value.index()),
    }
}

/// Words have no type, so this shows whichever reading looks likeliest.
fn literal(ty: Type, bits: u32) -> String {
    let float = f32::from_bits(bits);
    if ty == Type::Bool {
        (bits != 0).to_string()
    } else if (bits as i32).unsigned_abs() <= 0xffff {
        (bits as i32).to_string()
    } else if (1e-6..1e9).contains(&float.abs()) {
        format!("{float:?}")
    } else {
        format!("{bits:#x}")
    }
}
