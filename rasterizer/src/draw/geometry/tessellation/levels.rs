//! From the levels that a shader asks for to those that the tessellator uses.

use tickpipe_shader::spirv::{Domain, Modes, Spacing};
use vulkanalia_sys as vk;

use super::division::Division;
use crate::draw::geometry::input::assemble::Shape;

/// The tessellator's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::draw) struct Tessellator {
    pub(super) domain: Domain,
    spacing: Spacing,
    pub shape: Shape,
    /// Whether triangles have a negative area in u and v.
    pub(super) is_reversed: bool,
}

/// How one patch is cut. What its domain does not use is [`Division::NONE`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Levels {
    pub outer: [Division; 4],
    pub inner: [Division; 2],
}

impl Tessellator {
    pub(super) fn new(modes: Modes, origin: vk::TessellationDomainOrigin) -> Self {
        let domain = modes.domain.unwrap_or(Domain::Triangle);
        let shape = match domain {
            _ if modes.makes_points => Shape::Point,
            Domain::Isolines => Shape::Line,
            Domain::Triangle | Domain::Quad => Shape::Triangle,
        };
        let is_upper_left = origin == vk::TessellationDomainOrigin::UPPER_LEFT;
        let is_reversed = modes.is_clockwise.unwrap_or(false) != is_upper_left;
        Self { domain, spacing: modes.spacing.unwrap_or(Spacing::Equal), shape, is_reversed }
    }

    /// `None` if the patch is discarded.
    pub(super) fn levels(&self, outer: [f32; 4], inner: [f32; 2]) -> Option<Levels> {
        let (outer, inner) = match self.domain {
            Domain::Triangle => (&outer[..3], &inner[..1]),
            Domain::Quad => (&outer[..], &inner[..]),
            Domain::Isolines => (&outer[..2], &inner[..0]),
        };
        if !outer.iter().all(|&level| level > 0.0) {
            return None;
        }
        let divide =
            |level: Option<&f32>| level.map_or(Division::NONE, |&it| Division::new(it, self.spacing));
        let mut levels = Levels {
            outer: std::array::from_fn(|edge| divide(outer.get(edge))),
            inner: std::array::from_fn(|axis| divide(inner.get(axis))),
        };
        if self.domain == Domain::Isolines {
            levels.outer[0] = Division::new(outer[0], Spacing::Equal);
        } else if !levels.are_all_one() {
            // Once anything is cut, there must be an inner vertex to join the edges to. With odd spacing
            // such vertices round onto the rim, so the inner triangles still depend on the inner levels alone.
            for division in levels.inner[..inner.len()].iter_mut().filter(|it| it.segments == 1) {
                *division = Division::new(1.0_f32.next_up(), self.spacing);
            }
        }
        Some(levels)
    }

    /// At least as many as a patch has primitives.
    pub(super) fn most_primitives(&self, Levels { outer, inner }: &Levels) -> u32 {
        let rim: u32 = outer.iter().map(|edge| edge.segments).sum();
        match self.domain {
            Domain::Triangle => rim + 3 * inner[0].segments * inner[0].segments / 2,
            Domain::Quad => rim + 2 * inner[0].segments * inner[1].segments,
            Domain::Isolines => outer[0].segments * (outer[1].segments + 1),
        }
    }
}

impl Levels {
    pub(super) fn are_all_one(&self) -> bool {
        self.outer.iter().chain(&self.inner).all(|division| division.segments == 1)
    }
}
