//! The attachments of a pass, and which planes of a tile hold each.

use std::ops::Range;

use smallvec::SmallVec;
use tickpipe_shader::builder::{Ptr, U32};
use vulkanalia_sys as vk;

use super::grid::Rect;
use super::plane::Plane;
use super::quads::{ByQuad, Spot};
use crate::draw::{Attachment, Pass};
use crate::format::{self, Format};

const PLANE_BYTES: u32 = size_of::<Plane>() as u32;

/// The words of one texel.
pub(in crate::draw) type Texel = [u32; 4];

/// The planes of one attachment: for each sample, one for each word of a texel. A texel narrower than a word
/// takes a whole one, so that routines know one width only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Planes {
    first: u16,
    pub format: Format,
}

impl Planes {
    pub(in crate::draw) fn of_samples(self, samples: Range<u32>) -> Range<usize> {
        let plane = |sample: u32| usize::from(self.first) + sample as usize * self.format.words();
        plane(samples.start)..plane(samples.end)
    }

    /// The address of the first word of one sample of the lanes at `spot`.
    pub(in crate::draw) fn at<'b>(self, tile: Ptr<'b>, sample: U32<'b>, spot: Spot<'b>) -> ByQuad<Ptr<'b>> {
        let sample = sample * (self.format.words() as u32 * PLANE_BYTES);
        spot.map(|offset| tile.offset(offset).offset(sample + u32::from(self.first) * PLANE_BYTES))
    }

    /// The byte offset of each word from the first.
    pub(in crate::draw) fn word_offsets(self) -> impl Iterator<Item = u32> {
        (0..self.format.words() as u32).map(|word| word * PLANE_BYTES)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::draw) enum Role {
    Color(u32),
    Depth,
    Stencil,
}

impl Role {
    pub(in crate::draw) fn aspect(self) -> vk::ImageAspectFlags {
        match self {
            Self::Color(_) => vk::ImageAspectFlags::COLOR,
            Self::Depth => vk::ImageAspectFlags::DEPTH,
            Self::Stencil => vk::ImageAspectFlags::STENCIL,
        }
    }
}

pub(in crate::draw) struct Target {
    /// Its place in the list of targets.
    pub index: usize,
    pub role: Role,
    pub attachment: Attachment,
    pub planes: Planes,
    pub samples: u32,
}

impl Target {
    pub(in crate::draw) fn pack(&self, value: vk::ClearValue) -> Texel {
        // SAFETY: every member of the union is plain numbers, and the role says which was meant.
        let (color, vk::ClearDepthStencilValue { depth, stencil }) =
            unsafe { (value.color, value.depth_stencil) };
        match self.role {
            Role::Color(_) => format::pack_clear(self.planes.format, color),
            Role::Depth => [format::pack_depth(self.planes.format, depth), 0, 0, 0],
            Role::Stencil => [stencil & 0xff, 0, 0, 0],
        }
    }
}

/// Some of the targets of a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::draw) struct TargetSet(u16);

impl TargetSet {
    pub(in crate::draw) fn insert_if(&mut self, condition: bool, target: &Target) {
        self.0 |= u16::from(condition) << target.index;
    }

    pub(in crate::draw) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(in crate::draw) fn contains(self, target: &Target) -> bool {
        self.0 & (1 << target.index) != 0
    }
}

#[derive(Default)]
pub(in crate::draw) struct Targets {
    pub list: SmallVec<[Target; 2]>,
    /// How many planes a tile needs.
    pub planes: usize,
}

impl Targets {
    pub(in crate::draw) fn new(pass: &Pass) -> Self {
        let colors = (0..).map(Role::Color).zip(pass.colors.iter().take(crate::state::MAX_COLOR_ATTACHMENTS));
        let mut targets = Self::default();
        for (role, attachment) in colors.chain([(Role::Depth, &pass.depth), (Role::Stencil, &pass.stencil)]) {
            let Some(attachment) = attachment.clone() else { continue };
            if !attachment.view.format().aspects().contains(role.aspect()) {
                continue;
            }
            let format = attachment.view.format().of_aspect(role.aspect());
            let (planes, samples) =
                (Planes { first: targets.planes as u16, format }, attachment.view.samples());
            targets.planes = planes.of_samples(0..samples).end;
            targets.list.push(Target { index: targets.list.len(), role, attachment, planes, samples });
        }
        targets
    }

    pub(in crate::draw) fn find(&self, role: Role) -> Option<&Target> {
        self.list.iter().find(|target| target.role == role)
    }

    pub(in crate::draw) fn among(&self, set: TargetSet) -> impl Iterator<Item = &Target> {
        self.list.iter().filter(move |target| set.contains(target))
    }

    pub(in crate::draw) fn depth(&self) -> Option<&Target> {
        self.find(Role::Depth)
    }

    pub(in crate::draw) fn stencil(&self) -> Option<&Target> {
        self.find(Role::Stencil)
    }

    pub(in crate::draw) fn depth_and_stencil_if(&self, depth: bool, stencil: bool) -> TargetSet {
        let mut set = TargetSet::default();
        for target in &self.list {
            set.insert_if(
                depth && target.role == Role::Depth || stencil && target.role == Role::Stencil,
                target,
            );
        }
        set
    }

    /// The samples that every target has, if there is any.
    pub(in crate::draw) fn samples(&self) -> Option<u32> {
        self.list.iter().map(|target| target.samples).min()
    }

    /// The part of `area` that every target has.
    pub(in crate::draw) fn clip(&self, area: Rect) -> Rect {
        let planes = self.list.iter().map(|target| target.attachment.view.plane(target.role.aspect(), 0, 0));
        planes.fold(area, |area, plane| area.intersect(Rect::of_size(plane.width, plane.height)))
    }
}
