//! Buffers, images and samplers: what shaders and transfers read and write.
//!
//! A buffer or an image is only a description until it is bound to a span of `memory`.

pub(crate) mod buffer;
pub(crate) mod buffer_view;
pub(crate) mod host_copy;
pub(crate) mod image;
pub(crate) mod image_view;
pub(crate) mod registry;
pub(crate) mod sampler;
pub(crate) mod ycbcr;
