//! The state into which the scenario's events have put the display.
//!
//! An event strikes the surfaces and swapchains that exist at the time, and spares later ones. Rather
//! than visit them, the display notes who had been born by then, and each compares its own birth.

use crate::clock::Time;
use crate::scenario::{Action, Fault, Refresh, Scenario, Size, TimeDomain};
use crate::trace::Cause;
use crate::vblank::{Blackout, Timeline};

/// The number of a surface among the surfaces, or of a swapchain among the swapchains, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Birth(pub(crate) u64);

#[derive(Debug)]
pub(crate) struct Conditions {
    pub(crate) timeline: Timeline,
    pub(crate) refresh_changes: u64,
    /// The size that the scenario has given all windows.
    pub(crate) forced_size: Option<Size>,
    /// When a passing resize ends, and the size after it.
    resize_end: Option<(Time, Option<Size>)>,
    youngest_surface: Birth,
    youngest_swapchain: Birth,
    /// The youngest surface that is lost.
    lost_surfaces: Birth,
    /// For each fault, the youngest swapchain that it has struck.
    faults: Vec<(Fault, Birth)>,
    /// For each time domain, the youngest swapchain that has lost it.
    lost_domains: Vec<(TimeDomain, Birth)>,
}

impl Conditions {
    pub(super) fn new(origin: Time, scenario: &Scenario) -> Self {
        Self {
            timeline: Timeline::new(origin, scenario),
            refresh_changes: 0,
            forced_size: None,
            resize_end: None,
            youngest_surface: Birth::default(),
            youngest_swapchain: Birth::default(),
            lost_surfaces: Birth::default(),
            faults: Vec::new(),
            lost_domains: Vec::new(),
        }
    }

    pub(crate) fn new_surface(&mut self) -> Birth {
        self.youngest_surface.0 += 1;
        self.youngest_surface
    }

    pub(crate) fn new_swapchain(&mut self) -> Birth {
        self.youngest_swapchain.0 += 1;
        self.youngest_swapchain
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

    pub(super) fn apply(&mut self, time: Time, action: Action) {
        match action {
            Action::Miss(count) => self.skip_vblanks(time, count),
            Action::Result(fault) => {
                self.timeline.interrupt(time);
                self.strike(fault);
            }
            Action::Refresh(refresh) if refresh != self.timeline.refresh() => {
                self.timeline.change_refresh(time, refresh);
                self.refresh_changes += 1;
            }
            Action::Occlude { length, throttle } => {
                let blackout =
                    Blackout { from: time, until: time + length, throttle, cause: Cause::Occluded };
                self.timeline.add_blackout(blackout);
            }
            Action::Resize { size, length } => {
                let lasting = self.resize_end.map_or(self.forced_size, |(_, lasting)| lasting);
                self.resize_end = length.map(|length| (time + length, lasting));
                self.resize(time, Some(size));
            }
            Action::LoseTimeDomain(domain) => note(&mut self.lost_domains, domain, self.youngest_swapchain),
            Action::Refresh(_) | Action::FrameCost(_) => {}
        }
    }

    pub(super) fn end_resize_if_due(&mut self, now: Time) {
        if let Some((end, size)) = self.resize_end.take_if(|(end, _)| *end <= now) {
            self.resize(end, size);
        }
    }

    fn resize(&mut self, time: Time, size: Option<Size>) {
        if std::mem::replace(&mut self.forced_size, size) != size {
            self.timeline.interrupt_by_resize(time, size == Some(Size::ZERO));
            self.strike(Fault::OutOfDate);
        }
    }

    fn strike(&mut self, fault: Fault) {
        note(&mut self.faults, fault, self.youngest_swapchain);
        if fault == Fault::SurfaceLost {
            self.lost_surfaces = self.youngest_surface;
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
