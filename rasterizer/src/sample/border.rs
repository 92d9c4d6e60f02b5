//! The colour beyond an image's edge. It is made a texel of the view's format, so that the filters and the
//! swizzle need not know of it.

use tickpipe_shader::builder::Words;
use vulkanalia_sys::{BorderColor, ClearColorValue};

use super::{Sampler, SamplerData};
use crate::fields::part;
use crate::format::{Format, pack, pack_clear};

impl<'b> Sampler<'b> {
    /// Every format holds the six standard colours exactly. A custom one is rounded, as Vulkan allows.
    pub(super) fn border(&self, format: Format) -> Words<'b> {
        let uint32 = match self.key.border_color() {
            None => return pack(format, part!(self.data, SamplerData, border).read_words(0)),
            Some(BorderColor::FLOAT_OPAQUE_WHITE | BorderColor::INT_OPAQUE_WHITE) => [format.one(); 4],
            Some(BorderColor::FLOAT_OPAQUE_BLACK | BorderColor::INT_OPAQUE_BLACK) => [0, 0, 0, format.one()],
            Some(_) => [0; 4],
        };
        let words = pack_clear(format, ClearColorValue { uint32 });
        words[..format.words()].iter().map(|&word| self.data.builder().u32(word)).collect()
    }
}
