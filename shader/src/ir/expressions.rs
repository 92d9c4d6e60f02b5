//! Remembers pure instructions, so that a repeated one can be shared.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Function, Op, Value};

/// How many places an expression may be in. When all are taken, one is forgotten.
const PROBES: usize = 8;

/// One arm of an `if`, or the inside of a block or loop.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Scope {
    depth: u32,
    serial: u32,
}

/// A hash table of values. Their instructions are the keys, so an entry is small and nothing is copied.
pub(super) struct Expressions {
    entries: Vec<Option<(Value, Scope)>>,
    open_scopes: Vec<Scope>,
    scope_count: u32,
}

impl Expressions {
    pub(super) fn new(expected: usize) -> Self {
        let entries = vec![None; (2 * expected).next_power_of_two()];
        Self { entries, open_scopes: vec![Scope { depth: 0, serial: 0 }], scope_count: 0 }
    }

    /// Follows the nesting of the instructions that are emitted.
    #[inline]
    pub(super) fn pass(&mut self, op: Op) {
        if matches!(op, Op::Else | Op::End) {
            self.open_scopes.pop();
        }
        if matches!(op, Op::Else) || op.opens_construct() {
            self.scope_count += 1;
            self.open_scopes.push(Scope { depth: self.open_scopes.len() as u32, serial: self.scope_count });
        }
    }

    /// An equal instruction that is in scope. Otherwise notes that the function's next one is this.
    #[inline]
    pub(super) fn find_or_note(&mut self, function: &Function, op: Op, operands: &[Value]) -> Option<Value> {
        let mut hasher = FxHasher::default();
        op.hash(&mut hasher);
        operands.iter().for_each(|operand| operand.hash(&mut hasher));
        let (home, mask) = (hasher.finish() as usize, self.entries.len() - 1);
        let mut free = None;
        for place in (0..PROBES).map(|probe| home.wrapping_add(probe) & mask) {
            let Some((value, scope)) = self.entries[place] else {
                free.get_or_insert(place);
                break;
            };
            if self.open_scopes.get(scope.depth as usize) != Some(&scope) {
                free.get_or_insert(place);
            } else if function[value].operands.iter().eq(operands) && function[value].op == op {
                return Some(value);
            }
        }
        let next = Value::new(function.instructions.len());
        self.entries[free.unwrap_or(home & mask)] =
            Some((next, self.open_scopes[self.open_scopes.len() - 1]));
        None
    }
}
