//! The synthetic vblank: when the display can take an image.
//!
//! At a fixed rate vblanks lie on the grid `origin + k * period`. No thread ticks: they are computed
//! when asked for, so an idle display costs nothing.

use std::collections::VecDeque;
use std::time::Duration;

use crate::clock::{Time, nanos};
use crate::dice::{Dice, Purpose};
use crate::scenario::{Refresh, Scenario};
use crate::trace::Cause;

/// How many past refresh rates are remembered, to judge images that were queued under them.
const ERAS_KEPT: usize = 8;
const INTERRUPTIONS_KEPT: usize = 64;

/// The start of a refresh cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vblank {
    pub(crate) time: Time,
    pub(crate) index: u64,
}

/// A stretch of time with one kind of refresh.
#[derive(Clone, Copy, Debug)]
struct Era {
    origin: Vblank,
    refresh: Refresh,
}

/// A stretch of time in which the display takes no image, or only one in each `throttle`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blackout {
    pub(crate) from: Time,
    pub(crate) until: Time,
    pub(crate) throttle: Option<Duration>,
    pub(crate) cause: Cause,
}

/// The scenario has made the program replace its swapchain, which it can do from `until` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interruption {
    pub(crate) from: Time,
    /// Later than `from` if the window was minimised.
    pub(crate) until: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    /// Oldest first, and never empty.
    eras: VecDeque<Era>,
    blackouts: Vec<Blackout>,
    /// Oldest first. They hold up no image, but explain why one came late.
    interruptions: VecDeque<Interruption>,
    jitter: Duration,
    miss_chance: f64,
    dice: Dice,
}

impl Timeline {
    pub(crate) fn new(origin: Time, refresh: Refresh, scenario: &Scenario) -> Self {
        Self {
            eras: [Era { origin: Vblank { time: origin, index: 0 }, refresh }].into(),
            blackouts: Vec::new(),
            interruptions: VecDeque::new(),
            jitter: scenario.jitter,
            miss_chance: scenario.miss_chance,
            dice: Dice { seed: scenario.seed },
        }
    }

    /// The refresh that was set last, even if its first vblank is still to come.
    pub(crate) fn refresh(&self) -> Refresh {
        self.eras[self.eras.len() - 1].refresh
    }

    pub(crate) fn refresh_at(&self, time: Time) -> Refresh {
        self.era_at(time).refresh
    }

    /// Changes the refresh, from the end of the current cycle.
    pub(crate) fn change_refresh(&mut self, now: Time, refresh: Refresh) {
        let era = self.era_at(now);
        let origin = era.grid_point(era.cycles_until(now) + 1);
        self.eras.retain(|older| older.origin.time < origin.time);
        self.eras.push_back(Era { origin, refresh });
        if self.eras.len() > ERAS_KEPT {
            self.eras.pop_front();
        }
    }

    pub(crate) fn add_blackout(&mut self, blackout: Blackout) {
        // One that has ended is kept a while, for the presentation threads that have yet to wake.
        self.blackouts.retain(|old| old.until + Duration::from_secs(10) > blackout.from);
        // A repeating event may outlast its own interval, and must not pile up.
        let continued = self.blackouts.iter_mut().find(|old| {
            (old.throttle, old.cause) == (blackout.throttle, blackout.cause)
                && (old.from..=old.until).contains(&blackout.from)
        });
        match continued {
            Some(old) => old.until = old.until.max(blackout.until),
            None => self.blackouts.push(blackout),
        }
    }

    /// Notes a scripted result. While the window is minimised, that says all.
    pub(crate) fn interrupt(&mut self, time: Time) {
        if self.interruptions.back().is_some_and(|last| last.until == Time::NEVER) {
            return;
        }
        if self.interruptions.len() == INTERRUPTIONS_KEPT {
            self.interruptions.pop_front();
        }
        self.interruptions.push_back(Interruption { from: time, until: time });
    }

    /// Notes a scripted change of size, which begins or ends a minimised stretch.
    pub(crate) fn interrupt_by_resize(&mut self, time: Time, minimised: bool) {
        self.interrupt(time);
        if let Some(last) = self.interruptions.back_mut() {
            last.until = if minimised { Time::NEVER } else { time };
        }
    }

    pub(crate) fn interruptions(&self) -> impl Iterator<Item = &Interruption> {
        self.interruptions.iter()
    }

    /// The first vblank at or after `time` that follows `previous`, the last to bring a new image.
    pub(crate) fn next_vblank(&self, previous: Option<Vblank>, time: Time) -> Vblank {
        let time = previous.map_or(time, |previous| time.max(previous.time + Duration::from_nanos(1)));
        let era = self.era_at(time);
        let vblank = match era.refresh {
            Refresh::Fixed(_) => {
                let cycle = era.cycles_until(time);
                let current = self.jittered(era.grid_point(cycle), era);
                if current.time >= time { current } else { self.jittered(era.grid_point(cycle + 1), era) }
            }
            Refresh::Variable { longest, .. } | Refresh::Stepped { longest, .. } => {
                self.jittered(era.variable_vblank(previous, time, longest), era)
            }
        };
        match self.eras.iter().find(|next| next.origin.time > time) {
            Some(next) if next.origin.time <= vblank.time => self.jittered(next.origin, *next),
            _ => vblank,
        }
    }

