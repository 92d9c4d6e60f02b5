//! `VkDescriptorPool` and `VkDescriptorSet`.
//!
//! Each set has memory of its own, so a pool never runs out or fragments, as the specification allows.

use tickpipe_rasterizer::binding;

use super::DescriptorSetLayout;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, array, array_mut, destroy, entry_points, extension};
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
    // SAFETY: the arrays have that many elements, and the pool and the layouts are alive.
    unsafe {
        let layouts = array(info.set_layouts, info.descriptor_set_count);
        let counts = extension::<vk::DescriptorSetVariableDescriptorCountAllocateInfo>(info.next)
            .map_or(&[][..], |counts| array(counts.descriptor_counts, counts.descriptor_set_count));
        let make = |index: usize| {
            let layout = &DescriptorSetLayout::get(layouts[index]).layout;
            Ok(DescriptorSet::with_variable_count(layout, counts.get(index).copied().unwrap_or(0))?)
        };
        DescriptorPool::get(info.descriptor_pool).allocate(array_mut(sets, info.descriptor_set_count), make)
    }
}

fn free_sets(pool: &DescriptorPool, sets: &[vk::DescriptorSet]) -> Result<()> {
    pool.free(sets);
    Ok(())
}
