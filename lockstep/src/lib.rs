//! The lockstep clock: a preloaded library that puts a program on the display's time.
//!
//! The functions in `calls` take the place of the C library's. A reading gives the `clock`, and a timed
//! `wait` enters its deadline in the `agenda`. Once the driver has attached itself, the `timekeeper`
//! watches the process's `activity`. When every thread sleeps, it moves the clock to the earliest
//! deadline and ends that one wait. A thread that would `spin` on the clock for ever moves it itself.
//!
//! ```text
//! calls -> wait, spin -> timekeeper -> activity
//!                            `-> agenda -> clock -> host
//! ```
//!
//! A process that never loads the driver, such as a wrapper script, gets no thread, and its waits take
//! their real time.

mod activity;
mod agenda;
mod calls;
mod clock;
mod errno;
mod host;
mod setting;
mod spin;
mod thread;
mod timekeeper;
mod wait;

use tickpipe_lockstep_interface::{Entry, Interface};

static INTERFACE: Interface = Interface { attach, now, use_host_time, hold, release, note_frame };

#[unsafe(no_mangle)]
extern "C" fn tickpipe_lockstep_1() -> Option<&'static Interface> {
    setting::is_enabled().then_some(&INTERFACE)
}

const _: Entry = tickpipe_lockstep_1;

extern "C" fn attach() -> bool {
    let possible = activity::can_be_watched() && timekeeper::start();
    if possible {
        agenda::change(|_| clock::attach());
    }
    possible
}

extern "C" fn now() -> u64 {
    clock::now().0
}

extern "C" fn use_host_time(wanted: bool) -> bool {
    thread::use_host_time(wanted)
}

extern "C" fn hold() {
    agenda::change(|agenda| agenda.holds += 1);
}

extern "C" fn release() {
    agenda::change(|agenda| agenda.holds = agenda.holds.saturating_sub(1));
}

extern "C" fn note_frame() {
    spin::forget();
}
