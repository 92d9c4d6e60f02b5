//! `VkPrivateDataSlot`: a word of the application's own on any object.

use std::sync::atomic::{AtomicU64, Ordering};

use tickpipe_wsi::lock;

use crate::error::Result;
use crate::ffi::{ApiObject, Header, api_object, destroy, entry_points};
use crate::{host_memory, vk};

entry_points! {
    PFN_vkCreatePrivateDataSlot => create_slot(_, _, _, slot),
    PFN_vkDestroyPrivateDataSlot => destroy::<Slot>(_, slot, _),
    PFN_vkSetPrivateData => set_data(_, object_type, object, slot, data),
    PFN_vkGetPrivateData => get_data(_, object_type, object, slot, data),
}

struct Slot {
    /// Never reused, so a new slot does not see the values of a destroyed one.
    serial: u64,
}

api_object!(Slot, vk::PrivateDataSlot, "private data slot");

fn create_slot(slot: &mut vk::PrivateDataSlot) -> Result<()> {
    static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
    *slot = Slot { serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed) }.into_handle()?;
    Ok(())
}

unsafe fn set_data(object_type: vk::ObjectType, object: u64, slot: &Slot, data: u64) -> Result<()> {
    host_memory::check()?;
    // SAFETY: the handle is a live one of that type.
    if let Some(header) = unsafe { Header::of(object_type, object) } {
        lock(&header.private_data).insert(slot.serial, data);
    }
    Ok(())
}

unsafe fn get_data(object_type: vk::ObjectType, object: u64, slot: &Slot, data: &mut u64) {
    // SAFETY: the handle is a live one of that type.
    let header = unsafe { Header::of(object_type, object) };
    *data = header.and_then(|header| lock(&header.private_data).get(&slot.serial).copied()).unwrap_or(0);
}
