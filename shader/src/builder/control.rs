//! Control flow, and the variables and arrays that carry values across it. Conditions may diverge.

use std::marker::PhantomData;

use super::{Bool, Builder, Label, Operand, Typed, U32};
use crate::ir::{ArrayId, Op, VariableId};

/// A place that can be assigned, wherever its declaration dominates.
/// One that holds a pointer must get the same one in all lanes.
#[derive(Clone, Copy)]
pub struct Variable<'b, T> {
    builder: &'b Builder,
    id: VariableId,
    content: PhantomData<T>,
}

impl<'b, T: Typed<'b>> Variable<'b, T> {
    pub fn get(&self) -> T {
        self.builder.make(|e| e.get(self.id))
    }

    pub fn set(&self, value: impl Operand<'b, T>) {
        let value = value.into_value(self.builder).id();
        self.builder.with(|e| e.set(self.id, value));
    }
}

/// Words that each lane has its own copy of. They start as zeros, and indices are clamped.
#[derive(Clone, Copy)]
pub struct Array<'b> {
    builder: &'b Builder,
    id: ArrayId,
    last_index: u32,
}

impl<'b> Array<'b> {
    fn clamp(&self, index: impl Operand<'b, U32<'b>>) -> U32<'b> {
        index.into_value(self.builder).min(self.last_index)
    }

    pub fn get(&self, index: impl Operand<'b, U32<'b>>) -> U32<'b> {
        self.builder.emit(Op::ArrayGet(self.id), &[self.clamp(index).value])
    }

    pub fn set(&self, index: impl Operand<'b, U32<'b>>, word: impl Operand<'b, U32<'b>>) {
        let operands = [self.clamp(index).value, word.into_value(self.builder).value];
        self.builder.statement(Op::ArraySet(self.id), &operands);
    }
}

impl Builder {
    pub fn variable<'b, T: Typed<'b>>(&'b self, initial: T) -> Variable<'b, T> {
        let variable =
            Variable { builder: self, id: self.with(|e| e.variable(T::TYPE)), content: PhantomData };
        variable.set(initial);
        variable
    }

    /// An array costs nothing if all its indices turn out to be constants. One that is declared in a loop must not be
    /// used after it, since each iteration clears it in all lanes.
    pub fn array(&self, words: u32) -> Array<'_> {
        let words = words.max(1);
        let id = self.with(|e| {
            e.function.arrays.push(words);
            ArrayId::new(e.function.arrays.len() - 1)
        });
        self.statement(Op::ArrayClear(id), &[]);
        Array { builder: self, id, last_index: words - 1 }
    }

    pub fn when(&self, condition: Bool<'_>, then: impl FnOnce()) {
        self.begin_if(condition);
        then();
        self.end();
    }

    /// Runs `body` once. It can leave early through the label.
    pub fn block<R>(&self, body: impl FnOnce(Label) -> R) -> R {
        let result = body(self.begin_block());
        self.end();
        result
    }

    /// Runs `body` again and again, until it leaves.
    pub fn repeat<R>(&self, body: impl FnOnce(Label) -> R) -> R {
        let result = body(self.begin_loop());
        self.end();
        result
    }

    /// The `begin_` forms are for generators that must not recurse. Each needs its [`Self::end`].
    pub fn begin_if(&self, condition: Bool<'_>) {
        self.statement(Op::If, &[condition.value]);
    }

    pub fn begin_else(&self) {
        self.statement(Op::Else, &[]);
    }

    pub fn begin_block(&self) -> Label {
        let label = self.with(|e| e.label());
        self.statement(Op::Block(label), &[]);
        label
    }

    pub fn begin_loop(&self) -> Label {
        let label = self.with(|e| e.label());
        self.statement(Op::Loop(label), &[]);
        label
    }

    /// Closes the innermost `if`, block or loop.
    pub fn end(&self) {
        self.statement(Op::End, &[]);
    }

    /// The active lanes leave an enclosing block or loop.
    pub fn exit(&self, label: Label) {
        self.statement(Op::Exit(label), &[]);
    }

    pub fn exit_if(&self, condition: Bool<'_>, label: Label) {
        self.when(condition, || self.exit(label));
    }

    /// Runs `body` for `start`, `start + step` and so on, while that is below `end`.
    pub fn for_range<'b>(
        &'b self,
        start: impl Operand<'b, U32<'b>>,
        end: impl Operand<'b, U32<'b>>,
        step: impl Operand<'b, U32<'b>>,
        body: impl FnOnce(U32<'b>),
    ) {
        let counter = self.variable(start.into_value(self));
        self.repeat(|done| {
            let index = counter.get();
            self.exit_if(index.ge(end), done);
            body(index);
            counter.set(index + step);
        });
    }

    /// As the first thing in an arm of an `if`: says that the arm is rarely run.
    pub fn cold(&self) {
        self.statement(Op::Cold, &[]);
    }

    /// Ends the routine as aborted if the abort flag is up.
    pub fn checkpoint(&self) {
        self.statement(Op::Checkpoint, &[]);
    }

    /// Returns to the caller, who resumes the routine later.
    pub fn suspend(&self) {
        self.statement(Op::Suspend, &[]);
    }
}
