//! Sending a shared image to its window in every refresh cycle, without a present and so without a record.

use std::sync::Arc;

use super::Engine;
use crate::clock::{Time, Wake};
use crate::scenario::PresentMode;

#[derive(Default)]
pub(super) struct Continuous {
    /// On the host's clock if the display's can stand still: the program need never wait in the driver.
    due: Option<Time>,
}

impl Continuous {
    /// Sends the image if that is due, and tells when to come again.
    pub(super) fn refresh(&mut self, engine: &Engine) -> Wake {
        let mut state = engine.state();
        let is_quiet = state.scheduler.is_idle() && state.fault().is_none() && engine.is_seen();
        let last_cycle = state.scheduler.last_cycle();
        let chain = state.chains.iter_mut().find(|chain| {
            chain.mode == PresentMode::SharedContinuousRefresh && chain.has_shown && !chain.retired
        });
        let Some((port, placement)) =
            chain.filter(|_| is_quiet).map(|chain| (Arc::clone(&chain.port), chain.placement))
        else {
            self.due = None;
            return Wake::NEVER;
        };
        drop(state);

        let clock = &engine.display.clock;
        let now = || if clock.can_stand_still() { Time::host() } else { clock.now() };
        if self.due.take_if(|due| *due <= now()).is_some() {
            let shown = port.send(0, placement).and_then(|()| port.confirm());
            engine.note_answer(&mut engine.state(), &port, shown);
        }
        let conditions = engine.display.conditions();
        let timeline = &conditions.of(engine.birth).timeline;
        if clock.can_stand_still() {
            Wake::after_real(*self.due.get_or_insert_with(|| now() + timeline.refresh().period()) - now())
        } else {
            Wake::at(*self.due.get_or_insert_with(|| timeline.idle_vblank_after(last_cycle, now()).time))
        }
    }
}
