//! Interpolation across one triangle.

use std::mem::offset_of;

use tickpipe_shader::builder::{F32, U32};
use tickpipe_shader::spirv::Interpolation;

use super::Arguments;
use super::setup::Setup;
use crate::draw::geometry::bin::{BACK_FACING, Triangle};
use crate::draw::geometry::output::record::INVERSE_W;
use crate::draw::geometry::output::varyings::{Varying, Varyings};
use crate::draw::layout::quads::ByQuad;
use crate::fields::{field, pointer};

/// A value at the anchor, and how it changes with two coordinates. Working from differences keeps a value
/// that is the same at all three corners exactly that.
#[derive(Clone, Copy)]
struct Plane<'b> {
    base: F32<'b>,
    slopes: [F32<'b>; 2],
}

impl<'b> Plane<'b> {
    /// Over the weights of the second and the third corner.
    fn through([first, second, third]: [F32<'b>; 3]) -> Self {
        Self { base: first, slopes: [second - first, third - first] }
    }

    /// The same plane, over x and y.
    fn on_screen(self, [second, third]: [[F32<'b>; 2]; 2]) -> Self {
        let slopes = [0, 1].map(|axis| self.slopes[0].mul_add(second[axis], self.slopes[1] * third[axis]));
        Self { slopes, ..self }
    }

    fn at(self, [first, second]: [F32<'b>; 2]) -> F32<'b> {
        first.mul_add(self.slopes[0], second.mul_add(self.slopes[1], self.base))
    }
}

#[derive(Clone, Copy)]
enum Interpolant<'b> {
    Flat(U32<'b>),
    OnScreen(Plane<'b>),
    InSpace(Plane<'b>),
}

/// What interpolation needs of a triangle. It is worked out before the loop over pixels.
pub(super) struct Surface<'b> {
    pub setup: Setup<'b>,
    /// 1 or 0.
    pub front_facing: U32<'b>,
    inverse_w: Plane<'b>,
    /// The slopes in x and y of the second and third corner's weight over w.
    weights_over_w: [[F32<'b>; 2]; 2],
    interpolants: Vec<(Varying, Interpolant<'b>)>,
    is_point: bool,
}

impl<'b> Surface<'b> {
    /// The quads' triangles agree in all that is flat.
    pub(super) fn of(index: ByQuad<U32<'b>>, varyings: &Varyings, is_point: bool) -> Self {
        let (setup, arguments) = (Setup::of(index), index.builder().arguments());
        let records = pointer!(arguments, Arguments, records);
        let triangle = index.map(|index| {
            pointer!(arguments, Arguments, triangles).offset(index * size_of::<Triangle>() as u32)
        });
        let corners = [0, 4, 8].map(|corner| {
            triangle
                .map(|triangle| records.offset(triangle.read(offset_of!(Triangle, corners) as u32 + corner)))
        });
        let at_corners = |word: usize| corners.map(|record| record.read_word(word as u32).as_f32());
        let provoking = field!(triangle.first(), Triangle, provoking);

        let interpolants = varyings.words().map(|(word, varying, interpolation)| {
            let plane = || Plane::through(at_corners(word));
            let interpolant = match interpolation {
                Interpolation::Flat => {
                    Interpolant::Flat(records.offset(provoking & !BACK_FACING).read(4 * word as u32))
                }
                // Adding zero treats -0 and denormals as interpolation does.
                _ if is_point => Interpolant::Flat((at_corners(word)[0] + 0.0).bits()),
                Interpolation::NoPerspective => Interpolant::OnScreen(plane().on_screen(setup.weights)),
                Interpolation::Perspective => Interpolant::InSpace(plane()),
            };
            (varying, interpolant)
        });
        let inverse_w = at_corners(INVERSE_W);
        Self {
            setup,
            front_facing: !provoking & BACK_FACING,
            inverse_w: Plane::through(inverse_w).on_screen(setup.weights),
            weights_over_w: [0, 1]
                .map(|other| setup.weights[other].map(|slope| slope * inverse_w[other + 1])),
            interpolants: interpolants.collect(),
            is_point,
        }
    }

    /// `place` is relative to the anchor.
    pub(super) fn inverse_w_at(&self, place: [F32<'b>; 2]) -> F32<'b> {
        self.inverse_w.at(place)
    }

    pub(super) fn point_coord(&self, axis: usize, place: [F32<'b>; 2]) -> F32<'b> {
        if self.is_point {
            place[axis] * self.setup.weights[axis][axis]
        } else {
            place[axis].builder().f32(0.0)
        }
    }

    pub(super) fn interpolate(&self, wanted: Varying, place: [F32<'b>; 2]) -> U32<'b> {
        match self.interpolants.iter().find(|(varying, _)| *varying == wanted).map(|&(_, found)| found) {
            None => place[0].builder().u32(0),
            Some(Interpolant::Flat(value)) => value,
            Some(Interpolant::OnScreen(plane)) => plane.at(place).bits(),
            Some(Interpolant::InSpace(plane)) => {
                // A corner's weight is not linear on the screen, but its weight over w is, and so is 1 / w.
                let w = 1.0 / self.inverse_w.at(place);
                plane.at(self.weights_over_w.map(|[x, y]| place[0].mul_add(x, place[1] * y) * w)).bits()
            }
        }
    }
}
