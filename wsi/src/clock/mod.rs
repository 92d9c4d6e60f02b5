//! The driver's time, real or virtual, and every way of waiting for it.
//!
//! The virtual clock must know when nothing more can happen at the present moment. So threads of the
//! driver that wait are started with [`Clock::spawn`], and all waiting, by them or by the program, is
//! done on a [`Signal`]. On the real clock these are a plain thread and a condition variable.

mod frame_cost;
mod signal;
mod simulation;
mod time;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::host::start_thread;
use crate::scenario::{ClockKind, FrameCost, Scenario};
use frame_cost::FrameMeter;
pub use signal::Signal;
use simulation::Simulation;
pub(crate) use time::read_host_clock;
pub use time::{Time, nanos};

/// A handle to one instance's clock. Clones tell the same time.
#[derive(Clone, Debug)]
pub struct Clock(Option<Arc<VirtualClock>>);

#[derive(Debug)]
struct VirtualClock {
    simulation: Simulation,
    meter: Mutex<FrameMeter>,
}

impl Clock {
    pub fn real() -> Self {
        Self(None)
    }

    /// The clock that the scenario asks for.
    pub fn new(scenario: &Scenario) -> Self {
        match scenario.clock {
            ClockKind::Real => Self::real(),
            ClockKind::Virtual => Self(Some(Arc::new(VirtualClock {
                simulation: Simulation::new(),
                meter: Mutex::new(FrameMeter::new(scenario)),
            }))),
        }
    }

    fn simulation(&self) -> Option<&Simulation> {
        self.0.as_ref().map(|clock| &clock.simulation)
    }

    pub(crate) fn is_virtual(&self) -> bool {
        self.0.is_some()
    }

    /// The time, which is also the value of a timestamp query. Never blocks.
    pub fn now(&self) -> Time {
        self.simulation().map_or_else(Time::host, Simulation::now)
    }

    /// The time as told to the program. A program that spins on it sees virtual time pass.
    pub fn read(&self) -> Time {
        if let Some(simulation) = self.simulation() {
            simulation.note_clock_reading();
        }
        self.now()
    }

    /// Lets the driver's threads finish all that happens at this virtual moment, so that what the
    /// caller looks at next does not depend on how fast they ran. Call it with no lock held.
    pub fn settle(&self) {
        if let Some(simulation) = self.simulation() {
            simulation.settle();
        }
    }

    fn sleep_until(&self, deadline: Time) {
        Signal::new(self).wait_until(deadline, || None::<()>);
    }

    /// Like `sleep_until`, but spins through the last stretch, where a timer would wake too late.
    pub(crate) fn sleep_exactly_until(&self, deadline: Time) {
        const SPIN: Duration = Duration::from_micros(150);
        self.sleep_until(if self.is_virtual() { deadline } else { deadline - SPIN });
        while self.now() < deadline {
            std::hint::spin_loop();
        }
    }

    /// Starts a thread of the driver. Virtual time stands still while it runs, so it may block for
    /// long only on a [`Signal`] of this clock.
    pub fn spawn(&self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
        let Some(clock) = self.0.clone() else { return start_thread(name, work) };
        let actor = clock.simulation.enlist();
        let spawned = start_thread(name, move || clock.simulation.act(actor, work));
        if let (Err(_), Some(simulation)) = (&spawned, self.simulation()) {
            simulation.dismiss(actor);
        }
        spawned
    }

    /// Call on the queue thread after every command that draws, dispatches, clears or copies. On the
    /// virtual clock the first such command of a frame takes the scenario's `frame_cost`.
    pub fn model_work(&self) {
        let Some(clock) = &self.0 else { return };
        let cost = lock(&clock.meter).charge();
        if cost > Duration::ZERO {
            self.sleep_until(self.now() + cost);
        }
    }

    /// Call on the queue thread at each present. A frame without work takes its time here.
    pub fn end_frame(&self) {
        self.model_work();
        if let Some(clock) = &self.0 {
            lock(&clock.meter).next_frame();
        }
    }

    pub(crate) fn set_frame_cost(&self, cost: FrameCost) {
        if let Some(clock) = &self.0 {
            lock(&clock.meter).set_cost(cost);
        }
    }
}

/// Locks past a panic elsewhere: that has cost the device already, and teardown must still work.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
