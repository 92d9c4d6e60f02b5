//! The driver's time, real or virtual, and every way of waiting for it.
//!
//! The virtual clock must know when nothing more can happen at the present moment. So threads of the
//! driver that wait are started with [`Clock::spawn`], and all waiting, by them or by the program, is
//! done on a [`Signal`]. On the real clock these are a plain thread and a condition variable.
//! The `lockstep` clock is the virtual one with its time kept by a library in the program.

mod frame_cost;
mod host_pacing;
mod lockstep;
mod polls;
mod signal;
mod simulation;
mod time;
mod work;

use std::io;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

pub(crate) use crate::host::lock;
pub use crate::host::on_host_time;
use crate::host::start_thread;
use crate::scenario::{ClockKind, Scenario};
use frame_cost::FrameMeter;
use host_pacing::{HostPacing, Moment};
use lockstep::Lockstep;
pub use lockstep::LockstepError;
pub use signal::Signal;
pub(crate) use signal::Wake;
pub(crate) use simulation::POLL_STEP;
use simulation::Simulation;
pub(crate) use time::read_host_clock;
pub use time::{Time, nanos};
pub use work::WorkClock;

/// A handle to one instance's clock. Clones tell the same time.
#[derive(Clone, Debug)]
pub struct Clock(Option<Arc<VirtualClock>>);

#[derive(Debug)]
struct VirtualClock {
    simulation: Simulation,
    meter: Mutex<FrameMeter>,
    host_pacing: Mutex<HostPacing>,
}

impl Clock {
    pub fn real() -> Self {
        Self(None)
    }

    /// The clock that the scenario asks for.
    pub fn new(scenario: &Scenario) -> Result<Self, LockstepError> {
        let lockstep = match scenario.clock {
            ClockKind::Real => return Ok(Self::real()),
            ClockKind::Virtual => None,
            ClockKind::Lockstep => Some(Lockstep::attach()?),
        };
        Ok(Self(Some(Arc::new(VirtualClock {
            simulation: Simulation::new(lockstep),
            meter: Mutex::new(FrameMeter::new(scenario)),
            host_pacing: Mutex::default(),
        }))))
    }

    fn simulation(&self) -> Option<&Simulation> {
        self.0.as_ref().map(|clock| &clock.simulation)
    }

    pub fn is_virtual(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn is_lockstep(&self) -> bool {
        self.simulation().is_some_and(|simulation| simulation.lockstep.is_some())
    }

    /// Whether time passes only while the program waits in the driver, which it may never do.
    pub(crate) fn can_stand_still(&self) -> bool {
        self.is_virtual() && !self.is_lockstep()
    }

    /// Never blocks.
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

    /// The program presents a frame. Settles, and tells whether it has turned out to keep the host's time.
    pub(crate) fn note_frame(&self) -> bool {
        let Some(clock) = &self.0 else { return false };
        let driver_busy = clock.simulation.note_frame();
        let now = || Moment { host: Time::host(), display: self.now(), driver_busy };
        self.can_stand_still() && lock(&clock.host_pacing).note_frame(now())
    }

    /// For a thread of the driver: moves the virtual clock as one poll of a polling loop would.
    pub(crate) fn step_unasked(&self) {
        if let Some(simulation) = self.simulation() {
            simulation.step_unasked();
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

    /// The scenario's timed events count from the first call.
    pub(crate) fn start_script(&self, now: Time) {
        if let Some(clock) = &self.0 {
            lock(&clock.meter).start(now);
        }
    }
}
