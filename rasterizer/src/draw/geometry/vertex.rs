//! The vertex routine: fetch, the application's shader, the clip tests and the viewport transform, in one loop.

use glam::Vec4;
use smallvec::SmallVec;
use tickpipe_shader::builder::{Bool, Builder, F32, Lanes, Ptr, U32};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{BuiltIn, Outputs};

use super::clip::outcode;
use super::fetch::{Fetch, Numbers, Source, VertexInputs};
use super::varyings::{Varying, Varyings};
use super::viewport::{GUARD_BAND, SMALLEST_W, SUBPIXELS, Viewport};
use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::fields::{field, part, pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct VertexKey {
    pub program: u64,
    pub variant: Variant,
    pub fetches: SmallVec<[Fetch; 8]>,
    pub varyings: Varyings,
    pub depth_clamp: bool,
    pub lanes: Lanes,
}

/// Each array has room for `count` rounded up to whole groups of lanes.
#[repr(C)]
pub(super) struct Arguments {
    pub bindings: *const Bindings,
    pub mailbox: *mut Mailbox,
    pub sources: *const Source,
    pub vertices: *const u32,
    pub records: *mut u32,
    pub positions: *mut Vec4,
    pub outcodes: *mut u32,
    pub count: u32,
    pub viewport: Viewport,
    pub numbers: Numbers,
}

impl VertexKey {
    pub(in crate::draw) fn build(&self, program: &Program) -> Function {
        let b = Builder::new("vertex", self.lanes);
        let arguments = b.arguments();
        let count = field!(arguments, Arguments, count);
        b.for_range(b.u32(0), count, self.lanes.count(), |first| {
            let slot = first + b.lane_index();
            let inputs = VertexInputs::new(
                &self.fetches,
                pointer!(arguments, Arguments, sources),
                part!(arguments, Arguments, numbers),
                pointer!(arguments, Arguments, vertices).load_lanes(first * 4),
                slot.lt(count),
            );
            let roots = Roots {
                bindings: pointer!(arguments, Arguments, bindings),
                mailbox: pointer!(arguments, Arguments, mailbox),
                shared_memory: None,
            };
            let outputs = program.emit(roots, &self.variant, &inputs);
            self.store(&b, program, &outputs, first);
        });
        b.finish()
    }

    fn store<'b>(&self, b: &'b Builder, program: &Program, outputs: &Outputs<'b>, first: U32<'b>) {
        let arguments = b.arguments();
        let built_in = |which, component| outputs.built_in(which, component).unwrap_or(b.u32(0));
        let position = [0, 1, 2, 3].map(|component| built_in(BuiltIn::Position, component));
        let clip_space = position.map(U32::as_f32);
        let screen = project(part!(arguments, Arguments, viewport), clip_space);

        let mut outcodes = self.volume_outcodes(clip_space, screen);
        for (which, count, first_bit) in [
            (BuiltIn::ClipDistance, program.info().clip_distances, outcode::FIRST_CLIP_DISTANCE),
            (BuiltIn::CullDistance, program.info().cull_distances, outcode::FIRST_CULL_DISTANCE),
        ] {
            for index in 0..count.min(8) {
                outcodes |= flag(built_in(which, index).as_f32().lt(0.0), first_bit << index);
            }
        }
        pointer!(arguments, Arguments, outcodes).store_lanes(first * 4, outcodes);
        let positions = pointer!(arguments, Arguments, positions).offset(first * 16);
        positions.store_words(b.lane_index() * 16, &position);

        let snap = |pixels: F32<'b>| (pixels * SUBPIXELS).round_to_i32().as_u32();
        let mut record = vec![snap(screen[0]), snap(screen[1]), screen[2].bits(), screen[3].bits()];
        record.extend(self.varyings.words().map(|(_, varying, _)| match varying {
            Varying::Location { location, component } => {
                outputs.location(location, 0, component).unwrap_or(b.u32(0))
            }
            Varying::ClipDistance(index) => built_in(BuiltIn::ClipDistance, index),
            Varying::CullDistance(index) => built_in(BuiltIn::CullDistance, index),
            Varying::PointSize => built_in(BuiltIn::PointSize, 0),
            Varying::PointCoord(_) | Varying::PolygonSlope | Varying::PolygonDepth => b.u32(0),
        }));
        let record_bytes = 4 * self.varyings.record_words() as u32;
        let records = pointer!(arguments, Arguments, records).offset(first * record_bytes);
        for (offset, words) in (0_u32..).step_by(16).zip(record.chunks(4)) {
            records.offset(offset).store_words(b.lane_index() * record_bytes, words);
        }
    }

    fn volume_outcodes<'b>(&self, [x, y, z, w]: [F32<'b>; 4], screen: [F32<'b>; 4]) -> U32<'b> {
        let in_guard_band = |pixels: F32<'b>| pixels.ge(GUARD_BAND[0]) & pixels.le(GUARD_BAND[1]);
        let representable = w.ge(SMALLEST_W) & in_guard_band(screen[0]) & in_guard_band(screen[1]);
        let mut outcodes = flag(!representable, outcode::UNREPRESENTABLE);
        for (side, outside) in [x.lt(-w), x.gt(w), y.lt(-w), y.gt(w)].into_iter().enumerate() {
            outcodes |= flag(outside, outcode::FIRST_SIDE << side);
        }
        if !self.depth_clamp {
            outcodes = outcodes | flag(z.lt(0.0), outcode::NEAR) | flag(z.gt(w), outcode::FAR);
        }
        outcodes
    }
}

/// Gives x and y in pixels, depth, and 1 / w.
fn project<'b>(viewport: Ptr<'b>, position: [F32<'b>; 4]) -> [F32<'b>; 4] {
    let inverse_w = 1.0 / position[3];
    let transform = |axis: usize, normalised: F32<'b>| {
        let of_axis = viewport.offset(4 * axis as u32);
        normalised
            .mul_add(field!(of_axis, Viewport, scale).as_f32(), field!(of_axis, Viewport, offset).as_f32())
    };
    // Depth is divided, so that z = w, as a sky box has it, lands exactly on the far plane.
    let depth = transform(2, position[2] / position[3]);
    [transform(0, position[0] * inverse_w), transform(1, position[1] * inverse_w), depth, inverse_w]
}

fn flag<'b>(condition: Bool<'b>, bit: u32) -> U32<'b> {
    let b = condition.builder();
    condition.select(b.u32(bit), b.u32(0))
}
