//! The stencil and depth tests.

use std::mem::offset_of;

use tickpipe_shader::builder::{Bool, Builder, F32, I32, U32};
use vulkanalia_sys as vk;

use super::Arguments;
use super::constants::{Constants, StencilConstants};
use crate::draw::geometry::bin::{BACK_FACING, Triangle};
use crate::draw::layout::targets::{Planes, Targets};
use crate::fields::{field, pointer};
use crate::format::{Format, Numeric};
use crate::state::DynamicState;

/// How a depth attachment holds its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum DepthCoding {
    Fixed { bits: u32 },
    Float,
}

impl DepthCoding {
    pub(in crate::draw) fn of(format: Format) -> Self {
        match format.channel(0) {
            Some(channel) if format.numeric() == Numeric::Unorm => Self::Fixed { bits: channel.bits },
            _ => Self::Float,
        }
    }

    /// The unit of depth bias, for a triangle that reaches as far as `largest`.
    pub(super) fn smallest_step(self, largest: F32<'_>) -> F32<'_> {
        match self {
            // A float has no bit to spare below the 24th, so there a single code might be lost to rounding.
            Self::Fixed { bits: 24.. } => largest.builder().f32(f32::EPSILON),
            Self::Fixed { bits } => largest.builder().f32(1.0 / ((1 << bits) - 1) as f32),
            Self::Float => (largest.bits() & f32::INFINITY.to_bits()).as_f32() * f32::EPSILON,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Tests {
    pub depth: Option<DepthTest>,
    pub stencil: Option<StencilTest>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct DepthTest {
    planes: Planes,
    compare: vk::CompareOp,
    pub write: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct StencilTest {
    planes: Planes,
    /// Front, then back.
    faces: [StencilFace; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct StencilFace {
    compare: vk::CompareOp,
    /// For failing the stencil test, failing the depth test, and passing both.
    operations: [vk::StencilOp; 3],
}

impl StencilTest {
    pub(in crate::draw) fn writes(&self) -> bool {
        self.faces.iter().any(|face| face.operations != [vk::StencilOp::KEEP; 3])
    }
}

impl Tests {
    pub(in crate::draw) fn new(state: &DynamicState, targets: &Targets) -> Self {
        let matters = state.depth_test && (state.depth_write || state.depth_compare != vk::CompareOp::ALWAYS);
        let depth = targets.depth().filter(|_| matters).map(|target| DepthTest {
            planes: target.planes,
            compare: state.depth_compare,
            write: state.depth_write,
        });
        let face = |face: vk::StencilOpState| StencilFace {
            compare: face.compare_op,
            operations: match face.write_mask & 0xff {
                0 => [vk::StencilOp::KEEP; 3],
                _ => [face.fail_op, face.depth_fail_op, face.pass_op],
            },
        };
        let stencil = targets.stencil().filter(|_| state.stencil_test);
        let stencil =
            stencil.map(|target| StencilTest { planes: target.planes, faces: state.stencil.map(face) });
        Self { depth, stencil }
    }

    /// A test without writes that rejects only samples which these tests would reject later, whatever
    /// the same draw writes in between.
    pub(in crate::draw) fn conservative(self) -> Self {
        let is_safe = |test: &DepthTest| {
            self.stencil.is_none_or(|stencil| !stencil.writes())
                && (!test.write || test.compare != vk::CompareOp::NOT_EQUAL)
        };
        Self {
            depth: self.depth.filter(is_safe).map(|test| DepthTest { write: false, ..test }),
            stencil: None,
        }
    }
}

/// The tests, for one triangle.
pub(super) struct Tester<'b> {
    b: &'b Builder,
    tests: Tests,
    is_back: Bool<'b>,
    reference: U32<'b>,
    compare_mask: U32<'b>,
    write_mask: U32<'b>,
}

impl<'b> Tester<'b> {
    pub(super) fn new(b: &'b Builder, tests: Tests, index: U32<'b>) -> Self {
        let triangle =
            pointer!(b.arguments(), Arguments, triangles).offset(index * size_of::<Triangle>() as u32);
        let side = field!(triangle, Triangle, provoking) & BACK_FACING;
        let face = pointer!(b.arguments(), Arguments, constants)
            .offset(side * size_of::<StencilConstants>() as u32 + offset_of!(Constants, stencil) as u32);
        Self {
            b,
            tests,
            is_back: side.ne(0),
            reference: field!(face, StencilConstants, reference),
            compare_mask: field!(face, StencilConstants, compare_mask),
            write_mask: field!(face, StencilConstants, write_mask),
        }
    }

    /// Tests one sample of the lanes at `offset`, makes the writes, and gives the lanes that pass.
    pub(super) fn run(
        &self,
        offset: U32<'b>,
        sample: U32<'b>,
        depth: F32<'b>,
        covered: Bool<'b>,
    ) -> Bool<'b> {
        let Some(test) = self.tests.depth else {
            return self.stencil(offset, sample, covered, self.b.bool(true));
        };
        let stored = test.planes.at(pointer!(self.b.arguments(), Arguments, planes), sample, offset);
        let old = stored.load_lanes(0);
        let depth = clamp_depth(depth);
        let (new, compared) = match DepthCoding::of(test.planes.format) {
            DepthCoding::Fixed { bits } => {
                let largest: u32 = (1 << bits) - 1;
                let compared = if bits == 8 * test.planes.format.bytes() { old } else { old & largest };
                ((depth * largest as f32).round_to_i32(), compared.as_i32())
            }
            // Floats that are not negative are ordered like their bits.
            DepthCoding::Float => (depth.bits().as_i32(), old.as_i32().max(0)),
        };
        let passed = self.stencil(offset, sample, covered, compare(test.compare, new, compared));
        if test.write {
            stored.store_lanes(0, passed.select(new.as_u32(), old));
        }
        passed
    }

    fn stencil(
        &self,
        offset: U32<'b>,
        sample: U32<'b>,
        covered: Bool<'b>,
        depth_passed: Bool<'b>,
    ) -> Bool<'b> {
        let Some(test) = self.tests.stencil else { return covered & depth_passed };
        let stored = test.planes.at(pointer!(self.b.arguments(), Arguments, planes), sample, offset);
        let old = stored.load_lanes(0);

        let [front, back] = test.faces.map(|face| -> (Bool<'b>, U32<'b>) {
            let [reference, compared] =
                [self.reference, old].map(|value| (value & self.compare_mask).as_i32());
            let passed = compare(face.compare, reference, compared);
            let [on_fail, on_depth_fail, on_pass] =
                face.operations.map(|which| apply(which, old, self.reference));
            (passed, passed.select(depth_passed.select::<U32<'b>>(on_pass, on_depth_fail), on_fail))
        });
        let (passed, new) = match test.faces[0] == test.faces[1] {
            true => front,
            false => (self.is_back.select(back.0, front.0), self.is_back.select(back.1, front.1)),
        };
        if test.writes() {
            stored.store_lanes(0, covered.select(old ^ ((old ^ new) & self.write_mask), old));
        }
        covered & passed & depth_passed
    }
}

/// Keeps depth inside its range, and makes NaN the lower end.
pub(super) fn clamp_depth(depth: F32<'_>) -> F32<'_> {
    let constants = pointer!(depth.builder().arguments(), Arguments, constants);
    depth
        .max(field!(constants, Constants, min_depth).as_f32())
        .min(field!(constants, Constants, max_depth).as_f32())
}

fn compare<'b>(operation: vk::CompareOp, new: I32<'b>, old: I32<'b>) -> Bool<'b> {
    match operation {
        vk::CompareOp::LESS => new.lt(old),
        vk::CompareOp::EQUAL => new.eq(old),
        vk::CompareOp::LESS_OR_EQUAL => new.le(old),
        vk::CompareOp::GREATER => new.gt(old),
        vk::CompareOp::NOT_EQUAL => new.ne(old),
        vk::CompareOp::GREATER_OR_EQUAL => new.ge(old),
        _ => new.builder().bool(operation == vk::CompareOp::ALWAYS),
    }
}

/// The write mask cuts the result to eight bits.
fn apply<'b>(operation: vk::StencilOp, old: U32<'b>, reference: U32<'b>) -> U32<'b> {
    match operation {
        vk::StencilOp::ZERO => old.builder().u32(0),
        vk::StencilOp::REPLACE => reference,
        vk::StencilOp::INCREMENT_AND_CLAMP => (old + 1).min(0xff),
        vk::StencilOp::DECREMENT_AND_CLAMP => old.max(1) - 1,
        vk::StencilOp::INVERT => !old,
        vk::StencilOp::INCREMENT_AND_WRAP => old + 1,
        vk::StencilOp::DECREMENT_AND_WRAP => old - 1,
        _ => old,
    }
}
