//! Compute workloads, in GLSL and in WGSL. Those over pictures scale by pixels; the rest are fixed.

use anyhow::{Result, ensure};
use tickpipe_client::prelude::*;

use crate::assets::random;
use crate::assets::shaders::{compile_wgsl, glsl};
use crate::assets::texture::{COLOR, picture};
use crate::output::Output;
use crate::session::{Session, Work};

fn random_floats(gpu: &Gpu, seed: u32, count: u32) -> Buffer {
    gpu.buffer(&(0..count).map(|index| random(seed, index)).collect::<Vec<_>>())
}

fn zeros(gpu: &Gpu, count: u32) -> Buffer {
    gpu.zeroed_buffer(count as usize * size_of::<f32>())
}

/// A compute pipeline with its bindings and its number of workgroups.
struct Kernel {
    pipeline: Pipeline,
    set: DescriptorSet,
    groups: [u32; 2],
}

impl Kernel {
    fn new(gpu: &Gpu, code: &[u32], bindings: &[Binding], groups: [u32; 2]) -> Result<Self> {
        let set = gpu.descriptor_set(bindings);
        Ok(Self { pipeline: gpu.try_compute_pipeline(code, &[&set])?, set, groups })
    }

    fn record(&self, commands: &Commands) {
        commands.bind(&self.pipeline, &[&self.set]);
        commands.dispatch([self.groups[0], self.groups[1], 1]);
    }
}

pub(super) fn stream(session: &mut Session) -> Result<Output> {
    const COUNT: u32 = 8 << 20;
    let gpu = session.open()?;
    let (x, y, sum) = (random_floats(&gpu, 1, COUNT), random_floats(&gpu, 2, COUNT), zeros(&gpu, COUNT));
    let bindings = [&x, &y, &sum].map(Binding::Storage);
    let kernel = Kernel::new(&gpu, &glsl!("stream.comp")?, &bindings, [COUNT / 256, 1])?;
    session.time_commands(&gpu, Work::Bytes(3 * sum.size as u64), |commands| {
        commands.push_constants(&kernel.pipeline, &[COUNT, 2.5_f32.to_bits()]);
        kernel.record(commands);
    })?;
    Ok(Output::Floats(sum.read()))
}

pub(super) fn reduce(session: &mut Session) -> Result<Output> {
    const COUNT: u32 = 4 << 20;
    const PER_GROUP: u32 = 1024;
    let gpu = session.open()?;
    let code = glsl!("reduce.comp")?;
    let [middle_count, last_count] = [COUNT / PER_GROUP, COUNT / PER_GROUP / PER_GROUP];
    let (values, middle, last) =
        (random_floats(&gpu, 1, COUNT), zeros(&gpu, middle_count), zeros(&gpu, last_count));
    let first_pass = Kernel::new(&gpu, &code, &[&values, &middle].map(Binding::Storage), [middle_count, 1])?;
    let second_pass = Kernel::new(&gpu, &code, &[&middle, &last].map(Binding::Storage), [last_count, 1])?;
    session.time_commands(&gpu, Work::Bytes(values.size as u64), |commands| {
        first_pass.record(commands);
        commands.barrier();
        second_pass.record(commands);
    })?;
    Ok(Output::Floats([middle.read(), last.read()].concat()))
}

pub(super) fn matrix(session: &mut Session) -> Result<Output> {
    multiply(session, &glsl!("matrix.comp")?)
}

pub(super) fn wgsl_matrix(session: &mut Session) -> Result<Output> {
    multiply(session, &compile_wgsl(include_str!("../../shaders/matrix.wgsl"))?)
}

fn multiply(session: &mut Session, code: &[u32]) -> Result<Output> {
    const SIZE: u32 = 512;
    let gpu = session.open()?;
    let [a, b] = [1, 2].map(|seed| random_floats(&gpu, seed, SIZE * SIZE));
    let (product, shape) = (zeros(&gpu, SIZE * SIZE), gpu.buffer(&[SIZE; 4]));
    let bindings =
        [Binding::Storage(&a), Binding::Storage(&b), Binding::Storage(&product), Binding::Uniform(&shape)];
    let kernel = Kernel::new(&gpu, code, &bindings, [SIZE / 16; 2])?;
    session.time_commands(&gpu, Work::Operations(2 * u64::from(SIZE).pow(3)), |commands| {
        kernel.record(commands)
    })?;
    Ok(Output::Floats(product.read()))
}

