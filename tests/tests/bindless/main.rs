//! Descriptor indexing and mutable descriptors.

mod counts;
mod kinds;
mod lookups;
mod mutable;
mod updates;

use tickpipe_tests::*;

const NON_UNIFORM: &str = "#extension GL_EXT_nonuniform_qualifier : require\n";

/// A compute shader whose invocation `id` stores the value of `expression`. Binding 0 is for the results.
fn evaluating(invocations: u32, declarations: &str, expression: &str) -> Vec<u32> {
    compute_shader(&format!(
        "{NON_UNIFORM}#extension GL_EXT_samplerless_texture_functions : require
         layout(local_size_x = {invocations}) in;
         layout(binding = 0) buffer Results {{ uint results[]; }};
         {declarations}
         void main() {{ uint id = gl_LocalInvocationIndex; results[id] = uint({expression}); }}"
    ))
}

/// Runs one workgroup of a shader from [`evaluating`], with `bindings` from 1 on.
fn evaluate(
    gpu: &Gpu,
    invocations: u32,
    declarations: &str,
    expression: &str,
    bindings: &[Binding],
) -> Vec<u32> {
    let results = gpu.buffer(&vec![u32::MAX; invocations as usize]);
    let bindings = [&[Binding::Storage(&results)], bindings].concat();
    dispatch(gpu, &evaluating(invocations, declarations, expression), &bindings, [1; 3]);
    results.read()
}

fn run(gpu: &Gpu, pipeline: &Pipeline, set: &DescriptorSet) {
    gpu.run(|commands| {
        commands.bind(pipeline, &[set]);
        commands.dispatch([1; 3]);
    });
}

fn image_of(gpu: &Gpu, texel: u32) -> Image {
    gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 1, 1), &[texel])
}

/// Copies `count` descriptors. Places are `(set, binding, element)`.
fn copy(gpu: &Gpu, from: (&DescriptorSet, u32, u32), to: (&DescriptorSet, u32, u32), count: u32) {
    let copy = vk::CopyDescriptorSet::builder()
        .src_set(from.0.handle)
        .src_binding(from.1)
        .src_array_element(from.2)
        .dst_set(to.0.handle)
        .dst_binding(to.1)
        .dst_array_element(to.2)
        .descriptor_count(count);
    // SAFETY: both sets are alive.
    unsafe { gpu.update_descriptor_sets(&[] as &[vk::WriteDescriptorSet], &[copy]) };
}
