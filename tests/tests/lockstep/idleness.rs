//! When time moves: only while the whole process has nothing to do, or spins.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{self, sleep};

use x11rb::connection::Connection;

use crate::*;

const TICK: Duration = Duration::from_millis(1);

/// The time that passes in `work`, beside a thread that is always about to wake, as an audio thread is.
fn time_taken_beside_a_ticker(work: impl FnOnce()) -> Duration {
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(SeqCst) {
                sleep(TICK);
            }
        });
        let taken = time_taken(work);
        done.store(true, SeqCst);
        taken
    })
}

#[test]
fn no_time_passes_while_a_thread_computes_or_the_x_server_or_a_child_does() {
    // The server is no child of the program, so that only the connection gives it away.
    let server = Xvfb::start();
    let outcome = in_lockstep("").env("THE_SERVER", &server.display).run(|| {
        let _gpu = open(&Options::default());
        let name = std::ffi::CString::new(std::env::var("THE_SERVER").unwrap()).unwrap();
        let client = XClient { connection: x11rb::xcb_ffi::XCBConnection::connect(Some(&name)).unwrap().0 };
        let window = client.create_window(600, 600);
        let count = "i=0; while [ $i -lt 20000 ]; do i=$((i + 1)); done";
        [
            time_taken_beside_a_ticker(|| thread::spawn(|| compute_for(50 * TICK)).join().unwrap()),
            time_taken_beside_a_ticker(|| (0..30).for_each(|_| drop(window.screenshot()))),
            time_taken_beside_a_ticker(|| {
                assert!(Command::new("sh").args(["-c", count]).status().unwrap().success())
            }),
        ]
    });
    assert_eq!(outcome.value, [Duration::ZERO; 3]);
}

#[test]
fn many_sleepers_wake_in_the_order_of_their_deadlines() {
    attached(|| {
        let (start, log) = (Instant::now(), Mutex::new(Vec::new()));
        thread::scope(|scope| {
            for sleeper in 1..=16 {
                let log = &log;
                scope.spawn(move || {
                    for turn in 1..=20 {
                        sleep(TICK * sleeper);
                        assert_eq!(start.elapsed(), TICK * sleeper * turn);
                        log.lock().unwrap().push(sleeper * turn);
                    }
                });
            }
        });
        assert!(log.into_inner().unwrap().is_sorted());
    });
}

#[test]
fn a_spin_on_the_clock_ends_on_time_and_wakes_others_on_its_way() {
    attached(|| {
        let start = Instant::now();
        let sleeper = thread::spawn(move || {
            sleep(7 * TICK);
            start.elapsed()
        });
        while start.elapsed() < 2 * SECOND {}
        assert!(start.elapsed() < 2 * SECOND + TICK / 10);
        assert_eq!(sleeper.join().unwrap(), 7 * TICK);
    });
}

#[test]
fn a_thread_that_yields_until_a_sleeper_wakes_is_not_stuck() {
    attached(|| {
        let (start, sleeper) = (Instant::now(), thread::spawn(|| sleep(SECOND)));
        while !sleeper.is_finished() {
            thread::yield_now();
        }
        assert!((SECOND..SECOND + 5 * TICK).contains(&start.elapsed()));
    });
}

#[test]
fn a_thread_that_spins_on_an_empty_socket_is_not_stuck() {
    attached(|| {
        let (mut ours, mut theirs) = UnixStream::pair().unwrap();
        ours.set_nonblocking(true).unwrap();
        thread::spawn(move || {
            sleep(SECOND);
            theirs.write_all(b"x")
        });
        assert_eq!(time_taken(|| while ours.read(&mut [0]).is_err() {}), SECOND);
    });
}

#[test]
fn a_thread_that_spins_inside_libxcb_does_not_keep_the_driver_from_the_window() {
    in_lockstep("").run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let mut screen =
            Screen::in_window(&client.create_window(64, 64).for_vulkan(), SwapchainInfo::default());
        (0..3).for_each(|_| screen.show(screen.aim(0)));
        let sleeper = thread::spawn(|| sleep(100 * TICK));
        while !sleeper.is_finished() {
            client.connection.poll_for_event().unwrap();
        }
        assert_eq!(screen.timing_records().unwrap().len(), 3);
    });
}

#[test]
fn no_thread_reads_an_earlier_time_than_another_has() {
    attached(|| {
        let latest = AtomicU64::new(0);
        thread::scope(|scope| {
            for pause_every in [1000, 30_000, u32::MAX, u32::MAX] {
                let latest = &latest;
                scope.spawn(move || {
                    for reading in 1..100_000 {
                        let (known, now) =
                            (latest.load(SeqCst), read(libc::CLOCK_MONOTONIC).as_nanos() as u64);
                        assert!(now >= known);
                        latest.fetch_max(now, SeqCst);
                        if reading % pause_every == 0 {
                            sleep(TICK);
                        }
                    }
                });
            }
        });
    });
}

#[test]
fn time_takes_the_hosts_pace_in_a_wait_that_the_library_cannot_see() {
    attached(|| {
        let (start, nap) = (Instant::now(), timespec(20 * TICK));
        while start.elapsed() < 50 * TICK {
            // SAFETY: the time is valid.
            unsafe { libc::syscall(libc::SYS_nanosleep, &nap, 0) };
        }
    });
}
