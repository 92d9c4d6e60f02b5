//! Surfaces for each window system.

use std::ffi::{c_ulong, c_void};

use vulkanalia::vk::{
    ExtHeadlessSurfaceExtensionInstanceCommands, KhrGetSurfaceCapabilities2ExtensionInstanceCommands,
    KhrSurfaceExtensionInstanceCommands, KhrWaylandSurfaceExtensionInstanceCommands,
    KhrXcbSurfaceExtensionInstanceCommands, KhrXlibSurfaceExtensionInstanceCommands,
};

use crate::prelude::*;

/// A window, as its window system names it. It must outlive its surface.
#[derive(Clone, Copy, Debug)]
pub enum Window {
    Headless,
    /// A whole monitor in one of its modes, each by its place in the driver's list.
    Monitor {
        monitor: usize,
        mode: usize,
    },
    Xcb {
        connection: *mut c_void,
        window: u32,
    },
    Xlib {
        display: *mut c_void,
        window: c_ulong,
    },
    Wayland {
        display: *mut c_void,
        surface: *mut c_void,
    },
}

impl Window {
    /// The instance extension for this kind of window.
    pub fn extension(&self) -> vk::Extension {
        match self {
            Self::Headless => vk::EXT_HEADLESS_SURFACE_EXTENSION,
            Self::Monitor { .. } => vk::KHR_DISPLAY_EXTENSION,
            Self::Xcb { .. } => vk::KHR_XCB_SURFACE_EXTENSION,
            Self::Xlib { .. } => vk::KHR_XLIB_SURFACE_EXTENSION,
            Self::Wayland { .. } => vk::KHR_WAYLAND_SURFACE_EXTENSION,
        }
    }
}

/// A surface. Drop its swapchains first.
pub struct Surface {
    pub handle: vk::SurfaceKHR,
    pub(crate) gpu: Gpu,
}

impl Gpu {
    /// The device must have been opened with [`Options::presenting_to`] such a window.
    pub fn surface(&self, window: &Window) -> VkResult<Surface> {
        let instance = self.instance();
        // SAFETY: a `Window` names a living window.
        let handle = unsafe {
            match *window {
                Window::Headless => {
                    instance.create_headless_surface_ext(&vk::HeadlessSurfaceCreateInfoEXT::default(), None)
                }
                Window::Monitor { monitor, mode } => {
                    let display = self.monitors()?[monitor].display;
                    return self.monitor_surface(display, &self.modes_of(display)?[mode]);
                }
                Window::Xcb { connection, window } => {
                    let info = vk::XcbSurfaceCreateInfoKHR {
                        connection: connection.cast(),
                        window,
                        ..Default::default()
                    };
                    instance.create_xcb_surface_khr(&info, None)
                }
                Window::Xlib { display, window } => {
                    let info =
                        vk::XlibSurfaceCreateInfoKHR { dpy: display.cast(), window, ..Default::default() };
                    instance.create_xlib_surface_khr(&info, None)
                }
                Window::Wayland { display, surface } => {
                    let info = vk::WaylandSurfaceCreateInfoKHR { display, surface, ..Default::default() };
                    instance.create_wayland_surface_khr(&info, None)
                }
            }
        }?;
        Ok(Surface { handle, gpu: self.clone() })
    }
}

impl Surface {
    pub fn capabilities(&self) -> VkResult<vk::SurfaceCapabilitiesKHR> {
        let (instance, device) = (self.gpu.instance(), self.gpu.physical_device());
        // SAFETY: the surface and the device belong to the instance.
        unsafe { instance.get_physical_device_surface_capabilities_khr(device, self.handle) }
    }

    /// What the surface can do of VK_EXT_present_timing.
    pub fn timing_capabilities(&self) -> VkResult<vk::PresentTimingSurfaceCapabilitiesEXT> {
        let (instance, device) = (self.gpu.instance(), self.gpu.physical_device());
        let mut timing = vk::PresentTimingSurfaceCapabilitiesEXT::default();
        let mut all = vk::SurfaceCapabilities2KHR::builder().push_next(&mut timing);
        let info = vk::PhysicalDeviceSurfaceInfo2KHR::builder().surface(self.handle);
        // SAFETY: the surface and the device belong to the instance.
        unsafe { instance.get_physical_device_surface_capabilities2_khr(device, &info, &mut all) }?;
        Ok(timing)
    }

    pub fn formats(&self) -> VkResult<Vec<vk::SurfaceFormatKHR>> {
        let (instance, device) = (self.gpu.instance(), self.gpu.physical_device());
        // SAFETY: the surface and the device belong to the instance.
        unsafe { instance.get_physical_device_surface_formats_khr(device, self.handle) }
    }

    pub fn present_modes(&self) -> VkResult<Vec<vk::PresentModeKHR>> {
        let (instance, device) = (self.gpu.instance(), self.gpu.physical_device());
        // SAFETY: the surface and the device belong to the instance.
        unsafe { instance.get_physical_device_surface_present_modes_khr(device, self.handle) }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the surface's swapchains are gone.
        unsafe { self.gpu.instance().destroy_surface_khr(self.handle, None) }
    }
}
