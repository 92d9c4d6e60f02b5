//! Optional features: which ones the device has, and the check that a program asks for no other.

mod table;

use std::ffi::c_void;
use std::mem::offset_of;

use super::PhysicalDevice;
use crate::error::{Error, Result};
use crate::ffi::{bool32, extension};
use crate::vk;

/// One `VkBool32` member of a feature structure.
struct Feature {
    name: &'static str,
    offset: usize,
    supported: bool,
}

/// A feature structure that can stand in a `pNext` chain.
struct FeatureSet {
    structure_type: fn() -> vk::StructureType,
    features: &'static [Feature],
}

fn feature_set(structure_type: vk::StructureType) -> Option<(&'static [Feature], usize)> {
    if structure_type == vk::StructureType::PHYSICAL_DEVICE_FEATURES_2 {
        return Some((table::VULKAN_1_0, offset_of!(vk::PhysicalDeviceFeatures2, features)));
    }
    table::FEATURES.iter().find(|set| (set.structure_type)() == structure_type).map(|set| (set.features, 0))
}

pub(super) fn get_features(device: &PhysicalDevice, features: &mut vk::PhysicalDeviceFeatures) {
    let mut chain = vk::PhysicalDeviceFeatures2::default();
    // SAFETY: the chain is this one structure.
    unsafe { get_features2(device, &mut chain) };
    *features = chain.features;
}

pub(super) unsafe fn get_features2(device: &PhysicalDevice, chain: &mut vk::PhysicalDeviceFeatures2) {
    let mut link = std::ptr::from_mut(chain).cast::<vk::BaseOutStructure>();
    while !link.is_null() {
        // SAFETY: each link of a valid chain begins like `BaseOutStructure`.
        let vk::BaseOutStructure { s_type, next } = unsafe { *link };
        let (features, start) = feature_set(s_type).unwrap_or_default();
        let hidden = device.hides_features(s_type);
        for feature in features {
            // SAFETY: the offset is that of a member of the structure which `s_type` names.
            unsafe { *link.byte_add(start + feature.offset).cast() = bool32(feature.supported && !hidden) };
        }
        link = next;
    }
}

/// A member's name as a C programmer knows it.
fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}

/// Fails if `vkCreateDevice` is asked for a feature that we lack.
pub(crate) unsafe fn check_requested_features(info: &vk::DeviceCreateInfo) -> Result<()> {
    let mut head = vk::PhysicalDeviceFeatures2 { next: info.next.cast_mut(), ..Default::default() };
    // SAFETY: the pointer is null or valid.
    head.features = unsafe { info.enabled_features.as_ref() }.copied().unwrap_or_default();
    let mut link: *const c_void = (&raw const head).cast();
    while !link.is_null() {
        // SAFETY: each link of a valid chain begins like `BaseInStructure`.
        let vk::BaseInStructure { s_type, next } = unsafe { *link.cast() };
        let (features, start) = feature_set(s_type).unwrap_or_default();
        for feature in features.iter().filter(|feature| !feature.supported) {
            // SAFETY: the offset is that of a member of the structure which `s_type` names.
            if unsafe { *link.byte_add(start + feature.offset).cast::<vk::Bool32>() } != vk::FALSE {
                let explanation =
                    format!("vkCreateDevice: the feature {} is not supported", camel_case(feature.name));
                return Err(Error::new(vk::Result::ERROR_FEATURE_NOT_PRESENT, explanation));
            }
        }
        link = next.cast();
    }
    Ok(())
}

pub(crate) unsafe fn requests_maintenance5(info: &vk::DeviceCreateInfo) -> bool {
    // SAFETY: the chain is valid.
    let (alone, with_all) = unsafe {
        (
            extension::<vk::PhysicalDeviceMaintenance5Features>(info.next).map(|it| it.maintenance5),
            extension::<vk::PhysicalDeviceVulkan14Features>(info.next).map(|it| it.maintenance5),
        )
    };
    alone.or(with_all) == Some(vk::TRUE)
}
