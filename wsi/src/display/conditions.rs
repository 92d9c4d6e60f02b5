//! The state into which the scenario's events have put the display.
//!
//! All surfaces share one state, but for those that an event names. Each of these has its own from the
//! start, so that it can meet what happened to it before it was made.

use std::collections::BTreeMap;

use super::screen::Visibility;
use super::surface_conditions::SurfaceConditions;
use crate::clock::Time;
use crate::scenario::{Event, Scenario};

/// The number of a surface among the surfaces, or of a swapchain among the swapchains, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Birth(pub(crate) u64);

/// The last surface and swapchain to be made.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Youngest {
    pub(super) surface: Birth,
    pub(super) swapchain: Birth,
}

#[derive(Debug)]
pub(crate) struct Conditions {
    pub(super) shared: SurfaceConditions,
    named: BTreeMap<Birth, SurfaceConditions>,
    youngest: Youngest,
}

impl Conditions {
    pub(super) fn new(origin: Time, scenario: &Scenario) -> Self {
        let fresh = || SurfaceConditions::new(origin, scenario);
        let named = scenario.events.iter().filter_map(|event| Some((Birth(event.surface?), fresh())));
        Self { shared: fresh(), named: named.collect(), youngest: Youngest::default() }
    }

    pub(crate) fn of(&self, surface: Birth) -> &SurfaceConditions {
        self.named.get(&surface).unwrap_or(&self.shared)
    }

    pub(crate) fn new_surface(&mut self) -> Birth {
        self.youngest.surface.0 += 1;
        self.youngest.surface
    }

    pub(crate) fn new_swapchain(&mut self, surface: Birth) -> Birth {
        if let Some(own) = self.named.get_mut(&surface) {
            own.had_swapchain = true;
        }
        self.youngest.swapchain.0 += 1;
        self.youngest.swapchain
    }

    /// The first surface that the scenario names and the program has not used.
    pub(super) fn unused_surface(&self) -> Option<Birth> {
        self.named.iter().find(|(_, own)| !own.had_swapchain).map(|(surface, _)| *surface)
    }

    pub(super) fn apply(&mut self, time: Time, event: Event) {
        let youngest = self.youngest;
        match event.surface.and_then(|surface| self.named.get_mut(&Birth(surface))) {
            Some(own) => own.apply(time, event.action, youngest),
            None => self.all().for_each(|each| each.apply(time, event.action, youngest)),
        }
    }

    /// Makes the next image of a named surface come this many vblanks late.
    pub(super) fn delay_next_image(&mut self, surface: Birth, vblanks: u32) {
        if let Some(own) = self.named.get_mut(&surface) {
            own.next_image_delay = own.next_image_delay.max(vblanks);
        }
    }

    pub(crate) fn take_image_delay(&mut self, surface: Birth) -> u32 {
        self.named.get_mut(&surface).map_or(0, |own| std::mem::take(&mut own.next_image_delay))
    }

    /// Ends the passing resizes and occlusions whose time is up.
    pub(super) fn end_stretches(&mut self, now: Time) {
        let youngest = self.youngest;
        self.all().for_each(|each| each.end_stretches(now, youngest));
    }

    /// When the next of those ends.
    pub(super) fn next_end(&self) -> Time {
        self.named.values().map(SurfaceConditions::next_end).fold(self.shared.next_end(), Time::min)
    }

    pub(super) fn any_window_is(&self, visibility: Visibility) -> bool {
        self.named.values().chain([&self.shared]).any(|each| each.visibility() == visibility)
    }

    fn all(&mut self) -> impl Iterator<Item = &mut SurfaceConditions> {
        self.named.values_mut().chain([&mut self.shared])
    }
}
