//! Which features a device is opened with: all that it has, unless the caller says otherwise.

use std::ffi::c_void;

use vulkanalia::vk::StructureType as Type;

use crate::prelude::*;

/// The core features, by the version that brought them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub v1_0: vk::PhysicalDeviceFeatures,
    pub v1_1: vk::PhysicalDeviceVulkan11Features,
    pub v1_2: vk::PhysicalDeviceVulkan12Features,
    pub v1_3: vk::PhysicalDeviceVulkan13Features,
}

/// The feature structure that comes with each extension.
const EXTENSION_FEATURES: [(&str, Type); 9] = [
    ("VK_EXT_present_timing", Type::PHYSICAL_DEVICE_PRESENT_TIMING_FEATURES_EXT),
    ("VK_KHR_present_id", Type::PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR),
    ("VK_KHR_present_id2", Type::PHYSICAL_DEVICE_PRESENT_ID_2_FEATURES_KHR),
    ("VK_KHR_present_wait", Type::PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR),
    ("VK_KHR_present_wait2", Type::PHYSICAL_DEVICE_PRESENT_WAIT_2_FEATURES_KHR),
    ("VK_EXT_swapchain_maintenance1", Type::PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR),
    ("VK_KHR_swapchain_maintenance1", Type::PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR),
    ("VK_EXT_present_mode_fifo_latest_ready", LATEST_READY),
    ("VK_KHR_present_mode_fifo_latest_ready", LATEST_READY),
];
const LATEST_READY: Type = Type::PHYSICAL_DEVICE_PRESENT_MODE_FIFO_LATEST_READY_FEATURES_KHR;

fn structures_of(extensions: &[vk::ExtensionName]) -> impl Iterator<Item = Type> {
    let is_enabled = |name: &str| extensions.iter().any(|enabled| enabled.to_string_lossy() == name);
    EXTENSION_FEATURES.into_iter().filter(move |(name, _)| is_enabled(name)).map(|(_, s_type)| s_type)
}

/// Stands in for any extension's feature structure: each is this header and some booleans.
#[repr(C)]
struct ExtensionFeatures {
    s_type: Type,
    next: *mut c_void,
    booleans: [vk::Bool32; 64],
}

/// The structures that are first filled by the device and then handed back to `vkCreateDevice`.
pub(crate) struct FeatureChain {
    pub(crate) core: Features,
    extensions: Vec<ExtensionFeatures>,
}

impl FeatureChain {
    pub(crate) fn supported(
        instance: &vulkanalia::Instance,
        device: vk::PhysicalDevice,
        extensions: &[vk::ExtensionName],
        extra_types: &[Type],
    ) -> Self {
        let mut types: Vec<_> = structures_of(extensions).chain(extra_types.iter().copied()).collect();
        types.sort();
        types.dedup();
        let blank = |s_type| ExtensionFeatures { s_type, next: std::ptr::null_mut(), booleans: [0; 64] };
        let extensions = types.into_iter().map(blank).collect();

        let mut chain = Self { core: Features::default(), extensions };
        let mut head = chain.link();
        // SAFETY: `chain` stays in place during the call.
        unsafe { instance.get_physical_device_features2(device, &mut head) };
        chain.core.v1_0 = head.features;
        chain
    }

    /// The head of a `pNext` chain through `self`, valid until `self` moves.
    pub(crate) fn link(&mut self) -> vk::PhysicalDeviceFeatures2 {
        // By index, since rustc 1.95 crashes on Arm when it vectorises a loop that carries the pointer along.
        let (first, count) = (self.extensions.as_mut_ptr(), self.extensions.len());
        let at = |index: usize| {
            if index < count { first.wrapping_add(index).cast() } else { std::ptr::null_mut() }
        };
        for (index, structure) in self.extensions.iter_mut().enumerate() {
            structure.next = at(index + 1);
        }
        self.core.v1_3.next = at(0);
        self.core.v1_2.next = (&raw mut self.core.v1_3).cast();
        self.core.v1_1.next = (&raw mut self.core.v1_2).cast();
        let next = (&raw mut self.core.v1_1).cast();
        vk::PhysicalDeviceFeatures2 { next, features: self.core.v1_0, ..Default::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Validation layers that predate these extensions cannot tell if their features are left off.
    #[test]
    fn an_extension_brings_its_feature_structure() {
        let names = [vk::KHR_SWAPCHAIN_EXTENSION.name, vk::KHR_PRESENT_ID2_EXTENSION.name];
        assert_eq!(Vec::from_iter(structures_of(&names)), [Type::PHYSICAL_DEVICE_PRESENT_ID_2_FEATURES_KHR]);
    }
}
