//! What most passes are built on: copies a function into a new one, instruction by instruction, through the
//! emitter, so that folding and the sharing of common subexpressions come with every pass.

use crate::ir::{Emitter, Function, Op, Operands, Value};

pub(super) struct Rewriter<'a> {
    pub(super) old: &'a Function,
    pub(super) e: Emitter,
    replacements: Vec<Option<Value>>,
    /// What the latest wide load became. Its `extract`s follow it directly.
    loaded: Operands,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(old: &'a Function) -> Self {
        let expected = old.body.len() + old.body.len() / 4 + 32;
        let mut e = Emitter::new(Function {
            instructions: Vec::with_capacity(expected),
            body: Vec::with_capacity(expected),
            variables: old.variables.clone(),
            arrays: old.arrays.clone(),
            tables: old.tables.clone(),
            label_count: old.label_count,
            ..Function::new(old.name.clone(), old.lanes)
        });
        e.share_expressions(expected);
        Self { old, e, replacements: vec![None; old.instructions.len()], loaded: Operands::default() }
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
        let operands = self.operands(old);
        self.copy_as(old, self.old[old].op, &operands);
    }

    /// Replaces `old` with an instruction of the same type. `operands` are values of the new function.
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
