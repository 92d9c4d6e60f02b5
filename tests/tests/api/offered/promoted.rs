//! Extensions that have become part of Vulkan, as a program that knows them by their own names uses them.
//! `loader` shows that their commands are the core ones.

use std::collections::BTreeMap;

use tickpipe_tests::*;

use super::support::members;
use crate::common::*;

type Members = BTreeMap<String, String>;

fn features<T>(gpu: &Gpu) -> T
where
    T: Default + vk::Cast<Target = T> + vk::ExtendsPhysicalDeviceFeatures2,
{
    let mut structure = T::default();
    let mut head = vk::PhysicalDeviceFeatures2::builder().push_next(&mut structure);
    unsafe { gpu.instance().get_physical_device_features2(gpu.physical_device(), &mut head) };
    structure
}

/// Asks for each structure on its own, and gathers all the members.
macro_rules! gather {
    ($query:ident($gpu:expr): $($structure:ident)*) => {{
        let all = [$(members(&$query::<vk::$structure>($gpu))),*].into_iter().flatten();
        all.filter(|(name, _)| name != "stype" && name != "next").collect::<Members>()
    }};
}

/// Fails unless every member of `parts` has its value in `whole`, where it may lack the prefix `subgroup`.
#[track_caller]
fn assert_agree(parts: &Members, whole: &Members) {
    assert!(parts.len() > 40);
    for (name, value) in parts {
        assert_eq!(whole.get(name).or(whole.get(&format!("subgroup{name}"))), Some(value), "{name}");
    }
}

#[test]
fn their_features_are_those_of_the_core() {
    let gpu = direct_gpu();
    let whole = gather!(features(&gpu):
        PhysicalDeviceVulkan11Features PhysicalDeviceVulkan12Features PhysicalDeviceVulkan13Features);
    let parts = gather!(features(&gpu):
        PhysicalDeviceMultiviewFeatures PhysicalDeviceShaderDrawParametersFeatures
        PhysicalDeviceDescriptorIndexingFeatures PhysicalDeviceScalarBlockLayoutFeatures
        PhysicalDeviceImagelessFramebufferFeatures PhysicalDeviceUniformBufferStandardLayoutFeatures
        PhysicalDeviceShaderSubgroupExtendedTypesFeatures PhysicalDeviceSeparateDepthStencilLayoutsFeatures
        PhysicalDeviceHostQueryResetFeatures PhysicalDeviceTimelineSemaphoreFeatures
        PhysicalDeviceBufferDeviceAddressFeatures PhysicalDeviceVulkanMemoryModelFeatures
        PhysicalDeviceImageRobustnessFeatures PhysicalDeviceInlineUniformBlockFeatures
        PhysicalDevicePipelineCreationCacheControlFeatures PhysicalDevicePrivateDataFeatures
        PhysicalDeviceShaderDemoteToHelperInvocationFeatures PhysicalDeviceShaderTerminateInvocationFeatures
        PhysicalDeviceSubgroupSizeControlFeatures PhysicalDeviceSynchronization2Features
        PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures PhysicalDeviceDynamicRenderingFeatures
        PhysicalDeviceShaderIntegerDotProductFeatures PhysicalDeviceMaintenance4Features);
    assert_agree(&parts, &whole);
    // The core has no member for these.
    let without_a_twin = [
        features::<vk::PhysicalDeviceExtendedDynamicStateFeaturesEXT>(&gpu).extended_dynamic_state,
        features::<vk::PhysicalDeviceExtendedDynamicState2FeaturesEXT>(&gpu).extended_dynamic_state2,
        features::<vk::PhysicalDeviceTexelBufferAlignmentFeaturesEXT>(&gpu).texel_buffer_alignment,
    ];
    assert_eq!(without_a_twin, [vk::TRUE; 3]);
}

