//! `VkSamplerYcbcrConversion`.

use tickpipe_rasterizer::sample::Conversion;

use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points};
use crate::physical_device::formats::supported_format;
use crate::vk;

entry_points! {
    PFN_vkCreateSamplerYcbcrConversion => create_conversion(_, info, _, conversion),
    PFN_vkDestroySamplerYcbcrConversion => destroy::<YcbcrConversion>(_, conversion, _),
}

/// A view and its sampler must name the same conversion, so only the view keeps it.
pub(crate) struct YcbcrConversion {
    pub(super) conversion: Conversion,
    /// Stands in for the view's own, which must be the identity.
    pub(super) components: vk::ComponentMapping,
}

api_object!(YcbcrConversion, vk::SamplerYcbcrConversion, "Y'CbCr conversion");

fn create_conversion(
    info: &vk::SamplerYcbcrConversionCreateInfo,
    handle: &mut vk::SamplerYcbcrConversion,
) -> Result<()> {
    supported_format(info.format, "a Y'CbCr conversion", |format| format.is_planar())?;
    *handle =
        YcbcrConversion { conversion: Conversion::new(info), components: info.components }.into_handle()?;
    Ok(())
}
