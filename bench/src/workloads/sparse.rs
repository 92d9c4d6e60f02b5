//! Workloads whose primitives each touch few pixels, as in plots and user interfaces. They scale by their number.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use tickpipe_client::prelude::*;
use vk::PrimitiveTopology as Topology;

use crate::assets::shaders::glsl;
use crate::assets::texture::{COLOR, target};
use crate::output::Output;
use crate::session::{SCREEN, Session, Work};

/// The push constants of `scatter.vert`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Scatter {
    corners: u32,
    /// How far apart the corners of a primitive may lie, where the viewport is 2 wide.
    spread: f32,
}

pub(super) fn points(session: &mut Session) -> Result<Output> {
    let count = session.scaled(300_000);
    strew(session, Topology::POINT_LIST, Scatter { corners: 1, spread: 0.0 }, count, 1)
}

pub(super) fn lines(session: &mut Session) -> Result<Output> {
    let count = session.scaled(20_000);
    strew(session, Topology::LINE_LIST, Scatter { corners: 2, spread: 0.2 }, count, 1)
}

pub(super) fn passes(session: &mut Session) -> Result<Output> {
    let passes = session.scaled(100);
    strew(session, Topology::TRIANGLE_LIST, Scatter { corners: 3, spread: 0.03 }, 100, passes)
}

/// Blends `count` primitives in each pass. The first clears the screen, and the others keep it.
fn strew(
    session: &mut Session,
    topology: Topology,
    scatter: Scatter,
    count: u32,
    passes: u32,
) -> Result<Output> {
    // Drivers differ in the shape of a line unless it is named.
    let feature_structures = vec![vk::StructureType::PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES];
    let options = Options { feature_structures, ..Options::default() };
    let gpu =
        Gpu::open(&Driver::system()?, &options.with_extensions(&[vk::EXT_LINE_RASTERIZATION_EXTENSION]))?;
    let line_mode = vk::PipelineRasterizationLineStateCreateInfo::builder()
        .line_rasterization_mode(vk::LineRasterizationMode::BRESENHAM)
        .build();
    let screen = target(&gpu, COLOR, SCREEN);
    let (vertex, fragment) = (glsl!("scatter.vert")?, glsl!("layers.frag")?);
    let mut state = GraphicsState::new(&vertex, &fragment, &[COLOR])
        .with_blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
    state.input_assembly.topology = topology;
    state.rasterization.next = (&raw const line_mode).cast();
    let (pipeline, vertices) = (gpu.graphics_pipeline(&state), count * scatter.corners);
    session.time_commands(&gpu, Work::Steps(1), |commands| {
        for pass in 0..passes {
            let attachment = if pass == 0 {
                Attachment::clear(&screen, [0.0, 0.0, 0.0, 1.0])
            } else {
                Attachment::load(&screen)
            };
            commands.render(&Pass::new(&[attachment]), || {
                commands.bind(&pipeline, &[]);
                commands.push_constants(&pipeline, &scatter);
                commands.draw(pass * vertices..(pass + 1) * vertices, 0..1);
            });
            commands.barrier();
        }
    })?;
    Ok(Output::picture(&screen))
}
