//! What a program can ask of the monitors, and do to them.

use super::Display;
use crate::clock::lock;
use crate::scenario::{Mode, MonitorId, Refresh};
use crate::vblank::Vblank;

/// A mode of one monitor: its place among those that the program has been told of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModeId(pub usize);

impl Display {
    /// Those that are plugged in. A program that has none polls this.
    pub fn monitors(&self) -> Vec<MonitorId> {
        let plugged = || {
            let conditions = self.conditions();
            let all = (0..self.scenario().monitors.len()).map(MonitorId);
            Some(all.filter(|id| conditions.monitor(*id).plugged).collect::<Vec<_>>())
                .filter(|it| !it.is_empty())
        };
        self.monitor_news.poll(plugged).unwrap_or_default()
    }

    pub fn mode_id(&self, monitor: MonitorId, mode: Mode) -> ModeId {
        let mut modes = lock(&self.modes);
        let known = modes.iter().position(|other| *other == (monitor, mode));
        ModeId(known.unwrap_or_else(|| {
            modes.push((monitor, mode));
            modes.len() - 1
        }))
    }

    pub fn mode(&self, id: ModeId) -> Option<(MonitorId, Mode)> {
        lock(&self.modes).get(id.0).copied()
    }

    /// What the monitor has now if it is in that mode, or else would have.
    pub fn refresh_in(&self, id: MonitorId, mode: Mode) -> Refresh {
        let conditions = self.conditions();
        let monitor = conditions.monitor(id);
        if monitor.mode == mode {
            return monitor.surfaces.timeline.refresh();
        }
        mode.refresh.unwrap_or(conditions.shared.timeline.refresh())
    }

    /// A monitor without power has no vblanks to count or to wait for.
    pub fn set_power(&self, id: MonitorId, on: bool) {
        self.clock.settle();
        self.conditions().monitor_mut(id).set_power(self.clock.now(), on);
        self.wake_herald();
    }

    /// A program's swapchain sets the mode of its surface. Gives the refresh that follows.
    pub(crate) fn set_mode(&self, id: MonitorId, mode: Mode) -> Refresh {
        self.conditions().set_mode(self.clock.now(), id, mode);
        self.wake_all();
        self.refresh_in(id, mode)
    }

    /// Gives the monitor's count of vblanks, of which `cycle` is the last.
    pub(crate) fn note_image(&self, id: MonitorId, cycle: Vblank) -> u64 {
        let (mut conditions, now) = (self.conditions(), self.clock.now());
        conditions.monitor_mut(id).note_image(now, cycle);
        self.wake_herald();
        conditions.monitor(id).vblanks(now)
    }
}
