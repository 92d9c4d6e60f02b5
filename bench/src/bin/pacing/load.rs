//! Keeps every core rasterizing, on a device of its own.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use tickpipe_client::prelude::*;

const SHADERS: &str = "
    @vertex fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
        return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
    }
    @fragment fn churn(@builtin(position) place: vec4f) -> @location(0) vec4f {
        var point = place.xy;
        for (var step = 0; step < 64; step++) {
            point = sin(point.yx * 1.7 + 0.3);
        }
        return vec4f(point, 0.0, 1.0);
    }";

pub(crate) fn rasterize_until(gpu: &Gpu, done: &AtomicBool) -> Result<()> {
    let module = naga::front::wgsl::parse_str(SHADERS)?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module)?;
    let code = naga::back::spv::write_vec(&module, &info, &Default::default(), None)?;
    let shader = |entry_point| Shader { entry_point, ..Shader::from(&code) };
    let format = vk::Format::R8G8B8A8_UNORM;
    let pipeline = gpu.graphics_pipeline(&GraphicsState::new(shader(c"cover"), shader(c"churn"), &[format]));
    let target = gpu.image(ImageInfo::new(format, 1920, 1080));
    let frame = gpu.record(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
            commands.bind(&pipeline, &[]);
            commands.draw(0..3, 0..1);
        });
    });
    while !done.load(Ordering::Relaxed) {
        frame.run()?;
    }
    Ok(())
}
