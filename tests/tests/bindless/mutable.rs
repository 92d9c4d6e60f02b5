//! One array that holds descriptors of every type, as a Direct3D 12 heap does.

use tickpipe_tests::*;
use vulkanalia::vk::Format as F;

use crate::{copy, evaluate, evaluating, image_of, run};

const HEAP: &str = "
    layout(binding = 1) uniform A { uint word; } uniforms[];
    layout(binding = 1) buffer B { uint word; } storages[];
    layout(binding = 1) uniform utexture2D sampled[];
    layout(binding = 1) uniform sampler samplers[];
    layout(binding = 1) uniform usampler2D combined[];
    layout(binding = 1, r32ui) uniform uimage2D images[];
    layout(binding = 1) uniform usamplerBuffer uniform_texels[];
    layout(binding = 1, r32ui) uniform uimageBuffer storage_texels[];";

fn mutable_gpu(mut options: Options) -> Gpu {
    options.feature_structures.push(vk::StructureType::PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT);
    open(&options.with_extensions(&[vk::EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION]))
}

fn heap<'a>(elements: &'a [Binding<'a>]) -> Binding<'a> {
    let (kind, flags) = (vk::DescriptorType::MUTABLE_EXT, vk::DescriptorBindingFlags::PARTIALLY_BOUND);
    Binding::Table { kind, count: 16, flags, elements }
}

#[test]
fn each_element_has_the_type_that_was_written() {
    let gpu = mutable_gpu(Options::default());
    let (buffers, images) =
        ([1_u32, 2, 4, 8].map(|n| gpu.buffer(&[n])), [16, 32, 64].map(|n| image_of(&gpu, n)));
    let texels = [2, 3].map(|n| buffers[n].view(F::R32_UINT));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let elements = [
        Binding::Uniform(&buffers[0]),
        Binding::Storage(&buffers[1]),
        Binding::UniformTexels(*texels[0]),
        Binding::StorageTexels(*texels[1]),
        Binding::SampledImage(*images[0].view),
        Binding::Sampler(*sampler),
        Binding::Texture(*images[1].view, *sampler),
        Binding::StorageImage(*images[2].view),
    ];
    let sum = "uniforms[N].word + storages[N + 1].word + texelFetch(uniform_texels[N + 2], 0).r
        + imageLoad(storage_texels[N + 3], 0).r + texture(usampler2D(sampled[N + 4], samplers[N + 5]), vec2(0)).r
        + texture(combined[N + 6], vec2(0)).r + imageLoad(images[N + 7], ivec2(0)).r";
    for first in ["0", "id"] {
        assert_eq!(evaluate(&gpu, 1, HEAP, &sum.replace('N', first), &[heap(&elements)]), [127]);
    }
}

#[test]
fn an_element_changes_its_type_and_is_null_as_any_other() {
    let gpu = mutable_gpu(Options::default());
    let (results, buffer, image) = (gpu.zeroed_buffer(8), gpu.buffer(&[1_u32]), image_of(&gpu, 20));
    let elements = [Binding::Storage(&buffer), Binding::StorageImage(*image.view)];
    let set = gpu.descriptor_set(&[Binding::Storage(&results), heap(&elements)]);
    let both = "storages[nonuniformEXT(id)].word + imageLoad(images[nonuniformEXT(id)], ivec2(0)).r";
    let pipeline = gpu.compute_pipeline(&evaluating(2, HEAP, both), &[&set]);
    let read = || {
        run(&gpu, &pipeline, &set);
        results.read::<u32>()
    };
    assert_eq!(read(), [1, 20]);
    set.write(1, 0, &Binding::Array(&[elements[1], elements[0]]));
    assert_eq!(read(), [20, 1]);

    // From plain descriptors, and back to one.
    let plain = gpu.descriptor_set(&elements);
    copy(&gpu, (&plain, 0, 0), (&set, 1, 0), 1);
    copy(&gpu, (&plain, 1, 0), (&set, 1, 1), 1);
    assert_eq!(read(), [1, 20]);
    copy(&gpu, (&set, 1, 0), (&set, 0, 0), 1);
    copy(&gpu, (&set, 1, 1), (&set, 1, 0), 1);
    run(&gpu, &pipeline, &set);
    assert_eq!(buffer.read::<u32>(), [20]);
}
