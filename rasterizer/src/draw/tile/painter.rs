//! Takes a tile's triangles through the three routines, a group at a time.
//!
//! A group is covered and tested at once. Its shading may wait for later groups, which could make it needless.

use std::sync::atomic::Ordering;

use bytemuck::{Zeroable, zeroed_box};
use tickpipe_jit::Routine;
use vulkanalia_sys as vk;

use super::contents::{Contents, OpenTile};
use super::hidden::Hidden;
use crate::Error;
use crate::draw::geometry::bin::{Bins, Triangle};
use crate::draw::layout::targets::TargetSet;
use crate::draw::pass::OpenPass;
use crate::draw::pixel::Arguments;
use crate::draw::pixel::coverage::ScissorMasks;
use crate::draw::pixel::list::{Index, List, MOST_WORDS};
use crate::draw::pixel::merge::merge;
use crate::draw::pixel::setup::Setups;
use crate::draw::plan::PixelPlan;
use crate::draw::prepare::PreparedDraw;
use crate::draw::shading::{Shading, Sparing};
use crate::draw::tally::Count;
use crate::workers::Worker;

/// So many groups may wait, with so many words of entries, and still lie in the second-level cache.
const MOST_WAITING: usize = 48;
const MOST_WAITING_WORDS: usize = 32 << 10;

/// The memory that a worker paints any tile with.
pub(super) struct Palette {
    slots: Box<[Slot; MOST_WAITING]>,
    entries: Box<[u32; MOST_WORDS]>,
    merged: Vec<u32>,
    hidden: Box<Hidden>,
    scissor_masks: Box<ScissorMasks>,
}

/// What one group keeps from routine to routine.
#[derive(Zeroable)]
struct Slot {
    setups: Setups,
    index: Index,
}

impl Default for Palette {
    fn default() -> Self {
        let merged = Vec::new();
        Self {
            slots: zeroed_box(),
            entries: zeroed_box(),
            merged,
            hidden: zeroed_box(),
            scissor_masks: zeroed_box(),
        }
    }
}

impl Palette {
    fn list(&mut self, group: &Group<'_>) -> List<'_> {
        List::new(
            &mut self.slots[group.slot].index,
            &mut self.entries[group.first_word..],
            group.plan.entries,
        )
    }
}

#[derive(Clone, Copy)]
struct Group<'a> {
    draw: &'a PreparedDraw,
    plan: &'a PixelPlan,
    viewport: usize,
    triangles: &'a [Triangle],
    bins: &'a Bins,
    /// Where it is in the palette.
    slot: usize,
    first_word: usize,
}

pub(super) struct Painter<'a> {
    pub tile: OpenTile<'a>,
    worker: &'a mut Worker,
    pass: &'a OpenPass,
    palette: &'a mut Palette,
    waiting: Vec<(Group<'a>, &'a Shading)>,
    waiting_words: usize,
}

impl<'a> Painter<'a> {
    pub(super) fn new(
        tile: OpenTile<'a>,
        pass: &'a OpenPass,
        worker: &'a mut Worker,
        palette: &'a mut Palette,
    ) -> Self {
        Self { tile, worker, pass, palette, waiting: Vec::new(), waiting_words: 0 }
    }

    pub(super) fn into_parts(self) -> (OpenTile<'a>, &'a mut Worker) {
        (self.tile, self.worker)
    }

    pub(super) fn draw(
        &mut self,
        draw: &'a PreparedDraw,
        viewport: usize,
        triangles: &'a [Triangle],
        bins: &'a Bins,
    ) -> Result<(), Error> {
        let Some(plan) = &draw.plan.pixels else { return Ok(()) };
        self.palette.scissor_masks.set(self.tile.scissor(&draw.geometry.viewports[viewport]));
        self.pass.targets.among(plan.read).for_each(|target| self.tile.load(target));
        for triangles in triangles.chunks(plan.group) {
            let room = MOST_WAITING_WORDS.min(MOST_WORDS - plan.entries.room_for(triangles.len()));
            if self.waiting.len() == MOST_WAITING || self.waiting_words > room {
                self.finish()?;
            }
            let (slot, first_word) = (self.waiting.len(), self.waiting_words);
            self.cover(Group { draw, plan, viewport, triangles, bins, slot, first_word })?;
        }
        self.pass.targets.among(plan.written_by_tests).for_each(|target| self.tile.mark_changed(target));
        Ok(())
    }