#[test]
fn their_properties_are_those_of_the_core() {
    let gpu = direct_gpu();
    let whole = gather!(properties(&gpu):
        PhysicalDeviceVulkan11Properties PhysicalDeviceVulkan12Properties PhysicalDeviceVulkan13Properties);
    let parts = gather!(properties(&gpu):
        PhysicalDeviceIDProperties PhysicalDeviceSubgroupProperties PhysicalDevicePointClippingProperties
        PhysicalDeviceMultiviewProperties PhysicalDeviceMaintenance3Properties PhysicalDeviceDriverProperties
        PhysicalDeviceFloatControlsProperties PhysicalDeviceDescriptorIndexingProperties
        PhysicalDeviceDepthStencilResolveProperties PhysicalDeviceTimelineSemaphoreProperties
        PhysicalDeviceSubgroupSizeControlProperties PhysicalDeviceInlineUniformBlockProperties
        PhysicalDeviceShaderIntegerDotProductProperties PhysicalDeviceTexelBufferAlignmentProperties
        PhysicalDeviceMaintenance4Properties);
    assert_agree(&parts, &whole);
}

#[test]
fn the_wide_format_flags_begin_with_the_narrow_ones() {
    let gpu = gpu_with(|options| options.extensions.push(vk::KHR_FORMAT_FEATURE_FLAGS2_EXTENSION.name));
    let wide_flags = |format| {
        let mut wide = vk::FormatProperties3::default();
        let mut head = vk::FormatProperties2::builder().push_next(&mut wide);
        unsafe {
            gpu.instance().get_physical_device_format_properties2(gpu.physical_device(), format, &mut head)
        };
        [wide.linear_tiling_features, wide.optimal_tiling_features, wide.buffer_features]
    };
    for format in (1..=184).map(vk::Format::from_raw) {
        let narrow = gpu.format_properties(format);
        let narrow = [narrow.linear_tiling_features, narrow.optimal_tiling_features, narrow.buffer_features];
        let low_bits = wide_flags(format).map(|flags| flags.bits() as u32 & !(1 << 31));
        assert_eq!(low_bits, narrow.map(|flags| flags.bits()), "{format:?}");
    }
    assert!(wide_flags(RGBA)[1].contains(vk::FormatFeatureFlags2::STORAGE_WRITE_WITHOUT_FORMAT));
}

#[test]
fn an_image_with_a_format_list_and_memory_of_its_own_is_stored_to_through_a_view_with_its_own_usage() {
    use vk::ImageUsageFlags as Usage;
    let gpu = open(&Options::default().with_extensions(&[
        vk::KHR_IMAGE_FORMAT_LIST_EXTENSION,
        vk::KHR_DEDICATED_ALLOCATION_EXTENSION,
        vk::KHR_MAINTENANCE2_EXTENSION,
    ]));
    let formats = [vk::Format::R8G8B8A8_SRGB, RGBA];
    let list = vk::ImageFormatListCreateInfo::builder().view_formats(&formats).build();
    let info = vk::ImageCreateInfo {
        next: (&raw const list).cast(),
        flags: vk::ImageCreateFlags::MUTABLE_FORMAT | vk::ImageCreateFlags::EXTENDED_USAGE,
        usage: Usage::STORAGE | Usage::SAMPLED,
        ..image_info(formats[0], 1)
    };
    let result = gpu.zeroed_buffer(4);
    unsafe {
        let (instance, physical) = (gpu.instance(), gpu.physical_device());
        let is_offered = |flags| {
            let vk::ImageCreateInfo { format, image_type, tiling, usage, .. } = info;
            instance
                .get_physical_device_image_format_properties(
                    physical, format, image_type, tiling, usage, flags,
                )
                .is_ok()
        };
        assert!(is_offered(info.flags) && !is_offered(vk::ImageCreateFlags::MUTABLE_FORMAT));
        let image = gpu.own(gpu.create_image(&info, None).unwrap());
        let mut dedicated = vk::MemoryDedicatedAllocateInfo::builder().image(*image);
        let size = gpu.get_image_memory_requirements(*image).size;
        let allocation = vk::MemoryAllocateInfo::builder().allocation_size(size).push_next(&mut dedicated);
        let memory = gpu.own(gpu.allocate_memory(&allocation, None).unwrap());
        gpu.bind_image_memory(*image, *memory, 0).unwrap();
        let [sampled, stored] =
            [(formats[0], Usage::SAMPLED), (formats[1], Usage::STORAGE)].map(|(format, usage)| {
                let mut usage = vk::ImageViewUsageCreateInfo::builder().usage(usage);
                let info = vk::ImageViewCreateInfo::builder().image(*image).view_type(vk::ImageViewType::_2D);
                let info = info.format(format).subresource_range(ImageInfo::new(format, 1, 1).whole());
                gpu.own(gpu.create_image_view(&info.push_next(&mut usage), None).unwrap())
            });
        let store = "layout(binding = 0, rgba8) uniform image2D it; void main() { imageStore(it, ivec2(0), vec4(0.4)); }";
        dispatch(&gpu, &compute_shader(store), &[Binding::StorageImage(*stored)], [1; 3]);
        let fetch = "#extension GL_EXT_samplerless_texture_functions : require
                     layout(binding = 0) uniform texture2D it; layout(binding = 1) buffer Result { float result; };
                     void main() { result = texelFetch(it, ivec2(0), 0).r; }";
        let bindings = [Binding::SampledImage(*sampled), Binding::Storage(&result)];
        dispatch(&gpu, &compute_shader(fetch), &bindings, [1; 3]);
    }
    let linear = ((0.4_f32 + 0.055) / 1.055).powf(2.4);
    assert!((result.read::<f32>()[0] - linear).abs() < 0.002, "{:?}", result.read::<f32>());
}

