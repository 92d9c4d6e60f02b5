//! What a tile holds of each attachment. Nothing is loaded, cleared or stored until something needs it, so a
//! tile that no triangle touches costs one fill of the image, and a depth buffer that is not kept never
//! leaves the cache.

use smallvec::SmallVec;

use super::reach::Reach;
use super::rows::Patch;
use crate::draw::Load;
use crate::draw::geometry::output::viewport::Viewport;
use crate::draw::layout::grid::{Place, Rect};
use crate::draw::layout::plane::{Plane, word_of};
use crate::draw::layout::targets::{Target, TargetSet, Targets, Texel};
use crate::image::ImageView;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::draw) enum Contents {
    /// Only the image has them.
    InImage,
    /// All one value, which is written nowhere yet.
    Cleared(Texel),
    /// The planes and the image agree.
    Loaded,
    /// Only the planes have them.
    Changed,
}

/// One for each target.
pub(in crate::draw) type AllContents = SmallVec<[Contents; 3]>;

pub(in crate::draw) fn at_start(targets: &Targets) -> AllContents {
    let of = |target: &Target| match target.attachment.load {
        Load::Keep => Contents::InImage,
        Load::Clear(value) => Contents::Cleared(target.pack(value)),
    };
    targets.list.iter().map(of).collect()
}

/// A tile in the hands of a worker.
pub(super) struct OpenTile<'a> {
    pub place: Place,
    pub contents: &'a mut [Contents],
    pub planes: &'a mut [Plane],
    /// These targets are loaded and stored only within the reach, and their planes hold nothing of use outside it.
    pub partial: TargetSet,
    pub reach: Reach,
}

impl OpenTile<'_> {
    /// Relative to the tile, and inside its area.
    pub(super) fn scissor(&self, viewport: &Viewport) -> Rect {
        viewport.scissor.relative_to(self.place.origin).intersect(self.place.area)
    }

    fn patch(&self, view: &ImageView, target: &Target, sample: u32) -> Patch {
        let reach = if self.partial.contains(target) { self.reach } else { Reach::WHOLE };
        // SAFETY: one worker at a time has a tile, and Vulkan lets nothing else use an attachment in a pass.
        unsafe { Patch::new(view.plane(target.role.aspect(), self.place.layer, sample), self.place, reach) }
    }

    fn planes_of(&mut self, target: &Target, sample: u32) -> &mut [Plane] {
        &mut self.planes[target.planes.of_samples(sample..sample + 1)]
    }

    /// Brings a target's contents into its planes.
    #[inline]
    pub(super) fn load(&mut self, target: &Target) {
        match self.contents[target.index] {
            Contents::Loaded | Contents::Changed => {}
            Contents::InImage => {
                for sample in 0..target.samples {
                    self.patch(&target.attachment.view, target, sample).load(self.planes_of(target, sample));
                }
                self.contents[target.index] = Contents::Loaded;
            }
            Contents::Cleared(texel) => {
                for (plane, word) in self.words_and_planes(target, texel) {
                    plane.words.fill(word);
                }
                self.mark_changed(target);
            }
        }
    }

    fn words_and_planes(&mut self, target: &Target, texel: Texel) -> impl Iterator<Item = (&mut Plane, u32)> {
        let words = texel.into_iter().take(target.planes.format.words()).cycle();
        self.planes[target.planes.of_samples(0..target.samples)].iter_mut().zip(words)
    }

    pub(super) fn mark_changed(&mut self, target: &Target) {
        self.contents[target.index] = Contents::Changed;
    }

    /// `rect` is relative to the tile, and inside its area.
    pub(super) fn clear(&mut self, target: &Target, rect: Rect, texel: Texel) {
        if rect == self.place.area {
            self.contents[target.index] = Contents::Cleared(texel);
            return;
        }
        self.load(target);
        self.mark_changed(target);
        for (plane, word) in self.words_and_planes(target, texel) {
            for y in rect.top..rect.bottom {
                for x in rect.left..rect.right {
                    plane.words[word_of(x as usize, y as usize)] = word;
                }
            }
        }
    }

    /// Brings a target's image up to date.
    pub(super) fn store(&mut self, target: &Target) {
        if matches!(self.contents[target.index], Contents::Cleared(_) | Contents::Changed) {
            (0..target.samples).for_each(|sample| self.copy_out(target, sample, &target.attachment.view));
        }
    }

    /// Writes one sample of a target, which is not [`Contents::InImage`], to the same sample of `view`.
    pub(super) fn copy_out(&mut self, target: &Target, sample: u32, view: &ImageView) {
        let patch = self.patch(view, target, sample);
        match self.contents[target.index] {
            Contents::Cleared(texel) => patch.fill(texel),
            _ => patch.store(self.planes_of(target, sample)),
        }
    }
}
