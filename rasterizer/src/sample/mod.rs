//! Every image instruction, as IR that is inlined in the shader.

mod descriptor;

pub use descriptor::{
    MAX_ANISOTROPY, MAX_LOD_BIAS, MAX_TEXEL_BUFFER_ELEMENTS, SamplerData, SamplerKey, ViewData, ViewKey,
};