#[test]
fn the_stencils_own_usage_counts_when_a_format_is_asked_about() {
    let gpu = direct_gpu();
    let is_offered = |usage| unsafe {
        let mut stencil = vk::ImageStencilUsageCreateInfo::builder().stencil_usage(usage);
        let info = vk::PhysicalDeviceImageFormatInfo2::builder()
            .format(vk::Format::D24_UNORM_S8_UINT)
            .type_(vk::ImageType::_2D)
            .usage(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)
            .push_next(&mut stencil);
        let mut out = vk::ImageFormatProperties2::default();
        gpu.instance()
            .get_physical_device_image_format_properties2(gpu.physical_device(), &info, &mut out)
            .is_ok()
    };
    assert!(is_offered(vk::ImageUsageFlags::SAMPLED) && !is_offered(vk::ImageUsageFlags::STORAGE));
}

#[test]
fn spirv_1_4_with_debug_information_a_storage_class_and_a_relaxed_layout() {
    let gpu = open(&Options::default().with_extensions(&[
        vk::KHR_SPIRV_1_4_EXTENSION,
        vk::KHR_SHADER_FLOAT_CONTROLS_EXTENSION,
        vk::KHR_SHADER_NON_SEMANTIC_INFO_EXTENSION,
        vk::KHR_STORAGE_BUFFER_STORAGE_CLASS_EXTENSION,
        vk::KHR_RELAXED_BLOCK_LAYOUT_EXTENSION,
    ]));
    // These offsets put the vector straight after the scalar.
    let source =
        "layout(binding = 0) buffer Data { uint first; uvec3 rest; }; void main() { rest += first; }";
    let code = glsl(source, &["-S", "comp", "--target-env", "spirv1.4", "-V", "-gV", "--hlsl-offsets"]);
    let has =
        |name: &[u8]| bytemuck::cast_slice::<_, u8>(&code).windows(name.len()).any(|bytes| bytes == name);
    assert!(code[1] == 0x0001_0400 && has(b"NonSemantic."));
    let data = gpu.buffer(&[10_u32, 1, 2, 3]);
    dispatch(&gpu, &code, &[Binding::Storage(&data)], [1; 3]);
    assert_eq!(data.read::<u32>(), [10, 11, 12, 13]);
}
