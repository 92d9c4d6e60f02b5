//! `VkDescriptorPool` and `VkDescriptorSet`.
//!
//! Each set has memory of its own, so a pool never runs out or fragments, as the specification allows.

use tickpipe_rasterizer::binding;

use super::DescriptorSetLayout;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, array, array_mut, destroy, entry_points};
use crate::pool::Pool;
use crate::vk;

entry_points! {
    PFN_vkCreateDescriptorPool => create_pool(_, _, _, pool),
    PFN_vkDestroyDescriptorPool => destroy::<DescriptorPool>(_, pool, _),
    PFN_vkResetDescriptorPool => reset_pool(_, pool, _),
    PFN_vkAllocateDescriptorSets => allocate_sets(_, info, sets),
    PFN_vkFreeDescriptorSets => free_sets(_, pool, [sets]),
}

pub(crate) type DescriptorSet = binding::DescriptorSet;
type DescriptorPool = Pool<DescriptorSet>;

api_object!(DescriptorSet, vk::DescriptorSet, "descriptor set");
api_object!(DescriptorPool, vk::DescriptorPool, "descriptor pool");

fn create_pool(pool: &mut vk::DescriptorPool) -> Result<()> {
    *pool = DescriptorPool::new().into_handle()?;
    Ok(())
}

fn reset_pool(pool: &DescriptorPool) -> Result<()> {
    pool.free_all();
    Ok(())
}

unsafe fn allocate_sets(info: &vk::DescriptorSetAllocateInfo, sets: *mut vk::DescriptorSet) -> Result<()> {
    // SAFETY: both arrays have that many elements, and the pool and the layouts are alive.
    unsafe {
        let layouts = array(info.set_layouts, info.descriptor_set_count);
        let make = |index: usize| Ok(DescriptorSet::new(&DescriptorSetLayout::get(layouts[index]).layout)?);
        DescriptorPool::get(info.descriptor_pool).allocate(array_mut(sets, info.descriptor_set_count), make)
    }
}

fn free_sets(pool: &DescriptorPool, sets: &[vk::DescriptorSet]) -> Result<()> {
    pool.free(sets);
    Ok(())
}
