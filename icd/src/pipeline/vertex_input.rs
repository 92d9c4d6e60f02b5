//! The layout of vertices, as a pipeline or `vkCmdSetVertexInputEXT` gives it.

use std::sync::Arc;

use tickpipe_rasterizer::state::{Attribute, MAX_VERTEX_BUFFERS, Rate};

use crate::error::{Error, Result};
use crate::physical_device::formats::{as_words, supported_format};
use crate::vk;

pub(crate) fn attributes(
    sources: &[vk::VertexInputBindingDescription2EXT],
    descriptions: impl Iterator<Item = vk::VertexInputAttributeDescription>,
) -> Result<Arc<[Attribute]>> {
    let resolve = |vk::VertexInputAttributeDescription { location, binding, format, offset }| {
        let source = sources.iter().find(|source| source.binding == binding);
        let source = source.filter(|_| (binding as usize) < MAX_VERTEX_BUFFERS).ok_or_else(|| {
            Error::misuse(format!(
                "vertex attribute {location} reads binding {binding}, which does not exist"
            ))
        })?;
        let format = supported_format(format, "a vertex attribute", |format| {
            format.buffer_features().contains(vk::FormatFeatureFlags2::VERTEX_BUFFER)
        })?;
        let rate = match source.input_rate {
            vk::VertexInputRate::INSTANCE => Rate::Instances(source.divisor),
            _ => Rate::Vertex,
        };
        Ok(Attribute { location, binding, offset, format, rate })
    };
    descriptions.flat_map(one_for_each_location).map(resolve).collect()
}

fn one_for_each_location(
    whole: vk::VertexInputAttributeDescription,
) -> impl Iterator<Item = vk::VertexInputAttributeDescription> {
    const LOCATION_BYTES: u32 = 16;
    let words = as_words(whole.format);
    let formats = words.unwrap_or_default().iter().copied().chain(words.is_none().then_some(whole.format));
    (0..).zip(formats).map(move |(part, format)| vk::VertexInputAttributeDescription {
        location: whole.location.saturating_add(part),
        offset: whole.offset.saturating_add(part * LOCATION_BYTES),
        format,
        ..whole
    })
}
