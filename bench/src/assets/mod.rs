//! What the workloads are made of: shaders, meshes, textures and a world to put them in.
//! All of it is computed, and the same on every run.

pub(crate) mod mesh;
pub(crate) mod shaders;
pub(crate) mod texture;
pub(crate) mod world;

/// A number from 0 to 1 that looks random and depends only on the arguments.
pub(crate) fn random(seed: u32, index: u32) -> f32 {
    let mut bits = index.wrapping_mul(0x9e37_79b9) ^ seed.wrapping_mul(0x85eb_ca6b);
    for multiplier in [0x7feb_352d, 0x846c_a68b] {
        bits = (bits ^ (bits >> 15)).wrapping_mul(multiplier);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}
