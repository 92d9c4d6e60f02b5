//! Keeps the tables of docs/support.md true to what the driver reports.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use tickpipe_tests::*;
use vulkanalia::vk::FormatFeatureFlags as Feature;

use crate::common::*;

const PAGE: &str = include_str!("../../../../docs/support.md");

fn section(heading: &str) -> &'static str {
    let (_, rest) = PAGE.split_once(&format!("# {heading}\n")).expect(heading);
    rest.split("\n#").next().unwrap()
}

fn quoted_words(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// Makes `maxImageDimension2D` and `max_image_dimension_2d` alike.
fn plain(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

/// The members of a structure and their values, as it prints them.
pub(crate) fn members(structure: &dyn Debug) -> BTreeMap<String, String> {
    let text = format!("{structure:#?}").replace("\n        ", " ").replace(",\n    ]", " ]");
    let pairs = text.lines().filter_map(|line| line.trim().trim_end_matches(',').split_once(": "));
    pairs.map(|(name, value)| (plain(name), value.replace("[ ", "").replace(" ]", ""))).collect()
}

#[track_caller]
fn assert_same(documented: BTreeSet<String>, reported: BTreeSet<String>) {
    let (stale, missing): (Vec<_>, Vec<_>) =
        (documented.difference(&reported).collect(), reported.difference(&documented).collect());
    assert!(stale.is_empty() && missing.is_empty(), "the page wrongly has {stale:?}, and lacks {missing:?}");
}

#[test]
fn the_extensions_are_as_listed() {
    let gpu = direct_gpu();
    let listed = |heading| quoted_words(section(heading)).map(str::to_owned).collect();
    let instance = direct_driver().instance_extensions().unwrap();
    assert_same(listed("Instance extensions"), instance.iter().map(ToString::to_string).collect());
    let device =
        unsafe { gpu.instance().enumerate_device_extension_properties(gpu.physical_device(), None) }.unwrap();
    assert_same(listed("Device extensions"), device.iter().map(|it| it.extension_name.to_string()).collect());
}

#[test]
fn the_features_are_as_listed() {
    let gpu = direct_gpu();
    let mut reported = Vec::new();
    macro_rules! ask_for {
        ($($structure:ident),*) => {$(
            let mut structure = vk::$structure::default();
            let mut head = vk::PhysicalDeviceFeatures2::builder().push_next(&mut structure).build();
            unsafe { gpu.instance().get_physical_device_features2(gpu.physical_device(), &mut head) };
            reported.extend(members(&structure).into_iter().chain(members(&head.features)));
        )*};
    }
    ask_for! {
        PhysicalDeviceVulkan11Features, PhysicalDeviceVulkan12Features, PhysicalDeviceVulkan13Features,
        PhysicalDeviceVulkan14Features,
        PhysicalDeviceBlendOperationAdvancedFeaturesEXT, PhysicalDeviceDepthClampZeroOneFeaturesKHR,
        PhysicalDevice4444FormatsFeaturesEXT,
        PhysicalDeviceCustomBorderColorFeaturesEXT, PhysicalDeviceBorderColorSwizzleFeaturesEXT,
        PhysicalDeviceNonSeamlessCubeMapFeaturesEXT, PhysicalDeviceImage2DViewOf3DFeaturesEXT,
        PhysicalDeviceUnifiedImageLayoutsFeaturesKHR, PhysicalDeviceConditionalRenderingFeaturesEXT,
        PhysicalDeviceFragmentShaderInterlockFeaturesEXT,
        PhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT,
        PhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT,
        PhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT,
        PhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT,
        PhysicalDeviceGlobalPriorityQueryFeatures, PhysicalDeviceVertexAttributeDivisorFeatures,
        PhysicalDeviceDynamicRenderingLocalReadFeatures, PhysicalDeviceMaintenance5Features,
        PhysicalDeviceMaintenance6Features, PhysicalDevicePipelineRobustnessFeatures,
        PhysicalDeviceHostImageCopyFeatures,
        PhysicalDeviceExtendedDynamicState2FeaturesEXT, PhysicalDeviceExtendedDynamicState3FeaturesEXT,
        PhysicalDeviceVertexInputDynamicStateFeaturesEXT, PhysicalDeviceColorWriteEnableFeaturesEXT,
        PhysicalDeviceMultiDrawFeaturesEXT, PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT,
        PhysicalDeviceShaderObjectFeaturesEXT, PhysicalDeviceDepthBiasControlFeaturesEXT,
        PhysicalDeviceNestedCommandBufferFeaturesEXT, PhysicalDeviceMaintenance7FeaturesKHR,
        PhysicalDeviceMaintenance8FeaturesKHR, PhysicalDeviceMaintenance9FeaturesKHR,
        PhysicalDeviceTransformFeedbackFeaturesEXT, PhysicalDevicePrimitivesGeneratedQueryFeaturesEXT,
        PhysicalDeviceDepthClipEnableFeaturesEXT, PhysicalDeviceDepthClipControlFeaturesEXT,
        PhysicalDeviceRobustness2FeaturesKHR, PhysicalDeviceProvokingVertexFeaturesEXT,
        PhysicalDeviceLineRasterizationFeatures, PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT,
        PhysicalDeviceIndexTypeUint8Features, PhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR,
        PhysicalDeviceShaderAtomicFloatFeaturesEXT, PhysicalDeviceShaderAtomicFloat2FeaturesEXT,
        PhysicalDeviceShaderFloatControls2Features, PhysicalDeviceShaderExpectAssumeFeatures,
        PhysicalDeviceShaderSubgroupRotateFeatures, PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR,
        PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR, PhysicalDeviceShaderQuadControlFeaturesKHR,
        PhysicalDeviceShaderRelaxedExtendedInstructionFeaturesKHR,
        PhysicalDeviceComputeShaderDerivativesFeaturesKHR, PhysicalDeviceMutableDescriptorTypeFeaturesEXT
    }
    let reported = reported.into_iter().filter(|(_, value)| value == "1").map(|(name, _)| name);
    assert_same(quoted_words(section("Features")).map(plain).collect(), reported.collect());
}

#[test]
fn the_limits_are_as_listed() {
    let gpu = direct_gpu();
    let mut v1_1 = vk::PhysicalDeviceVulkan11Properties::default();
    let mut v1_3 = vk::PhysicalDeviceVulkan13Properties::default();
    let mut push = vk::PhysicalDevicePushDescriptorProperties::default();
    let mut head = vk::PhysicalDeviceProperties2::builder()
        .push_next(&mut v1_1)
        .push_next(&mut v1_3)
        .push_next(&mut push);
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    let core = head.properties.limits;
    let reported: BTreeMap<_, _> =
        [&core as &dyn Debug, &v1_1, &v1_3, &push].into_iter().flat_map(members).collect();
    let rows: Vec<_> = section("Limits").lines().filter(|line| line.starts_with("| `")).collect();
    assert!(rows.len() > 10);
    for row in rows {
        let value = row.split('|').nth(2).unwrap().trim();
        for name in quoted_words(row) {
            assert_eq!(reported[&plain(name)].replace(".0", ""), value, "{name}");
        }
    }
}

fn uses(properties: vk::FormatProperties) -> String {
    let (image, buffer) = (properties.optimal_tiling_features, properties.buffer_features);
    let uses = [
        ("sampled", image.contains(Feature::SAMPLED_IMAGE)),
        ("filtered", image.contains(Feature::SAMPLED_IMAGE_FILTER_LINEAR)),
        ("attachment", image.intersects(Feature::COLOR_ATTACHMENT | Feature::DEPTH_STENCIL_ATTACHMENT)),
        ("blended", image.contains(Feature::COLOR_ATTACHMENT_BLEND)),
        ("storage", image.contains(Feature::STORAGE_IMAGE)),
        ("atomic", image.contains(Feature::STORAGE_IMAGE_ATOMIC)),
        ("texel buffer", buffer.contains(Feature::UNIFORM_TEXEL_BUFFER)),
        ("vertex", buffer.contains(Feature::VERTEX_BUFFER)),
    ];
    uses.iter().filter(|(_, has)| *has).map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

#[test]
fn the_formats_are_as_listed() {
    let gpu = direct_gpu();
    // Each extension numbers its formats from a thousand of its own.
    let of_extensions =
        (0..700).flat_map(|extension| (0..40).map(move |n| 1_000_000_000 + 1000 * extension + n));
    let mut rows = BTreeMap::<String, Vec<String>>::new();
    for format in (0..1000).chain(of_extensions).map(vk::Format::from_raw) {
        rows.entry(uses(gpu.format_properties(format))).or_default().push(format!("{format:?}"));
    }
    rows.remove("");
    let table: String =
        rows.iter().map(|(uses, formats)| format!("| {uses} | {} |\n", formats.join(", "))).collect();
    assert!(section("Formats").contains(&format!("|---|---|\n{table}\n")), "the table should be:\n{table}");
}
