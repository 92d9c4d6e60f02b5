//! The current value of each variable, with a journal that can be rolled back at the end of an arm.

use std::ops::Range;

use crate::ir::{Function, Op, Type, Value, VariableId};

/// A variable, or a value that is used outside its construct.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot(u32);

/// A moment in the history of assignments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mark(u32);

struct State {
    ty: Type,
    current: Option<Value>,
    /// The last position at which it may be read.
    last_use: usize,
}

struct Assignment {
    slot: Slot,
    previous: Option<Value>,
    at: Mark,
}

pub(super) struct Slots {
    states: Vec<State>,
    escaping: Vec<Option<Slot>>,
    journal: Vec<Assignment>,
    now: Mark,
}

impl Slots {
    pub(super) fn new(function: &Function, closers: &[usize]) -> Self {
        let unset = |ty: Type| State { ty, current: None, last_use: 0 };
        let mut states: Vec<State> = function.variables.iter().copied().map(unset).collect();
        let mut escaping: Vec<Option<Slot>> = vec![None; function.instructions.len()];
        let mut scope_ends = vec![usize::MAX; function.instructions.len()];
        let mut open = vec![usize::MAX];
        for (position, &value) in function.body.iter().enumerate() {
            let instruction = &function[value];
            for &operand in
                instruction.operands.iter().filter(|operand| scope_ends[operand.index()] < position)
            {
                let slot = *escaping[operand.index()].get_or_insert_with(|| {
                    states.push(unset(function[operand].ty));
                    Slot(states.len() as u32 - 1)
                });
                states[slot.0 as usize].last_use = position;
            }
            scope_ends[value.index()] = open[open.len() - 1];
            match instruction.op {
                Op::Get(variable) => states[variable.index()].last_use = position,
                Op::If | Op::Block(_) | Op::Loop(_) => open.push(closers[position]),
                Op::Else => *open.last_mut().expect("constructs nest") = closers[position],
                Op::End => _ = open.pop(),
                _ => {}
            }
        }
        Self { states, escaping, journal: Vec::new(), now: Mark(0) }
    }

    pub(super) fn of_variable(variable: VariableId) -> Slot {
        Slot(variable.index() as u32)
    }

    #[inline]
    pub(super) fn of_escaping(&self, value: Value) -> Option<Slot> {
        self.escaping[value.index()]
    }

    pub(super) fn ty(&self, slot: Slot) -> Type {
        self.states[slot.0 as usize].ty
    }

    pub(super) fn current(&self, slot: Slot) -> Option<Value> {
        self.states[slot.0 as usize].current
    }

    pub(super) fn is_used_after(&self, slot: Slot, position: usize) -> bool {
        self.states[slot.0 as usize].last_use > position
    }

    pub(super) fn assign(&mut self, slot: Slot, value: Value) {
        let previous = self.states[slot.0 as usize].current.replace(value);
        self.journal.push(Assignment { slot, previous, at: self.now });
        self.now.0 += 1;
    }

    pub(super) fn mark(&self) -> Mark {
        self.now
    }

    pub(super) fn assigned_since(&self, mark: Mark) -> impl Iterator<Item = Slot> {
        self.journal.iter().rev().take_while(move |entry| entry.at >= mark).map(|entry| entry.slot)
    }

    pub(super) fn roll_back(&mut self, mark: Mark) {
        while let Some(entry) = self.journal.pop_if(|entry| entry.at >= mark) {
            self.states[entry.slot.0 as usize].current = entry.previous;
        }
    }

    /// The variables that a loop may hand from one iteration to the next. They stay in use to its end.
    pub(super) fn carried_by_loop(&mut self, function: &Function, positions: Range<usize>) -> Vec<Slot> {
        let mut carried = Vec::new();
        for position in positions.clone() {
            if let Op::Set(variable) = function.op_at(position) {
                let state = &mut self.states[variable.index()];
                if state.current.is_some() && state.last_use > positions.start {
                    state.last_use = state.last_use.max(positions.end);
                    carried.push(Self::of_variable(variable));
                }
            }
        }
        carried.sort_unstable();
        carried.dedup();
        carried
    }
}
