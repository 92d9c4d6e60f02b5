//! Turns bounds into explicit checks, and chooses the cheapest way to make each access.
//!
//! | Offset | Access |
//! |---|---|
//! | uniform | one scalar load, from a table of zeros when out of range |
//! | lane-linear | one scalar check, then constant offsets from one address: often a plain vector move |
//! | likely to be linear | the same, once a comparison has confirmed it |
//! | anything else | a gather from clamped offsets, or a scatter under a mask |

use super::linear::{Linear, Shapes};
use crate::ir::{
    Binary, Comparison, Emitter, Function, Load, Op, Operands, Stability, Store, Type, UNBOUNDED, Value,
    VariableId,
};
use crate::passes::Changed;
use crate::passes::rewriter::Rewriter;

pub(crate) fn run(function: &mut Function) -> Changed {
    let shapes = Shapes::new(function);
    let mut r = Rewriter::editing(function);
    for &old in &function.body {
        let instruction = &function[old];
        match instruction.op {
            Op::Load(_)
                if shapes.uniformity.is_uniform(old)
                    && function.constant(instruction.operands[2]) == Some(UNBOUNDED) =>
            {
                r.copy(old);
            }
            Op::Load(load) => {
                let access = Access::new(&mut r, old, 4 * load.words);
                let words = if shapes.uniformity.is_uniform(instruction.operands[1]) {
                    access.load_uniform(&mut r.e, load)
                } else {
                    let shape = access.shape(&shapes, &mut r, old);
                    access.load_varying(&mut r.e, load, shape)
                };
                r.replace_load(old, words);
            }
            Op::Store(store) => {
                let (access, operands) = (Access::new(&mut r, old, store.bytes), r.operands(old));
                let shape = access.shape(&shapes, &mut r, old);
                access.store(&mut r.e, store, shape, &operands[4..]);
            }
            Op::Atomic(atomic) => {
                let (access, mut operands) = (Access::new(&mut r, old, atomic.op.bytes()), r.operands(old));
                operands[..4].copy_from_slice(&access.masked(&mut r.e));
                r.copy_as(old, instruction.op, &operands);
            }
            _ => r.copy(old),
        }
    }
    *function = r.finish();
    true
}

#[derive(Clone, Copy)]
struct Access {
    base: Value,
    offset: Value,
    size: Option<Value>,
    mask: Value,
    bytes: u32,
}

/// An access at constant offsets from one address.
struct Direct {
    /// Whether it may be used.
    condition: Value,
    base: Value,
    start: Value,
    lanes: Value,
}

impl Direct {
    fn operands(&self, e: &mut Emitter, mask: Value) -> [Value; 4] {
        [e.offset(self.base, self.start), self.lanes, e.word(UNBOUNDED), mask]
    }
}

impl Access {
    fn new(r: &mut Rewriter<'_>, old: Value, bytes: u8) -> Self {
        let operands = r.operands(old);
        let size = (r.e.function.constant(operands[2]) != Some(UNBOUNDED)).then_some(operands[2]);
        Self { base: operands[0], offset: operands[1], size, mask: operands[3], bytes: bytes.into() }
    }

    /// The driver's own gathers, as for texels, are not worth a check at run time.
    fn shape(&self, shapes: &Shapes, r: &mut Rewriter<'_>, old: Value) -> Option<Linear> {
        shapes.of(r, r.old[old].operands[1]).filter(|shape| shape.base.is_some() || self.size.is_some())
    }

    /// Whether `bytes` bytes at `offset` are in range.
    fn fits(&self, e: &mut Emitter, offset: Value, bytes: u32) -> Value {
        let Some(size) = self.size else { return e.bool(true) };
        if let Some(end) = e.function.constant(offset).map(|offset| offset.saturating_add(bytes)) {
            let end = e.word(end);
            return e.compare(Comparison::ULe, end, size);
        }
        let room = e.with_constant(Binary::Sub, size, bytes - 1);
        let room = e.with_constant(Binary::SMax, room, 0);
        e.compare(Comparison::ULt, offset, room)
    }

    /// The operands of the same access with its bounds moved into its mask.
    fn masked(&self, e: &mut Emitter) -> [Value; 4] {
        let fits = self.fits(e, self.offset, self.bytes);
        [self.base, self.offset, e.word(UNBOUNDED), e.binary(Binary::And, self.mask, fits)]
    }

    /// Computes the offsets afresh from their shape, so that only the rare path pays for them.
    fn rebuilt(&self, e: &mut Emitter, shape: Linear) -> Self {
        let lanes = e.per_lane(Type::Word, |lane| shape.lanes[lane]);
        Self { offset: shape.base.map_or(self.offset, |base| e.binary(Binary::Add, base, lanes)), ..*self }
    }

