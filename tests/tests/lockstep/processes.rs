//! Processes that have the library without the driver, or the driver without the library.

use std::os::fd::FromRawFd;
use std::thread::sleep;

use crate::*;

const NAP: Duration = Duration::from_millis(200);

#[test]
fn the_clock_is_refused_without_the_library() {
    let outcome = scenario("").env("TICKPIPE_CLOCK", "lockstep").run(|| {
        assert!(Gpu::open(driver(), &Options::default()).is_err());
    });
    assert!(outcome.stderr.contains("tickpipe run --clock lockstep"), "{}", outcome.stderr);
}

#[test]
fn a_wrapper_that_never_loads_the_driver_really_waits() {
    let really_taken = time_taken(|| {
        in_lockstep("").run(|| {
            assert!(time_taken(|| sleep(NAP)) >= NAP);
            // SAFETY: the file is ours, and the setting is valid.
            let mut timer = unsafe {
                let timer = libc::timerfd_create(libc::CLOCK_MONOTONIC, 0);
                let setting =
                    libc::itimerspec { it_interval: timespec(Duration::ZERO), it_value: timespec(NAP) };
                libc::timerfd_settime(timer, 0, &setting, std::ptr::null_mut());
                std::fs::File::from_raw_fd(timer)
            };
            assert!(
                time_taken(|| std::io::Read::read_exact(&mut timer, &mut [0; 8]).unwrap()) >= NAP * 9 / 10
            );
        });
    });
    assert!(really_taken >= 2 * NAP);
}

#[test]
fn under_another_clock_an_inherited_library_changes_nothing() {
    let before = read(libc::CLOCK_MONOTONIC);
    let inside = in_lockstep("").env("TICKPIPE_CLOCK", "real").run(|| read(libc::CLOCK_MONOTONIC)).value;
    assert!(before < inside && inside < read(libc::CLOCK_MONOTONIC));
}

#[test]
fn the_clock_goes_on_from_one_instance_to_the_next() {
    in_lockstep("").run(|| {
        for _ in 0..2 {
            let start = Instant::now();
            Screen::open().run(3);
            sleep(300 * SECOND);
            assert!((300 * SECOND..301 * SECOND).contains(&start.elapsed()));
        }
    });
}

#[test]
fn the_child_of_a_fork_can_sleep() {
    // SAFETY: the child calls only what is safe after a fork.
    attached(|| unsafe {
        let (child, mut status) = (libc::fork(), -1);
        if child == 0 {
            libc::_exit(i32::from(time_taken(|| sleep(NAP)) < NAP));
        }
        assert_eq!((libc::waitpid(child, &mut status, 0), status), (child, 0));
    });
}
