//! From shaded vertices to binned triangles. A [line](mod@line) becomes two, and a [point](super::point) poses
//! as one, so that the bins know one shape only.

mod aim;
mod clip;
mod line;

use glam::DVec2;
use vulkanalia_sys as vk;

use self::clip::{Clipper, Polygon};
use super::Geometry;
use super::Task;
use super::bin::{BACK_FACING, Bins, Origin, Triangle, Window, doubled_area};
use super::input::assemble::Shape;
use super::input::distinct::Primitives;
use super::output::record::{DEPTH, Vertex};
use super::output::shaded::Shaded;
use super::output::varyings::Varying;
use super::output::viewport::SUBPIXELS;
use super::output::volume::{DepthClip, outcode};
use super::plan::GeometryPlan;
use super::state::GeometryState;
use crate::Error;

pub(super) struct Binner<'a> {
    pub plan: &'a GeometryPlan,
    pub state: &'a GeometryState,
    pub shaded: &'a Shaded,
    pub window: Window<'a>,
    pub bins: &'a mut Bins,
    /// Whether some corners of the present primitive went through another viewport than its own.
    pub is_misprojected: bool,
    /// How far the stipple has come along the present strip, in pixels.
    pub stipple_counter: f32,
}

impl<'a> Binner<'a> {
    pub(super) fn new(task: &'a mut Task<'_>, shaded: &'a Shaded, layer: u32, sample_reach: i32) -> Self {
        let Geometry { plan, state, .. } = task.draw;
        let (origin, scissor) = (Origin { step: task.step, viewport: 0 }, state.viewports[0].scissor);
        let window = Window { grid: task.grid, scissor, layer, origin, sample_reach };
        Self { plan, state, shaded, window, bins: task.bins, is_misprojected: false, stipple_counter: 0.0 }
    }

    pub(super) fn add_primitives(&mut self, primitives: &Primitives) -> Result<(), Error> {
        let (filled, last_provokes) = (self.fills_polygons(), self.state.assembly.last_provokes);
        if self.plan.shape == Shape::Triangle && self.plan.routing.is_none() {
            return primitives.corners.as_chunks().0.iter().try_for_each(|&slots| {
                let slots = provoking_first(slots, last_provokes);
                self.add_triangle(&slots, self.shaded.record(slots[0]), filled)
            });
        }
        self.take_over_stipple();
        for (index, slots) in primitives.corners.chunks_exact(self.plan.shape.corners()).enumerate() {
            let provoking = self.shaded.record(slots[if last_provokes { slots.len() - 1 } else { 0 }]);
            let provoking = self.route(slots, provoking, primitives.ids.get(index).copied())?;
            match *slots {
                [slot] if self.shaded.outcodes[slot as usize] == 0 => {
                    self.add_point(self.shaded.record(slot), provoking.0)
                }
                [_, _] => {
                    if primitives.joins.get(index) != Some(&true) {
                        self.stipple_counter = 0.0;
                    }
                    if let [from, to] = self.visible_part(slots)?[..] {
                        self.add_line(from, to, provoking.0)?;
                    }
                }
                [a, b, c] => {
                    let slots = provoking_first([a, b, c], last_provokes);
                    self.add_triangle(&slots, provoking, filled && !self.is_misprojected)?
                }
                _ => {}
            }
        }
        if primitives.is_cut_short {
            self.hand_over_stipple();
        }
        Ok(())
    }

    #[inline(always)]
    fn add_point(&mut self, centre: Vertex, provoking: u32) {
        let Some(size) = self.plan.points else { return };
        let corners = size.square(&self.bins.records, centre);
        self.bins.add_square(&self.window, Triangle { corners: [centre; 3], provoking }, corners);
    }

    fn fills_polygons(&self) -> bool {
        self.plan.pipeline.fixed.polygon_mode == vk::PolygonMode::FILL
    }

    /// One that `is_plain` and needs no clipping is binned as it is.
    #[inline(always)]
    fn add_triangle(&mut self, slots: &[u32; 3], provoking: Vertex, is_plain: bool) -> Result<(), Error> {
        let [a, b, c] = slots.map(|slot| self.shaded.outcodes[slot as usize]);
        if a & b & c & outcode::REJECTS != 0 {
            return Ok(());
        }
        if !is_plain || (a | b | c) & outcode::CLIPS != 0 {
            let polygon = self.visible_part(slots)?;
            return self.add_polygon(&polygon, provoking);
        }
        let corners = slots.map(|slot| self.shaded.record(slot));
        let positions = corners.map(|corner| self.bins.records.position(corner));
        let area = doubled_area(positions);
        if let Some(facing) = self.facing(area) {
            self.add_either_way(corners, positions, area, provoking.0 | facing);
        }
        Ok(())
    }