    fn direct(&self, e: &mut Emitter, shape: Linear) -> Direct {
        let lanes = e.per_lane(Type::Word, |lane| shape.lanes[lane]);
        let (start, has_shape) = shape.base.map(|base| (base, e.bool(true))).unwrap_or_else(|| {
            let first = e.emit(Op::Lane(0), Type::Word, &[self.offset]);
            let steps = e.with_constant(Binary::Sub, lanes, shape.lanes[0]);
            let expected = e.binary(Binary::Add, first, steps);
            let is_as_expected = e.compare(Comparison::Eq, self.offset, expected);
            (e.with_constant(Binary::Sub, first, shape.lanes[0]), e.vote(Op::All, is_as_expected))
        });
        let extent = shape.lanes.iter().max().map_or(0, |last| last + self.bytes);
        // One comparison then covers both the shape and the bounds.
        let too_far = e.word(u32::MAX);
        let checked_start = e.select(has_shape, start, too_far);
        let mut condition = self.fits(e, checked_start, extent);
        if self.size.is_none() && e.function.constant(self.mask).is_none() {
            // The least lane may be masked off and below zero.
            let zero = e.word(0);
            condition = e.compare(Comparison::SLe, zero, start);
        }
        Direct { condition, base: self.base, start, lanes }
    }

    fn load_uniform(&self, e: &mut Emitter, load: Load) -> Operands {
        let (fits, unbounded) = (self.fits(e, self.offset, self.bytes), e.word(UNBOUNDED));
        if e.function.constant(fits).is_some_and(|truth| truth != 0) {
            return e.load(load, [self.base, self.offset, unbounded, self.mask]);
        }
        let (address, zeros, start) = (e.offset(self.base, self.offset), e.table(&[0; 4]), e.word(0));
        let address = e.select(fits, address, zeros);
        e.load(load, [address, start, unbounded, self.mask])
    }

    fn load_varying(&self, e: &mut Emitter, load: Load, shape: Option<Linear>) -> Operands {
        let Some(shape) = shape else { return self.gather(e, load) };
        let direct = self.direct(e, shape);
        if e.function.constant(direct.condition).is_some_and(|truth| truth != 0) {
            let operands = direct.operands(e, self.mask);
            return e.load(load, operands);
        }
        let results: smallvec::SmallVec<[VariableId; 4]> =
            (0..load.words).map(|_| e.variable(Type::Word)).collect();
        let load_results = |e: &mut Emitter, operands: [Value; 4]| {
            let guarded =
                if load.stability == Stability::Mutable { Stability::Mutable } else { Stability::Immutable };
            let words = e.load(Load { stability: guarded, ..load }, operands);
            results.iter().zip(words.iter()).for_each(|(&result, &word)| e.set(result, word));
        };
        e.when(direct.condition, |e| {
            let operands = direct.operands(e, self.mask);
            load_results(e, operands);
            begin_cold_else(e);
            let operands = self.rebuilt(e, shape).masked(e);
            load_results(e, operands);
        });
        let mut words = Operands::default();
        results.iter().for_each(|&result| words.push(e.get(result)));
        words
    }

    /// Gives every lane a safe offset, since a gather without a mask is the faster kind.
    fn gather(&self, e: &mut Emitter, load: Load) -> Operands {
        let (unbounded, all) = (e.word(UNBOUNDED), e.bool(true));
        let Some(size) = self.size else { return e.load(load, [self.base, self.offset, unbounded, all]) };
        let (zero, zeros) = (e.word(0), e.table(&[0; 4]));
        let has_room = self.fits(e, zero, self.bytes);
        let base = e.select(has_room, self.base, zeros);
        let last = e.with_constant(Binary::Sub, size, self.bytes);
        let last = e.with_constant(Binary::SMax, last, 0);
        let clamped = e.binary(Binary::UMin, self.offset, last);
        let fits = e.compare(Comparison::Eq, clamped, self.offset);
        let mut words = e.load(load, [base, clamped, unbounded, all]);
        words.iter_mut().for_each(|word| *word = e.select(fits, *word, zero));
        words
    }

    fn store(&self, e: &mut Emitter, store: Store, shape: Option<Linear>, words: &[Value]) {
        let write = |e: &mut Emitter, place: [Value; 4]| {
            let mut operands = Operands::new(&place);
            words.iter().for_each(|&word| operands.push(word));
            e.statement(Op::Store(store), &operands);
        };
        let scatter = |e: &mut Emitter, access: Self| {
            let place = access.masked(e);
            write(e, place);
        };
        let (all, is_whole) = (e.bool(true), e.vote(Op::All, self.mask));
        let Some(shape) = shape else { return scatter(e, *self) };
        let direct = self.direct(e, shape);
        e.when(direct.condition, |e| {
            e.when(is_whole, |e| {
                let place = direct.operands(e, all);
                write(e, place);
                e.statement(Op::Else, &[]);
                let place = direct.operands(e, self.mask);
                write(e, place);
            });
            begin_cold_else(e);
            let access = self.rebuilt(e, shape);
            scatter(e, access);
        });
    }
}

fn begin_cold_else(e: &mut Emitter) {
    e.statement(Op::Else, &[]);
    e.statement(Op::Cold, &[]);
}