pub(super) fn quantised(session: &mut Session) -> Result<Output> {
    const SIZE: u32 = 4096;
    const VECTORS: u32 = 4;
    const BLOCKS_PER_ROW: u32 = SIZE / 32;
    /// A block is its scale and eight 16-bit words of weights.
    const BLOCK_WORDS: u32 = 9;
    /// The bits of 1/128 as a 16-bit float.
    const LEAST_SCALE: u16 = 0x2000;
    let needed = [vk::KHR_8BIT_STORAGE_EXTENSION, vk::KHR_SHADER_FLOAT16_INT8_EXTENSION];
    let gpu = Gpu::open(&Driver::system()?, &Options::default().with_optional_extensions(&needed))?;
    ensure!(needed.into_iter().all(|extension| gpu.has(extension)), "the driver has no narrow numbers");
    let word = |index: u32| {
        let bits = (random(1, index) * 65536.0) as u16;
        if index.is_multiple_of(BLOCK_WORDS) { LEAST_SCALE + bits % 1024 } else { bits }
    };
    let weights = gpu.buffer(&(0..SIZE * BLOCKS_PER_ROW * BLOCK_WORDS).map(word).collect::<Vec<_>>());
    let (vectors, product) = (random_floats(&gpu, 2, VECTORS * SIZE), zeros(&gpu, VECTORS * SIZE));
    let shape = gpu.buffer(&[BLOCKS_PER_ROW; 4]);
    let [weights, vectors, results] = [&weights, &vectors, &product].map(Binding::Storage);
    let bindings = [weights, vectors, results, Binding::Uniform(&shape)];
    let kernel = Kernel::new(&gpu, &glsl!("quantised.comp")?, &bindings, [SIZE, 1])?;
    let work = Work::Operations(2 * u64::from(VECTORS * SIZE * SIZE));
    session.time_commands(&gpu, work, |commands| kernel.record(commands))?;
    Ok(Output::Floats(product.read()))
}

pub(super) fn wgsl_bodies(session: &mut Session) -> Result<Output> {
    const BODIES: u32 = 4096;
    const FLOATS_PER_BODY: u32 = 8;
    const OPERATIONS_PER_PAIR: u64 = 19;
    let gpu = session.open()?;
    let (before, after) =
        (random_floats(&gpu, 1, BODIES * FLOATS_PER_BODY), zeros(&gpu, BODIES * FLOATS_PER_BODY));
    let code = compile_wgsl(include_str!("../../shaders/bodies.wgsl"))?;
    let kernel = Kernel::new(&gpu, &code, &[&before, &after].map(Binding::Storage), [BODIES / 64, 1])?;
    let work = Work::Operations(u64::from(BODIES).pow(2) * OPERATIONS_PER_PAIR);
    session.time_commands(&gpu, work, |commands| kernel.record(commands))?;
    Ok(Output::Floats(after.read()))
}

pub(super) fn wgsl_histogram(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let (source, totals) = (picture(&gpu, session.screen()), zeros(&gpu, 256));
    let code = compile_wgsl(include_str!("../../shaders/histogram.wgsl"))?;
    let bindings = [Binding::SampledImage(*source.view), Binding::Storage(&totals)];
    let kernel = Kernel::new(&gpu, &code, &bindings, session.screen().map(|side| side.div_ceil(16)))?;
    session.time_commands(&gpu, Work::Pixels(session.pixels()), |commands| {
        // SAFETY: the buffer is recording, outside any pass.
        unsafe { gpu.cmd_fill_buffer(commands.handle, *totals.handle, 0, vk::WHOLE_SIZE, 0) };
        commands.barrier();
        kernel.record(commands);
    })?;
    Ok(Output::Integers(totals.read()))
}

pub(super) fn wgsl_sharpen(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let size @ [width, height] = session.screen();
    let usage = Some(vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_SRC);
    let source = picture(&gpu, size);
    let sharpened = gpu.image(ImageInfo { usage, ..ImageInfo::new(COLOR, width, height) });
    let code = compile_wgsl(include_str!("../../shaders/sharpen.wgsl"))?;
    let bindings = [Binding::SampledImage(*source.view), Binding::StorageImage(*sharpened.view)];
    let kernel = Kernel::new(&gpu, &code, &bindings, size.map(|side| side.div_ceil(8)))?;
    session.time_commands(&gpu, Work::Pixels(session.pixels()), |commands| kernel.record(commands))?;
    Ok(Output::picture(&sharpened))
}
