//! Clipping. It is rare: triangles that merely leave the viewport are cut by the scissor instead, as long as
//! they stay inside the guard band, where fixed-point coordinates cannot overflow.

use glam::{DVec3, DVec4, Vec4};
use smallvec::SmallVec;
use tickpipe_shader::spirv::Interpolation;

use crate::Error;
use crate::draw::geometry::output::record::{DEPTH, INVERSE_W, Records, Vertex};
use crate::draw::geometry::output::varyings::{Varying, Varyings};
use crate::draw::geometry::output::viewport::{GUARD_BAND, SMALLEST_W, Viewport};
use crate::draw::geometry::output::volume::{DepthClip, outcode};

pub(in crate::draw) type Polygon = SmallVec<[Vertex; 8]>;

/// A corner of what is left of a primitive.
#[derive(Clone, Copy)]
struct Point {
    position: DVec4,
    /// How much of each of the primitive's own corners it is made of.
    weights: DVec3,
    /// Its record, if it is one of those corners.
    record: Option<Vertex>,
}

enum Plane {
    /// Inside is where `normal . position >= offset`.
    Volume { normal: DVec4, offset: f64 },
    /// The application's distances at the primitive's corners.
    Distance(DVec3),
}

impl Plane {
    fn distance(&self, point: &Point) -> f64 {
        match self {
            Self::Volume { normal, offset } => normal.dot(point.position) - offset,
            Self::Distance(at_corners) => at_corners.dot(point.weights),
        }
    }
}

pub(in crate::draw) struct Clipper<'a> {
    pub viewport: &'a Viewport,
    pub varyings: &'a Varyings,
    /// A line's two corners or a triangle's three, with their positions in clip space.
    pub corners: &'a [(Vertex, Vec4)],
    pub depth_clip: DepthClip,
    /// False if even the corners that are left as they are must be projected again.
    pub keeps_records: bool,
}

impl Clipper<'_> {
    /// What is left of the primitive inside the planes that `outcodes` names. New corners get new records.
    pub(in crate::draw) fn clip(&self, outcodes: u32, records: &mut Records) -> Result<Polygon, Error> {
        if !self.corners.iter().all(|(_, position)| position.is_finite()) {
            return Ok(Polygon::new());
        }
        let corners = self.corners.iter().zip(DVec3::AXES);
        let mut points: SmallVec<[Point; 8]> = corners
            .map(|(&(vertex, position), weights)| Point {
                position: position.into(),
                weights,
                record: self.keeps_records.then_some(vertex),
            })
            .collect();
        for plane in self.planes(outcodes, records) {
            points = cut(&points, &plane, self.corners.len() == 3);
        }
        points.iter().map(|point| point.record.map_or_else(|| self.new_record(point, records), Ok)).collect()
    }

    fn planes(&self, outcodes: u32, records: &Records) -> SmallVec<[Plane; 8]> {
        let through_origin = |normal: DVec4| Plane::Volume { normal, offset: 0.0 };
        let mut planes = SmallVec::new();
        if outcodes & outcode::NEAR != 0 {
            let is_at_zero = self.depth_clip == DepthClip::FromZero;
            planes.push(through_origin(if is_at_zero { DVec4::Z } else { DVec4::Z + DVec4::W }));
        }
        if outcodes & outcode::FAR != 0 {
            planes.push(through_origin(DVec4::W - DVec4::Z));
        }
        if outcodes & outcode::UNREPRESENTABLE != 0 {
            let [low, high] = GUARD_BAND.map(f64::from);
            for axis in 0..2 {
                // The position on the screen, times w.
                let screen = DVec4::AXES[axis] * f64::from(self.viewport.scale[axis])
                    + DVec4::W * f64::from(self.viewport.offset[axis]);
                planes.extend([screen - DVec4::W * low, DVec4::W * high - screen].map(through_origin));
            }
            planes.push(Plane::Volume { normal: DVec4::W, offset: SMALLEST_W.into() });
        }
        for index in (0..8).filter(|index| outcodes & (outcode::FIRST_CLIP_DISTANCE << index) != 0) {
            let word = self.varyings.word_of(Varying::ClipDistance(index));
            planes.extend(word.map(|word| Plane::Distance(self.at_corners(records, word))));
        }
        planes
    }

    fn at_corners(&self, records: &Records, word: usize) -> DVec3 {
        let value = |corner| self.corners.get(corner).map_or(0.0, |&(vertex, _)| records.float(vertex, word));
        DVec3::from_array([0, 1, 2].map(|corner: usize| value(corner).into()))
    }

    fn new_record(&self, point: &Point, records: &mut Records) -> Result<Vertex, Error> {
        let vertex = records.duplicate(self.corners[0].0, self.varyings.record_words())?;
        let (position, depth) = self.viewport.project(point.position);
        records.set_position(vertex, position);
        records.set_float(vertex, DEPTH, depth);
        records.set_float(vertex, INVERSE_W, point.position.w.recip() as f32);

        let w_of = |corner: usize| self.corners.get(corner).map_or(0.0, |(_, position)| position.w.into());
        let weights_on_screen = point.weights * DVec3::from_array([0, 1, 2].map(w_of)) / point.position.w;
        for (word, _, interpolation) in self.varyings.words() {
            let weights = match interpolation {
                Interpolation::Flat => continue,
                Interpolation::Perspective => point.weights,
                Interpolation::NoPerspective => weights_on_screen,
            };
            records.set_float(vertex, word, self.at_corners(records, word).dot(weights) as f32);
        }
        Ok(vertex)
    }
}

/// One step of Sutherland and Hodgman's method: the part of a line or closed polygon inside a plane.
fn cut(points: &[Point], plane: &Plane, closed: bool) -> SmallVec<[Point; 8]> {
    let mut kept = SmallVec::new();
    for (index, point) in points.iter().enumerate() {
        let inside = plane.distance(point) >= 0.0;
        if inside {
            kept.push(*point);
        }
        let Some(next) = points.get(index + 1).or(points.first().filter(|_| closed)) else { break };
        if inside != (plane.distance(next) >= 0.0) {
            // Always from the inside out, so that two triangles cut their shared edge at the same point.
            let (from, to) = if inside { (point, next) } else { (next, point) };
            let share = plane.distance(from) / (plane.distance(from) - plane.distance(to));
            kept.push(Point {
                position: from.position + (to.position - from.position) * share,
                weights: from.weights + (to.weights - from.weights) * share,
                record: None,
            });
        }
    }
    kept
}
