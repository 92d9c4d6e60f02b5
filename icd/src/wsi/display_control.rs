//! VK_EXT_display_control: a monitor's power, its count of vblanks, and fences for its events.

use std::sync::{Arc, Weak};

use tickpipe_wsi::{Listener, News};

use super::display::monitor_of;
use super::swapchain::Swapchain;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, entry_points};
use crate::sync::{Fence, Monitor};
use crate::vk;

entry_points! {
    PFN_vkDisplayPowerControlEXT => set_power(device, monitor, info),
    PFN_vkRegisterDeviceEventEXT => await_hotplug(device, _, _, fence),
    PFN_vkRegisterDisplayEventEXT => await_vblank(device, monitor, _, _, fence),
    PFN_vkGetSwapchainCounterEXT => count_vblanks(_, swapchain, _, count),
}

/// It keeps neither alive: the program may destroy them before the event.
#[derive(Debug)]
struct EventFence {
    fence: Weak<Object<Fence>>,
    waiters: Weak<Monitor>,
}

impl Listener for EventFence {
    fn is_gone(&self) -> bool {
        self.fence.strong_count() == 0
    }

    fn hear(&self) {
        if let (Some(fence), Some(waiters)) = (self.fence.upgrade(), self.waiters.upgrade()) {
            fence.signal();
            waiters.notify();
        }
    }
}

fn set_power(device: &Device, monitor: vk::DisplayKHR, info: &vk::DisplayPowerInfoEXT) -> Result<()> {
    let display = &device.physical.display;
    display.set_power(monitor_of(display, monitor)?, info.power_state == vk::DisplayPowerStateEXT::ON);
    Ok(())
}

fn await_hotplug(device: &Device, fence: &mut vk::Fence) -> Result<()> {
    fence_for(device, News::Hotplug, fence)
}

fn await_vblank(device: &Device, monitor: vk::DisplayKHR, fence: &mut vk::Fence) -> Result<()> {
    fence_for(device, News::Vblank(monitor_of(&device.physical.display, monitor)?), fence)
}

fn fence_for(device: &Device, news: News, handle: &mut vk::Fence) -> Result<()> {
    let fence = Fence::pending().into_shared()?;
    let listener = EventFence { fence: Arc::downgrade(&fence), waiters: Arc::downgrade(&device.monitor) };
    device.physical.display.subscribe(news, Box::new(listener)).map_err(|error| {
        Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, format!("cannot start a thread: {error}"))
    })?;
    *handle = Fence::hand_over(fence);
    Ok(())
}

fn count_vblanks(swapchain: &Object<Swapchain>, count: &mut u64) -> Result<()> {
    swapchain.monitor.check_device()?;
    // VUID-VkSwapchainCounterCreateInfoEXT-surfaceCounters-01244
    *count = swapchain.chain.vblanks().ok_or_else(|| {
        Error::misuse(format!("{swapchain} counts no vblanks, because its surface is on no display"))
    })?;
    Ok(())
}
