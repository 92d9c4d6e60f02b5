//! Input attachments that the pass is also drawing to.
//!
//! Their images are written only when a tile is finished, so a shader reads them from the tile's planes. It
//! then sees every earlier fragment, barrier or not: Vulkan's rasterization order attachment access.

use tickpipe_shader::builder::{U32, Words};
use tickpipe_shader::spirv::{Binding, Handle};

use crate::binding::{Bindings, MAX_INPUT_ATTACHMENTS, Program};
use crate::draw::layout::quads::Spot;
use crate::draw::layout::targets::{Planes, Target, Targets};
use crate::draw::pixel::Arguments;
use crate::fields::pointer;
use crate::format::{Format, unpack};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::draw) struct OwnAttachments(Vec<OwnAttachment>);

/// A descriptor, and the target that has the same texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct OwnAttachment {
    binding: Binding,
    element: u32,
    /// The descriptor's, which need not be the target's.
    format: Format,
    planes: Planes,
    samples: u32,
}

impl OwnAttachments {
    pub(in crate::draw) fn new(program: &Program, bindings: &Bindings, targets: &Targets) -> Self {
        if !program.info().uses_input_attachments {
            return Self::default();
        }
        let own =
            program.bound_views(bindings, MAX_INPUT_ATTACHMENTS).filter_map(|(binding, element, view)| {
                let is_viewed = |target: &&Target| {
                    view.begins_with(&target.attachment.view.plane(target.role.aspect(), 0, 0))
                };
                let &Target { planes, samples, .. } = targets.list.iter().find(is_viewed)?;
                Some(OwnAttachment { binding, element, format: view.format(), planes, samples })
            });
        Self(own.collect())
    }

    pub(in crate::draw) fn include(&self, target: &Target) -> bool {
        self.0.iter().any(|own| own.planes == target.planes)
    }

    /// The texels of the lanes at `spot`: from the planes if they have them, or else `in_image`.
    pub(in crate::draw) fn read<'b>(
        &self,
        view: Handle<'b>,
        spot: Spot<'b>,
        sample: Option<U32<'b>>,
        in_image: [U32<'b>; 4],
    ) -> [U32<'b>; 4] {
        let candidates = self.0.iter().filter(|own| own.binding == view.binding);
        candidates.fold(in_image, |others, own| {
            let texel = own.read(spot, sample);
            [0, 1, 2, 3].map(|channel| view.element.eq(own.element).select(texel[channel], others[channel]))
        })
    }
}

impl OwnAttachment {
    /// Each lane may want another sample, and a plane is read for all lanes at once.
    fn read<'b>(&self, spot: Spot<'b>, sample: Option<U32<'b>>) -> [U32<'b>; 4] {
        let b = spot.builder();
        let (tile, wanted) = (pointer!(b.arguments(), Arguments, planes), sample.unwrap_or(b.u32(0)));
        let word = |place: u32| {
            (0..self.samples).fold(b.u32(0), |others, sample| {
                let stored = self.planes.at(tile, b.u32(sample), spot).load_lanes(place);
                wanted.eq(sample).select(stored, others)
            })
        };
        unpack(self.format, &self.planes.word_offsets().map(word).collect::<Words<'b>>())
    }
}
