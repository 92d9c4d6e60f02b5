//! The state into which the scenario's events have put the display.
//!
//! All surfaces share one state, but for those that an event names. Each of these has its own from the
//! start, so that it can meet what happened to it before it was made. A surface on a monitor has that monitor's.

mod birth;
mod monitor;
mod surface;

use std::collections::BTreeMap;

use crate::clock::Time;
use crate::scenario::{Action, Event, Mode, MonitorId, Refresh, Scenario};
pub(crate) use birth::Birth;
use birth::Youngest;
use monitor::MonitorConditions;
use surface::SurfaceConditions;
pub use surface::Visibility;

#[derive(Debug)]
pub(crate) struct Conditions {
    pub(super) shared: SurfaceConditions,
    named: BTreeMap<Birth, SurfaceConditions>,
    monitors: Vec<MonitorConditions>,
    on_monitor: BTreeMap<Birth, MonitorId>,
    /// How often a monitor has been plugged in or unplugged.
    pub(super) hotplugs: u64,
    youngest: Youngest,
}

impl Conditions {
    /// `origin` gives the first vblank for a refresh.
    pub(super) fn new(origin: impl Fn(Refresh) -> Time, scenario: &Scenario) -> Self {
        let fresh = |refresh| SurfaceConditions::new(origin(refresh), refresh, scenario);
        let named =
            scenario.events.iter().filter_map(|event| Some((Birth(event.surface?), fresh(scenario.refresh))));
        let monitors = scenario.monitors.iter().map(|monitor| {
            let mode = monitor.modes[0];
            MonitorConditions::new(fresh(mode.refresh.unwrap_or(scenario.refresh)), mode, monitor.plugged)
        });
        Self {
            shared: fresh(scenario.refresh),
            named: named.collect(),
            monitors: monitors.collect(),
            on_monitor: BTreeMap::new(),
            hotplugs: 0,
            youngest: Youngest::default(),
        }
    }

    pub(crate) fn of(&self, surface: Birth) -> &SurfaceConditions {
        match self.on_monitor.get(&surface) {
            Some(id) => &self.monitor(*id).surfaces,
            None => self.named.get(&surface).unwrap_or(&self.shared),
        }
    }

    pub(crate) fn monitor(&self, id: MonitorId) -> &MonitorConditions {
        &self.monitors[id.0]
    }

    pub(super) fn monitor_mut(&mut self, id: MonitorId) -> &mut MonitorConditions {
        &mut self.monitors[id.0]
    }

    pub(crate) fn set_mode(&mut self, time: Time, id: MonitorId, mode: Mode) {
        self.monitors[id.0].set_mode(time, mode, self.shared.timeline.refresh(), self.youngest);
    }

    pub(crate) fn forget_surface(&mut self, surface: Birth) {
        self.on_monitor.remove(&surface);
    }

    pub(crate) fn new_surface(&mut self, monitor: Option<MonitorId>) -> Birth {
        self.youngest.surface.0 += 1;
        self.on_monitor.extend(monitor.map(|id| (self.youngest.surface, id)));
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
        let (action, usual, youngest) = (event.action, self.shared.timeline.refresh(), self.youngest);
        match (action, event.surface.map(Birth)) {
            (Action::Mode { monitor, mode }, _) => {
                self.monitors[monitor.0].impose_mode(time, mode, usual, youngest)
            }
            (Action::Plug { monitor, plugged }, _) => {
                self.hotplugs += u64::from(self.monitors[monitor.0].plug(time, plugged, youngest));
            }
            (_, Some(surface)) => {
                let of_monitor = self.on_monitor.get(&surface).map(|id| &mut self.monitors[id.0].surfaces);
                of_monitor
                    .or(self.named.get_mut(&surface))
                    .into_iter()
                    .for_each(|own| own.apply(time, action, youngest));
            }
            (_, None) => {
                // A mode with a rate of its own keeps it.
                let follows = |monitor: &&mut MonitorConditions| {
                    monitor.mode.refresh.is_none() || !matches!(action, Action::Refresh(_))
                };
                let monitors = self.monitors.iter_mut().filter(follows).map(|monitor| &mut monitor.surfaces);
                for each in self.named.values_mut().chain([&mut self.shared]).chain(monitors) {
                    each.apply(time, action, youngest);
                }
            }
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
        let monitors = self.monitors.iter_mut().map(|monitor| &mut monitor.surfaces);
        for each in self.named.values_mut().chain([&mut self.shared]).chain(monitors) {
            each.end_stretches(now, youngest);
        }
    }

    /// When the next of those ends.
    pub(super) fn next_end(&self) -> Time {
        self.all().map(SurfaceConditions::next_end).fold(Time::NEVER, Time::min)
    }

    pub(super) fn any_window_is(&self, visibility: Visibility) -> bool {
        self.all().any(|each| each.visibility() == visibility)
    }

    fn all(&self) -> impl Iterator<Item = &SurfaceConditions> {
        self.named.values().chain([&self.shared]).chain(self.monitors.iter().map(|monitor| &monitor.surfaces))
    }
}
