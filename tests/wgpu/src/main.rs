//! Draws one frame with wgpu, on whichever Vulkan driver the loader finds, and saves it as a PNG.
//! It asks for wgpu's default limits and knows nothing of Tickpipe.

mod scene;

use std::fs::File;

use anyhow::{Context, Result};
use pollster::block_on;

use crate::scene::Scene;

/// A row is a multiple of 256 bytes, as wgpu's copies need.
const SIZE: [u32; 2] = [512, 384];

fn main() -> Result<()> {
    let path = std::env::args_os().nth(1).context("usage: tickpipe-wgpu-scene PICTURE.png")?;
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = block_on(instance.request_adapter(&Default::default()))?;
    println!("{}", adapter.get_info().name);
    println!("complies with WebGPU: {}", adapter.get_downlevel_capabilities().is_webgpu_compliant());
    let (device, queue) = block_on(adapter.request_device(&Default::default()))?;

    let mut encoder = device.create_command_encoder(&Default::default());
    let picture = Scene::new(&device).draw(&mut encoder, SIZE);
    let pixels = read_back(&device, &queue, encoder, &picture)?;

    let mut png = png::Encoder::new(File::create(path)?, SIZE[0], SIZE[1]);
    png.set_color(png::ColorType::Rgba);
    Ok(png.write_header()?.write_image_data(&pixels)?)
}

/// Submits the encoder's commands and then a copy of the texture.
fn read_back(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    mut encoder: wgpu::CommandEncoder,
    texture: &wgpu::Texture,
) -> Result<Vec<u8>> {
    let row_bytes = texture.width() * 4;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(row_bytes * texture.height()),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., |mapped| mapped.expect("mapping the picture"));
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.to_vec())
}
