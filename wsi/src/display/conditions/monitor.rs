//! What the program and the scenario have done to one monitor. Its surfaces all share its vblanks.

use super::birth::{Birth, Youngest};
use super::surface::SurfaceConditions;
use crate::clock::Time;
use crate::scenario::{Action, Fault, Mode, Refresh};
use crate::vblank::Vblank;

#[derive(Debug)]
pub(crate) struct MonitorConditions {
    pub(crate) surfaces: SurfaceConditions,
    pub(crate) mode: Mode,
    /// The mode that an event set last, and the youngest surface that has to follow it.
    imposed: Option<(Mode, Birth)>,
    pub(crate) plugged: bool,
    /// Of the last image, from which a variable display counts.
    last_cycle: Option<Vblank>,
    /// While the power is off: the count of vblanks, which stands.
    stopped_count: Option<u64>,
    /// The cycles for which the power was off before.
    dark_cycles: u64,
}

impl MonitorConditions {
    pub(super) fn new(surfaces: SurfaceConditions, mode: Mode, plugged: bool) -> Self {
        Self { surfaces, mode, imposed: None, plugged, last_cycle: None, stopped_count: None, dark_cycles: 0 }
    }

    /// The mode that has replaced the one which this surface was made with.
    pub(crate) fn mode_imposed_on(&self, surface: Birth) -> Option<Mode> {
        self.imposed.filter(|(_, youngest)| surface <= *youngest).map(|(mode, _)| mode)
    }

    /// Tells whether that is a change. `usual` is the refresh of a mode that has none of its own.
    pub(super) fn set_mode(&mut self, time: Time, mode: Mode, usual: Refresh, youngest: Youngest) -> bool {
        let changes = std::mem::replace(&mut self.mode, mode) != mode;
        if changes {
            self.surfaces.apply(time, Action::Refresh(mode.refresh.unwrap_or(usual)), youngest);
        }
        changes
    }

    pub(super) fn impose_mode(&mut self, time: Time, mode: Mode, usual: Refresh, youngest: Youngest) {
        self.imposed = Some((mode, youngest.surface));
        if self.set_mode(time, mode, usual, youngest) {
            self.surfaces.apply(time, Action::Result(Fault::OutOfDate), youngest);
        }
    }

    /// Tells whether that is a change.
    pub(super) fn plug(&mut self, time: Time, plugged: bool, youngest: Youngest) -> bool {
        if self.plugged && !plugged {
            self.surfaces.apply(time, Action::Result(Fault::SurfaceLost), youngest);
        }
        std::mem::replace(&mut self.plugged, plugged) != plugged
    }

    /// How many vblanks it has had, from an arbitrary start.
    pub(crate) fn vblanks(&self, now: Time) -> u64 {
        self.stopped_count.unwrap_or_else(|| self.cycles(now).saturating_sub(self.dark_cycles))
    }

    /// When that count rises, unless an image comes sooner to a variable display.
    pub(crate) fn next_vblank(&self, now: Time) -> Time {
        self.stopped_count.map_or_else(|| self.vblank_after(now).time, |_| Time::NEVER)
    }

    pub(crate) fn set_power(&mut self, now: Time, on: bool) {
        let count = self.vblanks(now);
        self.dark_cycles = self.cycles(now).saturating_sub(count);
        self.stopped_count = (!on).then_some(count);
    }

    /// A new image also switches the power on.
    pub(crate) fn note_image(&mut self, now: Time, cycle: Vblank) {
        self.set_power(now, true);
        self.last_cycle = Some(cycle);
    }

    fn cycles(&self, now: Time) -> u64 {
        self.vblank_after(now).index
    }

    fn vblank_after(&self, now: Time) -> Vblank {
        self.surfaces.timeline.idle_vblank_after(self.last_cycle, now)
    }
}
