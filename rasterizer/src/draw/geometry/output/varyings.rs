//! Which values a vertex's record carries.

use smallvec::SmallVec;
use tickpipe_shader::spirv::{BuiltIn, Info, Interpolation};

use super::line_corner::LineCorner;
use super::record::POSITION_WORDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum Varying {
    Location {
        location: u32,
        component: u32,
    },
    ClipDistance(u32),
    CullDistance(u32),
    PointSize,
    /// For the depth bias of a polygon's edges or corners: how steep the polygon's depth is, and how large it gets.
    PolygonSlope,
    PolygonDepth,
    /// `Layer`, `ViewportIndex` or `PrimitiveId`.
    OfPrimitive(BuiltIn),
    /// A word of a [`LineCorner`].
    Line(u32),
}

/// First what the fragment shader reads, then what only clipping and points need. An output that nothing
/// reads has no place here, so the code that computes it is dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Varyings(SmallVec<[(Varying, Interpolation); 16]>);

impl Varyings {
    /// The part that a fragment shader reads, which lies in the same words whatever the shaders before it.
    pub(in crate::draw) fn read_by(fragment: Option<&Info>) -> Self {
        let mut varyings = Self(SmallVec::new());
        let Some(fragment) = fragment else { return varyings };
        for input in &fragment.inputs {
            let varying = Varying::Location { location: input.location, component: input.component };
            varyings.add([varying], input.interpolation);
        }
        varyings.add((0..fragment.clip_distances).map(Varying::ClipDistance), Interpolation::Perspective);
        varyings.add((0..fragment.cull_distances).map(Varying::CullDistance), Interpolation::Perspective);
        let numbers = [BuiltIn::Layer, BuiltIn::ViewportIndex, BuiltIn::PrimitiveId].into_iter();
        varyings.add(
            numbers.filter(|&which| fragment.reads(which)).map(Varying::OfPrimitive),
            Interpolation::Flat,
        );
        varyings
    }

    /// `last` is the last shader before the rasterizer.
    pub(in crate::draw) fn new(last: &Info, fragment: Option<&Info>, draws_points: bool) -> Self {
        let mut varyings = Self::read_by(fragment);
        varyings.add((0..last.clip_distances).map(Varying::ClipDistance), Interpolation::Perspective);
        if draws_points && last.writes(BuiltIn::PointSize) {
            varyings.add([Varying::PointSize], Interpolation::Perspective);
        }
        let choices = [BuiltIn::Layer, BuiltIn::ViewportIndex].into_iter();
        varyings
            .add(choices.filter(|&which| last.writes(which)).map(Varying::OfPrimitive), Interpolation::Flat);
        varyings
    }

    pub(in crate::draw) fn add_line_corner(&mut self) {
        self.add((0..LineCorner::WORDS).map(Varying::Line), Interpolation::Flat);
    }

    /// Makes room for [`Varying::PolygonSlope`] and, in the next word, [`Varying::PolygonDepth`].
    pub(in crate::draw) fn add_polygon_depth(&mut self) {
        self.add([Varying::PolygonSlope, Varying::PolygonDepth], Interpolation::Flat);
    }

    fn add(&mut self, varyings: impl IntoIterator<Item = Varying>, interpolation: Interpolation) {
        for varying in varyings {
            if self.word_of(varying).is_none() {
                self.0.push((varying, interpolation));
            }
        }
    }

    /// Each varying with its word in the record.
    pub(in crate::draw) fn words(&self) -> impl Iterator<Item = (usize, Varying, Interpolation)> {
        (POSITION_WORDS..)
            .zip(&self.0)
            .map(|(word, &(varying, interpolation))| (word, varying, interpolation))
    }

    pub(in crate::draw) fn flat_words(&self) -> Vec<usize> {
        self.words().filter(|&(.., how)| how == Interpolation::Flat).map(|(word, ..)| word).collect()
    }

    pub(in crate::draw) fn word_of(&self, wanted: Varying) -> Option<usize> {
        self.words().find(|&(_, varying, _)| varying == wanted).map(|(word, ..)| word)
    }

    /// Records are written four words at a time.
    pub(in crate::draw) fn record_words(&self) -> usize {
        (POSITION_WORDS + self.0.len()).next_multiple_of(4)
    }
}
