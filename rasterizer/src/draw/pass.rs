//! What stays the same from the start of a pass to its end.

use std::sync::Arc;

use smallvec::SmallVec;
use tickpipe_jit::Routine;
use vulkanalia_sys as vk;

use super::Pass;
use super::layout::grid::Grid;
use super::layout::targets::{Target, Targets};
use super::load_map::LoadMap;
use super::pixel::resolve::ResolveKey;
use crate::Error;
use crate::routines::Routines;

pub(super) struct OpenPass {
    pub targets: Targets,
    /// For each target, the routine that averages its samples, if it is resolved so.
    pub averages: SmallVec<[Option<Arc<Routine>>; 3]>,
    pub grid: Grid,
    pub view_mask: u32,
    pub load_map: Option<LoadMap>,
    /// The area, layers and views that the caller gave.
    pub shape: (vk::Rect2D, u32, u32),
    /// More than one if it has been [continued](super::sequel) since its images were last written.
    pub waiting_passes: u32,
}

impl OpenPass {
    pub(super) fn new(pass: &Pass, routines: &mut Routines) -> Result<Self, Error> {
        let targets = Targets::new(pass);
        let deepest = targets.list.iter().map(|target| target.attachment.view.range().layer_count).max();
        let layers =
            pass.view_mask.checked_ilog2().map_or(pass.layers.min(deepest.unwrap_or(1)), |last| last + 1);
        let grid = Grid::new(targets.clip(pass.area.into()), layers.max(1));

        let average = |target: &Target| {
            let mode = target.attachment.resolve.as_ref().map(|resolve| resolve.mode);
            let key = ResolveKey { planes: target.planes, samples: target.samples };
            let is_averaged = mode == Some(vk::ResolveModeFlags::AVERAGE) && target.samples > 1;
            is_averaged.then(|| routines.get(&key, || key.build())).transpose()
        };
        let averages = targets.list.iter().map(average).collect::<Result<_, _>>()?;
        let load_map = LoadMap::if_wanted(&grid);
        Ok(Self {
            targets,
            averages,
            grid,
            view_mask: pass.view_mask,
            load_map,
            shape: (pass.area, pass.layers, pass.view_mask),
            waiting_passes: 1,
        })
    }

    /// The layers that each draw goes to.
    pub(super) fn views(&self) -> impl Iterator<Item = u32> + use<> {
        let mask = self.view_mask.max(1);
        (0..=mask.ilog2()).filter(move |view| mask & (1 << view) != 0)
    }

    pub(super) fn has_tile(&self, index: usize) -> bool {
        self.view_mask == 0 || self.view_mask & (1 << (index / self.grid.tiles_per_layer())) != 0
    }
}
