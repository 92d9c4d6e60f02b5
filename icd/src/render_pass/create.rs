//! Reading the two forms of a render pass's create info.

use tickpipe_rasterizer::state::MAX_COLOR_ATTACHMENTS;

use super::{AttachmentOps, Reference, RenderPass, Subpass};
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, extension};
use crate::host_memory::{collect, try_collect};
use crate::vk;

fn reference(attachment: u32) -> Reference {
    (attachment != vk::ATTACHMENT_UNUSED).then_some(attachment as usize)
}

/// Reads what both forms have, under the same names but in structures of different types.
macro_rules! read_common {
    ($info:expr) => {{
        let attachments =
            array($info.attachments, $info.attachment_count).iter().map(|attachment| AttachmentOps {
                load: [attachment.load_op, attachment.stencil_load_op],
                store: [attachment.store_op, attachment.stencil_store_op],
                may_alias: attachment.flags.contains(vk::AttachmentDescriptionFlags::MAY_ALIAS),
            });
        let subpasses = array($info.subpasses, $info.subpass_count).iter().map(|subpass| {
            let [inputs, colors, resolves] = [
                array(subpass.input_attachments, subpass.input_attachment_count),
                array(subpass.color_attachments, subpass.color_attachment_count),
                array(subpass.resolve_attachments, subpass.color_attachment_count),
            ]
            .map(|references| collect(references.iter().map(|it| reference(it.attachment))));
            let depth_stencil =
                subpass.depth_stencil_attachment.as_ref().and_then(|it| reference(it.attachment));
            let mut targets = array(subpass.color_attachments, subpass.color_attachment_count)
                .iter()
                .chain(subpass.depth_stencil_attachment.as_ref());
            Ok(Subpass {
                has_feedback_loop: targets
                    .any(|it| it.layout == vk::ImageLayout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT),
                inputs: inputs?,
                colors: colors?,
                resolves: resolves?,
                depth_stencil,
                ..Subpass::default()
            })
        });
        RenderPass { attachments: collect(attachments)?, subpasses: try_collect(subpasses)? }
    }};
}

pub(super) unsafe fn create_render_pass(
    info: &vk::RenderPassCreateInfo,
    handle: &mut vk::RenderPass,
) -> Result<()> {
    // SAFETY: the create info is valid, with its arrays and its chain.
    let (mut render_pass, view_masks) = unsafe {
        let multiview: vk::RenderPassMultiviewCreateInfo = extension(info.next).copied().unwrap_or_default();
        (read_common!(info), array(multiview.view_masks, multiview.subpass_count))
    };
    for (subpass, &view_mask) in render_pass.subpasses.iter_mut().zip(view_masks) {
        subpass.view_mask = view_mask;
    }
    *handle = checked(render_pass)?.into_handle()?;
    Ok(())
}

pub(super) unsafe fn create_render_pass2(
    info: &vk::RenderPassCreateInfo2,
    handle: &mut vk::RenderPass,
) -> Result<()> {
    // SAFETY: the create info is valid, with its arrays.
    let (mut render_pass, descriptions) =
        unsafe { (read_common!(info), array(info.subpasses, info.subpass_count)) };
    for (subpass, description) in render_pass.subpasses.iter_mut().zip(descriptions) {
        subpass.view_mask = description.view_mask;
        // SAFETY: the chain is valid, and the reference in it null or valid.
        unsafe {
            if let Some(resolve) = extension::<vk::SubpassDescriptionDepthStencilResolve>(description.next) {
                let target = resolve.depth_stencil_resolve_attachment.as_ref();
                subpass.depth_stencil_resolve = target.and_then(|target| reference(target.attachment));
                subpass.resolve_modes = [resolve.depth_resolve_mode, resolve.stencil_resolve_mode];
            }
        }
    }
    *handle = checked(render_pass)?.into_handle()?;
    Ok(())
}

fn checked(render_pass: RenderPass) -> Result<RenderPass> {
    let count = render_pass.attachments.len();
    for (index, subpass) in render_pass.subpasses.iter().enumerate() {
        if let Some(missing) = subpass.attachments().find(|&attachment| attachment >= count) {
            return Err(Error::misuse(format!(
                "subpass {index} uses attachment {missing}, but there are {count}"
            )));
        }
        if subpass.colors.len() > MAX_COLOR_ATTACHMENTS {
            return Err(Error::misuse(format!(
                "subpass {index} has over {MAX_COLOR_ATTACHMENTS} colour attachments"
            )));
        }
    }
    Ok(render_pass)
}
