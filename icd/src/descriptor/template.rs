//! `VkDescriptorUpdateTemplate`.

use std::ffi::c_void;

use super::DescriptorSet;
use super::update::apply_entry;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, array, destroy, entry_points};
use crate::host_memory::collect;
use crate::vk;

entry_points! {
    PFN_vkCreateDescriptorUpdateTemplate => create_template(_, info, _, template),
    PFN_vkDestroyDescriptorUpdateTemplate => destroy::<UpdateTemplate>(_, template, _),
    PFN_vkUpdateDescriptorSetWithTemplate => apply_template(_, set, template, data),
}

pub(crate) struct UpdateTemplate {
    entries: Vec<vk::DescriptorUpdateTemplateEntry>,
    /// Matters only in a template for push descriptors.
    pub(crate) bind_point: vk::PipelineBindPoint,
}

api_object!(UpdateTemplate, vk::DescriptorUpdateTemplate, "descriptor update template");

unsafe fn create_template(
    info: &vk::DescriptorUpdateTemplateCreateInfo,
    template: &mut vk::DescriptorUpdateTemplate,
) -> Result<()> {
    // SAFETY: the array has that many entries.
    let entries = unsafe { array(info.descriptor_update_entries, info.descriptor_update_entry_count) };
    let entries = collect(entries.iter().copied())?;
    *template = UpdateTemplate { entries, bind_point: info.pipeline_bind_point }.into_handle()?;
    Ok(())
}

pub(crate) unsafe fn apply_template(set: &DescriptorSet, template: &UpdateTemplate, data: *const c_void) {
    for entry in &template.entries {
        // SAFETY: the application has laid out `data` as the template says.
        unsafe { apply_entry(set, entry, data) };
    }
}
