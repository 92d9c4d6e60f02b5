//! Divergent control flow: which lanes are active, and where the others wait.

use super::State;
use crate::ir::{Instruction, LaneWords, Lanes, MAX_LANES, Op, Type};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct LaneSet(u32);

impl LaneSet {
    pub(super) fn all(lanes: Lanes) -> Self {
        Self((1 << lanes.count()) - 1)
    }

    pub(super) fn bits(self) -> u32 {
        self.0
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The lowest lane, or lane 0 if there is none.
    pub(super) fn first(self) -> usize {
        self.0.trailing_zeros() as usize % MAX_LANES
    }

    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        (0..MAX_LANES).filter(move |lane| self.0 >> lane & 1 != 0)
    }

    pub(super) fn such_that(self, condition: &LaneWords) -> Self {
        Self(self.iter().map(|lane| (condition[lane] & 1) << lane).sum())
    }

    /// `word(lane)` in these lanes, and zero in the others.
    #[inline]
    pub(super) fn map(self, word: impl Fn(usize) -> u32) -> LaneWords {
        let mut words = [0; MAX_LANES];
        self.iter().for_each(|lane| words[lane] = word(lane));
        words
    }

    /// Copies these lanes of a value. A pointer has no lanes, and is copied whole.
    pub(super) fn copy(self, ty: Type, from: &LaneWords, to: &mut LaneWords) {
        match ty {
            Type::Pointer => *to = *from,
            _ => self.iter().for_each(|lane| to[lane] = from[lane]),
        }
    }
}

/// An `if`, block or loop that is being run.
pub(super) struct Construct {
    opener: Op,
    /// The position at which the current arm or body was opened.
    start: usize,
    /// The lanes that wait for the `else`.
    otherwise: LaneSet,
    /// The lanes that wait after the `end`.
    arrived: LaneSet,
}

impl State {
    /// Runs one instruction of control flow. No other instruction ever runs without an active lane.
    pub(super) fn steer(&mut self, instruction: &Instruction, closers: &[usize]) {
        let here = self.position - 1;
        match instruction.op {
            Op::Exit(label) => {
                let is_target =
                    |open: &&mut Construct| [Op::Block(label), Op::Loop(label)].contains(&open.opener);
                let target =
                    self.constructs.iter_mut().rev().find(is_target).expect("an exit is inside its target");
                target.arrived.0 |= std::mem::take(&mut self.active).0;
            }
            Op::Else => {
                let construct = self.constructs.last_mut().expect("constructs nest");
                construct.start = here;
                construct.arrived = self.active;
                self.active = std::mem::take(&mut construct.otherwise);
            }
            Op::End => {
                let construct = self.constructs.pop().expect("constructs nest");
                if matches!(construct.opener, Op::Loop(_)) && !self.active.is_empty() {
                    self.position = construct.start + 1;
                    self.constructs.push(construct);
                } else {
                    self.active.0 |= construct.arrived.0 | construct.otherwise.0;
                }
            }
            opener => {
                let entering = self.active;
                if opener == Op::If {
                    self.active = entering.such_that(&self.values[instruction.operands[0].index()]);
                }
                let otherwise = LaneSet(entering.0 & !self.active.0);
                self.constructs.push(Construct {
                    opener,
                    start: here,
                    otherwise,
                    arrived: LaneSet::default(),
                });
            }
        }
        if self.active.is_empty() {
            self.position = closers[self.constructs.last().expect("the waiting lanes are somewhere").start];
        }
    }
}
