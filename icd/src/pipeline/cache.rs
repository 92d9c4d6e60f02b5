//! `VkPipelineCache`. Its data is the standard header and nothing more: compiling is cheap enough that
//! no stale or foreign machine code need ever be trusted.

use std::ffi::c_void;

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

const HEADER_SIZE: usize = size_of::<vk::PipelineCacheHeaderVersionOne>();
const HEADER_VERSION: u32 = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;

struct PipelineCache;

api_object!(PipelineCache, vk::PipelineCache, "pipeline cache");

fn header() -> Vec<u8> {
    let words = [HEADER_SIZE as u32, HEADER_VERSION, VENDOR_ID, DEVICE_ID];
    words.into_iter().flat_map(u32::to_le_bytes).chain(driver_uuid()).collect()
}

/// Data from another driver or release is normal. Data that no driver wrote points at a fault in the program.
fn find_damage(data: &[u8]) -> Option<String> {
    let size = data.len();
    if size < HEADER_SIZE {
        return (size > 0)
            .then(|| format!("it ends at byte {size}, inside the header of {HEADER_SIZE} bytes"));
    }
    let word = |index: usize| u32::from_le_bytes(data.as_chunks().0[index]);
    match (word(0), word(1)) {
        (_, version) if version != HEADER_VERSION => {
            Some(format!("the header version at byte 4 is {version}"))
        }
        (length, _) if length as usize != HEADER_SIZE => {
            Some(format!("the header size at byte 0 is {length}"))
        }
        _ => None,
    }
}

unsafe fn create_cache(info: &vk::PipelineCacheCreateInfo, cache: &mut vk::PipelineCache) -> Result<()> {
    // SAFETY: the data has that many bytes.
    if let Some(damage) = find_damage(unsafe { bytes(info.initial_data, info.initial_data_size) }) {
        // The specification has the cache start empty instead of failing.
        warn(format_args!("vkCreatePipelineCache ignores its initial data: {damage}"));
    }
    *cache = PipelineCache.into_handle();
    Ok(())
}

unsafe fn get_data(size: &mut usize, data: *mut c_void) -> Result<()> {
    if !data.is_null() {
        if *size < HEADER_SIZE {
            *size = 0;
            return Err(vk::Result::INCOMPLETE.into());
        }
        // SAFETY: there is room for `size` bytes.
        unsafe { data.cast::<u8>().copy_from(header().as_ptr(), HEADER_SIZE) };
    }
    *size = HEADER_SIZE;
    Ok(())
}

fn merge_caches() -> Result<()> {
    Ok(())
}