    fn visible_part(&mut self, slots: &[u32]) -> Result<Polygon, Error> {
        let outcodes = slots.iter().map(|&slot| self.shaded.outcodes[slot as usize]);
        let (all, mut any) = outcodes.fold((!0, 0), |(all, any), code| (all & code, any | code));
        if all & outcode::REJECTS != 0 {
            return Ok(Polygon::new());
        }
        if self.is_misprojected {
            any |= outcode::UNREPRESENTABLE;
        }
        if any & outcode::CLIPS == 0 {
            return Ok(slots.iter().map(|&slot| self.shaded.record(slot)).collect());
        }
        let corner = |&slot: &u32| (self.shaded.record(slot), self.shaded.positions[slot as usize]);
        let corners: smallvec::SmallVec<[_; 3]> = slots.iter().map(corner).collect();
        let clipper = Clipper {
            viewport: &self.state.viewports[self.window.origin.viewport as usize],
            varyings: &self.plan.varyings,
            depth_clip: DepthClip::of(&self.plan.pipeline.fixed),
            corners: &corners,
            keeps_records: !self.is_misprojected,
        };
        clipper.clip(any, &mut self.bins.records)
    }

    /// Zero for a front face, [`BACK_FACING`] for a back face, and `None` for one that is culled.
    #[inline(always)]
    fn facing(&self, doubled_area: i64) -> Option<u32> {
        let front = if self.state.front_is_clockwise { doubled_area > 0 } else { doubled_area < 0 };
        let face = if front { vk::CullModeFlags::FRONT } else { vk::CullModeFlags::BACK };
        (!self.state.cull_mode.contains(face)).then_some(if front { 0 } else { BACK_FACING })
    }

    fn add_polygon(&mut self, polygon: &[Vertex], provoking: Vertex) -> Result<(), Error> {
        let Some((&hub, rim)) = polygon.split_first() else { return Ok(()) };
        let fan = || rim.windows(2).map(|pair| [hub, pair[0], pair[1]]);
        let area_of = |corners: [Vertex; 3]| doubled_area(corners.map(|at| self.bins.records.position(at)));
        let Some(facing) = self.facing(fan().map(area_of).fold(0, i64::wrapping_add)) else { return Ok(()) };
        let provoking = provoking.0 | facing;
        if let Some(word) = self.plan.varyings.word_of(Varying::PolygonSlope) {
            let widest = fan().max_by_key(|&corners| area_of(corners).unsigned_abs());
            let slope = widest.map_or(0.0, |corners| self.depth_slope(corners));
            let records = &mut self.bins.records;
            let largest =
                polygon.iter().map(|&corner| records.float(corner, DEPTH).abs()).fold(0.0, f32::max);
            for &corner in polygon {
                records.set_float(corner, word, slope);
                records.set_float(corner, word + 1, largest);
            }
        }
        match self.plan.pipeline.fixed.polygon_mode {
            vk::PolygonMode::POINT => {
                polygon.iter().for_each(|&corner| self.add_point(corner, provoking));
                Ok(())
            }
            vk::PolygonMode::LINE => {
                self.stipple_counter = 0.0;
                let mut edges = polygon.iter().zip(rim.iter().chain([&hub]));
                edges.try_for_each(|(&from, &to)| self.add_line(from, to, provoking))
            }
            _ => {
                fan().for_each(|corners| self.add_unculled(corners, provoking));
                Ok(())
            }
        }
    }

    /// The greater change of depth from one pixel to the next, along x or y. A triangle seen edge on has none.
    fn depth_slope(&self, corners: [Vertex; 3]) -> f32 {
        let [a, b, c] = corners.map(|corner| {
            let on_screen = DVec2::from(self.bins.records.position(corner).map(f64::from));
            (on_screen / f64::from(SUBPIXELS)).extend(self.bins.records.float(corner, DEPTH).into())
        });
        let normal = (b - a).cross(c - a).abs();
        if normal.z == 0.0 { 0.0 } else { (normal.x.max(normal.y) / normal.z) as f32 }
    }

    pub(super) fn moved_copies(&mut self, corners: [(Vertex, [i32; 2]); 4]) -> Result<[Vertex; 4], Error> {
        let records = &mut self.bins.records;
        let mut copies = [Vertex(0); 4];
        for (copy, (original, [right, down])) in copies.iter_mut().zip(corners) {
            let [x, y] = records.position(original);
            *copy = records.duplicate(original, self.plan.varyings.record_words())?;
            records.set_position(*copy, [x.wrapping_add(right), y.wrapping_add(down)]);
        }
        Ok(copies)
    }

    pub(super) fn add_quad(&mut self, [a, b, c, d]: [Vertex; 4], provoking: u32) {
        self.add_unculled([a, b, c], provoking);
        self.add_unculled([a, c, d], provoking);
    }

    fn add_unculled(&mut self, corners: [Vertex; 3], provoking: u32) {
        let positions = corners.map(|corner| self.bins.records.position(corner));
        self.add_either_way(corners, positions, doubled_area(positions), provoking);
    }

    #[inline(always)]
    fn add_either_way(&mut self, mut corners: [Vertex; 3], mut at: [[i32; 2]; 3], area: i64, provoking: u32) {
        if area < 0 {
            corners.swap(1, 2);
            at.swap(1, 2);
        }
        if area != 0 {
            self.bins.add_triangle(&self.window, Triangle { corners, provoking }, at);
        }
    }
}

#[inline(always)]
fn provoking_first([a, b, c]: [u32; 3], last_provokes: bool) -> [u32; 3] {
    if last_provokes { [c, a, b] } else { [a, b, c] }
}
