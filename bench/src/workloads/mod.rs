//! The workloads. Each sets itself up, hands one step to the [`Session`] to be timed, and returns
//! what it computed.

mod compile;
mod compute;
mod game;
mod geometry;
mod pixels;
mod sparse;
mod stages;
mod textures;

use anyhow::{Result, ensure};

use crate::output::Output;
use crate::session::Session;

/// Workloads that share a geometric mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Drawing,
    Filtering,
    Sparse,
    /// Apart from drawing, since older drivers cannot run it.
    Bindless,
    /// Likewise.
    Stages,
    Compute,
    /// Apart from compute, for the same reason.
    Quantised,
    Wgsl,
    Startup,
    Compile,
}

impl Group {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Drawing => "drawing",
            Self::Filtering => "filtering",
            Self::Sparse => "sparse",
            Self::Bindless => "bindless",
            Self::Stages => "stages",
            Self::Compute => "compute",
            Self::Quantised => "quantised",
            Self::Wgsl => "wgsl",
            Self::Startup => "startup",
            Self::Compile => "compile",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Workload {
    pub(crate) group: Group,
    pub(crate) name: &'static str,
    pub(crate) run: fn(&mut Session) -> Result<Output>,
    pub(crate) summary: &'static str,
}

macro_rules! workloads {
    ($($group:ident $name:literal $run:path: $summary:literal,)*) => {
        &[$(Workload { group: Group::$group, name: $name, run: $run, summary: $summary },)*]
    };
}

pub(crate) const ALL: &[Workload] = workloads! {
    Drawing "fill" pixels::fill: "eight blended layers over the whole screen",
    Drawing "bilinear" textures::bilinear: "a corridor with two textures, from the nearest level",
    Drawing "trilinear" textures::trilinear: "the same corridor, between levels",
    Drawing "anisotropic" textures::anisotropic: "the same corridor, with 16x anisotropy",
    Drawing "arithmetic" pixels::arithmetic: "physically based shading under 16 lights",
    Drawing "mandelbrot" pixels::mandelbrot: "a short loop that diverges",
    Drawing "ray-march" pixels::ray_march: "a long loop that diverges, with calls and a break",
    Drawing "blur" textures::blur: "two passes of a nine-tap Gaussian",
    Drawing "triangles" geometry::triangles: "one lit mesh of a million triangles",
    Drawing "draws" geometry::draws: "10,000 draws that change pipeline, texture and mesh",
    Drawing "game" game::frame: "shadows, 4x multisampling in half floats, smoke, bloom and tone mapping",
    Filtering "srgb" textures::srgb: "the trilinear corridor with sRGB textures",
    Filtering "half-float" textures::half_float: "the same with four halves in a texel",
    Filtering "float" textures::float: "the same with four floats",
    Filtering "shadow" textures::shadow: "the corridor under nine filtered comparisons with a shadow map",
    Filtering "cube" textures::cube: "the corridor as a rippled mirror, with a sharp and a blurred lookup in a cube map",
    Sparse "points" sparse::points: "300,000 blended points of 1 to 4 pixels",
    Sparse "lines" sparse::lines: "20,000 thin blended lines of up to 200 pixels",
    Sparse "passes" sparse::passes: "100 passes that each add 100 small triangles to the screen",
    Bindless "bindless" textures::bindless: "2,000 draws whose textures, of three formats, lie in a table of 500,000",
    Stages "terrain" stages::terrain: "5,000 patches in 100 draws, tessellated by their distance and raised by a height map",
    Stages "fur" stages::fur: "150,000 triangles, from each of which a geometry shader grows a hair",
    Compute "stream" compute::stream: "a * x + y over eight million floats",
    Compute "reduce" compute::reduce: "the sum of four million floats, through shared memory",
    Compute "matrix" compute::matrix: "a 512x512 product in tiles, with barriers",
    Quantised "quantised" compute::quantised: "4096x4096 weights of four bits times four vectors, as in a language model",
    Wgsl "wgsl-matrix" compute::wgsl_matrix: "the same product, with naga's checks",
    Wgsl "wgsl-bodies" compute::wgsl_bodies: "gravity between 4,096 bodies",
    Wgsl "wgsl-histogram" compute::wgsl_histogram: "a picture's histogram, with atomics",
    Wgsl "wgsl-sharpen" compute::wgsl_sharpen: "a 3x3 filter into a storage image",
    Startup "first-test" compile::first_test: "load the driver, then the steps of next-test",
    Startup "next-test" compile::next_test: "open a device, compile, draw 128x128, read back, close",
    Compile "compile-small" compile::small: "a textured pipeline, from creation to its first finished draw",
    Compile "compile-game" compile::game: "the same for the game's material",
    Compile "compile-large" compile::large: "the same for a material graph of 300 nodes",
};

/// The workloads that the words name, alone or by group. No words select all.
pub(crate) fn select(words: &[String]) -> Result<Vec<&'static Workload>> {
    let names = |word: &String, workload: &Workload| {
        [workload.name, workload.group.name()].iter().any(|name| name.eq_ignore_ascii_case(word.trim()))
    };
    for word in words {
        let is_known = ALL.iter().any(|workload| names(word, workload));
        ensure!(is_known, "no workload or group is called {word:?}; `tickpipe-bench list` shows them");
    }
    Ok(ALL
        .iter()
        .filter(|workload| words.is_empty() || words.iter().any(|word| names(word, workload)))
        .collect())
}
