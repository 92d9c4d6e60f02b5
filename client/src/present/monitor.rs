//! Presenting without a window system, through VK_KHR_display.

use vulkanalia::vk::KhrDisplayExtensionInstanceCommands;

use crate::prelude::*;

impl Gpu {
    pub fn monitors(&self) -> VkResult<Vec<vk::DisplayPropertiesKHR>> {
        // SAFETY: the device belongs to the instance.
        unsafe { self.instance().get_physical_device_display_properties_khr(self.physical_device()) }
    }

    pub fn modes_of(&self, monitor: vk::DisplayKHR) -> VkResult<Vec<vk::DisplayModePropertiesKHR>> {
        // SAFETY: a display lives as long as its instance.
        unsafe { self.instance().get_display_mode_properties_khr(self.physical_device(), monitor) }
    }

    /// On the first plane that the monitor can have.
    pub fn monitor_surface(
        &self,
        monitor: vk::DisplayKHR,
        mode: &vk::DisplayModePropertiesKHR,
    ) -> VkResult<Surface> {
        let (instance, device) = (self.instance(), self.physical_device());
        // SAFETY: the handles belong to the instance, and the plane is one of those that it lists.
        let handle = unsafe {
            let planes = instance.get_physical_device_display_plane_properties_khr(device)?;
            let serves = |(plane, _): &(u32, _)| {
                instance
                    .get_display_plane_supported_displays_khr(device, *plane)
                    .is_ok_and(|monitors| monitors.contains(&monitor))
            };
            let (index, plane) = (0..).zip(planes).find(serves).ok_or(vk::ErrorCode::SURFACE_LOST_KHR)?;
            let info = vk::DisplaySurfaceCreateInfoKHR::builder()
                .display_mode(mode.display_mode)
                .plane_index(index)
                .plane_stack_index(plane.current_stack_index)
                .transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                .alpha_mode(vk::DisplayPlaneAlphaFlagsKHR::OPAQUE)
                .image_extent(mode.parameters.visible_region);
            instance.create_display_plane_surface_khr(&info, None)
        }?;
        Ok(Surface { handle, gpu: self.clone() })
    }
}
