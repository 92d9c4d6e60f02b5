//! The inputs of a fragment shader: where in each pixel they are taken, and the built-in variables.

use smallvec::SmallVec;
use tickpipe_shader::builder::{Bool, Builder, F32, U32};
use tickpipe_shader::spirv::{At, BuiltIn, Handle, Info, Inputs, Sampling};

use super::Arguments;
use super::color::own_attachments::OwnAttachments;
use super::depth::clamp_depth;
use super::samples::Samples;
use super::surface::Surface;
use crate::draw::geometry::output::varyings::Varying;
use crate::draw::layout::quads::Spot;
use crate::fields::field;

/// One vector of fragments.
pub(super) struct Fragments<'b, 'a> {
    pub b: &'b Builder,
    pub info: &'a Info,
    pub surface: &'a Surface<'b>,
    pub samples: Samples,
    pub own_attachments: &'a OwnAttachments,
    pub spot: Spot<'b>,
    /// The pixels' centres, from the tile's corner.
    pub centres: [F32<'b>; 2],
    /// For each sample, the lanes that cover it.
    pub coverage: SmallVec<[Bool<'b>; 4]>,
    /// The one sample that is shaded, if each has an invocation of its own.
    pub sample: Option<U32<'b>>,
    pub covered: Bool<'b>,
}

impl<'b> Fragments<'b, '_> {
    pub(super) fn centre(&self) -> [F32<'b>; 2] {
        [0, 1].map(|axis| self.centres[axis] - self.surface.setup.anchor[axis])
    }

    fn off_centre(&self, by: [F32<'b>; 2]) -> [F32<'b>; 2] {
        [0, 1].map(|axis| self.centre()[axis] + by[axis])
    }

    /// The offset of the first sample that `is_wanted`, or else of the centre.
    fn offset_of_first(&self, is_wanted: impl Fn(u32) -> Bool<'b>) -> [F32<'b>; 2] {
        (0..self.samples.count()).rev().fold([self.b.f32(0.0); 2], |later, sample| {
            let offset = self.samples.offset_in_pixels(sample);
            [0, 1].map(|axis| is_wanted(sample).select(offset[axis], later[axis]))
        })
    }

    fn sample_offset(&self, sample: U32<'b>) -> [F32<'b>; 2] {
        self.offset_of_first(|candidate| sample.eq(candidate))
    }

    /// Where a sample lies from the anchor.
    pub(super) fn sample_place(&self, sample: U32<'b>) -> [F32<'b>; 2] {
        if self.samples.are_off_centre() {
            self.off_centre(self.sample_offset(sample))
        } else {
            self.centre()
        }
    }

    fn centroid(&self) -> [F32<'b>; 2] {
        if self.sample.is_some() || !self.samples.are_off_centre() {
            return self.own_place();
        }
        let whole = self.coverage.iter().fold(self.b.bool(true), |all, &covered| all & covered);
        self.off_centre(self.offset_of_first(|sample| self.coverage[sample as usize] & !whole))
    }

    fn own_place(&self) -> [F32<'b>; 2] {
        self.sample.map_or_else(|| self.centre(), |sample| self.sample_place(sample))
    }

    /// How far from their pixels' centres the fragments lie.
    fn own_offset(&self, axis: usize) -> F32<'b> {
        self.sample.map_or(self.b.f32(0.0), |sample| self.sample_offset(sample)[axis])
    }

    fn frag_coord(&self, component: usize) -> F32<'b> {
        let arguments = self.b.arguments();
        match component {
            0 | 1 => {
                let tile = [field!(arguments, Arguments, x), field!(arguments, Arguments, y)][component];
                self.centres[component] + (tile.as_i32().to_f32() + self.own_offset(component))
            }
            2 => clamp_depth(self.surface.setup.depth_at(self.own_place())),
            _ => self.surface.inverse_w_at(self.own_place()),
        }
    }

    fn sample_mask(&self) -> U32<'b> {
        let bits =
            (0..).zip(&self.coverage).map(|(sample, covered)| covered.select::<U32<'b>>(1 << sample, 0));
        let all = bits.fold(self.b.u32(0), |all, bit| all | bit);
        self.sample.map_or(all, |sample| all & (self.b.u32(1) << sample))
    }
}

impl<'b> Inputs<'b> for Fragments<'b, '_> {
    fn location(&self, location: u32, component: u32, at: At<'b>) -> U32<'b> {
        let declared =
            self.info.inputs.iter().find(|input| (input.location, input.component) == (location, component));
        let place = match at {
            At::Declared if declared.is_some_and(|input| input.sampling == Sampling::Centroid) => {
                self.centroid()
            }
            At::Declared => self.own_place(),
            At::Centroid => self.centroid(),
            At::Sample(sample) => self.sample_place(sample),
            At::Offset(offset) => self.off_centre(offset),
        };
        self.surface.interpolate(Varying::Location { location, component }, place)
    }

    fn built_in(&self, which: BuiltIn, component: u32) -> U32<'b> {
        let interpolate = |varying| self.surface.interpolate(varying, self.own_place());
        match which {
            BuiltIn::FragCoord => self.frag_coord(component as usize).bits(),
            BuiltIn::FrontFacing => self.surface.front_facing,
            BuiltIn::PointCoord => self.surface.point_coord(component as usize % 2, self.own_place()).bits(),
            BuiltIn::ClipDistance => interpolate(Varying::ClipDistance(component)),
            BuiltIn::CullDistance => interpolate(Varying::CullDistance(component)),
            BuiltIn::Layer | BuiltIn::ViewportIndex | BuiltIn::PrimitiveId => {
                interpolate(Varying::OfPrimitive(which))
            }
            BuiltIn::SampleId => self.sample.unwrap_or(self.b.u32(0)),
            BuiltIn::SamplePosition => (self.own_offset(component as usize % 2) + 0.5).bits(),
            BuiltIn::SampleMask if component == 0 => self.sample_mask(),
            BuiltIn::ViewIndex => field!(self.b.arguments(), Arguments, view),
            _ => self.b.u32(0),
        }
    }

    fn covered(&self) -> Bool<'b> {
        self.covered
    }

    fn attachment(&self, view: Handle<'b>, sample: Option<U32<'b>>, in_image: [U32<'b>; 4]) -> [U32<'b>; 4] {
        self.own_attachments.read(view, self.spot, sample, in_image)
    }
}
