//! A line is a quad: as wide as the line across its major axis, or for rectangular lines across the line itself.

use std::sync::atomic::Ordering::Relaxed;

use glam::DVec2;
use vulkanalia_sys::LineRasterizationMode as Mode;

use super::Binner;
use crate::Error;
use crate::draw::geometry::output::line_corner::LineCorner;
use crate::draw::geometry::output::record::Vertex;
use crate::draw::geometry::output::varyings::Varying;
use crate::draw::geometry::output::viewport::SUBPIXELS;
use crate::state::{FixedFunction, MAX_LINE_WIDTH};

const PIXEL: f64 = SUBPIXELS as f64;

impl Binner<'_> {
    pub(in crate::draw) fn add_line(
        &mut self,
        from: Vertex,
        to: Vertex,
        provoking: u32,
    ) -> Result<(), Error> {
        let FixedFunction { line_mode: mode, line_stipple: is_stippled, .. } = self.plan.pipeline.fixed;
        let ends = [from, to].map(|end| DVec2::from(self.bins.records.position(end).map(f64::from)));
        let is_rectangle = matches!(mode, Mode::RECTANGULAR | Mode::RECTANGULAR_SMOOTH);
        let width = f64::from(self.state.line_width.clamp(1.0, MAX_LINE_WIDTH));
        let width = if mode == Mode::BRESENHAM { width.round() } else { width };

        let way = ends[1] - ends[0];
        let major = if way.x.abs() >= way.y.abs() { DVec2::X } else { DVec2::Y };
        let (direction, nudge) = match (is_rectangle, way.dot(major) < 0.0) {
            (true, _) => (way.normalize_or_zero(), DVec2::ZERO),
            // The fill rule keeps a strip's left or top end. A line must keep its first pixel instead.
            (false, true) => (-major, major),
            (false, false) => (major, DVec2::ZERO),
        };
        let counts_pixels = is_stippled && !is_rectangle;
        let slides =
            ends.map(|end| if counts_pixels { slide(end, way, direction, width) } else { DVec2::ZERO });
        // A smooth line fades out over one pixel, half of which lies outside it.
        let margin = if mode == Mode::RECTANGULAR_SMOOTH { PIXEL / 2.0 } else { 0.0 };
        let sideways = if is_rectangle { direction.perp() } else { major.perp() };
        let (across, beyond) =
            ((sideways * (width * PIXEL / 2.0 + margin)).round(), (direction * margin).round());
        let [back, on] = [slides[0] + nudge - beyond, slides[1] + nudge + beyond];
        let corners = [(from, back - across), (from, back + across), (to, on + across), (to, on - across)];
        let quad = self.moved_copies(corners.map(|(end, shift)| (end, shift.as_ivec2().into())))?;

        if let Some(word) = self.plan.varyings.word_of(Varying::Line(0)) {
            let ends = [0, 1].map(|end| ends[end] + slides[end]);
            self.measure(quad, word, ends, direction, width);
            let [first, last] = ends.map(|end| end.dot(direction) / PIXEL);
            let advance =
                if is_rectangle { last - first } else { (last - 0.5).ceil() - (first - 0.5).ceil() };
            self.stipple_counter = (self.stipple_counter + advance as f32) % (16.0 * self.stipple_factor());
        }
        self.add_quad(quad, provoking);
        Ok(())
    }

    fn stipple_factor(&self) -> f32 {
        self.state.line_stipple.factor.max(1) as f32
    }

    /// Writes a [`LineCorner`] into each record, from `word` on.
    fn measure(
        &mut self,
        quad: [Vertex; 4],
        word: usize,
        [start, end]: [DVec2; 2],
        direction: DVec2,
        width: f64,
    ) {
        let fixed = &self.plan.pipeline.fixed;
        let in_pixels = |way: DVec2, axis: DVec2| (way.dot(axis) / PIXEL) as f32;
        for vertex in quad {
            let from_start = DVec2::from(self.bins.records.position(vertex).map(f64::from)) - start;
            let corner = LineCorner {
                direction: direction.as_vec2().into(),
                along: in_pixels(from_start, direction),
                across: in_pixels(from_start, direction.perp()),
                length: in_pixels(end - start, direction),
                width: width as f32,
                counter: self.stipple_counter,
                bits_per_pixel: self.stipple_factor().recip(),
                pattern: if fixed.line_stipple { self.state.line_stipple.pattern } else { u16::MAX }.into(),
                reach: if fixed.smooths_lines() { 0.5 - 0.5 / SUBPIXELS } else { 0.0 },
            };
            for (word, &value) in (word..).zip(bytemuck::cast_slice(&[corner])) {
                self.bins.records.set_word(vertex, word, value);
            }
        }
    }

    /// The segments of a stippled strip run one after the other, so each finds the counter that the last has left.
    pub(in crate::draw) fn take_over_stipple(&mut self) {
        self.stipple_counter = f32::from_bits(self.state.stipple_counter.load(Relaxed));
    }

    pub(in crate::draw) fn hand_over_stipple(&self) {
        self.state.stipple_counter.store(self.stipple_counter.to_bits(), Relaxed);
    }
}

/// A line has the pixels whose centres it passes, which may be one more or less than by the diamond-exit rule. Along a
/// strip that would put a stipple out of step, so there an end inside a diamond slides back to its centre.
fn slide(end: DVec2, way: DVec2, direction: DVec2, width: f64) -> DVec2 {
    let of_first_row = end - direction.perp().abs() * (width - 1.0) * PIXEL / 2.0;
    let from_centre = of_first_row.rem_euclid(DVec2::splat(PIXEL)) - PIXEL / 2.0;
    let overshoot = from_centre.dot(direction);
    if overshoot > 0.0 && from_centre.abs().element_sum() < PIXEL / 2.0 && way != DVec2::ZERO {
        (-way * overshoot / way.dot(direction)).round()
    } else {
        DVec2::ZERO
    }
}