    /// The first vblank after `time` if no image follows the one at `previous`. A variable display then
    /// waits for as long as it can.
    pub(crate) fn idle_vblank_after(&self, previous: Option<Vblank>, time: Time) -> Vblank {
        let era = self.era_at(time);
        let (Refresh::Variable { longest, .. } | Refresh::Stepped { longest, .. }) = era.refresh else {
            return self.next_vblank(None, time + Duration::from_nanos(1));
        };
        let anchor = previous.filter(|previous| previous.time >= era.origin.time).unwrap_or(era.origin);
        let repeats = if anchor.time > time { 0 } else { nanos(time - anchor.time) / nanos(longest) + 1 };
        let repeat = Vblank {
            time: anchor.time + Duration::from_nanos(nanos(longest) * repeats),
            index: anchor.index + repeats,
        };
        let next_era = self.eras.iter().map(|next| next.origin).find(|origin| origin.time > time);
        next_era.filter(|origin| origin.time < repeat.time).unwrap_or(repeat)
    }

    /// The vblank that began the cycle in which `time` lies, if an image was sent at `sent` or later.
    pub(crate) fn cycle_of(&self, sent: Option<Vblank>, time: Time) -> Vblank {
        let era = self.era_at(time);
        let cycle = era.cycles_until(time);
        let on_grid = match self.jittered(era.grid_point(cycle), era) {
            vblank if vblank.time <= time => vblank,
            _ if cycle == 0 => era.origin,
            _ => self.jittered(era.grid_point(cycle - 1), era),
        };
        match (era.refresh, sent.filter(|sent| sent.time >= era.origin.time)) {
            (Refresh::Fixed(_), _) | (_, None) => on_grid,
            (refresh, Some(sent)) if time < sent.time + refresh.period() => sent,
            (refresh, Some(sent)) => {
                let step = refresh.step().map_or(1, nanos);
                let delay = Duration::from_nanos(nanos(time - sent.time) / step * step);
                Vblank { time: sent.time + delay, index: sent.index + 1 }
            }
        }
    }

    /// If the display takes no image at `time`: when to try again, and why.
    pub(crate) fn obstacle(&self, time: Time, last_shown: Option<Time>) -> Option<(Time, Cause)> {
        let blacked_out =
            self.blackouts.iter().filter(|blackout| blackout.from <= time).find_map(|blackout| {
                let open = match blackout.throttle {
                    Some(gap) => blackout.until.min(last_shown.map_or(Time::ZERO, |last| last + gap)),
                    None => blackout.until,
                };
                (time < open).then_some((open, blackout.cause))
            });
        blacked_out.or_else(|| {
            let era = self.era_at(time);
            let cycle = era.cycles_until(time);
            let missed = self.dice.roll(Purpose::Miss, era.grid_point(cycle).index) < self.miss_chance;
            missed.then(|| (era.grid_point(cycle + 1).time, Cause::DisplayMiss))
        })
    }

    fn era_at(&self, time: Time) -> Era {
        *self.eras.iter().rfind(|era| era.origin.time <= time).unwrap_or(&self.eras[0])
    }

    /// Jitter stays under half a cycle, so that vblanks keep their order.
    fn jittered(&self, vblank: Vblank, era: Era) -> Vblank {
        let limit = self.jitter.min(era.refresh.period() / 2);
        Vblank { time: vblank.time + self.dice.up_to(limit, Purpose::Jitter, vblank.index), ..vblank }
    }
}

impl Era {
    fn cycles_until(self, time: Time) -> u64 {
        nanos(time - self.origin.time) / nanos(self.refresh.period())
    }

    fn grid_point(self, cycles: u64) -> Vblank {
        let offset = Duration::from_nanos(nanos(self.refresh.period()).saturating_mul(cycles));
        Vblank { time: self.origin.time + offset, index: self.origin.index + cycles }
    }

    /// A variable display waits for an image, but after `longest` it repeats the old one, and no
    /// cycle is shorter than the period.
    fn variable_vblank(self, previous: Option<Vblank>, time: Time, longest: Duration) -> Vblank {
        let anchor = previous.filter(|previous| previous.time >= self.origin.time).unwrap_or(self.origin);
        let waited = nanos(time - anchor.time);
        let (repeats, into_cycle) = (waited / nanos(longest), waited % nanos(longest));
        if into_cycle == 0 {
            return Vblank { time: time.max(anchor.time), index: anchor.index + repeats };
        }
        let step = self.refresh.step().map_or(1, nanos);
        let length = into_cycle.max(nanos(self.refresh.period())).next_multiple_of(step);
        Vblank { time: time + Duration::from_nanos(length - into_cycle), index: anchor.index + repeats + 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blackouts_that_overlap_become_one() {
        let (mut timeline, hour) =
            (Timeline::new(Time::ZERO, Refresh::default(), &Scenario::default()), Duration::from_secs(3600));
        let at = |millis| Time::ZERO + Duration::from_millis(millis);
        for from in (0..=1000).map(at) {
            timeline.add_blackout(Blackout {
                from,
                until: from + hour,
                throttle: None,
                cause: Cause::Occluded,
            });
        }
        assert_eq!(timeline.blackouts.len(), 1);
        assert_eq!(timeline.obstacle(at(0), None), Some((at(1000) + hour, Cause::Occluded)));
    }
}
