//! Optional features: which ones the device has, and the check that a program asks for no other.

use std::ffi::c_void;
use std::mem::offset_of;

use super::PhysicalDevice;
use crate::error::{Error, Result};
use crate::ffi::bool32;
use crate::vk;

/// One `VkBool32` member of a feature structure.
pub(crate) struct Feature {
    pub(crate) name: &'static str,
    pub(crate) offset: usize,
    pub(crate) supported: bool,
}

/// A feature structure that can stand in a `pNext` chain.
pub(crate) struct FeatureSet {
    pub(crate) structure_type: fn() -> vk::StructureType,
    pub(crate) features: &'static [Feature],
}

/// Lists every member of a structure: first the features that we have, then those that we lack.
macro_rules! members {
    ($structure:ident [$($has:ident),*] [$($lacks:ident),*]) => {
        &[
            $($crate::physical_device::members!($structure.$has = true),)*
            $($crate::physical_device::members!($structure.$lacks = false),)*
        ]
    };
    ($structure:ident.$member:ident = $supported:literal) => {
        $crate::physical_device::Feature {
            name: stringify!($member),
            offset: std::mem::offset_of!($crate::vk::$structure, $member),
            supported: $supported,
        }
    };
}
pub(crate) use members;

/// Declares a module's `FEATURES`, as lines of `Structure has [a, b] lacks [c];`.
macro_rules! features {
    ($($structure:ident $(has [$($has:ident),* $(,)?])? $(lacks [$($lacks:ident),* $(,)?])?;)*) => {
        pub(crate) const FEATURES: &[$crate::physical_device::FeatureSet] = &[$(
            $crate::physical_device::FeatureSet {
                structure_type: || $crate::vk::$structure::default().s_type,
                features: $crate::physical_device::members!($structure [$($($has),*)?] [$($($lacks),*)?]),
            }
        ),*];
    };
}
pub(crate) use features;

fn feature_set(structure_type: vk::StructureType) -> Option<(&'static [Feature], usize)> {
    if structure_type == vk::StructureType::PHYSICAL_DEVICE_FEATURES_2 {
        return Some((super::feature_table::VULKAN_1_0, offset_of!(vk::PhysicalDeviceFeatures2, features)));
    }
    let mut sets = super::feature_table::FEATURES.iter().chain(crate::wsi::FEATURES);
    sets.find(|set| (set.structure_type)() == structure_type).map(|set| (set.features, 0))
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
        let hidden = device.wsi.hides_features(s_type);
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
