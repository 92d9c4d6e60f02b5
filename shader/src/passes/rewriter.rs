//! What most passes are built on: writes a new function from an old one, instruction by instruction.

use crate::ir::{Emitter, Function, Op, Operands, Value};

pub(super) struct Rewriter<'a> {
    pub(super) old: &'a Function,
    pub(super) e: Emitter,
    replacements: Vec<Option<Value>>,
    /// What the latest wide load became. Its `extract`s follow it directly.
    loaded: Operands,
    is_editing: bool,
}

impl<'a> Rewriter<'a> {
    /// Every instruction is emitted afresh, so it is folded and shared, and the dead ones are left behind.
    pub(super) fn rebuilding(old: &'a Function) -> Self {
        let expected = old.body.len() + old.body.len() / 4 + 32;
        let mut e = Emitter::new(Self::without_code(old, expected));
        e.share_expressions(expected);
        let replacements = vec![None; old.instructions.len()];
        Self { old, e, replacements, loaded: Operands::default(), is_editing: false }
    }

    /// An instruction that is copied keeps its value and only has its operands replaced, which is several
    /// times quicker. Folding is left to the next `ssa`.
    pub(super) fn editing(old: &'a Function) -> Self {
        let mut function = Self::without_code(old, old.instructions.len() + old.body.len() / 2);
        function.instructions.extend_from_slice(&old.instructions);
        function.vectors.clone_from(&old.vectors);
        let replacements = (0..old.instructions.len()).map(|index| Some(Value::new(index))).collect();
        Self { old, e: Emitter::new(function), replacements, loaded: Operands::default(), is_editing: true }
    }

    fn without_code(old: &Function, capacity: usize) -> Function {
        Function {
            instructions: Vec::with_capacity(capacity),
            body: Vec::with_capacity(capacity),
            variables: old.variables.clone(),
            arrays: old.arrays.clone(),
            tables: old.tables.clone(),
            label_count: old.label_count,
            ..Function::new(old.name.clone(), old.lanes)
        }
    }

    pub(super) fn finish(self) -> Function {
        self.e.function
    }

    /// What an old value has become.
    #[inline]
    pub(super) fn value(&mut self, old: Value) -> Value {
        self.replacements[old.index()].unwrap_or_else(|| self.copy_constant(old))
    }

    fn copy_constant(&mut self, old: Value) -> Value {
        let ty = self.old[old].ty;
        let new = match self.old[old].op {
            Op::Vector(vector) => self.e.per_lane(ty, |lane| self.old.vectors[vector.index()][lane]),
            op if op.is_constant() => self.e.intern(op, ty),
            op => unreachable!("{op:?} is used where it is not defined"),
        };
        self.replace(old, new);
        new
    }

    #[inline]
    pub(super) fn operands(&mut self, old: Value) -> Operands {
        let mut operands = self.old[old].operands;
        operands.iter_mut().for_each(|operand| *operand = self.value(*operand));
        operands
    }

    #[inline]
    pub(super) fn replace(&mut self, old: Value, new: Value) {
        self.replacements[old.index()] = Some(new);
    }

    pub(super) fn replace_load(&mut self, old: Value, words: Operands) {
        self.loaded = words;
        self.replace(old, words[0]);
    }

    #[inline]
    pub(super) fn copy(&mut self, old: Value) {
        let instruction = &self.old[old];
        let is_of_replaced_load = matches!(instruction.op, Op::Extract(_))
            && self.value(instruction.operands[0]) != instruction.operands[0];
        if !self.is_editing || is_of_replaced_load {
            let operands = self.operands(old);
            return self.copy_as(old, instruction.op, &operands);
        }
        for operand in self.e.function.instructions[old.index()].operands.iter_mut() {
            *operand = self.replacements[operand.index()].unwrap_or(*operand);
        }
        self.e.function.body.push(old);
    }

    /// Replaces `old` with an instruction of the same type. `operands` are values of the new function.
    #[inline]
    pub(super) fn copy_as(&mut self, old: Value, op: Op, operands: &[Value]) {
        match op {
            Op::Load(load) => {
                let words = self.e.load(load, std::array::from_fn(|index| operands[index]));
                self.replace_load(old, words);
            }
            Op::Extract(word) => self.replace(old, self.loaded[usize::from(word)]),
            _ => {
                let new = self.e.emit(op, self.old[old].ty, operands);
                self.replace(old, new);
            }
        }
    }
}
