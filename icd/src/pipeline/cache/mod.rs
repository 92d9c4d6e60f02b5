//! `VkPipelineCache`. Its data is the standard header and nothing more: compiling is cheap enough that
//! no stale or foreign machine code need ever be trusted.

mod header;

use std::ffi::c_void;

use self::header::{HEADER_BYTES, Header, find_damage};
use crate::error::{Result, warn};
use crate::ffi::{ApiObject, api_object, bytes, destroy, entry_points};
use crate::physical_device::properties::{DEVICE_ID, VENDOR_ID, driver_uuid};
use crate::vk;

entry_points! {
    PFN_vkCreatePipelineCache => create_cache(_, info, _, cache),
    PFN_vkDestroyPipelineCache => destroy::<PipelineCache>(_, cache, _),
    PFN_vkGetPipelineCacheData => get_data(_, _, size, data),
    PFN_vkMergePipelineCaches => merge_caches(_, _, _, _),
}

struct PipelineCache;

api_object!(PipelineCache, vk::PipelineCache, "pipeline cache");

unsafe fn create_cache(info: &vk::PipelineCacheCreateInfo, cache: &mut vk::PipelineCache) -> Result<()> {
    // SAFETY: the data has that many bytes.
    if let Some(damage) = find_damage(unsafe { bytes(info.initial_data, info.initial_data_size) }) {
        // The specification has the cache start empty instead of failing.
        warn(format_args!("vkCreatePipelineCache ignores its initial data: {damage}"));
    }
    *cache = PipelineCache.into_handle()?;
    Ok(())
}

unsafe fn get_data(size: &mut usize, data: *mut c_void) -> Result<()> {
    if !data.is_null() {
        if *size < HEADER_BYTES {
            *size = 0;
            return Err(vk::Result::INCOMPLETE.into());
        }
        let header = Header { vendor_id: VENDOR_ID, device_id: DEVICE_ID, uuid: driver_uuid() };
        // SAFETY: there is room for `size` bytes.
        unsafe { data.cast::<u8>().copy_from(header.to_bytes().as_ptr(), HEADER_BYTES) };
    }
    *size = HEADER_BYTES;
    Ok(())
}

fn merge_caches() -> Result<()> {
    Ok(())
}
