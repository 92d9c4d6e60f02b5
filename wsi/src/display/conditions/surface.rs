//! What the scenario's events have done to one surface, or to all that they do not name.
//!
//! An event strikes the surfaces and swapchains that exist at the time, and spares later ones. Rather
//! than visit them, the display notes who had been born by then, and each compares its own birth.

use serde::{Deserialize, Serialize};

use super::birth::{Birth, Youngest};
use crate::clock::Time;
use crate::scenario::{Action, Fault, Refresh, Scenario, Size, TimeDomain, Transform};
use crate::trace::Cause;
use crate::vblank::{Blackout, Timeline};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Visibility {
    Shown,
    Covered,
    Minimised,
}

#[derive(Debug)]
pub(crate) struct SurfaceConditions {
    pub(crate) timeline: Timeline,
    pub(crate) refresh_changes: u64,
    /// The size that the scenario has given the window.
    pub(crate) forced_size: Option<Size>,
    /// The same, but for a window that keeps its size while it is minimised.
    pub(crate) restored_size: Option<Size>,
    pub(crate) transform: Transform,
    /// The youngest swapchain whose window has changed its size: to or from 0x0, and to another real one.
    pub(crate) minimised: Birth,
    pub(crate) resized: Birth,
    /// When a passing resize ends, and the size after it.
    resize_end: Option<(Time, Option<Size>)>,
    occlusion_end: Option<Time>,
    /// The youngest surface that is lost.
    lost_surfaces: Birth,
    /// For each fault, the youngest swapchain that it has struck.
    faults: Vec<(Fault, Birth)>,
    /// For each time domain, the youngest swapchain that has lost it.
    lost_domains: Vec<(TimeDomain, Birth)>,
    /// In vblanks.
    pub(super) next_image_delay: u32,
    pub(super) had_swapchain: bool,
}

impl SurfaceConditions {
    pub(super) fn new(origin: Time, refresh: Refresh, scenario: &Scenario) -> Self {
        Self {
            timeline: Timeline::new(origin, refresh, scenario),
            refresh_changes: 0,
            forced_size: None,
            restored_size: None,
            transform: scenario.transform,
            minimised: Birth::default(),
            resized: Birth::default(),
            resize_end: None,
            occlusion_end: None,
            lost_surfaces: Birth::default(),
            faults: Vec::new(),
            lost_domains: Vec::new(),
            next_image_delay: 0,
            had_swapchain: false,
        }
    }

    pub(crate) fn visibility(&self) -> Visibility {
        match (self.forced_size, self.occlusion_end) {
            (Some(Size::ZERO), _) => Visibility::Minimised,
            (_, Some(_)) => Visibility::Covered,
            (_, None) => Visibility::Shown,
        }
    }

    pub(crate) fn is_minimised(&self) -> bool {
        self.visibility() == Visibility::Minimised
    }

    pub(crate) fn is_surface_lost(&self, surface: Birth) -> bool {
        surface <= self.lost_surfaces
    }

    /// The worst fault that has struck this swapchain.
    pub(crate) fn fault(&self, swapchain: Birth) -> Option<Fault> {
        self.faults.iter().filter(|(_, youngest)| swapchain <= *youngest).map(|(fault, _)| *fault).max()
    }

    pub(crate) fn lost_domains(&self, swapchain: Birth) -> Vec<TimeDomain> {
        let lost = self.lost_domains.iter().filter(|(_, youngest)| swapchain <= *youngest);
        lost.map(|(domain, _)| *domain).collect()
    }

    pub(super) fn apply(&mut self, time: Time, action: Action, youngest: Youngest) {
        match action {
            Action::Miss(count) => self.skip_vblanks(time, count),
            Action::Result(fault) => {
                self.timeline.interrupt(time);
                self.strike(fault, youngest);
            }
            Action::Refresh(refresh) if refresh != self.timeline.refresh() => {
                self.timeline.change_refresh(time, refresh);
                self.refresh_changes += 1;
            }
            Action::Occlude { length, throttle } => {
                let blackout =
                    Blackout { from: time, until: time + length, throttle, cause: Cause::Occluded };
                self.timeline.add_blackout(blackout);
                self.occlusion_end = self.occlusion_end.max(Some(blackout.until));
            }
            Action::Resize { size, length } => {
                let lasting = self.resize_end.map_or(self.forced_size, |(_, lasting)| lasting);
                self.resize_end = length.map(|length| (time + length, lasting));
                self.resize(time, Some(size), youngest);
            }
            Action::LoseTimeDomain(domain) => note(&mut self.lost_domains, domain, youngest.swapchain),
            Action::Transform(transform) => {
                self.timeline.interrupt(time);
                self.transform = transform;
            }
            Action::Refresh(_) | Action::FrameCost(_) | Action::Mode { .. } | Action::Plug { .. } => {}
        }
    }

    pub(super) fn end_stretches(&mut self, now: Time, youngest: Youngest) {
        self.occlusion_end.take_if(|end| *end <= now);
        if let Some((end, size)) = self.resize_end.take_if(|(end, _)| *end <= now) {
            self.resize(end, size, youngest);
        }
    }

    pub(super) fn next_end(&self) -> Time {
        let ends = [self.resize_end.map(|(end, _)| end), self.occlusion_end];
        ends.into_iter().flatten().min().unwrap_or(Time::NEVER)
    }

    fn resize(&mut self, time: Time, size: Option<Size>, youngest: Youngest) {
        let before = std::mem::replace(&mut self.forced_size, size);
        if before != size {
            self.timeline.interrupt_by_resize(time, size == Some(Size::ZERO));
            if [before, size].contains(&Some(Size::ZERO)) {
                self.minimised = youngest.swapchain;
            }
        }
        if size != Some(Size::ZERO) && std::mem::replace(&mut self.restored_size, size) != size {
            self.resized = youngest.swapchain;
        }
    }

    fn strike(&mut self, fault: Fault, youngest: Youngest) {
        note(&mut self.faults, fault, youngest.swapchain);
        if fault == Fault::SurfaceLost {
            self.lost_surfaces = youngest.surface;
        }
    }

    fn skip_vblanks(&mut self, time: Time, count: u32) {
        let refresh = self.timeline.refresh();
        // A vblank less than half a cycle away may have its image already, so the count starts after it.
        let from = match refresh {
            Refresh::Fixed(period) => self.timeline.next_vblank(None, time + period / 2).time - period / 2,
            _ => time,
        };
        let until = from + refresh.period() * count;
        self.timeline.add_blackout(Blackout { from, until, throttle: None, cause: Cause::DisplayMiss });
    }
}

fn note<Key: PartialEq>(list: &mut Vec<(Key, Birth)>, key: Key, youngest: Birth) {
    list.retain(|(other, _)| *other != key);
    list.push((key, youngest));
}