    fn cover(&mut self, group: Group<'a>) -> Result<(), Error> {
        let Group { draw, plan, .. } = group;
        self.call(&plan.setup, &group, false)?;
        self.call(&plan.coverage, &group, false)?;
        let list = self.palette.list(&group);
        if list.entries.is_empty() {
            return Ok(());
        }
        if let Some((tally, each_sample)) = draw.geometry.tally.as_ref().zip(plan.shades_each_sample) {
            let invocations = Count::Statistic(vk::QueryPipelineStatisticFlags::FRAGMENT_SHADER_INVOCATIONS);
            tally.add(invocations, if each_sample { list.covered_samples() } else { list.covered_pixels() });
        }
        let words = list.entries.len();
        match plan.shading.as_ref().and_then(|ordered| ordered.get()) {
            None => self.count_passed(&group),
            Some(shade)
                if shade.sparing == Sparing::Nothing
                    || self.waiting.is_empty() && !shade.is_worth_sparing =>
            {
                self.finish()?;
                self.shade(&group, shade)?;
                self.count_passed(&group);
            }
            Some(shade) => {
                self.count_passed(&group);
                self.waiting.push((group, shade));
                self.waiting_words += words;
            }
        }
        Ok(())
    }

    fn count_passed(&mut self, group: &Group<'_>) {
        if let Some(map) = &self.pass.load_map {
            map.add(self.tile.place.index, self.palette.list(group).covered_samples());
        }
        if let Some(counter) = &group.draw.samples_passed {
            counter.fetch_add(self.palette.list(group).covered_samples(), Ordering::Relaxed);
        }
    }

    /// Shades what is left to see of the groups that wait.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        self.waiting_words = 0;
        let colors =
            waiting.iter().fold(TargetSet::default(), |all, (group, _)| all.union(group.plan.colors));
        let is_opaque = |group: &Group<'_>| group.plan.overwritten.union(colors) == group.plan.overwritten;
        let may_overlap = match &waiting[..] {
            [(only, _)] => self.palette.list(only).by_triangle().nth(1).is_some(),
            _ => true,
        };
        if let Some(last) = waiting.iter().rposition(|(group, _)| may_overlap && is_opaque(group)) {
            let Palette { slots, entries, hidden, .. } = &mut *self.palette;
            hidden
                .reset(waiting.iter().map(|(group, _)| group.plan.entries.samples.count()).fold(1, u32::max));
            for (group, shade) in waiting[..=last].iter().rev() {
                let list = List::new(
                    &mut slots[group.slot].index,
                    &mut entries[group.first_word..],
                    group.plan.entries,
                );
                hidden.thin(list, shade.sparing, is_opaque(group));
            }
        }
        waiting.drain(..).try_for_each(|(group, shade)| self.shade(&group, shade))?;
        self.waiting = waiting;
        Ok(())
    }

    fn shade(&mut self, group: &Group<'_>, shade: &Shading) -> Result<(), Error> {
        let Palette { slots, entries, merged, .. } = &mut *self.palette;
        let list =
            List::new(&mut slots[group.slot].index, &mut entries[group.first_word..], group.plan.entries);
        if list.entries.is_empty() {
            return Ok(());
        }
        // What is about to be drawn into is loaded, unless all of it will be replaced.
        for target in self.pass.targets.among(group.plan.colors) {
            let is_ready = self.tile.contents[target.index] == Contents::Changed;
            if !(is_ready || group.plan.overwritten.contains(target) && list.fills_tile()) {
                self.tile.load(target);
            }
            self.tile.mark_changed(target);
        }
        if let Some(flat_words) = &shade.merges {
            let Group { triangles, bins, .. } = group;
            merge(
                &list,
                |one, other| bins.are_alike([&triangles[one], &triangles[other]], flat_words),
                merged,
            )?;
        }
        self.call(&shade.routine, group, shade.merges.is_some())
    }

    fn call(&mut self, routine: &Routine, group: &Group<'_>, takes_merged: bool) -> Result<(), Error> {
        let (Group { draw, viewport, .. }, place) = (*group, self.tile.place);
        let Palette { slots, entries, merged, scissor_masks, .. } = &mut *self.palette;
        let arguments = Arguments {
            triangles: group.triangles.as_ptr(),
            records: group.bins.records.as_ptr(),
            constants: &draw.constants[viewport],
            bindings: &draw.bindings,
            mailbox: self.worker.clerk.mailbox(),
            scissor_masks: &**scissor_masks,
            planes: self.tile.planes.as_mut_ptr().cast(),
            setups: &mut slots[group.slot].setups,
            index: &mut slots[group.slot].index,
            entries: if takes_merged {
                merged.as_mut_ptr()
            } else {
                entries[group.first_word..].as_mut_ptr()
            },
            count: group.triangles.len() as u32,
            view: if self.pass.view_mask == 0 { 0 } else { place.layer },
            x: place.origin[0],
            y: place.origin[1],
            scissor: self.tile.scissor(&draw.geometry.viewports[viewport]),
        };
        // SAFETY: the routines were built for these arguments, this draw's records and this pass's planes. They run in
        // the order in which each fills in what the next reads, and the entries have room for the whole group.
        unsafe { self.worker.run(routine, &arguments, draw.plan.geometry.pipeline.label) }
    }
}
