//! The end of each routine that makes vertices. The last shader's get the clip tests and the viewport transform, and
//! become records. Those that another stage reads become rows.

use std::sync::Arc;

use glam::Vec4;
use tickpipe_jit::Routine;
use tickpipe_shader::builder::{Bool, F32, Ptr, U32};
use tickpipe_shader::spirv::{BuiltIn, Info, Outputs};

use super::rows::Wires;
use super::varyings::{Varying, Varyings};
use super::viewport::{GUARD_BAND, SMALLEST_W, SUBPIXELS, Viewport};
use super::volume::{DepthClip, outcode};
use crate::fields::{field, pointer};

/// A routine that makes vertices.
pub(in crate::draw) struct Stage {
    pub routine: Arc<Routine>,
    pub outlet: OutletKey,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct OutletKey {
    pub wires: Wires,
    /// `None` unless the vertices are rasterized.
    pub records: Option<RecordKey>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct RecordKey {
    pub varyings: Varyings,
    pub depth_clip: DepthClip,
}

/// Each array that the key asks for has room for every slot that is written.
#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::draw) struct Outlet {
    pub rows: *mut u32,
    pub records: *mut u32,
    pub positions: *mut Vec4,
    pub outcodes: *mut u32,
    pub viewports: *const Viewport,
    pub viewport_count: u32,
}

/// Where each lane's vertex goes.
#[derive(Clone, Copy)]
pub(in crate::draw) enum Slots<'b> {
    /// Side by side, from this one on.
    From(U32<'b>),
    Each(U32<'b>),
}

impl<'b> Slots<'b> {
    /// Stores one element of an array, whose elements are a multiple of four words long.
    fn store(self, array: Ptr<'b>, words: &[U32<'b>]) {
        let bytes = 4 * words.len().next_multiple_of(4) as u32;
        let (array, slot) = match self {
            Self::From(first) => (array.offset(first * bytes), first.builder().lane_index()),
            Self::Each(slot) => (array, slot),
        };
        for (offset, words) in (0_u32..).step_by(16).zip(words.chunks(4)) {
            array.offset(offset).store_words(slot * bytes, words);
        }
    }
}

impl Wires {
    pub(in crate::draw) fn store<'b>(&self, outlet: Ptr<'b>, outputs: &Outputs<'b>, slots: Slots<'b>) {
        let row: Vec<_> =
            self.0.iter().map(|&wire| outputs.wire(wire).unwrap_or(outlet.builder().u32(0))).collect();
        slots.store(pointer!(outlet, Outlet, rows), &row);
    }
}

impl OutletKey {
    /// `outlet` points at an [`Outlet`].
    pub(in crate::draw) fn store<'b>(
        &self,
        outlet: Ptr<'b>,
        info: &Info,
        outputs: &Outputs<'b>,
        slots: Slots<'b>,
    ) {
        self.wires.store(outlet, outputs, slots);
        if let Some(records) = &self.records {
            records.store(outlet, info, outputs, slots);
        }
    }
}

impl RecordKey {
    pub(in crate::draw) fn store<'b>(
        &self,
        outlet: Ptr<'b>,
        info: &Info,
        outputs: &Outputs<'b>,
        slots: Slots<'b>,
    ) {
        let b = outlet.builder();
        let built_in = |which, component| outputs.built_in(which, component).unwrap_or(b.u32(0));
        let position = [0, 1, 2, 3].map(|component| built_in(BuiltIn::Position, component));
        let clip_space = position.map(U32::as_f32);
        let viewport = outputs.built_in(BuiltIn::ViewportIndex, 0).map_or(b.u32(0), |index| {
            index.lt(field!(outlet, Outlet, viewport_count)).select(index, b.u32(0))
        });
        let screen = project(pointer!(outlet, Outlet, viewports), viewport, clip_space);

        let mut outcodes = self.volume_outcodes(clip_space, screen);
        for (which, count, first_bit) in [
            (BuiltIn::ClipDistance, info.clip_distances, outcode::FIRST_CLIP_DISTANCE),
            (BuiltIn::CullDistance, info.cull_distances, outcode::FIRST_CULL_DISTANCE),
        ] {
            for index in 0..count.min(8) {
                outcodes |= flag(built_in(which, index).as_f32().lt(0.0), first_bit << index);
            }
        }
        match slots {
            Slots::From(first) => pointer!(outlet, Outlet, outcodes).store_lanes(first * 4, outcodes),
            Slots::Each(slot) => pointer!(outlet, Outlet, outcodes).store(slot * 4, outcodes),
        }
        slots.store(pointer!(outlet, Outlet, positions), &position);

        let snap = |pixels: F32<'b>| (pixels * SUBPIXELS).round_to_i32().as_u32();
        let mut record = vec![snap(screen[0]), snap(screen[1]), screen[2].bits(), screen[3].bits()];
        record.extend(self.varyings.words().map(|(_, varying, _)| match varying {
            Varying::Location { location, component } => {
                outputs.location(location, 0, component).unwrap_or(b.u32(0))
            }
            Varying::ClipDistance(index) => built_in(BuiltIn::ClipDistance, index),
            Varying::CullDistance(index) => built_in(BuiltIn::CullDistance, index),
            Varying::PointSize => built_in(BuiltIn::PointSize, 0),
            Varying::OfPrimitive(which) => built_in(which, 0),
            Varying::PolygonSlope | Varying::PolygonDepth | Varying::Line(_) => b.u32(0),
        }));
        slots.store(pointer!(outlet, Outlet, records), &record);
    }

    fn volume_outcodes<'b>(&self, [x, y, z, w]: [F32<'b>; 4], screen: [F32<'b>; 4]) -> U32<'b> {
        let in_guard_band = |pixels: F32<'b>| pixels.ge(GUARD_BAND[0]) & pixels.le(GUARD_BAND[1]);
        let representable = w.ge(SMALLEST_W) & in_guard_band(screen[0]) & in_guard_band(screen[1]);
        let mut outcodes = flag(!representable, outcode::UNREPRESENTABLE);
        for (side, outside) in [x.lt(-w), x.gt(w), y.lt(-w), y.gt(w)].into_iter().enumerate() {
            outcodes |= flag(outside, outcode::FIRST_SIDE << side);
        }
        let is_near = match self.depth_clip {
            DepthClip::None => return outcodes,
            DepthClip::FromZero => z.lt(0.0),
            DepthClip::FromMinusOne => z.lt(-w),
        };
        outcodes | flag(is_near, outcode::NEAR) | flag(z.gt(w), outcode::FAR)
    }
}

/// Gives x and y in pixels, depth, and 1 / w.
fn project<'b>(viewports: Ptr<'b>, index: U32<'b>, position: [F32<'b>; 4]) -> [F32<'b>; 4] {
    let inverse_w = 1.0 / position[3];
    let transform = |axis: usize, normalised: F32<'b>| {
        let [scale, offset] = [std::mem::offset_of!(Viewport, scale), std::mem::offset_of!(Viewport, offset)]
            .map(|field| viewports.read(index * size_of::<Viewport>() as u32 + (field + 4 * axis) as u32));
        normalised.mul_add(scale.as_f32(), offset.as_f32())
    };
    // Depth is divided, so that z = w, as a sky box has it, lands exactly on the far plane.
    let depth = transform(2, position[2] / position[3]);
    [transform(0, position[0] * inverse_w), transform(1, position[1] * inverse_w), depth, inverse_w]
}

fn flag<'b>(condition: Bool<'b>, bit: u32) -> U32<'b> {
    let b = condition.builder();
    condition.select(b.u32(bit), b.u32(0))
}
