//! `VkRenderPass` and `VkFramebuffer`.
//!
//! The rasterizer knows only passes in the style of dynamic rendering. [`Instance`] turns each subpass
//! into one of those as it is recorded; input attachments are then found by their descriptors.

mod create;
mod instance;

use tickpipe_rasterizer::image;

use crate::error::Result;
use crate::ffi::{ApiObject, api_object, array, destroy, entry_points};
use crate::host_memory::collect;
use crate::resource::image_view::ImageView;
use crate::vk;

pub(crate) use instance::Instance;

entry_points! {
    PFN_vkCreateRenderPass => create::create_render_pass(_, info, _, render_pass),
    PFN_vkCreateRenderPass2 => create::create_render_pass2(_, info, _, render_pass),
    PFN_vkDestroyRenderPass => destroy::<RenderPass>(_, render_pass, _),
    PFN_vkGetRenderAreaGranularity => get_granularity(_, _, granularity),
    PFN_vkGetRenderingAreaGranularity => get_granularity(_, _, granularity),
    PFN_vkCreateFramebuffer => create_framebuffer(_, info, _, framebuffer),
    PFN_vkDestroyFramebuffer => destroy::<Framebuffer>(_, framebuffer, _),
}

/// Subpasses run one after another and images have one layout, so dependencies and layouts are not kept.
pub(crate) struct RenderPass {
    attachments: Vec<AttachmentOps>,
    subpasses: Vec<Subpass>,
}

api_object!(RenderPass, vk::RenderPass, "render pass");

/// The operations on an attachment's colour or depth, and then on its stencil.
struct AttachmentOps {
    load: [vk::AttachmentLoadOp; 2],
    store: [vk::AttachmentStoreOp; 2],
    may_alias: bool,
}

/// An index into the render pass's attachments; `None` where unused.
type Reference = Option<usize>;

#[derive(Default)]
struct Subpass {
    view_mask: u32,
    inputs: Vec<Reference>,
    colors: Vec<Reference>,
    /// Empty, or one for each of `colors`.
    resolves: Vec<Reference>,
    depth_stencil: Reference,
    depth_stencil_resolve: Reference,
    /// For depth, and for stencil.
    resolve_modes: [vk::ResolveModeFlags; 2],
    /// Whether its shaders may sample its own attachments.
    has_feedback_loop: bool,
}

impl Subpass {
    fn attachments(&self) -> impl Iterator<Item = usize> {
        let depth_stencil = [&self.depth_stencil, &self.depth_stencil_resolve];
        self.inputs.iter().chain(&self.colors).chain(&self.resolves).chain(depth_stencil).flatten().copied()
    }
}

/// The kinds of attachment that a pipeline will draw into.
#[derive(Default)]
pub(crate) struct Targets {
    pub(crate) color: bool,
    pub(crate) depth_stencil: bool,
}

impl RenderPass {
    pub(crate) fn targets(&self, subpass: u32) -> Option<Targets> {
        self.subpasses.get(subpass as usize).map(|subpass| Targets {
            color: subpass.colors.iter().any(Option::is_some),
            depth_stencil: subpass.depth_stencil.is_some(),
        })
    }
}

fn get_granularity(granularity: &mut vk::Extent2D) {
    *granularity = vk::Extent2D { width: 1, height: 1 };
}

struct Framebuffer {
    /// Empty if the framebuffer is imageless.
    views: Vec<image::ImageView>,
    layers: u32,
}

api_object!(Framebuffer, vk::Framebuffer, "framebuffer");

unsafe fn create_framebuffer(
    info: &vk::FramebufferCreateInfo,
    framebuffer: &mut vk::Framebuffer,
) -> Result<()> {
    let is_imageless = info.flags.contains(vk::FramebufferCreateFlags::IMAGELESS);
    // SAFETY: unless the framebuffer is imageless, the array has that many live views.
    let views = unsafe { views(info.attachments, if is_imageless { 0 } else { info.attachment_count }) }?;
    *framebuffer = Framebuffer { views, layers: info.layers }.into_handle()?;
    Ok(())
}

unsafe fn views(handles: *const vk::ImageView, count: u32) -> Result<Vec<image::ImageView>> {
    // SAFETY: the caller promises that many live views.
    collect(unsafe { array(handles, count).iter().map(|&handle| ImageView::get(handle).view) })
}
