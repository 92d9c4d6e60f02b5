//! A render pass that is being recorded: one subpass after another becomes a rasterizer [`Pass`].

use tickpipe_rasterizer::draw::{Attachment, Load, Pass, Resolve};
use tickpipe_rasterizer::image::ImageView;

use super::{Framebuffer, Reference, RenderPass, Subpass, views};
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Shared, array, extension};
use crate::host_memory::collect;
use crate::vk;

#[derive(Clone, Copy)]
enum Aspect {
    Color,
    Depth,
    Stencil,
}

impl Aspect {
    /// Where an attachment's description has the operations for this aspect.
    fn op_index(self) -> usize {
        usize::from(matches!(self, Self::Stencil))
    }

    fn is_in(self, view: &ImageView) -> bool {
        view.format().aspects().contains(match self {
            Self::Color => vk::ImageAspectFlags::COLOR,
            Self::Depth => vk::ImageAspectFlags::DEPTH,
            Self::Stencil => vk::ImageAspectFlags::STENCIL,
        })
    }
}

pub(crate) struct Instance {
    render_pass: Shared<RenderPass>,
    views: Vec<ImageView>,
    clear_values: Vec<vk::ClearValue>,
    area: vk::Rect2D,
    layers: u32,
    next_subpass: usize,
    /// For each attachment, the multiview views whose load operation has been done.
    loaded_views: Vec<u32>,
}

impl Instance {
    pub(crate) unsafe fn new(info: &vk::RenderPassBeginInfo) -> Result<Self> {
        // SAFETY: the handles are alive, and the chain and the array valid.
        let (render_pass, framebuffer, imageless, clear_values) = unsafe {
            let imageless: vk::RenderPassAttachmentBeginInfo =
                extension(info.next).copied().unwrap_or_default();
            (
                RenderPass::share(info.render_pass),
                Framebuffer::get(info.framebuffer),
                views(imageless.attachments, imageless.attachment_count)?,
                collect(array(info.clear_values, info.clear_value_count).iter().copied())?,
            )
        };
        let views =
            if imageless.is_empty() { collect(framebuffer.views.iter().copied())? } else { imageless };
        if views.len() < render_pass.attachments.len() {
            return Err(Error::misuse(format!("{framebuffer} has fewer attachments than {render_pass}")));
        }
        let loaded_views = collect(views.iter().map(|_| 0))?;
        let (area, layers) = (info.render_area, framebuffer.layers);
        Ok(Self { render_pass, views, clear_values, area, layers, next_subpass: 0, loaded_views })
    }

    /// Gives the passes that only clear, which must run first, and then the next subpass itself.
    pub(crate) fn next_subpass(&mut self) -> Result<(Vec<Pass>, Pass)> {
        let render_pass = Shared::clone(&self.render_pass);
        let subpass = render_pass.subpasses.get(self.next_subpass);
        let subpass =
            subpass.ok_or_else(|| Error::misuse(format!("{render_pass} has no further subpass")))?;
        self.next_subpass += 1;

        let clears =
            subpass.attachments().filter_map(|index| self.clear_in_advance(subpass, index)).collect();
        let color = |(slot, &index)| {
            let resolve = subpass.resolves.get(slot).copied().flatten();
            self.target(subpass, index, Aspect::Color, resolve)
        };
        let pass = Pass {
            area: self.area,
            layers: self.layers,
            view_mask: subpass.view_mask,
            colors: subpass.colors.iter().enumerate().map(color).collect(),
            depth: self.target(subpass, subpass.depth_stencil, Aspect::Depth, subpass.depth_stencil_resolve),
            stencil: self.target(
                subpass,
                subpass.depth_stencil,
                Aspect::Stencil,
                subpass.depth_stencil_resolve,
            ),
        };
        for index in subpass.attachments() {
            self.loaded_views[index] |= views_of(subpass);
        }
        Ok((clears, pass))
    }

    /// A subpass can clear its own targets as it loads them. A pass of its own is needed where only some
    /// views are new, or the subpass reads the image, or resolves into just one aspect of it.
    fn clear_in_advance(&mut self, subpass: &Subpass, index: usize) -> Option<Pass> {
        let new_views = views_of(subpass) & !self.loaded_views[index];
        let is_needed = new_views != views_of(subpass)
            || subpass.inputs.contains(&Some(index))
            || subpass.has_feedback_loop
            || subpass.depth_stencil_resolve == Some(index);
        if new_views == 0 || !is_needed {
            return None;
        }
        self.loaded_views[index] |= new_views;
        let [color, depth, stencil] = [Aspect::Color, Aspect::Depth, Aspect::Stencil].map(|aspect| {
            let load = self.clear(index, aspect)?;
            Some(Attachment { view: self.views[index], load, store: true, resolve: None })
        });
        (color.is_some() || depth.is_some() || stencil.is_some()).then(|| Pass {
            area: self.area,
            layers: self.layers,
            view_mask: subpass.view_mask & new_views,
            colors: color.into_iter().map(Some).collect(),
            depth,
            stencil,
        })
    }

    fn clear(&self, index: usize, aspect: Aspect) -> Option<Load> {
        let op = self.render_pass.attachments[index].load[aspect.op_index()];
        let clears = op == vk::AttachmentLoadOp::CLEAR && aspect.is_in(&self.views[index]);
        clears.then(|| Load::Clear(self.clear_values.get(index).copied().unwrap_or_default()))
    }

    fn target(
        &self,
        subpass: &Subpass,
        index: Reference,
        aspect: Aspect,
        resolve: Reference,
    ) -> Option<Attachment> {
        let index = index.filter(|&index| aspect.is_in(&self.views[index]))?;
        let view = self.views[index];
        let is_first_use = views_of(subpass) & !self.loaded_views[index] != 0;
        let mode = match aspect {
            Aspect::Color if view.format().is_integer() => vk::ResolveModeFlags::SAMPLE_ZERO,
            Aspect::Color => vk::ResolveModeFlags::AVERAGE,
            Aspect::Depth | Aspect::Stencil => subpass.resolve_modes[aspect.op_index()],
        };
        let resolve =
            resolve.map(|index| self.views[index]).filter(|view| aspect.is_in(view) && !mode.is_empty());
        Some(Attachment {
            view,
            load: self.clear(index, aspect).filter(|_| is_first_use).unwrap_or(Load::Keep),
            store: self.is_needed_later(subpass, index, aspect),
            resolve: resolve.map(|view| Resolve { view, mode }),
        })
    }

    fn is_needed_later(&self, subpass: &Subpass, index: usize, aspect: Aspect) -> bool {
        let ops = &self.render_pass.attachments[index];
        let later_subpasses = &self.render_pass.subpasses[self.next_subpass..];
        ops.store[aspect.op_index()] != vk::AttachmentStoreOp::DONT_CARE
            || ops.may_alias
            || subpass.inputs.contains(&Some(index))
            || later_subpasses.iter().flat_map(Subpass::attachments).any(|used| used == index)
    }
}

/// Without multiview, all layers count as one view.
fn views_of(subpass: &Subpass) -> u32 {
    subpass.view_mask.max(1)
}
