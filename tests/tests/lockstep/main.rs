//! The lockstep clock: programs that take their time from the C library, with ours preloaded.

mod idleness;
mod pacing;
mod processes;
mod waits;

use std::time::{Duration, Instant};

use tickpipe_tests::*;

const SECOND: Duration = Duration::from_secs(1);

/// A child process on the lockstep clock, whose display follows this scenario text.
fn in_lockstep(text: &str) -> Child {
    let library = library().with_file_name("libtickpipe_lockstep.so");
    scenario(text).env("TICKPIPE_CLOCK", "lockstep").env("LD_PRELOAD", library)
}

/// Runs `test` in a process that has the driver loaded, which must stay silent.
#[track_caller]
fn attached(test: impl FnOnce()) {
    let outcome = in_lockstep("").run(|| {
        let _gpu = open(&Options::default());
        test();
    });
    assert_eq!(outcome.stderr, "");
}

fn time_taken(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn read(clock: libc::clockid_t) -> Duration {
    let mut time = timespec(Duration::ZERO);
    // SAFETY: `time` is a valid place for the result.
    assert_eq!(unsafe { libc::clock_gettime(clock, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn timespec(time: Duration) -> libc::timespec {
    libc::timespec { tv_sec: time.as_secs() as i64, tv_nsec: time.subsec_nanos().into() }
}

/// Uses this much processor time, without a look at any clock that follows the display.
fn compute_for(length: Duration) {
    let end = read(libc::CLOCK_THREAD_CPUTIME_ID) + length;
    while read(libc::CLOCK_THREAD_CPUTIME_ID) < end {}
}
