//! Commands that bind or push descriptors, and push constants.

use std::ffi::c_void;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Recorder, Setting};
use crate::descriptor::template::apply_template;
use crate::descriptor::update::apply_write;
use crate::descriptor::{DescriptorSet, PipelineLayout, UpdateTemplate};
use crate::error::Error;
use crate::ffi::{ApiObject, Shared, array, entry_points};
use crate::vk;

entry_points! {
    PFN_vkCmdBindDescriptorSets => bind_sets(recorder, bind_point, layout, first, [sets], [dynamic_offsets]),
    PFN_vkCmdBindDescriptorSets2 => bind_sets2(recorder, info),
    PFN_vkCmdPushDescriptorSet => push_writes(recorder, bind_point, layout, number, [writes]),
    PFN_vkCmdPushDescriptorSet2 => push_writes2(recorder, info),
    PFN_vkCmdPushDescriptorSetWithTemplate => push_template(recorder, template, layout, number, data),
    PFN_vkCmdPushDescriptorSetWithTemplate2 => push_template2(recorder, info),
    PFN_vkCmdPushConstants => push_constants(recorder, _, stages, offset, [bytes]),
    PFN_vkCmdPushConstants2 => push_constants2(recorder, info),
}

unsafe fn bind_sets(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: vk::PipelineLayout,
    first: u32,
    sets: &[vk::DescriptorSet],
    mut dynamic_offsets: &[u32],
) {
    for (number, &set) in (first..=u32::MAX).zip(sets) {
        // SAFETY: the layout is alive, and the set null or alive.
        let (layout, set) = unsafe { (PipelineLayout::share(layout), DescriptorSet::share_optional(set)) };
        let Some(set) = set else { continue };
        let count = dynamic_offsets.len().min(set.layout().dynamic_count() as usize);
        let own_offsets;
        (own_offsets, dynamic_offsets) = dynamic_offsets.split_at(count);
        recorder.set(Setting::DescriptorSet {
            bind_point,
            layout,
            number,
            set,
            dynamic_offsets: own_offsets.into(),
        });
    }
}

/// The `2` commands name stages, and so can reach both bind points at once.
fn bind_points(stages: vk::ShaderStageFlags) -> impl Iterator<Item = vk::PipelineBindPoint> {
    let all = [
        (vk::ShaderStageFlags::ALL_GRAPHICS, vk::PipelineBindPoint::GRAPHICS),
        (vk::ShaderStageFlags::COMPUTE, vk::PipelineBindPoint::COMPUTE),
    ];
    all.into_iter().filter_map(move |(own, bind_point)| stages.intersects(own).then_some(bind_point))
}

unsafe fn bind_sets2(recorder: &mut Recorder, info: &vk::BindDescriptorSetsInfo) {
    // SAFETY: the arrays have the stated lengths, and the handles are alive.
    unsafe {
        let sets = array(info.descriptor_sets, info.descriptor_set_count);
        let dynamic_offsets = array(info.dynamic_offsets, info.dynamic_offset_count);
        for bind_point in bind_points(info.stage_flags) {
            bind_sets(recorder, bind_point, info.layout, info.first_set, sets, dynamic_offsets);
        }
    }
}

unsafe fn push_writes2(recorder: &mut Recorder, info: &vk::PushDescriptorSetInfo) {
    // SAFETY: the array has that many valid writes, and the layout is alive.
    unsafe {
        let writes = array(info.descriptor_writes, info.descriptor_write_count);
        for bind_point in bind_points(info.stage_flags) {
            push_writes(recorder, bind_point, PipelineLayout::share(info.layout), info.set, writes);
        }
    }
}

unsafe fn push_template2(recorder: &mut Recorder, info: &vk::PushDescriptorSetWithTemplateInfo) {
    // SAFETY: the handles are alive, and the data is laid out as the template says.
    unsafe {
        let template = UpdateTemplate::get(info.descriptor_update_template);
        push_template(recorder, template, PipelineLayout::share(info.layout), info.set, info.data);
    }
}

unsafe fn push_writes(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: Shared<PipelineLayout>,
    number: u32,
    writes: &[vk::WriteDescriptorSet],
) {
    // SAFETY: the writes are valid.
    let update = |set: &DescriptorSet| writes.iter().for_each(|write| unsafe { apply_write(set, write) });
    push_set(recorder, bind_point, layout, number, update);
}

unsafe fn push_template(
    recorder: &mut Recorder,
    template: &UpdateTemplate,
    layout: Shared<PipelineLayout>,
    number: u32,
    data: *const c_void,
) {
    // SAFETY: the data is laid out as the template says.
    push_set(recorder, template.bind_point, layout, number, |set| unsafe {
        apply_template(set, template, data)
    });
}

/// Each push makes a new set, because earlier draws still need the old one. It starts as a copy of that.
fn push_set(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: Shared<PipelineLayout>,
    number: u32,
    update: impl FnOnce(&DescriptorSet),
) {
    recorder.attempt(|recorder| {
        let set_layout = layout.sets.get(number as usize);
        let set_layout = set_layout.ok_or_else(|| Error::misuse(format!("{layout} has no set {number}")))?;
        let latest = &mut recorder.pushed_sets[usize::from(bind_point == vk::PipelineBindPoint::COMPUTE)];
        let set = match latest {
            Some(previous) if Arc::ptr_eq(previous.layout(), &set_layout.layout) => previous.duplicate()?,
            Some(previous) => {
                let set = DescriptorSet::new(&set_layout.layout)?;
                for &(binding, count) in &set_layout.counts {
                    set.copy((binding, 0), previous, (binding, 0), count);
                }
                set
            }
            None => DescriptorSet::new(&set_layout.layout)?,
        };
        update(&set);
        let set = Shared::clone(latest.insert(set.into_shared()?));
        recorder.set(Setting::DescriptorSet {
            bind_point,
            layout,
            number,
            set,
            dynamic_offsets: Default::default(),
        });
        Ok(())
    });
}

/// Long updates are recorded in pieces that fit in a command, which is cheaper than an allocation.
fn push_constants(recorder: &mut Recorder, stages: vk::ShaderStageFlags, offset: u32, bytes: &[u8]) {
    const PIECE: usize = 32;
    for (offset, piece) in (offset..=u32::MAX).step_by(PIECE).zip(bytes.chunks(PIECE)) {
        recorder.set(Setting::PushConstants { stages, offset, bytes: SmallVec::from_slice(piece) });
    }
}

unsafe fn push_constants2(recorder: &mut Recorder, info: &vk::PushConstantsInfo) {
    // SAFETY: there are that many bytes.
    push_constants(recorder, info.stage_flags, info.offset, unsafe { array(info.values.cast(), info.size) });
}
