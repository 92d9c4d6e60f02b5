//! `VkPipeline`, and shader objects.
//!
//! A graphics pipeline is some shaders and some state, and binding it sets them just as commands would: it is a
//! list of changes, to the `recipe` that is compiled in and to the `state` that is not. A library is part of such a
//! list, and so is a `shader_object`.
//!
//! Creating any of them parses and checks the shaders. Machine code is made when a draw or dispatch first
//! needs it, because it is specialised on the formats and samplers that are bound then.

pub(crate) mod cache;
mod changes;
mod declare;
mod graphics;
mod parts;
pub(crate) mod recipe;
pub(crate) mod shader;
pub(crate) mod shader_object;
pub(crate) mod state;
pub(crate) mod vertex_input;

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tickpipe_rasterizer::binding::Program;
use tickpipe_wsi::clock::{Time, nanos};

use self::graphics::GraphicsPipeline;
use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, api_object, array_mut, destroy, entry_points, extension};
use crate::vk;

entry_points! {
    PFN_vkCreateGraphicsPipelines => create_graphics_pipelines(_, _, [infos], _, pipelines),
    PFN_vkCreateComputePipelines => create_compute_pipelines(_, _, [infos], _, pipelines),
    PFN_vkDestroyPipeline => destroy::<Pipeline>(_, pipeline, _),
}

pub(crate) struct Pipeline {
    /// The number by which the rasterizer's errors refer to it.
    pub(crate) label: u64,
    pub(crate) kind: Kind,
}

pub(crate) enum Kind {
    Graphics(GraphicsPipeline),
    Compute(Arc<Program>),
}

api_object!(Pipeline, vk::Pipeline, "pipeline");

fn new_label() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

unsafe fn create_graphics_pipelines(
    infos: &[vk::GraphicsPipelineCreateInfo],
    pipelines: *mut vk::Pipeline,
) -> Result<()> {
    // SAFETY: the create infos are valid, and there is room for a handle for each.
    unsafe {
        let make = |info: &_, flags, label| GraphicsPipeline::new(info, flags, label).map(Kind::Graphics);
        create_each(infos, pipelines, |info| (info.flags, info.next), make)
    }
}

unsafe fn create_compute_pipelines(
    infos: &[vk::ComputePipelineCreateInfo],
    pipelines: *mut vk::Pipeline,
) -> Result<()> {
    // SAFETY: the create infos are valid, and there is room for a handle for each.
    unsafe {
        let make = |info: &vk::ComputePipelineCreateInfo, flags, _| {
            shader::program(&info.stage, PipelineLayout::get(info.layout), flags).map(Kind::Compute)
        };
        create_each(infos, pipelines, |info| (info.flags, info.next), make)
    }
}

/// A pipeline that fails gets a null handle. The others are still made, unless it asks for an early return.
unsafe fn create_each<Info>(
    infos: &[Info],
    handles: *mut vk::Pipeline,
    flags_and_chain: impl Fn(&Info) -> (vk::PipelineCreateFlags, *const c_void),
    make: impl Fn(&Info, vk::PipelineCreateFlags2, u64) -> Result<Kind>,
) -> Result<()> {
    // SAFETY: there is room for a handle for each create info.
    let handles = unsafe { array_mut(handles, infos.len() as u32) };
    handles.fill(vk::Pipeline::default());
    let mut outcome = Ok(());
    for (info, handle) in infos.iter().zip(handles) {
        let (flags, chain) = flags_and_chain(info);
        // SAFETY: the chain is valid.
        let flags = match unsafe { extension::<vk::PipelineCreateFlags2CreateInfo>(chain) } {
            Some(wider) => wider.flags,
            None => vk::PipelineCreateFlags2::from_bits_truncate(flags.bits().into()),
        };
        let returns_early = flags.contains(vk::PipelineCreateFlags2::EARLY_RETURN_ON_FAILURE);
        let label = new_label();
        let start = Time::host();
        let made = make(info, flags, label).and_then(|kind| Pipeline { label, kind }.into_handle());
        // SAFETY: the chain is valid.
        unsafe { write_feedback(chain, Time::host() - start) };
        match made {
            Ok(made) => *handle = made,
            Err(error) if returns_early => return Err(error),
            Err(error) => outcome = Err(Error::from(error.report())),
        }
    }
    outcome
}

/// Reports the time for the whole pipeline. Feedback for each stage is optional, and marked as absent.
unsafe fn write_feedback(chain: *const c_void, duration: Duration) {
    // SAFETY: the chain is valid, and this structure points at outputs that are ours to write.
    unsafe {
        let Some(info) = extension::<vk::PipelineCreationFeedbackCreateInfo>(chain) else { return };
        let flags = vk::PipelineCreationFeedbackFlags::VALID;
        *info.pipeline_creation_feedback = vk::PipelineCreationFeedback { flags, duration: nanos(duration) };
        array_mut(info.pipeline_stage_creation_feedbacks, info.pipeline_stage_creation_feedback_count)
            .fill(vk::PipelineCreationFeedback::default());
    }
}
