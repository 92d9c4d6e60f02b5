//! Telling the viewer of each vblank, for its overlay and so that it can pause a virtual clock.
//!
//! Waking at every vblank would add moments to the simulation, and a program that polls would see other
//! times. So the presentation thread catches up whenever it runs anyway, and time stands still meanwhile.

use std::time::Duration;

use super::{Engine, Record, State};
use crate::clock::{Time, nanos};
use crate::viewer::{Finished, LIST_LIMIT, Progress, Queued};
use crate::window::GiveUp;

/// Of a longer stretch without a present, only the end is told.
const LONGEST_CATCH_UP: Duration = Duration::from_secs(4);

#[derive(Debug, Default)]
pub(super) struct Commentary {
    told_until: Option<Time>,
    finished: Vec<Finished>,
}

impl Commentary {
    pub(super) fn note(&mut self, record: &Record, now: Time) {
        let verdict = record.verdict();
        if self.finished.len() == LIST_LIMIT {
            self.finished.remove(0);
        }
        self.finished.push(Finished {
            frame: record.frame,
            time: verdict.map_or(now, |verdict| verdict.scanout).as_nanos(),
            missed: verdict.map(|verdict| verdict.missed),
        });
    }
}

pub(super) fn catch_up(engine: &Engine, give_up: GiveUp) {
    let Some(line) = engine.viewer() else { return };
    let clock = &engine.display.clock;
    let at_once = if clock.is_virtual() { 1 } else { LIST_LIMIT };
    while let Some(progress) = next_progress(engine, at_once).filter(|_| line.is_open() && !give_up()) {
        if !clock.is_virtual() {
            line.tell(progress);
            continue;
        }
        let start = Time::host();
        line.tell_and_wait(progress, give_up);
        // It was not the program that was idle.
        let mut state = engine.state();
        state.last_drawn_at = state.last_drawn_at + (Time::host() - start);
    }
}

fn next_progress(engine: &Engine, most_vblanks: usize) -> Option<Progress> {
    let mut state = engine.state();
    let (conditions, now) = (engine.display.conditions(), engine.display.clock.now());
    let timeline = &conditions.of(engine.birth).timeline;
    let from = (*state.commentary.told_until.get_or_insert(now)).max(now - LONGEST_CATCH_UP);
    let after = |time: &Time| Some(timeline.idle_vblank_after(state.scheduler.last_cycle(), *time).time);
    let vblanks = std::iter::successors(after(&from), after).take_while(|time| *time <= now);
    let vblanks: Vec<Time> = vblanks.take(most_vblanks).collect();
    let last = *vblanks.last()?;
    state.commentary.told_until = Some(last);
    Some(Progress {
        vblanks: vblanks.into_iter().map(Time::as_nanos).collect(),
        period: nanos(timeline.refresh_at(last).period()),
        finished: state.commentary.finished.extract_if(.., |frame| frame.time <= last.as_nanos()).collect(),
        queue: queue_at(&state, last),
    })
}

fn queue_at(state: &State, time: Time) -> Vec<Queued> {
    let records =
        state.chains.iter().flat_map(|chain| chain.in_flight()).filter(|record| record.presented <= time);
    let queued = records.map(|record| Queued {
        frame: record.frame,
        is_ready: record.ready.is_some_and(|ready| ready <= time),
    });
    queued.take(LIST_LIMIT).collect()
}
