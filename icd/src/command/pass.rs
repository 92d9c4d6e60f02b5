//! Commands that begin, continue and end rendering.

use tickpipe_rasterizer::draw::{Attachment, Clear, Load, Pass, Resolve};
use tickpipe_rasterizer::state::MAX_COLOR_ATTACHMENTS;

use super::{Command, Recorder};
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, entry_points, extension};
use crate::resource::image_view::ImageView;
use crate::{render_pass, vk};

entry_points! {
    PFN_vkCmdBeginRendering => begin_rendering(recorder, info),
    PFN_vkCmdEndRendering => end_pass(recorder),
    PFN_vkCmdBeginRenderPass => begin_render_pass(recorder, info, _),
    PFN_vkCmdBeginRenderPass2 => begin_render_pass(recorder, info, _),
    PFN_vkCmdNextSubpass => next_subpass(recorder, _),
    PFN_vkCmdNextSubpass2 => next_subpass(recorder, _, _),
    PFN_vkCmdEndRenderPass => end_pass(recorder),
    PFN_vkCmdEndRenderPass2 => end_pass(recorder, _),
    PFN_vkCmdClearAttachments => clear_attachments(recorder, [attachments], [rects]),
    PFN_vkCmdSetRenderingInputAttachmentIndices => map_input_attachments(_, _),
    PFN_vkCmdSetAttachmentFeedbackLoopEnableEXT => allow_feedback_loop(_, _),
}

unsafe fn begin_rendering(recorder: &mut Recorder, info: &vk::RenderingInfo) {
    if info.color_attachment_count as usize > MAX_COLOR_ATTACHMENTS {
        return recorder
            .fail(Error::misuse(format!("a pass has over {MAX_COLOR_ATTACHMENTS} colour attachments")));
    }
    // SAFETY: the array has that many attachments, the other two are null or valid, and all views are alive.
    let pass = unsafe {
        let read = |attachment_info| attachment(attachment_info, info.flags);
        Pass {
            area: info.render_area,
            layers: info.layer_count,
            view_mask: info.view_mask,
            colors: array(info.color_attachments, info.color_attachment_count).iter().map(read).collect(),
            depth: info.depth_attachment.as_ref().and_then(read),
            stencil: info.stencil_attachment.as_ref().and_then(read),
        }
    };
    recorder.push_boxed(Command::BeginPass, pass);
    // SAFETY: as above.
    let samples_a_clear = unsafe {
        let others = [info.depth_attachment.as_ref(), info.stencil_attachment.as_ref()].into_iter().flatten();
        let mut all = array(info.color_attachments, info.color_attachment_count).iter().chain(others);
        all.any(|it| it.load_op == vk::AttachmentLoadOp::CLEAR && is_in_feedback_loop(it))
    };
    // Samplers read the image, not the tile, and Vulkan asks for no barrier after a load operation.
    if samples_a_clear {
        recorder.push(Command::Barrier);
    }
}

unsafe fn is_in_feedback_loop(info: &vk::RenderingAttachmentInfo) -> bool {
    // SAFETY: the chain is valid.
    let declared = unsafe { extension::<vk::AttachmentFeedbackLoopInfoEXT>(info.next) };
    info.image_layout == vk::ImageLayout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT
        || declared.is_some_and(|it| it.feedback_loop_enable != vk::FALSE)
}

/// A suspended pass is one that stores all and resolves nothing; a resumed one keeps what it finds.
unsafe fn attachment(info: &vk::RenderingAttachmentInfo, flags: vk::RenderingFlags) -> Option<Attachment> {
    let clears = info.load_op == vk::AttachmentLoadOp::CLEAR && !flags.contains(vk::RenderingFlags::RESUMING);
    let suspends = flags.contains(vk::RenderingFlags::SUSPENDING);
    let resolves = !info.resolve_mode.is_empty() && !suspends;
    // SAFETY: the view is null or alive, and so is the resolve view if there is a resolve mode.
    let view = |handle| unsafe { ImageView::get_optional(handle) }.map(|view| view.view);
    let view_and_target =
        view(info.image_view).map(|own| (own, resolves.then(|| view(info.resolve_image_view))));
    view_and_target.map(|(view, target)| Attachment {
        view,
        load: if clears { Load::Clear(info.clear_value) } else { Load::Keep },
        store: suspends || info.store_op != vk::AttachmentStoreOp::DONT_CARE,
        resolve: target.flatten().map(|view| Resolve { view, mode: info.resolve_mode }),
    })
}

unsafe fn begin_render_pass(recorder: &mut Recorder, info: &vk::RenderPassBeginInfo) {
    recorder.attempt(|recorder| {
        // SAFETY: the begin info is valid.
        recorder.render_pass = Some(unsafe { render_pass::Instance::new(info) }?);
        begin_subpass(recorder)
    });
}

fn next_subpass(recorder: &mut Recorder) {
    recorder.push(Command::EndPass);
    recorder.attempt(begin_subpass);
}

fn begin_subpass(recorder: &mut Recorder) -> Result<()> {
    let instance = recorder.render_pass.as_mut();
    let instance =
        instance.ok_or_else(|| Error::misuse("vkCmdNextSubpass is called outside a render pass"))?;
    let (clears, subpass) = instance.next_subpass()?;
    for clear in clears {
        recorder.push_boxed(Command::BeginPass, clear);
        recorder.push(Command::EndPass);
    }
    recorder.push_boxed(Command::BeginPass, subpass);
    Ok(())
}

fn end_pass(recorder: &mut Recorder) {
    recorder.render_pass = None;
    recorder.push(Command::EndPass);
}

fn clear_attachments(recorder: &mut Recorder, attachments: &[vk::ClearAttachment], rects: &[vk::ClearRect]) {
    for &attachment in attachments {
        for &rect in rects {
            recorder.push_boxed(Command::ClearAttachment, Clear { attachment, rect });
        }
    }
}

/// Input attachments are found by their descriptors, not by their indices.
fn map_input_attachments() {}

/// An attachment can always be sampled, and shows what was drawn before the last barrier.
fn allow_feedback_loop() {}
