//! `VkSurfaceKHR`, for each window system.

use std::ffi::c_ulong;
use std::ops::Deref;

use tickpipe_wsi::window::{Lost, WaylandWindow, Window, X11Connection, X11Window};

use crate::error::{Error, Result, warn};
use crate::ffi::{ApiObject, api_object, bool32, destroy, entry_points};
use crate::instance::Instance;
use crate::vk;

entry_points! {
    PFN_vkCreateHeadlessSurfaceEXT => create_headless_surface(instance, _, _, surface),
    PFN_vkCreateXcbSurfaceKHR => create_xcb_surface(instance, info, _, surface),
    PFN_vkCreateXlibSurfaceKHR => create_xlib_surface(instance, info, _, surface),
    PFN_vkCreateWaylandSurfaceKHR => create_wayland_surface(instance, info, _, surface),
    PFN_vkDestroySurfaceKHR => destroy::<Surface>(_, surface, _),
    PFN_vkGetPhysicalDeviceXcbPresentationSupportKHR => supports_xcb_visual(_, _, connection, visual),
    PFN_vkGetPhysicalDeviceXlibPresentationSupportKHR => supports_xlib_visual(_, _, display, visual),
    PFN_vkGetPhysicalDeviceWaylandPresentationSupportKHR => supports_wayland(_, _, _),
}

pub(crate) struct Surface(tickpipe_wsi::Surface);
api_object!(Surface, vk::SurfaceKHR, "surface");

impl Deref for Surface {
    type Target = tickpipe_wsi::Surface;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub(super) fn create_surface(instance: &Instance, window: Window, handle: &mut vk::SurfaceKHR) -> Result<()> {
    *handle = Surface(tickpipe_wsi::Surface::new(&instance.physical.display, window)).into_handle()?;
    Ok(())
}

/// These commands may fail only for want of memory, or for an unknown reason.
fn cannot_create(reason: Lost) -> Error {
    Error::new(vk::Result::ERROR_UNKNOWN, format_args!("cannot create a surface: {reason}"))
}

fn create_headless_surface(instance: &Instance, handle: &mut vk::SurfaceKHR) -> Result<()> {
    create_surface(instance, Window::Headless, handle)
}

unsafe fn create_xcb_surface(
    instance: &Instance,
    info: &vk::XcbSurfaceCreateInfoKHR,
    handle: &mut vk::SurfaceKHR,
) -> Result<()> {
    // SAFETY: the application keeps the connection open while it uses the surface.
    let connection = unsafe { X11Connection::from_xcb(info.connection) }.map_err(cannot_create)?;
    create_surface(instance, Window::X11(X11Window::new(connection, info.window)), handle)
}

unsafe fn create_xlib_surface(
    instance: &Instance,
    info: &vk::XlibSurfaceCreateInfoKHR,
    handle: &mut vk::SurfaceKHR,
) -> Result<()> {
    // SAFETY: the application keeps the display open while it uses the surface.
    let connection = unsafe { X11Connection::from_xlib(info.dpy.cast()) }.map_err(cannot_create)?;
    create_surface(instance, Window::X11(X11Window::new(connection, info.window as u32)), handle)
}

unsafe fn create_wayland_surface(
    instance: &Instance,
    info: &vk::WaylandSurfaceCreateInfoKHR,
    handle: &mut vk::SurfaceKHR,
) -> Result<()> {
    // SAFETY: the application keeps both alive while it uses the surface.
    let window = unsafe { WaylandWindow::new(info.display, info.surface) }.map_err(cannot_create)?;
    create_surface(instance, Window::Wayland(window), handle)
}

unsafe fn supports_xcb_visual(connection: *mut vk::xcb_connection_t, visual: u32) -> vk::Bool32 {
    // SAFETY: the connection is open during the call.
    supports_visual(unsafe { X11Connection::from_xcb(connection) }, visual)
}

unsafe fn supports_xlib_visual(display: *mut vk::Display, visual: c_ulong) -> vk::Bool32 {
    // SAFETY: the display is open during the call.
    supports_visual(unsafe { X11Connection::from_xlib(display.cast()) }, visual as u32)
}

/// The commands have no error to return, so a missing library shows only in the line.
fn supports_visual(server: std::result::Result<X11Connection, Lost>, visual: u32) -> vk::Bool32 {
    let server = server.inspect_err(|reason| warn(format_args!("cannot present: {reason}")));
    bool32(server.is_ok_and(|server| server.supports_visual(visual)))
}

/// Every compositor has `wl_shm`, with the formats that we use.
fn supports_wayland() -> vk::Bool32 {
    vk::TRUE
}
