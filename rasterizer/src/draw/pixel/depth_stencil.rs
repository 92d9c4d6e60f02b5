//! The depth bounds, stencil and depth tests.

use std::mem::offset_of;

use tickpipe_shader::builder::{Bool, Builder, F32, I32, U32};
use vulkanalia_sys as vk;

use super::Arguments;
use super::constants::{Constants, StencilConstants};
use super::depth::DepthPlanes;
use crate::draw::geometry::bin::{BACK_FACING, Triangle};
use crate::draw::layout::quads::Spot;
use crate::draw::layout::targets::{Planes, TargetSet, Targets};
use crate::fields::{field, pointer};
use crate::state::{DynamicState, UnusedAttachments};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Tests {
    bounds: Option<DepthPlanes>,
    pub depth: Option<DepthTest>,
    pub stencil: Option<StencilTest>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct DepthTest {
    stored: DepthPlanes,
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
    pub(in crate::draw) fn new(state: &DynamicState, targets: &Targets, unused: UnusedAttachments) -> Self {
        let stored = targets.depth().filter(|_| !unused.depth);
        let stored = stored.map(|target| DepthPlanes { planes: target.planes, range: state.depth_range });
        let matters = state.depth_test && (state.depth_write || state.depth_compare != vk::CompareOp::ALWAYS);
        let depth = stored.filter(|_| matters).map(|stored| DepthTest {
            stored,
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
        let stencil = targets.stencil().filter(|_| state.stencil_test && !unused.stencil);
        let stencil =
            stencil.map(|target| StencilTest { planes: target.planes, faces: state.stencil.map(face) });
        Self { bounds: stored.filter(|_| state.depth_bounds_test), depth, stencil }
    }

    pub(in crate::draw) fn read(&self, targets: &Targets) -> TargetSet {
        targets.depth_and_stencil_if(self.depth.is_some() || self.bounds.is_some(), self.stencil.is_some())
    }

    pub(in crate::draw) fn written(&self, targets: &Targets) -> TargetSet {
        let stencil = self.stencil.is_some_and(|test| test.writes());
        targets.depth_and_stencil_if(self.depth.is_some_and(|test| test.write), stencil)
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
            ..Self::default()
        }
    }
}

/// The tests, for one triangle.
#[derive(Clone, Copy)]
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

    /// With the stencil reference that the shader has written, if it has.
    pub(super) fn with_reference(self, written: Option<U32<'b>>) -> Self {
        Self { reference: written.map_or(self.reference, |reference| reference & 0xff), ..self }
    }

    /// Tests one sample of the lanes at `spot`, makes the writes, and gives the lanes that pass.
    pub(super) fn run(&self, spot: Spot<'b>, sample: U32<'b>, depth: F32<'b>, covered: Bool<'b>) -> Bool<'b> {
        let covered =
            self.tests.bounds.map_or(covered, |stored| covered & stored.is_within_bounds(spot, sample));
        let Some(test) = self.tests.depth else {
            return self.stencil(spot, sample, covered, self.b.bool(true));
        };
        let place = test.stored.at(spot, sample);
        let (old, new) = (place.load_lanes(0), test.stored.encode(depth));
        let depth_passed = compare(test.compare, test.stored.rank_of_new(new), test.stored.rank(old));
        let passed = self.stencil(spot, sample, covered, depth_passed);
        if test.write {
            place.store_lanes(0, passed.select(new, old));
        }
        passed
    }

    fn stencil(
        &self,
        spot: Spot<'b>,
        sample: U32<'b>,
        covered: Bool<'b>,
        depth_passed: Bool<'b>,
    ) -> Bool<'b> {
        let Some(test) = self.tests.stencil else { return covered & depth_passed };
        let stored = test.planes.at(pointer!(self.b.arguments(), Arguments, planes), sample, spot);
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
